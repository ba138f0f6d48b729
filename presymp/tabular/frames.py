"""A DataFrame's cells as text, so that it meets the same checks as a file."""

import datetime
import re
import sys
from typing import Any

from presymp.core.notes import Note, warning
from presymp.core.text import Term
from presymp.tabular.cells import word_of
from presymp.tabular.headings import DAYS_IN, Schema, split_unit
from presymp.tabular.workbook import Records

NAME = "DataFrame"
_A_DELAY = re.compile(r"days|hours|weeks|delay|lag|gap|interval|diff|serial|incub|period", re.I)
_AN_ID = re.compile(r"\w*id|(case|pair|patient|person|infectee|row)?(no|number|name|index)?")
_MOST_DELAYS = 60
"""In a tally of whole days."""


def is_frame(value: object) -> bool:
    """Without importing pandas, which is slow to start and which whoever has a frame has done."""
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame)


def as_frame(values: Any, schema: Schema) -> tuple[Any, list[Note]]:
    """A list, array or Series as a table, and any warning. Anything else is returned as it is."""
    if not (isinstance(values, list | tuple | range) or getattr(values, "ndim", None) == 1):
        return values, []
    import pandas as pd

    notes: list[Note] = []
    if isinstance(values, pd.Series) and _may_be_a_tally(values):
        labels = [str(name or schema.sole_column) for name in values.index.names]
        if _is_a_tally(values, labels, schema):
            return values.rename("count").rename_axis(labels).reset_index(), []
        if not schema.recognise(str(values.name)) and _index_may_hold_delays(values.index):
            may_count = warning(
                "series_may_be_counts",
                "The values of this Series are fitted as delays. If they count its index, pass "
                "series.rename_axis('{column}').reset_index(name='count').",
                column=Term(schema.sole_column),
            )
            notes = [may_count]
    name = getattr(values, "name", None)
    heading = name if isinstance(name, str) else schema.sole_column
    return pd.DataFrame({heading: list(values)}), notes


def _may_be_a_tally(series: Any) -> bool:
    if series.dtype.kind not in "iuf" or not series.index.is_unique:
        return False
    return bool(((series >= 0) & (series % 1 == 0)).all())


def _index_may_hold_delays(index: Any) -> bool:
    """One with no name may as well be the rows that are left of a longer frame."""
    if index.dtype.kind not in "iufm" or not len(index):
        return False
    if index.name:
        return not _AN_ID.fullmatch(word_of(str(index.name)))
    from_zero = list(index) == list(range(len(index)))
    return len(index) <= _MOST_DELAYS and index.is_monotonic_increasing and not from_zero


def _is_a_tally(series: Any, labels: list[str], schema: Schema) -> bool:
    """As from groupby(...).size() or value_counts(), whose index holds the delays."""
    name = series.name if isinstance(series.name, str) else ""
    if schema.recognise(name) == "count":
        return True
    names_a_delay = bool(schema.recognise(name) or _A_DELAY.search(name))
    if not any(series.index.names) or (names_a_delay and name not in labels):
        return False
    return any(schema.recognise(label) or _A_DELAY.search(label) for label in labels)


def frame_records(frame: Any) -> Records:
    """Numbered as in a spreadsheet: the headings are row 1. A named index is a column too."""
    named = [name for name in frame.index.names if name and name not in frame.columns]
    frame = frame.reset_index(named) if named else frame
    columns = []
    for heading, column in frame.items():
        unit = split_unit(str(heading))[1]
        values = zip(column.tolist(), column.isna(), strict=True)
        columns.append(["" if missing else _text(value, unit) for value, missing in values])
    rows = enumerate(map(list, zip(*columns, strict=True)), start=2)
    return [(1, list(map(str, frame.columns))), *((at, row) for at, row in rows if any(row))]


def _text(value: object, unit: str | None = None) -> str:
    """A duration is written in the unit that its heading names, or else with its own."""
    if isinstance(value, datetime.timedelta):
        if unit:
            return _text(value / datetime.timedelta(days=DAYS_IN[unit]))
        return f"{_text(value / datetime.timedelta(days=1))} days"
    if isinstance(value, datetime.datetime):
        return value.isoformat(timespec="seconds").removesuffix("T00:00:00")
    if isinstance(value, list | tuple):
        return "; ".join(map(_text, value))
    return repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)
