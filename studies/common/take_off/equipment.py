"""The take-off of fittings, pumps and motors, which every kind of system shares."""

from collections.abc import Iterator
from dataclasses import replace

from costdata.prices import StationPrice
from costdata.quotes import EACH
from hydraulics.pipe import Pipe
from studies.common.bill_item import STUDY, Item
from studies.common.naming import FITTING_NAMES, size_name
from studies.common.study import Study
from studies.language.phrases import joined, say
from studies.results.line_result import Station
from studies.stock.item_codes import code_of

NOT_BOUGHT = ("entrance", "exit", "entrada", "salida")


def fitting_item(kind: str | None, name: str | None, count: int, pipe: Pipe) -> Item:
    """Return the item for `count` fittings or valves of one kind, on this pipe."""
    what = joined(((kind or "").removesuffix("-valve"), name)) or "other"
    code = code_of("VALVE" if (kind or "").endswith("valve") else "FITTING", what, pipe.size, pipe.material)
    name = name or (FITTING_NAMES[kind] if kind else say("Unnamed fitting"))
    return Item(code, say("{name:capital}, for {size}", name=name, size=size_name(pipe)), "supply", count)


def lump_sum(code: str, words: str, price: float) -> Item:
    """Return one turnkey item whose price is part of the optimiser's capital."""
    return Item(code, words, "turnkey", 1, price=price, source=STUDY, origin="optimised")


def motor_item(station: Station, machine: Item, power: float) -> Item:
    """Return the motors for a machine item: of the standard size if the study sizes motors, or else of its shaft power
    in kW.
    """
    size, words = power_code(power), say("Motor, for {power:kW} at the shaft", power=power)
    if (chosen := station.motor) and chosen.size and chosen.rated_kw:
        size, power = chosen.size, chosen.rated_kw
        words = say(
            "Motor: {standard} {size}, for {altitude:whole m} above sea level",
            standard=chosen.standard,
            size=size,
            altitude=chosen.altitude_m,
        )
    measures, within = {EACH: 1.0, "kW": power}, machine.included_in or machine.code
    return Item(code_of("MOTOR", size), words, "supply", machine.quantity, measures=measures, included_in=within)


def with_standby(machines: list[Item], standby: int, price: StationPrice) -> Iterator[Item]:
    """Yield the duty machines, and then `standby` spares of each."""
    yield from machines
    for item in machines if standby else ():
        words, within = say("Standby: {item}", item=item.description), item.included_in if price.per_watt else None
        yield replace(item, description=words, quantity=standby, origin="standby", included_in=within)


def machine_item(study: Study, kind: str, name: str, words: str, count: int, power: float, price: StationPrice) -> Item:
    """Return `count` pumps, fans or compressors, each of this shaft power in kW.

    The price per kW covers a machine with its motor. With no such price, the station's fixed cost covers them.
    """
    return Item(
        *(code_of(kind.upper(), name), words, "supply", count),
        measures={EACH: 1.0, "kW": power},
        price=price.per_watt * 1000 * power,
        source=next((one.source for one in study.inputs if one.key == f"{kind}.price"), STUDY),
        origin="optimised",
        included_in=None if price.per_watt else "STATION",
    )


def power_code(power: float) -> str:
    """Return a power in kW as a part of an item code."""
    return f"{float(f'{power:.3g}'):g}KW"
