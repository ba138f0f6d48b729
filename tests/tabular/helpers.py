"""Quick fits of small files. Those in tests/inputs are made up."""

from pathlib import Path

from presymp import fit_incubation, fit_intervals, fit_pairs

CASES = Path(__file__).parents[1] / "inputs"
PAIRS = "infector_onset,infectee_onset\n"


def fitted(path, **options):
    return fit_intervals(path, **{"models": ["gamma"], "bootstrap": 10} | options)


def paired(path, **options):
    return fit_pairs(path, **{"models": ["gt-gamma"], "bootstrap": 10} | options)


def incubation(path, **options):
    return fit_incubation(path, **{"models": ["gamma"], "bootstrap": 0} | options)


def mean_of(fit):
    return fit.of(fit.models[0])["mean"].value


def cautions(fit):
    return " ".join(note for note in fit.notes if note.is_warning)


def notes(fit):
    return " ".join(fit.notes)
