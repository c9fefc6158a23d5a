"""The units of length that surveys use, as they are written in headings, cells and drawings."""

import math
from functools import lru_cache

from studies.language.phrases import measured
from studies.readers.columns import Unit
from studies.readers.tables import words

FOOT, SURVEY_FOOT, MILE = 0.3048, 1200 / 3937, 1609.344
ASSUMED_METRES = Unit("m", 1.0, assumed=True)
_SPELLINGS = {
    Unit("m", 1.0): "m mt mts metre metres meter meters metro metros msnm snm masl mamsl maod mod mahd mrl",
    Unit("km", 1000.0): "km kms kilometre kilometres kilometer kilometers kilometro kilometros",
    Unit("ft", FOOT): "ft foot feet pie pies fasl ift lf",
    Unit("US survey ft", SURVEY_FOOT): "usft ftus sft",
    Unit("mi", MILE): "mi mile miles millas milepost",
    Unit("yd", 0.9144): "yd yds yard yards",
    Unit("inches", 0.0254): "inch inches pulg pulgadas",
    Unit("mm", 0.001): "mm millimetre millimetres millimeter millimeters",
    Unit("cm", 0.01): "cm",
}
UNIT_WORDS = {word: unit for unit, spellings in _SPELLINGS.items() for word in spellings.split()}


@lru_cache(maxsize=1024)
def length_units(text: str) -> frozenset[Unit]:
    """Return the units of length that a heading or a note mentions. A prime (') after a space or bracket is a foot.

    >>> [[unit.name for unit in length_units(text)] for text in ("Elev (')", "Z, US survey feet", "Level in m")]
    [['ft'], ['US survey ft'], ['m']]
    """
    own = set(words(text))
    found = {UNIT_WORDS[word] for word in own & UNIT_WORDS.keys()}
    if text.rstrip(")] ").endswith(("'", "′", "’")):
        found.add(UNIT_WORDS["ft"])
    if text.rstrip(")] ").endswith(('("', '["', "(in", "[in")):
        found.add(UNIT_WORDS["inch"])
    if UNIT_WORDS["ft"] in found and own & {"survey", "us"}:
        found = found - {UNIT_WORDS["ft"]} | {UNIT_WORDS["usft"]}
    return frozenset(found)


def metres_per(unit: str) -> float | None:
    """Return the metres in a unit that is written beside a number, or None if it is not a unit of length."""
    found = length_units(unit)
    return next(iter(found)).factor if len(found) == 1 else None


def length_unit(metres: float) -> Unit:
    """Return the unit that is this many metres long, by its name if it has one."""
    known = (unit for unit in _SPELLINGS if math.isclose(unit.factor, metres, rel_tol=1e-7))
    return Unit(next((unit.name for unit in known), measured(metres, "g m")), metres)


def is_us_unit(unit: Unit | None) -> bool:
    """Return whether a unit is a foot or a mile."""
    return unit is not None and any(math.isclose(unit.factor, own, rel_tol=1e-5) for own in (FOOT, MILE))
