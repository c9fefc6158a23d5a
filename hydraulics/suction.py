"""The suction side of a pump, and the net positive suction head (NPSH) that it makes available."""

import math
from dataclasses import dataclass

import numpy as np

from hydraulics.constants import GRAVITY
from hydraulics.friction import darcy_factor
from hydraulics.liquids import Liquid


@dataclass(frozen=True)
class Suction:
    """The suction side of each pump that draws from a tank, in SI units."""

    level: float | None  # of the liquid, above the pump; None for that above the start of each leg
    loss: float  # at `rated_flow`, beyond that of the pipe below
    rated_flow: float  # the highest flow of one pump in any duty
    bore: float | None
    length: float
    k: float
    roughness: float
    npsh_required: float | None  # if the curve does not give it
    ratio: float  # the least NPSH available over NPSH required

    def head_loss(self, fluid: Liquid, flow: float) -> float:
        """Return the head lost on the way to one pump at this flow in m³/s, in metres."""
        loss = self.loss * (flow / self.rated_flow) ** 2
        if not self.bore:
            return loss
        velocity = flow / (math.pi / 4 * self.bore**2)
        reynolds = np.array(velocity * self.bore / fluid.kinematic_viscosity)
        friction = float(darcy_factor(reynolds, np.array(self.roughness / self.bore)))
        return loss + (friction * self.length / self.bore + self.k) * velocity**2 / (2 * GRAVITY)

    def available(self, fluid: Liquid, flow: float, air_pressure: float, depth: float) -> float:
        """Return the NPSH available to one pump, in metres. `depth` is the liquid's above the start of the leg."""
        level = depth if self.level is None else self.level
        return (air_pressure - (fluid.vapour_pressure or 0)) / fluid.weight + level - self.head_loss(fluid, flow)
