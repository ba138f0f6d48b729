"""The composite likelihood as matrix products.

A pair's likelihood is the sum over the infector's incubation period a and the TOST t of
u[a] W[a, t] v[t]. Only W depends on the parameters: u has the infector's window, incubation and
growth correction, and v the infectee's window and incubation. When W depends on t alone, or on
a + t alone, the other sum is done once, in advance.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from presymp.distributions.families import Array
from presymp.errors import InputError, listed, quoted
from presymp.inference.pairs.data import Pair, Uninfected
from presymp.inference.pairs.models import Days, Model, edges
from presymp.tabular.cells import key_of

_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class _Weights:
    u: Array
    v: Array
    days: Days

    @cached_property
    def by_tost(self) -> Array:
        return (self.u @ self.days.after_infection) * self.v

    @cached_property
    def by_generation_time(self) -> Array:
        size = self.u.shape[1]
        summed = np.zeros_like(self.u)
        for a in range(size):
            summed += self.u[:, a, None] * self.v[:, size - 1 - a : 2 * size - 1 - a]
        return summed

    def against(self, kind: str, profile: Array) -> Array:
        if kind == "rescaled":
            return np.einsum("pt,pt->p", self.u @ profile, self.v)
        return (self.by_generation_time if kind == "gt" else self.by_tost) @ profile


class PairLikelihood:
    """Pairs that are alike are kept once, with a count."""

    def __init__(
        self, pairs: Sequence[Pair], days: Days, uninfected: Sequence[Uninfected] = ()
    ) -> None:
        self.days = days
        contacts: dict[str, Array] = defaultdict(lambda: np.zeros(len(days.tost)))
        for group in uninfected:
            within = (group.window[0] <= days.tost) & (days.tost <= group.window[1])
            contacts[key_of(group.dataset)] += group.contacts * within
        self._exposure = np.array(list(contacts.values())).reshape(-1, len(days.tost))
        self.nuisance_parameters = len(contacts)

        table = [
            (
                p.serial_interval,
                *p.infector_window,
                *p.infectee_window,
                p.observed_until,
                p.growth_rate,
            )
            + tuple(name in ("", key_of(p.dataset)) for name in contacts)
            for p in pairs
        ]
        distinct, self.index, counts = np.unique(
            table, axis=0, return_inverse=True, return_counts=True
        )
        self.counts = counts.astype(float)
        serial, first, last, start, end, until, growth = distinct.T[:7, :, None]
        self._traced = distinct[:, 7:]

        infected_on = -days.incubation
        u = (
            days.onset_on
            * np.exp(growth * infected_on)
            * ((first <= infected_on) & (infected_on <= last))
        )
        u /= np.maximum(u.sum(axis=1, keepdims=True), _TINY)
        v = np.interp(serial - days.tost, days.incubation, days.onset_on, 0, 0)
        self._weights = _Weights(u, v * ((start <= days.tost) & (days.tost <= end)), days)

        self._truncated = np.isfinite(until[:, 0])
        by_then = np.interp(
            until[self._truncated] - days.tost, days.incubation, np.cumsum(days.onset_on), 0
        )
        self._seen = _Weights(u[self._truncated], by_then, days)
        self._ever = _Weights(u[self._truncated], np.ones_like(by_then), days)

        message = (
            "impossible pair: no days of infection fit its dates with lags of up to "
            f"{days.incubation[-1]:g} "
            "days and this incubation period. Check the dates, or raise --max-lag."
        )
        hopeless = self._weights.by_generation_time.sum(axis=1)[self.index] <= 0
        if hopeless.any():
            raise InputError(
                *(
                    pairs[at].row.problem("infectee_onset", message)
                    for at in np.flatnonzero(hopeless).tolist()
                )
            )

    def _profile(self, model: Model, parameters: Array) -> Array:
        if model.kind == "rescaled":
            return model.daily(parameters, self.days)
        days = self.days.incubation if model.kind == "gt" else self.days.tost
        return np.diff(model.family.cdf(edges(days), *parameters))

    def loglik(self, model: Model, parameters: Array, counts: Array) -> float:
        profile = self._profile(model, parameters)
        total = counts @ np.log(np.maximum(self._weights.against(model.kind, profile), _TINY))
        if model.same_peak:
            # Totals differ between infectors, so each pair is conditioned on its own infector.
            total -= counts @ np.log(self._weights.u @ profile.sum(axis=1))
        if self._truncated.any():
            seen, ever = (w.against(model.kind, profile) for w in (self._seen, self._ever))
            total -= counts[self._truncated] @ np.log(seen / ever)
        if self.nuisance_parameters:
            # Each traced data set has a rate beta, whose best value is its pairs / its exposure.
            by_tost = (
                profile
                if model.kind == "tost"
                else self.days.onset_on @ model.daily(parameters, self.days)
            )
            pairs = counts @ self._traced
            total += pairs @ (np.log(np.maximum(pairs, _TINY) / (self._exposure @ by_tost)) - 1)
        return float(total)

    def posterior(self, model: Model, parameters: Array) -> Array:
        """For each pair as given, the chances of a TOST before day 0, on days 0-1, and later."""
        profile = model.daily(parameters, self.days) * self.days.after_infection
        by_tost = (self._weights.u @ profile) * self._weights.v
        tost = self.days.tost
        phases = by_tost @ np.column_stack([tost < 0, (tost >= 0) & (tost <= 1), tost > 1])
        return (phases / phases.sum(axis=1, keepdims=True))[self.index]


def matched_contacts(
    pairs: Sequence[Pair], uninfected: Sequence[Uninfected], excluded: Sequence[str]
) -> list[Uninfected]:
    """Uninfected contacts inform the fit only beside the pairs from the same tracing."""
    dropped = set(map(key_of, excluded))
    kept = [
        group for group in uninfected if key_of(group.dataset) not in dropped and group.contacts
    ]
    datasets = {key_of(pair.dataset) for pair in pairs}
    for group in kept:
        if group.dataset and key_of(group.dataset) not in datasets:
            present = (
                listed(dict.fromkeys(pair.dataset for pair in pairs if pair.dataset)) or "none"
            )
            message = (
                f"no pair is from {quoted(group.dataset)} (there are: {present}). "
                "Correct or clear it."
            )
            raise group.row.error("dataset", message)
    return kept
