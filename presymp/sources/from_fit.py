"""One model of a fit as a source."""

from dataclasses import replace

from presymp.core.errors import InputError
from presymp.core.model_key import ModelKey
from presymp.core.notes import Note, warning
from presymp.core.text import Field
from presymp.distributions.timing import Tie, Timing
from presymp.estimators import fitted
from presymp.estimators.subtraction import timing_by_subtraction
from presymp.inference.cases.facts import LineListFacts
from presymp.inference.facts import FITTED
from presymp.options.settings import READING
from presymp.registry.selection import PeriodFacts
from presymp.sources.saved import SavedFit
from presymp.sources.settings import SourceSettings
from presymp.sources.source import Source, SourceFacts

_ONLY_A_MEAN = warning(
    "only_mean_known",
    "This fit is in conflict with its incubation period, so only the mean of its TOST is known.",
)


def fit_source(fit: SavedFit, model: ModelKey, options: SourceSettings) -> Source:
    label = fit.name_of(model)
    timing, facts = replace(fit.timings[model], name=str(label)), _facts(fit, model, label)
    notes = fit.notes + tuple(each.repeated_from_fit() for each in timing.warnings)
    meaning, bounds = "the posterior" if fit.is_posterior(model) else "bootstrap refits", None
    if timing.estimator != "likelihood":
        estimator = options.estimator_or(facts.estimator or "subtract")
        facts = replace(facts, estimator=estimator)
        timing, more_notes = _by_estimator(timing, estimator)
        notes += more_notes
    if facts.estimator == "deconvolve" and timing.inputs and timing.incubation:
        inputs, period = timing.inputs, timing.incubation
        bounds = fitted.bounds_of(inputs, period)
        if timing.estimator == "deconvolve":
            facts = facts.with_subtraction(timing_by_subtraction("", "SI", inputs.interval, period))
            meaning = f"the shape of TOST and {meaning}"
    if timing.estimator == "subtract":
        meaning += ", with the incubation period fixed"
    if timing.has_tost and not timing.tost.known:
        notes += (_ONLY_A_MEAN,)
    has_draws = timing.tost_draws if timing.has_tost else timing.incubation_draws
    estimated_again = timing.estimator != fit.timings[model].estimator
    return Source(
        timing=timing.warned(fit.notes),
        facts=replace(facts, uncertainty=meaning if has_draws else None),
        label=label,
        notes=notes + _not_used(fit, timing, options, estimated_again),
        bounds=bounds,
        model=model,
        origin=fit,
        options=options,
    )


def _facts(fit: SavedFit, model: ModelKey, label: Field) -> SourceFacts:
    timing = fit.timings[model]
    period, described = fit.facts.period, str(timing.incubation)
    if isinstance(fit.facts, LineListFacts) and model.group:  # each group has its own
        name = fit.facts.of_group(model.group).incubation or FITTED
        period = PeriodFacts(incubation=name, incubation_distribution=described)
    return SourceFacts(
        pathogen=fit.facts.pathogen if timing.has_tost else fit.pathogen,
        period=period or PeriodFacts(incubation=FITTED, incubation_distribution=described),
        source=label,
        estimator=fit.facts.estimator,
        uncertainty=None,
    )


def _by_estimator(timing: Timing, estimator: str) -> tuple[Timing, tuple[Note, ...]]:
    """The timing under this estimator, with new notes. A generation time is always subtracted."""
    if estimator == timing.estimator or timing.tie is Tie.INFECTION:
        return timing, ()
    if not (timing.inputs and timing.incubation):
        raise InputError(
            "The fit's incubation period is not here as it was. Give its `registry`, or "
            f"`estimator='{timing.estimator}'` to use the fit as it was saved."
        )
    if estimator == "deconvolve":
        return fitted.deconvolved(timing)
    subtracted = fitted.subtracted(timing.name, timing.inputs, timing.incubation, timing.basis)
    return subtracted.warned(timing.warnings), ()


def _not_used(
    fit: SavedFit, timing: Timing, options: SourceSettings, estimated_again: bool
) -> tuple[Note, ...]:
    names = ["pathogen", "incubation", "weights", "impute_intervals"]
    # A fit from an earlier release looks for its incubation period, and may draw parameter sets.
    if not fit.earlier:
        names += ["registry", *READING]
    if not (fit.earlier and estimated_again):
        names.append("seed")
    warnings = options.not_used(*names, because="a fit has its own data and incubation period")
    if timing.estimator == "likelihood":
        warnings += options.not_used("estimator", because="this fit has a TOST of its own")
    return warnings
