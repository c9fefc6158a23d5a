"""A tie-break between designs of equal cost, in favour of the one with fewer changes of pipe.

Where changes are free, the order of the sections often makes no difference to the cost, and a search may end on any.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hydraulics.pipe import Design, merge_sections
from optim.appraisal import appraise
from optim.line_problem import LineAppraisal, LineProblem
from optim.problem import LENGTH_TOLERANCE, size_of

_MOST_SECTIONS = 40
_SAME_COST = 1e-12  # relative


def with_fewer_changes(problem: LineProblem, found: LineAppraisal) -> LineAppraisal:
    """Return the design with sections of one pipe gathered together, as long as that is feasible and costs no more."""
    if problem.rules.change_cost or len(found.design) > _MOST_SECTIONS:
        return found
    most = found.costs.life_cycle * (1 + _SAME_COST)
    while True:
        tried = (appraise(problem, design) for design in _regrouped(problem, found.design))
        simpler = next((one for one in tried if one.feasible and one.costs.life_cycle <= most), None)
        if simpler is None:
            return found
        found = simpler


def _regrouped(problem: LineProblem, design: Design) -> Iterator[Design]:
    """Yield each design in which sections A, B, A have become A, B or B, A, with the same length of each pipe.

    Sections that differ only in their wall are left alone, because the pressure decided their place.
    """
    for index, (first, middle, last) in enumerate(zip(design, design[1:], design[2:], strict=False)):
        if first.pipe != last.pipe or first.pipe.existing or middle.pipe.existing:
            continue
        if size_of(middle.pipe) == size_of(first.pipe) or not (middle.starts_at_joint and last.starts_at_joint):
            continue
        for ahead, behind, at in (first, middle, last.end - middle.length), (middle, last, first.start + middle.length):
            node = float(problem.nodes[np.abs(problem.nodes - at).argmin()])
            if abs(node - at) <= LENGTH_TOLERANCE:
                pair = replace(first, end=node, pipe=ahead.pipe), replace(last, start=node, pipe=behind.pipe)
                yield merge_sections((*design[:index], *pair, *design[index + 3 :]))
