"""What a fit may report: the data, and not the priors, must be behind each answer."""

from dataclasses import replace

import numpy as np

from presymp.core.notes import Note, note, warning
from presymp.core.text import Cited, Term, Text
from presymp.inference.cases import constants
from presymp.inference.cases.checks.misfit import Misfit
from presymp.inference.cases.checks.suspects import Mistakes
from presymp.inference.cases.incubation import Background
from presymp.inference.cases.sampling import Run
from presymp.inference.cases.summary import Known, Summary
from presymp.inference.delays.data import Delays

_NO_INCUBATION = warning(
    "incubation_not_known",
    "The incubation period is not known, and so neither is the share before symptoms: the list's "
    "windows of exposure are too few, too wide or too recent. Add exposure_start and exposure_end "
    "for cases whose exposure ended before their onset, or give `pathogen` or `incubation`.",
)
_NO_PAIRS = warning(
    "too_few_pairs",
    "The timing of transmission is not known. It needs at least {fewest} cases with an infector in "
    "the list. Add a column infector, or `contacts`.",
    fewest=constants.FEWEST,
)


def has_own_incubation(fit: Run, mistakes: Mistakes) -> bool:
    """Whether the list's windows say how long the incubation period is."""
    periods = (fit.cases.incubations[place] for place in mistakes.believed_windows)
    delays = [period.delay for period in periods if period.closed]
    has_enough = len(fit.cases.pairs) > 0 or fit.cases.closed_windows >= constants.FEWEST
    if fit.posterior.given or not (delays and has_enough):
        return False
    return fit.summary.periods.is_fixed_by(Delays.of(delays, [1] * len(delays)))


def what_is_known(
    fit: Run, background: Background, has_own: bool, misfit: Misfit | None, notes: list[Note]
) -> Summary:
    """The fit's summary less what the data do not give, with warnings that say what would."""
    is_overruled = background.is_overruled(fit.posterior.prior.named(fit.points))
    has_pairs, is_given = fit.posterior.pairs is not None, background.given is not None
    if has_pairs and not has_own:
        is_overruled |= background.rules_out(fit.summary.draws_of("serial_interval_mean"))
    if misfit and not misfit.keeps_figures:
        of_tost = Known.MEAN if misfit.is_conflict else Known.NOTHING
        return replace(fit.summary, of_tost=of_tost, knows_incubation=is_given)

    if background.studies:
        notes.append(_of_pathogen(fit, background, has_own, is_overruled))
    is_known = has_own or is_given or (background.prior is not None and not is_overruled)
    if not is_known:
        notes.append(_NO_INCUBATION)
    if not has_pairs:
        notes.append(_NO_PAIRS)
    of_tost = Known.SHAPE if is_known and has_pairs else Known.NOTHING
    return replace(fit.summary, of_tost=of_tost, knows_incubation=is_known)


def _of_pathogen(fit: Run, background: Background, has_own: bool, is_overruled: bool) -> Note:
    row = background.studies[0]
    if not is_overruled:
        return note(
            "incubation_prior",
            "The incubation period starts from the published studies of {pathogen}, such as {id}. "
            "The list's windows of exposure {update}.",
            id=row.citation,
            pathogen=Cited(row.pathogen),
            update=Term("update it" if has_own else "add nothing to it"),
        )
    instead = Text("this list's serial intervals are unlike that pathogen's")
    if has_own:
        mean, sd = fit.summary.periods.estimate.moments
        instead = Text("this list gives {mean:.1f} and {sd:.1f}, which are used", mean=mean, sd=sd)
    return warning(
        "pathogen_does_not_suit",
        "{pathogen} does not suit these cases: its published incubation period has a mean of "
        "{mean:.1f} days and an SD of {sd:.1f}, but {instead}. Check `pathogen`.",
        pathogen=Cited(row.pathogen),
        mean=float(row.simple.moments[0]),
        sd=float(row.simple.moments[1]),
        instead=instead,
    )


def provisional_cautions(background: Background, mistakes: Mistakes) -> list[Note]:
    cases, windows = mistakes.cases, len(mistakes.believed_windows)
    infectors = len(np.unique(cases.clusters[cases.pairs.infectees]))
    few_windows = windows < constants.FEW_RECORDS and not (background.given or background.prior)
    few_pairs = len(cases.pairs) < constants.FEW_PAIRS or infectors < constants.FEW_RECORDS
    if not (few_windows or (few_pairs and len(cases.pairs))):
        return []
    return [
        warning(
            "few_pairs",
            "These answers are provisional. They rest on {pairs:,} pairs from {infectors:,} "
            "{infectors:infector|infectors}, and on {windows:,} {windows:window|windows} of "
            "exposure, so the priors still have a say.",
            pairs=len(cases.pairs),
            infectors=infectors,
            windows=windows,
        )
    ]
