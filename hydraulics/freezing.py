"""A pipe in cold air: how fast its water cools, flowing and stopped, and how long it takes to freeze.

The film inside the pipe and the heat of friction are left out, which is cautious. Arrays run over the sections.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from hydraulics.constants import ZERO_CELSIUS, Array
from hydraulics.liquids import Liquid
from hydraulics.slurry import Slurry

WATER_HEAT, SOLIDS_HEAT = 4190.0, 800.0  # J/kg·K; the second is assumed
ICE_DENSITY, LATENT_HEAT = 920.0, 334e3  # as quoted for ISO 12241; unconfirmed
_STILL_AIR, _RADIATION = 5.0, 4.0  # W/m²·K; assumed
_PRANDTL, _GAS_CONSTANT = 0.71, 287.05
MAX_INSULATION = 0.3


@dataclass(frozen=True, eq=False)
class ColdPipe:
    """The thermal model of a line in cold air, in SI units with temperatures in kelvin."""

    bore: Array
    outside: Array  # diameter, under the insulation
    wall_resistance: Array  # K·m/W
    wall_heat: Array  # J/m·K, that cools with the water
    fluid: Liquid
    air: float  # its temperature
    air_pressure: float
    wind: float
    film: float | None  # W/m²·K outside, if it is given
    insulation: float
    conductivity: float  # of the insulation

    def insulated(self, thickness: float) -> "ColdPipe":
        """Return the same line with insulation of this thickness, in metres."""
        return replace(self, insulation=thickness)

    @property
    def outer_film(self) -> Array:
        """The outside film coefficient in W/m²·K: Churchill and Bernstein's, at least still air's, plus radiation."""
        if self.film:
            return np.full(len(self.bore), self.film)
        from fluids.atmosphere import ATMOSPHERE_1976
        from ht.conv_external import Nu_cylinder_Churchill_Bernstein

        across = self.outside + 2 * self.insulation
        reynolds = self.air_pressure / (_GAS_CONSTANT * self.air) * self.wind * across
        reynolds /= ATMOSPHERE_1976.viscosity(self.air)
        forced = Nu_cylinder_Churchill_Bernstein(reynolds, _PRANDTL) * ATMOSPHERE_1976.thermal_conductivity(self.air)
        return np.asarray(np.maximum(forced / across, _STILL_AIR) + _RADIATION)

    @property
    def resistance(self) -> Array:
        """The thermal resistance of one metre of wall, insulation and outside film, in K·m/W."""
        across = self.outside + 2 * self.insulation
        lagging = np.log(across / self.outside) / (2 * math.pi * self.conductivity)
        return np.asarray(self.wall_resistance + lagging + 1 / (math.pi * across * self.outer_film))

    @property
    def water_share(self) -> float:
        """The fraction of the fluid's volume that is water."""
        return 1 - self.fluid.volume_fraction if isinstance(self.fluid, Slurry) else 1.0

    @property
    def volume_heat(self) -> float:
        """The fluid's volumetric heat capacity, in J/m³·K."""
        solids = self.fluid.payload if isinstance(self.fluid, Slurry) else 0.0
        return (self.fluid.density - solids) * WATER_HEAT + solids * SOLIDS_HEAT

    @property
    def heat(self) -> Array:
        """The heat capacity of one metre of full pipe, in J/m·K."""
        return np.asarray(math.pi / 4 * self.bore**2 * self.volume_heat + self.wall_heat)

    def decay(self, flow: float) -> Array:
        """Return the rate, per metre, at which the flowing water's temperature approaches the air's."""
        return 1 / (flow * self.volume_heat * self.resistance)

    def leaving(self, inlet: float, flow: float, lengths: Array) -> Array:
        """Return the temperature at the end of each section, in kelvin, as if water could not freeze."""
        return np.asarray(self.air + (inlet - self.air) * np.exp(-np.cumsum(lengths * self.decay(flow))))

    def cooling_time(self, start: Array) -> Array:
        """Return the seconds that still water takes to cool from `start` to 0 °C. The air must be below 0 °C."""
        ratio = (np.maximum(start, ZERO_CELSIUS) - self.air) / (ZERO_CELSIUS - self.air)
        return np.asarray(self.heat * self.resistance * np.log(ratio))

    def freezing_time(self, share: float) -> Array:
        """Return the seconds from reaching 0 °C until this fraction of the water is ice."""
        latent = share * ICE_DENSITY * math.pi / 4 * self.bore**2 * self.water_share * LATENT_HEAT
        return np.asarray(latent * self.resistance / (ZERO_CELSIUS - self.air))

    def longest_stop(self, inlet: float, flow: float, lengths: Array, share: float) -> float:
        """Return the longest stop, in seconds, before `share` of the water freezes. It is zero if ice forms in flow."""
        leaving = self.leaving(inlet, flow, lengths)
        return float(((self.cooling_time(leaving) + self.freezing_time(share)) * (leaving > ZERO_CELSIUS)).min())

    def least_insulation(self, inlet: float, flow: float, lengths: Array, share: float, outage: float) -> float | None:
        """Return the thinnest insulation, in metres, that allows a stop of `outage` seconds.

        It is found by bisection to the next millimetre, and is None if more than `MAX_INSULATION` is needed.
        """

        def is_enough(millimetres: int) -> bool:
            return self.insulated(millimetres / 1000).longest_stop(inlet, flow, lengths, share) >= outage

        low, high = -1, round(1000 * MAX_INSULATION)
        if not is_enough(high):
            return None
        while high - low > 1:
            middle = (low + high) // 2 if low >= 0 else 0
            low, high = (low, middle) if is_enough(middle) else (middle, high)
        return high / 1000
