"""Rules for dust collection, as given by F. Sarmiento Bolaños (Universidad Católica de Santa María, 2020)."""

import math

from hydraulics.constants import ZERO_CELSIUS
from hydraulics.liquids import Liquid

_FOOT, _SHORT_TON, _GRAIN = 0.3048, 907.18474, 6.479891e-5
BELT_AIR_FLOW = 0.77  # m³/s for each metre of width
HOOD_K = 0.22  # the highest of the published 0.16 to 0.22
# Loss coefficients on the duct's own velocity pressure. An expansion regains pressure, by the lowest of the published
# 0.42 to 0.52.
DUCT_FITTINGS = {
    "elbow-90": 0.22,
    "elbow-45": 0.22 / 2,
    "elbow-30": 0.22 / 3,
    "entry": 0.18,
    "expansion": -0.42,
    "reduction": 0.52,
}
# The stated ranges of the rule for the air-to-cloth ratio, from memory of the US EPA's cost manual.
CLOTH_TEMPERATURES = (ZERO_CELSIUS + 10, ZERO_CELSIUS + 135)
CLOTH_LOADS = (0.05 * _GRAIN / _FOOT**3, 100 * _GRAIN / _FOOT**3)
CLOTH_SIZES = (3e-6, 100e-6)


def enclosure_air_flow(area: float, rate: float, drop: float, lump: float) -> float:
    """Return the air flow to extract from an enclosed transfer point, in m³/s.

    It is 10 A (R S² / D)^(1/3) ft³/min, with the open area in ft², short tons an hour, and drop and lump size in feet.
    """
    falling = rate * 3600 / _SHORT_TON * (drop / _FOOT) ** 2 / (lump / _FOOT)
    return 10 * area / _FOOT**2 * math.cbrt(falling) * _FOOT**3 / 60


def air_to_cloth(material: float, application: float, temperature: float, load: float, size: float) -> float:
    """Return the air-to-cloth ratio of a pulse-jet filter, in m/s.

    It is 2.878 A B T^−0.2335 L^−0.06021 (0.7471 + 0.0853 ln D) ft/min, with T in °F, L in grains per cubic foot and D
    in µm. A temperature below the range is taken at the bottom of the range.
    """
    fahrenheit = 1.8 * (max(temperature, CLOTH_TEMPERATURES[0]) - ZERO_CELSIUS) + 32
    dustiness = math.pow(fahrenheit, -0.2335) * math.pow(load * _FOOT**3 / _GRAIN, -0.06021)
    return 2.878 * material * application * dustiness * (0.7471 + 0.0853 * math.log(size * 1e6)) * _FOOT / 60


def settling_velocity(size: float, density: float, gas: Liquid) -> float:
    """Return the terminal velocity of a single sphere in a still gas, in m/s."""
    from fluids.drag import v_terminal

    return float(v_terminal(size, density, gas.density, gas.viscosity))
