"""What a sweep gives back. A value of a key is a plain number, in the unit that `inputs` names for that key."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from studies.language.phrases import in_words, measured, say
from studies.results.plain import plain, unstored
from studies.results.presentation import Presentation
from studies.results.project_result import ProjectResult
from studies.results.result import Result

if TYPE_CHECKING:
    import pandas as pd

_WITHOUT_A_DESIGN = {
    "infeasible": say("no design works"),
    "unsolved": say("out of time"),
    "invalid": say("invalid values"),
    "crashed": say("crashed"),
}


@dataclass(frozen=True)
class SweptInput:
    key: str
    unit: str
    base: float | None

    @property
    def is_factor(self) -> bool:
        return not self.unit and (self.key.startswith("scale.") or self.key.endswith("price_factor"))


@dataclass(frozen=True)
class Point:
    sweep: str
    values: dict[str, float]
    status: str  # optimal, feasible, infeasible, unsolved, invalid or crashed
    best: str | None
    life_cycle_cost: float | None
    capital: float | None
    gap: float | None
    winner: str | None  # shared by the designs of a sweep that differ only in their walls
    change: str | None  # from the base design
    base_design_cost: float | None  # None if it breaks a limit
    base_design_extra: float | None  # over the best
    base_design_breaks: str | None  # the limit
    message: str | None  # why nothing works, why the trial failed, or how the base design does

    @property
    def verdict(self) -> str:
        return self.best or _WITHOUT_A_DESIGN[self.status]

    @property
    def keeping(self) -> str:
        """What keeping the base design would mean, in a few words."""
        if self.base_design_breaks:
            return say("breaks {limit}", limit=self.base_design_breaks)
        extra = round(self.base_design_extra or 0)
        return (
            "–" if self.base_design_extra is None else "+" + measured(extra, "whole") if extra > 0 else say("no dearer")
        )


@dataclass(frozen=True)
class BreakEven:
    sweep: str
    key: str
    value: float
    unit: str
    below: str | None  # None where nothing works
    above: str | None
    change: str  # material, size, stations, or limit
    at: dict[str, float]  # the sweep's other keys
    message: str


@dataclass(frozen=True)
class Sweep:
    name: str
    inputs: tuple[SweptInput, ...]
    set: dict[str, Any]
    base_design: str | None
    summary: tuple[str, ...]


@dataclass(frozen=True)
class Bar:
    label: str
    input: SweptInput
    assumed: bool  # its range
    low: Point
    high: Point

    @property
    def span(self) -> str:
        low, high = (end.values[self.input.key] for end in (self.low, self.high))
        return ("× " if self.input.is_factor else "") + say(
            "{low} to {high}", low=in_words(low, ""), high=in_words(high, self.input.unit)
        )


@dataclass(frozen=True)
class Tornado:
    base_cost: float
    bars: tuple[Bar, ...]  # the widest first
    summary: tuple[str, ...]


@dataclass(frozen=True)
class Distribution:
    input: SweptInput
    kind: str
    parameters: tuple[float, ...]


@dataclass(frozen=True)
class Risk:
    """Costs and regrets are over the samples in which the design works, and None if there are none."""

    name: str
    optimised_at: dict[str, str]  # what to set in a run to get it
    base_cost: float
    p10: float | None
    p50: float | None
    p90: float | None
    capital_p10: float | None
    capital_p50: float | None
    capital_p90: float | None
    chance_cheapest: float
    chance_breaks: float
    expected_regret: float | None
    worst_regret: float | None
    sections: tuple[dict[str, Any], ...]


@dataclass(frozen=True)
class Uncertainty:
    inputs: tuple[Distribution, ...]
    samples: int
    seed: int
    max_risk: float
    evaluated: int  # of the samples; the rest were interpolated
    cost_error: float  # the worst, as a share, among evaluated samples that the interpolation had not seen
    chance_error: float
    designs: tuple[Risk, ...]  # the base design first
    cheapest: str
    robust: str
    summary: tuple[str, ...]


@dataclass(frozen=True)
class Choice:
    values: dict[str, float]
    running_weight: float  # what running costs counted for, when its design was chosen
    status: str
    best: str | None
    capital: float | None
    running_npv: float | None
    life_cycle_cost: float | None
    on_front: bool
    set: dict[str, Any]  # the keys of the study that these values stand for


@dataclass(frozen=True)
class Choices:
    inputs: tuple[SweptInput, ...]
    best: Choice | None
    trials: tuple[Choice, ...]
    summary: tuple[str, ...]

    @property
    def front(self) -> list[Choice]:
        """The least capital first."""
        return sorted((choice for choice in self.trials if choice.on_front), key=lambda choice: choice.capital or 0)


@dataclass(frozen=True)
class SweepResult:
    version: int
    name: str
    currency: str
    status: str  # complete; incomplete, if a trial failed; or infeasible, if nothing works anywhere
    summary: tuple[str, ...]
    warnings: tuple[str, ...]
    sweeps: tuple[Sweep, ...]
    points: tuple[Point, ...]
    break_evens: tuple[BreakEven, ...]
    tornado: Tornado | None
    uncertainty: Uncertainty | None
    choices: Choices | None
    base: Result | ProjectResult = field(metadata={"stored": False})
    trials_run: int = unstored(0)
    trials_reused: int = unstored(0)

    @property
    def files(self) -> tuple[Path, ...]:
        return self.base.files

    @property
    def presentation(self) -> Presentation:
        return self.base.presentation

    def to_dict(self) -> dict[str, Any]:
        """The content of result.json."""
        return dict(plain(self))

    def table(self, part: str = "points") -> "pd.DataFrame":
        """The points, or "break_evens", "tornado", "uncertainty" or "choices", with a column for each key."""
        import pandas as pd

        return pd.DataFrame(rows_of(self, part))


BASE_FOLDER = "base"  # for the outputs at the study's own values
# Each table of a sweep, and the columns that head its file even when it has no rows.
FIRST_COLUMNS = {
    "points": ("sweep",),
    "break_evens": ("sweep", "key", "value", "unit", "below", "above"),
    "tornado": ("input", "key", "end", "value", "unit"),
    "uncertainty": ("name",),
    "choices": ("status",),
}


def rows_of(result: SweepResult, part: str) -> list[dict[str, Any]]:
    if part not in FIRST_COLUMNS:
        raise ValueError(f"{part!r} is not one of {', '.join(FIRST_COLUMNS)}.")
    if part == "tornado":
        bars = result.tornado.bars if result.tornado else ()
        ends = ((bar, end, getattr(bar, end)) for bar in bars for end in ("low", "high"))
        return [
            {"input": bar.label, "key": bar.input.key, "end": end, "value": point.values[bar.input.key]}
            | {"unit": bar.input.unit, "assumed": bar.assumed}
            | _flat(plain(point) | {"values": {}}, "sweep", "winner")
            for bar, end, point in ends
        ]
    items: dict[str, tuple[object, ...]] = {
        "points": result.points,
        "break_evens": result.break_evens,
        "uncertainty": result.uncertainty.designs if result.uncertainty else (),
        "choices": result.choices.trials if result.choices else (),
    }
    units = {sweep.name: {f"{one.key} unit": one.unit for one in sweep.inputs} for sweep in result.sweeps}
    rows = [_flat(plain(item), "sections", "set") for item in items[part]]
    return [row | units[row["sweep"]] for row in rows] if part == "points" else rows


def _flat(row: dict[str, Any], *left_out: str) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in row.items():
        if name not in left_out:
            flat |= value if isinstance(value, dict) else {name: value}
    return flat
