"""What the desk does with the study in the working folder: describe it, edit it, or admit it to the queue."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from costdata.catalogue import grade_names
from pipeworth.service.refusals import told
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
    read_study_or_project(example_path("starter"), {})


def uploaded() -> Study | Project:
    """It may name the files beside it, and no others."""
    return read_study_or_project(_STUDY, {}, files=_beside())


def describe() -> dict[str, Any]:
    """All that can be read of it, whatever its faults."""
    found: dict[str, Any] = {"data": None, "ground": None, "faults": [], "warnings": {}, "grades": _GRADES}
    try:
        document = read_document(_STUDY, _beside())
        ground = ground_preview(document)
        found |= {"data": document.data, "ground": ground and ground_view(*ground)}
        study = uploaded()
        found["warnings"] = in_each_language(study.warnings if isinstance(study, Study) else ())
    except StudyError as error:
        found["faults"] = told(error)["faults"]
    return found


def edit(changes: Sequence[tuple[str | list[str | int], Any]]) -> str:
    return edited(_STUDY, changes)


def admit(kind: str, options: Mapping[str, Any]) -> str:
    """Its name, or every fault that the command line would find before any work."""
    effort_of(options["gap"], options["time_limit"], options["method"])
    study = uploaded()
    if kind == "sweep":
        read_plan(study, SweepSubject.of(study), options["sensitivity"])
    return study.name


def _beside() -> dict[str, Path]:
    return {path.name: path for path in Path().iterdir() if path != _STUDY}
