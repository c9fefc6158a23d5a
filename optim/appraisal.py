"""The verdict on a design: the evaluator's physics, its cost, and the design rules.

Every cost that is shown comes from here, never from an engine's own objective.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

from costdata.prices import StationPrice
from hydraulics.evaluator import Evaluation, evaluate
from hydraulics.pipe import Design, Section, merged
from hydraulics.system_curve import evaluate_on
from hydraulics.violations import Violation
from optim.line_problem import LENGTH_TOLERANCE, MONEY_TOLERANCE, VARIETIES, Problem


@dataclass(frozen=True)
class Costs:
    """First costs, then present values."""

    supply: float
    install: float
    flanges: float
    changes: float
    chokes: float
    stations: float
    tanks: float
    energy: float
    replacement: float
    upkeep: float
    water: float

    @property
    def capital(self) -> float:
        return self.supply + self.install + self.flanges + self.changes + self.chokes + self.stations + self.tanks

    @property
    def running(self) -> float:
        return self.energy + self.replacement + self.upkeep + self.water

    @property
    def life_cycle(self) -> float:
        return self.capital + self.running


@dataclass(frozen=True, eq=False)
class Verdict:
    """On a line or on a tree."""

    costs: Costs
    violations: tuple[Violation, ...]
    station: StationPrice

    @property
    def feasible(self) -> bool:
        return not self.violations


@dataclass(frozen=True, eq=False)
class Appraisal(Verdict):
    evaluation: Evaluation

    @property
    def design(self) -> Design:
        return self.evaluation.design


def appraise(problem: Problem, design: Design) -> Appraisal:
    """A design that names none of the pumps on offer gets the one that suits it best."""
    if not problem.pumps:
        return _verdict(problem, evaluate(problem.line, design))
    verdicts = []
    for offer in [offer for offer in problem.pumps if offer.name == design[0].pump] or problem.pumps:
        named = (replace(design[0], pump=offer.name), *design[1:])
        verdicts.append(_verdict(replace(problem, station=offer.price), evaluate_on(problem.line, offer.sets, named)))
    return min(verdicts, key=lambda one: (_lacking(one), not one.feasible, one.costs.life_cycle))


def _verdict(problem: Problem, evaluation: Evaluation) -> Appraisal:
    costs = _costs(problem, evaluation)
    broken = evaluation.violations + _broken_rules(problem, evaluation.design, costs)
    return Appraisal(costs, broken, problem.station, evaluation)


def _lacking(appraisal: Appraisal) -> float:
    return max((one.actual - one.allowed for one in appraisal.violations if one.limit == "pump_curve"), default=0.0)


def is_change(before: Section, after: Section) -> bool:
    """Whether there is a change of pipe to pay for between two sections."""
    return before.pipe != after.pipe and not (before.pipe.existing or after.pipe.existing) and after.follows_on


def _costs(problem: Problem, evaluation: Evaluation) -> Costs:
    """Standby lines cost all that the duty line does, but for its energy."""
    economics, design, lines = problem.economics, evaluation.design, problem.rules.lines
    bought = [(section.length * lines, problem.prices[section.pipe]) for section in design]
    zoned = lines * problem.extra_laying([s.start for s in design], [s.end for s in design])
    laying = [(length + float(extra)) * price.install for (length, price), extra in zip(bought, zoned, strict=True)]
    changes = sum(is_change(*pair) for pair in pairwise(design))
    station = lines * sum(problem.station.capital(leg.shaft_power) for leg in evaluation.legs if leg.line.pump)
    yearly = sum(length * price.upkeep for length, price in bought) + station * problem.station.upkeep_share
    return Costs(
        supply=sum(length * price.supply for length, price in bought),
        install=sum(laying),
        flanges=sum(length * price.flanges for length, price in bought),
        changes=lines * changes * problem.rules.change_cost,
        chokes=lines * sum(section.choke is not None for section in design) * problem.chokes.cost,
        stations=station,
        tanks=lines * sum(section.station == "tank" for section in design) * problem.sites.tank_cost,
        energy=float(evaluation.yearly_energy @ economics.energy_values),
        replacement=sum(
            problem.laid_cost(s) * turns for s in design if (turns := economics.replacements(s.pipe.service_life))
        ),
        upkeep=yearly * economics.annuity,
        water=problem.water_cost,
    )


def _broken_rules(problem: Problem, design: Design, costs: Costs) -> tuple[Violation, ...]:
    rules, route = problem.rules, problem.line.route
    new = [section for section in merged(design) if not section.pipe.existing]
    rooms = set(pairwise(problem.rooms.tolist()))
    broken = [
        Violation("min_length", s.start, s.end, s.length, rules.min_length, pipe=s.pipe)
        for s in new
        if s.length < rules.min_length - LENGTH_TOLERANCE and (s.start, s.end) not in rooms
    ]
    broken += [
        Violation("zone", max(s.start, zone.start), min(s.end, zone.end), float(inside), 0.0, pipe=s.pipe)
        for zone in problem.zones
        for s in new
        if zone.bars(s.pipe) and (inside := zone.overlap(s.start, s.end)) > LENGTH_TOLERANCE
    ]
    for name, most in rules.variety_limits.items():
        count = len({VARIETIES[name](section.pipe) for section in new})
        if count > most:
            broken.append(Violation(name, route.start, route.end, count, most))
    if (stations := 1 + sum(section.station == "booster" for section in design)) > rules.max_stations:
        broken.append(Violation("max_stations", route.start, route.end, stations, rules.max_stations))
    if costs.capital > rules.max_capital * (1 + MONEY_TOLERANCE):
        broken.append(Violation("max_capital", route.start, route.end, costs.capital, rules.max_capital))
    return tuple(broken)
