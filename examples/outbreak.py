"""A simulated branching outbreak, as a line list that is cut off while it grows."""

from dataclasses import dataclass

import numpy as np

from presymp.distributions.continuous import Distribution


@dataclass(frozen=True)
class Outbreak:
    incubation: Distribution
    tost: Distribution
    """Redrawn wherever it would come before the infector's own infection."""
    reproduction: float = 2.0
    dispersion: float = 1.0
    reach: int = 2
    """The most days that a window of exposure extends to either side."""

    def tosts(self, rng, incubation):
        tost = self.tost.draw(rng, incubation.shape)
        while (early := tost < -incubation).any():
            tost[early] = self.tost.draw(rng, (early.sum(),))
        return tost

    @property
    def share(self):
        """The true % before symptoms."""
        rng = np.random.default_rng(0)
        return 100 * np.mean(self.tosts(rng, self.incubation.draw(rng, (10**6,))) < 0)

    def grow(self, rng, size):
        """Infections, onsets and infectors, up to the day on which there are `size` onsets."""
        infection, infector, done, end = rng.uniform(0, 5, 10), np.full(10, -1), 0, np.inf
        onset = infection + self.incubation.draw(rng, (10,))
        while done < len(onset):
            if len(onset) >= size:
                end = np.floor(np.partition(onset, size - 1)[size - 1]) + 1
            parents = done + np.flatnonzero(infection[done:] < end)
            rates = rng.gamma(self.dispersion, self.reproduction / self.dispersion, len(parents))
            parents, done = np.repeat(parents, rng.poisson(rates)), len(onset)
            times = onset[parents] + self.tosts(rng, onset[parents] - infection[parents])
            infection, infector = np.append(infection, times), np.append(infector, parents)
            onset = np.append(onset, times + self.incubation.draw(rng, times.shape))
        return (infection, onset, infector, end) if end < np.inf else self.grow(rng, size)

    def line_list(self, rng, size, day=str):
        """The CSV and its last day. A third of cases have a window, and a third no infector."""
        infection, onset, infector, end = self.grow(rng, size)
        seen = np.argsort(onset)[: np.sum(onset < end)]
        ids = {case: f"C{number}" for number, case in enumerate(seen, 1)}
        lines = ["id,onset,infector,exposure_start,exposure_end"]
        for case, name in ids.items():
            infected, ill = int(infection[case]), int(onset[case])
            before, after = rng.integers(0, self.reach + 1, 2).tolist()
            window = [day(infected - before), day(min(infected + after, ill))]
            link = ids.get(infector[case], "") * (rng.random() < 2 / 3)
            lines.append(
                ",".join([name, day(ill), link, *(window if rng.random() < 1 / 3 else ["", ""])])
            )
        return "\n".join(lines) + "\n", day(int(end) - 1)
