"""Electric motors: derating for altitude and air temperature, and the standard sizes."""

from typing import Literal

import numpy as np

from hydraulics.constants import HORSEPOWER, ZERO_CELSIUS

Standard = Literal["IEC", "NEMA"]

# fmt: off
# These sizes are from a secondary source. IEC sizes are in kW, and NEMA sizes in hp.
_SIZES = {
    "IEC": (0.75, 1.1, 1.5, 2.2, 3, 4, 5.5, 7.5, 11, 15, 18.5, 22, 30, 37, 45, 55, 75, 90, 110, 132, 160, 200, 250, 280,
            315, 355, 400, 450, 500, 560, 630, 710, 800, 900, 1000, 1250, 1400, 1600, 2000, 2500, 3150, 4000),
    "NEMA": (1, 1.5, 2, 3, 5, 7.5, 10, 15, 20, 25, 30, 40, 50, 60, 75, 100, 125, 150, 200, 250, 300,
             350, 400, 450, 500),
}
# One maker's table, as given by W. Villa Aranda (Universidad Nacional de Ingeniería, Lima, 2011).
ALTITUDES = (1000, 1500, 2000, 2500, 3000, 3500, 4000, 4500, 5000)
_DERATING = {
    10: (1.00, 1.00, 1.00, 1.00, 1.00, 1.00, 0.97, 0.92, 0.88),
    15: (1.00, 1.00, 1.00, 1.00, 1.00, 0.98, 0.94, 0.90, 0.86),
    20: (1.00, 1.00, 1.00, 1.00, 1.00, 0.95, 0.91, 0.87, 0.83),
    30: (1.00, 1.00, 1.00, 0.96, 0.92, 0.90, 0.86, 0.82, 0.78),
    40: (1.00, 0.97, 0.94, 0.90, 0.86, 0.82, 0.80, 0.76, 0.71),
    50: (0.92, 0.90, 0.87, 0.85, 0.82, 0.80, 0.77, 0.72, 0.67),
}
# fmt: on
HOTTEST = ZERO_CELSIUS + max(_DERATING)
UNITS = {"IEC": ("kW", 1000.0), "NEMA": ("hp", HORSEPOWER)}


def derating(altitude: float, temperature: float) -> float:
    """Return the fraction of its rated power that a motor may deliver, up to the last of `ALTITUDES` and `HOTTEST`.

    >>> round(derating(4250, ZERO_CELSIUS + 25), 3)
    0.865
    """
    by_temperature = [np.interp(altitude, ALTITUDES, row) for row in _DERATING.values()]
    return float(np.interp(temperature - ZERO_CELSIUS, list(_DERATING), by_temperature))


def next_size(power: float, standard: Standard) -> float | None:
    """Return the smallest standard motor for a power in watts, in kW or hp, or None if there is none so large.

    >>> next_size(56_200, "IEC"), next_size(56_200, "NEMA"), next_size(4e5, "NEMA")
    (75, 100, None)
    """
    return next((size for size in _SIZES[standard] if size * UNITS[standard][1] >= power * (1 - 1e-9)), None)
