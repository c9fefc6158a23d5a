"""Everything physical about a tree but its pipes.

A tree hangs from its *root*: the source, or for ducts the fan. Its hydraulics are in one *potential*, in pascals: the
gauge pressure plus ρ g z, or for ducts the suction. It falls away from the root by what each link loses.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from hydraulics.constants import SEA_LEVEL_PRESSURE, Array, IntArray
from hydraulics.fittings import LossTerms
from hydraulics.limits import Limits
from hydraulics.liquids import Liquid
from hydraulics.pipe import Pipe, Section

Medium = Literal["liquid", "ducts", "compressed air"]
Headloss = Literal["darcy-weisbach", "hazen-williams", "churchill", "empirical"]
TOLERANCE = 0.01  # pascals: a pressure exactly on its limit passes, whatever the rounding


@dataclass(frozen=True)
class Link:
    name: str
    near: int  # its node on the side of the root
    far: int
    length: float
    fittings: LossTerms = (0.0, 0.0, 0.0, 0.0, 0.0)
    existing: Pipe | None = None
    parallel: bool = False  # whether a new pipe may be laid beside the existing one


@dataclass(frozen=True)
class LinkSection(Section):
    """`start` and `end` are measured along its link, from the end that the flow enters."""

    link: int = 0
    beside: bool = False  # the link's existing pipe, for its whole length


TreeDesign = tuple[LinkSection, ...]  # link by link


@dataclass(frozen=True, eq=False)
class Tree:
    """Each node but the root has one link towards it. A collector's inlets are several, *abreast*, to the root."""

    nodes: tuple[str, ...]
    elevation: Array
    links: tuple[Link, ...]
    root: int

    @cached_property
    def near(self) -> IntArray:
        return np.array([link.near for link in self.links], dtype=np.intp)

    @cached_property
    def far(self) -> IntArray:
        return np.array([link.far for link in self.links], dtype=np.intp)

    @cached_property
    def length(self) -> Array:
        return np.array([link.length for link in self.links])

    @cached_property
    def terms(self) -> Array:
        """[link, term], of its length and its fittings together."""
        terms = np.array([link.fittings for link in self.links])
        terms[:, 0] += self.length
        return terms

    @cached_property
    def feeds(self) -> list[list[int]]:
        """By node, its links towards the root."""
        feeds: list[list[int]] = [[] for _ in self.nodes]
        for index, link in enumerate(self.links):
            feeds[link.far].append(index)
        return feeds

    @cached_property
    def parent(self) -> list[int]:
        return [self.links[own[0]].near if own else -1 for own in self.feeds]

    @cached_property
    def children(self) -> list[list[int]]:
        children: list[list[int]] = [[] for _ in self.nodes]
        for node in self.far[np.sort(np.unique(self.far, return_index=True)[1])].tolist():
            children[self.parent[node]].append(node)
        return children

    @cached_property
    def outward(self) -> list[int]:
        """Every node but the root, each after its parent and each branch whole."""
        order, waiting = [], self.children[self.root][::-1]
        while waiting:
            order.append(waiting.pop())
            waiting += self.children[order[-1]][::-1]
        return order

    @cached_property
    def distance(self) -> Array:
        """By node, from the root."""
        return self.from_root(self.max_by_node(self.length))

    @cached_property
    def longest_path(self) -> Array:
        """By link, the longest path from the root that passes through it."""
        return self.most_beyond(self.distance, np.zeros(len(self.nodes)))[self.far]

    def max_by_node(self, by_link: Array) -> Array:
        """By node: the most over its links towards the root; zero at the root."""
        by_node = np.full(len(self.nodes), -np.inf)
        np.maximum.at(by_node, self.far, by_link)
        by_node[self.root] = 0.0
        return by_node

    def from_root(self, steps: Array) -> Array:
        """By node: the sum of the steps on its way from the root."""
        total, parent = steps.tolist(), self.parent
        for node in self.outward:
            total[node] += total[parent[node]]
        return np.array(total)

    def total_beyond(self, values: Array) -> Array:
        """By node: its own value and those of all the nodes beyond it."""
        total, parent = values.tolist(), self.parent
        for node in reversed(self.outward):
            total[parent[node]] += total[node]
        return np.array(total)

    def most_beyond(self, values: Array, steps: Array) -> Array:
        """By node: the most, over itself and the nodes beyond it, of the value there and the steps on the way."""
        most, step, parent = values.tolist(), steps.tolist(), self.parent
        for node in reversed(self.outward):
            most[parent[node]] = max(most[parent[node]], most[node] + step[node])
        return np.array(most)

    def path(self, node: int) -> list[int]:
        """Its nodes, from the root."""
        nodes = [node]
        while nodes[-1] != self.root:
            nodes.append(self.parent[nodes[-1]])
        return nodes[::-1]


@dataclass(frozen=True, eq=False)
class TreeDuty:
    name: str
    seconds_per_year: float
    demand: Array  # by node: what it takes or, for a hood, draws in; of compressed air, as free air
    least: Array  # by node: the gauge pressure that it needs; minus infinity for none

    @cached_property
    def flow(self) -> float:
        return float(self.demand.sum())


@dataclass(frozen=True)
class Machine:
    """The pump, fan or compressor at the root. Its *lift* is the root's potential above the network's level."""

    efficiency: float
    motor_efficiency: float
    max_lift: float = math.inf
    base: float = 0.0  # joules for each cubic metre, with no lift
    slope: float = 1.0  # and for each pascal of lift
    reserve: float = 0.0  # of lift, for which it is sized and no energy is bought

    def power(self, flow: float, lift: float) -> float:
        """At the shaft."""
        return flow * (self.base + self.slope * lift) / self.efficiency


@dataclass(frozen=True, eq=False)
class Network:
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
        """Pascals for each metre of height. A gas weighs as the air round it does, or too little to matter."""
        return self.fluid.weight if self.medium == "liquid" else 0.0

    @cached_property
    def height(self) -> Array:
        """By node, the potential at no pressure."""
        return self.weight * self.tree.elevation

    @cached_property
    def flows(self) -> dict[TreeDuty, Array]:
        """By link. Links abreast share alike."""
        tree = self.tree
        abreast = np.bincount(tree.far)[tree.far]
        return {duty: tree.total_beyond(duty.demand)[tree.far] / abreast for duty in self.duties}

    @cached_property
    def line_pressure(self) -> Array:
        """By link, absolute, of compressed air: the most that is needed beyond it. It never has less."""
        least = np.max([duty.least for duty in self.duties], axis=0)
        needed = self.tree.most_beyond(least, np.zeros(len(least))).clip(min=0)
        return np.asarray(self.atmosphere + needed[self.tree.far])

    def needs(self, duty: TreeDuty) -> Array:
        """By node, the least potential."""
        return self.height + duty.least

    @cached_property
    def shut_in_level(self) -> float:
        """The potential that it holds standing still."""
        needed = max(float(self.needs(duty).max()) for duty in self.duties) if self.machine else -math.inf
        return max(self.level, needed) + self.swing

    @cached_property
    def shut_in_pressure(self) -> Array:
        """By link, at its lower end."""
        return np.asarray(self.shut_in_level - np.minimum(self.height[self.tree.near], self.height[self.tree.far]))

    def joules_per_watt(self, duty: TreeDuty) -> float:
        """Bought in a year, for each watt at the shaft."""
        return duty.seconds_per_year / self.machine.motor_efficiency if self.machine else 0.0
