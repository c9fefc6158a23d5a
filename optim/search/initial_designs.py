"""Designs that take no search, for it to start from."""

import numpy as np

from hydraulics.constants import IntArray
from optim.candidate_table import CandidateTable


def best_single_pipe(table: CandidateTable, free: IntArray) -> IntArray | None:
    """The cheapest design with one pipe throughout. `free` is -1 in each reach, or its existing pipe."""
    reaches, rows = table.reaches, np.arange(len(free))[:, None]
    choices = np.where(free[:, None] < 0, np.arange(len(table.pipes)), free[:, None])
    choices = choices[:, reaches.allowed[rows, choices].all(axis=0)]
    loss = reaches.loss[:, rows, choices]
    lost = np.cumsum(loss, axis=1) - loss
    inlet = (reaches.need[:, rows, choices] + lost).max(axis=1)
    checked = len(reaches.ceiling)
    holds = (inlet[:checked] <= (reaches.ceiling[:, rows, choices] + lost[:checked]).min(axis=1)).all(axis=0)
    cost, capital = (
        pricing.laying(reaches)[rows, choices].sum(axis=0)
        + pricing.head_cost(inlet - table.inlet_level)
        + pricing.fixed
        for pricing in (table.life_cycle, table.capital)
    )
    holds &= capital <= table.max_capital
    return choices[:, np.where(holds, cost, np.inf).argmin()] if holds.any() else None


def least_head_design(table: CandidateTable) -> IntArray | None:
    """From the outlet up, the pipe that holds its pressure and asks least head of the reach above.

    With shut-in and no design rules, some design works only if this one does.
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
