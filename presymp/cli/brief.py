"""Writing a brief, which `report --source` and the fits share."""

from pathlib import Path
from typing import TYPE_CHECKING

from presymp.cli.console import Talker, protect, write_text
from presymp.core.text import Field
from presymp.decisions.settings import BriefSettings
from presymp.sources.settings import SourceSettings

if TYPE_CHECKING:
    from presymp.sources.source import Source


def earlier_source(
    settings: BriefSettings, output: Path, options: SourceSettings
) -> "Source | None":
    """The fit that `since` names. It is read before any work, in case it is refused."""
    from presymp.sources.contacts import source_for_contacts

    if not settings.since:
        return None
    protect([settings.since], output)
    return source_for_contacts(settings.since, options)


def write_brief(
    source: "Source",
    earlier: "Source | None",
    settings: BriefSettings,
    origin: tuple[Field, Field],
    output: Path,
    talker: Talker,
) -> None:
    """`origin` names the file of the fit or the registry, and then the command that was run."""
    from presymp.decisions.brief import Brief
    from presymp.publishing.brief import brief_html
    from presymp.views.answers import alarms

    brief, before = Brief(source, settings), Brief(earlier, settings) if earlier else None
    write_text(output, brief_html(brief, before, *origin))
    talker.note(alarms(brief, before), "warning")
    talker.note([f"Wrote {output}."])
