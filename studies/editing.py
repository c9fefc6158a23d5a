"""A study file with some keys changed, and all the rest as it was typed, comments included."""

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

_BY_HAND = "cannot be changed here without changing more, as where an alias shares it. Change it in the text."


def edited(path: Path, changes: Sequence[tuple[str | Sequence[str | int], Any]]) -> str:
    """Each key is dotted, or is its steps. None removes it, and the index after a list's last adds to the list.

    The new text is read back, and is refused unless it holds exactly what was asked.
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
                    wanted = {own: inner for own, inner in wanted.items() if (own, inner) != (block, None)}
            _put(typed, document.data, key, _as_typed(_as_read(value)), CommentedMap)
            yaml.dump(typed, written := io.StringIO())
            text = written.getvalue()
        except (YAMLError, LookupError, TypeError, ValueError, RecursionError):
            raise StudyError(Fault(_BY_HAND, str(path), key=dotted(key))) from None
        if document_from(text, path).data != document_of(wanted).data:
            raise StudyError(document.fault(key, _BY_HAND))
    return text


def _put(holder: Any, read: Any, key: Key, value: Any, mapping: type) -> None:
    """`read` is the same place as the reader has it, with any shorthand spelt out."""
    for step, following in pairwise(key):
        read = read[int(step)] if isinstance(read, list) else read.get(step) if isinstance(read, dict) else None
        step = _own(holder, step)
        inner = holder[step] if isinstance(holder, list) else holder.get(step)
        if not isinstance(inner, list if isinstance(following, int) else dict):
            if read is None and value is None:
                return
            if not isinstance(read, (list if isinstance(following, int) else dict) | None):
                raise TypeError
            holder[step] = (
                _as_typed(read)
                if read and mapping is not dict
                else copy.deepcopy(read) or ([] if isinstance(following, int) else mapping())
            )
        holder = holder[step]
    last = _own(holder, key[-1])
    if isinstance(holder, list) and last == len(holder):
        holder.extend([value] if value is not None else [])
    elif value is not None:
        holder[last] = value
    elif isinstance(holder, list) or last in holder:
        del holder[last]


def _own(holder: Any, step: str | int) -> Any:
    """YAML may have made a number of a key."""
    return step if isinstance(holder, list) else next((name for name in holder if str(name) == step), str(step))


def _as_read(value: Any, depth: int = 0) -> Any:
    if depth > MAX_DEPTH:
        raise ValueError
    if isinstance(value, dict):
        return {str(name): _as_read(inner, depth + 1) for name, inner in value.items()}
    if isinstance(value, list):
        return [_as_read(inner, depth + 1) for inner in value]
    return None if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def _as_typed(value: Any) -> Any:
    """As a person would write it: a number or a switch with no quotes, and a short block on one line."""
    if isinstance(value, dict | list):
        own = (
            CommentedMap({n: _as_typed(v) for n, v in value.items()})
            if isinstance(value, dict)
            else CommentedSeq(map(_as_typed, value))
        )
        if not any(isinstance(inner, dict | list) for inner in (value.values() if isinstance(value, dict) else value)):
            own.fa.set_flow_style()
        return own
    if isinstance(value, str) and re.fullmatch(r"true|false|0|-?[1-9]\d{0,14}|-?(0|[1-9]\d{0,6})\.\d{0,3}[1-9]", value):
        return YAML(typ="safe", pure=True).load(value)
    return DoubleQuotedScalarString(value) if isinstance(value, str) and not value.isprintable() else value


def _styled_as(text: str) -> YAML:
    yaml = YAML()
    yaml.preserve_quotes, yaml.width = True, 1_000_000
    flush = re.search(r"^( *)[^\s#-][^\n]*:\s*\n\1- ", text, re.MULTILINE)
    yaml.indent(mapping=2, sequence=2 if flush else 4, offset=0 if flush else 2)
    return yaml
