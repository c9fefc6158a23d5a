"""The request and response models of the HTTP API, for validation and for the OpenAPI description."""

from datetime import UTC, datetime
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from pipeworth import defaults

Status = Literal["queued", "running", "done", "failed", "cancelled"]
_FROM_TIMESTAMP = BeforeValidator(lambda at: datetime.fromtimestamp(at, UTC) if isinstance(at, float) else at)
Moment = Annotated[datetime, _FROM_TIMESTAMP]
_Result = Annotated[
    dict[str, Any] | None, Field(description="As the command line's --json prints it, once it is done.")
]


class RequestModel(BaseModel):
    """The base of every request model. Unknown keys, infinity and NaN are refused."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class SolverOptions(RequestModel):
    """The solver options of a request."""

    gap: float = Field(default=defaults.GAP, description="A fraction: 0.001 is 0.1 %.")
    time_limit: float = Field(
        default=defaults.TIME_LIMIT, description="Seconds for each solve, within the server's deadline."
    )
    method: str = Field(default="auto", description="auto, search or milp.")


class NewStudy(SolverOptions):
    run: bool = Field(default=True, description="With false it is only saved, and may have faults.")
    example: str | None = Field(default=None, description="A shipped example, in place of a body.")


class Edit(RequestModel):
    key: str | list[str | int] = Field(description="Dotted, as for --set; or its steps.", min_length=1)
    value: Any = Field(description="null removes the key.")


class Change(RequestModel):
    text: str | None = Field(default=None, description="The whole study file.")
    edits: list[Edit] = Field(default=[], description="The rest of the text stays, with its comments.", max_length=100)
    name: str | None = Field(default=None, min_length=1, max_length=200)
    revision: int | None = Field(default=None, description="If the study is no longer at this one, the answer is 409.")


class NewRun(SolverOptions):
    of: str | None = Field(
        default=None, description="A run, whose copy of the study is taken in place of the saved one."
    )
    set: list[Edit] | None = Field(default=None, description="Changes for this run alone.", max_length=100)


class NewSweep(NewRun):
    vary: dict[str, Any] | None = Field(default=None, description='Each key with "LO:HI:N", or a list of values.')
    tornado: bool | dict[str, Any] = False
    uncertainty: dict[str, Any] | None = None
    choices: bool | dict[str, Any] = False


class NewBudget(NewRun):
    alternative: int = Field(default=1, ge=1, description="Its rank.")
    against: int | None = Field(default=None, ge=1)


class Accepted(BaseModel):
    id: str


class Fault(BaseModel):
    message: str
    file: str
    line: int | None
    key: str


class Refusal(BaseModel):
    detail: str = Field(description="What the command line prints.")
    faults: list[Fault]


class Progress(BaseModel):
    doing: str
    done: int
    total: int


class Run(BaseModel):
    id: str
    study: str
    revision: int = Field(description="Of the study that it ran.")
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
    outputs: list[str]
    result: _Result = None


class Study(BaseModel):
    id: str
    name: str
    revision: int
    created: Moment
    updated: Moment
    status: Status | Literal["draft"] = Field(description="Of its last run; draft if it was saved and never run.")
    run: Run | None


class StudyInFull(Study):
    result: _Result = None


class Draft(Study):
    text: str
    files: dict[str, int] = Field(description="The size of each, by name.")
    data: dict[str, Any] | None = Field(description="The text as keys and values, if it is YAML.")
    faults: list[Fault]
    warnings: dict[str, list[str]] = Field(description="By language.")
    ground: dict[str, Any] | None = Field(description="The profile, if it can be read.")
    grades: list[str] = Field(description="The built-in ones.")
