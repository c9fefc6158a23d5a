"""The parts of a result that say whether a design is sound, and what a simpler one would cost."""

from dataclasses import dataclass
from typing import Literal

from studies.language.phrases import joined
from studies.results.plain import optional_field

CheckStatus = Literal["pass", "fail", "not checked"]


@dataclass(frozen=True)
class DesignCheck:
    """One check of a design, which is made whether or not the study holds it as a limit."""

    name: str
    title: str
    status: CheckStatus
    utilisation: float | None = None  # the demand over the capacity, where that is highest; above 1 fails
    at_m: float | None = None  # the chainage of that place; in a tree, the distance along `link`
    link: str | None = optional_field()
    note: str | None = None  # what fails, or what the check needs
    remedy: str | None = None
    set: dict[str, object] | None = optional_field()  # the remedy as keys of the study, if it is only that
    doubtful: bool | None = optional_field()  # true if it is not checked, but a screen says that it may fail
    applies: bool = True  # false if this kind of system has no such hazard

    @property
    def message(self) -> str:
        """The note and the remedy together, as they stand among the warnings."""
        return joined((self.note, self.remedy))


@dataclass(frozen=True)
class SimplicityStep:
    """The cheapest design that was found with a number of distinct pipes, if no simpler one is cheaper."""

    pipes: int
    sections: int
    rank: int
    life_cycle_cost: float
    above_best: float  # as a fraction of rank 1's cost
    above_bound: float  # no design at all is cheaper by more than this fraction of the step's own cost
