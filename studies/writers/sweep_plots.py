"""The figures of a sweep: cost against one key, the decision map, the tornado, uncertainty and the Pareto front."""

import itertools
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from studies.language.phrases import in_words, joined, key_at, say
from studies.results.sweep_result import BreakEven, Point, Sweep, SweepResult, SweptInput
from studies.writers.figures import COLOURS, INK, LIMIT, MUTED, FigureText, annotate, as_svg, new_figure

_LOW, _HIGH, _NO_DESIGN, _OTHERS = "#56b4e9", "#0b5cad", "#ffffff", "#b8bec5"
_MAX_MAPS, _DENSE_MAP_POINTS = 6, 900
_BASE_FAILS = say("The base design breaks a limit")
_Legend = dict[str, Any]  # artists by label
_Colours = dict[str, str]  # by the name of the best design
_Values = dict[str, float]  # by swept key


@as_svg
def grid(result: SweepResult, sweep: Sweep, text: FigureText) -> Figure | None:
    """Plot a grid sweep: a cost curve if one key varies, a decision map for two, and several maps for more."""
    points = [point for point in result.points if point.sweep == sweep.name]
    break_evens = [one for one in result.break_evens if one.sweep == sweep.name]
    varied = [one for one in sweep.inputs if len({point.values[one.key] for point in points}) > 1]
    if not varied or not any(point.best for point in points):
        return None
    names = dict.fromkeys(point.winner for point in points if point.winner)
    colours = dict(zip(names, itertools.chain(COLOURS, itertools.repeat(_OTHERS)), strict=False))
    if varied[1:]:
        figure, legend = _maps(varied, points, break_evens, colours, text)
    else:
        figure, legend = _curve(varied[0], points, break_evens, colours, result.currency, text)
    winners = [
        (text.short(name) if colour != _OTHERS else say("Other designs"), Patch(color=to_rgba(colour, 0.55)))
        for name, colour in list(colours.items())[: len(COLOURS) + 1]
    ]
    text.legend(figure, [*winners, *legend.items()], 3)
    return figure


def _curve(
    swept: SweptInput, points: list[Point], breaks: list[BreakEven], colours: _Colours, money: str, text: FigureText
) -> tuple[Figure, _Legend]:
    """Plot life-cycle cost against one key, and below it the extra cost of keeping the base design.

    `breaks` are the break-evens along that key. Return the figure and its legend entries.
    """
    figure = new_figure(5)
    costs, extras = figure.subplots(2, sharex=True, height_ratios=(5, 2))
    points = sorted(points, key=lambda point: point.values[swept.key])
    along = np.array([point.values[swept.key] for point in points])

    def column(name: str) -> Any:
        """Return one field of every point as an array, with NaN for None."""
        return np.array([getattr(point, name) for point in points], dtype=float)

    dots: dict[str, Any] = {"marker": "o", "ms": 3.5} if len(points) <= 60 else {}
    legend: _Legend = {}
    legend[say("Best design at each value")] = costs.plot(along, column("life_cycle_cost"), color=INK, **dots)[0]
    if np.isfinite(column("base_design_cost")).any():
        legend[say("Keeping the base design")] = costs.plot(along, column("base_design_cost"), "--", color=_HIGH)[0]
    extra = 100 * column("base_design_extra") / np.maximum(column("life_cycle_cost"), 1e-9)
    extras.plot(along, extra, color=_HIGH, **dots)
    if (broken := along[[bool(point.base_design_breaks) for point in points]]).size:
        legend[_BASE_FAILS] = extras.plot(broken, 0 * broken, "x", color=LIMIT, clip_on=False)[0]
    # A coloured band ends at a break-even. A band with no grid point in it has no colour.
    edges = [along[0], *sorted(one.value for one in breaks), along[-1]]
    for low, high in itertools.pairwise(edges):
        in_band = ((low < along) & (along < high)) | ((along == low) & (low == edges[0])) | (along == high)
        inside = {point.winner for point in itertools.compress(points, in_band)}
        if len(inside) == 1 and (winner := inside.pop()):
            costs.axvspan(low, high, color=colours[winner], alpha=0.3, lw=0)
    for axes, edge in itertools.product((costs, extras), edges[1:-1]):
        legend.setdefault(say("Break-even"), axes.axvline(edge, color=INK, lw=0.8, ls=":"))
    if swept.base is not None and along[0] <= swept.base <= along[-1]:
        legend[say("The study's value")] = costs.axvline(swept.base, color=MUTED, lw=1.4)
    costs.set_ylabel(text(say("Life-cycle cost, {money}", money=money)))
    extras.set(xlabel=_label(swept, text), ylabel=text(say("Extra cost of\nkeeping it, %")), xlim=(along[0], along[-1]))
    extras.set_ylim(0, max(1.1 * np.nanmax([0, *extra]), 0.1))
    text.format_ticks(costs.yaxis, extras.xaxis)
    return figure, legend


def _maps(
    varied: list[SweptInput], points: list[Point], break_evens: list[BreakEven], colours: _Colours, text: FigureText
) -> tuple[Figure, _Legend]:
    """Plot a decision map of the first two keys for each of the first six combinations of the other keys' values.

    Return the figure and its legend entries.
    """
    plotted, others = varied[:2], varied[2:]
    layers = list(dict.fromkeys(tuple(point.values[one.key] for one in others) for point in points))[:_MAX_MAPS]
    columns = min(len(layers), 2)
    rows = -(-len(layers) // columns)
    figure = new_figure(1 + 3.8 * rows)
    panels = figure.subplots(rows, columns, squeeze=False)
    legend: _Legend = {}
    for axes, layer in zip(panels.flat, layers, strict=False):
        fixed = dict(zip((one.key for one in others), layer, strict=True))
        own = [point for point in points if fixed.items() <= point.values.items()]
        edges = [one.at | {one.key: one.value} for one in break_evens if one.key not in fixed]
        legend |= _map(axes, plotted, own, [edge for edge in edges if fixed.items() <= edge.items()], colours, text)
        title = "; ".join(text(key_at(one.key, in_words(fixed[one.key], one.unit))) for one in others)
        axes.set_title(title, loc="left", fontsize=9)
    for spare in panels.flat[len(layers) :]:
        spare.remove()
    return figure, legend


def _map(
    axes: Axes, inputs: list[SweptInput], points: list[Point], edges: list[_Values], colours: _Colours, text: FigureText
) -> _Legend:
    """Draw one decision map, with each cell in the colour of its best design. Return its legend entries.

    `edges` are the break-even points, as values by key.
    """
    x_input, y_input = inputs

    def places(some: list[_Values]) -> tuple[list[float], list[float]]:
        """Return the x and y coordinates of points that are given as values by key."""
        return [one[x_input.key] for one in some], [one[y_input.key] for one in some]

    xs, ys = (sorted(set(values)) for values in places([point.values for point in points]))
    cells = np.zeros((len(ys), len(xs), 4))
    for point in points:
        colour = to_rgba(colours[point.winner], 0.55) if point.winner else to_rgba(_NO_DESIGN)
        cells[ys.index(point.values[y_input.key]), xs.index(point.values[x_input.key])] = colour
    many = len(points) > _DENSE_MAP_POINTS
    axes.pcolormesh(
        _cell_edges(xs), _cell_edges(ys), cells, edgecolors="white", lw=0 if many else 0.6, rasterized=False
    )
    legend: _Legend = {}
    if any(not point.winner for point in points):
        legend[say("No design")] = Patch(fc=_NO_DESIGN, ec=MUTED)
    if broken := [point.values for point in points if point.best and point.base_design_breaks]:
        style: dict[str, Any] = {"color": LIMIT, "ms": 1.5 if many else 4}
        legend[_BASE_FAILS] = axes.plot(*places(broken), "x", **style)[0]
    if edges:
        legend[say("Break-even")] = axes.plot(*places(edges), "D", color=INK, ms=3.5)[0]
    x, y = x_input.base, y_input.base
    if x is not None and y is not None and xs[0] <= x <= xs[-1] and ys[0] <= y <= ys[-1]:
        legend[say("The study's values")] = axes.plot(x, y, "*", color="white", mec=INK, ms=14)[0]
    axes.set(xlabel=_label(x_input, text), ylabel=_label(y_input, text))
    axes.grid(visible=False)
    for axis, values in (axes.xaxis, xs), (axes.yaxis, ys):
        if len(values) <= 14 and min(np.diff(values)) > (values[-1] - values[0]) / 20:
            digits = 4 if values[-1] > 1.1 * values[0] else 6
            axis.set_ticks(values, [text(in_words(value, "", digits)) for value in values])
        else:
            text.format_ticks(axis)
    return legend


def _cell_edges(values: list[float]) -> list[float]:
    """Return the edges of the cells around sorted values, half-way between neighbours."""
    middles = [(low + high) / 2 for low, high in itertools.pairwise(values)]
    return [2 * values[0] - middles[0], *middles, 2 * values[-1] - middles[-1]]


@as_svg
def tornado(result: SweepResult, text: FigureText) -> Figure | None:
    """Plot the tornado chart: the optimal life-cycle cost at the low and the high end of each input's range.

    Return None if the sweep has none.
    """
    if not result.tornado or not result.tornado.bars:
        return None
    base, bars = result.tornado.base_cost, result.tornado.bars
    figure = new_figure(1.3 + 0.42 * len(bars))
    axes = figure.subplots()
    legend: _Legend = {say("At the low end"): Patch(color=_LOW), say("At the high end"): Patch(color=_HIGH)}
    for row, bar in enumerate(bars):
        # Each end has its own bar, because both may lie on the same side of the base cost.
        for end, colour, level in (bar.low, _LOW, row - 0.17), (bar.high, _HIGH, row + 0.17):
            cost = base if end.life_cycle_cost is None else end.life_cycle_cost
            axes.barh(level, cost - base, 0.34, base, color=colour)
            changed = say("other pipe") if end.change in ("material", "size", "pump", "stations") else ""
            remark = changed if end.best else end.verdict
            offset, align = ((-8, 0), "right") if cost < base else ((8, 0), "left")
            annotate(axes, text(remark), (cost, level), offset, color=MUTED, ha=align, va="center")
            if end.best and end.base_design_breaks:
                legend[_BASE_FAILS] = axes.plot(cost, level, "x", color=LIMIT, ms=5)[0]
    axes.axvline(base, color=INK, lw=1)
    axes.set_yticks(range(len(bars)), [f"{text.short(bar.label)}\n{text(bar.span)}" for bar in bars], color=INK)
    axes.set(xlabel=text(say("Lowest life-cycle cost, {money}", money=result.currency)), ylim=(len(bars) - 0.5, -0.5))
    axes.use_sticky_edges = False
    axes.margins(x=0.14)
    axes.grid(visible=False, axis="y")
    text.format_ticks(axes.xaxis)
    text.legend(figure, legend.items(), 3)
    return figure


@as_svg
def uncertainty(result: SweepResult, text: FigureText) -> Figure | None:
    """Plot each design's P10, P50 and P90 life-cycle cost, beside its probability of breaking a limit.

    Return None if there were no samples.
    """
    if not (part := result.uncertainty):
        return None
    figure = new_figure(1.4 + 0.36 * len(part.designs))
    costs, chances = figure.subplots(1, 2, sharey=True, width_ratios=(5, 3))
    for row, risk in enumerate(part.designs):
        colour = "#009e73" if risk.name == part.robust else MUTED
        if risk.p10 is not None and risk.p50 is not None and risk.p90 is not None:
            costs.plot([risk.p10, risk.p90], [row, row], color=colour, lw=7, alpha=0.6, solid_capstyle="butt")
            costs.plot(risk.p50, row, "|", color=INK, ms=12, mew=1.6)
        chances.barh(row, risk.chance_breaks, 0.5, color=LIMIT if risk.chance_breaks > part.max_risk else MUTED)
        point = max(risk.chance_breaks, part.max_risk), row
        annotate(chances, text.locale.number(risk.chance_breaks, "%"), point, (4, 0), va="center")
    costs.set_yticks(range(len(part.designs)), [text.short(risk.name) for risk in part.designs], color=INK)
    costs.set_xlabel(text(say("Life-cycle cost where it works, {money}", money=result.currency)))
    costs.set_ylim(len(part.designs) - 0.5, -0.5)
    text.format_ticks(costs.xaxis)
    costs.locator_params(axis="x", nbins=5)
    chances.set(xlabel=text(say("Probability of breaking a limit")), xlim=(0, 1.15))
    chances.xaxis.set_major_formatter(PercentFormatter(1, symbol=" %"))
    chances.set_xticks([0, 0.5, 1])
    legend = {
        say("P10 to P90"): Patch(color=MUTED, alpha=0.6),
        "P50": Line2D([], [], color=INK, lw=0, marker="|", ms=12, mew=1.6),
        say("The robust design"): Patch(color="#009e73", alpha=0.6),
        say("Maximum accepted risk"): chances.axvline(part.max_risk, color=INK, lw=0.8, ls=":"),
    }
    text.legend(figure, legend.items(), 4)
    return figure


@as_svg
def choices(result: SweepResult, text: FigureText) -> Figure | None:
    """Plot life-cycle cost against each operating choice, and the Pareto front of capital against running cost.

    Return None if there are no choices.
    """
    part = result.choices
    if not part or not part.best:
        return None
    figure = new_figure(3.9)
    *panels, front = figure.subplots(1, len(part.inputs) + 1, squeeze=False)[0]
    working, best = [one for one in part.trials if one.best], part.best
    ring: dict[str, Any] = {"marker": "o", "ms": 12, "mfc": "none", "color": INK, "lw": 0}
    legend = {}
    for axes, swept in zip(panels, part.inputs, strict=True):
        own = [one for one in working if one.running_weight == 1]
        axes.plot([one.values[swept.key] for one in own], [one.life_cycle_cost for one in own], ".", color=MUTED)
        axes.plot(best.values[swept.key], best.life_cycle_cost, **ring)
        if failed := [one.values[swept.key] for one in part.trials if one.status == "infeasible"]:
            low = {"transform": axes.get_xaxis_transform(), "clip_on": False}
            legend[say("No design")] = axes.plot(failed, [0] * len(failed), "x", color=LIMIT, **low)[0]
        axes.set(xlabel=_label(swept, text), ylabel=text(say("Life-cycle cost, {money}", money=result.currency)))
        text.format_ticks(axes.yaxis)
    trials = [c.capital for c in working], [c.running_npv for c in working]
    legend[say("A trial")] = front.plot(*trials, ".", color=MUTED)[0]
    edge = [c.capital for c in part.front], [c.running_npv for c in part.front]
    legend[say("Pareto front")] = front.step(*edge, "o-", where="post", color=_HIGH, ms=4, lw=1.2)[0]
    legend[say("Lowest life-cycle cost")] = front.plot(best.capital, best.running_npv, **ring)[0]
    front.set_xlabel(text(say("Capital, {money}", money=result.currency)))
    front.set_ylabel(text(say("Running cost at present value, {money}", money=result.currency)))
    front.locator_params(axis="x", nbins=6 - len(panels) * 3 // 2)
    text.format_ticks(front.xaxis, front.yaxis)
    text.legend(figure, legend.items(), 4)
    return figure


def _label(swept: SweptInput, text: FigureText) -> str:
    """Return the axis label of a swept key. Its unit is the one in the study, and is never converted."""
    return text(joined((text.short(swept.key), swept.unit), ", "))
