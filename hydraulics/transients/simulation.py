"""The simulation of a design's events, leg by leg."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from hydraulics.constants import GRAVITY, Array, BoolArray
from hydraulics.flow import any_ageing
from hydraulics.leg import DutyState, Evaluation, duty_state
from hydraulics.pipe import devices_of
from hydraulics.transients import kernel
from hydraulics.transients.devices import Device, Flywheel, OneWayTank, Site, Vessel, area
from hydraulics.transients.events import EventName, run_down_time
from hydraulics.transients.grid import Grid, levels_at_rest, travel_times
from hydraulics.transients.outcome import ABOVE_VAPOUR, Envelope, History, LegTransients

REACHES = 120  # of a leg, unless its events are so slow that fewer will do
MOST_STEPS = 2_000_000  # of one run
GENTLE_SLAM = 2.0  # metres: a run does not wait for the last air to leave a valve that closes more gently than this
_FEWEST_REACHES = 12
_USUAL_WORK = 2e6  # node-steps of one run, which sets the number of reaches in a slow event
_PATIENCE = 3.0  # periods of the pipe, 4 L / a, for which an envelope must not have grown
_ONE_POINT_SHUT_OFF = 4 / 3  # of the duty's head, in the run-down of a pump that has no curve; EPANET's rule
_CURVE_FLOWS = np.arange(65) / 16  # multiples of the steady flow
_NO_RECORD = np.zeros((0, 4))
_Gridded = tuple[Grid, list["_Start"], tuple[Array, Array, Array, BoolArray]]


class TooManyStepsError(Exception):
    """A run would need more than `MOST_STEPS`."""

    def __init__(self, event: EventName, at: float, time_step: float) -> None:
        super().__init__(f"The {event} in the leg at {at:g} m needs more than {MOST_STEPS:,} time steps.")
        self.event, self.at, self.time_step = event, at, time_step


@dataclass(frozen=True, eq=False)
class _Case:
    """One event from one steady state."""

    event: EventName
    state: DutyState
    aged: bool
    travel_time: float
    curve: Array  # see `kernel.Ends`


@dataclass(frozen=True, eq=False)
class _Start:
    """A case on a grid, in steady flow."""

    pipes: kernel.Pipes
    head: Array  # by sample
    along: Array  # by sample: the head lost so far, in which an envelope is linear between nodes
    air: Array  # by sample: the atmosphere's pressure as a head


def simulated(evaluation: Evaluation) -> Evaluation:
    """Return the evaluation with the simulation of each leg, and with what that breaks if it is a limit.

    A design whose pump or source cannot deliver the flow has no steady state to start from, and gets only its margins.
    Those come from a run without cavities, in which they vary smoothly with the study.
    """
    if evaluation.transients is not None:
        return evaluation
    legs = []
    for leg in evaluation.legs:
        simulator, devices = LegSimulator(leg), devices_of(leg.design)
        liquid = [simulator.run(devices, cavities=False)] if simulator.events else []
        found = tuple(
            one if (one.lowest > one.boiling).all() else simulator.run(devices) for one in liquid if evaluation.delivers
        )
        broken = tuple(violation for one in found for violation in one.violations())
        margins = liquid[0].margins() if liquid and leg.line.limits.transient else np.zeros(0)
        legs.append(
            replace(
                leg,
                transients=found if evaluation.delivers else None,
                surge_margins=margins,
                violations=leg.violations + broken,
            )
        )
    if not evaluation.parts:
        return legs[0]
    whole = tuple(one for leg in legs for one in leg.transients or ()) if evaluation.delivers else None
    return replace(evaluation, parts=tuple(legs), transients=whole, violations=sum((x.violations for x in legs), ()))


class LegSimulator:
    """Simulates one leg of a design with any devices. It keeps its grids, so that a search can try many."""

    def __init__(self, leg: Evaluation) -> None:
        self.leg, self._settings, line = leg, leg.line.events, leg.line
        self.state = max(leg.duties, key=lambda state: (state.duty.flow, state.duty.fluid.density))
        self.pumped = line.pump is not None and self.state.pump_head > 0
        self.events = self._settings.in_leg(self.pumped, line.limits.shut_in)
        self._grids: dict[tuple[int, tuple[float, ...]], _Gridded] = {}

    @cached_property
    def travel_time(self) -> float:
        """The time in which a wave runs the length of the leg, in seconds."""
        return float(travel_times(self.leg, self.state.duty.fluid)[-1])

    @cached_property
    def _cases(self) -> list[_Case]:
        """Each event in the duty with most flow, and in that of the densest fluid, in the aged line and the new one."""
        leg, line = self.leg, self.leg.line
        densest = max(leg.duties, key=lambda state: (state.duty.fluid.density, state.duty.flow))
        states = [(self.state, True), *([(densest, True)] if densest.duty.fluid != self.state.duty.fluid else [])]
        if any_ageing([section.pipe for section in leg.design]):
            new = tuple(replace(section, pipe=section.pipe.when_new) for section in leg.design)
            states += [(duty_state(line, state.duty, new, leg.points), False) for state, _ in states]
        return [
            _Case(event, state, aged, float(travel_times(leg, state.duty.fluid)[-1]), self._curve(event, state))
            for event, (state, aged) in product(self.events, states)
            if state.pump_head > 0 or event != "pump-trip"
        ]

    def run(self, devices: Sequence[Device], fineness: float = 1.0, cavities: bool = True) -> LegTransients:
        """Simulate every event with these devices, on a grid that has `fineness` times the usual number of reaches.

        Without `cavities` the pressure may fall below a vacuum, which shows how far a design is from holding.
        """
        grid, starts, limits = self._grid(devices, fineness)
        cases = zip(self._cases, starts, strict=True)
        runs = tuple(self._run(case, start, grid, devices, min(fineness, 1.0), cavities)[0] for case, start in cases)
        return LegTransients(self.leg.design, tuple(devices), grid, runs, *limits)

    def history(self, found: LegTransients, run: Envelope, at: float) -> History:
        """Repeat one run on the usual grid, and return its heads against time, with those at this chainage."""
        (grid, starts, _), number = self._grid(found.devices, 1.0), found.runs.index(run)
        node, steps = int(np.abs(grid.nodes - at).argmin()), round(run.duration / run.time_step)
        record = self._run(self._cases[number], starts[number], grid, found.devices, 1.0, True, node, steps)[1]
        inlet, watched, outlet, gas = record.T
        time = run.time_step * np.arange(steps, dtype=np.float64)
        return History(time, inlet, watched, outlet, gas, float(grid.nodes[node]))

    def run_down(self, state: DutyState, devices: Sequence[Device]) -> float:
        """Return the time in which the station's pumps fall to half speed after a trip, in seconds."""
        duty, pumps = state.duty, state.duty.pump_set
        power = state.shaft_power / duty.running_pumps
        inertia = self._settings.pump_inertia(power) + sum(one.inertia for one in devices if isinstance(one, Flywheel))
        speed = pumps.speed_for(duty.flow, state.pump_head) if pumps else 1.0
        return run_down_time(inertia, speed * self._settings.rpm, power)

    def _curve(self, event: EventName, state: DutyState) -> Array:
        """Return the head of the pumps against flow, through their steady point. It is empty if they give no head."""
        pump, pumps, flow, head = self.leg.line.pump, state.duty.pump_set, state.duty.flow, state.pump_head
        if not (pump and head > 0):
            return np.zeros(0)
        if pumps and (own := pumps.head(flow * _CURVE_FLOWS, pumps.speed_for(flow, head)))[16] > 0:
            heads = own - (own[16] - head) * _CURVE_FLOWS**2 if own[16] > head else own * head / own[16]  # throttled
        else:
            top = _ONE_POINT_SHUT_OFF if event == "pump-trip" else pump.shut_off_ratio or _ONE_POINT_SHUT_OFF
            heads = head * (top - (top - 1) * _CURVE_FLOWS**2)
        falling = np.append(np.maximum.accumulate(heads[16::-1])[::-1], np.minimum.accumulate(heads[16:])[1:])
        return np.asarray(falling - 1e-4 * head * (_CURVE_FLOWS - 1))

    def _reaches(self, devices: Sequence[Device]) -> int:
        """Return the usual number of reaches: fewer where an event lasts for very many crossings of the leg."""
        settings, crossing = self._settings, self.travel_time
        lasts = settings.closure_time if settings.close_outlet or "valve-closure" in self.events else 0.0
        lasts += 15 * (settings.stop_time or self.run_down(self.state, devices)) if "pump-trip" in self.events else 0.0
        if gas := sum(one.gas for one in devices if isinstance(one, Vessel)):
            inertance = sum(section.length / (GRAVITY * area(section.pipe.bore)) for section in self.leg.design)
            lasts += 4 * math.pi * math.sqrt(inertance * gas / (self.state.pump_head + 10))
        affordable = math.sqrt(_USUAL_WORK / (8 * _PATIENCE + lasts / crossing))
        return min(max(int(affordable / _FEWEST_REACHES), 1) * _FEWEST_REACHES, REACHES)

    def _grid(self, devices: Sequence[Device], fineness: float) -> _Gridded:
        """Return the grid for these devices, each case's start on it, and the limits at its samples."""
        reaches = max(
            round(fineness * self._settings.refinement * self._reaches(devices)), _FEWEST_REACHES, 3 * len(devices)
        )
        key = reaches, tuple(device.at for device in devices)
        if key not in self._grids:
            leg, line = self.leg, self.leg.line
            grid = Grid.of(leg, self.state.duty.fluid, *key)
            air = line.air_pressure(grid.elevation)
            by_pipe = [(s.pipe.peak_rating, line.limits.of(s.pipe).transient) for s in leg.design]
            most, limited = np.array(by_pipe)[grid.section].T
            boils = max(duty.fluid.vapour_pressure or 0.0 for duty in line.duties) - air
            limits = most, np.maximum(boils + ABOVE_VAPOUR, self._settings.least_pressure), boils, limited > 0
            self._grids[key] = grid, [_start(case, grid, air) for case in self._cases], limits
        return self._grids[key]

    def _run(
        self,
        case: _Case,
        start: _Start,
        grid: Grid,
        devices: Sequence[Device],
        patience: float,
        cavities: bool,
        watch: int = 0,
        recorded: int = 0,
    ) -> tuple[Envelope, Array]:
        """Run one case, and add the state that it comes to rest in. Return its envelope, and the steps `recorded`."""
        state, pipes, weight = case.state, start.pipes, case.state.duty.fluid.weight
        samples = np.searchsorted(grid.chainage, [one.at for one in devices]).clip(max=len(grid.chainage) - 1).tolist()
        ends, rest = self._ends(case, devices), None
        if ends.closure_time == math.inf:
            vents = [sample for sample, one in zip(samples, devices, strict=True) if one.kind == "air_valve"]
            rest = levels_at_rest(grid.elevation, vents, self.leg.line.route.inlet_level, ends.outlet_level)
        level = (
            np.full(len(grid.chainage), -np.inf if ends.closure_time == math.inf else np.inf) if rest is None else rest
        )
        pipes = pipes._replace(
            at_rest=level[grid.of_nodes], boiling=pipes.boiling if cavities else pipes.boiling - np.inf
        )
        laws, order = self._laws(case, start, grid, devices, samples, level)

        record = np.zeros((recorded, 4)) if recorded else _NO_RECORD
        needed = max(one for one in (0.0, ends.closure_time, ends.run_down, ends.stop_time) if one < math.inf)
        patience = _PATIENCE * math.sqrt(patience)
        if needed > MOST_STEPS * pipes.time_step or (
            (found := kernel.march(pipes, ends, laws, patience, MOST_STEPS, watch, record)).steps == MOST_STEPS
        ):
            raise TooManyStepsError(case.event, self.leg.line.route.start, pipes.time_step)

        highest = grid.envelope(found.highest, start.head, start.along, np.maximum)
        lowest = grid.envelope(found.lowest, start.head, start.along, np.minimum)
        lowest = lowest if rest is None else np.minimum(lowest, rest)
        least, most = np.zeros((2, len(devices)))
        for law, number in enumerate(order, len(laws.kind) - len(order)):
            least[number], most[number], (first, second, *_) = (
                found.least_volume[law],
                found.most_volume[law],
                laws.numbers[law],
            )
            if laws.kind[law] == kernel.VESSEL and rest is not None:
                expansion = (pipes.head[laws.node[law]] - first) / max(rest[samples[number]] - first, 0.1)
                most[number] = max(most[number], second * expansion ** (1 / kernel.POLYTROPIC_EXPONENT))
            elif laws.kind[law] in (kernel.AIR, kernel.FEED) and laws.awaited[law] < 0:
                drains = rest is not None or found.last_flow[law] > 1e-3 * pipes.flow
                most[number] = math.inf if drains else most[number]
        steady, high, low = ((head - grid.elevation) * weight for head in (start.head, highest, lowest))
        low = np.maximum(low, (state.duty.fluid.vapour_pressure or 0.0) - start.air * weight) if cavities else low
        timing = pipes.time_step, found.steps * pipes.time_step
        return Envelope(
            case.event, state.duty.name, case.aged, steady, high, low, least, most, found.cavity, *timing
        ), record

    def _ends(self, case: _Case, devices: Sequence[Device]) -> kernel.Ends:
        """Return what happens at the two ends of the leg in a case."""
        settings, state = self._settings, case.state
        if case.event == "valve-closure":
            return kernel.Ends(case.curve, math.inf, math.inf, math.nan, 0.0, settings.closure_time)
        slowing = (math.inf, settings.stop_time) if settings.stop_time else (self.run_down(state, devices), math.inf)
        outlet = float(state.head[-1]) - state.choke_head, state.choke_head / state.duty.flow**2
        return kernel.Ends(case.curve, *slowing, *outlet, settings.closure_time if settings.close_outlet else math.inf)

    def _laws(
        self, case: _Case, start: _Start, grid: Grid, devices: Sequence[Device], samples: Sequence[int], level: Array
    ) -> tuple[kernel.Laws, list[int]]:
        """Return the laws of the pump and the devices, and the number of the device behind each of theirs."""
        pipes, weight, rows, order = start.pipes, case.state.duty.fluid.weight, [], []
        if len(case.curve):
            suction = self.leg.line.route.inlet_level, float(pipes.flow * _CURVE_FLOWS[1]), 0.0, 0.0
            rows.append((kernel.PUMP, 0, suction, -1.0))
        for number in np.argsort(grid.placed, kind="stable").tolist():
            device, node, sample = devices[number], int(grid.placed[number]), samples[number]
            service = self.leg.service_pressures(device.at) if device.kind == "relief_valve" else (0.0, 0.0)
            site = Site(grid.elevation[sample], pipes.head[node], start.air[sample], weight, *service)
            if law := device.law(site):
                kind, row = law
                stands = device.level if isinstance(device, OneWayTank) else site.elevation
                returns = kind in (kernel.AIR, kernel.FEED) and stands < level[sample]
                slams = (
                    kind == kernel.AIR and row[3] * pipes.impedance[min(node, len(grid.inertance) - 1)] > GENTLE_SLAM
                )
                rows.append((kind, node, row, float(slams) if returns else -1.0))
                order.append(number)
        kinds, nodes = (np.array([row[column] for row in rows], dtype=np.intp) for column in (0, 1))
        numbers = np.array([row[2] for row in rows], dtype=float).reshape(-1, 4)
        return kernel.Laws(kinds, nodes, numbers, np.array([row[3] for row in rows], dtype=float)), order


def _start(case: _Case, grid: Grid, air: Array) -> _Start:
    """Return a case's steady state on a grid, under an atmosphere that is given in pascals at each sample."""
    duty, head = case.state.duty, grid.at_samples(case.state.head)
    at_nodes, step, weight = head[grid.of_nodes], case.travel_time / len(grid.inertance), duty.fluid.weight
    boiling = (grid.elevation + ((duty.fluid.vapour_pressure or 0.0) - air) / weight)[grid.of_nodes]
    resistance = -np.diff(at_nodes) / duty.flow**2
    pipes = kernel.Pipes(grid.inertance / step, resistance, at_nodes, boiling, at_nodes, float(duty.flow), step)
    return _Start(pipes, head, head[0] - head + 1e-7 * (grid.chainage - grid.chainage[0]), air / weight)
