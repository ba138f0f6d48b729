"""No small change to an input makes a large change to the share."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import presymp

FAMILIES = st.sampled_from(["gamma", "lognormal", "weibull", "normal"])
OPTIONS = {"estimator": "deconvolve", "parameter_draws": 300}


def largest_step(share, low, high, halvings=7):
    """Follow the larger change into ever shorter steps. A cliff keeps its height to the end."""
    ends = share(low), share(high)
    for _ in range(halvings):
        middle = (low + high) / 2
        value = share(middle)
        if abs(value - ends[0]) > abs(value - ends[1]):
            high, ends = middle, (ends[0], value)
        else:
            low, ends = middle, (value, ends[1])
    return abs(ends[1] - ends[0])


def estimated(family="gamma", **figures):
    return presymp.estimate("SI", family, **figures, **OPTIONS)


def test_the_share_and_a_warning_go_on_past_the_edge_of_conflict():
    results = [estimated(mean=7, sd=sd, n=50) for sd in (3.07, 3.09, 3.14, 3.15)]
    assert np.ptp([result.rows()[0]["value"] for result in results]) < 1.5
    for result in results:
        assert any(n.is_warning and "so it is taken as" in n for n in result.notes)


@settings(max_examples=15, derandomize=True, deadline=None)
@given(FAMILIES, st.floats(4, 9), st.integers(10, 500), st.floats(2.4, 3.4))
def test_one_estimate_is_continuous_in_its_sd(family, mean, n, low):
    def share(sd):
        return estimated(family, mean=mean, sd=sd, n=n).rows()[0]["value"]

    assert largest_step(share, low, low + 0.6) < 1.5


@pytest.mark.slow
@settings(max_examples=8, derandomize=True, deadline=None)
@given(FAMILIES, st.floats(2.6, 4.5), st.floats(3.5, 8))
def test_one_estimate_is_continuous_in_its_mean(family, sd, low):
    def share(mean):
        return estimated(family, mean=mean, sd=sd, n=60).rows()[0]["value"]

    assert largest_step(share, low, low + 1.5) < 1.5


@pytest.mark.parametrize("others", [(), (3.2,), (4.5, 5.0)])
@pytest.mark.parametrize("source", ["pooled:SI", "best"])
def test_groups_and_their_meta_analysis_are_continuous(source, others):
    def share(sd):
        sds = [sd, *others]
        rows = {"id": list("abc")[: len(sds)], "mean": [7, 6.5, 5][: len(sds)], "sd": sds}
        registry = pd.DataFrame(rows).assign(interval="SI", distribution="gamma", n=50)
        found = presymp.timing_source(source, registry=registry, estimator="deconvolve")
        return found.rows()[0]["value"]

    assert largest_step(share, 2.9, 3.4, halvings=5) < 1.5


@pytest.mark.parametrize(("mean", "end"), [(12.6, "upper"), (40, "upper"), (-9, "lower")])
def test_an_interval_never_collapses(mean, end):
    row = estimated("normal", mean=mean, sd=3.0, n=5000).rows()[0]
    assert row["upper"] - row["lower"] > 1
    assert abs(row[end] - row["value"]) > 1
