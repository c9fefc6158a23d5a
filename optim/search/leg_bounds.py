"""Lower bounds on the cost of legs, many at a time: from a group of neighbouring sites to every site downstream.

One walk over cells of head (`optim.search.cell_walk`) serves them all. On the way, pump head is charged on all that is
lost. A leg that goes on past its crest pays for no loss beyond it, so at each crest a second walk branches off.
"""

import numpy as np

from hydraulics.constants import Array, IntArray
from hydraulics.line import Line
from hydraulics.surge import allowed_steady_pressure
from optim.candidate_table import CandidateTable
from optim.effort import Effort
from optim.search.cell_walk import CellWalk, HeadGrid, WalkArrays, walk_arrays
from optim.search.cost_to_go import head_needed_downstream
from optim.section_states import section_states
from optim.table_builder import SLACK, holds_shut_in

_ROUNDING = 1e-5  # metres


class LegBounds:
    """Lower bounds on legs, from a whole-route table.

    Places are its node indices, and no bound includes a station's fixed cost.
    """

    def __init__(self, line: Line, table: CandidateTable) -> None:
        self._line, self._table = line, table
        reaches, points = table.reaches, line.route.points(table.nodes)
        self._price = table.life_cycle.sized_by(int(table.life_cycle.peak.argmax())).head
        self._laying = np.where(reaches.allowed, table.life_cycle.laying(reaches), np.inf)
        self._charged = np.einsum("c,crp->rp", self._price, reaches.loss)
        self._least_loss, self._most_loss = reaches.extremes(reaches.loss)
        self._least_need, self._most_need = reaches.extremes(reaches.need)
        self._least_left = reaches.extremes(reaches.need - reaches.loss)[0]
        self._highest = np.maximum.reduceat(points.elevation, points.first)
        self._lowest, self._no_rules = table.lowest, section_states(table.pipes, True, None)

    @property
    def worth_of_head(self) -> float:
        """A rough value of one metre of head: its price at the pump, or a share of the pipe's cost over the relief."""
        relief = max(float(self._highest.max() - self._lowest.min()), 1.0)
        return max(float(self._price.sum()), 0.2 * self.cheapest / relief)

    @property
    def cheapest(self) -> float:
        """The cost of the whole route with the cheapest allowed pipe in every reach."""
        return float(self._laying.min(axis=1).sum())

    def frictionless(self, start: int, level: float, pumped: bool) -> Array:
        """Return a quick bound on the leg from `start` to each node: the cheapest pipe's cost with the widest pipe's
        loss.

        It is infinite where even that needs too much head.
        """
        loss, checked = self._least_loss[:, start:], len(self._table.reaches.ceiling)
        asked = self._least_need[:, start:] + np.cumsum(loss, axis=1) - loss
        lift = np.maximum(np.maximum.accumulate(asked, axis=1) - level, 0)
        bounds = np.full(len(self._table.nodes), np.inf)
        cost = np.cumsum(self._laying[start:].min(axis=1)) + pumped * self._price @ lift
        bounds[start + 1 :] = np.where((self._most_lift(pumped) >= lift[:checked].T).all(axis=1), cost, np.inf)
        return bounds

    def walked(
        self, starts: IntArray, levels: Array, seeds: Array, ends: IntArray, pumped: bool, width: float, effort: Effort
    ) -> Array:
        """Return, for each end, a lower bound on the minimum over the starts of seed + leg.

        Starts and ends are in order.
        """
        walk = _LegWalk(self, starts, levels, ends, pumped)
        bounds = np.full(len(ends), np.inf)
        if walk.ends.size:
            cases = range(len(self._table.reaches.ceiling))
            bounds[: len(walk.ends)] = np.max([walk.bounds(case, seeds, width, effort) for case in cases], axis=0)
        return bounds

    def _most_lift(self, pumped: bool) -> Array:
        """Return the maximum head that a leg's station can add in each checked case."""
        return np.where(pumped, self._table.most_lift, 0.0) + 2 * SLACK


class _LegWalk:
    """One walk that bounds the legs from a group of starts.

    Nodes count from the first start. Each reach takes the limits of the latest start before it, which are the weakest.
    """

    def __init__(self, legs: LegBounds, starts: IntArray, levels: Array, ends: IntArray, pumped: bool) -> None:
        self._legs, self._levels, self._pumped, self._first = legs, levels, pumped, int(starts[0])
        self._starts, self.ends = starts - self._first, ends - self._first
        line, table, rows = legs._line, legs._table, slice(self._first, int(ends[-1]))
        reach = np.arange(self.ends[-1])
        self._latest = self._starts[np.searchsorted(self._starts, reach, side="right") - 1]
        nodes = table.nodes[self._first :]
        shortest = nodes[self.ends[np.searchsorted(self.ends, reach, side="right")]] - nodes[self._latest]
        holds = allowed_steady_pressure(line, table.pipes, shortest if line.closure_time else 0.0)
        plain = allowed_steady_pressure(line, table.pipes, 0.0)
        self._lowered = np.subtract(plain, holds, out=np.zeros(holds.shape), where=np.isfinite(plain))

        crest = _running_max(legs._highest[rows], self._starts)
        standing = (crest - legs._lowest[rows]) * line.densest.weight + line.limits.min_pressure
        if len(starts) == 1:
            standing = np.maximum(standing, (levels[0] - legs._lowest[rows]) * line.densest.weight)
        self._laying = np.where(holds_shut_in(line, standing, holds), legs._laying[rows], np.inf)
        # No leg can cross a reach that no pipe fits; but the starts beyond it may serve.
        self._blocked = np.isinf(self._laying.min(axis=1))
        if (beyond := self._blocked[self._starts[-1] :]).any():
            self.ends = self.ends[self.ends <= self._starts[-1] + beyond.argmax()]

    def bounds(self, case: int, seeds: Array, width: float, effort: Effort) -> Array:
        """Return the lower bound at each end, following the head of one case."""
        legs, count = self._legs, int(self.ends[-1])
        rows, price = slice(self._first, self._first + count), legs._price * self._pumped
        starts = self._starts < count
        cheapest = np.where(self._blocked[:count], 0, self._laying[:count].min(axis=1))
        floor = np.append(0, np.cumsum(cheapest))
        entries = seeds[starts] - floor[self._starts[starts]] - price.sum() * self._levels[starts]
        arrays, grid = self._arrays(case, self._laying[:count] - cheapest[:, None], width)
        arrays.entry[0] = np.inf
        arrays.entry[self._starts[starts]] = entries - entries.min()
        arrays.exit_toll[self.ends] = 0
        if not price.any():
            return np.asarray(CellWalk(arrays).on_to(count, effort).exits[self.ends] + floor[self.ends] + entries.min())

        charged = np.pad(np.cumsum(legs._charged[rows], axis=0), ((1, 0), (0, 0)))
        left = legs._least_left[:, rows]
        climbing = arrays._replace(paid=arrays.paid + charged, exit_toll=arrays.exit_toll.copy())
        climbing.exit_toll[self.ends] = price[case] * grid.width
        climbing.exit_cell[1:] = left[case] / grid.width - grid.offset[1:] + 1
        climb, crests = CellWalk(climbing), self._crests(count)[self.ends - 1]
        bounds, past = price @ left[:, self.ends - 1], crests < self.ends - 1
        for crest in np.unique(crests[past]).tolist():
            served = past & (crests == crest)
            under_way = arrays.section_start[crest:]
            climb.on_to(int(under_way[under_way >= 0].min(initial=crest)), effort)
            last = int(self.ends[served][-1])
            paid, ahead = np.empty(charged.shape), np.arange(climb.node, last + 1)  # no other row counts
            paid[ahead] = arrays.paid[ahead] + charged[np.minimum(ahead, crest)]
            toll = np.where(np.arange(count) == crest, price[case] * grid.width, 0)
            exits = climb.fork(arrays._replace(paid=paid, toll=toll)).on_to(last, effort).exits
            bounds[served] = exits[self.ends[served]] + price @ legs._least_need[:, self._first + crest]
        if not past.all():
            bounds[~past] += climb.on_to(int(self.ends[~past][-1]), effort).exits[self.ends[~past]]
        return np.asarray(bounds + floor[self.ends] + entries.min())

    def _arrays(self, case: int, costs: Array, width: float) -> tuple[WalkArrays, HeadGrid]:
        """Build the inputs and the head grid of the walk for one case."""
        legs, table, count = self._legs, self._legs._table, len(costs)
        rows, nodes = slice(self._first, self._first + count), slice(self._first, self._first + count + 1)
        need = table.reaches.need[case, rows].copy()
        if len(self._starts) == 1:
            need[0] = np.maximum(need[0], self._levels[0])
        lowered = self._lowered[:count] if self._lowered.ndim > 1 else self._lowered
        ceiling = table.reaches.ceiling[case, rows] - lowered / table.weights[case]

        # The most head at each node: from the highest that a start may have, less the least loss on the way.
        starts = self._starts < count
        at, levels = self._starts[starts], self._levels[starts]
        asked = head_needed_downstream(legs._most_need[case, rows], legs._most_loss[case, rows])[at]
        rated = np.where(np.isfinite(costs[at]), ceiling[at], -np.inf).max(axis=1)
        tops = np.minimum(np.maximum(levels, np.minimum(asked, rated)), levels + legs._most_lift(self._pumped)[case])
        lost = np.append(0, np.cumsum(legs._least_loss[case, rows]))
        high = np.full(count + 1, -np.inf)
        high[at] = tops + lost[at]
        high = np.maximum.accumulate(high) - lost + _ROUNDING
        leaving, arriving = legs._least_need[case, rows], legs._least_left[case, rows]
        low = np.minimum(np.append(leaving, np.inf), np.append(np.inf, arriving))
        grid = HeadGrid.over(low - _ROUNDING, high, width)

        choke = np.where(table.may_choke[nodes], table.life_cycle.choke[nodes], np.inf)
        section_start = np.maximum(table.section_start[rows] - self._first, -1)
        change, toll = table.life_cycle.change[nodes], np.zeros(count)
        lost, free = table.lost[case, nodes], legs._no_rules
        arrays = walk_arrays(grid, lost, need, ceiling, costs, section_start, change, choke, toll, free)
        entry_cells = np.zeros(count + 1, np.intp)
        entry_cells[at] = np.floor((tops + _ROUNDING) / grid.width) + 2 - grid.offset[at]
        return arrays._replace(entry_cells=entry_cells), grid

    def _crests(self, count: int) -> IntArray:
        """Return, for each reach, the reach since the latest start that needs most head in the most expensive case.

        Any reach of the leg gives a true bound.
        """
        legs, rows = self._legs, slice(self._first, self._first + count)
        costliest, reach = int(legs._price.argmax()), np.arange(count)
        cheapest = (self._laying[:count] + legs._charged[rows]).argmin(axis=1)
        loss = legs._table.reaches.loss[costliest, rows][reach, cheapest]
        asked = legs._least_left[costliest, rows] + np.cumsum(loss)
        return np.maximum.accumulate(np.where(asked == _running_max(asked, self._starts), reach, 0))


def _running_max(values: Array, starts: IntArray) -> Array:
    """Return the cumulative maximum of the values, restarted at each of `starts`."""
    return np.concatenate([np.maximum.accumulate(part) for part in np.split(values, starts[1:])])
