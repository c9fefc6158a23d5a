"""Warnings on a recommended line that come from what the study offers: its sizes and its design rules."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby, islice

import numpy as np

from costdata.catalogue import find_grade
from hydraulics.leg import Evaluation
from hydraulics.pipe import Design
from optim.problem import size_of
from studies.language.phrases import say
from studies.lines.study import LineStudy

_MAIN_SHARE = 1 / 3  # of the length
_NECK = 0.9  # of the bore on each side


def size_range_warnings(study: LineStudy, recommended: Design) -> Iterator[str]:
    """Yield a warning if a main size of the design is the smallest or largest on offer, and its catalogue continues."""
    lengths, grades = Counter[tuple[str, str]](), {}
    for section in (section for section in recommended if not section.pipe.existing):
        lengths[section.pipe.material, section.pipe.size] += round(section.length)
        grades[section.pipe.material] = find_grade(study.provenance[section.pipe].grade or "")
    for (material, size), length in lengths.items():
        made = grade.sizes if (grade := grades[material]) else ()
        sizes = {pipe.size for pipe in study.problem.pipes if pipe.material == material}
        offered = [one for one in made if one in sizes]
        if length < _MAIN_SHARE * lengths.total() or not offered[1:]:
            continue
        for end, which in (0, say("smallest")), (-1, say("largest")):
            if size == offered[end] != made[end]:
                yield say(
                    "{pipe} is the {which} size on offer, so the next one may be cheaper. Widen {key} to see.",
                    pipe=f"{material} {size}",
                    which=which,
                    key=f"materials.{material}.sizes",
                )


def buildability_warnings(study: LineStudy, evaluation: Evaluation) -> Iterator[str]:
    """Yield warnings if the line has a neck, keeps returning to a size because changes are free, or is replaced in
    patches.
    """
    if study.problem.rules.necks:
        yield from islice((said for leg in evaluation.legs for said in _necks(leg.design)), 1)
    new = [section.pipe for section in evaluation.design if not section.pipe.existing]
    runs = [size for size, _ in groupby(new, size_of)]
    if (
        study.problem.rules.simplicity is None
        and not study.problem.rules.change_cost
        and len(runs) - len(set(runs)) > 1
    ):
        yield say(
            "The line changes size {count} times, because a change costs nothing. For a line that is simpler to build, "
            "set design.simplicity, design.change_cost or design.max_sizes.",
            count=len(runs) - 1,
        )
    lives = [life for life, _ in groupby(pipe.service_life for pipe in new)]
    if len(lives) - len(set(lives)) > 1:
        yield say(
            "The line is replaced in patches: its service life changes {count} times along it. The shutdowns for that "
            "are not priced. For one life throughout, give each material a service_life.",
            count=len(lives) - 1,
        )


def _necks(leg: Design) -> Iterator[str]:
    """Yield a warning for each new section that is narrower than the pipe both upstream and downstream of it."""
    bores = np.array([section.pipe.bore for section in leg])
    around = np.minimum(np.maximum.accumulate(bores), np.maximum.accumulate(bores[::-1])[::-1])
    for section, narrow in zip(leg, bores < _NECK * around, strict=True):
        if narrow and not section.pipe.existing:
            yield say(
                "The line narrows to {pipe} at {at:at}, and widens again. A pig cannot clean past such a neck. If "
                "that matters, set design.necks to false.",
                pipe=f"{section.pipe.material} {section.pipe.size}",
                at=section.start,
            )
