"""Describe what each key accepts and means, from the models and from `meanings/`.

The JSON Schema and the key reference are both generated from this outline.
"""

import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

from studies.schema.fields import Block, FileName, Reader, ReadLater, Shorthand


@dataclass(frozen=True)
class Value:
    """A single value: what it accepts in words, its JSON types, and its choices if it has a fixed set."""

    takes: str
    types: tuple[str, ...] = ()  # empty for any type
    choices: tuple[object, ...] = ()


@dataclass(frozen=True)
class Listing:
    """A list of values."""

    items: "Forms"
    length: int | None = None  # the required number of items, if it is fixed
    or_one: bool = False  # whether a single item may be written in place of the list


@dataclass(frozen=True)
class ByName:
    """A mapping from names that the user chooses to values."""

    items: "Forms"


Forms = tuple[Value | Listing | ByName | type[Block], ...]  # the ways in which a key may be written


@dataclass(frozen=True)
class KeyOutline:
    """The documentation of one key: its forms, its meaning and its default."""

    name: str
    owner: type[Block]  # the block that declares it
    forms: Forms
    required: bool
    meaning: str
    default: str


def block_name(block: type[Block]) -> str:
    """Return a block's name in the JSON Schema, such as "study.Pump"."""
    return f"{block.__module__.rpartition('.')[2].removesuffix('_schema')}.{block.__name__}"


@cache
def keys_of(block: type[Block]) -> tuple[KeyOutline, ...]:
    """Return the outline of each key of a block. Raise KeyError for a key that has no entry in `meanings/`.

    Required keys come first, then the block's own keys before inherited ones, in the order of `meanings/`.
    """
    hints, keys = get_type_hints(block, include_extras=True), []
    for name, field in block.model_fields.items():
        owner = next(base for base in block.__mro__ if name in vars(base).get("__annotations__", ()))
        typed = field.alias or name
        # A block may give an inherited key a meaning of its own.
        owner = block if typed in meanings(block) else owner
        words = meanings(owner)[typed]
        meaning, default = (words, "") if isinstance(words, str) else words
        keys.append(KeyOutline(typed, owner, _forms(hints[name]), field.is_required(), meaning, default))
    bases = block.__mro__
    keys.sort(key=lambda key: (not key.required, bases.index(key.owner), [*meanings(key.owner)].index(key.name)))
    return tuple(keys)


@cache
def meanings(block: type[Block]) -> dict[str, Any]:
    """Return a block's table from `meanings/`: for each key, its meaning or [meaning, default]."""
    module, _, name = block_name(block).partition(".")
    text = files(__package__).joinpath("meanings", f"{module}.toml").read_text(encoding="utf-8")
    return dict(tomllib.loads(text).get(name, {}))


def _forms(annotation: Any) -> Forms:
    """Return the forms in which a value of this type may be written."""
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _annotated(*parts)
    if origin in (Union, UnionType):
        return tuple(form for part in parts if part is not NoneType for form in _forms(part))
    if origin is tuple:
        return (Listing(_forms(parts[0]), None if parts[-1] is ... else len(parts)),)
    if origin is dict:
        return (ByName(_forms(parts[1])),)
    if origin is Literal:
        return (Value(f"`{parts[0]}`", choices=parts),)
    if annotation is str:
        return _forms(FileName)
    known = {bool: Value("`true` or `false`", ("boolean",)), Any: Value("as described")}
    return (known.get(annotation, annotation),)


def _annotated(inner: Any, *notes: object) -> Forms:
    """Return the forms of an `Annotated` type, from its validators and shorthands."""
    for note in notes:
        if isinstance(note, Reader):
            numbers = [int(choice) for choice in note.choices if choice.isdecimal()]
            return (Value(note.takes, note.types, (*note.choices, *numbers)),)
        if isinstance(note, ReadLater):
            return _forms(note.annotation)
    forms = _forms(inner)
    for note in (note for note in notes if isinstance(note, Shorthand)):
        if note.short is None:
            forms = tuple(Listing(form.items, or_one=True) for form in forms if isinstance(form, Listing))
        else:
            forms = (*forms, *_forms(note.short))
    return forms
