"""The files of an output folder. Their names never depend on the registry, so none goes stale."""

from collections.abc import Mapping, Sequence
from functools import partial

from presymp.errors import Problem
from presymp.reporting.analysis_views import pool_views, sensitivity_view
from presymp.reporting.figures.estimates import FIGURES
from presymp.reporting.figures.style import render
from presymp.reporting.findings import Findings
from presymp.reporting.manifest import Manifest
from presymp.reporting.paper_tables import PaperTable, paper_tables, results_table
from presymp.reporting.render import View, as_csv, as_text
from presymp.reporting.report import embedded, report_html

REPORT = "report.html"


def output_files(
    findings: Findings,
    recipe: Manifest,
    warnings: Sequence[Problem],
    figure_kinds: Sequence[str] = ("svg", "png"),
    comparison: Mapping[str, object] | None = None,
) -> dict[str, bytes]:
    files, figures = {}, []
    tables = _further_tables(findings) | paper_tables(
        findings.selection, findings.a, findings.b, findings.seed
    )
    for name, table in tables.items():
        files[f"{name}.csv"] = as_csv(table.rows, table.columns).encode()
        files[f"{name}.md"] = as_text(table.views, "markdown").encode()
    for name, (draw, caption) in FIGURES.items():
        rendered = render(partial(draw, findings), figure_kinds)
        files |= {f"{name}.{kind}": content for kind, content in rendered.items()}
        figures.append(embedded(rendered["svg"], caption))
    views = [view for table in tables.values() for view in table.views]
    files[REPORT] = report_html(findings, figures, views, recipe, warnings, comparison)
    return files


def _further_tables(findings: Findings) -> dict[str, PaperTable]:
    """The tables that the paper does not have."""
    meta, parameter, varied = findings.meta, findings.parameter, findings.sensitivity
    no_meta = [View("Meta-analysis", notes=["No estimate qualifies."])]
    return {
        "parameter-intervals": results_table(
            "Each estimate with its real uncertainty",
            parameter,
            parameter.ranked("estimate") if parameter else [],
            1,
        ),
        "meta-analysis": PaperTable(
            meta.rows() if meta else [],
            pool_views(meta) if meta else no_meta,
            ("model", "quantity", "value", "lower", "upper"),
        ),
        "sensitivity": PaperTable(
            [
                {"varied": what, "incubation": case.incubation.id, "correlation": case.correlation}
                | {"interval": interval, "presymptomatic_pct": share}
                for what, cases in (
                    ("correlation", varied.by_correlation),
                    ("incubation", varied.by_incubation),
                )
                for case in cases
                for interval, share in case.shares.items()
            ],
            [sensitivity_view(varied)],
        ),
    }
