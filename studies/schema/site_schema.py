"""The keys of the `site` block, and of the site checks: orifices, tanks, cold and supports."""

import math
from typing import Annotated

from pydantic import Field

from studies.readers import units
from studies.schema import fields
from studies.schema.fields import SEVERAL, Block, Range, Text, plain_number, quantity, share

MAX_TANKS, MAX_DRAWS, MAX_TRUCKS, MAX_BENDS = 20, 100, 100, 1000
_AirTemperature = Annotated[float, quantity(units.TEMPERATURE, Range("from -70 to 60 degC", 203.14, 333.16))]
_AirPressure = Annotated[float, quantity(units.PRESSURE, Range("absolute, from 40 to 160 kPa", 4e4, 1.6e5))]
_WaterTemperature = Annotated[float, quantity(units.TEMPERATURE, Range("from 0 to 100 degC", 273.14, 373.16))]
_Swing = Annotated[float, quantity(units.TEMPERATURE_SWING, Range("from 0 to 300 K", 0, 300))]
_Time = Annotated[float, quantity(units.SECONDS, Range("from 1 s to 1 year", 1, 3.2e7))]
_Moment = Annotated[float, quantity(units.SECONDS, Range("from 0 s to 1 year", 0, 3.2e7))]
_Flow = Annotated[float, quantity(units.FLOW, Range("from 0 to 1,000 m3/s", 0, 1000))]
_Size = Annotated[float, quantity(units.LENGTH, Range("from 1 cm to 10 km", 0.01, 1e4))]
_Direction = Annotated[float, quantity(units.ANGLE, Range("from -180 to 180 deg", -math.pi - 1e-9, math.pi + 1e-9))]
_Angle = Annotated[float, quantity(units.ANGLE, Range("from 0.1 to 180 deg", 0.0017, math.pi + 1e-9))]
Conductivity = Annotated[float, quantity(units.CONDUCTIVITY, Range("from 0.005 to 500 W/m/K", 0.005, 500))]


class Site(Block):
    """The `site` block: the altitude, air pressure, air temperatures and wind."""

    altitude: Annotated[float, quantity(units.LENGTH, Range("from -4,000 to 7,000 m", -4000, 7000))] | None = None
    air_pressure: _AirPressure | None = None
    min_temperature: _AirTemperature | None = None
    max_temperature: _AirTemperature | None = None
    wind: Annotated[float, quantity(units.VELOCITY, Range("from 0 to 80 m/s", 0, 80))] | None = None


class Orifices(Block):
    """The `orifices` block: the cavitation criteria for sizing the plates and valves of chokes."""

    margin: Annotated[float, share(Range("from 1 to 5", 1, 5))] | None = None
    valve_recovery: Annotated[float, share(Range("from 0.3 to 1", 0.3, 1))] | None = None


class FireDemand(Block):
    """One fire-fighting flow and its duration."""

    flow: _Flow
    time: _Time


class Fire(Block):
    """The fire reserve of a tank: the demands that it covers, and the time allowed to refill it."""

    demands: Annotated[tuple[FireDemand, ...], SEVERAL, Field(min_length=1, max_length=MAX_DRAWS)]
    refill_time: _Time


class Draw(Block):
    """A steady outflow from a tank during a period."""

    flow: _Flow
    start: _Moment = Field(0.0, alias="from")
    to: _Moment | None = None


class Trucks(Block):
    """The water trucks that a tank fills by gravity, and their filling pipe."""

    volume: Annotated[float, quantity(units.VOLUME, fields.POSITIVE)]
    count: fields.Count = 1
    pause: _Moment | None = None
    max_time: _Time | None = None
    drop: Annotated[float, quantity(units.LENGTH, fields.NOT_NEGATIVE)]
    length: fields.Length
    k: Annotated[float, plain_number(fields.NOT_NEGATIVE)] | None = None
    grade: Text | None = None
    designation: Text | None = None
    size: Text | None = None
    bore: fields.Diameter | None = None
    roughness: fields.Thickness | None = None


class Tank(Block):
    """A storage tank to check: its size, its feed, and what is drawn from it."""

    name: Text | None = None
    area: Annotated[float, quantity(units.AREA, fields.POSITIVE)] | None = None
    diameter: _Size | None = None
    depth: _Size | None = None
    start_depth: fields.Length | None = None
    duty: Text | None = None
    inflow: _Flow | None = None
    fire: Fire | None = None
    draws: Annotated[tuple[Draw, ...], SEVERAL, Field(max_length=MAX_DRAWS)] = ()
    trucks: Trucks | None = None
    duration: _Time | None = None


class Cold(Block):
    """The `cold` block: the inputs of the freezing check."""

    water_temperature: _WaterTemperature | None = None
    outage: _Time | None = None
    insulation: fields.Thickness | None = None
    conductivity: Conductivity | None = None
    film: Annotated[float, quantity(units.FILM, Range("from 1 to 1,000 W/m2/K", 1, 1000))] | None = None
    ice: Annotated[float, share(Range("from 0 to 50 %", 0, 0.5))] | None = None


class Bend(Block):
    """A bend whose thrust is calculated."""

    at: fields.Place
    name: Text | None = None
    angle: _Angle | None = None
    entering: _Direction | None = None
    leaving: _Direction | None = None


class Supports(Block):
    """The `supports` block: the inputs for thrust, weight and thermal movement."""

    bends: Annotated[tuple[Bend, ...], SEVERAL, Field(max_length=MAX_BENDS)] = ()
    min_angle: _Angle | None = None
    temperature_swing: _Swing | None = None
