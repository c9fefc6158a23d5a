"""A Bingham plastic in a smooth pipe, and its fit to a rheometer's readings.

The friction factors are Darcy's, as functions of Re = ρVD/η and the Hedström number He = ρD²τy/η².
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hydraulics.constants import Array

_LOWEST_TURBULENT_REYNOLDS = 500.0


def buckingham_reiner(reynolds: ArrayLike, hedstrom: ArrayLike) -> Array:
    """Return the Darcy factor of laminar flow, by the exact Buckingham-Reiner equation.

    It is 8V/D = (τw/η) (1 − 4x/3 + x⁴/3), with x = τy/τw, solved by Newton's method.

    >>> round(float(buckingham_reiner(4800, 432_000)), 5)
    0.18789
    """
    reynolds = np.asarray(reynolds, dtype=float)
    viscous, plug = 64 / reynolds, 8 * np.asarray(hedstrom) / reynolds**2
    factor = viscous + 4 / 3 * plug  # above the root of a convex function, so Newton's steps cannot overshoot
    for _ in range(60):
        share = plug / factor
        step = (factor * (1 - share) ** 2 * (3 + 2 * share + share**2) / 3 - viscous) / (1 - share**4)
        factor = factor - step
        if (np.abs(step) <= 1e-13 * factor).all():
            break
    return np.asarray(factor)


def darby(reynolds: ArrayLike, hedstrom: ArrayLike) -> Array:
    """Return the Darcy factor in any regime (Darby, Mun and Boger, 1992): (f_L^m + f_T^m)^(1/m), m = 1.7 + 40,000/Re.

    f_T = 4 × 10^a Re^−0.193 and a = −1.47 (1 + 0.146 e^(−2.9e-5 He)). At low He it is half of water's.

    >>> round(float(darby(37_973, 1_258_062)), 6)
    0.01905
    """
    reynolds = np.asarray(reynolds, dtype=float)
    laminar = buckingham_reiner(reynolds, hedstrom)
    turbulent = 4 * 10 ** (-1.47 * (1 + 0.146 * np.exp(-2.9e-5 * np.asarray(hedstrom)))) * reynolds**-0.193
    power, larger = 1.7 + 40_000 / reynolds, np.maximum(laminar, turbulent)
    return np.asarray(larger * (1 + (np.minimum(laminar, turbulent) / larger) ** power) ** (1 / power))


def wilson_thomas(reynolds: ArrayLike, hedstrom: ArrayLike) -> Array:
    """Return the Darcy factor of turbulent flow (Wilson and Thomas, 1985), or the laminar factor if that is higher.

    V/u* = 2.5 ln(ρDu*/η) + 2.5 ln((1 − x)²/(1 + x)) + x (14.1 + 1.25 x), with x = τy/τw.

    >>> round(float(wilson_thomas(37_973, 1_258_062)), 6)
    0.017924
    """
    # The log law means nothing in creeping flow, so it is faded out there, well below the laminar loss.
    reynolds, hedstrom = np.broadcast_arrays(np.asarray(reynolds, dtype=float), np.asarray(hedstrom, dtype=float))
    held = np.maximum(reynolds, _LOWEST_TURBULENT_REYNOLDS)
    low = np.maximum(np.sqrt(hedstrom), 1.0)  # of the friction Reynolds number, ρDu*/η
    high = 2 * (low + held)
    for _ in range(56):
        middle = np.sqrt(low * high)
        share = np.minimum(hedstrom / middle**2, 1 - 1e-15)
        ratio = 2.5 * np.log(middle * (1 - share) ** 2 / (1 + share)) + share * (14.1 + 1.25 * share)
        too_fast = middle * ratio > held
        low, high = np.where(too_fast, low, middle), np.where(too_fast, middle, high)
    return np.asarray(np.maximum(8 * (high / held) ** 2, buckingham_reiner(reynolds, hedstrom)))


def transition_reynolds(hedstrom: ArrayLike) -> Array:
    """Return the Reynolds number at which turbulence starts (Wilson and Thomas, 2006): max(2,100, 80 He^0.4, 25 √He).

    The last is V = 25 √(τy/ρ). Taking the highest joins the three without a jump.

    >>> transition_reynolds([0, 10**4, 10**6]).round().tolist()
    [2100.0, 3185.0, 25000.0]
    """
    hedstrom = np.asarray(hedstrom, dtype=float)
    return np.asarray(np.maximum(np.maximum(80 * hedstrom**0.4, 25 * np.sqrt(hedstrom)), 2100))


@dataclass(frozen=True)
class BinghamFit:
    """The yield stress, in Pa, and plastic viscosity, in Pa·s, that fit a rheometer's readings."""

    yield_stress: float
    plastic_viscosity: float
    r_squared: float
    free_yield_stress: float  # the unconstrained intercept, which may be negative


def fit_bingham(shear_rate: ArrayLike, stress: ArrayLike) -> BinghamFit:
    """Fit a Bingham plastic by least squares, to shear rates in 1/s and stresses in pascals.

    The fit goes through the origin if the yield stress would be negative.
    """
    rate, stress = np.asarray(shear_rate, dtype=float), np.asarray(stress, dtype=float)
    slope, intercept = np.polyfit(rate, stress, 1).tolist()
    if intercept < 0:
        slope = float(rate @ stress / (rate @ rate))
    misses, spread = stress - max(intercept, 0) - slope * rate, stress - stress.mean()
    return BinghamFit(max(intercept, 0.0), slope, float(1 - misses @ misses / (spread @ spread or 1)), intercept)
