"""Numbers such as 999, which some records have in place of an empty cell."""

from collections.abc import Sequence
from contextlib import suppress

from presymp.core.notes import Note, warning
from presymp.core.text import Rows
from presymp.tabular.cells import parse_number
from presymp.tabular.table import Row, Table

_CODES = {sign * code for sign in (1, -1) for code in (88, 99, 888, 999, 9999)}


def codes_for_no_value(table: Table, cells: Sequence[tuple[Row, str, str]]) -> list[Note]:
    """A warning, if such a number lies further from all the others than they do from each other.

    Each cell comes with its row and its column.
    """
    values: dict[str, float] = {}
    for text in {text for *_, text in cells}:
        with suppress(ValueError):
            values[text] = parse_number(text)
    usual = [value for value in values.values() if value not in _CODES]
    if not usual:
        return []
    low, high = min(usual), max(usual)
    codes = {t for t, value in values.items() if max(value - high, low - value) > high - low}
    coded = [(row, column, text) for row, column, text in cells if text in codes]
    if not coded:
        return []
    _, column, text = coded[0]
    suspected = warning(
        "missing_value_code",
        "{number:g} is read as a number: {rows}. If it is a code for no value, clear it.",
        number=values[text],
        rows=Rows(dict.fromkeys(row.number for row, *_ in coded)),
    )
    return [table.locate(suspected, column)]
