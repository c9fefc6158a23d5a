"""Wall friction of a Newtonian liquid in a full pipe."""

import numpy as np
from numpy.typing import ArrayLike

from hydraulics.constants import GRAVITY, ZERO_CELSIUS, Array

LAMINAR_BELOW = 2000.0
TURBULENT_ABOVE = 4000.0
COLEBROOK_MAX_RELATIVE_ROUGHNESS = 0.05
HAZEN_WILLIAMS_TEMPERATURES = (ZERO_CELSIUS + 4, ZERO_CELSIUS + 25)

# EPANET's 4.727 for feet and cubic feet a second, in SI.
_HAZEN_WILLIAMS_FACTOR = 4.727 * 0.3048 ** (4.871 - 3 * 1.852)


def colebrook(reynolds: ArrayLike, relative_roughness: ArrayLike) -> Array:
    """Return the Darcy factor of turbulent flow (Colebrook, 1939): 1/√f = −2 log10(ε/3.7D + 2.51/(Re √f)).

    Newton steps from Haaland's estimate; three reach rounding error from Re 4,000 up.

    >>> round(float(colebrook(1e5, 1e-4)), 5)
    0.01851
    """
    rough = np.asarray(relative_roughness, dtype=float) / 3.7
    viscous = 2.51 / np.asarray(reynolds, dtype=float)
    inverse_root = -1.8 * np.log10(rough**1.11 + 6.9 / 2.51 * viscous)
    for _ in range(3):
        inside = rough + viscous * inverse_root
        slope = 1 + 2 / np.log(10) * viscous / inside
        inverse_root = inverse_root - (inverse_root + 2 * np.log10(inside)) / slope
    return np.asarray(inverse_root**-2.0)


def darcy_factor(reynolds: ArrayLike, relative_roughness: ArrayLike) -> Array:
    """Return the Darcy factor in any regime: 64/Re, Colebrook, and linear interpolation in Re between them.

    The line rises from 0.032 to at least 0.039, so head loss never falls as flow rises.

    >>> float(darcy_factor(1000, 0))
    0.064
    """
    reynolds = np.asarray(reynolds, dtype=float)
    laminar = 64 / np.minimum(reynolds, LAMINAR_BELOW)
    turbulent = colebrook(np.maximum(reynolds, TURBULENT_ABOVE), relative_roughness)
    share = np.clip((reynolds - LAMINAR_BELOW) / (TURBULENT_ABOVE - LAMINAR_BELOW), 0, 1)
    return np.asarray((1 - share) * laminar + share * turbulent)


def churchill_factor(reynolds: ArrayLike, relative_roughness: ArrayLike) -> Array:
    """Return the Darcy factor in any regime, by Churchill's single formula (1977).

    >>> round(float(churchill_factor(1e5, 1e-4)), 5)
    0.01846
    """
    reynolds = np.maximum(reynolds, 1e-6)
    turbulent = (2.457 * np.log((7 / reynolds) ** 0.9 + 0.27 * np.asarray(relative_roughness))) ** 16
    return np.asarray(8 * ((8 / reynolds) ** 12 + (turbulent + (37_530 / reynolds) ** 16) ** -1.5) ** (1 / 12))


def hazen_williams_gradient(flow: ArrayLike, bore: ArrayLike, coefficient: ArrayLike) -> Array:
    """Return the head lost per metre by Hazen-Williams, with EPANET's constants: 10.667 (Q/C)^1.852 / D^4.871.

    Holds for turbulent water within `HAZEN_WILLIAMS_TEMPERATURES`.

    >>> round(float(hazen_williams_gradient(0.1, 0.3, 130)) * 1000, 2)
    6.43
    """
    per_coefficient = np.asarray(flow, dtype=float) / np.asarray(coefficient, dtype=float)
    return np.asarray(_HAZEN_WILLIAMS_FACTOR * per_coefficient**1.852 / np.asarray(bore) ** 4.871)


def hazen_williams_factor(velocity: Array, bore: Array, coefficient: Array) -> Array:
    """Return the Darcy factor that gives the same head loss as the Hazen-Williams formula."""
    gradient = hazen_williams_gradient(velocity * np.pi / 4 * bore**2, bore, coefficient)
    return np.asarray(gradient * 2 * GRAVITY * bore / velocity**2)
