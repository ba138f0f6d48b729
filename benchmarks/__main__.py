import sys
import tempfile

from benchmarks import (
    cases,
    decisions,
    deconvolution,
    early,
    fits,
    peers,
    programme,
    records,
    release,
    reproduction,
    reviews,
    sampler,
    simulations,
    weekly,
    wheels,
)

SECTIONS = {
    "release-b": release.simulation_b,
    "release": release.others,
    "tables": release.tables,
    "numpy-loop": peers.numpy_loop,
    "dic-fit": peers.dic_fit,
    "wheels": wheels.resolve,
    "compiling": release.compiling,
    "simulation-b": simulations.simulation_b,
    "quick": simulations.quick_commands,
    "registry": simulations.registry_size,
    "refresh": simulations.refresh,
    "pairs": fits.pairs,
    "households": fits.households,
    "cases": cases.speed,
    "cases-accuracy": cases.accuracy,
    "cases-limits": cases.near_the_limits,
    "early": early.accuracy,
    "early-chance": early.chance,
    "early-one-row": early.one_row,
    "early-priors": early.wider_priors,
    "early-weekly": weekly.real_outbreaks,
    "reproduction": reproduction.accuracy,
    "sampler": sampler.against_emcee,
    "records-mistakes": records.mistakes,
    "records-honest": records.honest,
    "records-isolation": records.isolation,
    "records-protocol": records.protocol,
    "records-reporting": records.reporting,
    "decisions": decisions.speed,
    "decisions-coverage": decisions.coverage,
    "programme": programme.calibration,
    "deconvolution": deconvolution.speed,
    "truths": deconvolution.accuracy,
    "conflicts": deconvolution.pooling,
    "few-studies": deconvolution.few_studies,
    "reviews": reviews.coverage,
    "reviews-speed": reviews.speed,
    "coverage": simulations.interval_coverage,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(SECTIONS):
        sys.exit(f"No section is called {', '.join(unknown)}. There are: {', '.join(SECTIONS)}.")
    with tempfile.TemporaryDirectory() as folder:
        for section in sys.argv[1:] or SECTIONS:
            SECTIONS[section](folder)
