"""The keys of a study's `sensitivity` block. Values of the swept keys stay as typed until their units are known."""

from typing import Annotated, Any

from pydantic import Field

from studies.errors import quoted
from studies.readers import units
from studies.schema import fields
from studies.schema.fields import SEVERAL, Block, Range, Text, plain_number, quantity


def _seed(typed: object) -> int:
    """Parse a random seed."""
    value = fields.bare(typed)
    if not (0 <= value < 2**31 and value.is_integer()):
        raise ValueError(f"{quoted(typed)} should be a whole number, from 0 to 2,000,000,000.")
    return int(value)


_Seed = Annotated[int, fields.Reader(_seed, takes="a whole number, from 0")]


class Sweep(Block):
    """A grid of values of one or more keys, at each point of which the study is optimised again."""

    name: Text | None = None
    vary: dict[str, Any] = Field(min_length=1)
    set: dict[str, Any] = Field(default_factory=dict)


class Tornado(Block):
    """The input ranges of a tornado chart (one-at-a-time sensitivity)."""

    ranges: dict[str, Any] = Field(default_factory=dict)
    defaults: bool = True


class Uncertainty(Block):
    """The input distributions and the sampling options of an uncertainty analysis."""

    inputs: dict[str, Any] = Field(min_length=1)
    samples: fields.Count = 10_000
    seed: _Seed = 1
    max_risk: fields.Share = 0.05


class Choices(Block):
    """The operating choices to search: slurry concentration and pumping hours per day."""

    concentration: Any = None
    hours_per_day: Any = None
    follows: Annotated[tuple[Text, ...], SEVERAL] = ()
    peak_hours: Annotated[float, plain_number(Range("from 0 to 24", 0, 24))] | None = None
    peak_price: Annotated[float, quantity(units.PER_ENERGY)] | None = None
    trials: fields.Count = 40
    seed: _Seed = 1


class Sensitivity(Block):
    """The `sensitivity` block: the analyses that `pipeworth sweep` runs."""

    sweeps: Annotated[tuple[Sweep, ...], SEVERAL] = ()
    tornado: Annotated[Tornado | None, fields.SWITCH] = None
    uncertainty: Uncertainty | None = None
    choices: Annotated[Choices | None, fields.SWITCH] = None
