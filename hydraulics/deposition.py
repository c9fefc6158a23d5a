"""Models of the deposition velocity, below which solids form a bed in turbulent flow. Each returns m/s."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hydraulics.constants import GRAVITY, Array
from hydraulics.friction import darcy_factor
from hydraulics.slurry import SAND_RANGE, Slurry, ValidRange

_WORST_SLOPE, _WORST_SLOPE_RISE = math.radians(30), 1 / 3


def oroskar_turian(slurry: Slurry, bore: Array, roughness: Array) -> Array:
    """Return the deposition velocity by Oroskar and Turian's regression (1980).

    It is 1.85 b Cv^0.1536 (1 − Cv)^0.3564 (D/d)^0.378 (Db/ν)^0.09 X^0.3, with b = √(gdR) and X = 0.96.
    """
    share, size, speed = slurry.volume_fraction, slurry.solids.d50, _grain_velocity_scale(slurry)
    reynolds = bore * speed / slurry.carrier.kinematic_viscosity
    crowding = share**0.1536 * (1 - share) ** 0.3564
    return np.asarray(1.85 * speed * crowding * (bore / size) ** 0.378 * reynolds**0.09 * 0.96**0.3)


def oroskar_turian_theory(slurry: Slurry, bore: Array, roughness: Array) -> Array:
    """Return the deposition velocity by Oroskar and Turian's theoretical form (1980).

    It is b [5 Cv (1 − Cv)^(2n−1) (D/d) / x]^(8/15) (Db/ν)^(1/15), with x = 0.9541. The hindered-settling exponent n is
    4.6289 up to a particle Reynolds number of 0.05, with Karamanev's drag coefficient. Above that it follows Rowe's
    curve down to 2.34.
    """
    share, size, viscosity = slurry.volume_fraction, slurry.solids.d50, slurry.carrier.kinematic_viscosity
    best = 4 / 3 * slurry.relative_density * GRAVITY * size**3 / viscosity**2
    drag = 432 / best * (1 + 0.047 * best ** (2 / 3)) + 0.517 / (1 + 154 * best ** (-1 / 3))
    inertia = max(math.sqrt(best / drag) - 0.05, 0) ** 0.75
    power, speed = (4.6289 + 0.41 * inertia) / (1 + 0.175 * inertia), _grain_velocity_scale(slurry)
    work = 5 * share * (1 - share) ** (2 * power - 1) * bore / size / 0.9541
    return np.asarray(speed * work ** (8 / 15) * (bore * speed / viscosity) ** (1 / 15))


def wilson_nomograph(slurry: Slurry, bore: Array) -> Array:
    """Return the deposition velocity by the fit to Wilson's nomograph.

    It is 8.8 (0.4R/0.66)^0.55 D^0.7 d^1.75 / (d² + 0.11 D^0.7), with d in mm.
    """
    size, scale = slurry.solids.d50 * 1000, bore**0.7
    density_term = (0.4 * slurry.relative_density / 0.66) ** 0.55
    return np.asarray(8.8 * density_term * scale * size**1.75 / (size**2 + 0.11 * scale))


def wilson(slurry: Slurry, bore: Array, roughness: Array) -> Array:
    """Return Wilson's deposition velocity: the nomograph's, capped at (0.018/f)^0.13 √(2gDR) with the carrier's f."""
    cap = _pipe_velocity_scale(slurry, bore)
    for _ in range(2):
        factor = darcy_factor(cap * bore / slurry.carrier.kinematic_viscosity, roughness / bore)
        cap = (0.018 / factor) ** 0.13 * _pipe_velocity_scale(slurry, bore)
    return np.asarray(np.minimum(wilson_nomograph(slurry, bore), cap))


def durand(slurry: Slurry, bore: Array, roughness: Array) -> Array:
    """Return Durand's deposition velocity, F_L √(2gDR).

    Unless the study gives it, F_L = 1.3 Cv^0.125 (1 − e^(−6.9 d)), with d in mm (Schiller and Herbich).
    """
    fitted = 1.3 * slurry.volume_fraction**0.125 * (1 - math.exp(-6900 * slurry.solids.d50))
    return np.asarray((slurry.models.durand_factor or fitted) * _pipe_velocity_scale(slurry, bore))


def turian_hsu(slurry: Slurry, bore: Array, roughness: Array) -> Array:
    """Return the deposition velocity of Turian, Hsu and Ma (1987).

    It is 1.7951 √(2gDR) Cv^0.1087 (1 − Cv)^0.2501 (D √(gDR)/ν)^0.00179 (d/D)^0.06623.
    """
    share, speed = slurry.volume_fraction, _pipe_velocity_scale(slurry, bore)
    reynolds = bore * speed / math.sqrt(2) / slurry.carrier.kinematic_viscosity
    crowding = share**0.1087 * (1 - share) ** 0.2501
    return np.asarray(1.7951 * speed * crowding * reynolds**0.00179 * (slurry.solids.d50 / bore) ** 0.06623)


def thomas(slurry: Slurry, bore: Array, roughness: Array) -> Array:
    """Return the deposition velocity of grains within the viscous sublayer (Thomas, 1979): 9.0
    (gνR)^0.37 (D/ν)^0.11.
    """
    viscosity = slurry.carrier.kinematic_viscosity
    return np.asarray(9.0 * (GRAVITY * viscosity * slurry.relative_density) ** 0.37 * (bore / viscosity) ** 0.11)


@dataclass(frozen=True)
class DepositionModel:
    """A deposition model, as a function of slurry, bore and roughness, with its ranges of validity."""

    velocity: Callable[[Slurry, Array, Array], Array]
    authors: str  # as the calculation note cites them
    ranges: tuple[ValidRange, ...]


_UP_TO_HALF = ValidRange("concentration by volume", "%", 1, 50)
_OROSKAR_TURIAN_DATA = (ValidRange("d50", "µm", 100, 2040), ValidRange("bore", "mm", 19, 315), _UP_TO_HALF)

_TURIAN_HSU_DATA = (ValidRange("d50", "µm", 20, 19_000), _UP_TO_HALF)
DEPOSITION_MODELS = {
    "oroskar-turian": DepositionModel(oroskar_turian, "Oroskar–Turian (1980)", _OROSKAR_TURIAN_DATA),
    "oroskar-turian-theory": DepositionModel(oroskar_turian_theory, "Oroskar–Turian (1980)", _OROSKAR_TURIAN_DATA),
    "wilson": DepositionModel(wilson, "Wilson", (SAND_RANGE,)),
    "durand": DepositionModel(durand, "Durand", (SAND_RANGE, ValidRange("bore", "mm", 40, 700))),
    "turian-hsu": DepositionModel(turian_hsu, "Turian–Hsu–Ma (1987)", _TURIAN_HSU_DATA),
    "thomas": DepositionModel(thomas, "Thomas (1979)", (ValidRange("d50", "µm", high=75),)),
}


def deposition_velocity(slurry: Slurry, bore: Array, roughness: Array) -> Array:
    """Return the deposition velocity in a level pipe, in m/s: the highest of the models that the slurry names."""
    velocities = [DEPOSITION_MODELS[name].velocity(slurry, bore, roughness) for name in slurry.models.deposition]
    return np.asarray(np.max(velocities, axis=0) * bool(slurry.volume_fraction))


def slope_factor(slurry: Slurry, rise: Array) -> Array:
    """Return the factor on the deposition velocity in a pipe that rises by `rise` per metre of its length.

    Wilson and Tse (1984) found the velocity about a third higher at 30° for coarse grains. The quarter sine through
    that point is our own curve. It takes no credit on descents or steeper climbs. It is not applied to an F_L that the
    study gives.
    """
    by_hand = slurry.models.durand_factor and slurry.models.deposition == ("durand",)
    if by_hand or not slurry.models.slope_effect:
        return np.ones_like(rise)
    angle = np.minimum(np.arcsin(np.clip(rise, 0, 1)), _WORST_SLOPE)
    return np.asarray(1 + _WORST_SLOPE_RISE * np.sin(angle / _WORST_SLOPE * np.pi / 2))


def _grain_velocity_scale(slurry: Slurry) -> float:
    """Return √(g d50 R), in m/s."""
    return math.sqrt(GRAVITY * slurry.solids.d50 * slurry.relative_density)


def _pipe_velocity_scale(slurry: Slurry, bore: Array) -> Array:
    """Return √(2 g D R), in m/s."""
    return np.asarray(np.sqrt(2 * GRAVITY * bore * slurry.relative_density))
