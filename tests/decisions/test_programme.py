"""A programme is judged against the outbreak's R, and counts the recorded isolation once."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import presymp
from benchmarks.programme import outcome
from presymp.decisions.baseline import Isolation
from presymp.decisions.outlook import Change, Order, Outlook, Prospect
from presymp.decisions.tracing import Programme
from tests.inference.cases.lists import codes

TESTS = Path(__file__).parents[1]
ISOLATED = TESTS / "inputs" / "early" / "middling-isolated.csv"
"""Simulated with 80% isolated on day 1, which takes R from 4.5 to 2.2. With 80% of contacts traced
as well, the largest R controlled is 3.8, which is 1.9 under that isolation."""
OPTIONS = {"observed_until": "2026-12-12", "models": "tost-pearson3", "bootstrap": 100}
PROGRAMME = {"adherence": 0.8, "traced": 0.8, "max_days": 1}


@pytest.fixture(scope="module")
def fit():
    return presymp.fit_cases(ISOLATED, **OPTIONS)


def holds(quantity, truth):
    return quantity.lower < truth < quantity.upper


def controlled(source, **options):
    result = presymp.control(source, **PROGRAMME | options)
    return result.of(result.models[0])


def test_r_with_and_without_isolation(fit):
    assert holds(fit.of("average")["reproduction_number"], 2.2)
    assert holds(fit.of("without-isolation")["reproduction_number"], 4.5)


def test_control_does_not_count_the_recorded_isolation_again(fit):
    now, free = controlled(fit), controlled(fit, model="without-isolation")
    assert holds(now["tracing_day_1_max_r"], 1.9)
    assert holds(free["tracing_day_1_max_r"], 3.8)
    assert now["tracing_day_1_r"].value == pytest.approx(free["tracing_day_1_r"].value)
    assert now["tracing_day_1_r_below_1_pct"].value < 50

    same = controlled(fit, adherence=fit.facts.whole.isolation.isolated_pct / 100)
    assert same["isolation_day_1_prevented_pct"].value == pytest.approx(0, abs=3)
    assert controlled(fit, adherence=0)["isolation_day_1_r"].value == pytest.approx(
        fit.of("without-isolation")["reproduction_number"].value, rel=0.05
    )


def test_a_model_that_cannot_remove_the_isolation_says_so(fit):
    result = presymp.control(fit, model="tost-pearson3", **PROGRAMME)
    assert "isolation_not_removed" in codes(result)


@pytest.mark.parametrize(
    ("scale", "programme", "prospect", "order"),
    [
        (1, Programme(1, 0.8, 0.8, 2, 3), Prospect.UNLIKELY, Order.RUN_AND_ADD),
        (1, Programme(0, 1, 1, 5, 0), Prospect.LIKELY, Order.RUN),
        (1, Programme(3, 0.3, 0, 0, 0), Prospect.UNLIKELY, Order.ADD_TO_PRESENT),
        (0.3, Programme(3, 0.3, 0, 0, 0), Prospect.LIKELY, Order.KEEP_PRESENT),
    ],
)
def test_the_outlook(fit, scale, programme, prospect, order):
    source = presymp.timing_source(fit)
    timing = replace(source.timing, reproduction=scale * source.timing.reproduction)
    outlook = Outlook.of(replace(source, timing=timing), programme)
    assert (outlook.prospect, outlook.order) == (prospect, order)


@pytest.mark.parametrize(
    ("programme", "change"),
    [
        (Programme(0, 0.3, 1, 9, 0), Change.FIND_MORE),
        (Programme(8, 1, 1, 9, 0), Change.ISOLATE_SOONER),
        (Programme(0, 1, 0.2, 9, 0), Change.TRACE_MORE),
        (Programme(0, 1, 1, 0, 0), Change.LOOK_FURTHER_BACK),
        (Programme(0, 1, 1, 9, 8), Change.TRACE_SOONER),
    ],
)
def test_the_best_change_mends_the_one_weakness(fit, programme, change):
    assert Outlook.of(presymp.timing_source(fit), programme).best_change[0] is change


@pytest.mark.parametrize(
    ("cells", "state", "is_full"),
    [(["never"], Isolation.NONE, True), ([None] * 5 + ["never"], Isolation.NOT_RECORDED, False)],
)
def test_a_column_that_says_never(cells, state, is_full):
    table = pd.read_csv(ISOLATED).dropna(subset="onset")
    table["isolation"] = np.resize(cells, len(table))
    table.loc[table.index[0], "isolation"] = "never"
    fit = presymp.fit_cases(table, **OPTIONS)
    assert presymp.control(fit, max_days=1).baseline.isolation is state
    assert fit.facts.whole.isolation.is_full == is_full


@pytest.mark.slow
def test_empty_cells_of_isolation_get_a_warning():
    table = pd.read_csv(ISOLATED).dropna(subset="onset")
    table.loc[table.index[::2], "isolation"] = None
    assert "isolation_often_unknown" in codes(presymp.fit_cases(table, **OPTIONS))


@pytest.mark.slow
def test_a_list_that_is_out_of_date_never_gets_likely():
    table = pd.read_csv(ISOLATED).dropna(subset="onset").drop(columns="isolation")
    table.loc[table["onset"] > "2026-11-28", "infector"] = None
    fit = presymp.fit_cases(table, **OPTIONS | {"observed_until": "2026-12-22"})
    outlook = Outlook.of(presymp.timing_source(fit), Programme(0, 1, 1))
    assert "cases_fall_suddenly" in codes(fit)
    assert (outlook.prospect, outlook.chances_hold) == (Prospect.UNCERTAIN, False)


@pytest.mark.slow
def test_where_the_brief_says_likely_the_simulated_outbreak_dies_out():
    """So few outbreaks can show only a gross fault. The benchmark `programme` has 600."""
    found = [outcome(40, seed % 2 == 0, seed) for seed in range(8)]
    died_out = [died for prospect, _, died in found if prospect is Prospect.LIKELY]
    assert len(died_out) >= 3
    assert stats.binomtest(sum(died_out), len(died_out), 0.9, alternative="less").pvalue > 0.1
    assert not any(died for prospect, _, died in found if prospect is Prospect.UNLIKELY)
