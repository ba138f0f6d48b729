"""A timing as JSON holds it: docs/formats.md.

Reading raises ValueError, TypeError or KeyError at anything that is not as it was written.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import special

from presymp.core.stored_notes import note_from_json, note_to_json
from presymp.distributions.continuous import Distribution, Mixture, Simple
from presymp.distributions.families import SAVED_FAMILIES, Array
from presymp.distributions.joint import COARSE_CELLS
from presymp.distributions.solve import usable
from presymp.distributions.tabulated import Tabulated, scores_of
from presymp.distributions.timing import Basis, EstimatorInputs, Tie, Timing

_SCORES = np.linspace(-5, 5, 251)
_SCORES_OF_DRAWS = np.linspace(-3.6, 3.6, 49)
_BY_DRAW = ("reproduction", "let_through")


def timing_to_json(timing: Timing) -> dict[str, Any]:
    saved: dict[str, Any] = {
        "assumptions": timing.assumptions,
        "estimator": timing.estimator,
        "tie": timing.tie.value,
        "without_isolation": timing.without_isolation,
        "warnings": list(map(str, timing.warnings)),
        "coded_warnings": list(map(note_to_json, timing.warnings)),
    }
    if timing.incubation:
        saved["incubation"] = _period_to_json(timing.incubation)
    if timing.incubation_draws:
        saved["incubation_draws"] = _several_to_json(timing.incubation_draws)
    if timing.basis.cases:
        saved["incubation_cases"] = timing.basis.cases
    if timing.basis.longest is not None:
        saved["longest_incubation"] = timing.basis.longest
    if timing.tost.known:
        saved["tost"] = _table_to_json(timing.tost, _SCORES)
    elif timing.has_tost:
        saved["tost_mean"] = timing.tost.mean.item()
    if timing.tost_draws:
        saved["tost_draws"] = _table_to_json(timing.tost_draws, _SCORES_OF_DRAWS)
    if timing.serial_interval:
        saved["serial_interval"] = _table_to_json(timing.serial_interval, _SCORES)
    if timing.generation_time:
        saved["generation_time"] = _table_to_json(timing.generation_time, _SCORES)
    if timing.generation_draws:
        saved["generation_draws"] = _table_to_json(timing.generation_draws, _SCORES_OF_DRAWS)
    if timing.copula is not None:
        saved["copula"] = [[float(f"{mass:.6g}") for mass in row] for row in timing.copula]
    for name in _BY_DRAW:
        if (values := getattr(timing, name)) is not None:
            saved[name] = [float(f"{value:.6g}") for value in values]
    if timing.inputs:
        saved["inputs"] = _inputs_to_json(timing.inputs)
    return saved


def timing_from_json(name: str, saved: Mapping[str, Any]) -> Timing:
    tie = Tie(saved["tie"])
    tost = _one_table(saved.get("tost"))
    if tost is None:
        tost = Tabulated.unknown(np.array([float(saved.get("tost_mean", np.nan))]))
    incubation = _period(saved["incubation"]) if "incubation" in saved else None
    # Under that tie the saved generation time is only for other programs: it follows from the rest.
    follows = tie is Tie.ONSET and incubation is not None
    timing = Timing(
        name=name,
        assumptions=str(saved["assumptions"]),
        estimator=str(saved["estimator"]),
        incubation=incubation,
        incubation_draws=_several(saved["incubation_draws"]) if "incubation_draws" in saved else (),
        basis=_basis(saved.get("incubation_cases"), saved.get("longest_incubation")),
        tost=tost,
        tost_draws=_table(**saved["tost_draws"]) if "tost_draws" in saved else None,
        tie=tie,
        serial_interval=_one_table(saved.get("serial_interval")),
        own_generation_time=None if follows else _one_table(saved.get("generation_time")),
        generation_draws=_table(**saved["generation_draws"])
        if "generation_draws" in saved
        else None,
        copula=_copula(saved["copula"]) if "copula" in saved else None,
        without_isolation=bool(saved["without_isolation"]),
        reproduction=_by_draw(saved, "reproduction"),
        let_through=_by_draw(saved, "let_through"),
        inputs=_inputs(saved["inputs"]) if "inputs" in saved else None,
        warnings=tuple(map(note_from_json, saved["coded_warnings"])),
    )
    draws = (timing.tost_draws, timing.incubation_draws, timing.generation_draws)
    if len({len(each) for each in draws if each}) > 1:
        raise ValueError("each draw of TOST has one of the others")
    return timing


def _by_draw(saved: Mapping[str, Any], name: str) -> Array | None:
    if name not in saved:
        return None
    values = np.asarray_chkfinite(saved[name], float)
    wanted = 1 + len(saved["tost_draws"]["days"]) if "tost_draws" in saved else 1
    if values.ndim != 1 or values.min() <= 0 or ("tost" in saved and len(values) != wanted):
        raise ValueError("the estimate and each draw have one positive value")
    return values


def _basis(cases: Any, longest: Any) -> Basis:
    if cases is not None and int(cases) < 1:
        raise ValueError("a period rests on some cases")
    return Basis(
        None if cases is None else int(cases),
        None if longest is None else np.asarray_chkfinite(longest, float).item(),
    )


def _copula(saved: Any) -> Array:
    masses, cells = np.asarray_chkfinite(saved, float), len(COARSE_CELLS) - 1
    if masses.shape != (cells, cells) or masses.min() < 0 or abs(masses.sum() - 1) > 1e-3:
        raise ValueError("a copula is a square of masses")
    return masses / masses.sum()


def _table_to_json(table: Tabulated, scores: Array) -> dict[str, Any]:
    """Its quantiles at fixed normal scores."""
    return {
        "scores": scores.round(5).tolist(),
        "days": table.at_score(scores).round(5).tolist(),
        # A TOST's density can jump at onset, so that point is never interpolated.
        "score_at_zero": scores_of(table.cdf(0.0))[:, 0].round(5).tolist(),
    }


def _one_table(saved: Mapping[str, Any] | None) -> Tabulated | None:
    if saved is None:
        return None
    table = _table(**saved)
    if len(table) > 1:
        raise ValueError("only draws have several sets")
    return table


def _table(days: Any, scores: Any, score_at_zero: Any) -> Tabulated:
    days, scores = np.array(days, float), np.array(scores, float)
    for array, dimensions in ((days, 2), (scores, 1)):
        ordered = array.ndim == dimensions and array.size > 1 and (np.diff(array) >= 0).all()
        if not ordered or not np.isfinite(array).all() or not np.ptp(array):
            raise ValueError("quantiles must be finite and rising")
    scores = np.column_stack(
        [np.broadcast_to(scores, days.shape), np.asarray_chkfinite(score_at_zero, float)]
    )
    return Tabulated.from_cdf(
        np.sort(np.pad(days, ((0, 0), (0, 1)))), special.ndtr(np.sort(scores))
    )


def _several_to_json(distributions: Sequence[Distribution]) -> dict[str, Any]:
    """With a list for each parameter, and one family's name if they all share it."""
    families = [each.family.name for each in distributions]
    return {
        "family": families if len(set(families)) > 1 else families[0],
        "parameters": np.array([each.parameters for each in distributions], float).T.tolist(),
        "shift": [float(each.shift) for each in distributions],
    }


def _several(saved: Mapping[str, Any]) -> tuple[Distribution, ...]:
    firsts, seconds = np.asarray_chkfinite(saved["parameters"], float).tolist()
    shifts, names = np.asarray_chkfinite(saved["shift"], float).tolist(), saved["family"]
    if isinstance(names, str):
        names = [names] * len(shifts)
    if not names:
        raise ValueError("there must be a distribution")
    return tuple(
        Distribution(SAVED_FAMILIES[name], (first, second), shift)
        for name, first, second, shift in zip(names, firsts, seconds, shifts, strict=True)
    )


def _period_to_json(period: Simple) -> dict[str, Any]:
    return _several_to_json(period.components if isinstance(period, Mixture) else [period])


def _period(saved: Mapping[str, Any]) -> Simple:
    """Several distributions make an equal mixture."""
    parts = _several(saved)
    with np.errstate(all="ignore"):
        if not all(map(usable, parts)):
            raise ValueError("no distribution has these parameters")
    return parts[0] if len(parts) == 1 else Mixture(parts)


def _inputs_to_json(inputs: EstimatorInputs) -> dict[str, Any]:
    saved = {"kind": inputs.kind, "seed": inputs.seed, "interval": _period_to_json(inputs.interval)}
    if inputs.refits:
        saved["refits"] = _several_to_json(inputs.refits.each())
    if inputs.incubation_sets:
        saved["incubation_sets"] = _several_to_json(inputs.incubation_sets.each())
    return saved


def _inputs(saved: Mapping[str, Any]) -> EstimatorInputs:
    interval = _period(saved["interval"])
    refits, sets = (
        _several(saved[key]) if key in saved else () for key in ("refits", "incubation_sets")
    )
    if saved["kind"] not in ("SI", "GT") or isinstance(interval, Mixture):
        raise ValueError("this is not a fitted interval")
    if sets and len(sets) != len(refits):
        raise ValueError("each refit has one set")
    return EstimatorInputs(
        saved["kind"], interval, _batch(refits), _batch(sets), int(saved["seed"])
    )


def _batch(distributions: Sequence[Distribution]) -> Distribution | None:
    if not distributions:
        return None
    return distributions[0].batch([each.parameters for each in distributions])
