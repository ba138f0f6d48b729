"""One Markov chain: its arrays for the compiled sampler, its start and its warm-up."""

from collections.abc import Sequence

import numpy as np

from presymp.core.errors import InputError
from presymp.distributions.families import GAMMA, LOGNORMAL, Array
from presymp.inference.households import kernel
from presymp.inference.households.data import Household
from presymp.inference.households.specification import Specification
from presymp.inference.search import hessian, whitening

REALISED = ("realised_generation_mean", "realised_generation_sd", "realised_presymptomatic_pct")
THIN = 5
"""Sweeps between the draws that are kept."""
_FORMS = {LOGNORMAL: kernel.LOGNORMAL, GAMMA: kernel.GAMMA, None: kernel.TABLE}
_ADAPTATIONS = 20
_TABLE_CELLS = 20_000


def compile_problem(households: Sequence[Household], spec: Specification) -> kernel.Problem:
    table, step = np.zeros(1), 1.0
    if spec.incubation_family is None:
        step = float(spec.incubation.at_score(7.0)) / _TABLE_CELLS
        with np.errstate(divide="ignore"):
            table = np.append(
                np.log(spec.incubation.pdf(step * (np.arange(_TABLE_CELLS) + 0.5))), -np.inf
            )
    priors = [(kernel.NAMES.index(name), p.kind, p.a, p.b) for name, p in spec.priors.items()]
    houses = np.zeros(len(households), kernel.HOUSE)
    houses["cases"] = cases = np.array([len(household.cases) for household in households])
    houses["first"], houses["first_term"] = np.cumsum(cases) - cases, np.cumsum(cases**2) - cases**2
    houses["uninfected"] = [len(household.people) for household in households] - cases
    houses["log_size"] = np.log([spec.scaling_size(household.size) for household in households])
    return kernel.Problem(
        generation_form=kernel.MECHANISTIC if spec.model.staged else _FORMS[spec.generation_family],
        incubation_form=_FORMS[spec.incubation_family],
        asymptomatic=float(spec.settings.asymptomatic_infectiousness),
        table=table,
        table_step=step,
        priors=np.array(priors, kernel.PRIOR),
        houses=houses,
    )


class Chain:
    def __init__(
        self, households: Sequence[Household], spec: Specification, rng: np.random.Generator
    ) -> None:
        self._households, self._spec, self._rng = households, spec, rng
        self._problem = compile_problem(households, spec)
        self._steps = 0.05 * np.eye(len(spec.priors))
        self.likelihood, self._spare = self._blank(), self._blank()
        self._start()

    def _blank(self) -> kernel.Likelihood:
        values = np.array([self._spec.fixed.get(name, np.nan) for name in kernel.NAMES], float)
        terms = np.zeros((self._problem.houses["cases"] ** 2).sum(), kernel.TERM)
        return kernel.Likelihood(values, terms, *np.zeros((2, len(self._households))))

    def _times(self, household: Household) -> Array:
        """Random times that respect the data. Days count from the household's first event."""
        days = np.array(
            [(np.inf if p.onset is None else p.onset, p.infected_by) for p in household.cases]
        )
        day, tested = (days - (days.min() if np.isfinite(days.min()) else 0)).T
        symptomatic = np.isfinite(day)
        periods = np.abs(self._spec.incubation.draw(self._rng, day.shape))
        onset = np.where(symptomatic, day, 0) + self._rng.uniform(-0.5, 0.5, day.shape)
        infection = np.minimum(onset - periods, tested - self._rng.random(day.shape))
        if not self._spec.model.staged:
            onset[~symptomatic] = np.inf
        return np.column_stack([infection, onset, symptomatic, day, tested + 0.5])

    def _start(self) -> None:
        times = list(map(self._times, self._households))
        for _ in range(200):
            self.x = np.array([prior.start(self._rng) for prior in self._spec.priors.values()])
            self.cases = np.concatenate(times).view(kernel.CASE).ravel()
            if np.isfinite(self.log_posterior(self.x)):
                return
            for index in np.flatnonzero(~np.isfinite(self.likelihood.each)).tolist():
                times[index] = self._times(self._households[index])
        worst = self._households[int(np.argmax(~np.isfinite(self.likelihood.each)))]
        message = (
            f"household {worst.name} is impossible under this incubation period and these "
            "priors. Check its dates."
        )
        raise InputError(worst.people[0].row.problem("onset", message))

    def log_posterior(self, x: Array) -> float:
        return kernel.log_posterior(x, self._problem, self.cases, self.likelihood)

    def _advance(self, draws: int, thin: int) -> Array:
        out, memory = (
            np.empty((draws, len(kernel.NAMES) + len(REALISED))),
            (self.likelihood, self._spare, self.x.copy()),
        )
        kernel.sample(self._rng, self._problem, self.cases, self.x, self._steps, *memory, thin, out)
        return out

    def warm_up(self, sweeps: int) -> None:
        """Fit the parameters' proposal to their posterior's curvature given the times."""
        curvatures: list[Array] = []
        for _ in range(_ADAPTATIONS if sweeps else 0):
            self._advance(1, -(-sweeps // _ADAPTATIONS))
            curvature = hessian(lambda points: [-self.log_posterior(x) for x in points], self.x)
            if np.isfinite(curvature).all():
                curvatures.append(curvature)
                recent = np.mean(curvatures[len(curvatures) // 2 :], axis=0)
                self._steps = np.ascontiguousarray(whitening(recent))

    def draw(self, count: int) -> dict[str, Array]:
        rows = self._advance(count, THIN)
        fitted = {name: rows[:, kernel.NAMES.index(name)] for name in self._spec.priors}
        return fitted | dict(zip(REALISED, rows[:, len(kernel.NAMES) :].T, strict=True))
