"""A design of a liquid tree as an EPANET network."""

from typing import Any

import numpy as np

from hydraulics.fittings import PLAIN_K
from optim.networks.problem import TreeAppraisal
from studies.common.findings.epanet_model import ModelBuilder
from studies.networks.findings.layout import diagram_positions
from studies.networks.study import TreeStudy
from studies.results.network_model import ModelNode, NetworkModel
from studies.schema.fields import pascals


def tree_model(study: TreeStudy, appraisal: TreeAppraisal, name: str, groups: dict[int, str]) -> NetworkModel:
    """Return a liquid tree's design as an EPANET model. A split link gets a junction at each change of pipe."""
    evaluation, network = appraisal.evaluation, appraisal.evaluation.network
    tree, built = network.tree, ModelBuilder(network.headloss == "hazen-williams")
    state = max(evaluation.duties, key=lambda state: state.duty.flow)
    where = diagram_positions(tree) * [1, float(tree.distance.max()) / (2 * sum(not own for own in tree.children))]
    for index, node in enumerate(tree.nodes):
        own = study.nodes[index].min_pressure  # the study's general limit stays the study's
        note = {"min_pressure": pascals(own, network.fluid)} if own else {}
        x, y = where[index].tolist()
        built.node(ModelNode(node, float(tree.elevation[index]), (x, y), float(state.duty.demand[index]), note=note))
    pipe_flow, end = state.pipe_flow, 0
    for index, section in enumerate(evaluation.design):
        link = tree.links[section.link]
        start, share = end if section.start else link.near, section.end / link.length
        end = link.far
        if share < 1:
            x, y = (where[link.near] + share * (where[link.far] - where[link.near])).tolist()
            height = float(np.interp(share, [0, 1], tree.elevation[[link.near, link.far]]))
            end = built.node(ModelNode(f"{link.name}.joint", height, (x, y), note={"joint": True}))
        extra = state.loss[index] - pipe_flow.gradient[index] * section.length / (1 + network.friction_margin)
        dynamic = pipe_flow.dynamic[index]
        k = extra / dynamic if dynamic else link.fittings[PLAIN_K] * section.length / link.length
        said: dict[str, Any] = {"link": link.name} | {"beside": True} if section.beside else {"link": link.name}
        said |= {"parallel": True} if link.parallel else {}
        said |= {"group": groups[section.link]} if section.link in groups else {}
        built.pipe(link.name, (start, end), section.length, section.pipe, float(k), said)
    lift = state.lift / network.weight if network.machine else 0.0
    built.feed(tree.root, network.level / network.weight, state.duty.flow, lift)
    return built.model(study, name, appraisal.feasible, state.duty.name, network.fluid)
