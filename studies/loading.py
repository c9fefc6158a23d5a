"""From a file or a dict to a study of the right shape."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from studies.common.inputs.general import read_front
from studies.common.study import Study
from studies.errors import Fault, StudyError
from studies.lines.study import read_line_study
from studies.networks.study import read_tree_study
from studies.readers.document import Document, document_of, read_document
from studies.schema import file_schema
from studies.schema.reading import Reading

Source = str | os.PathLike[str] | Mapping[str, Any]


def read_study(source: Source, values: Mapping[str, object]) -> Study:
    if isinstance(source, Mapping):
        return study_of(document_of(source), values)
    if not isinstance(source, str | os.PathLike):
        raise StudyError(Fault(f"A study is a path or a dict, not {type(source).__name__}."))
    return study_of(read_document(Path(source)), values)


def study_of(document: Document, values: Mapping[str, object], needs_prices: bool = True) -> Study:
    for key, value in values.items():
        document = document.with_value(key, value)
    reading, data = Reading(document), document.data
    if {"status", "warnings"} <= data.keys():
        message = "makes this a result, and not a study. Name the study's file; in Python, use pipeworth.load_result."
        raise StudyError(document.fault(("status",), message))
    if "studies" in data:
        raise StudyError(document.fault(("studies",), "makes this a project. In Python, use pipeworth.load_project."))
    reading.needs_prices, front = needs_prices, read_front(reading)
    is_tree = data.get("network") is not None
    for name in file_schema.LINE_BLOCKS if is_tree else file_schema.TREE_BLOCKS:
        if data.get(name) is not None:
            other = "a line, and this study has a network" if is_tree else "a tree, which has network in place of route"
            reading.fault((name,), f"belongs to {other}. Delete it.")
    return read_tree_study(reading, front) if is_tree else read_line_study(reading, front)
