"""Days as day numbers or as dates. The order of day and month is never guessed."""

import datetime
import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from presymp.errors import quoted, require_choice
from presymp.tabular.cells import parse_number
from presymp.tabular.headings import unit_named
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
_SIGN_OF_A_DAY = re.compile(
    rf"[\d#]|\b({'|'.join(f'{name[:3]}({name[3:]})?' for name in _MONTHS.split())})\b"
)
_LARGEST_DAY_NUMBER = 1_000_000


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).removeprefix("'")
    return _WEEKDAY.sub("", _CLOCK.sub("", re.sub("[‐‑–−]", "-", text))).casefold()


def parse_date(text: str, order: str | None) -> datetime.date | None:
    """None if the text has no date's shape. A time of day is dropped."""
    plain = _plain(text)
    if found := _YEAR_FIRST.fullmatch(plain):
        year, month, day = (int(part) for part in found.groups() if part)
    elif found := _YEAR_LAST.fullmatch(plain):
        day, month, year = int(found[1]), int(found[3]), int(found[4])
        if order is None and day != month:
            raise ValueError(
                f"{quoted(text)} could have the day or the month first. Say which with "
                "`date_order='dmy'` or `date_order='mdy'`."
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
        raise ValueError(
            f"{quoted(text)} is not a date{read}. Write it as in 2020-03-25."
        ) from None


@dataclass(frozen=True)
class Calendar:
    """How one table writes its days."""

    dates: bool
    order: str | None

    def parse(self, text: str, marks: frozenset[str] = frozenset(".")) -> float:
        date = parse_date(text, self.order)
        if date and self.dates:
            return date.toordinal()
        if date:
            raise ValueError(f"{quoted(text)} is a date among day numbers. Use one or the other.")
        if self.dates:
            raise ValueError(
                f"{quoted(text)} is not a date like the rest. Write it as in 2020-03-25."
            )
        day = parse_number(text, marks, whole=True)
        if abs(day) > _LARGEST_DAY_NUMBER:
            raise ValueError(f"{quoted(text)} is too large for a day number. Correct it.")
        return day

    def written(self, day: float) -> str:
        return str(datetime.date.fromordinal(int(day))) if self.dates else f"day {day:.0f}"

    def moment(self, text: str, marks: frozenset[str]) -> float:
        """With its fraction of a day, or its time of day."""
        if not self.dates and not parse_date(text, self.order):
            return parse_number(text, marks)
        clock = re.search(r"(\d{1,2}):(\d\d)(?::(\d\d))?[\d.,]* ?([AP]M)?", text.upper())
        hours, minutes, seconds = (
            (int(part or 0) for part in clock.groups()[:3]) if clock else (0, 0, 0)
        )
        if clock and clock[4]:
            hours = hours % 12 + (12 if clock[4] == "PM" else 0)
        return self.parse(text) + (hours + minutes / 60 + seconds / 3600) / 24

    def day(self, row: Row, column: str, empty: float = math.nan, whole: bool = True) -> float:
        """`empty` is what a cell with no day in it gives."""
        if is_no_day(row.text(column)):
            return empty
        day = row.parse(
            column, lambda text: (self.parse if whole else self.moment)(text, row.marks)
        )
        return empty if day is None else day


def is_no_day(text: str) -> bool:
    """Such as `unknown` or `asymptomatic`. A digit, a month or #REF! is a day gone wrong."""
    return not _SIGN_OF_A_DAY.search(text.casefold())


def has_shape_of_date(text: str) -> bool:
    plain = _plain(text)
    return any(shape.fullmatch(plain) for shape in (_YEAR_FIRST, _YEAR_LAST, _DAY_NAME, _NAME_DAY))


def calendar_of(table: Table, columns: Sequence[str], order: str | None) -> Calendar:
    """A day above 12 anywhere in these columns settles the order for all of them."""
    if order:
        require_choice("date_order", order, ("dmy", "mdy"))
    _require_days(table, columns)
    texts = [_plain(t) for row in table.rows for c in columns if not is_no_day(t := row.text(c))]
    dates = sum(map(has_shape_of_date, texts))
    numeric = [(int(f[1]), int(f[3]), len(f[4])) for t in texts if (f := _YEAR_LAST.fullmatch(t))]
    # In 20/03/05 the 20 may be a year, so a first part that never varies is no evidence.
    maybe_year = (
        all(digits == 2 for *_, digits in numeric) and len({first for first, *_ in numeric}) < 3
    )
    if not order and any(second > 12 for _, second, _ in numeric):
        order = "mdy"
    elif not order and any(first > 12 for first, *_ in numeric) and not maybe_year:
        order = "dmy"
    return Calendar(dates > len(texts) / 2, order)


def _require_days(table: Table, columns: Sequence[str]) -> None:
    advice = "Give dates or day numbers."
    for column in columns:
        if table.units.get(column, "days") != "days":
            raise table.error(column, f"is in {table.units[column]}. {advice}")
    if "unit" not in table.columns:
        return
    for row in table.rows:
        if unit_named(row.text("unit")) not in (None, "days"):  # it may be a hospital's unit
            raise row.error("unit", f"is {quoted(row.text('unit'))}. {advice}")
