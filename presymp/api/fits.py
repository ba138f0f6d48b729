"""The public functions that fit raw data."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

from presymp.api.docstrings import documented
from presymp.core.parallel import Progress
from presymp.inference.cases.settings import CaseSettings
from presymp.inference.delays.settings import IncubationSettings, IntervalSettings
from presymp.inference.households.settings import HouseholdSettings
from presymp.inference.pairs.settings import PairSettings
from presymp.options import defaults
from presymp.options.estimator import Estimator
from presymp.options.settings import DateCells, DateOrder, TableSource
from presymp.registry.settings import RegistrySource

if TYPE_CHECKING:
    from presymp.inference.cases.fitting import CasesFit
    from presymp.inference.delays.fitting import DelayFit
    from presymp.inference.households.fitting import HouseholdFit
    from presymp.inference.pairs.fitting import PairsFit


@documented(CaseSettings)
def fit_cases(
    path: TableSource,
    *,
    pathogen: str | None = None,
    incubation: str | None = None,
    contacts: "TableSource | None" = None,
    observed_until: object = None,
    traced_from: int | None = None,
    by: str | None = None,
    models: Sequence[str] = (),
    bootstrap: int = 400,
    registry: RegistrySource = None,
    date_order: DateOrder = None,
    date_cells: DateCells = None,
    seed: int = defaults.SEED,
    jobs: int | None = None,
    progress: Progress | None = None,
    columns: Mapping[str, str] | None = None,
    where: Mapping[str, Any] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> "CasesFit":
    """Fit the joint posterior of the incubation period and TOST to an outbreak's line list.

    Parameters
    ----------
    path : path or DataFrame
        One case a row, with `id` and `onset`, and where known `infector`, `exposure_start`,
        `exposure_end`, `isolation` and `report`.

    Returns
    -------
    CasesFit
        The model `average` comes first and is the answer. `verdict` says what it shows, and
        `suspects` has the rows that look like mistakes.

    References
    ----------
    The likelihoods build on those of Reich et al. 2009, doi:10.1002/sim.3659, and Ferretti et al.
    2020, doi:10.1101/2020.09.04.20188516.

    Examples
    --------
    >>> cases = pandas.DataFrame({"id": range(12), "infector": [None] + [0] * 11})
    >>> cases["onset"] = [0, 6, 8, 9, 10, 11, 12, 13, 15, 16, 19, 24]
    >>> fit = presymp.fit_cases(cases, incubation="gamma:mean=5,sd=2", bootstrap=0)
    >>> round(fit.of("average")["presymptomatic_pct"].value, -1)
    0.0
    """
    from presymp.inference.cases.fitting import fit_cases

    return fit_cases(path, CaseSettings.of(locals()))


@documented(IncubationSettings)
def fit_incubation(
    path: "TableSource | Sequence[float]",
    *,
    pathogen: str | None = None,
    column: str | None = None,
    models: Sequence[str] = (),
    exact: bool = False,
    shift: float = 0.0,
    bootstrap: int = 500,
    growth_rate: float | None = None,
    right_truncation: bool = False,
    observed_until: object = None,
    date_order: DateOrder = None,
    date_cells: DateCells = None,
    seed: int = defaults.SEED,
    jobs: int | None = None,
    progress: Progress | None = None,
    columns: Mapping[str, str] | None = None,
    where: Mapping[str, Any] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> "DelayFit":
    """Rank gamma, lognormal and Weibull fits to incubation periods.

    Parameters
    ----------
    path : path, DataFrame, list, array or Series
        One case a row, with `exposure_start`, `exposure_end` and `onset`, or the periods.

    Returns
    -------
    DelayFit
        Each family, best first by AIC, with bootstrap intervals.

    References
    ----------
    The censored likelihood is that of Reich et al. 2009, doi:10.1002/sim.3659.

    Examples
    --------
    >>> cases = pandas.DataFrame({"exposure_start": 0, "exposure_end": 2, "onset": [4, 6, 7, 11]})
    >>> round(presymp.fit_incubation(cases, bootstrap=0).of("gamma")["mean"].value)
    6
    """
    from presymp.inference.delays.fitting import fit_incubation

    return fit_incubation(path, IncubationSettings.of(locals()))


@documented(IntervalSettings)
def fit_intervals(
    path: "TableSource | Sequence[float]",
    *,
    interval: str | None = None,
    estimator: Estimator = None,
    registry: RegistrySource = None,
    pathogen: str | None = None,
    incubation: str | None = None,
    column: str | None = None,
    models: Sequence[str] = (),
    exact: bool = False,
    shift: float = 0.0,
    bootstrap: int = 500,
    growth_rate: float | None = None,
    right_truncation: bool = False,
    observed_until: object = None,
    date_order: DateOrder = None,
    date_cells: DateCells = None,
    seed: int = defaults.SEED,
    jobs: int | None = None,
    progress: Progress | None = None,
    columns: Mapping[str, str] | None = None,
    where: Mapping[str, Any] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> "DelayFit":
    """Rank gamma, lognormal, Weibull and normal fits to serial intervals or generation times.

    Parameters
    ----------
    path : path, DataFrame, list, array or Series
        The intervals, or the columns `infector_onset` and `infectee_onset`.

    Returns
    -------
    DelayFit
        Each family, best first by AIC, with bootstrap intervals and the share before symptoms.

    References
    ----------
    The censored likelihood is that of Reich et al. 2009, doi:10.1002/sim.3659.

    Examples
    --------
    >>> fit = presymp.fit_intervals([2, 3, 5, 5, 8, 13], models="normal", bootstrap=0)
    >>> round(fit.of("normal")["mean"].value, 1)
    6.0
    """
    from presymp.inference.delays.fitting import fit_intervals

    return fit_intervals(path, IntervalSettings.of(locals()))


@documented(PairSettings)
def fit_pairs(
    path: TableSource,
    *,
    models: Sequence[str] = (),
    exclude_datasets: Sequence[str] = (),
    leave_one_out: bool = False,
    uninfected: "TableSource | None" = None,
    growth_rate: float | None = None,
    max_lag: int = 60,
    reference_incubation: float | None = None,
    uncertain_incubation: bool = False,
    bootstrap: int = 200,
    right_truncation: bool = False,
    observed_until: object = None,
    registry: RegistrySource = None,
    pathogen: str | None = None,
    incubation: str | None = None,
    date_order: DateOrder = None,
    date_cells: DateCells = None,
    seed: int = defaults.SEED,
    jobs: int | None = None,
    progress: Progress | None = None,
    columns: Mapping[str, str] | None = None,
    where: Mapping[str, Any] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> "PairsFit":
    """Fit models of generation time and TOST to transmission pairs, and rank them by AIC.

    Refits are for the models named, or else for the leading ones. `growth_rate` is only for R0:
    the correction for growth takes each pair's own rate.

    Parameters
    ----------
    path : path or DataFrame
        One pair a row, with `infector_onset` and `infectee_onset`, and any exposure windows.

    Returns
    -------
    PairsFit
        Each model, best first. `per_pair` has each pair's posterior.

    References
    ----------
    Ferretti et al. 2020, doi:10.1101/2020.09.04.20188516.

    Examples
    --------
    >>> pairs = pandas.DataFrame({"infector_onset": 0, "infectee_onset": [-2, 1, 3, 6, 9, 15]})
    >>> presymp.fit_pairs(pairs, models="tost-normal", bootstrap=0).converged
    True
    """
    from presymp.inference.pairs.fitting import fit_pairs

    return fit_pairs(path, PairSettings.of(locals()))


@documented(HouseholdSettings)
def fit_households(
    path: TableSource,
    *,
    model: Literal["independent", "mechanistic"] = "independent",
    generation_family: Literal["lognormal", "gamma"] = "lognormal",
    by: str | None = None,
    periods: Sequence[str] = (),
    unknown: Literal["drop", "uninfected", "infected"] = "drop",
    max_gap: float = 28,
    rho: float = 1.0,
    fit_rho: bool = False,
    scaling: Literal["n", "n-1"] = "n",
    asymptomatic_infectiousness: float = 0.35,
    uncertain_incubation: bool = False,
    prior: Sequence[str] = (),
    chains: int = 4,
    warmup: int = 1_000,
    draws: int = 20_000,
    target_ess: int = 1_000,
    registry: RegistrySource = None,
    pathogen: str | None = None,
    incubation: str | None = None,
    date_order: DateOrder = None,
    date_cells: DateCells = None,
    seed: int = defaults.SEED,
    jobs: int | None = None,
    progress: Progress | None = None,
    columns: Mapping[str, str] | None = None,
    where: Mapping[str, Any] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> "HouseholdFit":
    """Fit the generation time to a household study, by Markov chain Monte Carlo.

    Parameters
    ----------
    path : path or DataFrame
        One person a row, with `household`, `status` and `onset`.

    Returns
    -------
    HouseholdFit
        Posterior means and intervals. Check `converged`. `draws` has the chains.

    References
    ----------
    Hart et al. 2022, doi:10.7554/eLife.70767.

    Examples
    --------
    >>> people = pandas.DataFrame({"household": [1, 1, 2, 2], "onset": [0, 4, 0, None]})
    >>> people["status"] = ["symptomatic"] * 3 + ["uninfected"]
    >>> presymp.fit_households(people, draws=50).draws["independent"]["beta0"].shape
    (4, 50)
    """
    from presymp.inference.households.fitting import fit_households

    return fit_households(path, HouseholdSettings.of(locals()))
