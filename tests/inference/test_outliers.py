"""Fits that take every row as right still name one that is far out of line."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from presymp import fit_incubation, fit_intervals, fit_pairs

QUANTILES = np.linspace(0.02, 0.98, 40)


def warnings(fit):
    return [note for note in fit.notes if "out of line" in note]


@pytest.mark.parametrize("fit", [fit_incubation, fit_intervals])
def test_a_delay_that_is_a_month_too_long(fit):
    days = np.rint(stats.gamma(6, scale=1).ppf(QUANTILES))
    clean, typo = fit(days, bootstrap=0), fit(np.append(days, 36), bootstrap=0)
    before, after = (each.of(each.models[0])["mean"].value for each in (typo, clean))
    (warning,) = warnings(typo)
    assert "row 42 is far out" in warning
    assert f"the mean goes from {before:.1f} to {after:.1f}" in warning
    assert not warnings(clean)


def test_a_delay_that_moves_nothing_is_not_named():
    days = np.tile(np.rint(stats.gamma(6, scale=1).ppf(QUANTILES)), 200)
    assert not warnings(fit_incubation(np.append(days, 36), bootstrap=0))


@pytest.mark.parametrize("day", [-20, 45])
def test_a_pair_that_is_weeks_off(day):
    days = np.rint(stats.norm(7, 4).ppf(QUANTILES))
    clean, typo = (
        fit_pairs(
            pd.DataFrame({"infector_onset": 0, "infectee_onset": onsets}),
            models="tost-normal",
            incubation="gamma:mean=5,sd=2",
            bootstrap=0,
        )
        for onsets in (days, np.append(days, day))
    )
    before, after = (each.of("tost-normal")["presymptomatic_pct"].value for each in (typo, clean))
    (warning,) = warnings(typo)
    assert "row 42 is far out" in warning
    assert f"goes from {before:.1f} to " in warning
    assert float(warning.split(f"{before:.1f} to ")[1][:4]) == pytest.approx(after, abs=0.3)
    assert not warnings(clean)
