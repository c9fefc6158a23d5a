"""The keys of a line's simulation of water hammer, and of its surge protection."""

import re
from typing import Annotated, get_args

from hydraulics.transients.devices import DeviceKind
from hydraulics.transients.events import EventName
from studies.readers import units
from studies.schema import fields
from studies.schema.fields import SEVERAL, Block, Range, one_of, plain_number, quantity

KINDS: tuple[DeviceKind, ...] = get_args(DeviceKind)
_RPM = Range("from 100 to 20,000 rpm", 100, 20_000)
_REFINEMENTS = Range("a whole number from 1 to 16", 1, 16)


def _rpm(typed: object) -> float:
    """Parse a speed in revolutions per minute, with or without its unit."""
    return _RPM.check(fields.bare(re.sub(r"(?i)\s*(rpm|r(ev)?/min|1/min)\s*$", "", str(typed))), typed)


def _refinement(typed: object) -> int:
    """Parse the factor on the number of reaches."""
    factor = fields.bare(typed)
    return int(_REFINEMENTS.check(factor if factor.is_integer() else 0, typed))


ClosureTime = Annotated[float, quantity(units.SECONDS, Range("from 0 s to 1 day", 0, 86_400))]
Inertia = Annotated[float, quantity(units.INERTIA, Range("from 0 to 1,000,000 kg m2", 0, 1e6))]
Rpm = Annotated[float, fields.Reader(_rpm, takes=f"a number, {_RPM.words}")]
_Kind = Annotated[DeviceKind, one_of(KINDS)]
_Volume = Annotated[float, quantity(units.VOLUME, Range("from 1 L to 100,000 m3", 0.001, 1e5))]
_K = Annotated[float, plain_number(Range("from 0 to 1,000,000", 0, 1e6))]


class Transient(Block):
    """The `transient` block: the events that are simulated."""

    events: Annotated[tuple[Annotated[EventName, one_of(get_args(EventName))], ...], SEVERAL] | None = None
    closure_time: ClosureTime | None = None
    close_outlet: bool = False
    refinement: Annotated[int, fields.Reader(_refinement, takes=_REFINEMENTS.words)] = 1


class ByVolume(Block):
    """The installed price of a vessel or a tank."""

    cost: fields.Money | None = None
    price: Annotated[float, quantity(units.PER_VOLUME)] | None = None


class ByDiameter(Block):
    """The installed price of a valve."""

    cost: fields.Money | None = None
    price: Annotated[float, quantity(units.PER_DIAMETER)] | None = None


class ByInertia(Block):
    """The installed price of a station's flywheels."""

    cost: fields.Money | None = None
    price: Annotated[float, quantity(units.PER_INERTIA)] | None = None


class Protection(Block):
    """The `protection` block: the surge protection that the optimiser may buy, and its prices."""

    offer: Annotated[tuple[_Kind, ...], SEVERAL] | None = None
    vessel: ByVolume | None = None
    relief_valve: ByDiameter | None = None
    air_valve: ByDiameter | None = None
    one_way_tank: ByVolume | None = None
    flywheel: ByInertia | None = None


class GivenDevice(Block):
    """A device of surge protection in one of the user's designs."""

    kind: _Kind
    at: fields.Place | None = None
    volume: _Volume | None = None
    gas: _Volume | None = None
    connection: fields.Diameter | None = None
    k_out: _K | None = None
    k_in: _K | None = None
    set_pressure: fields.Rating | None = None
    full_lift: fields.Rating | None = None
    outlet: fields.Diameter | None = None
    level: fields.Elevation | None = None
    inertia: Inertia | None = None
