"""Simple designs that need no search, and from which the search starts."""

import numpy as np

from hydraulics.constants import IntArray
from optim.candidate_table import CandidateTable


def best_single_pipe(table: CandidateTable, free: IntArray) -> IntArray | None:
    """Return the pipe choice of the cheapest feasible design with one new pipe throughout, or None.

    `free` is each reach's existing pipe, or -1.
    """
    reaches, rows = table.reaches, np.arange(len(free))[:, None]
    choices = np.where(free[:, None] < 0, np.arange(len(table.pipes)), free[:, None])
    choices = choices[:, reaches.allowed[rows, choices].all(axis=0)]
    loss = reaches.loss[:, rows, choices]
    lost = np.cumsum(loss, axis=1) - loss
    inlet = (reaches.need[:, rows, choices] + lost).max(axis=1)
    checked = len(reaches.ceiling)
    holds = (inlet[:checked] <= (reaches.ceiling[:, rows, choices] + lost[:checked]).min(axis=1)).all(axis=0)
    cost, capital = (
        own.laying(reaches)[rows, choices].sum(axis=0) + own.head_cost(inlet - table.inlet_level) + own.fixed
        for own in (table.life_cycle, table.capital)
    )
    holds &= capital <= table.max_capital
    return choices[:, np.where(holds, cost, np.inf).argmin()] if holds.any() else None


def least_head_design(table: CandidateTable) -> IntArray | None:
    """Return a greedy pipe choice: from the outlet up, the pipe that is rated for its pressure and needs the least
    head.

    With shut-in and no design rules, it is feasible if any design is. It is None if some reach has no such pipe.
    """
    reaches = table.reaches
    choice = np.empty(len(reaches.start), dtype=np.intp)
    head = -np.inf
    for reach in range(len(choice) - 1, -1, -1):
        asked = np.maximum(head + reaches.loss[0, reach], reaches.need[0, reach])
        asked = np.where(reaches.allowed[reach] & (asked <= reaches.ceiling[0, reach]), asked, np.inf)
        choice[reach] = asked.argmin()
        head = asked[choice[reach]]
        if head == np.inf:
            return None
    return choice
