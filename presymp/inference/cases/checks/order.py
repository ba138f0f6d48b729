"""Whether infectees fall ill after their infectors, as most do for any pathogen."""

from scipy import special

from presymp.core.errors import InputError, Problem
from presymp.inference.cases import constants


def too_many_negative(negative: float, pairs: float) -> bool:
    """A one-sided binomial test of the number of serial intervals that are negative."""
    if not negative:
        return False
    at_least_as_many = special.betainc(negative, pairs - negative + 1, constants.MOST_NEGATIVE)
    return bool(at_least_as_many < constants.ORDER_LEVEL)


def refuse_reversed(negative: int, positive: int, pairs: int, file: str, advice: str) -> None:
    """Refuse links that cannot be true as they stand, but could be if they were turned round."""
    if too_many_negative(negative, pairs) and positive <= constants.MOST_NEGATIVE * pairs:
        message = (
            f"the links look reversed: in {negative:,} of {pairs:,} pairs the infectee fell ill "
            f"before the infector. {advice}"
        )
        raise InputError(Problem(message, file))
