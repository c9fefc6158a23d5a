"""Parse and check the numeric keys that a sweep varies, and the values that are typed for them."""

import difflib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from studies.common.study import Study
from studies.errors import StudyError, quoted
from studies.projects.project import has_key
from studies.readers import units
from studies.readers.document import Key, dotted
from studies.readers.numbers import station
from studies.sweeps.subject import SweepSubject
from studies.sweeps.trial import value_text

MAX_POINTS = 10_000
_WHOLE = ("life", "count", "lines", "max_stations", "max_sizes", "max_pipes")
_NAMES = ("name", "size", "designation", "currency", "version", "material", "grade", "sheet", "track")
_CHECKED = 12  # this many values of a long list are checked in advance, and the rest when they are solved


@dataclass(frozen=True)
class VariedKey:
    """A dotted key that a sweep varies, with the unit of its values."""

    key: str
    unit: str
    base: float | None  # the study's own value; None if it has no single value
    whole: bool  # whether the key takes only integers

    def text(self, number: float) -> str:
        """Return a value with its unit, as it would be written in a study."""
        return value_text(number, self.unit)

    def rounded(self, number: float) -> float:
        """Round a value to an integer if the key requires one, and otherwise to 12 significant digits."""
        return float(round(number) if self.whole else value_text(number, ""))


class SweepInputs:
    """Checks keys and values against the studies, with `fixed` applied. Every error is a ValueError with a remedy."""

    def __init__(self, subject: SweepSubject, fixed: Mapping[str, object] | None = None) -> None:
        self._subject, self.fixed = subject, dict(fixed or {})
        try:
            self.studies = subject.at(self.fixed)
        except StudyError as error:
            raise ValueError(" ".join(f"{fault.key}: {fault.message}" for fault in error.faults)) from None

    def numbers(self, key: str, values: Sequence[object], spreads: int = 0) -> tuple[VariedKey, list[float]]:
        """Return the varied key, and the values converted to one unit.

        That is the unit of the first value, or the study's unit if the first value has none. The last `spreads` values
        are differences, so a temperature offset is not applied to them.
        """
        own, currency = self._written(key), self.studies[0].currency
        parts = [_number(value) for value in values]
        unit = parts[0][1] or (own[1] if own else next((unit for _, unit in parts if unit), ""))
        numbers = []
        for index, (value, (number, typed_unit)) in enumerate(zip(values, parts, strict=True)):
            if own and not typed_unit and any(other and other != own[1] for _, other in parts):
                remedy = "Give every value its unit."
                raise ValueError(f"{quoted(value)} has no unit, so it would take the study's unit. {remedy}")
            factors = units.conversion(typed_unit or unit, unit, currency)
            if factors is None:
                self.check(VariedKey(key, typed_unit, None, False), [number])
                raise ValueError(f"{quoted(value)} cannot be converted to {unit or 'a plain number'}. Use one unit.")
            offset = factors[1] if index < len(values) - spreads else 0.0
            numbers.append(float(value_text(number * factors[0] + offset, "")))
        factors = units.conversion(own[1], unit, currency) if own else None
        base = float(value_text(own[0] * factors[0] + factors[1], "")) if own and factors else None
        if (
            unit == "%"
            and base
            and not any(typed_unit for _, typed_unit in parts)
            and 0 < max(numbers) < min(base / 20, 1)
        ):
            most = max(numbers)
            remedy = f"Write the % sign: {100 * most:g}% or {most:g}%."
            raise ValueError(f"{most:g} would be {most:g} %, and the study has {base:g} %. {remedy}")
        return VariedKey(key, unit, base, key.rpartition(".")[2] in _WHOLE), numbers

    def grid(self, key: str, spec: Any) -> tuple[VariedKey, list[float]]:
        """Parse and check the values of one grid axis, from "LO:HI:N", "A,B,C" or a list."""
        if isinstance(spec, str) and ":" in spec:
            *ends, count = spec.split(":")
            if len(ends) != 2 or not re.fullmatch(r" *\d{1,9} *", count) or int(count) < 2:
                raise ValueError(f"{quoted(spec)} is not LO:HI:N, such as 0.04:0.30:14, with N at least 2.")
            if int(count) > MAX_POINTS:
                raise ValueError(f"has {int(count):,} points, and the limit is {MAX_POINTS:,}. Use fewer.")
            varied, (low, high) = self.numbers(key, ends)
            numbers = [float(value_text(number, "")) for number in np.linspace(low, high, int(count))]
        else:
            values = spec.split(",") if isinstance(spec, str) else spec if isinstance(spec, list) else [spec]
            if not values or (isinstance(spec, str) and re.search(r",0\d", spec)):
                raise ValueError("should be LO:HI:N, or values with commas between them and none inside them.")
            varied, numbers = self.numbers(key, values)
        numbers = list(dict.fromkeys(numbers))
        self.check(varied, [*numbers[:_CHECKED], min(numbers), max(numbers)])
        return varied, numbers

    def pair(self, key: str, spec: Any) -> tuple[VariedKey, float, float]:
        """Parse and check a range, and return the varied key with its low and its high value."""
        varied, numbers = self.numbers(key, listed_values(spec, 2, "LO:HI or [low, high]"))
        self.check(varied, numbers)
        return varied, min(numbers), max(numbers)

    def check(self, varied: VariedKey, numbers: Sequence[float]) -> None:
        """Raise ValueError unless the study can be read with each of these values of the key."""
        for number in dict.fromkeys(numbers):
            self.check_values({varied.key: varied.text(number)})

    def check_values(self, values: Mapping[str, object]) -> None:
        """Raise ValueError unless the study can be read with these overrides."""
        try:
            self._subject.at(self.fixed | dict(values))
        except StudyError as error:
            fault = error.faults[0]
            if fault.message.startswith("unknown key"):
                raise ValueError(f"unknown key. {self._nearest(next(iter(values))) or fault.message[13:]}") from None
            at_value = f"at {next(iter(values.values()))}, " if len(values) == 1 else ""
            where = "" if fault.file == "--set" and len(values) == 1 else f"{at_value}{fault.key}: "
            raise ValueError(f"{where}{fault.message}") from None

    def _written(self, name: str) -> tuple[float, str] | None:
        """Return the number and unit that the study has for a key, typed or by default, or None if it has none.

        The number is NaN if a project's studies agree only on the unit. ValueError is raised if the key cannot be
        varied.
        """
        studies = [study for study in self.studies if has_key(study.document, name)]
        if not studies:
            try:
                key, _ = self.studies[0].document.find(name)
                lacking = f"the study has no {dotted(key[: 1 + (key[0] == 'materials')])}."
            except StudyError as error:
                lacking = error.faults[0].message
            raise ValueError(f"{lacking} {self._nearest(name)}".rstrip())
        found = set()
        for study in studies:
            key, value = study.document.find(name)
            if key[:1] == ("sensitivity",) or key[-1] in _NAMES or isinstance(value, dict):
                raise ValueError("is not a number of the study, so it cannot be varied.")
            value = value[0] if isinstance(value, list) and len(value) == 1 else value
            found.add(_default(study, key) if value is None else _as_written(value))
        if name.startswith("economics.energy") and found != {None}:
            found.discard(None)  # a gravity line in a project has no energy price
        first = next(iter(found))
        if len(found) == 1 or None in found or len({own[1] for own in found if own}) > 1:
            return first if len(found) == 1 else None
        return (np.nan, first[1]) if first else None  # a project's studies agree on the unit alone

    def _nearest(self, name: str) -> str:
        """Return a "Did you mean ...?" question with the closest numeric key, or ""."""
        known = {key.casefold(): key for study in self.studies for key in _numeric_keys(study)}
        endings = [key for key in known if key.endswith(f".{name.casefold()}")]
        near = endings or difflib.get_close_matches(name.casefold(), known, n=1, cutoff=0.6)
        return f'Did you mean "{known[near[0]]}"?' if near else ""


def listed_values(spec: Any, count: int, form: str) -> list[Any]:
    """Return exactly `count` values, from a list or from text with colons. `form` describes them in the error."""
    values = spec.split(":") if isinstance(spec, str) else spec
    if not isinstance(values, list) or len(values) != count:
        raise ValueError(f"{quoted(spec)} should be {form}.")
    return values


def _number(value: object) -> tuple[float, str]:
    """Split a value into its number and its unit. Raise ValueError if it is not a number."""
    found = _as_written(value)
    if found is None:
        raise ValueError(f"{quoted(value)} is not a number. Only numeric keys can be varied.")
    return found


def _as_written(value: object) -> tuple[float, str] | None:
    """Split a value into its number and its unit, or return None. A chainage is in m."""
    if (place := station(str(value))) and not place[1]:
        return place[0], "m"
    try:
        return units.split(value)
    except TypeError:
        return None


def _default(study: Study, key: Key) -> tuple[float, str] | None:
    """Return the number and unit of the default for a key that the study omits, or None."""
    if key[0] == "scale" or key[-1] == "price_factor":
        return 1.0, ""
    if key == ("fluid", "friction_margin"):
        return 0.0, "%"
    return next((_as_written(item.value) for item in study.inputs if item.key == dotted(key)), None)


def _numeric_keys(study: Study) -> Iterator[str]:
    """Yield the dotted keys of a study that could be varied, for suggestions."""

    def inside(value: Any, path: str) -> Iterator[str]:
        """Yield the dotted path of each number in nested data."""
        if isinstance(value, dict | list):
            for name, inner in value.items() if isinstance(value, dict) else enumerate(value[:20]):
                yield from inside(inner, f"{path}.{name}".lstrip("."))
        elif _as_written(value) and path.rpartition(".")[2] not in _NAMES:
            yield path

    yield from inside({k: v for k, v in study.document.data.items() if k not in ("sensitivity", "alternatives")}, "")
    yield from (item.key for item in study.inputs if item.source not in ("study", "set") and _as_written(item.value))
    yield from ("scale.flow", "scale.roughness", "scale.corrosion", "scale.wear", "scale.install")
