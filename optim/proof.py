"""The best design found, and the lower bound that proves how good it is.

The proof checks itself. A true lower bound cannot exceed the cost of a feasible design, so one that does is a defect in
an engine, and raises `BoundError`. `with_bound_check` catches that for a user, and discards the bound.
"""

import math
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Generic, TypeVar, cast

from hydraulics.pipe import Design
from optim.appraisal import AnyAppraisal, appraise
from optim.effort import Effort
from optim.problem import AnyProblem

V = TypeVar("V", bound=AnyAppraisal)
STRICT_VARIABLE = "PIPEWORTH_STRICT_PROOF"  # if it is set, as it is in the tests, a `BoundError` is never caught
_ROUNDING = 1e-6  # of the cost: by this much, solver tolerances may put a true bound above a feasible design


class BoundError(ArithmeticError):
    """A lower bound exceeded the cost of a feasible design. `design` is the best that the engine had found."""

    design: Design | None = None


@dataclass(frozen=True, eq=False)
class Proof(Generic[V]):
    """The best feasible design found, and a cost that no design is below, which is infinite if none is feasible."""

    best: V | None = None
    bound: float = 0.0
    discarded: bool = False  # whether a wrong bound was discarded on the way

    @property
    def cost(self) -> float:
        """The life-cycle cost of the best design, or infinity if there is none."""
        return self.best.costs.life_cycle if self.best else math.inf

    @property
    def infeasible(self) -> bool:
        """Whether it is proven that no design is feasible."""
        return self.bound == math.inf

    def settled(self, effort: Effort) -> bool:
        """Return whether the design is proven to the gap, or it is proven that there is none."""
        return self.bound >= effort.target(self.cost)

    def improved(self, found: V | None = None, bound: float = 0.0) -> "Proof[V]":
        """Return the proof with the cheaper feasible design and the higher bound. Raise BoundError if they conflict."""
        better = found is not None and found.feasible and found.costs.life_cycle < self.cost
        proof = Proof(found if better else self.best, max(self.bound, bound), self.discarded)
        if proof.best and proof.bound - proof.cost > _ROUNDING * max(proof.cost, 1.0):
            error = BoundError(f"The lower bound, {proof.bound:,.2f}, exceeds a feasible design at {proof.cost:,.2f}.")
            error.design = proof.best.design
            raise error
        return replace(proof, bound=proof.cost) if proof.bound > proof.cost else proof


def with_bound_check(problem: AnyProblem, solve: Callable[[], Proof[V]], known: Proof[V] | None = None) -> Proof[V]:
    """Return `solve()`. If a bound in it proves wrong, return the best design so far, with none of its bounds.

    `known` is what was proven before by other means. Its bound is kept, unless the design contradicts that too.
    """
    known = known or Proof()
    try:
        proof = solve()
    except BoundError as error:
        if os.environ.get(STRICT_VARIABLE):
            raise
        found = cast(V, appraise(problem, error.design)) if error.design else None
        proof = Proof(known.best, 0.0, True).improved(found)
        return proof.improved(bound=known.bound) if known.bound <= proof.cost else proof
    return replace(proof, discarded=True) if known.discarded else proof


def with_cheapest(problem: AnyProblem, proof: Proof[V], designs: Sequence[V | None]) -> Proof[V]:
    """Return the proof with the cheapest of these designs, and with no bound if one of them contradicts it."""
    best = reduce(Proof.improved, designs, Proof(proof.best)).best
    return with_bound_check(problem, partial(proof.improved, best), replace(proof, bound=0.0))
