"""Every pathogen's share before symptoms."""

import numpy as np
from matplotlib.figure import Figure

from presymp.figures import style
from presymp.synthesis.pathogens import Pathogens


def pathogens(result: Pathogens) -> Figure:
    rows = result.rows()

    def column(name: str) -> np.ndarray:
        return np.array([row[name] for row in rows], float)

    shares = [(row["presymptomatic_pct"], row["lower"], row["upper"]) for row in rows]
    figure = style.shares_figure({"": [row["pathogen"] for row in rows]}, shares)
    axes, y = figure.axes[0], np.arange(len(rows))
    least, most = column("presymptomatic_min_pct"), column("presymptomatic_max_pct")
    axes.barh(
        y, np.maximum(most - least, 0), 0.62, least, color=style.LIGHT, label="Bounds", zorder=1
    )
    casey = "Subtraction (Casey's method)"
    axes.plot(column("subtracted_pct"), y, "x", color=style.VERMILION, zorder=3, label=casey)
    style.legend_above(figure, axes)
    return figure
