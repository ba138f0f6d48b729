"""What a table's headings mean: standard names, units of time, and a user's own mapping."""

import difflib
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

from presymp.core.errors import InputError
from presymp.core.text import Quoted, listed
from presymp.tabular.cells import is_unknown, tidy, word_of

DAYS_IN = {"minutes": 1 / 1440, "hours": 1 / 24, "days": 1.0, "weeks": 7.0}
DAYS_IN |= {"months": 365.25 / 12, "years": 365.25}
_UNITS = {word: unit for unit in DAYS_IN for word in (unit, unit[:-1])}
_UNITS |= {"h": "hours", "hr": "hours", "hrs": "hours", "d": "days", "mins": "minutes"}
_UNITS |= {"w": "weeks", "wk": "weeks", "wks": "weeks", "yrs": "years"}
_UNITS |= {
    "小时": "hours",
    "時間": "hours",
    "天": "days",
    "日": "days",
    "周": "weeks",
    "週": "weeks",
}
# Outside brackets a unit is plural or short, because onset_week is a date and not a duration.
_UNIT_AT_END = re.compile(
    r" ?[(\[（](?:in )?(\w+)\.?[)\]）]$|[ _,./-]+(?:in[ _.])?([a-z]+s|hr?|wk|d)$"
)


def unit_named(text: str) -> str | None:
    return _UNITS.get(word_of(text))


def are_units_of_time(units: Collection[str]) -> bool:
    """As opposed to a hospital's units, of which some may be called H, Day or Ears."""
    words = {word_of(unit) for unit in units if not is_unknown(unit)}
    if all(map(unit_named, words)):
        return True
    # Among other words, only a unit that would change the numbers is worth a refusal.
    meant = [word for word in words if len(word) > 1 and _may_be_a_unit_but_days(word)]
    days = [word for word in words if unit_named(word) == "days"]
    return bool(meant) and len(meant) + len(days) >= len(words) / 2


def _may_be_a_unit_but_days(word: str) -> bool:
    if unit := unit_named(word):
        return unit != "days"
    alike = [unit for unit in DAYS_IN if unit != "days" and unit[0] == word[0]]
    return bool(difflib.get_close_matches(word, alike, 1, 0.72))


@lru_cache(maxsize=4096)
def split_unit(heading: str) -> tuple[str, str | None]:
    """`Serial interval (weeks)` gives serial_interval and weeks."""
    name = re.sub(r" ?[(\[]95 ?% ?cr?i[)\]]$", "", tidy(heading).casefold())
    found = _UNIT_AT_END.search(name)
    unit = unit_named(found[1] or found[2]) if found else None
    if found and unit and found.start():
        name = name[: found.start()]
    elif name.endswith("s") or name in ("hr", "wk"):
        unit = unit or unit_named(name)
    return re.sub(r"[ _-]+", "_", name), unit


def is_system_heading(heading: str) -> bool:
    """As a form or a program heads the columns that it adds itself, such as _id."""
    return heading.startswith(("_", "meta-", "meta/", "meta:", "Unnamed: ", "..."))


@lru_cache(maxsize=4096)
def plain_name(heading: str) -> str:
    """A unit of time stays in the name, unless it is days in brackets."""
    name = re.sub(r" ?[(\[]((in )?(days?|d)|95 ?% ?cr?i)[)\]]$", "", tidy(heading).casefold())
    return re.sub(r"[ _-]+", "_", name)


@lru_cache(maxsize=4096)
def heading_key(name: str) -> str:
    """Punctuation is ignored, except between digits: 2.5 is not 25."""
    return word_of(re.sub(r"(?<=\d)[\W_]+(?=\d)", "point", plain_name(name))) or tidy(name)


@dataclass(frozen=True)
class Schema:
    """The columns that a kind of table can have. Any other column is kept as it is."""

    known: Collection[str]
    required: tuple[str, ...] = ()
    aliases: Mapping[str, str] = field(default_factory=dict)
    extra: Callable[[str], str | None] = lambda name: None
    """Gives the standard name of a column that follows a pattern, such as a quantile."""
    sole_column: str = ""
    """What to call a lone column of numbers that has no heading."""
    untimed: Collection[str] = ("n", "count", "id", "household")
    """Columns that no unit of time can follow: n_days is something else than n."""
    mapping: Mapping[str, str] = field(default_factory=dict)
    """A user's heading for each of some names. An empty one says that there is no such column."""
    categories: Collection[str] = ()
    """Columns in which None and - may be values, as of a vaccine or a test."""
    keeps_none: bool = False
    """Whether None is a value in a user's own columns, by any of which the rows may be grouped."""
    named: tuple[str, ...] = ()
    """Headings that the user gave in other options than `columns`."""
    unread: Mapping[str, str] = field(default_factory=dict)
    """Headings that look as if they were used, each with the reason why it is not."""
    telling: Collection[str] = ()
    """With the one required column, any of these shows that a sheet is such a table."""
    by_contents: Collection[str] = ("count",)
    """Names that several columns may have. The fit then chooses among them by their contents."""

    def is_shown_by(self, names: frozenset[str]) -> bool:
        """Whether a sheet with these columns is surely such a table. One heading cannot show it."""
        is_telling = len(self.required) > 1 or not names.isdisjoint(self.telling)
        return is_telling and names >= set(self.required)

    @cached_property
    def _by_key(self) -> dict[str, str]:
        names = {**{name: name for name in self.known}, **self.aliases}
        return {heading_key(spelling): name for spelling, name in names.items()}

    def standard(self, heading: str) -> str | None:
        return self.extra(plain_name(heading)) or self._by_key.get(heading_key(heading))

    def recognise(self, heading: str, with_unit: bool = True) -> str | None:
        keys = heading_key(heading), heading_key(split_unit(heading)[0])
        for name, theirs in self.mapping.items():
            if theirs and heading_key(theirs) in keys[: 1 + with_unit]:
                return name
        found = self.standard(heading)
        if not found and with_unit:
            found = self.standard(split_unit(heading)[0])
            found = None if found in self.untimed else found
        return None if found in self.mapping else found

    def name(self, heading: str) -> str:
        return self.recognise(heading) or plain_name(heading)

    def mapped(self, mapping: Mapping[str, str]) -> "Schema":
        """With those of a user's headings whose names it has."""
        mine = {name: theirs for key, theirs in mapping.items() if (name := self.standard(key))}
        return replace(self, mapping=mine)

    def requiring(self, column: str | None) -> "Schema":
        """Also with a column that the user named, if there is one."""
        if not column:
            return self
        known = self.known if self.recognise(column) else (*self.known, plain_name(column))
        return replace(
            self,
            known=known,
            required=(*self.required, self.name(column)),
            named=(*self.named, column),
        )

    def grouped_by(self, column: str | None) -> "Schema":
        if not column or self.recognise(column):
            return self.requiring(column)
        return replace(self.requiring(column), categories=(self.name(column),))

    def columns(self, header: Sequence[str]) -> tuple[str, ...]:
        """A name for each heading. Only a known name can come twice."""
        passed_over = self._passed_over(header)
        exact = [
            None if heading in passed_over else self.recognise(heading, with_unit=False)
            for heading in header
        ]
        columns: list[str] = []
        for place, (heading, name) in enumerate(zip(header, exact, strict=True), start=1):
            meaning = None if heading in passed_over else self.recognise(heading)
            if name or (meaning and meaning not in exact):
                columns.append(name or str(meaning))
                continue
            name = plain_name(heading)
            taken = heading in passed_over or name in self.mapping or (name and name in columns)
            columns.append(f"{name}_{place}" if taken else name)
        return tuple(columns)

    def _passed_over(self, header: Sequence[str]) -> set[str]:
        """The headings that mean the same as one that the user named to the letter."""
        chosen = {tidy(heading) for heading in (*self.mapping.values(), *self.named) if heading}
        names = {self.name(heading) for heading in chosen.intersection(header)}
        return {h for h in header if h not in chosen and self.name(h) in names}


def check_names(mapping: Mapping[str, str], *schemas: Schema) -> None:
    for name in mapping:
        if not any(schema.standard(name) for schema in schemas):
            known = listed(dict.fromkeys(name for schema in schemas for name in schema.known), 40)
            raise InputError(
                f"`columns`: {Quoted(name)} is not a column that is read here. The name comes "
                f"first, and then your heading. The names are: {known}."
            )
