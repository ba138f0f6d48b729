"""Simulated data: the bundled examples, and the data of recovery tests and benchmarks.

`python -m examples.simulate` writes examples/data again.
"""

import datetime
from pathlib import Path

import numpy as np

MEANLOG, SDLOG = 1.63, 0.5
PAIR_COLUMNS = (
    "dataset,infector_onset,infectee_onset,infector_exposure_start,infector_exposure_end,"
    "infectee_exposure_start,infectee_exposure_end,observed_until,growth_rate"
)


def pairs_csv(count, draw_tost, rng, growth_rate=0.0, follow_up=None, day=str):
    """Pairs in whole days. `draw_tost(rng, incubation)` gives each infector's TOST.

    Half of the people have a known exposure window. With `follow_up`, a pair is seen only if the
    infectee's onset comes within a random number of days, up to that many, of the infector's.
    """
    size = 20 * count
    first, second = np.rint(rng.lognormal(MEANLOG, SDLOG, (2, size)))
    tost = np.rint(draw_tost(rng, first))
    until = rng.integers(0, (follow_up or 0) + 1, size)
    seen = (first + tost >= 0) & (rng.random(size) < np.exp(-growth_rate * first))
    if follow_up:
        seen &= tost + second <= until
    lines = [PAIR_COLUMNS]
    for index in np.flatnonzero(seen)[:count]:
        onset = int(rng.integers(20, 80))
        cells = [
            f"Town {'ABC'[len(lines) % 3]}",
            day(onset),
            day(int(onset + tost[index] + second[index])),
        ]
        for infected in (onset - first[index], onset + tost[index]):
            start = int(infected - rng.integers(3))
            cells += [day(start), day(start + 2)] if rng.random() < 0.5 else ["", ""]
        cells += [day(onset + int(until[index])) if follow_up else "", f"{growth_rate:g}"]
        lines.append(",".join(cells))
    return "\n".join(lines) + "\n"


def rescaled_tost(rng, incubation, alpha=5.0, mu=-3.4, sigma=1.7, reference=5.42):
    """By rejection: a skew-logistic draw is stretched before onset, which also weights it."""
    stretch, tost = incubation / reference, np.full(len(incubation), np.nan)
    while (open_ := np.isnan(tost)).any():
        x = mu - sigma * np.log(rng.random(len(tost)) ** (-1 / alpha) - 1)
        weight = np.where(x < 0, stretch, 1)
        keep = rng.random(len(tost)) < weight / np.maximum(stretch, 1)
        keep &= open_ & (x * weight >= -incubation - 0.5)
        tost[keep] = (x * weight)[keep]
    return tost


def as_date(day):
    return str(datetime.date(2030, 1, 1) + datetime.timedelta(day))


def main():
    folder = Path(__file__).parent / "data"
    pairs = pairs_csv(120, rescaled_tost, np.random.default_rng(1), day=as_date)
    note = "# Simulated data and not real people: see examples/simulate.py\n"
    (folder / "pairs.csv").write_text(note + pairs)


if __name__ == "__main__":
    main()
