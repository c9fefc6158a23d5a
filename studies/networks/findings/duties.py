"""The description of a tree's duties in a result."""

import numpy as np

from hydraulics.networks.evaluator import TreeEvaluation, TreeState
from studies.common.findings.sections import kilopascals
from studies.networks.findings.layout import node_pressures
from studies.networks.study import TreeStudy
from studies.results import result


def describe_duty(study: TreeStudy, evaluation: TreeEvaluation, state: TreeState) -> result.Duty:
    """Describe one duty: its head and losses along the critical path, its power and pressures, and the flow in each
    section.
    """
    network, layout = evaluation.network, evaluation.layout
    pipe_flow, weight = state.pipe_flow, network.fluid.weight
    path, pressures = evaluation.critical_links(state), node_pressures(evaluation, state)
    on_path = np.isin(layout.link, path) & ~layout.beside
    straight = pipe_flow.gradient * network.tree.length[layout.link] * (layout.end - layout.start)
    columns = pipe_flow.velocity, pipe_flow.reynolds, pipe_flow.friction_factor, state.loss / weight, pipe_flow.gradient
    rows = zip(*(column.tolist() for column in (*columns, 3600 * state.flow, state.loss)), strict=True)
    served = np.delete(pressures, network.tree.root) if network.medium == "liquid" else pressures
    left = state.pressure[state.critical] - state.duty.least[state.critical]
    return result.Duty(
        name=state.duty.name,
        flow_m3_h=3600 * state.duty.flow,
        hours_per_year=state.duty.seconds_per_year / 3600,
        pump_head_m=(state.lift + study.plant.added) / weight,
        friction_m=float(state.link_loss[path].sum()) / weight,
        fittings_m=round(float((state.loss - straight)[on_path].sum()) / weight, 9),
        shaft_power_kw=state.shaft_power / 1000,
        choke_head_m=max(round(float(left) / weight, 6), 0.0),
        max_pressure_kpa=float(pressures.max() if network.medium == "ducts" else kilopascals(state.highest).max()),
        min_pressure_kpa=float(served.min()),
        sections=tuple(result.SectionFlow(v, re, f, h, j, flow_m3_h=q, loss_pa=p) for v, re, f, h, j, q, p in rows),
        critical_node=network.tree.nodes[state.critical],
        pump_pressure_kpa=(state.lift + study.plant.added) / 1000 if network.machine and not network.weight else None,
    )
