"""Simulation B by real draws: the tables for the compiled loop, and the run over repeats."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import special

from presymp.core.parallel import Progress, ordered_map
from presymp.core.seeds import stream
from presymp.distributions.continuous import Derived, Distribution, Simple
from presymp.distributions.convolution import COARSE, FINE, tabulate, tost
from presymp.distributions.families import NORMAL, Array
from presymp.distributions.tabulated import Tabulated
from presymp.estimators.groups import Group, members_of
from presymp.estimators.sets import ParameterSets
from presymp.estimators.subtraction import exact_tosts
from presymp.estimators.summary import PROBABILITIES, STATISTICS
from presymp.registry.selection import Selection
from presymp.simulation import kernel
from presymp.simulation.kernel import Plan

_DRAWS_IN_A_TASK = 150_000_000
_CELLS_IN_A_TASK = 5_000
_STANDARD_NORMAL = Distribution(NORMAL, (0.0, 1.0))


def inverse_cdf_table(distribution: Simple | Tabulated) -> Array:
    """The intercept and slope of each cell: the lower tail outside in, then the upper tail."""
    doubling, step = np.divmod(np.arange(kernel.CELLS_IN_A_TAIL + 1), 1 << kernel.CELL_BITS)
    edges = 2.0**doubling * (1 + step / (1 << kernel.CELL_BITS))
    scores = special.ndtri(edges / 2.0**64)
    tails = []
    for sign in (1, -1):
        days = np.ravel(distribution.at_score(sign * scores))
        slopes = np.diff(days) / np.diff(sign * edges)
        tails.append(np.column_stack([days[:-1] - slopes * sign * edges[:-1], slopes]))
    return np.concatenate(tails)


def _packed(distributions: Iterable[Simple | Tabulated]) -> NDArray[np.uint64]:
    tables = np.array(list(map(inverse_cdf_table, distributions)), np.float32)
    return tables.view(np.uint64).reshape(len(tables), -1)


def _keys(seed: int, names: Iterable[Sequence[str]]) -> NDArray[np.uint64]:
    return np.array([stream(seed, "b", *each).integers(2**64, dtype=np.uint64) for each in names])


def _grids(tosts: Iterable[Tabulated]) -> NDArray[np.void]:
    quartiles = np.concatenate([each.quantile([0.25, 0.5, 0.75]) for each in tosts])
    grids = [(middle, 8 / max(upper - lower, 1e-9)) for lower, middle, upper in quartiles]
    return np.array(grids, kernel.GRID)


def _less_nothing(tosts: Iterable[Tabulated]) -> NDArray[np.uint64]:
    """Their tables, and last one of zeros to subtract."""
    return np.pad(_packed(tosts), ((0, 1), (0, 0)))


def _members(groups: Sequence[Group]) -> tuple[NDArray[np.int64], Array, NDArray[np.int64]]:
    """A plan's members, weights and starts."""
    place = {row: index for index, row in enumerate(members_of(groups))}
    return (
        np.array([place[row] for group in groups for row in group.members]),
        np.concatenate([group.weights for group in groups]),
        np.cumsum([0, *(len(group.members) for group in groups)]),
    )


def subtraction(
    groups: Sequence[Group],
    selection: Selection,
    seed: int,
    correlation: float,
    jobs: int | None = None,
) -> Plan | None:
    """Each estimate less one shared sample of the incubation period."""
    if not groups:
        return None
    estimates = members_of(groups)
    selection = selection.among(estimates)
    if len(selection.periods) > 1:
        # No sample is shared, so each estimate is drawn from its own difference.
        tosts = exact_tosts(selection, ParameterSets(), correlation, jobs)
        names = [*([row.id] for row in estimates), []]
        return Plan(_less_nothing(tosts), _keys(seed, names), _grids(tosts), *_members(groups))
    rows = [*estimates, *selection.periods]
    # A derived serial interval is one draw from its convolution, in place of three.
    tables = list(ordered_map(tabulate, [row.distribution for row in rows], jobs))
    drawn = [
        table if isinstance(row.distribution, Derived) else row.distribution
        for row, table in zip(rows, tables, strict=True)
    ]
    plan = Plan(
        _packed([_STANDARD_NORMAL] * len(rows) if correlation else drawn),
        _keys(seed, ([row.id] for row in rows)),
        _grids(tost(table, tables[-1], COARSE, correlation) for table in tables[:-1]),
        *_members(groups),
    )
    if not correlation:
        return plan
    by_score = np.concatenate([table.at_score(FINE.nodes) for table in tables])
    return plan._replace(
        correlation=float(correlation), by_score=by_score, largest_score=FINE.nodes[-1]
    )


def of_tosts(tosts: Mapping[Group, Tabulated], seed: int) -> Plan | None:
    """Each group drawn from its own TOST, with nothing to subtract."""
    if not tosts:
        return None
    tables, each = _less_nothing(tosts.values()), np.arange(len(tosts) + 1)
    keys = _keys(seed, [*(group.key for group in tosts), ()])
    return Plan(tables, keys, _grids(tosts.values()), each[:-1], np.ones(len(tosts)), each)


def sample_repeats(
    plan: Plan,
    samples: int,
    repeats: int,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Iterator[Array]:
    """Blocks of shape (some repeats, groups, 8), in order."""
    draws = samples * len(plan.grids)
    step = max(1, min(_DRAWS_IN_A_TASK // draws, _CELLS_IN_A_TASK // (len(plan.starts) - 1)))

    def run(first: int) -> Array:
        out = np.empty((min(step, repeats - first), len(plan.starts) - 1, len(STATISTICS)))
        kernel.run_repeats(
            plan, kernel.Work.of(len(plan.grids), samples), first, samples, PROBABILITIES, out
        )
        return out

    return ordered_map(run, range(0, repeats, step), jobs, progress)
