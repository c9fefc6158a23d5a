"""The line as a mixed-integer programme in Pyomo: one function per family of constraints.

Heads are measured from the inlet level, which keeps the coefficients small.
"""

import itertools
from collections.abc import Hashable
from typing import Any

import numpy as np
import pyomo.environ as pyo

from hydraulics.constants import Array
from hydraulics.pipe import Design, StationKind, with_stations
from optim.candidate_table import CandidateTable, CostCoefficients
from optim.line_problem import LineProblem
from optim.milp import station_formulation as stations
from optim.problem import MONEY_TOLERANCE, VARIETIES
from optim.section_states import size_ranks
from optim.table_builder import closed_heads

Model = Any  # Pyomo ships no types
_CLEAR = 50.0  # metres: more than a vacuum, or the depth of a tank, adds to a head


def build_line_model(problem: LineProblem, table: CandidateTable) -> Model:
    """Build the Pyomo model of a line from its candidate table."""
    model = pyo.ConcreteModel("line")
    choose_one_pipe_per_reach(model, table)
    count_changes_of_pipe(model, problem, table)
    place_chokes(model, table)
    stations.place_stations(model, problem, table)
    keep_sections_long_enough(model, table)
    lose_head_to_friction(model, table)
    keep_least_pressure(model, table)
    stay_within_rating(model, table)
    size_the_station(model, table)
    stations.size_the_boosters(model, table)
    if problem.sites:
        stations.start_each_leg(model, problem, table, _big_m(table))
    if problem.sites and table.shut_in:
        stations.hold_each_leg_standing(model, problem, table, _big_m(table))
    if table.pumped and problem.line.limits.shut_off:
        hold_shut_off_head(model, problem, table)
    if not table.necks:
        forbid_necks(model, table)
    limit_sections(model, table)
    limit_variety(model, problem, table)
    cap_capital(model, table)
    minimise_life_cycle_cost(model, table)
    return model


def choose_one_pipe_per_reach(model: Model, table: CandidateTable) -> None:
    """Add a binary variable for each allowed pipe in each reach, and require exactly one in each reach."""
    model.reaches = pyo.RangeSet(0, len(table.nodes) - 2)
    model.options = pyo.Set(initialize=map(tuple, np.argwhere(table.reaches.allowed).tolist()), dimen=2)
    model.laid = pyo.Var(model.options, domain=pyo.Binary)
    ones = np.ones(table.reaches.allowed.shape)
    model.one_pipe = pyo.Constraint(model.reaches, rule=lambda m, i: _chosen(m, table, ones, i) == 1)


def count_changes_of_pipe(model: Model, problem: LineProblem, table: CandidateTable) -> None:
    """Add a variable for each node that is 1 where a new section starts."""
    model.nodes = pyo.RangeSet(0, len(table.nodes) - 1)
    forced = np.isin(table.nodes, problem.boundaries)
    model.changed = pyo.Var(model.nodes, bounds=lambda _, node: (int(forced[node]), 1))

    def starts_here(m: Model, reach: int, pipe: int) -> Any:
        if forced[reach]:
            return pyo.Constraint.Skip
        before = m.laid[reach - 1, pipe] if table.reaches.allowed[reach - 1, pipe] else 0
        return m.changed[reach] >= m.laid[reach, pipe] - before

    model.change = pyo.Constraint(model.options, rule=starts_here)


def place_chokes(model: Model, table: CandidateTable) -> None:
    """Add a binary variable for each choke site. A choke starts a new section."""
    model.sites = pyo.Set(initialize=np.flatnonzero(table.may_choke).tolist())
    model.choked = pyo.Var(model.sites, domain=pyo.Binary, bounds=lambda _, node: (int(table.must_choke[node]), 1))
    model.choke_starts_section = pyo.Constraint(model.sites, rule=lambda m, node: m.changed[node] >= m.choked[node])


def keep_sections_long_enough(model: Model, table: CandidateTable) -> None:
    """Allow at most one change of pipe within the minimum section length."""

    def one_change_at_most(m: Model, reach: int) -> Any:
        start = int(table.section_start[reach])
        if start < 0:
            return m.changed[reach + 1] <= 0
        if start == reach:
            return pyo.Constraint.Skip
        return sum(m.changed[node] for node in range(start + 1, reach + 2)) <= 1

    model.min_length = pyo.Constraint(model.reaches, rule=one_change_at_most)


def lose_head_to_friction(model: Model, table: CandidateTable) -> None:
    """Add the head at each node in each case, and link neighbours by friction, chokes and stations."""
    loss = table.reaches.loss
    model.cases = pyo.RangeSet(0, len(loss) - 1)
    model.head = pyo.Var(model.cases, model.nodes)
    model.burnt = pyo.Var(model.cases, model.sites, domain=pyo.NonNegativeReals)
    model.jump = pyo.Var(model.cases, model.stops)
    model.lift = pyo.Var(model.cases, model.stops, domain=pyo.NonNegativeReals)
    most = _big_m(table)
    model.burning = pyo.Constraint(model.cases, model.sites, rule=lambda m, c, n: m.burnt[c, n] <= most * m.choked[n])

    def falls(m: Model, case: int, reach: int) -> Any:
        burnt = m.burnt[case, reach + 1] if table.may_choke[reach + 1] else 0
        jump = m.jump[case, reach + 1] if reach + 1 in m.stops else 0
        return m.head[case, reach + 1] == m.head[case, reach] - _chosen(m, table, loss[case], reach) - burnt + jump

    model.friction = pyo.Constraint(model.cases, model.reaches, rule=falls)


def keep_least_pressure(model: Model, table: CandidateTable) -> None:
    """Require enough head at the start of each reach for the minimum pressure all along it."""
    need = table.reaches.need - table.inlet_level

    def enough_head(m: Model, case: int, reach: int) -> Any:
        return m.head[case, reach] >= _chosen(m, table, need[case], reach)

    model.min_pressure = pyo.Constraint(model.cases, model.reaches, rule=enough_head)


def stay_within_rating(model: Model, table: CandidateTable) -> None:
    """Keep the head at the start of each reach below what the chosen pipe's rating allows."""
    ceiling = np.minimum(table.reaches.ceiling, _unreachable_head(table)) - table.inlet_level

    def within_rating(m: Model, case: int, reach: int) -> Any:
        return m.head[case, reach] <= _chosen(m, table, ceiling[case], reach)

    model.rating = pyo.Constraint(range(len(ceiling)), model.reaches, rule=within_rating)


def size_the_station(model: Model, table: CandidateTable) -> None:
    """Add `peak`, the cost of the station's power in its highest duty, when that duty is not known in advance."""
    prices = table.life_cycle.peak.tolist()
    model.peak = pyo.Var(bounds=(0, None if any(prices) else 0))
    model.sizing = pyo.Constraint(np.flatnonzero(prices).tolist(), rule=lambda m, c: m.peak >= prices[c] * m.head[c, 0])


def hold_shut_off_head(model: Model, problem: LineProblem, table: CandidateTable) -> None:
    """Add `closed`, the shut-off level in the leg that contains each reach, and keep it within the pipe's rating."""
    line, cases = problem.line, np.flatnonzero(table.sets_shut_off).tolist()
    assert line.pump
    fixed, ratio = line.pump.shut_off_head, line.pump.shut_off_ratio
    big = (1 + ratio) * _big_m(table) + fixed
    holds = np.minimum(closed_heads(line, table.pipes, table.lowest) - table.inlet_level, big)
    model.closed = pyo.Var(model.reaches)
    model.shut_off = rules = pyo.ConstraintList()
    for case in cases:
        rules.add(model.closed[0] >= fixed + ratio * model.head[case, 0])
    for reach in model.reaches:
        rules.add(model.closed[reach] <= _chosen(model, table, holds, reach))
        if reach:
            rules.add(model.closed[reach] >= model.closed[reach - 1] - 2 * big * _station_at(model, reach))
    for node, case in itertools.product(model.stops, cases):
        ground, absent = float(line.route.ground(table.nodes[node])) - table.inlet_level, 1 - model.boosted[node]
        rules.add(model.closed[node] >= ground + fixed + ratio * model.lift[case, node] - 2 * big * absent)


def forbid_necks(model: Model, table: CandidateTable) -> None:
    """Add `falling`, which is 1 once a leg's size has begun to fall. The size may rise only before that."""
    ranks = size_ranks(table.pipes)
    top = int(ranks.max())
    model.size = pyo.Var(model.reaches, bounds=(0, max(top, 0)))
    model.falling = pyo.Var(model.reaches, domain=pyo.Binary)
    model.necks = rules = pyo.ConstraintList()
    for reach in model.reaches if top > 0 else ():
        if (ranks[table.reaches.allowed[reach]] >= 0).all():  # existing pipe may stand for any size
            rules.add(
                model.size[reach] == _chosen(model, table, np.broadcast_to(ranks, table.reaches.allowed.shape), reach)
            )
        if reach:
            step, apart = model.size[reach] - model.size[reach - 1], _station_at(model, reach)
            rules.add(model.falling[reach] >= model.falling[reach - 1] - apart)
            rules.add(step <= top * (1 - model.falling[reach] + apart))
            rules.add(-step <= top * (model.falling[reach] + apart))


def limit_sections(model: Model, table: CandidateTable) -> None:
    """Limit the number of sections. Two stretches of the same existing pipe that meet are one section."""
    if table.max_sections:
        old = table.reaches.allowed & [pipe.existing for pipe in table.pipes]
        joined = np.append(False, (old[1:] & old[:-1]).any(axis=1)) & ~table.may_choke[:-1]
        starts = (_station_at(model, node) if joined[node] else model.changed[node] for node in model.reaches)
        model.max_sections = pyo.Constraint(expr=sum(starts) <= table.max_sections)


def _station_at(model: Model, node: int) -> Any:
    """Return the expression that is 1 if a leg starts at this node."""
    return model.station[node] if node in model.stops else 0


def limit_variety(model: Model, problem: LineProblem, table: CandidateTable) -> None:
    """Limit the number of distinct sizes or pipes, with a binary variable for each one that is used."""
    model.stocked = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
    model.variety = pyo.ConstraintList()
    for limit, most in problem.rules.variety_limits.items():
        kinds: dict[Hashable, list[int]] = {}
        for index, pipe in enumerate(table.pipes):
            if not pipe.existing:
                kinds.setdefault(VARIETIES[limit](pipe), []).append(index)
        if len(kinds) <= most:
            continue
        for kind, pipes in enumerate(kinds.values()):
            for reach in model.reaches:
                laid = [model.laid[reach, pipe] for pipe in pipes if table.reaches.allowed[reach, pipe]]
                if laid:
                    model.variety.add(sum(laid) <= model.stocked[limit, kind])
        model.variety.add(sum(model.stocked[limit, kind] for kind in range(len(kinds))) <= most)


def cap_capital(model: Model, table: CandidateTable) -> None:
    """Keep the capital cost within the study's cap, if it has one."""
    if table.max_capital < np.inf:
        most = table.max_capital * (1 + MONEY_TOLERANCE)
        model.max_capital = pyo.Constraint(expr=_cost(model, table, table.capital) <= most)


def minimise_life_cycle_cost(model: Model, table: CandidateTable) -> None:
    """Set the objective to the life-cycle cost."""
    model.life_cycle_cost = pyo.Objective(expr=_cost(model, table, table.life_cycle))


def start_from(model: Model, table: CandidateTable, design: Design) -> None:
    """Set the binary variables to a design, as a warm start."""
    choice, chokes = table.choice(design), {section.start for section in design if section.choke is not None}
    for (reach, pipe), laid in model.laid.items():
        laid.set_value(int(choice[reach] == pipe))
    for node, choked in model.choked.items():
        choked.set_value(int(table.nodes[node] in chokes))
    kinds = {section.start: section.station for section in design}
    for kind, built in _stations(model).items():
        for node in model.stops:
            built[node].set_value(int(kinds.get(table.nodes[node]) == kind))


def rule_out(model: Model) -> None:
    """Add a no-good cut for the design in the variables, which the solver's tolerances passed but the evaluator
    rejected.
    """
    if not hasattr(model, "ruled_out"):
        model.ruled_out = pyo.ConstraintList()
    others = [1 - laid for laid in model.laid.values() if laid.value > 0.5]
    for placed in model.choked, *_stations(model).values():
        others += [1 - there if there.value > 0.5 else there for there in placed.values()]
    model.ruled_out.add(sum(others) >= 1)


def chosen_design(model: Model, table: CandidateTable) -> Design:
    """Read the design from the model's solved variables."""
    choice = np.array([pipe for (_, pipe), laid in model.laid.items() if laid.value > 0.5])
    design = table.design(choice, [node for node, choked in model.choked.items() if choked.value > 0.5])
    built = ((node, kind) for kind, at in _stations(model).items() for node in model.stops if at[node].value > 0.5)
    return with_stations(design, {float(table.nodes[node]): kind for node, kind in built})


def _stations(model: Model) -> dict[StationKind, Any]:
    """Return the binary variables of each kind of station."""
    return {"booster": model.boosted, "tank": model.broken}


def _unreachable_head(table: CandidateTable) -> float:
    """Return a head above any design's, for use as the ceiling of a pipe with no rating."""
    return max(float(table.reaches.need.max()), table.inlet_level) + _max_head_loss(table) + _CLEAR


def _big_m(table: CandidateTable) -> float:
    """Return the big-M constant: more than any head, running or static, can differ from another or from the ground."""
    return _unreachable_head(table) - min(float(table.lowest.min()), table.inlet_level) + _CLEAR


def _max_head_loss(table: CandidateTable) -> float:
    """Return the highest total head loss that any design can have in any case, in metres."""
    return float(table.reaches.extremes(table.reaches.loss)[1].sum(axis=1).max())


def _chosen(model: Model, table: CandidateTable, values: Array, reach: int) -> Any:
    """Return the linear expression for values[reach, pipe] of the pipe that is chosen in the reach."""
    pipes = np.flatnonzero(table.reaches.allowed[reach]).tolist()
    return pyo.quicksum(float(values[reach, pipe]) * model.laid[reach, pipe] for pipe in pipes)


def _cost(model: Model, table: CandidateTable, pricing: CostCoefficients) -> Any:
    """Return the linear expression for the cost with these coefficients."""
    by_reach = pricing.laying(table.reaches)
    return (
        pyo.quicksum(_chosen(model, table, by_reach, reach) for reach in model.reaches)
        + pyo.quicksum(price * model.changed[node] for node, price in enumerate(pricing.change.tolist()))
        + pyo.quicksum(price * model.head[case, 0] for case, price in enumerate(pricing.head.tolist()))
        + pyo.quicksum(float(pricing.choke[n] - pricing.change[n]) * model.choked[n] for n in model.sites)
        + float(pricing.peak.sum() / (table.life_cycle.peak.sum() or 1)) * model.peak
        + stations.station_costs(model, table, pricing)
        + pricing.fixed
    )
