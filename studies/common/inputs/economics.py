"""Read a study's economics, the price of its station and the altitude of its site."""

from costdata.discounting import Economics
from costdata.prices import StationPrice
from hydraulics.constants import pressure_altitude
from studies.common.inputs.slurry import refuse_slurry_keys
from studies.language.phrases import price_of, say
from studies.schema import site_schema, study_schema
from studies.schema.reading import StudyReader

_LEAST_USUAL_RATE = 0.005
_USUAL_ENERGY = (0.002, 1.5)  # USD/kWh


def read_economics(reader: StudyReader, buys_energy: bool, slurry: bool) -> Economics:
    """Read the `economics` block, with defaults, and warn of a discount rate or an energy price that looks mistyped."""
    unused = [*(() if slurry else ["water_price"]), *(() if buys_energy else ["energy_price", "energy_escalation"])]
    block = reader.with_basis(reader.top_block(study_schema.Economics, "economics"), "economics", unused)
    refuse_slurry_keys(reader, ("economics",), block, () if slurry else ("water_price",))
    if buys_energy and block.energy_escalation is None:
        reader.assume(("economics", "energy_escalation"), "0 %")
    if block.discount_rate and 0 < block.discount_rate < _LEAST_USUAL_RATE:
        reader.warn(
            'economics.discount_rate is {rate:%}, which is very low. 0.08 is written "8 %".', rate=block.discount_rate
        )
    per_kwh = 3.6e6 * (block.energy_price or 0)
    if per_kwh and reader.currency.upper() == "USD" and not _USUAL_ENERGY[0] <= per_kwh <= _USUAL_ENERGY[1]:
        price = price_of(per_kwh, reader.currency, "kWh")
        reader.warn(
            "economics.energy_price is {price}, which is far outside the usual range. Check its unit.", price=price
        )
    return Economics(
        life=reader.value_or_default(block, ("economics", "life")),
        discount_rate=reader.value_or_default(block, ("economics", "discount_rate")),
        energy_price=reader.value_or_default(block, ("economics", "energy_price")) if buys_energy else 0.0,
        energy_escalation=block.energy_escalation or 0.0,
        water_price=block.water_price or 0.0,
    )


def read_station(reader: StudyReader, block: study_schema.Mover, name: str) -> StationPrice:
    """Read the price of the pump, fan or compressor station from the block called `name`."""
    if block.station_cost is None:
        reader.assume((name, "station_cost"), f"0 {reader.currency}")
    candidates = block.candidates if isinstance(block, study_schema.Pump) else ()
    each_priced = candidates and all(candidate.cost is not None for candidate in candidates)
    per_watt = 0.0 if each_priced else reader.value_or_default(block, (name, "price"))
    return StationPrice(block.station_cost or 0.0, per_watt, block.upkeep or 0.0)


def read_datum(reader: StudyReader, site: site_schema.Site, inlet: float, matters: bool) -> float:
    """Return the altitude of elevation zero, in metres, from the `site` block and the elevation of the inlet."""
    if site.altitude is not None and site.air_pressure is not None:
        reader.fault(("site", "air_pressure"), "cannot be given with site.altitude, as each sets the other. Keep one.")
    if site.air_pressure:
        return pressure_altitude(site.air_pressure) - inlet
    if site.altitude is None and matters:
        reader.assume(("site", "altitude"), f"{inlet:.10g} m", say("the first elevation"))
    return 0.0 if site.altitude is None else site.altitude - inlet
