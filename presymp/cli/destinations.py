"""Where a result goes and in what format, settled before the work starts."""

import os
from collections.abc import Callable
from pathlib import Path

from presymp.core.errors import InputError, Problem
from presymp.core.files import check_writable
from presymp.core.text import listed

ROWS = {".csv": "csv", ".tsv": "tsv", ".tab": "tsv", ".xlsx": "xlsx"}
RESULTS = ROWS | {".json": "json", ".md": "markdown", ".markdown": "markdown", ".tex": "latex"}
FIGURES = (".png", ".svg", ".pdf")
PAGES = (".html", ".htm")
_OTHERS = (
    ".xls .xlsm .xlsb .ods .numbers .doc .docx .odt .rtf .pptx .xml .yaml .yml .toml .parquet "
    ".feather .arrow .rds .rda .rdata .dta .sav .nc .h5 .npz .npy .pkl .pickle .db .sqlite "
    ".gz .bz2 .xz .zst .zip .jpg .jpeg .gif .tif .tiff .eps"
)
_PROMISES = {*RESULTS, *FIGURES, *PAGES, *_OTHERS.split()}


def writable(text: str) -> Path:
    """A parser of a flag's text."""
    if str(text).endswith(("/", os.sep, "/.")):
        raise InputError(Problem("cannot write: it names a folder. Give a file's name.", text))
    if text != "-":
        check_writable(Path(text))
    return Path(text)


def destination(*endings: str, only: bool = False) -> Callable[[str], Path]:
    """Like `writable`. Unless `only`, an ending that promises nothing will do as well."""

    def parse(text: str) -> Path:
        path = writable(text)
        ending = path.suffix.lower()
        if ending not in endings and (only or ending in _PROMISES):
            raise InputError(
                Problem(f"the file's name must end in one of: {listed(endings)}.", text)
            )
        return path

    return parse


def format_of(output: Path | None, asked: str | None, usual: str) -> str:
    """A format that is asked for goes into a file of any name."""
    ending = output.suffix.lower() if output else ""
    promised = RESULTS.get(ending)
    if promised in ("xlsx", "tsv") and asked == "csv":  # the same rows
        return promised
    if not (asked or promised) and ending in _PROMISES:
        message = f"the file's name must end in one of: {listed(RESULTS)}. Or give `format`."
        raise InputError(Problem(message, str(output)))
    return asked or promised or usual


def ending_cautions(output: Path, style: str) -> list[Problem]:
    ending = output.suffix.lower()
    if ending not in _PROMISES or style in (RESULTS.get(ending), "html"):
        return []
    message = f"is written in `format='{style}'`, which is not what {ending} suggests."
    return [Problem(message, str(output))]
