"""Read the optional checks around a line: orifice plates, freezing and support loads."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from studies.language.phrases import say
from studies.lines.inputs.route import chainage_on_route
from studies.lines.inputs.tanks import TankInputs
from studies.readers.profile import Profile
from studies.schema import site_schema
from studies.schema.fields import Block, switched_on
from studies.schema.reading import DERIVED, StudyReader

B = TypeVar("B", bound=Block)
_MARGIN, _RECOVERY = 1.5, 0.9
_WIND, _CONDUCTIVITY, _ICE = 5.0, 0.04, 0.25
_MIN_ANGLE = math.radians(5)


@dataclass(frozen=True)
class OrificeInputs:
    """The basis for sizing orifice plates and control valves."""

    margin: float  # of the cavitation index, over that of choking
    valve_recovery: float


@dataclass(frozen=True)
class ColdInputs:
    """The basis for the freezing check, in SI units with temperatures in kelvin."""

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
    """A bend at a chainage, with the directions of the flow entering and leaving it, in radians."""

    at: float
    entering: float
    leaving: float
    name: str


@dataclass(frozen=True)
class SupportInputs:
    """The basis for support loads: the listed bends, the smallest angle that counts, and the temperature swing."""

    bends: tuple[Bend, ...]
    min_angle: float  # of a bend of the profile
    swing: float


@dataclass(frozen=True)
class SiteCheckInputs:
    """The inputs of each optional check. None means that the study did not ask for it."""

    orifices: OrificeInputs | None = None
    tanks: tuple[TankInputs, ...] = ()
    cold: ColdInputs | None = None
    supports: SupportInputs | None = None


def read_site_checks(
    reader: StudyReader, site: site_schema.Site, profile: Profile, temperature: float, tanks: Sequence[TankInputs]
) -> SiteCheckInputs:
    """Read the `orifices`, `cold` and `supports` blocks, and gather them with the tanks."""
    if site.min_temperature and site.max_temperature and site.min_temperature > site.max_temperature:
        reader.fault(("site", "min_temperature"), "is above site.max_temperature. Correct one.")
    orifices = _optional_block(reader, site_schema.Orifices, "orifices")
    cold = _optional_block(reader, site_schema.Cold, "cold")
    supports = _optional_block(reader, site_schema.Supports, "supports")
    return SiteCheckInputs(
        orifices=_orifices(reader, orifices) if orifices else None,
        tanks=tuple(tanks),
        cold=_cold(reader, cold, site, temperature) if cold else None,
        supports=_supports(reader, supports, site, profile, temperature) if supports else None,
    )


def _optional_block(reader: StudyReader, model: type[B], name: str) -> B | None:
    """Return a block that may be switched on with `true`, or None if it is absent or off."""
    typed = switched_on(reader.document.data.get(name))
    return None if typed is None else reader.block(model, typed, (name,))


def _orifices(reader: StudyReader, block: site_schema.Orifices) -> OrificeInputs:
    """Read the `orifices` block, with its defaults."""
    margin = reader.value_or(block, ("orifices", "margin"), _MARGIN)
    return OrificeInputs(margin, reader.value_or(block, ("orifices", "valve_recovery"), _RECOVERY))


def _cold(reader: StudyReader, block: site_schema.Cold, site: site_schema.Site, temperature: float) -> ColdInputs:
    """Read the `cold` block, with its defaults. The water's temperature defaults to the fluid's."""
    if str((reader.document.data.get("fluid") or {}).get("kind")).lower() == "liquid":
        reader.fault(("cold",), "applies only to water and slurry. Delete it.")
    if site.min_temperature is None:
        reader.missing(("site", "min_temperature"), 'is missing, and cold needs it. For example: "-9 degC".')
    return ColdInputs(
        air=site.min_temperature or 273.15,
        wind=0.0 if block.film else reader.value_or(site, ("site", "wind"), _WIND, "m/s"),
        water=reader.value_or(block, ("cold", "water_temperature"), temperature, "degC"),
        insulation=reader.value_or(block, ("cold", "insulation"), 0.0, "mm"),
        conductivity=reader.value_or(block, ("cold", "conductivity"), _CONDUCTIVITY, "W/m/K"),
        film=block.film,
        ice=reader.value_or(block, ("cold", "ice"), _ICE, "%"),
        outage=block.outage,
    )


def _supports(
    reader: StudyReader, block: site_schema.Supports, site: site_schema.Site, profile: Profile, temperature: float
) -> SupportInputs:
    """Read the `supports` block. The temperature swing defaults to the site's range."""
    swing, key = block.temperature_swing, ("supports", "temperature_swing")
    if swing is None and site.min_temperature and site.max_temperature:
        swing = max(site.max_temperature, temperature) - min(site.min_temperature, temperature)
        reader.assume(key, f"{swing:.4g} K", DERIVED)
    elif swing is None:
        reader.missing(key, "is missing. Give it, or site.min_temperature and site.max_temperature.", ("site",))
    least = reader.value_or(block, ("supports", "min_angle"), _MIN_ANGLE, "deg")
    return SupportInputs(tuple(_bends(reader, block.bends, profile)), least, swing or 0.0)


def _bends(reader: StudyReader, blocks: Sequence[site_schema.Bend], profile: Profile) -> Iterator[Bend]:
    """Yield the listed bends, each given by its angle or by its two directions."""
    for index, block in enumerate(blocks):
        key, name = ("supports", "bends", index), block.name or say("bend {number}", number=index + 1)
        at = chainage_on_route(reader, profile, block.at, (*key, "at"))
        if block.angle and block.entering is None and block.leaving is None:
            yield Bend(at, 0.0, block.angle, name)
        elif not block.angle and block.entering is not None and block.leaving is not None:
            yield Bend(at, block.entering, block.leaving, name)
        else:
            reader.missing(key, "needs its angle, or else both entering and leaving.", within=key)
