"""The likelihood of a line list's pairs, and of how many infectees each case has so far.

A pair's chance is L / S. L sums over its possible infectors, and over being right or each kind of
mistake. S is the same sum over every record that those infectors could have left by the end of
observation, so dividing by it corrects for right truncation.

That correction alone leaves a ridge, along which both delays can grow without limit. So in a list
that is cut off, every case also counts as a possible infector. Its number of linked infectees is
negative binomial, with the mean R p S and the dispersion k, where p is the share of cases that are
linked. Very long delays would then need a very large R.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import sparse, special

from presymp.core import limits
from presymp.distributions.families import Array, Indices, Values
from presymp.inference.cases import constants
from presymp.inference.cases.data.infectors import Infectors
from presymp.inference.cases.data.pairs import FEWER_LINKS, Pairs
from presymp.inference.cases.model import kernel
from presymp.inference.cases.model.grid import Grid
from presymp.inference.cases.model.kernel import Curves
from presymp.inference.cases.model.priors import odds_of_mistakes
from presymp.inference.delays.mistakes import reach_of_typos


class PairLikelihood:
    def __init__(
        self, pairs: Pairs, weights: Array, infectors: Infectors | None, grid: Grid, isolated: bool
    ) -> None:
        """`weights` has one for each pair. If `isolated`, TOST is the timing without isolation."""
        self.grid = grid
        self._flat = 1 / (2 * reach_of_typos(pairs.serial_intervals) + 1)
        isolation = pairs.isolation if isolated else np.full(len(pairs.weight), np.inf)
        self._escape = 1 - np.searchsorted(np.sort(isolation), grid.days) / len(isolation)

        last_exposure = np.minimum(pairs.exposure_end, pairs.latest_onset)
        self._links, link = _distinct(
            pairs.earliest_onset,
            pairs.latest_onset,
            pairs.exposure_start,
            pairs.exposure_end,
            np.where(isolation <= last_exposure, isolation, np.inf),
            last_exposure >= pairs.infector_exposed_from,
        )
        _refuse_too_much_work(self._links, grid)
        until = pairs.observed_until
        if infectors:
            until = np.append(until, infectors.days_observed)
            own = infectors.isolation if isolated else np.full(len(infectors.isolation), np.inf)
            isolation = np.append(isolation, np.repeat(own, infectors.days_observed.shape[1]))
        self._follow_ups, follow_up = _distinct(
            np.where(until > grid.reach, np.inf, until), isolation
        )

        # Each row of these two sums a pair's links, or their follow-ups. Pairs alike share a row.
        columns = np.append(link, len(self._links) + follow_up[: len(link)])
        shares = pairs.weight / pairs.total(np.ones(len(link)))[pairs.pair]
        both, self.index = _distinct_rows(np.tile(shares, 2), np.tile(pairs.pair, 2), columns)
        both.resize(both.shape[0], len(self._links) + len(self._follow_ups))
        self._of_record, self._of_being_seen = (
            both[:, : len(self._links)],
            both[:, len(self._links) :],
        )
        self._weights = np.bincount(self.index, weights).round(9)
        self._counts = None
        if infectors:
            self._counts = _Counts.of(infectors, follow_up[len(link) :], len(self._follow_ups))

    @property
    def size(self) -> int:
        """The numbers that one draw needs in memory, roughly."""
        return len(self._links) + 3 * len(self._weights) + 4 * len(self.grid.days)

    def curves(
        self, tost_masses: Array, incubation_cdfs: Array, point: Mapping[str, Array]
    ) -> Curves:
        odds = {"right": np.ones(len(tost_masses)), **odds_of_mistakes(point)}
        # A wrong date is as likely to be any of a pair's three.
        by_kind = np.column_stack([odds.get(kind, odds["date"] / 3) for kind in kernel.KINDS])
        transmission, onsets = (
            self.grid.transmission(tost_masses),
            self.grid.onsets(incubation_cdfs),
        )
        return Curves(transmission, onsets, by_kind / by_kind.sum(axis=1, keepdims=True))

    def log_likelihood(self, curves: Curves, point: Mapping[str, Array]) -> Array:
        of_links, seen = self._chances(curves, self._links, self._follow_ups)
        total = self._weights @ np.log(
            self._of_record @ of_links.T / (self._of_being_seen @ seen.T)
        )
        return total + self._counts.log_likelihood(seen, point) if self._counts else total

    def chances_of_kinds(self, curves: Curves) -> Array:
        """Each pair's posterior chance of each of `KINDS`, with a row for each kind."""
        each = []
        for alone in np.eye(len(kernel.KINDS)):
            of_links, _ = self._chances(
                curves._replace(shares=curves.shares * alone), self._links, self._follow_ups[:0]
            )
            each.append(self._of_record @ of_links.T)
        return np.mean(each / np.sum(each, axis=0), axis=2)[:, self.index]

    def serial_interval_cdfs(self, curves: Curves) -> Array:
        """Each draw's CDF of a recorded serial interval, on the grid's days."""
        days = np.append(self.grid.days, kernel.OPEN).astype(np.int64)
        follow_ups = np.column_stack([days, np.full_like(days, kernel.OPEN)])
        seen = self._chances(curves, self._links[:0], follow_ups)[1]
        return seen[:, :-1] / seen[:, -1:]

    def _chances(self, curves: Curves, links: Indices, follow_ups: Indices) -> tuple[Array, Array]:
        of_links, seen = (np.empty((len(curves.shares), len(each))) for each in (links, follow_ups))
        scratch = kernel.Scratch(*np.zeros((len(kernel.Scratch._fields), len(self.grid.days))))
        kernel.link_chances(
            curves, self._escape, self._flat, links, follow_ups, of_links, seen, scratch
        )
        return of_links, seen


@dataclass(frozen=True)
class _Counts:
    """The negative binomial likelihood. Cases with the same follow-up form a class."""

    of_being_seen: sparse.csr_array
    """A row for each class, which averages its follow-ups over the reporting delay."""
    cases: Indices
    infectees: Values
    """The total of each class."""
    frequencies: Indices
    """The number of cases with 0, 1, 2... infectees."""
    linked_share: float

    @classmethod
    def of(cls, infectors: Infectors, follow_up: Indices, follow_ups: int) -> "_Counts":
        count, delays = infectors.days_observed.shape
        rows = np.repeat(np.arange(count), delays)
        matrix, index = _distinct_rows(np.full(len(rows), 1 / delays), rows, follow_up)
        matrix.resize(matrix.shape[0], follow_ups)
        cases = np.bincount(index)
        infectees = np.bincount(index, infectors.infectees)
        frequencies = np.bincount(infectors.infectees)
        return cls(matrix, cases, infectees, frequencies, infectors.linked_share)

    def log_likelihood(self, seen: Array, point: Mapping[str, Array]) -> Array:
        """Up to a constant, a case with n infectees and the mean m contributes

        log Gamma(n + k) - log Gamma(k) + n log(m / k) - (n + k) log(1 + m / k).
        """
        k = np.exp(point["log_dispersion"])
        reproduction = np.exp(point["log_reproduction"])
        ratio = self.linked_share * reproduction * (self.of_being_seen @ seen.T) / k
        total = self.infectees @ np.log(ratio / (1 + ratio)) - k * (self.cases @ np.log1p(ratio))
        sizes = np.flatnonzero(self.frequencies)
        total += self.frequencies[sizes] @ (
            special.gammaln(sizes[:, None] + k) - special.gammaln(k)
        )
        return total / (1 + self.cases.sum() / constants.MOST_CASES_COUNTED)


def _refuse_too_much_work(links: Indices, grid: Grid) -> None:
    first_onset, last_onset, start, end = links[:, :4].T
    days = (last_onset - first_onset + 1) * np.clip(
        np.minimum(end, last_onset) - start + 1, 1, grid.reach
    )
    limits.check_total("Distinct links x days", int(days.sum()), limits.LINK_DAYS, FEWER_LINKS)


def _distinct(*columns: Values) -> tuple[Indices, Indices]:
    """The distinct rows of whole days in sorted order, and each row's place among them."""
    days = np.clip(np.column_stack(columns), -kernel.OPEN, kernel.OPEN).astype(np.int64)
    place = np.zeros(len(days), np.int64)
    for column in days.T:  # far quicker than sorting whole rows
        keys = place * (2 * kernel.OPEN + 1) + column + kernel.OPEN
        _, firsts, place = np.unique(keys, return_index=True, return_inverse=True)
    return days[firsts], place


def _distinct_rows(
    values: Array, rows: Indices, columns: Indices
) -> tuple[sparse.csr_array, Indices]:
    """The distinct rows of a sparse matrix, in an order that does not depend on the rows' own."""
    matrix = sparse.csr_array((values, (rows, columns)))
    matrix.sum_duplicates()
    matrix.data = matrix.data.round(12)
    keys = [
        (matrix.indices[start:end].tobytes(), matrix.data[start:end].tobytes())
        for start, end in zip(matrix.indptr, matrix.indptr[1:], strict=False)
    ]
    row_of = {key: row for row, key in enumerate(keys)}
    places = {key: place for place, key in enumerate(sorted(row_of))}
    return matrix[[row_of[key] for key in places]], np.array([places[key] for key in keys])
