"""The cost-to-go: a lower bound on the cost of the line upstream of each node, as a function of the head there.

It comes from dynamic programming over cells of one case's head (`optim.search.cell_walk`), in which pump head is paid
for through Lagrange multipliers (`optim.search.multipliers`). No design pays less. The walk covers only a range of
heads at each node. A second walk from the outlet narrows that range to the heads of designs that may cost less than the
best one so far.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from hydraulics.constants import Array, IntArray
from hydraulics.jit import compiled
from optim.candidate_table import CandidateTable, CostCoefficients
from optim.effort import Effort
from optim.search.cell_walk import CellCosts, CellWalk, HeadGrid, reversed_walk, walk_arrays
from optim.search.multipliers import reach_costs

_ROUNDING = 1e-5  # metres
_FIRST_BLUR = 0.01  # of the cost: the error that the first cells may cause, where changes are cheap


class HeadRange(NamedTuple):
    """The lowest and the highest head at each node, in metres."""

    low: Array
    high: Array

    @classmethod
    def of(cls, table: CandidateTable, case: int) -> "HeadRange":
        """Return the range of heads that any design of the table can have in a case."""
        reaches = table.reaches
        (least_loss, most_loss), (least_need, most_need), (_, ceiling) = (
            reaches.extremes(values[case]) for values in (reaches.loss, reaches.need, reaches.ceiling)
        )
        low = np.maximum(head_needed_downstream(least_need, least_loss), table.residual_heads[0][case])
        high = np.maximum(head_needed_downstream(most_need, most_loss), table.residual_heads[1][case])
        lost = np.append(0, np.cumsum(least_loss))
        rated = np.minimum.accumulate(np.append(ceiling + lost[:-1], np.inf)) - lost
        rated[1:] = np.where(table.may_choke[1:], rated[:-1] - least_loss, rated[1:])  # on arriving at the choke
        return cls(low - _ROUNDING, np.minimum(high, rated) + _ROUNDING)

    def within(self, other: "HeadRange") -> "HeadRange":
        """Return the intersection of two ranges."""
        return HeadRange(np.maximum(self.low, other.low), np.minimum(self.high, other.high))


class CostToGo:
    """A table of lower bounds on the cost that remains upstream of each node, for one case's head.

    The bound is `floor` + `shrink` × a cell of the walk's `open` or `closed` + the cost of the label's heads.
    """

    def __init__(
        self,
        table: CandidateTable,
        pricing: CostCoefficients,
        case: int,
        multipliers: Array,
        grid: HeadGrid,
        kept: int,
        effort: Effort,
    ) -> None:
        self.table, self.pricing, self.case, self.grid = table, pricing, case, grid
        reaches = table.reaches
        ceiling = np.minimum(reaches.ceiling[case], (grid.offset + grid.size)[:-1, None] * grid.width)
        costs, negative = reach_costs(table, pricing, multipliers), np.flatnonzero(multipliers[case] < 0)
        costs[negative] += multipliers[case, negative, None] * (ceiling[negative] - reaches.need[case, negative])
        costs[~reaches.allowed] = np.inf
        cheapest = costs.min(axis=1)
        self.choke = np.where(table.may_choke, pricing.choke, np.inf)
        arrays = walk_arrays(
            grid,
            table.lost[case],
            reaches.need[case],
            ceiling,
            costs - cheapest[:, None],
            table.section_start,
            pricing.change,
            self.choke,
            multipliers[case],
            table.states,
        )
        self.walk = CellWalk(arrays, kept, keep_closed=True).on_to(len(cheapest), effort)
        self.floor = pricing.fixed + np.append(0, np.cumsum(cheapest))
        # [case, node]: the price of head that is charged downstream of the node, and upstream of it.
        self.ahead = np.pad(np.cumsum(multipliers[:, ::-1], axis=1)[:, ::-1], ((0, 0), (0, 1)))
        self.passed = self.ahead[:, :1] - self.ahead
        self.passed[case] = 0  # the walk's tolls took it
        self._charged_cases = np.flatnonzero(multipliers.any(axis=1)).tolist()

    @property
    def whole_line(self) -> float:
        """The lower bound on the cost of the whole line."""
        return float(self.walk.exits[-1] + self.floor[-1])

    @cached_property
    def closed_above(self) -> CellCosts:
        """The minimum of `closed` over each cell and all above it, as [node, state, cell].

        With shut-in it overwrites `closed`.
        """
        closed = self.walk.closed
        climb = self.ahead[self.case] * self.grid.width * self.walk.pool
        least = closed if self.table.shut_in else np.empty_like(closed)
        rows = -1, closed.shape[2]
        _least_above(closed.reshape(rows), np.repeat(climb, closed.shape[1]), least.reshape(rows))
        return least

    def at(self, node: int, heads: Array, ceilings: Array, state: int | None) -> Array:
        """Return a lower bound on what labels at a node have still to pay: the line upstream, and all of the pump head.

        With a `state`, which the line upstream must be within, their sections start at this node, and the change is
        included.
        """
        table, walk = self.table, self.walk
        floors = walk.open[node] if state is None else walk.closed[node, state]
        floors = np.append(floors.astype(float) * walk.shrink, np.inf)
        low = self._kept_cell(node, heads[self.case], 0, len(floors) - 1)
        upstream = any_higher = np.minimum.accumulate(floors[::-1])[::-1][low]
        if not table.shut_in:
            high = self._kept_cell(node, ceilings[self.case], 1, len(floors) - 1)
            upstream = _range_min(floors, low, np.maximum(high, low))
        if state is not None:
            upstream = np.minimum(upstream + self.pricing.change[node], any_higher + self.choke[node])

        for case in self._charged_cases:
            upstream += self.ahead[case, node] * (heads[case] - table.inlet_level)
            if case != self.case:
                upstream += self.passed[case, node] * np.maximum(heads[case] - table.residual_heads[1][case, node], 0)
        return np.asarray(upstream + self.floor[node])

    def head_range(self, cutoff: float, effort: Effort) -> HeadRange:
        """Return the range of heads that a design costing less than `cutoff` can have, by a second walk from the
        outlet.
        """
        walk, grid, reaches = self.walk, self.grid, len(self.floor) - 1
        back = CellWalk(reversed_walk(walk.arrays), -(-int(grid.size.max()) // walk.pool)).on_to(reaches, effort)
        assert back.pool == walk.pool
        through: CellCosts = back.open[::-1]
        through[1:-1] += walk.open[1:-1]
        # Each walk stops a reach short of its far end, where the other starts at no cost.
        alive = through < np.float32((cutoff - self.floor[-1]) / walk.shrink**2)
        first = np.where(alive.any(axis=1), alive.argmax(axis=1), alive.shape[1]) * walk.pool
        stop = (alive.shape[1] - alive[:, ::-1].argmax(axis=1)) * walk.pool
        low, high = (grid.offset + first - 1) * grid.width, (grid.offset + stop) * grid.width
        loss = self.table.reaches.extremes(self.table.reaches.loss[self.case])
        low[0], high[0] = low[1] + loss[0][0], high[1] + loss[1][0]
        low[-1], high[-1] = low[-2] - loss[1][-1], high[-2] - loss[0][-1]
        return HeadRange(low, high)

    def _kept_cell(self, node: int, heads: Array, above: int, last: int) -> IntArray:
        """Return the index of the stored cell that holds each head, or of the cell `above` it."""
        cell = np.floor(heads / self.grid.width) - self.grid.offset[node] + above
        return np.asarray(np.clip(cell, 0, last * self.walk.pool) // self.walk.pool, dtype=np.intp)


def first_cell_width(table: CandidateTable, min_length: float, cost: float, worth_of_head: float) -> float:
    """Return the first round's cell width in metres: so fine that a change of pipe costs more than
    the rounding gains.
    """
    sections = min(len(table.nodes), float(np.ptp(table.nodes)) / max(min_length, 1e-9))
    change = max(float(table.life_cycle.change.max()), _FIRST_BLUR * cost / sections, 1e-6)
    return change / max(2 * worth_of_head, 1e-9)


def head_needed_downstream(need: Array, loss: Array) -> Array:
    """Return the head that each node must have to meet every need downstream of it."""
    lost = np.cumsum(loss) - loss
    return np.append(np.maximum.accumulate((need + lost)[::-1])[::-1] - lost, -np.inf)


@compiled
def _least_above(floors: CellCosts, climb: Array, least: CellCosts) -> None:
    """Fill `least` with the minimum over each cell and all above it, adding `climb` for each cell of difference."""
    for node in range(len(floors)):
        running, step = np.float32(np.inf), np.float32(climb[node])
        for cell in range(floors.shape[1] - 1, -1, -1):
            running = least[node, cell] = min(running + step, floors[node, cell])


def _range_min(values: Array, low: IntArray, high: IntArray) -> Array:
    """Return the minimum of values[low : high + 1] for each pair, by the sparse-table method."""
    levels = np.tile(values, (len(values).bit_length(), 1))
    for level in range(1, len(levels)):
        half = 1 << (level - 1)
        np.minimum(levels[level - 1, :-half], levels[level - 1, half:], out=levels[level, :-half])
    fit = np.frexp(high - low + 1)[1] - 1
    return np.asarray(np.minimum(levels[fit, low], levels[fit, high + 1 - (1 << fit)]))
