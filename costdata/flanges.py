"""Flange classes to ASME B16.5, material group 1.1."""

import numpy as np

from costdata.datafiles import csv_file

FLANGE_CLASSES = (150, 300, 400, 600, 900, 1500, 2500)
LARGEST_OD = 0.635  # B16.5 stops at NPS 24, which also serves 630 mm and DN 600


def flange_ratings(temperature: float) -> dict[int, float]:
    """Return the working pressure of each class in pascals, weakest first, or nothing if the table ends below this
    temperature.

    >>> flange_ratings(288.15)[300]
    5110000.0
    """
    rows = csv_file("flanges.csv")
    kelvin = [float(row["temperature_c"]) + 273.15 for row in rows]
    if temperature > kelvin[-1]:
        return {}
    return {
        number: 1000 * float(np.interp(temperature, kelvin, [float(row[str(number)]) for row in rows]))
        for number in FLANGE_CLASSES
    }
