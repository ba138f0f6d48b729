"""The figure of a meta-analysis."""

from matplotlib.figure import Figure

from presymp.core.results import Quantities
from presymp.figures import style


def pool(result: Quantities) -> Figure:
    shares = [result.of(model)["presymptomatic_pct"] for model in result.models]
    return style.shares_figure({"": result.models}, [(q.value, q.lower, q.upper) for q in shares])
