"""Days as day numbers or as dates."""

import datetime
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from presymp.core.notes import Note, note
from presymp.core.text import Option, Quoted, Rows, Term, Text
from presymp.tabular.cells import parse_number, unreadable
from presymp.tabular.codes import codes_for_no_value
from presymp.tabular.headings import are_units_of_time, unit_named
from presymp.tabular.table import Row, Table

_MONTHS = "january february march april may june july august september october november december"
_CLOCK = re.compile(
    r"[ T,]+\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([AP]M)? ?(Z|UTC|[+-]\d\d:?\d\d)?$", re.I
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ", re.I)
_YEAR_FIRST = re.compile(
    r"(\d{4})[-/.年] ?(\d{1,2})[-/.月] ?(\d{1,2})日?|((?:19|20)\d\d)(\d\d)(\d\d)"
)
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)")
_DAY_NAME = re.compile(
    r"(?P<d>\d{1,2})(st|nd|rd|th)?[-/. ]*(?P<m>[a-z]{3,})[-/., ]*(?P<y>\d{4}|\d\d)"
)
_NAME_DAY = re.compile(
    r"(?P<m>[a-z]{3,})[-/. ]*(?P<d>\d{1,2})(st|nd|rd|th)?[-/., ]+(?P<y>\d{4}|\d\d)"
)
_ISO_WEEK = re.compile(r"(\d{4})[- _]?w(\d\d?)(?:-([1-7]))?")
_A_MONTH = "|".join(f"{name[:3]}({name[3:]})?" for name in _MONTHS.split())
_A_DAY = r"\d\d?(st|nd|rd|th)?"
_NO_YEAR = re.compile(
    r"\d\d?/\d\d?|\d\d-\d\d|\d\d?月\d\d?日"
    rf"|{_A_DAY}[-/. ]*({_A_MONTH})\.?|({_A_MONTH})[-/. ]*{_A_DAY}"
)
_SIGN_OF_A_DAY = re.compile(rf"[\d#]|\b({_A_MONTH})\b")
_LARGEST_DAY_NUMBER = 1_000_000


@lru_cache(maxsize=2**16)
def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).removeprefix("'")
    return _WEEKDAY.sub("", _CLOCK.sub("", re.sub("[‐‑–−]", "-", text))).casefold()


@lru_cache(maxsize=2**16)
def parse_date(text: str, order: str | None) -> datetime.date | None:
    """None if the text has no date's shape. A time of day is dropped."""
    plain = _plain(text)
    if found := _ISO_WEEK.fullmatch(plain):
        if not found[3]:
            raise unreadable("{text} is a week, and this column needs a day. Give the date.", text)
        return _in_week(text, *map(int, found.groups()))
    if found := _YEAR_FIRST.fullmatch(plain):
        year, month, day = (int(part) for part in found.groups() if part)
    elif found := _YEAR_LAST.fullmatch(plain):
        day, month, year = int(found[1]), int(found[3]), int(found[4])
        if order is None and day != month:
            raise unreadable(
                "{text} could have the day or the month first. Say which with "
                "`date_order='dmy'` or `date_order='mdy'`.",
                text,
            )
        if order == "mdy":
            day, month = month, day
    elif found := _DAY_NAME.fullmatch(plain) or _NAME_DAY.fullmatch(plain):
        names = [name.startswith(found["m"]) for name in _MONTHS.split()]
        year, month, day = (
            int(found["y"]),
            names.index(True) + 1 if any(names) else 0,
            int(found["d"]),
        )
    else:
        return None
    if year < 100:
        year += 2000 if year < 69 else 1900
    try:
        return datetime.date(year, month, day)
    except ValueError:
        read = f" when read as {order}" if order and _YEAR_LAST.fullmatch(plain) else ""
        raise unreadable(
            "{text} is not a date{read}. Write it as in 2020-03-25.", text, read=read
        ) from None


def _in_week(text: str, year: int, week: int, weekday: int) -> datetime.date:
    try:
        return datetime.date.fromisocalendar(year, week, weekday)
    except ValueError:
        raise unreadable("{text} is not a week of that year. Correct it.", text) from None


def start_of_week(text: str) -> datetime.date | None:
    """The Monday of an ISO week such as 2032-W38, or None for any other text."""
    found = _ISO_WEEK.fullmatch(_plain(text))
    return _in_week(text, int(found[1]), int(found[2]), 1) if found and not found[3] else None


def time_of_day(text: str) -> datetime.timedelta:
    clock = re.search(r"(\d{1,2}):(\d\d)(?::(\d\d))?[\d.,]* ?([AP]M)?", text.upper())
    if not clock:
        return datetime.timedelta()
    hours, minutes, seconds = (int(part or 0) for part in clock.groups()[:3])
    if clock[4]:
        hours = hours % 12 + (12 if clock[4] == "PM" else 0)
    return datetime.timedelta(hours=hours, minutes=minutes, seconds=seconds)


def clock_of(text: str) -> str:
    """What follows the date: its time and its zone."""
    return found[0] if (found := _CLOCK.search(text)) else ""


@dataclass(frozen=True)
class Calendar:
    """How one table writes its days."""

    dates: bool
    order: str | None
    notes: tuple[Note, ...] = ()
    """On what was guessed."""
    weekly: frozenset[str] = frozenset()
    """The columns in which each date stands for the week that starts on it."""

    def parse(self, text: str, marks: frozenset[str] = frozenset(".")) -> float:
        date = parse_date(text, self.order)
        if date and self.dates:
            return date.toordinal()
        if date:
            raise unreadable("{text} is a date among day numbers. Use one or the other.", text)
        if _NO_YEAR.fullmatch(_plain(text)):
            raise unreadable(
                "{text} looks like a date with no year. Write it as in 2020-03-25.", text
            )
        if self.dates:
            raise unreadable("{text} is not a date like the rest. Write it as in 2020-03-25.", text)
        day = parse_number(text, marks, whole=True)
        if abs(day) > _LARGEST_DAY_NUMBER:
            raise unreadable("{text} is too large for a day number. Correct it.", text)
        return day

    def written(self, day: float) -> str:
        return str(self.value(day)) if self.dates else f"day {day:.0f}"

    def value(self, day: float) -> str | int:
        """The ISO date or the day number, as an option or JSON has it."""
        return str(datetime.date.fromordinal(int(day))) if self.dates else int(day)

    def moment(self, text: str, marks: frozenset[str]) -> float:
        """With its fraction of a day, or its time of day."""
        if not self.dates and not parse_date(text, self.order):
            return parse_number(text, marks)
        return self.parse(text) + time_of_day(text) / datetime.timedelta(days=1)

    def day(self, row: Row, column: str, empty: float = math.nan, whole: bool = True) -> float:
        """`empty` is what a cell with no day in it gives."""
        if is_no_day(row.text(column)):
            return empty
        day = row.parse(
            column, lambda text: (self.parse if whole else self.moment)(text, row.marks)
        )
        return empty if day is None else day

    def span(self, text: str, marks: frozenset[str] = frozenset(".")) -> tuple[float, float]:
        """The first and last day of an ISO week, or else the one day twice."""
        if self.dates and (monday := start_of_week(text)):
            return monday.toordinal(), monday.toordinal() + 6
        day = self.parse(text, marks)
        return day, day

    def end(self, row: Row, column: str, side: int, empty: float = math.nan) -> float:
        """The first day (side 0) or the last (side 1) of a cell that may stand for a week."""
        if is_no_day(row.text(column)):
            return empty
        days = row.parse(column, lambda text: self.span(text, row.marks))
        assert days
        return days[0] + 6 * side if column in self.weekly else days[side]


def is_no_day(text: str) -> bool:
    """Such as `unknown` or `asymptomatic`. A digit, a month or #REF! is a day gone wrong."""
    return not _SIGN_OF_A_DAY.search(text.casefold())


@lru_cache(maxsize=2**16)
def has_shape_of_date(text: str) -> bool:
    plain = _plain(text)
    shapes = (_YEAR_FIRST, _YEAR_LAST, _DAY_NAME, _NAME_DAY, _ISO_WEEK)
    return any(shape.fullmatch(plain) for shape in shapes)


def day_and_month(text: str) -> tuple[int, int] | None:
    """The first two numbers of a date like 03/04/2020, in the order in which they are written."""
    found = _YEAR_LAST.fullmatch(_plain(text))
    return (int(found[1]), int(found[3])) if found else None


def is_year_first(text: str) -> bool:
    return bool(_YEAR_FIRST.fullmatch(_plain(text)))


def order_of(texts: Iterable[str]) -> str | None:
    """A day above 12 in any of these settles the order for all of them."""
    numeric = [
        (int(found[1]), int(found[3]), len(found[4]))
        for text in texts
        if (found := _YEAR_LAST.fullmatch(_plain(text)))
    ]
    # In 20/03/05 the 20 may be a year, so a first part that never varies is no evidence.
    maybe_year = (
        all(digits == 2 for *_, digits in numeric) and len({first for first, *_ in numeric}) < 3
    )
    if any(second > 12 for _, second, _ in numeric):
        return "mdy"
    if any(first > 12 for first, *_ in numeric) and not maybe_year:
        return "dmy"
    return None


def calendar_of(table: Table, columns: Sequence[str], order: str | None) -> Calendar:
    _require_days(table, columns)
    cells = [
        (row, column, text)
        for row in table.rows
        for column in columns
        if not is_no_day(text := row.text(column))
    ]
    dates = sum(has_shape_of_date(text) for *_, text in cells) > len(cells) / 2
    if not dates:
        return Calendar(False, order, tuple(codes_for_no_value(table, cells)))
    if order:
        return Calendar(True, order)
    order = order_of(text for *_, text in cells)
    return Calendar(True, order, tuple(_order_notes(cells, order)) if order else ())


def _order_notes(cells: Sequence[tuple[Row, str, str]], order: str) -> list[Note]:
    """A warning if the order rests on one cell, which may be a slip, or on another column."""
    parts = [(row, column, text, day_and_month(text)) for row, column, text in cells]
    proofs = [(row, column, text) for row, column, text, two in parts if two and max(two) > 12]
    guesses = [
        cell[:3] for cell in parts if (two := cell[3]) and len({*two}) > 1 and max(two) <= 12
    ]
    if not guesses:
        return []
    (row, _, proof), guess = proofs[0], guesses[0][2]
    first, other = ("day", "mdy") if order == "dmy" else ("month", "dmy")
    unproved = {column for _, column, _ in guesses} - {column for _, column, _ in proofs}
    is_doubtful = len(proofs) == 1 or bool(unproved)
    advice = Text(
        " Confirm it with {same}, or give {other}.",
        same=Option("date_order", Term(order)),
        other=Option("date_order", Term(other)),
    )
    guessed = note(
        "date_order_guessed",
        "dates such as {guess} are read with the {first} first, as {proof} in {rows} must be."
        "{advice}",
        guess=Quoted(guess),
        first=Term(first),
        proof=Quoted(proof),
        rows=Rows([row.number]),
        advice=advice if is_doubtful else Text(""),
    )
    return [guessed.as_warning(is_doubtful).at(row.file)]


def _require_days(table: Table, columns: Sequence[str]) -> None:
    advice = "Give dates or day numbers."
    for column in columns:
        if table.units.get(column, "days") != "days":
            raise table.error(column, f"is in {table.units[column]}. {advice}")
    if "unit" not in table.columns or not are_units_of_time({r.text("unit") for r in table.rows}):
        return
    for row in table.rows:
        if unit_named(row.text("unit")) not in (None, "days"):
            raise row.error("unit", f"is {Quoted(row.text('unit'))}. {advice}")
