"""The speed of the simulation's kernel against plain numpy, and of a sweep under the basis against a cold run.

The exit status is 1 if a target is missed.
"""

import math
import statistics
import sys
import tempfile
import time

import numpy as np
from timing import timed

import pipeworth
from hydraulics.transients import kernel

REACHES, STEPS, POINTS = 400, 8000, 30
LEAST_RATE = 1e8  # node-steps a second


def main_of_12_km() -> kernel.Pipes:
    """A main of 0.8 m whose inlet is shut at once, so that cavities open and close along it."""
    flow, head = 0.7, np.linspace(85.0, 44.8, REACHES + 1)
    impedance = np.full(REACHES, 1050 / (9.81 * math.pi * 0.4**2))
    boiling, never = np.full(REACHES + 1, -10.0), np.full(REACHES + 1, np.inf)
    return kernel.Pipes(impedance, -np.diff(head) / flow**2, head, boiling, never, flow, 12_000 / 1050 / REACHES)


def compiled(pipes: kernel.Pipes) -> tuple[float, float]:
    """Return the highest head, and the largest volume of vapour."""
    ends = kernel.Ends(np.array([1.0, 0.0]), 0.0, math.inf, 44.8, 0.0, math.inf)
    laws = kernel.Laws(np.array([kernel.PUMP]), np.array([0]), np.array([[-99.0, 1, 0, 0]]), np.array([-1.0]))
    found = kernel.march(pipes, ends, laws, 1e3, STEPS, 0, np.zeros((0, 4)))
    return found.highest.max(), found.cavity


def in_numpy(pipes: kernel.Pipes) -> tuple[float, float]:
    """The same scheme, with one array operation for each of its formulas."""
    impedance, resistance, head, boiling, _, flow, step = pipes
    arriving, leaving, cavities = np.full(REACHES, flow), np.full(REACHES, flow), np.zeros(REACHES)
    head, highest, lowest, largest = head.copy(), head.copy(), head.copy(), 0.0
    for _ in range(STEPS):
        c_down, b_down = head[:-1] + impedance * leaving, impedance + resistance * np.abs(leaving)
        c_up, b_up = head[1:] - impedance * arriving, impedance + resistance * np.abs(arriving)
        supply, slope = c_up / b_up - cavities / step, 1 / b_up
        supply[1:] += c_down[:-1] / b_down[:-1]
        slope[1:] += 1 / b_down[:-1]
        head[:-1] = np.maximum(supply / slope, boiling[:-1])
        cavities = np.maximum(slope * head[:-1] - supply, 0) * step * (head[:-1] == boiling[:-1])
        arriving, leaving = (c_down - head[1:]) / b_down, (head[:-1] - c_up) / b_up
        highest, lowest, largest = np.maximum(highest, head), np.minimum(lowest, head), max(largest, cavities.sum())
    return highest.max(), largest


def kernel_meets_target() -> bool:
    pipes, seconds, found = main_of_12_km(), {compiled: [], in_numpy: []}, {}
    for _ in range(6):
        for solver, times in seconds.items():
            start = time.perf_counter()
            found[solver] = solver(pipes)
            times.append(time.perf_counter() - start)
    ours, plain = ((REACHES + 1) * STEPS / statistics.median(times[1:]) for times in seconds.values())
    print(f"The most vapour is {found[compiled][1]:.3f} m³ by the kernel, and {found[in_numpy][1]:.3f} m³ in numpy.")
    met = ours >= LEAST_RATE and math.isclose(found[compiled][1], found[in_numpy][1], rel_tol=0.01)
    print(f"The kernel: {ours:.2g} node-steps a second, {ours / plain:.0f} times numpy. Target of 1e8: {verdict(met)}.")
    return met


def sweep_meets_target(example: str, vary: str) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        command = [str(pipeworth.example(example)), "--out", folder]
        cold = statistics.median(timed(["-m", "pipeworth", "run", *command]).seconds for _ in range(4))
        point = timed(["-m", "pipeworth", "sweep", *command, "--vary", f"{vary}:{POINTS}"]).seconds / POINTS
    figures = f"{point:.2f} s a point, with its break-evens, against {cold:.1f} s: {point / cold:.2f} of a cold run"
    print(f"{example}, {vary}: {figures}. Target of a third: {verdict(point <= cold / 3)}.")
    return point <= cold / 3


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


if __name__ == "__main__":
    sweeps = ("starter", "scale.flow=0.7:1.3"), ("las-bambas", "economics.energy_price=0.04:0.30")
    sys.exit(0 if all([kernel_meets_target(), *(sweep_meets_target(*one) for one in sweeps)]) else 1)
