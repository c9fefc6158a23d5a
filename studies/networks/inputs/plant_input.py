"""What stands at a tree's root: its pump, its fan with the collector, or its compressor with dryer and receiver."""

import math
from dataclasses import dataclass, field
from typing import Any, TypeVar

from costdata.prices import StationPrice
from hydraulics import air, dust
from hydraulics.constants import ZERO_CELSIUS
from hydraulics.liquids import Liquid
from hydraulics.networks.network import Medium, Mover
from studies.common.inputs.general import read_station
from studies.common.inputs.pumping import Pumping, read_motor
from studies.language.phrases import say
from studies.schema import study_schema, tree_schema
from studies.schema.fields import Block, pascals, switched_on
from studies.schema.reading import ASSUMED, Reading
from studies.schema.site_schema import Site

B = TypeVar("B", bound=Block)

MOVERS: dict[Medium, str] = {"liquid": "pump", "ducts": "fan", "compressed air": "compressor"}
_BLOCKS: dict[Medium, tuple[str, ...]] = {
    "liquid": ("pump", "surge"),
    "ducts": ("fan", "dust", "collector"),
    "compressed air": ("compressor", "dryer", "receiver"),
}


@dataclass(frozen=True)
class Cloth:
    air_to_cloth: float | None  # m/s
    factors: tuple[float, float] | None  # of the material and the application, if it is by the rule
    cartridge_area: float | None


@dataclass(frozen=True)
class Vessel:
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
    mover: Mover | None = None
    station: StationPrice = field(default_factory=StationPrice)
    pumping: Pumping = field(default_factory=Pumping)
    added: float = 0.0  # pascals that the mover gives beyond its lift: the collector's, or the air's at its users
    dust: tree_schema.Dust | None = None
    cloth: Cloth | None = None
    dryer: tree_schema.Dryer | None = None
    receiver: Vessel | None = None


def of_a_tree(reading: Reading, model: type[B], of_line: type[Block], name: str) -> B | None:
    """A block that a line has too, with more keys. Those are refused by name."""
    typed = reading.document.data.get(name)
    if isinstance(typed, dict):
        others = [key for key in typed if key in of_line.model_fields and key not in model.model_fields]
        for key in others:
            reading.fault((name, key), "applies to a line, and not to a tree. Delete it.")
        typed = {key: value for key, value in typed.items() if key not in others}
    return reading.block(model, typed, (name,))


def refuse_other_plant(reading: Reading, medium: Medium) -> None:
    for other, blocks in _BLOCKS.items():
        for name in (name for name in blocks if other != medium and reading.document.data.get(name) is not None):
            kind = {"liquid": "a liquid", "ducts": "ducts, which have hoods", "compressed air": "compressed air"}[other]
            reading.fault((name,), f"belongs to {kind}. This tree takes {', '.join(_BLOCKS[medium])}.")


def read_pump(reading: Reading, fluid: Liquid, site: Site, altitude: float) -> Plant:
    if reading.document.data.get("pump") is None:
        return Plant()
    block = of_a_tree(reading, tree_schema.Pump, study_schema.Pump, "pump") or tree_schema.Pump()
    return Plant(**_driven(reading, block, "pump", site, altitude, max_lift=pascals(block.max_head, fluid) or math.inf))


def read_fan(reading: Reading, site: Site, altitude: float, temperature: float) -> Plant:
    block, collector = reading.top(tree_schema.Fan, "fan"), reading.if_given(tree_schema.Collector, "collector")
    particles, added = reading.if_given(tree_schema.Dust, "dust"), collector.pressure_drop if collector else 0.0
    if reading.document.data.get("collector") is None:
        reading.warn(
            say("There is no collector, so the fan is sized for the ducts alone. Set collector.pressure_drop.")
        )
    reserve = reading.assumed(block, ("fan", "reserve"), 0.0, "Pa")
    if particles and particles.bulk_density:
        particles = particles.model_copy(update={"settled": reading.assumed(particles, ("dust", "settled"), 0.5, "%")})
    most = _room(reading, block.max_pressure, added + reserve, "fan")
    driven = _driven(reading, block, "fan", site, altitude, max_lift=most, base=added, reserve=reserve)
    return Plant(**driven, added=added, dust=particles, cloth=_cloth(reading, collector, particles, temperature))


def read_compressor(
    reading: Reading, site: Site, altitude: float, intake: float, temperature: float, used: float
) -> Plant:
    """`used` is the highest pressure that any node needs."""
    vessel = reading.if_given(tree_schema.Receiver, "receiver")
    typed = switched_on(reading.document.data.get("dryer"))
    dryer = None if typed is None else reading.block(tree_schema.Dryer, typed, ("dryer",))
    if dryer and not dryer.factors:
        reading.assume(("dryer", "factors"), "1", ASSUMED, loud=True)
    receiver = _vessel(reading, vessel, intake, temperature) if vessel else None
    if reading.document.data.get("compressor") is None:
        return Plant(dryer=dryer, receiver=receiver)
    block = reading.top(tree_schema.Compressor, "compressor")
    # It runs between its cut-in and its cut-out, so on average half the swing above what is needed.
    added, swing = (
        used + reading.assumed(block, ("compressor", "pressure_drop"), 0.0, "Pa"),
        receiver.swing if receiver else 0.0,
    )
    work, slope = air.compression_work(intake, intake + added + swing / 2, temperature)
    most = _room(reading, block.max_pressure, added + swing, "compressor")
    driven = _driven(
        reading, block, "compressor", site, altitude, max_lift=most, base=work, slope=slope, reserve=swing / 2
    )
    return Plant(**driven, added=added, dryer=dryer, receiver=receiver)


def _room(reading: Reading, most: float | None, taken: float, name: str) -> float:
    """What is left of its `max_pressure` for the pipes."""
    if most is not None and most <= taken:
        message = f"leaves nothing for the pipes: {taken / 1000:.4g} kPa is needed without them. Raise it."
        reading.fault((name, "max_pressure"), message)
    return math.inf if most is None else most - taken


def _driven(
    reading: Reading, block: study_schema.Mover, name: str, site: Site, altitude: float, **own: float
) -> dict[str, Any]:
    efficiencies = (reading.stand_in(block, (name, key)) for key in ("efficiency", "motor_efficiency"))
    motor = read_motor(reading, block.motor, name, site, altitude) if block.motor else None
    return {
        "mover": Mover(*efficiencies, **own),
        "station": read_station(reading, block, name),
        "pumping": Pumping(standby=block.standby, motor=motor),
    }


def _cloth(
    reading: Reading, block: tree_schema.Collector | None, own: tree_schema.Dust | None, temperature: float
) -> Cloth | None:
    if not block or not (
        block.air_to_cloth or block.material_factor or block.application_factor or block.cartridge_area
    ):
        return None
    if block.air_to_cloth:
        return Cloth(block.air_to_cloth, None, block.cartridge_area)
    if not (block.material_factor and own and own.load and own.size):
        message = "is missing. Give it, or give collector.material_factor, dust.load and dust.size for the rule."
        reading.lacks(("collector", "air_to_cloth"), message)
        return None
    factors = block.material_factor, reading.assumed(block, ("collector", "application_factor"), 1.0)
    for key, value, (low, high) in (
        ("dust.load", own.load, dust.CLOTH_LOADS),
        ("dust.size", own.size, dust.CLOTH_SIZES),
        ("fluid.temperature", temperature, dust.CLOTH_TEMPERATURES),
    ):
        if not low <= value <= high:
            reading.warn(
                say(
                    "{key} is outside the range of the rule for the air-to-cloth ratio. Ask the filter's maker.",
                    key=key,
                )
            )
    return Cloth(dust.air_to_cloth(*factors, temperature, own.load, own.size), factors, block.cartridge_area)


def _vessel(reading: Reading, block: tree_schema.Receiver, intake: float, temperature: float) -> Vessel:
    key = "receiver"
    if block.flow_pressure is None:
        reading.assume((key, "flow_pressure"), f"{air.FREE_AIR_PRESSURE / 1000:g} kPa", say("free air"))
    elif block.flow_pressure > 1.5 * max(intake, air.FREE_AIR_PRESSURE):
        reading.warn(
            say(
                "receiver.flow_pressure makes the receiver {times:2} times as large as a flow of free air needs. "
                "Delete it, unless the flow is stated at that pressure.",
                times=block.flow_pressure / air.FREE_AIR_PRESSURE,
            )
        )
    inside = reading.assumed(
        block, (key, "temperature"), round(temperature - ZERO_CELSIUS + 10, 6) + ZERO_CELSIUS, "degC"
    )
    return Vessel(
        swing=block.swing,
        flow=block.flow,
        flow_pressure=block.flow_pressure or air.FREE_AIR_PRESSURE,
        cycle=reading.assumed(block, (key, "cycle"), 30.0, "s"),
        warming=inside / air.REFERENCE_TEMPERATURE,
        spare=reading.assumed(block, (key, "spare"), 0.1, "%"),
        slenderness=reading.assumed(block, (key, "slenderness"), 1.5),
        diameter=block.diameter,
        design_pressure=block.design_pressure,
        allowable_stress=block.allowable_stress,
        corrosion=reading.assumed(block, (key, "corrosion"), 0.0, "mm") if block.allowable_stress else 0.0,
    )
