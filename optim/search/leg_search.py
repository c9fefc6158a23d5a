"""The search on one leg: rounds of a finer cost-to-go, a dive and a wider label walk, until design and bound meet.

It honours every rule but the limits on variety, which `optim.search.variety_limits` adds around it.
"""

import contextlib
import math
from collections.abc import Iterable

import numpy as np

from hydraulics.constants import Array, IntArray
from hydraulics.pipe import Design
from optim.appraisal import appraise
from optim.candidate_table import CandidateTable, CostCoefficients
from optim.effort import Effort
from optim.line_problem import LineProblem, LineProof
from optim.search.cell_walk import HeadGrid, copies_held
from optim.search.cost_to_go import HeadRange, first_cell_width
from optim.search.dive import dive
from optim.search.guides import Guide, guides_for
from optim.search.initial_designs import best_single_pipe, least_head_design
from optim.search.label_walk import LabelWalk
from optim.search.multipliers import (
    balanced_multipliers,
    gravity_multipliers,
    multipliers_at_crests,
    simple_bound,
    with_shadow_prices,
)
from optim.search.pruning import prune_pipes
from optim.table_builder import build_table

# Labels kept in each round. They are slow, and come in only when finer cells leave a gap.
_BEAMS = (0, 0, 0, 0, 100, 1000, 10_000, 100_000)
_FINER = 4  # each round's cells than the last's
_MARGINS = (0, 1, 2, 4, 8)  # cells, for the dives
_YEAR_GROUPS = (1, 4, None)
_WORTH_A_GUIDE = 1e-4  # of the bound


def search_leg(
    problem: LineProblem, effort: Effort, starts: Iterable[Design] = (), cutoff: float = math.inf
) -> LineProof:
    """Return the best design and a lower bound for a line of one leg.

    It stops early once the bound reaches `cutoff`.
    """
    if not problem.pipes:
        return LineProof(None, math.inf)
    state = _Search(problem, effort, cutoff)
    for design in starts:
        state.offer(design)
    with contextlib.suppress(TimeoutError):
        for year_groups in _YEAR_GROUPS:
            if not state.solve(build_table(problem, year_groups)):
                break
    return state.proof


class _Search:
    """The state of the search on one leg: the best design and the best bound so far."""

    def __init__(self, problem: LineProblem, effort: Effort, cutoff: float) -> None:
        self._problem, self._effort, self._cutoff = problem, effort, cutoff
        self.proof = LineProof()
        self._offered: set[Design] = set()
        self._outside = math.inf  # a design that costs this or more may have been cut off

    @property
    def _done(self) -> bool:
        """Whether the gap is closed, or the bound has reached the cutoff."""
        return self.proof.settled(self._effort) or self.proof.bound >= self._cutoff

    def offer(self, design: Design | None, bound: float = 0.0) -> None:
        """Appraise a design if it is new, and improve the proof with it and with a bound."""
        found = appraise(self._problem, design) if design and design not in self._offered else None
        self._offered.add(design or ())
        self.proof = self.proof.improved(found, min(bound, self._outside))

    def solve(self, table: CandidateTable | None) -> bool:
        """Run the rounds of the search on one table.

        Return True if only its grouping of the years keeps the gap open.
        """
        model = self._start(table) if table else None
        if table is None or model is None:
            self.offer(None, math.inf)
            return False
        head_ranges = [HeadRange.of(table, case) for case in range(len(table.reaches.ceiling))]
        width = 0.0
        for beam in _beams(table, self._effort):
            self._effort.check_time()
            best = self.proof.best
            model = table.choice(best.design) if best else model
            crests, sizing = table.linear_at(model)
            multipliers = self._multipliers(table, table.life_cycle.sized_by(sizing), crests)
            if self._done:
                return False
            if best:
                table = prune_pipes(table, multipliers[-1], model, self.proof.cost)
                model = table.choice(best.design)
            table = table.coupled()
            if table.coupling:
                head_ranges = [heads.within(HeadRange.of(table, case)) for case, heads in enumerate(head_ranges)]
            width = width / _FINER or self._first_width(table, multipliers[-1], model)
            copies = copies_held(table.section_start, table.states)
            grids = [HeadGrid.over(*head_range, width, copies) for head_range in head_ranges]
            width = grids[0].width
            guides = self._guides(table, multipliers, sizing, model, grids)
            self._dive(guides)
            if beam and not self._done and not self._walk(table, guides, beam):
                return not self._done and not table.exact
            if self._done:
                return False
            head_ranges = self._narrowed(head_ranges, guides)
            del guides  # before the next ones are made
        return False

    def _start(self, table: CandidateTable) -> IntArray | None:
        """Offer the initial designs, and return a pipe choice to guide the search, or None if no design is feasible."""
        existing = table.reaches.allowed & [pipe.existing for pipe in table.pipes]
        single = best_single_pipe(table, np.where(existing.any(axis=1), existing.argmax(axis=1), -1))
        self.offer(None if single is None else table.design(single))
        if self.proof.best:
            return table.choice(self.proof.best.design)
        least_head = least_head_design(table)
        self.offer(None if least_head is None else table.design(least_head, np.flatnonzero(table.may_choke)))
        return least_head

    def _multipliers(self, table: CandidateTable, pricing: CostCoefficients, crests: IntArray) -> list[Array]:
        """Return the sets of multipliers to use: all on the current design's crests, and shared if
        that bounds better.
        """
        plain = multipliers_at_crests(table, pricing, crests)
        if table.pumped:
            shared = balanced_multipliers(table, pricing, plain)
        else:
            shared = gravity_multipliers(table, pricing, 0, self._scale(table))
        bounds = [simple_bound(table, pricing, multipliers) for multipliers in (plain, shared)]
        self.offer(None, max(bounds))
        if bounds[1] - bounds[0] <= _WORTH_A_GUIDE * abs(bounds[1]):
            return [plain]
        return [plain, shared] if table.pumped or len(table.reaches.ceiling) > 1 else [shared]

    def _scale(self, table: CandidateTable) -> float:
        """Return a rough cost of the line, for scaling tolerances."""
        cheapest = table.reaches.extremes(table.life_cycle.laying(table.reaches))[0]
        return max(self.proof.bound, float(cheapest.sum()), 1.0)

    def _first_width(self, table: CandidateTable, multipliers: Array, model: IntArray) -> float:
        """Return the cell width for the first round, in metres."""
        worth = np.cumsum(with_shadow_prices(table, table.life_cycle, multipliers, 0, model)[0, ::-1]).max()
        return first_cell_width(table, self._problem.rules.min_length, self._scale(table), float(worth))

    def _guides(
        self, table: CandidateTable, multipliers: list[Array], sizing: int, model: IntArray, grids: list[HeadGrid]
    ) -> list[Guide]:
        """Build one round's guides and record their bounds, stopping as soon as the search is done."""
        guides = []
        for guide in guides_for(table, multipliers, sizing, model, grids, self._effort):
            guides.append(guide)
            self.offer(None, guide.bound)
            if self._done:
                break
        return guides

    def _dive(self, guides: list[Guide]) -> None:
        """Offer the greedy designs from the guide with the best bound, with several margins on head."""
        leading = max(guides, key=lambda guide: guide.bound)
        for margin in _MARGINS if leading.bound < min(self.proof.cost, self._cutoff) else ():
            self.offer(dive(leading.cost_to_go, margin))

    def _walk(self, table: CandidateTable, guides: list[Guide], beam: int) -> bool:
        """Run one label walk and offer its design and bound. Return True if the beam was too narrow for every label."""
        effort, proof = self._effort, self.proof
        cutoff = min(effort.target(proof.cost), self._cutoff)
        walk = LabelWalk(table, guides, cutoff, 0.75 * effort.gap * proof.bound, beam)
        design = walk.run(effort)
        self.offer(design, walk.bound)
        return walk.overflowed

    def _narrowed(self, head_ranges: list[HeadRange], guides: list[Guide]) -> list[HeadRange]:
        """Return each case's head range, narrowed to the heads that a cheaper design could have."""
        ceiling = min(self.proof.cost, self._cutoff)
        self._outside = self._cutoff if self._cutoff < self.proof.cost else math.inf
        narrowed = []
        for case, head_range in enumerate(head_ranges):
            guide = max((one for one in guides if one.cost_to_go.case == case), key=lambda one: one.bound)
            narrowed.append(head_range.within(guide.cost_to_go.head_range(ceiling + guide.refund, self._effort)))
        return narrowed


def _beams(table: CandidateTable, effort: Effort) -> tuple[int, ...]:
    """Return the beam width of each round. Zero means that the round uses no labels."""
    if not effort.labels:
        return tuple(beam for beam in _BEAMS if not beam)
    # Labels that must suit two flows seldom stand for each other, and the widest beam is wasted.
    return _BEAMS[:-1] if not table.shut_in and len(table.reaches.ceiling) > 1 else _BEAMS
