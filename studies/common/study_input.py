"""Read what every study holds, and list its inputs for the result."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any

from studies.common.inputs.budget_terms import Terms, read_presentation, read_terms
from studies.common.study import Study
from studies.common.system import System
from studies.language.phrases import say
from studies.readers.document import Document, dotted, leaves
from studies.results.presentation import Presentation
from studies.results.result import Input
from studies.schema import file_schema, study_schema
from studies.schema.reading import Reading
from studies.schema.sweep_schema import Sensitivity

_FILE_KEYS = ("file", "sieve", "rheology", "prices", "books", "curve")


@dataclass(frozen=True)
class Front:
    heading: study_schema.Heading
    terms: Terms
    presentation: Presentation
    make_system: Callable[[Any], System]
    read_again: Callable[[Document, Mapping[str, object]], Study]


def read_front(reading: Reading, make_system: Callable[[Any], System], read_again: Callable[..., Study]) -> Front:
    """Also sets the currency, the scale and the quotes, which the rest of the reading needs."""
    heading = _heading(reading)
    reading.scale = reading.top(study_schema.Scale, "scale")
    reading.top(Sensitivity, "sensitivity")
    front = Front(heading, read_terms(reading), read_presentation(reading), make_system, read_again)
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
        "make_system": front.make_system,
        "read_again": front.read_again,
    }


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
