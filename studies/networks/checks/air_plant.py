"""The sizing of a tree's plant: its machine, the hoods, gates and collector of ducts, and the dryer and receiver of
compressed air.
"""

import math
from collections.abc import Iterator

import numpy as np

from hydraulics import air, dust
from hydraulics.constants import GRAVITY
from hydraulics.networks.duct_flow_split import ungated_flows
from hydraulics.networks.evaluator import TreeEvaluation
from optim.networks.problem import TreeAppraisal
from studies.common.checks.motor_sizing import size_motor
from studies.networks.inputs.duties import hood_rule
from studies.networks.inputs.plant import ReceiverInputs
from studies.networks.study import TreeStudy
from studies.results import air_result, line_result


def describe_gates(evaluation: TreeEvaluation) -> tuple[air_result.Gate, ...]:
    """Return each balancing gate of a duct system, with the pressure loss and loss coefficient that it must give."""
    tree, dynamic = evaluation.network.tree, evaluation.duties[0].pipe_flow.dynamic
    return tuple(
        air_result.Gate(
            *(tree.nodes[gate.node], tree.links[gate.link].name, gate.draws, gate.suction, gate.suction - gate.draws),
            k=(gate.suction - gate.draws) / float(dynamic[np.searchsorted(evaluation.layout.link, gate.link)]),
        )
        for gate in evaluation.gates
    )


def hoods_and_ducts(
    study: TreeStudy, evaluation: TreeEvaluation
) -> tuple[list[air_result.Hood], list[air_result.Duct]]:
    """Return each hood's design flow and its flow with no gates, and each duct's ungated velocity and weight with
    settled dust.
    """
    network, (by_node, by_link) = evaluation.network, ungated_flows(evaluation)
    standard, own = network.fluid.density / air.STANDARD_DENSITY, study.plant.dust
    hoods = [
        air_result.Hood(node.name, hood_rule(node.hood), 3600 * flow, 3600 * flow * standard, 3600 * real, real / flow)
        for node, flow, real in zip(study.nodes, network.duties[0].demand.tolist(), by_node.tolist(), strict=True)
        if node.hood
    ]
    ducts = []
    for section in evaluation.design:
        area, mass = math.pi / 4 * section.pipe.bore**2, study.provenance[section.pipe].mass_per_metre
        settled = area * (own.settled or 0) * own.bulk_density if own and own.bulk_density else None
        load = None if mass is None or settled is None else GRAVITY * (mass + settled)
        name, velocity = network.tree.links[section.link].name, float(by_link[section.link]) / area
        ducts.append(air_result.Duct(name, velocity, mass, settled, load))
    return hoods, ducts


def dust_system(study: TreeStudy, evaluation: TreeEvaluation) -> air_result.DustSystem:
    """Return a dust system's hoods, ducts, fan rating, collector size and dust settling velocity."""
    network, plant, state = evaluation.network, study.plant, evaluation.duties[0]
    assert network.machine
    flow, standard, own = state.duty.flow, network.fluid.density / air.STANDARD_DENSITY, plant.dust
    parts = state.lift, plant.added, network.machine.reserve
    collector, (hoods, ducts) = None, hoods_and_ducts(study, evaluation)
    if plant.cloth and plant.cloth.air_to_cloth:
        area, each = flow / plant.cloth.air_to_cloth, plant.cloth.cartridge_area
        cartridges = math.ceil(round(area / each, 6)) if each else None
        collector = air_result.Collector(60 * plant.cloth.air_to_cloth, area, cartridges)
    flows, totals = (3600 * flow, 3600 * flow * standard), (sum(parts), sum(parts) / standard)
    particle = (own.size, own.density) if own and own.size and own.density else None
    return air_result.DustSystem(
        air_pressure_kpa=network.atmosphere / 1000,
        air_density_kg_m3=network.fluid.density,
        standard_density_kg_m3=air.STANDARD_DENSITY,
        hoods=tuple(hoods),
        ducts=tuple(ducts),
        fan=air_result.Fan(*flows, *parts, *totals, evaluation.shaft_power / 1000),
        collector=collector,
        settling_velocity_m_s=dust.settling_velocity(*particle, network.fluid) if particle else None,
    )


def air_plant(study: TreeStudy, appraisal: TreeAppraisal) -> air_result.AirPlant:
    """Return a compressed-air main's pressures, the energy cost of its pressure drop, and the sizes of its dryer and
    receiver.
    """
    evaluation, network, plant = appraisal.evaluation, appraisal.evaluation.network, study.plant
    root, machine = network.tree.root, network.machine
    state, flow = max(evaluation.duties, key=lambda state: state.need[root]), max(duty.flow for duty in network.duties)
    supply = float(state.pressure[root])
    discharge = plant.added + state.lift + network.swing if machine else None
    idle = sum(machine.power(duty.flow, 0.0) * network.joules_per_watt(duty) for duty in network.duties if machine)
    return air_result.AirPlant(
        air_pressure_kpa=network.atmosphere / 1000,
        supply_kpa=supply / 1000,
        drop_kpa=(supply - float(state.pressure[state.critical])) / 1000,
        discharge_kpa=discharge and discharge / 1000,
        drop_energy_npv=float((evaluation.yearly_energy - idle) @ study.problem.energy_values) if machine else None,
        dryer_m3_h=3600 * (plant.dryer.flow or flow) * math.prod(plant.dryer.factors) if plant.dryer else None,
        receiver=next(_receiver(plant.receiver, flow, discharge or supply), None),
    )


def _receiver(vessel: ReceiverInputs | None, flow: float, highest: float) -> Iterator[air_result.Receiver]:
    """Yield the sized air receiver, if the study has one.

    `flow` and `highest` are the defaults for its flow and design pressure.
    """
    if vessel:
        flow, gauge = vessel.flow or flow, vessel.design_pressure or highest
        volume = air.receiver_volume(flow, vessel.flow_pressure, vessel.warming, vessel.cycle, vessel.swing)
        built = volume * (1 + vessel.spare)
        diameter, stress = vessel.diameter or air.receiver_diameter(built, vessel.slenderness), vessel.allowable_stress
        thin = stress is not None and gauge <= 0.385 * stress  # the limit of ASME's rule for thin shells
        wall = air.shell_thickness(gauge, diameter / 2, stress) if stress and thin else None
        shell = None if wall is None else 1000 * (wall + vessel.corrosion)
        height = built / (math.pi / 4 * diameter**2)
        yield air_result.Receiver(3600 * flow, volume, built, 1000 * diameter, 1000 * height, gauge / 1000, shell)


def describe_machine(study: TreeStudy, appraisal: TreeAppraisal) -> Iterator[line_result.Station]:
    """Yield the tree's pump, fan or compressor as a station of the result, if it has one."""
    evaluation, network = appraisal.evaluation, study.problem.network
    if network.machine:
        heads = [(state.lift + study.plant.added) / network.fluid.weight for state in evaluation.duties]
        pairs = zip(evaluation.duties, heads, strict=True)
        duties = (line_result.StationDuty(state.duty.name, head, state.shaft_power / 1000) for state, head in pairs)
        yield line_result.Station(
            at_m=0.0,
            level_m=network.level / network.weight if network.weight else study.altitude,
            shaft_power_kw=evaluation.shaft_power / 1000,
            pump_head_m=max(heads),
            cost=appraisal.station.capital(evaluation.shaft_power),
            duties=tuple(duties),
            motor=size_motor(study.pumping, evaluation.shaft_power, study.altitude, 1),
        )
