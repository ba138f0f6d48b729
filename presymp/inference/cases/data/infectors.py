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
    """Each pair's weight in the likelihood, 1 / (1 + (m - 1) r): Kish's design effect.

    m is the average number of infectees that a pair's infector has. It is the same for all pairs,
    so a superspreader keeps its share of transmission. For a pair with a window, r is the
    correlation between the days of exposure of one infector's infectees, as when they all met at
    one event. For any other pair it is that of their serial intervals, which incubation periods
    dilute.
    """
    last_exposure = np.minimum(pairs.exposure_end, pairs.latest_onset)
    exposures = pairs.mean(pairs.exposure_start + last_exposure) / 2
    is_closed, follow_up = np.isfinite(exposures), pairs.mean(pairs.observed_until)
    of_exposures = _correlation(
        exposures[is_closed],
        follow_up[is_closed],
        clusters[is_closed],
        constants.USUAL_CORRELATIONS["exposure"],
    )
    of_onsets = _correlation(
        pairs.serial_intervals, follow_up, clusters, constants.USUAL_CORRELATIONS["onset"]
    )
    # An open window must weigh as much as a closed one, since a protocol opens only the early ones.
    has_window = ~pairs.all(np.isinf(pairs.exposure_start) & np.isinf(pairs.exposure_end))
    correlations = np.where(has_window, max(of_exposures, of_onsets), of_onsets).round(3)
    usual_size = np.sum(np.bincount(clusters) ** 2) / max(len(clusters), 1)
    return 1 / (1 + (usual_size - 1) * correlations)


def _correlation(lags: Array, follow_up: Array, clusters: Indices, usual: float) -> float:
    """The intraclass correlation of the lags' normal scores, shrunk towards the usual one.

    One infector cannot show how much infectors differ, so the usual value counts as two more.
    Recent infectors have only short lags so far, so the trend with follow-up is removed first.
    """
    sizes = np.bincount(clusters)
    if not (couples := np.sum(sizes * (sizes - 1) / 2)):
        return usual
    design = np.column_stack([np.ones(len(lags)), _normal_scores(follow_up)])
    scores = _normal_scores(lags)
    residuals = scores - design @ np.linalg.lstsq(design, scores)[0]
    squares = np.sum(residuals**2) + 1e-9
    products = (np.sum(np.bincount(clusters, residuals) ** 2) - squares) / 2
    estimate = np.clip(products / couples / (squares / len(lags)), 0, 1)
    further_infectors = len(lags) ** 2 / np.sum(sizes**2) - 1  # their effective number, less one
    return float(np.average([estimate, usual], weights=[further_infectors, 2]))


def _normal_scores(values: Array) -> Array:
    _, index, ties = np.unique(values.round(6), return_inverse=True, return_counts=True)
    return special.ndtri((np.cumsum(ties) - ties / 2) / len(values))[index]
