"""A quick search of one leg, by branch and bound on its pump head, with priced paths as the relaxation.

The shut-off head couples every reach to the pump: each pipe puts a *cap* on the pump head. So the designs are divided
into ranges of pump head. In a range, a pipe is allowed if its cap is above the range's low end, and the high end is a
limit, which is priced. The bound ignores most running pressures, but those are seldom what decides a wall once the
shut-off or the shut-in pressure is held. `optim.search.ruled_leg` closes any gap that is left.
"""

import heapq
import math
from dataclasses import dataclass, field, replace

import numpy as np

from hydraulics.constants import Array, IntArray
from optim.effort import Effort
from optim.search.price_programme import best_prices
from optim.search.priced_leg import PricedLeg
from optim.search.priced_path import Prices, Workspace, cheapest_path, follow_path

_PATHS, _ROWS = 32, 12  # the most that are kept
_ROUNDS, _MOST_RANGES = 40, 400
_REPAIRS, _BLENDED_RANGES = 4, 2
_ROUNDING = 1e-11  # of the priced cost


@dataclass(order=True)
class Bracket:
    """The designs whose highest pump head is above `low` and at most `high`, with a lower bound on their cost."""

    bound: float
    low: float
    high: float
    by_sections: Array = field(compare=False)  # the bound with at most 1, 2, 3… sections, if they are counted
    prices: Array | None = field(default=None, compare=False)  # to try first


class PricedSearch:
    """The state of the search: the ranges of pump head, the paths found lately, and the best design."""

    def __init__(self, leg: PricedLeg) -> None:
        self._leg, self._work = leg, Workspace.of(leg.arrays)
        (cases, reaches, _), self._checked = leg.arrays.loss.shape, len(leg.arrays.ceiling)
        self._setting = np.flatnonzero(leg.table.sets_shut_off)
        self._from_inlet = not (leg.table.shut_in or leg.table.may_choke.any())
        self._prices = Prices(np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0))
        self._asked, self._paths = np.empty((_PATHS, cases, reaches)), 0
        self._costs, self._tops, self._caps = np.zeros(_PATHS), np.zeros(_PATHS), np.full(_PATHS, -np.inf)
        self._lifts, self._heads = np.empty(cases), np.empty((self._checked, reaches))
        self._holds = self._within = False  # of the last path: whether it holds its running heads, and its pump's limit
        self._scale = max(float(leg.arrays.laying.min(axis=1).sum()), 1.0)
        self._reach = float(leg.price.sum()) or 1e-3 * self._scale
        self.ranges: list[Bracket] = []
        self.cost, self._choice = math.inf, np.zeros(0, np.intp)

    @property
    def choice(self) -> IntArray | None:
        """The table's pipe in each reach of the best design, or None. The appraisal must still confirm it."""
        return self._leg.pipes[self._choice] if self.cost < math.inf else None

    @property
    def bounds(self) -> Array:
        """A lower bound on the leg with at most 1, 2, 3… sections if they are counted. The last covers every design."""
        none = np.full(self._leg.arrays.states.layers, np.inf)
        return np.asarray(np.min([none, *(one.by_sections for one in self.ranges)], axis=0))

    def run(self, effort: Effort, cutoff: float = math.inf, thorough: bool = True) -> "PricedSearch":
        """Divide the ranges until each is above the cutoff or the best design, or cannot be divided.

        Unless it is `thorough`, it stops as soon as the lowest bound cannot be raised.
        """
        leg, most = self._leg, float(self._leg.most[self._setting].min())
        least = leg.least_heads[:, 0].clip(min=0)
        if self._scale == math.inf or (least > leg.most[: self._checked]).any():
            return self
        whole = float(least[self._setting].max()) - 1e-6, float(leg.most[self._setting].max())
        waiting, count = [Bracket(0.0, *whole, np.zeros(leg.arrays.states.layers))], 0
        while waiting and waiting[0].bound < min(effort.target(self.cost), cutoff) and count < _MOST_RANGES:
            if (count and effort.seconds_left <= 0) or (self.ranges and not thorough and self.ranges[0] <= waiting[0]):
                break
            bracket, count = heapq.heappop(waiting), count + 1
            cap, head = self._raise_bound(bracket, effort, cutoff)
            if bracket.bound >= min(effort.target(self.cost), cutoff):
                heapq.heappush(self.ranges, bracket)
            elif cap < head:
                prices = self._prices.price.copy()
                if count < 3 or not count % 4:
                    self._repair(head)
                caps = leg.arrays.caps
                middle = float(caps[caps <= (cap + head) / 2].max())
                heapq.heappush(waiting, replace(bracket, high=middle, prices=None))
                heapq.heappush(waiting, replace(bracket, low=middle, prices=prices))
            else:
                heapq.heappush(self.ranges, bracket)
                if sum(one.bound < effort.target(self.cost) for one in self.ranges) <= _BLENDED_RANGES:
                    self._repair(head, min(bracket.high, most))
        self.ranges += waiting
        return self

    def _raise_bound(self, bracket: Bracket, effort: Effort, cutoff: float) -> tuple[float, float]:
        """Improve a range's bound by better prices. Return the lowest cap and the highest head of its paths."""
        leg, most, shares = self._leg, self._leg.most.copy(), np.zeros(_PATHS)
        most[self._setting] = np.minimum(most[self._setting], bracket.high)
        heads = leg.least_heads if leg.most_lost is None else np.maximum(leg.least_heads, bracket.low - leg.most_lost)
        if bracket.prices is not None:
            self._prices.price[:] = 0
            self._prices.price[: len(bracket.prices)] = bracket.prices
        priced, found = bracket.prices is not None or not (self._caps > bracket.low).any(), (math.inf, 0.0)
        for _ in range(_ROUNDS):
            if priced:
                self._bound(bracket, most, heads)
            target, priced = min(effort.target(self.cost), cutoff), True
            if bracket.bound >= target:
                break
            paths, cases = np.flatnonzero(self._caps > bracket.low), (leg.price, leg.floors, most)
            best, held = best_prices(self._costs, self._asked, paths, self._prices, cases, self._reach, shares)
            used, best = paths[shares[: len(paths)] > 1e-9], best + leg.pricing.fixed
            found = (
                float(self._caps[used].min(initial=np.inf)),
                min(float(self._tops[used].max(initial=0)), bracket.high),
            )
            # Prices need not be exact in a range that must be divided in any case.
            enough = min(0.3 * (target - bracket.bound), 0.01 * best) if found[0] < found[1] and best < target else 0.0
            if not held and best - bracket.bound <= max(effort.gap / 8 * best, 1e-10 * best, enough):
                break
            self._reach = min(self._reach * (8 if held else 1), 1e3 * self._scale)
        self._reach = max(2 * float(self._prices.price.sum()), float(leg.price.sum()), 1e-4 * self._scale)
        self._reach = min(self._reach, self._scale)
        return found

    def _bound(self, bracket: Bracket, most: Array, heads: Array) -> None:
        """Find the cheapest path at the current prices, and raise the range's bound by it."""
        leg, prices = self._leg, self._prices
        unpaid = leg.price - np.bincount(prices.case, prices.price, len(most))
        # Where the head has no limit, the prices exceed its own only by rounding.
        rest = float(unpaid @ np.where((unpaid >= 0) | (most == np.inf), leg.floors, most)) + leg.pricing.fixed
        self._path(bracket.low, heads)
        totals = self._work.closed[-1, leg.arrays.states.positions - 1 :: leg.arrays.states.positions]
        bracket.by_sections = np.maximum(bracket.by_sections, totals * (1 - _ROUNDING) + rest - _ROUNDING * abs(rest))
        bracket.by_sections[bracket.by_sections > leg.dearest] = np.inf
        bracket.bound = float(bracket.by_sections[-1])

    def _path(self, above: float, heads: Array, turn: int = -1) -> float | None:
        """Find a cheapest path, keep it, and return its highest pump head. Return None if there is no path."""
        leg, work, slot = self._leg, self._work, self._paths % _PATHS
        if cheapest_path(leg.arrays, work, self._prices, above, heads, turn) == np.inf:
            return None
        asked, lifts = self._asked[slot], self._lifts
        laid, cap, self._holds = follow_path(
            leg.arrays, work.choice, leg.floors, self._from_inlet, asked, lifts, self._heads
        )
        top, self._within = float(lifts[self._setting].max()), bool((lifts <= leg.most).all())
        self._costs[slot], self._caps[slot], self._tops[slot], self._paths = laid, cap, top, self._paths + 1
        if self._holds and self._within and top <= cap:
            cost = laid + float(leg.pricing.head_cost(lifts[:, None])[0]) + leg.pricing.fixed
            if cost < self.cost:
                self.cost, self._choice = cost, work.choice.copy()
        self._add_rows(asked.argmax(axis=1).tolist())
        return top

    def _add_rows(self, crests: list[int]) -> None:
        """Give a price to the reach that sets each case's pump head, in place of an unused price if there are many."""
        old = self._prices
        known = set(zip(old.case.tolist(), old.reach.tolist(), strict=True))
        for row in (row for row in enumerate(crests) if row not in known):
            cases, reaches, prices = self._prices
            if len(prices) < _ROWS + 2 * len(crests):
                self._prices = Prices(np.append(cases, row[0]), np.append(reaches, row[1]), np.append(prices, 0.0))
            elif (unused := np.flatnonzero((prices == 0) & (cases == row[0]))).size:
                reaches[unused[self._paths % len(unused)]] = row[1]

    def _repair(self, head: float, limit: float = math.inf) -> None:
        """Look for a feasible design near the current prices, with pipes that hold this pump head and their own heads.

        Under a `limit` on the head, the cheapest paths lie on both sides of it, and a blend of them is sought.
        """
        heads, reaches = self._leg.least_heads, len(self._work.choice)
        for _ in range(_REPAIRS):
            top = self._path(head - 1e-9, heads)
            low, high = 0, reaches if top is not None and limit < math.inf else 0
            while high - low > max(1, reaches // 100):
                turn = (low + high) // 2
                blended = self._path(head - 1e-9, heads, turn) or 0.0
                low, high = (low, turn) if self._within and blended <= limit else (turn, high)
            top = self._path(head - 1e-9, heads, high) if high else top
            if top is None or (self._holds and top <= self._caps[(self._paths - 1) % _PATHS]):
                return
            head, heads = max(head, top + (top - head) / 2), heads if self._holds else np.maximum(heads, self._heads)
