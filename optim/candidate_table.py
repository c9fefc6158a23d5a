"""The candidate table: the whole problem as arrays over reaches and pipes, for both engines.

A *case* is one grade line: either a duty in the aged line, which is *checked* against the limits, or a duty in a group
of years, which only costs energy. With H[c, i] the head of case c at node i, and p the pipe in reach i:

    need[c, i, p] <= H[c, i] <= ceiling[c, i, p]        H[c, i + 1] = H[c, i] - loss[c, i, p]

The first reach's need includes the inlet level, and its ceiling includes the maximum pump head (zero on a gravity
line). A limit that does not depend on the head simply excludes a pipe from a reach.
"""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from hydraulics.constants import Array, BoolArray, IntArray
from hydraulics.pipe import ADJUSTABLE, Design, Pipe, Section, with_chokes
from optim.head_coupling import HeadCoupling
from optim.section_states import SectionStates, section_states

_ALL = slice(None)


@dataclass(frozen=True, eq=False)
class CostCoefficients:
    """The coefficients of a cost that is linear in the choices and the pump heads, apart from the peak duty's term."""

    pipe: Array  # per metre, by pipe
    install: Array  # per metre of the extra installation that zones add, by pipe
    change: Array  # by node
    choke: Array  # by node, in place of the change
    head: Array  # per metre of pump head, by case
    peak: Array  # per metre of pump head, by case; only the highest is paid. Zeros if that case is known
    fixed: float  # the first station, the chokes that every design has, and water
    station: float  # each further pump station, without the cost of its power
    tank: float

    def plus(self, factor: float, other: "CostCoefficients") -> "CostCoefficients":
        """Return these coefficients plus `factor` times the other's."""
        return CostCoefficients(*(getattr(self, f.name) + factor * getattr(other, f.name) for f in fields(self)))

    def laying(self, spans: "ReachArrays", rows: int | slice = _ALL) -> Array:
        """Return the cost of each pipe over each of these spans, as [row, pipe]."""
        plain = np.multiply.outer(spans.length[rows], self.pipe)
        return np.asarray(plain + np.multiply.outer(spans.zoned[rows], self.install))

    def with_pipes(self, keep: BoolArray) -> "CostCoefficients":
        """Return the coefficients of the selected pipes only."""
        return replace(self, pipe=self.pipe[keep], install=self.install[keep])

    def head_cost(self, lift: Array) -> Array:
        """Return the cost of energy and station power for pump heads that are given as [case, any]."""
        cost = self.head @ lift
        return np.asarray(cost + (self.peak[:, None] * lift).max(axis=0) if self.peak.any() else cost)

    def sized_by(self, case: int) -> "CostCoefficients":
        """Return linear coefficients in which this case sizes the station. They never overstate the cost."""
        return replace(self, head=self.head + self.peak * (np.arange(len(self.peak)) == case), peak=0 * self.peak)


@dataclass(frozen=True, eq=False)
class ReachArrays:
    """The losses and limits of each pipe over spans of the line.

    Row i runs from node `start[i]` to node i + 1, and its heads are at its start.
    """

    start: IntArray
    length: Array
    zoned: Array  # the metres of extra installation that zones add
    loss: Array  # [case, row, pipe]
    need: Array
    ceiling: Array  # [checked case, row, pipe]
    allowed: BoolArray  # [row, pipe]

    def extremes(self, values: Array) -> tuple[Array, Array]:
        """Return the minimum and the maximum of values [..., row, pipe] over the allowed pipes."""
        return np.where(self.allowed, values, np.inf).min(axis=-1), np.where(self.allowed, values, -np.inf).max(axis=-1)


@dataclass(frozen=True, eq=False)
class CandidateTable:
    """A line's problem as arrays. The checked cases come first, and case 0 is the highest flow."""

    nodes: Array
    pipes: tuple[Pipe, ...]
    reaches: ReachArrays
    section_start: IntArray  # by reach: where the shortest section that ends with it starts, or -1
    may_choke: BoolArray  # by node: the head may drop there by any amount
    must_choke: BoolArray
    weights: Array  # by case: pascals in a metre of its head
    floors: Array  # by case: a pump head that it is charged for even if it needs less, and then refunded
    most_lift: Array  # by checked case: the maximum head of a pump station
    inlet_level: float
    shut_in: bool
    pumped: bool
    life_cycle: CostCoefficients
    capital: CostCoefficients
    max_capital: float
    exact: bool  # false when years are grouped: the table's cost is then a lower bound on the true one
    lowest: Array  # by reach: its lowest elevation
    sets_shut_off: BoolArray  # by checked case: whether it is a duty of the study, and not one with low friction
    necks: bool
    max_sections: int | None

    @cached_property
    def states(self) -> SectionStates:
        """The states in which the search applies the rules on necks and on the number of sections."""
        return section_states(self.pipes, self.necks, self.max_sections)

    @cached_property
    def sections(self) -> ReachArrays:
        """The arrays for the shortest allowed section that ends with each reach."""
        reaches, possible = self.reaches, self.section_start >= 0
        if np.array_equal(self.section_start, reaches.start):
            return reaches
        start = np.where(possible, self.section_start, reaches.start)
        lost, checked = self.lost, slice(len(reaches.ceiling))
        need = sliding_max(reaches.need + lost[:, :-1], start) - lost[:, start]
        ceiling = -sliding_max(-reaches.ceiling - lost[checked, :-1], start) - lost[checked, start]
        zoned = np.append(0, np.cumsum(reaches.zoned))
        barred = sliding_max((~reaches.allowed[None]).astype(float), start)[0] > 0
        return ReachArrays(
            start=start,
            length=self.nodes[1:] - self.nodes[start],
            zoned=zoned[1:] - zoned[start],
            loss=lost[:, 1:] - lost[:, start],
            need=need,
            ceiling=ceiling,
            allowed=possible[:, None] & ~barred & (need[checked] <= ceiling).all(axis=0),
        )

    @cached_property
    def lost(self) -> Array:
        """The head lost from the inlet if the whole line were one pipe, as [case, node, pipe]."""
        return np.pad(np.cumsum(self.reaches.loss, axis=1), ((0, 0), (1, 0), (0, 0)))

    @cached_property
    def residual_heads(self) -> tuple[Array, Array]:
        """The lowest and the highest head that the requirements upstream of a node can leave at it, as [case, node]."""
        reaches = self.reaches
        bounds = []
        losses, left = reaches.extremes(reaches.loss)[::-1], reaches.extremes(reaches.need - reaches.loss)
        for choked, loss, own in zip((True, False), losses, left, strict=True):
            lost = np.cumsum(loss, axis=1)
            # A choke may dissipate all of the remaining head, or none of it.
            legs = np.split(own + lost, np.flatnonzero(self.may_choke) if choked else [], axis=1)
            head = np.concatenate([np.maximum.accumulate(leg, axis=1) for leg in legs], axis=1) - lost
            bounds.append(np.pad(head, ((0, 0), (1, 0)), constant_values=self.inlet_level))
        return np.where(self.may_choke, -np.inf, bounds[0]), bounds[1]

    @cached_property
    def coupling(self) -> HeadCoupling | None:
        """The relation between the cases' heads on a gravity line without shut-in, or None where it is not needed."""
        checked = len(self.reaches.ceiling)
        if self.pumped or self.shut_in or checked == 1:
            return None
        return HeadCoupling.of(self.reaches.loss[:checked], self.reaches.allowed, self.inlet_level, self.may_choke)

    def coupled(self) -> "CandidateTable":
        """Return a table that allows the same designs, with each checked case's limits tightened by the others'."""
        if not self.coupling:
            return self
        need, ceiling = self.reaches.need.copy(), self.reaches.ceiling.copy()
        self.coupling.narrow(need, ceiling, slice(0, -1))
        return replace(self, reaches=replace(self.reaches, need=need, ceiling=ceiling))

    def with_pipes(self, keep: BoolArray) -> "CandidateTable":
        """Return the table with only the selected pipes."""
        old = self.reaches
        loss, need, ceiling = (np.compress(keep, array, axis=-1) for array in (old.loss, old.need, old.ceiling))
        return replace(
            self,
            pipes=tuple(itertools.compress(self.pipes, keep.tolist())),
            reaches=ReachArrays(old.start, old.length, old.zoned, loss, need, ceiling, old.allowed[:, keep]),
            life_cycle=self.life_cycle.with_pipes(keep),
            capital=self.capital.with_pipes(keep),
        )

    def design(self, choice: IntArray, chokes: Iterable[int] = ()) -> Design:
        """Return the design for one pipe index per reach, with chokes at these nodes and wherever one is required."""
        ends = [*(np.flatnonzero(np.diff(choice)) + 1).tolist(), len(choice)]
        sections = tuple(
            Section(float(self.nodes[start]), float(self.nodes[end]), self.pipes[choice[start]])
            for start, end in zip([0, *ends[:-1]], ends, strict=True)
        )
        places = self.nodes[[*chokes, *np.flatnonzero(self.must_choke)]].tolist()
        return with_chokes(sections, dict.fromkeys(places, ADJUSTABLE))

    def choice(self, design: Design) -> IntArray:
        """Return the pipe index in each reach, for a design that uses this table's nodes and pipes."""
        ends = np.searchsorted(self.nodes, [section.end for section in design])
        return np.repeat([self.pipes.index(section.pipe) for section in design], np.diff(ends, prepend=0))

    def linear_at(self, choice: IntArray) -> tuple[IntArray, int]:
        """Return the reach that sets each case's pump head in a design, and the case that sizes its station.

        Fixing these makes the cost linear, and gives a lower bound for every design.
        """
        needs = self.inlet_needs(choice)
        return needs.argmax(axis=1), int((self.life_cycle.peak * (needs.max(axis=1) - self.inlet_level)).argmax())

    def inlet_needs(self, choice: IntArray) -> Array:
        """Return the inlet head that each reach of a design requires, as [case, reach]."""
        rows = np.arange(len(choice))
        loss = self.reaches.loss[:, rows, choice]
        return np.asarray(self.reaches.need[:, rows, choice] + np.cumsum(loss, axis=1) - loss)


def sliding_max(values: Array, start: IntArray) -> Array:
    """Return the maximum of values[:, start[i] : i + 1] for each row i, by the sparse-table (doubling) method."""
    rows = np.arange(len(start))
    count = rows + 1 - start
    result = np.empty_like(values)
    width = 1
    while width <= count.max():
        fits = (width <= count) & (count < 2 * width)
        result[:, fits] = np.maximum(values[:, start[fits]], values[:, rows[fits] + 1 - width])
        values = np.maximum(values[:, :-width], values[:, width:])
        width *= 2
    return result
