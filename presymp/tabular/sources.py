"""Which files a path stands for, and their bytes. Light, because `refresh` starts here."""

import os
import sys
from pathlib import Path

from presymp.core import files, limits
from presymp.core.errors import InputError, Problem

STANDARD_INPUT = "-"
# The last cannot be read, but a folder that holds one must say so rather than skip it.
TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xls", ".ods", ".numbers")


def as_path(source: object) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A table is a file's path or a DataFrame, not {type(source).__name__}.")
    return Path(source)


def display_name(path: Path) -> str:
    return "standard input" if str(path) == STANDARD_INPUT else str(path)


def table_files(path: Path, or_none: bool = False) -> list[Path]:
    """The file itself, or a folder's tables without hidden files and editors' lock files."""
    if str(path) == STANDARD_INPUT or not path.is_dir():
        return [path]
    found = sorted(
        file
        for file in path.iterdir()
        if file.suffix.lower() in TABLE_SUFFIXES
        and not file.name.startswith((".", "~", "#"))
        and not file.is_dir()
    )
    if not (found or or_none):
        raise InputError(Problem("this folder has no .csv, .tsv or .xlsx file.", str(path)))
    return found


def read_files(path: Path) -> dict[str, bytes]:
    return {display_name(file): read_bytes(file) for file in table_files(path)}


def registry_files(path: Path | None, pathogen: str | None) -> dict[str, bytes]:
    """A registry's files. A pathogen that is named with no registry may be in the library."""
    folder = files.ESTIMATES
    return read_files(path or folder) | (read_files(files.LIBRARY) if pathogen and not path else {})


def read_bytes(path: Path) -> bytes:
    name = display_name(path)
    if str(path) == STANDARD_INPUT and sys.stdin is None:
        raise InputError(Problem("it is closed. Give a file's path.", name))
    try:
        if str(path) == STANDARD_INPUT:
            content = sys.stdin.buffer.read(limits.FILE_BYTES + 1)
        else:
            with path.open("rb") as file:
                content = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(
            Problem(f"cannot read: {error.strerror}. Check the path.", name)
        ) from error
    if len(content) > limits.FILE_BYTES:
        message = f"larger than the limit of {limits.FILE_BYTES // 10**6} MB. Split or trim it."
        raise InputError(Problem(message, name))
    return content
