"""The options of a fit to a line list."""

from collections.abc import Sequence
from pathlib import Path

from presymp.core.values import frozen
from presymp.options import shared
from presymp.options.settings import Dated, TableSource, setting
from presymp.registry.settings import RegistrySource


@frozen
class CaseSettings(Dated):
    pathogen: str | None = setting(
        None,
        "Such as mpox. Its incubation period is the prior, which the data can overrule.",
        "NAME",
    )
    incubation: str | None = setting(
        None, "An IP row's id, or inline: gamma:mean=5.2,sd=2.8. Default: fit it.", "ID"
    )
    contacts: "TableSource | None" = setting(
        None, "Links, in the columns from and to, with any windows.", "FILE", Path | None
    )
    observed_until: object = setting(
        None,
        "The last day on which an onset would be in the list.",
        "DAY",
        str | None,
        shareable=True,
    )
    traced_from: int | None = setting(
        None, "Tracing asked only about this many days before the infector's onset.", "DAYS"
    )
    by: str | None = setting(None, "Fit each value of this column apart.", "COLUMN")
    models: Sequence[str] = setting(
        (), "Such as tost-normal or onset-gamma. Default: all.", "NAME", shareable=True
    )
    bootstrap: int = setting(400, "Posterior draws, for the 95% intervals.", "N")
    registry: RegistrySource = shared.registry()
