"""Fittings, as resistances that add up along a line whatever its bore.

A head loss is the dot product of five *loss terms*, which belong to the route, and five *unit losses*, which
belong to a flow in a bore. They cover straight pipe, Darby's 3-K rule,
K = K1/Re + Ki (1 + Kd/D^0.3) with D in inches, and a settling slurry's lower loss on a slope:

    loss term                unit loss
    length                   gradient in a level pipe
    Ki                       velocity head
    K1                       velocity head / Re
    Ki Kd                    velocity head / D^0.3
    length less its plan     gradient in an upright pipe, less that in a level one
"""

from dataclasses import dataclass

import numpy as np

from hydraulics.constants import INCH, Array

LossTerms = tuple[float, float, float, float, float]
LENGTH, PLAIN_K, TILT = 0, 1, 4  # terms that are used alone

_FIXED_K = {"entrance": 0.5, "exit": 1.0}
_DARBY_NAMES = {
    "elbow-90": "Elbow, 90°, flanged, welded, bends, (r/D = 1)",
    "elbow-90-long": "Elbow, 90°, (r/D = 2)",
    "elbow-90-mitred": "Elbow, 90°, mitered, 1 weld, (90°)",
    "elbow-45": "Elbow, 45°, long radius, (r/D = 1.5)",
    "elbow-45-mitred": "Elbow, 45°, mitered, 1 weld, (45°)",
    "return-bend": "Elbow, 180°, flanged, (r/D = 1)",
    "tee-run": "Tee, Run-through, flanged, (r/D = 1)",
    "tee-branch": "Tee, Through-branch, (as elbow), flanged, (r/D = 1)",
    "gate-valve": "Valve, Gate valve, standard, β = 1",
    "ball-valve": "Valve, Ball valve, standard, β = 1",
    "plug-valve": "Valve, Plug valve, straight through",
    "globe-valve": "Valve, Globe valve, standard, β = 1",
    "diaphragm-valve": "Valve, Diaphragm, dam type",
    "check-valve": "Valve, Swing check",
    "lift-check-valve": "Valve, Lift check",
}
FITTING_TYPES = (*_FIXED_K, *_DARBY_NAMES)


@dataclass(frozen=True)
class Fitting:
    """One or more fittings at a chainage, as loss terms."""

    at: float
    terms: LossTerms

    @classmethod
    def of(
        cls, at: float, count: int = 1, k: float = 0, equivalent_length: float = 0, kind: str | None = None
    ) -> "Fitting":
        """Return `count` fittings that are given by K, by equivalent length, or as one of `FITTING_TYPES`."""
        laminar = size_term = 0.0
        if kind in _FIXED_K:
            k = _FIXED_K[kind]
        elif kind is not None:
            from fluids.fittings import Darby

            laminar, k, size_factor = Darby[_DARBY_NAMES[kind]]
            size_term = k * size_factor
        return cls(at, (count * equivalent_length, count * k, count * laminar, count * size_term, 0.0))


def unit_losses(level: Array, upright: Array, velocity_head: Array, reynolds: Array, bore: Array) -> Array:
    """Return the head lost, in metres, per unit of each loss term, along a new last axis.

    `level` and `upright` are Darcy factors.
    """
    terms = level / bore, np.ones_like(bore), 1 / reynolds, (bore / INCH) ** -0.3, (upright - level) / bore
    return np.asarray(np.stack(np.broadcast_arrays(*terms), axis=-1) * velocity_head[..., None])
