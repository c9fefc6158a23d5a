"""The interface to the HiGHS solver, which no other module calls directly."""

import contextlib
import math
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from pyomo.common.tee import capture_output
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers import highs

from optim.effort import Effort
from optim.proof import Proof, V

SOLVER_TOLERANCE = 1e-7  # relative


@dataclass(frozen=True)
class SolverResult:
    """What the solver claims. With `has_values`, its best solution is in the model's variables."""

    has_values: bool
    bound: float  # infinite if it found the model infeasible
    duals: Mapping[int, float] | None = None  # of a linear programme: by the id of each constraint and variable


class _QuietHighs(highs.Highs):  # type: ignore[misc]
    """Pyomo's interface to HiGHS, with the solver's log turned off in place of being captured.

    Pyomo captures the log by redirecting the output of the whole process. Two threads that do so at once hang, and what
    any other thread prints is lost.
    """

    def solve(self, model: Any, **options: Any) -> Any:
        """Solve a model, and leave the process's output alone."""
        _this_thread.is_quiet = True
        try:
            return super().solve(model, **options)
        finally:
            _this_thread.is_quiet = False

    def add_block(self, block: Any) -> None:
        """Turn off the log of the new solver, before it is given the model."""
        self._solver_model.setOptionValue("output_flag", False)
        super().add_block(block)


def _capture_unless_quiet(*arguments: Any, **options: Any) -> Any:
    """Capture output as Pyomo does, except during one of our own solves."""
    return (
        contextlib.nullcontext() if getattr(_this_thread, "is_quiet", False) else capture_output(*arguments, **options)
    )


_this_thread = threading.local()
highs.capture_output = _capture_unless_quiet


def run_highs(model: Any, effort: Effort, warm: bool, presolve: bool, duals: bool = False) -> SolverResult:
    """Solve a Pyomo model once with HiGHS, within the gap and the time allowed, and load its best solution."""
    # A new solver each time: a used one keeps its last time limit.
    results = _QuietHighs().solve(
        model,
        time_limit=max(effort.seconds_left, 0.01) if effort.deadline < math.inf else None,
        # A little inside the gap, because the evaluator's cost is the one that counts.
        rel_gap=0.99 * effort.gap,
        abs_gap=0,
        warmstart_discrete_vars=warm,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        solver_options={"presolve": "on" if presolve else "off", "mip_feasibility_tolerance": 1e-8},
    )
    infeasible = (TerminationCondition.provenInfeasible, TerminationCondition.infeasibleOrUnbounded)
    if results.termination_condition in infeasible:
        return SolverResult(False, math.inf)
    has_values = results.incumbent_objective is not None and math.isfinite(results.incumbent_objective)
    if has_values:
        results.solution_loader.load_vars()
    bound = results.objective_bound
    prices = None
    if duals and results.termination_condition == TerminationCondition.convergenceCriteriaSatisfied:
        both = *results.solution_loader.get_duals().items(), *results.solution_loader.get_reduced_costs().items()
        prices = {id(part): price for part, price in both}
    return SolverResult(has_values, max(bound, 0.0) if bound is not None and math.isfinite(bound) else 0.0, prices)


def solve_with_retries(
    model: Any,
    effort: Effort,
    proof: Proof[V],
    start_from: Callable[[V], bool],
    chosen: Callable[[float], V],
    rule_out: Callable[[], None] | None,
    attempts: int,
) -> Proof[V]:
    """Run HiGHS until the appraisal accepts its design, and return the best design with HiGHS's own bound.

    `start_from` puts a design into the model, and returns False if the model excludes it. `chosen` appraises the design
    in the model, given the bound, and `rule_out` forbids it. Presolve has given infeasible designs, bounds above a
    feasible design and false claims of infeasibility, so each of those is tried again without it.
    """
    presolve = True
    for _ in range(attempts):
        warm = proof.best is not None and start_from(proof.best)
        outcome = run_highs(model, effort, warm, presolve)
        bound = outcome.bound if warm else min(outcome.bound, proof.cost)  # it says nothing of an excluded design
        found = chosen(outcome.bound) if outcome.has_values else None
        proof = proof.improved(found)
        if found and not found.feasible and rule_out:
            rule_out()
        elif not presolve or (found and found.feasible and bound <= proof.cost * (1 + SOLVER_TOLERANCE)):
            return proof.improved(bound=bound if effort.gap else bound * (1 + SOLVER_TOLERANCE))
        if effort.seconds_left <= 0:
            break
        presolve = False
    return proof
