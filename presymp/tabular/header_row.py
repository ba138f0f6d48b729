"""Which row of a file holds the headings."""

import re
from typing import NamedTuple

from presymp.core import limits
from presymp.tabular import cells
from presymp.tabular.headings import Schema
from presymp.tabular.workbook import Records

_A_FAULTY_VALUE = re.compile(r"#[A-Z].*|-?inf(inity)?|([~<>≤≥]=?|about|approx\.?|ca?\.) ?\d.*")


class Header(NamedTuple):
    number: int
    """0 if the data start at once."""
    width: int
    known: frozenset[str] = frozenset()

    @property
    def score(self) -> tuple[int, int]:
        return len(self.known), self.width


def find_header(records: Records, schema: Schema) -> Header:
    """The first row with the most known headings, or else the row above the first number."""
    best = above = Header(0, 1)
    for number, record in records[: limits.TITLE_ROWS]:
        if len(record) <= len(best.known):  # it cannot have more of them
            continue
        filled = [cell for cell in map(cells.tidy, record[: limits.COLUMNS]) if cell]
        names = (schema.recognise(cell) for cell in filled if not cells.looks_numeric(cell))
        known = frozenset(filter(None, names))
        if len(known) > len(best.known):
            best = Header(number, len(record), known)
    if best.known or not records:
        return best
    for number, record in records[: limits.TITLE_ROWS]:
        if any(cells.is_amount(cells.tidy(cell)) for cell in record):
            return above
        if not (above.number and all(_stands_for_a_value(cells.tidy(cell)) for cell in record)):
            above = Header(number, len(record))
    return Header(records[0][0], len(records[0][1]))


def _stands_for_a_value(text: str) -> bool:
    """Such as NA or #REF!, which is no heading even if it comes just above the first number."""
    return cells.is_unknown(cells.content_of(text)) or bool(_A_FAULTY_VALUE.fullmatch(text))
