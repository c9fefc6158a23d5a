"""Dynamic programming over discretised head: a lower bound on the cost of reaching each node with each head.

It is a relaxation, because a cell passes a limit if any head in it does. Every pipe has its own grid, which slides with
that pipe's loss. So nothing is rounded along a section, however many reaches it has: the head is rounded only where the
pipe changes. Cell j at a node holds heads from j - 1 to j + 1 widths above the node's offset. A *toll* is a Lagrange
multiplier on head, per cell. The rules on necks and sections repeat the cells for each of `optim.section_states`.
"""

import copy
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hydraulics.constants import Array, IntArray
from hydraulics.jit import compiled, inlined
from optim.candidate_table import sliding_max
from optim.effort import Effort
from optim.section_states import SectionStates

CellCosts = NDArray[np.float32]
_FEWEST_CELLS, _MOST_CELLS, _CELLS_PER_NODE = 128, 32_768, 32
_MOST_HELD = 40_000_000  # cells, over all the working arrays of a walk
_WORK_BETWEEN_CHECKS = 200_000_000  # cells x pipes x nodes: about a twentieth of a second


@dataclass(frozen=True, eq=False)
class HeadGrid:
    """Cells of one width, in metres, that cover a range of heads at each node."""

    width: float
    offset: IntArray
    size: IntArray

    @classmethod
    def over(cls, low: Array, high: Array, width: float, copies: int = 1) -> "HeadGrid":
        """Return a grid over these ranges with cells of about this width, unless that would give too few or too many.

        A walk will hold this many `copies` of one node's cells.
        """
        most = min(_CELLS_PER_NODE * len(low), _MOST_CELLS, _MOST_HELD // copies)
        cells = int(max(min(float((high - low).max()) / width, most), _FEWEST_CELLS))
        width = max(float((high - low).max()), 1e-3) / (cells - 3)
        offset = np.floor(low / width).astype(np.intp)
        return cls(width, offset, np.clip(np.floor(high / width).astype(np.intp) + 2 - offset, 0, cells))


class WalkArrays(NamedTuple):
    """The inputs of a `CellWalk`. Heads are in cell widths, on each pipe's own grid."""

    size: IntArray  # by node
    base: IntArray  # [node, pipe]: where cell 0 lies on the pipe's grid
    need: Array  # [reach, pipe]
    ceiling: Array  # below the need where the pipe is barred
    section_start: IntArray  # by reach, as in the table
    section_need: Array  # [reach, pipe]: over the shortest section that ends with the reach
    section_ceiling: Array
    paid: Array  # [node, pipe]: the cost of the line so far, were it all this pipe; it never falls
    toll: Array  # by reach: paid for each width of head above the need; if negative, for each below the ceiling
    change: Array  # by node
    choke: Array  # by node; infinite where there can be none
    entry: Array  # by node: the cost of starting there; infinite where a walk may not
    entry_cells: IntArray  # by node: how many of its cells it may start in
    exit_toll: Array  # by node: paid on ending there, for each cell above `exit_cell`; negative where it may not
    exit_cell: Array
    downstream: bool
    states: SectionStates


def walk_arrays(
    grid: HeadGrid,
    lost: Array,
    need: Array,
    ceiling: Array,
    costs: Array,
    section_start: IntArray,
    change: Array,
    choke: Array,
    toll: Array,
    states: SectionStates,
) -> WalkArrays:
    """Build the inputs of a walk from the first node to the last, from heads in metres.

    `costs` are infinite where a pipe is excluded.
    """
    allowed, nodes = np.isfinite(costs), np.arange(len(lost))
    need = (need + lost[:-1]) / grid.width
    ceiling = np.where(allowed, np.minimum((ceiling + lost[:-1]) / grid.width, 1e15), -1e15)
    paid = np.zeros(lost.shape)
    np.cumsum(np.where(allowed, costs, 0), axis=0, out=paid[1:])
    return WalkArrays(
        grid.size,
        grid.offset[:, None] + np.floor(lost / grid.width).astype(np.intp),
        need,
        ceiling,
        *_shortest_section_limits(section_start, need, ceiling),
        paid,
        toll * grid.width,
        change,
        choke,
        np.where(nodes == 0, 0, np.inf),
        grid.size,
        np.where(nodes == nodes[-1], 0, -1.0),
        np.zeros(len(nodes)),
        True,
        states,
    )


def reversed_walk(arrays: WalkArrays) -> WalkArrays:
    """Return the inputs of the same walk in the other direction, from the last node to the first."""
    count = len(arrays.toll)
    first_end = np.searchsorted(np.maximum.accumulate(arrays.section_start), np.arange(count)) + 1
    need, ceiling = arrays.need[::-1].copy(), arrays.ceiling[::-1].copy()
    start, section_need, section_ceiling = _shortest_section_limits((count - first_end)[::-1].copy(), need, ceiling)
    flipped = {name: getattr(arrays, name)[::-1].copy() for name in ("size", "base", "toll", "change", "choke")}
    return arrays._replace(
        need=need,
        ceiling=ceiling,
        section_start=start,
        section_need=section_need,
        section_ceiling=section_ceiling,
        paid=arrays.paid[-1] - arrays.paid[::-1],
        entry_cells=flipped["size"],
        downstream=False,
        **flipped,
    )


def _shortest_section_limits(start: IntArray, need: Array, ceiling: Array) -> tuple[IntArray, Array, Array]:
    """Return the start, the highest need and the lowest ceiling of the shortest section that ends with each reach."""
    reaches = np.arange(len(start))
    first = np.where(start >= 0, start, reaches)
    if np.array_equal(first, reaches):
        return start, need, ceiling
    return start, sliding_max(need[None], first)[0], -sliding_max(-ceiling[None], first)[0]


class _State(NamedTuple):
    """The working arrays of a walk, which let it pause and continue."""

    values: CellCosts  # [parity of the node, layer and lane, cell]: with a section of that pipe under way
    live: IntArray  # [parity, layer and lane, 2]: the cells of `values` that are in use
    going_on: CellCosts  # [state, cell]: the least of `values`
    ended: CellCosts  # [node, in a ring; state; cell]: with a section that ends at the node
    started: CellCosts  # working space
    entering: CellCosts  # [state, cell]


def _ring_length(section_start: IntArray) -> int:
    """Return the number of nodes for which a walk must keep the sections that will end there."""
    return int(np.where(section_start >= 0, np.arange(len(section_start)) - section_start, 0).max()) + 2


def copies_held(section_start: IntArray, states: SectionStates) -> int:
    """Return how many copies of one node's cells the section states add to a walk, or 1 if there is only one state."""
    count = states.layers * states.positions
    return 1 if count == 1 else 2 * states.layers * len(states.pipe) + (_ring_length(section_start) + 2) * count


class CellWalk:
    """One pass of the dynamic programme over cells of head, which can be advanced in stages.

    `open` and `closed` hold the minimum costs as [node, `pool` cells taken together], and `closed` has them for each
    state. In `closed` a section ends at the node. In `open` a section continues there, or starts there with its change
    paid.
    """

    def __init__(self, arrays: WalkArrays, kept_cells: int = 0, keep_closed: bool = False) -> None:
        self.arrays, self.node = arrays, 0
        nodes, states = len(arrays.base), arrays.states.layers * arrays.states.positions
        lanes = arrays.states.layers * len(arrays.states.pipe)
        cells, start = max(int(arrays.size.max()), 1), arrays.section_start
        self.pool = -(-cells // kept_cells) if kept_cells else 0
        kept = -(-cells // self.pool) if kept_cells else 0
        self.open: CellCosts = np.empty((nodes, kept), np.float32)
        self.closed: CellCosts = np.empty((nodes if keep_closed else 0, states, kept), np.float32)
        self.open[-1:], self.closed[-1:] = np.inf, np.inf
        self._exits = np.full(nodes, np.inf)
        self._by_start = np.argsort(start, kind="stable")
        self._starting = np.searchsorted(start[self._by_start], np.arange(nodes))
        ring = _ring_length(start)
        self._state = _State(
            np.empty((2, lanes, cells), np.float32),
            np.zeros((2, lanes, 2), np.intp),
            np.full((states, cells), np.inf, np.float32),
            np.full((ring, states, cells), np.inf, np.float32),
            np.empty(cells + 2, np.float32),
            np.empty((states, cells), np.float32),
        )
        # Costs are added in single precision, and none is negative. This takes off all that rounding can add.
        self.shrink = 1 - (3 * nodes + 8) * 2.0**-24

    @property
    def exits(self) -> Array:
        """A lower bound on the cost of ending at each node, allowing for single-precision rounding."""
        return np.asarray(self._exits * self.shrink)

    def on_to(self, last: int, effort: Effort) -> "CellWalk":
        """Advance the walk to node `last`, checking the deadline on the way, and return it."""
        stride = max(1, _WORK_BETWEEN_CHECKS // self._state.values[0].size)
        while self.node < last:
            effort.check_time()
            first, self.node = self.node, min(self.node + stride, last)
            tolled = np.flatnonzero(self.arrays.toll)
            order = self._by_start, self._starting, tolled
            _walk(self.arrays, self._state, *order, first, self.node, self._exits, self.open, self.closed, self.pool)
        return self

    def fork(self, arrays: WalkArrays) -> "CellWalk":
        """Return an independent copy of the walk that continues from here with other costs."""
        other = copy.copy(self)
        other.arrays, other._exits = arrays, self._exits.copy()
        other._state = _State(*(array.copy() for array in self._state))  # type: ignore[arg-type]
        return other


@compiled
def _walk(
    arrays: WalkArrays,
    state: _State,
    by_start: IntArray,
    starting: IntArray,
    tolled: IntArray,
    first: int,
    last: int,
    exits: Array,
    open_floors: CellCosts,
    closed_floors: CellCosts,
    pool: int,
) -> None:
    """Advance the dynamic programme from node `first` to node `last`, in place. This is the search's inner loop."""
    size, base, need, ceiling, _, section_need, section_ceiling, paid, toll = arrays[:9]
    values, live, going_on, ended, started, entering = state
    lane_pipe, lane_position, _, positions, layers, counting = arrays.states
    ring, states, lanes = len(ended), len(going_on), len(lane_pipe)
    for node in range(first, last):
        count, closed, now, then = size[node], ended[node % ring], node % 2, (node + 1) % 2
        for own in range(states):
            before = own - counting * positions
            change, choke = (arrays.change[node], arrays.choke[node]) if before >= 0 else (np.inf, np.inf)
            _start_section(started[1:], closed[max(before, 0)], count, change, choke, arrays.downstream)
            _neighbour_minimum(entering[own], started, count, arrays.entry[node], arrays.entry_cells[node])
            if own:
                _take_minimum(going_on[0], going_on[own], count)
            if len(closed_floors):
                _store_pooled(closed_floors[node, own], closed[own], closed[own], count, pool)
        _store_pooled(open_floors[node], going_on[0], entering[states - 1], count, pool)
        for own in range(states):
            _clear(closed[own], count)
            _clear(going_on[own], size[node + 1])

        for lane in range(layers * lanes):
            pipe, own = lane_pipe[lane % lanes], lane // lanes * positions + lane_position[lane % lanes]
            here, there = base[node, pipe], base[node + 1, pipe]
            low = max(int(np.floor(need[node, pipe])), here, there)
            high = max(min(int(np.floor(ceiling[node, pipe])) + 1, here + count, there + size[node + 1]), low)
            live[then, lane, 0], live[then, lane, 1] = low - there, high - there
            if high == low:
                continue
            old, new, unused = values[now, lane, low - here :], values[then, lane, low - there :], live[now, lane, 1]
            _clear(old, min(live[now, lane, 0] + here, high) - low)
            _clear(old[max(unused + here - low, 0) :], high - max(unused + here, low))
            _add_cost(new, old, entering[own, low - here :], high - low, paid[node + 1, pipe] - paid[node, pipe])
            _charge_head(new, high - low, toll[node], need[node, pipe] - low, ceiling[node, pipe] - low)
            _take_minimum(going_on[own, low - there :], new, high - low)

            for row in by_start[starting[node] : starting[node + 1]]:  # the shortest sections that start here
                end = base[row + 1, pipe]
                bottom = max(int(np.floor(section_need[row, pipe])), low, end)
                cells = min(int(np.floor(section_ceiling[row, pipe])) + 1, high, end + size[row + 1]) - bottom
                if row > node and cells > 0:
                    inside = new[bottom - low :]
                    _add_cost(started, inside, inside, cells, paid[row + 1, pipe] - paid[node + 1, pipe])
                    for reach in tolled:
                        if node < reach <= row:
                            least, most = need[reach, pipe] - bottom, ceiling[reach, pipe] - bottom
                            _charge_head(started, cells, toll[reach], least, most)
                    _take_minimum(ended[(row + 1) % ring, own, bottom - end :], started, cells)

        closed, count = ended[(node + 1) % ring], size[node + 1]
        for own in range(states):
            if arrays.section_start[node] == node:
                _take_minimum(closed[own], going_on[own], count)
            if own % positions:
                _take_minimum(closed[own], closed[own - 1], count)
        if arrays.exit_toll[node + 1] >= 0:
            exits[node + 1] = _exit_cost(
                closed[states - 1], count, arrays.exit_toll[node + 1], arrays.exit_cell[node + 1]
            )


# Plain loops from zero over the first `count` cells, which is what the compiler turns into vector instructions.


@inlined
def _clear(cells: CellCosts, count: int) -> None:
    """Set the cells to infinity."""
    for j in range(count):
        cells[j] = np.inf


@inlined
def _take_minimum(cells: CellCosts, others: CellCosts, count: int) -> None:
    """Replace each cell by the lower of itself and the same cell of `others`."""
    for j in range(count):
        cells[j] = others[j] if others[j] < cells[j] else cells[j]


@inlined
def _add_cost(cells: CellCosts, going_on: CellCosts, entering: CellCosts, count: int, cost: float) -> None:
    """Set each cell to `cost` plus the lower of `going_on` and `entering`."""
    added = np.float32(cost)
    for j in range(count):
        cells[j] = (going_on[j] if going_on[j] < entering[j] else entering[j]) + added


@inlined
def _charge_head(cells: CellCosts, count: int, toll: float, need: float, ceiling: float) -> None:
    """Add the toll on the head above `need` or, for a negative toll, on the head below `ceiling`."""
    free = need if toll > 0 else ceiling - 1
    for j in range(count if toll else 0):
        cells[j] += np.float32(max(toll * (j - free), 0.0))


@inlined
def _start_section(
    started: CellCosts, closed: CellCosts, count: int, change: float, choke: float, downstream: bool
) -> None:
    """Fill `started` with the cost of starting a section: after a change of pipe, or after a choke that may dissipate
    any head.
    """
    _add_cost(started, closed, closed, count, change)
    least = np.inf
    for step in range(count if choke < np.inf else 0):
        j = count - 1 - step if downstream else step
        least = min(least, closed[j] + choke)
        started[j] = least if least < started[j] else started[j]


@inlined
def _neighbour_minimum(entering: CellCosts, padded: CellCosts, count: int, entry: float, entry_cells: int) -> None:
    """Fill `entering` with the minimum of each cell and its neighbours, which it may overlap on another pipe's grid."""
    padded[0] = padded[count + 1] = np.inf
    _add_cost(entering, padded, padded[1:], count, 0.0)
    _take_minimum(entering, padded[2:], count)
    for j in range(min(entry_cells, count) if entry < np.inf else 0):
        entering[j] = entry if entry < entering[j] else entering[j]


@inlined
def _store_pooled(kept: CellCosts, cells: CellCosts, others: CellCosts, count: int, pool: int) -> None:
    """Fill `kept` with the minimum of both arrays over each group of `pool` cells."""
    _clear(kept, len(kept))
    for first in range(pool):
        for k in range((count - first + pool - 1) // pool):
            j = k * pool + first
            least = cells[j] if cells[j] < others[j] else others[j]
            kept[k] = least if least < kept[k] else kept[k]


@inlined
def _exit_cost(closed: CellCosts, count: int, toll: float, free: float) -> float:
    """Return the lowest cost of ending in any cell, with the toll on each cell above `free`."""
    cheapest = np.inf
    for j in range(count):
        cheapest = min(cheapest, closed[j] + toll * max(j - free, 0.0))
    return cheapest
