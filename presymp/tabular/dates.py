"""Days as day numbers or as dates. The order of day and month is never guessed."""

import datetime
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from presymp.errors import quoted, require_choice
from presymp.tabular.cells import parse_number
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
                "--date-order dmy or --date-order mdy."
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

    def day(self, row: Row, column: str, empty: float | None = None) -> float:
        """`empty` is what an empty cell means. Without it the cell is required."""
        day = row.parse(column, lambda text: self.parse(text, row.marks))
        if day is not None:
            return day
        if empty is None:
            raise row.error(column, "is empty. Give a day number or a date, or remove the row.")
        return empty


def calendar_of(table: Table, columns: Sequence[str], order: str | None) -> Calendar:
    """A day above 12 anywhere in these columns settles the order for all of them."""
    if order:
        require_choice("--date-order", order, ("dmy", "mdy"))
    texts = [_plain(row.cells[c]) for row in table.rows for c in columns if c in row.cells]
    shapes = (_YEAR_FIRST, _YEAR_LAST, _DAY_NAME, _NAME_DAY)
    dates = sum(any(shape.fullmatch(text) for shape in shapes) for text in texts)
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
