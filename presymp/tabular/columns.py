"""From a table's headings to its columns, and warnings for those that are not used."""

from collections import defaultdict
from collections.abc import Sequence

from presymp.core.errors import Doubt, InputError, Problem, listed, plural, quoted
from presymp.tabular.cells import content_of, is_unknown, tidy
from presymp.tabular.headings import (
    Schema,
    are_units_of_time,
    heading_key,
    split_unit,
    unit_named,
)
from presymp.tabular.hints import hints
from presymp.tabular.workbook import Records


def columns_of(
    headings: Sequence[str], body: Records, schema: Schema, name: str, header_row: int
) -> tuple[tuple[str, ...], list[Problem]]:
    """A column that is set aside gets a name that means nothing, such as unit_3."""
    columns, warnings = list(schema.columns(headings)), list[Problem]()

    def texts(place: int) -> list[str]:
        return [
            content_of(tidy(record[place])) if place < len(record) else "" for _, record in body
        ]

    places = defaultdict(list)
    for place, column in enumerate(columns):
        places[column].append(place)
    for column, (first, *others) in places.items():
        for other in others if column else ():
            if texts(other) != texts(first):
                message = _two_columns(column, headings[first], headings[other])
                raise InputError(Problem(message, name, header_row, column))
            columns[other] += f"_{other + 1}"
    asked_for = (*schema.required, *schema.mapping)
    if "unit" in columns and schema.standard("unit") and "unit" not in asked_for:
        place = columns.index("unit")
        units = [text for text in dict.fromkeys(texts(place)) if not is_unknown(text)]
        if not are_units_of_time(units):
            ward = next(unit for unit in units if not unit_named(unit))
            message = (
                f"{quoted(ward)} is not a unit of time, so this column is not used as one. "
                "If it should be, write days, hours or weeks in it."
            )
            warnings.append(Doubt(message, name, column=headings[place]))
            columns[place] += f"_{place + 1}"
    return tuple(columns), warnings


def _two_columns(column: str, first: str, second: str) -> str:
    if first == second:
        return f"two columns are headed {quoted(first)}, and they differ. Rename one."
    return (
        f"two columns have this meaning. Pick one with `columns={ {column: first} }` or "
        f"`columns={ {column: second} }`."
    )


def hinted(named: dict[str, str], schema: Schema) -> dict[str, str]:
    """A heading that is not used, for each of some known columns that the table lacks."""
    absent = [name for name in schema.known if name not in named and name not in schema.mapping]
    spare = {
        heading: split_unit(heading)[0] if split_unit(heading)[1] else heading
        for column, heading in named.items()
        if heading and not schema.standard(column) and not schema.standard(heading)
    }
    written = {bare: heading for heading, bare in spare.items()}
    return {name: written[bare] for name, bare in hints(spare.values(), absent).items()}


def unused_columns(
    named: dict[str, str], maps: dict[str, str], schema: Schema, name: str
) -> list[Problem]:
    """Warnings for those that look as if they were used."""
    warnings: list[Problem] = []
    if maps:
        verbs = ("is", "it") if len(maps) == 1 else ("are", "them")
        message = (
            f"{plural('column', len(maps))} {listed(map(quoted, maps.values()))} {verbs[0]} not "
            f"used. To read {verbs[1]} as {listed(maps)}, add `columns={maps}`."
        )
        warnings.append(Doubt(message, name))
    reasons = {heading_key(heading): reason for heading, reason in schema.unread.items()}
    by_reason = defaultdict(list)
    for column, heading in named.items():
        if not schema.standard(column) and (reason := reasons.get(heading_key(heading))):
            by_reason[reason].append(heading)
    for reason, headings in by_reason.items():
        warnings.append(Doubt(f"not used: {reason}.", name, column=listed(headings)))
    return warnings
