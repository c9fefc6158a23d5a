"""Convert a trial's outcome and a varied key to the dataclasses of a sweep's result."""

import math
from collections.abc import Mapping

from studies.language.phrases import term
from studies.results.sweep_result import Point, SweptInput
from studies.sweeps.design_changes import change_between
from studies.sweeps.inputs import VariedKey
from studies.sweeps.trial import FoundDesign, TrialOutcome


def point_of(
    sweep: str, values: Mapping[str, float], outcome: TrialOutcome, base: FoundDesign | None, winner: str | None
) -> Point:
    """Return a trial's outcome as a `Point`, compared with the base design."""
    best, kept = outcome.get("best"), outcome.get("kept")
    kept_cost = kept["cost"] if kept and not kept["limit"] else None
    return Point(
        sweep=sweep,
        values=dict(values),
        status=outcome["status"],
        best=best["name"] if best else None,
        life_cycle_cost=best["cost"] if best else None,
        capital=best["capital"] if best else None,
        gap=outcome.get("gap"),
        winner=winner,
        change=change_between(base["designs"], best["designs"]) if base and best else None,
        base_design_cost=kept_cost,
        base_design_extra=kept_cost - best["cost"] if best and kept_cost is not None else None,
        base_design_breaks=term(kept["limit"]) if kept and kept["limit"] else None,
        message=outcome.get("message") or (kept["reason"] if kept else None),
    )


def swept_input(varied: VariedKey) -> SweptInput:
    """Return a varied key as a `SweptInput`. A base value of NaN becomes None."""
    return SweptInput(varied.key, varied.unit, None if varied.base is None or math.isnan(varied.base) else varied.base)
