"""The division of the air among the hoods of a duct system that has no balancing gates."""

import numpy as np

from hydraulics.constants import Array
from hydraulics.networks.evaluator import TreeEvaluation
from hydraulics.networks.link_flow import PipeArrays, link_flow

_ROUNDS = 30
_MIN_RESISTANCE = 1e-9  # Pa/(m³/s)², for a branch that would regain more than it loses


def ungated_flows(evaluation: TreeEvaluation) -> tuple[Array, Array]:
    """Return the air flow through each node and each link with no gates, in m³/s, with the fan at its design flow.

    Each link loses R Q². Those in series add their R, and branches share in proportion to 1/√R. R depends a little on
    the flow, through the friction factor, so that is repeated until it settles.
    """
    network, tree, layout = evaluation.network, evaluation.network.tree, evaluation.layout
    duty, pipes = network.duties[0], PipeArrays.of(layout.pipes)[layout.pipe]
    flow, through = network.flows[duty].copy(), np.zeros(len(tree.nodes))
    for _ in range(_ROUNDS):
        losses = link_flow(network, layout.link, flow[layout.link], pipes).loss * (layout.end - layout.start)
        resistance = np.bincount(layout.link, losses) / flow**2
        conductance, inlet = np.zeros(len(tree.nodes)), np.maximum(resistance, _MIN_RESISTANCE) ** -0.5
        branch = conductance.copy()
        for node in reversed(tree.outward):
            feeds = tree.feeds[node]
            own = inlet[feeds].sum() ** -2 if feeds[1:] else resistance[feeds[0]]
            branch[node] = max(own + (conductance[node] ** -2 if conductance[node] else 0.0), _MIN_RESISTANCE) ** -0.5
            conductance[tree.parent[node]] += branch[node]
        through[tree.root] = duty.flow
        for node in tree.outward:
            parent, feeds = tree.parent[node], tree.feeds[node]
            through[node] = through[parent] * branch[node] / conductance[parent]
            flow[feeds] = through[node] * inlet[feeds] / inlet[feeds].sum()
    return through, flow
