"""Read a study from a file or a dict, and choose its kind of system: a line or a tree."""

import os
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from studies.common.study import Study
from studies.common.study_input import CommonBlocks, read_common_blocks
from studies.common.system import System
from studies.errors import Fault, StudyError
from studies.lines.study import read_line_study
from studies.lines.system import LineSystem
from studies.networks.study import read_tree_study
from studies.networks.system import TreeSystem
from studies.readers.document import Document, document_of, read_document
from studies.schema import file_schema
from studies.schema.reading import StudyReader

Source = str | os.PathLike[str] | Mapping[str, Any]


class SystemKind(NamedTuple):
    """One kind of system: the reader of its study, its `System` class, and the blocks that only it has."""

    read: Callable[[StudyReader, CommonBlocks], Study]
    system: Callable[[Any], System]
    blocks: Collection[str]
    owner: str  # completes the message that one of its blocks "belongs to" it


# A study is of the first kind whose key it has. Nothing else chooses between the kinds.
SYSTEMS = {
    "network": SystemKind(
        read_tree_study, TreeSystem, file_schema.TREE_BLOCKS, "a tree, which has network in place of route"
    ),
    "route": SystemKind(read_line_study, LineSystem, file_schema.LINE_BLOCKS, "a line, and this study has a network"),
}


def read_study(source: Source, values: Mapping[str, object]) -> Study:
    """Read a study from a path or a dict, with the dotted keys in `values` overridden."""
    if isinstance(source, Mapping):
        return study_of(document_of(source), values)
    if not isinstance(source, str | os.PathLike):
        raise StudyError(Fault(f"A study is a path or a dict, not {type(source).__name__}."))
    return study_of(read_document(Path(source)), values)


def study_of(document: Document, values: Mapping[str, object], needs_prices: bool = True) -> Study:
    """Build a study from a parsed document, with the dotted keys in `values` overridden.

    With `needs_prices` false, a pipe with no price is accepted, as a blank price book requires.
    """
    for key, value in values.items():
        document = document.with_value(key, value)
    reader, data = StudyReader(document), document.data
    if {"status", "warnings"} <= data.keys():
        message = "makes this a result, and not a study. Name the study's file; in Python, use pipeworth.load_result."
        raise StudyError(document.fault(("status",), message))
    if "studies" in data:
        raise StudyError(document.fault(("studies",), "makes this a project. In Python, use pipeworth.load_project."))
    kind = next((kind for key, kind in SYSTEMS.items() if data.get(key) is not None), SYSTEMS["route"])
    reader.needs_prices, common = needs_prices, read_common_blocks(reader, kind.system, study_of)
    for other in SYSTEMS.values():
        for name in (name for name in other.blocks if name not in kind.blocks and data.get(name) is not None):
            reader.fault((name,), f"belongs to {other.owner}. Delete it.")
    return kind.read(reader, common)
