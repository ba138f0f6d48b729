import io

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from examples.records import Records
from presymp import fit_cases
from presymp.inference.cases.reproduction import growth_rate
from tests.inference.cases.lists import OFTEN_BEFORE, codes, quick
from tests.inference.test_incubation import MERS

PERIOD = "lognormal:mean=5.5,sd=2.5"


def number(fit, model="average"):
    return fit.of(model)["reproduction_number"]


def chains(sizes, linked=True):
    """Generations of these sizes, about five days apart."""
    rng, rows, before = np.random.default_rng(0), [], []
    for generation, size in enumerate(sizes):
        own = [f"{generation}-{case}" for case in range(size)]
        for case, name in enumerate(own):
            infector = before[case % len(before)] if before and (linked or case % 2) else None
            rows.append((name, 5 * generation + rng.binomial(4, 0.5) - 2, infector))
        before = own
    return pd.DataFrame(rows, columns=["id", "onset", "infector"])


def test_the_growth_rate_solves_the_euler_lotka_equation():
    for reproduction in (0.6, 1, 3):
        rate = growth_rate(np.array(reproduction), np.array(6.0), np.array(3.0))
        assert 1 / stats.gamma(4, scale=1.5).expect(
            lambda time, rate=rate: np.exp(-rate * time), ub=200
        ) == pytest.approx(reproduction)


@pytest.mark.parametrize(
    ("sizes", "linked", "expected"),
    [
        ([10, 20, 40, 80], True, 2),
        ([10, 20, 40, 80], False, 2),  # half have no known infector
        ([40, 80], True, 2),  # the first generation was imported
        ([10, 40, 160, 80, 40], True, 0.5),  # only the last two generations count
    ],
)
def test_r_is_the_ratio_of_the_last_generations(sizes, linked, expected):
    last_day = 5 * len(sizes) - 3
    fit = quick(chains(sizes, linked), incubation="gamma:mean=4,sd=0.5", observed_until=last_day)
    assert number(fit).value == pytest.approx(expected, rel=0.12)
    (basis,) = (each for each in fit.notes if each.code == "reproduction_number_basis")
    assert ("imported too" in basis) != linked


@pytest.mark.slow
def test_late_reports_do_not_hide_growth():
    rng = np.random.default_rng(0)
    table, last_day = Records(reporting=4).growing(OFTEN_BEFORE, rng, 600)
    allowed_for = number(quick(table, incubation=PERIOD, observed_until=last_day, bootstrap=200))
    assert allowed_for.lower < OFTEN_BEFORE.reproduction < allowed_for.upper
    assert allowed_for.upper < 1.6 * allowed_for.lower


def test_there_is_no_r_long_after_the_last_case_or_for_a_group_that_others_infect():
    text, last_day = OFTEN_BEFORE.line_list(np.random.default_rng(0), 80)
    table = pd.read_csv(io.StringIO(text)).assign(ward=lambda rows: rows.index % 2)
    assert number(quick(table, observed_until=int(last_day) + 365)).value is None
    by_ward = quick(table, observed_until=last_day, by="ward")
    assert number(by_ward, "average: 0").value is None


def test_recent_cases_with_no_onset_get_a_warning():
    table = chains([10, 20, 40]).assign(report=lambda rows: rows["onset"] + 1)
    table.loc[55:, "onset"] = None
    fit = quick(table, incubation="gamma:mean=4,sd=0.5", observed_until=12)
    assert "recent_onsets_missing" in codes(fit)


@pytest.mark.slow
def test_mers_agrees_with_epiestim(published_data):
    """EpiEstim 2.2.4 gives 1.97 (1.66 to 2.32) for the same days and this fit's serial interval.

    It allows for neither superspreading nor the uncertainty of that interval.
    """
    cases = pd.read_csv(published_data / "mers-korea-cases.csv").drop(columns="dt_report")
    contacts = published_data / "mers-korea-contacts.csv"
    found = number(fit_cases(cases, contacts=contacts, columns=MERS, observed_until="2015-06-16"))
    assert found.value == pytest.approx(1.97, rel=0.15)
    assert found.lower < 1.66 < 2.32 < found.upper
