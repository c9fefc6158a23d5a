"""The result of a sweep. Each value of a varied key is a plain number, in the unit that `inputs` gives for that key."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from studies.language.phrases import in_words, measured, say
from studies.results.plain import optional_field, plain, unstored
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
    """A key that is varied, with the unit of its values."""

    key: str
    unit: str
    base: float | None  # the study's own value; None if it has no single value

    @property
    def is_factor(self) -> bool:
        """Whether the key is a multiplier, such as `scale.flow`, and so is shown with ×."""
        return not self.unit and (self.key.startswith("scale.") or self.key.endswith("price_factor"))


@dataclass(frozen=True)
class Point:
    """The best design at one set of values, and how the base design performs there."""

    sweep: str  # the name of the sweep
    values: dict[str, float]
    status: str  # optimal, feasible, infeasible, unsolved, invalid or crashed
    best: str | None  # the name of the best design; None if there is none
    life_cycle_cost: float | None
    capital: float | None
    gap: float | None
    winner: str | None  # a label shared by the designs of a sweep that differ only in their walls
    change: str | None  # the largest difference from the base design, such as "size" or "wall"
    base_design_cost: float | None  # the base design's life-cycle cost here; None if it breaks a limit
    base_design_extra: float | None  # how much more that is than the best design's cost
    base_design_breaks: str | None  # the limit that the base design breaks here
    message: str | None  # why no design is feasible, why the trial failed, or how the base design fails

    @property
    def verdict(self) -> str:
        """The name of the best design, or a few words on why there is none."""
        return self.best or _WITHOUT_A_DESIGN[self.status]

    @property
    def keeping(self) -> str:
        """The consequence of keeping the base design, in a few words: its extra cost, or the limit that it breaks."""
        if self.base_design_breaks:
            return say("breaks {limit}", limit=self.base_design_breaks)
        if self.base_design_extra is None:
            return "–"
        extra = round(self.base_design_extra)
        return "+" + measured(extra, "whole") if extra > 0 else say("costs no more")


@dataclass(frozen=True)
class BreakEven:
    """The value of a key at which the best design changes."""

    sweep: str
    key: str
    value: float
    unit: str
    below: str | None  # the best design below that value; None if no design is feasible there
    above: str | None  # the best design above it, likewise
    change: str  # material, size, pump or stations; or limit, if only one side is feasible
    at: dict[str, float]  # the values of the sweep's other keys
    message: str


@dataclass(frozen=True)
class Sweep:
    """The description and the summary of one grid sweep."""

    name: str
    inputs: tuple[SweptInput, ...]
    set: dict[str, Any]  # the keys that are overridden throughout this sweep
    base_design: str | None
    summary: tuple[str, ...]


@dataclass(frozen=True)
class Bar:
    """One bar of a tornado chart: the results at the low and the high end of one input's range."""

    label: str
    input: SweptInput
    assumed: bool  # whether the range is a default, and not the user's
    low: Point
    high: Point

    @property
    def span(self) -> str:
        """The input's range in words, such as "0.05 to 0.13 USD per kWh"."""
        low, high = (end.values[self.input.key] for end in (self.low, self.high))
        ends = say("{low} to {high}", low=in_words(low, ""), high=in_words(high, self.input.unit))
        return ("× " if self.input.is_factor else "") + ends


@dataclass(frozen=True)
class Tornado:
    """A one-at-a-time sensitivity analysis of the minimum life-cycle cost."""

    base_cost: float
    bars: tuple[Bar, ...]  # the widest first
    summary: tuple[str, ...]


@dataclass(frozen=True)
class Distribution:
    """The probability distribution of one uncertain input."""

    input: SweptInput
    kind: str  # uniform, triangular, normal or lognormal
    parameters: tuple[float, ...]  # (low, high), (low, mode, high), or (mean, standard deviation)


@dataclass(frozen=True)
class Risk:
    """The cost distribution and the chance of failure of one design under uncertain inputs.

    Costs and regrets cover only the samples in which the design is feasible, and are None if there are none.
    """

    name: str
    optimised_at: dict[str, str]  # the key values at which a run gives this design
    base_cost: float  # the life-cycle cost at the study's own values
    p10: float | None  # p10, p50 and p90 are percentiles of the life-cycle cost
    p50: float | None
    p90: float | None
    capital_p10: float | None
    capital_p50: float | None
    capital_p90: float | None
    chance_cheapest: float  # the fraction of samples in which it is the cheapest feasible design
    chance_breaks: float  # the fraction of samples in which it breaks a limit
    expected_regret: float | None  # its mean extra cost over the cheapest feasible design of each sample
    worst_regret: float | None  # the maximum of that extra cost
    sections: tuple[dict[str, Any], ...]
    protection: str | None = optional_field()  # its surge protection, in words


@dataclass(frozen=True)
class Uncertainty:
    """A quasi-Monte Carlo comparison of the leading designs under uncertain inputs."""

    inputs: tuple[Distribution, ...]
    samples: int
    seed: int
    max_risk: float  # the maximum chance of breaking a limit that a robust design may have
    evaluated: int  # the number of samples evaluated in full; the rest were interpolated
    cost_error: float  # the largest relative error of an interpolated cost, on held-out samples
    chance_error: float  # the estimated error that interpolation adds to a chance of breaking a limit
    designs: tuple[Risk, ...]  # the base design first
    cheapest: str  # the name of the base design
    robust: str  # the name of the design with least expected regret within `max_risk`, or else of the safest
    summary: tuple[str, ...]


@dataclass(frozen=True)
class Choice:
    """One trial of the search over concentration and pumping hours, with its best design."""

    values: dict[str, float]
    running_weight: float  # the weight on running costs when its design was chosen; 1 is the true weight
    status: str
    best: str | None
    capital: float | None
    running_npv: float | None
    life_cycle_cost: float | None
    on_front: bool  # whether it is on the Pareto front of capital against running cost
    set: dict[str, Any]  # the overrides of study keys that these values correspond to


@dataclass(frozen=True)
class Choices:
    """The result of the search over concentration and pumping hours."""

    inputs: tuple[SweptInput, ...]
    best: Choice | None
    trials: tuple[Choice, ...]
    summary: tuple[str, ...]

    @property
    def front(self) -> list[Choice]:
        """The trials on the Pareto front, by increasing capital cost."""
        return sorted((choice for choice in self.trials if choice.on_front), key=lambda choice: choice.capital or 0)


@dataclass(frozen=True)
class SweepResult:
    """The result of a sensitivity analysis: grid sweeps, break-evens, tornado, uncertainty and choices."""

    version: int  # of the JSON format
    name: str
    currency: str
    status: str  # complete; incomplete, if a trial failed; or infeasible, if no design is feasible anywhere
    summary: tuple[str, ...]
    warnings: tuple[str, ...]
    sweeps: tuple[Sweep, ...]
    points: tuple[Point, ...]
    break_evens: tuple[BreakEven, ...]
    tornado: Tornado | None
    uncertainty: Uncertainty | None
    choices: Choices | None
    base: Result | ProjectResult = field(metadata={"stored": False})  # the run at the study's own values
    trials_run: int = unstored(0)
    trials_reused: int = unstored(0)  # the number of trials that were read from the store

    @property
    def files(self) -> tuple[Path, ...]:
        """The input files that were read."""
        return self.base.files

    @property
    def presentation(self) -> Presentation:
        """The title block, language and units of the reports."""
        return self.base.presentation

    def to_dict(self) -> dict[str, Any]:
        """Return the content of result.json."""
        return dict(plain(self))

    def table(self, part: str = "points") -> "pd.DataFrame":
        """Return one part as a DataFrame: "points", "break_evens", "tornado", "uncertainty" or "choices"."""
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
    """Return one part of a sweep's result as flat rows, with a column for each varied key."""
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
    """Return a row with its nested dicts merged into it, and without the named fields."""
    flat: dict[str, Any] = {}
    for name, value in row.items():
        if name not in left_out:
            flat |= value if isinstance(value, dict) else {name: value}
    return flat
