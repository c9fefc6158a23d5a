"""The data for the web page's chart of an alternative, and the inputs that the user may vary beside it."""

from dataclasses import dataclass
from typing import Literal

from studies.results.transient_result import TransientEvent

Series = tuple[float | None, ...]


@dataclass(frozen=True)
class Trace:
    """One curve of a chart, as heads and as pressures at the chart's points."""

    name: str
    kind: Literal["duty", "surge", "limit", "peak", "standing", "unprotected"]  # "peak" is what surge may reach
    head_m: Series | None  # None for air
    pressure_kpa: Series


@dataclass(frozen=True)
class Chart:
    """The head and pressure curves along a line, or along a tree's critical path."""

    along_m: tuple[float, ...]  # the distance of each point
    elevation_m: tuple[float, ...] | None
    section: tuple[int, ...]  # the index of the section that runs from each point to the next
    traces: tuple[Trace, ...]
    marks: tuple[tuple[float, str], ...]  # (distance in m, label) of each station, tank and node
    events: tuple[TransientEvent, ...] = ()  # with their histories, if the design was simulated


@dataclass(frozen=True)
class WhatIfInput:
    """An input of the study that the web page offers to vary."""

    key: tuple[str | int, ...]  # the steps of its key in the study file
    label: str
    value: str  # as typed, with its unit
