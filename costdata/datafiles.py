"""The data files that ship in this package."""

import csv
import tomllib
from functools import cache
from importlib.resources import files
from typing import Any


def _text(name: str) -> str:
    """Return the text of a packaged data file."""
    return (files("costdata") / "data" / name).read_text(encoding="utf-8")


@cache
def toml_file(name: str) -> dict[str, Any]:
    """Return the parsed contents of a packaged TOML file."""
    return tomllib.loads(_text(name))


@cache
def csv_file(name: str) -> tuple[dict[str, str], ...]:
    """Return the rows of a packaged CSV file, without its comment lines."""
    return tuple(csv.DictReader(line for line in _text(name).splitlines() if not line.startswith("#")))
