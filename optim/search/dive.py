"""A greedy design from a cost-to-go: from the outlet up, take the section with the best bound, with no backtracking."""

import numpy as np

from hydraulics.constants import Array, BoolArray, IntArray
from hydraulics.jit import compiled
from hydraulics.pipe import Design
from optim.search.cell_walk import CellCosts
from optim.search.cost_to_go import CostToGo
from optim.section_states import SectionStates


def dive(guide: CostToGo, margin: float) -> Design | None:
    """Return a greedy design, or None at a dead end.

    The cost-to-go is optimistic about head, so it is read `margin` cells higher.
    """
    table, walk, grid = guide.table, guide.walk, guide.grid
    reaches, pricing = table.reaches, guide.pricing
    choice, choked = np.empty(len(reaches.start), np.intp), np.zeros(len(table.nodes), np.bool_)
    found = _dive(
        (reaches.loss, reaches.need, reaches.ceiling),
        np.where(reaches.allowed, pricing.laying(reaches), np.inf),
        table.section_start,
        (pricing.change, guide.choke, guide.floor, grid.offset.astype(float) * grid.width),
        table.must_choke,
        (guide.ahead, guide.passed, table.residual_heads[1]),
        (guide.closed_above, walk.closed),
        grid.width * walk.pool,
        (margin + walk.pool - 1) * grid.width,
        guide.case,
        table.shut_in,
        table.states,
        (np.empty((3, len(reaches.need))), np.empty((3, len(reaches.need)))),
        choice,
        choked,
    )
    return table.design(choice, np.flatnonzero(choked)) if found else None


@compiled
def _dive(
    spans: tuple[Array, Array, Array],
    laying: Array,
    section_start: IntArray,
    by_node: tuple[Array, Array, Array, Array],
    must_choke: BoolArray,
    by_case: tuple[Array, Array, Array],
    floors: tuple[CellCosts, CellCosts],
    width: float,
    margin: float,
    followed: int,
    shut_in: bool,
    states: SectionStates,
    working: tuple[Array, Array],
    choice: IntArray,
    choked: BoolArray,
) -> bool:
    """Fill `choice` and `choked` with the greedy design, and return False at a dead end.

    This is the compiled part of `dive`.
    """
    (loss, need, ceiling), (change, choke, floor, bottom), (ahead, passed, held_up) = spans, by_node, by_case
    above, closed = floors
    cases, checked, kept, end = len(need), len(ceiling), closed.shape[2], len(choice)
    position, layer = states.positions - 1, states.layers - 1  # the latest that the next section may have
    heads, tops = working  # rows: at the end of the section, in the one being tried, and in the best so far
    for case in range(cases):
        heads[0, case], tops[0, case] = -np.inf, np.inf
    while end:
        best, best_pipe, best_start, best_choked = np.inf, -1, -1, False
        for pipe in range(laying.shape[1]):
            if states.latest[position, pipe] < 0:
                continue
            cost, upstream = 0.0, (layer - states.counting) * states.positions + states.latest[position, pipe]
            for case in range(cases):
                heads[1, case], tops[1, case] = heads[0, case], tops[0, case]
            for node in range(end - 1, -1, -1):
                cost += laying[node, pipe]
                value = cost + floor[node]
                for case in range(cases):
                    head = heads[1, case] = max(heads[1, case] + loss[case, node, pipe], need[case, node, pipe])
                    value += ahead[case, node] * head + passed[case, node] * max(head - held_up[case, node], 0.0)
                    value += (ahead[case, 0] - ahead[case, node]) * held_up[case, 0]
                    if case < checked:
                        top = ceiling[case, node, pipe]
                        tops[1, case] = top if shut_in else min(tops[1, case] + loss[case, node, pipe], top)
                        if head > tops[1, case]:
                            value = np.inf
                if value >= best:
                    break
                low = int(min(max((heads[1, followed] + margin - bottom[node]) / width, 0.0), kept))
                with_choke = (
                    0.0 if node == 0 else above[node, upstream, low] if low < kept and upstream >= 0 else np.inf
                )
                if best <= value + with_choke < np.inf and section_start[node - 1] == node - 1 and not states.counting:
                    break  # going on in this pipe can be no better than a free change
                if node <= section_start[end - 1] and value + with_choke < best:
                    plain = np.inf if must_choke[node] else with_choke
                    if node and not shut_in and not must_choke[node]:
                        plain = np.inf
                        for cell in range(low, int(min((tops[1, followed] - bottom[node]) / width + 2, kept))):
                            plain = min(plain, closed[node, upstream, cell])
                    plain, with_choke = value + plain + change[node], value + with_choke + choke[node]
                    if min(plain, with_choke) < best:
                        best, best_pipe, best_start, best_choked = (
                            min(plain, with_choke),
                            pipe,
                            node,
                            with_choke < plain,
                        )
                        for case in range(cases):
                            heads[2, case], tops[2, case] = heads[1, case], tops[1, case]
                if must_choke[node]:
                    break
        if best_pipe < 0:
            return False
        for reach in range(best_start, end):
            choice[reach] = best_pipe
        end, choked[best_start] = best_start, best_choked
        position, layer = states.latest[position, best_pipe], layer - states.counting
        for case in range(cases):
            heads[0, case], tops[0, case] = heads[2, case], np.inf if best_choked else tops[2, case]
    return True
