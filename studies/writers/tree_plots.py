"""The figures of a tree: its diagram, and the grade line along its critical path."""

from typing import Any

import numpy as np
from markupsafe import Markup
from matplotlib import colormaps
from matplotlib.collections import LineCollection
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from studies.language.phrases import say
from studies.results.result import Alternative
from studies.results.tree_result import Node, TreeResult
from studies.writers.figures import COLOURS, INK, LIMIT, MUTED, FigureText, annotate, as_svg, fill_ground, new_figure

# The maximum numbers of links in a labelled diagram, of named nodes on the path, and of sizes in the legend.
_LABELLED, _NAMED_ON_PATH, _IN_LEGEND = 60, 25, 24
_CRITICAL, _EXISTING = "#ffe08a", "#9aa5b1"


def size_colours(alternative: Alternative) -> tuple[list[str], dict[str, str]]:
    """Return the colour of each section, and the legend from the smallest size up. Existing pipe is grey."""
    new = sorted((section for section in alternative.sections if not section.existing), key=lambda s: s.bore_mm)
    labels = list(dict.fromkeys(section.label for section in new))
    shades = [to_hex(colormaps["turbo"](share)) for share in np.linspace(0.05, 0.95, len(labels))]
    legend = dict(zip(labels, shades if len(labels) > len(COLOURS) else COLOURS, strict=False))
    return [_EXISTING if section.existing else legend[section.label] for section in alternative.sections], legend


@as_svg
def diagram(result: TreeResult, text: FigureText) -> Figure:
    """Draw a schematic of the tree, with the pipe sizes, the gates and the critical path.

    It is not to scale: in a small tree every link has the same length, so that there is room for its label.
    """
    design, links, inward = result.subject, {link.name: link for link in result.links}, result.medium == "ducts"
    nodes, labelled = {node.name: node for node in result.nodes}, len(links) <= _LABELLED
    ends = {name: (link.from_node, link.to_node)[:: -1 if inward else 1] for name, link in links.items()}
    x_of = _depths(result, ends) if labelled else {node.name: node.distance_m for node in result.nodes}
    rows, steps = 1 + max(node.row for node in result.nodes), max(x_of.values())
    figure = new_figure(min(1.7 + 0.62 * rows, 12.5))
    axes, (colours, legend) = figure.subplots(), size_colours(design)
    widest, runs, drawn = max(section.bore_mm for section in design.sections), [], set()
    for section in design.sections:
        link = links[section.link or ""]
        near, far = (nodes[name] for name in ends[link.name])
        second = section.from_m == 0 and (far.name in drawn)  # a second pipe or link that ends at the same node
        drawn.add(far.name)
        x = np.interp([section.from_m, section.to_m], [0, link.length_m], [x_of[near.name], x_of[far.name]])
        y = far.row
        low = y + (0.24 if second else 0.0)
        runs.append([*([(x[0], near.row)] if section.from_m == 0 else []), (x[0], low), (x[1], low), (x[1], y)])
        if labelled:
            size = text(say("existing")) if section.existing else text.short(section.size)
            offset, align = ((0, -6), "top") if second or section.from_m > 0 else ((0, 5), "bottom")
            annotate(axes, size, (x.mean(), low), offset, 7.5 if steps < 12 else 6, ha="center", va=align)
    widths = [(1.2 + 3.6 * section.bore_mm / widest) * (1 if labelled else 0.5) for section in design.sections]
    critical = [run for run, section in zip(runs, design.sections, strict=True) if links[section.link or ""].critical]
    axes.add_collection(LineCollection(critical, colors=_CRITICAL, linewidths=10 if labelled else 6))
    paths: dict[tuple[float, str], list[Any]] = {}  # one for each style, as there may be thousands of sections
    for run, width, colour in zip(runs, widths, colours, strict=True):
        paths.setdefault((width, colour), []).extend([*run, (np.nan, np.nan)])
    for (width, colour), points in paths.items():
        axes.plot(*np.transpose(points), lw=width, color=colour, solid_capstyle="butt")
    for gate in design.gates or ():
        near, far = (nodes[name] for name in ends[gate.link])
        axes.plot(0.85 * x_of[near.name] + 0.15 * x_of[far.name], far.row, "X", color=LIMIT, mec="white", ms=9)
    path_ends = result.critical_path.nodes[0], result.critical_path.nodes[-1]
    _mark_nodes(axes, [n for n in result.nodes if labelled or not n.distance_m or n.name in path_ends], x_of, text)
    axes.set(xlim=(-0.06 * steps, 1.06 * steps)[:: -1 if inward else 1])
    axes.set_ylim(rows - 0.35 + 0.02 * rows, -0.55 - 0.02 * rows)
    axes.set_axis_off()
    entries = [(text.short(label), Line2D([], [], color=colour, lw=4)) for label, colour in legend.items()]
    entries = entries if len(entries) <= _IN_LEGEND else entries[:: -(-len(entries) // _IN_LEGEND)]
    entries += [(say("existing pipe"), Line2D([], [], color=_EXISTING, lw=4))] if _EXISTING in colours else []
    entries += [(say("Critical path"), Line2D([], [], color=_CRITICAL, lw=9))]
    entries += [(say("Gate"), Line2D([], [], color=LIMIT, lw=0, marker="X", ms=8))] if design.gates else []
    text.legend(figure, entries, 5)
    return figure


def _depths(result: TreeResult, ends: dict[str, tuple[str, ...]]) -> dict[str, float]:
    """Return the number of links between the root and each node. `ends` gives each link's near and far node."""
    parents = {far: near for near, far in ends.values()}
    depths: dict[str, float] = {}
    for node in sorted(result.nodes, key=lambda node: node.distance_m):
        depths[node.name] = depths[parents[node.name]] + 1 if node.name in parents else 0.0
    return depths


def _mark_nodes(axes: Any, nodes: list[Node], x_of: dict[str, float], text: FigureText) -> None:
    """Draw and name the nodes. The root is a square, and a node with a demand is a filled circle."""
    for node in nodes:
        at, has_demand = (x_of[node.name], node.row), any(duty.demand_m3_h for duty in node.duties)
        root = not node.distance_m
        axes.plot(*at, "s" if root else "o", color=INK, mfc=INK if has_demand or root else "white", ms=8 if root else 5)
        annotate(axes, text.short(node.name)[:18], at, (0, 7), ha="center", fontweight="bold")


@as_svg
def grade_line(result: TreeResult, text: FigureText) -> Figure:
    """Plot the head, or the pressure, along the critical path, with the minimum that each node needs."""
    path, colours = result.critical_path, size_colours(result.subject)[0]
    figure = new_figure(4.2)
    axes, along, entries = figure.subplots(), text.values(path.distance_m, "m"), []
    unit = "m" if path.head_m else "Pa of air" if result.medium == "ducts" else "kPa"
    grade = text.values(path.head_m or np.multiply(path.pressure_kpa, 1 if unit == "kPa" else 1000), unit)
    pipe = text.values(path.elevation_m, "m") if path.elevation_m else grade
    if path.head_m:
        label = say("Grade line: {duty}", duty=text.short(path.duty))
        entries.append((label, axes.plot(along, grade, color="#0b5cad")[0]))
    pieces = np.stack([np.column_stack([along, pipe])[:-1], np.column_stack([along, pipe])[1:]], axis=1)
    axes.add_collection(LineCollection(list(pieces), colors=[colours[index] for index in path.section], linewidths=4))
    axes.plot(along, pipe, lw=0)
    minimum = text.values(path.min_head_m or path.min_pressure_kpa, unit)
    minimum[minimum < (grade.min() - np.ptp(grade) if unit == "kPa" else -np.inf)] = np.nan
    if np.isfinite(minimum).any():
        (marks,) = axes.plot(along, minimum, "_", color=LIMIT, ms=11, mew=1.6)
        entries.append((say("Minimum for each node"), marks))
    axes.margins(y=0.1)  # for the names under the nodes
    if path.elevation_m:
        fill_ground(axes, along, pipe, zorder=0)
    named = [index for index, name in enumerate(path.nodes) if name]
    for index in named if len(named) <= _NAMED_ON_PATH else (named[0], named[-1]):
        point = along[index], pipe[index]
        axes.plot(*point, "o", color=INK, ms=3.5)
        annotate(axes, text.short(path.nodes[index] or "")[:18], point, (0, -13), ha="center", color=INK)
    axes.set_xlabel(text.axis(say("Distance along the critical path"), "m"))
    axes.set_ylabel(text.axis(say("Elevation and head") if path.head_m else say("Pressure"), unit))
    text.format_ticks(axes.xaxis, axes.yaxis)
    entries.append((say("Pipe, in the colours of the diagram"), Line2D([], [], color=MUTED, lw=4)))
    text.legend(figure, entries, 3)
    return figure


def report_figures(result: TreeResult, text: FigureText) -> dict[str, Any]:
    """Return the figures of a tree's report by name, with the colours of its sizes. matplotlib escapes their text."""
    charts = {draw.__name__: Markup(draw(result, text)) for draw in (diagram, grade_line)}
    return charts | {"colours": size_colours(result.subject)[0]}
