"""What a chart of any alternative shows, and what a reader may vary beside it."""

from dataclasses import dataclass
from typing import Literal

Series = tuple[float | None, ...]


@dataclass(frozen=True)
class Trace:
    name: str
    kind: Literal["duty", "surge", "limit", "peak"]  # the last is the limit in a surge
    head_m: Series | None  # None for air
    pressure_kpa: Series


@dataclass(frozen=True)
class Chart:
    """Along a line, or along a tree's critical path."""

    along_m: tuple[float, ...]
    elevation_m: tuple[float, ...] | None
    section: tuple[int, ...]  # at each point, and on to the next
    traces: tuple[Trace, ...]
    marks: tuple[tuple[float, str], ...]  # stations, tanks and nodes


@dataclass(frozen=True)
class WhatIfInput:
    key: tuple[str | int, ...]
    label: str
    value: str  # as it is typed
