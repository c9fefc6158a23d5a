"""Dry air as an ideal gas, and the plant that compresses it. Pressures here are absolute."""

import math
from typing import TypeVar

import numpy as np

from hydraulics.constants import SEA_LEVEL_PRESSURE, ZERO_CELSIUS, Array
from hydraulics.liquids import Liquid

Pressure = TypeVar("Pressure", float, Array)

GAS_CONSTANT, HEAT_RATIO = 287.058, 1.4
REFERENCE_TEMPERATURE = ZERO_CELSIUS + 20
FREE_AIR_PRESSURE = 1e5  # with the reference temperature, what a compressor's delivery is stated at
STANDARD_DENSITY = SEA_LEVEL_PRESSURE / (GAS_CONSTANT * REFERENCE_TEMPERATURE)  # what a fan's curve is drawn for
_EXPONENT = 1 - 1 / HEAT_RATIO


def air(pressure: float, temperature: float) -> Liquid:
    """With Sutherland's viscosity.

    >>> round(air(101_325, 288.15).density, 3), round(air(101_325, 288.15).viscosity * 1e5, 3)
    (1.225, 1.789)
    """
    viscosity = 1.458e-6 * math.pow(temperature, 1.5) / (temperature + 110.4)
    return Liquid(pressure / (GAS_CONSTANT * temperature), viscosity, None, HEAT_RATIO * pressure)


def compression_ratio(pressure: Pressure, temperature: float) -> Pressure:
    """The cubic metres of free air in one at this pressure and temperature."""
    return pressure * (REFERENCE_TEMPERATURE / temperature / FREE_AIR_PRESSURE)


def empirical_gradient(free_air: Array, bore: Array, pressure: Array) -> Array:
    """Pa/m in a steel main: 450 q^1.85 / (d⁵ p) bar a metre, with q in L/s, d in mm and p in bar."""
    return np.asarray(1e5 * 450 * (1000 * free_air) ** 1.85 / ((1000 * bore) ** 5 * pressure / 1e5))


def compression_work(intake: float, discharge: float, temperature: float) -> tuple[float, float]:
    """The isentropic work in one stage for a cubic metre of free air, and its rise with each pascal of discharge."""
    scale = FREE_AIR_PRESSURE * temperature / REFERENCE_TEMPERATURE
    ratio = math.pow(discharge / intake, _EXPONENT)
    return scale * (ratio - 1) / _EXPONENT, scale * ratio / discharge


def receiver_volume(flow: float, pressure: float, warming: float, cycle: float, swing: float) -> float:
    """0.25 q p T0 / (f Δp T1): so that a compressor loads once in a `cycle` at most.

    Its flow is stated at `pressure`. `warming` is the receiver's temperature over the intake's.
    """
    return 0.25 * flow * pressure * warming * cycle / swing


def receiver_diameter(volume: float, slenderness: float) -> float:
    """Of a cylinder whose height is `slenderness` diameters."""
    return math.cbrt(4 * volume / (math.pi * slenderness))


def shell_thickness(gauge: float, radius: float, stress: float) -> float:
    """P R / (S − 0.6 P), the rule of ASME VIII-1 for a cylinder, with no corrosion allowance."""
    return gauge * radius / (stress - 0.6 * gauge)
