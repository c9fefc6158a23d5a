"""Newtonian liquids, and the properties of water."""

import math
from dataclasses import dataclass

from hydraulics.constants import GRAVITY, ZERO_CELSIUS

WATER_RANGE = (ZERO_CELSIUS, ZERO_CELSIUS + 100)
WATER_BULK_MODULUS = 2.19e9  # at about 20 degC


@dataclass(frozen=True)
class Liquid:
    """A Newtonian fluid: density in kg/m³, dynamic viscosity in Pa·s, and pressures in Pa."""

    density: float
    viscosity: float
    vapour_pressure: float | None = None  # absolute
    bulk_modulus: float = WATER_BULK_MODULUS

    @property
    def weight(self) -> float:
        """The specific weight ρg, which is the pressure of one metre of head, in Pa/m."""
        return self.density * GRAVITY

    @property
    def kinematic_viscosity(self) -> float:
        """The kinematic viscosity, in m²/s."""
        return self.viscosity / self.density

    @property
    def payload(self) -> float:
        """The mass of product in one cubic metre, in kg: all of a liquid, or the solids of a slurry."""
        return self.density

    @property
    def water_share(self) -> float:
        """The fraction of the volume that is carrier water. It is zero for a liquid, which is all product."""
        return 0.0


def water(temperature: float) -> Liquid:
    """Return air-free water at about one atmosphere and at a temperature within `WATER_RANGE`, in kelvin."""
    return Liquid(kell_density(temperature), patek_viscosity(temperature), wagner_vapour_pressure(temperature))


def kell_density(temperature: float) -> float:
    """Return the density of water at one atmosphere, in kg/m³ (Kell, 1975).

    >>> round(kell_density(293.15), 1)
    998.2
    """
    celsius = temperature - ZERO_CELSIUS
    terms = (999.83952, 16.945176, -7.9870401e-3, -46.170461e-6, 105.56302e-9, -280.54253e-12)
    return sum(term * celsius**power for power, term in enumerate(terms)) / (1 + 16.879850e-3 * celsius)


def patek_viscosity(temperature: float) -> float:
    """Return the viscosity of water at 0.1 MPa, in Pa·s (Pátek, Hrubý, Klomfar, Součková and Harvey, 2009).

    >>> round(patek_viscosity(293.15) * 1000, 3)
    1.002
    """
    terms = ((280.68, -1.9), (511.45, -7.7), (61.131, -19.6), (0.45903, -40.0))
    return 1e-6 * sum(factor * math.pow(temperature / 300, power) for factor, power in terms)


def wagner_vapour_pressure(temperature: float) -> float:
    """Return the saturation pressure of water, in pascals (Wagner and Pruss, 1993).

    >>> round(wagner_vapour_pressure(293.15))
    2339
    """
    critical_temperature, critical_pressure = 647.096, 22.064e6
    below = 1 - temperature / critical_temperature
    factors = (-7.85951783, 1.84408259, -11.7866497, 22.6807411, -15.9618719, 1.80122502)
    powers = (1.0, 1.5, 3.0, 3.5, 4.0, 7.5)
    series = sum(factor * math.pow(below, power) for factor, power in zip(factors, powers, strict=True))
    return critical_pressure * math.exp(critical_temperature / temperature * series)
