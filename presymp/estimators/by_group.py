"""A simulation's rows under deconvolution. Its generation times are subtracted all the same."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from presymp.distributions.convolution import MEDIUM, presymptomatic_share
from presymp.distributions.deconvolution import share_bounds
from presymp.distributions.ranges import range_around
from presymp.distributions.tabulated import mix
from presymp.distributions.timing import GENERATION_TIME
from presymp.errors import Caution, listed
from presymp.estimators.deconvolved import Deconvolved, Uncertain, deconvolve_group
from presymp.estimators.groups import Group, members_of
from presymp.estimators.parameters import is_imputed
from presymp.estimators.sets import ParameterSets
from presymp.estimators.summary import Summary, statistics_of
from presymp.parallel import ordered_map
from presymp.registry.estimate import Estimate


@dataclass(frozen=True)
class Deconvolution:
    """Of every group of one run."""

    found: dict[Group, Deconvolved]
    """For a group of generation times, only the bounds mean anything."""
    subtracted: dict[Group, float]
    notes: tuple[str, ...]

    @classmethod
    def of(
        cls,
        groups: Sequence[Group],
        incubation: Estimate,
        sets: ParameterSets,
        jobs: int | None = None,
    ) -> "Deconvolution":
        """With no parameter sets, it keeps to the point values."""
        if not groups:
            return cls({}, {}, ())
        rows = members_of(groups)
        period = Uncertain.of_row(incubation, sets)
        inputs = {row: Uncertain.of_row(row, sets) for row in rows}
        shares = {
            row: 100 * presymptomatic_share(each.table, period.table, MEDIUM).item()
            for row, each in inputs.items()
        }

        def one(group: Group) -> Deconvolved:
            members = [inputs[row] for row in group.members]
            if group.interval == "SI":
                return deconvolve_group(members, group.weights, period, sets.seed)
            table = mix([member.table for member in members], group.weights)
            return Deconvolved(table, share_bounds("GT", table, period.table))

        found = dict(zip(groups, ordered_map(one, groups, jobs), strict=True))
        subtracted = {g: float(g.weights @ [shares[row] for row in g.members]) for g in groups}
        notes = compatibility_notes({g.name: each for g, each in found.items()})
        if not sets.vary(incubation, impute=True) and any(d.sets for d in found.values()):
            notes += (f"Incubation period {incubation.id} has no intervals or n: taken as exact.",)
        if any(group.interval == "GT" for group in groups):
            notes += (GENERATION_TIME,)
        return cls(found, subtracted, notes)

    def summary(self, group: Group) -> Summary:
        """Of serial intervals. The interval is the range across compatible sets and shapes."""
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


def compatibility_notes(found: dict[str, Deconvolved]) -> tuple[str, ...]:
    short = {name: each for name, each in found.items() if each.compatible < each.sets}
    if not short:
        return ()
    if len({(each.compatible, each.sets) for each in found.values()}) == 1:
        each = next(iter(short.values()))
        said = f"{each.compatible:,} of {each.sets:,} parameter sets are compatible"
        return (f"{said}, and are used." if each.draws else Caution(f"{said}: too few to use."),)
    names = sorted(short, key=lambda name: short[name].compatible)
    counts = listed((f"{name} {short[name].compatible:,}" for name in names), 50)
    return (f"Only compatible parameter sets are used. Of {short[names[0]].sets:,}: {counts}.",)
