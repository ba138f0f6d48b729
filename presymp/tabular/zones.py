"""Times that name their offsets from UTC, brought into one zone in each row."""

import datetime
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import lru_cache

from presymp.core.notes import note, warning
from presymp.core.text import Rows
from presymp.tabular.dates import clock_of, parse_date, time_of_day
from presymp.tabular.table import Table

_OFFSET = re.compile(r"(?:Z|UTC|([+-])(\d\d):?(\d\d))$", re.IGNORECASE)
_SUMMER_TIME = datetime.timedelta(hours=1)


@lru_cache(maxsize=2**16)
def _offset(text: str) -> datetime.timedelta | None:
    if not (found := _OFFSET.search(clock_of(text))):
        return None
    size = datetime.timedelta(hours=int(found[2] or 0), minutes=int(found[3] or 0))
    return -size if found[1] == "-" else size


def in_one_zone(table: Table, columns: Sequence[str], order: str | None) -> Table:
    """A row's zone is the one that most of its times have, or else its first's."""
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
