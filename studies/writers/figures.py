"""The parts that every figure shares: its style, its localised text, and SVG output that is the same on every run."""

import io
import re
import threading
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import wraps
from typing import Any, ParamSpec

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from studies.language.locale import Locale
from studies.language.phrases import say, shown

Params = ParamSpec("Params")

WIDTH = 9.6  # of every figure, in inches
INK, MUTED, LIMIT = "#1c2733", "#66727f", "#b3261e"
# Okabe and Ito's palette, which colour-blind readers can tell apart, then some darker colours.
COLOURS = ("#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#8c564b", "#d55e00", "#6a3d9a", "#999933", "#117777", "#882255")
_STYLE: dict[Any, Any] = {
    "svg.hashsalt": "pipeworth",
    "svg.fonttype": "none",
    "text.parse_math": False,  # a $ in a name must not start mathematical text
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "font.size": 8.5,
    "text.color": INK,
    "axes.edgecolor": MUTED,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6e9ed",
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "legend.frameon": False,
}


@dataclass(frozen=True)
class FigureText:
    """Formats a figure's text and numbers for a locale. Calling it with a phrase returns the translated text."""

    locale: Locale

    def __call__(self, text: str) -> str:
        return str(shown(text, self.locale))

    def short(self, name: str) -> str:
        """Return a name, translated, and with words left out of the middle if it is over 44 characters."""
        text = self(name)
        return text if len(text) <= 44 else f"{text[:26].rsplit(' ', 1)[0]}…{text[-17:].split(' ', 1)[-1]}"

    def axis(self, text: str, unit: str) -> str:
        """Return an axis label: the translated text and the locale's equivalent of `unit`."""
        return f"{self(text)}, {self.locale.unit(unit)}"

    def values(self, values: Any, unit: str) -> Any:
        """Return the values as an array, converted from `unit` to the locale's unit. None becomes NaN."""
        return self.locale.converted(np.array(values, dtype=float), unit)  # type: ignore[arg-type]

    def format_ticks(self, *axes: Axis) -> None:
        """Show the ticks of these axes with the locale's thousands separator."""
        for axis in axes:
            axis.set_major_formatter(FuncFormatter(lambda value, _: self.locale.number(value, "10g")))

    def chainage_axis(self, axes: Axes) -> None:
        """Label the x axis as chainage, and show its ticks as chainages or US stations."""
        locale = self.locale
        axes.set_xlabel(self.axis(say("Chainage"), "km+m" if locale.units == "si" else "100 ft+ft"))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda at, _: locale.number(at / locale.converted(1, "m"), "at")))

    def legend(self, figure: Figure, entries: Iterable[tuple[str, Any]], columns: int) -> None:
        """Add a legend below the figure, from (label, artist) pairs."""
        labels, handles = zip(*entries, strict=True)
        place: Any = "outside lower center" if figure.get_layout_engine() else "lower center"
        figure.legend(handles, [*map(self, labels)], loc=place, ncols=columns, columnspacing=1.2)


def new_figure(height: float) -> Figure:
    """Return an empty figure as wide as the report, with automatic layout. `height` is in inches."""
    return Figure(figsize=(WIDTH, height), layout="constrained")


def annotate(axes: Axes, text: str, point: Any, offset: tuple[int, int], fontsize: float = 7.5, **style: Any) -> None:
    """Write a small label near a data point, moved from it by `offset` in typographic points."""
    axes.annotate(text, point, offset, textcoords="offset points", fontsize=fontsize, **style)


def fill_ground(axes: Axes, along: Any, ground: Any, **style: Any) -> None:
    """Shade the area below the ground profile, without changing the lower axis limit."""
    bottom = axes.get_ylim()[0]
    axes.fill_between(along, ground, bottom, color="#ece6da", lw=0, **style)
    axes.set_ylim(bottom=bottom)


_drawing = threading.RLock()  # matplotlib's settings belong to the whole process


def as_svg(draw: Callable[Params, Figure | None]) -> Callable[Params, str]:
    """Decorate a function that draws a figure, so that it returns inline SVG, or "" if it draws nothing."""

    @wraps(draw)
    def svg(*args: Params.args, **options: Params.kwargs) -> str:
        """Draw the figure in the report's style, whatever the user's matplotlib settings, and return its SVG."""
        with _drawing, matplotlib.rc_context(), warnings.catch_warnings():
            matplotlib.rcdefaults()
            matplotlib.rcParams.update(_STYLE)
            warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser draws the text, with its own fonts
            figure = draw(*args, **options)
            if figure is None:
                return ""
            text = io.StringIO()
            canvas: Any = FigureCanvasSVG(figure)  # savefig would draw it twice
            canvas.print_svg(text, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
        # Inline in HTML, an SVG needs no prolog and no namespaces.
        return re.sub(r' xmlns(:\w+)?="[^"]*"', "", text.getvalue()[text.getvalue().index("<svg") :], count=2)

    return svg
