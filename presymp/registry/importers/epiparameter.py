"""Convert the epiparameter library (Epiverse-TRACE) to registry rows."""

import re
import unicodedata
from collections import Counter
from pathlib import Path
from typing import Any

from presymp.core.errors import InputError, Problem
from presymp.core.notes import Note
from presymp.distributions.solve import PARAMETERS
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
from presymp.tabular.cells import tidy, word_of
from presymp.tabular.documents import read_json
from presymp.tabular.headings import DAYS_IN, unit_named
from presymp.tabular.sources import display_name

_Entry = dict[str, Any]


def import_epiparameter(path: Path) -> Imported:
    rows: list[Cells] = []
    skipped = []
    entries, notes = _entries(path)
    others: Counter[str] = Counter()
    for number, entry in enumerate(entries, start=1):
        kind = _text(entry.get("epi_name") or entry.get("epi_distribution"))
        interval = schema.INTERVAL_WORDS.get(word_of(kind))
        if not interval:
            others[kind or "unnamed"] += 1
            continue
        about = [_text(entry.get("disease")), kind]
        try:
            about.append(_study(entry))
            row, remarks = _row(entry, interval)
        except UnusableError as reason:
            skipped.append(skipped_entry(_name(number, about), reason))
        except (AttributeError, LookupError, TypeError, ValueError, ArithmeticError):
            unlike = "it does not follow the library's schema."
            skipped.append(skipped_entry(_name(number, about), unlike))
        else:
            rows.append(row | {"notes": " ".join([f"epiparameter entry {number}.", *remarks])})
            notes += [changed_entry(_name(number, about), remark) for remark in remarks]
    return gathered(rows, skipped, notes, others, display_name(path))


def _name(number: int, about: list[str]) -> str:
    return f"entry {number} ({', '.join(about)})"


def _entries(path: Path) -> tuple[list[_Entry], list[Note]]:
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


def _row(entry: _Entry, interval: str) -> tuple[Cells, list[str]]:
    about, model = entry.get("metadata") or {}, entry["probability_distribution"]
    family = _text(model.get("prob_distribution"))
    days = DAYS_IN.get(unit_named(_text(about.get("units"))) or "")
    if not _text(entry.get("disease")):
        raise UnusableError("it names no disease.")
    if _text(about.get("extrinsic")).casefold() == "true":
        raise UnusableError("it is extrinsic: a period in the vector, not in a person.")
    mode = word_of(_text(about.get("transmission_mode")))
    refuse_a_vector(interval, _text(entry["disease"]), mode == "vectorborne")
    if cut := (entry.get("method_assessment") or {}).get("truncation"):
        raise UnusableError(f"its distribution is truncated at {cut}, which a row cannot say.")
    if word_of(family) not in schema.FAMILY_WORDS:
        raise UnusableError(
            f"{family} is not a family here." if family else "it names no distribution."
        )
    if not days:
        raise UnusableError(f"its unit ({about.get('units')}) is not a known unit of time.")

    disease, agent = _text(entry["disease"]), _text(entry.get("pathogen"))
    doi = _text((entry.get("citation") or {}).get("doi"))
    row: Cells = {
        "id": "unnamed",
        "pathogen": schema.pathogen_name(disease) + _clade(entry),
        "study": _study(entry),
        "subset": "" if agent in (disease, schema.pathogen_name(disease)) else agent,
        "location": _text(about.get("region")),
        "interval": interval,
        "n": about.get("sample_size"),
        "distribution": schema.FAMILY_WORDS[word_of(family)],
        "shift": float(model.get("offset") or 0) * days or None,
        "source": link(doi),
    }
    remarks: list[str] = []
    row |= _quantities(
        {**(entry.get("summary_statistics") or {}), **(model.get("parameters") or {})},
        days,
        remarks,
    )
    if (entry.get("method_assessment") or {}).get("discretised") is True:
        remarks.append("It was fitted in whole days, and is used as continuous.")
    return consistent(row, remarks), remarks


def _clade(entry: _Entry) -> str:
    """The ending that sets a clade's rows apart, if the entry or its paper's title names just one.

    Mpox alone is the outbreak of 2022, which was of clade IIb, as in the bundled library.
    """
    for text in (entry.get("pathogen"), (entry.get("citation") or {}).get("title")):
        clades = set(re.findall(r"\b[Cc]lade (I+[ab]?)\b", _text(text)))
        if len(clades) == 1:
            return "" if clades == {"IIb"} else f" clade {clades.pop()}"
    return ""


def _in_days(name: str, value: Any, days: float) -> float:
    return rounded(name, float(_text(value)), days)


def _as_list(value: Any) -> list[Any]:
    """R writes a list of one as its only item."""
    return [] if value is None else value if isinstance(value, list) else [value]


def _quantities(given: _Entry, days: float, remarks: list[str]) -> Cells:
    if given.get("precision") and "sdlog" not in given:  # of a lognormal: 1 / sdlog^2
        ends = [float(end) ** -0.5 for end in reversed(given.get("precision_ci_limits") or [])]
        sdlog = float(given["precision"]) ** -0.5
        given = given | {
            "sdlog": sdlog,
            "sdlog_ci_limits": ends,
            "sdlog_ci": given.get("precision_ci"),
        }
    cells: Cells = {}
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
