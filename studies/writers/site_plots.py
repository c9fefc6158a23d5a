"""Figures for the site checks: pump and system curves, tank levels and water temperature."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from studies.language.phrases import counted, joined, say
from studies.results.pump_result import DutyCurves, PumpDuty
from studies.results.result import LineResult
from studies.writers.figures import COLOURS, INK, LIMIT, MUTED, WIDTH, FigureText, as_svg

_MAX_PANELS, _WATER = 6, "#0b5cad"
_STYLES: dict[str, tuple[str, dict[str, Any]]] = {
    "pump_head_m": (say("Pumps"), {"color": INK, "lw": 2}),
    "slowed_head_m": (say("Pumps, reduced speed"), {"color": INK, "lw": 1.2, "ls": ":"}),
    "aged_head_m": (say("System, aged"), {"color": "#d55e00", "lw": 1.6}),
    "new_head_m": (say("System, new"), {"color": _WATER, "lw": 1.2, "ls": "--"}),
}
_MARKS: dict[str, tuple[str, dict[str, Any]]] = {
    "meeting": (say("Operating point"), {"marker": "o", "color": INK, "mfc": "white", "ms": 7}),
    "held": (say("Controlled duty point"), {"marker": "o", "color": INK, "ms": 5}),
    "duty": (say("Duty"), {"marker": "x", "color": LIMIT, "ms": 8, "mew": 1.6}),
}


def _panels(count: int, height: float, legend: float = 0.0, **shared: Any) -> tuple[Figure, list[Axes]]:
    """Return a figure with a grid of `count` panels, each `height` inches tall, above `legend` inches of space.

    The margins are fixed, because automatic layout would take longer than all the site checks.
    """
    columns = min(count, 3 if count != 4 else 2)
    rows = -(-count // columns)
    tall = rows * (height + 0.8) + legend
    figure = Figure(figsize=(WIDTH, tall))
    margins = {"left": 0.075, "right": 0.98, "bottom": (0.5 + legend) / tall, "top": 1 - 0.3 / tall}
    spaces = {"hspace": 0.8 / height, "wspace": 0.06 if shared else 0.22}
    panels = list(figure.subplots(rows, columns, squeeze=False, gridspec_kw=margins | spaces, **shared).flat)
    for spare in panels[count:]:
        spare.remove()
    return figure, panels[:count]


@as_svg
def pump_and_system(result: LineResult, text: FigureText) -> Figure | None:
    """Plot one station's pump and system curves, with one panel for each of the first six duties.

    Return None if there is no curve.
    """
    if not (curves := result.pump_curves):
        return None
    station = next(one for one in result.subject.stations if one.at_m == curves.at_m)
    duties = list(zip(curves.duties, station.pumps or (), strict=True))[:_MAX_PANELS]
    figure, panels = _panels(len(duties), 2.7, 0.45, sharey=True)
    heads = [head for own, duty in duties for head in (*own.pump_head_m, duty.needed_head_m) if head]
    lowest = min(min(own.new_head_m + own.aged_head_m) for own, _ in duties)
    top, bottom = 1.12 * max(heads), max(min(*heads, lowest), 0)
    for axes, (own, duty) in zip(panels, duties, strict=True):
        _draw_duty(axes, own, duty, text)
    panels[0].set_ylim(*text.values([max(bottom - 0.25 * (top - bottom), 0), top], "m"))
    panels[0].set_ylabel(text.axis(say("Head"), "m"))
    drawn = [name for name in _STYLES if any(getattr(own, name) for own, _ in duties)]
    marks = [name for name in _MARKS if name != "held" or curves.control]
    legend = [(_STYLES[name][0], Line2D([], [], **_STYLES[name][1])) for name in drawn]
    legend += [(_MARKS[name][0], Line2D([], [], lw=0, **_MARKS[name][1])) for name in marks]
    text.legend(figure, legend, 4 if legend[5:] else 5)
    return figure


def _draw_duty(axes: Axes, curves: DutyCurves, duty: PumpDuty, text: FigureText) -> None:
    """Draw the pump curves, system curves and operating points of one duty."""
    flows = text.values(curves.flow_m3_h, "m³/h")
    for name, (_, style) in _STYLES.items():
        if heads := getattr(curves, name):
            axes.plot(flows, text.values(heads, "m"), **style)
    points = [("meeting", duty.aged), ("meeting", duty.new), ("held", duty.held)]
    places = [(name, one.flow_m3_h, one.head_m) for name, one in points if one]
    for name, flow, head in (*places, ("duty", duty.duty_flow_m3_h, duty.needed_head_m)):
        axes.plot(text.values(flow, "m³/h"), text.values(head, "m"), lw=0, **_MARKS[name][1])
    title = joined((text.short(duty.name), counted(duty.parallel * duty.series, "pump")), ": ")
    axes.set_title(text(title), fontweight="bold", loc="left")
    axes.set_xlim(0, flows[-1])
    axes.set_xlabel(text.axis(say("Flow"), "m³/h"))
    _few_ticks(axes, text)


def _few_ticks(axes: Axes, text: FigureText) -> None:
    """Limit both axes to about five ticks, in the locale's number format."""
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        text.format_ticks(axis)


@as_svg
def tank_levels(result: LineResult, text: FigureText) -> Figure | None:
    """Plot water depth against time, with one panel for each of the first six tanks.

    Return None if there is nothing to plot.
    """
    levels = [(tank.name, tank.level) for tank in result.tanks or () if tank.level][:_MAX_PANELS]
    if not levels:
        return None
    figure, panels = _panels(len(levels), 1.8)
    for axes, (name, level) in zip(panels, levels, strict=True):
        unit, times = ("min", 60 * np.array(level.hours)) if level.hours[-1] < 3 else ("h", np.array(level.hours))
        depths = text.values(level.depth_m, "m")
        axes.fill_between(times, depths, color=COLOURS[3], alpha=0.25, lw=0)
        axes.plot(times, depths, color=_WATER, lw=1.8)
        axes.axhline(text.values(level.full_depth_m, "m"), color=MUTED, ls="--", lw=1)
        axes.set(xlim=(0, times[-1] or 1), ylim=(0, 1.08 * text.values(level.full_depth_m, "m")))
        axes.set(xlabel=text.axis(say("Time"), unit), ylabel=text.axis(say("Depth"), "m"))
        axes.set_title(text.short(name), fontweight="bold", loc="left")
        _few_ticks(axes, text)
    return figure


@as_svg
def water_temperature(result: LineResult, text: FigureText) -> Figure | None:
    """Plot the water temperature along the line in cold weather, with the freezing point.

    Return None if it was not checked.
    """
    if not (cold := result.cold):
        return None
    figure, (axes,) = _panels(1, 1.6)
    along = text.values(cold.chainage_m, "m")
    axes.plot(along, text.values(cold.temperature_c, "°C"), color=_WATER, lw=1.8)
    axes.axhline(text.values(0, "°C"), color=LIMIT, lw=1)
    axes.set(xlim=(along[0], along[-1]), ylabel=text.axis(say("Temperature"), "°C"))
    _few_ticks(axes, text)
    text.chainage_axis(axes)
    return figure
