"""Worked steps of the calculation note.

A step's formula and its numbers come from one expression, so they cannot differ.
"""

import re
from collections.abc import Mapping

from hydraulics.constants import GRAVITY
from hydraulics.pipe import Section
from studies.common.naming import in_duty, pipe_name
from studies.language.locale import parts_of
from studies.language.phrases import joined, measured, place_in_words, say, symbols
from studies.results.line_result import Station, Step

Value = tuple[float, str]  # a number, and the style in which it is shown
G: Value = GRAVITY, "5g m/s²"
_SYMBOL = re.compile(r"\{([^}]+)\}")


def step(what: str, symbol: str, expression: str, result: Value, values: Mapping[str, Value] | None = None) -> Step:
    """Return a worked step: the formula, the same with each {symbol} replaced by its value if any are given, and the
    result.

    >>> one = step("Head", "h", "{V}² / (2 × {g})", (0.204, "m"), {"V": (2, "m/s"), "g": (9.81, "m/s²")})
    >>> one.formula, one.numbers, one.result
    ('h = V² / (2 g)', '(2.00 m/s)² / (2 × (9.81 m/s²))', '0.204 m')
    """
    formula = re.sub(r" × (?!\d)", " ", _SYMBOL.sub(r"\1", expression))
    numbers = _filled(expression, values) if values else None
    return Step(what, joined((symbol, formula), " = "), numbers, measured(*result))


def _filled(expression: str, values: Mapping[str, Value]) -> str:
    """Return the expression with each symbol replaced by its value, in brackets where a unit or a sign needs them."""

    def field(match: re.Match[str]) -> str:
        value, style = values[match[1]]
        unit, before, after = parts_of(style)[1], expression[: match.start()], expression[match.end() :]
        bound = "/" in unit or "·" in unit or before.endswith("/ ") or after.startswith(("²", "^"))
        text = f"{{{match[1]}:{style}}}"
        return f"({text})" if value < 0 or (unit and bound) else text

    return symbols(_SYMBOL.sub(field, expression), **{name: float(value) for name, (value, _) in values.items()})


def length(metres: float) -> Value:
    """Return a length or head as a value of a step, shown in metres."""
    return round(metres, 6), "2f m"


def millimetres(metres: float) -> Value:
    """Return a dimension in metres as a value of a step, shown in millimetres."""
    return metres * 1000, "5g mm"


def velocity_value(metres_a_second: float) -> Value:
    """Return a velocity as a value of a step, shown in m/s."""
    return metres_a_second, "4 m/s"


def pressure(pascals: float) -> Value:
    """Return a pressure in pascals as a value of a step, shown in kPa."""
    return round(pascals, 3) / 1000, "4 kPa"


def density(kilograms: float) -> Value:
    """Return a density as a value of a step, shown in kg/m³."""
    return kilograms, "5g kg/m³"


def ratio(value: float) -> Value:
    """Return a number with no unit as a value of a step."""
    return value, "5g"


def place(section: Section, duty: str | None = None) -> str:
    """Return where a check applies, in words: the section's pipe, its chainages and any duty."""
    where = joined((pipe_name(section.pipe), place_in_words(section.start, section.end)), ", ")
    return joined((where, in_duty(duty)), ", ") if duty else where


def comparison(value: Value, limit: Value, holds: bool, most: bool = True) -> str:
    """Return the verdict on a value, such as "2.1 m/s ≤ 3 m/s". The limit is a maximum if `most`, and otherwise a
    minimum.
    """
    signs = ("≤", ">") if most else ("≥", "<")
    return joined((measured(*value), signs[not holds], measured(*limit)))


def at_station(station: Station) -> str:
    """Return the words that name a station by its chainage."""
    return say("The station at {place:at}", place=station.at_m)
