"""Each option's help, in the docstring of every function that takes it."""

import inspect
import textwrap
from collections.abc import Callable
from dataclasses import Field
from typing import Any, TypeVar

from presymp.options.settings import Settings, options_of

Function = TypeVar("Function", bound=Callable[..., Any])


def documented(settings: type[Settings]) -> Callable[[Function], Function]:
    """Add these options at the end of a docstring's Parameters. The function stays as it is."""

    def decorate(function: Function) -> Function:
        described = "\n".join(map(_described, options_of(settings)))
        text = inspect.cleandoc(function.__doc__ or "")
        function.__doc__ = text.replace("\n\nReturns\n", f"\n{described}\n\nReturns\n")
        return function

    return decorate


def _described(option: Field[Any]) -> str:
    kind = option.type if isinstance(option.type, str) else inspect.formatannotation(option.type)
    kind = kind.replace("collections.abc.", "")
    text = textwrap.fill(
        option.metadata["help"], 88, initial_indent="    ", subsequent_indent="    "
    )
    return f"{option.name} : {kind}, default {option.default!r}\n{text}"
