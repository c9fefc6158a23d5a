"""A broken limit of a tree in words: the place, the limit, the shortfall and the way out."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hydraulics.violations import Violation
from studies.common.findings.naming import pipe_name
from studies.language.phrases import joined, say, sentence
from studies.lines.findings.explanation import kpa, of_velocity, of_wear
from studies.networks.inputs.plant_input import MOVERS
from studies.networks.study import TreeStudy
from studies.results import result

_UNITS = {
    **dict.fromkeys(("rating", "shut_in", "surge", "min_pressure"), ("kPa", 1000.0)),
    **dict.fromkeys(("min_velocity", "max_velocity"), ("m/s", 1.0)),
    "max_gradient": ("Pa/m", 1.0),
    "min_length": ("m", 1.0),
    "min_remaining_wall": ("mm", 0.001),
}
# In the order that they are told.
_REMEDIES = {
    "max_velocity": say("Offer a wider pipe, or raise limits.max_velocity."),
    "max_gradient": say("Offer a wider pipe, or raise limits.max_gradient."),
    "min_velocity": say("Offer a narrower pipe, or lower limits.min_velocity."),
    "min_remaining_wall": say("Offer a thicker wall, or give the material a shorter service_life."),
    "shut_in": say("Offer a stronger pipe, or break the pressure and study each zone alone."),
    "rating": say("Offer a stronger pipe or another size."),
    "surge": say("Offer a stronger or a wider pipe, or lengthen surge.closure_time."),
    "min_pressure": say("Offer a wider pipe, give the source more pressure, or lower the node's min_pressure."),
    "max_head": say("Offer a wider pipe, or let the machine give more."),
    "group": say("Split the group, or offer more sizes."),
    "balance": say("Offer more sizes, or set design.balance to false."),
    "min_length": say("Lower design.min_length."),
    **{name: say("Raise {key}.", key=f"design.{name}") for name in ("max_capital", "max_sizes", "max_pipes")},
}


def described(study: TreeStudy, violation: Violation) -> result.Violation:
    network, limit, message = study.problem.network, violation.limit, sentence(_clause(study, violation)) + "."
    unit, scale = _UNITS.get(limit, (study.currency if limit == "max_capital" else "", 1.0))
    if limit == "max_head":
        unit, scale = ("m", network.weight) if network.weight else ("kPa", 1000.0)
    figures = violation.start, violation.end, violation.actual / scale, violation.allowed / scale
    return result.Violation(limit, violation.duty, *figures, unit, message, violation.link, violation.node)


def worst_of_each_limit(violations: Sequence[Violation]) -> list[Violation]:
    worst: dict[str, Violation] = {}
    for violation in sorted(violations, key=lambda one: abs(one.actual - one.allowed), reverse=True):
        worst.setdefault(violation.limit, violation)
    if "max_velocity" in worst:  # the pressures beyond a pipe that is far too narrow say nothing more
        return [worst[limit] for limit in ("max_velocity", "min_velocity") if limit in worst]
    for limit in ("rating", "surge") if "shut_in" in worst else ("surge",) * ("rating" in worst):
        worst.pop(limit, None)
    return [worst[limit] for limit in _REMEDIES if limit in worst]


def worst_violations(study: TreeStudy, violations: Sequence[Violation]) -> str:
    return joined(described(study, violation).message for violation in worst_of_each_limit(violations))


def why_nothing_works(study: TreeStudy, violations: Sequence[Violation]) -> tuple[str, ...]:
    if too_high := _out_of_reach(study):
        return say("No design works."), too_high
    remedies, ducts = [], study.problem.network.medium == "ducts"
    for violation in worst_of_each_limit(violations):
        if violation.pipe and violation.pipe.existing:
            remedies.append(say("The existing pipe may have to go, or to have another beside it (parallel: true)."))
        elif ducts and violation.limit.endswith("velocity"):
            remedies.append(say("Offer more sizes, or widen the window of velocity."))
        else:
            remedies.append(_REMEDIES[violation.limit])
    nearest = joined((say("This is how the nearest one fails."), worst_violations(study, violations)))
    return say("No design works."), nearest, joined(dict.fromkeys(remedies))


def _out_of_reach(study: TreeStudy) -> str | None:
    """Said if some node would lack pressure even with no friction."""
    network = study.problem.network
    needs = np.max([network.needs(duty) for duty in network.duties], axis=0)
    short = float(needs.max()) - network.level - (network.mover.max_lift if network.mover else 0.0)
    if short <= 0:
        return None
    return say(
        'No pipe can help: node "{node}" is {short} short before any friction. Give the source more pressure, or lower '
        "the node's min_pressure.",
        node=network.tree.nodes[int(needs.argmax())],
        short=say("{head:m} of head", head=short / network.weight) if network.weight else kpa(short),
    )


def _clause(study: TreeStudy, violation: Violation) -> str:
    actual, allowed, limit = violation.actual, violation.allowed, violation.limit
    facts: dict[str, Any] = {
        "place": say('in link "{link}"', link=violation.link),
        "pipe": pipe_name(violation.pipe) if violation.pipe else "",
        "during": say('in duty "{name}"', name=violation.duty) if violation.duty else None,
    }
    figures = {"actual": actual, "allowed": allowed, "miss": abs(actual - allowed)}
    if limit in ("rating", "shut_in", "surge", "min_pressure"):
        return _of_pressure(violation, facts | {name: kpa(value) for name, value in figures.items()})
    if limit == "min_remaining_wall":
        return of_wear(violation, facts | {name: 1000 * value for name, value in figures.items()})
    if limit.endswith("velocity"):
        return of_velocity(violation, facts | figures)
    return _of_rules(study, violation, facts | figures)


def _of_pressure(violation: Violation, facts: dict[str, Any]) -> str:
    if violation.limit == "min_pressure":
        where = say('node "{node}"', node=violation.node) if violation.node else say("a joint {place}", **facts)
        return say("{where} has {actual} {during}, and needs {allowed}: {miss} short", where=where, **facts)
    when = say("with surge") if violation.limit == "surge" else facts["during"] or say("standing still")
    return say(
        "{place} the pressure reaches {actual} {when}, and {pipe} may hold {allowed}: {miss} short", when=when, **facts
    )


def _of_rules(study: TreeStudy, violation: Violation, facts: dict[str, Any]) -> str:
    network = study.problem.network
    match violation.limit:
        case "max_gradient":
            return say(
                "{place} {pipe} loses {actual:Pa/m} {during}: above limits.max_gradient, {allowed:Pa/m}", **facts
            )
        case "max_head":
            miss = (
                say("{head:m} of head", head=facts["miss"] / network.weight) if network.weight else kpa(facts["miss"])
            )
            key = "pump.max_head" if network.weight else f"{MOVERS[network.medium]}.max_pressure"
            return say("{during} it needs {miss} more than {key} allows", **facts | {"miss": miss, "key": key})
        case "group":
            return say(
                'the links of group "{group}" have {actual:g} sizes, and should have one',
                group=violation.group,
                **facts,
            )
        case "balance":
            return say("it needs {actual:g} gates, where {allowed:g} can do", **facts)
        case "min_length":
            return say(
                "{place} the section of {pipe} is {actual:g m} long: below design.min_length, {allowed:g m}", **facts
            )
        case _:
            return say(
                "it has {actual:whole}, and {key} allows {allowed:whole}", key=f"design.{violation.limit}", **facts
            )
