"""Limits on input, well above real use. docs/limits.md lists them."""

from numbers import Real

from presymp.core.errors import InputError

FILE_BYTES = 20_000_000
UNZIPPED_BYTES = 60_000_000
ROWS = 100_000
COLUMNS = 500
TITLE_ROWS = 50
"""The largest number of rows that may come above the headings."""
SHEET_CELLS = 20_000_000
"""The largest area of a sheet, counted up to its last used row and column, with empty cells."""
DAYS = 10_000
NEARLY_A_YEAR = 300
"""A lag of this many days, among much shorter lags, is taken for a mistyped year."""
ESTIMATES_SIMULATED = 2_000
TOTAL_DRAWS = 10**13
POOL_OF_DRAWS = 20_000_000
PARAMETER_SETS = 10_000_000
HOUSEHOLD_SIZE = 50
GROUPS = 24
SUBGROUPS = 200
"""Of a meta-analysis, in which a group is far less work than in a fit."""
LONGEST_LAG = 1_000
LINKS = 3_000_000
LINK_DAYS = 10_000_000
GRID_CELLS = 100_000
EXPORTED_ROWS = 1_000_000

RANGES: dict[str, tuple[float, float]] = {
    "seed": (0, 2**63 - 1),
    "jobs": (1, 256),
    "samples": (2, 10_000_000),
    "repeats": (1, 1_000_000),
    "parameter_draws": (2, 100_000),
    "resamples": (2, 1_000_000),
    "resample_size": (2, 1_000_000),
    "correlation": (-0.99, 0.99),
    "bootstrap": (0, 10_000),
    "max_lag": (10, 365),
    "growth_rate": (-1, 1),
    "shift": (-DAYS, DAYS),
    "reference_incubation": (0.01, 365),
    "chains": (2, 32),
    "draws": (10, 100_000),
    "exported_draws": (1, 10_000),
    "warmup": (0, 1_000_000),
    "target_ess": (1, 1_000_000),
    "rho": (0, 2),
    "asymptomatic_infectiousness": (0.001, 10),
    "max_gap": (1, DAYS),
    "peak": (0.001, 1_000),
    "duration": (0.001, 1_000),
    "never_symptomatic": (0, 1),
    "relative_infectiousness": (0, 10),
    "adherence": (0, 1),
    "traced": (0, 1),
    "isolation_delay": (0, 365),
    "look_back": (0, 365),
    "tracing_delay": (0, 365),
    "start": (0, 364),
    "test_day": (0, 364),
    "traced_from": (-365, 365),
    "max_days": (1, 365),
}


_FRACTIONS = (
    "adherence",
    "traced",
    "never_symptomatic",
    "relative_infectiousness",
    "asymptomatic_infectiousness",
    "growth_rate",
    "correlation",
)
"""Options that people also give as percentages. Nobody without symptoms is ten times as infectious
as someone with them, so a larger relative infectiousness is surely one."""


def check(**settings: object) -> None:
    """Refuse a setting outside its range. None means that it was not given."""
    for name, value in settings.items():
        check_range(name, value, *RANGES[name])


def check_range(name: str, value: object, low: float, high: float) -> None:
    if value is not None and not (isinstance(value, Real) and low <= float(value) <= high):
        shown = f"{value:,}" if isinstance(value, Real) else repr(value)[:60]
        message = f"`{name}` must be between {low:,} and {high:,}, not {shown}."
        if name in _FRACTIONS and isinstance(value, Real) and low <= float(value) / 100 <= high:
            message += (
                f" It is not a percentage: for {float(value):g}%, write {float(value) / 100:g}."
            )
        raise InputError(message)


def check_total(what: str, size: int, limit: int, advice: str = "Ask for less.") -> None:
    if size > limit:
        raise InputError(f"{what} comes to {size:,}, past the limit of {limit:,}. {advice}")


def check_sets(estimates: int, parameter_draws: int) -> None:
    check_total("Estimates x parameter draws", estimates * parameter_draws, PARAMETER_SETS)


def out_of_line(mean: float, usual: float) -> bool:
    """Whether two means differ fivefold or more, which suggests weeks entered as days."""
    return not usual / 5 < mean < usual * 5
