"""Writing a brief, which `report --source` and the fits share."""

import os
import shlex
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING

from presymp.cli.console import Talker, write_text

if TYPE_CHECKING:
    from presymp.sources.source import Source

ARGUMENTS = ContextVar[tuple[str, ...]]("arguments")
"""Of the command that is running."""


def write_brief(source: "Source", name: str, output: Path, talker: Talker) -> None:
    from presymp.decisions.brief import Brief
    from presymp.publishing.brief import brief_html
    from presymp.views.answers import alarms

    brief = Brief.of(source)
    command = shlex.join(["presymp", *map(_without_folders, ARGUMENTS.get())])
    write_text(output, brief_html(brief, name, command))
    talker.note(alarms(brief), "warning")
    talker.note([f"Wrote {output}."])


def _without_folders(argument: str) -> str:
    """They often hold a person's name, and mean nothing on another machine."""
    flag, equals, value = (
        argument.partition("=") if argument.startswith("--") else ("", "", argument)
    )
    if os.path.dirname(value) and os.path.isdir(os.path.dirname(value)):
        value = Path(value).name
    return flag + equals + value
