"""Slurries: the properties of the mixture, the settling of its grains, and its effect on a pump."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from hydraulics.constants import GRAVITY, Array, Bore
from hydraulics.liquids import Liquid

_SIZE_CLASSES = 10


@dataclass(frozen=True)
class Solids:
    """The solids of a slurry: density in kg/m³, and grain sizes in metres."""

    density: float
    d50: float
    d85: float
    sieve: tuple[tuple[float, float], ...] = ()  # (size, share passing), rising

    @property
    def size_classes(self) -> tuple[Array, Array]:
        """Grain sizes and the mass fraction of each, from the sieve analysis or a log-normal curve
        through d50 and d85.
        """
        if self.sieve:
            sizes, passing = np.array(self.sieve).T
            # What passes the finest sieve is taken at half its size, and what stays on the coarsest at 1.4 times.
            middles = np.concatenate([sizes[:1] / 2, np.sqrt(sizes[1:] * sizes[:-1]), sizes[-1:] * math.sqrt(2)])
            return middles, np.diff(passing, prepend=0, append=1)
        curve = NormalDist(0, math.log(self.d85 / self.d50) / NormalDist().inv_cdf(0.85) + 1e-12)
        logs = [curve.inv_cdf((n + 0.5) / _SIZE_CLASSES) for n in range(_SIZE_CLASSES)]
        return self.d50 * np.exp(logs), np.full(_SIZE_CLASSES, 1 / _SIZE_CLASSES)


@dataclass(frozen=True)
class SlurryModels:
    """The names of the friction and deposition models to use.

    With several, the highest gradient or velocity is taken.
    """

    friction: tuple[str, ...]
    deposition: tuple[str, ...]
    durand_factor: float | None = None
    slope_effect: bool = True


@dataclass(frozen=True, kw_only=True)
class Slurry(Liquid):
    """Solids in a carrier liquid.

    `density` and `viscosity` are the mixture's; with a yield stress, the viscosity is the plastic viscosity.
    """

    carrier: Liquid
    solids: Solids
    volume_fraction: float
    yield_stress: float = 0.0
    models: SlurryModels

    @property
    def payload(self) -> float:
        """The mass of solids in one cubic metre of slurry, in kg."""
        return self.volume_fraction * self.solids.density

    @property
    def water_share(self) -> float:
        """The fraction of the volume that is carrier."""
        return 1 - self.volume_fraction

    @property
    def weight_fraction(self) -> float:
        """The concentration of solids by weight, Cw."""
        return self.payload / self.density

    @property
    def relative_density(self) -> float:
        """The submerged relative density of the solids, R = ρs/ρ − 1."""
        return self.solids.density / self.carrier.density - 1

    def hedstrom(self, bore: Bore) -> Bore:
        """Return the Hedström number ρD²τy/η² in a bore."""
        return self.density * bore**2 * self.yield_stress / self.viscosity**2


@dataclass(frozen=True)
class ValidRange:
    """The range of one quantity over which a model was fitted or is trusted, in the unit named."""

    quantity: str  # a key of `range_quantities`
    unit: str
    low: float = 0.0
    high: float = math.inf


FINEST_SAND = 150e-6  # the finest d50 that the settling models were fitted to
SAND_RANGE = ValidRange("d50", "µm", low=FINEST_SAND * 1e6)


def range_quantities(slurry: Slurry, bore: float) -> dict[str, float]:
    """Return the value of each quantity that a model's `ValidRange` can refer to, in that range's unit."""
    return {
        "d50": slurry.solids.d50 * 1e6,
        "d85/d50": slurry.solids.d85 / slurry.solids.d50,
        "d50/bore": slurry.solids.d50 / bore,
        "bore": bore * 1000,
        "concentration by volume": slurry.volume_fraction * 100,
        "yield stress": slurry.yield_stress,
        "Hedström number": slurry.hedstrom(bore),
    }


def volume_fraction_of(weight_fraction: float, solids_density: float, carrier_density: float) -> float:
    """Convert a concentration of solids by weight, Cw, to one by volume, Cv.

    >>> round(volume_fraction_of(0.3163, 2700, 1000), 3)
    0.146
    """
    solids = weight_fraction / solids_density
    return solids / (solids + (1 - weight_fraction) / carrier_density)


def thomas_viscosity_ratio(volume_fraction: ArrayLike) -> Array:
    """Return the ratio of slurry to carrier viscosity, for non-interacting spheres (Thomas, 1965).

    Holds to a volume fraction of about 0.4. It gives no yield stress.

    >>> round(float(thomas_viscosity_ratio(0.2)), 4)
    1.9775
    """
    share = np.asarray(volume_fraction, dtype=float)
    return np.asarray(1 + 2.5 * share + 10.05 * share**2 + 0.00273 * np.exp(16.6 * share))


def wellman_viscosity_ratio(volume_fraction: ArrayLike) -> Array:
    """Return the ratio of slurry to carrier viscosity (Wellman): e^(−10.4 Cv) / (1 − Cv/0.62)⁸, for Cv under 0.62.

    >>> round(float(wellman_viscosity_ratio(0.31)), 2)
    10.19
    """
    share = np.asarray(volume_fraction, dtype=float)
    return np.asarray(np.exp(-10.4 * share) / (1 - share / 0.62) ** 8)


def zanke_settling_velocity(size: ArrayLike, relative_density: ArrayLike, kinematic_viscosity: ArrayLike) -> Array:
    """Return the settling velocity of one natural grain in m/s (Zanke, 1977): (10 ν / d) (√(1 + 0.01 R g d³ / ν²) − 1).

    >>> round(float(zanke_settling_velocity(0.5e-3, 2650 / 998.2 - 1, 1.004e-6)), 4)
    0.0722
    """
    size, viscosity = np.asarray(size, dtype=float), np.asarray(kinematic_viscosity, dtype=float)
    buoyant = 0.01 * np.asarray(relative_density) * GRAVITY * size**3 / viscosity**2
    return np.asarray(10 * viscosity / size * buoyant / (np.sqrt(1 + buoyant) + 1))


def warman_head_ratio(slurry: Slurry) -> float:
    """Return the ratio of a centrifugal pump's head on slurry to its head on water (Warman).

    1 − 0.000385 R (1 + 4/S) Cw ln(d50 / 22.7 µm), with Cw in per cent, and at most 1.
    """
    gravity_term = slurry.relative_density * (1 + 4000 / slurry.solids.density)
    return min(1 - 0.0385 * gravity_term * slurry.weight_fraction * math.log(slurry.solids.d50 / 22.7e-6), 1.0)
