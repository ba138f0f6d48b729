"""The files of an output folder. Their names never depend on the registry, so none goes stale."""

from presymp.reporting.findings import Findings
from presymp.reporting.paper_tables import paper_tables
from presymp.reporting.render import as_csv, as_text


def output_files(findings: Findings) -> dict[str, bytes]:
    files = {}
    tables = paper_tables(findings.selection, findings.a, findings.b, findings.seed)
    for name, table in tables.items():
        files[f"{name}.csv"] = as_csv(table.rows, table.columns).encode()
        files[f"{name}.md"] = as_text(table.views, "markdown").encode()
    return files
