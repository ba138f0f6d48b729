"""The composite likelihood of Ferretti et al. 2020."""

from collections import defaultdict
from collections.abc import Sequence
from copy import copy
from functools import partial

import numpy as np

from presymp.distributions.families import Array, Values
from presymp.inference.pairs.data import Link, Pair, Uninfected
from presymp.inference.pairs.days import TINY, Days, Weights, Windows
from presymp.inference.pairs.models import Model
from presymp.inference.search import LogLikelihood
from presymp.tabular.cells import key_of


class _Terms:
    def __init__(self, pairs: Sequence[tuple[Link, ...]], days: Days) -> None:
        places = {links: place for place, links in enumerate(dict.fromkeys(pairs))}
        self.windows, self.index = Windows(list(places), days), np.array([places[p] for p in pairs])


class PairLikelihood:
    """Pairs that are alike are kept once, with a count."""

    def __init__(
        self, pairs: Sequence[Pair], days: Days, uninfected: Sequence[Uninfected] = ()
    ) -> None:
        contacts: dict[str, Array] = defaultdict(lambda: np.zeros(len(days.tost)))
        for group in uninfected:
            within = (group.window[0] <= days.tost) & (days.tost <= group.window[1])
            contacts[key_of(group.dataset)] += group.contacts * within
        self._exposure = np.array(list(contacts.values())).reshape(-1, len(days.tost))
        self.nuisance_parameters = len(contacts)

        keys = [
            (p.links, tuple(name in ("", key_of(p.dataset)) for name in contacts)) for p in pairs
        ]
        places = {key: place for place, key in enumerate(sorted(set(keys)))}
        self.index = np.array([places[key] for key in keys])
        self.counts = np.bincount(self.index, [pair.count for pair in pairs]).astype(float)
        self._traced = np.array([traced for _, traced in places], float)
        distinct = [links for links, _ in places]
        # A pair's chance does not depend on when observation ended, and its chance of being seen
        # depends on little else. So each has fewer distinct values than there are pairs.
        self._observed = _Terms(
            [tuple(each._replace(observed_until=np.inf) for each in links) for links in distinct],
            days,
        )
        self._truncated = np.array([links[0].observed_until < np.inf for links in distinct])
        cut = [
            tuple(map(Link.seen, links)) for links in distinct if links[0].observed_until < np.inf
        ]
        self._seen = _Terms(cut, days) if cut else None
        self._weigh(days)

    def _weigh(self, days: Days) -> None:
        self.days, self._weights = days, Weights(self._observed.windows, days)
        if self._seen:
            self._if_seen = (
                Weights(self._seen.windows, days),
                Weights(self._seen.windows, days, True),
            )

    def given(self, days: Days) -> "PairLikelihood":
        """The same pairs with another incubation period."""
        if days is self.days:
            return self
        other = copy(self)
        other._weigh(days)
        return other

    def impossible(self, table: Array) -> Array:
        """Whether each pair is impossible, if W is above zero only where this is."""
        return self._weights.chances(table)[self._observed.index][self.index] <= 0

    def each(self, model: Model, profile: Array) -> Array:
        """Each distinct pair's chance, before any truncation, with a row for each profile."""
        return model.chances(self._weights, profile)[:, self._observed.index]

    def loglik(self, model: Model, counts: Array) -> LogLikelihood:
        """For this many of each distinct pair."""
        observed = np.bincount(self._observed.index, counts)
        cut = np.bincount(self._seen.index, counts[self._truncated]) if self._seen else None
        return partial(self._loglik, model, observed, cut, counts @ self._traced)

    def _loglik(
        self, model: Model, observed: Values, cut: Values, traced: Array, parameters: Array
    ) -> Array:
        profile = model.profile(parameters, self.days)
        total: Array = np.log(np.maximum(model.chances(self._weights, profile), TINY)) @ observed
        if cut is not None:
            # Right truncation divides a pair's chance by that of its having been seen yet.
            seen, ever = (model.chances(weights, profile) for weights in self._if_seen)
            total -= np.log(seen / ever) @ cut
        if self.nuisance_parameters:
            # Each traced data set has a rate beta, whose best value is its pairs / exposure.
            by_tost = np.array([model.by_tost(each, self.days) for each in parameters[:, :, 0].T])
            exposure = by_tost @ self._exposure.T
            total += (np.log(np.maximum(traced, TINY) / exposure) - 1) @ traced
        return total

    def posterior(self, model: Model, parameters: Array) -> Array:
        """For each distinct pair, the chances of a TOST before day 0, on days 0-1, and later."""
        profile = model.daily(parameters, self.days) * self.days.after_infection
        by_tost = self._weights.joint(profile)[self._observed.index]
        tost = self.days.tost
        phases = by_tost @ np.column_stack([tost < 0, (tost >= 0) & (tost <= 1), tost > 1])
        return phases / phases.sum(axis=1, keepdims=True)
