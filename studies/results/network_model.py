"""A design as a network for export to EPANET, in SI.

Each `note` is data that EPANET's columns have no place for. It is written as a comment, so that the file can be read
back.
"""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class ModelNode:
    """A junction, or a reservoir if it has a head. Levels are in m and the demand in m³/s."""

    name: str
    elevation: float
    place: tuple[float, float]  # coordinates on EPANET's map
    demand: float = 0.0
    head: float | None = None  # the level of a reservoir; None for a junction
    note: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class ModelPipe:
    """A pipe between two nodes, which `start` and `end` give by index. Lengths are in m."""

    name: str
    start: int
    end: int
    length: float
    bore: float
    roughness: float  # Hazen-Williams C, or roughness in m
    k: float  # minor loss coefficient
    note: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class ModelPump:
    """A pump between two nodes, given by index, with its duty point: flow in m³/s and head in m."""

    start: int
    end: int
    flow: float
    head: float


@dataclass(frozen=True)
class NetworkModel:
    """The whole network, with the fluid and the choice of friction formula."""

    title: tuple[str, ...]
    hazen_williams: bool
    specific_gravity: float
    viscosity: float  # kinematic, in m²/s
    nodes: tuple[ModelNode, ...]
    pipes: tuple[ModelPipe, ...]
    pumps: tuple[ModelPump, ...]
