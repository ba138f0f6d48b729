"""Whether infectees fall ill after their infectors, as most do for any pathogen."""

from scipy import special

from presymp.core.errors import InputError, Problem
from presymp.core.notes import Note, warning
from presymp.inference.cases import constants


def too_many_negative(negative: float, pairs: float) -> bool:
    """A one-sided binomial test of the number of serial intervals that are negative."""
    if not negative:
        return False
    at_least_as_many = special.betainc(negative, pairs - negative + 1, constants.MOST_NEGATIVE)
    return bool(at_least_as_many < constants.ORDER_LEVEL)


def order_cautions(negative: int, pairs: int) -> list[Note]:
    """A small list can have too many negative intervals by chance, so this needs no test."""
    if negative <= constants.MOST_NEGATIVE * pairs:
        return []
    return [
        warning(
            "infectees_ill_first",
            "In {negative:,} of {pairs:,} pairs the infectee fell ill first, which is more than "
            "any pathogen gives in the long run. If links are the wrong way round, or a column was "
            "sorted on its own, the share before symptoms is far too high. Check the links.",
            negative=negative,
            pairs=pairs,
        )
    ]


def refuse_reversed(negative: int, positive: int, pairs: int, file: str, advice: str) -> None:
    """Refuse links that cannot be true as they stand, but could be if they were turned round."""
    if too_many_negative(negative, pairs) and positive <= constants.MOST_NEGATIVE * pairs:
        message = (
            f"the links look reversed: in {negative:,} of {pairs:,} pairs the infectee fell ill "
            f"before the infector. {advice}"
        )
        raise InputError(Problem(message, file))
