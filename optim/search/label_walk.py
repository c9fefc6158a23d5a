"""One pass of the labelling algorithm from the outlet to the inlet, as a beam search with dominance."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from hydraulics.constants import Array, IntArray
from hydraulics.pipe import Design
from optim.candidate_table import CandidateTable
from optim.effort import Effort
from optim.problem import MONEY_TOLERANCE
from optim.search.guides import Guide
from optim.search.labels import Labels

_FEW = 48  # so few labels cost nothing to keep, and keeping them keeps small problems exact
_CANDIDATES_AT_ONCE = 200_000


class LabelWalk:
    """A beam search that finds a design, and a lower bound that accounts for every label that it dropped.

    A label is dropped when its bound reaches `cutoff`, when another dominates it to within a *debt* (the debts total at
    most `allowance` at the inlet), or when more than `beam` labels have a better bound.
    """

    def __init__(
        self, table: CandidateTable, guides: Sequence[Guide], cutoff: float, allowance: float, beam: int
    ) -> None:
        self._table, self._guides = table, guides
        self._cutoff, self._allowance, self._beam = cutoff, allowance, beam
        self._trails: list[Array] = []
        self._ended = 0
        self._arriving: dict[int, list[Labels]] = defaultdict(list)
        self.bound = cutoff
        self.overflowed = False

    def run(self, effort: Effort) -> Design | None:
        """Walk from the outlet to the inlet, and return the best design that costs less than the cutoff, or None."""
        table = self._table
        outlet = len(table.nodes) - 1
        labels = Labels.at_outlet(table)
        self._change_pipe(labels, outlet)
        labels = labels[np.arange(0)]
        for node in range(outlet - 1, -1, -1):
            effort.check_time()
            labels = self._promising(labels.extended(table.reaches, node), node)
            labels = self._thinned(labels.joined(self._arriving.pop(node, [])), node, by_pipe=True)
            if node:
                ending = self._thinned(self._promising(labels, node, changing=True), node, by_pipe=False)
                if table.may_choke[node]:
                    self._change_pipe(ending.choked(node).thinned(node, 0.0, by_pipe=False), node)
                if table.must_choke[node]:
                    labels = labels[np.arange(0)]
                else:
                    self._change_pipe(ending, node)
        return self._finish(labels)

    def _change_pipe(self, labels: Labels, node: int) -> None:
        """End these labels' sections at a node, and start the shortest section of every allowed pipe upstream of it."""
        sections = self._table.sections
        pipes, start = np.flatnonzero(sections.allowed[node - 1]), int(sections.start[node - 1])
        batch = max(1, _CANDIDATES_AT_ONCE // max(1, len(pipes)))
        for first in range(0, len(labels), batch):
            some = labels[np.arange(first, min(first + batch, len(labels)))]
            laid = some.changed(node, pipes, self._ended + first).extended(sections, node - 1)
            self._arriving[start].append(self._promising(laid, start))
        self._trails.append(labels.trail.astype(np.int32))
        self._ended += len(labels)

    def _bounds(self, labels: Labels, node: int, changing: bool = False) -> Array:
        """Return a lower bound on the total cost of completing each label, from the best of the guides."""
        bounds, states = np.full(len(labels), -np.inf), labels.states
        alike = {state: states == state for state in np.unique(states[states >= 0]).tolist()} if changing else {}
        for guide in self._guides:
            at = guide.cost_to_go.at
            to_go = np.full(len(labels), np.inf) if changing else at(node, labels.heads, labels.ceilings, None)
            for state, some in alike.items():
                to_go[some] = at(node, labels.heads[:, some], labels.ceilings[:, some], state)
            if guide.penalty:
                to_go += guide.penalty * labels.capital - guide.refund
            np.maximum(bounds, to_go, out=bounds)
        return np.asarray(bounds + labels.cost - labels.debt)

    def _promising(self, labels: Labels, node: int, changing: bool = False) -> Labels:
        """Return the labels whose bound is below the cutoff."""
        return labels.where(self._bounds(labels, node, changing) < self._cutoff) if len(labels) else labels

    def _thinned(self, labels: Labels, node: int, by_pipe: bool) -> Labels:
        """Return the labels without the dominated ones, cut to the beam's width. Those that are cut limit the bound."""
        walked = 1 - node / (len(self._table.nodes) - 1)
        labels = labels.thinned(node, self._allowance * walked if len(labels) > _FEW else 0.0, by_pipe)
        if len(labels) <= self._beam:
            return labels
        bounds = self._bounds(labels, node, changing=not by_pipe)
        order = np.argsort(bounds, kind="stable")
        kept = order[: self._beam] if self._table.shut_in else order[self._spread(labels[order])]
        bounds[kept] = np.inf
        self.bound, self.overflowed = min(self.bound, float(bounds.min())), True
        return labels[kept]

    def _spread(self, labels: Labels) -> IntArray:
        """Choose a beam from labels that are sorted by bound, spread over cells of head of several widths.

        Without shut-in the best bounds belong to labels on the edge of working, and most lead nowhere.
        """
        span, share = max(float(np.ptp(labels.heads[0])), 1.0), max(self._beam // 4, 1)
        firsts = [labels.firsts(span / cells)[:share] for cells in (256, 64, 16)]
        return np.unique(np.concatenate([np.arange(share), *firsts]))

    def _finish(self, labels: Labels) -> Design | None:
        """Price the labels that reached the inlet, update the bound, and trace back the cheapest one's design.

        Return None if no label reached it.
        """
        table = self._table
        capital = labels.capital + table.capital.head_cost(labels.heads - table.inlet_level) + table.capital.fixed
        labels = labels.where(capital <= table.max_capital * (1 + MONEY_TOLERANCE))
        if not len(labels):
            return None
        totals = labels.cost + table.life_cycle.head_cost(labels.heads - table.inlet_level) + table.life_cycle.fixed
        self.bound = min(self.bound, float((totals - labels.debt).min()))

        trails = np.concatenate(self._trails, axis=1)
        choice = np.empty(len(table.nodes) - 1, dtype=np.intp)
        chokes = []
        start, (pipe, end, parent, choked) = 0, labels.trail[:, totals.argmin()].astype(np.intp)
        while pipe >= 0:
            choice[start:end] = pipe
            chokes += [start] if choked else []
            start, (pipe, end, parent, choked) = end, trails[:, parent]
        return table.design(choice, chokes)
