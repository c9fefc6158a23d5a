"""A local search over designs that differ a little in their pipes, each with its protection sized again.

It finds what the families and the thickening miss, such as a wider bore that needs a smaller vessel.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hydraulics.pipe import Design, Pipe, cut_at, merge_sections, with_protection
from optim.line_problem import LineProblem
from optim.pipe_ladder import PipeLadder
from optim.protection.protector import Protected, Protector

_CLOSE_ENOUGH = 0.01  # a gap at which the search is not worth its time
_TRIALS_PER_GAP, _MOST_TRIALS = 1500, 400  # designs that are simulated
_SCREENED = 4  # designs that are appraised in steady flow, for each of those
_SMALLEST_GAIN = 5e-4  # of the cost
_SHIFTS = (1, 4, 16)  # nodes


def improved(protector: Protector, best: Protected, bound: float) -> Protected:
    """Return the cheapest design found near `best`. The wider its gap to the bound, the more designs are tried."""
    problem, seen = protector.problem, {with_protection(best.steady.design, ())}
    ladder, left = PipeLadder(problem.pipes), min(round(_TRIALS_PER_GAP * (1 - bound / best.cost)), _MOST_TRIALS)
    while left > 0 and bound < (1 - max(_CLOSE_ENOUGH, protector.effort.gap)) * best.cost:
        start, near = (
            best,
            (merge_sections(one) for one in _near(problem, ladder, with_protection(best.steady.design, ()))),
        )
        designs = [design for design in dict.fromkeys(near) if design not in seen][: _SCREENED * left]
        workable = [steady for steady in map(protector.relieved, designs) if steady.feasible]
        for steady in sorted(workable, key=lambda one: one.costs.life_cycle)[:left]:
            cutoff = (1 - _SMALLEST_GAIN) * best.cost
            if steady.costs.life_cycle >= cutoff or protector.effort.seconds_left <= 0:
                break
            left -= 1
            seen.add(with_protection(steady.design, ()))
            best = protector.protected(steady, start, cutoff) or best
        if best is start:
            break
        best = protector.protected(best.steady, None, best.cost) or best
    return best


def _near(problem: LineProblem, ladder: PipeLadder, design: Design) -> Iterator[Design]:
    """Yield designs with other pipes: throughout, in one section, at a change of pipe, and then in part of a section."""
    new = [index for index, section in enumerate(design) if not section.pipe.existing]
    others = {design[index].pipe: ladder.near(design[index].pipe) for index in new}

    def swapped(swaps: dict[Pipe, Pipe]) -> Design:
        return tuple(replace(section, pipe=swaps.get(section.pipe, section.pipe)) for section in design)

    for side in (1, -1):
        yield swapped({pipe: ladder.next_size(pipe, side) for pipe in others})
    yield from (swapped({pipe: other}) for pipe, near in others.items() for other in near)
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
