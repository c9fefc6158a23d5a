"""The cost-to-go tables that steer and bound one round of the search."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hydraulics.constants import Array, IntArray
from optim.candidate_table import CandidateTable
from optim.effort import Effort
from optim.problem import MONEY_TOLERANCE
from optim.search.cell_walk import HeadGrid
from optim.search.cost_to_go import CostToGo
from optim.search.multipliers import gravity_multipliers, with_shadow_prices

_MOST_KEPT = 12_000_000  # nodes x cells, over all the tables of a round: about 150 MB
_KEPT_PER_NODE = 2048
_PENALTIES = (1 / 16, 1 / 4, 1.0, 4.0, 16.0, 1024.0)
_NEED_FACTORS = (1.0, 4.0)
_MANY = 5  # a cap, or a second checked case, keeps about twice this many tables at once


@dataclass(frozen=True, eq=False)
class Guide:
    """A cost-to-go with the Lagrange multiplier `penalty` on the capital cap, or zero if there is no cap."""

    cost_to_go: CostToGo
    penalty: float = 0.0

    @property
    def refund(self) -> float:
        """The constant term of the Lagrangian: the multiplier times the cap."""
        return self.penalty * self.cost_to_go.table.max_capital * (1 + MONEY_TOLERANCE) if self.penalty else 0.0

    @property
    def bound(self) -> float:
        """The lower bound on the life-cycle cost of the whole line."""
        return self.cost_to_go.whole_line - self.refund


def guides_for(
    table: CandidateTable,
    multipliers: Sequence[Array],
    sizing: int,
    model: IntArray,
    grids: Sequence[HeadGrid],
    effort: Effort,
) -> Iterator[Guide]:
    """Yield a guide for each checked case and set of multipliers, then any for a capital cap or for
    two gravity flows.
    """
    checked, capped = len(grids), table.max_capital < math.inf
    tables = (
        (_MANY if capped or checked > 1 else len(multipliers)) * (table.states.layers * table.states.positions + 1) // 2
    )
    kept = max(min(_MOST_KEPT // tables // len(table.nodes), _KEPT_PER_NODE), 1)

    def guide(case: int, charged: Array, penalty: float = 0.0) -> Guide:
        pricing = table.life_cycle.plus(penalty, table.capital).sized_by(sizing)
        if penalty:  # the same shares of a higher price
            total = charged.sum(axis=1, keepdims=True)
            charged = charged / np.where(total, total, 1) * pricing.head[:, None]
        charged = with_shadow_prices(table, pricing, charged, case, model)
        return Guide(CostToGo(table, pricing, case, charged, grids[case], kept, effort), penalty)

    bound = 1.0
    for made in (guide(case, charged) for case in range(checked) for charged in multipliers):
        bound = max(bound, made.bound)
        yield made
    if capped:
        yield from _best_multipliers(lambda penalty: guide(0, multipliers[-1], penalty), _PENALTIES)
    if checked > 1 and not table.pumped:
        # The lowest flow sets the ratings, and the highest flow's need of head is priced in beside it.
        needs = gravity_multipliers(table, table.life_cycle, 0, bound)
        if needs.any():
            yield from _best_multipliers(lambda factor: guide(checked - 1, factor * needs), _NEED_FACTORS)


def _best_multipliers(guide: Callable[[float], Guide], first: tuple[float, ...]) -> list[Guide]:
    """Return the guides of a coarse line search on one multiplier, in which the bound is concave."""
    tried = {multiplier: guide(multiplier) for multiplier in first}
    for factor in (2, 2**0.5):
        best = max(tried, key=lambda multiplier: tried[multiplier].bound)
        tried |= {multiplier: guide(multiplier) for multiplier in (best / factor, best * factor)}
    return list(tried.values())
