"""The families of designs that a ranking compares, such as each mix of materials and each size alone."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Generic

from hydraulics.pipe import Pipe
from optim.proof import Proof, V

Progress = Callable[[str, int, int], None]  # what is being done, steps finished, steps in all
EVERY_MIX_UP_TO = 5  # materials; with more, each alone and each pair


@dataclass(frozen=True, eq=False)
class Family:
    """A restricted set of designs whose best one is ranked: some of the pipes on offer, and optional further limits."""

    materials: tuple[str, ...]
    size: str | None
    pipes: tuple[Pipe, ...]
    whole_offer: bool = False  # whether it is unrestricted
    most_stations: int | None = None  # if it is fewer than the study allows
    tanks: bool = True  # whether it may have the break-pressure tanks that the study allows
    pump: str | None = None  # if it is limited to one of the pumps on offer
    whole_links: bool = False  # whether each link of a tree has one pipe, though the study lets links be split
    least_stations: int | None = None  # if it must have more than the optimum has
    most_pipes: int | None = None  # if it is one of `optim.simplicity`, and so is not proven to be the best of its kind
    least_capital: bool = False  # whether it seeks the least capital, and so bounds no life-cycle cost
    protection: str | None = None  # its main kind of surge protection, "none" or "no relief_valve"; it is not proven

    @property
    def key(self) -> tuple[object, ...]:
        """What the same family has in common when a problem is solved twice."""
        return tuple(getattr(self, one.name) for one in fields(self) if one.name != "pipes")

    @cached_property
    def offer(self) -> frozenset[Pipe]:
        """Its pipes, as a set."""
        return frozenset(self.pipes)


@dataclass(frozen=True, eq=False)
class FamilyResult(Generic[V]):
    """The best design and bound of one family or, if the family is infeasible, its nearest miss."""

    family: Family
    proof: Proof[V]
    miss: V | None = None  # if the family is proven not to work, or if no protection was found for it
    relaxed: Proof[V] | None = None  # in steady flow, if the designs must also withstand a simulation


def families_of(pipes: tuple[Pipe, ...]) -> Iterator[Family]:
    """Yield the unrestricted family, then each mix of materials from the largest down, then each single size."""
    materials = tuple(dict.fromkeys(pipe.material for pipe in pipes))
    for count in range(len(materials), 0, -1):
        if count == len(materials) or count <= 2 or len(materials) <= EVERY_MIX_UP_TO:
            for mix in itertools.combinations(materials, count):
                yield Family(mix, None, tuple(pipe for pipe in pipes if pipe.material in mix), count == len(materials))
    by_size: dict[tuple[str, str], list[Pipe]] = {}
    for pipe in sorted(pipes, key=lambda pipe: (materials.index(pipe.material), pipe.od or pipe.bore)):
        by_size.setdefault((pipe.material, pipe.size), []).append(pipe)
    for (material, size), walls in by_size.items():
        yield Family((material,), size, tuple(walls))


def no_progress(doing: str, done: int, total: int) -> None:
    """Ignore a report of progress."""


def without_suspect_bounds(findings: Sequence[FamilyResult[V]], proven: float = 0.0) -> list[FamilyResult[V]]:
    """Return the results with every bound replaced by `proven` if any proved wrong, as the same
    engines gave them all.
    """
    if not any(finding.proof.discarded for finding in findings):
        return list(findings)
    bounds = [math.inf if one.proof.infeasible else min(proven, one.proof.cost) for one in findings]
    return [replace(one, proof=Proof(one.proof.best, b, True)) for one, b in zip(findings, bounds, strict=True)]
