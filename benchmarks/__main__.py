import sys
import tempfile

from benchmarks import fits, simulations
from benchmarks.measure import report
from tests.simulation.coverage import coverage


def interval_coverage(_):
    for family, sd, called in (
        ("gamma", 3, None),
        ("lognormal", 6, None),
        ("lognormal", 6, "normal"),
    ):
        for n in (6, 20, 100, 500):
            for imputed in (False, True):
                name = f"coverage: {family} with SD {sd}, called {called or family}, n {n}"
                report(
                    name + ", imputed" * imputed,
                    coverage(family, sd, n, 1000, imputed, called),
                    "%",
                )


SECTIONS = {
    "simulation-b": simulations.simulation_b,
    "quick": simulations.quick_commands,
    "registry": simulations.registry_size,
    "outputs": simulations.outputs,
    "pairs": fits.pairs,
    "households": fits.households,
    "coverage": interval_coverage,
}

if unknown := set(sys.argv[1:]) - set(SECTIONS):
    sys.exit(f"No section is called {', '.join(unknown)}. There are: {', '.join(SECTIONS)}.")
with tempfile.TemporaryDirectory() as folder:
    for section in sys.argv[1:] or SECTIONS:
        SECTIONS[section](folder)
