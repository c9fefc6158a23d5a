"""The quick worker tasks: describe, edit or validate the study in the current directory."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from costdata.catalogue import grade_names
from pipeworth.service.refusals import error_body
from studies.common.ranking import effort_of
from studies.common.study import Study
from studies.editing import edited
from studies.errors import StudyError
from studies.examples import STUDY_FILE, example_path
from studies.inspection import ground_preview
from studies.projects.project import Project, read_study_or_project
from studies.readers.document import read_document
from studies.sweeps.plan import read_plan
from studies.sweeps.subject import SweepSubject
from studies.writers.view import ground_view, in_each_language

_STUDY = Path(STUDY_FILE)
_GRADES = list(dict.fromkeys(grade_names().values()))


def warm_up() -> None:
    """Read an example, so that the first request does not wait for imports and caches."""
    read_study_or_project(example_path("starter"), {})


def read_uploaded() -> Study | Project:
    """Read the uploaded study or project. It may refer only to the files that were uploaded with it."""
    return read_study_or_project(_STUDY, {}, files=_uploaded_files())


def describe() -> dict[str, Any]:
    """Return as much of the study as can be read: its data, ground profile, warnings and faults.

    The names of the built-in grades are included, for the form.
    """
    found: dict[str, Any] = {"data": None, "ground": None, "faults": [], "warnings": {}, "grades": _GRADES}
    try:
        document = read_document(_STUDY, _uploaded_files())
        ground = ground_preview(document)
        found |= {"data": document.data, "ground": ground and ground_view(*ground)}
        study = read_uploaded()
        found["warnings"] = in_each_language(study.warnings if isinstance(study, Study) else ())
    except StudyError as error:
        found["faults"] = error_body(error)["faults"]
    return found


def edit(changes: Sequence[tuple[str | list[str | int], Any]]) -> str:
    """Return the text of the study file with these (key, value) changes made."""
    return edited(_STUDY, changes)


def admit(kind: str, options: Mapping[str, Any]) -> str:
    """Validate a job before it is queued, and return the study's name.

    Raise StudyError with the faults that the command line would find before it starts solving.
    """
    effort_of(options["gap"], options["time_limit"], options["method"])
    study = read_uploaded()
    if kind == "sweep":
        read_plan(study, SweepSubject.of(study), options["sensitivity"])
    return study.name


def _uploaded_files() -> dict[str, Path]:
    """Return the files that were uploaded with the study, by name."""
    return {path.name: path for path in Path().iterdir() if path != _STUDY}
