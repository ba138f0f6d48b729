"""The timing of a registry's estimate, of a group of them, or of their meta-analysis."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from presymp.core.errors import InputError
from presymp.core.notes import Note, note
from presymp.core.parallel import ordered_map
from presymp.core.text import Cited, Field, Quoted, Term, Text, listed
from presymp.distributions.continuous import Distribution, mixture_of
from presymp.distributions.convolution import COARSE, tabulate, tost
from presymp.distributions.families import Indices
from presymp.distributions.tabulated import Tabulated, mix, stack
from presymp.distributions.timing import Timing
from presymp.estimators.by_group import Deconvolution
from presymp.estimators.conflicts import cautions
from presymp.estimators.deconvolved import Deconvolved, timing_by_deconvolution
from presymp.estimators.groups import Group, make_groups, owners_of_sets
from presymp.estimators.pairing import select
from presymp.estimators.parameters import why_no_sets
from presymp.estimators.periods import basis_of, periods_of_sets
from presymp.estimators.sets import ParameterSets
from presymp.estimators.subtraction import timing_by_subtraction
from presymp.options import defaults
from presymp.registry.estimate import Estimate
from presymp.registry.registry import Registry
from presymp.registry.selection import Selection
from presymp.sources.settings import SourceSettings
from presymp.sources.source import Source, SourceFacts, SourceName
from presymp.synthesis.best import BestEstimate, with_serial_intervals
from presymp.tabular.cells import key_of


@dataclass(frozen=True)
class Published:
    origin: SourceName
    group: Group
    selection: Selection
    """The selection, narrowed to the group's members."""
    options: SourceSettings
    is_best: bool = False
    """If so, `group` pools every serial interval. Casey's figure and `export` use that mixture."""

    @classmethod
    def named(cls, origin: SourceName, registry: Registry, options: SourceSettings) -> "Published":
        if options.model:
            raise InputError("`model` picks a model of a fit. Leave it out, or give a fit.")
        name, chosen = origin.text, partial(select, registry, options.pathogen, options.incubation)
        if (row := registry.find(name)) and not origin.is_default:
            if row.interval == "IP":
                raise InputError(
                    f"{row.id} is an incubation period, which has no TOST. It is enough for "
                    "quarantine, and for export with `interval='IP'`."
                )
            selection = chosen([name])
            return cls(origin, make_groups(selection.estimates)[0], selection, options)
        if name == defaults.BEST:
            return cls._of_best(origin, chosen(), options)
        if ":" not in name:
            raise InputError(
                f"`source`: {Quoted(name)} is not a row's id, best, a group like pooled:SI, "
                "or a saved fit."
            )
        selection = chosen()
        try:
            group = _group_named(name, selection, options.weights)
        except InputError:
            if not any(row.fails_rule for row in selection.excluded):
                raise
            # A study or a place may have only rows that fail a rule.
            group = _group_named(name, chosen(any_rule=True), options.weights)
            selection = chosen([row.id for row in group.members])
        return cls(origin, group, selection.among(group.members), options)

    @classmethod
    def _of_best(
        cls, origin: SourceName, selection: Selection, options: SourceSettings
    ) -> "Published":
        if options.estimator == "subtract":
            raise InputError(
                "The best estimate is by deconvolution. For Casey's method, give "
                "`source='pooled:SI'`."
            )
        serial = with_serial_intervals(selection)
        group = make_groups(serial.estimates)[-1]
        return cls(origin, group, serial, options.preferring_best(), is_best=True)

    @property
    def name(self) -> str:
        return self.origin.text

    def interval(self) -> Tabulated:
        """The serial interval or generation time as it was published, which needs no timing."""
        tables = [row.distribution for row in self.group.members]
        return mix(list(ordered_map(tabulate, tables, self.options.jobs)), self.group.weights)

    def interval_draws(self) -> Tabulated | None:
        """The same in each parameter set. None if there is nothing to draw from."""
        if not self._is_uncertain:
            return None
        sets = ParameterSets(self.options.seed, defaults.PARAMETER_DRAWS)
        tables = (self._sets_of(row, places, sets) for row, places in self._allotted(sets))
        return stack([table.with_knots(COARSE.nodes) for table in tables])  # a derived row's differ

    def facts(self) -> SourceFacts:
        meaning = "parameter uncertainty"
        if len(self.group.members) > 1:
            meaning += " and the differences between estimates"
        return SourceFacts(
            pathogen=self.selection.pathogen,
            period=self.selection.period_facts,
            source=self.name,
            seed=self.options.seed,
            estimator=self.options.chosen_estimator,
            uncertainty=meaning if self._is_uncertain else None,
        )

    @property
    def label(self) -> Field:
        kind, name = self.group.kind, self.group.name
        if self.is_best:
            return Term(defaults.BEST)
        if kind == "estimate":
            return self.group.members[0].citation
        return Text(
            "{kind}:{name}", kind=Term(kind), name=(Term if kind == "pooled" else Cited)(name)
        )

    def notes(self) -> tuple[Note, ...]:
        notes = self.selection.notes + cautions(self.selection, self.options.chosen_estimator)
        if self.is_best:
            notes += self.options.not_used("weights", because="a meta-analysis has its own")
        elif len(self.group.members) == 1:
            notes += self.options.not_used(
                "weights", because=Text("{source} is one estimate", source=self.label)
            )
        return notes

    def source(self, with_draws: bool = True) -> Source:
        """Compute the timing. Subtraction can skip the draws, but deconvolution needs them."""
        sets = ParameterSets(self.options.seed, defaults.PARAMETER_DRAWS)
        source = Source(
            timing=self._subtracted(sets),
            facts=self.facts(),
            label=self.label,
            notes=self.notes(),
            left_out=self._left_out,
            used=self.group.members,
            origin=self.origin,
            options=self.options,
        )
        if self.is_best:
            return self._best(source, sets)
        if self.options.chosen_estimator == "deconvolve":
            source = self._deconvolved(source, sets)
        notes, of_draws = source.notes, ("seed", "impute_intervals")
        if not self._is_uncertain:
            because = Text("{source} has nothing to draw from", source=self.label)
            notes += self.options.not_used(*of_draws, because=because, code="nothing_to_draw")
        elif source.timing.estimator == "subtract" and with_draws:
            source = replace(source, timing=self._with_draws(source.timing, sets))
        elif source.timing.estimator == "subtract":
            for name in of_draws:  # one warning each, because the best estimate may use the seed
                notes += self.options.not_used(name, because="this result has no intervals")
        return replace(source, timing=source.timing.warned(notes), notes=notes)

    def _deconvolved(self, subtracted: Source, sets: ParameterSets) -> Source:
        """A generation time stays subtracted, and only gains bounds."""
        deconvolution = Deconvolution.of([self.group], self.selection, sets)
        found = deconvolution.found[self.group]
        if self.group.interval == "GT":
            return replace(subtracted, bounds=found.bounds)
        meaning = f"the shape of TOST, {subtracted.facts.uncertainty}"
        source = _with_tost(subtracted, found, meaning, self._periods_of_sets(sets, impute=True))
        return replace(source, notes=source.notes + deconvolution.notes)

    def _best(self, subtracted: Source, sets: ParameterSets) -> Source:
        best = BestEstimate.of(self.selection, sets)
        meaning = "the shape of TOST and the errors of the studies"
        period, *others = best.selection.periods
        # With several incubation periods, no single parameter set belongs to a draw of TOST.
        periods = () if others else periods_of_sets([period], np.ones(1), sets, impute=True)
        source = _with_tost(subtracted, best.deconvolved, meaning, periods)
        basis = basis_of(*best.periods, sets)
        notes = source.notes + best.notes
        if rows := [row.citation for row in self.selection.estimates if row.id in best.left_out]:
            only_casey = note(
                "only_in_caseys_method",
                "The best estimate leaves out {ids}, though Casey's method does not. presymp check "
                "says why.",
                ids=listed(rows, 3),
            )
            notes += (only_casey,)
        if not best.deconvolved.sets:
            notes += self.options.not_used(
                "seed", because="there is nothing to draw from", code="nothing_to_draw"
            )
        new = best.prediction
        return replace(
            source,
            timing=replace(source.timing, incubation=best.incubation, basis=basis).warned(notes),
            facts=replace(
                source.facts,
                period=best.selection.period_facts,
                studies=best.studies,
                new_setting_pct=[new.lower, new.upper],
            ),
            notes=notes,
            used=best.selection.estimates,
        )

    @property
    def _left_out(self) -> dict[str, str]:
        """The excluded rows that a pooled group would otherwise have held."""
        if self.group.kind != "pooled":
            return {}
        rows = tuple(row for row in self.selection.excluded if row.interval == self.group.interval)
        return replace(self.selection, excluded=rows).left_out

    @property
    def _impute(self) -> bool:
        return self.options.impute_intervals or self.options.chosen_estimator == "deconvolve"

    @property
    def _is_uncertain(self) -> bool:
        members = self.group.members
        return len(members) > 1 or not why_no_sets(members[0], self._impute)

    def _subtracted(self, sets: ParameterSets) -> Timing:
        """The mixture of the members' timings, at their point values."""

        rows, weights = self.group.members, self.group.weights
        periods = tuple(map(self.selection.period_of, rows))
        mixture = _mixture_by_subtraction(rows, periods, tuple(weights), self.options.jobs)
        return replace(mixture, name=self.name, basis=basis_of(periods, weights, sets))

    def _with_draws(self, timing: Timing, sets: ParameterSets) -> Timing:
        """Add draws. The parameter sets are allotted to members by weight, as in Simulation A."""
        tables = {period: sets.of_incubation(period) for period in self.selection.periods}

        def of_member(member: tuple[Estimate, Indices]) -> tuple[Tabulated, Tabulated]:
            row, own = member
            intervals, periods = (
                self._sets_of(row, own, sets),
                tables[self.selection.period_of(row)],
            )
            return intervals, tost(intervals, periods[own % len(periods)], COARSE)

        draws = ordered_map(of_member, self._allotted(sets), self.options.jobs)
        intervals, tosts = zip(*draws, strict=True)
        return replace(
            timing,
            tost_draws=stack(tosts),
            incubation_draws=self._periods_of_sets(sets, impute=False),
            generation_draws=stack(intervals) if self.group.interval == "GT" else None,
        )

    def _allotted(self, sets: ParameterSets) -> list[tuple[Estimate, Indices]]:
        """Each member that has any parameter sets, with their places."""
        owners = owners_of_sets(self.group.weights, sets.count)
        return [(self.group.members[at], np.flatnonzero(owners == at)) for at in np.unique(owners)]

    def _sets_of(self, row: Estimate, places: Indices, sets: ParameterSets) -> Tabulated:
        table = sets.table(row, sets.vary(row, self._impute))
        # A table with one set, from point values, stands for all of them.
        return table[places % len(table)]

    def _periods_of_sets(self, sets: ParameterSets, impute: bool) -> tuple[Distribution, ...]:
        """The incubation period that is paired with each of the group's parameter sets."""
        periods = [self.selection.period_of(row) for row in self.group.members]
        return periods_of_sets(periods, self.group.weights, sets, impute)


@lru_cache(maxsize=1)
def _mixture_by_subtraction(
    rows: tuple[Estimate, ...],
    periods: tuple[Estimate, ...],
    shares: tuple[float, ...],
    jobs: int | None,
) -> Timing:
    """Cached, because the best estimate that comes with a source starts from the same mixture."""

    def of_row(pair: tuple[Estimate, Estimate]) -> Timing:
        row, period = pair
        return timing_by_subtraction(row.id, row.interval, row.distribution, period.simple)

    members = list(ordered_map(of_row, list(zip(rows, periods, strict=True)), jobs))
    weights = np.array(shares)

    def mixed(tables: Iterable[Tabulated | None]) -> Tabulated | None:
        known = [table for table in tables if table]
        return mix(known, weights) if known else None

    return replace(
        members[0],
        incubation=mixture_of([period.simple for period in periods], weights),
        tost=mix([member.tost for member in members], weights),
        serial_interval=mixed(member.serial_interval for member in members),
        own_generation_time=mixed(member.own_generation_time for member in members),
    )


def _with_tost(
    subtracted: Source, found: Deconvolved, meaning: str, periods: Sequence[Distribution]
) -> Source:
    """The source with the deconvolved TOST in place of the subtracted one.

    `meaning` says what the intervals cover. `periods` has each parameter set's incubation period.
    """
    return replace(
        subtracted,
        timing=timing_by_deconvolution(subtracted.timing, found, periods),
        facts=replace(
            subtracted.facts.with_subtraction(subtracted.timing),
            uncertainty=meaning if found.draws else None,
        ),
        bounds=found.bounds,
    )


def _group_named(name: str, selection: Selection, weights: str) -> Group:
    """Find a group by name. The ending :SI or :GT is optional if only one group matches."""
    named = {}
    for group in make_groups(selection.estimates, ("estimate", "study", "location"), weights):
        if group.kind == "pooled":
            named[f"pooled:{group.name}"] = group
        elif group.kind != "estimate":
            named[f"{group.kind}:{group.name}:{group.interval}"] = group
    matches = [
        full for full in named if key_of(name) in (key_of(full), key_of(full.rpartition(":")[0]))
    ]
    if len(matches) != 1:
        alike = [full for full in named if full.partition(":")[0] == key_of(name).partition(":")[0]]
        raise InputError(
            f"`source`: {Quoted(name)} is not one group. Choose from: "
            f"{listed(matches or alike or named)}."
        )
    return named[matches[0]]
