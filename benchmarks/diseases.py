"""Diseases drawn at random, and the line lists of their first weeks.

Every family here is one that `fit cases` lacks. The ranges are those of a plausible new pathogen,
and are not the fit's priors.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import optimize, stats

COURSES = ("finished", "growing", "falling")
"""A falling outbreak grows until it has infected half of its list. R is then 0.7."""
FALLEN_R = 0.7
_POSITIVE = {
    "inverse Gaussian": (stats.invgauss, (1e-3, 10)),
    "inverse gamma": (stats.invgamma, (2.5, 1000)),
    "Nakagami": (stats.nakagami, (0.2, 200)),
    "Burr": (lambda shape: stats.burr12(shape, 1.5), (1.8, 50)),
    "shifted gamma": (lambda shape: stats.gamma(shape, loc=shape / 3), (0.3, 300)),
}
_AROUND_ONSET = (
    stats.t(5),
    stats.gumbel_r(),
    stats.laplace(),
    stats.triang(0.3),
    stats.lognorm(0.35),
    stats.weibull_min(2.5),
)


@dataclass(frozen=True)
class Scaled:
    standard: object
    scale: float
    shift: float = 0.0

    def draw(self, rng, size):
        return self.shift + self.scale * self.standard.rvs(size, random_state=rng)


def _positive(rng, mean, cv):
    family, bracket = list(_POSITIVE.values())[rng.integers(len(_POSITIVE))]
    shape = optimize.brentq(lambda x: family(x).std() / family(x).mean() - cv, *bracket, rtol=1e-3)
    return Scaled(family(shape), mean / family(shape).mean())


@dataclass(frozen=True)
class Disease:
    incubation: Scaled
    tost: Scaled
    reproduction: float
    dispersion: float

    @classmethod
    def at_random(cls, rng, share=None):
        """Three in ten have no transmission before onset, unless `share` says how much, in %."""
        mean = np.exp(rng.uniform(np.log(3), np.log(18)))
        incubation, sd = _positive(rng, mean, rng.uniform(0.25, 0.6)), mean * rng.uniform(0.2, 0.6)
        if share is None:
            share = 0 if rng.random() < 0.3 else rng.uniform(3, 70)
        if share:
            standard = _AROUND_ONSET[rng.integers(len(_AROUND_ONSET))]
            scale = sd / standard.std()
            tost = Scaled(standard, scale, -scale * standard.ppf(share / 100))
        else:
            cv = rng.uniform(0.4, 0.85)
            tost = _positive(rng, sd / cv, cv)
        return cls(incubation, tost, rng.uniform(1.4, 2.4), np.exp(rng.uniform(-0.7, 0.7)))

    def tosts(self, rng, periods):
        """Each is redrawn until it comes after its infector's own infection."""
        tosts = self.tost.draw(rng, len(periods))
        while (early := tosts < -periods).any():
            tosts[early] = self.tost.draw(rng, early.sum())
        return tosts

    @cached_property
    def truth(self):
        """Many incubation periods, and a TOST for each."""
        rng = np.random.default_rng(0)
        periods = self.incubation.draw(rng, 200_000)
        return periods, self.tosts(rng, periods)

    def growth_rate(self, reproduction):
        """The solution of the Euler-Lotka equation."""
        times = np.add(*self.truth)
        return optimize.brentq(lambda r: reproduction * np.exp(-r * times).mean() - 1, -0.5, 3)

    def line_list(self, rng, pairs, course):
        """A list with about this many pairs, and its last day of observation if it is cut off."""
        while not (found := self._outbreak(rng, pairs, course)):
            pass
        return self.recorded(rng, *found)

    def after_a_fall(self, rng, infections, generations):
        """R falls after so many infections, and the list ends so many generations later."""
        while len((tree := self._tree(rng, 2 * infections, "falling"))[0]) < infections + 3:
            pass
        infection, onset, infector = tree
        last_day = np.sort(infection)[infections + 2] + generations * np.add(*self.truth).mean()
        linked = (infector >= 0) & (rng.random(len(onset)) < 0.9)
        return self.recorded(rng, infection, onset, infector, linked, int(last_day))

    @staticmethod
    def recorded(rng, infection, onset, infector, linked, last_day):
        """Nine in ten cases are linked, and three in four have a window of 1 to 4 days."""
        width = rng.integers(1, 5, len(onset))
        start = np.floor(infection) - rng.integers(0, width)
        has_window = (infector >= 0) & (rng.random(len(onset)) < 0.75)
        table = pd.DataFrame(
            {
                "id": np.arange(len(onset)),
                "onset": np.floor(onset),
                "infector": np.where(linked, infector, np.nan),
                "exposure_start": np.where(has_window, start, np.nan),
                "exposure_end": np.where(
                    has_window, np.minimum(start + width - 1, onset // 1), np.nan
                ),
            }
        )
        if last_day is not None:
            table = table[table["onset"] <= last_day]
        return table.assign(
            infector=table["infector"].where(table["infector"].isin(table["id"]))
        ), last_day

    def _outbreak(self, rng, pairs, course):
        """None if the outbreak died out too soon."""
        infection, onset, infector = self._tree(rng, pairs, course)
        linked = (infector >= 0) & (rng.random(len(onset)) < 0.9)
        if course == "finished":
            fits = pairs <= linked.sum() <= 1.2 * pairs
            return (infection, onset, infector, linked, None) if fits else None
        known_from = np.sort(np.maximum(onset, onset[infector])[linked])
        if len(known_from) < pairs:
            return None
        return infection, onset, infector, linked, int(known_from[pairs - 1])

    def _tree(self, rng, pairs, course):
        seeds = max(pairs // 4, 2) if course == "finished" else 3
        infection = 100 + rng.uniform(0, 5, seeds)
        onset, infector = infection + self.incubation.draw(rng, seeds), np.full(seeds, -1)
        done, horizon = 0, np.inf
        while done < len(onset):
            if len(onset) > 2 * pairs + 10:  # whoever is infected after this cannot be in the list
                horizon = np.partition(onset, 2 * pairs + 10)[2 * pairs + 10] + 1
                if course == "finished":
                    break
            parents, done = done + np.flatnonzero(infection[done:] < horizon), len(onset)
            mean = 0.8 if course == "finished" else self.reproduction
            parents = np.repeat(
                parents,
                rng.poisson(rng.gamma(self.dispersion, mean / self.dispersion, len(parents))),
            )
            times = onset[parents] + self.tosts(rng, onset[parents] - infection[parents])
            infection, infector = np.append(infection, times), np.append(infector, parents)
            onset = np.append(onset, times + self.incubation.draw(rng, len(times)))
            if course == "falling" and len(onset) > pairs:
                return self._with_control(rng, infection, onset, infector, done, pairs)
        return infection, onset, infector

    def _with_control(self, rng, infection, onset, infector, done, pairs):
        """The rest of an outbreak in which R is 0.7 from the day of its middle infection."""
        start, kept_share = np.sort(infection)[pairs // 2 + 2], FALLEN_R / self.reproduction
        kept = (infection <= start) | (rng.random(len(onset)) < kept_share) | (infector < 0)
        for case in np.flatnonzero(infector >= 0):
            kept[case] &= kept[infector[case]]
        places, done = np.cumsum(kept) - 1, kept[:done].sum()
        infection, onset = infection[kept], onset[kept]
        infector = np.where(infector[kept] >= 0, places[infector[kept]], -1)
        while done < len(onset):
            rates = rng.gamma(
                self.dispersion, self.reproduction / self.dispersion, len(onset) - done
            )
            parents, done = np.repeat(np.arange(done, len(onset)), rng.poisson(rates)), len(onset)
            times = onset[parents] + self.tosts(rng, onset[parents] - infection[parents])
            escaped = (times <= start) | (rng.random(len(times)) < kept_share)
            parents, times = parents[escaped], times[escaped]
            infection, infector = np.append(infection, times), np.append(infector, parents)
            onset = np.append(onset, times + self.incubation.draw(rng, len(times)))
        return infection, onset, infector


def with_wrong_links(table, rng, share):
    """Half name a sibling who fell ill first, and the rest a grandparent or any earlier case."""
    table, true = table.copy(), table.set_index("id")["infector"]
    linked = table.index[table["infector"].notna()]
    wanted = round(share * len(linked))
    for row in rng.permutation(linked):
        infector, onset = true[table.at[row, "id"]], table.at[row, "onset"]
        earlier = table[(table["onset"] < onset) & (table["id"] != infector)]
        choices = (
            earlier["id"][earlier["id"].map(true) == infector],
            earlier["id"][earlier["id"] == true[infector]],
            earlier["id"][earlier["onset"] >= 2 * table.at[infector, "onset"] - onset],
        )[rng.choice(3, p=[0.5, 0.25, 0.25])]
        if wanted and len(choices):
            table.at[row, "infector"], wanted = rng.choice(choices), wanted - 1
    return table


def with_wrong_dates(table, rng, rows):
    """In each of these rows, the onset or the window is moved by a week to two months."""
    table = table.copy()
    for row in rows:
        columns = ["onset"]
        if pd.notna(table.at[row, "exposure_start"]) and rng.random() < 0.5:
            columns = ["exposure_start", "exposure_end"]
        table.loc[row, columns] += rng.choice([-1, 1]) * rng.choice([7, 10, 20, 30, 31, 60])
    return table
