"""A brief's four answers, in plain words for someone who is not a modeller."""

import math
import re
from typing import NamedTuple

from presymp.decisions.brief import FOUND, SOON, TRACED, Brief
from presymp.decisions.control import Control
from presymp.distributions.ranges import averaged
from presymp.errors import Caution, plural
from presymp.inference.cases.data import FEWEST
from presymp.inference.cases.groups import in_group
from presymp.inference.cases.isolation import WITHOUT_ISOLATION
from presymp.inference.cases.summary import AVERAGE
from presymp.results import Quantity
from presymp.views.render import bounds, number

QUESTIONS = (
    "How much transmission comes before symptoms?",
    "How far back should we trace?",
    "How long should we watch contacts?",
    "Can isolation and tracing stop it?",
)
CANNOT_SAY = "The data cannot say."
_TOO_WIDE = 60
"""Percentage points. An interval this wide leads in place of its estimate."""
_NIL = 0.5
"""In per cent."""
_NO_DAYS = 0.05


class Answer(NamedTuple):
    question: str
    headline: str
    detail: str

    @property
    def is_known(self) -> bool:
        return self.headline != CANNOT_SAY


def answers(brief: Brief) -> list[Answer]:
    if brief.fit and not brief.fit.converged:
        texts = [(CANNOT_SAY, "The fit did not converge.")] * len(QUESTIONS)
    elif brief.control:
        texts = [_share(brief), _lookback(brief.control), _watch(brief), _control(brief.control)]
    else:
        needs = CANNOT_SAY, "That needs the timing of transmission, which is not known."
        texts = [(CANNOT_SAY, _why_no_timing(brief)), needs, _watch(brief), needs]
    return [Answer(question, *text) for question, text in zip(QUESTIONS, texts, strict=True)]


def _why_no_timing(brief: Brief) -> str:
    fit = brief.fit
    if brief.source.timing.has_tost:
        return (
            "The gaps between one case's onset and the next are in conflict with the incubation "
            "period, so no timing of transmission fits both."
        )
    if fit and "pairs" in fit.settings:
        return (
            f"It takes at least {FEWEST} cases whose infector is known, and the list has "
            f"{fit.settings['pairs']}."
        )
    return "There is an incubation period, but no sound record of who infected whom, and when."


def _with_interval(quantity: Quantity, digits: int, unit: str = "") -> str:
    text = number(quantity.value, digits) + unit
    if quantity.lower is None:
        return text
    return f"{text} ({bounds(quantity.lower, quantity.upper, digits)}{unit.removesuffix(' days')})"


def _days(days: float | None) -> int:
    """Rounded up, but not for less than the page shows."""
    return math.ceil((days or 0) - _NO_DAYS)


def _in_days(count: int) -> str:
    return f"{count} {plural('day', count)}"


def _share(brief: Brief) -> tuple[str, str]:
    share, verdict = brief.share, _verdict(brief)
    headline, detail = f"About {_with_interval(share, 0, '%')}.", verdict
    if share.lower is None or share.upper is None:
        detail += " There is no interval, so the uncertainty is not known."
    elif share.upper - share.lower > _TOO_WIDE:
        headline = f"Not settled: anywhere from {bounds(share.lower, share.upper, 0)}%."
        detail = f"That is the 95% interval, around {number(share.value, 0)}%. {verdict}"
    return headline, f"{detail} {_other_settings(brief)}".strip()


def _verdict(brief: Brief) -> str:
    """A line list has its own, which is of the average of its models."""
    model = brief.source.timing.name.partition(", ")[2]
    kind, _, group = model.partition(": ")
    if brief.fit and kind == AVERAGE and (own := str(brief.fit.settings.get("verdict", ""))):
        if not group:
            return own
        others = [name.partition(": ")[2] for name in brief.fit.leaders]
        names = "|".join(map(re.escape, others))
        if found := re.search(
            rf"(?:^|\. ){re.escape(group)}: (The data .*?\.)(?: (?:{names}): The data|$)", own
        ):
            return found[1]
    if (lower := brief.share.lower) is None:
        return ""
    if lower < _NIL:
        return "The data do not rule out that there is none."
    return "The data point to transmission before symptoms."


def _other_settings(brief: Brief) -> str:
    """What the share would be elsewhere, or with nobody isolated."""
    lower, upper = brief.source.settings.get("new_setting_pct", (None, None))
    if lower is not None:
        return f"This is the average setting. A new one could see {bounds(lower, upper, 0)}%."
    kind, _, group = brief.source.timing.name.partition(", ")[2].partition(": ")
    free = brief.fit and brief.fit.timings.get(in_group(WITHOUT_ISOLATION, group))
    if not (free and free.tost.known and kind == AVERAGE):
        return ""
    share = _with_interval(averaged("", "", 100 * free.cdfs(0.0)), 0, "%")
    return f"With nobody isolated, it would be {share}."


def _lookback(control: Control) -> tuple[str, str]:
    quantities = control.of(control.models[0])
    most, nearly_all = (quantities[f"lookback_days_for_{target}"] for target in (90, 95))
    days, longest = _days(most.value), _days(most.upper)
    if days:
        headline = f"From {_in_days(days)} before symptoms began"
        if longest > days:
            headline += f", and perhaps {longest}"
    else:
        headline = "From when symptoms began"
        if longest:
            headline += f", and perhaps {_in_days(longest)} earlier"
    detail = (
        f"To reach 90% of a case's transmission, go back {_with_interval(most, 1, ' days')}. "
        f"To reach 95%, go back {_with_interval(nearly_all, 1, ' days')}."
    )
    if not _days(nearly_all.upper or nearly_all.value):
        detail = "That reaches at least 95% of a case's transmission."
        if nearly_all.upper is not None:
            detail += " The whole interval agrees."
    return f"{headline}.", f"{detail} Include every contact up to the case's isolation."


def _watch(brief: Brief) -> tuple[str, str]:
    result = brief.quarantine
    quantities = result.of(result.models[0])
    most, nearly_all = (quantities[f"monitoring_days_for_{target}"] for target in (95, 99))
    days = max(_days(most.value), 1)
    headline = (
        f"{_in_days(days)} to see 95% of those who fall ill, or "
        f"{max(_days(nearly_all.value), 1)} to see 99%."
    )
    detail = (
        f"95% fall ill within {_with_interval(most, 1, ' days')} of their last exposure, and 99% "
        f"within {_with_interval(nearly_all, 1, ' days')}."
    )
    if prevented := quantities.get(f"release_day_{days}_prevented_pct"):
        detail += (
            f" Quarantine from exposure to day {days} prevents {_with_interval(prevented, 0, '%')} "
            "of a contact's transmission."
        )
    if alone := result.settings["each_period_days_for_95"]:
        detail += f" Single studies give {bounds(min(alone), max(alone), 0)} days for 95%."
    reach = result.settings["data_reach_day"]
    if any(isinstance(note, Caution) and "beyond what" in note for note in result.notes):
        detail += f" The data show little past day {reach:.0f}, so later days are uncertain."
    return headline, detail


def _control(control: Control) -> tuple[str, str]:
    quantities = control.of(control.models[0])
    later = 3 if control.settings["max_days"] <= 7 else 7
    both, alone = (quantities[f"{kind}_day_{SOON}_max_r"] for kind in ("tracing", "isolation"))
    slow = quantities[f"tracing_day_{later}_max_r"]
    detail = (
        f"R is how many people each case infects. The measures: {FOUND:.0%} of cases are isolated "
        f"{_in_days(SOON)} after onset, and {TRACED:.0%} of their contacts are quarantined at "
        f"once. With no tracing, the limit is {_with_interval(alone, 1)}. If both wait until "
        f"{later} days after onset, it is {_with_interval(slow, 1)}."
    )
    return f"With the measures below, if R is under {_with_interval(both, 1)}.", detail
