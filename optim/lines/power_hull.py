"""Convex underestimates of a pump's power curve, made from tangents to its lower convex hull."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hydraulics.line import Line
from hydraulics.pump_set import UNREACHABLE_HEAD, PowerCurve


class Tangent(NamedTuple):
    """A straight line that lies on or below a curve of shaft power against head."""

    slope: float  # watts for each metre of head
    base: float  # at no head


class PowerHull:
    """The lower convex hull of a power curve, from the lowest head that any design can need
    (Andrew's monotone chain).
    """

    def __init__(self, drive: PowerCurve, least: float) -> None:
        heads = np.append(least, drive.heads[drive.heads > least + 1e-9])
        corners: list[tuple[float, float]] = []
        for point in zip(heads.tolist(), drive.power(heads).tolist(), strict=True):
            while corners and point[0] - corners[-1][0] < 1e-9:
                point = point[0], min(point[1], corners.pop()[1])
            while corners[1:] and _slope(*corners[-2:]) >= _slope(corners[-1], point):
                corners.pop()
            corners.append(point)
        self._heads, self._power = np.transpose(corners)
        self._slopes = np.maximum(np.diff(self._power) / np.diff(self._heads), 0) if corners[1:] else np.zeros(1)

    def tangent(self, head: float) -> Tangent:
        """Return the tangent to the hull at this head."""
        piece = int(np.clip(np.searchsorted(self._heads, head) - 1, 0, len(self._slopes) - 1))
        return self._of_slope(float(self._slopes[piece]))

    def through_zero(self, tangent: Tangent) -> Tangent:
        """Return the tangent, flattened if necessary so that its power at zero head is not negative."""
        some = self._heads > 0
        return self._of_slope(float((self._power[some] / self._heads[some]).min(initial=tangent.slope)))

    def _of_slope(self, slope: float) -> Tangent:
        """Return the highest line of this slope that stays below the hull."""
        return Tangent(slope, float((self._power - slope * self._heads).min()))


def _slope(first: tuple[float, float], second: tuple[float, float]) -> float:
    """Return the slope between two (head, power) points."""
    return (second[1] - first[1]) / (second[0] - first[0])


def with_convex_power(line: Line, tangents: Sequence[Sequence[Tangent]], most_heads: Sequence[float]) -> Line:
    """Return the line with each duty's power curve replaced by the maximum of its tangents.

    The power at zero head becomes the line's fixed energy.
    """
    duties, fixed = [], 0.0
    for duty, own, most in zip(line.duties, tangents, most_heads, strict=True):
        assert duty.power_curve
        slopes, bases = np.transpose(sorted(dict(own).items()))
        crossings = -np.diff(bases) / np.diff(slopes)
        heads = np.unique(np.clip([0, *crossings, UNREACHABLE_HEAD], 0, UNREACHABLE_HEAD).round(6))
        power = (bases + np.multiply.outer(heads, slopes)).max(axis=1)
        duties.append(replace(duty, power_curve=PowerCurve(heads, power - power[0], most, duty.power_curve.efficiency)))
        fixed += float(power[0]) * line.joules_per_watt(duty)
    return replace(line, duties=tuple(duties), fixed_energy=fixed)
