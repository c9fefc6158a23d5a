"""The price of simplicity: good designs with 1, 2, 3… distinct pipes, by a local search over sets of pipes.

None is proven to be the best for its number of pipes. Each is measured against the bound on the whole problem.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from hydraulics.pipe import Pipe
from optim.effort import Effort
from optim.families import FamilyResult
from optim.pipe_ladder import PipeLadder
from optim.problem import AnyProblem, distinct_pipes
from optim.proof import Proof, V

PipeSet = frozenset[int]  # numbers of listings, each of which stands for all its flange classes and service lives
# The cost of a good design from these pipes, with those that it uses. It may give up on reaching the cutoff.
Estimate = Callable[[Sequence[Pipe], float], tuple[float, Iterable[Pipe]]]

_STARTS = 5  # ranked designs, from which pipes are taken away one by one
_NEAR = 0.05  # of the cost: how far beyond `design.simplicity` such a design may be
_SHOWN = 6  # pipes, up to which designs are kept even if fewer are enough
_ESTIMATES = 900


def simpler_designs(
    problem: AnyProblem,
    outcomes: Sequence[FamilyResult[V]],
    estimate: Estimate,
    design: Callable[[tuple[Pipe, ...]], V | None],
    effort: Effort,
    share: float = 1.0,
) -> list[FamilyResult[V]]:
    """Return a family for each number of pipes at which a design was found that beats every ranked one as simple.

    `estimate` guides the search, within this `share` of the usual number of calls, and `design` solves the sets that
    it chooses. The first outcome is the unrestricted family's.
    """
    ranked = sorted((one.proof.best for one in outcomes if one.proof.best), key=lambda one: one.costs.life_cycle)
    if problem.rules.simplicity is None or not ranked or distinct_pipes(ranked[0].design) < 2:
        return []
    enough = ranked[0].costs.life_cycle * (1 + problem.rules.simplicity)
    search = _SetSearch(problem.pipes, estimate, effort, round(share * _ESTIMATES))
    starts = [
        search.set_of(s.pipe for s in one.design) for one in ranked if one.costs.life_cycle < enough * (1 + _NEAR)
    ]
    search.run(list(dict.fromkeys(starts))[:_STARTS], [search.set_of(s.pipe for s in r.design) for r in ranked], enough)

    whole, found = outcomes[0], []
    for count in range(1, min(len(starts[0]), max(_SHOWN, search.fewest_within(enough) + 1) + 1)):
        rival = min((one.costs.life_cycle for one in ranked if distinct_pipes(one.design) <= count), default=math.inf)
        cost, kinds = search.best[count]
        pipes = search.pipes_of(kinds)
        best = design(pipes) if cost < rival * (1 - 1e-9) and effort.seconds_left > 0 else None
        if best and best.costs.life_cycle < rival:
            family = replace(whole.family, whole_offer=False, pipes=pipes, most_pipes=distinct_pipes(best.design))
            found.append(FamilyResult(family, Proof(best, min(whole.proof.bound, best.costs.life_cycle))))
            ranked.append(best)
    return found


class _SetSearch:
    """The state of the local search: the cheapest set found for each number of pipes."""

    def __init__(self, pipes: Sequence[Pipe], estimate: Estimate, effort: Effort, estimates: int) -> None:
        self._ladder = PipeLadder(pipes)
        self._estimate, self._effort, self._left = estimate, effort, estimates
        self._tried: dict[PipeSet, tuple[float, float, PipeSet]] = {}  # its cost, the cutoff, and the pipes used
        self.best: dict[int, tuple[float, PipeSet]] = defaultdict(lambda: (math.inf, frozenset()))

    def set_of(self, pipes: Iterable[Pipe]) -> PipeSet:
        """Return the set that holds these pipes, apart from existing ones."""
        return frozenset(self._ladder.number_of(pipe) for pipe in pipes if not pipe.existing)

    def pipes_of(self, kinds: PipeSet) -> tuple[Pipe, ...]:
        """Return every pipe of a set."""
        return tuple(pipe for kind in sorted(kinds) for pipe in self._ladder.variants[kind])

    def fewest_within(self, cost: float) -> int:
        """Return the fewest pipes with which a design was found for this cost, or the number on offer if none was."""
        return min(
            (count for count, best in self.best.items() if count and best[0] <= cost),
            default=len(self._ladder.variants),
        )

    def run(self, starts: Sequence[PipeSet], ranked: Sequence[PipeSet], enough: float) -> None:
        """Take pipes away from each start, and then improve each count, up to one more than costs `enough`."""
        for start in starts:
            self._take_away(start)
        for kinds in (kinds for kinds in ranked if kinds):  # the strongest pipe of a design can often do alone
            self._cost(frozenset({max(sorted(kinds), key=self._ladder.rating)}), self.best[1][0])
        pool, counts = sorted(frozenset().union(*starts)), range(1, len(starts[0]))
        reached = min(self.fewest_within(enough), len(counts))
        # The counts that decide the recommendation come first, in case the estimates run out.
        for count in sorted(counts[: reached + 1], key=lambda count: abs(count - reached + 0.6)):
            for kind in pool if self.best[count - 1][1] else ():
                self._cost(self.best[count - 1][1] | {kind}, self.best[count][0])
            before = math.inf
            while self.best[count][0] < before:
                before, kinds = self.best[count]
                for other in self._swaps(kinds):
                    self._cost(other, self.best[count][0])
            if count > 1:
                self._take_away(self.best[count][1], steps=1)

    def _take_away(self, kinds: PipeSet, steps: int | None = None) -> None:
        """Remove the pipe that is missed least, again and again. A pipe is tried again only when it looks the least."""
        cost, kinds = self._cost(kinds)
        waiting = [(-math.inf, -1, kind) for kind in sorted(kinds)]
        while len(kinds) > 1 and cost < math.inf and waiting and steps != 0:
            loss, counted, kind = heapq.heappop(waiting)
            if kind not in kinds:
                continue
            fewer, used = self._cost(kinds - {kind})
            if counted != len(kinds):
                heapq.heappush(waiting, (fewer - cost, len(kinds), kind))
            elif loss == math.inf:  # none can be spared, so two must give way to one that is as wide and as strong
                cost, kinds = min(
                    (self._cost(one) for one in self._merges(kinds)), default=(math.inf, kinds), key=lambda p: p[0]
                )
                waiting = [(-math.inf, -1, kind) for kind in sorted(kinds)]
            else:
                cost, kinds, steps = fewer, used, steps and steps - 1

    def _merges(self, kinds: PipeSet) -> Iterator[PipeSet]:
        """Yield each set in which the widest pipe and another have become one near the first, and as strong as both."""
        widest = max(sorted(kinds), key=lambda kind: self._ladder.variants[kind][0].bore)
        for other in sorted(kinds - {widest}):
            rating = max(self._ladder.rating(widest), self._ladder.rating(other))
            yield from (kinds - {widest, other} | {kind} for kind in self._ladder.neighbours(widest, rating))

    def _swaps(self, kinds: PipeSet) -> Iterator[PipeSet]:
        """Yield each set in which one pipe has given way to a neighbour."""
        for kind in sorted(kinds):
            yield from (kinds - {kind} | {other} for other in self._ladder.neighbours(kind, self._ladder.rating(kind)))

    def _cost(self, kinds: PipeSet, cutoff: float = math.inf) -> tuple[float, PipeSet]:
        """Return the estimated cost of a set and the pipes that it uses, and keep it if it is the best of its count."""
        cost, tried_to, used = self._tried.get(kinds, (math.inf, -math.inf, kinds))
        if kinds and cost >= tried_to < cutoff and self._left > 0 and self._effort.seconds_left > 0:
            self._left -= 1
            cost, pipes = self._estimate(self.pipes_of(kinds), cutoff)
            used = self.set_of(pipes) if cost < math.inf else kinds
            self._tried[kinds] = cost, cutoff, used
            for count in range(len(used), len(kinds) + 1):
                self.best[count] = min(self.best[count], (cost, used), key=lambda pair: pair[0])
        return cost, used
