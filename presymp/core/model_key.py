"""The key of one model among a result's models."""

from typing import Self

from presymp.core.text import HIDDEN, Audience, Worded


class ModelKey(Worded):
    """As a string, a key is the name in the column `model`. No code parses that name."""

    model: str
    group: str
    """The value of the `by` column, if the model is of one group."""
    without: str
    """The study or data set that was left out, if any."""

    def __new__(cls, model: str, group: str = "", without: str = "") -> Self:
        name = f"{model}: {group}" if group else model
        key = super().__new__(cls, f"{name} without {without}" if without else name)
        key.model, key.group, key.without = str(model), group, without
        return key

    def worded(self, audience: Audience) -> str:
        """Only a fit knows whether its groups may be named. See `FitFacts.group_name`."""
        return HIDDEN if audience.is_public and (self.group or self.without) else str(self)
