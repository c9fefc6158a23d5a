"""Read a project: a file that lists several studies."""

import os
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from studies.common.inputs.budget_terms import BudgetTerms, read_budget_terms, read_presentation
from studies.common.study import Study
from studies.errors import StudyError
from studies.loading import study_of
from studies.readers.document import Document, read_document
from studies.results.presentation import Presentation
from studies.schema import file_schema
from studies.schema.budget_schema import as_prices
from studies.schema.fields import as_file
from studies.schema.reading import StudyReader

_OWN_BLOCKS = ("prices", "budget", "report")
_OPTIONAL_BLOCKS = ("pump", "break_tanks", "route", *file_schema.TREE_BLOCKS)
_INHERITED_BUDGET_KEYS = ("waste", "stock_length", "unit_prices", "class", "range")


@dataclass(frozen=True, eq=False)
class Project:
    """Several studies that are run and budgeted together. `pipeworth.load_project` returns one."""

    name: str
    currency: str
    studies: tuple[Study, ...] = field(repr=False)
    files: tuple[Path, ...] = field(repr=False)
    document: Document = field(repr=False)
    terms: BudgetTerms = field(repr=False)
    presentation: Presentation = field(repr=False)

    @property
    def folders(self) -> list[str]:
        """The name of each study's output folder, inside the project's."""
        plain_names = (unicodedata.normalize("NFKD", study.name).encode("ascii", "ignore") for study in self.studies)
        slugs = (re.sub(r"[^a-z0-9]+", "-", name.decode().lower())[:40].strip("-") for name in plain_names)
        return [f"{number}-{slug}".rstrip("-") for number, slug in enumerate(slugs, 1)]


def read_study_or_project(
    path: Path, values: Mapping[str, object], needs_prices: bool = True, files: Mapping[str, Path] | None = None
) -> Study | Project:
    """Read a file as a project if it has `studies`, and otherwise as a study.

    If `files` is given, it may name only those files.
    """
    document = read_document(path, files)
    if "studies" in document.data:
        return _project_of(document, path, values, needs_prices)
    return study_of(document, values, needs_prices)


def read_project(path: Path, values: Mapping[str, object]) -> Project:
    """Read a project file, with the dotted keys in `values` overridden."""
    return _project_of(read_document(path), path, values)


def _project_of(document: Document, path: Path, values: Mapping[str, object], needs_prices: bool = True) -> Project:
    """Read each study of a project, and check that their currencies agree and their names differ.

    `values` are set in every study, after the project's own overrides. Keys in `_OWN_BLOCKS` are set in the project.
    """
    for key, value in values.items():
        document = document.with_value(key, value) if key.startswith(_OWN_BLOCKS) else document
    values = {key: value for key, value in values.items() if not key.startswith(_OWN_BLOCKS) or value is None}
    reader = StudyReader(document)
    block = reader.block(file_schema.ProjectFile, document.data, ())
    documents: dict[int, Document] = {}
    studies: dict[int, Study] = {}
    for index, entry in enumerate(block.studies if block else ()):
        try:
            inner = read_document(reader.file(entry.file, ("studies", index)), document.files)
            for key, value in (entry.set | ({"name": entry.name} if entry.name else {})).items():
                inner = inner.with_value(key, value)
            documents[index] = _with_project_defaults(document, inner)
        except StudyError as error:
            reader.add(_located_faults(error, document, index, {}))
    for (index, inner), own in zip(documents.items(), values_by_study(list(documents.values()), values), strict=True):
        try:
            studies[index] = study_of(inner, own, needs_prices)
        except StudyError as error:
            reader.add(_located_faults(error, document, index, values))
    currency = document.data.get("currency") or next((study.currency for study in studies.values()), "")
    names = set()
    for index, study in studies.items():
        if study.currency.casefold() != str(currency).casefold():
            reader.fault(("studies", index), f"is in {study.currency}, not {currency}. Currencies are not converted.")
        if study.name in names:
            reader.fault(("studies", index), f'is the second study named "{study.name}". Give it a name here.')
        names.add(study.name)
    reader.currency = str(currency)
    terms, presentation = read_budget_terms(reader), read_presentation(reader)
    reader.finish()
    assert block
    own_files = (file.resolve() for file in (path, *reader.files.values()))
    files = (*own_files, *(file for study in studies.values() for file in study.files))
    name = block.name or path.stem
    return Project(name, str(currency), tuple(studies.values()), files, document, terms, presentation)


def _with_project_defaults(project: Document, study: Document) -> Document:
    """Return the study with the project's price, budget and report settings, wherever it has none of its own."""

    def block(document: Document, name: str) -> dict[str, Any]:
        """Return a top-level block, or an empty dict if it is absent or malformed."""
        return own if isinstance(own := document.data.get(name), dict) else {}

    inherited = {("report", key): value for key, value in block(project, "report").items()}
    inherited |= {("budget", key): block(project, "budget").get(key) for key in _INHERITED_BUDGET_KEYS}
    for (name, key), value in inherited.items():
        if value is not None and isinstance(study.data.get(name) or {}, dict) and block(study, name).get(key) is None:
            study = study.with_value(f"{name}.{key}", value)
    shared, own = (block(document, "budget").get("unit_prices") for document in (project, study))
    if isinstance(shared, dict) and isinstance(own, dict) and shared != own:
        study = study.with_value("budget.unit_prices", shared | own)
    prices = as_prices(project.data.get("prices"))
    if isinstance(prices, dict) and prices.get("books") and study.data.get("prices") is None:
        books = list(map(as_file, prices["books"] if isinstance(prices["books"], list) else [prices["books"]]))
        for index, book in enumerate(books):
            if isinstance(book, dict) and isinstance(book.get("file"), str):
                books[index] = book | {"file": os.path.relpath(project.folder / book["file"].strip(), study.folder)}
        study = study.with_value("prices", prices | {"books": books})
    return study


def values_by_study(documents: Sequence[Document], values: Mapping[str, object]) -> list[dict[str, object]]:
    """Return the overrides for each study.

    A key inside a pump, tanks or a material goes only to the studies that have that part.
    """
    by_study: list[dict[str, object]] = [{} for _ in documents]
    for name, value in values.items():
        having = [has_key(document, name) for document in documents]
        for overrides, has in zip(by_study, having, strict=True):
            if has or not any(having):
                overrides[name] = value
    return by_study


def has_key(document: Document, name: str) -> bool:
    """Return whether a key belongs to a part that the study has, so that setting it adds no pump, tanks or material."""
    try:
        key, _ = document.find(name)
    except StudyError:
        return False
    if key[:1] == ("materials",) and key[2:]:
        return key[1] in (document.data.get("materials") or ())
    return not key[1:] or key[0] not in _OPTIONAL_BLOCKS or document.data.get(str(key[0])) is not None


def _located_faults(error: StudyError, document: Document, index: int, values: Mapping[str, object]) -> list[Any]:
    """Return a study's errors. One in a value that the project sets is moved from "--set" to the project's line."""
    entry = document.fault(("studies", index), "")
    return [
        replace(fault, file=entry.file, line=entry.line) if fault.file == "--set" and not values else fault
        for fault in error.faults
    ]
