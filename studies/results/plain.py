"""A result's frozen values as the dicts, lists and scalars of its JSON."""

import math
from dataclasses import field, fields
from functools import cache
from typing import Any, TypeVar

from studies.language.phrases import Phrase

T = TypeVar("T")


def optional_field() -> Any:
    """A field that the JSON leaves out when it does not apply."""
    return field(default=None, metadata={"optional": True})


def unstored(default: T) -> T:
    """A field that the JSON never holds, and that two equal results may differ in."""
    return field(default=default, compare=False, repr=False, metadata={"stored": False})


def plain(value: Any) -> Any:
    """Twelve digits are kept, so that rounding noise does not show. Whole cents are always kept."""
    if isinstance(value, float):
        return float(f"{value:.{12 if abs(value) < 1e9 else 15}g}") + 0.0 if math.isfinite(value) else None
    if isinstance(value, Phrase):
        return str(value)
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    if isinstance(value, dict):
        return {name: plain(item) for name, item in value.items()}
    if hasattr(value, "__dataclass_fields__"):
        items = ((name, getattr(value, name), optional) for name, optional in _stored(value.__class__))
        return {name: plain(item) for name, item, optional in items if item is not None or not optional}
    return value


@cache
def _stored(kind: Any) -> tuple[tuple[str, bool], ...]:
    """Each field that the JSON holds, and whether it is optional."""
    return tuple((f.name, "optional" in f.metadata) for f in fields(kind) if f.metadata.get("stored", True))
