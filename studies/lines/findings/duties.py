"""The duties of an evaluated design, and its chokes, in the units and fields of a result."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hydraulics import orifices
from hydraulics.constants import GRAVITY, Array
from hydraulics.evaluator import DutyState, Evaluation
from hydraulics.fittings import TILT
from hydraulics.line import Limits
from hydraulics.pipe import ADJUSTABLE, Pipe
from hydraulics.slurry import Slurry
from optim.appraisal import Appraisal
from studies.common.findings.naming import duty_name
from studies.lines.checks import pump_checks
from studies.lines.study import LineStudy
from studies.results import line_result, result

_WATER_WEIGHT = 1000 * GRAVITY
_LEAST_BURNT = 0.1  # metres, for which a plate is sized


def duty(
    study: LineStudy, evaluation: Evaluation, state: DutyState, stations: Sequence[line_result.Station]
) -> result.Duty:
    meetings = [one.aged for station in stations for one in station.pumps or () if one.name == state.duty.name]
    flow, line, points, fluid = state.flow, study.problem.line, evaluation.points, state.duty.fluid
    lengths = np.array([section.length for section in evaluation.design])
    straight = flow.gradient * lengths + flow.unit_loss[:, TILT] * points.drag[points.last, TILT]
    described = result.Duty(
        name=state.duty.name,
        flow_m3_h=state.duty.flow * 3600,
        hours_per_year=state.duty.seconds_per_year / 3600,
        pump_head_m=state.pump_head,
        friction_m=float(state.loss.sum()),
        fittings_m=float((state.loss - straight).sum()) if line.route.fittings else 0.0,
        shaft_power_kw=state.shaft_power / 1000,
        choke_head_m=state.choke_head,
        max_pressure_kpa=float(kilopascals(state.pressure).max()),
        min_pressure_kpa=float(kilopascals(state.pressure).min()),
        sections=_section_flows(line.limits, evaluation, state),
        operating_point=min(meetings, key=lambda point: point.flow_m3_h if point else 0, default=None),
    )
    if not isinstance(fluid, Slurry):
        return described
    if line.pump:
        described = replace(
            described,
            pump_pressure_kpa=state.pump_head * fluid.weight / 1000,
            pump_head_m_water=state.pump_head * fluid.weight / _WATER_WEIGHT,
            clear_water_head_m=state.pump_head / state.duty.head_ratio,
            head_ratio=state.duty.head_ratio,
            efficiency_ratio=state.duty.efficiency_ratio,
        )
    if fluid.yield_stress:
        restarts = [_restart(leg, fluid) for leg in evaluation.legs]
        sheared, pumped = (max(pressures) / 1000 for pressures in zip(*restarts, strict=True))
        described = replace(described, restart_pressure_kpa=sheared, restart_pump_pressure_kpa=pumped)
    return described


def stations(study: LineStudy, appraisal: Appraisal) -> Iterator[line_result.Station]:
    offer = study.pumping.offer(appraisal.design[0].pump)
    for leg in (leg for leg in appraisal.evaluation.legs if leg.line.pump):
        pumps = pump_checks.pump_duties(study, leg, offer) if offer else None
        yield line_result.Station(
            at_m=leg.line.route.start,
            level_m=leg.line.route.inlet_level,
            shaft_power_kw=leg.shaft_power / 1000,
            pump_head_m=max(state.pump_head for state in leg.duties),
            cost=study.problem.rules.lines * appraisal.station.capital(leg.shaft_power),
            duties=tuple(line_result.StationDuty(s.duty.name, s.pump_head, s.shaft_power / 1000) for s in leg.duties),
            pumps=pumps,
            suction=pump_checks.suction(study, leg, offer, pumps),
            motor=pump_checks.motor(study, leg, offer, pumps),
        )


def break_tanks(study: LineStudy, evaluation: Evaluation) -> tuple[line_result.BreakTank, ...]:
    cost = study.problem.rules.lines * study.problem.sites.tank_cost
    routes = (leg.line.route for leg in evaluation.legs if leg.design[0].station == "tank")
    return tuple(line_result.BreakTank(route.start, route.inlet_level, cost) for route in routes)


def chokes(study: LineStudy, evaluation: Evaluation) -> tuple[line_result.Choke, ...]:
    """Each station, and the end of each leg if head is left there."""
    return tuple(choke for leg in evaluation.legs for choke in _chokes(study, leg))


def _chokes(study: LineStudy, leg: Evaluation) -> Iterator[line_result.Choke]:
    design, states = leg.design, leg.checked

    def duties(heads: list[float], upstream: int) -> tuple[tuple[line_result.ChokeDuty, ...], int]:
        burnt = tuple(_burnt(study, leg, *pair, upstream) for pair in zip(states, heads, strict=True))
        by_head = math.ceil(max(one.pressure_drop_kpa for one in burnt) * 1000 / study.stage_pressure - 1e-9)
        return burnt, max(by_head, *(len(one.plates or ()) for one in burnt))

    for index, section in enumerate(design):
        if section.choke is not None:
            burnt, stages = duties([round(float(state.station_heads[index]), 9) + 0.0 for state in states], index - 1)
            cost, adjustable = study.problem.chokes.cost * study.problem.rules.lines, section.choke == ADJUSTABLE
            yield line_result.Choke(section.start, "adjustable" if adjustable else "fixed", stages, cost, burnt)
    if any(state.choke_head for state in states):
        burnt, stages = duties([state.choke_head for state in states], -1)
        last = design[-1].end == study.problem.line.route.end
        yield line_result.Choke(design[-1].end, "outlet" if last else "tank inlet", stages, 0.0, burnt)


def _burnt(study: LineStudy, leg: Evaluation, state: DutyState, head: float, upstream: int) -> line_result.ChokeDuty:
    """At the end of the section `upstream`."""
    fluid, velocity, asked = state.duty.fluid, float(state.flow.velocity[upstream]), study.around.orifices
    drop, point = head * fluid.weight, leg.points.last[upstream]
    burnt = line_result.ChokeDuty(
        duty_name(study, state.duty.name), head, drop / 1000, head * 2 * GRAVITY / velocity**2
    )
    if not asked or head < _LEAST_BURNT:
        return burnt
    below = float(state.pressure[point] + leg.line.air_pressure(leg.points.elevation[point])) - drop
    bore = math.sqrt(state.duty.flow / velocity / (math.pi / 4))
    row = orifices.plates(fluid, velocity, bore, drop, below, study.stage_pressure, asked.margin)
    kv, choked = orifices.valve_kv(fluid, state.duty.flow, drop, below, asked.valve_recovery)
    plates = tuple(line_result.Plate(1000 * p.bore, p.drop / 1000, p.index, p.least_index, p.cavitates) for p in row)
    return replace(burnt, plates=plates, kv_m3_h=kv, cv=orifices.CV_PER_KV * kv, valve_choked=choked)


def _restart(leg: Evaluation, fluid: Slurry) -> tuple[float, float]:
    """The pressure that shears the plug along its wall, 4 τy L / D; and what the pump must give, with the lift."""
    line, points = leg.line, leg.points
    per_metre = 4 * fluid.yield_stress / np.array([section.pipe.bore for section in leg.design])
    sheared = np.cumsum(np.diff(points.chainage, prepend=line.route.start) * per_metre[points.span])
    lift = (line.least_head(points, fluid) - line.route.inlet_level) * fluid.weight
    return float(sheared[-1]), max(float((lift + sheared).max()), 0.0)


def kilopascals(pressure: Array) -> Array:
    """To the millipascal, so that a pressure held exactly at zero does not show as -1e-12."""
    return np.round(pressure, 3) / 1000


def _section_flows(limits: Limits, evaluation: Evaluation, state: DutyState) -> tuple[result.SectionFlow, ...]:
    flow, window, points = state.flow, state.window, evaluation.points
    columns = {
        "velocity_m_s": flow.velocity,
        "reynolds": flow.reynolds,
        "friction_factor": flow.friction_factor,
        "friction_m": state.loss,
        "gradient_pa_m": flow.gradient * state.duty.fluid.weight,
    }
    if window:
        as_new = window.velocity[0] / window.velocity
        columns |= {
            "deposition_velocity_m_s": window.deposition[0],
            "transition_velocity_m_s": window.transition[0],
            "deposition_limit_m_s": (window.needed(np.maximum.reduceat(points.rise, points.first)) * as_new).max(
                axis=0
            ),
            "transition_limit_m_s": (window.transition * as_new).max(axis=0),
            "worn_velocity_m_s": window.velocity[1],
        }
    flows = []
    for index, (section, pressure) in enumerate(zip(evaluation.design, evaluation.section_pressure, strict=True)):
        row = {name: float(values[index]) for name, values in columns.items()}
        faster = _wear_headroom(limits, section.pipe, float(pressure)) if state.duty.fluid.payload else None
        flows.append(result.SectionFlow(**row, wear_limit_m_s=None if faster is None else faster * row["velocity_m_s"]))
    return tuple(flows)


def _wear_headroom(limits: Limits, pipe: Pipe, pressure: float) -> float | None:
    """By what factor every duty could speed up before wear used all the liner, or all the wall that is spare."""
    if not (pipe.wear and pipe.wear_exponent and (pipe.liner or pipe.wall)):
        return None
    spare = pipe.liner - pipe.wear
    if not pipe.liner:
        used = (pressure + limits.rating_margin_pressure) / (1 - limits.rating_margin_share) / (pipe.rating or math.inf)
        spare = pipe.wall_left - max(limits.min_remaining_wall, used * pipe.wall_left)
    return math.pow(max(1 + spare / pipe.wear, 0), 1 / pipe.wear_exponent)
