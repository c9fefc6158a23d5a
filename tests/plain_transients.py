"""An independent simulation of an instant pump trip with at most a vessel, from a result's own fields.

It is the textbook method: each pipe's wave speed is adjusted to a whole number of reaches, and friction is explicit.
"""

import math

import numpy as np
from scipy.optimize import brentq

G, AIR = 9.80665, 10.33


def pressure_heads(design, profile, inlet, reaches=150, crossings=60):
    """Return the section of each node, its highest and its lowest pressure head, and the vessel's largest gas."""
    duty, speeds = design.duties[0], [one.wave_speed_m_s for one in design.surge.sections]
    flow, times = duty.flow_m3_h / 3600, [s.length_m / a for s, a in zip(design.sections, speeds, strict=True)]
    step = sum(times) / reaches
    counts = [max(round(time / step), 1) for time in times]
    section = np.repeat(np.arange(len(counts)), counts)
    length = np.array([s.length_m / n for s, n in zip(design.sections, counts, strict=True)])[section]
    impedance = length / step / G / np.array([math.pi / 4e6 * s.bore_mm**2 for s in design.sections])[section]
    loss = np.array([one.friction_m / n for one, n in zip(duty.sections, counts, strict=True)])[section]
    ground = np.interp(np.append(0, np.cumsum(length)), *np.transpose(profile))
    head, flows = inlet + duty.pump_head_m - np.append(0, np.cumsum(loss)), np.full(len(ground), flow)
    highest, lowest, tank = head.copy(), head.copy(), head[-1]
    vessel = next((one for one in design.protection if one.kind == "vessel"), None)
    gas = most = vessel.gas_m3 if vessel else 0.0
    constant, given = (head[0] - ground[0] + AIR) * gas**1.2, 0.0

    def vessel_head(out):
        per_k = out * abs(out) / (2 * G * (math.pi / 4e6 * vessel.connection_mm**2) ** 2)
        volume = max(gas + step * (given + out) / 2, 1e-6)
        return constant / volume**1.2 + ground[0] - AIR - per_k * (vessel.k_out if out > 0 else vessel.k_in)

    for _ in range(crossings * reaches):
        down = head[:-1] + impedance * flows[:-1] - loss * flows[:-1] * abs(flows[:-1]) / flow**2
        up = head[1:] - impedance * flows[1:] + loss * flows[1:] * abs(flows[1:]) / flow**2
        flows[1:-1] = (down[:-1] - up[1:]) / (impedance[:-1] + impedance[1:])
        head[1:-1] = down[:-1] - impedance[:-1] * flows[1:-1]
        flows[-1] = (down[-1] - tank) / impedance[-1]
        out = brentq(lambda q, c=up[0]: vessel_head(q) - c - impedance[0] * q, -9 * flow, 9 * flow) if vessel else 0.0
        head[0] = max(up[0] + impedance[0] * out, inlet)
        if vessel and head[0] == inlet:
            out = brentq(lambda q: vessel_head(q) - inlet, -99 * flow, 99 * flow)
        flows[0], gas, given = (head[0] - up[0]) / impedance[0], gas + step * (given + out) / 2, out
        highest, lowest, most = np.maximum(highest, head), np.minimum(lowest, head), max(most, gas)
    return np.append(section, section[-1]), highest - ground, lowest - ground, most
