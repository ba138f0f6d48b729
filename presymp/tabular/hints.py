"""Which known column an unknown heading may mean. A hint is right or absent.

Likeness of spelling is a poor guide: country is like count, and exposure_lower is more like
exposure_end than exposure_start. So a heading must have each word of a name, or a word that means
the same, or a slip of the keys for it, and no other word that matters.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import permutations

from presymp.tabular.cells import is_unknown, looks_numeric
from presymp.tabular.dates import has_shape_of_date

_SAME = {
    "start": "lower low first from begin earliest min lb left",
    "end": "upper high last to until stop latest max ub right",
    "lower": "low lo lcl lci lb lwr",
    "upper": "high hi up ucl uci ub upr",
    "exposure": "exp expo exposed infection",
    "onset": "symptom symptoms sympt sym ill illness prodrome",
    "infector": "source index primary parent ancestor",
    "infectee": "secondary contact recipient target",
    "id": "identifier no number",
    "from": "infector",
    "to": "infectee",
    "household": "hh family house home",
    "status": "infected infection",
    "positive": "pos",
    "test": "swab pcr",
    "mean": "average avg",
    "sd": "std stdev stddev",
    "distribution": "dist family",
    "pathogen": "disease virus",
    "shift": "offset",
    "period": "time",
}
_FILLERS = {"date", "dates", "dt", "day", "of", "the", "at", "on", "ci", "95", "bound"}
_PERSON = {"case", "patient", "person"}
_FILLERS_OF = {
    "id": _PERSON,
    "infector": _PERSON | {"id"},
    "household": {"id", "no", "number"},
    "onset": {"symptom", "symptoms", "illness"},
    "pathogen": {"name"},
}
"""Further words that add nothing to a name which has this word."""
_NOT_ALONE = {"index", "primary", "source", "symptom", "symptoms", "sympt", "sym", "ill", "illness"}
_NOT_ALONE |= {"exposed", "infection", "family", "home", "no", "number"}
"""With no other word beside it, one of these more often says whether, or what kind."""
_MOST_WORDS = 6
_VOWELS = "aeiou"
_OF_DAYS = {"onset", "exposure", "test", "until", "isolation", "report"}
_OF_NUMBERS = {"mean", "sd", "median", "lower", "upper", "shift", "period", "count", "size", "rate"}
"""A name with one of these words is that of a column of days, or of numbers."""


@lru_cache(maxsize=4096)
def words_of(heading: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold()))


@lru_cache(maxsize=4096)
def is_slip(typed: str, word: str) -> bool:
    """Two letters swapped, one doubled, or a wrong vowel. In a longer word, any one letter."""
    if len(word) < 4 or abs(len(typed) - len(word)) > 1 or any(map(str.isdigit, typed + word)):
        return False
    places = range(len(word))
    swapped = {word[:at] + word[at : at + 2][::-1] + word[at + 2 :] for at in places}
    doubled = {word[: at + 1] + word[at:] for at in places}
    vowels = {
        word[:at] + new + word[at + 1 :] for at in places if word[at] in _VOWELS for new in _VOWELS
    }
    shorter = {word[:at] + word[at + 1 :] for at in places}
    if typed in swapped | doubled | vowels | {f"{word}s"} or (len(word) > 4 and typed in shorter):
        return True
    rests = (typed[:at] + typed[at + 1 :] for at in range(len(typed)))
    return len(word) > 6 and any(rest == word or rest in shorter for rest in rests)


def _stands_for(typed: str, word: str) -> bool:
    return typed == word or typed in _SAME.get(word, "").split() or is_slip(typed, word)


def _means(heading: str, name: str) -> bool:
    typed, words = words_of(heading), words_of(name)
    if is_slip("".join(typed), "".join(words)):
        return True
    if len(typed) > _MOST_WORDS or (len(typed) == 1 and typed[0] in _NOT_ALONE):
        return False
    fillers = _FILLERS.union(*(_FILLERS_OF.get(word, ()) for word in words))
    if words == ("infector",) and {"index", "primary"} & set(typed) and "id" not in typed:
        return False  # index_case is as often a yes or a no
    if not {"onset", "exposure", "test", "until"} & set(words):
        fillers -= {"date", "dates", "dt", "day"}
    for chosen in permutations(range(len(typed)), len(words)):
        rest = {word for at, word in enumerate(typed) if at not in chosen}
        if rest <= fillers and all(map(_stands_for, (typed[at] for at in chosen), words)):
            return True
    return False


def with_whole_onsets(found: Mapping[str, str], present: Collection[str]) -> dict[str, str]:
    """Half a window gives no onset. Without its end, the date of the first symptom is the onset."""
    names, whole = {*found, *present}, {}
    for name, heading in found.items():
        event, _, side = name.rpartition("_")
        if not event.endswith("onset") or {f"{event}_start", f"{event}_end"} <= names:
            whole[name] = heading
        elif side == "start" and event not in names:
            whole[event] = heading
    return whole


def can_be(name: str, texts: Sequence[str]) -> bool:
    """Whether a column with these cells could be read under this name."""
    words = set(words_of(name))
    texts = [text for text in texts if not is_unknown(text)]
    if words & _OF_DAYS:
        days = [text for text in texts if has_shape_of_date(text) or looks_numeric(text)]
        return len(days) > len(texts) / 2 and not set(days) <= {"0", "1"}
    if words & _OF_NUMBERS:
        return sum(any(map(str.isdigit, text)) for text in texts) > len(texts) / 2
    if name == "id":
        return len(set(texts)) == len(texts) > 0
    if name in ("infector", "from", "to"):
        return not {text.casefold() for text in texts} <= {"yes", "no", "y", "n", "true", "false"}
    return bool(texts)


def hints(headings: Iterable[str], absent: Collection[str]) -> dict[str, str]:
    """A heading for each of some absent names, if it means that name alone and has no rival."""
    rivals = defaultdict(list)
    for heading in headings:
        names = [name for name in absent if _means(heading, name)]
        if len(names) == 1:
            rivals[names[0]].append(heading)
    return {name: found[0] for name, found in rivals.items() if len(found) == 1}
