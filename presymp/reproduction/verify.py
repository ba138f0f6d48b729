"""Compare fresh results with every value printed in Tables 3, 4, 6 and 7 of Casey et al. 2020.

A tolerance is half the last printed digit plus a multiple of the Monte Carlo error of the
difference, the paper's and ours. The multiple gives a correct implementation a 1% chance of any
false alarm among all the values. No tolerance is set by looking at the differences.
"""

import csv
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import special

from presymp.core.facts import Facts
from presymp.core.notes import Note
from presymp.core.parallel import Progress, stage
from presymp.core.results import Result
from presymp.core.seeds import stream
from presymp.core.text import Text
from presymp.core.values import frozen
from presymp.distributions.continuous import Distribution
from presymp.distributions.families import GAMMA, Z95, Array
from presymp.estimators.summary import STATISTICS, Simulation
from presymp.options import defaults
from presymp.registry.estimate import Estimate
from presymp.registry.registry import Registry
from presymp.reproduction.settings import VerifySettings
from presymp.simulation.settings import SettingsA, SettingsB
from presymp.simulation.simulation_a import simulate_a
from presymp.simulation.simulation_b import simulate_b

AGREES, KNOWN_FAULT, DIFFERS = "agrees", "known fault", "differs"
_PARTS = ("value", "lower", "upper")
_BY = ("estimate", "location")
_PAPER_REPEATS = 20_000
_RUNS_OF_A = 30
_RESAMPLES_IN_A_RUN = 1_000
_FALSE_ALARM = 0.01
# The SE of a 2.5th percentile of n normal values, in units of SD / sqrt(n).
_PERCENTILE_ERROR = np.sqrt(0.025 * 0.975 * 2 * np.pi) * np.exp(Z95**2 / 2)

_Computed = dict[tuple[str, str], tuple[Array, Array]]
"""By table and row: the values and the margins for Monte Carlo error, each of shape (3, 8)."""


@dataclass(frozen=True)
class Comparison:
    table: str
    row: str
    statistic: str
    part: str
    printed: float
    computed: float | None
    tolerance: float | None
    status: str
    reason: str = ""


@dataclass(frozen=True, kw_only=True)
class VerificationFacts(Facts):
    repeats: int
    runs_of_simulation_a: int
    seed: int


@frozen
class Verification(Result):
    shown_as = "verification.verification"

    facts: VerificationFacts

    comparisons: tuple[Comparison, ...]
    label_faults: tuple[str, ...]
    """Faults in the paper that change no printed result."""

    @property
    def passed(self) -> bool:
        return all(comparison.status != DIFFERS for comparison in self.comparisons)

    def own_rows(self) -> list[dict[str, Any]]:
        return [asdict(comparison) for comparison in self.comparisons]


def published(name: str) -> list[dict[str, str]]:
    text = (Path(__file__).parent / "published" / f"casey-{name}.csv").read_text("utf-8")
    return list(csv.DictReader(text.splitlines()))


def verify(full: Registry, settings: VerifySettings) -> Verification:
    """Rows that the paper does not have are ignored, so a registry that has grown still passes."""
    seed, jobs, progress = settings.seed, settings.jobs, settings.progress
    repeats = max(settings.repeats, defaults.REPEATS)  # fewer would estimate the error too roughly
    notes: tuple[Note, ...] = ()
    if repeats > settings.repeats:
        notes = settings.not_used(
            "repeats", because=Text("the comparison needs at least {repeats:,}", repeats=repeats)
        )
    printed, faults = published("tables"), published("faults")
    ids = {row["row"] for row in printed}
    rows = tuple(row for row in full.estimates if row.id in ids or row.interval == "IP")
    paper = replace(full, estimates=rows)
    widened = replace(full, estimates=tuple(map(_with_widened_mean, rows)))
    chance = _FALSE_ALARM / (2 * sum(bool(row[part]) for row in printed for part in _PARTS))

    correct = _tables_6_and_7(paper, repeats, seed, jobs, chance, stage(progress, 0, 0.2))
    correct |= _tables_3_and_4(paper, seed, jobs, chance, stage(progress, 0.2, 0.6))
    faulty = _tables_3_and_4(widened, seed, jobs, chance, stage(progress, 0.6, 1))
    return Verification(
        facts=VerificationFacts(repeats=repeats, runs_of_simulation_a=_RUNS_OF_A, seed=seed),
        notes=notes,
        comparisons=tuple(_compare(printed, faults, correct, faulty)),
        label_faults=tuple(fault["reason"] for fault in faults if fault["treatment"] == "label"),
    )


def _with_widened_mean(row: Estimate) -> Estimate:
    """The row as the authors' script read it, used only to confirm that this is the fault."""
    if not isinstance(row.solved, Distribution) or row.solved.family is GAMMA:
        return row
    if row.interval == "IP" or "mean" not in row.bounds:
        return row
    lower, upper = row.bounds["mean"]
    return replace(row, bounds={**row.bounds, "mean": (lower, lower + Z95**2 * (upper - lower))})


def _by_row(
    result: Simulation, of_estimates: str, of_locations: str
) -> dict[tuple[str, str], Array]:
    found = {}
    for summary in sorted(result.summaries, key=lambda s: s.group.interval):  # SI replaces GT
        kind, name, _ = summary.group.key
        table = of_locations if kind == "location" else of_estimates
        row = f"pooled-{name}" if kind == "pooled" else name
        found[table, row] = np.array([summary.value, summary.lower, summary.upper])
    return found


def _tables_3_and_4(
    registry: Registry, seed: int, jobs: int | None, chance: float, progress: Progress | None
) -> _Computed:
    """The paper made one run. The spread of many shows how far one can be from their mean."""
    runs = []
    for run_seed in stream(seed, "verify").integers(2**62, size=_RUNS_OF_A):
        settings = SettingsA(by=_BY, resamples=_RESAMPLES_IN_A_RUN, seed=int(run_seed), jobs=jobs)
        result = simulate_a(registry, settings)
        runs.append(_by_row(result, "3", "4"))
        if progress:
            progress(len(runs) / _RUNS_OF_A)
    multiple = -special.stdtrit(_RUNS_OF_A - 1, chance) * np.sqrt(1 + 1 / _RUNS_OF_A)
    values = {key: np.array([run[key] for run in runs]) for key in runs[0]}
    return {key: (v.mean(axis=0), multiple * v.std(axis=0, ddof=1)) for key, v in values.items()}


def _tables_6_and_7(
    registry: Registry,
    repeats: int,
    seed: int,
    jobs: int | None,
    chance: float,
    progress: Progress | None,
) -> _Computed:
    settings = SettingsB(by=_BY, repeats=repeats, seed=seed, jobs=jobs, progress=progress)
    result = simulate_b(registry, settings)
    computed = {}
    for (table, row), values in _by_row(result, "6", "7").items():
        one_repeat = (values[2] - values[1]) / (2 * Z95)
        theirs = _PAPER_REPEATS if table == "6" else 1
        error = np.outer([1, _PERCENTILE_ERROR, _PERCENTILE_ERROR], one_repeat)
        margin = -special.ndtri(chance) * error * np.sqrt(1 / repeats + 1 / theirs)
        computed[table, row] = values, margin
    return computed


def _compare(
    printed: list[dict[str, str]],
    faults: list[dict[str, str]],
    correct: _Computed,
    faulty: _Computed,
) -> Iterator[Comparison]:
    by_key = {(row["table"], row["row"], row["statistic"]): row for row in printed}
    for (table, row, statistic), line in by_key.items():
        for part in filter(line.get, _PARTS):
            cell = (table, row, statistic, part, float(line[part]))
            if (table, row) not in correct:
                yield Comparison(*cell, None, None, DIFFERS, "The registry gives no such row.")
                continue
            fault = next((f for f in faults if _covers(f, table, row, statistic, part)), {})
            treatment, expected = fault.get("treatment"), line[part]
            if treatment == "compare_with_row":
                expected = by_key[table, fault["argument"], statistic][part]
            elif treatment == "compare_with_value":
                expected = fault["argument"]

            at = _PARTS.index(part), STATISTICS.index(statistic)
            rounding = 0.5 * 10.0 ** -len(expected.partition(".")[2])
            value, margin = (float(array[at]) for array in correct[table, row])
            if abs(value - float(expected)) <= margin + rounding:
                status = AGREES if treatment in (None, "widen_mean") else KNOWN_FAULT
            elif treatment == "widen_mean":
                widened, allowed = (array[at] for array in faulty[table, row])
                explained = abs(widened - float(expected)) <= allowed + rounding
                status = KNOWN_FAULT if explained else DIFFERS
            else:
                status = KNOWN_FAULT if treatment == "not_comparable" else DIFFERS
            reason = fault["reason"] if status == KNOWN_FAULT else ""
            yield Comparison(*cell, value, margin + rounding, status, reason)


def _covers(fault: dict[str, str], table: str, row: str, statistic: str, part: str) -> bool:
    return (
        fault["table"] == table
        and row in fault["rows"].split(";")
        and fault["statistic"] in ("", statistic)
        and (not fault["part"] or part in fault["part"].split(";"))
    )
