"""The keys of a tree's study file. Parsed values are in SI; None means an omitted key."""

from typing import Annotated, Any

from pydantic import Field

from hydraulics.dust import DUCT_FITTINGS
from hydraulics.fittings import FITTING_TYPES
from studies.readers import units
from studies.schema import fields, material_schema, study_schema
from studies.schema.fields import SEVERAL, Block, Measured, Range, Text, either, one_of, plain_number, quantity, share

MAX_LINKS = 50_000
_DEMAND_RANGE = Range("from 0 to 1,000 m3/s, as only the source feeds a tree", 0, 1000)
_Demand = Annotated[float, quantity(units.FLOW, _DEMAND_RANGE)]
_Gradient = Annotated[Measured, either(units.GRADIENT, units.SHARE, units.PRESSURE_GRADIENT, within=fields.POSITIVE)]
_AirToCloth = Annotated[float, quantity(units.VELOCITY, Range("from 0.1 to 10 m/min", 1 / 600, 1 / 6))]
_Flow = Annotated[float, quantity(units.FLOW, Range("above zero and under 1,000 m3/s", 1e-9, 1000))]
_Span = Annotated[float, quantity(units.LENGTH, Range("from 1 mm to 10,000 km", 1e-3, 1e7))]
_Area = Annotated[float, quantity(units.AREA, fields.POSITIVE)]
_K = Annotated[float, plain_number(fields.ANY)]
_FittingType = Annotated[str, one_of(tuple(dict.fromkeys((*FITTING_TYPES, *DUCT_FITTINGS))))]
_Factor = Annotated[float, plain_number(Range("from 0.01 to 100", 0.01, 100))]
_Draught = Annotated[float, quantity(units.DRAUGHT, Range("from 0 to 50 kPa", 0, 5e4))]
_AirPressure = Annotated[float, quantity(units.PRESSURE, Range("from 0.01 to 500 bar", 1e3, 5e7))]


class Hood(Block):
    """A dust hood. Its air flow is given, or follows from a belt's width or from an enclosure's data."""

    flow: _Flow | None = None  # at actual conditions
    standard_flow: _Flow | None = None
    belt_width: _Span | None = None
    area: _Area | None = None  # the open area of an enclosure
    rate: Annotated[float, quantity(units.MASS_FLOW, fields.POSITIVE)] | None = None
    drop: _Span | None = None
    lump: _Span | None = None
    k: Annotated[float, plain_number(fields.NOT_NEGATIVE)] | None = None


class Node(Block):
    """A node of a tree: the source, a junction, a demand or a hood."""

    name: Text
    elevation: fields.Elevation | None = None
    demand: _Demand | None = None
    head: fields.Elevation | None = None
    pressure: _AirPressure | None = None
    min_pressure: fields.Pressure | None = None
    hood: Hood | None = None


class Fitting(Block):
    """A fitting in a link, with its loss as a coefficient, an equivalent length or a type."""

    k: _K | None = None
    equivalent_length: fields.Length | None = None
    type: _FittingType | None = None
    count: fields.Count = 1
    name: Text | None = None


class Link(Block):
    """The pipe or duct between two nodes."""

    name: Text | None = None
    start: Text | None = Field(None, alias="from")
    to: Text | None = None
    length: _Span | None = None
    k: _K | None = None
    fittings: Annotated[tuple[Annotated[Fitting, fields.or_just("type", _FittingType)], ...], SEVERAL] = ()
    existing: Annotated[material_schema.InGround | None, fields.SWITCH] = None
    parallel: bool | None = None
    group: Text | None = None


class Network(Block):
    """The `network` block: the nodes and links, typed in the study or read from an EPANET file."""

    file: str | None = None
    nodes: Annotated[tuple[Any, ...], Field(max_length=MAX_LINKS + 1), fields.ReadLater(tuple[Node | Text, ...])] = ()
    links: Annotated[tuple[Any, ...], Field(max_length=MAX_LINKS), fields.ReadLater(tuple[Link, ...])] = ()
    headloss: Annotated[str, one_of(("darcy-weisbach", "hazen-williams", "churchill", "empirical"))] | None = None
    existing: bool = False  # whether every pipe of the file is an existing pipe


class Duty(Block):
    """A demand case that the tree must serve, with its operating hours."""

    name: Text | None = None
    factor: Annotated[float, share(Range("from 0 to 100", 0, 100))] | None = None
    flow: _Flow | None = None
    demands: dict[str, _Demand] = Field(default_factory=dict)
    min_pressure: fields.Pressure | None = None
    hours_per_year: fields.Hours | None = None


class Pump(study_schema.Mover):
    """The `pump` block of a tree: one pump at the source."""

    max_head: fields.Rating | None = None
    shut_off_ratio: study_schema.ShutOffRatio | None = None


class Fan(study_schema.Mover):
    """The `fan` block of a dust collection system."""

    max_pressure: _Draught | None = None
    reserve: _Draught | None = None


class Compressor(study_schema.Mover):
    """The `compressor` block of a compressed air system."""

    max_pressure: _AirPressure | None = None
    pressure_drop: Annotated[float, quantity(units.PRESSURE)] | None = None  # dryer and filters


class Limits(study_schema.Limits):
    """The `limits` block of a tree: a line's limits, and limits on gradient and on duct balance."""

    max_gradient: _Gradient | None = None
    balance: fields.Share | None = None


class Design(study_schema.Rules):
    """The `design` block of a tree: the rules within which the optimiser chooses."""

    split_pipes: bool = False
    balance: bool | None = None


class GivenSection(study_schema.GivenSection):
    """A pipe in one of the user's designs, with the links that use it."""

    link: Annotated[tuple[Text, ...], SEVERAL] = ()
    material: Text = ""


class Alternative(Block):
    """A design of the tree that the user gives, to be ranked with the optimised ones."""

    name: Text | None = None
    sections: tuple[GivenSection, ...] = ()


class Dust(Block):
    """The `dust` block: the properties of the dust that the ducts carry."""

    density: fields.Density | None = None
    bulk_density: Annotated[float, quantity(units.DENSITY, Range("from 20 to 10,000 kg/m3", 20, 1e4))] | None = None
    size: Annotated[float, quantity(units.GRAIN_SIZE, Range("from 0.1 um to 10 mm", 1e-7, 0.01))] | None = None
    load: Annotated[float, quantity(units.DUST_LOAD, Range("above zero and under 2 kg/m3", 1e-9, 2))] | None = None
    settled: Annotated[float, share(Range("from 0 to 100 % of the duct", 0, 1))] | None = None


class Collector(Block):
    """The `collector` block: the pressure drop and the sizing inputs of the dust filter."""

    pressure_drop: _Draught
    air_to_cloth: _AirToCloth | None = None
    material_factor: _Factor | None = None
    application_factor: _Factor | None = None
    cartridge_area: _Area | None = None


class Dryer(Block):
    """The `dryer` block: the sizing inputs of the compressed air dryer."""

    flow: _Flow | None = None
    factors: Annotated[tuple[_Factor, ...], SEVERAL] = ()


class Receiver(Block):
    """The `receiver` block: the sizing inputs of the compressed air receiver."""

    swing: _AirPressure
    flow: _Flow | None = None
    flow_pressure: _AirPressure | None = None  # absolute
    cycle: Annotated[float, quantity(units.SECONDS, Range("from 1 s to 1 h", 1, 3600))] | None = None
    temperature: Annotated[float, quantity(units.TEMPERATURE, Range("from -60 to 200 degC", 213, 474))] | None = None
    spare: fields.Share | None = None
    slenderness: _Factor | None = None
    diameter: fields.Diameter | None = None
    design_pressure: _AirPressure | None = None
    allowable_stress: Annotated[float, quantity(units.STRESS, Range("from 20 to 1,000 MPa", 2e7, 1e9))] | None = None
    corrosion: Annotated[float, quantity(units.THICKNESS, Range("from 0 to 20 mm", 0, 0.02))] | None = None
