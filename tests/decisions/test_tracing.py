import numpy as np
import pandas as pd
import pytest
from scipy import stats

import presymp
from presymp.decisions.tracing import Programme, left_by_tracing
from presymp.distributions.continuous import Distribution
from presymp.distributions.convolution import tabulate
from presymp.distributions.families import GAMMA
from presymp.distributions.joint import COARSE_CELLS, FINE_CELLS, Coupled
from tests.decisions.outbreaks import growth

FERRETTI = pd.DataFrame(
    [{"id": "gt", "interval": "GT", "distribution": "weibull", "shape": 2.826, "scale": 5.665}]
)
LAUER = "lognormal:meanlog=1.644,sdlog=0.363"


def of_ferretti(**options):
    return presymp.control("gt", registry=FERRETTI, incubation=LAUER, **options).of("gt")


def independent(rng, size):
    return rng.lognormal(1.644, 0.363, size), 5.665 * rng.weibull(2.826, size)


def after_onset(cells):
    incubation, tost = Distribution(GAMMA, (4.0, 0.5)), Distribution(GAMMA, (1.5, 0.3))
    return Coupled.loosely(tabulate(incubation), tabulate(tost), cells)


@pytest.mark.parametrize(("found", "expected"), [(1, 3.185), (0.8, 2.332), (0.5, 1.578)])
def test_the_values_for_ferretti_et_als_timing(found, expected):
    r = of_ferretti(adherence=found, traced=0.8)["tracing_day_1_max_r"]
    assert r.value == pytest.approx(expected, abs=0.001)


def test_it_agrees_with_a_simulation_in_which_some_never_have_symptoms():
    options = {"never_symptomatic": 0.3, "relative_infectiousness": 0.5}
    r = of_ferretti(adherence=0.9, traced=0.7, **options)["tracing_day_0_max_r"].value
    assert 1 / r == pytest.approx(growth(independent, Programme(0, 0.9, 0.7), 0.3, 0.5), abs=0.001)


@pytest.mark.parametrize(
    ("look_back", "delay", "expected"),
    [(2, 0, 1.976), (0, 0, 1.505), (None, 2, 1.808), (2, 2, 1.725), (0, 60, 1.325)],
)
def test_a_limited_look_back_and_a_delay_agree_with_another_simulation(look_back, delay, expected):
    found = of_ferretti(adherence=0.8, traced=0.8, look_back=look_back, tracing_delay=delay)
    assert found["tracing_day_1_max_r"].value == pytest.approx(expected, abs=0.004)


def test_the_options_of_tracing_need_tracing():
    (unused,) = presymp.control("bi", look_back=2, estimator="deconvolve").notes[-1:]
    assert (unused.code, unused.fields["options"]) == ("option_not_used", [{"look_back": None}])


@pytest.mark.slow
@pytest.mark.parametrize(
    "programme", [Programme(2, 0.7, 0.9), Programme(6, 1, 1), Programme(10, 0.9, 0.5, 0, 3)]
)
def test_it_agrees_with_a_simulation_of_transmission_after_onset(programme):
    def draw(rng, size):
        incubation = rng.gamma(4, 2, size)
        return incubation, incubation + rng.gamma(1.5, 1 / 0.3, size)

    expected = growth(draw, programme, generations=20)
    for cells, error in ((FINE_CELLS, 0.001), (COARSE_CELLS, 0.004)):
        left = left_by_tracing(after_onset(cells), programme).item()
        assert left == pytest.approx(expected, abs=error)


@pytest.mark.parametrize("day", [1, 3, 8])
def test_the_power_method_finds_the_leading_eigenvalue_when_all_are_traced(day):
    tost = np.linspace(0, day, 401)
    middles = (tost[1:] + tost[:-1]) / 2
    masses = np.diff(stats.gamma.cdf(tost, 1.5, scale=1 / 0.3))
    # A case that is stopped at the age day - x infects at TOST y if I + y comes sooner.
    matrix = stats.gamma.cdf(day - middles[:, None] - middles, 4, scale=2) * masses
    left = left_by_tracing(after_onset(FINE_CELLS), Programme(day, 1, 1)).item()
    assert left == pytest.approx(np.linalg.eigvals(matrix).real.max(), rel=0.03)


@pytest.mark.parametrize("source", ["bi", "pooled:GT"])
def test_tracing_nobody_is_isolation_alone(source):
    options = {"adherence": 0.8, "max_days": 3, "estimator": "deconvolve"}
    none, some = (presymp.control(source, traced=p, **options).of(source) for p in (0, 0.5))
    for day in range(4):
        alone, both = none[f"isolation_day_{day}_max_r"], some[f"tracing_day_{day}_max_r"]
        assert none[f"tracing_day_{day}_max_r"].value == pytest.approx(alone.value)
        assert both.lower < both.value < both.upper
        assert both.value > alone.value


def test_people_get_the_days_that_the_pathogen_needs_and_no_huge_r(cli):
    shown = cli("control", "--pathogen", "ebola", "--traced", 0.9).out
    rows = [line for line in shown.splitlines() if line[:1].isdigit() and line.count("(") > 1]
    assert rows[-1].startswith("14 ")
    assert "over 20 (3." in rows[0]
    rows = cli("control", "--pathogen", "ebola", "--format", "csv").rows
    assert max(r["quantity"] for r in rows if r["quantity"][0] == "i").startswith("isolation_day_7")


def test_an_endless_r_is_over_20_and_one_in_conflict_is_not(cli, write):
    rows = "id,interval,distribution,mean,sd\nlate,GT,gamma,30,1\nnarrow,SI,gamma,5,0.5\n"
    flags = ("--registry", write(rows), "--incubation", "gamma:mean=5,sd=1", "--traced", 1)
    assert "over 20" in cli("control", "--source", "late", *flags).out
    conflict = cli("control", "--source", "narrow", *flags)
    assert (conflict.code, "over 20" in conflict.out) == (0, False)


@pytest.mark.slow
def test_the_figure_has_maps_of_found_against_traced():
    figure = presymp.control("bi", traced=0.5, adherence=0.7).plot()
    maps = [axes for axes in figure.axes if axes.get_xlabel() == "Cases found (%)"]
    assert [axes.lines[-1].get_xydata().tolist() for axes in maps] == [[[70, 50]]] * 3
