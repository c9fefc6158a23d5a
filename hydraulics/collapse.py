"""The buckling of a pipe's wall under vacuum, at the end of its time in service."""

import math

from hydraulics.pipe import Pipe

COLLAPSE_FACTOR = 2.0  # of safety
SOIL_MODULUS = 2e6  # Pa, for a lightly compacted backfill; assumed
SOIL_LOAD = 20e3  # Pa, for 1 m of cover with no traffic; assumed
_POISSON = 0.3  # steel's. A plastic's is higher, so this is cautious


def collapse_pressure(pipe: Pipe) -> float:
    """Return the vacuum, in pascals, at which a round, unburied pipe buckles, or infinity if that is not known.

    It is 2 E / (1 − ν²) × (t / (D − t))³, as for a long, thin ring.

    >>> round(collapse_pressure(Pipe("PE", "", 0.24, od=0.26, wall=0.01, elastic_modulus=910e6)) / 1000)
    128
    """
    if not (pipe.od and pipe.wall and pipe.elastic_modulus):
        return math.inf
    wall = max(pipe.wall_left, 0.0)
    return 2 * pipe.elastic_modulus / (1 - _POISSON**2) * (wall / (pipe.od - wall)) ** 3


def safe_vacuum(pipe: Pipe, soil_support: bool) -> float:
    """Return the vacuum that a pipe resists with the factor of safety, in pascals.

    With `soil_support` the pipe buckles at 1.15 √(P E′), where P is its unburied collapse pressure and E′ the soil's
    modulus (A. P. Moser, Buried Pipe Design, equation 3.18), but it also carries the soil's weight.
    """
    unburied = collapse_pressure(pipe)
    buried = 1.15 * math.sqrt(unburied * SOIL_MODULUS) / COLLAPSE_FACTOR - SOIL_LOAD if soil_support else 0.0
    return max(unburied / COLLAPSE_FACTOR, buried)
