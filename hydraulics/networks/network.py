"""The physical description of a tree, apart from its pipes.

A tree hangs from its *root*: the source, or for ducts the fan. Its hydraulics are in one *potential*, in pascals: the
gauge pressure plus ρ g z, or for ducts the suction. It falls away from the root by what each link loses.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from hydraulics.constants import SEA_LEVEL_PRESSURE, Array, IntArray, pressure_altitude, standard_atmosphere
from hydraulics.fittings import LossTerms
from hydraulics.limits import SHUT_OFF_RATIO, Limits
from hydraulics.liquids import Liquid
from hydraulics.pipe import Pipe, Section

Medium = Literal["liquid", "ducts", "compressed air"]
Headloss = Literal["darcy-weisbach", "hazen-williams", "churchill", "empirical"]
TOLERANCE = 0.01  # pascals: a pressure exactly on its limit passes, whatever the rounding


@dataclass(frozen=True)
class Link:
    """A connection between two nodes of a tree, with its length in metres and its fittings."""

    name: str
    near: int  # its node on the side of the root
    far: int
    length: float
    fittings: LossTerms = (0.0, 0.0, 0.0, 0.0, 0.0)
    existing: Pipe | None = None
    parallel: bool = False  # whether a new pipe may be laid beside the existing one


@dataclass(frozen=True)
class LinkSection(Section):
    """A run of one pipe in a link. `start` and `end` are metres from the end at which the flow enters."""

    link: int = 0
    beside: bool = False  # whether it runs beside the link's existing pipe, for the whole length


TreeDesign = tuple[LinkSection, ...]  # link by link


@dataclass(frozen=True, eq=False)
class Tree:
    """The nodes and links of a branched system.

    Each node has one link towards the root, except that a dust collector may have several inlets in parallel.
    """

    nodes: tuple[str, ...]
    elevation: Array
    links: tuple[Link, ...]
    root: int

    @cached_property
    def near(self) -> IntArray:
        """The index of each link's node on the side of the root."""
        return np.array([link.near for link in self.links], dtype=np.intp)

    @cached_property
    def far(self) -> IntArray:
        """The index of each link's node on the side away from the root."""
        return np.array([link.far for link in self.links], dtype=np.intp)

    @cached_property
    def length(self) -> Array:
        """The length of each link, in metres."""
        return np.array([link.length for link in self.links])

    @cached_property
    def terms(self) -> Array:
        """The loss terms of each link's length and fittings together, as [link, loss term]."""
        terms = np.array([link.fittings for link in self.links])
        terms[:, 0] += self.length
        return terms

    @cached_property
    def feeds(self) -> list[list[int]]:
        """The indices of each node's links towards the root."""
        feeds: list[list[int]] = [[] for _ in self.nodes]
        for index, link in enumerate(self.links):
            feeds[link.far].append(index)
        return feeds

    @cached_property
    def parent(self) -> list[int]:
        """The index of each node's neighbour towards the root, or -1 for the root."""
        return [self.links[own[0]].near if own else -1 for own in self.feeds]

    @cached_property
    def children(self) -> list[list[int]]:
        """The indices of each node's neighbours away from the root."""
        children: list[list[int]] = [[] for _ in self.nodes]
        for node in self.far[np.sort(np.unique(self.far, return_index=True)[1])].tolist():
            children[self.parent[node]].append(node)
        return children

    @cached_property
    def outward(self) -> list[int]:
        """Every node except the root, in depth-first order, so that each follows its parent."""
        order, waiting = [], self.children[self.root][::-1]
        while waiting:
            order.append(waiting.pop())
            waiting += self.children[order[-1]][::-1]
        return order

    @cached_property
    def distance(self) -> Array:
        """The distance of each node from the root along the links, in metres."""
        return self.from_root(self.max_by_node(self.length))

    @cached_property
    def longest_path(self) -> Array:
        """The length of the longest path from the root that passes through each link, in metres."""
        return self.most_beyond(self.distance, np.zeros(len(self.nodes)))[self.far]

    def max_by_node(self, by_link: Array) -> Array:
        """Return, for each node, the maximum of a value over its links towards the root. The root gets zero."""
        by_node = np.full(len(self.nodes), -np.inf)
        np.maximum.at(by_node, self.far, by_link)
        by_node[self.root] = 0.0
        return by_node

    def from_root(self, steps: Array) -> Array:
        """Return, for each node, the sum of `steps` over its path from the root."""
        total, parent = steps.tolist(), self.parent
        for node in self.outward:
            total[node] += total[parent[node]]
        return np.array(total)

    def total_beyond(self, values: Array) -> Array:
        """Return, for each node, the sum of `values` over itself and every node beyond it."""
        total, parent = values.tolist(), self.parent
        for node in reversed(self.outward):
            total[parent[node]] += total[node]
        return np.array(total)

    def most_beyond(self, values: Array, steps: Array) -> Array:
        """Return, for each node, the maximum over its subtree of a node's value plus the `steps` on the path to that
        node.
        """
        most, step, parent = values.tolist(), steps.tolist(), self.parent
        for node in reversed(self.outward):
            most[parent[node]] = max(most[parent[node]], most[node] + step[node])
        return np.array(most)

    def path(self, node: int) -> list[int]:
        """Return the nodes on the path from the root to this node."""
        nodes = [node]
        while nodes[-1] != self.root:
            nodes.append(self.parent[nodes[-1]])
        return nodes[::-1]


@dataclass(frozen=True, eq=False)
class TreeDuty:
    """One operating case of a tree: each node's demand in m³/s and its required pressure in pascals."""

    name: str
    seconds_per_year: float
    demand: Array  # by node: what it takes or, for a hood, draws in; of compressed air, as free air
    least: Array  # by node: the gauge pressure that it needs; minus infinity for none

    @cached_property
    def flow(self) -> float:
        """The total flow through the root, in m³/s."""
        return float(self.demand.sum())


@dataclass(frozen=True)
class Machine:
    """The pump, fan or compressor at the root. Its *lift* is the root's potential above the network's level."""

    efficiency: float
    motor_efficiency: float
    max_lift: float = math.inf
    base: float = 0.0  # joules for each cubic metre, with no lift
    slope: float = 1.0  # and for each pascal of lift
    reserve: float = 0.0  # extra lift that it is sized for, but for which no energy is bought
    shut_off_ratio: float = SHUT_OFF_RATIO  # of a pump's highest lift

    def power(self, flow: float, lift: float) -> float:
        """Return the shaft power, in watts, for a flow in m³/s and a lift in pascals."""
        return flow * (self.base + self.slope * lift) / self.efficiency


@dataclass(frozen=True, eq=False)
class Network:
    """A tree to be designed: everything physical about it except its pipes."""

    tree: Tree
    duties: tuple[TreeDuty, ...]
    medium: Medium
    fluid: Liquid  # compressed air is free air here
    level: float  # the potential at the root, with no lift
    machine: Machine | None
    limits: Limits
    life: int
    headloss: Headloss = "darcy-weisbach"
    friction_margin: float = 0.0
    max_gradient: float = math.inf  # Pa/m
    closure_time: float = 0.0
    atmosphere: float = SEA_LEVEL_PRESSURE  # at the root
    temperature: float = 293.15
    balance: float = math.inf  # ducts: the share by which a branch may lose less than the worst, with no gate
    swing: float = 0.0  # compressed air: by how much the pressure rises before the compressor unloads

    @property
    def weight(self) -> float:
        """The specific weight in Pa/m. It is zero for a gas, whose weight is balanced by the air or is negligible."""
        return self.fluid.weight if self.medium == "liquid" else 0.0

    @cached_property
    def height(self) -> Array:
        """The potential of each node at zero gauge pressure, ρ g z, in pascals."""
        return self.weight * self.tree.elevation

    @cached_property
    def flows(self) -> dict[TreeDuty, Array]:
        """The flow in each link in each duty, in m³/s. Parallel inlets share the flow equally."""
        tree = self.tree
        abreast = np.bincount(tree.far)[tree.far]
        return {duty: tree.total_beyond(duty.demand)[tree.far] / abreast for duty in self.duties}

    @cached_property
    def line_pressure(self) -> Array:
        """The lowest absolute pressure of compressed air in each link: the highest that any node beyond it requires."""
        least = np.max([duty.least for duty in self.duties], axis=0)
        needed = self.tree.most_beyond(least, np.zeros(len(least))).clip(min=0)
        return np.asarray(self.atmosphere + needed[self.tree.far])

    def needs(self, duty: TreeDuty) -> Array:
        """Return the minimum potential of each node in a duty, in pascals."""
        return self.height + duty.least

    @cached_property
    def shut_in_level(self) -> float:
        """The potential of the whole tree when there is no flow, in pascals."""
        needed = max(float(self.needs(duty).max()) for duty in self.duties) if self.machine else -math.inf
        return max(self.level, needed) + self.swing

    @cached_property
    def shut_in_pressure(self) -> Array:
        """The static pressure at the lower end of each link, in pascals."""
        return np.asarray(self.shut_in_level - self._lower_end)

    @cached_property
    def _lower_end(self) -> Array:
        """The potential at the lower end of each link at zero gauge pressure, in pascals."""
        return np.asarray(np.minimum(self.height[self.tree.near], self.height[self.tree.far]))

    def shut_off_pressure(self, lift: float) -> Array:
        """Return the pressure at the lower end of each link at the shut-off head of a pump with this highest lift.

        It is minus infinity if there is no pump.
        """
        pump = self.machine if self.medium == "liquid" else None
        return (self.level + pump.shut_off_ratio * lift if pump else -math.inf) - self._lower_end

    def vacuum(self, lift: float) -> Array:
        """Return the vacuum that each link must resist, in pascals: a full one for a liquid, or the fan's suction."""
        tree, fan = self.tree, self.machine if self.medium == "ducts" else None
        if self.medium != "liquid":
            return np.full(len(tree.links), lift + fan.base + fan.reserve if fan else 0.0)
        above_root = np.minimum(tree.elevation[tree.near], tree.elevation[tree.far]) - tree.elevation[tree.root]
        return standard_atmosphere(pressure_altitude(self.atmosphere) + above_root)

    def joules_per_watt(self, duty: TreeDuty) -> float:
        """Return the energy bought in a year for each watt of shaft power in a duty, after motor losses."""
        return duty.seconds_per_year / self.machine.motor_efficiency if self.machine else 0.0
