"""The cases of a line list as infectors: how many infectees each has, and how alike those are."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from presymp.distributions.families import Array, Indices
from presymp.inference.cases import constants
from presymp.inference.cases.data.pairs import Mask, Pairs
from presymp.inference.cases.data.records import Case
from presymp.inference.cases.data.reporting import Reporting


@dataclass(frozen=True, eq=False)
class Infectors:
    """Every case of a list that is cut off, including those who have infected nobody yet."""

    places: Indices
    infectees: Indices
    """The number of cases that name this one as their only possible infector."""
    days_observed: Array
    """The days from a case's onset to the last onset that would be in the list, with a column for
    each of some equally likely reporting delays, the shortest first."""
    isolation: Array
    """In days from onset, or NaN if it is not known."""
    linked_share: float
    """The share of all cases that count among `infectees`."""

    @classmethod
    def of(
        cls, cases: Mapping[int, Case], pairs: Pairs, last_day: float, reporting: Reporting | None
    ) -> "Infectors":
        places = np.array(list(cases), int)
        onsets = np.array([case.onset_day for case in cases.values()], float)
        named = pairs.infector[pairs.firsts][pairs.has_one_infector]
        last_days = np.array([last_day])
        if reporting:
            delays = np.searchsorted(reporting.cdf, np.linspace(0.1, 0.9, 5))
            last_days = np.minimum(reporting.last_report - delays, last_day)
        return cls(
            places=places,
            infectees=np.bincount(named, minlength=places.max() + 1)[places],
            days_observed=last_days - onsets[:, None],
            isolation=np.array([case.isolation for case in cases.values()]) - onsets,
            linked_share=len(named) / len(places),
        )

    def where(self, kept: Mask) -> "Infectors | None":
        """None if those cases have no infectees, since the counts then say nothing of delays."""
        if not self.infectees[kept].any():
            return None
        return replace(
            self,
            places=self.places[kept],
            infectees=self.infectees[kept],
            days_observed=self.days_observed[kept],
            isolation=self.isolation[kept],
        )


def cluster_weights(pairs: Pairs, clusters: Indices) -> Array:
    """Each pair's weight in the likelihood: 1 / (1 + (n - 1) r), for an infector with n infectees.

    That is the design effect of cluster sampling. The correlation r between one infector's
    infectees is the larger of those of the serial intervals and of the days of exposure.
    """
    exposures = pairs.mean(pairs.exposure_start / 2) + pairs.mean(
        np.minimum(pairs.exposure_end, pairs.latest_onset) / 2
    )
    follow_up = pairs.mean(pairs.observed_until)
    correlation = constants.LEAST_CORRELATION
    for lags in (pairs.serial_intervals, exposures):
        known = np.isfinite(lags)
        correlation = max(correlation, _correlation(lags[known], follow_up[known], clusters[known]))
    return 1 / (1 + (np.bincount(clusters)[clusters] - 1) * round(correlation, 3))


def _correlation(lags: Array, follow_up: Array, clusters: Indices) -> float:
    """The intraclass correlation of the lags' normal scores, less its standard error.

    Recent infectors have only short lags so far, so the trend with follow-up is removed first.
    """
    sizes = np.bincount(clusters)
    if not (couples := np.sum(sizes * (sizes - 1) / 2)):
        return 0.0
    design = np.column_stack([np.ones(len(lags)), _normal_scores(follow_up)])
    scores = _normal_scores(lags)
    residuals = scores - design @ np.linalg.lstsq(design, scores)[0]
    squares = np.sum(residuals**2) + 1e-9
    products = (np.sum(np.bincount(clusters, residuals) ** 2) - squares) / 2
    return min(products / couples / (squares / len(lags)) - 1 / np.sqrt(couples), 1.0)


def _normal_scores(values: Array) -> Array:
    _, index, ties = np.unique(values.round(6), return_inverse=True, return_counts=True)
    return special.ndtri((np.cumsum(ties) - ties / 2) / len(values))[index]
