"""One self-contained HTML page."""

import base64
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import jinja2

from presymp.errors import Problem
from presymp.registry.schema import INTERVAL_NAMES
from presymp.reporting.findings import Findings
from presymp.reporting.manifest import Manifest
from presymp.reporting.render import View, printable


def answer(findings: Findings) -> str:
    """Two sentences, from serial intervals if there are any."""
    interval, tost = next(iter(findings.pooled_tost.items()))
    rows = [row for row in findings.selection.estimates if row.interval == interval]
    median = tost.quantile(0.5).item()
    first = (
        f"From {len(rows)} {INTERVAL_NAMES[interval]} estimate{'s' * (len(rows) > 1)}, "
        f"{100 * tost.cdf(0.0).item():.0f}% of transmission happens before symptoms, and the "
        f"median is {abs(median):.1f} days {'before' if median < 0 else 'after'} onset."
    )
    if not (meta := findings.meta.of(interval) if findings.meta else None):
        return f"{first} No interval or sample size was given, so its uncertainty is unknown."
    share, new = meta["presymptomatic_pct"], meta["prediction_pct"]
    within = f"{share.value:.0f}% (95% interval {share.lower:.0f} to {share.upper:.0f}%)"
    if new.value is None:
        return f"{first} The one study whose uncertainty is known gives {within}."
    return (
        f"{first} A meta-analysis of {meta['studies'].value:.0f} studies gives {within}, and a new "
        f"setting could see anything from {new.lower:.0f} to {new.upper:.0f}%."
    )


def embedded(svg: bytes, caption: str) -> dict[str, str]:
    return {"data": base64.b64encode(svg).decode(), "caption": caption}


def report_html(
    findings: Findings,
    figures: Sequence[Mapping[str, str]],
    tables: Sequence[View],
    recipe: Manifest,
    warnings: Sequence[Problem],
    comparison: Mapping[str, object] | None = None,
) -> bytes:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.tests["web_address"] = lambda text: re.fullmatch(r"(?i)https?://\S+", text)
    period, settings = findings.selection.incubation, recipe["settings"]
    provenance = {
        "Incubation period": f"{period.id} ({period.distribution}) {period.row.text('source')}",
        "Settings": f"seed {settings['seed']}, {settings['repeats']:,} repeats of Simulation B",
        **{f"SHA-256 of {name}": digest for name, digest in recipe["inputs"].items()},
        "Software": ", ".join(f"{name} {version}" for name, version in recipe["versions"].items()),
    }
    page = environment.get_template("report.html").render(
        pathogen=findings.selection.pathogen,
        answer=answer(findings),
        figures=figures,
        comparison=comparison,
        tables=tables,
        warnings=[str(replace(warning, file=Path(warning.file).name)) for warning in warnings],
        provenance=provenance,
    )
    return page.encode()
