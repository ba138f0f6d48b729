"""JSON files, in whatever encoding they were saved."""

import json
from pathlib import Path
from typing import Any

from presymp.core.errors import InputError, Problem
from presymp.core.notes import Note
from presymp.tabular.decoding import decode
from presymp.tabular.sources import display_name, read_bytes


def read_json(path: Path, advice: str) -> tuple[Any, list[Note]]:
    """The document, and a warning if its encoding had to be guessed."""
    name = display_name(path)
    decoded = decode(read_bytes(path), name)
    try:
        return json.loads(decoded.text), [decoded.guess] if decoded.guess else []
    except json.JSONDecodeError as error:
        message = f"not valid JSON ({error.msg}). {advice}"
        raise InputError(Problem(message, name, error.lineno, str(error.colno))) from error
    except (RecursionError, ValueError) as error:
        raise InputError(
            Problem(f"nested too deeply, or has a number too long. {advice}", name)
        ) from error
