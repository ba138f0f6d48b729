"""Times that name their offsets from UTC, brought into one zone in each row."""

import datetime
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import lru_cache

from presymp.core.notes import note, warning
from presymp.core.text import Quoted, Rows, listed
from presymp.tabular.dates import clock_of, parse_date, time_of_day
from presymp.tabular.table import Table

_OFFSET = re.compile(r"(?:Z|UTC|([+-])(\d\d):?(\d\d))$", re.IGNORECASE)
_SUMMER_TIME = datetime.timedelta(hours=1)
_DAY, _QUARTER_HOUR = datetime.timedelta(days=1), datetime.timedelta(minutes=15)
_PERHAPS_MIDNIGHT = datetime.timedelta(hours=11)
"""In UTC. This is midnight both in New Zealand's summer and, a day behind, in American Samoa."""
_SURELY_MIDNIGHT = datetime.timedelta(hours=13)
"""In UTC. From this time on, a midnight can only be that of a zone east of Greenwich."""
_AFTER_HOURS = datetime.timedelta(hours=20)
"""A time that names no zone is suspected only from this time on."""
_FEWEST_MIDNIGHTS, _MOST_MIDNIGHTS = 3, 0.8
"""It takes this many different moments for a warning, and more to move them. In a column, this
share of the different moments must be at that time of day."""


@lru_cache(maxsize=2**16)
def _offset(text: str) -> datetime.timedelta | None:
    if not (found := _OFFSET.search(clock_of(text))):
        return None
    size = datetime.timedelta(hours=int(found[2] or 0), minutes=int(found[3] or 0))
    return -size if found[1] == "-" else size


def in_one_zone(table: Table, columns: Sequence[str], order: str | None) -> Table:
    """A row's zone is the one that most of its times have, or else its first's."""
    # A table that names a local zone anywhere is converted to that one, below.
    if not any(_offset(row.text(column)) for row in table.rows for column in columns):
        table = _with_local_midnights(table, columns, order)
    rows, zones, moved, only_dates = [], set(), [], []
    for row in table.rows:
        offsets = {c: offset for c in columns if (offset := _offset(row.text(c))) is not None}
        if offsets:
            zone = Counter(offsets.values()).most_common(1)[0][0]
            zones.add(zone)
        if len(set(offsets.values())) > 1 and any(time_of_day(row.text(c)) for c in offsets):
            new = {c: _moved(row.text(c), zone - offset, order) for c, offset in offsets.items()}
            row = replace(row, cells={**row.cells, **new})
            moved.append(row.number)
        elif _are_far_apart(offsets.values()):  # midnight in every zone marks a date
            only_dates.append(row.number)
        rows.append(row)

    notes = []
    if moved:
        notes.append(
            note(
                "time_zones_converted",
                "times in two zones are moved to one in each row: {rows}.",
                rows=Rows(moved),
            )
        )
    if only_dates:
        notes.append(
            warning(
                "time_zones_ignored",
                "times in two zones, but all at midnight, are taken as the dates that they show: "
                "{rows}. If they are moments, convert them to one zone.",
                rows=Rows(only_dates),
            )
        )
    if _are_far_apart(zones):
        notes.append(
            warning(
                "time_zones_differ",
                "its rows are in different zones, and each keeps its own dates. To count days "
                "between rows in one zone, convert them.",
            )
        )
    return replace(table.warned(*map(table.locate, notes)), rows=tuple(rows))


def _with_local_midnights(table: Table, columns: Sequence[str], order: str | None) -> Table:
    """Many systems store a date as its local midnight, and export that moment in UTC.

    East of Greenwich, that is on the day before. The sign is that on several different dates the
    time is the same, or an hour apart for summer time.
    """
    stamps = {
        column: {text for row in table.rows if ":" in (text := row.text(column)) and clock_of(text)}
        for column in columns
    }
    times = Counter(map(time_of_day, set().union(*stamps.values())))
    if not times:
        return table
    earlier = max(sorted(times), key=lambda time: times[time] + times[(time + _SUMMER_TIME) % _DAY])
    usual = {earlier, (earlier + _SUMMER_TIME) % _DAY}
    alike = [
        column
        for column, own in stamps.items()
        if own and sum(time_of_day(text) in usual for text in own) >= _MOST_MIDNIGHTS * len(own)
    ]
    suspects = sorted(set().union(*(stamps[column] for column in alike)))
    is_in_utc = all(_offset(text) is not None for text in suspects)
    is_a_zone = earlier >= (_PERHAPS_MIDNIGHT if is_in_utc else _AFTER_HOURS)
    if (
        len(suspects) < _FEWEST_MIDNIGHTS
        or not is_a_zone
        or earlier % _QUARTER_HOUR
        or earlier == _DAY / 2
    ):
        return table

    example, where = Quoted(suspects[0]), listed(map(table.heading, alike))
    has_real_times = len(alike) < sum(map(bool, stamps.values()))
    is_sure = len(suspects) > _FEWEST_MIDNIGHTS and earlier >= _SURELY_MIDNIGHT
    if has_real_times or not (is_in_utc and is_sure):
        maybe = warning(
            "local_midnights",
            "nearly every time is like {example}, and is read as the date that it shows. If those "
            "are local midnights that were converted to UTC, each date is a day early: export the "
            "dates without times.",
            example=example,
        )
        return table.warned(maybe.at(table.name, column=where))
    read = note(
        "local_midnights",
        "times such as {example} look like local midnights written in UTC, so each is read as the "
        "next day. If they are not, export the dates without times.",
        example=example,
    )
    # Another time among them is moved by the same offset.
    midnights = {
        text: time if (time := time_of_day(text)) in usual else earlier for text in suspects
    }
    local = {text: _moved(text, -time % _DAY, order) for text, time in midnights.items()}
    return table.with_cells(alike, local).warned(read.at(table.name, column=where))


def _are_far_apart(offsets: Collection[datetime.timedelta]) -> bool:
    return bool(offsets) and max(offsets) - min(offsets) > _SUMMER_TIME


def _moved(text: str, by: datetime.timedelta, order: str | None) -> str:
    """A date that cannot be read is left for the fit to name."""
    try:
        if date := parse_date(text, order):
            midnight = datetime.datetime.combine(date, datetime.time())
            return (midnight + time_of_day(text) + by).isoformat()
    except (OverflowError, ValueError):
        pass
    return text
