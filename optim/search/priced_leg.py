"""One leg of a candidate table, in the form that the priced search reads."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hydraulics.constants import Array, BoolArray, IntArray
from hydraulics.line import Line
from hydraulics.surge import allowed_steady_pressure
from optim.candidate_table import CandidateTable, CostCoefficients
from optim.search.priced_path import LegArrays
from optim.section_states import section_states
from optim.table_builder import SLACK, closed_heads, holds_shut_in


@dataclass(frozen=True, eq=False)
class PricedLeg:
    """A leg's arrays, with the prices and the limits of its pump head."""

    arrays: LegArrays
    table: CandidateTable
    pipes: IntArray  # into the table's
    pricing: CostCoefficients
    floors: Array  # by case: the lowest pump head
    most: Array  # by case: the highest

    @classmethod
    def of(cls, line: Line, table: CandidateTable) -> "PricedLeg":
        """Return the leg of a table that was built for this line, which has one leg."""
        everything = np.ones(table.reaches.allowed.shape, dtype=bool)
        return _priced(line, table, slice(0, len(everything)), everything, table.max_sections, table.life_cycle.fixed)

    @classmethod
    def part_of(cls, leg: Line, table: CandidateTable, reaches: slice, max_sections: int | None) -> "PricedLeg":
        """Return a relaxation of the leg over these reaches of a whole-route table, without its fixed costs."""
        holds = allowed_steady_pressure(leg, table.pipes, leg.route.length)
        fits = holds_shut_in(leg, leg.shut_in_pressure(table.lowest[reaches]), holds)
        return _priced(leg, table, reaches, fits, max_sections, 0.0)

    def only(self, keep: IntArray) -> "PricedLeg":
        """Return the leg with only these of its pipes."""
        old, pipes = self.arrays, self.pipes[keep]
        by_pipe = ("loss", "need", "ceiling", "laying", "caps")
        taken = {name: np.take(getattr(old, name), keep, axis=-1) for name in by_pipe}
        kinds = [self.table.pipes[pipe] for pipe in pipes.tolist()]
        states = section_states(kinds, self.table.necks, old.states.layers * old.states.counting)
        return replace(self, arrays=old._replace(**taken, states=states), pipes=pipes)

    @cached_property
    def price(self) -> Array:
        """A linear price of pump head in each case, which never overstates its cost."""
        return self.pricing.sized_by(int(self.pricing.peak.argmax())).head

    @cached_property
    def dearest(self) -> float:
        """More than any design can cost, so that a bound above it proves that there is none."""
        arrays, allowed = self.arrays, self.arrays.laying < np.inf
        laid = np.where(allowed, arrays.laying, 0.0).max(axis=1).sum() + arrays.change.sum()
        lifts = np.where(allowed, arrays.loss, 0.0).max(axis=2).sum(axis=1) + arrays.need.max(axis=(1, 2))
        lifts = np.maximum(np.minimum(lifts, self.most), self.floors)
        return 1.01 * float(laid + self.price @ lifts + abs(self.pricing.fixed)) + 1

    @cached_property
    def least_heads(self) -> Array:
        """The lowest head that any design has at the start of each reach, as [checked case, reach]."""
        arrays, checked = self.arrays, len(self.arrays.ceiling)
        barred = np.where(arrays.laying < np.inf, 0.0, 1e9)
        loss, need = ((values[:checked] + barred).min(axis=2) for values in (arrays.loss, arrays.need))
        lost = np.cumsum(loss, axis=1) - loss
        return np.asarray(np.maximum.accumulate((need + lost)[:, ::-1], axis=1)[:, ::-1] - lost - SLACK / 2)

    @cached_property
    def most_lost(self) -> Array | None:
        """The most head that can be lost before each reach, as [checked case, reach], if the pump's head in that case
        is the one that sets its shut-off head and no choke can dissipate it.
        """
        if len(self.arrays.ceiling) > 1 or self.table.may_choke.any():
            return None
        loss = np.where(self.arrays.laying < np.inf, self.arrays.loss[:1], 0.0).max(axis=2)
        return np.asarray(np.cumsum(loss, axis=1) - loss + SLACK / 2)


def _priced(
    line: Line, table: CandidateTable, rows: slice, fits: BoolArray, max_sections: int | None, fixed: float
) -> PricedLeg:
    """Return the leg over these reaches of a table, with the pipes that are allowed and fit somewhere in it."""
    reaches, pump, level, nodes = table.reaches, line.pump, line.route.inlet_level, slice(rows.start, rows.stop + 1)
    closed = closed_heads(line, table.pipes, table.lowest[rows])
    spare = closed - line.shut_off_level(0.0)
    allowed = reaches.allowed[rows] & fits & (spare >= 0)
    pipes = np.flatnonzero(allowed.any(axis=0) | ~allowed.any())
    pricing = replace(table.life_cycle, fixed=fixed)
    pricing = pricing if pump else replace(pricing, head=0 * pricing.head, peak=0 * pricing.peak)
    arrays = LegArrays(
        loss=reaches.loss[:, rows].take(pipes, axis=2),
        need=reaches.need[:, rows].take(pipes, axis=2) - level,
        ceiling=reaches.ceiling[:, rows].take(pipes, axis=2) - level,
        laying=np.where(allowed, pricing.laying(reaches, rows), np.inf).take(pipes, axis=1),
        caps=(spare / pump.shut_off_ratio if pump and pump.shut_off_ratio else spare + np.inf).take(pipes, axis=1),
        section_start=np.maximum(table.section_start[rows] - rows.start, -1),
        change=np.where(table.may_choke, np.minimum(pricing.change, pricing.choke), pricing.change)[nodes],
        must_start=table.must_choke[nodes].copy(),
        states=section_states([table.pipes[pipe] for pipe in pipes.tolist()], table.necks, max_sections),
    )
    floors = table.floors * bool(pump)
    most = np.full(len(floors), np.inf)
    most[: len(table.most_lift)] = table.most_lift * bool(pump) + SLACK if pump else SLACK
    return PricedLeg(arrays, table, pipes, pricing, floors, most)
