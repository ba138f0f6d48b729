import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from presymp import InputError, fit_incubation, fit_intervals, load_registry
from presymp.distributions.continuous import Distribution
from presymp.distributions.families import GAMMA
from presymp.inference.delays.data import Delay, Delays
from presymp.inference.delays.likelihood import DelayLikelihood

HEAD = "exposure_start,exposure_end,onset\n"
ROWS = "0,2,5\n0,0,4\n3,6,14\n1,1,8\n2,4,6\n"


def gamma(data, **options):
    found = fit_incubation(data, models="gamma", bootstrap=0, **options).of("gamma")
    return {name: quantity.value for name, quantity in found.items()}


def test_the_likelihood_with_open_windows_equals_plain_integration(write):
    found = gamma(write(HEAD + ROWS + "1,,7\n2,30,9\n,3,8\n,,9\n,12,9\n"))
    period = stats.gamma(found["shape"], scale=1 / found["rate"])

    def chance(start, end, onset):
        mass = integrate.quad(
            lambda t: period.cdf(onset + 1 - t) - period.cdf(onset - t), start, end
        )
        return mass[0] / (end - start)

    closed = [map(int, row.split(",")) for row in ROWS.split()]
    windows = [(a, b + 1, c) for a, b, c in closed] + [(1, 8, 7), (2, 10, 9), (4 - 120, 4, 8)]
    assert found["loglik"] == pytest.approx(sum(np.log(chance(*w)) for w in windows), abs=1e-4)
    assert [found["q5"], found["q99"]] == pytest.approx(period.ppf([0.05, 0.99]))


def test_every_layout_gives_one_answer(write):
    days = pd.read_csv(write(HEAD + ROWS))
    start, end, onset = days.T.to_numpy()
    layouts = (
        days.apply(lambda column: pd.Timestamp("2030-01-25") + pd.to_timedelta(column, "D")),
        pd.DataFrame({"EL": start, "ER": end + 1, "SL": onset, "SR": onset + 1}),
        days.rename(columns={"onset": "onset_start"}).assign(onset_end=onset, exposure="Ward 3"),
    )
    for layout in layouts:
        assert gamma(layout) == pytest.approx(gamma(days))
    assert gamma([4, 7, 9]) == pytest.approx(
        gamma(pd.DataFrame({"exposure": 0, "onset": [4, 7, 9]}))
    )


@pytest.fixture(scope="module")
def growing():
    """Infections that grow at 0.2 a day, with a gamma period of mean 6 and SD 3."""
    rng = np.random.default_rng(1)
    infection = 100 - rng.exponential(1 / 0.2, 30_000)
    onset = infection + rng.gamma(4, 1.5, len(infection))
    return pd.DataFrame({"exposure": infection // 1, "onset": onset // 1})[onset < 100]


@pytest.mark.slow
def test_either_correction_alone_recovers_the_truth(growing):
    assert gamma(growing)["mean"] == pytest.approx(4 / (1 / 1.5 + 0.2), abs=0.1)
    for correction in ({"observed_until": 99}, {"growth_rate": 0.2}):
        found = gamma(growing, **correction)
        assert (found["mean"], found["sd"]) == pytest.approx((6, 3), abs=0.25)
    with pytest.raises(InputError, match="correct twice"):
        gamma(growing, observed_until=99, growth_rate=0.2)


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("rate", [-0.05, 0.15])
def test_growth_tilts_a_gamma_and_a_normal_as_their_closed_forms_do(exact, rate):
    values = [2, 3, 5, 5, 6, 8, 13]
    plain, tilted = (
        fit_intervals(values, models=["gamma", "normal"], bootstrap=0, exact=exact, growth_rate=r)
        for r in (None, rate)
    )
    assert tilted.of("gamma")["rate"].value == pytest.approx(
        plain.of("gamma")["rate"].value - rate, rel=0.01
    )
    mean, sd = (plain.of("normal")[name].value for name in ("mean", "sd"))
    assert tilted.of("normal")["mean"].value == pytest.approx(mean + rate * sd**2, abs=0.03)


def test_an_appended_row_is_ready_to_use(cli, write, tmp_path):
    registry, new = tmp_path / "mine.csv", ("--id", "own", "--pathogen", "X", "--bootstrap", 30)
    fitted = cli(
        "fit",
        "incubation",
        write(HEAD + ROWS * 4),
        "--append-to",
        registry,
        *new,
        "--format",
        "csv",
    )
    row = load_registry(registry).find("own")
    mean = next(float(each["value"]) for each in fitted.rows if each["quantity"] == "mean")
    assert (row.interval, row.pathogen, row.n, set(row.bounds)) == ("IP", "X", 20, {"mean", "sd"})
    assert row.distribution.moments[0] == pytest.approx(mean, rel=1e-3)
    assert (
        cli(
            "fit",
            "intervals",
            "--example",
            "--registry",
            registry,
            "--incubation",
            "own",
            "--bootstrap",
            0,
        ).code
        == 0
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + ROWS + "9,10,8\n", "row 7, column exposure_start: exposure starts after onset"),
        (HEAD + ROWS + "5,3,8\n", "row 7, column exposure_end: is before the start"),
        (HEAD + ROWS + "0,1,372\n", "Check the year"),
        (HEAD + ",,5\n,,7\n0,1,4\n", "needs at least 3"),
        ("incubation_period\n4\n-3\n6\n", "must be above 0"),
        (HEAD + "0,,5\n0,,7\n1,,4\n", "no window of exposure has both ends"),
        ("onset\n4\n5\n", "no column named exposure"),
    ],
)
def test_bad_input(cli, write, text, message):
    done = cli("fit", "incubation", write(text))
    assert (done.code, done.out) == (2, "")
    assert message in done.err


MERS = {"onset": "dt_onset", "exposure_start": "dt_start_exp", "exposure_end": "dt_end_exp"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "columns", "family", "expected"),
    [
        ("lauer-incubation", {}, "lognormal", {"meanlog": 1.621, "sdlog": 0.418}),
        ("miura-mpox-incubation", {}, "lognormal", {"mean": 8.81, "sd": 3.68, "median": 8.13}),
        ("mers-korea-cases", MERS, "weibull", {"mean": 7.13, "sd": 3.60}),
    ],
)
def test_published_data(published_data, file, columns, family, expected):
    fit = fit_incubation(published_data / f"{file}.csv", columns=columns, bootstrap=0)
    assert fit.models[0] == family
    assert {name: fit.of(family)[name].value for name in expected} == pytest.approx(
        expected, abs=0.005
    )


@pytest.mark.parametrize("lean", [-0.4, 0.7])
def test_a_leaning_window_is_its_two_halves_weighted(lean):
    period = stats.gamma(4, scale=1.5)

    def chance(first, last):
        halves = [
            integrate.quad(lambda t: period.cdf(last - t) - period.cdf(first - t), a, a + 3)[0]
            for a in (0, 3)
        ]
        return np.dot([1 - lean, 1 + lean], halves)

    likelihood = DelayLikelihood(Delays.of([Delay(6, 8, 9, 11, lean)], [1]))
    assert np.exp(likelihood.each(Distribution(GAMMA, (4, 1 / 1.5)))) == pytest.approx(
        chance(8, 9) / chance(0, 11)
    )
