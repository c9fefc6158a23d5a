"""The description of a design's sections in a result, for every kind of system."""

import math
from typing import Any

import numpy as np

from hydraulics.constants import Array
from hydraulics.pipe import Section
from studies.common.study import Study
from studies.results import result


def section_of(study: Study, section: Section, pressure: float, **more: Any) -> result.Section:
    """Describe a section in the units of a result.

    `pressure` is its highest, in pascals, and `more` holds further fields.
    """
    pipe, laid = section.pipe, section.length * study.problem.rules.lines
    price, source = study.problem.prices[pipe], study.provenance[pipe]
    return result.Section(
        from_m=section.start,
        to_m=section.end,
        length_m=section.length,
        material=pipe.material,
        size=pipe.size,
        designation=pipe.designation,
        grade=source.grade,
        od_mm=pipe.od and pipe.od * 1000,
        wall_mm=pipe.wall and pipe.wall * 1000,
        bore_mm=pipe.bore * 1000,
        rating_kpa=finite(pipe.rating / 1000),
        max_pressure_kpa=pressure / 1000,
        wall_left_mm=finite(max(pipe.wall_left, 0.0) * 1000),
        mass_kg=source.mass_per_metre and source.mass_per_metre * laid,
        priced_flange_class=pipe.flange_class,
        existing=pipe.existing,
        cost=study.problem.laid_cost(section),
        price_basis=price.basis,
        catalogue_mark=source.catalogue_mark,
        service_life_years=finite(pipe.service_life),
        liner_mm=pipe.liner * 1000 or None,
        wear_mm=pipe.wear * 1000 or None,
        **more,
    )


def finite(value: float) -> float | None:
    """Return the value, or None if it is infinite."""
    return value if math.isfinite(value) else None


def kilopascals(pressure: Array) -> Array:
    """Convert pascals to kPa, rounded to the millipascal so that a pressure of exactly zero does not show as -1e-12."""
    return np.round(pressure, 3) / 1000
