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

_NO_CASE = re.compile(r"nota?case|non?case|noncas|pasuncas")
"""Within a value of any column. The next two need a heading that speaks of the case."""
_DISCARDED = re.compile(r"discard|ruledout|denotified|descartad|[eé]cart[eé]|排除")
_NOT_CONFIRMED = re.compile(r"\d*(excluded?|rejected|negative|duplicate|uninfected)")
_OF_THE_CASE = re.compile(r"status|class|case|diagnos|outcome|final")
_CASE_STATUS = re.compile(
    r"(case|final|epi)*(status|class(ification)?|definition|type)(case|finale?)*"
)
"""As a whole heading. A negative hiv_status says nothing of this disease."""
_MOST_VALUES = 50
"""A column with more different values than this is not a classification."""
_A_LATER_EVENT = re.compile(r"report|notif|diagnos|confirm|sampl|specimen|swab|test|admi|entry")
_SOON = 2
"""Days. Real delays of zero come with many that are this short, and copied dates do not."""
_LEVEL = 0.01


def non_case_cautions(table: Table, onset: str) -> list[Note]:
    """Warn of rows that have an onset, though another column says that they are not cases."""
    ill = [row for row in table.rows if not is_no_day(row.text(onset))]
    warnings = []
    for column in (name for name in table.columns if name and name not in table.recognised):
        texts = dict.fromkeys(row.text(column) for row in ill)
        if len(texts) > _MOST_VALUES:
            continue
        values = [text for text in texts if _says_no_case(word_of(column), word_of(text))]
        if not 0 < len(values) < len(texts):
            continue
        # A heading is matched without its punctuation, and these marks would end it.
        key = f"{re.sub('[=<>!]', ' ', table.headings[column])}!="
        rows = Rows(row.number for row in ill if row.text(column) in values)
        suspected = warning(
            "rows_may_not_be_cases",
            "rows that say {values} are fitted as cases: {rows}. To drop them, add {options}.",
            values=listed(map(Quoted, values), separator=" or "),
            rows=rows,
            options=Listing((Option("where", {key: value}) for value in values), separator=" "),
        )
        warnings.append(table.locate(suspected, column))
    return warnings


def _says_no_case(heading: str, value: str) -> bool:
    return bool(
        _NO_CASE.search(value)
        or (_OF_THE_CASE.search(heading) and _DISCARDED.search(value))
        or (_CASE_STATUS.fullmatch(heading) and _NOT_CONFIRMED.fullmatch(value))
    )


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
        if row.text(first) and not is_no_day(row.text(second)):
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
