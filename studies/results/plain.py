"""Convert a result's dataclasses to the dicts, lists and scalars of its JSON."""

import math
from dataclasses import field, fields
from functools import cache
from typing import Any, TypeVar

from studies.language.phrases import Phrase

T = TypeVar("T")


def optional_field() -> Any:
    """Declare a dataclass field that defaults to None, and that the JSON omits when it is None."""
    return field(default=None, metadata={"optional": True})


def unstored(default: T) -> T:
    """Declare a dataclass field that is never written to the JSON, and is ignored when results are compared."""
    return field(default=default, compare=False, repr=False, metadata={"stored": False})


def plain(value: Any) -> Any:
    """Convert a value to JSON-ready dicts, lists and scalars. Infinity and NaN become None.

    Floats keep 12 significant digits, which hides rounding noise, or 15 from 1e9 up, which keeps whole cents.
    """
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
    """Return the name of each field that the JSON stores, and whether it is optional."""
    return tuple((f.name, "optional" in f.metadata) for f in fields(kind) if f.metadata.get("stored", True))
