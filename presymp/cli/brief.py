"""Writing a brief, which `report --source` and the fits share."""

from pathlib import Path
from typing import TYPE_CHECKING

from presymp.cli.console import Talker, write_text
from presymp.core.text import Field

if TYPE_CHECKING:
    from presymp.sources.source import Source


def write_brief(
    source: "Source", data: Field, command: Field, output: Path, talker: Talker
) -> None:
    """`data` names the file of the fit or the registry, and `command` is what the user ran."""
    from presymp.decisions.brief import Brief
    from presymp.publishing.brief import brief_html
    from presymp.views.answers import alarms

    brief = Brief.of(source)
    write_text(output, brief_html(brief, data, command))
    talker.note(alarms(brief), "warning")
    talker.note([f"Wrote {output}."])
