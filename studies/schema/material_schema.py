"""The keys of a material and of its pipes."""

from typing import Annotated, Any

from pydantic import Field

from costdata.flanges import FLANGE_CLASSES
from studies.readers import units
from studies.schema import fields, site_schema
from studies.schema.fields import SEVERAL, Block, Measured, Range, Text, either, one_of, plain_number, quantity, share


class Flanges(Block):
    """Flanged joints: their spacing, and the price of one joint in each pressure class."""

    spacing: Annotated[float, quantity(units.LENGTH, fields.POSITIVE)]
    prices: dict[Annotated[str, one_of(tuple(map(str, FLANGE_CLASSES)))], fields.Money] = Field(min_length=1)


_Coefficient = Annotated[float, plain_number(Range("from 30 to 170", 30, 170))]
_Factor = Annotated[float, share(Range("from 0.05 to 1", 0.05, 1))]
_Modulus = Annotated[float, quantity(units.MODULUS, Range("from 1 MPa to 1,000 GPa", 1e6, 1e12))]
_HeatCapacity = Annotated[float, quantity(units.HEAT_CAPACITY, Range("from 100 to 5,000 J/kg/K", 100, 5000))]
WallLoss = Annotated[float, quantity(units.WALL_LOSS, Range("from 0 to 100 mm/year", 0, 0.1))]
ServiceLife = Annotated[float, quantity(units.YEARS, Range("at least 0.1 year", 0.1))]


class Wear(Block):
    """The wear rate of a pipe: rate × (velocity / at)^exponent."""

    rate: WallLoss
    at: Annotated[float, quantity(units.VELOCITY, Range("from 0.1 to 20 m/s", 0.1, 20))] | None = None
    exponent: Annotated[float, plain_number(Range("from 0 to 5", 0, 5))] | None = None


class Traits(Block):
    """The physical properties of a pipe. Each may be set on the material, or on one pipe, which overrides it."""

    density: fields.Density | None = None
    roughness: fields.Thickness | None = None
    roughness_aged: fields.Thickness | None = None
    hazen_williams: _Coefficient | None = None
    hazen_williams_aged: _Coefficient | None = None
    corrosion: WallLoss | None = None
    wear: Annotated[Wear, fields.or_just("rate", WallLoss)] | None = None
    liner: fields.Thickness | None = None
    allowable_stress: Annotated[float, quantity(units.STRESS, fields.POSITIVE)] | None = None
    rating: fields.Rating | None = None
    code: Annotated[str, one_of(("B31.4", "B31.3"))] | None = None
    design_factor: _Factor | None = None
    joint_factor: _Factor | None = None
    elastic_modulus: _Modulus | None = None
    wave_speed: Annotated[float, quantity(units.VELOCITY, Range("from 20 to 3,000 m/s", 20, 3000))] | None = None
    surge_allowance: Annotated[float, share(Range("from 100 % to 300 % of the rating", 1, 3))] | None = None
    conductivity: site_schema.Conductivity | None = None
    heat_capacity: _HeatCapacity | None = None
    expansion: Annotated[float, quantity(units.EXPANSION, Range("from 0 to 1 mm/m/K", 0, 1e-3))] | None = None


class Properties(Traits):
    """The physical properties of a pipe, together with its costs and service life."""

    price: Annotated[Measured, either(units.PER_LENGTH, units.PER_MASS)] | None = None
    install: Annotated[Measured, either(units.PER_LENGTH, units.PER_MASS)] | None = None
    liner_price: Annotated[Measured, either(units.PER_LENGTH, units.PER_AREA)] | None = None
    flanges: Flanges | None = None
    service_life: Annotated[tuple[ServiceLife, ...], SEVERAL, Field(min_length=1, max_length=12)] | None = None
    upkeep: Annotated[Measured, either(units.SHARE, units.PER_LENGTH_YEAR)] | None = None


class ListedPipe(Properties):
    """One entry of a material's `pipes` list. It gives one pipe for each wall."""

    size: Text | None = None
    od: fields.Diameter | None = None
    wall: Annotated[tuple[fields.Wall, ...], SEVERAL] = ()
    bore: fields.Diameter | None = None
    designation: Text | None = None


class SizeRange(Block):
    """A range of a grade's nominal sizes, ends included."""

    start: Text | None = Field(None, alias="from")
    to: Text | None = None


def _as_range(typed: Any) -> Any:
    """Expand a single size into a range of that size alone."""
    return typed if isinstance(typed, dict) else {"from": typed, "to": typed}


class Gauge(Block):
    """The plate thickness for ducts up to a given bore."""

    wall: fields.Wall
    up_to: fields.Diameter | None = None


class Plate(Block):
    """Ducts rolled from plate, in a range of bores at equal steps."""

    start: fields.Diameter = Field(alias="from")
    to: fields.Diameter
    step: fields.Diameter
    walls: Annotated[tuple[Annotated[Gauge, fields.or_just("wall", fields.Wall)], ...], SEVERAL, Field(min_length=1)]


class Material(Properties):
    """One entry of the `materials` block: a built-in grade, a list of pipes, or rolled plate."""

    price_factor: fields.Factor = 1.0
    grade: Text | None = None
    sizes: Annotated[tuple[Annotated[SizeRange, fields.Shorthand(_as_range, short=Text)], ...], SEVERAL] | None = None
    designations: Annotated[tuple[Text, ...], SEVERAL] | None = None
    pipes: tuple[ListedPipe, ...] | None = None
    plate: Plate | None = None


class PipeChoice(Block):
    """The dimensions or names that identify one pipe of a material."""

    size: Text | None = None
    od: fields.Diameter | None = None
    wall: fields.Wall | None = None
    bore: fields.Diameter | None = None
    designation: Text | None = None


class InGround(Traits, PipeChoice):
    """An existing pipe: its dimensions and properties, and the material that supplies any that are omitted."""

    material: Text | None = None
