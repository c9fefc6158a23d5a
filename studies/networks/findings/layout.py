"""The description of a tree's nodes, links and critical path in a result."""

import numpy as np

from hydraulics.constants import Array
from hydraulics.networks.evaluator import TreeEvaluation, TreeState
from hydraulics.networks.network import Tree
from studies.common.findings.sections import finite, kilopascals
from studies.language.phrases import say
from studies.results import tree_result
from studies.results.chart_result import Chart, Trace
from studies.results.tree_result import CriticalPath


def node_pressures(evaluation: TreeEvaluation, state: TreeState) -> Array:
    """Return each node's gauge pressure in a duty, in kPa. In ducts it is the suction that the node needs, as a
    negative.
    """
    return -state.need / 1000 + 0.0 if evaluation.network.medium == "ducts" else kilopascals(state.pressure)


def describe_nodes(evaluation: TreeEvaluation) -> tuple[tree_result.Node, ...]:
    """Return each node's place in the diagram, with its demand, pressure and head in each duty."""
    network, tree = evaluation.network, evaluation.network.tree
    by_duty = []
    for state in evaluation.duties:
        heads = (state.potential / network.weight).tolist() if network.weight else [None] * len(tree.nodes)
        least = map(finite, (state.duty.least / 1000 if network.medium != "ducts" else state.need * np.nan).tolist())
        demands, pressures = (3600 * state.duty.demand).tolist(), node_pressures(evaluation, state).tolist()
        by_duty.append(map(tree_result.NodeDuty, demands, pressures, least, heads))
    positions = diagram_positions(tree).tolist()
    rows = zip(tree.nodes, tree.elevation.tolist(), positions, zip(*by_duty, strict=True), strict=True)
    return tuple(tree_result.Node(name, height, far, round(row), duties) for name, height, (far, row), duties in rows)


def describe_links(evaluation: TreeEvaluation) -> tuple[tree_result.Link, ...]:
    """Return each link's ends in the direction of flow, its length, and whether it is on the critical path."""
    tree, critical = evaluation.network.tree, set(evaluation.critical_links(evaluation.governing))
    way = -1 if evaluation.network.medium == "ducts" else 1
    ends = ((tree.nodes[link.near], tree.nodes[link.far])[::way] for link in tree.links)
    return tuple(
        tree_result.Link(link.name, start, end, link.length, index in critical)
        for index, (link, (start, end)) in enumerate(zip(tree.links, ends, strict=True))
    )


def critical_path(evaluation: TreeEvaluation) -> tree_result.CriticalPath:
    """Return the pressures and heads along the governing duty's critical path, in the direction of flow."""
    network, tree, state, layout = evaluation.network, evaluation.network.tree, evaluation.governing, evaluation.layout
    pressures, path = node_pressures(evaluation, state), evaluation.critical_links(state)
    firsts = np.searchsorted(layout.link, np.add.outer([0, 1], path)).T.tolist()
    sections = [index for first, stop in firsts for index in range(first, stop) if not layout.beside[index]]
    points: list[tuple[str | None, float, float, float, float]] = [
        (tree.nodes[tree.root], 0.0, float(pressures[tree.root]), -np.inf, float(tree.elevation[tree.root]))
    ]
    for index in sections:
        section, share = evaluation.design[index], float(layout.end[index])
        link = tree.links[section.link]
        height = float(np.interp(share, [0, 1], tree.elevation[[link.near, link.far]]))
        own = (float(pressures[link.far]), float(state.duty.least[link.far]) / 1000)
        pressure, least = own if share == 1 else (float(state.end_pressure[index]) / 1000, -np.inf)
        node = tree.nodes[link.far] if share == 1 else None
        points.append((node, points[-1][1] + section.length, pressure, least, height))
    if network.medium == "ducts":
        points = [(name, points[-1][1] - at, pressure, -np.inf, z) for name, at, pressure, _, z in points[::-1]]
        sections.reverse()
    called, distance, pressure_kpa, least_kpa, heights = zip(*points, strict=True)

    def heads(kpa: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(z + 1000 * own / network.weight for z, own in zip(heights, kpa, strict=True))

    levels = (heights, heads(pressure_kpa), tuple(map(finite, heads(least_kpa)))) if network.weight else ()
    needs = tuple(map(finite, least_kpa))
    return tree_result.CriticalPath(state.duty.name, called, distance, tuple(sections), pressure_kpa, needs, *levels)


def diagram_positions(tree: Tree) -> Array:
    """Return each node's distance from the root and its row in the diagram, as [node, 2].

    A trunk keeps the row of its longest branch.
    """
    rows, count, waiting = np.zeros(len(tree.nodes)), 0, [tree.root]
    longest_path = tree.max_by_node(tree.longest_path).tolist()
    while waiting:
        node = waiting.pop()
        rows[node] = count
        count += not tree.children[node]
        # The branch that leaves last is drawn next to the trunk, so that no two cross.
        waiting += sorted(tree.children[node], key=lambda child: (longest_path[child], -child))
    return np.column_stack([tree.distance, rows])


def path_chart(path: CriticalPath) -> Chart:
    """Return the web page's chart of a critical path, with its nodes marked."""
    traces = (
        Trace(path.duty, "duty", path.head_m, path.pressure_kpa),
        Trace(say("Minimum pressure"), "limit", path.min_head_m, path.min_pressure_kpa),
    )
    marks = tuple((at, name) for at, name in zip(path.distance_m, path.nodes, strict=True) if name)
    return Chart(path.distance_m, path.elevation_m, (*path.section, *path.section[-1:]), traces, marks)
