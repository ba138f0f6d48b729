"""Draws and the incubation period as daily probabilities, and what EpiEstim makes of them."""

import numpy as np
import pytest
from scipy import stats

import presymp
from tests.inference.cases.lists import LIST, codes, quick

CASES = np.round(10 * 2 ** (np.arange(60) / 4))


def cori(probabilities):
    """The posterior mean of R over the last week, under EpiEstim's default prior."""
    infectiousness = np.convolve(CASES, probabilities)[: len(CASES)]
    return (1 + CASES[-7:].sum()) / (1 / 5 + infectiousness[-7:].sum())


@pytest.mark.parametrize(
    ("options", "expected"),
    [({}, 2.351137), ({"interval": "GT"}, 1.888048), ({"interval": "GT", "draws": 50}, 1.880948)],
)
def test_epiestim_reads_the_days_as_they_are_meant(options, expected):
    """The answers are those of EpiEstim 2.2.4 on these files, by the recipes in the manual."""
    table = presymp.daily_probabilities("du-468", epiestim=True, **options).to_dataframe()
    columns = table["probability"].to_numpy().reshape(options.get("draws", 1), -1)
    assert not columns[:, 0].any()
    assert columns.sum(axis=1) == pytest.approx(1)
    assert np.mean([cori(each) for each in columns]) == pytest.approx(expected, abs=0.002)


def test_a_cut_that_matters_gets_a_warning_with_the_remedy(cli):
    outcome = cli("export", "--source", "du-468", "--epiestim")
    assert "warning: EpiEstim takes no serial interval" in outcome.err
    assert "--interval GT" in outcome.err
    assert "cut_biases_r" not in codes(presymp.daily_probabilities("bi", epiestim=True))


def test_an_incubation_period_and_its_draws(cli):
    rows = cli("export", "--source", "mcaloon", "--interval", "IP").rows
    expected = np.diff(stats.lognorm(0.5, scale=np.exp(1.63)).cdf(np.arange(len(rows) + 1) - 0.5))
    assert [float(row["probability"]) for row in rows] == pytest.approx(expected, abs=1e-4)

    drawn = presymp.daily_probabilities("mcaloon", interval="IP", draws=1000)
    assert list(drawn.rows()[0]) == ["draw", "day", "probability"]
    # The error of meanlog is 0.061, and that of sdlog is 0.026.
    assert np.log(drawn.draws @ drawn.days).std() == pytest.approx(0.0625, rel=0.1)
    assert "--interval IP" in cli("export", "--source", "mcaloon").err


def test_a_fits_draws_give_its_own_intervals(write):
    fit = quick(write(LIST), bootstrap=200)
    for interval, name in (("TOST", "tost"), ("SI", "serial_interval"), ("GT", "generation")):
        drawn = presymp.daily_probabilities(fit, interval=interval, draws=200)
        mean = fit.of("average")[f"{name}_mean"]
        ends = np.quantile(drawn.draws @ drawn.days, [0.025, 0.975])
        assert ends == pytest.approx([mean.lower, mean.upper], abs=0.15)
    assert "draws_repeated" in codes(presymp.daily_probabilities(fit, draws=201))


@pytest.mark.parametrize(
    "flags",
    [
        "--interval IP --epiestim",
        "--draws 0",
        "--interval IP --source bi --incubation gamma:mean=5,sd=2 --draws 5",
    ],
)
def test_what_cannot_be_exported_is_refused(cli, flags):
    assert cli("export", *flags.split()).code == 2
