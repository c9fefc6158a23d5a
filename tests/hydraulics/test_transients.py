"""The simulation of water hammer, against published cases and closed forms. Friction is a constant Darcy factor."""

import math

import numpy as np
import pytest
from published import reproduces
from pytest import approx

from hydraulics.evaluator import evaluate
from hydraulics.fittings import Fitting
from hydraulics.limits import Limits
from hydraulics.line import Duty, Line, Pump
from hydraulics.liquids import Liquid
from hydraulics.pipe import Pipe, Section, with_chokes
from hydraulics.route import Route
from hydraulics.transients import kernel
from hydraulics.transients.devices import AirValve, Flywheel, OneWayTank, ReliefValve, Site, Vessel
from hydraulics.transients.events import Events
from hydraulics.transients.simulation import LegSimulator

G, WATER = 9.80665, Liquid(1000.0, 1e-3, 2340.0)
AIR = 101_325 / WATER.weight
RISING_MAIN = [(3000, 0.4, 1000, 0.018)]


def area(bore):
    return math.pi / 4 * bore**2


def simulator(pipes, flow, inlet, outlet=None, ground=None, fittings=(), chokes=None, **events):
    """A line of (length, bore, wave speed, Darcy factor). It is pumped if it has an `outlet` head."""
    ends = np.cumsum([0.0, *(pipe[0] for pipe in pipes)])
    chainage, elevation = np.array(ground or [[0, 0], [ends[-1], 0]], dtype=float).T
    route = Route(chainage, elevation, inlet, (outlet - elevation[-1]) * WATER.weight if outlet else 0.0, fittings)
    duty, limits = Duty("main", flow, 0, WATER), Limits(transient=True)
    line = Line(route, (duty,), Pump(0.8) if outlet else None, limits, 1, events=Events(**events))
    design = []
    for start, end, (_, bore, speed, factor) in zip(ends, ends[1:], pipes, strict=False):
        design.append(Section(start, end, Pipe("pipe", str(start), bore, wave_speed=speed)))
        line.friction_memo.setdefault((duty, False), {})[design[-1].pipe] = np.array([factor, factor])
    return LegSimulator(evaluate(line, with_chokes(tuple(design), chokes or {})))


def history(line, at=0.0, devices=(), until=math.inf):
    """The times, and the heads at a place, at the outlet and the gas."""
    found = line.run(devices)
    series = line.history(found, found.runs[0], at)
    return [values[series.time <= until] for values in (series.time, series.watched, series.outlet, series.gas)]


def extremes(line, places, until, devices=()):
    return [pick(history(line, at, devices, until)[1]) for at in places for pick in (np.max, np.min)]


def heads(found):
    return found.highest / WATER.weight, found.lowest / WATER.weight


def test_three_cases_of_tsnet():
    closure = simulator([(1200, 0.5, 1200, 0.018), (800, 0.4, 400, 0.015)], 0.15, 100, closure_time=10)
    ours = extremes(closure, (2000, 1200), 40)
    reproduces("Closure: at the valve, and at the joint, m", ours, [133.29, 68.07, 121.55, 80.04], within=0.3)
    trip = simulator(RISING_MAIN, 0.1, 10, 110, stop_time=2)
    ours = extremes(trip, (0, 1500), 30)
    reproduces("Trip: at the pump, and at 1,500 m, m", ours, [187.2, 29.09, 186.13, 30.17], within=0.3)
    vessel = [Vessel(20, 5, 1, 0.4, 0, 0)]
    ours, gas = extremes(trip, (20, 1500), 60, vessel), history(trip, 20, vessel, 60)[3]
    reproduces("With a vessel: at the vessel, and at 1,500 m, m", ours, [164.96, 69.23, 145.04, 82.44], within=0.3)
    reproduces("Its gas, m³", [gas.min(), gas.max()], [0.753, 1.454], rel=0.005)


def test_a_pump_runs_down_on_the_safe_side_of_its_full_characteristics():
    ours = [head for i in (20, 60) for head in extremes(simulator(RISING_MAIN, 0.1, 10, 110, inertia=i), [0], 60)]
    reproduces("Run-down with 20 and 60 kg·m², on a parabola, m", ours, [186.1, 30.6, 158.2, 60.7], within=0.5)
    assert ours[0] > 180.7 and ours[1] < 36.9 and ours[2] > 155.5 and ours[3] < 63.5
    with_flywheel = extremes(simulator(RISING_MAIN, 0.1, 10, 110, inertia=20), [0], 60, [Flywheel(0, 40)])
    assert with_flywheel == approx(ours[2:])


def test_hammers_valve_closure():
    line = simulator([(1200, 0.6, 1200, 0.018), (2400, 1.2, 1200, 0.021)], 0.05, 750, closure_time=2)
    ours = extremes(line, (3600, 1200), 60)
    reproduces("HAMMER: at the valve, and at the joint, m", ours, [761.8, 738.3, 759.3, 740.6], within=0.2)


def test_bergant_and_simpsons_column_separation():
    ground = [[0, 0], [37.2, 2.077]]
    line = simulator([(37.2, 0.0221, 1319, 0.0239)], 1.4 * area(0.0221), 22, ground=ground, closure_time=0.009)
    time, _, head, _ = history(line, until=0.5)
    absolute = (head - 2.077 + AIR) * WATER.weight / 1000
    reproduces("Measured first peak, kPa absolute", absolute[time < 0.1].max(), 2102, rel=0.03)
    reproduces("The cavity collapses, s", time[(time > 0.1) & (absolute > 500)][0], 0.386, rel=0.05)
    reproduces("Second peak, kPa absolute", absolute[time > 0.3].max(), 2062, rel=0.05)


def main_of_12_km(inlet=0, **more):
    factor = (85.0 - 44.8) / (12_000 / 0.8 * (0.7 / area(0.8)) ** 2 / (2 * G))
    return simulator([(12_000, 0.8, 1050, factor)], 0.7, inlet, 44.8, inertia=0, **more)


@pytest.mark.parametrize(
    ("k_out", "k_in", "published", "gas"),
    [
        (0.5, 0.5, [4.5, 127.5], [2.57, 16.36]),
        (2, 10, [4.3, 119.2], [2.71, 16.17]),
        (2, 80, [4.3, 85.6], [3.48, 16.17]),
    ],
)
def test_abokhatwas_vessels(k_out, k_in, published, gas):
    found = main_of_12_km().run([Vessel(0, 30, 3.5, 0.4, k_out, k_in)])
    (high, low), run = heads(found), found.runs[0]
    reproduces(
        f"12 km main, K {k_out} and {k_in}: lowest and highest, m", [low.min(), high.max()], published, within=0.3
    )
    reproduces(f"Its gas with K {k_in}, m³", [run.least_volumes[0], run.most_volumes[0]], gas, rel=0.005)


def test_abokhatwas_one_way_tank_and_relief_valve():
    line = main_of_12_km(ground=[[0, 0], [300, 30], [12_000, 30]])
    found = line.run([Vessel(0, 40, 15.9, 0.4, 2, 10), OneWayTank(300, 30, 38, 0.4, 0)])
    high, low = heads(found)
    reproduces("With a one-way tank: lowest and highest, m", [low.min(), high.max()], [3.0, 85.0], within=0.3)
    reproduces("The most gas, and what the tank gives, m³", found.most_volumes, [30.2, 20.7], rel=0.005)
    # The published pump passes no flow once it has stopped, as if its suction were far below.
    line, valve = main_of_12_km(inlet=-20), ReliefValve(0, 0.25, 95 * WATER.weight, 99 * WATER.weight)
    peaks = np.array([[high[0], high.max()] for high in (heads(line.run([valve], f))[0] for f in (0.5, 1, 2, 4))])
    reproduces("With a relief valve: at the pump, the mean of four grids, m", peaks[:, 0].mean(), 96.3, within=0.3)
    reproduces("On the line after cavities, the highest of those, m", peaks[:, 1].max(), 143, rel=0.25)


@pytest.mark.parametrize("closure", [0, 1.9])
def test_a_closure_within_the_return_time_gives_joukowskys_head(closure):
    high, low = heads(simulator([(1000, 0.3, 1000, 0)], 0.05, 200, closure_time=closure).run([]))
    assert [high[-1] - 200, 200 - low[-1]] == approx([1000 * 0.05 / area(0.3) / G] * 2)


def test_a_slow_closure_gives_michauds_head():
    high, _ = heads(simulator([(1000, 0.3, 1000, 0)], 0.05, 200, closure_time=20).run([]))
    assert high[-1] - 200 == approx(2 * 1000 * 0.05 / area(0.3) / (G * 20))


def test_a_wave_divides_at_a_change_of_pipe_by_their_impedances():
    line = simulator([(2400, 0.5, 1200, 0), (400, 0.3, 400, 0)], 0.05, 200, closure_time=0)
    wide, narrow = 1200 / G / area(0.5), 400 / G / area(0.3)
    time, joint, valve, _ = history(line, 2400)
    incident, passed = narrow * 0.05, 2 * wide / (wide + narrow)
    assert np.interp(1.5, time, joint) - 200 == approx(incident * passed)
    assert np.interp([1, 2.5], time, valve) - 200 == approx([incident, incident * (1 + 2 * (passed - 1))])


def test_a_vessel_swings_with_the_period_of_a_rigid_column():
    gas, flow = 4.0, 0.002
    time, _, _, volume = history(
        simulator([(1000, 0.3, 1400, 0)], flow, 0, 90, inertia=0), 0, [Vessel(0, 9, gas, 1, 0, 0)]
    )
    rate = math.sqrt(1.2 * G * area(0.3) * (90 + AIR) / (1000 * gas))
    rising = time[1:][(volume[:-1] < gas) & (volume[1:] >= gas)]
    assert rising[0] == approx(2 * math.pi / rate, rel=0.005) and volume.max() - gas == approx(flow / rate, rel=0.01)


def test_with_no_event_the_line_stays_steady():
    ground, pipes = [[0, 0], [700, 60], [1100, 20], [1950, 45]], [(830, 0.3, 1100, 0.02), (1120, 0.25, 310, 0.015)]
    more = {"ground": ground, "fittings": (Fitting.of(0, k=3), Fitting.of(1234, k=9)), "chokes": {1500.0: 20.0}}
    line = simulator(pipes, 0.07, 2, 50, stop_time=math.inf, **more)
    devices = [
        Vessel(0, 2, 1, 0.2, 2, 50),
        ReliefValve(0, 0.05),
        AirValve(700, 0.05, 0.005),
        OneWayTank(1100, 5, 23, 0.2, 2),
    ]
    (run,) = line.run(devices).runs
    assert run.duration > 50 and run.highest == approx(run.steady, abs=0.1)
    for at in 0, 700, 1100, 1600:
        _, head, _, gas = history(line, at, devices)
        assert np.ptp(head) < 1e-5 and np.ptp(gas) < 1e-6


def test_a_wide_air_valve_holds_its_crest_at_the_airs_pressure_and_takes_in_what_the_columns_part_by():
    """There is no published case. With no friction, each passage of the wave takes a fixed flow from each column."""
    flow, impedance, never = 0.1, 1000 / G / area(0.3), np.full(101, np.inf)
    pipes = kernel.Pipes(np.full(100, impedance), np.zeros(100), np.full(101, 100.0), -never, never, flow, 0.02)
    ends = kernel.Ends(np.array([1.0, 0.0]), 0.0, math.inf, 100.0, 0.0, math.inf)
    kind, numbers = AirValve(1000, 1.0, 1.0).law(Site(90.0, 100.0, AIR, WATER.weight, 0, 0))
    laws = kernel.Laws(
        np.array([kernel.PUMP, kind]), np.array([0, 50]), np.array([(-300, 1, 0, 0), numbers]), np.ones(2)
    )
    found = kernel.march(pipes, ends, laws, 9.0, 1000, 0, np.zeros((0, 4)))  # for 20 s, while the first pocket is open
    # The column from the shut pump swings to and fro. The other is slowed by the 10 m between the valve and the tank.
    step = 10 / impedance
    parted = np.cumsum([2 * (flow - step * (2 * n + 1) + (-1) ** n * (flow - step)) for n in range(10)])
    assert found.lowest[50] == approx(90, abs=1e-3) and found.most_volume[1] == approx(parted.max(), rel=0.002)


def test_a_crest_above_the_outlet_is_left_under_vacuum_unless_it_has_an_air_valve():
    line = simulator(RISING_MAIN, 0.1, 0, 32, [[0, 0], [2000, 40], [3000, 32]], inertia=0)
    vessel = Vessel(0, 200, 100, 0.4, 2, 200)
    assert heads(line.run([vessel]))[1].min() <= 32 - 40
    vented = line.run([vessel, AirValve(2000, 0.2, 0.005)])
    assert not vented.violations() and vented.most_volumes[1] == math.inf


def test_the_envelope_of_a_sudden_front_runs_right_up_to_the_tank():
    line = simulator([(3000, 0.4, 1000, 0)], 0.05, 0, 100, [[0, 0], [3000, 50]], inertia=0)
    assert heads(line.run([], 0.25))[1].min() == approx(100 - 1000 * 0.05 / area(0.4) / G - 50, abs=0.05)
