"""The optimisation problem of a tree: its hydraulics, the pipes on offer, their prices and the design rules."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from costdata.cost_terms import Purchase
from hydraulics.limits import Violation
from hydraulics.networks.evaluator import TreeEvaluation, evaluate_tree
from hydraulics.networks.network import Network, TreeDesign
from optim.appraisal import Appraisal
from optim.problem import LENGTH_TOLERANCE, Problem, size_of
from optim.proof import Proof


@dataclass(frozen=True, eq=False)
class TreeProblem(Problem[TreeDesign, TreeEvaluation]):
    """The choice of pipes in a tree. `rules.min_length` and `rules.change_cost` apply within a split link."""

    network: Network
    split: bool = False
    groups: Mapping[str, tuple[int, ...]] = field(default_factory=dict)  # links whose new pipe is of one size
    max_gates: int | None = None

    @property
    def couples_links(self) -> bool:
        """Whether a rule is in force that couples the links, and that the search therefore cannot apply."""
        return bool(self.groups) or self.rules.couples_sections or self.max_gates is not None

    @property
    def new_length(self) -> float:
        """The total length of the links that have no existing pipe, in metres."""
        return sum(link.length for link in self.network.tree.links if not link.existing)

    def uncoupled(self) -> "TreeProblem":
        """Return the problem without the rules that couple its links."""
        return replace(self.with_rules(max_capital=math.inf, max_sizes=None, max_pipes=None), groups={}, max_gates=None)

    def evaluations(self, design: TreeDesign) -> Iterator[tuple[Self, TreeEvaluation]]:
        """Yield the design's one evaluation. A tree has no choice of pumps."""
        yield self, evaluate_tree(self.network, design)

    def purchases(self, evaluation: TreeEvaluation) -> Iterator[Purchase]:
        """Yield the length of each pipe, the machine's station, and the changes of pipe inside links."""
        lengths = np.bincount(evaluation.layout.pipe, [section.length for section in evaluation.design])
        yield from map(self.pipe_purchase, evaluation.layout.pipes, lengths.tolist())
        if self.network.machine:
            yield self.station_purchase(evaluation.shaft_power)
        yield Purchase(self.price_list, {"changes": changes_in(evaluation.design)})

    def broken_rules(self, evaluation: TreeEvaluation) -> Iterator[Violation]:
        """Yield the violations of the minimum section length, the size groups and the limit on gates."""
        rules, links, design = self.rules, self.network.tree.links, evaluation.design
        for index, section in enumerate(design if rules.min_length else ()):
            if section.length < min(rules.min_length, links[section.link].length) - LENGTH_TOLERANCE:
                yield evaluation.violation("min_length", index, section.length, rules.min_length)
        sizes = defaultdict(set)
        for section in (section for section in design if self.groups and not section.pipe.existing):
            sizes[section.link].add(size_of(section.pipe))
        for name, own in self.groups.items():
            if (count := len(set().union(*(sizes[link] for link in own)))) > 1:
                yield Violation("group", 0.0, 0.0, count, 1, group=name)
        if self.max_gates is not None and len(evaluation.gates) > self.max_gates:
            yield Violation("balance", 0.0, 0.0, len(evaluation.gates), self.max_gates)

    def can_choose(self, design: TreeDesign) -> bool:
        """Return whether the design has one offered pipe for each node. A design with a split link is not judged."""
        laid = {(self.network.tree.links[s.link].far, s.pipe) for s in design if not s.pipe.existing}
        return len(laid) == len(dict(laid)) and {pipe for _, pipe in laid} <= set(self.pipes)


def changes_in(design: TreeDesign) -> int:
    """Return the number of changes of pipe inside the links of a design."""
    return sum(a.link == b.link and not b.beside and a.pipe != b.pipe for a, b in pairwise(design))


TreeAppraisal = Appraisal[TreeDesign, TreeEvaluation]
TreeProof = Proof[TreeAppraisal]


class GateLimit(NamedTuple):
    """The result of limiting a duct system to the fewest gates. For any other tree, only `problem` is used."""

    problem: TreeProblem  # with its limit on gates, if it has one
    any_gates: TreeAppraisal | None  # the cheapest design with no such limit
    fewest_proven: bool
