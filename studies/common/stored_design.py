"""A design as plain data, which can be stored, and laid again in the same study at other values."""

import math
from collections.abc import Sequence
from typing import Any, Literal, NotRequired, TypedDict, cast

from hydraulics.networks.network import TreeDesign
from hydraulics.pipe import ADJUSTABLE, Design, Pipe
from optim.appraisal import Appraisal, appraise
from optim.networks.problem import TreeAppraisal, TreeProblem, appraise_tree
from studies.common.study import Study
from studies.lines.inputs.design_rules import Typed, laid_out
from studies.networks.inputs.given_designs import Run, laid_in_tree
from studies.readers.document import dotted

Change = Literal["none", "shift", "wall", "stations", "pump", "size", "material"]


class Laid(TypedDict):
    """A section of new pipe. `listed` is the key of the study that offers it."""

    from_m: float
    to_m: float
    material: str
    size: str
    listed: str
    bore: float
    wall: float | None
    flange_class: int | None
    service_life: float | None
    link: NotRequired[str]  # in a tree


class Portable(TypedDict):
    """Of one study. Existing pipe and the study's own chokes are left out."""

    sections: list[Laid]
    chokes: list[tuple[float, float | None]]
    stations: list[tuple[float, Any]]
    pump: str | None


def portable(study: Study, design: Design) -> Portable:
    if isinstance(study.problem, TreeProblem):
        links, new = study.problem.network.tree.links, (s for s in cast(TreeDesign, design) if not s.pipe.existing)
        sections = [_laid(s.start, s.end, s.pipe) | {"link": links[s.link].name} for s in new]
        return Portable(sections=sections, chokes=[], stations=[], pump=None)
    chosen = [
        s
        for s in design
        if s.choke is not None and (s.start not in study.problem.chokes.stations or s.choke != ADJUSTABLE)
    ]
    return Portable(
        sections=[_laid(s.start, s.end, s.pipe) for s in design if not s.pipe.existing],
        chokes=[(s.start, None if s.choke == ADJUSTABLE else s.choke) for s in chosen],
        stations=[(s.start, s.station) for s in design if s.station],
        pump=design[0].pump,
    )


def kept(study: Study, design: Portable) -> Appraisal | TreeAppraisal:
    """The same pipes and stations, judged as a given design is. Pumps with no curve are sized anew."""
    problem, pipes = study.given_problem, [pipe for pipe in study.problem.prices if not pipe.existing]
    listed: dict[str, list[Pipe]] = {}
    for pipe in pipes:
        listed.setdefault(_listed(pipe), []).append(pipe)

    def same(laid: Laid) -> tuple[Pipe]:
        return (_nearest(laid, listed.get(laid["listed"], pipes), problem.economics.life),)

    if isinstance(problem, TreeProblem):
        known = {link.name: index for index, link in enumerate(problem.network.tree.links)}
        runs: dict[int, list[Run]] = {}
        for own in design["sections"]:
            runs.setdefault(known[own["link"]], []).append((own["to_m"], same(own)))
        whole = {index: [*run[:-1], (None, run[-1][1])] for index, run in runs.items()}  # its length may be swept
        return appraise_tree(problem, laid_in_tree(problem.network, whole))
    route = problem.line.route
    # Each section runs on to the next, in case existing pipe or the route's ends have moved.
    laid = design["sections"] or [_laid(route.start, route.end, pipes[0])]
    ends = [route.start, *(min(section["from_m"], route.end) for section in laid[1:]), route.end]
    sections = tuple((start, end, same(own)) for start, end, own in zip(ends, ends[1:], laid, strict=False))
    chokes = {at: ADJUSTABLE if k is None else k for at, k in design["chokes"]}
    typed = Typed("", sections, chokes, dict(design["stations"]), design["pump"])
    return appraise(problem, laid_out(typed, problem))


def change_between(first: Sequence[Portable], second: Sequence[Portable]) -> Change:
    """The largest way in which two designs differ. In a shift, the same pipes start and end elsewhere."""
    for change in "material", "size", "pump", "stations", "wall", "shift":
        if traits(first, change) != traits(second, change):
            return change
    return "none"


def differs(first: Sequence[Portable], second: Sequence[Portable]) -> bool:
    """In more than its walls, or the places where they change."""
    return change_between(first, second) in ("material", "size", "pump", "stations")


def traits(designs: Sequence[Portable], change: str) -> tuple[frozenset[Any], ...]:
    """What must be alike, study by study, for there to be no such change."""
    if change == "pump":
        return tuple(frozenset([one["pump"]]) for one in designs)
    if change == "stations":
        kinds = ([*(kind for _, kind in one["stations"]), *["choke"] * len(one["chokes"])] for one in designs)
        return tuple(frozenset((kind, own.count(kind)) for kind in own) for own in kinds)
    names = ["material", *["size"] * (change != "material"), *["wall", "flange_class"] * (change in ("wall", "shift"))]
    names += ["from_m", "to_m"] * (change == "shift")
    names += ["link"] * (change != "material")  # in a tree, the same sizes in other links are another design
    return tuple(frozenset(tuple(laid.get(name) for name in names) for laid in one["sections"]) for one in designs)


def _laid(start: float, end: float, pipe: Pipe) -> Laid:
    return Laid(
        from_m=start,
        to_m=end,
        material=pipe.material,
        size=pipe.size,
        listed=_listed(pipe),
        bore=pipe.bore,
        wall=pipe.wall,
        flange_class=pipe.flange_class,
        service_life=pipe.service_life if math.isfinite(pipe.service_life) else None,
    )


def _listed(pipe: Pipe) -> str:
    assert isinstance(pipe.listing, tuple)
    return dotted(pipe.listing[0])


def _nearest(laid: Laid, pipes: Sequence[Pipe], life: int) -> Pipe:
    """The same pipe, unless it is one of its own dimensions, or its service life, that is swept."""

    def distance(pipe: Pipe) -> tuple[float, ...]:
        return (
            pipe.size != laid["size"],
            abs((pipe.wall or 0) - (laid["wall"] or 0)),
            abs(pipe.bore - laid["bore"]),
            abs(min(pipe.service_life, life) - min(laid["service_life"] or life, life)),
            abs((pipe.flange_class or 0) - (laid["flange_class"] or 0)),
        )

    return min(pipes, key=distance)
