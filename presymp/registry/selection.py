"""Choose the pathogen, the estimates and the incubation period of one analysis."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from presymp.core import limits
from presymp.core.errors import InputError
from presymp.core.facts import Facts
from presymp.core.notes import Note, note, options_not_used, warning
from presymp.core.results import Exclusion
from presymp.core.text import Cited, Field, Listing, Option, Quoted, Text, listed
from presymp.options import defaults
from presymp.registry.estimate import Estimate, inline_estimate, split_inline
from presymp.registry.loading import as_registry, bundled_incubation_periods, library
from presymp.registry.names import is_a_clade_of, match_pathogen
from presymp.registry.registry import Registry
from presymp.registry.schema import pathogen_name
from presymp.registry.settings import RegistrySource
from presymp.tabular.table import did_you_mean


class NoIntervalError(InputError):
    """The pathogen has no serial interval or generation time to use."""


class NoPeriodError(InputError):
    """No incubation period can be chosen. `reason` says why, without the advice on options."""

    reason: str

    @classmethod
    def of(cls, reason: str, advice: str) -> "NoPeriodError":
        error = cls(f"{reason}, or {advice}.")
        error.reason = f"{reason}."
        return error


@dataclass(frozen=True, kw_only=True)
class PeriodFacts(Facts):
    """The incubation period that a result used."""

    incubation: Field
    """Its id, or the ids of several."""
    incubation_distribution: str

    @classmethod
    def of(cls, *periods: Estimate) -> "PeriodFacts":
        described = str(periods[0].distribution) if len(periods) == 1 else "each study's own"
        ids = Listing(period.citation for period in periods)
        return cls(incubation=ids, incubation_distribution=described)


@dataclass(frozen=True)
class Selection:
    pathogen: str
    estimates: tuple[Estimate, ...]
    """The serial intervals and generation times to use."""
    incubation: Estimate
    """For the rows that have none of their own. If all have one, it is the first's."""
    excluded: tuple[Estimate, ...] = ()
    notes: tuple[Note, ...] = ()
    own_periods: bool = False
    """Whether a row goes with the incubation period that it names."""

    def period_of(self, row: Estimate) -> Estimate:
        return row.incubation if self.own_periods and row.incubation else self.incubation

    @property
    def periods(self) -> list[Estimate]:
        """Each incubation period that is used, once."""
        return list(dict.fromkeys(map(self.period_of, self.estimates)))

    def among(self, rows: Iterable[Estimate]) -> "Selection":
        return replace(self, estimates=tuple(rows))

    def of_interval(self, interval: str) -> "Selection":
        return self.among(row for row in self.estimates if row.interval == interval)

    @property
    def left_out(self) -> dict[str, str]:
        return {
            row.id: Exclusion("excluded: {reason}", reason=Cited(row.exclude))
            for row in self.excluded
        }

    @property
    def period_facts(self) -> PeriodFacts:
        return PeriodFacts.of(*self.periods or [self.incubation])


def rule_cautions(rows: Iterable[Estimate]) -> list[Note]:
    return [
        warning("fails_rule", "Do not rely on {id}. {rule}.", id=row.citation, rule=row.rule)
        for row in rows
        if row.fails_rule
    ]


def with_library(source: RegistrySource, pathogen: str | None, *ids: str | None) -> Registry:
    """With what the library has for a pathogen or an id that the registry lacks.

    A user's own registry borrows only incubation periods, so its results are of its own rows.
    """
    registry = as_registry(source)
    wanted = {
        row.pathogen for id in ids if id and not registry.find(id) if (row := library().find(id))
    }
    if pathogen and not incubation_periods(registry, pathogen):
        wanted.add(match_pathogen(pathogen, [row.pathogen for row in library().estimates]) or "")
    rows = (
        [r for r in library().estimates if r.pathogen in wanted and not registry.find(r.id)]
        if wanted
        else []
    )
    if not rows:
        return registry
    if registry.is_default:
        return replace(registry, estimates=(*registry.estimates, *rows))
    return replace(
        registry, borrowed=(*registry.borrowed, *(r for r in rows if r.interval == "IP"))
    )


def select(
    source: RegistrySource = None,
    pathogen: str | None = None,
    incubation: str | None = None,
    only: Sequence[str] = (),
    any_rule: bool = False,
) -> Selection:
    """A row that fails a rule is used only if `only` names it, with `any_rule`, or if all do."""
    names = [only] if isinstance(only, str) else only
    registry = with_library(source, pathogen, incubation, *names)
    candidates = _candidates(registry, names)
    present = list(dict.fromkeys(row.pathogen for row in candidates))
    # A named incubation period says which pathogen is meant.
    hint = registry.find(incubation) if incubation else None
    chosen = _pathogen(pathogen or (hint.pathogen if hint else None), present)
    if names and len(present) > 1:
        raise InputError(f"`only` names rows for {listed(present)}. Keep to one pathogen.")
    used, excluded = _rows_of(chosen, candidates, any_rule or bool(names))

    own = [] if incubation else [row.incubation for row in used if row.incubation]
    period, notes = own[0] if own else None, list[Note]()
    if period is None or len(own) < len(used):
        period, notes = choose_incubation(registry, chosen, incubation, for_rows=True)
    notes += rule_cautions(dict.fromkeys([*used, *own]))
    if not pathogen and len(present) > 1:
        assumed = note(
            "pathogen_assumed",
            "Using the rows for {pathogen}. `pathogen` picks another: {others}.",
            pathogen=Cited(chosen),
            others=listed(Cited(name) for name in present if name != chosen),
        )
        notes.append(assumed)
    return Selection(chosen, used, period, excluded, tuple(dict.fromkeys(notes)), bool(own))


def _candidates(registry: Registry, names: Sequence[str]) -> list[Estimate]:
    """The serial intervals and generation times that are named, or else all of them."""
    rows = [row for row in registry.estimates if row.interval != "IP"]
    if names:
        named = [_named(registry, name, "`only`", ("SI", "GT")) for name in names]
        rows = [row for row in rows if row in named]
    if all(row.exclude for row in rows):
        raise NoIntervalError("The registry has no usable SI or GT row. Add one.")
    return rows


def _rows_of(
    pathogen: str, candidates: Sequence[Estimate], any_rule: bool
) -> tuple[tuple[Estimate, ...], tuple[Estimate, ...]]:
    """Those to use, and those that are excluded."""
    rows = [row for row in candidates if row.pathogen == pathogen]
    if not any_rule and any(not (row.exclude or row.fails_rule) for row in rows):
        rows = [
            replace(row, exclude=row.exclude or row.fails_rule) if row.fails_rule else row
            for row in rows
        ]
    used = tuple(row for row in rows if not row.exclude)
    if not used:
        raise NoIntervalError(
            f"Every SI and GT row for {pathogen} is excluded. Add one that is not."
        )
    limits.check_total("The number of estimates", len(used), limits.ESTIMATES_SIMULATED)
    return used, tuple(row for row in rows if row.exclude)


def _pathogen(wanted: str | None, present: list[str]) -> str:
    if wanted is None:
        if len(present) == 1:
            return present[0]
        if defaults.PATHOGEN in present:
            return defaults.PATHOGEN
        raise InputError(f"Choose a pathogen with `pathogen`: {listed(present)}.")
    if match := match_pathogen(wanted, present):
        return match
    if len(present) == 1 and is_a_clade_of(present[0], wanted):
        return present[0]
    others = listed(dict.fromkeys(row.pathogen for row in library().estimates))
    raise NoIntervalError(
        f"No SI or GT row is for {Quoted(wanted)}. There are: {listed(present)}. "
        f"Without `registry`, the library also has: {others}."
    )


def _named(registry: Registry, name: str, flag: str, intervals: tuple[str, ...]) -> Estimate:
    row = registry.find(name.strip())
    if row is None or row.interval not in intervals:
        ids = [r.id for r in (*registry.estimates, *registry.borrowed) if r.interval in intervals]
        raise InputError(
            f"{flag}: no {' or '.join(intervals)} row has the id {Quoted(name)}."
            f"{did_you_mean(name, ids)} There are: {listed(ids, 12)}."
        )
    if row.exclude:
        raise InputError(f"{flag}: {Quoted(name)} is excluded ({row.exclude}). Name another row.")
    return row


def only_incubation(
    source: RegistrySource, pathogen: str | None, wanted: str | None
) -> tuple[Estimate, list[Note]]:
    """Like `choose_incubation`, where that is all that the registry is for."""
    registry = as_registry(source)
    row, notes = choose_incubation(registry, pathogen, wanted)
    is_own = not registry.is_default and not registry.how_read
    if is_own and row.row.number is None:
        because = "`incubation` spells the period out"
        notes.append(options_not_used(Option("registry"), because=because))
    return row, notes


def choose_incubation(
    source: RegistrySource, pathogen: str | None, wanted: str | None, for_rows: bool = False
) -> tuple[Estimate, list[Note]]:
    """The incubation period that `wanted` names or spells out, or else the pathogen's default.

    `for_rows` says that it is for rows of the registry, which could name their own.
    """
    registry = as_registry(source)
    own = {row.pathogen for row in registry.estimates}
    assumed = pathogen or (own.pop() if len(own) == 1 else defaults.PATHOGEN)
    registry = with_library(registry, assumed, wanted)
    if not wanted:
        row = _default_incubation(registry, assumed, for_rows)
        notes = rule_cautions([row])
        if row in registry.borrowed and row.pathogen != defaults.PATHOGEN:
            borrowed = note(
                "incubation_from_library",
                "Using the library's incubation period {id}. Check that it suits.",
                id=row.citation,
            )
            notes.append(borrowed)
        return row, notes
    if not registry.find(wanted) and (cells := split_inline(wanted)):
        cells |= {"id": wanted, "interval": "IP", "pathogen": pathogen or ""}
        return inline_estimate(cells, Option("incubation"))
    row, notes = _named_incubation(registry, wanted, pathogen)
    return row, notes + rule_cautions([row])


def _named_incubation(
    registry: Registry, name: str, pathogen: str | None
) -> tuple[Estimate, list[Note]]:
    row = _named(registry, name, "`incubation`", ("IP",))
    if not pathogen or match_pathogen(pathogen, [row.pathogen]):
        return row, []
    message = Text(
        "`incubation`: {id} is for {pathogen}",
        id=Quoted(row.citation),
        pathogen=Cited(row.pathogen),
    )
    if is_a_clade_of(row.pathogen, pathogen):
        of_clade = warning(
            "incubation_of_a_clade",
            "{mismatch}. Check that the intervals are of that clade too.",
            mismatch=message,
        )
        return row, [of_clade]
    raise InputError(
        f"{message}, not {pathogen}. Name another, or spell one out, as in "
        "lognormal:meanlog=1.6,sdlog=0.5."
    )


def _default_incubation(registry: Registry, pathogen: str, for_rows: bool) -> Estimate:
    """The one that is marked, or the only one."""
    choices = incubation_periods(registry, pathogen)
    if not choices:
        raise NoPeriodError.of(
            f"There is no incubation period for {pathogen}. Add an IP row for it",
            "spell one out, as in `incubation='gamma:mean=8,sd=4'`",
        )
    marked = [row for row in choices if row.default]
    if not marked and pathogen_name(pathogen) == defaults.PATHOGEN:
        # A row that replaces the bundled default, under the same id, is the default in its turn.
        usual = {row.id for row in bundled_incubation_periods() if row.default}
        marked = [row for row in choices if row.id.casefold() in usual]
    if marked:
        return marked[0]
    choices = [row for row in choices if not row.fails_rule] or choices
    if len(choices) == 1:
        return choices[0]
    reason = f"{pathogen} has several incubation periods and no default. Mark one under default"
    if for_rows:
        reason += ", or name each row's own under incubation_id"
    raise NoPeriodError.of(reason, f"pick one with `incubation`: {listed(r.id for r in choices)}")


def incubation_periods(registry: Registry, pathogen: str) -> list[Estimate]:
    """A pathogen's usable IP rows, the registry's own first."""
    rows = [r for r in (*registry.estimates, *registry.borrowed) if r.interval == "IP"]
    name = match_pathogen(pathogen, [row.pathogen for row in rows])
    return [row for row in rows if row.pathogen == name and not row.exclude]
