"""A flow through a pipe in a link, for many links and pipes at once. Every array broadcasts against the others."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hydraulics import air
from hydraulics.constants import Array, IntArray
from hydraulics.fittings import unit_losses
from hydraulics.flow import surfaces_at
from hydraulics.friction import churchill_factor, darcy_factor, hazen_williams_factor
from hydraulics.networks.network import Network
from hydraulics.pipe import Pipe
from hydraulics.surge import wave_speed

_BISECTIONS = 52
_ZERO_FLOW = 1e-15  # m³/s; used for no flow where a formula would divide by zero


@dataclass(frozen=True, eq=False)
class PipeArrays:
    """The bore, roughness and Hazen-Williams C of several pipes, as arrays."""

    bore: Array
    roughness: Array
    coefficient: Array

    @classmethod
    def of(cls, pipes: Sequence[Pipe], ageing: Array | float = 1.0) -> "PipeArrays":
        """Return the arrays for pipes that are `ageing` of the way from new (0) to aged (1)."""
        return cls(np.array([pipe.bore for pipe in pipes]), *surfaces_at(pipes, ageing))

    def __getitem__(self, which: IntArray) -> "PipeArrays":
        return PipeArrays(self.bore[which], self.roughness[..., which], self.coefficient[..., which])


@dataclass(frozen=True, eq=False)
class LinkFlow:
    """The flow in pipes that are placed in links, in SI units with losses in pascals."""

    velocity: Array
    reynolds: Array
    friction_factor: Array  # Darcy's, without the margin
    dynamic: Array  # the velocity pressure
    gradient: Array  # Pa/m of straight pipe, with the margin
    loss: Array  # if the pipe ran the whole link, with its fittings


def link_flow(network: Network, links: IntArray, flow: Array, pipes: PipeArrays) -> LinkFlow:
    """Calculate the velocity and pressure loss of these flows, in m³/s, in these pipes, by the network's head-loss
    formula.
    """
    bore, moving, flow = pipes.bore, flow > 0, np.maximum(flow, _ZERO_FLOW)
    compression: Array | float = 1.0
    if network.medium == "compressed air":
        compression = air.compression_ratio(network.line_pressure[links], network.temperature)
    velocity, density = flow / compression / (np.pi / 4 * bore**2), network.fluid.density * compression
    dynamic, reynolds = density * velocity**2 / 2, density * velocity * bore / network.fluid.viscosity
    if network.headloss == "hazen-williams":
        factor = hazen_williams_factor(velocity, bore, pipes.coefficient)
    elif network.headloss == "empirical":
        factor = air.empirical_gradient(flow, bore, network.line_pressure[links]) * bore / dynamic
    else:
        formula = churchill_factor if network.headloss == "churchill" else darcy_factor
        factor = formula(reynolds, pipes.roughness / bore)
    unit = unit_losses(factor, factor, dynamic * moving * (1 + network.friction_margin), reynolds, bore)
    loss = (unit * network.tree.terms[links]).sum(axis=-1)
    return LinkFlow(velocity * moving, reynolds * moving, factor * moving, dynamic * moving, unit[..., 0], loss)


def parallel_flow_share(network: Network, links: IntArray, flow: Array, old: PipeArrays, new: PipeArrays) -> Array:
    """Return the fraction of the flow that a new pipe takes beside an old one, by bisection on equal losses."""
    share, step = np.array(0.5), 0.25
    for _ in range(_BISECTIONS):
        taken = flow * share
        short = link_flow(network, links, flow - taken, old).loss > link_flow(network, links, taken, new).loss
        share, step = share + np.where(short, step, -step), step / 2
    return share


def wave_speeds(network: Network, pipes: Sequence[Pipe]) -> Array:
    """Return the speed of a pressure wave in each pipe, in m/s."""
    return np.array([wave_speed(network.fluid, pipe) for pipe in pipes])


def link_surge(network: Network, links: IntArray, velocity: Array, wave: Array) -> Array:
    """Return the surge pressure rise, in pascals, as `hydraulics.surge` does for a line.

    Each pipe is treated as if it ran the longest path through its link.
    """
    slow = 2 * network.tree.longest_path[links] / network.closure_time if network.closure_time else np.inf
    return np.asarray(network.fluid.density * velocity * np.minimum(wave, slow))
