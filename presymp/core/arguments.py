"""Messages name Python arguments in backticks. The command line shows each as its flag."""

import ast
import re
import shlex

_FLAGS = {
    "models": "model",
    "columns": "map",
    "periods": "period",
    "exclude_datasets": "exclude_dataset",
}
_ARGUMENT = re.compile(r"`([a-z][a-z_\d.]*)(?:=([^`]+))?`")


def flag_of(argument: str) -> str:
    return "--" + _FLAGS.get(argument, argument).replace("_", "-")


def as_flags(message: str) -> str:
    """`max_lag=90` becomes --max-lag 90, and `columns={'a': 'b'}` becomes --map a=b."""

    def flag(found: re.Match[str]) -> str:
        name = flag_of(found[1])
        if not found[2] or found[2] == "True":
            return name
        return " ".join(f"{name} {_for_a_shell(value)}" for value in _values(found[2]))

    return _ARGUMENT.sub(flag, message)


def _values(written: str) -> list[str]:
    try:
        value = ast.literal_eval(written) if written[0] in "{'\"" else written
    except (SyntaxError, ValueError):
        return [written.strip("'")]
    if isinstance(value, dict):
        return [f"{key}={each}" for key, each in value.items()]
    return [str(value)]


def _for_a_shell(text: str) -> str:
    """Double quotes serve on Windows too, but a Unix shell expands some signs within them."""
    if re.search(r'["$!\\]', text):
        return shlex.quote(text)
    return f'"{text}"' if re.search(r"[^\w=.:,-]", text) else text
