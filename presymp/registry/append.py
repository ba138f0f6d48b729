"""Add a fitted interval to a registry."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from presymp.core.errors import InputError, Problem
from presymp.core.files import cannot_write, check_writable, write_whole
from presymp.core.text import Quoted
from presymp.distributions.continuous import Distribution
from presymp.options import defaults
from presymp.registry.estimate import Bounds
from presymp.registry.loading import bundled_incubation_periods
from presymp.registry.long_form import quantity_column
from presymp.registry.reading import read_estimate
from presymp.registry.schema import SCHEMA
from presymp.tabular.append import with_row, written
from presymp.tabular.cells import content_of, tidy
from presymp.tabular.reader import parse_table, read_table
from presymp.tabular.sources import read_bytes, table_files
from presymp.tabular.table import Table

_FILE_IN_A_FOLDER = "fitted.csv"
_NEW_FILE = (
    b"id,pathogen,study,location,interval,n,n_unit,distribution,"
    b"mean,mean_lower,mean_upper,sd,sd_lower,sd_upper,shift,source\n"
)


@dataclass(frozen=True)
class FittedInterval:
    interval: str
    distribution: Distribution
    bounds: Mapping[str, Bounds]
    """Of the mean and the SD."""
    pathogen: str
    n: int
    n_unit: str
    source: str


def _file_of(registry: Path) -> Path:
    return registry / _FILE_IN_A_FOLDER if registry.is_dir() else registry


def check_new_id(registry: Path, name: str) -> None:
    """Also called before a fit, so that a refusal does not come after minutes of work."""
    if not content_of(tidy(name)) or name.startswith("#") or not name.isprintable():
        raise InputError(f"`id` cannot be {Quoted(name)}. Give a short, plain name.")
    if not registry.is_dir() and registry.suffix.lower() != ".csv" and not registry.is_file():
        raise InputError(
            Problem("does not exist. A new registry must be a .csv file.", str(registry))
        )
    check_writable(_file_of(registry))
    files = table_files(registry, or_none=True) if registry.exists() else []
    tables = {file: read_table(file, SCHEMA) for file in files}
    table = tables.get(_file_of(registry))
    if table and not (table.layout.decoded or table.layout.sheet):
        raise InputError(Problem("a row cannot be added to a Stata file. Give a CSV.", table.name))
    if table and (column := quantity_column(table)):
        raise table.error(column, "is in long form. Append to another file, in its folder.")
    rows = [row for table in tables.values() for row in table.rows]
    rows += [row.row for row in bundled_incubation_periods()]
    for row in rows:
        if row.text("id").casefold() == tidy(name).casefold():
            raise row.error(
                "id", f"duplicate id: {Quoted(name)} is already here. Choose another `id`."
            )


def append_estimate(registry: Path, name: str, fitted: FittedInterval) -> Path:
    """Returns the file that was written: in a folder, `fitted.csv`."""
    from filelock import SoftFileLock, Timeout  # slow to import, and few commands need it

    path = _file_of(registry)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with SoftFileLock(path.with_name(f".{path.name}.lock"), timeout=30):
            check_new_id(registry, name)
            content = read_bytes(path) if path.exists() else _NEW_FILE
            table = parse_table(content, str(path), SCHEMA)
            cells = _cells(table, name, fitted)
            longer = with_row(content, table, cells)
            _check_read_back(table, parse_table(longer, str(path), SCHEMA), cells)
            write_whole(path, longer)
    except Timeout as error:
        message = "another run holds this lock. Try again, or delete it if none is running."
        raise InputError(Problem(message, error.lock_file)) from error
    except OSError as error:
        raise cannot_write(path, error) from error
    return path


def _check_read_back(before: Table, after: Table, cells: Mapping[str, str | float]) -> None:
    """The earlier rows must be as they were, and the new one must be what was written."""
    refusal = "Nothing was appended."
    if after.faults or [r.cells for r in after.rows[:-1]] != [r.cells for r in before.rows]:
        message = f"a new row would not be read as one more row. {refusal} Use another file."
        raise InputError(Problem(message, before.name))
    row = after.rows[-1]
    for column in dict.fromkeys([*cells, *row.cells]):
        meant = cells.get(column, "")
        if isinstance(meant, str):
            same = row.text(column) == content_of(tidy(meant))
        else:
            same = math.isclose(row.value(column) or 0, meant, rel_tol=1e-5)
        if not same:
            message = (
                f"the new row would read back as {Quoted(row.text(column))}, and not as "
                f"{Quoted(str(meant))}. {refusal} Unmerge any cells that reach this row."
            )
            raise row.error(column, message)
    read_estimate(row, strict=True)


def _cells(table: Table, name: str, fitted: FittedInterval) -> dict[str, str | float]:
    """Uses the columns that the file has, and adds only those that the row cannot do without."""
    distribution = fitted.distribution
    for column, unit in table.units.items():
        if unit != "days" and column in table.recognised:
            raise table.error(column, f"is in {unit}. Append to a table that is in days.")
    described: dict[str, str | float] = {
        "study": name,
        "unit": "days",
        "pathogen": fitted.pathogen,
        "n": fitted.n,
        "n_unit": fitted.n_unit,
        "source": fitted.source,
    }
    cells = {column: value for column, value in described.items() if column in table.columns}
    cells |= {"id": name, "interval": fitted.interval, "distribution": distribution.family.name}
    if fitted.pathogen != defaults.PATHOGEN:
        cells["pathogen"] = fitted.pathogen
    if distribution.shift:
        cells["shift"] = distribution.shift
    for column, moment in zip(("mean", "sd"), distribution.moments, strict=True):
        value = float(moment)
        lower, upper = min(fitted.bounds[column][0], value), max(fitted.bounds[column][1], value)
        apart = {column: value, f"{column}_lower": lower, f"{column}_upper": upper}
        if column in table.columns and not apart.keys() <= set(table.columns):
            cells[column] = "{} ({} to {})".format(*(written(table, x) for x in apart.values()))
        else:
            cells |= apart
    return cells
