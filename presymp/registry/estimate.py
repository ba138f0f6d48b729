"""One published estimate, and how it is read from one row."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar

from presymp.core import limits
from presymp.core.errors import InputError, Problem
from presymp.core.notes import Note, note
from presymp.core.text import Cited, File, Quoted, Term, Text, public
from presymp.distributions.continuous import Derived, Distribution, Interval, Simple
from presymp.distributions.families import REPORTED, ReportedFamily
from presymp.distributions.solve import fits_range, least_value, probability_of, solve, solve_range
from presymp.registry import schema
from presymp.tabular import cells
from presymp.tabular.headings import DAYS_IN, unit_named
from presymp.tabular.table import Row, did_you_mean

Parsed = TypeVar("Parsed")
Bounds = tuple[float, float]
_ONLY_IN_FILES = ("derived_from", "derived_with", "mixture_of", "exclude", "incubation_id")


@dataclass(frozen=True, eq=False)
class Estimate:
    id: str
    interval: str
    row: Row = field(repr=False)
    """Every cell as it was read, a user's own columns included."""
    pathogen: str
    study: str = ""
    location: str = ""
    n: int | None = None
    default: bool = False
    exclude: str = ""
    fails_rule: str = ""
    """Why it is unsound. Unlike an excluded row, it can still be asked for."""
    reported: Mapping[str, float] = field(default_factory=dict)
    bounds: Mapping[str, Bounds] = field(default_factory=dict)
    """95% intervals of reported values."""
    solved: Interval | None = None
    """None for an excluded row."""
    parent: "Estimate | None" = None
    """The generation time behind a derived serial interval."""
    incubation: "Estimate | None" = None
    """The study's own incubation period, which incubation_id names."""

    @property
    def distribution(self) -> Interval:
        assert self.solved is not None, "an excluded row is never selected"
        return self.solved

    @property
    def simple(self) -> Simple:
        """The distribution of a GT or IP row, which is never derived."""
        assert not isinstance(self.distribution, Derived)
        return self.distribution

    @property
    def citation(self) -> Cited:
        """The id, for a note. A page that may not show the id gives the row's place."""
        if self.row.number is None:
            return Cited(self.id)
        return Cited(self.id, f"row {self.row.number} of {File(self.row.file).worded(public())}")

    @property
    def rule(self) -> Cited:
        """The rule that the row fails, as a sentence without its full stop."""
        return Cited(
            self.fails_rule.rstrip("."), instead="The registry says that a rule is not met"
        )

    @property
    def family_name(self) -> str:
        if isinstance(self.solved, Distribution):
            name = self.solved.family.name
            return f"shifted {name}" if self.solved.shift else name
        if self.solved:
            return "derived" if self.parent else "mixture"
        return self.row.text("distribution").casefold()

    @property
    def size(self) -> str:
        return f"{self.n} {self.row.text('n_unit')}".strip() if self.n else ""


class _Reading:
    """Reads one row, and keeps going after a fault so that all of them are reported."""

    def __init__(self, row: Row) -> None:
        self.row = row
        self.problems: list[Problem] = []
        self.extremes: tuple[float, float] | None = None
        self.unit = unit_named(row.text("unit") or "days")

    def in_days(self, name: str, value: float) -> float:
        return schema.in_days(name, value, DAYS_IN[self.unit or "days"])

    def range(self) -> Bounds | None:
        """Read only if it is needed, because a registry may keep such columns in its own way."""
        low, high = self.number("min"), self.number("max")
        found = self.extremes or self.cell("range", lambda t: cells.parse_range(t, self.row.marks))
        if low is not None and high is not None:
            found = low, high
        return found and (self.in_days("min", found[0]), self.in_days("max", found[1]))

    def fault(self, column: str, message: str) -> None:
        self.problems.append(self.row.problem(column, message))

    def cell(self, column: str, parser: Callable[[str], Parsed]) -> Parsed | None:
        try:
            return self.row.parse(column, parser)
        except InputError as error:
            self.problems.extend(error.problems)
            return None

    def number(self, column: str, whole: bool = False) -> float | None:
        return self.cell(column, lambda text: cells.parse_number(text, self.row.marks, whole))

    def word(self, column: str, words: Mapping[str, str]) -> str:
        text = self.row.text(column)
        word = cells.word_of(text).removesuffix("distribution")
        if word not in words:
            message = Text(
                "{text} is not known. Write one of: {choices}.{hint}"
                if text
                else "is empty. Write one of: {choices}.{hint}",
                text=Quoted(text),
                choices=", ".join(dict.fromkeys(words.values())),
                hint=did_you_mean(word, words.values()),
            )
            self.fault(column, message)
        return words.get(word, "")

    def quantities(self) -> tuple[dict[str, float], dict[str, Bounds]]:
        reported: dict[str, float] = {}
        bounds: dict[str, Bounds] = {}
        marks = self.row.marks
        quartiles = self.cell("iqr", lambda text: cells.parse_range(text, marks))
        stems = (column.removesuffix("_lower").removesuffix("_upper") for column in self.row.cells)
        for name in dict.fromkeys(s for s in stems if s in schema.QUANTITIES or probability_of(s)):
            if name == "q3" or name.startswith("q0."):
                self.fault(name, "is ambiguous. Name quantiles in per cent: q25, q75, q2.5.")
            if self.unit not in (None, "days") and cells.says_days(self.row.text(name)):
                self.fault(name, f"is in days, but its row is in {self.unit}. Keep to one unit.")
            before = len(self.problems)
            pasted = self.cell(name, lambda text: cells.parse_estimate(text, marks))
            lower, upper = self.number(f"{name}_lower"), self.number(f"{name}_upper")
            if len(self.problems) > before:
                continue
            if pasted is None:
                self.fault(name, "is empty but has an interval. Give the estimate itself too.")
                continue
            reported[name], quartiles = pasted.value, pasted.quartiles or quartiles
            self.extremes = pasted.extremes or self.extremes
            if interval := self._interval(name, pasted, lower, upper):
                bounds[name] = interval
        for name, value in zip(("q25", "q75"), quartiles or (), strict=False):
            if reported.setdefault(name, value) != value:
                self.fault(
                    name, Text("differs from the IQR's {value:g}. Keep one of them.", value=value)
                )
        return (
            {name: self.in_days(name, value) for name, value in reported.items()},
            {n: (self.in_days(n, low), self.in_days(n, high)) for n, (low, high) in bounds.items()},
        )

    def _interval(
        self, name: str, pasted: cells.Pasted, lower: float | None, upper: float | None
    ) -> Bounds | None:
        if lower is None and upper is None:
            interval, column = pasted.interval, name
        elif lower is None or upper is None:
            empty = f"{name}_lower" if lower is None else f"{name}_upper"
            self.fault(empty, "is empty. Give both ends of the interval, or neither.")
            return None
        elif pasted.interval not in (None, (lower, upper)):
            self.fault(name, f"its interval differs from {name}_lower and {name}_upper. Keep one.")
            return None
        else:
            interval = lower, upper
            column = f"{name}_lower" if lower > pasted.value else f"{name}_upper"
        if interval and not interval[0] <= pasted.value <= interval[1]:
            message = Text(
                "the interval {lower:g} to {upper:g} must contain {value:g}. Correct it.",
                lower=interval[0],
                upper=interval[1],
                value=pasted.value,
            )
            self.fault(column, message)
            return None
        return interval


def read_estimate(row: Row) -> tuple[Estimate, list[Note]]:
    """The row's estimate and its warnings. References to other rows are left unresolved."""
    reading = _Reading(row)
    if not row.text("id"):
        reading.fault("id", "is empty. Give the row a short, unique name.")
    elif row.text("id").startswith("#"):
        reading.fault("id", "starts with #. To set a row aside, give a reason under exclude.")
    estimate = Estimate(
        id=row.text("id"),
        interval=reading.word("interval", schema.INTERVAL_WORDS),
        row=row,
        pathogen=schema.pathogen_name(row.text("pathogen")),
        study=row.text("study"),
        location=row.text("location"),
        default=bool(reading.cell("default", cells.parse_flag)),
        exclude="" if cells.is_no(row.text("exclude")) else row.text("exclude"),
        fails_rule="" if cells.is_no(row.text("fails_rule")) else row.text("fails_rule"),
    )
    essential = list(reading.problems)
    n = reading.number("n", whole=True)
    if n is not None and not 1 <= n <= 1e9:
        reading.fault(
            "n", Text("must be between 1 and a billion, not {n:g}. Correct or clear it.", n=n)
        )
    if estimate.default and estimate.interval in ("SI", "GT"):
        reading.fault("default", "only an incubation period (IP) can be a default. Clear it.")
    if not reading.unit:
        unit = Quoted(row.text("unit"))
        reading.fault("unit", Text("{unit} is not known. Write days, hours or weeks.", unit=unit))
    reported, bounds = reading.quantities()
    estimate = replace(estimate, n=int(n) if n else None, reported=reported, bounds=bounds)
    warnings: list[Note] = []
    if estimate.exclude:
        reading.problems = essential  # bad numbers may be the very reason for the exclusion
    elif any(map(row.text, ("derived_from", "derived_with", "mixture_of"))):
        _check_composite(reading, estimate)
    else:
        estimate, warnings = _solved(reading, estimate)
    if reading.problems:
        raise InputError(*reading.problems)
    return estimate, warnings


def _check_composite(reading: _Reading, estimate: Estimate) -> None:
    row = estimate.row
    column, wanted = ("mixture_of", "IP") if row.text("mixture_of") else ("derived_from", "SI")
    if estimate.interval not in (wanted, ""):
        reading.fault(column, f"only an {wanted} row can have this. Clear it or change interval.")
    for other in ("distribution", "shift"):
        if row.text(other) not in ("", "0"):
            reading.fault(other, f"must be empty in a row with {column}. Clear one of them.")
    for needed in ("derived_from", "derived_with"):
        if column == "derived_from" and not row.text(needed):
            reading.fault(needed, "is empty. A derived row needs a GT row's id and an IP row's id.")


def _solved(reading: _Reading, estimate: Estimate) -> tuple[Estimate, list[Note]]:
    row = estimate.row
    unreadable = any(problem.column not in ("id", "interval", "n") for problem in reading.problems)
    name = reading.word("distribution", schema.FAMILY_WORDS)
    shift = reading.in_days("shift", reading.number("shift") or 0.0)
    if abs(shift) > limits.DAYS:
        reading.fault("shift", f"is past the limit of {limits.DAYS:,} days. Correct it.")
    if "shifted" in row.text("distribution").casefold() and not row.text("shift"):
        reading.fault("shift", "is empty, but the distribution is shifted. Give the shift in days.")
    if not name or unreadable:
        return estimate, []
    family = REPORTED[name]
    try:
        distribution, notes = _solution(reading, estimate, family, shift)
    except InputError as error:
        reading.problems += [row.problem(p.column, p.message) for p in error.problems]
        return estimate, []
    for quantity, (lower, _) in estimate.bounds.items():
        least = least_value(family, quantity, shift)
        if lower < least or (lower == least and quantity not in ("mean", "sd")):
            message = Text("must be above {least:g}, not {lower:g}.", least=least, lower=lower)
            reading.fault(f"{quantity}_lower", message)
    warnings = [row.locate(each, each.column) for each in notes]
    if reading.unit != "days":
        unit = Term(str(reading.unit))
        converted = note("converted_to_days", "converted from {unit} to days.", unit=unit)
        warnings.append(row.locate(converted, "unit"))
    if estimate.interval in ("GT", "IP") and (shift < 0 or not family.positive):
        impossible = Text(
            "{negative_pct:.3g}% of this {interval} is negative, which is impossible.",
            negative_pct=100 * distribution.cdf(0.0),
            interval=Term(schema.INTERVAL_NAMES[estimate.interval]),
        )
        if distribution.moments[0] <= 0:
            reading.fault("mean", Text("{fault} Correct the row.", fault=impossible))
        used = note("partly_negative", "{fault} It is used as given.", fault=impossible)
        warnings.append(row.locate(used, "shift" if family.positive else "distribution"))
    return replace(estimate, solved=distribution), warnings


def _solution(
    reading: _Reading, estimate: Estimate, family: ReportedFamily, shift: float
) -> tuple[Distribution, list[Note]]:
    """A range is the weakest evidence of spread, so it is used only if there is no other."""
    centre = next((name for name in ("median", "mean") if name in estimate.reported), None)
    if not centre or estimate.reported.keys() - {"mean", "median"} or not (ends := reading.range()):
        return solve(family, estimate.reported, shift)
    if not estimate.n or estimate.n < 2:
        raise InputError(
            Problem("a range says little without the sample size. Give n.", column="n")
        )
    found = solve_range(family, (centre, estimate.reported[centre]), ends, estimate.n, shift)
    misfit = Text(
        " No {family} distribution with that {centre} comes near both ends.",
        family=Term(family.name),
        centre=Term(centre),
    )
    rough = note(
        "solved_from_range",
        "solved from its range, taking the ends as the expected extremes of {n} values. "
        "That gives an SD of {sd:.3g}, which is rough.{misfit}",
        n=estimate.n,
        sd=found.moments[1],
        misfit=Text("") if fits_range(found, ends, estimate.n) else misfit,
    )
    return found, [rough.at("", column=Term(centre))]


def inline_estimate(values: Mapping[str, str], origin: str) -> tuple[Estimate, list[Note]]:
    """An estimate from cells that come from flags or arguments, not from a file."""
    row = {}
    for heading, text in values.items():
        if not (column := schema.SCHEMA.standard(heading)):
            hint = did_you_mean(heading, schema.COLUMNS)
            raise InputError(Problem(f"{Quoted(heading)} is not a known quantity.{hint}", origin))
        if column in _ONLY_IN_FILES:
            raise InputError(Problem(f"{column} can be given only in a registry.", origin))
        row[column] = cells.tidy(text)
    return read_estimate(Row(origin, None, row))


def is_plain_inline(text: str) -> bool:
    """Whether the text spells out a distribution with only known names and numbers."""
    given = dict(split_inline(text) or {})
    family = cells.word_of(given.pop("distribution", ""))
    return family in schema.FAMILY_WORDS and all(
        schema.SCHEMA.standard(name) and re.fullmatch(r"[\d.,() +-]+", value)
        for name, value in given.items()
    )


def split_inline(text: str) -> dict[str, str] | None:
    """The cells of `gamma:mean=5.2,sd=2.8` or `gamma(mean=5.2, sd=2.8)`. None for other text."""
    found = re.fullmatch(r"\s*([A-Za-z -]+?)\s*(?:\((.*=.*)\)|[:, ](.*=.*))\s*", text)
    if not found:
        return None
    first, *parts = re.split(r"[,; ]*([A-Za-z][\w.]*) *=", found[2] or found[3])
    if first.strip():
        return None
    return {"distribution": found[1], **dict(zip(parts[::2], parts[1::2], strict=True))}
