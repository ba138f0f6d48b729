"""How much transmission happens before symptoms, and when?

The names in `__all__` are the public API. Everything else in the package is private.
"""

from presymp.api.decisions import control, daily_probabilities, quarantine, scenario, timing_source
from presymp.api.fits import fit_cases, fit_households, fit_incubation, fit_intervals, fit_pairs
from presymp.api.simulations import estimate, load_registry, pool, simulate_a, simulate_b
from presymp.core.errors import InputError
from presymp.core.version import __version__

__all__ = [
    "InputError",
    "__version__",
    "control",
    "daily_probabilities",
    "estimate",
    "fit_cases",
    "fit_households",
    "fit_incubation",
    "fit_intervals",
    "fit_pairs",
    "load_registry",
    "pool",
    "quarantine",
    "scenario",
    "simulate_a",
    "simulate_b",
    "timing_source",
]
