"""Which column of a table holds its delays, and whether its heading says what they are."""

import re
from collections.abc import Collection

from presymp.core.text import Quoted, Text
from presymp.inference.events import ONSETS
from presymp.tabular.cells import looks_numeric
from presymp.tabular.headings import DAYS_IN
from presymp.tabular.hints import words_of
from presymp.tabular.table import Table

_INCUBATION = re.compile(r"in[ck]ub|潜伏|\b(ip|inc)\b")
_ANOTHER_DELAY = re.compile(
    r"\b(ages?|ct|size|weight|alter|edad|los|stay)\b|expos|laten|death|hospital|admi|report|diagnos"
    r"|discharg|recover|isolat|quarantin|infectious|shedding|viral|temperature|年龄|年齢"
)
_NO_DELAY = re.compile(
    r"onset|\b(ids?|uid|dates?|years?|week|month|n|no|number|counts?|freq|frequency|cases?|row"
    r"|index)\b|日期"
)
_A_DELAY = re.compile(
    r"\b(days|weeks|hours|between|since|after|to|gaps?|lags?|delays?|intervals?|differences?)\b"
)
_A_SERIAL_INTERVAL = re.compile(
    r"serial|generation|onset to onset|case to case|between.*\b(onsets|cases)\b|\b(diff|si)\b"
)


def other_quantity(heading: str) -> Text | None:
    """What is wrong with taking a column of this name for serial intervals, if anything."""
    words = " ".join(words_of(heading))
    if _INCUBATION.search(words):
        return Text(
            "column {column} is an incubation period. Fit that with: presymp fit incubation.",
            column=Quoted(heading),
        )
    if _A_SERIAL_INTERVAL.search(words):
        return None
    if _ANOTHER_DELAY.search(words) or (_NO_DELAY.search(words) and not _A_DELAY.search(words)):
        return Text(
            "column {column} names another quantity than the time between two cases.",
            column=Quoted(heading),
        )
    return None


def interval_column(table: Table, names: Collection[str]) -> str:
    """The one with any of these names, or else the only one."""
    named = [column for column in table.columns if column in names]
    filled = [
        column
        for column in table.columns
        if column not in ("count", "n", "unit") and table.has_values(column)
    ]
    if len(named) > 1:
        choices = " or ".join(f"`column={table.headings[column]!r}`" for column in named)
        raise table.error(named[0], f"several columns hold intervals. Pick one with {choices}.")
    # With several columns, the only one that has numbers may as well be an id or an age.
    if not named and (len(filled) != 1 or looks_numeric(filled[0])):
        raise table.lacks(ONSETS, ", or name a column of intervals with `column`")
    if not named and (other := other_quantity(table.headings[filled[0]])):
        raise table.error(filled[0], f"{other} If it does hold intervals, name it with `column`.")
    return (named or filled)[0]


def unit_within(heading: str) -> str | None:
    """As in weeks between onsets. Days need no conversion, whatever else the heading says."""
    units = {word for word in words_of(heading) if word in DAYS_IN}
    return units.pop() if len(units) == 1 and "days" not in units else None
