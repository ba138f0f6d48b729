"""Rows that are read without fault, but may not be what a fit takes them for."""

import re
from contextlib import suppress

import numpy as np
from scipy import special

from presymp.core.notes import Note, warning
from presymp.core.text import Listing, Option, Quoted, Rows, listed
from presymp.distributions.families import Array
from presymp.tabular.cells import word_of
from presymp.tabular.dates import Calendar, is_no_day
from presymp.tabular.table import Table

_OF_THE_CASE = re.compile(
    r"stat|clas|case|caso|diagnos|outcome|final|type|categor|result|分类|状态"
)
_NO_CASE = re.compile(
    r"nota?case|non?case|noncas|pasuncas|discard|ruledout|denotified|descartad|[eé]cart[eé]|排除"
)
"""A heading with one of the first, and a value with one of the second."""
_CASE_STATUS = re.compile(
    r"(case|final|epi)*(status|class(ification)?|definition|type)(case|final)*"
)
_NOT_CONFIRMED = re.compile(r"\d*(excluded?|rejected|negative|duplicate|uninfected)")
"""These two must match whole, since a negative hiv_status says nothing of this disease."""
_A_LATER_EVENT = re.compile(r"report|notif|diagnos|confirm|sampl|specimen|swab|test|admi|entry")
_SOON = 2
"""Days. Real delays of zero come with many that are this short, and copied dates do not."""
_LEVEL = 0.01


def non_case_cautions(table: Table, onset: str) -> list[Note]:
    """Warn of rows that have an onset, though another column says that they are not cases."""
    ill = [row for row in table.rows if not is_no_day(row.text(onset))]
    warnings = []
    for column in table.columns:
        if column in table.recognised or not _OF_THE_CASE.search(word_of(column)):
            continue
        texts = dict.fromkeys(row.text(column) for row in ill)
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
    is_status = _CASE_STATUS.fullmatch(heading)
    return bool(_NO_CASE.search(value) or (is_status and _NOT_CONFIRMED.fullmatch(value)))


def copied_onset_cautions(table: Table, calendar: Calendar, onset: str) -> list[Note]:
    """Many systems fill in an unknown onset with the day of report, or of a test."""
    for column in table.columns:
        if column == onset or not _A_LATER_EVENT.search(word_of(column)):
            continue
        firsts, seconds = (_days(table, calendar, each) for each in (onset, column))
        delays = seconds - firsts
        if _stands_apart(delays[~np.isnan(delays)]):
            same = [table.rows[place].number for place in np.flatnonzero(delays == 0)]
            copied = warning(
                "onsets_may_be_copied",
                "{count:,} onsets are the same day as this column's, which is far more than the "
                "other delays would suggest: {rows}. If unknown onsets were filled in from it, "
                "they are too late, and the results are biased. Clear them, or give each a window.",
                count=len(same),
                rows=Rows(same),
            )
            return [table.locate(copied, column)]
    return []


def _days(table: Table, calendar: Calendar, column: str) -> Array:
    """NaN for a cell that is not a day."""
    texts, days = [row.text(column) for row in table.rows], {}
    for text in set(texts):
        with suppress(ValueError):
            days[text] = calendar.parse(text)
    return np.array([days.get(text, np.nan) for text in texts], float)


def _stands_apart(delays: Array) -> bool:
    """Whether delays of zero outnumber the short ones, though most of the others are long."""
    same = np.sum(delays == 0)
    short = np.sum(abs(delays) <= _SOON) - same
    if not same or short > (len(delays) - same) / 2:
        return False
    # Were the distribution flat there, a third of these would be zero. This is that binomial tail.
    return bool(special.betainc(same, short + 1, 1 / (_SOON + 1)) < _LEVEL)
