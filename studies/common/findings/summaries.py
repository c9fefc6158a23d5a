"""Summaries of a ground profile and of a duty, as `pipeworth inspect` shows them."""

from typing import Any

from hydraulics.constants import Array
from hydraulics.line import Duty
from hydraulics.liquids import Liquid
from hydraulics.networks.network import TreeDuty


def ground_summary(chainage: Array, elevation: Array) -> dict[str, Any]:
    """Return a profile's number of points, length and key elevations, in metres."""
    return {
        "points": len(chainage),
        "length_m": float(chainage[-1] - chainage[0]),
        "start_m": float(chainage[0]),
        "min_elevation_m": float(elevation.min()),
        "max_elevation_m": float(elevation.max()),
        "inlet_elevation_m": float(elevation[0]),
        "outlet_elevation_m": float(elevation[-1]),
    }


def duty_summary(duty: Duty | TreeDuty, fluid: Liquid) -> dict[str, Any]:
    """Return a duty's name, flow and hours, with its fluid's density and viscosity."""
    return {
        "name": duty.name,
        "flow_m3_h": duty.flow * 3600,
        "hours_per_year": duty.seconds_per_year / 3600,
        "density_kg_m3": fluid.density,
        "viscosity_cp": fluid.viscosity * 1000,
    }
