"""The rules on necks and on the number of sections, as states that a dynamic programme carries along a leg.

A leg has no neck if its sizes only rise and then only fall. So the sizes are laid out as *positions*, from the smallest
up to the largest and down again, and no section may have an earlier position than the one upstream of it. Most pipes
have two positions. Existing pipe has them all, as the rule ignores it. A *lane* is a pipe in one of its positions.

A *layer* counts the sections so far. A *state* is a layer and a position, numbered layer × positions + position. The
value of a state includes every design with no more sections and no later position.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hydraulics.constants import IntArray
from hydraulics.pipe import Pipe


class SectionStates(NamedTuple):
    """The lanes and the states of a table's pipes. With neither rule, there is one state and a lane for each pipe."""

    pipe: IntArray  # by lane
    position: IntArray  # by lane
    latest: IntArray  # [position, pipe]: the pipe's last position that is no later than this one, or -1
    positions: int
    layers: int
    counting: int  # 1 if each section moves to the next layer, or else 0


def section_states(pipes: Sequence[Pipe], necks: bool, max_sections: int | None) -> SectionStates:
    """Return the states for these pipes, with or without `necks`, and with `max_sections` if that is given."""
    ranks = np.zeros(len(pipes), np.intp) if necks else size_ranks(pipes)
    positions = np.arange(2 * ranks.max(initial=0) + 1)[:, None]
    stands = (positions == ranks) | (positions[::-1] == ranks) | (ranks < 0)
    position, pipe = np.nonzero(stands)
    latest = np.maximum.accumulate(np.where(stands, positions, -1), axis=0)
    return SectionStates(
        pipe.copy(), position.copy(), latest, len(positions), max_sections or 1, int(bool(max_sections))
    )


def size_ranks(pipes: Sequence[Pipe]) -> IntArray:
    """Return the rank of each pipe's nominal size, from 0 for the smallest, or -1 for existing pipe."""
    ranks = {size: rank for rank, size in enumerate(sorted({pipe.nominal for pipe in pipes if not pipe.existing}))}
    return np.array([-1 if pipe.existing else ranks[pipe.nominal] for pipe in pipes], dtype=np.intp)
