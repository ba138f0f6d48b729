"""Whether a line list shows any transmission before onset, in words."""

import numpy as np

from presymp.inference.cases.data import LineList
from presymp.inference.cases.pairs import Mask
from presymp.inference.cases.summary import Average
from presymp.inference.cases.tost import TostFit

_SMALLEST_SHARE = 0.5
"""In %. Less than this is only the far tail of a fitted curve."""
_SEVERAL = 3
_UNLIKELY = 0.05


def verdict(cases: LineList, average: Average, both_kinds: TostFit) -> str:
    """`both_kinds` has models with and without transmission before onset, whichever were chosen."""
    believed = cases.early & (both_kinds.posterior[0] > 0.5)
    infectors = len(set(cases.clusters[cases.pairs.infectees[believed]]))
    finding = _finding(average, both_kinds.chance_of_none, infectors)
    return f"The data {finding}. {_direct_evidence(cases, believed, infectors)}"


def _finding(average: Average, chance_of_none: float, infectors: int) -> str:
    share = average.share
    if share.value is None or average.on_the_day:
        return "do not settle how much transmission comes before onset"
    if share.lower is None or share.upper is None:
        beyond_mistakes = share.value >= _SMALLEST_SHARE and chance_of_none < _UNLIKELY
        if beyond_mistakes and infectors >= _SEVERAL:
            return "show transmission before onset"
        return "do not settle whether any transmission comes before onset"
    if share.lower < _SMALLEST_SHARE:
        clearly = "clearly " if infectors or share.value >= 5 else ""
        return (
            f"do not {clearly}show transmission before onset: "
            f"its share may be nil, or up to {max(share.upper, 0.1):.1f}%"
        )
    if chance_of_none >= _UNLIKELY:
        return "point to transmission before onset, but a curve with none fits nearly as well"
    if infectors >= _SEVERAL:
        return "show transmission before onset"
    how = "mostly" if infectors else "only"
    return f"point to transmission before onset, but {how} through the fitted curves"


def _direct_evidence(cases: LineList, believed: Mask, infectors: int) -> str:
    pairs, early = cases.pairs, cases.early
    has_window = cases.sure & pairs.all(np.isfinite(pairs.exposure_end))
    if has_window.any():
        text = (
            f"Direct evidence: in {early.sum():,} of {np.sum(has_window | early):,} pairs that "
            "could show it, exposure ended before the infector's day of onset."
        )
    elif early.any():
        text = (
            f"Direct evidence: in {early.sum():,} of {len(pairs):,} pairs the infectee fell ill "
            "first. No pair has a window of exposure."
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
