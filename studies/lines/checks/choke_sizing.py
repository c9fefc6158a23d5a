"""Size the chokes of a design: their stages, orifice plates and control valves."""

import math
from collections.abc import Iterator
from dataclasses import replace

from hydraulics import orifices
from hydraulics.constants import GRAVITY
from hydraulics.leg import DutyState, Evaluation
from hydraulics.pipe import ADJUSTABLE
from studies.common.naming import duty_name
from studies.lines.study import LineStudy
from studies.results import line_result

_MIN_PLATE_HEAD = 0.1  # metres; below this, no plate is sized


def size_chokes(study: LineStudy, evaluation: Evaluation) -> tuple[line_result.Choke, ...]:
    """Return the sized chokes of a design: each choke station, and one at the end of each leg where
    head is left over.
    """
    return tuple(choke for leg in evaluation.legs for choke in _leg_chokes(study, leg))


def _leg_chokes(study: LineStudy, leg: Evaluation) -> Iterator[line_result.Choke]:
    """Yield the sized chokes of one leg, with the number of stages that each needs."""
    design, states = leg.design, leg.checked

    def duties(heads: list[float], upstream: int) -> tuple[tuple[line_result.ChokeDuty, ...], int]:
        sized = tuple(_choke_duty(study, leg, *pair, upstream) for pair in zip(states, heads, strict=True))
        by_head = math.ceil(max(one.pressure_drop_kpa for one in sized) * 1000 / study.stage_pressure - 1e-9)
        return sized, max(by_head, *(len(one.plates or ()) for one in sized))

    for index, section in enumerate(design):
        if section.choke is not None:
            sized, stages = duties([round(float(state.station_heads[index]), 9) + 0.0 for state in states], index - 1)
            cost, adjustable = study.problem.chokes.cost * study.problem.rules.lines, section.choke == ADJUSTABLE
            yield line_result.Choke(section.start, "adjustable" if adjustable else "fixed", stages, cost, sized)
    if any(state.choke_head for state in states):
        sized, stages = duties([state.choke_head for state in states], -1)
        last = design[-1].end == study.problem.line.route.end
        yield line_result.Choke(design[-1].end, "outlet" if last else "tank inlet", stages, 0.0, sized)


def _choke_duty(
    study: LineStudy, leg: Evaluation, state: DutyState, head: float, upstream: int
) -> line_result.ChokeDuty:
    """Size a choke that dissipates `head` metres in one duty, at the end of the section with index `upstream`."""
    fluid, velocity, asked = state.duty.fluid, float(state.flow.velocity[upstream]), study.site_checks.orifices
    drop, point = head * fluid.weight, leg.points.last[upstream]
    name = duty_name(study.problem.line, state.duty.name)
    sized = line_result.ChokeDuty(name, head, drop / 1000, head * 2 * GRAVITY / velocity**2)
    if not asked or head < _MIN_PLATE_HEAD:
        return sized
    below = float(state.pressure[point] + leg.line.air_pressure(leg.points.elevation[point])) - drop
    bore = math.sqrt(state.duty.flow / velocity / (math.pi / 4))
    row = orifices.size_plates(fluid, velocity, bore, drop, below, study.stage_pressure, asked.margin)
    kv, choked = orifices.valve_kv(fluid, state.duty.flow, drop, below, asked.valve_recovery)
    plates = tuple(line_result.Plate(1000 * p.bore, p.drop / 1000, p.index, p.least_index, p.cavitates) for p in row)
    return replace(sized, plates=plates, kv_m3_h=kv, cv=orifices.CV_PER_KV * kv, valve_choked=choked)
