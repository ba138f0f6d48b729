"""Rows that are read without fault, but may not be what a fit takes them for."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress

from scipy import special

from presymp.core.notes import Note, warning
from presymp.core.text import Listing, Option, Quoted, Rows, listed
from presymp.tabular.cells import word_of
from presymp.tabular.dates import Calendar, is_no_day
from presymp.tabular.table import Row, Table

_NO_CASE = re.compile(
    r"(\d+|case|suspect(ed)?)?"
    r"(nota?case|non?case|discard(ed)?|ruledout|denotified|descartad[oa]|[eé]cart[eé]e?|noncas|pasuncas|排除)"
    r"(case)?"
)
_NO_CASE_IF_A_STATUS = re.compile(r"\d*(excluded?|rejected|negative|duplicate|uninfected)")
_A_STATUS = re.compile(r"status|classif|casedef|casetype|final")
_A_LATER_EVENT = re.compile(r"report|notif|diagnos|confirm|sampl|specimen|swab|test|admi|entry")
_SOON = 2
"""Days. Real delays of zero come with many that are this short, and copied dates do not."""
_LEVEL = 0.01


def non_case_cautions(table: Table, onset: str) -> list[Note]:
    """Warn of rows that have an onset, though another column says that they are not cases."""
    ill = [row for row in table.rows if not is_no_day(row.text(onset))]
    warnings = []
    for column in (name for name in table.columns if name and name not in table.recognised):
        is_a_status = bool(_A_STATUS.search(word_of(column)))
        values = [
            text
            for text in dict.fromkeys(row.text(column) for row in ill)
            if _NO_CASE.fullmatch(word_of(text))
            or (is_a_status and _NO_CASE_IF_A_STATUS.fullmatch(word_of(text)))
        ]
        if not values:
            continue
        key = f"{table.headings[column]}!="
        rows = Rows(row.number for row in ill if row.text(column) in values)
        suspected = warning(
            "rows_may_not_be_cases",
            "rows that say {values} have an onset, and are fitted as cases: {rows}. To drop them, "
            "add {options}.",
            values=listed(map(Quoted, values), separator=" or "),
            rows=rows,
            options=Listing((Option("where", {key: value}) for value in values), separator=" "),
        )
        warnings.append(table.locate(suspected, column))
    return warnings


def copied_onset_cautions(table: Table, calendar: Calendar, onset: str) -> list[Note]:
    """Many systems fill in an unknown onset with the day of report, or of a test."""
    for column in table.columns:
        if column == onset or not _A_LATER_EVENT.search(word_of(column)):
            continue
        by_delay = _rows_by_delay(table.rows, calendar, onset, column)
        if _stands_apart(Counter({delay: len(rows) for delay, rows in by_delay.items()})):
            copied = warning(
                "onsets_may_be_copied",
                "{count:,} onsets are the same day as this column's, which is far more than the "
                "other delays would suggest: {rows}. If unknown onsets were filled in from it, "
                "they are too late, and the results are biased. Clear them, or give each a window.",
                count=len(by_delay[0]),
                rows=Rows(row.number for row in by_delay[0]),
            )
            return [table.locate(copied, column)]
    return []


def _rows_by_delay(
    rows: Sequence[Row], calendar: Calendar, first: str, second: str
) -> dict[float, list[Row]]:
    by_delay = defaultdict(list)
    for row in rows:
        if row.text(first) and row.text(second):
            with suppress(ValueError):
                days = [calendar.parse(row.text(column), row.marks) for column in (first, second)]
                by_delay[days[1] - days[0]].append(row)
    return by_delay


def _stands_apart(delays: Counter[float]) -> bool:
    """Whether delays of zero outnumber the short ones, though most of the others are long."""
    same = delays[0]
    short = sum(count for delay, count in delays.items() if 0 < abs(delay) <= _SOON)
    if not same or short > (delays.total() - same) / 2:
        return False
    # Were the distribution flat there, a third of these would be zero. This is that binomial tail.
    return bool(special.betainc(same, short + 1, 1 / (_SOON + 1)) < _LEVEL)
