"""Read the plant at a tree's root: its pump, its fan and collector, or its compressor, dryer and receiver."""

import math
from dataclasses import dataclass, field
from typing import Any, TypeVar

from costdata.prices import StationPrice
from hydraulics import air, dust
from hydraulics.constants import ZERO_CELSIUS
from hydraulics.limits import SHUT_OFF_RATIO
from hydraulics.liquids import Liquid
from hydraulics.networks.network import Machine, Medium
from studies.common.inputs.economics import read_station
from studies.common.inputs.pumping import PumpInputs, read_motor
from studies.language.phrases import say
from studies.schema import study_schema, tree_schema
from studies.schema.fields import Block, pascals, switched_on
from studies.schema.reading import ASSUMED, StudyReader
from studies.schema.site_schema import Site

B = TypeVar("B", bound=Block)

MACHINE_BLOCKS: dict[Medium, str] = {"liquid": "pump", "ducts": "fan", "compressed air": "compressor"}
_BLOCKS: dict[Medium, tuple[str, ...]] = {
    "liquid": ("pump", "surge"),
    "ducts": ("fan", "dust", "collector"),
    "compressed air": ("compressor", "dryer", "receiver"),
}


@dataclass(frozen=True)
class FilterInputs:
    """The basis for sizing a dust collector's cloth and cartridges, in SI units."""

    air_to_cloth: float | None  # m/s
    factors: tuple[float, float] | None  # of the material and the application, if it is by the rule
    cartridge_area: float | None


@dataclass(frozen=True)
class ReceiverInputs:
    """The basis for sizing an air receiver, in SI units."""

    swing: float
    flow: float | None
    flow_pressure: float
    cycle: float
    warming: float
    spare: float
    slenderness: float
    diameter: float | None
    design_pressure: float | None
    allowable_stress: float | None
    corrosion: float


@dataclass(frozen=True)
class Plant:
    """The machine at a tree's root, with its price and the equipment around it."""

    machine: Machine | None = None
    station: StationPrice = field(default_factory=StationPrice)
    pumping: PumpInputs = field(default_factory=PumpInputs)
    added: float = 0.0  # pascals that the machine gives beyond its lift: the collector's drop, or the air's use
    dust: tree_schema.Dust | None = None
    cloth: FilterInputs | None = None
    dryer: tree_schema.Dryer | None = None
    receiver: ReceiverInputs | None = None


def read_tree_block(reader: StudyReader, model: type[B], of_line: type[Block], name: str) -> B | None:
    """Validate a block against a tree's schema, `model`.

    Record an error for each key that only a line's schema, `of_line`, has. An absent block is read as empty. Return
    None if the block cannot be used.
    """
    typed = reader.document.data.get(name)
    if isinstance(typed, dict):
        others = [key for key in typed if key in of_line.model_fields and key not in model.model_fields]
        for key in others:
            reader.fault((name, key), "applies to a line, and not to a tree. Delete it.")
        typed = {key: value for key, value in typed.items() if key not in others}
    return reader.block(model, typed, (name,))


def refuse_other_plant(reader: StudyReader, medium: Medium) -> None:
    """Record an error for each plant block that belongs to another kind of tree, such as a fan in a liquid tree."""
    for other, blocks in _BLOCKS.items():
        for name in (name for name in blocks if other != medium and reader.document.data.get(name) is not None):
            kind = {"liquid": "a liquid", "ducts": "ducts, which have hoods", "compressed air": "compressed air"}[other]
            reader.fault((name,), f"belongs to {kind}. This tree takes {', '.join(_BLOCKS[medium])}.")


def read_pump(reader: StudyReader, fluid: Liquid, site: Site, altitude: float) -> Plant:
    """Read a liquid tree's `pump` block. With none, the plant is empty and the tree runs by gravity."""
    if reader.document.data.get("pump") is None:
        return Plant()
    block = read_tree_block(reader, tree_schema.Pump, study_schema.Pump, "pump") or tree_schema.Pump()
    block = reader.with_basis(block, "pump")
    most, ratio = (
        pascals(block.max_head, fluid) or math.inf,
        reader.value_or(block, ("pump", "shut_off_ratio"), SHUT_OFF_RATIO, "%"),
    )
    return Plant(**_machine_fields(reader, block, "pump", site, altitude, max_lift=most, shut_off_ratio=ratio))


def read_fan(reader: StudyReader, site: Site, altitude: float, temperature: float) -> Plant:
    """Read a duct system's `fan`, `collector` and `dust` blocks."""
    block = reader.top_block(tree_schema.Fan, "fan")
    collector = reader.optional_block(tree_schema.Collector, "collector")
    particles, added = reader.optional_block(tree_schema.Dust, "dust"), collector.pressure_drop if collector else 0.0
    if reader.document.data.get("collector") is None:
        reader.warn("There is no collector, so the fan is sized for the ducts alone. Set collector.pressure_drop.")
    reserve = reader.value_or(block, ("fan", "reserve"), 0.0, "Pa")
    if particles and particles.bulk_density:
        particles = particles.model_copy(update={"settled": reader.value_or(particles, ("dust", "settled"), 0.5, "%")})
    most = _pressure_for_pipes(reader, block.max_pressure, added + reserve, "fan")
    driven = _machine_fields(reader, block, "fan", site, altitude, max_lift=most, base=added, reserve=reserve)
    return Plant(**driven, added=added, dust=particles, cloth=_filter_inputs(reader, collector, particles, temperature))


def read_compressor(
    reader: StudyReader, site: Site, altitude: float, intake: float, temperature: float, used: float
) -> Plant:
    """Read the `compressor`, `dryer` and `receiver` blocks.

    `used` is the highest pressure that any node needs, in pascals.
    """
    vessel = reader.optional_block(tree_schema.Receiver, "receiver")
    typed = switched_on(reader.document.data.get("dryer"))
    dryer = None if typed is None else reader.block(tree_schema.Dryer, typed, ("dryer",))
    if dryer and not dryer.factors:
        reader.assume(("dryer", "factors"), "1", ASSUMED, prominent=True)
    receiver = _receiver_inputs(reader, vessel, intake, temperature) if vessel else None
    if reader.document.data.get("compressor") is None:
        return Plant(dryer=dryer, receiver=receiver)
    block = reader.top_block(tree_schema.Compressor, "compressor")
    # It runs between its cut-in and its cut-out, so on average half the swing above what is needed.
    added = used + reader.value_or(block, ("compressor", "pressure_drop"), 0.0, "Pa")
    swing = receiver.swing if receiver else 0.0
    work, slope = air.compression_work(intake, intake + added + swing / 2, temperature)
    most = _pressure_for_pipes(reader, block.max_pressure, added + swing, "compressor")
    own = {"max_lift": most, "base": work, "slope": slope, "reserve": swing / 2}
    driven = _machine_fields(reader, block, "compressor", site, altitude, **own)
    return Plant(**driven, added=added, dryer=dryer, receiver=receiver)


def _pressure_for_pipes(reader: StudyReader, most: float | None, taken: float, name: str) -> float:
    """Return the part of a machine's `max_pressure` that is left for the pipes, in pascals, and report a fault if none
    is.
    """
    if most is not None and most <= taken:
        message = f"leaves no pressure for the pipes: {taken / 1000:.4g} kPa is needed without them. Raise it."
        reader.fault((name, "max_pressure"), message)
    return math.inf if most is None else most - taken


def _machine_fields(
    reader: StudyReader, block: study_schema.Mover, name: str, site: Site, altitude: float, **own: float
) -> dict[str, Any]:
    """Return the fields of a `Plant` that every machine has: the machine, its price, and its standby and motor."""
    efficiencies = (reader.value_or_default(block, (name, key)) for key in ("efficiency", "motor_efficiency"))
    motor = read_motor(reader, block.motor, name, site, altitude) if block.motor else None
    return {
        "machine": Machine(*efficiencies, **own),
        "station": read_station(reader, block, name),
        "pumping": PumpInputs(standby=block.standby, motor=motor),
    }


def _filter_inputs(
    reader: StudyReader, block: tree_schema.Collector | None, own: tree_schema.Dust | None, temperature: float
) -> FilterInputs | None:
    """Return the collector's air-to-cloth ratio, as given or by the rule for pulse-jet filters, or None if it is not
    sized.
    """
    keys = "air_to_cloth", "material_factor", "application_factor", "cartridge_area"
    if not block or not any(getattr(block, key) for key in keys):
        return None
    if block.air_to_cloth:
        return FilterInputs(block.air_to_cloth, None, block.cartridge_area)
    if not (block.material_factor and own and own.load and own.size):
        message = "is missing. Give it, or give collector.material_factor, dust.load and dust.size for the rule."
        reader.missing(("collector", "air_to_cloth"), message)
        return None
    factors = block.material_factor, reader.value_or(block, ("collector", "application_factor"), 1.0)
    for key, value, (low, high) in (
        ("dust.load", own.load, dust.CLOTH_LOADS),
        ("dust.size", own.size, dust.CLOTH_SIZES),
        ("fluid.temperature", temperature, dust.CLOTH_TEMPERATURES),
    ):
        if not low <= value <= high:
            reader.warn(
                "{key} is outside the range of the rule for the air-to-cloth ratio. Ask the filter's maker.", key=key
            )
    return FilterInputs(dust.air_to_cloth(*factors, temperature, own.load, own.size), factors, block.cartridge_area)


def _receiver_inputs(
    reader: StudyReader, block: tree_schema.Receiver, intake: float, temperature: float
) -> ReceiverInputs:
    """Read the `receiver` block, with its defaults."""
    key = "receiver"
    if block.flow_pressure is None:
        reader.assume((key, "flow_pressure"), f"{air.FREE_AIR_PRESSURE / 1000:g} kPa", say("free air"))
    elif block.flow_pressure > 1.5 * max(intake, air.FREE_AIR_PRESSURE):
        reader.warn(
            "receiver.flow_pressure makes the receiver {times:2} times as large as a flow of free air needs. "
            "Delete it, unless the flow is stated at that pressure.",
            times=block.flow_pressure / air.FREE_AIR_PRESSURE,
        )
    usual = round(temperature - ZERO_CELSIUS + 10, 6) + ZERO_CELSIUS
    inside = reader.value_or(block, (key, "temperature"), usual, "degC")
    return ReceiverInputs(
        swing=block.swing,
        flow=block.flow,
        flow_pressure=block.flow_pressure or air.FREE_AIR_PRESSURE,
        cycle=reader.value_or(block, (key, "cycle"), 30.0, "s"),
        warming=inside / air.REFERENCE_TEMPERATURE,
        spare=reader.value_or(block, (key, "spare"), 0.1, "%"),
        slenderness=reader.value_or(block, (key, "slenderness"), 1.5),
        diameter=block.diameter,
        design_pressure=block.design_pressure,
        allowable_stress=block.allowable_stress,
        corrosion=reader.value_or(block, (key, "corrosion"), 0.0, "mm") if block.allowable_stress else 0.0,
    )
