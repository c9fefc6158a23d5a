"""The candidate table: the whole problem as arrays over reaches and pipes, for both engines.

A *case* is one grade line: a duty in the aged line, which the limits hold, or a duty in a group of
years, which only costs energy. With H[c, i] the head of case c at node i and p the pipe in reach i:

    need[c, i, p] <= H[c, i] <= ceiling[c, i, p]        H[c, i + 1] = H[c, i] - loss[c, i, p]

The inlet level is in the first reach's need, and the most that a pump may add (nothing, on a gravity
line) is in its ceiling. Limits that do not depend on the head bar a pipe from a reach outright.
"""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from hydraulics.constants import Array, BoolArray, IntArray
from hydraulics.pipe import ADJUSTABLE, Design, Pipe, Section, with_chokes
from optim.head_coupling import HeadCoupling

_ALL = slice(None)


@dataclass(frozen=True, eq=False)
class CostCoefficients:
    """A cost that is linear in the choices and in the pump heads, but for the duty that sizes the station."""

    pipe: Array  # per metre, by pipe
    install: Array  # per metre of the laying that zones add, by pipe
    change: Array  # by node
    choke: Array  # by node, in place of the change
    head: Array  # per metre of pump head, by case
    peak: Array  # by case, of which only the dearest is paid; zeros if it is known which that is
    fixed: float  # the first station, the chokes that every design has, and water
    station: float  # each further pump station, but for its power
    tank: float

    def plus(self, factor: float, other: "CostCoefficients") -> "CostCoefficients":
        return CostCoefficients(*(getattr(self, f.name) + factor * getattr(other, f.name) for f in fields(self)))

    def laying(self, spans: "ReachArrays", rows: int | slice = _ALL) -> Array:
        """[row, pipe]: the cost of each pipe over these spans."""
        plain = np.multiply.outer(spans.length[rows], self.pipe)
        return np.asarray(plain + np.multiply.outer(spans.zoned[rows], self.install))

    def with_pipes(self, keep: BoolArray) -> "CostCoefficients":
        return replace(self, pipe=self.pipe[keep], install=self.install[keep])

    def head_cost(self, lift: Array) -> Array:
        """The cost of pump heads [case, any]."""
        cost = self.head @ lift
        return np.asarray(cost + (self.peak[:, None] * lift).max(axis=0) if self.peak.any() else cost)

    def sized_by(self, case: int) -> "CostCoefficients":
        """Linear, and never more: as if this case sized the station."""
        return replace(self, head=self.head + self.peak * (np.arange(len(self.peak)) == case), peak=0 * self.peak)


@dataclass(frozen=True, eq=False)
class ReachArrays:
    """Row i describes one pipe laid from node `start[i]` to node i + 1. Heads are at the start."""

    start: IntArray
    length: Array
    zoned: Array  # the metres of laying that zones add
    loss: Array  # [case, row, pipe]
    need: Array
    ceiling: Array  # [checked case, row, pipe]
    allowed: BoolArray  # [row, pipe]

    def extremes(self, values: Array) -> tuple[Array, Array]:
        """The least and the most of values [..., row, pipe] over the pipes that are allowed."""
        return np.where(self.allowed, values, np.inf).min(axis=-1), np.where(self.allowed, values, -np.inf).max(axis=-1)


@dataclass(frozen=True, eq=False)
class CandidateTable:
    """The checked cases come first, and case 0 is the highest flow."""

    nodes: Array
    pipes: tuple[Pipe, ...]
    reaches: ReachArrays
    section_start: IntArray  # by reach: where the shortest section that ends with it starts, or -1
    may_choke: BoolArray  # by node: the head may drop there by any amount
    must_choke: BoolArray
    weights: Array  # by case: pascals in a metre of its head
    floors: Array  # by case: a pump head that it is charged for even if it needs less, and then refunded
    most_lift: Array  # by checked case: the most head that a pump station may give
    inlet_level: float
    shut_in: bool
    pumped: bool
    life_cycle: CostCoefficients
    capital: CostCoefficients
    max_capital: float
    exact: bool  # false when years are grouped: the table's cost is then a lower bound on the true one

    @cached_property
    def sections(self) -> ReachArrays:
        """The shortest section that may end at each node."""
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
        """[case, node, pipe]: the head lost from the inlet, were the line all one pipe."""
        return np.pad(np.cumsum(self.reaches.loss, axis=1), ((0, 0), (1, 0), (0, 0)))

    @cached_property
    def residual_heads(self) -> tuple[Array, Array]:
        """[case, node]: the least and the most head that the needs upstream of a node can leave at it."""
        reaches = self.reaches
        bounds = []
        for burning, loss, own in zip(
            (True, False),
            reaches.extremes(reaches.loss)[::-1],
            reaches.extremes(reaches.need - reaches.loss),
            strict=True,
        ):
            lost = np.cumsum(loss, axis=1)
            # A choke may burn all that was left, or none of it.
            legs = np.split(own + lost, np.flatnonzero(self.may_choke) if burning else [], axis=1)
            head = np.concatenate([np.maximum.accumulate(leg, axis=1) for leg in legs], axis=1) - lost
            bounds.append(np.pad(head, ((0, 0), (1, 0)), constant_values=self.inlet_level))
        return np.where(self.may_choke, -np.inf, bounds[0]), bounds[1]

    @cached_property
    def coupling(self) -> HeadCoupling | None:
        checked = len(self.reaches.ceiling)
        if self.pumped or self.shut_in or checked == 1:
            return None
        return HeadCoupling.of(self.reaches.loss[:checked], self.reaches.allowed, self.inlet_level, self.may_choke)

    def coupled(self) -> "CandidateTable":
        """The same designs, with each checked case's limits narrowed by the others'."""
        if not self.coupling:
            return self
        need, ceiling = self.reaches.need.copy(), self.reaches.ceiling.copy()
        self.coupling.narrow(need, ceiling, slice(0, -1))
        return replace(self, reaches=replace(self.reaches, need=need, ceiling=ceiling))

    def with_pipes(self, keep: BoolArray) -> "CandidateTable":
        """The same table with some of its pipes."""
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
        """The sections for one pipe index per reach, with a choke at these nodes and wherever there must be one."""
        ends = [*(np.flatnonzero(np.diff(choice)) + 1).tolist(), len(choice)]
        sections = tuple(
            Section(float(self.nodes[start]), float(self.nodes[end]), self.pipes[choice[start]])
            for start, end in zip([0, *ends[:-1]], ends, strict=True)
        )
        places = self.nodes[[*chokes, *np.flatnonzero(self.must_choke)]].tolist()
        return with_chokes(sections, dict.fromkeys(places, ADJUSTABLE))

    def choice(self, design: Design) -> IntArray:
        """One pipe index per reach, for a design on this table's nodes and pipes."""
        ends = np.searchsorted(self.nodes, [section.end for section in design])
        return np.repeat([self.pipes.index(section.pipe) for section in design], np.diff(ends, prepend=0))

    def linear_at(self, choice: IntArray) -> tuple[IntArray, int]:
        """Each case's crest, and the case that sizes the station, in one design. Fixing them bounds every design."""
        needs = self.inlet_needs(choice)
        return needs.argmax(axis=1), int((self.life_cycle.peak * (needs.max(axis=1) - self.inlet_level)).argmax())

    def inlet_needs(self, choice: IntArray) -> Array:
        """[case, reach]: the inlet head that each reach of a design asks for."""
        rows = np.arange(len(choice))
        loss = self.reaches.loss[:, rows, choice]
        return np.asarray(self.reaches.need[:, rows, choice] + np.cumsum(loss, axis=1) - loss)


def sliding_max(values: Array, start: IntArray) -> Array:
    """The largest of values[:, start[i] : i + 1] for each row i, by doubling."""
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
