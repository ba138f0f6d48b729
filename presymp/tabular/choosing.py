"""A user's `columns` and `where`, held against the tables that were read."""

import re
from collections.abc import Iterable, Sequence

from presymp.errors import InputError, Problem, listed, quoted
from presymp.settings import Reading
from presymp.tabular.cells import key_of
from presymp.tabular.headings import heading_key, split_unit
from presymp.tabular.table import Row, Table


def _columns_headed(heading: str, tables: Sequence[Table], argument: str) -> list[str]:
    """A heading that matches nothing is a slip, and ignoring it would drop a column or a filter."""
    headings = [pair for table in tables for pair in table.headings.items() if pair[1]]
    key = heading_key(heading)
    if found := [c for c, h in headings if key in map(heading_key, (c, h, split_unit(h)[0]))]:
        return found
    present = listed(quoted(written) for _, written in headings)
    raise InputError(
        Problem(f"`{argument}`: no heading is {quoted(heading)}. Found: {present}.", tables[0].name)
    )


def check_mapped(reading: Reading, tables: Sequence[Table]) -> None:
    for heading in filter(None, (reading.columns or {}).values()):
        _columns_headed(str(heading), tables, "columns")


def matching(
    reading: Reading, tables: Sequence[Table], rows: Sequence[Row]
) -> tuple[list[Row], list[Problem]]:
    """The rows that `where` keeps, and a note that counts them."""
    kept = list(rows)
    for heading, wanted in (reading.where or {}).items():
        names = _columns_headed(str(heading), tables, "where")
        several = isinstance(wanted, Iterable) and not isinstance(wanted, str)
        values = set(map(comparable, wanted if several else [wanted]))
        texts = [next(filter(None, map(row.text, names)), "") for row in kept]
        if absent := values - set(map(comparable, texts)):
            present = listed(map(quoted, dict.fromkeys(texts)), 12)
            raise tables[0].error(
                names[0], f"no row has {quoted(min(absent))}. There are: {present}."
            )
        kept = [row for row, text in zip(kept, texts, strict=True) if comparable(text) in values]
    if not reading.where:
        return kept, []
    return kept, [Problem(f"`where` keeps {len(kept):,} of {len(rows):,} rows.", tables[0].name)]


def comparable(value: object) -> str:
    """The same for values that differ only in case, in spacing, or as 2 and 2.0 do."""
    return re.sub(r"(?<=\d)[.,]0+$", "", key_of(str(value)))
