"""The places along a leg where an air valve or a one-way tank may stand."""

import math

import numpy as np

from hydraulics.constants import Array
from hydraulics.leg import Evaluation
from hydraulics.liquids import Liquid
from hydraulics.route import Route
from hydraulics.transients.grid import levels_at_rest
from optim.protection.plans import MARGIN_HEAD

_KNEE_SPAN, _KNEE_HEIGHT = 0.05, 1.0  # a knee is this many metres above the chord over this share of the leg each way
_EVEN_SITES = 20
_MOST_DRAINING = 500


def knees(route: Route) -> Array:
    """Return the chainages of the crests, and of the points where the ground bends markedly downwards."""
    inner, slopes = route.chainage[1:-1], np.diff(route.elevation) / np.diff(route.chainage)
    chord = np.mean([route.ground(inner + side * _KNEE_SPAN * route.length) for side in (-1, 1)], axis=0)
    crest = (slopes[:-1] > 0) & (slopes[1:] <= 0)
    return np.compress(crest | ((np.diff(slopes) < 0) & (route.elevation[1:-1] > chord + _KNEE_HEIGHT)), inner)


def even_sites(route: Route) -> Array:
    """Return round chainages at about equal distances along the whole route."""
    step = 10.0 ** math.floor(math.log10(route.length / _EVEN_SITES / 5))
    return np.asarray(step * np.round(np.linspace(route.start, route.end, _EVEN_SITES + 1)[1:-1] / step))


def draining_crests(leg: Evaluation, fluid: Liquid) -> tuple[float, ...]:
    """Return the crests that would be left under too deep a vacuum as a leg drains, unless each has an air valve."""
    line, route, vents = leg.line, leg.line.route, list[int]()
    boiling = (fluid.vapour_pressure or 0) - line.air_pressure(route.elevation)
    needed = route.elevation + np.maximum(boiling, line.events.least_pressure) / fluid.weight + MARGIN_HEAD
    limited = np.array([line.limits.of(section.pipe).transient for section in leg.design])
    free = limited[np.searchsorted([section.end for section in leg.design[:-1]], route.chainage)]
    free[[0, -1]] = False
    while len(vents) < _MOST_DRAINING:
        rest = levels_at_rest(route.elevation, vents, route.inlet_level, line.outlet_head(fluid))
        # While the source siphons over the crests, the head is at most its level.
        if not (short := free & (needed > (route.inlet_level if rest is None else rest))).any():
            break
        vents.append(int(np.where(short, route.elevation, -np.inf).argmax()))
        free[vents[-1]] = False
    return tuple(route.chainage[sorted(vents)].tolist())
