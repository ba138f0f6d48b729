"""The timing of a registry's estimate, or of a group of them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from presymp import defaults
from presymp.decisions.settings import SourceSettings
from presymp.decisions.source import Source, by_subtraction
from presymp.distributions.convolution import COARSE, tabulate, tost
from presymp.distributions.tabulated import Tabulated, mix, stack
from presymp.distributions.timing import Timing
from presymp.errors import InputError, listed, quoted
from presymp.estimators.by_group import Deconvolution
from presymp.estimators.conflicts import cautions
from presymp.estimators.deconvolved import timing_by_deconvolution
from presymp.estimators.groups import Group, make_groups, owners_of_sets
from presymp.estimators.parameters import why_no_sets
from presymp.estimators.sets import ParameterSets
from presymp.estimators.subtraction import timing_by_subtraction
from presymp.parallel import ordered_map
from presymp.registry.estimate import Estimate
from presymp.registry.registry import Registry
from presymp.registry.selection import Selection, select
from presymp.tabular.cells import key_of


@dataclass(frozen=True)
class Published:
    name: str
    group: Group
    selection: Selection
    options: SourceSettings

    @classmethod
    def named(cls, name: str, registry: Registry, options: SourceSettings) -> "Published":
        if options.model:
            raise InputError("`model` picks a model of a fit. Leave it out, or give a fit.")
        if registry.find(name):
            selection = select(registry, options.pathogen, options.incubation, [name])
            return cls(name, make_groups(selection.estimates)[0], selection, options)
        if ":" not in name:
            raise InputError(
                f"`source`: {quoted(name)} is not a row's id, a group like pooled:SI, "
                "or a saved fit."
            )
        selection = select(registry, options.pathogen, options.incubation)
        return cls(name, _group_named(name, selection, options.weights), selection, options)

    def interval(self) -> Tabulated:
        """The serial interval or generation time as it was published, which needs no timing."""
        tables = [row.distribution for row in self.group.members]
        return mix(list(ordered_map(tabulate, tables, self.options.jobs)), self.group.weights)

    def settings(self) -> dict[str, Any]:
        meaning = "parameter uncertainty"
        if len(self.group.members) > 1:
            meaning += " and the differences between estimates"
        return self.selection.settings | {
            "source": self.name,
            "seed": self.options.seed,
            "estimator": self.options.estimator or "subtract",
            "uncertainty": meaning if self._is_uncertain else None,
        }

    def notes(self) -> tuple[str, ...]:
        notes = self.selection.notes + cautions(self.group.members, self.selection.incubation)
        if len(self.group.members) == 1:
            notes += self.options.not_used("weights", because=f"{self.name} is one estimate")
        return notes

    def source(self, with_draws: bool = True) -> Source:
        """Without draws, subtraction is quicker. Deconvolution needs them for its estimate."""
        sets = ParameterSets(self.options.seed, defaults.PARAMETER_DRAWS)
        source = Source(
            timing=self._subtracted(),
            settings=self.settings(),
            notes=self.notes(),
            origin=self.name,
            options=self.options,
        )
        if self.options.estimator == "deconvolve":
            source = self._deconvolved(source, sets)
        because = ""
        if not self._is_uncertain:
            because = f"{self.name} has nothing to draw from"
        elif source.timing.estimator == "subtract" and with_draws:
            source = replace(source, timing=self._with_draws(source.timing, sets))
        elif source.timing.estimator == "subtract":
            because = "this result has no intervals"
        notes = source.notes
        if because:
            notes += self.options.not_used("seed", "impute_intervals", because=because)
        return replace(source, timing=source.timing.warned(notes), notes=notes)

    def _deconvolved(self, subtracted: Source, sets: ParameterSets) -> Source:
        """A generation time stays subtracted, and only gains bounds."""
        period = self.selection.incubation
        deconvolution = Deconvolution.of([self.group], period, sets)
        found = deconvolution.found[self.group]
        if self.group.interval == "GT":
            return replace(subtracted, bounds=found.bounds)
        meaning = (
            f"the shape of TOST, {subtracted.settings['uncertainty']}" if found.draws else None
        )
        periods = sets.drawn(period) if sets.vary(period, impute=True) else None
        return replace(
            subtracted,
            timing=timing_by_deconvolution(subtracted.timing, found, periods),
            settings={**subtracted.settings, "uncertainty": meaning}
            | by_subtraction(subtracted.timing),
            notes=subtracted.notes + deconvolution.notes,
            bounds=found.bounds,
        )

    @property
    def _impute(self) -> bool:
        return self.options.impute_intervals or self.options.estimator == "deconvolve"

    @property
    def _is_uncertain(self) -> bool:
        members = self.group.members
        return len(members) > 1 or not why_no_sets(members[0], self._impute)

    def _subtracted(self) -> Timing:
        """The mixture of the members' timings, at their point values."""
        period = self.selection.incubation.simple

        def of_row(row: Estimate) -> Timing:
            return timing_by_subtraction(self.name, row.interval, row.distribution, period)

        members = list(ordered_map(of_row, self.group.members, self.options.jobs))

        def mixed(tables: Iterable[Tabulated | None]) -> Tabulated | None:
            known = [table for table in tables if table]
            return mix(known, self.group.weights) if known else None

        return replace(
            members[0],
            tost=mix([member.tost for member in members], self.group.weights),
            serial_interval=mixed(member.serial_interval for member in members),
            own_generation_time=mixed(member.own_generation_time for member in members),
        )

    def _with_draws(self, timing: Timing, sets: ParameterSets) -> Timing:
        """A group's sets are shared among its members by weight, as Simulation A stacks them."""
        period = self.selection.incubation
        periods, owners = sets.of_incubation(period), owners_of_sets(self.group.weights, sets.count)

        def of_member(index: int) -> Tabulated:
            row, own = self.group.members[index], np.flatnonzero(owners == index)
            table = sets.table(row, sets.vary(row, self._impute))
            # A table with one set, from point values, stands for all of them.
            return tost(table[own % len(table)], periods[own % len(periods)], COARSE)

        draws = ordered_map(of_member, np.unique(owners).tolist(), self.options.jobs)
        return replace(
            timing,
            tost_draws=stack(list(draws)),
            incubation_draws=sets.drawn(period).each() if sets.vary(period) else (),
        )


def _group_named(name: str, selection: Selection, weights: str) -> Group:
    """The interval may be left off a name, if that leaves no doubt."""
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
            f"`source`: {quoted(name)} is not one group. Choose from: "
            f"{listed(matches or alike or named)}."
        )
    return named[matches[0]]
