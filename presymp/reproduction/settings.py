"""The options of `verify`."""

from presymp import options
from presymp.settings import Run, frozen


@frozen
class VerifySettings(Run):
    repeats: int = options.repeats()
