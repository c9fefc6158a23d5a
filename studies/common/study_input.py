"""Read what every study holds, and list its inputs for the result."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any

from studies.common.inputs.basis import read_basis
from studies.common.inputs.budget_terms import BudgetTerms, read_budget_terms, read_presentation
from studies.common.study import Study
from studies.common.system import System
from studies.language.phrases import say
from studies.readers.document import Document, dotted, leaves
from studies.results.presentation import Presentation
from studies.results.result import Input
from studies.schema import file_schema, study_schema
from studies.schema.reading import StudyReader
from studies.schema.sweep_schema import Sensitivity

_FILE_KEYS = ("file", "sieve", "rheology", "prices", "books", "curve", "terrain", "basis")


@dataclass(frozen=True)
class CommonBlocks:
    """The parts of a study that do not depend on its kind of system."""

    heading: study_schema.Heading
    terms: BudgetTerms
    presentation: Presentation
    make_system: Callable[[Any], System]
    read_again: Callable[[Document, Mapping[str, object]], Study]


def read_common_blocks(
    reader: StudyReader, make_system: Callable[[Any], System], read_again: Callable[..., Study]
) -> CommonBlocks:
    """Read the blocks that every study has, and set the reader's currency, basis, scale and quotes for the
    blocks that follow.
    """
    heading = _heading(reader)
    read_basis(reader)
    reader.scale = reader.top_block(study_schema.Scale, "scale")
    reader.top_block(Sensitivity, "sensitivity")
    common = CommonBlocks(heading, read_budget_terms(reader), read_presentation(reader), make_system, read_again)
    reader.quotes = common.terms.books
    return common


def study_fields(reader: StudyReader, common: CommonBlocks, summary: Input, listed: dict[str, Any]) -> dict[str, Any]:
    """Return the fields that every `Study` has. Its inputs are the `listed` blocks, and a `summary` of the geometry."""
    document = reader.document
    return {
        "name": common.heading.name or (document.path.stem if document.path else "study"),
        "currency": common.heading.currency,
        "warnings": reader.warnings,
        "notes": reader.notes,
        "inputs": _inputs(reader, summary, listed),
        "readings": tuple(reader.readings),
        "named_files": {name: path.resolve() for name, path in reader.files.items()},
        "document": document,
        "basis": reader.basis_name,
        "basis_keys": tuple(reader.from_basis),
        "terms": common.terms,
        "presentation": common.presentation,
        "make_system": common.make_system,
        "read_again": common.read_again,
    }


def _heading(reader: StudyReader) -> study_schema.Heading:
    """Read the study's top-level keys, such as its name and currency, and report any that are unknown."""
    data, names = reader.document.data, tuple(study_schema.Heading.model_fields)
    for key in data:
        if key not in (*names, *file_schema.BLOCKS):
            reader.unknown((key,), (*names, *file_schema.BLOCKS))
    heading = reader.block(study_schema.Heading, {name: data.get(name) for name in names}, ()) or study_schema.Heading()
    reader.currency = heading.currency
    if data.get("currency") is None:
        reader.assume(("currency",), heading.currency)
    return heading


def _inputs(reader: StudyReader, summary: Input, listed: dict[str, Any]) -> tuple[Input, ...]:
    """Return every value of the study as it was typed, and every default that was used, block by block."""
    inputs = [summary]
    for key, text in leaves(_without_paths(listed) | {"sensitivity": None, "report": None}):
        inputs.append(Input(dotted(key), text, say("set") if reader.document.is_overridden(key) else say("study")))
    owners = [*study_schema.Heading.model_fields, *file_schema.BLOCKS]
    position = owners.index("materials")
    owners[position:position] = [dotted(("materials", name, "")) for name in reader.document.data["materials"]]
    inputs += reader.defaults
    inputs.sort(key=lambda item: next(n for n, owner in enumerate(owners) if item.key.startswith(owner)))
    return tuple(inputs)


def _without_paths(value: Any, name: str = "") -> Any:
    """Return the data with each file path cut to its name, so that a result does not depend on the machine."""
    if isinstance(value, dict):
        return {key: _without_paths(inner, key) for key, inner in value.items()}
    if isinstance(value, list):
        return [_without_paths(inner, name) for inner in value]
    return PureWindowsPath(value).name if name in _FILE_KEYS and isinstance(value, str) else value
