"""Convert the epiparameter library (Epiverse-TRACE) to registry rows."""

import math
import re
import unicodedata
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from presymp.distributions.solve import PARAMETERS
from presymp.errors import InputError, Problem
from presymp.registry import schema
from presymp.registry.estimate import read_estimate
from presymp.tabular.cells import tidy, word_of
from presymp.tabular.documents import read_json
from presymp.tabular.sources import display_name
from presymp.tabular.table import Row

_DAYS_IN = {"hour": 1 / 24, "day": 1.0, "week": 7.0, "month": 365.25 / 12, "year": 365.25}
_WITHOUT_UNIT = ("shape", "sdlog", "dispersion")
_CONTRADICTION = 0.25
"""Parameters whose mean is this far from the entry's own mean are not one distribution's."""

_Entry = dict[str, Any]
_Cells = dict[str, Any]


class _UnusableError(Exception):
    """Why an entry cannot become a row."""


@dataclass(frozen=True)
class Imported:
    rows: tuple[_Cells, ...]
    columns: tuple[str, ...]
    skipped: tuple[str, ...]
    """Each SI, GT or IP entry that is not used, with the reason."""
    notes: tuple[str, ...]


def import_epiparameter(path: Path) -> Imported:
    rows: list[_Cells] = []
    skipped = []
    entries, notes = _entries(path)
    others: Counter[str] = Counter()
    for number, entry in enumerate(entries, start=1):
        kind = _text(entry.get("epi_name") or entry.get("epi_distribution"))
        interval = schema.INTERVAL_WORDS.get(word_of(kind))
        if not interval:
            others[kind or "unnamed"] += 1
            continue
        name = f"entry {number} ({_text(entry.get('disease'))}, {kind}"
        try:
            name += f", {_study(entry)})"
            row, remarks = _row(entry, interval)
        except _UnusableError as reason:
            skipped.append(f"{name}: {reason}")
        except (AttributeError, LookupError, TypeError, ValueError, ArithmeticError):
            skipped.append(f"{name.rstrip(')')}): it does not follow the library's schema.")
        else:
            rows.append(row | {"notes": " ".join([f"epiparameter entry {number}.", *remarks])})
            notes += [f"{name}: {remark}" for remark in remarks]
    if not rows:
        message = "has no usable serial interval, generation time or incubation period."
        raise InputError(*(Problem(text, display_name(path)) for text in (*skipped, message)))
    if others:
        counts = ", ".join(f"{count} {kind}" for kind, count in others.most_common())
        notes.append(f"Other quantities are not imported: {counts}.")
    _name_rows(rows)
    used = {column for row in rows for column in row}
    known = [column for column in schema.COLUMNS if column in used]
    return Imported(tuple(rows), (*known, *sorted(used - set(known))), tuple(skipped), tuple(notes))


def _entries(path: Path) -> tuple[list[_Entry], list[str]]:
    name = display_name(path)
    advice = "Give the library's parameters.json."
    entries, notes = read_json(path, advice)
    if isinstance(entries, dict) and "disease" in entries:
        entries = [entries]
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise InputError(Problem(f"not a list of epiparameter entries. {advice}", name))
    return entries, notes


def _text(value: object) -> str:
    return tidy(unicodedata.normalize("NFKC", str(value))) if value is not None else ""


def _study(entry: _Entry) -> str:
    citation = entry.get("citation") or {}
    first = (citation.get("author") or [{}])[0]
    author = first.get("family") or first.get("given") or first.get("literal") or "Unknown"
    return _text(f"{author} {_text(citation.get('year')).removesuffix('.0')}")


def _row(entry: _Entry, interval: str) -> tuple[_Cells, list[str]]:
    about, model = entry.get("metadata") or {}, entry["probability_distribution"]
    family = _text(model.get("prob_distribution"))
    days = _DAYS_IN.get(word_of(_text(about.get("units"))).removesuffix("s"))
    if not _text(entry.get("disease")):
        raise _UnusableError("it names no disease.")
    if _text(about.get("extrinsic")).casefold() == "true":
        raise _UnusableError("it is extrinsic: a period in the vector, not in a person.")
    if word_of(family) not in schema.FAMILY_WORDS:
        raise _UnusableError(
            f"{family} is not a family here." if family else "it names no distribution."
        )
    if not days:
        raise _UnusableError(f"its unit ({about.get('units')}) is not a known unit of time.")

    disease, agent = _text(entry["disease"]), _text(entry.get("pathogen"))
    doi = _text((entry.get("citation") or {}).get("doi"))
    row: _Cells = {
        "id": "unnamed",
        "pathogen": schema.pathogen_name(disease),
        "study": _study(entry),
        "subset": "" if agent in (disease, schema.pathogen_name(disease)) else agent,
        "location": _text(about.get("region")),
        "interval": interval,
        "n": about.get("sample_size"),
        "distribution": schema.FAMILY_WORDS[word_of(family)],
        "shift": float(model.get("offset") or 0) * days or None,
        "source": f"https://doi.org/{doi}" if doi and "://" not in doi else doi,
    }
    remarks: list[str] = []
    row |= _quantities(
        {**(entry.get("summary_statistics") or {}), **(model.get("parameters") or {})},
        days,
        remarks,
    )
    mean = _mean_of(row)
    if (
        "mean" in row
        and "sd" in row
        and abs(mean - row["mean"]) > _CONTRADICTION * abs(row["mean"])
    ):
        remarks.append(
            f"Its parameters give a mean of {mean:.3g}, not {row['mean']:g}, so they are dropped."
        )
        row = {
            column: cell for column, cell in row.items() if column.split("_")[0] not in PARAMETERS
        }
    return row, remarks


def _mean_of(row: _Cells) -> float:
    """By way of the registry's own checks, so that every imported row passes them."""
    cells = {column: str(cell) for column, cell in row.items() if cell not in (None, "")}
    try:
        estimate, _ = read_estimate(Row("", None, cells))
    except InputError as error:
        first = error.problems[0]
        raise _UnusableError(
            f"{first.column}: {first.message.split('. ')[0].rstrip('.')}."
        ) from error
    return estimate.distribution.moments[0]


def _in_days(name: str, value: Any, days: float) -> float:
    number = float(_text(value))
    if name == "meanlog":
        number += math.log(days)
    elif name not in _WITHOUT_UNIT:
        number *= 1 / days if name == "rate" else days
    return float(f"{number:.10g}")


def _as_list(value: Any) -> list[Any]:
    """R writes a list of one as its only item."""
    return [] if value is None else value if isinstance(value, list) else [value]


def _quantities(given: _Entry, days: float, remarks: list[str]) -> _Cells:
    if given.get("precision") and "sdlog" not in given:  # of a lognormal: 1 / sdlog^2
        ends = [float(end) ** -0.5 for end in reversed(given.get("precision_ci_limits") or [])]
        sdlog = float(given["precision"]) ** -0.5
        given = given | {
            "sdlog": sdlog,
            "sdlog_ci_limits": ends,
            "sdlog_ci": given.get("precision_ci"),
        }
    cells: _Cells = {}
    for name in ("mean", "sd", "median", *PARAMETERS):
        if given.get(name) is None:
            continue
        cells[name] = _in_days(name, given[name], days)
        if interval := given.get(f"{name}_ci_limits"):
            lower, upper = (_in_days(name, end, days) for end in interval)
            if _text(given.get(f"{name}_ci")) not in ("95", "95.0"):
                remarks.append(f"The interval of {name} is not stated to be 95%, so it is dropped.")
            elif not lower <= cells[name] <= upper:
                remarks.append(f"The interval of {name} does not contain it, so it is dropped.")
            else:
                cells[f"{name}_lower"], cells[f"{name}_upper"] = lower, upper
    levels, values = (_as_list(given.get(key)) for key in ("quantile_names", "quantile_values"))
    for level, value in zip(levels, values, strict=True):
        name = "median" if float(level) == 50 else f"q{float(level):g}"
        cells.setdefault(name, _in_days(name, value, days))
    return cells


def _name_rows(rows: list[_Cells]) -> None:
    """Unique ids, and a letter on the year when two papers share an author and a year."""
    papers: dict[str, list[str]] = defaultdict(list)
    for row in rows:
        if row["source"] not in papers[row["study"]]:
            papers[row["study"]].append(row["source"])
    taken: Counter[str] = Counter()
    for row in rows:
        if len(sources := papers[row["study"]]) > 1:
            row["study"] += chr(ord("a") + sources.index(row["source"]) % 26)
        pathogen = re.sub(r" (Virus Disease|Fever)$", "", row["pathogen"])
        words = unicodedata.normalize("NFKD", f"{pathogen} {row['study']} {row['interval']}")
        stem = "-".join(re.findall(r"[a-z0-9]+", words.encode("ascii", "ignore").decode().lower()))
        taken[stem] += 1
        row["id"] = stem if taken[stem] == 1 else f"{stem}-{taken[stem]}"
