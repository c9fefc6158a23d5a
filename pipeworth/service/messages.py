"""The request and response models of the HTTP API, for validation and for the OpenAPI description."""

from datetime import UTC, datetime
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from pipeworth import defaults

Status = Literal["queued", "running", "done", "failed", "cancelled"]
_FROM_TIMESTAMP = BeforeValidator(lambda at: datetime.fromtimestamp(at, UTC) if isinstance(at, float) else at)
Moment = Annotated[datetime, _FROM_TIMESTAMP]
_Result = Annotated[dict[str, Any] | None, Field(description="The same JSON as --json prints, once the run is done.")]


class RequestModel(BaseModel):
    """The base of every request model. Unknown keys, infinity and NaN are refused."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class SolverOptions(RequestModel):
    """The solver options of a request."""

    gap: float = Field(default=defaults.GAP, description="The optimality gap, as a fraction: 0.001 is 0.1 %.")
    time_limit: float = Field(
        default=defaults.TIME_LIMIT,
        description="The time limit of each solve, in seconds. The server's deadline also applies.",
    )
    method: str = Field(default="auto", description="The solution method: auto, search or milp.")


class NewStudy(SolverOptions):
    """The query parameters for submitting a study."""

    run: bool = Field(default=True, description="If false, the study is only saved, and may contain errors.")
    example: str | None = Field(default=None, description="The name of a built-in example to use instead of a body.")


class Edit(RequestModel):
    """A change to one key of a study."""

    key: str | list[str | int] = Field(description="A dotted key as for --set, or a list of its parts.", min_length=1)
    value: Any = Field(description="The new value. null removes the key.")


class Change(RequestModel):
    """Changes to a saved study: a new text, edits to keys, or a new name."""

    text: str | None = Field(default=None, description="The new text of the whole study file.")
    edits: list[Edit] = Field(
        default=[], description="Keys to change. Other text and comments are kept.", max_length=100
    )
    name: str | None = Field(default=None, min_length=1, max_length=200)
    revision: int | None = Field(default=None, description="The expected revision. A mismatch gives status 409.")


class NewRun(SolverOptions):
    """A request to run a study."""

    of: str | None = Field(default=None, description="The id of a run whose inputs replace the saved study.")
    set: list[Edit] | None = Field(default=None, description="Edits that apply only to this run.", max_length=100)
    adopt: int | None = Field(default=None, ge=1, description="The rank to describe in place of the recommended one.")


class NewSweep(NewRun):
    """A request for a sweep. Its parts are written as in a study's `sensitivity` block."""

    vary: dict[str, Any] | None = Field(
        default=None, description='For each key to vary, "LO:HI:N" or a list of values.'
    )
    tornado: bool | dict[str, Any] = False
    uncertainty: dict[str, Any] | None = None
    choices: bool | dict[str, Any] = False


class NewBudget(NewRun):
    """A request for the budget of one design."""

    alternative: int | None = Field(default=None, ge=1, description="The rank to budget. Default: the recommended one.")
    against: int | None = Field(default=None, ge=1, description="The rank of the design to compare it with.")


class Accepted(BaseModel):
    """The id of the study or run that was created."""

    id: str


class Fault(BaseModel):
    """One input error, with its file, line number and key where they are known."""

    message: str
    file: str
    line: int | None
    key: str


class Refusal(BaseModel):
    """The body of an error response."""

    detail: str = Field(description="The error message, as the command line prints it.")
    faults: list[Fault]


class Progress(BaseModel):
    """The current stage of a running job, with the steps done and the total number of steps."""

    doing: str
    done: int
    total: int


class Run(BaseModel):
    """A run, sweep or budget, with its status."""

    id: str
    study: str
    revision: int = Field(description="The revision of the study that was run.")
    kind: Literal["run", "sweep", "budget"]
    status: Status
    options: dict[str, Any]
    progress: Progress | None = None
    summary: dict[str, Any] | None
    error: Refusal | None
    created: Moment
    started: Moment | None
    finished: Moment | None


class RunInFull(Run):
    """A run with the names of its output files and its result."""

    outputs: list[str]
    result: _Result = None


class Study(BaseModel):
    """A saved study, with its last run."""

    id: str
    name: str
    revision: int
    created: Moment
    updated: Moment
    status: Status | Literal["draft"] = Field(description="The status of the last run, or draft if there is none.")
    run: Run | None


class StudyInFull(Study):
    """A saved study, with the result of its last run."""

    result: _Result = None


class Draft(Study):
    """A saved study for editing: its text, its files, and what can be read from them."""

    text: str
    files: dict[str, int] = Field(description="The size of each uploaded file in bytes, by name.")
    data: dict[str, Any] | None = Field(description="The parsed study file, or null if it cannot be parsed.")
    faults: list[Fault]
    warnings: dict[str, list[str]] = Field(description="The study's warnings, by language code.")
    ground: dict[str, Any] | None = Field(description="The ground profile, or null if it cannot be read.")
    grades: list[str] = Field(description="The names of the built-in material grades.")
