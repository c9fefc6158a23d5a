"""Warnings on a design's pumps, motors and orifice plates. Each kind is given once, where it first arises."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

import numpy as np

from hydraulics.pump_set import PumpSet
from optim.line_problem import PumpOffer
from studies.common.checks.motor_sizing import large_motor_warnings
from studies.language.phrases import joined, say, sentence
from studies.results.line_result import Choke, Station
from studies.results.pump_result import PumpDuty

# The Hydraulic Institute's preferred operating region, as shares of the best-efficiency flow; from a secondary source.
NEAR_BEST = (0.7, 1.2)
# API 610's minimum rise in head from the duty to shut-off, for pumps in parallel; from a secondary source.
LEAST_RISE = 0.1
_MIN_HEAD_MARGIN = 0.02  # of the curve's head; assumed
_SLIGHT_THROTTLING = 2.0  # metres; assumed


def pump_warnings(offer: PumpOffer | None, stations: Sequence[Station], chokes: Sequence[Choke]) -> Iterator[str]:
    """Yield the first warning of each kind about a design's pumps, motors and orifice plates."""

    def where(station: Station, duty: str) -> str:
        place = say("at {place:at}", place=station.at_m) if stations[1:] else ""
        return sentence(joined((say('in duty "{duty}"', duty=duty), place)))

    sets = offer.sets if offer else ()
    cases = [(where(s, d.name), d, pumps) for s in stations for d, pumps in zip(s.pumps or (), sets, strict=True)]
    checks = _duty_barely_met, _run_out, _far_from_best_efficiency, _unstable_curve, _throttled_solids
    for check in checks:
        yield from _first(check(*case) for case in cases)
    yield from _first(map(_overloads_motor, stations))
    yield from large_motor_warnings(stations)
    yield from _first(
        say(
            'The orifice plates at {place:at} would cavitate in duty "{duty}", however many there are: the pressure '
            "downstream is too low. Move them lower, or use an anti-cavitation valve.",
            place=choke.at_m,
            duty=duty.name,
        )
        for choke in chokes
        for duty in choke.duties
        if any(plate.cavitates for plate in duty.plates or ())
    )


def _first(warnings: Iterable[str]) -> Iterator[str]:
    """Yield the first warning that is not empty, if there is one."""
    return islice(filter(None, warnings), 1)


def _duty_barely_met(where: str, duty: PumpDuty, pumps: PumpSet) -> str:
    """Return a warning if the pumps have almost no head margin in the aged line, or else an empty string."""
    by_hours = duty.held and duty.held.flow_m3_h > (1 + _MIN_HEAD_MARGIN) * duty.duty_flow_m3_h
    has_margin = duty.needed_head_m <= (1 - _MIN_HEAD_MARGIN) * duty.curve_head_m
    if not duty.met or by_hours or has_margin or not duty.curve_head_m:
        return ""
    return say(
        "{where} the pumps have a head margin of only {spare:%} in the aged line. A worn pump would miss the duty. Set "
        "fluid.friction_margin to keep a margin.",
        where=where,
        spare=round(max(1 - duty.needed_head_m / duty.curve_head_m, 0.0), 3),
    )


def _run_out(where: str, duty: PumpDuty, pumps: PumpSet) -> str:
    """Return a warning if the unthrottled pumps would run beyond the end of their curve, or else an empty string."""
    runs_out = duty.new.beyond_curve if duty.new else duty.met
    if not runs_out:
        return ""
    return say(
        "{where}, with no throttling and at full speed, the pumps would run out beyond the end of their curve, at "
        "{end:m³/h}. That overloads the motor and causes cavitation. Guard against it, or choose another pump.",
        where=where,
        end=pumps.end * 3600,
    )


def _far_from_best_efficiency(where: str, duty: PumpDuty, pumps: PumpSet) -> str:
    """Return a warning if the pumps run outside their preferred operating region, or else an empty string."""
    point = duty.held or duty.aged
    if not point or not point.share_of_best_flow or NEAR_BEST[0] <= point.share_of_best_flow <= NEAR_BEST[1]:
        return ""
    return say(
        "{where} the pumps run at {share:%} of their best-efficiency flow. Outside {low:g%} to {high:g%} they vibrate "
        "and wear faster. Choose another pump, speed or trim.",
        where=where,
        share=point.share_of_best_flow,
        low=NEAR_BEST[0],
        high=NEAR_BEST[1],
    )


def _unstable_curve(where: str, duty: PumpDuty, pumps: PumpSet) -> str:
    """Return a warning if the pump's curve rises with flow or is very flat, or else an empty string."""
    heads, point = pumps.head(pumps.flows), duty.held or duty.aged
    if (np.diff(heads) > 1e-9).any():
        return say(
            "The pump's curve rises with the flow in places, so the pump may hunt between two flows, and pumps in "
            "parallel may not share the flow. The operating point shown is the one with the highest flow."
        )
    speed = duty.held.speed if duty.held else 1.0
    if not point or point.head_m <= 0 or (rise := float(heads[0]) * speed**2 / point.head_m - 1) >= LEAST_RISE:
        return ""
    return say(
        "{where} the pump's curve is flat: its head rises only {rise:%} to shut-off. A small change of head then "
        "causes a large change of flow, and pumps in parallel may not share the flow.",
        where=where,
        rise=rise,
    )


def _throttled_solids(where: str, duty: PumpDuty, pumps: PumpSet) -> str:
    """Return a warning if a valve throttles a slurry by more than a little, or else an empty string."""
    if not (pumps.solids and duty.held and duty.held.valve_head_m > _SLIGHT_THROTTLING):
        return ""
    return say(
        "{where} a valve throttles {head:m} of slurry head, and will wear out quickly. Change the pump's speed or "
        "trim, or set pump.control to speed.",
        where=where,
        head=duty.held.valve_head_m,
    )


def _overloads_motor(station: Station) -> str:
    """Return a warning if a variable-speed pump would overload its motor at full speed, or else an empty string."""
    motor = station.motor
    duties = [duty for duty in station.pumps or () if duty.new and duty.held and duty.held.speed < 1]
    most = max((duty.new.shaft_power_kw / (duty.parallel * duty.series) for duty in duties if duty.new), default=0.0)
    if not (motor and motor.rated_kw and most > motor.rated_kw * motor.derating):
        return ""
    return say(
        "At full speed a pump would need {power:kW}, which its {size} motor cannot deliver here. Limit the speed.",
        power=most,
        size=motor.size,
    )
