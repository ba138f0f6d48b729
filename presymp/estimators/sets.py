"""The parameter sets of one run, each row's drawn and tabulated once."""

from presymp.distributions.continuous import Derived, Distribution, Interval
from presymp.distributions.convolution import COARSE, presymptomatic_share, tabulate, tost
from presymp.distributions.families import Array
from presymp.distributions.tabulated import Tabulated
from presymp.estimators.parameters import draw_sets, why_no_sets
from presymp.registry.estimate import Estimate

_MOST_SETS_KEPT = 100_000
"""As tables, which take about 40 MB."""


class ParameterSets:
    """Set i of every estimate meets set i of the incubation period. A count of 0 asks for none."""

    def __init__(self, seed: int = 0, count: int = 0) -> None:
        self.seed, self.count = seed, count
        self._sets: dict[Estimate, Distribution] = {}
        self._tables: dict[tuple[Estimate, bool], Tabulated] = {}
        self._points: dict[Estimate, Tabulated] = {}

    def of(self, row: Estimate) -> Interval:
        """A batch of distributions. A derived row takes the very sets of its generation time."""
        if isinstance(row.distribution, Derived):
            assert row.parent
            return Derived(self.drawn(row.parent), row.distribution.incubation)
        return self.drawn(row)

    def drawn(self, row: Estimate) -> Distribution:
        """The same, of a row that is not derived."""
        if row not in self._sets:
            self._sets[row] = draw_sets(row, self.seed, self.count)
        return self._sets[row]

    def vary(self, row: Estimate, impute: bool = False) -> bool:
        """Whether the row has any sets: from its intervals or, if `impute`, from its n."""
        return self.count > 0 and not why_no_sets(row, impute)

    def point(self, row: Estimate) -> Tabulated:
        """The row at its point values, on the fine grid."""
        if row not in self._points:
            self._points[row] = tabulate(row.distribution)
        return self._points[row]

    def table(self, row: Estimate, varied: bool = True) -> Tabulated:
        """Each set on the coarse grid. Unless `varied`, the point values stand for them all."""
        if (row, varied) in self._tables:
            return self._tables[row, varied]
        table = tabulate(self.of(row) if varied else row.distribution, COARSE)
        if len(self._tables) * self.count < _MOST_SETS_KEPT:
            self._tables[row, varied] = table
        return table

    def of_incubation(self, incubation: Estimate) -> Tabulated:
        """Under subtraction, an incubation period with no intervals stays at its point values."""
        return self.table(incubation, self.vary(incubation))

    def tosts(self, row: Estimate, incubation: Estimate, correlation: float = 0.0) -> Tabulated:
        """By subtraction, in each set."""
        return tost(self.table(row), self.of_incubation(incubation), COARSE, correlation)

    def shares(
        self,
        row: Estimate,
        incubation: Estimate,
        vary_row: bool = True,
        vary_incubation: bool = True,
    ) -> Array:
        """P(TOST < 0) by subtraction, in each set. It is much less work than the whole TOST."""
        period = self.table(incubation, vary_incubation and self.vary(incubation))
        return presymptomatic_share(self.table(row, vary_row), period, COARSE)
