"""Options in messages: Python arguments in backticks, which the command line shows as flags."""

import ast
import re
import shlex
from collections.abc import Mapping

_FLAGS = {
    "models": "model",
    "columns": "map",
    "periods": "period",
    "exclude_datasets": "exclude_dataset",
}
_ARGUMENT = re.compile(r"`([a-z][a-z_\d.]*)(?:=([^`]+))?`")


def flag_of(argument: str) -> str:
    return "--" + _FLAGS.get(argument, argument).replace("_", "-")


def flag_with_value(argument: str, value: object) -> str:
    """The flag as a user would paste it into a shell. A mapping repeats the flag for each key."""
    if value is None or value is True:
        return flag_of(argument)
    values = [str(value)]
    if isinstance(value, Mapping):  # a key of `where` may already end in its operator
        values = [f"{key.removesuffix('=')}={each}" for key, each in value.items()]
    return " ".join(f"{flag_of(argument)} {_quoted_for_shell(each)}" for each in values)


def as_flags(message: str) -> str:
    """`max_lag=90` becomes --max-lag 90, and `columns={'a': 'b'}` becomes --map a=b."""
    return _ARGUMENT.sub(lambda found: flag_with_value(found[1], _value_of(found[2])), message)


def _value_of(written: str | None) -> object:
    if written is None or written == "True":
        return None
    try:
        return ast.literal_eval(written) if written[0] in "{'\"" else written
    except (SyntaxError, ValueError):
        return written.strip("'")


def _quoted_for_shell(text: str) -> str:
    """Double quotes also work on Windows, but a Unix shell expands some characters inside them."""
    if re.search(r'["$!\\`]', text):
        return shlex.quote(text)
    return f'"{text}"' if re.search(r"[^\w=.:,-]", text) else text
