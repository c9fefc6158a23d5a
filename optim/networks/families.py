"""The optimum of a tree and its alternatives: each mix of materials, each single size, whole links,
and lowest capital.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

from hydraulics.pipe import Pipe
from optim.appraisal import appraise
from optim.effort import Effort
from optim.families import Family, FamilyResult, Progress, families_of, without_suspect_bounds
from optim.networks.problem import GateLimit, TreeAppraisal, TreeProblem, TreeProof
from optim.networks.solve import limit_gates, nearest_tree_miss, quick_tree, solve_tree
from optim.networks.table import tree_table
from optim.proof import with_bound_check, with_cheapest
from optim.simplicity import simpler_designs

_OPTIMUM_SHARE, _GATES_SHARE = 0.7, 0.3  # of the time allowed
_FAIR_SHARES = 2  # one family may take at most this many equal shares of the time left
_SIMPLER_GAP = 2e-3
_SIMPLER_LINKS = 20  # a tree gets this over its number of links, as a share of a line's search for simpler designs
_POLISHED_LINKS = 60  # up to this, HiGHS may improve a simpler design
_RIVAL_LINKS = 2000  # above this, the ranking compares only the mixes of materials


def solve_tree_families(
    problem: TreeProblem, balances: bool, effort: Effort, progress: Progress, rivals: bool
) -> tuple[list[FamilyResult[TreeAppraisal]], GateLimit]:
    """Return the best design and bound of each family, the unrestricted one first, and the limit on gates.

    With `balances`, a duct system is first limited to the fewest gates. Without `rivals`, only the unrestricted family
    is solved.
    """
    whole, *others = _families(problem) if rivals else _families(problem)[:1]
    progress("Finding the optimum", 0, len(others) + 1)
    allowed = effort.share(_OPTIMUM_SHARE if others or balances else 1)
    optimum = with_bound_check(problem, partial(solve_tree, problem, allowed))
    free, proven = optimum.best if balances else None, True
    if free:
        problem, found, proven = limit_gates(problem, effort.share(_GATES_SHARE), free)
        starts = [appraise(problem, one.design) for one in (found, free)]
        allowed = replace(effort.share(_OPTIMUM_SHARE), method="auto")
        optimum = _continued(problem, allowed, with_cheapest(problem, replace(optimum, best=None), starts))
    outcomes = [FamilyResult(whole, optimum, nearest_tree_miss(problem, effort) if optimum.infeasible else None)]
    for done, family in enumerate(others):
        progress("Ranking the alternatives", done + 1, len(others) + 1)
        allowed = replace(effort.share(_FAIR_SHARES / (len(others) - done)), method="auto")
        outcomes.append(_solve_family(problem, family, outcomes, allowed))
    if rivals and problem.rules.simplicity is not None:
        progress("Finding simpler designs", len(others), len(others) + 1)
        outcomes += _simpler_trees(problem, outcomes, effort)
    # A rival may be within the gap, and cheaper.
    optimum = with_cheapest(problem, optimum, [outcome.proof.best for outcome in outcomes[1:]])
    outcomes = without_suspect_bounds([replace(outcomes[0], proof=optimum), *outcomes[1:]])
    if (optimum := outcomes[0].proof).discarded and effort.method != "search":
        from optim.networks.milp import solve_tree_milp  # Pyomo is slow to import

        table, start = tree_table(problem, by_year=True), optimum.best.design if optimum.best else None
        optimum = with_bound_check(problem, partial(solve_tree_milp, table, effort, start), optimum)
    return [replace(outcomes[0], proof=optimum), *outcomes[1:]], GateLimit(problem, free, proven)


def _simpler_trees(
    problem: TreeProblem, outcomes: Sequence[FamilyResult[TreeAppraisal]], effort: Effort
) -> list[FamilyResult[TreeAppraisal]]:
    """Return the families of good designs with fewer distinct pipes than the optimum. A large tree tries fewer sets."""
    quick = replace(effort, gap=max(effort.gap, _SIMPLER_GAP), method="auto")
    table = tree_table(replace(problem, split=False))

    def estimate(pipes: Sequence[Pipe], _: float) -> tuple[float, Iterable[Pipe]]:
        found = with_bound_check(problem, partial(quick_tree, table, pipes, quick))
        return found.cost, found.best.evaluation.layout.pipes if found.best else ()

    def design(pipes: tuple[Pipe, ...]) -> TreeAppraisal | None:
        offer = problem.offering(pipes)
        found = with_bound_check(offer, partial(quick_tree, table, pipes, quick))
        small = len(problem.network.tree.links) <= _POLISHED_LINKS
        return (_continued(offer, quick.share(0.1), TreeProof(found.best)) if small else found).best

    share = min(max(_SIMPLER_LINKS / len(problem.network.tree.links), 0.03), 0.3)
    return simpler_designs(problem, outcomes, estimate, design, effort, share)


def _families(problem: TreeProblem) -> list[Family]:
    """Return the families to rank.

    Ducts get no single-size family, because no one size suits the velocity limits in every duct.
    """
    network = problem.network
    small = len(network.tree.links) <= _RIVAL_LINKS
    every = list(families_of(problem.pipes))
    rival = replace(every[0], whole_offer=False)
    buys = small and problem.economics.energy_price and network.machine
    return [
        *(family for family in every if not family.size),
        *([replace(rival, whole_links=True)] if problem.split and small else []),
        *([replace(rival, least_capital=True)] if buys else []),
        *(family for family in every if family.size and small and network.medium != "ducts"),
    ]


def _solve_family(
    problem: TreeProblem, family: Family, before: list[FamilyResult[TreeAppraisal]], effort: Effort
) -> FamilyResult[TreeAppraisal]:
    """Solve one family, starting from the bounds of its supersets and from any design already found
    that belongs to it.
    """
    offer = replace(problem.offering(family.pipes), split=problem.split and not family.whole_links)
    pipes = set(family.pipes)
    designs = (other.proof.best for other in before if other.proof.best)
    own = (one for one in designs if all(pipe.existing or pipe in pipes for pipe in one.evaluation.layout.pipes))
    wider = (o for o in before if not (o.family.whole_links or o.family.least_capital) and pipes <= set(o.family.pipes))
    bound = max((other.proof.bound for other in wider), default=0.0)
    if family.size and not tree_table(offer).possible:
        bound = math.inf
    starts = [one for one in own if offer.split or one.evaluation.layout.end.min() == 1]
    known = with_cheapest(offer, TreeProof(bound=bound), starts)
    if family.least_capital and known.best:
        lean = offer.with_running_weight(0.0)
        found = _continued(lean, effort, TreeProof(appraise(lean, known.best.design)))
        true = appraise(problem, found.best.design) if found.best else known.best
        return FamilyResult(family, TreeProof(true, true.costs.life_cycle, found.discarded))
    proof = _continued(offer, effort, known) if effort.seconds_left > 0 and not known.infeasible else known
    explain = proof.infeasible and before[0].proof.best and effort.seconds_left > 0
    return FamilyResult(family, proof, nearest_tree_miss(offer, effort) if explain else None)


def _continued(problem: TreeProblem, effort: Effort, known: TreeProof) -> TreeProof:
    """Solve a tree, starting from what is known, and discard a bound that proves wrong."""
    return with_bound_check(problem, partial(solve_tree, problem, effort, known), replace(known, bound=0.0))
