"""Warnings on a tree's design: where it has no margin, and where a method is outside its range."""

from collections.abc import Iterator, Sequence

import numpy as np

from hydraulics.networks.evaluator import TreeEvaluation
from studies.common.checks.motor_sizing import large_motor_warnings
from studies.common.checks.pipe_warnings import (
    MIN_HEAD_MARGIN,
    friction_range_warnings,
    thin_wall_warnings,
)
from studies.common.naming import pressure_in_words
from studies.language.phrases import counted, in_quotes, say
from studies.networks.checks.air_plant import hoods_and_ducts
from studies.networks.study import TreeStudy
from studies.results.air_result import AirPlant, Gate
from studies.results.line_result import Station

_MAX_INCOMPRESSIBLE_SUCTION = 0.1  # of the absolute pressure; up to this, air is treated as incompressible; assumed


def hazard_warnings(
    study: TreeStudy,
    evaluation: TreeEvaluation,
    stations: Sequence[Station],
    gates: Sequence[Gate],
) -> Iterator[str]:
    """Yield every warning on a feasible tree's hydraulics and pipes, apart from those of its design checks."""
    network, pipes = evaluation.network, evaluation.layout.pipes
    yield from _imbalance(study, evaluation, gates)
    if network.medium == "liquid":
        yield from _low_nodes(evaluation)
    else:
        yield from _air_warnings(study, evaluation)
    yield from large_motor_warnings(stations)
    yield from thin_wall_warnings(network.limits, pipes)
    if network.headloss != "empirical":
        reynolds = np.concatenate([state.pipe_flow.reynolds for state in evaluation.duties])
        by_coefficient = network.headloss == "hazen-williams"
        fluid = network.fluid, study.temperature
        yield from friction_range_warnings(by_coefficient, *fluid, reynolds[reynolds > 0], pipes, "network.headloss")


def air_plant_warnings(study: TreeStudy, plant: AirPlant) -> Iterator[str]:
    """Yield warnings about an undersized dryer or receiver, and about the receiver's shell being only an estimate."""
    vessel, highest = plant.receiver, plant.discharge_kpa or plant.supply_kpa
    if plant.dryer_m3_h and plant.dryer_m3_h < 3600 * max(duty.flow for duty in study.problem.network.duties) * 0.999:
        yield say(
            "The dryer is smaller than the flow. dryer.factors multiply the flow: if the maker's factors derate the "
            "dryer's capacity, give their reciprocals."
        )
    if vessel and vessel.design_pressure_kpa < highest:
        yield say(
            "The receiver is designed for {design:whole kPa}, and its pressure will reach {highest:whole kPa}. Raise "
            "receiver.design_pressure.",
            design=vessel.design_pressure_kpa,
            highest=highest,
        )
    if vessel and vessel.shell_mm:
        yield say(
            "The receiver's shell is only an estimate. A pressure vessel must be designed and certified to a code."
        )


def _imbalance(study: TreeStudy, evaluation: TreeEvaluation, gates: Sequence[Gate]) -> Iterator[str]:
    """Yield a warning if ducts need gates, naming the worst junction and the hood that would be
    starved without them.
    """
    if not gates:
        return
    worst, (hoods, ducts) = max(gates, key=lambda gate: gate.loss_pa), hoods_and_ducts(study, evaluation)
    starved, slowest = min(hoods, key=lambda hood: hood.ungated_share), min(ducts, key=lambda d: d.ungated_velocity_m_s)
    silts = say(
        ' Duct "{link}" would run at {velocity:m/s}, below limits.min_velocity.',
        link=slowest.link,
        velocity=slowest.ungated_velocity_m_s,
    )
    yield say(
        'The ducts are out of balance, and need {gates}. At node "{node}", "{link}" needs {branch:whole Pa of air} '
        'and the worst branch {junction:whole Pa of air}. With no gates, hood "{hood}" would draw only {share:%} of '
        "its flow.",
        gates=counted(len(gates), "gate"),
        node=worst.node,
        link=worst.link,
        branch=worst.branch_pa,
        junction=worst.junction_pa,
        hood=starved.name,
        share=starved.ungated_share,
    ) + (silts if slowest.ungated_velocity_m_s < evaluation.network.limits.min_velocity else "")


def _low_nodes(evaluation: TreeEvaluation) -> Iterator[str]:
    """Yield warnings about junctions with almost no pressure, and about any node where the liquid would boil."""
    network, tree = evaluation.network, evaluation.network.tree
    lowest = np.min([state.pressure for state in evaluation.duties], axis=0)
    lowest[tree.root] = np.inf
    has_children = np.array([bool(children) for children in tree.children])
    if len(bare := np.flatnonzero(has_children & (lowest < MIN_HEAD_MARGIN * network.weight * (1 - 1e-6)))):
        yield say(
            "There is no pressure margin at {nodes:list}: it falls to {lowest}, so air can collect and the flow can go "
            'slack. Set limits.min_pressure, for example to "2 m".',
            nodes=[in_quotes(tree.nodes[node]) for node in bare[np.argsort(lowest[bare])]],
            lowest=pressure_in_words(lowest[bare].min()),
        )
    if lowest.min() + network.atmosphere < (network.fluid.vapour_pressure or 0):
        node = tree.nodes[int(lowest.argmin())]
        yield say('At node "{node}" the liquid would boil. Raise its min_pressure.', node=node)


def _air_warnings(study: TreeStudy, evaluation: TreeEvaluation) -> Iterator[str]:
    """Yield warnings if a fan's suction is too high to treat air as incompressible, or if PVC would carry compressed
    air.
    """
    network, suction = evaluation.network, evaluation.duties[0].lift + study.plant.added
    if network.medium == "ducts" and suction > _MAX_INCOMPRESSIBLE_SUCTION * network.atmosphere:
        yield say(
            "The fan's suction is over a tenth of atmospheric pressure. The air then expands, which is not modelled."
        )
    grades = {study.provenance[pipe].grade or pipe.material for pipe in evaluation.layout.pipes}
    if network.medium == "compressed air" and any("PVC" in grade.upper() for grade in grades):
        yield say("PVC shatters under compressed air, and must not be used for it. Remove it from materials.")
