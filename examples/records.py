"""A simulated outbreak as it is written down: with wrong dates, wrong links and a protocol."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from examples.outbreak import Outbreak


@dataclass(frozen=True)
class Records:
    """How the records of an outbreak are kept. By default they are right."""

    windows: float = 2 / 3
    """The share of infectees who have one. It is 1 to 5 days long."""
    typos: float = 0.0
    """The share of onsets that are 30 days early or late."""
    siblings: float = 0.0
    """The share of links that name an earlier case with the same infector, where there is one."""
    any_sibling: bool = False
    """Then the one who is named may have fallen ill later."""
    isolation: tuple[float, float] | None = None
    """The mean and SD of the days from onset to isolation, which stops transmission."""
    traced_from: int | None = None
    reporting: float = 0.0
    """The mean days from onset to report."""
    report_every: int = 1
    """Days between batches of reports."""
    gaps: float = 0.1
    """The share of the days of isolation and of report that are missing."""

    def finished(self, outbreak: Outbreak, rng, transmissions=200):
        """Chains of two generations, which are all followed to their ends."""
        infection, onset, infector, isolation = ([] for _ in range(4))

        def add(time, source):
            infection.append(time)
            onset.append(time + outbreak.incubation.draw(rng, (1,))[0])
            infector.append(source)
            isolation.append(onset[-1] + self._until_isolation(rng))
            return len(onset) - 1

        def infected_by(case):
            rate = rng.gamma(outbreak.dispersion, outbreak.reproduction / outbreak.dispersion)
            own = np.full(rng.poisson(rate), onset[case] - infection[case])
            times = onset[case] + outbreak.tosts(rng, own)
            return [add(time, case) for time in times if time < isolation[case]]

        while sum(source >= 0 for source in infector) < transmissions:
            for case in infected_by(add(rng.normal(100, 15), -1)):
                infected_by(case)
        table = self._table(rng, *map(np.array, (infection, onset, infector)))
        if self.isolation:
            table["isolation"] = self._with_gaps(rng, np.floor(isolation))
        return table

    def growing(self, outbreak: Outbreak, rng, size=260):
        """The list on the day when it has about `size` cases, and that day."""
        infection, onset, infector, _ = outbreak.grow(rng, 6 * size)
        table = self._table(rng, infection, onset, infector)
        report = np.floor(onset + rng.gamma(3, self.reporting / 3, len(onset)))
        report += -report % self.report_every
        last_day = int(np.sort(report)[size])
        table["report"] = self._with_gaps(rng, report)
        table = table[report <= last_day]
        return table.assign(infector=table.infector.where(table.infector.isin(table.id))), last_day

    def _until_isolation(self, rng):
        if not self.isolation:
            return np.inf
        mean, sd = self.isolation
        return rng.gamma((mean / sd) ** 2, sd**2 / mean)

    def _with_gaps(self, rng, days):
        return np.where(rng.random(len(days)) < self.gaps, np.nan, days)

    def _table(self, rng, infection, onset, infector):
        size, linked = len(onset), infector >= 0
        width = rng.integers(1, 6, size)
        start = np.floor(infection) - rng.integers(0, width)
        end = np.minimum(start + width - 1, np.floor(onset))
        if self.traced_from is not None:
            first_day = np.floor(onset[infector]) - self.traced_from
            start, end = np.maximum(start, first_day), np.maximum(end, first_day)
        has_window = linked & (rng.random(size) < self.windows) & (start <= onset)
        typos = 30 * rng.choice([-1, 1], size) * (rng.random(size) < self.typos)
        return pd.DataFrame(
            {
                "id": np.arange(size),
                "infector": np.where(linked, self._named(rng, onset, infector), np.nan),
                "onset": np.floor(onset) + typos,
                "exposure_start": np.where(has_window, start, np.nan),
                "exposure_end": np.where(has_window, end, np.nan),
            }
        )

    def _named(self, rng, onset, infector):
        named, linked = infector.copy(), np.flatnonzero(infector >= 0)
        wanted = round(self.siblings * len(linked))
        for case in rng.permutation(linked) if wanted else ():
            others = np.flatnonzero((infector == infector[case]) & (onset != onset[case]))
            others = others if self.any_sibling else others[onset[others] < onset[case]]
            if len(others) and np.sum(named != infector) < wanted:
                named[case] = rng.choice(others)
        return named
