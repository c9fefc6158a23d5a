"""A tree's table as a mixed-integer programme, with one function for each family of constraints.

`share[node, option]` is the share of the link that an option has: 0 or 1, unless links may be split. Potentials are
measured from the network's level, in metres of the liquid or in tens of pascals of a gas.
"""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo

from hydraulics.constants import Array
from hydraulics.networks.network import TOLERANCE, LinkSection, TreeDesign
from hydraulics.pipe import Pipe
from optim.networks.table import TreeLoadCase, TreeTable, ratings_bind
from optim.problem import VARIETIES, size_of

_TRACE = 1e-9  # of a link's length


@dataclass(frozen=True, eq=False)
class Programme:
    """A tree's Pyomo model, with the table that it is built from."""

    table: TreeTable
    model: Any
    options: dict[int, list[int]]  # the allowed options of each node, in order of rising loss
    unit: float  # pascals

    def splits(self, node: int) -> bool:
        """Return whether a node's link may be divided among several pipes."""
        problem = self.table.problem
        return problem.split and not problem.network.tree.links[problem.network.tree.feeds[node][0]].existing

    def used(self, node: int, option: int) -> Any:
        """Return the variable that is 1 if a node's link uses this option at all."""
        return (self.model.used if (node, option) in self.model.used else self.model.share)[node, option]

    def total(self, node: int, values: Array) -> Any:
        """Return the linear expression for a value per option, weighted by each option's share of a node's link."""
        own = values.tolist()
        return pyo.quicksum(own[option] * self.model.share[node, option] for option in self.options[node])

    def extremes(self, case: TreeLoadCase) -> tuple[Array, Array]:
        """Return the lowest and the highest loss that each node's link can have in a case, in pascals."""
        least, most = np.zeros((2, len(case.need)))
        for node, options in self.options.items():
            least[node], most[node] = case.loss[node, options].min(), case.loss[node, options].max()
        return least, most

    def shares(self) -> Array:
        """Return the solved share of each option, as [node, option]."""
        shares = np.zeros(self.table.cost.shape)
        for key, variable in self.model.share.items():
            shares[key] = variable.value or 0.0
        return shares


def tree_programme(table: TreeTable, linear: bool = False) -> Programme:
    """Build the MILP of a tree.

    With `linear`, build the LP relaxation, which splits every link and keeps only the minimum pressures.
    """
    network, model = table.problem.network, pyo.ConcreteModel(name="tree")
    order = np.argsort(max(table.cases, key=lambda case: case.duty.flow).loss, axis=1, kind="stable").tolist()
    allowed = np.isfinite(table.cost).tolist()
    options = {node: [option for option in order[node] if allowed[node][option]] for node in network.tree.outward}
    built = Programme(table, model, options, network.weight or 10.0)
    rated = not linear and ratings_bind(network, table.problem.pipes)
    _choose_pipes(built, linear, rated)
    _lose_pressure(built)
    _minimise_cost(built, linear)
    if not linear:
        _stay_within_rating(built, rated)
        _stay_within_caps(built)
        _one_size_in_each_group(built)
        _limit_variety(built)
        _limit_gates(built)
    return built


def _choose_pipes(built: Programme, linear: bool, rated: bool) -> None:
    """Add each option's share of each link, and a binary variable for its use where a split link needs one."""
    model, problem, rules = built.model, built.table.problem, built.table.problem.rules
    pairs = [(node, option) for node, options in built.options.items() for option in options]
    whole = {node: not linear and not built.splits(node) for node in built.options}
    model.share = pyo.Var(pairs, domain=lambda _, node, __: pyo.Binary if whole[node] else pyo.UnitInterval)
    filled = {node: sum(model.share[node, option] for option in own) == 1 for node, own in built.options.items()}
    model.fills = pyo.Constraint(list(built.options), rule=lambda _, node: filled[node])
    per_change = problem.costs_of("changes", 1).life_cycle
    counted = not linear and (rated or per_change or rules.min_length or rules.variety_limits or problem.groups)
    counted = counted or (not linear and built.table.is_capped)
    split = [pair for pair in pairs if counted and not whole[pair[0]]]
    model.used = pyo.Var(split, domain=pyo.Binary)
    model.sections, lengths = pyo.ConstraintList(), problem.network.tree.max_by_node(problem.network.tree.length)
    for node, option in split:
        model.sections.add(model.share[node, option] <= model.used[node, option])
        if rules.min_length:
            shortest = min(rules.min_length / lengths[node], 1.0)
            model.sections.add(model.share[node, option] >= shortest * model.used[node, option])


def _lose_pressure(built: Programme) -> None:
    """Add the potential of each node in each case, and link it to its parent's by the loss between them."""
    model, table, network = built.model, built.table, built.table.problem.network
    tree, cases = network.tree, range(len(table.cases))

    def bounds(_: Any, number: int, node: int) -> tuple[float | None, float | None]:
        case = table.cases[number]
        # a machine meets a need exactly
        over, under = (TOLERANCE / 2, 0.0) if network.machine else (0.0, TOLERANCE / 2)
        ends = (network.level, case.top + over) if node == tree.root else (case.need[node] - under, math.inf)
        low, high = ((end - network.level) / built.unit if math.isfinite(end) else None for end in ends)
        return low, high

    def falls(m: Any, number: int, node: int) -> Any:
        loss = built.total(node, table.cases[number].loss[node] / built.unit)
        return m.potential[number, node] == m.potential[number, tree.parent[node]] - loss

    model.potential = pyo.Var(cases, range(len(tree.nodes)), bounds=bounds)
    model.falls = pyo.Constraint(cases, list(built.options), rule=falls)


def _minimise_cost(built: Programme, linear: bool) -> None:
    """Set the objective to the life-cycle cost, and add the cap on capital if there is one."""
    model, table, problem = built.model, built.table, built.table.problem
    lifts = [built.unit * model.potential[number, problem.network.tree.root] for number in range(len(table.cases))]
    model.kilowatts = pyo.Var(domain=pyo.NonNegativeReals)
    model.sizes_the_station = pyo.Constraint(
        [number for number, case in enumerate(table.cases) if case.checked],
        rule=lambda m, n: m.kilowatts >= (table.idle_power(table.cases[n]) + table.cases[n].watts * lifts[n]) / 1000,
    )
    split = {node for node, _ in model.used}
    changes, per_change = pyo.quicksum(model.used.values()) - len(split), problem.costs_of("changes", 1)
    model.life_cycle_cost = pyo.Objective(
        expr=table.fixed
        + pyo.quicksum(built.total(node, table.cost[node]) for node in built.options)
        + pyo.quicksum(case.price * lift for case, lift in zip(table.cases, lifts, strict=True))
        + 1000 * table.per_watt * model.kilowatts
        + per_change.life_cycle * changes
    )
    if problem.rules.max_capital < math.inf and not linear:
        station = problem.costs_of("stations", 1 if problem.network.machine else 0).capital
        station += problem.costs_of("power", 1000).capital * model.kilowatts
        pipes = pyo.quicksum(built.total(node, table.capital[node]) for node in built.options)
        model.capital = pyo.Constraint(expr=pipes + per_change.capital * changes + station <= problem.rules.max_capital)


def _stay_within_rating(built: Programme, rated: bool) -> None:
    """Require every pipe in a link to be rated for its highest pressure, at its ends and at any change of pipe."""
    model, table, network = built.model, built.table, built.table.problem.network
    tree, unit = network.tree, built.unit
    height = (network.height - network.level) / unit
    model.ratings, model.highest = pyo.ConstraintList(), pyo.VarList()
    for number, case in enumerate(table.cases if rated else ()):
        least, most = built.extremes(case)
        top = min(case.top, max(network.level, tree.most_beyond(case.need, most)[tree.root]))
        potentials = (top - network.level - tree.from_root(least)) / unit
        for node, options in built.options.items() if case.checked else ():
            parent = tree.parent[node]
            at_far_end = potentials[parent if built.splits(node) else node] - height[node]
            worst = max(potentials[parent] - height[parent], at_far_end)
            holds = np.minimum((table.holds[node] + TOLERANCE / 2) / unit, worst)
            if holds[options].min() >= worst:
                continue
            pressures = [model.potential[number, end] - height[end] for end in (parent, node)]
            if not built.splits(node):
                for pressure in pressures:
                    model.ratings.add(pressure <= built.total(node, holds))
                continue
            highest, joint = model.highest.add(), pressures[0]
            model.ratings.add(joint <= highest)
            model.ratings.add(highest <= built.total(node, holds))
            for option in options:
                fall = case.loss[node, option] / unit + height[node] - height[parent]
                joint = joint - model.share[node, option] * fall
                model.ratings.add(joint <= highest)
                if holds[option] < worst:
                    model.ratings.add(highest <= worst - (worst - holds[option]) * model.used[node, option])


def _stay_within_caps(built: Programme) -> None:
    """Keep the highest lift within the cap of every pipe that is used."""
    model, table, network = built.model, built.table, built.table.problem.network
    if not table.is_capped:
        return
    tree, checked = network.tree, {number: case for number, case in enumerate(table.cases) if case.checked}
    needs = (tree.most_beyond(case.need, built.extremes(case)[1])[tree.root] for case in checked.values())
    most = max(max(needs) - network.level, 0.0) / built.unit
    model.lift, model.caps = pyo.Var(bounds=(0, most)), pyo.ConstraintList()
    for number in checked:
        model.caps.add(model.lift >= model.potential[number, tree.root])
    for node, options in built.options.items():
        caps = np.minimum(table.caps[node] / built.unit, most)
        if caps[options].min() < most:
            model.caps.add(model.lift <= built.total(node, caps))
        for option in (option for option in options if built.splits(node) and caps[option] < most):
            model.caps.add(model.lift <= most - (most - caps[option]) * model.used[node, option])


def _limit_kinds(built: Programme, name: str, nodes: list[int], kind: Callable[[Pipe], Hashable], most: int) -> None:
    """Allow at most `most` distinct values of `kind` among the new pipes of these nodes' links."""
    model, pipes = built.model, built.table.problem.pipes
    numbers = {own: number for number, own in enumerate(dict.fromkeys(map(kind, pipes)))}
    bought, limits = pyo.Var(range(len(numbers)), domain=pyo.Binary), pyo.ConstraintList()
    model.add_component(f"{name}_bought", bought)
    model.add_component(name, limits)
    limits.add(pyo.quicksum(bought.values()) <= most)
    for node in nodes:
        alike: dict[int, list[Any]] = {}
        for option in (option for option in built.options[node] if option < len(pipes)):
            alike.setdefault(numbers[kind(pipes[option])], []).append(model.share[node, option])
        for number, shares in alike.items():
            limits.add(sum(shares) <= bought[number])


def _one_size_in_each_group(built: Programme) -> None:
    """Require all the new pipe in each group of links to be of one size."""
    links = built.table.problem.network.tree.links
    for number, own in enumerate(built.table.problem.groups.values()):
        _limit_kinds(built, f"group_{number}", [links[index].far for index in own], size_of, 1)


def _limit_variety(built: Programme) -> None:
    """Limit the number of distinct sizes or pipes in the whole tree."""
    for name, most in built.table.problem.rules.variety_limits.items():
        _limit_kinds(built, name, list(built.options), VARIETIES[name], most)


def _limit_gates(built: Programme) -> None:
    """Limit the number of gates.

    A junction's suction is its worst branch's, and a branch that needs much less has a gate.
    """
    model, problem, unit = built.model, built.table.problem, built.unit
    if problem.max_gates is None:
        return
    tree, case, near = problem.network.tree, built.table.cases[0], 1 - problem.network.balance
    least, most = built.extremes(case)
    low, high = tree.most_beyond(case.need, least) / unit, tree.most_beyond(case.need, most) / unit
    branches = [child for children in tree.children if children[1:] for child in children]
    model.suction = pyo.Var(range(len(tree.nodes)), bounds=lambda _, node: (low[node], high[node]))
    model.gate, model.worst = pyo.Var(branches, domain=pyo.Binary), pyo.Var(branches, domain=pyo.Binary)
    model.balance = pyo.ConstraintList()
    for node in tree.outward:
        parent = tree.parent[node]
        draws, suction = model.suction[node] + built.total(node, case.loss[node] / unit), model.suction[parent]
        if node not in model.gate:
            model.balance.add(suction == draws)
            continue
        lowest = low[node] + least[node] / unit
        model.balance.add(suction >= draws)
        model.balance.add(suction <= draws + (high[parent] - lowest) * (1 - model.worst[node]))
        model.balance.add(draws >= near * suction - max(near * high[parent] - lowest, 0) * model.gate[node])
        model.balance.add(model.gate[node] + model.worst[node] <= 1)
    for children in (children for children in tree.children if children[1:]):
        model.balance.add(sum(model.worst[child] for child in children) == 1)
    if branches:
        model.balance.add(pyo.quicksum(model.gate.values()) <= problem.max_gates)


def count_gates_instead(built: Programme) -> None:
    """Replace the objective by the number of gates, plus one so that the relative gap is defined."""
    built.model.life_cycle_cost.deactivate()
    built.model.gates = pyo.Objective(expr=1 + pyo.quicksum(built.model.gate.values()))


def start_from(built: Programme, design: TreeDesign) -> None:
    """Set the variables to a design, as a warm start."""
    shares = built.table.shares(design)
    for key, variable in built.model.share.items():
        variable.set_value(float(min(shares[key], 1)) if built.splits(key[0]) else round(shares[key]))
    for key, variable in built.model.used.items():
        variable.set_value(int(shares[key] > 0))


def chosen_design(built: Programme, to: float = 0.0) -> TreeDesign:
    """Read the design from the solved variables.

    A split link has its widest pipe first, and each change is moved downstream to a multiple of `to` metres.
    """
    shares, pipes = built.shares(), built.table.problem.pipes
    design: list[LinkSection] = []
    for index, link in enumerate(built.table.problem.network.tree.links):
        own = [option for option in built.options[link.far] if shares[link.far, option] > _TRACE]
        if not (built.splits(link.far) and own[1:]):
            design += built.table.sections_of(index, int(shares[link.far].argmax()))
            continue
        ends = link.length * np.cumsum(shares[link.far, own])
        ends = np.round(np.ceil(ends / to - 1e-6) * to, 6) if to else ends
        places = [0.0, *np.minimum(ends[:-1], link.length).tolist(), link.length]
        runs = zip(places, places[1:], own, strict=False)
        design += [LinkSection(start, end, pipes[option], link=index) for start, end, option in runs if end > start]
    return tuple(design)


def rule_out(built: Programme) -> None:
    """Add a no-good cut for the design in the variables, which the evaluator has rejected."""
    model, shares = built.model, built.shares()
    if not hasattr(model, "rejected"):
        model.rejected = pyo.ConstraintList()
    chosen = [model.share[node, int(shares[node].argmax())] for node in built.options]
    model.rejected.add(sum(chosen) <= len(chosen) - 1)
