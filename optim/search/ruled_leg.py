"""The search on one leg under the limits on shut-off head, necks and the number of sections.

The priced search comes first, and usually closes the gap. The ranges of pump head that it leaves open go to the search
over cells, each as a line whose shut-off head is fixed at that of the range's low end.
"""

import heapq
import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from hydraulics.pipe import Design
from optim.appraisal import appraise
from optim.effort import Effort
from optim.line_problem import LineAppraisal, LineProblem, LineProof
from optim.search.leg_search import search_leg
from optim.search.priced_leg import PricedLeg
from optim.search.priced_search import Bracket, PricedSearch
from optim.table_builder import build_table, closed_heads

_SHORT = 500  # nodes
_NARROWEST = 1e-5  # metres of pump head


def is_ruled(problem: LineProblem) -> bool:
    """Return whether a line has any of the limits that need this search."""
    return problem.line.limits.shut_off or not problem.rules.necks or bool(problem.rules.max_sections)


def search_ruled_leg(
    problem: LineProblem, effort: Effort, starts: Iterable[Design] = (), cutoff: float = math.inf
) -> LineProof:
    """Return the best design and a lower bound for a line of one leg, whatever its limits.

    It stops early once the bound reaches `cutoff`.
    """
    if not (is_ruled(problem) and problem.pipes):
        return search_leg(problem, effort, starts, cutoff)
    proof, table = LineProof(), build_table(problem, year_groups=1)
    for design in starts:
        proof = proof.improved(appraise(problem, design))
    if table is None:
        return proof.improved(bound=math.inf)
    # On a short leg, a design far closer than the gap costs only moments more.
    closer = replace(effort, gap=effort.gap * (0.1 if len(table.nodes) <= _SHORT and not problem.whole else 0.9))
    priced = PricedSearch(PricedLeg.of(problem.line, table)).run(closer, min(cutoff, closer.target(proof.cost)))
    if (choice := priced.choice) is not None:
        proof = proof.improved(appraise(problem, table.design(choice)))
    return _over_cells(problem, effort, proof, priced.ranges, cutoff)


def _over_cells(
    problem: LineProblem, effort: Effort, proof: LineProof, priced: list[Bracket], cutoff: float
) -> LineProof:
    """Search the ranges that are still open, all together at first, and divide them where a design breaks its cap."""
    waiting, closed, first = [(0.0, -math.inf, math.inf)], math.inf, True
    while waiting:
        bound, low, high = heapq.heappop(waiting)
        target = min(effort.target(proof.cost), cutoff)
        inside = [one for one in priced if one.low < high and one.high > low]
        alive = [one for one in inside if one.bound < target]
        closed = min([closed, *(max(one.bound, bound) for one in inside if one.bound >= target)])
        bound = max(bound, min((one.bound for one in alive), default=math.inf))
        if bound >= target or (effort.seconds_left <= 0 and (proof.best or not first)):
            closed = min(closed, bound)
            continue
        low, high = max(low, min(one.low for one in alive)), min(high, max(one.high for one in alive))
        within, finer = _within(problem, low, high), replace(effort, gap=effort.gap / 2, labels=False)
        relaxed = search_leg(within, finer, [proof.best.design] if proof.best else [], target)
        found = appraise(problem, relaxed.best.design) if relaxed.best else None
        proof, middle = proof.improved(found), _division(problem, found)
        if middle is None and effort.labels and relaxed.bound < (target := min(effort.target(proof.cost), cutoff)):
            relaxed = search_leg(within, replace(finer, labels=True), [found.design] if found else [], target)
            found = appraise(problem, relaxed.best.design) if relaxed.best else None
            proof, middle = proof.improved(found), _division(problem, found)
        bound = max(bound, relaxed.bound)
        if middle is None or found is None or bound >= target:
            closed = min(closed, bound)
            continue
        if first or not proof.best:  # pipes that hold this design's head give a design to beat
            held = search_leg(_within(problem, *[_pump_head(found)] * 2), finer, cutoff=proof.cost).best
            proof, first = proof.improved(held and appraise(problem, held.design)), False
        heapq.heappush(waiting, (bound, low, middle))
        heapq.heappush(waiting, (bound, middle, high))
    return proof.improved(bound=closed)


def _within(problem: LineProblem, low: float, high: float) -> LineProblem:
    """Return a relaxation that holds every design whose highest pump head is in this range, in metres."""
    pump = problem.line.pump
    if not (pump and pump.shut_off_ratio and problem.line.limits.shut_off):
        return problem
    return problem.with_pump(shut_off_head=pump.shut_off_ratio * max(low, 0.0), shut_off_ratio=0.0, duty_head=high)


def _pump_head(found: LineAppraisal) -> float:
    """Return a design's highest pump head in any duty, in metres."""
    return max(state.pump_head for state in found.evaluation.duties)


def _division(problem: LineProblem, found: LineAppraisal | None) -> float | None:
    """Return a pump head between a design's cap and its own, or None if it does not break its cap."""
    line = problem.line
    if not (found and line.pump and line.pump.shut_off_ratio and not found.feasible):
        return None
    points = found.evaluation.points
    closed = closed_heads(line, [s.pipe for s in found.design], np.minimum.reduceat(points.elevation, points.first))
    cap, head = (
        (float(closed.diagonal().min()) - line.shut_off_level(0.0)) / line.pump.shut_off_ratio,
        _pump_head(found),
    )
    return (cap + head) / 2 if head - cap > _NARROWEST else None
