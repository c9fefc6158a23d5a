"""The types of a study's values: how each is parsed, and its valid range."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainValidator, ValidationInfo, model_validator

from hydraulics.liquids import Liquid
from studies.errors import quoted, suggestion
from studies.readers import units
from studies.readers.headers import TableOptions
from studies.readers.numbers import DecimalMark, station
from studies.readers.units import Kind, measure


class Block(BaseModel):
    """The base of every block of a study file. It is immutable, and refuses unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _empty_is_unset(cls, typed: Any) -> Any:
        """Drop known keys that have no value, so that they take their defaults."""
        if not isinstance(typed, dict):
            return typed
        known = {field.alias or name for name, field in cls.model_fields.items()}
        return {key: value for key, value in typed.items() if value is not None or key not in known}


@dataclass(frozen=True)
class Reader(PlainValidator):
    """A validator that parses one value.

    Its other fields describe the value, for the JSON Schema and the key reference.
    """

    takes: str = ""  # what the key accepts, in words
    types: tuple[str, ...] = ("string", "number")  # the JSON types that it accepts
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Shorthand(BeforeValidator):
    """A validator that expands a short form of a value.

    `short` is the type of that form, or None for a single item in place of a list.
    """

    short: Any = None


@dataclass(frozen=True)
class ReadLater:
    """Marks a value that is kept as typed, because parsing it needs a file or other keys.

    `annotation` is its documented type.
    """

    annotation: Any


@dataclass(frozen=True)
class Measured:
    """A value in SI with its kind, for a key that accepts more than one kind of quantity."""

    value: float
    kind: Kind


@dataclass(frozen=True)
class Range:
    """The valid range of a value in SI, ends included, with its description for messages."""

    words: str
    low: float = -math.inf
    high: float = math.inf

    def __contains__(self, value: float) -> bool:
        return self.low <= value <= self.high

    @property
    def note(self) -> str:
        """The text that the key reference appends for this range. It is empty for the obvious ranges."""
        return "" if self in (ANY, POSITIVE, NOT_NEGATIVE) else f", {self.words}"

    def check(self, value: float, typed: object) -> float:
        """Return the value, or raise ValueError, quoting it as typed, if it is out of range."""
        if value not in self:
            raise ValueError(f"{quoted(typed)} is out of range. It must be {self.words}.")
        return value


ANY = Range("finite")
POSITIVE = Range("above zero", 1e-12)
NOT_NEGATIVE = Range("zero or more", 0)


def either(*kinds: Kind, within: Range = NOT_NEGATIVE) -> Reader:
    """Return a validator for a quantity of any of these kinds. It gives a `Measured`."""

    def read(typed: object, info: ValidationInfo) -> Measured:
        if units.SHARE in kinds and re.fullmatch(r"0(\.\d*)?", str(typed)):
            return Measured(float(str(typed)), units.SHARE)
        value, kind = measure(typed, *kinds, currency=(info.context or {}).get("currency", ""))
        if value > 0 and not kind.money and value not in within:
            converted = f"{value:.3g} {kind.unit.replace('**', '')}"
            typed = typed if converted == typed else f"{typed}, or {converted}"
        return Measured(within.check(value, typed), kind)

    names = (f"{kind.name} (`{kind.examples[0].replace('¤', 'USD')}`)" if kind.money else kind.name for kind in kinds)
    types = ("string", "number") if units.SHARE in kinds else ("string",)
    return Reader(read, takes=" or ".join(names) + within.note, types=types)


def quantity(kind: Kind, within: Range = NOT_NEGATIVE) -> Reader:
    """Return a validator for a quantity of one kind. It gives a float in SI."""
    reader = either(kind, within=within)
    read: Callable[..., Measured] = reader.func
    return replace(reader, func=lambda typed, info: read(typed, info).value)


def share(within: Range) -> Reader:
    """Return a validator for a percentage or a plain fraction. It gives the fraction."""

    def read(typed: object) -> float:
        value, _ = measure(typed, units.SHARE)
        if value not in within and "%" not in str(typed) and value / 100 in within:
            raise ValueError(f'{value:g} would be {value * 100:g} %. Did you mean "{value:g} %"?')
        return within.check(value, typed)

    return Reader(read, takes=f"a share{within.note}")


def bare(typed: object) -> float:
    """Parse a number that must have no unit."""
    try:
        value, unit = units.split(typed)
    except TypeError:
        raise ValueError(f"{quoted(typed)} is not a number. Type a plain number.") from None
    if unit:
        raise ValueError(f"{quoted(typed)} should be a plain number, with no unit.")
    return value


def plain_number(within: Range) -> Reader:
    """Return a validator for a number with no unit."""
    return Reader(lambda typed: within.check(bare(typed), typed), takes=f"a number{within.note}")


def one_of(choices: Sequence[str]) -> Reader:
    """Return a validator for one of these words. It ignores case, spaces and punctuation."""

    def read(typed: object) -> str:
        known = {folded(choice): choice for choice in choices}
        if folded(str(typed)) not in known:
            raise ValueError(f"{quoted(typed)} is not known. {suggestion(str(typed), choices)}")
        return known[folded(str(typed))]

    return Reader(read, takes=", ".join(f"`{choice}`" for choice in choices), choices=tuple(choices))


def text(typed: object) -> str:
    """Parse a name or other short text, and normalise its spaces and accents."""
    if isinstance(typed, bool) or not isinstance(typed, str | int | float):
        raise ValueError("should be text. Put quotes around text that contains brackets or a colon.")
    value = unicodedata.normalize("NFC", " ".join(str(typed).split()))
    if not value or len(value) > 300 or any(unicodedata.category(char) in ("Cc", "Cs") for char in value):
        raise ValueError("should be 1 to 300 characters of text, with no control characters.")
    return value


def folded(choice: str) -> str:
    """Return only the letters and digits of a name, in lower case, for comparing names loosely."""
    return "".join(filter(str.isalnum, choice.casefold()))


def _count(typed: object) -> int:
    """Parse a whole number of 1 or more."""
    value = bare(typed)
    if value < 1 or not value.is_integer():
        raise ValueError(f"{quoted(typed)} should be a whole number, 1 or more.")
    return int(value)


def _place(typed: object) -> float:
    """Parse a position along the route, as a length or a chainage such as "4+200", into m."""
    digits, unit = re.sub(r"\s*(ft|m)\s*$", "", str(typed)), str(typed).strip()[-2:]
    if not (found := station(digits)):
        return measure(typed, units.LENGTH)[0]
    if unit == "ft":
        return measure(f"{found[0]} ft", units.LENGTH)[0]
    if found[1]:
        remedy = f'Write "{digits.strip()} ft" for a US station, or metres as "4+200".'
        raise ValueError(f"{quoted(typed)} counts in hundreds. {remedy}")
    return found[0]


def _life(typed: object) -> int:
    """Parse a life in whole years."""
    years, _ = measure(typed, units.YEARS)
    if not 1 <= round(years) <= 200 or abs(years - round(years)) > 0.01:
        raise ValueError(f"{quoted(typed)} should be a whole number of years, from 1 to 200.")
    return round(years)


def _hours(typed: object) -> float:
    """Parse operating hours per year."""
    try:
        hours, unit = units.split(typed)
    except TypeError:
        raise ValueError(f"{quoted(typed)} is not a number of hours. A full year is 8760.") from None
    if unit and unit.replace(" ", "") not in ("h/year", "h/yr", "h/y", "h/a"):
        hours = measure(typed, Kind("a time", "hour", ("8760 h",)))[0]
    return Range("from 0 to 8784, the hours in a leap year", 0, 8784).check(hours, typed)


def _several(typed: Any) -> Any:
    """Wrap a single value in a list."""
    return typed if isinstance(typed, list) else [typed]


def switched_on(typed: Any) -> Any:
    """Expand the shorthand in which `true` is a block with all its defaults, and `false` is no block."""
    return {"true": {}, "false": None}.get(str(typed).lower(), typed) if isinstance(typed, str | bool) else typed


def or_just(key: str, short: Any) -> Shorthand:
    """Return a shorthand in which a single value stands for a block with only this key."""
    return Shorthand(lambda typed: typed if isinstance(typed, dict) else {key: typed}, short=short)


SEVERAL = Shorthand(_several)
SWITCH = Shorthand(switched_on, short=bool)

Text = Annotated[str, Reader(text, takes="text")]
Count = Annotated[int, Reader(_count, takes="a whole number, from 1")]
Life = Annotated[int, Reader(_life, takes="whole years (`20 year`), from 1 to 200", types=("string",))]
Hours = Annotated[float, Reader(_hours, takes="hours, from 0 to 8784")]
Elevation = Annotated[float, quantity(units.LENGTH, ANY)]
Place = Annotated[float, Reader(_place, takes="a chainage", types=("string",))]
Length = Annotated[float, quantity(units.LENGTH)]
Diameter = Annotated[float, quantity(units.THICKNESS, Range("from 1 mm to 20 m", 0.001, 20))]
Wall = Annotated[float, quantity(units.THICKNESS, Range("from 0.1 mm to 1 m", 1e-4, 1))]
Thickness = Annotated[float, quantity(units.THICKNESS, Range("from 0 to 1 m", 0, 1))]
Density = Annotated[float, quantity(units.DENSITY, Range("from 300 to 25,000 kg/m3", 300, 25_000))]
Pressure = Annotated[Measured, either(units.PRESSURE, units.HEAD, within=ANY)]
Rating = Annotated[Measured, either(units.PRESSURE, units.HEAD, within=POSITIVE)]
Money = Annotated[float, quantity(units.MONEY)]
Efficiency = Annotated[float, share(Range("above 1 % and at most 100 %", 0.01 + 1e-12, 1))]
Share = Annotated[float, share(Range("from 0 to under 100 %", 0, 1 - 1e-12))]
Factor = Annotated[float, share(Range("from 0 to 100", 0, 100))]
Viscosity = Annotated[Measured, either(units.VISCOSITY, units.KINEMATIC_VISCOSITY, within=POSITIVE)]


def dynamic(viscosity: Measured, density: float) -> float:
    """Return the dynamic viscosity in Pa·s, from a dynamic or a kinematic one and the density in kg/m³."""
    return viscosity.value * (density if viscosity.kind is units.KINEMATIC_VISCOSITY else 1)


def as_file(typed: Any) -> Any:
    """Expand the shorthand in which a file name stands for {file: name}."""
    return {"file": typed} if isinstance(typed, str) else typed


FileName = Annotated[str, Reader(str, takes="a file's name", types=("string",))]
OR_FILE = Shorthand(as_file, short=FileName)


class TableFile(Block):
    """A CSV file or a workbook, with the options that settle how it is read."""

    file: str
    sheet: Text | None = None
    decimal: Annotated[str, one_of(("point", "comma"))] | None = None
    columns: dict[str, Text] = Field(default_factory=dict)
    units: dict[str, Text] = Field(default_factory=dict)

    def options(self, key: str) -> TableOptions:
        """Return the options for reading the table, which the study names at the dotted `key`."""
        mark: DecimalMark | None = None if self.decimal is None else "." if self.decimal == "point" else ","
        return TableOptions(key=key, columns=self.columns, units=self.units, decimal=mark)


def pascals(pressure: Measured | None, fluid: Liquid) -> float:
    """Return in Pa a pressure that may have been given as a head of the fluid. An omitted pressure is zero."""
    return pressure.value * (fluid.weight if pressure.kind is units.HEAD else 1) if pressure else 0.0
