"""Convert the tables of epireview (Pathogen Epidemiology Review Group) to registry rows."""

import re
from collections import Counter
from itertools import pairwise
from pathlib import Path

from presymp.core.errors import InputError
from presymp.distributions.families import Z95
from presymp.options.settings import Reading
from presymp.registry import schema
from presymp.registry.importers.rows import (
    Cells,
    Imported,
    UnusableError,
    changed_entry,
    consistent,
    gathered,
    link,
    refuse_a_vector,
    rounded,
    skipped_entry,
)
from presymp.tabular.cells import is_unknown, parse_flag, word_of
from presymp.tabular.choosing import comparable
from presymp.tabular.headings import DAYS_IN, Schema, unit_named
from presymp.tabular.reader import read_tables
from presymp.tabular.table import Row, Table

_KEYS = ("covidence_id", "article_id")
_SPREAD_TYPE = "parameter_uncertainty_single_type"
_PARAMETERS = Schema(
    known=(
        "parameter_type",
        "parameter_value",
        "parameter_unit",
        "parameter_value_type",
        "pathogen",
        _SPREAD_TYPE,
        *_KEYS,
    ),
    required=("parameter_type", "parameter_value", "parameter_unit", "parameter_value_type"),
    aliases={"parameter_uncertainty_singe_type": _SPREAD_TYPE},  # as most of its tables spell it
)
_ARTICLES = Schema(
    known=("first_author_surname", "year_publication", "doi", "pathogen", *_KEYS),
    required=("first_author_surname", "year_publication"),
)
_WORDS = {
    **{
        name: name
        for name in ("mean", "median", "shape", "scale", "rate", "meanlog", "sdlog", "variance")
    },
    **{"standarddeviation": "sd", "standarddeviationsd": "sd", "meansd": "sd", "sd": "sd"},
    **{"standarderror": "se", "standarderrorse": "se", "range": "range"},
    **{"iqr": "iqr", "interquartilerange": "iqr", "interquartilerangeiqr": "iqr"},
    **dict.fromkeys(("95ci", "95cri", "ci95", "cri95", "hpdi95", "95hpdi"), "interval"),
}
_VECTOR = re.compile(r"mosquito|extrinsic|vector|\btick", re.IGNORECASE)
_SMALLEST_CV = 0.12
"""A smaller "SD" of a delay is the uncertainty of its mean, as models report it."""


def import_epireview(parameters: Path, articles: Path | None, reading: Reading) -> Imported:
    table, *papers = read_tables([(parameters, _PARAMETERS), (articles, _ARTICLES)], reading)
    key, cited = _citations(table, *papers)
    rows, skipped, others = [], [], Counter[str]()
    notes = [note for each in (table, *papers) for note in each.notes]
    pathogens = {_article(row, key): row.text("pathogen") for each in papers for row in each.rows}

    def pathogen_of(row: Row) -> str:
        return row.text("pathogen") or pathogens.get(_article(row, key), "")

    in_a_vector = {pathogen_of(r) for r in table.rows if _VECTOR.search(r.text("parameter_type"))}
    spreads = _separate_sds(table, key)
    for row in table.rows:
        kind = re.sub(
            r"(?i)^human delay - | *\(inverse parameter\)", "", row.text("parameter_type")
        )
        if not (interval := schema.INTERVAL_WORDS.get(word_of(kind))):
            others[kind or "unnamed"] += 1
        elif row not in spreads.values():
            study, source = cited.get(_article(row, key), (f"Article {row.text(key)}", ""))
            name, remarks = f"row {row.number} ({kind}, {study})", list[str]()
            cells = {"id": "unnamed", "interval": interval, "study": study, "source": source}
            try:
                pathogen = pathogen_of(row)
                refuse_a_vector(interval, pathogen, pathogen in in_a_vector)
                cells |= _cells(row, pathogen, spreads.get(row.number), remarks)
                cells = consistent(cells, remarks)
            except UnusableError as reason:
                skipped.append(skipped_entry(name, reason))
            except InputError as error:
                first = error.problems[0]
                skipped.append(skipped_entry(name, f"{first.column}: {first.message}"))
            else:
                rows.append(cells | {"notes": " ".join([f"epireview row {row.number}.", *remarks])})
                if remarks:
                    notes.append(changed_entry(name, " ".join(remarks)))
    return gathered(rows, skipped, notes, others, table.name)


def _citations(table: Table, papers: Table | None = None) -> tuple[str, dict[str, tuple[str, str]]]:
    """The column that names the article, and each one's label and address."""
    keys = [key for key in _KEYS if key in table.columns and key in (papers or table).columns]
    if not keys:
        raise (papers or table).lacks(_KEYS[:1])
    return keys[0], {
        _article(row, keys[0]): (_study(row), link(row.text("doi")))
        for row in (papers.rows if papers else ())
    }


def _study(article: Row) -> str:
    year = comparable(article.text("year_publication"))
    return f"{article.text('first_author_surname')} {year}".strip()


def _article(row: Row, key: str) -> str:
    """One table may have 7.0 where the other has 7."""
    return comparable(row.text(key))


def _word(row: Row, column: str) -> str | None:
    return _WORDS.get(word_of(row.text(column)).removesuffix("sample"))


def _separate_sds(table: Table, key: str) -> dict[int | None, Row]:
    """An SD may have a row of its own, next to the mean of the same sample. By the mean's row."""
    same = (
        key,
        "parameter_type",
        "parameter_unit",
        "population_sample_size",
        "population_location",
    )
    found: dict[int | None, Row] = {}
    for step in (1, -1):
        for mean, sd in pairwise(table.rows[::step]):
            kinds = _word(mean, "parameter_value_type"), _word(sd, "parameter_value_type")
            alike = all(mean.text(column) == sd.text(column) for column in same)
            if kinds == ("mean", "sd") and alike and sd not in found.values():
                found.setdefault(mean.number, sd)
    return found


def _figures(row: Row) -> dict[str, float]:
    """By the registry's names, in the row's own unit."""
    found: dict[str, float] = {}
    centre, value = _word(row, "parameter_value_type"), row.value("parameter_value")
    scale = 10 ** (row.value("exponent") or 0)
    if row.parse("inverse_param", parse_flag) or "inverse" in row.text("parameter_type").casefold():
        raise UnusableError("it is the inverse of a model's rate, which says nothing of spread.")

    def pair(kind: str | None, lower: str, upper: str) -> None:
        ends = row.value(lower), row.value(upper)
        names = {"range": ("min", "max"), "iqr": ("q25", "q75")}
        names |= {"interval": (f"{centre}_lower", f"{centre}_upper")} if centre in found else {}
        if kind in names and ends[0] is not None and ends[1] is not None:
            found.update(zip(names[kind], (scale * ends[0], scale * ends[1]), strict=True))

    if centre in ("mean", "median", "sd") and value is not None:
        found[centre] = scale * value
    # parameter_lower_bound and _upper_bound span subgroups' estimates, so they are not used.
    pair(
        _word(row, "parameter_uncertainty_type"),
        "parameter_uncertainty_lower_value",
        "parameter_uncertainty_upper_value",
    )
    pair(_word(row, "parameter_2_value_type"), "parameter_2_lower_bound", "parameter_2_upper_bound")
    for kind, column, factor in (
        (_SPREAD_TYPE, "parameter_uncertainty_single_value", scale),
        ("parameter_2_value_type", "parameter_2_value", 10 ** (row.value("exponent_2") or 0)),
        ("distribution_par1_type", "distribution_par1_value", 1),
        ("distribution_par2_type", "distribution_par2_value", 1),
    ):
        name, number = _word(row, kind), row.value(column)
        if number is None or name in (None, "range", "iqr", "interval"):
            continue
        number *= factor
        if name == "se" and "mean" in found:
            found.setdefault("mean_lower", found["mean"] - Z95 * number)
            found.setdefault("mean_upper", found["mean"] + Z95 * number)
        elif name == "variance":
            found.setdefault("sd", abs(number) ** 0.5)
        elif name and name != "se":
            found.setdefault(name, number)
    return found


def _cells(row: Row, pathogen: str, spread: Row | None, remarks: list[str]) -> Cells:
    figures = (_figures(spread) if spread else {}) | _figures(row)
    family = row.text("distribution_type")
    if not figures.keys() & {"mean", "median", "shape", "meanlog"}:
        raise UnusableError("it has no mean, median or parameters.")
    if not figures.keys() & {"sd", "q25", "min", "shape", "sdlog"}:
        raise UnusableError("it has no SD, quartiles or range.")
    if not (unit := unit_named(row.text("parameter_unit"))):
        raise UnusableError(f"its unit ({row.text('parameter_unit')}) is not a known unit of time.")
    if family and word_of(family) not in schema.FAMILY_WORDS:
        raise UnusableError(f"{family} is not a family here.")
    if not pathogen:
        raise UnusableError("it names no pathogen. Give `articles` that do, or add that column.")
    if figures.get("sd", 1e9) < _SMALLEST_CV * figures.get("mean", 0):
        raise UnusableError("its SD is so small that it is probably the mean's standard error.")
    if not family:
        remarks.append("It names no family, so gamma is assumed.")
    if unit != "days":
        remarks.append(f"Converted from {unit}.")
    size = row.value("population_sample_size")
    return {
        "pathogen": schema.pathogen_name(pathogen),
        **({"subset": species} if not is_unknown(species := row.text("ebola_species")) else {}),
        "location": row.text("population_country"),
        "n": round(size) if size else None,
        "distribution": schema.FAMILY_WORDS[word_of(family or "gamma")],
        **{name: rounded(name, value, DAYS_IN[unit]) for name, value in figures.items()},
    }
