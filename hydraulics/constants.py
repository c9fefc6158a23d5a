"""Physical constants and the array types that every layer shares."""

import math
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
IntArray = NDArray[np.intp]
BoolArray = NDArray[np.bool_]
Bore = TypeVar("Bore", float, Array)  # one bore, or an array of them

GRAVITY = 9.80665
ZERO_CELSIUS = 273.15
SEA_LEVEL_PRESSURE = 101_325.0
INCH = 0.0254
HORSEPOWER = 745.69987158227


def standard_atmosphere(elevation: Array) -> Array:
    """Return the pressure of the standard atmosphere at an altitude in metres, in pascals."""
    return np.asarray(SEA_LEVEL_PRESSURE * np.maximum(1 - 2.25577e-5 * elevation, 0) ** 5.25588)


def pressure_altitude(pressure: float) -> float:
    """Return the altitude, in metres, at which the standard atmosphere has this pressure."""
    return (1 - math.pow(pressure / SEA_LEVEL_PRESSURE, 1 / 5.25588)) / 2.25577e-5
