"""What every study holds, of a line or of a tree: its heading, terms and economics, and the list of its inputs."""

from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any

from costdata.discounting import Economics
from costdata.prices import StationPrice
from studies.common.inputs.budget_terms import Terms, read_presentation, read_terms
from studies.language.phrases import price_of, say
from studies.readers.document import dotted, leaves
from studies.results.presentation import Presentation
from studies.results.result import Input
from studies.schema import file_schema, study_schema
from studies.schema.reading import Reading
from studies.schema.sweep_schema import Sensitivity

_FILE_KEYS = ("file", "sieve", "rheology", "prices", "books", "curve")
_LEAST_USUAL_RATE = 0.005
_USUAL_ENERGY = (0.002, 1.5)  # USD/kWh


@dataclass(frozen=True)
class Front:
    heading: study_schema.Heading
    terms: Terms
    presentation: Presentation


def read_front(reading: Reading) -> Front:
    """Also sets the currency, the scale and the quotes, which the rest of the reading needs."""
    heading = _heading(reading)
    reading.scale = reading.top(study_schema.Scale, "scale")
    reading.top(Sensitivity, "sensitivity")
    front = Front(heading, read_terms(reading), read_presentation(reading))
    reading.quotes = front.terms.books
    return front


def shared_fields(reading: Reading, front: Front, summary: Input, listed: dict[str, Any]) -> dict[str, Any]:
    """Of a `Study`. Its inputs are what is `listed`, and a `summary` of what is too long to be."""
    document = reading.document
    return {
        "name": front.heading.name or (document.path.stem if document.path else "study"),
        "currency": front.heading.currency,
        "warnings": reading.warnings,
        "inputs": _inputs(reading, summary, listed),
        "named_files": {name: path.resolve() for name, path in reading.files.items()},
        "document": document,
        "terms": front.terms,
        "presentation": front.presentation,
    }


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


def _heading(reading: Reading) -> study_schema.Heading:
    data, names = reading.document.data, tuple(study_schema.Heading.model_fields)
    for key in data:
        if key not in (*names, *file_schema.BLOCKS):
            reading.unknown((key,), (*names, *file_schema.BLOCKS))
    heading = (
        reading.block(study_schema.Heading, {name: data.get(name) for name in names}, ()) or study_schema.Heading()
    )
    reading.currency = heading.currency
    if data.get("currency") is None:
        reading.assume(("currency",), heading.currency)
    return heading


def _inputs(reading: Reading, summary: Input, listed: dict[str, Any]) -> tuple[Input, ...]:
    """Every value of the study as it was typed, and every default, block by block."""
    inputs = [summary]
    for key, text in leaves(_without_paths(listed) | {"sensitivity": None, "report": None}):
        inputs.append(Input(dotted(key), text, say("set") if reading.document.is_overridden(key) else say("study")))
    owners = [*study_schema.Heading.model_fields, *file_schema.BLOCKS]
    position = owners.index("materials")
    owners[position:position] = [dotted(("materials", name, "")) for name in reading.document.data["materials"]]
    return tuple(
        sorted(
            (*inputs, *reading.defaults),
            key=lambda item: next(n for n, owner in enumerate(owners) if item.key.startswith(owner)),
        )
    )


def _without_paths(value: Any, name: str = "") -> Any:
    """Files by their names alone: a path would make the same study give another result on another machine."""
    if isinstance(value, dict):
        return {key: _without_paths(inner, key) for key, inner in value.items()}
    if isinstance(value, list):
        return [_without_paths(inner, name) for inner in value]
    return PureWindowsPath(value).name if name in _FILE_KEYS and isinstance(value, str) else value
