"""The site, and the checks around the line that a study asks for: orifices, cold and supports."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from studies.language.phrases import say
from studies.lines.inputs.route_input import place_on
from studies.lines.inputs.tanks import TankCase
from studies.readers.profile import Profile
from studies.schema import site_schema
from studies.schema.fields import Block, switched_on
from studies.schema.reading import DERIVED, Reading

B = TypeVar("B", bound=Block)
_MARGIN, _RECOVERY = 1.5, 0.9
_WIND, _CONDUCTIVITY, _ICE = 5.0, 0.04, 0.25
_MIN_ANGLE = math.radians(5)


@dataclass(frozen=True)
class Orifices:
    margin: float  # of the cavitation index, over that of choking
    valve_recovery: float


@dataclass(frozen=True)
class Cold:
    air: float
    wind: float
    water: float  # its temperature at the inlet
    insulation: float
    conductivity: float
    film: float | None
    ice: float
    outage: float | None


@dataclass(frozen=True)
class Bend:
    at: float
    entering: float
    leaving: float
    name: str


@dataclass(frozen=True)
class Supports:
    bends: tuple[Bend, ...]
    min_angle: float  # of a bend of the profile
    swing: float


@dataclass(frozen=True)
class Around:
    """None is for a check that was not asked for."""

    orifices: Orifices | None = None
    tanks: tuple[TankCase, ...] = ()
    cold: Cold | None = None
    supports: Supports | None = None


def read_around(
    reading: Reading, site: site_schema.Site, profile: Profile, temperature: float, tanks: Sequence[TankCase]
) -> Around:
    if site.min_temperature and site.max_temperature and site.min_temperature > site.max_temperature:
        reading.fault(("site", "min_temperature"), "is above site.max_temperature. Correct one.")
    orifices, cold = _asked(reading, site_schema.Orifices, "orifices"), _asked(reading, site_schema.Cold, "cold")
    supports = _asked(reading, site_schema.Supports, "supports")
    return Around(
        orifices=_orifices(reading, orifices) if orifices else None,
        tanks=tuple(tanks),
        cold=_cold(reading, cold, site, temperature) if cold else None,
        supports=_supports(reading, supports, site, profile, temperature) if supports else None,
    )


def _asked(reading: Reading, model: type[B], name: str) -> B | None:
    typed = switched_on(reading.document.data.get(name))
    return None if typed is None else reading.block(model, typed, (name,))


def _orifices(reading: Reading, block: site_schema.Orifices) -> Orifices:
    margin = reading.assumed(block, ("orifices", "margin"), _MARGIN)
    return Orifices(margin, reading.assumed(block, ("orifices", "valve_recovery"), _RECOVERY))


def _cold(reading: Reading, block: site_schema.Cold, site: site_schema.Site, temperature: float) -> Cold:
    if str((reading.document.data.get("fluid") or {}).get("kind")).lower() == "liquid":
        reading.fault(("cold",), "knows how water and slurry freeze, and no other liquid. Delete it.")
    if site.min_temperature is None:
        reading.lacks(("site", "min_temperature"), 'is missing, and cold needs it. It looks like "-9 degC".')
    return Cold(
        air=site.min_temperature or 273.15,
        wind=0.0 if block.film else reading.assumed(site, ("site", "wind"), _WIND, "m/s"),
        water=reading.assumed(block, ("cold", "water_temperature"), temperature, "degC"),
        insulation=reading.assumed(block, ("cold", "insulation"), 0.0, "mm"),
        conductivity=reading.assumed(block, ("cold", "conductivity"), _CONDUCTIVITY, "W/m/K"),
        film=block.film,
        ice=reading.assumed(block, ("cold", "ice"), _ICE, "%"),
        outage=block.outage,
    )


def _supports(
    reading: Reading, block: site_schema.Supports, site: site_schema.Site, profile: Profile, temperature: float
) -> Supports:
    swing, key = block.temperature_swing, ("supports", "temperature_swing")
    if swing is None and site.min_temperature and site.max_temperature:
        swing = max(site.max_temperature, temperature) - min(site.min_temperature, temperature)
        reading.assume(key, f"{swing:.4g} K", DERIVED)
    elif swing is None:
        reading.lacks(key, "is missing. Give it, or site.min_temperature and site.max_temperature.", ("site",))
    least = reading.assumed(block, ("supports", "min_angle"), _MIN_ANGLE, "deg")
    return Supports(tuple(_bends(reading, block.bends, profile)), least, swing or 0.0)


def _bends(reading: Reading, blocks: Sequence[site_schema.Bend], profile: Profile) -> Iterator[Bend]:
    for index, block in enumerate(blocks):
        key, name = ("supports", "bends", index), block.name or say("bend {number}", number=index + 1)
        at = place_on(reading, profile, block.at, (*key, "at"))
        if block.angle and block.entering is None and block.leaving is None:
            yield Bend(at, 0.0, block.angle, name)
        elif not block.angle and block.entering is not None and block.leaving is not None:
            yield Bend(at, block.entering, block.leaving, name)
        else:
            reading.lacks(key, "needs its angle, or else both entering and leaving.", within=key)
