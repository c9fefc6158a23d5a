"""What the engines are asked of a tree, and the verdict on a design. Every cost that is shown comes from here."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise

from costdata.discounting import Economics
from costdata.prices import PipePrice, StationPrice
from hydraulics.networks.evaluator import TreeEvaluation, evaluate_tree
from hydraulics.networks.network import Network, TreeDesign
from hydraulics.pipe import Pipe, Section
from hydraulics.violations import Violation
from optim.appraisal import Costs, Verdict
from optim.effort import Proof
from optim.line_problem import LENGTH_TOLERANCE, MONEY_TOLERANCE, VARIETIES, Rules, Zone, size_of


@dataclass(frozen=True, eq=False)
class TreeProblem:
    network: Network
    pipes: tuple[Pipe, ...]  # on offer
    prices: Mapping[Pipe, PipePrice]
    station: StationPrice
    economics: Economics
    rules: Rules  # `min_length` and `change_cost` are of the sections of a split link
    split: bool = False
    groups: Mapping[str, tuple[int, ...]] = field(default_factory=dict)  # links whose new pipe is of one size
    max_gates: int | None = None
    zones: tuple[Zone, ...] = ()  # a tree has none

    @property
    def ties_links(self) -> bool:
        """Whether a rule is in force that the search does not see."""
        return bool(self.groups) or self.rules.couples_sections or self.max_gates is not None

    def laid_cost(self, section: Section) -> float:
        return section.length * self.prices[section.pipe].capital

    def life_cost(self, pipe: Pipe) -> float:
        """Of a metre, at present value."""
        price, economics = self.prices[pipe], self.economics
        return price.capital * (1 + economics.replacements(pipe.service_life)) + price.upkeep * economics.annuity

    def offering(self, pipes: Iterable[Pipe]) -> "TreeProblem":
        return replace(self, pipes=tuple(pipes))

    def untied(self) -> "TreeProblem":
        rules = replace(self.rules, max_capital=math.inf, max_sizes=None, max_pipes=None)
        return replace(self, rules=rules, groups={}, max_gates=None)


@dataclass(frozen=True, eq=False)
class TreeAppraisal(Verdict):
    evaluation: TreeEvaluation

    @property
    def design(self) -> TreeDesign:
        return self.evaluation.design


TreeSolution = Proof[TreeAppraisal]


def appraise_tree(problem: TreeProblem, design: TreeDesign) -> TreeAppraisal:
    evaluation = evaluate_tree(problem.network, design)
    costs = _costs(problem, evaluation)
    broken = (*evaluation.violations, *_broken_rules(problem, evaluation, costs))
    return TreeAppraisal(costs, broken, problem.station, evaluation)


def changes_in(design: TreeDesign) -> int:
    """Of pipe, inside the links."""
    return sum(a.link == b.link and not b.beside and a.pipe != b.pipe for a, b in pairwise(design))


def _costs(problem: TreeProblem, evaluation: TreeEvaluation) -> Costs:
    economics, metres = problem.economics, [0.0] * len(evaluation.layout.pipes)
    for section, index in zip(evaluation.design, evaluation.layout.pipe.tolist(), strict=True):
        metres[index] += section.length
    bought = [
        (length, problem.prices[pipe], pipe) for length, pipe in zip(metres, evaluation.layout.pipes, strict=True)
    ]
    station = problem.station.capital(evaluation.shaft_power) if problem.network.mover else 0.0
    yearly = sum(length * price.upkeep for length, price, _ in bought) + station * problem.station.upkeep_share
    return Costs(
        supply=sum(length * price.supply for length, price, _ in bought),
        install=sum(length * price.install for length, price, _ in bought),
        flanges=sum(length * price.flanges for length, price, _ in bought),
        changes=changes_in(evaluation.design) * problem.rules.change_cost,
        chokes=0.0,
        stations=station,
        tanks=0.0,
        energy=float(evaluation.yearly_energy @ economics.energy_values),
        replacement=sum(n * price.capital * economics.replacements(pipe.service_life) for n, price, pipe in bought),
        upkeep=yearly * economics.annuity,
        water=0.0,
    )


def _broken_rules(problem: TreeProblem, evaluation: TreeEvaluation, costs: Costs) -> Iterator[Violation]:
    rules, links, design = problem.rules, problem.network.tree.links, evaluation.design
    for index, section in enumerate(design if rules.min_length else ()):
        if section.length < min(rules.min_length, links[section.link].length) - LENGTH_TOLERANCE:
            yield evaluation.violation("min_length", index, section.length, rules.min_length)
    sizes = defaultdict(set)
    for section in (section for section in design if problem.groups and not section.pipe.existing):
        sizes[section.link].add(size_of(section.pipe))
    for name, own in problem.groups.items():
        if (count := len(set().union(*(sizes[link] for link in own)))) > 1:
            yield Violation("group", 0.0, 0.0, count, 1, group=name)
    for name, most in rules.variety_limits.items():
        if (count := len({VARIETIES[name](pipe) for pipe in evaluation.layout.pipes if not pipe.existing})) > most:
            yield Violation(name, 0.0, 0.0, count, most)
    if problem.max_gates is not None and len(evaluation.gates) > problem.max_gates:
        yield Violation("balance", 0.0, 0.0, len(evaluation.gates), problem.max_gates)
    if costs.capital > rules.max_capital * (1 + MONEY_TOLERANCE):
        yield Violation("max_capital", 0.0, 0.0, costs.capital, rules.max_capital)
