"""The one place that decides the default estimator, the default source and whether to impute.

Tables for people default to the best estimate: deconvolution, of every study. CSV, JSON and Python
keep the defaults that were released, which are subtraction and the mixture `pooled:SI`. Where the
two differ, a result also computes the table's figures, for its columns `best_value` and so on.
"""

from dataclasses import replace
from typing import Literal, Self, TypeAlias

from presymp.core.errors import InputError
from presymp.core.values import frozen
from presymp.options import defaults
from presymp.options.settings import Run, internal, setting

Estimator: TypeAlias = Literal["subtract", "deconvolve"] | None


@frozen
class Estimating(Run):
    """The settings of any computation that turns a serial interval into a TOST."""

    estimator: Estimator = setting(
        None,
        "How a serial interval becomes a TOST. Default: subtract (Casey's method). Outside the two "
        "simulations, a table for people to read leads with deconvolve.",
    )
    prefers_best: bool = internal(False)
    """Whether the defaults are those of a table for people."""

    def preferring_best(self, prefers: bool = True) -> Self:
        return replace(self, prefers_best=prefers)

    @property
    def chosen_estimator(self) -> str:
        return self.estimator_or("subtract")

    def estimator_or(self, released: str) -> str:
        """`released` is the default for programs. A saved fit keeps its own."""
        return self.estimator or ("deconvolve" if self.prefers_best else released)

    @property
    def table_has_other_estimator(self) -> bool:
        return not (self.estimator or self.prefers_best)

    @property
    def takes_every_study(self) -> bool:
        """Whether a meta-analysis imputes missing intervals by default, like the best estimate."""
        return self.prefers_best and self.chosen_estimator == "deconvolve"

    def default_source(self, is_weighted: bool) -> str:
        """Only a mixture of rows can be subtracted, or weighted as the user asks."""
        return defaults.BEST if self.takes_every_study and not is_weighted else defaults.SOURCE


def check_correlation(correlation: float, estimator: Estimator) -> None:
    if correlation and estimator == "deconvolve":
        raise InputError(
            "`correlation` is an assumption of subtraction. Leave out it or `estimator`."
        )
