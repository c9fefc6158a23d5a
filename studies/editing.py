"""Change some keys of a study file, and keep the rest as it was typed, comments included."""

import copy
import io
import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.error import YAMLError
from ruamel.yaml.scalarstring import DoubleQuotedScalarString

from studies.errors import Fault, StudyError
from studies.readers.document import MAX_BYTES, MAX_DEPTH, Key, document_from, document_of, dotted
from studies.readers.text import decode, read_bytes

_EDIT_THE_TEXT = "cannot be changed here without affecting other keys, as with a YAML alias. Change it in the text."


def edited(path: Path, changes: Sequence[tuple[str | Sequence[str | int], Any]]) -> str:
    """Return the text of a study file with the given (key, value) changes applied. The file is not written.

    A key is a dotted name or a sequence of steps. A value of None removes the key, and the index just past the end of a
    list appends to it. The new text is parsed again, and StudyError is raised unless it contains exactly the requested
    change.
    """
    text = decode(read_bytes(path, MAX_BYTES), str(path))[0]
    for name, value in changes:
        document = document_from(text, path)
        if document.faults:
            raise StudyError(*document.faults)
        key = document.find(name)[0] if isinstance(name, str) else tuple(name)
        wanted = copy.deepcopy(document.data)
        try:
            _put(wanted, document.data, key, _as_read(value), dict)
            yaml = _styled_as(text)
            typed = yaml.load(text)
            for block in {"pump", "fan", "compressor"} & typed.keys():  # null and an empty value differ here
                if typed[block] is None and document.data[block] is None:
                    del typed[block]
                    wanted = {entry: inner for entry, inner in wanted.items() if (entry, inner) != (block, None)}
            _put(typed, document.data, key, _as_typed(_as_read(value)), CommentedMap)
            yaml.dump(typed, written := io.StringIO())
            text = written.getvalue()
        except (YAMLError, LookupError, TypeError, ValueError, RecursionError):
            raise StudyError(Fault(_EDIT_THE_TEXT, str(path), key=dotted(key))) from None
        if document_from(text, path).data != document_of(wanted).data:
            raise StudyError(document.fault(key, _EDIT_THE_TEXT))
    return text


def _put(holder: Any, data: Any, key: Key, value: Any, mapping: type) -> None:
    """Set or delete `key` inside `holder`, in place, and create any missing blocks on the way.

    `data` is `holder` as the study reader sees it, with shorthands expanded. `mapping` is the type of a new block.
    """
    for step, following in pairwise(key):
        data = data[int(step)] if isinstance(data, list) else data.get(step) if isinstance(data, dict) else None
        step = _matching_key(holder, step)
        inner = holder[step] if isinstance(holder, list) else holder.get(step)
        container = list if isinstance(following, int) else dict
        if not isinstance(inner, container):
            if data is None and value is None:
                return
            if not isinstance(data, container | None):
                raise TypeError
            empty = [] if container is list else mapping()
            holder[step] = _as_typed(data) if data and mapping is not dict else copy.deepcopy(data) or empty
        holder = holder[step]
    last = _matching_key(holder, key[-1])
    if isinstance(holder, list) and last == len(holder):
        holder.extend([value] if value is not None else [])
    elif value is not None:
        holder[last] = value
    elif isinstance(holder, list) or last in holder:
        del holder[last]


def _matching_key(holder: Any, step: str | int) -> Any:
    """Return the key of `holder` that `step` names. YAML may have parsed that key as a number."""
    return step if isinstance(holder, list) else next((name for name in holder if str(name) == step), str(step))


def _as_read(value: Any, depth: int = 0) -> Any:
    """Convert a value to the form that the study reader produces, in which every scalar is text."""
    if depth > MAX_DEPTH:
        raise ValueError
    if isinstance(value, dict):
        return {str(name): _as_read(inner, depth + 1) for name, inner in value.items()}
    if isinstance(value, list):
        return [_as_read(inner, depth + 1) for inner in value]
    return None if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def _as_typed(value: Any) -> Any:
    """Convert a value to YAML as a person would type it: unquoted numbers and booleans, and flat blocks on one line."""
    if isinstance(value, dict | list):
        items = [_as_typed(item) for item in (value.values() if isinstance(value, dict) else value)]
        block = CommentedMap(zip(value, items, strict=True)) if isinstance(value, dict) else CommentedSeq(items)
        if not any(isinstance(item, dict | list) for item in items):
            block.fa.set_flow_style()
        return block
    if isinstance(value, str) and re.fullmatch(r"true|false|0|-?[1-9]\d{0,14}|-?(0|[1-9]\d{0,6})\.\d{0,3}[1-9]", value):
        return YAML(typ="safe", pure=True).load(value)
    return DoubleQuotedScalarString(value) if isinstance(value, str) and not value.isprintable() else value


def _styled_as(text: str) -> YAML:
    """Return a round-trip YAML processor that indents lists in the same way as `text`."""
    yaml = YAML()
    yaml.preserve_quotes, yaml.width = True, 1_000_000
    flush = re.search(r"^( *)[^\s#-][^\n]*:\s*\n\1- ", text, re.MULTILINE)
    yaml.indent(mapping=2, sequence=2 if flush else 4, offset=0 if flush else 2)
    return yaml
