"""The state that is collected while a study is read: every error, every warning, and every default that was used."""

import contextlib
import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from costdata.price_book import price_book
from costdata.quotes import Quotes
from studies.errors import Fault, StudyError, near_match, quoted, suggestion
from studies.language.phrases import say, symbols, term
from studies.readers.columns import Read
from studies.readers.document import Document, Key, dotted
from studies.readers.headers import TableOptions
from studies.readers.tables import Table, read_table
from studies.results.result import Input
from studies.schema.fields import Block, TableFile
from studies.schema.study_schema import Scale

B = TypeVar("B", bound=Block)
T = TypeVar("T")

DEFAULT, ASSUMED, DERIVED = say("default"), say("assumed"), say("derived")

_SHOWN_IN = {"%": (100, 0), "mm": (1000, 0), "h": (1 / 3600, 0), "deg": (180 / math.pi, 0), "degC": (1, 273.15)}
_SHAPES = {
    "model_type": "should contain keys and values, such as {key: value}",
    "dict_type": "should contain keys and values, such as {key: value}",
    "tuple_type": 'should be a list, with each item after "- " or all of them in [ ]',
    "too_long": "has more items than the limit. Split or shorten it",
    "too_short": "is empty. Give at least one item",
    "bool_parsing": 'should be "true" or "false"',
    "bool_type": 'should be "true" or "false"',
    "string_type": "should be text",
}


class BasisValue(NamedTuple):
    """A value of a design basis: parsed, as it was typed, and with its source."""

    value: Any
    text: str
    source: str
    built_in: bool = False


class StudyReader:
    """Validates the blocks of one document, and collects its errors, warnings, defaults and input files.

    Errors are recorded and not raised, so that `finish` can report them all at once.
    """

    def __init__(self, document: Document) -> None:
        self.document = document
        self.currency = "USD"
        self.scale = Scale()
        self.quotes = Quotes()
        self.needs_prices = True  # false while a blank price book is being written
        self.basis_name: str | None = None
        self.basis: Mapping[Key, BasisValue] = {}
        self.from_basis: dict[str, None] = {}  # the dotted keys that took their value from the basis
        self.files: dict[str, Path] = {}  # the input files, by the name that the study gives
        self.readings: dict[str, None] = {}  # for each file, the line that says what was read from it
        self._faults: dict[Fault, None] = dict.fromkeys(document.faults)
        self._unreadable: list[Key] = []
        self._warnings: dict[str, None] = dict.fromkeys(document.warnings)
        self._notes: dict[str, None] = {}
        self._defaults: dict[str, Input] = {}
        self._prominent_defaults: dict[str, None] = {}

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings so far, starting with one that lists any prominent defaults."""
        return tuple(dict.fromkeys((*self.notes[: bool(self._prominent_defaults)], *self._warnings)))

    @property
    def notes(self) -> tuple[str, ...]:
        """Those of the warnings that are about defaults and prices, and not about hazards or likely mistakes."""
        about_defaults = say(
            "Default values are used for keys that the study omits: {values}. Set these keys before you rely on the "
            "costs.",
            values="; ".join(self._prominent_defaults),
        )
        return (*([about_defaults] if self._prominent_defaults else []), *self._notes)

    @property
    def defaults(self) -> tuple[Input, ...]:
        """The values that were used for keys that the study omits."""
        return tuple(self._defaults.values())

    def fault(self, key: Key, message: str) -> None:
        """Record an input error at a key."""
        self.add([self.document.fault(key, message)])

    def add(self, faults: Iterable[Fault]) -> None:
        """Record input errors that are already located. Each is kept once."""
        self._faults |= dict.fromkeys(faults)

    def missing(self, key: Key, message: str, within: Key | None = None) -> None:
        """Record an error about a missing value, unless an earlier error probably explains it.

        That is so if a key inside `within` (by default, the parent of `key`) could not be read, or if the name of the
        top-level block is misspelt.
        """
        within = key[:-1] if within is None else within
        nearby = any(within and bad[: len(within)] == within for bad in self._unreadable)
        if not nearby and not any(len(bad) == 1 and _is_typo(bad[0], key[0]) for bad in self._unreadable):
            self.fault(key, message)

    def fallback_fault(self, key: Key, message: str) -> None:
        """Record an error only if there is no other, because any other would explain the problem better."""
        if not self._faults:
            self.fault(key, message)

    def warn(self, template: str, /, **values: Any) -> None:
        """Record a warning, from a template and its values as `say` takes them."""
        self.add_warnings(symbols(template, **values))

    def note(self, template: str, /, **values: Any) -> None:
        """Record a warning about prices, which outputs show apart from the hazards."""
        note = symbols(template, **values)
        self._notes[note] = self._warnings[note] = None

    def add_warnings(self, *messages: str) -> None:
        """Record warnings that are already worded. Each is kept once."""
        self._warnings |= dict.fromkeys(messages)

    def assume(self, key: Key, value: str, basis: str = DEFAULT, prominent: bool = False) -> None:
        """Record a default for a key that the study omits, with its source. Every output warns of a `prominent` one."""
        self._defaults[dotted(key)] = Input(dotted(key), value, basis)
        if prominent:
            self._prominent_defaults[f"{dotted(key)} = {value}"] = None

    def with_basis(self, block: B, name: str, skip: Collection[str] = (), if_built_in: Collection[str] = ()) -> B:
        """Return a top-level block with the basis's value for each key that it omits, and record those.

        Keys in `skip` do not apply to this study. Nor do those `if_built_in`, unless the user's own basis sets them.
        """
        values = {}
        for key in type(block).model_fields:
            own = self.basis.get((name, key))
            if own and getattr(block, key) is None and key not in skip and not (own.built_in and key in if_built_in):
                values[key], self.from_basis[f"{name}.{key}"] = own.value, None
                self.assume((name, key), own.text, own.source)
        return block.model_copy(update=values) if values else block

    def forget(self, *keys: Key) -> None:
        """Remove recorded defaults that turn out not to apply."""
        for key in keys:
            self._defaults.pop(dotted(key), None)

    def value_or(self, block: BaseModel, key: Key, value: float, unit: str = "") -> float:
        """Return the block's value for a key, or else `value` (in SI), which is recorded as assumed and shown in
        `unit`.
        """
        if (given := getattr(block, str(key[-1]))) is not None:
            return float(given)
        factor, zero = _SHOWN_IN.get(unit, (1, 0))
        self.assume(key, f"{value * factor - zero:.6g} {unit}".rstrip(), ASSUMED)
        return value

    def value_or_default(self, block: B, key: tuple[str, str]) -> Any:
        """Return the block's value for a key, or else the default from the built-in price book.

        A default that is money is valid only in that book's currency. In any other, an error is recorded.
        """
        if getattr(block, key[1]) is not None:
            return getattr(block, key[1])
        book = price_book()
        value, basis = book.defaults[dotted(key)]
        if book.currency in value and self.currency.upper() != book.currency:
            example = value.replace(book.currency, self.currency).split(" ", 1)[1]
            self.missing(key, f"is missing, and the built-in value is in {book.currency}. Give it in {example}.")
        self.assume(key, value, term(basis), prominent=True)
        return getattr(type(block).model_validate({key[1]: value}, context={"currency": book.currency}), key[1])

    def block(self, model: type[B], typed: Any, key: Key) -> B | None:
        """Validate a block and record its errors. Return None if it cannot be used.

        Optional keys that have errors are dropped, so that checking can continue.
        """
        typed = {} if typed is None else typed
        try:
            return model.model_validate(typed, context={"currency": self.currency})
        except ValidationError as error:
            details = error.errors()
        for detail in sorted(details, key=lambda detail: detail["type"] == "missing"):
            self._report(model, detail, key)
        try:
            for detail in details:
                typed = _without(typed, detail["loc"])
            return model.model_validate(typed, context={"currency": self.currency})
        except ValidationError:
            return None

    def top_block(self, model: type[B], name: str) -> B:
        """Validate a top-level block that has no required keys. If it is absent or invalid, return its defaults."""
        return self.block(model, self.document.data.get(name), (name,)) or model()

    def optional_block(self, model: type[B], name: str) -> B | None:
        """Validate a top-level block, or return None if the study omits it."""
        typed = self.document.data.get(name)
        return None if typed is None else self.block(model, typed, (name,))

    def file(self, name: str, key: Key) -> Path:
        """Return the path of a file that the study names, and record it as an input.

        Raise StudyError if it is missing.
        """
        path, allowed = self.document.folder / name.strip().replace("\\", "/"), self.document.files
        if allowed is not None:
            own = name if name in allowed else name.strip().removeprefix("./")
            if own not in allowed:
                message = f"{quoted(name)} is not among the files that came with the study."
                raise StudyError(self.document.fault(key, f"{message} Upload it, and give its name with no folder."))
            path = allowed[own]
        try:
            if path.exists():
                self.files[name] = path
                return path
            near = near_match(path.name, [other.name for other in path.parent.iterdir()])
        except (OSError, ValueError):
            near = ""
        advice = near or "Paths are relative to the study file."
        raise StudyError(self.document.fault(key, f"there is no file {quoted(name)}. {advice}"))

    def companion(self, name: str, suffix: str) -> Path | None:
        """Return the file that goes with a named one and has another suffix, as a shapefile's parts do, or None."""
        for other in (f"{name.strip().rpartition('.')[0]}{own}" for own in (suffix, suffix.upper())):
            with contextlib.suppress(StudyError):
                return self.file(other, ())
        return None

    def table(self, spec: TableFile, key: Key, read: Callable[[Table, TableOptions], Read[T]]) -> T:
        """Read a table that the study names at a key, and record its warnings and the line on what was read."""
        found = read(read_table(self.file(spec.file, key), spec.sheet), spec.options(dotted(key)))
        self.add_warnings(*found.warnings)
        self.readings[found.reading] = None
        return found.value

    def unknown(self, key: Key, choices: Iterable[str]) -> None:
        """Record an unknown key, with advice on the likely mistake."""
        self._unreadable.append(key)
        name = str(key[-1])
        if name[:1].isdigit():
            advice = "Inside { }, a comma ends a value: write numbers with a decimal point and no comma."
        else:
            advice = "Put a space after the colon." if ":" in name else suggestion(name, choices)
        self.fault(key, f"unknown key. {advice}")

    def finish(self) -> None:
        """Raise StudyError with all the recorded errors, in line order, if there are any."""
        if self._faults:
            own = str(self.document.path or "")
            raise StudyError(*sorted(self._faults, key=lambda f: (f.file != own, f.file, f.line or 0)))

    def _report(self, model: type[BaseModel], detail: ErrorDetails, key: Key) -> None:
        """Record one pydantic validation error as an input error in the user's terms."""
        place = self._as_typed((*key, *detail["loc"]), keep_last=detail["type"] == "missing")
        if detail["type"] == "extra_forbidden":
            self.unknown(place, _keys_at(model, detail["loc"][:-1]))
            return
        if detail["type"] == "missing":
            if not any(bad[:-1] == place[:-1] and _is_typo(bad[-1], place[-1]) for bad in self._unreadable):
                self.fault(place, "is missing. Add it.")
        elif detail["type"] == "value_error":
            self.fault(place, str(detail["ctx"]["error"]))
        else:
            self.fault(place, f"{quoted(detail['input'])} {_SHAPES.get(detail['type'], detail['msg'])}.")
        self._unreadable.append(place)

    def _as_typed(self, key: Key, keep_last: bool) -> Key:
        """Return the key without the steps that a shorthand added, such as the list around a single value."""
        value: Any = self.document.data
        typed: list[str | int] = []
        for step in key:
            if (isinstance(value, dict) and step in value) or (isinstance(value, list) and isinstance(step, int)):
                value = cast(Any, value)[step]
                typed.append(step)
            elif keep_last and isinstance(step, str):
                typed.append(step)
        return tuple(typed)


def _is_typo(typed: str | int, wanted: str | int) -> bool:
    """Return whether `typed` is close enough to `wanted` to be a misspelling of it."""
    return bool(near_match(str(typed), [str(wanted)]))


def _without(typed: Any, loc: Key) -> Any:
    """Return a copy of the data without the innermost key on the path `loc`."""
    if isinstance(typed, list) and loc and isinstance(loc[0], int):
        return [_without(item, loc[1:]) if n == loc[0] else item for n, item in enumerate(typed)]
    if not isinstance(typed, dict) or not loc or loc[0] not in typed:
        return typed
    inner = _without(typed[loc[0]], loc[1:])
    kept = {name: value for name, value in typed.items() if name != loc[0]}
    return kept if inner == typed[loc[0]] else kept | {loc[0]: inner}


def _keys_at(model: type[BaseModel], loc: Key) -> list[str]:
    """Return the valid keys of the block that lies at the path `loc` inside a model."""
    for step in loc:
        if isinstance(step, str):
            waiting = [model.model_fields[step].annotation]
            while not (isinstance(found := waiting.pop(), type) and issubclass(found, BaseModel)):
                waiting += get_args(found)
            model = found
    return [field.alias or name for name, field in model.model_fields.items()]


def refuse_repeated_names(reader: StudyReader, block: str, names: dict[int, str]) -> None:
    """Record an error for each item of a list that repeats an earlier name. `names` is keyed by index."""
    seen: Counter[str] = Counter()
    for index, name in names.items():
        seen[name] += 1
        if seen[name] > 1:
            reader.fault((block, index, "name"), f"{quoted(name)} is used twice. Give each its own name.")
