"""What every study holds, of a line or of a tree: its heading, terms and economics, and the list of its inputs."""

from costdata.discounting import Economics
from costdata.prices import StationPrice
from hydraulics.constants import pressure_altitude
from studies.language.phrases import price_of, say
from studies.schema import site_schema, study_schema
from studies.schema.reading import Reading

_LEAST_USUAL_RATE = 0.005
_USUAL_ENERGY = (0.002, 1.5)  # USD/kWh


def read_economics(reading: Reading, buys_energy: bool, slurry: bool) -> Economics:
    block = reading.top(study_schema.Economics, "economics")
    if block.water_price is not None and not slurry:
        reading.lacks(
            ("economics", "water_price"), 'belongs to a slurry. Set fluid.kind to "slurry".', ("fluid", "kind")
        )
    if buys_energy and block.energy_escalation is None:
        reading.assume(("economics", "energy_escalation"), "0 %")
    if block.discount_rate and 0 < block.discount_rate < _LEAST_USUAL_RATE:
        said = say(
            'economics.discount_rate is {rate:%}, which is very low. 0.08 is written "8 %".', rate=block.discount_rate
        )
        reading.warn(said)
    per_kwh = 3.6e6 * (block.energy_price or 0)
    if per_kwh and reading.currency.upper() == "USD" and not _USUAL_ENERGY[0] <= per_kwh <= _USUAL_ENERGY[1]:
        price = price_of(per_kwh, reading.currency, "kWh")
        reading.warn(
            say("economics.energy_price comes to {price}, which is far from usual. Check its unit.", price=price)
        )
    return Economics(
        life=reading.stand_in(block, ("economics", "life")),
        discount_rate=reading.stand_in(block, ("economics", "discount_rate")),
        energy_price=reading.stand_in(block, ("economics", "energy_price")) if buys_energy else 0.0,
        energy_escalation=block.energy_escalation or 0.0,
        water_price=block.water_price or 0.0,
    )


def read_station(reading: Reading, block: study_schema.Mover, name: str) -> StationPrice:
    """Of the pump, fan or compressor."""
    if block.station_cost is None:
        reading.assume((name, "station_cost"), f"0 {reading.currency}")
    candidates = block.candidates if isinstance(block, study_schema.Pump) else ()
    each_priced = candidates and all(candidate.cost is not None for candidate in candidates)
    per_watt = 0.0 if each_priced else reading.stand_in(block, (name, "price"))
    return StationPrice(block.station_cost or 0.0, per_watt, block.upkeep or 0.0)


def read_datum(reading: Reading, site: site_schema.Site, inlet: float, matters: bool) -> float:
    """The altitude of an elevation of zero, from the elevation of the inlet."""
    if site.altitude is not None and site.air_pressure is not None:
        reading.fault(("site", "air_pressure"), "cannot stand beside site.altitude, which it would set. Keep one.")
    if site.air_pressure:
        return pressure_altitude(site.air_pressure) - inlet
    if site.altitude is None and matters:
        reading.assume(("site", "altitude"), f"{inlet:.10g} m", say("the first elevation"))
    return 0.0 if site.altitude is None else site.altitude - inlet
