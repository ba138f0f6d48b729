"""The public functions that start from a timing.

A source that is made already keeps its own options, so for those None means that none was given.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from presymp.api.docstrings import documented
from presymp.core.parallel import Progress
from presymp.decisions.settings import (
    ControlSettings,
    DailySettings,
    QuarantineSettings,
    ScenarioSettings,
    Sweep,
)
from presymp.options import defaults
from presymp.options.estimator import Estimator
from presymp.options.settings import TableSource
from presymp.options.shared import Weighting
from presymp.registry.settings import RegistrySource
from presymp.sources.settings import SourceSettings

if TYPE_CHECKING:
    from presymp.decisions.control import Control
    from presymp.decisions.daily import Daily
    from presymp.decisions.quarantine import Quarantine
    from presymp.decisions.scenario import Scenario
    from presymp.sources.resolving import SourceLike
    from presymp.sources.source import Source


@documented(SourceSettings)
def timing_source(
    source: "SourceLike" = None,
    *,
    model: str | None = None,
    estimator: Estimator = None,
    weights: Weighting | None = None,
    impute_intervals: bool | None = None,
    registry: RegistrySource = None,
    pathogen: str | None = None,
    incubation: str | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    columns: Mapping[str, str] | None = None,
    where: Mapping[str, Any] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> "Source":
    """The timing of transmission that an estimate, a group of them or a fit implies.

    The functions that take it also take the same arguments, so this only saves repeating the work.

    Parameters
    ----------
    source : str, path, fit or Source, optional
        `best` for the meta-analysis of a pathogen's serial intervals, a row's id, a group such as
        `pooled:SI`, `location:NAME` or `study:NAME`, a fit, the JSON of one, or what
        `timing_source` returned. Default: `pooled:SI`.

    Returns
    -------
    Source

    References
    ----------
    Casey et al. 2020, doi:10.1101/2020.05.08.20094870.

    Examples
    --------
    >>> round(presymp.timing_source("bi").rows()[0]["value"], 1)
    48.7
    """
    from presymp.sources.resolving import as_source

    return as_source(source, SourceSettings.of(locals()))


@documented(ScenarioSettings)
def scenario(
    source: "SourceLike" = None,
    *,
    peak: Sweep = None,
    duration: Sweep = None,
    never_symptomatic: Sweep = 0.3,
    relative_infectiousness: Sweep = defaults.RELATIVE_INFECTIOUSNESS,
    model: str | None = None,
    estimator: Estimator = None,
    weights: Weighting | None = None,
    impute_intervals: bool | None = None,
    registry: RegistrySource = None,
    pathogen: str | None = None,
    incubation: str | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    columns: Mapping[str, str] | None = None,
    where: Mapping[str, Any] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> "Scenario":
    """Split transmission by the infector's symptoms, for every combination of the values given.

    Parameters
    ----------
    source : str, path, fit or Source, optional
        `best` for the meta-analysis of a pathogen's serial intervals, a row's id, a group such as
        `pooled:SI`, `location:NAME` or `study:NAME`, a fit, the JSON of one, or what
        `timing_source` returned. Default: a gamma profile of
        infectiousness, against the incubation period.

    Returns
    -------
    Scenario
        One model for each combination.

    References
    ----------
    Johansson et al. 2021, doi:10.1001/jamanetworkopen.2020.35057.

    Examples
    --------
    >>> round(presymp.scenario().of("gamma profile")["without_symptoms_pct"].value)
    59
    """
    from presymp.decisions.scenario import scenario

    return scenario(source, ScenarioSettings.of(locals()))


@documented(ControlSettings)
def control(
    source: "SourceLike" = None,
    *,
    adherence: float = 1.0,
    traced: float | None = None,
    look_back: float | None = None,
    tracing_delay: float = 0.0,
    never_symptomatic: float = 0.0,
    relative_infectiousness: float = defaults.RELATIVE_INFECTIOUSNESS,
    max_days: int | None = None,
    model: str | None = None,
    estimator: Estimator = None,
    weights: Weighting | None = None,
    impute_intervals: bool | None = None,
    registry: RegistrySource = None,
    pathogen: str | None = None,
    incubation: str | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    columns: Mapping[str, str] | None = None,
    where: Mapping[str, Any] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> "Control":
    """Shares of all transmission that isolation prevents and that tracing misses, by day.

    Days count from the moment of onset. Someone who isolates stops transmitting altogether.
    Neither measure reaches people who never have symptoms. `traced` adds the largest R that
    isolation and tracing control together. For a fit to a line list, it also gives R under each
    programme. If that list has dates of isolation, a programme replaces the recorded isolation.

    Parameters
    ----------
    source : str, path, fit or Source, optional
        `best` for the meta-analysis of a pathogen's serial intervals, a row's id, a group such as
        `pooled:SI`, `location:NAME` or `study:NAME`, a fit, the JSON of one, or what
        `timing_source` returned. Default: `pooled:SI`.

    Returns
    -------
    Control

    References
    ----------
    Never-symptomatic infections follow Johansson et al. 2021,
    doi:10.1001/jamanetworkopen.2020.35057.

    Examples
    --------
    >>> round(presymp.control("bi").of("bi")["isolation_day_0_prevented_pct"].value, 1)
    51.3
    """
    from presymp.decisions.control import control

    return control(source, ControlSettings.of(locals()))


@documented(QuarantineSettings)
def quarantine(
    source: "SourceLike" = None,
    *,
    start: float = 0.0,
    max_days: int | None = None,
    test_day: int | None = None,
    test_sensitivity: "float | TableSource | None" = None,
    model: str | None = None,
    estimator: Estimator = None,
    weights: Weighting | None = None,
    impute_intervals: bool | None = None,
    registry: RegistrySource = None,
    pathogen: str | None = None,
    incubation: str | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    columns: Mapping[str, str] | None = None,
    where: Mapping[str, Any] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> "Quarantine":
    """How long to watch contacts, and what their quarantine prevents, by day of release.

    Days count from the moment of exposure. A serial interval is deconvolved, unless `estimator`
    says otherwise. An incubation period alone gives only how long to watch.

    Parameters
    ----------
    source : str, path, fit or Source, optional
        As for `control`, or an incubation period: its row's id, or its fit. Default: `best`.

    Returns
    -------
    Quarantine

    References
    ----------
    Lauer et al. 2020, doi:10.7326/M20-0504. Ashcroft et al. 2021, doi:10.7554/eLife.63704.

    Examples
    --------
    >>> round(presymp.quarantine("bi").of("bi")["monitoring_days_for_95"].value)
    12
    """
    from presymp.decisions.quarantine import quarantine

    return quarantine(source, QuarantineSettings.of(locals()))


@documented(DailySettings)
def daily_probabilities(
    source: "SourceLike" = None,
    *,
    interval: str | None = None,
    draws: int | None = None,
    epiestim: bool = False,
    max_days: int | None = None,
    model: str | None = None,
    estimator: Estimator = None,
    weights: Weighting | None = None,
    impute_intervals: bool | None = None,
    registry: RegistrySource = None,
    pathogen: str | None = None,
    incubation: str | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    columns: Mapping[str, str] | None = None,
    where: Mapping[str, Any] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> "Daily":
    """TOST, the serial interval, the generation time or the incubation period by whole day.

    Parameters
    ----------
    source : str, path, fit or Source, optional
        `best` for the meta-analysis of a pathogen's serial intervals, a row's id, a group such as
        `pooled:SI`, `location:NAME` or `study:NAME`, a fit, the JSON of one, or what
        `timing_source` returned. Default: `pooled:SI`.

    Returns
    -------
    Daily
        A probability for each day, or for each draw and day, rescaled to sum to 1. Its `settings`
        have the mass that was cut.

    References
    ----------
    Days are centred as in Ferretti et al. 2020, doi:10.1101/2020.09.04.20188516.

    Examples
    --------
    >>> presymp.daily_probabilities("bi", epiestim=True).rows()[0]
    {'day': 0, 'probability': 0.0}
    """
    from presymp.decisions.daily import daily_probabilities

    return daily_probabilities(source, DailySettings.of(locals()))
