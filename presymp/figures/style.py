"""The look that all figures share, and their bytes."""

import io
import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, cast

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from presymp.core.results import Quantity
from presymp.distributions.families import Array
from presymp.distributions.tabulated import Tabulated
from presymp.figures.fonts import add_fonts
from presymp.views.render import printable

# Okabe and Ito's palette, which all common kinds of colour blindness can tell apart.
BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#56B4E9",
    "#CC79A7",
)
GREY, LIGHT, INK = "#777777", "#DDDDDD", "#222222"
COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY)
DASHES = ("-", "--", "-.", ":")
OF_INTERVAL = {"SI": BLUE, "GT": VERMILION}
TOST_AXIS = "Days from symptom onset to transmission"
SHARE_AXIS = "Transmission before symptoms (%)"
DENSITY_AXIS = "Density (per day)"
WIDTH = 7.5
ROW_HEIGHT = 0.21

_MOST_PIXELS = 20_000
_STYLE = {
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans", "Arial", "Helvetica"],
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "grid.color": "#EEEEEE",
    "axes.axisbelow": True,
    "text.parse_math": False,  # a dollar sign in a study's name is a dollar sign
    "svg.fonttype": "none",
    "svg.hashsalt": "presymp",
}
_NO_DATES: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows it even if pyplot was never imported."""
        out = io.BytesIO()
        self.savefig(out, format="png", dpi=100)
        return out.getvalue()


@contextmanager
def _styled() -> Iterator[None]:
    with matplotlib.style.context(["default", cast(Any, _STYLE)]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def finished(draw: Callable[..., Figure], *arguments: Any) -> Figure:
    """Drawn and laid out in our style, whatever the user's own is."""
    with _styled():
        figure = draw(*arguments)
        add_fonts(figure)
        if figure.axes and (engine := figure.get_layout_engine()):
            engine.execute(figure)
    return figure


def render(figure: Figure, kind: str) -> bytes:
    """The same bytes every time, and on every processor."""
    out, dpi = io.BytesIO(), min(200, _MOST_PIXELS / figure.get_figheight())
    with _styled():
        figure.set_layout_engine(None)  # it is laid out already, and any engine costs a drawing
        figure.savefig(out, format=kind, dpi=dpi, metadata=_NO_DATES.get(kind))
    return _steady(out.getvalue().decode()).encode() if kind == "svg" else out.getvalue()


def _steady(svg: str) -> str:
    """Coordinates to a hundredth of a point, and ids that are not hashes of their last digits."""
    ids = {
        name: f"i{at}"
        for at, name in enumerate(re.findall(r' id="([a-zA-Z_\d]*[\da-f]{10})"', svg))
    }

    def tag(found: re.Match[str]) -> str:
        rounded = re.sub(r"-?\d+\.\d{3,}", lambda x: f"{float(x[0]):z.2f}", found[0])
        return re.sub(r"[a-zA-Z_\d]*[\da-f]{10}\b", lambda x: ids.get(x[0], x[0]), rounded)

    return re.sub(r"<(?!image)[^>]+>", tag, svg)


def new_figure(height: float, width: float = WIDTH) -> Figure:
    return _Figure(figsize=(width, height), layout="constrained")


def row_figure(rows: int) -> Figure:
    return new_figure(1.5 + ROW_HEIGHT * rows)


def nothing_to_show(reason: str) -> Figure:
    figure = new_figure(1)
    figure.text(0.5, 0.5, reason, ha="center", va="center")
    return figure


def short(text: str, most: int = 42) -> str:
    """Cut in the middle, because names that start alike often differ at the end."""
    text = printable(text)
    return text if len(text) <= most else f"{text[: most - 13]}…{text[-12:]}"


def line_style(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)]}


def label_rows(axes: Axes, sections: Mapping[str, Sequence[str]]) -> Array:
    """Label one line for each row, under bold headings. Returns the rows' heights."""
    lines = [
        (text, index == 0)
        for heading, labels in sections.items()
        for index, text in enumerate([heading, *labels])
        if index or heading
    ]
    axes.set_yticks(range(len(lines)), [short(text) for text, _ in lines])
    for tick, (_, is_heading) in zip(axes.get_yticklabels(), lines, strict=True):
        tick.set_fontweight("bold" if is_heading else "normal")
    axes.set_ylim(len(lines) - 0.4, -0.6)
    return np.array([at for at, (_, is_heading) in enumerate(lines) if not is_heading], float)


def as_row_chart(axes: Axes, label: str) -> None:
    axes.set_xlabel(label)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x")


def legend_above(figure: Figure, axes: Axes, columns: int = 4) -> None:
    entries = {name: handle for handle, name in zip(*axes.get_legend_handles_labels(), strict=True)}
    figure.legend(entries.values(), entries.keys(), loc="outside upper right", ncols=columns)


def legend_inside(axes: Axes, columns: int = 2) -> None:
    """In a band that is cleared for it above the curves."""
    rows = -(-len(axes.get_legend_handles_labels()[1]) // columns)
    row_height = 0.11 * max(1, 3.2 / axes.figure.bbox.height * axes.figure.dpi)
    axes.set_ylim(0, axes.get_ylim()[1] * (1.05 + row_height * rows))
    axes.legend(fontsize=7.5, loc="upper right", ncols=columns, columnspacing=1)


def days_covering(tables: Sequence[Tabulated], tail: float = 0.01, points: int = 241) -> Array:
    """Evenly spaced edges that span the tables and have 0 among them."""
    ends = np.array([table.quantile([tail, 1 - tail])[0] for table in tables])
    low, high = min(ends.min(), 0), max(ends.max(), 0)
    step = (high - low) / points
    return step * np.arange(np.floor(low / step), np.ceil(high / step) + 1)


def density(table: Tabulated, edges: Array) -> tuple[Array, Array]:
    """The midpoints between edges, and each set's mean density there."""
    return (edges[1:] + edges[:-1]) / 2, np.diff(table.cdf(edges)) / np.diff(edges)


def with_band(
    axes: Axes,
    days: Array,
    quantities: Sequence[Quantity],
    colour: str,
    empty: float = np.nan,
    **look: Any,
) -> None:
    """A quantity for each day, with its interval. `empty` stands for a value that it lacks."""
    value, lower, upper = np.array([(q.value, q.lower, q.upper) for q in quantities], float).T
    if not np.isnan(lower).all():
        ends = np.nan_to_num([lower, upper], nan=empty)
        axes.fill_between(days, *ends, color=colour, alpha=0.18, linewidth=0)
    axes.plot(days, np.nan_to_num(value, nan=empty), color=colour, **look)
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True))


def mark_onset(axes: Axes, label: str | None = None) -> None:
    axes.axvline(0, color=INK, linewidth=0.8, linestyle="--", label=label)
