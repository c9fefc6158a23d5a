"""Dry air as an ideal gas, and the plant that compresses it. Pressures here are absolute."""

import math
from typing import TypeVar

import numpy as np

from hydraulics.constants import SEA_LEVEL_PRESSURE, ZERO_CELSIUS, Array
from hydraulics.liquids import Liquid

Pressure = TypeVar("Pressure", float, Array)

GAS_CONSTANT, HEAT_RATIO = 287.058, 1.4
REFERENCE_TEMPERATURE = ZERO_CELSIUS + 20
FREE_AIR_PRESSURE = 1e5  # a compressor's delivery is stated at this and the reference temperature
STANDARD_DENSITY = SEA_LEVEL_PRESSURE / (GAS_CONSTANT * REFERENCE_TEMPERATURE)  # fan curves are drawn for this
_EXPONENT = 1 - 1 / HEAT_RATIO


def air(pressure: float, temperature: float) -> Liquid:
    """Return dry air at a pressure in pascals and a temperature in kelvin, with viscosity by Sutherland's law.

    >>> round(air(101_325, 288.15).density, 3), round(air(101_325, 288.15).viscosity * 1e5, 3)
    (1.225, 1.789)
    """
    viscosity = 1.458e-6 * math.pow(temperature, 1.5) / (temperature + 110.4)
    return Liquid(pressure / (GAS_CONSTANT * temperature), viscosity, None, HEAT_RATIO * pressure)


def compression_ratio(pressure: Pressure, temperature: float) -> Pressure:
    """Return the cubic metres of free air in one cubic metre at this pressure and temperature."""
    return pressure * (REFERENCE_TEMPERATURE / temperature / FREE_AIR_PRESSURE)


def empirical_gradient(free_air: Array, bore: Array, pressure: Array) -> Array:
    """Return the pressure gradient in a steel compressed-air main, in Pa/m.

    The empirical rule is 450 q^1.85 / (d⁵ p) bar per metre, with q in L/s, d in mm and p in bar.
    """
    return np.asarray(1e5 * 450 * (1000 * free_air) ** 1.85 / ((1000 * bore) ** 5 * pressure / 1e5))


def compression_work(intake: float, discharge: float, temperature: float) -> tuple[float, float]:
    """Return the single-stage isentropic work per m³ of free air, in joules, and its derivative by discharge pressure.

    The pressures are absolute, in pascals, and the temperature is in kelvin.
    """
    scale = FREE_AIR_PRESSURE * temperature / REFERENCE_TEMPERATURE
    ratio = math.pow(discharge / intake, _EXPONENT)
    return scale * (ratio - 1) / _EXPONENT, scale * ratio / discharge


def receiver_volume(flow: float, pressure: float, warming: float, cycle: float, swing: float) -> float:
    """Return the air receiver volume, in m³, at which a compressor loads at most once in `cycle` seconds.

    It is 0.25 q p T0 / (f Δp T1). The flow is stated at `pressure`, `swing` is the pressure band Δp, and `warming` is
    the ratio of the receiver's temperature to the intake's.
    """
    return 0.25 * flow * pressure * warming * cycle / swing


def receiver_diameter(volume: float, slenderness: float) -> float:
    """Return the diameter of a cylinder of this volume whose height is `slenderness` diameters, in metres."""
    return math.cbrt(4 * volume / (math.pi * slenderness))


def shell_thickness(gauge: float, radius: float, stress: float) -> float:
    """Return the wall of a cylinder by ASME VIII-1, P R / (S − 0.6 P), in metres, with no corrosion allowance."""
    return gauge * radius / (stress - 0.6 * gauge)
