"""The result of a tree's study. The parts defined here all describe the first alternative."""

from dataclasses import dataclass
from typing import Literal

from studies.results.air_result import AirPlant, DustSystem
from studies.results.plain import optional_field
from studies.results.result import Result


@dataclass(frozen=True)
class NodeDuty:
    """The demand and the pressure at one node in one duty."""

    demand_m3_h: float
    pressure_kpa: float  # in ducts, the total pressure with every gate set, which is negative
    min_pressure_kpa: float | None  # the minimum that the node requires
    head_m: float | None = optional_field()  # for a liquid only


@dataclass(frozen=True)
class Node:
    """A node of the tree, with its pressure in each duty."""

    name: str
    elevation_m: float
    distance_m: float  # from the source or the fan
    row: int  # its row in the diagram of the tree
    duties: tuple[NodeDuty, ...]


@dataclass(frozen=True)
class Link:
    """The pipe or duct between two nodes."""

    name: str
    from_node: str  # the upstream node
    to_node: str
    length_m: float
    critical: bool  # whether it is on the critical path


@dataclass(frozen=True)
class CriticalPath:
    """The path to the node with the smallest pressure margin, in the direction of flow.

    A split link has a point at each change of pipe.
    """

    duty: str
    nodes: tuple[str | None, ...]  # the node at each point; None at a change of pipe within a link
    distance_m: tuple[float, ...]
    section: tuple[int, ...]  # the index of the section between each point and the next
    pressure_kpa: tuple[float, ...]
    min_pressure_kpa: tuple[float | None, ...]
    elevation_m: tuple[float, ...] | None = optional_field()  # this and the next two are for a liquid only
    head_m: tuple[float, ...] | None = optional_field()
    min_head_m: tuple[float | None, ...] | None = optional_field()


@dataclass(frozen=True, kw_only=True)
class TreeResult(Result):
    """The result of a study of a branched network: of a liquid, of dust ducts or of compressed air."""

    medium: Literal["liquid", "ducts", "compressed air"]
    nodes: tuple[Node, ...]
    links: tuple[Link, ...]
    critical_path: CriticalPath
    dust: DustSystem | None = optional_field()
    compressed_air: AirPlant | None = optional_field()
