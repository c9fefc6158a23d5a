"""A design as a network for EPANET, in SI. `note` is what the file's own columns cannot hold, so that it reads back."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class ModelNode:
    name: str
    elevation: float
    place: tuple[float, float]  # on the map
    demand: float = 0.0
    head: float | None = None  # of a reservoir
    note: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class ModelPipe:
    name: str
    start: int
    end: int
    length: float
    bore: float
    roughness: float  # C, or metres
    k: float
    note: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class ModelPump:
    start: int
    end: int
    flow: float
    head: float


@dataclass(frozen=True)
class NetworkModel:
    title: tuple[str, ...]
    hazen_williams: bool
    specific_gravity: float
    viscosity: float  # kinematic
    nodes: tuple[ModelNode, ...]
    pipes: tuple[ModelPipe, ...]
    pumps: tuple[ModelPump, ...]
