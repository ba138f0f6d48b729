"""Incomplete beta and gamma functions for compiled code, which cannot cache a call into SciPy."""

import math

from presymp.compiled import compiled

_PRECISION = 1e-12
_MOST_TERMS = 2000


@compiled()
def _beta_fraction(a: float, b: float, x: float) -> float:
    """The continued fraction of DLMF 8.17.22, by its convergents."""
    older_top, older_bottom, value = 0.0, 1.0, 1.0
    for m in range(_MOST_TERMS):
        odd = -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1))
        even = (m + 1) * (b - m - 1) * x / ((a + 2 * m + 1) * (a + 2 * m + 2))
        top, bottom = value + odd * older_top, 1 + odd * older_bottom
        scale = 1 / (bottom + even)
        previous, value = value, (top + even * value) * scale
        older_top, older_bottom = top * scale, bottom * scale
        if abs(value - previous) < _PRECISION * abs(value):
            break
    return value


@compiled()
def beta_cdf(a: float, b: float, x: float, front: float) -> float:
    """I_x(a, b), given front = x^a (1 - x)^b / B(a, b)."""
    if x < (a + 1) / (a + b + 2):
        return front * _beta_fraction(a, b, x) / a
    return 1 - front * _beta_fraction(b, a, 1 - x) / b


@compiled()
def gamma_cdf(a: float, x: float, front: float) -> float:
    """P(a, x), given front = x^a exp(-x) / Gamma(a), by the series of DLMF 8.7.1."""
    if x > a + 30 + 10 * math.sqrt(a):
        return 1.0
    term = total = 1 / a
    for n in range(1, 50 * _MOST_TERMS):
        term *= x / (a + n)
        total += term
        if term < _PRECISION * total:
            break
    return front * total
