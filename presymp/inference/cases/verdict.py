"""Whether a line list shows transmission before onset, in words."""

from typing import NamedTuple

import numpy as np

from presymp.core.notes import Note, note, warning
from presymp.core.text import Rows, Text
from presymp.inference.cases import constants
from presymp.inference.cases.checks.misfit import Misfit
from presymp.inference.cases.checks.suspects import Mistakes
from presymp.inference.cases.data.line_list import LineList
from presymp.inference.cases.data.pairs import Mask
from presymp.inference.cases.facts import Finding
from presymp.inference.cases.sampling import Run
from presymp.inference.cases.summary import Known, Summary

_WITHIN_A_DAY = np.linspace(0.025, 0.975, 20)
_SENTENCES = {
    Finding.SHOWN: "The data show transmission before onset",
    Finding.INDIRECT: "The data point to transmission before onset, mainly through the fit",
    Finding.LIKELY: "Transmission before onset is likely, but not yet certain",
    Finding.TOO_EARLY: "It is too early to say whether transmission before onset matters",
    Finding.SMALL: "The share before onset is small",
    Finding.UNLIKELY: "Probably little transmission comes before onset, but more is not ruled out",
    Finding.LITTLE_OR_NONE: "Little or no transmission comes before onset",
    Finding.UNSETTLED: "Whole days cannot settle how much transmission comes before onset",
}
_REASONS = {
    Finding.NO_VERDICT: "the fit does not describe the data",
    Finding.CUT_OFF: "the list seems to be cut off",
    Finding.LINKS_IN_DOUBT: "so many infectees fell ill before their infectors",
}
_ON_THE_DAY = warning(
    "transmission_on_onset_day",
    "Most transmission is on the infector's day of onset, and whole days cannot show whether it "
    "came before symptoms or after. The share before symptoms therefore rests on the priors.",
)
_NONE_ASSUMED = warning(
    "none_before_onset_assumed",
    "The chosen `models` assume that no transmission comes before onset, so they take any earlier "
    "exposure for a mistake.",
)


class Verdict(NamedTuple):
    finding: Finding
    text: str
    chance: float | None = None
    """`chance_over_5_pct`, which is withheld along with the verdict."""


def verdict(
    fit: Run, summary: Summary, mistakes: Mistakes, misfit: Misfit | None, notes: list[Note]
) -> Verdict:
    if not fit.converged:
        return Verdict(Finding.NO_VERDICT, "There is no verdict, because sampling failed.")
    if misfit:
        return Verdict(misfit.finding, f"There is no verdict, because {_REASONS[misfit.finding]}.")
    if not fit.posterior.pairs:
        return Verdict(Finding.NOT_KNOWN, "The share before onset is not known.")
    evidence = _direct_evidence(mistakes)
    if summary.of_tost is not Known.SHAPE:
        return Verdict(Finding.NOT_KNOWN, f"The share before onset is not known. {evidence}")
    if all(model.family.positive for model in fit.posterior.prior.tost_models):
        notes.append(_NONE_ASSUMED)
        return Verdict(Finding.ASSUMED, f"There is no verdict from onset- models alone. {evidence}")

    cases, chance = mistakes.cases, summary.chance
    finding = _finding(summary, _infectors_of(cases, cases.early & mistakes.believed))
    if finding is Finding.UNSETTLED:
        notes.append(_ON_THE_DAY)
    notes += _deciding_rows(mistakes)
    text = (
        f"{_SENTENCES[finding]}: the chance that its share is over 5% is {chance_in_words(chance)}"
    )
    if chance < constants.LIKELY:
        text += f", and the share could be up to {max(summary.highest_share, 1):.0f}%"
    return Verdict(finding, f"{text}. {evidence}", chance)


def _finding(summary: Summary, infectors: int) -> Finding:
    # A TOST of x days falls on the day of onset with a chance of 1 - |x|.
    after, before = summary.tost_cdf(np.append(_WITHIN_A_DAY, -_WITHIN_A_DAY))[0].reshape(2, -1)
    if np.mean(after - before) > constants.ON_THE_DAY:
        return Finding.UNSETTLED
    chance = summary.chance
    if chance >= constants.SURE:
        return Finding.SHOWN if infectors >= constants.SEVERAL_INFECTORS else Finding.INDIRECT
    if chance >= constants.LIKELY:
        return Finding.LIKELY
    if chance <= 100 - constants.SURE:
        return Finding.LITTLE_OR_NONE
    if summary.highest_share < 2 * constants.MATERIAL_SHARE:
        return Finding.SMALL
    return Finding.UNLIKELY if chance <= 100 - constants.LIKELY else Finding.TOO_EARLY


def _deciding_rows(mistakes: Mistakes) -> list[Note]:
    """The direct evidence or, if there is none, the pairs that come nearest to being so."""
    cases, pairs = mistakes.cases, mistakes.cases.pairs
    why = Text("exposure or onset came before the infector's day of onset")
    chosen = np.flatnonzero(cases.early)
    if not len(chosen):
        why = Text("infection must have come soonest after the infector's onset")
        latest = pairs.mean(np.minimum(pairs.exposure_end, pairs.latest_onset))
        chosen = np.sort(np.argsort(latest, kind="stable")[: constants.FEWEST])
    rows = Rows(cases.table.rows[place].number for place in pairs.infectees[chosen])
    return [
        note(
            "verdict_rows",
            "The verdict turns most on {rows}, where {why}. Check those dates first.",
            rows=rows,
            why=why,
        )
    ]


def chance_in_words(chance: float) -> str:
    """No fit is certain, so a chance is never written as 0% or 100%."""
    if chance > 99:
        return "over 99%"
    return "under 1%" if chance < 1 else f"{chance:.0f}%"


def _infectors_of(cases: LineList, pairs: Mask) -> int:
    return len(set(cases.clusters[cases.pairs.infectees[pairs]]))


def _direct_evidence(mistakes: Mistakes) -> str:
    """The pairs that show transmission before onset by their dates alone."""
    cases = mistakes.cases
    pairs, early = cases.pairs, cases.early
    has_window = cases.sure & pairs.all(np.isfinite(pairs.exposure_end))
    believed = early & mistakes.believed
    infectors = _infectors_of(cases, believed)
    if has_window.any():
        text = (
            f"Direct evidence: in {early.sum():,} of {np.sum(has_window | early):,} pairs that "
            "could show it, exposure ended before the infector's day of onset."
        )
    elif early.any():
        text = (
            f"No pair has a window of exposure, but in {early.sum():,} of {len(pairs):,} the "
            "infectee fell ill first."
        )
    else:
        return "There is no direct evidence either way, as no sure pair has a window of exposure."
    if doubted := early.sum() - believed.sum():
        text += f" Of those, {doubted:,} may well be {'mistakes' if doubted > 1 else 'a mistake'}."
    # Wrong links look much like a small wave of transmission well before the rest.
    if _infectors_of(cases, early & has_window & ~believed) >= constants.SEVERAL_INFECTORS:
        if_right = 100 * np.mean(early[has_window])
        text += f" If they prove right, the share is about {if_right:.0f}% or more."
    if believed.sum() > 1 and infectors < constants.SEVERAL_INFECTORS:
        text += f" It comes from only {('one infector', 'two infectors')[infectors - 1]}."
    further = pairs.all((pairs.exposure_end < -1) | (pairs.latest_onset < 0))
    if believed.any() and not np.any(believed & further):
        text += " All of it is within a day of onset, which faulty recall can produce."
    return text
