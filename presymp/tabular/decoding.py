"""From bytes to text, in the encodings that spreadsheets and editors write."""

import codecs
import re
import unicodedata
from dataclasses import dataclass

from presymp.errors import InputError, Problem, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_WESTERN = {"cp1252": "Windows-1252", "mac_roman": "Mac Roman"}
_OTHERS = ["cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gb18030", "cp949", "cp950"]
_USUAL_LETTERS = frozenset("áàâäãåæçéèêëíìîïñóòôöõøœúùûüßš")
_FOREIGN_WORD = re.compile(r"[^\s,;\"]{0,20}[^\x00-\x7f][^\s,;\"]{0,20}")
_ADVICE = "Save it as CSV UTF-8 or as .xlsx."


@dataclass(frozen=True)
class Decoded:
    text: str
    encoding: str
    mark: bytes = b""
    guess: Problem | None = None
    """A warning, when the file does not say which encoding it has."""


def decode(content: bytes, name: str) -> Decoded:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return _strictly(content.removeprefix(mark), encoding, mark, name)
    start = content[:2000]
    if start.count(0) > len(start) / 4:
        little = start[1::2].count(0) > start[::2].count(0)
        return _strictly(content, "utf-16-le" if little else "utf-16-be", b"", name)
    as_utf8 = content.decode(errors="ignore")
    if b"\0" in content or _mostly_utf8(content, as_utf8):
        return _strictly(content, "utf-8", b"", name)
    return _guess(content, name)


def _mostly_utf8(content: bytes, as_utf8: str) -> bool:
    """All UTF-8, or so much of it that any single code page would garble it."""
    valid = len(as_utf8.encode()) - len(as_utf8.encode("ascii", errors="ignore"))
    return valid >= len(content) - len(as_utf8.encode())


def _strictly(content: bytes, encoding: str, mark: bytes, name: str) -> Decoded:
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        row = content[: error.start].count(b"\n") + 1
        message = f"damaged, or a mix of {encoding.upper()} and another encoding. {_ADVICE}"
        raise InputError(Problem(message, name, row)) from error
    if "\0" in text:
        raise InputError(Problem(f"not a text file. {_ADVICE}", name))
    return Decoded(text, encoding, mark)


def _oddness(text: str) -> float:
    """The share of non-ASCII characters that do not belong where they stand in Western text.

    Statistical detectors need more evidence than the few accents and dashes of a typical table.
    """
    verdicts = []
    for found in re.finditer(r"[^\x00-\x7f]", text[:200_000]):
        char, at = found[0], found.start()
        before, after = text[at - 1 : at], text[at + 1 : at + 2]
        in_word = [side.isalpha() for side in (before, after)]
        if char.isalpha():
            usual = char.lower() in _USUAL_LETTERS and any(
                side.isalpha() and side.isascii() for side in (before, after)
            )
            verdicts.append(usual and not (char.isupper() and before.islower()))
        else:
            verdicts.append(char in "–—’\xa0" or (char in "‘“”±°·×…€£§µ²«»®©" and not all(in_word)))
    return 1 - sum(verdicts) / max(len(verdicts), 1)


def _guess(content: bytes, name: str) -> Decoded:
    readings = {page: content.decode(page, errors="replace") for page in _WESTERN}
    readings = {page: text for page, text in readings.items() if "\ufffd" not in text}
    encoding = min(readings, key=lambda page: _oddness(readings[page]))
    text = readings[encoding]
    if _oddness(text) > 0.25:
        from charset_normalizer import from_bytes

        foreign = b" ".join(
            re.findall(rb"[^,;\t\r\n]{0,30}[\x80-\xff][^,;\t\r\n]*", content[:200_000])
        )
        for candidate in from_bytes(foreign, cp_isolation=_OTHERS):
            reading = content.decode(candidate.encoding, errors="replace")
            if "\ufffd" not in reading:
                encoding, text = candidate.encoding, reading
                break
    word = _FOREIGN_WORD.search(unicodedata.normalize("NFC", text))
    message = (
        f"not UTF-8, so read as {_WESTERN.get(encoding, encoding)}, which gives "
        f"{quoted(word[0] if word else '')}. If that is wrong: {_ADVICE}"
    )
    return Decoded(text, encoding, guess=Problem(message, name))
