"""Whether a line list shows any transmission before onset, in words."""

from typing import NamedTuple

import numpy as np

from presymp.inference.cases.data.line_list import LineList
from presymp.inference.cases.data.pairs import Mask
from presymp.inference.cases.summary import Average
from presymp.inference.cases.tost import TostFit

_SMALLEST_SHARE = 0.5
"""In %. Less than this is only the far tail of a fitted curve."""
_SEVERAL = 3
_UNSETTLED = "do not settle whether any transmission comes before onset"
_SHOWN = "show transmission before onset"
_UNLIKELY = 0.05


class Verdict(NamedTuple):
    text: str
    shows_transmission: bool
    """Whether both the fit and the direct evidence show transmission before onset."""


def verdict(cases: LineList, average: Average, both_kinds: TostFit) -> Verdict:
    """`both_kinds` has models with and without transmission before onset, whichever were chosen."""
    believed = cases.early & (both_kinds.posterior[0] > 0.5)
    infectors = _infectors_of(cases, believed)
    evidence = _direct_evidence(cases, believed, infectors)
    if_right = _share_if_links_are_right(cases, both_kinds)
    contested = if_right > (average.share.value or 0) + 1
    if contested:
        evidence += f" If those links prove right, the share is about {if_right:.0f}% or more."
    finding = _finding(average, both_kinds.chance_of_none, infectors, contested)
    return Verdict(f"The data {finding}. {evidence}", finding == _SHOWN)


def _share_if_links_are_right(cases: LineList, tost: TostFit) -> float:
    """In %. Wrong links look much like a small wave of transmission well before the rest.

    It is 0 unless the fit doubts the early links of several infectors.
    """
    has_window = _has_window(cases)
    early = cases.early & has_window & ~tost.has_wrong_date
    if _infectors_of(cases, early & (tost.posterior[0] <= 0.5)) < _SEVERAL:
        return 0.0
    return float(100 * early.sum() / has_window.sum())


def _infectors_of(cases: LineList, pairs: Mask) -> int:
    return len(set(cases.clusters[cases.pairs.infectees[pairs]]))


def _has_window(cases: LineList) -> Mask:
    return cases.sure & cases.pairs.all(np.isfinite(cases.pairs.exposure_end))


def _finding(average: Average, chance_of_none: float, infectors: int, contested: bool) -> str:
    share = average.share
    if share.value is None or average.on_the_day:
        return "do not settle how much transmission comes before onset"
    if share.lower is None or share.upper is None:
        beyond_mistakes = share.value >= _SMALLEST_SHARE and chance_of_none < _UNLIKELY
        if beyond_mistakes and infectors >= _SEVERAL:
            return _SHOWN
        return _UNSETTLED
    if share.lower < _SMALLEST_SHARE and contested:
        return _UNSETTLED
    if share.lower < _SMALLEST_SHARE:
        clearly = "clearly " if infectors or share.value >= 5 else ""
        return (
            f"do not {clearly}show transmission before onset: "
            f"its share may be nil, or up to {max(share.upper, 0.1):.1f}%"
        )
    if chance_of_none >= _UNLIKELY:
        return "point to transmission before onset, but a curve with none fits nearly as well"
    if infectors >= _SEVERAL:
        return _SHOWN
    how = "mostly" if infectors else "only"
    return f"point to transmission before onset, but {how} through the fitted curves"


def _direct_evidence(cases: LineList, believed: Mask, infectors: int) -> str:
    pairs, early = cases.pairs, cases.early
    has_window = _has_window(cases)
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
    if believed.sum() > 1 and infectors < _SEVERAL:
        text += f" It comes from only {('one infector', 'two infectors')[infectors - 1]}."
    further = pairs.all((pairs.exposure_end < -1) | (pairs.latest_onset < 0))
    if believed.any() and not np.any(believed & further):
        text += " All of it is within a day of onset, which faulty recall can produce."
    return text
