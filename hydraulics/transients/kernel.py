"""The method of characteristics on one leg, compiled, with discrete vapour cavities.

A wave crosses each reach in one time step. Friction is linearised about the last flow, which is stable for any loss, so
a choke is simply a reach with a large one. The pump and every device are *laws*: each gives the flow that it adds to
its node at a head, and never more at a higher head. Heads are in metres, flows in m³/s and times in seconds.
"""

import math
from typing import NamedTuple

import numpy as np

from hydraulics.constants import Array, IntArray
from hydraulics.jit import compiled, inlined

# The kinds of law, each with the four numbers that describe it.
PUMP = 0  # the suction level, and the flow between two points of the curve
VESSEL = 1  # the head of a full vacuum, the gas volume, and the loss per flow squared out and in
RELIEF = 2  # the elevation, the head at which it opens, the head at full lift, and its flow per root of head
AIR = 3  # the elevation, the air's pressure as a head, and the most free air that it lets in and out per second
FEED = 4  # the level of a one-way tank, and its loss per flow squared
POLYTROPIC_EXPONENT = 1.2
_CHOKED = 0.528  # the ratio of pressures below which air flows at the speed of sound
_QUIET = 0.02  # metres: an envelope that grows by less has stopped growing
_NEARLY_CLOSED = 0.2  # of its largest volume, above which a cavity or a pocket of air is awaited
_NEARLY_STOPPED = 0.1  # of the steady flow
_MOST_WINDOWS = 30  # of quiet time, after which none is awaited
_QUICK_TRIES, _MOST_TRIES = 7, 100  # to find the head at a node

Numbers = tuple[float, float, float, float]
State = tuple[float, float, float]  # of a law: a volume, its last flow, and a vessel's absolute head or a pocket's air


class Pipes(NamedTuple):
    """The reaches and the nodes of a leg, in steady flow."""

    impedance: Array  # by reach: a / (g A)
    resistance: Array  # by reach: the loss per flow squared
    head: Array  # by node
    boiling: Array  # by node: the head at the vapour pressure
    at_rest: Array  # by node: the head when the event is over; a cavity above it never closes
    flow: float
    time_step: float


class Ends(NamedTuple):
    """What happens at the two ends. Without a pump, the inlet keeps its head."""

    curve: Array  # the pump's head at evenly spaced flows, falling; empty if there is no pump
    run_down: float  # the pump's speed is (1 − t / stop_time) / (1 + t / run_down); either may be infinite
    stop_time: float
    outlet_level: float  # of the tank at the outlet; NaN if the flow there is prescribed
    outlet_resistance: float
    closure_time: float  # in which the flow at the outlet falls to zero; infinity if it stays open


class Laws(NamedTuple):
    """The pump and the devices, in the order of their nodes."""

    kind: IntArray
    node: IntArray
    numbers: Array  # [law, 4]
    awaited: Array  # 1 if the run must wait for its volume to return, 0 if only for it to stop growing, −1 if neither


class Outcome(NamedTuple):
    """The envelopes of one run. If `steps` is the most that was allowed, they may still be growing."""

    highest: Array  # by node
    lowest: Array
    least_volume: Array  # by law: of gas in a vessel, air in a pocket, or liquid that was given or spilled
    most_volume: Array
    last_flow: Array
    cavity: float  # the largest total volume of vapour
    steps: int


@inlined
def _air_flux(ratio: float) -> float:
    """Return the flow of air through an orifice as a share of its choked flow, by the ellipse of ISO 6358."""
    return 1.0 if ratio <= _CHOKED else math.sqrt(max(1 - ((ratio - _CHOKED) / (1 - _CHOKED)) ** 2, 0.0))


@inlined
def _through(drop: float, linear: float, square: float) -> float:
    """Return the flow that loses this head, if its loss is `linear` × flow + `square` × flow²."""
    return 2 * drop / (linear + math.sqrt(linear * linear + 4 * square * abs(drop)))


@inlined
def _pocket(numbers: Numbers, air: float, head: float, step: float) -> tuple[float, float]:
    """Return the free air that an air valve would hold after this step, and its volume. It stays at one temperature."""
    elevation, atmosphere, inflow, outflow = numbers
    ratio = max(1 + (head - elevation) / atmosphere, 1e-3)
    air = max(air + step * (inflow * _air_flux(ratio) if ratio < 1 else -outflow * ratio * _air_flux(1 / ratio)), 0.0)
    return air, air / ratio


@inlined
def _device_flow(kind: int, numbers: Numbers, state: State, head: float, step: float) -> float:
    """Return the flow that a device adds to its node at this head."""
    (level, second, third, fourth), (volume, last_flow, gas) = numbers, state
    if kind == VESSEL:  # the gas law is linear within a step, over which the flow is averaged
        stiffness = POLYTROPIC_EXPONENT * gas / volume * step / 2
        drop = gas + level - stiffness * last_flow - head
        return _through(drop, stiffness, third if drop > 0 else fourth)
    if kind == RELIEF:
        lift = min((head - second) / (third - second), 1.0)
        return -lift * fourth * math.sqrt(max(head - level, 0.0)) if lift > 0 else 0.0
    if kind == AIR:
        return (_pocket(numbers, gas, head, step)[1] - volume) / step if head < level or volume > 0 else 0.0
    return math.sqrt((level - head) / second) if head < level else 0.0


@inlined
def _advanced(kind: int, numbers: Numbers, state: State, head: float, step: float) -> State:
    """Return a device's state after a step that ends at this head."""
    (volume, last_flow, gas), flow = state, _device_flow(kind, numbers, state, head, step)
    if kind == VESSEL:
        expanded = max(volume + step * (last_flow + flow) / 2, volume / 2)
        return expanded, flow, gas * math.pow(volume / expanded, POLYTROPIC_EXPONENT)
    if kind == AIR and (flow != 0 or volume > 0):
        air, volume = _pocket(numbers, gas, head, step)
        return volume, flow, air
    return volume + step * abs(flow), flow, gas


@inlined
def _next_try(tries: int, head: float, surplus: float, last: Numbers, slope: float) -> tuple[float, Numbers]:
    """Return the next head to try at a node, and the two heads that bracket the root, each with its surplus of flow.

    The surplus falls at least as steeply as the pipes' `slope`, which gives the first bracket. The false position of
    Anderson and Björck then narrows it. If that is slow, as at a wide air valve, every other try bisects.
    """
    if not tries:
        return head + surplus / slope, (head, surplus, head, surplus)
    near, at_near, far, at_far = last
    if tries == 1 or surplus * at_near < 0:
        far, at_far = near, at_near
    else:
        at_far *= 1 - surplus / at_near if surplus / at_near < 0.999 else 0.5
    share = 0.5 if tries > _QUICK_TRIES and tries % 2 else surplus / (surplus - at_far)
    return head - share * (head - far), (head, surplus, far, at_far)


@compiled
def march(pipes: Pipes, ends: Ends, laws: Laws, patience: float, most_steps: int, watch: int, record: Array) -> Outcome:
    """Simulate an event until its envelopes have not grown for `patience` periods of the pipe and one of its devices.

    Each row of `record` gets one step: the head at the inlet, at node `watch` and at the outlet, and the volume of gas.
    It is one function because Numba counts references to each array that is passed on, which is four times as slow.
    """
    impedance, resistance, steady, boiling, at_rest, steady_flow, step = pipes
    (kinds, nodes, table, awaited), curve = laws, ends.curve
    count, law_count = len(impedance), len(kinds)
    head, highest, lowest, seen_high, seen_low, before, arriving, leaving, cavities, floor = _rows(count + 1)
    # By reach: the characteristics that reach its downstream end and its upstream end, as head = c ∓ b × flow.
    c_down, b_down, c_up, b_up = _rows(count)[:4]
    volume, last_flow, gas, least, most, seen_most = _rows(law_count)[:6]
    inertance = 0.0
    for node in range(count + 1):
        head[node] = highest[node] = lowest[node] = seen_high[node] = seen_low[node] = before[node] = steady[node]
        arriving[node], leaving[node], floor[node] = steady_flow, steady_flow, boiling[node]
        inertance += impedance[node] * step if node < count else 0.0
    for law in range(law_count):
        floor[nodes[law]] = -math.inf  # its cavity is found together with its laws
        if kinds[law] == VESSEL:
            volume[law] = least[law] = most[law] = table[law, 1]
            gas[law] = steady[nodes[law]] - table[law, 0]
    quiet = patience * 4 * count * step + (ends.run_down if ends.run_down < math.inf else 0.0)
    grown = ends.closure_time if ends.closure_time < math.inf else 0.0
    grown = max(grown, ends.stop_time if ends.stop_time < math.inf else 0.0)
    compliance, largest, largest_closing, vapour, steps = 0.0, 0.0, 0.0, 0.0, 0

    while steps < most_steps:
        if steps < len(record):
            record[steps, 0], record[steps, 1], record[steps, 2] = head[0], head[watch], head[count]
            for law in range(law_count):
                record[steps, 3] += volume[law] if kinds[law] == VESSEL else 0.0
        steps += 1
        time = steps * step

        # Every node between two pipes, as liquid, and then those that have a cavity.
        for reach in range(count):
            c_down[reach] = head[reach] + impedance[reach] * leaving[reach]
            b_down[reach] = impedance[reach] + resistance[reach] * abs(leaving[reach])
        for reach in range(count):
            c_up[reach] = head[reach + 1] - impedance[reach] * arriving[reach + 1]
            b_up[reach] = impedance[reach] + resistance[reach] * abs(arriving[reach + 1])
        boils = vapour > 0
        for reach in range(count - 1):
            flow = (c_down[reach] - c_up[reach + 1]) / (b_down[reach] + b_up[reach + 1])
            liquid = c_down[reach] - b_down[reach] * flow
            head[reach + 1], arriving[reach + 1], leaving[reach + 1] = liquid, flow, flow
            boils |= liquid < floor[reach + 1]
        vapour = 0.0
        for node in range(1, count if boils else 0):
            if head[node] < floor[node] or (cavities[node] > 0 and floor[node] > -math.inf):
                # The head that would just fill the cavity in this step, so that no volume is lost when it closes.
                per_head = step / b_down[node - 1] + step / b_up[node]
                filling = head[node] - cavities[node] / per_head
                head[node], cavities[node] = max(filling, floor[node]), max(floor[node] - filling, 0.0) * per_head
                arriving[node] = (c_down[node - 1] - head[node]) / b_down[node - 1]
                leaving[node] = (head[node] - c_up[node]) / b_up[node]
                vapour += cavities[node]

        # The two ends, and each node that has laws.
        speed = max(1 - time / ends.stop_time, 0.0) / (1 + time / ends.run_down) if ends.run_down else 0.0
        delivered = steady_flow * (1 - time / ends.closure_time) if time < ends.closure_time else 0.0
        if not math.isnan(ends.outlet_level):
            to_tank = _through(c_down[count - 1] - ends.outlet_level, b_down[count - 1], ends.outlet_resistance)
            delivered = min(max(to_tank, -delivered), delivered) if ends.closure_time < math.inf else to_tank
        first, node = 0, 0
        while node <= count:
            stop = first
            while stop < law_count and nodes[stop] == node:
                stop += 1
            # The pipes bring `supply` − `slope` × head, less what fills the node's cavity.
            supply, slope = -cavities[node] / step - (delivered if node == count else 0.0), 0.0
            if node > 0:
                supply, slope = supply + c_down[node - 1] / b_down[node - 1], 1 / b_down[node - 1]
            if node < count:
                supply, slope = supply + c_up[node] / b_up[node], slope + 1 / b_up[node]
            # A stopped pump lets the suction feed the line.
            least_head = max(boiling[0], table[0, 0]) if node == 0 and len(curve) else boiling[node]
            found, surplus, bracket = before[node], 0.0, (0.0, 0.0, 0.0, 0.0)
            for tries in range(_MOST_TRIES if node or len(curve) else 0):
                surplus = supply - slope * found
                for law in range(first, stop):
                    numbers = table[law, 0], table[law, 1], table[law, 2], table[law, 3]
                    if kinds[law] != PUMP:
                        surplus += _device_flow(
                            kinds[law], numbers, (volume[law], last_flow[law], gas[law]), found, step
                        )
                    elif speed > 0 and found - numbers[0] < speed * speed * curve[0]:
                        lift, low, high = (found - numbers[0]) / (speed * speed), 0, len(curve) - 1
                        while high - low > 1:
                            middle = (low + high) // 2
                            low, high = (middle, high) if curve[middle] > lift else (low, middle)
                        surplus += speed * numbers[1] * (low + (curve[low] - lift) / (curve[low] - curve[high]))
                if abs(surplus) <= 1e-7 * steady_flow or (found <= least_head and surplus < 0):
                    break
                following, bracket = _next_try(tries, found, surplus, bracket, slope)
                if tries and not abs(bracket[0] - bracket[2]) > 1e-11:
                    break
                found = max(following, least_head)
            cavities[node] = max(-surplus * step, 0.0) if found <= boiling[node] else 0.0
            head[node], before[node], vapour = found, found, vapour + cavities[node]
            if node > 0:
                arriving[node] = (c_down[node - 1] - found) / b_down[node - 1]
            if node < count:
                leaving[node] = (found - c_up[node]) / b_up[node]
            for law in range(first, stop):
                if kinds[law] != PUMP:
                    numbers = table[law, 0], table[law, 1], table[law, 2], table[law, 3]
                    state = _advanced(kinds[law], numbers, (volume[law], last_flow[law], gas[law]), found, step)
                    volume[law], last_flow[law], gas[law] = state
                    least[law], most[law] = min(least[law], state[0]), max(most[law], state[0])
            first, node = stop, count + 1 if node == count else nodes[stop] if stop < law_count else count

        for node in range(count + 1):
            highest[node] = head[node] if head[node] > highest[node] else highest[node]
            lowest[node] = head[node] if head[node] < lowest[node] else lowest[node]
        largest = max(largest, vapour)
        if steps % count:
            continue

        # Once in each crossing of the leg: is anything still growing, or yet to close?
        growing, awaiting, closing, stored = False, False, 0.0, 0.0
        for node in range(count + 1):
            # The last creep down to the level at rest, which is known, need not be followed.
            creeps = lowest[node] > at_rest[node] > -math.inf and leaving[0] < _NEARLY_STOPPED * steady_flow
            if highest[node] > seen_high[node] + _QUIET or (lowest[node] < seen_low[node] - _QUIET and not creeps):
                growing, seen_high[node], seen_low[node] = True, highest[node], lowest[node]
            closing += cavities[node] if boiling[node] < at_rest[node] else 0.0
        for law in range(law_count):
            if kinds[law] == VESSEL:
                stored += volume[law] / (POLYTROPIC_EXPONENT * gas[law])
            elif awaited[law] >= 0:
                stored += min(volume[law] / table[law, 1], quiet**2 / inertance) if kinds[law] == AIR else 0.0
                awaiting |= awaited[law] > 0 and volume[law] > _NEARLY_CLOSED * most[law]
                if most[law] > 1.01 * seen_most[law]:
                    awaiting, seen_most[law] = True, most[law]
        compliance, largest_closing = max(compliance, stored), max(largest_closing, closing)
        window = quiet + 2 * math.pi * math.sqrt(inertance * compliance)
        if growing or ((awaiting or closing > _NEARLY_CLOSED * largest_closing) and time < _MOST_WINDOWS * window):
            grown = max(grown, time)
        if time >= grown + window:
            break
    return Outcome(highest, lowest, least, most, last_flow, largest, steps)


@inlined
def _rows(length: int) -> tuple[Array, Array, Array, Array, Array, Array, Array, Array, Array, Array]:
    """Return ten arrays of zeros."""
    z = np.zeros((10, length))
    return z[0], z[1], z[2], z[3], z[4], z[5], z[6], z[7], z[8], z[9]
