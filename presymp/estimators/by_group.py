"""A simulation's rows under deconvolution. Its generation times are subtracted all the same."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from presymp.core.notes import Note, note, warning
from presymp.core.parallel import ordered_map
from presymp.core.text import Cited, Text, listed
from presymp.distributions.convolution import MEDIUM, presymptomatic_share
from presymp.distributions.ranges import range_around
from presymp.distributions.tabulated import mix
from presymp.distributions.timing import GENERATION_TIME_NOTE
from presymp.estimators.deconvolved import Deconvolved, deconvolve_group
from presymp.estimators.groups import Group, members_of
from presymp.estimators.inputs import group_bounds, inputs_by_row
from presymp.estimators.parameters import is_imputed
from presymp.estimators.sets import ParameterSets
from presymp.estimators.summary import Summary, statistics_of
from presymp.registry.selection import Selection


@dataclass(frozen=True)
class Deconvolution:
    """Of every group of one run."""

    found: dict[Group, Deconvolved]
    """For a group of generation times, only the bounds mean anything."""
    subtracted: dict[Group, float]
    notes: tuple[Note, ...]

    @classmethod
    def of(
        cls,
        groups: Sequence[Group],
        selection: Selection,
        sets: ParameterSets,
        jobs: int | None = None,
    ) -> "Deconvolution":
        """With no parameter sets, it keeps to the point values."""
        if not groups:
            return cls({}, {}, ())
        rows = members_of(groups)
        inputs = inputs_by_row(rows, selection, sets)
        shares = {
            row: 100 * presymptomatic_share(each.interval.table, each.period.table, MEDIUM).item()
            for row, each in inputs.items()
        }

        def one(group: Group) -> Deconvolved:
            members = [inputs[row] for row in group.members]
            if group.interval == "SI":
                return deconvolve_group(members, group.weights, sets.seed)
            table = mix([member.interval.table for member in members], group.weights)
            return Deconvolved(table, group_bounds("GT", members, group.weights))

        found = dict(zip(groups, ordered_map(one, groups, jobs), strict=True))
        subtracted = {g: float(g.weights @ [shares[row] for row in g.members]) for g in groups}
        notes = compatibility_notes({g.name: each for g, each in found.items()})
        if any(each.sets for each in found.values()):
            notes += exact_period_notes(selection.among(rows), sets)
        if any(group.interval == "GT" for group in groups):
            notes += (GENERATION_TIME_NOTE,)
        return cls(found, subtracted, notes)

    def summary(self, group: Group) -> Summary:
        """Of serial intervals. The interval is the range across parameter sets and shapes."""
        found = self.found[group]
        value = statistics_of(found.tost)[0]
        if not found.draws:
            return Summary(group, value)
        imputed = any(map(is_imputed, group.members))
        return Summary(group, value, *range_around(value, statistics_of(found.draws)), imputed)

    def marked(self, summary: Summary) -> Summary:
        """With its bounds and subtraction's share, if its group was deconvolved."""
        if (group := summary.group) not in self.found:
            return summary
        return replace(summary, bounds=self.found[group].bounds, subtracted=self.subtracted[group])


def exact_period_notes(selection: Selection, sets: ParameterSets) -> tuple[Note, ...]:
    exact = [period.citation for period in selection.periods if not sets.vary(period, impute=True)]
    if not exact:
        return ()
    return (
        note(
            "incubation_taken_as_exact",
            "Incubation period {ids} has no intervals or n, so it is taken as known exactly.",
            ids=listed(exact, 12),
        ),
    )


def compatibility_notes(found: dict[str, Deconvolved]) -> tuple[Note, ...]:
    """How many parameter sets have a serial interval that is wider than the incubation period."""
    short = {name: each for name, each in found.items() if each.compatible < each.sets}
    if not short:
        return ()
    if len({(each.compatible, each.sets) for each in found.values()}) > 1:
        names = sorted(short, key=lambda name: short[name].compatible)
        counts = (
            Text("{name} {count:,}", name=Cited(name), count=short[name].compatible)
            for name in names
        )
        return (
            note(
                "compatible_sets",
                "Compatible parameter sets, of {sets:,}: {counts}.",
                sets=short[names[0]].sets,
                counts=listed(counts, 50),
            ),
        )
    return (_compatibility_note(next(iter(short.values()))),)


def _compatibility_note(found: Deconvolved) -> Note:
    counts = {"compatible": found.compatible, "sets": found.sets}
    if not found.draws:
        return warning(
            "too_few_compatible_sets",
            "{compatible:,} of {sets:,} parameter sets are compatible: too few to use.",
            **counts,
        )
    if found.widened:
        return warning(
            "tost_spread_unresolved",
            "{compatible:,} of {sets:,} parameter sets are compatible. The inputs are too "
            "uncertain to show that TOST's SD is above zero, so it is taken as {sd:.2g} days. "
            "Quote the share only with its interval.",
            sd=found.tost.sd.item(),
            **counts,
        )
    return note(
        "compatible_sets",
        "{compatible:,} of {sets:,} parameter sets are compatible, with a serial interval that is "
        "wider than the incubation period.",
        **counts,
    )
