"""From a table's headings to its columns, and warnings for those that are not used."""

from collections import defaultdict
from collections.abc import Sequence

from presymp.core.errors import InputError, Problem
from presymp.core.notes import Note, warning
from presymp.core.text import Option, Quoted, Term, Text, listed
from presymp.tabular.cells import content_of, is_unknown, tidy
from presymp.tabular.headings import (
    Schema,
    are_units_of_time,
    heading_key,
    is_system_heading,
    split_unit,
    unit_named,
)
from presymp.tabular.hints import can_be, hints, with_whole_onsets
from presymp.tabular.table import Row, Table, heading_at
from presymp.tabular.workbook import Records


def columns_of(
    headings: Sequence[str], body: Records, schema: Schema, name: str, header_row: int
) -> tuple[tuple[str, ...], dict[str, list[str]], list[Note]]:
    """The columns, the further ones that could have each name, and warnings.

    A column that is set aside gets a name that means nothing, such as unit_3.
    """
    columns, warnings = list(schema.columns(headings)), list[Note]()
    rivals = defaultdict(list)

    def texts(place: int) -> list[str]:
        return [
            content_of(tidy(record[place])) if place < len(record) else "" for _, record in body
        ]

    places = defaultdict(list)
    for place, column in enumerate(columns):
        places[column].append(place)
    for column, own in places.items():
        first, *others = sorted(own, key=lambda place: is_system_heading(headings[place]))
        for other in others if column else ():
            columns[other] += f"_{other + 1}"
            if texts(other) == texts(first):
                continue
            if column not in schema.by_contents or headings[other] == headings[first]:
                message = two_columns(column, headings[first], headings[other])
                if not any(can_be(column, texts(place)) for place in own):
                    message = "two columns have this meaning, and neither fits it. Check the file."
                raise InputError(Problem(message, name, header_row, column))
            rivals[column].append(columns[other])
    asked_for = (*schema.required, *schema.mapping)
    if "unit" in columns and schema.standard("unit") and "unit" not in asked_for:
        place = columns.index("unit")
        units = [text for text in dict.fromkeys(texts(place)) if not is_unknown(text)]
        if not are_units_of_time(units):
            not_of_time = warning(
                "unit_column_not_used",
                "{cell} is not a unit of time, so this column is not used as one. "
                "If it should be, write days, hours or weeks in it.",
                cell=Quoted(next(unit for unit in units if not unit_named(unit))),
            )
            warnings.append(not_of_time.at(name, column=heading_at(place, headings[place])))
            columns[place] += f"_{place + 1}"
    return tuple(columns), dict(rivals), warnings


def two_columns(column: str, first: str, second: str) -> str:
    if first == second:
        return f"two columns are headed {Quoted(first)}, and they differ. Rename one."
    return Text(
        "two columns have this meaning. {option_advice}",
        option_advice=Text(
            "Pick one with {first} or {second}.",
            first=Option("columns", {column: first}),
            second=Option("columns", {column: second}),
        ),
    )


def hinted(named: dict[str, str], rows: Sequence[Row], schema: Schema) -> dict[str, str]:
    """A heading that is not used, for each of some known columns that the table lacks.

    A hint is given only if the table would read sensibly with it.
    """
    absent = [name for name in schema.known if name not in named and name not in schema.mapping]
    spare = {
        heading: split_unit(heading)[0] if split_unit(heading)[1] else heading
        for column, heading in named.items()
        if heading and not schema.standard(column) and not schema.standard(heading)
    }
    written = {bare: heading for heading, bare in spare.items()}
    found = {name: written[bare] for name, bare in hints(spare.values(), absent).items()}
    columns = {heading: column for column, heading in named.items()}
    return {
        name: heading
        for name, heading in with_whole_onsets(found, named).items()
        if can_be(name, [text for row in rows if (text := row.text(columns[heading]))])
    }


def unused_columns(table: Table, schema: Schema) -> list[Note]:
    """Warnings for the columns that are not used, though a user may think that they are."""
    warnings = []
    if table.hints:
        by_text = {table.headings[column]: column for column in table.columns}
        unread = warning(
            "column_may_be_meant",
            "{columns:column|columns} {columns} {columns:is|are} not used. "
            "To read {columns:it|them} as {names}, add {option}.",
            columns=listed(Quoted(table.heading(by_text[text])) for text in table.hints.values()),
            names=listed(map(Term, table.hints)),
            option=Option("columns", table.hints),
        )
        warnings.append(table.locate(unread))
    reasons = {heading_key(heading): reason for heading, reason in schema.unread.items()}
    by_reason = defaultdict(list)
    for column, heading in table.headings.items():
        if not schema.standard(column) and (reason := reasons.get(heading_key(heading))):
            by_reason[reason].append(table.heading(column))
    for reason, headings in by_reason.items():
        ignored = warning("column_not_read", "not used: {reason}.", reason=Text(reason))
        warnings.append(ignored.at(table.name, column=listed(headings)))
    return warnings
