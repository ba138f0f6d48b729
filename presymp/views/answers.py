"""A brief's four answers, in plain words for someone who is not a modeller."""

from collections.abc import Hashable
from typing import NamedTuple

from presymp.core.model_key import ModelKey
from presymp.core.results import Quantity
from presymp.decisions.brief import REACHED, Brief, Stance, whole_days
from presymp.distributions.ranges import averaged
from presymp.inference.cases.constants import FEWEST
from presymp.inference.cases.facts import WITHOUT_ISOLATION, Finding
from presymp.options import defaults
from presymp.registry.periods import row_notes
from presymp.views import outlook
from presymp.views.decisions import in_days
from presymp.views.evidence import dated_size
from presymp.views.render import View, bounds, number

QUESTIONS = (
    "How much transmission comes before symptoms?",
    "How far back should we trace?",
    "How long should we watch contacts?",
    "Can isolation and tracing stop it?",
)
_TOPICS = ("Before symptoms", "Trace back", "Watch contacts", "Can they stop it?")
CANNOT_SAY = "Do not decide this from these data."
_ORDERS = {
    Stance.MATTERS: "Plan for people who spread it before they feel ill.",
    Stance.NOT_SETTLED: "For now, assume that people can spread it before they feel ill.",
    Stance.LITTLE: "Concentrate on people who are already ill.",
}
_DOES_NOT_DESCRIBE = (
    "The fit does not describe the dates in this list. The warnings give the likeliest cause."
)


class Answer(NamedTuple):
    instruction: str
    detail: str
    summary: str = "Not known"
    """The answer in a few words, to compare with an earlier one."""
    advice: Hashable = None
    """What the instruction says, as data. None if the answer is not known."""
    condition: str = ""

    @property
    def is_known(self) -> bool:
        return self.advice is not None


def answers(brief: Brief) -> dict[str, Answer]:
    """By question."""
    if not brief.is_sound:
        found = [_not_known("The fit did not converge.")] * len(QUESTIONS)
    elif brief.finding is Finding.NO_VERDICT and not brief.source.timing.has_tost:
        found = [_not_known(_DOES_NOT_DESCRIBE)] * len(QUESTIONS)
    elif brief.has_timing:
        found = [_share(brief), _lookback(brief), _watch(brief), _control(brief)]
    else:
        needs = "That needs the timing of transmission, which is not known."
        found = [
            _not_known(_why_no_timing(brief)),
            _not_known(needs),
            _watch(brief),
            _not_known(f"{needs} {outlook.present_r(brief)}".strip()),
        ]
    return dict(zip(QUESTIONS, found, strict=True))


def _not_known(reason: str) -> Answer:
    return Answer(CANNOT_SAY, reason)


def changes(brief: Brief, earlier: Brief) -> View:
    """Each answer then and now."""
    pairs = zip(_TOPICS, answers(earlier).values(), answers(brief).values(), strict=True)
    rows = [
        [topic, then.summary, now.summary, "The same" if then.advice == now.advice else "Changes"]
        for topic, then, now in pairs
    ]
    title = f"What has changed since the earlier brief ({dated_size(earlier).lower()})"
    return View(title, ["Answer", "Then", "Now", "Advice"], rows)


def _is_later(first: Brief, second: Brief) -> bool:
    """Whether the first one's data end later, if both have dates or both have day numbers."""
    one, other = (each.line_list.last_day if each.line_list else None for each in (first, second))
    if isinstance(one, str) and isinstance(other, str):
        return one > other
    return isinstance(one, int) and isinstance(other, int) and one > other


def alarms(brief: Brief, earlier: Brief | None = None) -> list[str]:
    """What a reader must know before any answer."""
    lines: list[str] = list(row_notes(brief.source.used))
    if brief.fit and brief.fit.assumes_the_default:
        lines.append(
            f"No pathogen was named, so this assumes the incubation period of {defaults.PATHOGEN}. "
            "For any other, none of it holds: fit again with --pathogen or --incubation."
        )
    if brief.finding is Finding.CUT_OFF:
        lines.append(
            "This list seems to stop while cases were still coming. If so, the days below are too "
            "short, and the share before symptoms is too high: see the warnings. If the outbreak "
            "is over and the list is complete, the answers stand."
        )
    if brief.finding is Finding.LINKS_IN_DOUBT:
        lines.append(
            "Unusually many cases fell ill before their infectors. Check who infected whom before "
            "you use any answer below."
        )
    if brief.is_provisional:
        lines.append(
            "These answers are provisional, as they rest on few records. Make the page again as "
            "more come in."
        )
    if earlier and _is_later(earlier, brief):
        lines.append("The fit that --since names has later data than this one. Check the files.")
    return lines


def _why_no_timing(brief: Brief) -> str:
    if brief.source.timing.has_tost:
        return (
            "The gaps between one case's onset and the next are in conflict with the incubation "
            "period, so no timing of transmission fits both."
        )
    if not brief.sample:
        return "There is an incubation period, but no sound record of who infected whom, and when."
    if (pairs := brief.pairs) < FEWEST:
        return (
            f"It takes at least {FEWEST} cases whose infector is known, and the list has {pairs}."
        )
    return "It takes an incubation period, which is not known."


def _why_no_period(brief: Brief) -> str:
    reason = "The dates of exposure are too few, too wide or too recent."
    if brief.sample and (windows := brief.sample.counts.windows) < FEWEST:
        reason = (
            f"It takes at least {FEWEST} cases with a first and last day of exposure, and the list "
            f"has {windows}."
        )
    return f"{reason} A published incubation period would do, through --pathogen or --incubation."


def _with_interval(quantity: Quantity, digits: int, unit: str = "") -> str:
    text = number(quantity.value, digits) + unit
    if quantity.lower is None:
        return text
    return f"{text} ({bounds(quantity.lower, quantity.upper, digits)}{unit.removesuffix(' days')})"


def _share(brief: Brief) -> Answer:
    share, stance = brief.share, brief.stance
    figure = _with_interval(share, 0, "%")
    detail = f"About {figure} of transmission comes before symptoms."
    if brief.saw_too_little:
        detail = (
            f"Little was seen before symptoms: {figure}. But {brief.pairs} cases with a known "
            "infector are too few to rule it out."
        )
        return Answer(_ORDERS[stance], detail, figure, stance)
    if share.lower is None:
        detail += " How uncertain that is, the data do not say."
    elif stance is Stance.NOT_SETTLED:
        lead = (
            "It is too early to say" if brief.finding is Finding.TOO_EARLY else "It is not settled"
        )
        detail = (
            f"{lead}: anywhere from {bounds(share.lower, share.upper, 0)}% of transmission may "
            f"come before symptoms, and the best guess is {number(share.value, 0)}%."
        )
    return Answer(_ORDERS[stance], f"{detail} {_other_settings(brief)}".strip(), figure, stance)


def _other_settings(brief: Brief) -> str:
    """What the share would be elsewhere, or with nobody isolated."""
    lower, upper = brief.source.facts.new_setting_pct or (None, None)
    if lower is not None:
        return f"This is the average setting. A new one could see {bounds(lower, upper, 0)}%."
    free = brief.fit and brief.fit.timings.get(ModelKey(WITHOUT_ISOLATION, brief.group))
    if not (free and free.tost.known and brief.is_model_average):
        return ""
    share = _with_interval(averaged("", "", 100 * free.cdfs(0.0)), 0, "%")
    return f"With nobody isolated, it would be {share}."


def _lookback(brief: Brief) -> Answer:
    if brief.saw_too_little:
        return _not_known("There are too few cases to show that it is safe to start at onset.")
    days, longest = brief.advised_lookback, whole_days(brief.lookback.upper)
    start = f"{in_days(days)} before symptoms began" if days else "when symptoms began"
    detail = f"That should reach at least {REACHED:.0%} of the people whom a case infects."
    if brief.stance is Stance.NOT_SETTLED:
        detail = (
            f"That errs on the safe side, to reach {REACHED:.0%} of the people whom a case infects."
        )
    if longest > days:
        detail += f" More data could lengthen it to {in_days(longest)}."
    instruction = f"Trace a case's contacts from {start}, up to the case's isolation."
    return Answer(instruction, detail, in_days(days), days)


def _watch(brief: Brief) -> Answer:
    if not (result := brief.quarantine):
        return _not_known(_why_no_period(brief))
    quantities, facts = result.of(result.models[0]), result.facts
    most, nearly_all = (quantities[f"monitoring_days_for_{target}"] for target in (95, 99))
    days, longer = (max(whole_days(each.value), 1) for each in (most, nearly_all))
    if days == longer:
        most = nearly_all
    detail = f"Of the contacts who will fall ill, {99 if days == longer else 95}% do so by then"
    if most.lower is not None:
        detail += f" ({bounds(most.lower, most.upper, 0)} days)"
    detail += "." if days == longer else f", and 99% by day {longer}."
    if alone := facts.each_period_days_for_95:
        detail += (
            f" Single published studies would make it {bounds(min(alone), max(alone), 0)} days."
        )
    elif brief.borrows_incubation:
        detail += " That is from a published or given incubation period, and not from these cases."

    instruction = (
        f"Watch each contact for {in_days(days)} after their last exposure, and isolate any who "
        "fall ill."
    )
    return Answer(instruction, detail, in_days(days), days)


def _control(brief: Brief) -> Answer:
    if brief.saw_too_little:
        return _not_known("That depends on how much transmission comes before symptoms.")
    found = brief.outlook
    return Answer(
        instruction=outlook.instruction(found),
        detail=outlook.detail(brief),
        summary=outlook.summary(found),
        advice=(found.prospect, found.order),
        condition=outlook.condition(found),
    )
