"""Format numbers in a language and a system of units.

A *style* says how to show a number that is held in the units of a result: digits, a unit, or both, as in "4 m".

    3       at least three significant digits, which is the default
    4g      at most four; "g" is at most six
    2f      two decimals
    whole   no decimals
    %       a share, as a percentage; "g%" keeps it as it was typed
    at      a chainage
"""

import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Literal

from studies.language import numerals

Language = Literal["en", "es"]
Units = Literal["si", "us"]

_FOOT, _POUND, _GALLON = 0.3048, 0.45359237, 0.003785411784
_POUND_FORCE, _SHORT_TON, _MILE = _POUND * 9.80665, 2 * _POUND, 5.28 * _FOOT  # N, t and km
_PSI = _POUND_FORCE / 0.0254**2
# For each unit of a result: its US customary counterpart, and the size of that counterpart in the result's unit.
US_UNITS = {
    "m": ("ft", _FOOT),
    "mm": ("in", 25.4),
    "km": ("mi", _MILE),
    "m²": ("ft²", _FOOT**2),
    "m³": ("kgal", 1000 * _GALLON),
    "m/s": ("ft/s", _FOOT),
    "m/min": ("ft/min", _FOOT),
    "m³/h of air": ("ft³/min", 60 * _FOOT**3),
    "Pa of air": ("in wg", 249.08891),
    "m³ of air": ("ft³", _FOOT**3),
    "m³ of vessel": ("gal", _GALLON),
    "N/m": ("lbf/ft", _POUND_FORCE / _FOOT),
    "m/s²": ("ft/s²", _FOOT),
    "mm/year": ("mpy", 0.0254),
    "m³/h": ("gpm", 60 * _GALLON),
    "Pa": ("lbf/100 ft²", _POUND_FORCE / 100 / _FOOT**2),
    "kPa": ("psi", _PSI / 1000),
    "MPa": ("ksi", _PSI / 1000),
    "Pa/m": ("psi/100 ft", _PSI / 100 / _FOOT),
    "kN/m³": ("lbf/ft³", _POUND_FORCE / 1000 / _FOOT**3),
    "kW": ("hp", 0.55 * _POUND_FORCE * _FOOT),
    "kg": ("lb", _POUND),
    "kg/m": ("lb/ft", _POUND / _FOOT),
    "kg/m³": ("lb/ft³", _POUND / _FOOT**3),
    "mPa·s": ("cP", 1.0),
    "N": ("lbf", _POUND_FORCE),
    "kN": ("kip", _POUND_FORCE),
    "W/m": ("W/ft", 1 / _FOOT),
    "K·m/W": ("°F·ft·h/Btu", 0.3048 * 3600 / 1055.05585262 / 1.8),
    "K": ("°F", 1 / 1.8),
    "°C": ("°F", 1 / 1.8),
    "t": ("ton", _SHORT_TON),
    "t/h": ("ton/h", _SHORT_TON),
    "kWh/t·km": ("kWh/ton·mi", 1 / (_SHORT_TON * _MILE)),
    "t·km": ("ton·mi", _SHORT_TON * _MILE),
}


@cache
def catalogue(language: Language) -> dict[str, str]:
    """Return the translations into a language, keyed by English template. It is empty for English."""
    if language == "en":
        return {}
    parts = (files(__package__) / language).iterdir()
    return {key: text for part in parts for key, text in tomllib.loads(part.read_text(encoding="utf-8")).items()}


@cache
def parts_of(style: str) -> tuple[str, str]:
    """Split a style into its digits and its unit. A unit that starts with / means an amount per that unit."""
    digits, _, unit = style.partition(" ")
    if digits[:1].isdigit() or digits in ("g", "whole", "%", "g%", "at"):
        return digits, unit
    return "3", style


@dataclass(frozen=True)
class Locale:
    """A language and a system of units, with the methods that format numbers in them."""

    language: Language = "en"
    units: Units = "si"

    def converted(self, value: float, unit: str) -> float:
        """Convert a value from a result's unit to this locale's unit."""
        if self.units == "si" or unit.lstrip("/") not in US_UNITS:
            return value
        if unit.startswith("/"):
            return value * US_UNITS[unit[1:]][1]
        return value / US_UNITS[unit][1] + (32 if unit == "°C" else 0)

    def unit(self, unit: str) -> str:
        """Return the name that this locale shows for a result's unit.

        A unit that ends in "!" is never converted. A unit that ends in "of air" or "of vessel" has its own US
        counterpart.
        """
        bare = unit.lstrip("/")
        si_name = bare.removesuffix("!").removesuffix(" of air").removesuffix(" of vessel")
        name = US_UNITS[bare][0] if self.units == "us" and bare in US_UNITS else si_name
        return ("/" if unit.startswith("/") else "") + catalogue(self.language).get(name, name)

    def number(self, value: float | None, style: str) -> str:
        """Format a value without its unit. Spanish separates thousands with a space, because a comma may be read as the
        decimal mark.

        >>> Locale().number(1874, "at"), Locale("es", "us").number(1874, "whole m")
        ('1+874', '6\\u202f148')
        """
        if value is None:
            return "–"
        digits, unit = parts_of(style)
        if digits == "at":
            return numerals.us_station(value / _FOOT) if self.units == "us" else numerals.chainage(value)
        shown = self.converted(value, unit)
        if shown != value:  # after conversion a round number is no longer round, and the unit may be larger
            digits = {"whole": "3", "g": "5g", "2": "3"}.get(digits, digits)
        text = _text(shown, digits)
        return text if self.language == "en" else text.replace(",", "\u202f")

    def quantity(self, value: float | None, style: str) -> str:
        """Format a value with its unit. The caller adds the unit of a price, because it follows the currency."""
        unit = parts_of(style)[1]
        return self.number(value, style) + (f" {self.unit(unit)}" if unit and not unit.startswith("/") else "")


def _text(value: float, digits: str) -> str:
    """Format a number in English, by the digits part of a style."""
    if digits == "whole":
        return numerals.whole(value)
    if digits.endswith("%"):
        return numerals.percent(value) if digits == "%" else f"{numerals.trimmed(100 * value)} %"
    if digits.endswith("g"):
        return numerals.trimmed(value, int(digits[:-1] or 6))
    if digits.endswith("f"):
        return f"{round(value, int(digits[:-1])) + 0.0:,.{digits}}"
    return numerals.figure(value, int(digits))
