"""Parse a study file into nested plain values, and keep the line number of each key.

Scalars stay text, so that YAML never turns a name into a date or 1.10 into 1.1.
"""

import copy
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, SequenceNode

from studies.errors import Fault, StudyError, quoted
from studies.readers.text import decode, read_bytes

Key = tuple[str | int, ...]

MAX_BYTES = 10_000_000
_NOT_A_STUDY = 'is not a study, which has keys such as "route:" and "duties:". `pipeworth new` writes one.'
MAX_VALUES = 1_000_000  # after aliases are expanded
MAX_DEPTH = 20


@dataclass(frozen=True)
class Document:
    """A parsed study or project file, before validation."""

    data: dict[str, Any]
    folder: Path  # the folder that its relative paths start from
    path: Path | None = None
    lines: Mapping[Key, int] = field(default_factory=dict)  # the line number of each key
    overridden: tuple[Key, ...] = ()  # the keys that were changed after parsing, as by --set
    faults: tuple[Fault, ...] = ()  # errors found while parsing, such as a repeated key
    warnings: tuple[str, ...] = ()
    files: Mapping[str, Path] | None = None  # if given, the only files that it may name; `folder` is not searched

    def fault(self, key: Key, message: str) -> Fault:
        """Return an input error at the key's line, or at the line of its nearest parent if the key is absent."""
        if self.is_overridden(key):
            return Fault(message, "--set", None, dotted(key))
        line = next((self.lines[key[:n]] for n in range(len(key), -1, -1) if key[:n] in self.lines), None)
        return Fault(message, str(self.path or ""), line, dotted(key))

    def is_overridden(self, key: Key) -> bool:
        """Return whether this key, or a parent of it, was changed after parsing."""
        return any(key[: len(changed)] == changed for changed in self.overridden)

    def find(self, name: str) -> tuple[Key, Any]:
        """Return the steps of a dotted key, and its value. The value is None if the study omits the key."""
        rest = _indices_as_dots(name)
        value: Any = self.data
        key: Key = ()
        while rest:
            holder: Any = {} if value is None else value
            step, rest = _next_step(holder, rest, name)
            key, value = (*key, step), holder.get(step) if isinstance(holder, dict) else holder[step]
        return key, value

    def with_value(self, name: str, value: object) -> "Document":
        """Return a copy with one dotted key set. An item of a list is addressed by its index or its name."""
        data = copy.deepcopy(self.data)
        rest = _indices_as_dots(name)
        holder: Any = data
        key: Key = ()
        created = None
        while True:
            step, rest = _next_step(holder, rest, name)
            key += (step,)
            if not rest and value is None and isinstance(holder, list):
                del holder[int(step)]
                return replace(self, data=data, overridden=(*self.overridden, key[:-1]))
            if not rest:
                holder[step] = _plain(value, key, [MAX_VALUES])
                return replace(self, data=data, overridden=(*self.overridden, created or key))
            if isinstance(holder, dict) and holder.get(step) is None:
                holder[step], created = {}, created or key
            holder = holder[step]


@lru_cache(maxsize=4096)
def dotted(key: Key) -> str:
    """Return a key in the dotted form that messages use.

    >>> dotted(("duties", 1, "flow"))
    'duties[1].flow'
    """
    text = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in key)
    return "".join(char if char.isprintable() else " " for char in text.removeprefix("."))


def leaves(value: Any, key: Key = ()) -> Iterator[tuple[Key, str]]:
    """Yield the key and the text of every value in nested data. An item of a list counts as one value.

    >>> list(leaves({"duties": [{"flow": "47 m3/h", "hours_per_year": 0}]}))
    [(('duties', 0), 'flow: 47 m3/h, hours_per_year: 0')]
    """
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from leaves(inner, (*key, name))
    elif isinstance(value, list) and any(isinstance(inner, dict) for inner in value):
        for index, inner in enumerate(value):
            yield (*key, index), _inline(inner).removeprefix("{").removesuffix("}")
    elif value is not None:
        yield key, _inline(value)


def _inline(value: Any) -> str:
    """Format a value on one line, in YAML's flow style."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{name}: {_inline(inner)}" for name, inner in value.items() if inner is not None) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    return str(value).lower() if isinstance(value, bool) else " ".join(str(value).split())


def read_document(path: Path, files: Mapping[str, Path] | None = None, if_no_keys: str = _NOT_A_STUDY) -> Document:
    """Read and parse a study, project or basis file. If `files` is given, the document may name only those files."""
    text, warnings = decode(read_bytes(path, MAX_BYTES), str(path))
    return replace(document_from(text, path, if_no_keys), warnings=tuple(warnings), files=files)


def document_from(text: str, path: Path, if_no_keys: str = _NOT_A_STUDY) -> Document:
    """Parse the YAML or JSON text of a study. `path` is used for messages and relative file names.

    `if_no_keys` is the error message for a text that is not a block of keys.
    """
    converter = _NodeConverter(str(path))
    data = converter.value(_compose(text, str(path)), ())
    if not isinstance(data, dict):
        raise StudyError(Fault(if_no_keys, str(path), 1))
    return Document(_expand_materials(data), path.parent, path, converter.lines, (), tuple(converter.faults))


def document_of(data: Mapping[str, Any]) -> Document:
    """Make a document from a Python mapping. Its file names are relative to the working directory."""
    return Document(_expand_materials(_plain(data, (), [MAX_VALUES])), Path.cwd())


def parse_value(text: str) -> Any:
    """Parse one value from the command line, as if it were written in a study file."""
    if text.strip() in ("null", "~") or text.lstrip()[:1] in ("[", "{", '"', "'"):
        return _NodeConverter("--set").value(_compose(text, "--set"), ())
    return text.strip()


def _expand_materials(data: dict[str, Any]) -> dict[str, Any]:
    """Expand the shorthands of the `materials` block.

    `materials: [steel, PEX]` is short for a mapping of empty materials, and `steel: X52` for `{grade: X52}`.
    """
    names = data.get("materials")
    if isinstance(names, dict):
        return data | {"materials": {n: {"grade": own} if isinstance(own, str) else own for n, own in names.items()}}
    names = [names] if isinstance(names, str) else names
    if isinstance(names, list) and all(isinstance(name, str) for name in names):
        return data | {"materials": {name: {} for name in names}}
    return data


def _indices_as_dots(name: str) -> str:
    """Rewrite indices as dotted steps: "duties[1].flow" becomes "duties.1.flow"."""
    return re.sub(r"\[([^\]]+)\]", r".\1", name.strip())


def _next_step(holder: Any, rest: str, name: str) -> tuple[str | int, str]:
    """Split the dotted path `rest` into its first step inside `holder` and the remainder.

    `name` is the whole key, for messages.
    """
    if isinstance(holder, dict):
        steps: dict[str, str | int] = {step: step for step in (*holder, rest.partition(".")[0])}
    elif isinstance(holder, list):
        steps = {str(item["name"]): n for n, item in enumerate(holder) if isinstance(item, dict) and "name" in item}
        steps |= {str(index): index for index in range(len(holder))}
    else:
        raise StudyError(Fault(f"there is nothing inside {quoted(holder)} to set.", "--set", key=name))
    # A name may contain a dot, so the longest name that matches is used.
    fits = [step for step in steps if step and f"{rest}.".startswith(f"{step}.")]
    if not fits:
        message = f"there is no item {quoted(rest.partition('.')[0])}. Choose from: {', '.join(steps)}."
        raise StudyError(Fault(message, "--set", key=name))
    step = max(fits, key=len)
    return steps[step], rest[len(step) + 1 :]


def _plain(value: Any, key: Key, allowance: list[int]) -> Any:
    """Copy a caller's value using only dicts, lists and scalars. `allowance[0]` counts down the values allowed."""
    allowance[0] -= 1
    if len(key) > MAX_DEPTH or allowance[0] < 0:
        raise StudyError(Fault("is too large, or nested too deeply, for a study.", key=dotted(key[:3])))
    if isinstance(value, Mapping):
        return {str(name): _plain(inner, (*key, str(name)), allowance) for name, inner in value.items()}
    if hasattr(value, "to_numpy"):
        value = value.to_numpy()
    if hasattr(value, "dtype"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(inner, (*key, index), allowance) for index, inner in enumerate(value)]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _refuse_too_many_values(text: str, file: str) -> None:
    """Raise StudyError if a text plainly has too many values. Counting them is quick, and parsing them is not."""
    if len(text) > MAX_VALUES:
        bare = re.sub(r"""(?<![^\s\[{,:])(#.*|"[^"\n]*"|'[^'\n]*')""", "", text)
        if sum(map(bare.count, (",", "[", "{", "- ", ": "))) > MAX_VALUES:
            remedy = "Put a long profile in a CSV file, and name it in route.profile."
            raise StudyError(
                Fault(f"has more than {MAX_VALUES:,} values, which is the limit for a study. {remedy}", file)
            )


def _compose(text: str, file: str) -> Node | None:
    """Parse text into a tree of YAML nodes, or None if it is empty. A syntax error becomes a StudyError with advice."""
    _refuse_too_many_values(text, file)
    if text.lstrip().startswith("{"):
        text = text.replace("\t", " ")  # JSON may be indented with tabs
    try:
        node: Node | None = YAML(typ="safe", pure=True).compose(text)
    except MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        opened = error.context_mark.line + 1 if error.context_mark else mark.line + 1
        remedy = "Check the indentation, brackets and quotes, and put quotes around text that contains a colon."
        if "\\t" in str(error.problem):
            remedy = "Indent with spaces, not tabs."
        elif "escape" in str(error.problem):
            remedy = "Write a path with / or in single quotes."
        elif "another document" in str(error.problem):
            remedy = "Keep one study in each file."
        elif opened != mark.line + 1:
            remedy += f" The error may start on line {opened}."
        raise StudyError(Fault(f"is not valid YAML: {error.problem}. {remedy}", file, mark.line + 1)) from None
    except YAMLError as error:
        line = text.count("\n", 0, getattr(error, "position", 0)) + 1
        raise StudyError(Fault("contains a control character. Delete it.", file, line)) from None
    except RecursionError:
        raise StudyError(Fault(f"is nested more than {MAX_DEPTH} levels deep.", file)) from None
    return node


class _NodeConverter:
    """Converts YAML nodes to plain values, and records the line number of each key and any repeated key."""

    def __init__(self, file: str) -> None:
        self._file, self._count = file, 0
        self.lines: dict[Key, int] = {(): 1}
        self.faults: list[Fault] = []

    def value(self, node: Node | None, key: Key, depth: int = 0) -> Any:
        """Convert one node. The size and depth limits stop aliases from expanding without bound."""
        self._count += 1
        if node is None:
            return None
        if depth > MAX_DEPTH or self._count > MAX_VALUES:
            limit = f"{MAX_DEPTH} levels" if depth > MAX_DEPTH else f"{MAX_VALUES:,} values"
            message = f"expands to more than {limit}, which is the limit for a study. Shorten it, or check any aliases."
            raise StudyError(Fault(message, self._file, node.start_mark.line + 1))
        if isinstance(node, MappingNode):
            return self._mapping(node, key, depth)
        if isinstance(node, SequenceNode):
            self.lines |= {(*key, n): item.start_mark.line + 1 for n, item in enumerate(node.value)}
            return [self.value(item, (*key, n), depth + 1) for n, item in enumerate(node.value)]
        if not str(node.tag).endswith(":null"):
            # JSON spells a character beyond U+FFFF as two escapes.
            return node.value.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        # "pump:" with its keys commented out is still a pump, and not a gravity line.
        return {} if key in (("pump",), ("fan",), ("compressor",)) and not node.value else None

    def _mapping(self, node: MappingNode, key: Key, depth: int) -> dict[str, Any]:
        """Convert a mapping node. Its own keys override those merged in with `<<`."""
        merged: dict[str, Any] = {}
        for name_node, inner in node.value:
            if name_node.value == "<<":
                for source in inner.value if isinstance(inner, SequenceNode) else [inner]:
                    values = self.value(source, key, depth + 1)
                    merged = (values if isinstance(values, dict) else {"<<": values}) | merged
        own: dict[str, Any] = {}
        for name_node, inner in node.value:
            name, line = str(self.value(name_node, (*key, "?"), depth + 1)), name_node.start_mark.line + 1
            if name in own:
                message = f"is given twice, first on line {self.lines[*key, name]}. Keep one."
                self.faults.append(Fault(message, self._file, line, dotted((*key, name))))
            elif name != "<<":
                self.lines[*key, name] = line
                own[name] = self.value(inner, (*key, name), depth + 1)
        return merged | own
