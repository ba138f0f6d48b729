"""JSON files, in whatever encoding they were saved."""

import json
from pathlib import Path
from typing import Any

from presymp.errors import InputError, Problem
from presymp.tabular.decoding import decode
from presymp.tabular.sources import display_name, read_bytes


def read_json(path: Path, advice: str) -> Any:
    name = display_name(path)
    text = decode(read_bytes(path), name).text
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        message = f"not valid JSON ({error.msg}). {advice}"
        raise InputError(Problem(message, name, error.lineno, str(error.colno))) from error
    except (RecursionError, ValueError) as error:
        raise InputError(
            Problem(f"nested too deeply, or has a number too long. {advice}", name)
        ) from error
