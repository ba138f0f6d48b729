"""When each case was exposed, from its own row, from its contacts, and under a protocol."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from presymp.core.notes import Note, warning
from presymp.core.text import Option, Term, Text
from presymp.inference.cases import constants
from presymp.inference.cases.data.links import Sources
from presymp.inference.cases.data.pairs import Exposures, Pairs
from presymp.inference.cases.data.records import NO_WINDOW, Case
from presymp.inference.delays.data import Observation
from presymp.inference.events import Window
from presymp.tabular.table import Row


class Exposed(NamedTuple):
    by_infector: Exposures
    overall: Window
    """The window that spans all the case's exposures, which bounds its incubation period."""
    by_protocol: bool
    """Whether a window's start was only the first day that tracing asked about."""


def exposed(
    case: Case,
    sources: Sources,
    cases: Mapping[int, Case],
    contact_windows: Mapping[int | None, Window],
    traced_from: int | None,
) -> Exposed:
    """A link's window is the part of the case's own in which the two were in contact."""

    def windows_in(rows: Sequence[Row]) -> list[Window]:
        windows = [contact_windows[row.number] for row in rows if row.number in contact_windows]
        # If the two records disagree, the one that is about this link is the more particular.
        shared = [both for window in windows if (both := _overlap(window, case.exposure))]
        return _merged(shared or windows) if windows else [case.exposure]

    by_infector = {infector: windows_in(rows) for infector, rows in sources.infectors.items()}
    overall = case.exposure
    if contact_windows and not overall.known:
        others = [windows_in([row] if "from" in row.cells else []) for row in sources.others]
        every = [window for windows in (*by_infector.values(), *others) for window in windows]
        if every:  # an unknown end stays unknown
            starts, ends = np.transpose(every)
            overall = Window(float(starts.min()), float(ends.max()))

    by_infector = {infector: w for infector, w in by_infector.items() if infector in cases}
    if traced_from is None:
        return Exposed(by_infector, overall, False)
    first_days = {cases[infector].onset.start - traced_from for infector in by_infector}
    opened = {
        infector: _merged([w._replace(start=math.nan) if w.start in first_days else w for w in own])
        for infector, own in by_infector.items()
    }
    by_protocol = any(w.start in first_days for own in by_infector.values() for w in own)
    return Exposed(opened, NO_WINDOW if by_protocol else overall, by_protocol)


def _overlap(first: Window, second: Window) -> Window | None:
    both = Window(float(np.fmax(first.start, second.start)), float(np.fmin(first.end, second.end)))
    return None if both.end <= both.start else both


def _merged(windows: Sequence[Window]) -> list[Window]:
    """Merge overlapping windows, so that no day counts twice."""
    merged: list[Window] = []
    for window in sorted(windows, key=lambda w: -math.inf if math.isnan(w.start) else w.start):
        if merged and not window.start > merged[-1].end:
            merged[-1] = Window(merged[-1].start, float(np.maximum(merged[-1].end, window.end)))
        else:
            merged.append(window)
    return merged


def no_start_cautions(periods: Sequence[Observation]) -> list[Note]:
    if sum(period.open_start for period in periods) <= len(periods) / 4:
        return []
    return [
        warning(
            "many_windows_without_start",
            "A window with no start is taken as contact that had gone on for long, as in a "
            "household. If contacts were brief, the share before symptoms comes out too high. "
            "Then add their first days as exposure_start.",
        )
    ]


def protocol_cautions(pairs: Pairs, traced_from: int | None, opened: int) -> list[Note]:
    """Warn of a tracing protocol: many windows start on one lag, and next to none before it.

    Exact days of exposure can pile up honestly, so longer windows must share in the pile.
    `opened` windows started on the day of `traced_from`, and no longer have a start.
    """
    closed = pairs.firsts[np.isfinite(pairs.exposure_start[pairs.firsts])]
    starts, ends = pairs.exposure_start[closed], pairs.exposure_end[closed]
    every, longer = Counter(starts.tolist()), Counter(starts[ends > starts].tolist())
    piles = every.most_common(3)
    if traced_from is not None:
        every[-traced_from] += opened
    for lag, pile in piles:
        just_before = sum(every[lag - days] for days in (1, 2, 3))
        if (
            pile >= constants.PILE_SHARE * len(starts)
            and longer[lag] >= max(constants.SMALLEST_PILE, constants.PILE_SHARE * longer.total())
            and just_before <= pile / 8
            and pile >= every[lag + 1]
        ):
            return [_piled_up(int(lag), pile, len(starts))]
    return []


def _piled_up(lag: int, pile: int, windows: int) -> Note:
    day = Text("on the infector's day of onset")
    if lag:
        day = Text(
            "{days} {days:day|days} {side} the infector's onset",
            days=abs(lag),
            side=Term("before" if lag < 0 else "after"),
        )
    return warning(
        "tracing_protocol_suspected",
        "{count:,} of {windows:,} windows of exposure start {day}. If tracing never asked about "
        "earlier days, the share before symptoms and the look-back come out too low. "
        "Then give {option}.",
        count=pile,
        windows=windows,
        day=day,
        option=Option("traced_from", -lag),
    )
