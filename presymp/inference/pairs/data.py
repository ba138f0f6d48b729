"""Transmission pairs, and contacts who were not infected, as read from their tables."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from presymp.errors import InputError, Problem, listed, quoted
from presymp.inference.fit import FEWEST_ROWS
from presymp.tabular.cells import key_of
from presymp.tabular.dates import Calendar, calendar_of
from presymp.tabular.reader import Schema, read_table
from presymp.tabular.table import Row, Table

ONSET_ALIASES = {
    **{
        f"{who}_onset{date}": "infector_onset"
        for who in ("infector", "primary", "index")
        for date in ("", "_date")
    },
    **{
        f"{who}_onset{date}": "infectee_onset"
        for who in ("infectee", "secondary")
        for date in ("", "_date")
    },
}
_DAYS = tuple(
    f"{who}_{what}"
    for who in ("infector", "infectee")
    for what in ("onset", "exposure_start", "exposure_end")
)
PAIRS = Schema(
    known=("dataset", *_DAYS, "observed_until", "growth_rate"),
    required=("infector_onset", "infectee_onset"),
    aliases=ONSET_ALIASES,
)
UNINFECTED = Schema(
    known=("dataset", "exposure_start", "exposure_end", "contacts"),
    required=("exposure_start", "exposure_end"),
)


@dataclass(frozen=True)
class Pair:
    """Days count from the infector's symptom onset. An open bound is infinite."""

    row: Row
    dataset: str
    serial_interval: float
    infector_window: tuple[float, float]
    infectee_window: tuple[float, float]
    observed_until: float
    growth_rate: float


@dataclass(frozen=True)
class Uninfected:
    row: Row
    dataset: str
    window: tuple[float, float]
    contacts: float


def follow_up(
    table: Table, calendar: Calendar, right_truncation: bool, observed_until: str | None
) -> Callable[[Row, float], float]:
    """A function of a row and its infectee's onset that gives the last day of observation."""
    try:
        for_all = calendar.parse(str(observed_until)) if observed_until else np.inf
    except ValueError as error:
        raise InputError(f"--observed-until: {error}") from error
    if right_truncation and not observed_until and "observed_until" not in table.columns:
        raise table.error(
            "observed_until", "--right-truncation needs this column, or --observed-until."
        )

    def last_seen(row: Row, onset: float) -> float:
        last = calendar.day(row, "observed_until", for_all) if right_truncation else for_all
        if last < onset:
            raise row.error(
                "observed_until", "observation ends before the infectee's onset. Correct one."
            )
        return last

    return last_seen


def read_pairs(
    path: Path,
    exclude: Sequence[str],
    right_truncation: bool,
    observed_until: str | None,
    date_order: str | None,
) -> tuple[list[Pair], tuple[Problem, ...]]:
    table = read_table(path, PAIRS)
    calendar = calendar_of(table, (*_DAYS, *["observed_until"] * right_truncation), date_order)
    last_seen = follow_up(table, calendar, right_truncation, observed_until)
    datasets: dict[str, str] = {}
    for row in table.rows:
        datasets.setdefault(key_of(row.text("dataset")), row.text("dataset"))
    for name in exclude:
        if key_of(name) not in datasets:
            present = listed(filter(None, datasets.values())) or "none"
            raise table.error(
                "dataset", f"no data set is called {quoted(name)}. There are: {present}."
            )
    excluded = set(map(key_of, exclude))

    def read(row: Row) -> Pair | None:
        if (dataset := key_of(row.text("dataset"))) in excluded:
            return None
        origin, onset = calendar.day(row, "infector_onset"), calendar.day(row, "infectee_onset")
        windows = []
        for who, own_onset in (("infector", origin), ("infectee", onset)):
            start = calendar.day(row, f"{who}_exposure_start", -np.inf)
            end = calendar.day(row, f"{who}_exposure_end", np.inf)
            if start > min(end, own_onset):
                later = "its end" if start > end else f"the {who}'s onset"
                raise row.error(
                    f"{who}_exposure_start", f"impossible pair: it is after {later}. Correct one."
                )
            windows.append((start - origin, end - origin))
        if windows[0][0] > min(windows[1][1], onset - origin):
            message = (
                "impossible pair: the infectee was infected before it. Check who infected whom."
            )
            raise row.error("infector_exposure_start", message)
        growth_rate = row.value("growth_rate") or 0.0
        if abs(growth_rate) > 1:
            raise row.error("growth_rate", "must be between -1 and 1 a day. Write 14% as 0.14.")
        until = last_seen(row, onset) - origin
        return Pair(
            row, datasets[dataset], onset - origin, windows[0], windows[1], until, growth_rate
        )

    pairs = [pair for pair in table.each_row(read) if pair]
    if len(pairs) < FEWEST_ROWS:
        raise table.error("", f"a fit needs at least {FEWEST_ROWS} pairs, and has {len(pairs)}.")
    return pairs, table.warnings


def read_uninfected(path: Path) -> tuple[list[Uninfected], tuple[Problem, ...]]:
    table = read_table(path, UNINFECTED)
    days = Calendar(dates=False, order="dmy")

    def read(row: Row) -> Uninfected:
        start, end = days.day(row, "exposure_start", -np.inf), days.day(row, "exposure_end", np.inf)
        if start > end:
            raise row.error("exposure_start", "is after exposure_end. Correct one.")
        contacts = row.value("contacts", whole=True) if "contacts" in table.columns else 1
        if contacts is None or not 0 <= contacts <= 1e9:
            raise row.error("contacts", "must be a count of people. Correct it.")
        return Uninfected(row, row.text("dataset"), (start, end), contacts)

    return table.each_row(read), table.warnings
