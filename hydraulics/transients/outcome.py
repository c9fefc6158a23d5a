"""What the simulation of a design found, and the limits that it breaks."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hydraulics.constants import Array, BoolArray
from hydraulics.limits import LimitName, Violation
from hydraulics.pipe import Design
from hydraulics.transients.devices import LIQUID_KEPT, Device, OneWayTank, Vessel
from hydraulics.transients.events import EventName
from hydraulics.violations import stretches_above_zero

if TYPE_CHECKING:
    from hydraulics.transients.grid import Grid

TOLERANCE = 1.0  # pascals: a pressure that is exactly on its limit passes, whatever the rounding
ABOVE_VAPOUR = 100.0  # pascals: the least that is allowed, so that a cavity breaks the limit


class History(NamedTuple):
    """One run at every time step: heads in metres at the inlet, at a watched chainage and at the outlet, and gas."""

    time: Array
    inlet: Array
    watched: Array
    outlet: Array
    gas: Array
    at: float


@dataclass(frozen=True, eq=False)
class Envelope:
    """One run of one event in one leg. Pressures are gauge, in pascals, at the samples of the grid."""

    event: EventName
    duty: str
    aged: bool
    steady: Array
    highest: Array
    lowest: Array
    least_volumes: Array  # by device: of gas in a vessel, air in a pocket, or liquid that was given or spilled
    most_volumes: Array  # infinite for a pocket or a tank on a stretch that drains
    cavity: float  # the largest volume of vapour
    time_step: float
    duration: float


@dataclass(frozen=True, eq=False)
class LegTransients:
    """Every event of one leg, in the new line and the aged one."""

    design: Design
    devices: tuple[Device, ...]
    grid: "Grid"
    runs: tuple[Envelope, ...]
    most_allowed: Array  # by sample
    least_allowed: Array
    boiling: Array
    limited: BoolArray  # by sample: whether the study holds its pipe to these

    @cached_property
    def highest(self) -> Array:
        """The highest pressure at each sample in any run."""
        return np.asarray(np.max([run.highest for run in self.runs], axis=0))

    @cached_property
    def lowest(self) -> Array:
        """The lowest pressure at each sample in any run."""
        return np.asarray(np.min([run.lowest for run in self.runs], axis=0))

    @cached_property
    def most_volumes(self) -> list[float]:
        """The most that each device takes in or gives in any run, in m³."""
        return list(np.max([run.most_volumes for run in self.runs], axis=0).tolist())

    @property
    def stores(self) -> list[tuple[Vessel | OneWayTank, float]]:
        """Each vessel and tank, with the most of its volume that is emptied."""
        used = zip(self.devices, self.most_volumes, strict=True)
        return [(device, volume) for device, volume in used if isinstance(device, Vessel | OneWayTank)]

    def margins(self) -> Array:
        """Return the least margin on the highest and on the lowest pressure, and that on each volume."""
        high, low = self.most_allowed - self.highest, self.lowest - self.least_allowed
        pressures = [float(margin[self.limited].min(initial=np.inf)) + TOLERANCE for margin in (high, low)]
        return np.array(
            [*pressures, *((1 - LIQUID_KEPT) * d.volume - min(used, 10 * d.volume) for d, used in self.stores)]
        )

    def violations(self, everywhere: bool = False) -> list[Violation]:
        """Return what breaks the limits. With `everywhere`, pipe that the study does not hold to them counts too."""
        found = self._stretches("transient", 1, everywhere) + self._stretches("min_transient_pressure", -1, everywhere)
        for device, used in self.stores if everywhere or self.limited.any() else ():
            if used > (most := (1 - LIQUID_KEPT) * device.volume):
                figures, drains = (device.volume if used == np.inf else used, most), used == np.inf
                found.append(Violation("protection", device.at, device.at, *figures, device=device.kind, drains=drains))
        return found

    def _stretches(self, limit: LimitName, side: int, everywhere: bool) -> list[Violation]:
        """Return a violation for each stretch where the pressure passes its highest (1) or its lowest (−1) limit."""
        pressure, allowed = (self.highest, self.most_allowed) if side > 0 else (self.lowest, self.least_allowed)
        excess = np.where(self.limited | everywhere, (side * (pressure - allowed)).clip(min=-1e12), -1e12)
        found = []
        for start, end, worst in stretches_above_zero(self.grid.chainage, excess, TOLERANCE):
            run = max(self.runs, key=lambda one: side * (one.highest if side > 0 else one.lowest)[worst])
            figures = float(pressure[worst]), float(allowed[worst])
            pipe = self.design[self.grid.section[worst]].pipe
            boils = side < 0 and figures[0] <= self.boiling[worst] + ABOVE_VAPOUR
            found.append(Violation(limit, start, end, *figures, run.duty, pipe, event=run.event, boils=bool(boils)))
        return found
