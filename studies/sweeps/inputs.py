"""A numeric key of a study that is to be varied, and the numbers that are typed for it."""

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
_CHECKED = 12  # values of a long list that are tried before any work; the rest are tried as they come


@dataclass(frozen=True)
class VariedKey:
    key: str
    unit: str
    base: float | None  # None if the study gives no one value
    whole: bool

    def text(self, number: float) -> str:
        return value_text(number, self.unit)

    def rounded(self, number: float) -> float:
        return float(round(number) if self.whole else value_text(number, ""))


class SweepInputs:
    """Reads keys and values against the studies as they stand. Every error is a ValueError that says the way out."""

    def __init__(self, subject: SweepSubject, fixed: Mapping[str, object] | None = None) -> None:
        self._subject, self.fixed = subject, dict(fixed or {})
        try:
            self.studies = subject.at(self.fixed)
        except StudyError as error:
            raise ValueError(" ".join(f"{fault.key}: {fault.message}" for fault in error.faults)) from None

    def numbers(self, key: str, values: Sequence[object], spreads: int = 0) -> tuple[VariedKey, list[float]]:
        """In the unit of the first value, or the study's if that is bare. The last `spreads` are differences."""
        own, currency = self._written(key), self.studies[0].currency
        parts = [_number(value) for value in values]
        unit = parts[0][1] or (own[1] if own else next((unit for _, unit in parts if unit), ""))
        numbers = []
        for index, (value, (number, said)) in enumerate(zip(values, parts, strict=True)):
            if own and not said and any(other and other != own[1] for _, other in parts):
                raise ValueError(
                    f"{quoted(value)} has no unit, and would be in the study's. Give every value its unit."
                )
            factors = units.conversion(said or unit, unit, currency)
            if factors is None:
                self.check(VariedKey(key, said, None, False), [number])
                raise ValueError(f"{quoted(value)} cannot be put in {unit or 'a plain number'}. Use one unit.")
            numbers.append(
                float(value_text(number * factors[0] + (factors[1] if index < len(values) - spreads else 0.0), ""))
            )
        factors = units.conversion(own[1], unit, currency) if own else None
        base = float(value_text(own[0] * factors[0] + factors[1], "")) if own and factors else None
        if unit == "%" and base and not any(said for _, said in parts) and 0 < max(numbers) < min(base / 20, 1):
            most = max(numbers)
            remedy = f"Write the sign: {100 * most:g}% or {most:g}%."
            raise ValueError(f"{most:g} would be {most:g} %, and the study has {base:g} %. {remedy}")
        return VariedKey(key, unit, base, key.rpartition(".")[2] in _WHOLE), numbers

    def grid(self, key: str, spec: Any) -> tuple[VariedKey, list[float]]:
        """From "LO:HI:N", "A,B,C" or a list."""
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
        varied, numbers = self.numbers(key, listed_values(spec, 2, "LO:HI or [low, high]"))
        self.check(varied, numbers)
        return varied, min(numbers), max(numbers)

    def check(self, varied: VariedKey, numbers: Sequence[float]) -> None:
        for number in dict.fromkeys(numbers):
            self.check_values({varied.key: varied.text(number)})

    def check_values(self, values: Mapping[str, object]) -> None:
        try:
            self._subject.at(self.fixed | dict(values))
        except StudyError as error:
            fault = error.faults[0]
            if fault.message.startswith("unknown key"):
                raise ValueError(f"unknown key. {self._nearest(next(iter(values))) or fault.message[13:]}") from None
            own = fault.file == "--set" and len(values) == 1
            where = (
                "" if own else (f"at {next(iter(values.values()))}, " if len(values) == 1 else "") + f"{fault.key}: "
            )
            raise ValueError(f"{where}{fault.message}") from None

    def _written(self, name: str) -> tuple[float, str] | None:
        """The number and unit that the study has for a key, typed or by default."""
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
            found.discard(None)  # a gravity line among pumped ones
        first = next(iter(found))
        if len(found) == 1 or None in found or len({own[1] for own in found if own}) > 1:
            return first if len(found) == 1 else None
        return (np.nan, first[1]) if first else None  # a project's studies agree on the unit alone

    def _nearest(self, name: str) -> str:
        known = {key.casefold(): key for study in self.studies for key in _numeric_keys(study)}
        endings = [key for key in known if key.endswith(f".{name.casefold()}")]
        near = endings or difflib.get_close_matches(name.casefold(), known, n=1, cutoff=0.6)
        return f'Did you mean "{known[near[0]]}"?' if near else ""


def listed_values(spec: Any, count: int, form: str) -> list[Any]:
    values = spec.split(":") if isinstance(spec, str) else spec
    if not isinstance(values, list) or len(values) != count:
        raise ValueError(f"{quoted(spec)} should be {form}.")
    return values


def _number(value: object) -> tuple[float, str]:
    found = _as_written(value)
    if found is None:
        raise ValueError(f"{quoted(value)} is not a number. Only numeric keys can be varied.")
    return found


def _as_written(value: object) -> tuple[float, str] | None:
    if (place := station(str(value))) and not place[1]:
        return place[0], "m"
    try:
        return units.split(value)
    except TypeError:
        return None


def _default(study: Study, key: Key) -> tuple[float, str] | None:
    if key[0] == "scale" or key[-1] == "price_factor":
        return 1.0, ""
    if key == ("fluid", "friction_margin"):
        return 0.0, "%"
    return next((_as_written(item.value) for item in study.inputs if item.key == dotted(key)), None)


def _numeric_keys(study: Study) -> Iterator[str]:
    def inside(value: Any, path: str) -> Iterator[str]:
        if isinstance(value, dict | list):
            for name, inner in value.items() if isinstance(value, dict) else enumerate(value[:20]):
                yield from inside(inner, f"{path}.{name}".lstrip("."))
        elif _as_written(value) and path.rpartition(".")[2] not in _NAMES:
            yield path

    yield from inside({k: v for k, v in study.document.data.items() if k not in ("sensitivity", "alternatives")}, "")
    yield from (item.key for item in study.inputs if item.source not in ("study", "set") and _as_written(item.value))
    yield from ("scale.flow", "scale.roughness", "scale.corrosion", "scale.wear", "scale.install")
