"""The command that made a page, rebuilt from its settings so that private values can be hidden."""

from collections.abc import Iterator
from dataclasses import Field as OptionField
from pathlib import Path
from typing import Any

from presymp.core.text import Cited, File, Listing, Option, Part, Private, Term, sentences
from presymp.options.settings import Settings, choices_of, has_flag, options_of
from presymp.publishing.pages import bundled_pathogen


def command_of(command: str, subject: str, *settings: Settings) -> Listing:
    """`subject` is a field for the file or the source. Options at their defaults are left out."""
    flags = (flag for each in settings for flag in _flags(each))
    return sentences(Term(f"presymp {command}"), subject, *flags)


def _flags(settings: Settings) -> list[Option]:
    options = {each.name: each for each in options_of(type(settings)) if has_flag(each)}
    return [
        Option(name, value)
        for name in settings.given(*options)
        for value in _values(options[name], getattr(settings, name))
    ]


def _values(option: OptionField[Any], value: Any) -> Iterator[str | float]:
    """One for each time that the flag is given. Text is private unless it is declared not to be."""
    if isinstance(value, tuple):
        for each in value:
            yield from _values(option, each)
    elif isinstance(value, Part):
        yield value
    elif isinstance(value, Path):
        yield File(str(value)) if value.is_file() else Private(str(value))
    elif option.metadata.get("shareable") or choices_of(option):
        yield Term(value)
    elif option.name == "pathogen":
        yield Cited(bundled_pathogen(value) or value)
    elif option.name == "incubation":
        yield Cited(value)
    else:
        yield Private(str(value))
