"""Line lists that several tests share."""

from pathlib import Path

from examples.outbreak import Outbreak
from presymp import fit_cases
from presymp.distributions.continuous import Distribution
from presymp.distributions.families import GAMMA, LOGNORMAL, NORMAL

FILES = Path(__file__).parents[2] / "inputs" / "line-lists"
PERIOD = "gamma:mean=5,sd=2"
ONSETS = [6, 8, 9, 10, 11, 12, 13, 15, 16, 19, 24]
LIST = "id,onset,infector,exposure_start,exposure_end\nA,0,,,\nB,3,,,\n" + "".join(
    f"{number},{day},A,,\n" for number, day in enumerate(ONSETS, 1)
)
NEVER_BEFORE = Outbreak(*(Distribution(GAMMA, GAMMA.from_moments(*m)) for m in ((9, 4), (4, 3))))
OFTEN_BEFORE = Outbreak(
    Distribution(LOGNORMAL, LOGNORMAL.from_moments(5.5, 2.5)), Distribution(NORMAL, (0.6, 2.6))
)


def quick(path, **options):
    return fit_cases(
        path, **{"incubation": PERIOD, "models": "tost-normal", "bootstrap": 0} | options
    )


def share(fit, model="average"):
    return fit.of(model)["presymptomatic_pct"]


def codes(fit):
    return {note.code for note in fit.notes}


def notes(fit):
    return " ".join(fit.notes)
