"""Dynamic programming over a tree, with one pipe for each link. It follows one case exactly, and the others by
Lagrangian relaxation.

From the leaves to the root, each node gets the minimum cost of its subtree as a step function of its actual potential,
so that ratings are respected too. A function with too many steps is approximated from below, so that its value at the
root stays a lower bound. A greedy dive from the root, with exact potentials, gives a design. A pass from the root then
finds the potentials and options that a cheaper design could have, and the next round covers only those, with more
steps.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from hydraulics.constants import Array, BoolArray
from hydraulics.networks.network import TOLERANCE
from optim.appraisal import appraise
from optim.effort import Effort
from optim.networks import step_functions
from optim.networks.problem import TreeProof
from optim.networks.step_functions import Steps
from optim.networks.table import TreeLoadCase, TreeTable, ratings_bind

_FIRST_STEPS, _FEWEST, _MOST = 2_000_000, 96, 65_536  # in all the functions of the first round; in any one
_SMALL_BRANCH = 8  # nodes, whose function has few steps anyway
_MAX_STEPS_HELD = 8_000_000  # steps in all the links' functions of a round; with the nodes', about 300 MB
_FINER = 4
_EDGE_MARGIN = TOLERANCE / 100  # keeps a dive off the very edge of a step
_CHECK_EVERY = 64  # nodes


@dataclass(frozen=True, eq=False)
class Multipliers:
    """Lagrange multipliers.

    Any non-negative values give a valid bound, and the LP relaxation's duals give a good one.
    """

    needs: Mapping[TreeLoadCase, Array] = field(default_factory=dict)  # the price of a pascal, by node
    station: Mapping[TreeLoadCase, float] = field(default_factory=dict)  # shares of its price, adding up to one


def search_tree(
    table: TreeTable, main: TreeLoadCase, prices: Multipliers, effort: Effort, known: TreeProof
) -> tuple[TreeProof, BoolArray]:
    """Return the best design and bound, and the options that a cheaper design could use.

    The bound also holds under rules that couple the links.
    """
    search, proof = _Search(table, main, prices, effort), known
    large_branches = int((table.problem.network.tree.total_beyond(np.ones(len(table.cost))) > _SMALL_BRANCH).sum())
    most = min(max(_FIRST_STEPS // max(large_branches, 1), _FEWEST), _MOST // 64)
    before = -math.inf
    try:
        while True:
            bound, start = search.inward(most)
            proof = table.improved(proof, bound=bound)
            options, value = search.dive(start) if bound < proof.cost else (None, bound)
            if options:
                proof = table.improved(proof, appraise(table.problem, table.design(options)))
            if proof.settled(effort):
                break
            held = search.held
            exact, before = min(value - bound, bound - before) <= max(effort.gap / 8, 1e-10) * bound, bound
            if proof.best:
                search.outward(most, proof.cost)
            if exact or most >= _MOST or held * 1.5 > _MAX_STEPS_HELD:
                break
            most = int(most * min(_FINER, _MAX_STEPS_HELD / held))
    except TimeoutError:
        pass
    return proof, np.isfinite(search.cost)


class _Search:
    """The state of the dynamic programme on one table, for one main case."""

    def __init__(self, table: TreeTable, main: TreeLoadCase, prices: Multipliers, effort: Effort) -> None:
        network = table.problem.network
        self._table, self._main, self._effort = table, main, effort
        self._tree, self._level, self._lifts = network.tree, network.level, bool(network.machine)
        self.cost, self._constant, self._slope = table.cost.copy(), table.fixed, 0.0
        for case in table.cases:
            self._charge(case, prices)
        self._cap = np.full(self.cost.shape, np.inf)  # by option, on the potential before the link
        if main.checked and ratings_bind(network, table.problem.pipes):
            before = network.height[self._tree.parent, None]
            self._cap = table.holds + np.minimum(before, network.height[:, None] + main.loss) + TOLERANCE
        self._low, self._high = self._range(main)
        limited = (case for case in table.cases if case is not main and case.top < math.inf)
        self._others = [(case, self._range(case)[0]) for case in limited]
        self._nodes: list[Steps] = []
        self._links: list[Steps] = []
        self.held = 0  # steps

    def _charge(self, case: TreeLoadCase, prices: Multipliers) -> None:
        """Add one case's costs: exactly for the main case, and through its Lagrange multipliers for any other."""
        table, tree = self._table, self._tree
        share = prices.station.get(case, 0.0) if prices.station else float(case is self._main and case.checked)
        slope = case.price + share * table.per_watt * case.watts
        self._constant += share * table.per_watt * table.idle_power(case)
        if case is self._main:
            self._slope = slope
        elif case in prices.needs:
            worth = np.where(np.isfinite(case.need), prices.needs[case], 0.0)
            if worth.sum() > slope and case.top == math.inf:
                worth *= slope / worth.sum()
            elif worth.sum() > slope:
                self._constant += (slope - worth.sum()) * (case.top - self._level)
            self._constant += float(worth @ np.where(worth > 0, case.need - TOLERANCE - self._level, 0.0))
            self.cost += tree.total_beyond(worth)[:, None] * case.loss

    def _range(self, case: TreeLoadCase) -> tuple[Array, Array]:
        """Return the lowest and the highest potential that any design gives each node in a case."""
        tree, allowed = self._tree, np.isfinite(self.cost)
        least = np.where(allowed, case.loss, np.inf).min(axis=1)
        most = np.where(allowed, case.loss, -np.inf).max(axis=1)
        least[tree.root] = most[tree.root] = 0.0
        needed = tree.most_beyond(case.need - TOLERANCE, least)
        top = min(case.top, max(self._level, tree.most_beyond(case.need, most)[tree.root]))
        low = np.maximum(needed, self._level - _EDGE_MARGIN - tree.from_root(most) - _EDGE_MARGIN * (tree.distance > 0))
        return low, top + 2 * TOLERANCE - tree.from_root(least)

    def inward(self, most: int) -> tuple[float, float]:
        """Build the cost functions from the leaves to the root.

        Return the lower bound and the root potential that gives it.
        """
        tree, loss = self._tree, self._main.loss
        flat = np.array([0.0, np.inf])
        self._nodes = [
            (np.array([low, high]), flat) if low < high else (flat[:0], flat[:0])
            for low, high in zip(self._low.tolist(), self._high.tolist(), strict=True)
        ]
        nodes, self._links, self.held = self._nodes, list(self._nodes), 0
        for done, node in enumerate(reversed(tree.outward)):
            if not done % _CHECK_EVERY:
                self._effort.check_time()
            parent = tree.parent[node]
            span = self._low[parent], self._high[parent]
            link = step_functions.across_link(*nodes[node], loss[node], self.cost[node], self._cap[node], *span, most)
            self._links[node], nodes[parent] = link, step_functions.add_functions(*nodes[parent], *link, 1, 2 * most)
            self.held += len(link[0])
        xs, ys = nodes[tree.root]
        starts = np.maximum(xs[:-1], self._level)
        totals = np.where(xs[1:] > self._level, ys[:-1] + self._slope * (starts - self._level), np.inf)
        totals[starts > (self._main.top + TOLERANCE if self._lifts else self._level)] = np.inf
        if not len(totals) or totals.min() == np.inf:
            return math.inf, self._level
        best = int(totals.argmin())
        start = min(starts[best] + _EDGE_MARGIN, (starts[best] + xs[best + 1]) / 2) if self._lifts else self._level
        return self._constant + float(totals[best]), float(start)

    def dive(self, start: float) -> tuple[list[int], float]:
        """Choose an option for each node greedily from the root, and return them with their cost in the relaxation.

        Other cases that have a fixed top potential are respected too.
        """
        tree, loss, count = self._tree, self._main.loss, len(self._tree.nodes)
        options, potential, value = [0] * count, [start] * count, self._constant + self._slope * (start - self._level)
        others = [(case, needed, np.full(count, case.top)) for case, needed in self._others]
        for node in tree.outward:
            parent, cost = tree.parent[node], self.cost[node]
            for case, needed, has in others:
                cost = np.where(has[parent] - case.loss[node] >= needed[node], cost, np.inf)
            beyond, cap = self._nodes[node], self._cap[node]
            option = step_functions.cheapest_option(*beyond, potential[parent], loss[node], cost, cap)
            if option < 0:  # no option looks feasible, and the widest pipe has the best chance
                option = int(np.where(np.isfinite(self._table.cost[node]), loss[node], np.inf).argmin())
            options[node], potential[node] = option, potential[parent] - loss[node, option]
            value += self.cost[node, option]
            for case, _, has in others:
                has[node] = has[parent] - case.loss[node, option]
        return options, value

    def outward(self, most: int, cutoff: float) -> None:
        """Narrow the potentials and the options to those of designs that could cost less than `cutoff`."""
        tree, loss, root = self._tree, self._main.loss, self._tree.root
        cutoff = cutoff * (1 + 1e-12) - self._constant
        ends = self._nodes[root][0][[0, -1]]
        xs = np.linspace(ends[0], ends[1], most if self._slope else 2)
        rest: dict[int, Steps] = {root: (xs, np.append(self._slope * (xs[:-1] - self._level).clip(min=0), np.inf))}
        for done, node in enumerate((root, *tree.outward)):
            if not done % _CHECK_EVERY:
                self._effort.check_time()
            outside = rest.pop(node)  # the least cost of all that is not beyond the node
            low, high = step_functions.range_below(*outside, *self._nodes[node], cutoff)
            self._low[node] = max(self._low[node], low - _EDGE_MARGIN)
            self._high[node] = min(self._high[node], high + _EDGE_MARGIN)
            if tree.children[node]:
                whole = step_functions.add_functions(*outside, *self._nodes[node], 1, 4 * _MOST)
            for child in tree.children[node]:
                before, cost, cap = outside, self.cost[child], self._cap[child]
                if tree.children[node][1:]:
                    before = step_functions.add_functions(*whole, *self._links[child], -1, 2 * most)
                least = step_functions.least_by_option(*before, *self._nodes[child], loss[child], cost, cap)
                cost[least >= cutoff] = np.inf
                caps = np.minimum(cap, high + _EDGE_MARGIN) - loss[child]
                span = self._low[child], self._high[child]
                rest[child] = step_functions.across_link(*before, -loss[child], cost, caps, *span, most)
