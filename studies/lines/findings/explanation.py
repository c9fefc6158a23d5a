"""Explain the broken limits of a line, by chainage."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from hydraulics.limits import Violation
from hydraulics.pipe import Pipe
from hydraulics.suitability import suitable_pipes
from optim.line_problem import LineProblem
from studies.common.explainer import Explainer, worst_by_limit
from studies.common.limits import LIMITS, Breach
from studies.common.naming import duty_name, pipe_name, pressure_in_words
from studies.language.phrases import joined, place_in_words, say

_PRESSURE_LIMITS = ("shut_in", "rating", "surge")


def _lack_of_head(breach: Breach) -> str:
    """Explain a gravity line's pressure below the minimum, with the shortfall as a head of the duty's fluid."""
    line, violation = cast(LineProblem, breach.problem).line, breach.violation
    duty = next(duty for duty in (*line.duties, *line.low_friction_duties) if duty.name == violation.duty)
    return say(
        "{place} the pressure under gravity falls to {actual} {during}, and {allowed} is needed: a shortfall of "
        "{head:m} of head",
        head=abs(violation.actual - violation.allowed) / duty.fluid.weight,
        **breach.facts,
    )


class LineExplainer(Explainer):
    """Explains the violations of a line, and adds advice on stations, tanks and chokes."""

    problem: LineProblem
    limits = LIMITS | {
        "min_pressure": replace(
            LIMITS["min_pressure"],
            explain=_lack_of_head,
            remedy=say("Offer a larger pipe, raise route.inlet_level, or add a pump."),
        )
    }

    def place(self, violation: Violation) -> str:
        """Return the violation's chainages in words."""
        return place_in_words(violation.start, violation.end)

    def duty_name(self, name: str) -> str:
        """Return a duty's name for display, which may be that of its low-friction copy."""
        return duty_name(self.problem.line, name)

    def worst(self, violations: Sequence[Violation]) -> list[Violation]:
        """Return the worst violation of each limit, with only one for excess pressure."""
        return self.causes(violations, ())

    def causes(self, violations: Sequence[Violation], offered: Sequence[Pipe]) -> list[Violation]:
        """Return the worst violation of each limit, preferring a static pressure that no pipe on offer could cure."""
        strongest = max((pipe.rating for pipe in offered), default=math.inf)

        def severity(one: Violation) -> tuple[bool, float]:
            # No change of bore can cure a static pressure that is too high for existing pipe, or for the strongest.
            incurable = one.limit == "shut_in" and one.pipe and (one.pipe.existing or one.pipe.rating >= strongest)
            return bool(incurable), abs(one.actual - one.allowed)

        worst = worst_by_limit(violations, severity)
        if "max_velocity" in worst:  # the heads in a pipe that is far too narrow say nothing more
            return [worst["max_velocity"]]
        over = max((one for one in violations if one.limit in ("shut_in", "rating")), key=severity, default=None)
        return [one for one in worst.values() if over in (None, one) or one.limit not in _PRESSURE_LIMITS]

    def reason(self, violations: Sequence[Violation], offered: Sequence[Pipe]) -> str:
        """Return why these pipes cannot work, saying also whether a stronger one would help."""
        if hopeless := self.static_shortfall():
            return hopeless[0]
        said = []
        for violation in self.causes(violations, offered):
            said.append(self.described(violation).message)
            if violation.limit in _PRESSURE_LIMITS and violation.pipe and not violation.pipe.existing:
                stronger = tuple(pipe for pipe in offered if pipe.rating > violation.pipe.rating)
                if not stronger:
                    said.append(say("No pipe on offer is stronger."))
                elif not suitable_pipes(self.problem.line, stronger):
                    said.append(say("Each stronger pipe breaks a limit on velocity or wear."))
                else:
                    said.append(say("No other pipe on offer comes closer."))
        return joined(said)

    def remedy(self, violation: Violation) -> str:
        """Return the limit's remedy, with advice on existing pipe, wear, boosters, tanks and chokes
        where it applies.
        """
        line, pipe, said = self.problem.line, violation.pipe, [super().remedy(violation)]
        if pipe and pipe.existing:
            return say("The {pipe} may have to be replaced: shorten design.existing.", pipe=pipe_name(pipe))
        if pipe and pipe.wear and violation.limit in ("rating", "shut_in", "deposition"):
            said.append(
                say("Wear removes {wear:mm}, which a shorter service_life would reduce.", wear=pipe.wear * 1000)
            )
        if violation.limit in ("rating", "shut_in", "surge", "max_head", "pump_curve"):
            boosters = say("more boosters (pump.max_stations and pump.sites)") if line.pump else ""
            tanks = say(
                "more sites for break_tanks on a descent" if self.problem.sites.tanks else "break_tanks on a descent"
            )
            if boosters and violation.limit not in ("max_head", "pump_curve"):
                said.append(say("Or allow {boosters}, or {tanks}.", boosters=boosters, tanks=tanks))
            else:
                said.append(say("Or allow {stations}.", stations=boosters or tanks))
        if violation.limit == "rating" and not line.limits.shut_in:
            said.append(say("On a descent, more chokes.sites may be enough."))
        return joined(said)

    def static_shortfall(self) -> tuple[str, ...]:
        """Return the reason and the remedy if the source cannot reach the highest point even with no friction."""
        line = self.problem.line
        if self.problem.sites.boosters:
            return ()
        points = line.route.points(line.route.chainage[[0, -1]])
        fluid = max((duty.fluid for duty in line.duties), key=lambda fluid: line.required_head(points, fluid).max())
        needed = line.required_head(points, fluid)
        worst = int(needed.argmax())
        level, at = float(needed[worst]), float(points.chainage[worst])
        most = line.pump.max_head if line.pump else 0.0
        short = level - line.route.inlet_level - most
        if short <= 0:
            return ()
        pressure = (level - points.elevation[worst]) * fluid.weight
        reason = say(
            "No pipe can help: {place} at {at:at} needs a level of {level:g m}{keeping}, and the source is at "
            "{source:g m}{pump}. That is a shortfall of {short:m} of head, before any friction.",
            place={line.route.start: say("the inlet"), line.route.end: say("the outlet")}.get(at, say("the crest")),
            at=at,
            level=level,
            keeping=say(" to keep {pressure}", pressure=pressure_in_words(pressure)) if abs(pressure) > 1 else "",
            source=line.route.inlet_level,
            pump=say(", plus pump.max_head of {head:5g m}", head=most) if line.pump else "",
            short=short,
        )
        ways = [
            say("Raise route.inlet_level"),
            say("lower limits.min_pressure") if line.limits.min_pressure > 0 else "",
            say("or raise pump.max_head or pump.max_stations.") if line.pump else say("or add a pump."),
        ]
        return reason, joined(ways, ", ")
