"""The text of one cell as a name, a number, or an estimate with its interval."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from presymp.core.text import Quoted, Text

_MISSING = frozenset(
    ["", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nat", "null", "none", "nr", "not reported"]
) | {"-", "--", "---", "–", "—", "−", ".", "?", "\\n"}
_UNKNOWN = re.compile(
    r"unk(nown)?|nk|missing|not(known|recorded|available|stated)|nodata|不详|不明"
)
_YES = frozenset(
    {"yes", "y", "true", "t", "1", "1.0", "x", "default", "✓", "wahr", "vrai", "ja", "oui"}
)
_NO = frozenset({"", "no", "n", "false", "f", "0", "0.0", "falsch", "faux", "nein", "non"})
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\xad"))
_SIGNS = str.maketrans("−–—‐‑‒·", "------.")
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}([., '’])\d{3}(\1\d{3})*(?P<fraction>(?!\1)[.,]\d+)?", re.ASCII
)
_PASTED = re.compile(r"([^(\[]+)[(\[]([^)\]]+)[)\]]")
_LABEL = re.compile(r"\s*(?:([\d.]+) ?%)? ?(cri|ci|hpdi?|hdi|iqr|range)?[ :,=]*", re.IGNORECASE)
_DAYS = re.compile(r" ?(days?|d)$", re.IGNORECASE)
FORMULA_START = ("=", "+", "-", "@")


def unreadable(template: str, text: str, **fields: str | float) -> ValueError:
    """A parser's error for this cell's text. `Row.parse` adds the place."""
    return ValueError(Text(template, text=Quoted(text), **fields))


def tidy(text: str) -> str:
    """Without stray spaces and invisible characters."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def content_of(text: str, category: bool = False) -> str:
    """A tidy cell, empty if it says that there is no value."""
    if category and text.casefold() in ("none", "-"):
        return text
    if text.casefold() in _MISSING:
        return ""
    # The apostrophe that keeps a spreadsheet from running text as a formula is not part of it.
    return text[1:] if text[0] == "'" and text[1:].startswith(FORMULA_START) else text


def as_text_cell(text: str) -> str:
    """Text that a spreadsheet will show and not run."""
    return "'" + text if text.lstrip().startswith(FORMULA_START) else text


def key_of(text: str) -> str:
    """The same for names that differ only in case, spacing or character width."""
    return "".join(unicodedata.normalize("NFKC", text).casefold().split())


@lru_cache(maxsize=4096)
def word_of(text: str) -> str:
    """The same for keywords that differ only in case, spacing or punctuation."""
    return re.sub(r"[\W_]", "", key_of(text))


def is_unknown(text: str) -> bool:
    return not text or bool(_UNKNOWN.fullmatch(word_of(text)))


def is_no(text: str) -> bool:
    return text.casefold() in _NO


def parse_flag(text: str) -> bool:
    if text.casefold() not in _YES | _NO:
        raise unreadable("{text} is neither yes nor no. Write yes, or leave it empty.", text)
    return text.casefold() in _YES


def looks_numeric(text: str) -> bool:
    return bool(_PLAIN.fullmatch(text.translate(_SIGNS)))


def says_days(text: str) -> bool:
    """As 5 days does."""
    return bool(_DAYS.search(text)) and looks_numeric(_DAYS.sub("", text))


def is_amount(text: str) -> bool:
    plain = unicodedata.normalize("NFKC", text)
    return looks_numeric(plain) or says_days(plain)


def decimal_marks(cells: Iterable[str]) -> frozenset[str]:
    """The marks that some cell uses where it cannot be a thousands separator."""
    marks: set[str] = set()
    for cell in cells:
        first = cell.partition(" ")[0]
        for mark in ".,":
            if mark not in marks and mark in first and looks_numeric(first):
                marks.update("" if _GROUPED.fullmatch(first.translate(_SIGNS)) else mark)
    return frozenset(marks)


def parse_number(text: str, marks: frozenset[str] = frozenset("."), whole: bool = False) -> float:
    """`marks` are the file's decimal marks, which settle what 1,234 and 1.234 mean."""
    digits = unicodedata.normalize("NFKC", text).translate(_SIGNS).strip().removeprefix("'")
    digits = _DAYS.sub("", digits)
    if grouped := _GROUPED.fullmatch(digits):
        mark = grouped[1]
        decimal = marks == {mark} or (mark == "." and marks != {","} and not whole)
        thousands = whole and not decimal and (mark == "," or marks == {","})
        if grouped[2] or grouped["fraction"] or mark not in ".," or thousands:
            digits = digits.replace(mark, "")
        elif not decimal:
            raise unreadable(
                "{text} could be {large} or {small}. "
                "Use one decimal mark throughout, and no thousands separator.",
                text,
                large=digits.replace(mark, ""),
                small=digits.replace(",", "."),
            )
    if not _PLAIN.fullmatch(digits) or not math.isfinite(value := float(digits.replace(",", "."))):
        if re.search(r"\d[-/.]\d+[-/.]\d|\d[-. ]+[A-Za-z]{3}$|^[A-Za-z]{3}[- ]\d", digits):
            raise unreadable(
                "{text} is not a number. If a spreadsheet turned it into a date, format the cell "
                "as a number and retype it.",
                text,
            )
        raise unreadable("{text} is not a number. Write one number, such as 5.2.", text)
    if whole and not value.is_integer():
        raise unreadable("{text} is not a whole number. Correct it.", text)
    return value


def parse_range(text: str, marks: frozenset[str] = frozenset(".")) -> tuple[float, float]:
    plain = text.translate(_SIGNS).strip("()[] ")
    for separator in (r"to|;|~", r"(?<=\d) ?-", r", ", ","):
        splits = [(plain[: m.start()], plain[m.end() :]) for m in re.finditer(separator, plain)]
        splits = [pair for pair in splits if all(looks_numeric(part.strip()) for part in pair)]
        if len(splits) == 1:
            return parse_number(splits[0][0], marks), parse_number(splits[0][1], marks)
    raise unreadable("{text} is not a range. Write it like 3.78 to 6.78.", text)


@dataclass(frozen=True)
class Pasted:
    value: float
    interval: tuple[float, float] | None = None
    quartiles: tuple[float, float] | None = None
    extremes: tuple[float, float] | None = None


def parse_interval(text: str, marks: frozenset[str] = frozenset(".")) -> tuple[float, float]:
    """A 95% interval in a cell of its own, as in `3.78-6.78` or `(95% CI 3.78, 6.78)`."""
    label, ends = _labelled_range(text.strip("()[] "), text, marks)
    if label in ("iqr", "range"):
        raise unreadable("{text} is not a 95% interval. Move it to the column for it.", text)
    return ends


def _labelled_range(part: str, text: str, marks: frozenset[str]) -> tuple[str, tuple[float, float]]:
    """`part` is what the cell with this text has in brackets."""
    label = _LABEL.match(part)
    assert label  # every part of the pattern is optional
    if label[1] not in (None, "95"):
        raise unreadable(
            "{text} has a {level}% interval. Give the 95% one, or none.", text, level=label[1]
        )
    return (label[2] or "").lower(), parse_range(part[label.end() :], marks)


def parse_estimate(text: str, marks: frozenset[str] = frozenset(".")) -> Pasted:
    """A number, alone or as in `5.2 (3.78–6.78)`, `5.2 [95% CI 3.78, 6.78]` or `5 (IQR 3-7)`."""
    found = _PASTED.fullmatch(text)
    if not found:
        return Pasted(parse_number(text, marks))
    label, bounds = _labelled_range(found[2], text, marks)
    value = parse_number(found[1], marks)
    if label == "iqr":
        return Pasted(value, quartiles=bounds)
    if label == "range":
        return Pasted(value, extremes=bounds)
    return Pasted(value, interval=bounds)
