"""The built-in grades: their sizes, walls, strength and roughness, in SI."""

import re
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from costdata.datafiles import csv_file, toml_file

MARKS = {"C": "confirmed", "S": "second-hand", "U": "unconfirmed", "D": "derived", "A": "assumed"}
_ZERO_CELSIUS = 273.15


@dataclass(frozen=True)
class CatalogueRow:
    """One size and wall of a built-in grade. Dimensions are in metres, and the rating is in pascals."""

    size: str
    od: float
    wall: float
    designation: str
    rating: float | None  # before derating for temperature; None if it is calculated from the grade's stress
    liner: float
    mark: str  # a value of MARKS


@dataclass(frozen=True, eq=False)
class Grade:
    """A built-in pipe material with its catalogue of sizes and its properties, in SI units."""

    name: str
    title: str
    rows: tuple[CatalogueRow, ...]
    density: float
    roughness: float
    hazen_williams: float
    wall_factor: float  # bore = od - wall_factor x wall - 2 x liner
    derating_curve: tuple[tuple[float, float], ...]  # (kelvin, factor)
    elastic_modulus: float  # short-term
    surge_allowance: float  # the pressure allowed with surge, as a multiple of the rating
    conductivity: float
    heat_capacity: float
    expansion: float
    smys: float | None
    b31_3_stress: float | None
    marks: dict[str, str]  # how well each figure is sourced

    @property
    def max_temperature(self) -> float:
        """The highest temperature for which the grade has a rating, in kelvin."""
        return self.derating_curve[-1][0]

    @cached_property
    def sizes(self) -> tuple[str, ...]:
        """The names of the grade's nominal sizes, in catalogue order."""
        return tuple(dict.fromkeys(row.size for row in self.rows))

    def derating(self, temperature: float) -> float:
        """Return the factor on the pressure rating at a temperature in kelvin, up to `max_temperature`.

        >>> round(find_grade("PE100").derating(298.15), 3)
        0.935
        """
        temperatures, factors = zip(*self.derating_curve, strict=True)
        return float(np.interp(temperature, temperatures, factors))


def grade_names() -> dict[str, str]:
    """Return a mapping from every grade name and alias to the grade's name."""
    grades = toml_file("grades.toml")["grades"]
    return {alias: name for name, grade in grades.items() for alias in (name, *grade["aliases"])}


def find_grade(name: str) -> Grade | None:
    """Return the grade with this name or alias, ignoring case, spaces and punctuation, or None."""
    known = {_normalised(alias): grade for alias, grade in grade_names().items()}
    return _grade(known[_normalised(name)]) if _normalised(name) in known else None


def _normalised(name: str) -> str:
    """Return the name in lower case, with only its letters and digits."""
    return re.sub(r"[\W_]", "", name.casefold())


@cache
def _grade(name: str) -> Grade:
    """Load a grade from the data files, converting to SI units."""
    grade = toml_file("grades.toml")["grades"][name]
    series = toml_file("grades.toml")["series"][grade["series"]]
    return Grade(
        name=name,
        title=series["title"],
        rows=tuple(_row(cells) for cells in csv_file(f"{grade['series']}.csv")),
        density=series["density_kg_m3"],
        roughness=series["roughness_mm"] / 1000,
        hazen_williams=series["hazen_williams"],
        wall_factor=series["wall_factor"],
        derating_curve=tuple((celsius + _ZERO_CELSIUS, factor) for celsius, factor in series["derating"]),
        elastic_modulus=series["elastic_modulus_mpa"] * 1e6,
        surge_allowance=series["surge_allowance"],
        conductivity=series["conductivity_w_m_k"],
        heat_capacity=series["heat_capacity_j_kg_k"],
        expansion=series["expansion_um_m_k"] / 1e6,
        smys=grade["smys_mpa"] * 1e6 if "smys_mpa" in grade else None,
        b31_3_stress=grade["b31_3_stress_mpa"] * 1e6 if "b31_3_stress_mpa" in grade else None,
        marks={figure: MARKS[source["mark"]] for figure, source in series["sources"].items()},
    )


def _row(cells: dict[str, str]) -> CatalogueRow:
    """Convert one row of a catalogue file to SI units."""
    return CatalogueRow(
        size=cells["size"],
        od=float(cells["od_mm"]) / 1000,
        wall=float(cells["wall_mm"]) / 1000,
        designation=cells["designation"],
        rating=float(cells["rating_kpa"]) * 1000 if cells["rating_kpa"] else None,
        liner=float(cells["liner_mm"] or 0) / 1000,
        mark=MARKS[cells["mark"]],
    )
