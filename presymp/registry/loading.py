"""Read a registry's tables together, and check what only shows across rows."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from statistics import median
from typing import Any

import presymp.files
from presymp import limits
from presymp.distributions.continuous import Derived, Distribution, Mixture
from presymp.distributions.solve import probability_of
from presymp.errors import InputError, Problem, quoted
from presymp.registry.estimate import Estimate, read_estimate
from presymp.registry.registry import Registry
from presymp.registry.schema import QUANTITIES, SCHEMA, UNITLESS
from presymp.registry.settings import RegistrySource
from presymp.settings import Reading
from presymp.tabular import frames
from presymp.tabular.cells import key_of
from presymp.tabular.choosing import check_mapped, matching
from presymp.tabular.headings import check_names
from presymp.tabular.reader import parse_table
from presymp.tabular.sources import as_path, read_files
from presymp.tabular.table import Row, Table, did_you_mean


def as_registry(source: RegistrySource, reading: Reading | None = None) -> Registry:
    how = reading.how_to_read if reading else {}
    if isinstance(source, Registry):
        if how and how != source.how_read:
            raise InputError(f"This registry is read already. Give `{min(how)}` to load_registry.")
        return source
    if frames.is_frame(source):
        return parse_registry({frames.NAME: source}, reading)
    if source is None and not how:
        return _bundled_registry()
    return parse_registry(
        read_files(presymp.files.ESTIMATES if source is None else as_path(source)), reading
    )


@cache
def _bundled_registry() -> Registry:
    return replace(_assemble(read_files(presymp.files.ESTIMATES), ()), is_default=True)


@cache
def library() -> Registry:
    """The bundled estimates for other pathogens."""
    return _assemble(read_files(presymp.files.LIBRARY), ())


def parse_registry(files: Mapping[str, Any], reading: Reading | None = None) -> Registry:
    """A registry from the contents of its files, by name."""
    return _assemble(files, bundled_incubation_periods(), reading)


def bundled_incubation_periods() -> tuple[Estimate, ...]:
    """Only that table is read, so a slip in a checkout's other tables stays there."""
    return _assemble(read_files(presymp.files.ESTIMATES / "incubation.csv"), ()).estimates


def _assemble(
    files: Mapping[str, Any], lent: Sequence[Estimate], reading: Reading | None = None
) -> Registry:
    reading = reading or Reading()
    check_names(reading.columns or {}, SCHEMA)
    tables, problems = [], list[Problem]()
    for name, content in files.items():
        try:
            tables.append(_with_units(parse_table(content, name, SCHEMA, reading)))
        except InputError as error:
            problems.extend(error.problems)
    problems += [fault for table in tables for fault in table.faults]
    rows = [row for table in tables for row in table.rows]
    limits.check_total("The number of rows in the registry", len(rows), limits.ROWS)
    if not rows and not problems:
        raise tables[0].error("", "there are headings but no rows. Add an estimate below them.")
    warnings = [warning for table in tables for warning in table.warnings]
    seen: dict[str, Row] = {}
    own: dict[str, Estimate] = {}
    for row in rows:
        key = row.text("id").casefold()
        first = seen.setdefault(key, row)
        if key and first is not row:
            where = f"row {first.number}" + (f" of {first.file}" if first.file != row.file else "")
            message = f"duplicate id {quoted(row.text('id'))}, first used in {where}. Rename one."
            problems.append(row.problem("id", message))
        try:
            estimate, notes = read_estimate(row)
        except InputError as error:
            problems.extend(error.problems)
        else:
            own.setdefault(key, estimate)
            warnings += notes

    borrowed = {row.id.casefold(): row for row in lent if row.id.casefold() not in seen}
    links = _Links({**borrowed, **_one_spelling(own)}, broken=seen.keys() - own.keys())
    estimates = links.resolve(list(own))
    problems += links.problems + _second_defaults(estimates)
    if problems:
        problems.sort(key=lambda problem: (problem.file, problem.row or 0))
        raise InputError(*problems, warnings=warnings)
    check_mapped(reading, tables)
    warnings += _out_of_line(estimates)
    # An incubation period is never filtered out, or another would silently take its place.
    kept, notes = matching(reading, tables, [row.row for row in estimates if row.interval != "IP"])
    places = {(row.file, row.number) for row in kept}
    estimates = tuple(
        r for r in estimates if r.interval == "IP" or (r.row.file, r.row.number) in places
    )
    chosen = {row.pathogen for row in estimates if row.default and not row.exclude}
    rest = (replace(r, default=r.default and r.pathogen not in chosen) for r in borrowed.values())
    return Registry(estimates, tuple(rest), (*warnings, *notes), how_read=reading.how_to_read)


def _with_units(table: Table) -> Table:
    """A unit in the headings becomes each row's unit, if all the quantities agree on it."""
    timed = {*QUANTITIES, "iqr", "min", "max", "range", "shift"} - {*UNITLESS}
    units = {c: table.units.get(c) for c in table.columns if c in timed or probability_of(c)}
    named = {column: unit for column, unit in units.items() if unit not in (None, "days")}
    if not named:
        return table
    column, unit = next(iter(named.items()))
    if len(set(units.values())) > 1 or "unit" in table.columns:
        advice = "Put that unit in every quantity's heading, or only in a column named unit."
        raise table.error(column, f"is in {unit}, which may not be so of the rest. {advice}")
    rows = tuple(replace(row, cells={**row.cells, "unit": str(unit)}) for row in table.rows)
    return replace(table, rows=rows)


def _out_of_line(estimates: Sequence[Estimate]) -> list[Problem]:
    """Usually hours or weeks that were entered as days."""
    means: dict[str, dict[Estimate, float]] = defaultdict(dict)
    for row in estimates:
        if row.solved:
            means[row.pathogen][row] = float(row.solved.moments[0])
    return [
        row.row.problem(
            "mean",
            f"the mean of {mean:.3g} days is far from the usual {usual:.3g} for {pathogen}. "
            "Check its unit.",
        )
        for pathogen, found in means.items()
        for usual in [median(found.values())]
        for row, mean in found.items()
        if len(found) > 2 and limits.out_of_line(mean, usual)
    ]


def _one_spelling(estimates: dict[str, Estimate]) -> dict[str, Estimate]:
    """Give names that differ only in case or spacing their commonest spelling."""
    columns = ("pathogen", "study", "location")
    counts: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for estimate in estimates.values():
        for column in columns:
            counts[column, key_of(getattr(estimate, column))][getattr(estimate, column)] += 1
    usual = {key: spellings.most_common(1)[0][0] for key, spellings in counts.items()}
    return {
        key: replace(
            estimate,
            pathogen=usual["pathogen", key_of(estimate.pathogen)],
            study=usual["study", key_of(estimate.study)],
            location=usual["location", key_of(estimate.location)],
        )
        for key, estimate in estimates.items()
    }


class _Links:
    """Resolves the rows that are built from other rows."""

    def __init__(self, rows: dict[str, Estimate], broken: set[str]) -> None:
        self.rows, self.broken = rows, broken
        self.problems: list[Problem] = []

    def resolve(self, keys: list[str]) -> tuple[Estimate, ...]:
        # Mixtures first, because a derived row may use one.
        for column, build in (("mixture_of", self._mixture), ("derived_from", self._derived)):
            for key in keys:
                if self.rows[key].row.text(column) and not self.rows[key].exclude:
                    self.rows[key] = build(self.rows[key])
        return tuple(self.rows[key] for key in keys)

    def _target(self, source: Estimate, column: str, name: str, interval: str) -> Estimate | None:
        target = self.rows.get(name.casefold())
        if name.casefold() in self.broken:
            return None  # that row has its own message
        if target is None:
            hint = did_you_mean(name, self.rows) if len(self.problems) < 20 else ""
            fault = f"no row has the id {quoted(name)}. Correct it or add that row.{hint}"
        elif target.interval != interval:
            fault = f"{quoted(name)} is {target.interval}. Name a row whose interval is {interval}."
        elif target.exclude:
            fault = f"{quoted(name)} is excluded. Exclude this row too, or name another."
        elif target.pathogen != source.pathogen:
            fault = f"{quoted(name)} is for {target.pathogen}. Name a row for {source.pathogen}."
        elif column == "mixture_of" and target.row.text("mixture_of"):
            fault = f"{quoted(name)} is itself a mixture. Name its parts."
        else:
            return target
        self.problems.append(source.row.problem(column, fault))
        return None

    def _mixture(self, estimate: Estimate) -> Estimate:
        names = re.split(r"\s*[+|;,]\s*", estimate.row.text("mixture_of"))
        parts = [self._target(estimate, "mixture_of", name, "IP") for name in names]
        solved = tuple(p.solved for p in parts if p and isinstance(p.solved, Distribution))
        return replace(estimate, solved=Mixture(solved))

    def _derived(self, estimate: Estimate) -> Estimate:
        parent, incubation = (
            self._target(estimate, column, estimate.row.text(column), interval)
            for column, interval in (("derived_from", "GT"), ("derived_with", "IP"))
        )
        if not (parent and incubation):
            return estimate
        return replace(estimate, parent=parent, solved=Derived(parent.simple, incubation.simple))


def _second_defaults(estimates: Sequence[Estimate]) -> list[Problem]:
    first: dict[str, Estimate] = {}
    return [
        estimate.row.problem(
            "default", f"{quoted(first[estimate.pathogen].id)} is already the default. Clear one."
        )
        for estimate in estimates
        if estimate.default
        and not estimate.exclude
        and first.setdefault(estimate.pathogen, estimate) is not estimate
    ]
