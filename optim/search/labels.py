"""Labels, which are partial designs from some node to the outlet, and the dominance between them."""

from dataclasses import dataclass

import numpy as np

from hydraulics.constants import Array, BoolArray, IntArray
from optim.candidate_table import CandidateTable, ReachArrays

_COST, _CAPITAL, _DEBT, _PIPE, _END, _PARENT, _CHOKED, _POSITION, _LAYER, _HEADS = range(10)


@dataclass(frozen=True, eq=False)
class Labels:
    """A set of labels, one per column of a matrix, so that selecting among them is one array operation.

    Every label is a real design. It also represents the designs that were dropped in its favour: however the line
    continues upstream, it is feasible if they are, and costs at most `debt` more.
    """

    table: CandidateTable
    matrix: Array

    @classmethod
    def at_outlet(cls, table: CandidateTable) -> "Labels":
        """Return the single empty label that a walk starts from."""
        cases, checked = len(table.reaches.need), 0 if table.shut_in else len(table.reaches.ceiling)
        last = table.states.positions - 1, table.states.layers - 1
        column = [0, 0, 0, -1, -1, -1, 0, *last, *[-np.inf] * cases, *[np.inf] * checked]
        return cls(table, np.array(column)[:, None])

    def __len__(self) -> int:
        return int(self.matrix.shape[1])

    def __getitem__(self, which: IntArray) -> "Labels":
        return Labels(self.table, self.matrix.take(which, axis=1))

    def where(self, keep: BoolArray) -> "Labels":
        """Return the labels that a mask selects."""
        return Labels(self.table, self.matrix.compress(keep, axis=1))

    def joined(self, others: list["Labels"]) -> "Labels":
        """Return these labels followed by the others."""
        return Labels(self.table, np.concatenate([self.matrix, *(other.matrix for other in others)], axis=1))

    @property
    def cost(self) -> Array:
        """Each label's life-cycle cost of pipe and changes. Pump head is priced at the inlet."""
        return self.matrix[_COST]  # type: ignore[no-any-return]

    @property
    def capital(self) -> Array:
        """Each label's capital cost of pipe and changes."""
        return self.matrix[_CAPITAL]  # type: ignore[no-any-return]

    @property
    def debt(self) -> Array:
        """The most by which each label may cost more than a design that was dropped in its favour."""
        return self.matrix[_DEBT]  # type: ignore[no-any-return]

    @property
    def trail(self) -> Array:
        """The rows for tracing back: the current section's pipe and last node, the next section's number, and its
        choke.
        """
        return self.matrix[_PIPE:_POSITION]

    @property
    def states(self) -> IntArray:
        """The section state that the line upstream of each label's current section must be within, or negative."""
        return np.asarray(self.matrix[_LAYER] * self.table.states.positions + self.matrix[_POSITION], dtype=np.intp)

    @property
    def heads(self) -> Array:
        """The minimum head that each label needs at this node, as [case, label]."""
        return self.matrix[_HEADS : _HEADS + len(self.table.reaches.need)]

    @property
    def ceilings(self) -> Array:
        """The maximum head that the ratings downstream allow at this node, as [checked case, label].

        There are none with shut-in: head left over from a crest upstream is below the shut-in level.
        """
        return self.matrix[_HEADS + len(self.table.reaches.need) :]

    def choked(self, node: int) -> "Labels":
        """Return the labels with a choke in place of the change at this node, so that any head
        upstream is acceptable.
        """
        table, choked = self.table, Labels(self.table, self.matrix.copy())
        choked.matrix[_COST] += table.life_cycle.choke[node] - table.life_cycle.change[node]
        choked.matrix[_CAPITAL] += table.capital.choke[node] - table.capital.change[node]
        choked.matrix[_CHOKED] = 1
        choked.ceilings[:] = np.inf
        return choked

    def changed(self, node: int, pipes: IntArray, first_number: int) -> "Labels":
        """Return a copy of each label for each of `pipes`, as its new current pipe, where the rules allow that.

        The ended sections are numbered in order.
        """
        matrix = np.repeat(self.matrix, len(pipes), axis=1)
        matrix[_COST] += self.table.life_cycle.change[node]
        matrix[_CAPITAL] += self.table.capital.change[node]
        matrix[_CHOKED] = 0
        matrix[_PIPE] = np.tile(pipes, len(self))
        matrix[_END] = node
        matrix[_PARENT] = np.repeat(first_number + np.arange(len(self)), len(pipes))
        states, may_change = self.table.states, matrix[_LAYER] >= 0
        matrix[_POSITION] = states.latest[matrix[_POSITION].astype(np.intp), matrix[_PIPE].astype(np.intp)]
        matrix[_LAYER] -= states.counting
        return Labels(self.table, matrix).where(may_change & (matrix[_POSITION] >= 0))

    def extended(self, spans: ReachArrays, row: int) -> "Labels":
        """Extend each label's current pipe upstream over one span, and return the labels that remain feasible."""
        table, start = self.table, spans.start[row]
        pipe = self.matrix[_PIPE].astype(np.intp)
        laid = Labels(table, self.matrix.copy())
        laid.matrix[_COST] += table.life_cycle.laying(spans, row).take(pipe)
        laid.matrix[_CAPITAL] += table.capital.laying(spans, row).take(pipe)

        least, most = (bound[:, start, None] for bound in table.residual_heads)
        loss = spans.loss[:, row].take(pipe, axis=1)
        ceiling = np.where(spans.allowed[row], spans.ceiling[:, row], -np.inf).take(pipe, axis=1)
        checked = len(ceiling)
        np.maximum(self.heads + loss, np.maximum(spans.need[:, row], least).take(pipe, axis=1), out=laid.heads)
        if not table.shut_in:
            ceiling = np.minimum(self.ceilings + loss[:checked], ceiling)
            if table.coupling:
                table.coupling.narrow(laid.heads[:, None], ceiling[:, None], slice(start, start + 1))
            # A ceiling that nothing upstream can reach will never bind; forgetting it lets labels compare.
            laid.ceilings[:] = np.where(ceiling >= most[:checked], np.inf, ceiling)
        return laid.where((laid.heads[:checked] <= ceiling).all(axis=0))

    def firsts(self, width: float) -> IntArray:
        """Return the index of the first label in each cell of the highest flow's need and the lowest flow's ceiling."""
        need, ceiling = np.floor(np.stack([self.heads[0], np.minimum(self.ceilings[-1], 1e5)]) / width)
        return np.sort(np.unique(need * 2.0**26 + ceiling, return_index=True)[1])

    def thinned(self, node: int, allowance: float, by_pipe: bool) -> "Labels":
        """Return the labels without those that another dominates to within a debt of `allowance`.

        Any pairing is valid once it is checked, so the pairing only has to be quick and usually right:
        in order of head, each label is offered to the cheapest one before it.
        """
        if len(self) < 2:
            return self
        table = self.table
        group = self.matrix[_PIPE] if by_pipe else np.zeros(len(self))
        group = group * (table.states.layers + table.states.counting) * table.states.positions + self.states
        if not table.shut_in:
            group = 2 * group + np.isinf(self.ceilings[-1])
        lift = np.maximum(self.heads, table.residual_heads[1][:, node, None]) - table.inlet_level
        worth = self.cost + table.life_cycle.head_cost(lift)
        order = np.lexsort((worth, self.heads[0], group))
        labels, worth, group = self[order], worth[order], group[order]
        for width in (0.0, allowance / 4) if allowance else (0.0,):
            level = np.floor(worth / width) if width else worth
            level = level - group * (np.ptp(level) + 1)
            record = np.minimum.accumulate(level)
            leads = np.concatenate([[True], record[1:] < record[:-1]])
            leader = np.flatnonzero(leads)[np.cumsum(leads) - 1]
            keep = ~labels._absorb(leader, ~leads, node, allowance if width else 0.0)
            labels, worth, group = labels.where(keep), worth[keep], group[keep]
        return labels

    def _absorb(self, leader: IntArray, offered: BoolArray, node: int, allowance: float) -> BoolArray:
        """Return which of the offered labels their leaders dominate, and add the resulting debt to those leaders."""
        table, leaders = self.table, self[leader]
        most = table.residual_heads[1][:, node, None]
        # A crest upstream may take over, and then a lower head here saves less, or nothing.
        past_crest = np.maximum(leaders.heads, most) - np.maximum(self.heads, most)
        extra_head = np.maximum(leaders.heads - self.heads, past_crest)
        regret = leaders.cost - self.cost + table.life_cycle.head_cost(extra_head)
        absorbed = offered & ((regret <= 0) | (self.debt + regret <= allowance))
        checked = len(table.reaches.ceiling)
        absorbed &= (leaders.heads[:checked] <= self.heads[:checked]).all(axis=0)
        if not table.shut_in:
            absorbed &= (leaders.ceilings >= self.ceilings).all(axis=0)
        absorbed &= (leaders.matrix[_POSITION:_HEADS] >= self.matrix[_POSITION:_HEADS]).all(axis=0)
        if table.max_capital < np.inf:
            absorbed &= leaders.capital <= self.capital
        np.maximum.at(self.debt, leader[absorbed], (self.debt + regret)[absorbed])
        return np.asarray(absorbed)
