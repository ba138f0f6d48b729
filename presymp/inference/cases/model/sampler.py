"""Tempered sequential Monte Carlo.

A population of particles starts as draws from the prior. The likelihood is raised to a power that
climbs from 0 to 1, in steps that each leave half of the particles effective. After each step the
particles are resampled, and then moved by Metropolis-Hastings until they have forgotten where they
were. A population can hold several modes at once, such as one in which a row is a mistake and one
in which it is not.

Each move is a preconditioned Crank-Nicolson step around a Student's t distribution that is fitted
to the population. Where that fits well the step is an independent draw, and elsewhere it shrinks.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from presymp.distributions.families import Array, Indices
from presymp.inference.cases import constants
from presymp.inference.cases.model.coordinates import SerialCoordinates
from presymp.inference.cases.model.priors import JointPrior

LogLikelihood = Callable[[Array], Array]
"""Takes one point a row, and gives -inf for a point that is impossible."""


class Draws(NamedTuple):
    points: Array
    """Two states of the population, in random order."""
    converged: bool
    """Whether the particles moved well enough for their spread to be trusted."""


def particles_for(draws: int) -> int:
    """The usual number, or more if that would not give so many draws."""
    return max(constants.PARTICLES, (draws + 1) // 2)


def sample(
    prior: JointPrior, log_likelihood: LogLikelihood, rng: np.random.Generator, particles: int
) -> Draws:
    population = _Population(prior, log_likelihood, rng, particles)
    while population.raise_power() < 1:
        population.mix(constants.MEMORY_WHILE_TEMPERING)
    states, converged = [], True
    for _ in range(2):
        converged &= population.mix(constants.MEMORY_AT_THE_END)
        states.append(population.points.copy())
    return Draws(rng.permutation(np.vstack(states)), converged)


class _Population:
    def __init__(
        self, prior: JointPrior, log_likelihood: LogLikelihood, rng: np.random.Generator, size: int
    ) -> None:
        self._prior, self._log_likelihood, self._rng = prior, log_likelihood, rng
        self.points, self.power = prior.draw(rng, size), 0.0
        self._serial = None
        if set(SerialCoordinates.NAMES) <= set(prior.names):
            self._serial = SerialCoordinates(prior.names)
        self._steps = [1.0, 1.0]
        """The step size in the prior's coordinates, and in the serial interval's."""
        self._moves_left = constants.MOST_MOVES
        self._log_priors = prior.log_density(self.points)
        self._log_likelihoods = log_likelihood(self.points)

    def raise_power(self) -> float:
        """Returns the new power. With no moves left, sampling has failed, and it goes to 1."""
        increase = 1 - self.power
        if self._moves_left:
            increase = _largest_increase(self._log_likelihoods, increase)
        self.power = 1.0 if increase == 1 - self.power else self.power + increase
        kept = _resampled(special.softmax(increase * self._log_likelihoods), self._rng)
        self.points = self.points[kept]
        self._log_priors, self._log_likelihoods = (
            self._log_priors[kept],
            self._log_likelihoods[kept],
        )

        return self.power

    def mix(self, memory: float) -> bool:
        """Move until every parameter's correlation with its start is below `memory`, or fail."""
        families = len(self._prior.family_chances)
        start = _squashed(self.points[:, families:])
        while self._moves_left:
            self._moves_left -= 1
            self._move()
            if np.max(np.sum(start * _squashed(self.points[:, families:]), axis=0)) < memory:
                return True
        return False

    def _move(self) -> None:
        rng, sizes = self._rng, [len(each) for each in self._prior.family_chances.values()]
        # The two sets of coordinates take turns in proportion to how far each moves the particles.
        serial = self._serial if rng.random() < self._steps[1] / sum(self._steps) else None
        points, turn = (serial.forward(self.points), 1) if serial else (self.points, 0)
        proposed, log_correction = _Proposal.fitted_to(points, sizes).step_from(
            points, self._steps[turn], rng
        )
        if serial:
            proposed = serial.back(proposed)
            log_correction += serial.log_jacobian(self.points) - serial.log_jacobian(proposed)
        log_priors = self._prior.log_density(proposed)
        log_likelihoods = self._log_likelihood(proposed)
        gain = (
            log_priors - self._log_priors + self.power * (log_likelihoods - self._log_likelihoods)
        )
        accepted = gain + log_correction > -rng.standard_exponential(len(gain))
        self.points[accepted] = proposed[accepted]
        self._log_priors[accepted] = log_priors[accepted]
        self._log_likelihoods[accepted] = log_likelihoods[accepted]
        self._steps[turn] = min(
            self._steps[turn] * np.exp(2 * (accepted.mean() - constants.ACCEPTANCE)), 2
        )


@dataclass(frozen=True)
class _Proposal:
    """A t distribution whose centre depends on the families, and the families' frequencies."""

    frequencies: list[Array]
    effects: Array
    """The regression of the continuous parameters on the indicators of the families."""
    root: Array
    """The Cholesky factor of the covariance of that regression's residuals."""

    @classmethod
    def fitted_to(cls, points: Array, sizes: list[int]) -> "_Proposal":
        families, values = np.hsplit(points, [len(sizes)])
        design = _indicators(families, sizes)
        # A penalty of one particle keeps the centre of a rare family near that of the rest.
        penalty = np.diag([0.0] + [1.0] * sum(sizes))
        effects = np.linalg.solve(design.T @ design + penalty, design.T @ values)
        covariance = np.atleast_2d(np.cov(values - design @ effects, rowvar=False))
        counts = [
            np.bincount(column.astype(int), minlength=size) + constants.FAMILY_FLOOR * len(points)
            for column, size in zip(families.T, sizes, strict=True)
        ]
        root = np.linalg.cholesky(covariance + 1e-10 * np.eye(len(covariance)))
        return cls(
            [each / each.sum() for each in counts], effects.astype(float), root.astype(float)
        )

    def step_from(
        self, points: Array, step: float, rng: np.random.Generator
    ) -> tuple[Array, Array]:
        """The proposed points, and the log of Hastings' correction q(old) / q(new)."""
        sizes, df = [len(each) for each in self.frequencies], constants.PROPOSAL_DEGREES_OF_FREEDOM
        families, values = np.hsplit(points, [len(sizes)])
        count, dimensions = values.shape
        old = (values - _indicators(families, sizes) @ self.effects) @ np.linalg.inv(self.root).T

        steps = np.minimum(step * np.exp(rng.normal(0, 0.5, (count, 1))), 1)
        old_distance = df + np.sum(old**2, axis=1)
        spread = np.sqrt(old_distance / rng.chisquare(df + dimensions, count))[:, None]
        new = np.sqrt(1 - steps**2) * old + steps * spread * rng.standard_normal(old.shape)
        log_correction = (
            (df + dimensions) / 2 * np.log((df + np.sum(new**2, axis=1)) / old_distance)
        )

        new_families = families.astype(int)
        for column, frequencies in zip(new_families.T, self.frequencies, strict=True):
            fresh = rng.choice(len(frequencies), count, p=frequencies)
            drawn = np.where(rng.random(count) < 0.5, fresh, column)
            log_correction += np.log(frequencies[column] / frequencies[drawn])
            column[:] = drawn
        new_values = _indicators(new_families, sizes) @ self.effects + new @ self.root.T
        return np.hstack([new_families, new_values]), log_correction


def _indicators(families: Array, sizes: list[int]) -> Array:
    """A column of ones, and then a column for each family."""
    each = [
        column[:, None] == np.arange(size) for column, size in zip(families.T, sizes, strict=True)
    ]
    return np.hstack([np.ones((len(families), 1)), *each])


def _largest_increase(log_likelihoods: Array, most: float) -> float:
    """The increase in the power that leaves about half of the possible particles effective."""
    possible = log_likelihoods[np.isfinite(log_likelihoods)]
    increase = most
    while 1 / np.sum(special.softmax(increase * possible) ** 2) < len(possible) / 2:
        increase *= 0.85
    return increase


def _resampled(weights: Array, rng: np.random.Generator) -> Indices:
    """Systematic resampling, which adds less noise than independent draws do."""
    marks = (rng.random() + np.arange(len(weights))) / len(weights)
    totals = np.cumsum(weights)
    return np.searchsorted(totals / totals[-1], marks)


def _squashed(values: Array) -> Array:
    """Columns whose products sum to a correlation that a few outlying particles cannot dominate."""
    bounded = np.tanh((values - values.mean(axis=0)) / (values.std(axis=0) + 1e-12))
    centred = bounded - bounded.mean(axis=0)
    return centred / (np.linalg.norm(centred, axis=0) + 1e-12)
