"""From bytes to text, in the encodings that spreadsheets and editors write."""

import codecs
import re
import unicodedata
from dataclasses import dataclass

from presymp.core.errors import InputError, Problem
from presymp.core.notes import Note, warning
from presymp.core.text import Quoted, Term
from presymp.tabular.code_pages import is_plainly_east_asian, likeliest

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_ADVICE = "Save it as CSV UTF-8 or as .xlsx."
_NOT_TEXT = f"not a text file, a workbook or a Stata file. {_ADVICE}"
_FOREIGN_WORD = re.compile(r"[^\s,;\"]{0,20}[^\x00-\x7f][^\s,;\"]{0,20}")


@dataclass(frozen=True)
class Decoded:
    text: str
    encoding: str
    mark: bytes = b""
    guess: Note | None = None
    """A warning, when the file does not say which encoding it has."""


def decode(content: bytes, name: str, encoding: str | None = None) -> Decoded:
    """A byte-order mark is believed before `encoding`, which settles what would be a guess."""
    for mark, marked in _MARKS:
        if content.startswith(mark):
            return _strictly(content.removeprefix(mark), marked, mark, name)
    if encoding:
        return _strictly(content, encoding, b"", name)
    start = content[:2000]
    if start.count(0) > len(start) / 4:
        little = start[1::2].count(0) > start[::2].count(0)
        return _strictly(content, "utf-16-le" if little else "utf-16-be", b"", name)
    as_utf8 = content.decode(errors="ignore")
    if b"\0" in content or len(as_utf8.encode()) == len(content):
        return _strictly(content, "utf-8", b"", name)
    page = likeliest(content)
    # Two-byte code pages often look like UTF-8 in part, by accident.
    if _mostly_utf8(content, as_utf8) and not is_plainly_east_asian(content, page):
        return _strictly(content, "utf-8", b"", name)
    text = content.decode(page)
    word = _FOREIGN_WORD.search(unicodedata.normalize("NFC", text))
    guess = warning(
        "encoding_guessed",
        "not UTF-8, so read as {encoding}, which gives {word}. "
        "If that is wrong, give `encoding`, such as cp1250, gbk or shift_jis.",
        encoding=Term(page),
        word=Quoted(word[0] if word else ""),
    )
    return Decoded(text, page, guess=guess.at(name))


def _mostly_utf8(content: bytes, as_utf8: str) -> bool:
    """All UTF-8, or so much of it that any single code page would garble it."""
    valid = len(as_utf8.encode()) - len(as_utf8.encode("ascii", errors="ignore"))
    return valid >= len(content) - len(as_utf8.encode())


def _strictly(content: bytes, encoding: str, mark: bytes, name: str) -> Decoded:
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        row = content[: error.start].count(b"\n") + 1
        if encoding == "utf-8" and b"\0" in content:
            raise InputError(Problem(_NOT_TEXT, name)) from error
        message = f"this row is not {encoding.upper()}. The file may mix encodings. {_ADVICE}"
        raise InputError(Problem(message, name, row)) from error
    except (LookupError, UnicodeError) as error:
        raise InputError(
            f"`encoding`: {Quoted(encoding)} is not known. Try cp1252 or gbk."
        ) from error
    if "\0" in text:
        raise InputError(Problem(_NOT_TEXT, name))
    return Decoded(text, encoding, mark)
