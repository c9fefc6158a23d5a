"""Read a result.json or budget.json back into the result that wrote it.

Files from every released version must still open. A field that is added later therefore needs a default, or must allow
None.
"""

import json
from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Union, cast, get_args, get_origin, get_type_hints

from studies.errors import Fault, StudyError
from studies.readers.text import decode, read_bytes
from studies.results.budget_result import Budget
from studies.results.presentation import Presentation
from studies.results.project_result import ProjectResult
from studies.results.result import VERSION, LineResult, Result
from studies.results.sweep_result import BASE_FOLDER, SweepResult
from studies.results.tree_result import TreeResult

Stored = Result | ProjectResult | SweepResult | Budget

_MAX_BYTES = 1_000_000_000
_FILES = ("result.json", "budget.json")
_CLASS_BY_KEY: dict[str, type[Stored]] = {
    "break_evens": SweepResult,
    "studies": ProjectResult,
    "critical_path": TreeResult,
    "profile": LineResult,
    "reconciliation": Budget,
}
_FROM_A_FILE = Presentation()  # a sentinel, compared by identity, that marks a result read from a file


def read_result(path: Path) -> Stored:
    """Read a stored result or budget. `path` is the JSON file, or the folder that contains it."""
    if path.is_dir():
        path = next((path / name for name in _FILES if (path / name).is_file()), path / _FILES[0])
    text, _ = decode(read_bytes(path, _MAX_BYTES), str(path))
    try:
        data = json.loads(text)
        if data["version"] > VERSION:
            message = f"has version {data['version']}, from a later pipeworth. Upgrade pipeworth to open it."
            raise StudyError(Fault(message, str(path)))
        kind, extra = _kind_of(data), {}
        if data.get("subject_first"):
            data["alternatives"].sort(key=lambda one: one["rank"])
        if kind is SweepResult:
            base = path.parent / BASE_FOLDER / _FILES[0]
            extra["base"] = read_result(base) if base.is_file() else None
        return cast(Stored, _record(kind, data, **extra))
    except StudyError:
        raise
    except (ValueError, LookupError, TypeError, RecursionError):
        message = "is not a whole result.json or budget.json. Name one that pipeworth wrote, or run the study again."
        raise StudyError(Fault(message, str(path))) from None


def is_from_file(result: Stored) -> bool:
    """Return whether a result was read from a file, and so cannot write its outputs again."""
    shown = result.base if isinstance(result, SweepResult) else result
    return not shown or shown.presentation is _FROM_A_FILE


def _kind_of(data: dict[str, Any]) -> type[Stored]:
    """Return the result class of the JSON data, from a key that only that class has, or `Result` if
    it has no such key.
    """
    return next((kind for key, kind in _CLASS_BY_KEY.items() if key in data), Result)


def _record(kind: Any, data: dict[str, Any], **extra: object) -> Any:
    """Build the dataclass `kind` from JSON data. `extra` gives fields that are stored elsewhere."""
    values = {name: _restored(hint, data[name]) for name, hint in _hints(kind).items() if name in data} | extra
    for field in fields(kind):
        if field.name == "presentation":
            values[field.name] = _FROM_A_FILE
        elif field.default is MISSING and NoneType in get_args(_hints(kind).get(field.name)):
            values.setdefault(field.name, None)
    return kind(**values)


@cache
def _hints(kind: Any) -> dict[str, Any]:
    """Return the type of each field of a dataclass that the JSON stores."""
    hints = get_type_hints(kind)
    return {field.name: hints[field.name] for field in fields(kind) if field.metadata.get("stored", True)}


def _restored(hint: Any, value: Any) -> Any:
    """Convert a JSON value to the type `hint`: lists become tuples, and objects become dataclasses."""
    origin, parts = get_origin(hint), get_args(hint)
    if value is None:
        return None
    if origin in (Union, UnionType):
        return _restored(parts[0], value)
    if origin is tuple:
        return tuple(_restored(parts[0], item) for item in value)
    if is_dataclass(hint):
        return _record(_kind_of(value) if hint is Result else hint, value)
    return value
