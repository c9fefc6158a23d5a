"""A broken limit in words: the place, the limit, the shortfall and the way out."""

import math
from collections.abc import Sequence
from typing import Any

from hydraulics.pipe import Pipe
from hydraulics.violations import Violation
from optim.line_problem import Problem
from optim.table_builder import serviceable
from studies.common.findings.naming import duty_name, pipe_name
from studies.language.phrases import joined, measured, say, sentence, stretch
from studies.lines.inputs.zones import WHOLE_ROUTE
from studies.lines.study import LineStudy
from studies.results import result

# Each limit's unit in a result, and what one is in SI.
_UNITS = {
    **dict.fromkeys(("rating", "shut_in", "surge", "min_pressure"), ("kPa", 1000.0)),
    **dict.fromkeys(("min_velocity", "max_velocity", "deposition", "transition"), ("m/s", 1.0)),
    **dict.fromkeys(("max_head", "pump_curve", "min_length", "zone"), ("m", 1.0)),
    **dict.fromkeys(("min_remaining_wall", "liner"), ("mm", 0.001)),
}
_FIGURES = ("actual", "allowed", "miss")
# In the order that they are told.
_REMEDIES = {
    "max_velocity": say("Offer a wider pipe, or raise limits.max_velocity."),
    "min_velocity": say("Offer a narrower pipe, or lower limits.min_velocity."),
    "deposition": say("Offer a narrower pipe, or raise the lowest flow, with more water if need be."),
    "transition": say("Offer a narrower pipe, thin the slurry, or set limits.turbulent to false."),
    "liner": say("Offer a thicker liner or a wider pipe, or give the material a shorter service_life."),
    "min_remaining_wall": say("Offer a thicker wall, or give the material a shorter service_life."),
    "shut_in": say("Offer a stronger pipe."),
    "rating": say("Offer a stronger pipe or another size."),
    "surge": say("Offer a stronger or a wider pipe, or lengthen surge.closure_time."),
    "min_pressure": say("Offer a wider pipe, raise route.inlet_level, or add a pump."),
    "max_head": say("Offer a wider pipe, or raise pump.max_head."),
    "pump_curve": say("Offer a wider pipe or a larger pump, or run more pumps."),
    "max_stations": say("Raise pump.max_stations, or offer a stronger or a wider pipe."),
    "zone": say("Offer a material that the zone allows, or change route.zones."),
    "min_length": say("Lower design.min_length."),
    **{name: say("Raise {key}.", key=f"design.{name}") for name in ("max_capital", "max_sizes", "max_pipes")},
}


def kpa(pascals: float) -> str:
    return measured(pascals / 1000, "kPa" if abs(pascals) < 1e4 else "whole kPa")


def described(study: LineStudy, violation: Violation) -> result.Violation:
    unit, scale = _UNITS.get(violation.limit, (study.currency if violation.limit == "max_capital" else "", 1.0))
    return result.Violation(
        limit=violation.limit,
        duty=violation.duty,
        from_m=violation.start,
        to_m=violation.end,
        actual=violation.actual / scale,
        allowed=violation.allowed / scale,
        unit=unit,
        message=sentence(clause(study, violation)) + ".",
    )


def clause(study: LineStudy, violation: Violation) -> str:
    """The violation as part of a sentence."""
    actual, allowed, pipe = violation.actual, violation.allowed, violation.pipe
    facts: dict[str, Any] = {
        "place": stretch(violation.start, violation.end),
        "pipe": pipe_name(pipe) if pipe else "",
        "during": say('in duty "{name}"', name=duty_name(study, violation.duty)) if violation.duty else None,
        "actual": actual,
        "allowed": allowed,
        "miss": abs(actual - allowed),
    }
    if violation.limit in ("rating", "shut_in", "surge", "min_pressure"):
        return _of_pressure(study, violation, facts | {name: kpa(facts[name]) for name in _FIGURES})
    if violation.limit in ("max_velocity", "min_velocity", "deposition", "transition"):
        return of_velocity(violation, facts)
    if violation.limit in ("liner", "min_remaining_wall"):
        return of_wear(violation, facts | {name: 1000 * facts[name] for name in _FIGURES})
    return _of_rules(study, violation, facts)


def _of_pressure(study: LineStudy, violation: Violation, facts: dict[str, Any]) -> str:
    pipe, line = violation.pipe, study.problem.line
    if violation.limit == "min_pressure":
        duty = next(duty for duty in (*line.duties, *line.low_friction_duties) if duty.name == violation.duty)
        return say(
            "{place} gravity leaves as little as {actual} {during}, and {allowed} is needed: {head:m} of head short",
            head=abs(violation.actual - violation.allowed) / duty.fluid.weight,
            **facts,
        )
    assert pipe
    if violation.limit == "surge":
        share = say("{share:%} of its rating", share=pipe.surge_allowance)
        share += say(", less limits.rating_margin") * (violation.allowed != pipe.rating * pipe.surge_allowance)
        return say(
            "{place} surge brings up to {actual}, and {pipe} may take {allowed} ({share}): {miss} short",
            share=share,
            **facts,
        )
    holds = say("is rated {allowed}", **facts)
    if violation.allowed != pipe.rating:
        holds = say("may hold {allowed} (its rating less limits.rating_margin)", **facts)
    when = facts["during"] or say("standing still")
    return say(
        "{place} the line holds up to {actual} {when}, and {pipe} {holds}: {miss} short",
        when=when,
        holds=holds,
        **facts,
    )


def of_velocity(violation: Violation, facts: dict[str, Any]) -> str:
    if violation.limit in ("max_velocity", "min_velocity"):
        return say(
            "{place} {pipe} runs at {actual:m/s} {during}: {miss:2 m/s} {side} {key}, {allowed:4g m/s}",
            side=say("above") if violation.actual > violation.allowed else say("below"),
            key=f"limits.{violation.limit}",
            **facts,
        )
    runs = (
        say("it runs at {actual:m/s} once worn", **facts) if violation.worn else say("it runs at {actual:m/s}", **facts)
    )
    if violation.limit == "transition":
        return say(
            "{place} {pipe} would be laminar {during}: {runs}, {miss:2 m/s} below the transition at {allowed:m/s}",
            runs=runs,
            **facts,
        )
    basis = violation.basis or violation.allowed
    limit = say("the deposition velocity of {basis:m/s}", basis=basis)
    if violation.allowed >= basis * (1 + 1e-6):
        limit = say("{allowed:m/s}, which is {limit} with the margin and any slope", limit=limit, **facts)
    return say(
        "{place} {pipe} would silt {during}: {runs}, {miss:2 m/s} below {limit}", runs=runs, limit=limit, **facts
    )


def of_wear(violation: Violation, facts: dict[str, Any]) -> str:
    assert violation.pipe
    if violation.limit == "liner":
        return say("{place} {pipe} wears through its {allowed:3g mm} liner: it loses {actual:mm} in service", **facts)
    if violation.actual <= 1e-9:
        loss = violation.pipe.wall_loss * 1000
        return say(
            "{place} {pipe} wears or corrodes through: it loses {loss:mm} of wall in service", loss=loss, **facts
        )
    return say(
        "{place} {pipe} ends its life with {actual:mm} of wall: {miss:2 mm} below limits.min_remaining_wall, "
        "{allowed:4g mm}",
        **facts,
    )


def _of_rules(study: LineStudy, violation: Violation, facts: dict[str, Any]) -> str:
    match violation.limit:
        case "max_stations":
            allows = say(", and pump.max_stations allows {allowed:g}", **facts)
            needs = say("it takes {actual:g} pump stations", **facts)
            return needs + allows * (violation.allowed == study.problem.rules.max_stations)
        case "max_head":
            return say(
                "the pump at {start:at} must give {actual:4 m} {during}: {miss:m} above pump.max_head, {allowed:5g m}",
                start=violation.start,
                **facts,
            )
        case "pump_curve" if not violation.allowed:
            return say("the flow {during} is beyond the end of the pump's curve", **facts)
        case "pump_curve":
            return say(
                "the pump at {start:at} must give {actual:4 m} {during}, and its curve gives {allowed:4 m}: "
                "{miss:m} short",
                start=violation.start,
                **facts,
            )
        case "zone":
            pipe = violation.pipe
            assert pipe
            zone = next(z for z in study.problem.zones if z.bars(pipe) and z.start <= violation.start < z.end)
            facts |= {"material": pipe.material, "zone": zone.name}
            if zone.name == WHOLE_ROUTE:
                return say("{place} it uses {material}, which design.materials leaves out", **facts)
            return say('{place} {material} is barred, in zone "{zone}"', **facts)
        case "min_length":
            return say(
                "{place} the section of {pipe} is {actual:g m} long: below design.min_length, {allowed:g m}", **facts
            )
        case "max_capital":
            return say(
                "the line needs {actual:whole} {money} of capital: {miss:whole} above design.max_capital, "
                "{allowed:whole}",
                money=study.currency,
                **facts,
            )
        case "max_sizes":
            return say("the line needs {actual:g} distinct sizes, and design.max_sizes allows {allowed:g}", **facts)
        case _:
            return say("the line needs {actual:g} distinct pipes, and design.max_pipes allows {allowed:g}", **facts)


def worst_of_each_limit(violations: Sequence[Violation], strongest: float = math.inf) -> list[Violation]:
    """The plainest causes. `strongest` is the highest rating on offer."""

    def weight(violation: Violation) -> tuple[bool, float]:
        # No change of bore can mend these.
        pipe = violation.pipe
        fixed = violation.limit == "shut_in" and pipe is not None and (pipe.existing or pipe.rating >= strongest)
        return fixed, abs(violation.actual - violation.allowed)

    worst: dict[str, Violation] = {}
    for violation in sorted(violations, key=weight, reverse=True):
        worst.setdefault("rating" if violation.limit == "shut_in" else violation.limit, violation)
    if "max_velocity" in worst:  # the heads in a pipe that is far too narrow say nothing more
        return [worst["max_velocity"]]
    if "rating" in worst:
        worst.pop("surge", None)
    return sorted(worst.values(), key=lambda violation: list(_REMEDIES).index(violation.limit))


def worst_violations(study: LineStudy, violations: Sequence[Violation]) -> str:
    return joined(described(study, violation).message for violation in worst_of_each_limit(violations))


def reason(study: LineStudy, violations: Sequence[Violation], offered: Sequence[Pipe]) -> str:
    """Why these pipes cannot work, from the violations of their nearest miss."""
    if too_high := _out_of_reach(study.problem):
        return too_high
    said = []
    for violation in worst_of_each_limit(violations, max(pipe.rating for pipe in offered)):
        said.append(described(study, violation).message)
        if violation.limit in ("shut_in", "rating", "surge") and violation.pipe and not violation.pipe.existing:
            stronger = tuple(pipe for pipe in offered if pipe.rating > violation.pipe.rating)
            if not stronger:
                said.append(say("No pipe on offer is stronger."))
            elif not serviceable(study.problem.line, stronger):
                said.append(say("Each stronger pipe breaks a limit on velocity or wear."))
            else:
                said.append(say("No other pipe on offer comes nearer."))
    return joined(said)


def why_nothing_works(study: LineStudy, violations: Sequence[Violation]) -> tuple[str, ...]:
    line, pipes = study.problem.line, study.problem.pipes
    if too_high := _out_of_reach(study.problem):
        ways = [
            say("Raise route.inlet_level"),
            say("lower limits.min_pressure") * (line.limits.min_pressure > 0),
            say("or raise pump.max_head or pump.max_stations.") if line.pump else say("or add a pump."),
        ]
        return say("No design works."), too_high, joined(ways, ", ")
    worst = worst_of_each_limit(violations, max(pipe.rating for pipe in pipes))
    remedies = dict.fromkeys(_remedy(study.problem, violation) for violation in worst)
    nearest = joined((say("This is how the nearest one fails."), reason(study, violations, pipes)))
    return say("No design works."), nearest, joined(remedies)


def _remedy(problem: Problem, violation: Violation) -> str:
    line, pipe, said = problem.line, violation.pipe, [_REMEDIES[violation.limit]]
    if pipe and pipe.existing:
        return say("The {pipe} may have to go: shorten design.existing.", pipe=pipe_name(pipe))
    if pipe and pipe.wear and violation.limit in ("rating", "shut_in", "deposition"):
        said.append(say("Wear takes {wear:mm}, which a shorter service_life would lessen.", wear=pipe.wear * 1000))
    if violation.limit in ("rating", "shut_in", "surge", "max_head", "pump_curve"):
        boosters = say("more boosters (pump.max_stations and pump.sites)") * bool(line.pump)
        tanks = say("more sites for break_tanks on a fall") if problem.sites.tanks else say("break_tanks on a fall")
        if boosters and violation.limit not in ("max_head", "pump_curve"):
            said.append(say("Or allow {boosters}, or {tanks}.", boosters=boosters, tanks=tanks))
        else:
            said.append(say("Or allow {stations}.", stations=boosters or tanks))
    if violation.limit == "rating" and not line.limits.shut_in:
        said.append(say("On a fall, more chokes.sites may do it."))
    return joined(said)


def _out_of_reach(problem: Problem) -> str | None:
    """Said if the line would lack head even with no friction."""
    line = problem.line
    if problem.sites.boosters:
        return None
    points = line.route.points(line.route.chainage[[0, -1]])
    fluid = max((duty.fluid for duty in line.duties), key=lambda fluid: line.least_head(points, fluid).max())
    needed = line.least_head(points, fluid)
    worst = int(needed.argmax())
    level, at = float(needed[worst]), float(points.chainage[worst])
    most = line.pump.max_head if line.pump else 0.0
    short = level - line.route.inlet_level - most
    if short <= 0:
        return None
    pressure = (level - points.elevation[worst]) * fluid.weight
    return say(
        "No pipe can help: {place} at {at:at} needs a level of {level:g m}{keeping}, and the source is at "
        "{source:g m}{pump}. That is {short:m} of head short, before any friction.",
        place={line.route.start: say("the inlet"), line.route.end: say("the outlet")}.get(at, say("the crest")),
        at=at,
        level=level,
        keeping=say(" to keep {pressure}", pressure=kpa(pressure)) * bool(abs(pressure) > 1),
        source=line.route.inlet_level,
        pump=say(" with pump.max_head, {head:5g m}, on top", head=most) if line.pump else "",
        short=short,
    )
