"""A local search over designs that differ a little in their pipes, each with its protection sized again.

It finds what the families and the thickening miss, such as a wider bore that needs a smaller vessel.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from itertools import permutations

import numpy as np

from hydraulics.flow import flow_in
from hydraulics.pipe import Design, Pipe, cut_at, merge_sections, with_protection
from optim.line_problem import LineAppraisal, LineProblem
from optim.pipe_ladder import PipeLadder
from optim.protection.protector import Protected, Protector

_CLOSE_ENOUGH = 0.01  # a gap at which the search is not worth its time
_TRIALS_PER_GAP, _MOST_TRIALS = 2000, 600  # designs that are appraised
_ROOM = 1.3  # times the cost of the protection: the most that a design may seem to add, and still be tried
_SMALLEST_GAIN = 5e-4  # of the cost
_MERGES, _WEAKER = 8, 0.9  # the most that are tried at each step, and the least rating that may replace another
_SHIFTS = (1, 4, 16)  # nodes


def improved(protector: Protector, best: Protected, bound: float) -> Protected:
    """Return the cheapest design found near `best`. The wider its gap to the bound, the more designs are tried."""
    problem, seen = protector.problem, {with_protection(best.steady.design, ())}
    ladder, left = PipeLadder(problem.pipes), min(round(_TRIALS_PER_GAP * (1 - bound / best.cost)), _MOST_TRIALS)
    while left > 0 and bound < (1 - max(_CLOSE_ENOUGH, protector.effort.gap)) * best.cost:
        start, estimate = best, _Estimate(problem, best.steady)
        near = dict.fromkeys(map(merge_sections, _near(problem, ladder, with_protection(best.steady.design, ()))))
        extras = {design: estimate(design) for design in near if design not in seen}
        room = _ROOM * (best.cost - best.steady.costs.life_cycle + best.steady.costs.by_term["protection"])
        # A design that seems to cost less than the bound must break some limit, so it comes last.
        cheap = bound - best.steady.costs.life_cycle - _SMALLEST_GAIN * best.cost
        for design in sorted((one for one in extras if extras[one] < room), key=lambda one: extras[one] < cheap):
            if left <= 0 or protector.effort.seconds_left <= 0:
                break
            left -= 1
            seen.add(design)
            best = protector.protected(protector.relieved(design), start, (1 - _SMALLEST_GAIN) * best.cost) or best
        if best is start:
            break
        best = protector.protected(best.steady, None, best.cost) or best
    return best


def simplified(protector: Protector, found: Protected, most: float) -> Iterator[Protected]:
    """Yield designs with ever fewer pipes, by replacing one pipe with another, up to a cost of `most`."""
    while protector.effort.seconds_left > 0:
        design, estimate = with_protection(found.steady.design, ()), _Estimate(protector.problem, found.steady)
        pipes = dict.fromkeys(section.pipe for section in design if not section.pipe.existing)
        merges = (
            _swapped(design, {old: new}) for old, new in permutations(pipes, 2) if new.rating > _WEAKER * old.rating
        )
        extras = [(estimate(one), one) for one in map(merge_sections, merges)]
        near = [one for extra, one in sorted(extras, key=lambda pair: pair[0]) if found.cost + extra < most]
        protected = (protector.protected(protector.relieved(one), found, most) for one in near[:_MERGES])
        if not (simpler := next(filter(None, protected), None)):
            return
        yield (found := simpler)


def _swapped(design: Design, swaps: Mapping[Pipe, Pipe]) -> Design:
    """Return the design with some of its pipes replaced throughout."""
    return tuple(replace(section, pipe=swaps.get(section.pipe, section.pipe)) for section in design)


class _Estimate:
    """Estimates what other pipes would add to a design's cost, from their prices and their friction alone."""

    def __init__(self, problem: LineProblem, steady: LineAppraisal) -> None:
        state, costs = max(steady.evaluation.duties, key=lambda one: one.duty.flow), steady.costs.by_term
        per_head = (
            (costs["energy"] + costs["stations"]) / state.pump_head if problem.line.pump and state.pump_head else 0
        )

        @cache
        def per_metre(pipe: Pipe) -> float:
            gradient = float(flow_in(problem.line, state.duty, [pipe]).gradient[0])
            return problem.pipe_costs(pipe).life_cycle + per_head * gradient

        self._problem, self._per_metre = problem, per_metre
        self._own = self._total(steady.design)

    def __call__(self, design: Design) -> float:
        """Return the extra cost of a design, or infinity if it has a pipe that can never be used."""
        allowed = all(self._problem.line.limits.allows(section.pipe) for section in design)
        return self._total(design) - self._own if allowed else math.inf

    def _total(self, design: Design) -> float:
        """Return the part of a design's cost that the estimate covers."""
        changes = self._problem.rules.lines * self._problem.rules.change_cost * len(design)
        return changes + sum(section.length * self._per_metre(section.pipe) for section in design)


def _near(problem: LineProblem, ladder: PipeLadder, design: Design) -> Iterator[Design]:
    """Yield designs with other pipes: throughout, in one section, at a change of pipe, and in part of a section."""
    new = [index for index, section in enumerate(design) if not section.pipe.existing]
    others = {design[index].pipe: ladder.near(design[index].pipe) for index in new}

    for side in (1, -1):
        yield _swapped(design, {pipe: ladder.next_size(pipe, side) for pipe in others})
    yield from (_swapped(design, {pipe: other}) for pipe, near in others.items() for other in near)
    for index in new:
        for other in others[design[index].pipe]:
            yield *design[:index], replace(design[index], pipe=other), *design[index + 1 :]
    nodes = problem.nodes
    for index in (index for index in new if index + 1 in new and design[index + 1].starts_at_joint):
        before, after = design[index : index + 2]
        for node in np.searchsorted(nodes, before.end) + np.outer(_SHIFTS, (1, -1)).ravel():
            if 0 <= node < len(nodes) and before.start < (at := float(nodes[node])) < after.end:
                yield *design[:index], replace(before, end=at), replace(after, start=at), *design[index + 2 :]
    for index in new:
        section = design[index]
        inside = nodes[(nodes > section.start) & (nodes < section.end)].tolist()
        for at in dict.fromkeys(inside[len(inside) * quarter // 4] for quarter in (2, 1, 3) if inside):
            first, second = cut_at((section,), [at])
            for other in others[section.pipe]:
                yield *design[:index], replace(first, pipe=other), second, *design[index + 1 :]
                yield *design[:index], first, replace(second, pipe=other), *design[index + 1 :]
