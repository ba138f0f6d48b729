"""The user's sensitivity of a test: one number, or a table by day since exposure."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from numbers import Real

import numpy as np

from presymp.core.errors import InputError, Problem
from presymp.core.notes import Note, note
from presymp.core.text import Quoted, Text, listed
from presymp.options.settings import TableSource
from presymp.tabular.cells import looks_numeric, parse_number, unreadable
from presymp.tabular.headings import DAYS_IN, Schema
from presymp.tabular.reader import read_table
from presymp.tabular.table import Row, Table

_SCHEMA = Schema(
    known=("day", "sensitivity"),
    aliases=dict.fromkeys(("days", "day_since_exposure", "days_since_exposure"), "day")
    | dict.fromkeys(("sensitivity_pct", "sensitivity_percent", "test_sensitivity"), "sensitivity"),
    untimed=("sensitivity",),
)
_PLAINLY = "Save the table alone, as CSV in UTF-8, with the headings day and sensitivity."


def sensitivity_on(day: int, given: "float | TableSource") -> tuple[float, Sequence[Note]]:
    """With notes on how a table was read. Between its days it is linear, and past them unknown."""
    if isinstance(given, Real) or (isinstance(given, str) and _is_a_number(given)):
        try:
            return _share(str(given), in_percent=False), ()
        except ValueError as error:
            raise InputError(f"`test_sensitivity`: {error}") from error
    table = _read(given)
    rows = _points(table)
    days = sorted(rows)
    if not days[0] <= day <= days[-1]:
        message = (
            f"runs from day {days[0]:g} to {days[-1]:g}, and the test is on day {day}. Add that "
            "day, or change `test_day`."
        )
        raise InputError(Problem(message, table.name), warnings=table.warnings)
    notes = list(table.notes)
    if day not in rows:
        interpolated = note(
            "sensitivity_interpolated",
            "The table of sensitivity has no day {day}, so that day's value is interpolated.",
            day=day,
        )
        notes.append(interpolated)
    return float(np.interp(day, days, [rows[each] for each in days])), notes


def _is_a_number(text: str) -> bool:
    return looks_numeric(text.strip().rstrip("% ")) and not os.path.isfile(text)


def _share(text: str, in_percent: bool) -> float:
    """No share has thousands, so either mark is a decimal one."""
    digits = text.strip().rstrip("%％ ")
    share = parse_number(digits, frozenset("." if "." in digits else ","))
    if in_percent or digits != text.strip():
        share /= 100
    if not 0 <= share <= 1:
        raise unreadable("{text} is not between 0 and 1. Write 0.8, or 80%.", text)
    return share


def _read(source: TableSource) -> Table:
    try:
        table = read_table(source, _SCHEMA)
    except InputError as error:
        raise InputError(*map(_without_options, error.problems)) from error
    if missing := [name for name in _SCHEMA.known if name not in table.columns]:
        found = listed(Quoted(heading) for heading in table.headings.values() if heading)
        raise table.error(missing[0], f"no column has this name. Found: {found}. {_PLAINLY}")
    return table


def _without_options(problem: Problem) -> Problem:
    """The options for reading a table apply to the registry, so they cannot help with this one."""
    message = problem.message
    if not (isinstance(message, Text) and "option_advice" in message.parts):
        return problem
    fields = {**message.parts, "option_advice": _PLAINLY}
    return replace(problem, message=Text(message.template, **fields))


def _points(table: Table) -> dict[float, float]:
    in_percent = bool(re.search(r"(?i)%|pct|percent", table.headings["sensitivity"]))
    unit, points = DAYS_IN[table.units.get("day", "days")], dict[float, float]()

    def read(row: Row) -> None:
        day = row.value("day")
        share = row.parse("sensitivity", lambda text: _share(text, in_percent))
        if day is None or share is None:
            column = "day" if day is None else "sensitivity"
            raise row.error(column, "is empty. Fill it in, or delete the row.")
        if day < 0:
            raise row.error("day", "is below 0. Count the days from exposure, and not from onset.")
        if points.setdefault(day * unit, share) != share:
            raise row.error("day", Text("day {day:g} has two sensitivities. Keep one.", day=day))

    table.each_row(read)
    if in_percent and 0 < max(points.values()) <= 0.01:
        message = (
            "is headed as per cent, but no value is above 1. Head it sensitivity, or write 80."
        )
        raise table.error("sensitivity", message)
    return points
