"""The options of `verify`."""

from presymp.core.values import frozen
from presymp.options import shared
from presymp.options.settings import Run


@frozen
class VerifySettings(Run):
    repeats: int = shared.repeats()
