"""One self-contained HTML page."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import jinja2

from presymp.arguments import as_flags
from presymp.distributions.timing import GENERATION_TIME
from presymp.errors import Caution, Problem, plural
from presymp.publishing.manifest import Manifest
from presymp.registry.schema import INTERVAL_NAMES
from presymp.synthesis.findings import Findings
from presymp.views.html import table_html
from presymp.views.render import View, bounds, number, printable


def answer(findings: Findings) -> str:
    """From serial intervals if there are any, and by deconvolution where they allow it."""
    interval, subtracted = next(iter(findings.pooled_tost.items()))
    rows = [row for row in findings.selection.estimates if row.interval == interval]
    tost, casey = findings.deconvolved_tost or subtracted, 100 * subtracted.cdf(0.0).item()
    counted = f"{len(rows)} {INTERVAL_NAMES[interval]} {plural('estimate', len(rows))}"
    if interval == "SI" and not findings.deconvolved_tost:
        return (
            f"No share can be given from {counted}, because of a conflict with the incubation "
            f"period. Casey's method (subtraction) gives {casey:.0f}%, which cannot be relied on."
        )
    median = tost.quantile(0.5).item()
    first = (
        f"From {counted}, {100 * tost.cdf(0.0).item():.0f}% of transmission happens before "
        f"symptoms, and the median is {abs(median):.1f} days "
        f"{'before' if median < 0 else 'after'} onset."
    )
    last = GENERATION_TIME
    if interval == "SI":
        last = f"That is by deconvolution; Casey's method (subtraction) gives {casey:.0f}%."
    if not (meta := findings.deconvolved_meta.of(interval) if findings.deconvolved_meta else None):
        return (
            f"{first} {last} No interval or sample size was given, so its uncertainty is unknown."
        )
    share, new = meta["presymptomatic_pct"], meta["prediction_pct"]
    within = f"{number(share.value, 0)}% (95% interval {bounds(share.lower, share.upper, 0)}%)"
    if share.lower is None:
        return f"{first} {last}"
    if new.lower is None:
        return f"{first} {last} The one study whose uncertainty is known gives {within}."
    return (
        f"{first} {last} A meta-analysis of {meta['studies'].value:.0f} studies gives {within}, "
        f"and a new setting could see anything from {bounds(new.lower, new.upper, 0)}%."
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
        cautions=[as_flags(note) for note in findings.b.notes if isinstance(note, Caution)],
        figures=figures,
        comparison=comparison,
        tables=tables,
        table=table_html,
        warnings=[as_flags(str(replace(each, file=Path(each.file).name))) for each in warnings],
        provenance=provenance,
    )
    return page.encode()
