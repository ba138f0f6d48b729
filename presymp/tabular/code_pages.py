"""Which code page a file that is not Unicode is in.

Statistical detectors need more evidence than the few names and dashes of a typical table. So each
reading is scored by how much of it is usual in some language, and a detector has the last word
only if none is.
"""

import re
from collections.abc import Callable
from functools import partial
from itertools import pairwise

_SAMPLE = 200_000
_PLAUSIBLE = 0.75
_WESTERN = ("àâæçéèêëîïôœùûü", "áéíñóúü", "áàâãçéêíóôõú", "äöüßé", "àèéìòù", "åæøäöé", "šäõöü")
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ")
_SIGNS = "‘“”±°·×…€£§µ²«»®©"


def _latin(alphabets: tuple[str, ...], text: str) -> list[float]:
    """A word's accents belong to one language, and a sign does not stand within a word."""
    verdicts: list[float] = []
    for word in re.findall(r"[^\W\d_]+", text):
        if accents := [char.lower() for char in word if not char.isascii()]:
            usual = any(set(accents) <= set(alphabet) for alphabet in alphabets)
            cased = not any(
                a.islower() and b.isupper() and not b.isascii() for a, b in pairwise(word)
            )
            verdicts += [usual and cased and len(accents) < len(word)] * len(accents)
    for found in re.finditer(r"[^\x00-\x7f]", text):
        if not (char := found[0]).isalpha():
            before, after = (
                text[found.start() - 1 : found.start()],
                text[found.end() : found.end() + 1],
            )
            inside = after.isalpha() and (before.isalpha() or char not in "‘“«µ°")
            verdicts.append(char in "–—’\xa0" or (char in _SIGNS and not inside))
    return verdicts


def _cyrillic(text: str) -> list[float]:
    words = re.findall(r"[A-Za-z]*[^\x00-\x7f]+[A-Za-z]*", text)
    return [bool(re.fullmatch("[А-ЯЁ]?[а-яё]+|[–—№]", word)) for word in words for _ in word]


def _two_byte(page: str, common: tuple[range, ...], rare: range, text: str) -> list[float]:
    """These sets put their everyday characters first, so the first byte tells."""
    codes = [char.encode(page) for char in text if not char.isascii()]
    return [
        len(code) == 2
        and (page == "cp932" or code[1] > 0xA0)
        and (any(code[0] in part for part in common) or (0.7 if code[0] in rare else 0.0))
        for code in codes
    ]


_SCORERS: dict[str, Callable[[str], list[float]]] = {
    "cp1252": partial(_latin, _WESTERN),
    "mac_roman": partial(_latin, _WESTERN),
    "cp1250": partial(_latin, _CENTRAL),
    "gb18030": partial(
        _two_byte, "gb18030", (range(0xA1, 0xA4), range(0xB0, 0xD8)), range(0xD8, 0xF8)
    ),
    "cp932": partial(_two_byte, "cp932", (range(0x81, 0x84), range(0x88, 0x99)), range(0x99, 0xEB)),
    "cp1251": _cyrillic,
}
"""The first wins a tie."""
_OTHERS = ["cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gb18030", "cp949", "cp950"]


def _reading(content: bytes, page: str) -> str | None:
    try:
        return content.decode(page)[:_SAMPLE]
    except UnicodeDecodeError:
        return None


def _score(content: bytes, page: str) -> float:
    text = _reading(content, page)
    verdicts = _SCORERS[page](text) if text else [-1]
    return sum(verdicts) / max(len(verdicts), 1)


def is_plainly_east_asian(content: bytes, page: str) -> bool:
    return page in ("gb18030", "cp932") and _score(content, page) >= _PLAUSIBLE


def likeliest(content: bytes) -> str:
    scores = {page: _score(content, page) for page in _SCORERS}
    best = max(scores, key=scores.__getitem__)
    if best == "gb18030" and (korean := _reading(content, "cp949")):
        # Hangul fills only part of the range of Chinese, which so many characters would leave.
        foreign = set(re.findall(r"[^\x00-\x7f]", korean))
        if len(foreign) >= 8 and all("가" <= char <= "힣" for char in foreign):
            return "cp949"
    if scores[best] >= _PLAUSIBLE:
        return best
    from charset_normalizer import from_bytes

    cells = re.findall(rb"[^,;\t\r\n]{0,30}[\x80-\xff][^,;\t\r\n]*", content[:_SAMPLE])
    found = (match.encoding for match in from_bytes(b" ".join(cells), cp_isolation=_OTHERS))
    return next((page for page in found if _reading(content, page)), best)
