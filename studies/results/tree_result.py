"""What a run of a tree gives back, beyond what a line's does. All of it is of the first alternative."""

from dataclasses import dataclass
from typing import Literal

from studies.results.air_result import AirPlant, DustSystem
from studies.results.plain import optional_field
from studies.results.result import Result


@dataclass(frozen=True)
class NodeDuty:
    demand_m3_h: float
    pressure_kpa: float  # in ducts, the total pressure with every gate set, which is below zero
    min_pressure_kpa: float | None
    head_m: float | None = optional_field()  # of a liquid


@dataclass(frozen=True)
class Node:
    name: str
    elevation_m: float
    distance_m: float  # from the source or the fan
    row: int  # in the diagram
    duties: tuple[NodeDuty, ...]


@dataclass(frozen=True)
class Link:
    name: str
    from_node: str  # with the flow
    to_node: str
    length_m: float
    critical: bool


@dataclass(frozen=True)
class CriticalPath:
    """To the node with least in hand, with the flow. A split link has a point at each change of pipe."""

    duty: str
    nodes: tuple[str | None, ...]
    distance_m: tuple[float, ...]
    section: tuple[int, ...]  # between each point and the next; an index into the sections
    pressure_kpa: tuple[float, ...]
    min_pressure_kpa: tuple[float | None, ...]
    elevation_m: tuple[float, ...] | None = optional_field()  # these three are of a liquid
    head_m: tuple[float, ...] | None = optional_field()
    min_head_m: tuple[float | None, ...] | None = optional_field()


@dataclass(frozen=True, kw_only=True)
class TreeResult(Result):
    medium: Literal["liquid", "ducts", "compressed air"]
    nodes: tuple[Node, ...]
    links: tuple[Link, ...]
    critical_path: CriticalPath
    dust: DustSystem | None = optional_field()
    compressed_air: AirPlant | None = optional_field()
