"""The export of a water line's or a liquid tree's design to EPANET, with aged pipes, in the duty with the highest flow.

All that a pipe loses beyond its plain friction (fittings, a choke, the friction margin) becomes its minor loss.
"""

import math
from dataclasses import replace
from typing import Any

from hydraulics.liquids import Liquid
from hydraulics.pipe import Pipe
from studies.common.study import Study
from studies.results.network_model import ModelNode, ModelPipe, ModelPump, NetworkModel

_SMOOTHEST = 1e-9  # metres; EPANET refuses a roughness of zero
_LEAST_HEAD = 1e-4  # metres; below this, no pump is drawn


class ModelBuilder:
    """Collects the nodes, pipes and pumps of an EPANET model."""

    def __init__(self, hazen_williams: bool) -> None:
        self.hazen_williams = hazen_williams
        self.nodes: list[ModelNode] = []
        self.pipes: list[ModelPipe] = []
        self.pumps: list[ModelPump] = []

    def node(self, node: ModelNode) -> int:
        """Add a node and return its index."""
        self.nodes.append(node)
        return len(self.nodes) - 1

    def feed(self, index: int, level: float, flow: float, lift: float) -> None:
        """Make a node the source: a reservoir, or the outlet of a pump that draws from one."""
        node = self.nodes[index]
        if lift < _LEAST_HEAD:
            self.nodes[index] = replace(node, head=level, note={"elevation": node.elevation})
        else:
            well = self.node(ModelNode(f"{node.name}_well", level, (node.place[0] - 1, node.place[1]), head=level))
            self.pumps.append(ModelPump(well, index, flow, lift))

    def pipe(self, name: str, ends: tuple[int, int], length: float, pipe: Pipe, k: float, note: dict[str, Any]) -> None:
        """Add a pipe between two nodes, with minor loss coefficient `k` and a note of what it is made of."""
        surface = (pipe.hazen_williams_aged or 0.0) if self.hazen_williams else max(pipe.roughness_aged, _SMOOTHEST)
        if pipe.existing:
            note = note | {"existing": True} | ({"rating": pipe.rating} if math.isfinite(pipe.rating) else {})
        else:
            note = note | {"material": pipe.material, "size": pipe.size} | ({"wall": pipe.wall} if pipe.wall else {})
        self.pipes.append(ModelPipe(name, *ends, length, pipe.bore, surface, max(round(k, 9), 0.0), note))

    def model(self, study: Study, design: str, works: bool, duty: str, fluid: Liquid) -> NetworkModel:
        """Return the finished model, with a title that names the study, the design and the duty."""
        label = "Design" if works else "CANNOT WORK"
        title = f"Study: {study.name}", f"{label}: {design}", f"Aged pipes, in duty: {duty}"
        parts = tuple(self.nodes), tuple(self.pipes), tuple(self.pumps)
        return NetworkModel(title, self.hazen_williams, fluid.density / 1000, fluid.kinematic_viscosity, *parts)
