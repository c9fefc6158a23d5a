"""Economic-diameter studies: find the pipeline with the lowest life-cycle cost, and prove that it is optimal.

import pipeworth

result = pipeworth.run(pipeworth.load("study.yaml"))
print(result.table())
pipeworth.save(result, "results")
"""

from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pipeworth.api import (
        blank_price_book,
        budget,
        example,
        export_model,
        inspect,
        load,
        load_project,
        load_result,
        run,
        run_project,
        save,
        surge,
        sweep,
    )
    from studies.common.study import Study
    from studies.errors import StudyError
    from studies.projects.project import Project
    from studies.results.budget_result import Budget
    from studies.results.project_result import ProjectResult
    from studies.results.result import Result
    from studies.results.sweep_result import SweepResult

__version__ = "0.1.0"
__all__ = ["Budget", "Project", "ProjectResult", "Result", "Study", "StudyError", "SweepResult"]  # classes
__all__ += ["example", "inspect", "load", "load_project", "load_result"]  # reading
__all__ += ["budget", "run", "run_project", "surge", "sweep"]  # solving
__all__ += ["blank_price_book", "export_model", "save"]  # writing

_MODULE_OF = {
    "Budget": "studies.results.budget_result",
    "Project": "studies.projects.project",
    "ProjectResult": "studies.results.project_result",
    "Result": "studies.results.result",
    "Study": "studies.common.study",
    "StudyError": "studies.errors",
    "SweepResult": "studies.results.sweep_result",
}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `pipeworth --help` does not wait for numpy.
    if name not in __all__:
        raise AttributeError(f"module 'pipeworth' has no attribute {name!r}")
    _require_own_packages()
    return getattr(import_module(_MODULE_OF.get(name, "pipeworth.api")), name)


@cache
def _require_own_packages() -> None:
    """Raise ImportError if a user's file would be imported in place of one of pipeworth's packages.

    That happens easily, because their names are common words.
    """
    for package in ("studies", "optim", "hydraulics", "costdata"):
        origin, own = getattr(find_spec(package), "origin", None), Path(__file__).parents[1] / package / "__init__.py"
        if origin and Path(origin).resolve() != own.resolve():
            raise ImportError(f'{origin} hides pipeworth\'s own package "{package}". Rename it.')


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
