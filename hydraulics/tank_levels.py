"""The depth in a tank that is fed and drawn, and the time that it takes to fill trucks from it by gravity."""

import math
from dataclasses import dataclass

import numpy as np

from hydraulics.constants import GRAVITY, Array
from hydraulics.friction import darcy_factor
from hydraulics.liquids import Liquid

_STEPS = 24  # of each filling
_DEPTHS = 65


@dataclass(frozen=True)
class Draw:
    """A steady outflow from a tank, in m³/s, between two times in seconds."""

    flow: float
    start: float = 0.0
    end: float = math.inf


@dataclass(frozen=True)
class Tank:
    """A tank of constant area with a steady inflow, in SI units. It overflows when it is full."""

    area: float
    depth: float
    start_depth: float
    inflow: float = 0.0
    draws: tuple[Draw, ...] = ()

    def gain(self, start: Array, end: Array) -> Array:
        """Return the volume that flows in less the volume drawn between two times, in m³."""
        drawn = sum(d.flow * (np.clip(end, d.start, d.end) - np.clip(start, d.start, d.end)) for d in self.draws)
        return np.asarray(self.inflow * (end - start) - drawn)


@dataclass(frozen=True)
class Trucks:
    """Trucks that fill one after another from time zero, through one pipe with a free discharge."""

    volume: float
    count: int
    pause: float  # between two
    drop: float  # from the tank's floor to the pipe's end
    length: float
    k: float  # of the fittings, without the exit
    roughness: float


@dataclass(frozen=True, eq=False)
class FillingHistory:
    """The depth in a tank over time while trucks fill. The last axis of each array is the pipe that was tried."""

    times: Array
    depths: Array  # below zero once the tank has run dry
    fillings: Array  # [truck, pipe]: how long each takes


def level_without_trucks(tank: Tank, time: Array, depth: Array, duration: float) -> list[tuple[Array, Array]]:
    """Return (time, depth) at each change of flow and at the end of a period in which no truck is filling."""
    history, end = [], time + duration
    for moment in [*sorted({at for draw in tank.draws for at in (draw.start, draw.end)}), math.inf]:
        until = np.clip(moment, time, end)
        rise = tank.gain(time, until) / tank.area
        share = np.divide(tank.depth - depth, rise, out=np.ones_like(rise), where=depth + rise > tank.depth)
        history += [(time + share * (until - time), depth + share * rise), (until, depth + share * rise)]
        time, depth = history[-1]
    return history


def outflow(trucks: Trucks, fluid: Liquid, head: Array, bores: Array) -> Array:
    """Return the gravity flow through the filling pipe under a head, in m³/s, by fixed-point iteration on friction."""
    velocity = np.sqrt(2 * GRAVITY * head / (1 + trucks.k + 0.02 * trucks.length / bores))
    for _ in range(40):
        friction = darcy_factor(velocity * bores / fluid.kinematic_viscosity, trucks.roughness / bores)
        last, velocity = velocity, np.sqrt(2 * GRAVITY * head / (1 + trucks.k + friction * trucks.length / bores))
        if np.allclose(last, velocity, rtol=1e-8, atol=0):
            break
    return np.asarray(velocity * math.pi / 4 * bores**2)


def fill_trucks(tank: Tank, trucks: Trucks, fluid: Liquid, bores: Array) -> FillingHistory:
    """Simulate the filling of the trucks through each bore, in steps of equal volume by the midpoint rule."""
    roots = np.linspace(math.sqrt(max(trucks.drop, 1e-4)), math.sqrt(trucks.drop + tank.depth), _DEPTHS)
    flows, pipes = outflow(trucks, fluid, roots[:, None] ** 2, bores), np.arange(len(bores))

    def flow_at(depth: Array) -> Array:
        place = np.interp(np.sqrt(np.maximum(trucks.drop + depth, 0)), roots, np.arange(_DEPTHS))
        row = np.minimum(place.astype(int), _DEPTHS - 2)
        return np.asarray(flows[row, pipes] + (place - row) * (flows[row + 1, pipes] - flows[row, pipes]))

    def after(time: Array, depth: Array, volume: float, flow: Array) -> tuple[Array, Array]:
        end = time + volume / flow
        return end, np.minimum(depth + (tank.gain(time, end) - volume) / tank.area, tank.depth)

    history, fillings = [(np.zeros(len(bores)), np.full(len(bores), tank.start_depth))], []
    for truck in range(trucks.count):
        history += level_without_trucks(tank, *history[-1], trucks.pause) if truck else []
        start, step = history[-1][0], trucks.volume / _STEPS
        for _ in range(_STEPS):
            time, depth = history[-1]
            history.append(after(time, depth, step, flow_at(after(time, depth, step / 2, flow_at(depth))[1])))
        fillings.append(history[-1][0] - start)
    times, depths = np.transpose(history, (1, 0, 2))
    return FillingHistory(times, depths, np.array(fillings))
