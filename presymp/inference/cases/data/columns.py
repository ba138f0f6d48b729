"""The columns of a line list and of its contacts, and which of them hold days."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from presymp.core.errors import InputError, Problem
from presymp.core.notes import Note, warning
from presymp.core.text import Option, Quoted, Rows, Term
from presymp.inference.delays import incubation
from presymp.inference.events import MOMENTS, with_windows
from presymp.tabular import counts
from presymp.tabular.cells import word_of
from presymp.tabular.dates import Calendar, calendar_of, is_no_day
from presymp.tabular.headings import Schema, heading_key
from presymp.tabular.table import Row, Table


def _dated(words: str) -> re.Pattern[str]:
    return re.compile(rf"(date(of)?|day(of)?|dt)?({words})(start)?(date|day|dt|on|at)?")


_OF_CASES = {
    "isolation": _dated("isolation|isolated|isol"),
    "report": _dated("report|reported|reporting|notification|notified"),
}
_OF_CONTACTS = {
    name: re.compile(
        "|".join(
            word_of(spelling)
            for spelling, meaning in {name: name, **incubation.EVENT_ALIASES}.items()
            if meaning == name
        )
    )
    for name in with_windows("exposure")
}
_LAST_CONTACT = re.compile(
    r"(last|latest|final|mostrecent)(known|dayof|dateof)?(contact|expos|met|seen)"
)


_NOT_DAYS = warning(
    "day_column_not_used",
    "its cells are not days like those of onset, so it is not used. If they are dates, write "
    "them as in 2020-03-25.",
)


def _as_spelled(patterns: Mapping[str, re.Pattern[str]]) -> Callable[[str], str | None]:
    """Each heading keeps its own name, since `isolated` may say whether and `isolation` when."""
    return lambda name: name if any(p.fullmatch(word_of(name)) for p in patterns.values()) else None


CASES = Schema(
    known=("id", "infector", *with_windows(*incubation.EVENTS), *_OF_CASES),
    required=("id",),
    aliases={
        **incubation.EVENT_ALIASES,
        **dict.fromkeys(("case_id", "case", "uid"), "id"),
        **dict.fromkeys(("infectors", "infector_id", "infected_by", "source_id"), "infector"),
    },
    extra=_as_spelled(_OF_CASES),
    by_contents=("id", "infector"),
    untimed=("id", "isolation", "isolated", "report", "reporting", "notification"),
    unread={
        **dict.fromkeys(("count", *counts.ALIASES), "each row of a line list is one case"),
        **dict.fromkeys(MOMENTS, "a line list has its windows in exposure_start and exposure_end"),
        "observed_until": "a line list has one last day, which `observed_until` gives",
        "incubation_period": "it is worked out from exposure and onset, or given by `incubation`",
    },
)
CONTACTS = Schema(
    known=("from", "to", *_OF_CONTACTS),
    required=("from", "to"),
    aliases={"source": "from", "target": "to"},
    extra=_as_spelled(_OF_CONTACTS),
    by_contents=("from", "to"),
    untimed=("exposure",),
    unread=dict.fromkeys(("count", *counts.ALIASES), "each row of contacts is one possible link"),
)


@dataclass(frozen=True)
class DayColumn:
    """A column that a table need not have. A cell that is not a day does not stop the fit."""

    name: str
    days: list[float]
    """Each row's day, or NaN if it has none."""
    unreadable: list[Row]

    @classmethod
    def read(cls, table: Table, name: str, like: Calendar) -> "DayColumn":
        own_order = calendar_of(replace(table, units={}), [name], None).order
        calendar = replace(like, order=own_order or like.order)
        days, unreadable = [], []
        for row in table.rows:
            text, day = row.text(name), math.nan
            if text and not is_no_day(text):
                try:
                    day = calendar.parse(text, row.marks)
                except ValueError:
                    unreadable.append(row)
            days.append(day)
        return cls(name, days, unreadable)

    @property
    def count(self) -> int:
        return sum(not math.isnan(day) for day in self.days)

    @property
    def holds_days(self) -> bool:
        """Whether the column holds days, as opposed to places, or 0 and 1 for no and yes."""
        return self.count > len(self.unreadable) and any(
            day not in (0, 1) for day in self.days if not math.isnan(day)
        )


def is_mapped(table: Table, name: str, mapping: Mapping[str, str]) -> bool:
    """Whether the user asked for this column by its heading."""
    return heading_key(table.headings[name]) in map(heading_key, mapping.values())


def columns_for(table: Table, meaning: str) -> list[str]:
    """Those whose headings may have this meaning."""
    pattern = (_OF_CASES | _OF_CONTACTS)[meaning]
    return [name for name in table.columns if pattern.fullmatch(word_of(name))]


def day_column(
    table: Table, meaning: str, like: Calendar, mapping: Mapping[str, str], notes: list[Note]
) -> DayColumn | None:
    """The column that the user named for this meaning, or else the one with the most days."""
    pattern, names = (_OF_CASES | _OF_CONTACTS)[meaning], columns_for(table, meaning)
    if mapped := [word_of(name) for name in mapping if pattern.fullmatch(word_of(name))]:
        names = [name for name in names if word_of(name) in mapped]
    columns = [DayColumn.read(table, name, like) for name in names]
    usable = [column for column in columns if column.holds_days]

    if not usable:
        for column in columns:
            if column.unreadable and is_mapped(table, column.name, mapping):
                message = "its cells are not days like those of onset. Write both as in 2020-03-25."
                raise InputError(Problem(message, table.name, column=table.headings[column.name]))
        for column in columns:
            if column.unreadable:
                notes.append(table.locate(_NOT_DAYS, column.name))
            elif is_mapped(table, column.name, mapping):
                empty = warning(
                    "day_column_not_used",
                    "holds no days of {event}, so it is not used.",
                    event=Term(meaning),
                )
                notes.append(table.locate(empty, column.name))
        return None
    best = max(usable, key=lambda column: column.count)
    if len(usable) > 1:
        guessed = warning(
            "day_column_guessed",
            "read as {event}, though another column could be. Pick one, as in {option}.",
            event=Term(meaning),
            option=Option("columns", {meaning: table.headings[best.name]}),
        )
        notes.append(table.locate(guessed, best.name))
    if best.unreadable:
        unread = warning(
            "days_not_read",
            "a cell such as {cell} is not a day like the rest, and is taken as empty: {rows}.",
            cell=Quoted(best.unreadable[0].text(best.name)),
            rows=Rows(row.number for row in best.unreadable),
        )
        notes.append(table.locate(unread, best.name))
    return best


def last_contact_cautions(table: Table) -> list[Note]:
    """Warn of a date of last contact, which is only the end of a window of exposure."""
    for column in ("exposure", "exposure_start"):
        heading = table.headings.get(column, "")
        if _LAST_CONTACT.search(word_of(heading)):
            too_late = warning(
                "last_contact_as_exposure",
                "a date of last contact is only the end of a window. As the day of exposure it "
                "makes the share before symptoms too low. Read it with {option}, and add the "
                "first contact as exposure_start.",
                option=Option("columns", {"exposure_end": heading}),
            )
            return [table.locate(too_late, column)]
    if "exposure_end" in table.columns:
        return []
    return [
        warning(
            "last_contact_not_used",
            "not used. A date of last contact is the end of a window, and not a day of exposure. "
            "Read it with {option}, and add the first contact as exposure_start.",
            option=Option("columns", {"exposure_end": heading}),
        ).at(table.name, column=table.heading(column))
        for column, heading in table.headings.items()
        if column not in table.recognised and _LAST_CONTACT.search(word_of(heading))
    ]
