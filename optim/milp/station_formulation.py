"""The variables and constraints that boosters and break-pressure tanks add to the MILP, on a whole-route table.

At a site the head may jump by any amount if there is a station, and not at all if there is none. `big` is the big-M
constant: more than any head can differ from another.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from hydraulics.surge import allowed_steady_pressure
from optim.candidate_table import CandidateTable, CostCoefficients
from optim.line_problem import LineProblem
from optim.table_builder import SLACK

Model = Any  # Pyomo ships no types


def place_stations(model: Model, problem: LineProblem, table: CandidateTable) -> None:
    """Add binary variables for a booster and a tank at each site, and limit the number of boosters."""
    boosters, tanks = (np.isin(table.nodes, sites) for sites in (problem.sites.boosters, problem.sites.tanks))
    usable = np.isin(table.nodes, problem.usable_booster_sites)
    model.stops = pyo.Set(initialize=np.flatnonzero(boosters | tanks).tolist())
    model.boosted = pyo.Var(model.stops, domain=pyo.Binary, bounds=lambda _, node: (0, int(usable[node])))
    model.broken = pyo.Var(model.stops, domain=pyo.Binary, bounds=lambda _, node: (0, int(tanks[node])))
    model.station = pyo.Expression(model.stops, rule=lambda m, node: m.boosted[node] + m.broken[node])
    model.stationing = rules = pyo.ConstraintList()
    for node, on_step in zip(model.stops, np.isin(table.nodes[list(model.stops)], problem.nodes), strict=True):
        rules.add(model.changed[node] >= model.station[node] + (model.choked[node] if table.may_choke[node] else 0))
        if not on_step:
            rules.add(model.changed[node] <= model.station[node])
    if boosters.any():
        counts = problem.rules.min_stations - 1, problem.rules.max_stations - 1
        rules.add(pyo.inequality(counts[0], sum(model.boosted.values()), counts[1]))


def start_each_leg(model: Model, problem: LineProblem, table: CandidateTable, big: float) -> None:
    """Restart the head at each station from its tank's level plus its lift, and limit the lift."""
    line, checked = problem.line, len(table.reaches.ceiling)
    model.legs = rules = pyo.ConstraintList()
    for case in model.cases:
        most = min(float(table.most_lift[case]) + SLACK, big) if case < checked else big
        rules.add(pyo.inequality(0, model.head[case, 0], most))
        for node in model.stops:
            ground = float(line.route.ground(table.nodes[node])) - table.inlet_level
            head, jump, absent = model.head[case, node], model.jump[case, node], big * (1 - model.station[node])
            level = ground + line.tank_depth * model.broken[node]
            rules.add(jump <= big * model.station[node])
            rules.add(jump >= -big * model.station[node])
            rules.add(head - jump >= ground + line.tank_depth * line.densest.weight / table.weights[case] - absent)
            rules.add(head >= level - absent)
            rules.add(model.lift[case, node] >= head - ground - big * (1 - model.boosted[node]))
            if case < checked:
                rules.add(head <= level + SLACK + most * model.boosted[node] + absent)


def hold_each_leg_standing(model: Model, problem: LineProblem, table: CandidateTable, big: float) -> None:
    """Add the shut-in check for each leg. `still` is each fluid's static level in the leg that contains a reach."""
    line, route = problem.line, problem.line.route
    points, holds = route.points(table.nodes), allowed_steady_pressure(line, table.pipes, 0.0)
    lowest = table.lowest.tolist()
    fluids = list({duty.fluid.weight: duty.fluid for duty in line.duties}.values())
    model.still = pyo.Var(range(len(fluids)), model.reaches)
    model.shut_in = rules = pyo.ConstraintList()
    for number, fluid in enumerate(fluids):
        highest = np.maximum.reduceat(line.required_head(points, fluid), points.first).tolist()
        rules.add(model.still[number, 0] >= route.inlet_level)
        for reach in model.reaches:
            still, pipes = model.still[number, reach], np.flatnonzero(table.reaches.allowed[reach]).tolist()
            rules.add(still >= highest[reach])
            held = sum(min(float(holds[pipe]) / fluid.weight, big) * model.laid[reach, pipe] for pipe in pipes)
            rules.add(still <= lowest[reach] + held + SLACK)
            if not reach:
                continue
            before, apart = model.still[number, reach - 1], model.station[reach] if reach in model.stops else 0
            rules.add(still - before <= big * apart)
            rules.add(before - still <= big * apart)
            if reach in model.stops:
                ground, absent = float(route.ground(table.nodes[reach])), big * (1 - apart)
                rules.add(before >= ground + line.tank_depth * line.densest.weight / fluid.weight - absent)
                rules.add(still >= ground + line.tank_depth * model.broken[reach] - absent)


def size_the_boosters(model: Model, table: CandidateTable) -> None:
    """Add the cost of each booster's power in its highest duty, when that duty is not known in advance."""
    prices = table.life_cycle.peak.tolist()
    model.booster_peak = pyo.Var(model.stops, bounds=(0, None if any(prices) else 0))
    model.booster = pyo.Constraint(
        np.flatnonzero(prices).tolist(), model.stops, rule=lambda m, c, n: m.booster_peak[n] >= prices[c] * m.lift[c, n]
    )


def station_costs(model: Model, table: CandidateTable, pricing: CostCoefficients) -> Any:
    """Return the linear expression for the cost of the boosters and tanks, with their energy and power."""
    return pyo.quicksum(
        pricing.station * model.boosted[node]
        + pricing.tank * model.broken[node]
        - float(pricing.change[node]) * model.station[node]
        + sum(price * model.lift[case, node] for case, price in enumerate(pricing.head.tolist()))
        + float(pricing.peak.sum() / (table.life_cycle.peak.sum() or 1)) * model.booster_peak[node]
        for node in model.stops
    )
