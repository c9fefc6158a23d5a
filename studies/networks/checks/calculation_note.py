"""The calculation note of a tree. Each check is shown where it governs, and its result is the evaluator's own."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from hydraulics.air import FREE_AIR_PRESSURE, HEAT_RATIO, REFERENCE_TEMPERATURE
from hydraulics.constants import ZERO_CELSIUS
from hydraulics.networks.evaluator import TreeEvaluation, TreeState
from hydraulics.networks.network import TOLERANCE
from optim.networks.problem import TreeAppraisal
from studies.common.checks import cost_note
from studies.common.checks.hazard_note import hazard_entries, shut_off_steps
from studies.common.checks.hydraulic_note import newtonian_factor, rating_check, velocity_checks, velocity_step
from studies.common.checks.motor_sizing import motor_check
from studies.common.checks.steps import (
    G,
    Value,
    comparison,
    density,
    length,
    millimetres,
    pressure,
    ratio,
    step,
    velocity_value,
)
from studies.common.naming import in_duty, pipe_name
from studies.language.phrases import joined, say
from studies.networks.study import TreeStudy
from studies.results.air_result import AirPlant, DustSystem
from studies.results.line_result import Check, Step
from studies.results.result import Alternative

_EMPIRICAL = "450 × {q}^1.85 × {l} / ({d}^5 × {p})"


def calculation_note(
    study: TreeStudy, appraisal: TreeAppraisal, described: Alternative, dust: DustSystem | None, plant: AirPlant | None
) -> tuple[Check, ...]:
    """Return the worked checks of a tree's design, in the order in which an engineer would make them."""
    evaluation = appraisal.evaluation
    return (
        *_velocities(evaluation),
        _friction(evaluation),
        _path(study, evaluation),
        *motor_check(described.stations, say("At the machine")),
        *_ratings(evaluation),
        *hazard_entries(study, appraisal, lambda n, _: _where(evaluation, n, None), partial(_shut_off, evaluation)),
        *_collector(study, dust),
        *_vessels(study, plant),
        cost_note.life_cycle_cost(study, appraisal, described),
    )


def _where(evaluation: TreeEvaluation, index: int, state: TreeState | None) -> str:
    """Return where a check applies, in words: the section's pipe, its link and any duty."""
    section = evaluation.design[index]
    link = say('in link "{link}"', link=evaluation.network.tree.links[section.link].name)
    return joined((pipe_name(section.pipe), link, in_duty(state.duty.name) if state else ""), ", ")


def _velocity(evaluation: TreeEvaluation, state: TreeState, index: int) -> Step:
    """Return the continuity step for one section, from the actual flow at the pressure in the pipe."""
    bore = evaluation.design[index].pipe.bore
    return velocity_step(float(state.pipe_flow.velocity[index]) * math.pi / 4 * bore**2, bore)


def _velocities(evaluation: TreeEvaluation) -> Iterator[Check]:
    """Yield the checks of the highest and the lowest velocity against the study's limits."""

    def located(duty: int, index: int) -> tuple[str, Step]:
        return _where(evaluation, index, evaluation.duties[duty]), _velocity(evaluation, evaluation.duties[duty], index)

    velocities = np.array([state.pipe_flow.velocity for state in evaluation.duties])
    return velocity_checks(evaluation.network.limits, velocities, located)


def _friction(evaluation: TreeEvaluation) -> Check:
    """Return the worked friction calculation for the section of the critical path with the highest loss."""
    network, state = evaluation.network, evaluation.governing
    on_path = np.isin(evaluation.layout.link, evaluation.critical_links(state)) & (state.flow > 0)
    index = int(np.where(on_path, state.loss, -np.inf).argmax())
    index = index if state.flow[index] else int(state.loss.argmax())
    section, pipe_flow, margin = evaluation.design[index], state.pipe_flow, network.friction_margin
    velocity, straight = float(pipe_flow.velocity[index]), float(pipe_flow.gradient[index]) * section.length
    values: dict[str, Value] = {
        "ρ": density(2 * float(pipe_flow.dynamic[index]) / velocity**2),
        "μ": (network.fluid.viscosity * 1000, "5g mPa·s"),
        "V": velocity_value(velocity),
        "D": millimetres(section.pipe.bore),
        "ε": millimetres(section.pipe.roughness_aged),
        "L": length(section.length),
        "Re": (float(pipe_flow.reynolds[index]), "whole"),
        "f": (float(pipe_flow.friction_factor[index]), "4"),
        "m": ratio(margin),
    }
    steps, what = [_velocity(evaluation, state, index)], say("Loss in straight pipe")
    if network.headloss == "empirical":
        bare = {"q": 1000 * state.flow[index], "l": section.length, "d": 1000 * section.pipe.bore, "m": margin}
        bare["p"] = network.line_pressure[section.link] / 1e5
        expression = "100000 × " + ("(1 + {m}) × " if margin else "") + _EMPIRICAL
        steps.append(step(what, "Δp", expression, pressure(straight), {name: ratio(v) for name, v in bare.items()}))
        source = say(
            "An empirical rule from a secondary source: Pa, with q in L/s of free air, l in m, d in mm and p in bar "
            "absolute."
        )
    else:
        factor, source = step(say("Friction factor"), "f", "", values["f"]), say("f is from Churchill (1977).")
        if network.headloss != "churchill":
            by_coefficient = network.headloss == "hazen-williams"
            factor, source = newtonian_factor(by_coefficient, float(state.flow[index]), section.pipe, values)
        darcy = ("(1 + {m}) × " if margin else "") + "{f} × {L} × {ρ} × {V}² / (2 × {D})"
        steps += [step(say("Reynolds number"), "Re", "{ρ} × {V} × {D} / {μ}", values["Re"], values), factor]
        steps.append(step(what, "Δp", darcy, pressure(straight), values))
        source = joined(("Darcy–Weisbach.", source))
    if abs(state.loss[index] - straight) > 1e-3:
        steps.append(step(say("With its fittings"), "Δp′", "", pressure(float(state.loss[index]))))
    return Check(say("Friction, aged"), _where(evaluation, index, state), tuple(steps), None, None, source)


def _path(study: TreeStudy, evaluation: TreeEvaluation) -> Check:
    """Return the worked calculation along the critical path: the pressure at its end, or the machine's pressure and
    power.
    """
    network, state = evaluation.network, evaluation.governing
    tree, machine = network.tree, network.machine
    node, lost = state.critical, float(state.link_loss[evaluation.critical_links(state)].sum())
    has, needs = float(state.pressure[node]), float(state.duty.least[node])
    values: dict[str, Value] = {
        "ΣΔp": pressure(lost),
        "ρ": density(network.fluid.density),
        "g": G,
        "z": length(float(tree.elevation[node])),
        "z₀": length(network.level / (network.weight or 1)),
        "pn": pressure(needs),
        "p₀": pressure(float(state.pressure[tree.root])),
        "pc": pressure(study.plant.added),
        "P": (state.shaft_power / 1000, "4 kW"),
        "Q": (3600 * state.duty.flow, "5g m³/h"),
        "η": ratio(machine.efficiency if machine else 1),
        "Δp": pressure(state.lift + (study.plant.added if network.medium == "ducts" else 0.0)),
    }
    steps, verdict, holds = [step(say("Loss on the critical path"), "ΣΔp", "", values["ΣΔp"])], None, None
    source = say("The critical path leads to the node with the smallest pressure margin.")
    if not machine:
        start = "{ρ} × {g} × ({z₀} − {z})" if network.weight else "{p₀}"
        numbers = values if abs(has) > 1e-2 * lost else None
        steps.append(step(say("Pressure at the node"), "p", f"{start} − {{ΣΔp}}", pressure(has), numbers))
        holds = has >= needs - TOLERANCE
        verdict = comparison(pressure(has), pressure(needs), holds, most=False)
    elif network.medium == "compressed air":
        values["w"] = pressure(machine.base + machine.slope * state.lift)
        steps.append(step(say("Work per volume of free air"), "w", "", values["w"]))
        steps.append(step(say("Shaft power"), "P", "{Q} × {w} / {η}", values["P"], values))
        facts = {"k": HEAT_RATIO, "free": FREE_AIR_PRESSURE / 1000, "warm": REFERENCE_TEMPERATURE - ZERO_CELSIUS}
        source += say(
            " w is isentropic, in one stage, with k = {k:g}. Free air is at {free:g kPa} and {warm:g °C}.", **facts
        )
    elif state.shaft_power:
        lift = "{ΣΔp} + {pn} + {ρ} × {g} × ({z} − {z₀})" if network.weight else "{ΣΔp} + {pc}"
        steps.append(step(say("Required pressure rise"), "Δp", lift, values["Δp"], values))
        steps.append(step(say("Shaft power"), "P", "{Q} × {Δp} / {η}", values["P"], values))
    where = joined((say('node "{node}"', node=tree.nodes[node]), in_duty(state.duty.name)), ", ")
    return Check(say("Critical path"), where, tuple(steps), verdict, holds, source)


def _ratings(evaluation: TreeEvaluation) -> Iterator[Check]:
    """Yield the rating check of each material, in the section that uses the largest share of its allowed pressure."""
    limits, pipes = evaluation.network.limits, evaluation.layout.pipes
    allowed = evaluation.by_pipe([limits.allowed_pressure(pipe) for pipe in pipes])
    used = evaluation.highest / np.maximum(allowed, 1e-9)
    for material in dict.fromkeys(pipe.material for pipe in pipes if math.isfinite(pipe.rating)):
        own = evaluation.by_pipe([pipe.material == material and math.isfinite(pipe.rating) for pipe in pipes])
        index = int(np.where(own, used, -np.inf).argmax())
        pipe, highest = evaluation.design[index].pipe, float(evaluation.highest[index])
        acting = step(say("Highest pressure"), "p", "", pressure(highest))
        yield rating_check(limits, pipe, highest, TOLERANCE, _where(evaluation, index, None), acting)


def _shut_off(evaluation: TreeEvaluation, index: int, _: float) -> list[Step]:
    """Return the steps to the pressure at the lower end of a section's link, at the pump's shut-off head."""
    network = evaluation.network
    assert network.machine
    share, weight = network.machine.shut_off_ratio, network.fluid.weight
    lowest = network.level + share * evaluation.lift - float(evaluation.shut_off_pressure[index])
    heads = network.level / weight, evaluation.lift / weight
    return shut_off_steps(*heads, share, lowest / weight, network.fluid.density)


def _collector(study: TreeStudy, dust: DustSystem | None) -> Iterator[Check]:
    """Yield the worked air-to-cloth ratio and cloth area of the dust collector, if it is sized."""
    cloth = study.plant.cloth
    if dust and dust.collector and cloth:
        values: dict[str, Value] = {
            "Q": (dust.fan.flow_m3_h, "5g m³/h of air"),
            "vf": (dust.collector.air_to_cloth_m_min, "4 m/min"),
        }
        rule = "2.878 A B T^−0.2335 L^−0.06021 (0.7471 + 0.0853 ln D)" if cloth.factors else ""
        steps = (
            step(say("Air-to-cloth ratio"), "vf", rule, values["vf"]),
            step(say("Cloth area"), "AF", "{Q} / {vf}", (dust.collector.cloth_m2, "4 m²"), values),
        )
        source = say(
            "A rule for pulse-jet filters, from a secondary source: feet per minute, with T in °F, L in grains per "
            "cubic foot and D in µm."
        )
        source = source if cloth.factors else say("The ratio is given in the study.")
        yield Check(say("Collector"), "", steps, None, None, source)


def _vessels(study: TreeStudy, plant: AirPlant | None) -> Iterator[Check]:
    """Yield the worked volume and shell thickness of the air receiver, if there is one."""
    vessel, built = study.plant.receiver, plant.receiver if plant else None
    if not (vessel and built):
        return
    values: dict[str, Value] = {
        "q": (built.flow_m3_h, "5g m³/h of air"),
        "p": pressure(vessel.flow_pressure),
        "kT": ratio(vessel.warming),
        "tc": (vessel.cycle, "5g s"),
        "Δp": pressure(vessel.swing),
        "P": pressure(1000 * built.design_pressure_kpa),
        "R": millimetres(built.diameter_mm / 2000),
        "S": ((vessel.allowable_stress or 0) / 1e6, "5g MPa"),
        "c": millimetres(vessel.corrosion),
    }
    volume = built.volume_m3, "4 m³ of air"
    steps = [step(say("Volume"), "V", "0.25 × {q} × {p} × {kT} × {tc} / {Δp}", volume, values)]
    if built.shell_mm:
        steps.append(step(say("Shell"), "t", "{P} × {R} / ({S} − 0.6 × {P}) + {c}", (built.shell_mm, "4 mm"), values))
    source = say("The compressor loads at most once in tc, over the swing Δp. The shell is by the rule of ASME VIII-1.")
    yield Check(say("Receiver"), "", tuple(steps), None, None, source)
