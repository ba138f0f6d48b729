"""A user's `columns`, `where` and `sheet`, held against the tables that were read."""

import re
from collections.abc import Callable, Iterable, Sequence

from presymp.core.errors import InputError, Problem
from presymp.core.notes import Note, note, options_not_used
from presymp.core.text import Option, Quoted, listed
from presymp.options.settings import Reading
from presymp.tabular.cells import key_of, tidy
from presymp.tabular.headings import heading_key, split_unit
from presymp.tabular.table import Row, Table


def _columns_headed(heading: str, tables: Sequence[Table], argument: str) -> dict[str, list[str]]:
    """By table. A heading that matches nothing is a slip, which would drop a column or a filter."""
    key, found = heading_key(heading), {}
    for table in tables:
        headings = [pair for pair in table.headings.items() if pair[1]]
        exact = [column for column, written in headings if written == tidy(heading)]
        found[table.name] = exact or [
            column
            for column, written in headings
            if key in map(heading_key, (column, written, split_unit(written)[0]))
        ]
    if any(found.values()):
        return found
    present = listed(Quoted(h) for table in tables for h in table.headings.values() if h)
    raise InputError(
        Problem(f"`{argument}`: no heading is {Quoted(heading)}. Found: {present}.", tables[0].name)
    )


def unused_options(reading: Reading, tables: Sequence[Table]) -> list[Note]:
    warnings = []
    for heading in filter(None, (reading.columns or {}).values()):
        _columns_headed(str(heading), tables, "columns")
    wanted = {name: heading for table in tables for name, heading in table.mapping.items()}
    read = {name for table in tables for name in table.mapping if name in table.columns}
    for name, heading in wanted.items():
        if heading and name not in read:
            because = "the table that may have that column has no such heading"
            warnings.append(options_not_used(Option("columns", {name: heading}), because=because))
    if reading.sheet and not any(table.layout.sheet for table in tables):
        warnings += map(
            tables[0].locate, reading.not_used("sheet", because="this is not a workbook")
        )
    return warnings


def matching(
    reading: Reading, tables: Sequence[Table], rows: Sequence[Row]
) -> tuple[list[Row], list[Note]]:
    """The rows that `where` keeps, and a note that counts them."""
    if not reading.where:
        return list(rows), []
    kept = list(filter(row_filter(reading, tables, rows), rows))
    if not kept:
        message = "`where`: each value is in some row, but no row has them all. Leave one out."
        raise InputError(Problem(message, tables[0].name))
    counted = note(
        "rows_filtered", "`where` keeps {kept:,} of {rows:,} rows.", kept=len(kept), rows=len(rows)
    )
    return kept, [tables[0].locate(counted)]


def row_filter(
    reading: Reading, tables: Sequence[Table], rows: Sequence[Row]
) -> Callable[[Row], bool]:
    """Each value is looked for among all these rows, so the conditions may come in any order."""
    conditions = []
    for heading, wanted in (reading.where or {}).items():
        columns = _columns_headed(str(heading), tables, "where")
        several = isinstance(wanted, Iterable) and not isinstance(wanted, str)
        values = set(map(comparable, wanted if several else [wanted]))
        texts = dict.fromkeys(_text(row, columns) for row in rows)
        if absent := values - set(map(comparable, texts)):
            message = (
                f"no row has {Quoted(min(absent))}. There are: {listed(map(Quoted, texts), 12)}."
            )
            raise tables[0].error(next(filter(None, columns.values()))[0], message)
        conditions.append((columns, values))
    return lambda row: all(comparable(_text(row, at)) in values for at, values in conditions)


def about_kept_rows(
    warnings: Iterable[Note], rows: Sequence[Row], kept: Sequence[Row]
) -> list[Note]:
    dropped = {(row.file, row.number) for row in rows} - {(row.file, row.number) for row in kept}
    return [each for each in warnings if (each.file, each.row) not in dropped]


def _text(row: Row, columns: dict[str, list[str]]) -> str:
    return next(filter(None, map(row.text, columns[row.file])), "")


def comparable(value: object) -> str:
    """The same for values that differ only in case, in spacing, or as 2 and 2.0 do."""
    return re.sub(r"(?<=\d)[.,]0+$", "", key_of(str(value)))
