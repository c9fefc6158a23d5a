"""What every figure shares: its style, its lettering, and SVG that is the same on every run."""

import io
import re
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import wraps
from typing import Any, ParamSpec

import matplotlib
import numpy as np
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from studies.language.locale import Locale
from studies.language.phrases import shown

Shown = ParamSpec("Shown")

INK, MUTED, LIMIT = "#1c2733", "#66727f", "#b3261e"
# Okabe and Ito's colours, which colour-blind readers can tell apart, then darker ones.
COLOURS = ("#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#8c564b", "#d55e00", "#6a3d9a", "#999933", "#117777", "#882255")
_STYLE: dict[Any, Any] = {
    "svg.hashsalt": "pipeworth",
    "svg.fonttype": "none",
    "text.parse_math": False,  # a $ in a name is a dollar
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
class Lettering:
    """A figure's words and numbers in a locale. Called with a phrase, it gives the text."""

    locale: Locale

    def __call__(self, text: str) -> str:
        return str(shown(text, self.locale))

    def short(self, name: str) -> str:
        text = self(name)
        return text if len(text) <= 44 else f"{text[:26]}…{text[-17:]}"

    def axis(self, text: str, unit: str) -> str:
        return f"{self(text)}, {self.locale.unit(unit)}"

    def values(self, values: Any, unit: str) -> Any:
        return self.locale.converted(np.array(values, dtype=float), unit)  # type: ignore[arg-type]

    @property
    def thousands(self) -> FuncFormatter:
        return FuncFormatter(lambda value, _: self.locale.number(value, "10g"))

    def legend(self, figure: Figure, entries: Iterable[tuple[str, Any]], columns: int) -> None:
        labels, handles = zip(*entries, strict=True)
        place: Any = "outside lower center" if figure.get_layout_engine() else "lower center"
        figure.legend(handles, [*map(self, labels)], loc=place, ncols=columns, columnspacing=1.2)


def as_svg(draw: Callable[Shown, Figure | None]) -> Callable[Shown, str]:
    @wraps(draw)
    def svg(*what: Shown.args, **options: Shown.kwargs) -> str:
        with matplotlib.rc_context(), warnings.catch_warnings():
            matplotlib.rcdefaults()
            matplotlib.rcParams.update(_STYLE)
            warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser draws the text, with its own fonts
            figure = draw(*what, **options)
            if figure is None:
                return ""
            text = io.StringIO()
            canvas: Any = FigureCanvasSVG(figure)  # savefig would draw it twice
            canvas.print_svg(text, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
        # Inline in HTML, an SVG needs no prolog and no namespaces.
        return re.sub(r' xmlns(:\w+)?="[^"]*"', "", text.getvalue()[text.getvalue().index("<svg") :], count=2)

    return svg
