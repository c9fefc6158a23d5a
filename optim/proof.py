"""The best design found, and the lower bound that proves how good it is."""

import math
from dataclasses import dataclass
from typing import Generic, TypeVar

from optim.appraisal import AnyAppraisal
from optim.effort import Effort

V = TypeVar("V", bound=AnyAppraisal)


@dataclass(frozen=True, eq=False)
class Proof(Generic[V]):
    """The best feasible design found, and a cost that no design is below (infinite if there is none)."""

    best: V | None = None
    bound: float = 0.0

    @property
    def cost(self) -> float:
        return self.best.costs.life_cycle if self.best else math.inf

    @property
    def infeasible(self) -> bool:
        return self.bound == math.inf

    def settled(self, effort: Effort) -> bool:
        """Whether the design is proven to the gap, or it is proven that there is none."""
        return self.bound >= effort.target(self.cost)

    def improved(self, found: V | None = None, bound: float = 0.0) -> "Proof[V]":
        better = found is not None and found.feasible and found.costs.life_cycle < self.cost
        result = Proof(found if better else self.best)
        return Proof(result.best, min(max(self.bound, bound), result.cost))
