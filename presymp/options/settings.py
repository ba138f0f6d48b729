"""Options, as the fields of a frozen value that validates itself.

A command's flags, and the Parameters of its function's docstring, come from those fields. Modules
of settings import nothing heavy, so that `--help` starts fast.
"""

import inspect
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import MISSING, Field, field, fields
from pathlib import Path
from typing import (
    TYPE_CHECKING,
    Any,
    ClassVar,
    Literal,
    Self,
    TypeAlias,
    get_args,
    get_origin,
)

from presymp.core import limits
from presymp.core.codes import Code
from presymp.core.errors import InputError, require_choice
from presymp.core.notes import Note, options_not_used
from presymp.core.parallel import Progress
from presymp.core.text import Option
from presymp.core.values import frozen
from presymp.options import defaults

if TYPE_CHECKING:
    import pandas as pd

TableSource: TypeAlias = "str | Path | pd.DataFrame"


def setting(
    default: Any, help: str, metavar: str | None = None, flag: Any = MISSING, **more: Any
) -> Any:
    """Declare an option as a field of a settings class.

    `flag` is the option's type on the command line, if that differs, or None if it has no flag.
    `shareable=True` lets a page show the option's text, which must then be checked against a
    fixed vocabulary or format. `parser` reads the flag's text. `limit` names its entry in
    `limits.RANGES`, if another option with the same name has another range.
    """
    return field(default=default, metadata={"help": help, "metavar": metavar, "flag": flag, **more})


def internal(default: Any) -> Any:
    """A field that presymp sets itself. It is neither a flag nor a keyword of the public API."""
    return field(default=default, metadata={"internal": True})


def has_flag(option: Field[Any]) -> bool:
    return option.metadata["flag"] is not None


def choices_of(option: Field[Any]) -> tuple[str, ...]:
    """The words that an option takes. Empty if it takes other values."""
    kinds = (option.type, *get_args(option.type))
    return next((get_args(kind) for kind in kinds if get_origin(kind) is Literal), ())


def options_of(cls: Any) -> list[Field[Any]]:
    """The options that a user can give: the class's own first, and then the inherited ones."""
    by_name = {each.name: each for each in fields(cls) if "internal" not in each.metadata}
    names = (name for base in cls.__mro__ for name in inspect.get_annotations(base))
    return [by_name[name] for name in dict.fromkeys(names) if name in by_name]


@frozen
class Settings:
    stated: ClassVar[frozenset[str]]
    """The options that the caller passed as something other than None. It is set per instance."""

    def __post_init__(self) -> None:
        stated = (each.name for each in fields(self) if getattr(self, each.name) is not None)
        object.__setattr__(self, "stated", frozenset(stated))
        for option in fields(self):
            value = getattr(self, option.name)
            value = option.default if value is None else _checked(option, value)
            object.__setattr__(self, option.name, value)
        for cls in reversed(type(self).__mro__):
            if "check" in vars(cls):
                vars(cls)["check"](self)

    def check(self) -> None:
        """Refuse a combination that makes no sense. Every ancestor's own check runs too."""

    @classmethod
    def of(cls, arguments: Mapping[str, Any]) -> Self:
        """Build the settings from a public function's arguments, ignoring any others."""
        return cls(**{option.name: arguments[option.name] for option in options_of(cls)})

    def recorded(self, *names: str) -> dict[str, Any]:
        """These options by name."""
        return {name: getattr(self, name) for name in names}

    def given(self, *names: str) -> list[str]:
        """Which of the named options differ from their defaults."""
        usual = {option.name: option.default for option in fields(self)}
        return [
            name
            for name, value in self.recorded(*names).items()
            if value is not None and (usual[name] is None or value != usual[name])
        ]

    def not_used(
        self, *names: str, because: str, code: Code = "option_not_used"
    ) -> tuple[Note, ...]:
        """A warning, if any of these options was given. `because` is a template or a `Text`."""
        if not (given := self.given(*names)):
            return ()
        return (options_not_used(*map(Option, given), because=because, code=code),)


def _checked(option: Field[Any], value: Any) -> Any:
    """Validate an option's value, and convert it to the type that the engines expect."""
    kinds = (option.type, *get_args(option.type))
    if choices := choices_of(option):
        require_choice(option.name, value, choices)
    elif option.type == Sequence[str]:
        if isinstance(value, Iterable) and not isinstance(value, str):
            return tuple(map(str, value))
        return (str(value),)
    elif option.name in limits.RANGES and Collection[float] not in kinds:
        allowed = limits.RANGES[option.metadata.get("limit", option.name)]
        limits.check_range(option.name, value, *allowed)
        if int in kinds and value % 1:
            raise InputError(f"`{option.name}` must be a whole number, not {value}.")
        return int(value) if int in kinds else value
    elif option.type in (str, str | None) and not isinstance(value, str):
        raise InputError(f"`{option.name}` must be text, not {type(value).__name__}.")
    elif Mapping in map(get_origin, kinds) and not isinstance(value, Mapping):
        raise InputError(f"`{option.name}` must be a dict, not {type(value).__name__}.")
    return value


@frozen
class Reading(Settings):
    """The options for reading a table."""

    needs_intervals: ClassVar[bool] = True
    """Whether the run uses the 95% intervals of a registry's SI and GT rows."""

    columns: Mapping[str, str] | None = setting(
        None, "Read your HEADING as the column NAME.", "NAME=HEADING"
    )
    where: Mapping[str, Any] | None = setting(
        None,
        "Keep the rows with this value, or one of these. The heading may end in !=, <, <=, > or "
        ">= instead, for numbers and dates too.",
        "HEADING=VALUE",
    )
    encoding: str | None = setting(None, "Of a text file that is not UTF-8, such as gbk.", "NAME")
    sheet: str | None = setting(None, "Of a workbook. Default: the one that fits best.", "NAME")

    @property
    def how_to_read(self) -> dict[str, Any]:
        return {name: value for name, value in self.recorded(*READING).items() if value}


READING = tuple(option.name for option in fields(Reading))


@frozen
class Run(Reading):
    """The options of every computation. Each computation adds its own in a subclass."""

    seed: int = setting(defaults.SEED, "The same seed gives the same numbers.", "N")
    jobs: int | None = setting(None, "Cores to use. Default: all, where that gains anything.", "N")
    progress: Progress | None = setting(None, "Called with the fraction that is done.", flag=None)


DateOrder: TypeAlias = Literal["dmy", "mdy"] | None
DateCells: TypeAlias = Literal["swapped", "right"] | None


@frozen
class Dated(Run):
    """The options of a computation on records that may hold dates."""

    date_order: DateOrder = setting(None, "How to read a date like 03/04/2020.")
    date_cells: DateCells = setting(
        None, "Whether a spreadsheet swapped their day and month. Default: judge, and warn."
    )
