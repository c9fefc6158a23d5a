"""Views: the JSON that the web page shows for a result, with text in every language and numbers in the study's units.

The service stores views, so the page must be able to read every version that has been released.
"""

import json
from collections.abc import Callable, Iterable, Sequence
from typing import Any, get_args

from studies.language.locale import Language, Locale, Units
from studies.language.phrases import in_words, shown
from studies.results.budget_result import Budget
from studies.results.chart_result import Chart, Series, WhatIfInput
from studies.results.design_checks import DesignCheck
from studies.results.plain import plain
from studies.results.project_result import ProjectResult
from studies.results.result import Alternative, Result
from studies.results.sweep_result import Bar, Point, Sweep, SweepResult
from studies.results.transient_result import History, TransientEvent
from studies.writers.labels import (
    CHECK_STATUS,
    check_place,
    event_in_words,
    history_names,
    pipe_of,
    readings_of,
    utilisation,
)

VERSION = 1
FOLDER = "page"
_UNITS = ("m", "mm", "kPa", "kW", "m/s", "t·km")
_GAS = "m³ of vessel"


def compact(view: dict[str, Any]) -> bytes:
    """Return a view as JSON with no spaces."""
    return json.dumps(view, separators=(",", ":"), allow_nan=False).encode()


def in_each_language(words: str | Sequence[str], units: Units = "si") -> dict[str, Any]:
    """Return a phrase, or a list of phrases, translated into every language, by language code."""
    translate = shown if isinstance(words, str) else _translated
    return _by_language(lambda locale: translate(words, locale), units)


def ground_view(
    chainage: Iterable[float], elevation: Iterable[float], points: int, reading: str, warnings: Sequence[str]
) -> dict[str, Any]:
    """Return the form's preview of a ground profile, in m, with its full number of points and what was read."""
    along, ground = _series(tuple(chainage), "m", Locale()), _series(tuple(elevation), "m", Locale())
    words = {system: in_each_language(reading, system) for system in ("si", "us")}
    return {
        "along": along,
        "ground": ground,
        "points": points,
        "reading": words,
        "warnings": in_each_language(warnings),
    }


def run_view(result: Result | ProjectResult, what_if_inputs: Iterable[WhatIfInput]) -> dict[str, Any]:
    """Return the view of a run, by language. `what_if_inputs` are the inputs that the page offers for what-if runs."""
    varied, units = list(what_if_inputs), result.presentation.units

    def view(locale: Locale) -> dict[str, Any]:
        """Return the run's view in one locale."""
        studies = result.studies if isinstance(result, ProjectResult) else (result,)
        return _headline(result, locale) | {
            "project": isinstance(result, ProjectResult),
            "budget": result.budget and _budget(result.budget),
            "studies": [_study(study, Locale(locale.language, study.presentation.units)) for study in studies],
            "levers": [{"key": one.key, "label": shown(one.label, locale), "value": one.value} for one in varied],
        }

    return {"version": VERSION} | _by_language(view, units)


def chart_view(chart: Chart, units: Units) -> dict[str, Any]:
    """Return one alternative's profile chart, converted to `units`."""
    locale = Locale(units=units)
    return {
        "along": _series(chart.along_m, "m", locale),
        "ground": _series(chart.elevation_m, "m", locale),
        "section": chart.section,
        "traces": [
            {"name": in_each_language(trace.name, units), "kind": trace.kind}
            | {"head": _series(trace.head_m, "m", locale), "pressure": _series(trace.pressure_kpa, "kPa", locale)}
            for trace in chart.traces
        ],
        "marks": [{"at": locale.converted(at, "m"), "name": in_each_language(name)} for at, name in chart.marks],
        "events": [_event(event, event.history, locale) for event in chart.events if event.history],
    }


def _event(event: TransientEvent, history: History, locale: Locale) -> dict[str, Any]:
    """Return the view of one simulated event against time."""
    heads = zip(history_names(event), (history.source_head_m, history.worst_head_m), strict=True)
    return {
        "title": in_each_language(event.title),
        "words": in_each_language(event_in_words(event), locale.units),
        "time": _series(history.time_s, "s", locale),
        "heads": [
            {"name": in_each_language(name, locale.units), "values": _series(own, "m", locale)} for name, own in heads
        ],
        "gas": _series(history.gas_m3, _GAS, locale),
        "vessel": _figure(history.vessel_m3, _GAS, locale),
        "gas_unit": locale.unit(_GAS),
    }


def sweep_view(result: SweepResult) -> dict[str, Any]:
    """Return the view of a sweep, by language: its summary, its grids and its tornado."""

    def view(locale: Locale) -> dict[str, Any]:
        """Return the sweep's view in one locale."""
        words = {"summary": _translated(result.summary, locale), "warnings": _translated(result.warnings, locale)}
        grids = [_grid(sweep, result.points, locale) for sweep in result.sweeps]
        bars = [_bar(bar, locale) for bar in (result.tornado.bars if result.tornado else ())]
        charts = {"sweeps": grids, "bars": bars, "base": result.tornado and result.tornado.base_cost}
        return words | {"status": result.status, "currency": result.currency} | charts

    return {"version": VERSION} | _by_language(view, result.presentation.units)


def _grid(sweep: Sweep, points: Iterable[Point], locale: Locale) -> dict[str, Any]:
    """Return the view of one grid sweep, with those of the points that belong to it."""
    rows = [
        {
            "values": [point.values[one.key] for one in sweep.inputs],
            "words": [shown(in_words(point.values[one.key], one.unit, 4), locale) for one in sweep.inputs],
            "winner": shown(point.winner or point.verdict, locale),
            "best": shown(point.verdict, locale),
            "total": point.life_cycle_cost,
            "keeping": shown(point.keeping, locale),
        }
        for point in points
        if point.sweep == sweep.name
    ]
    keys = [{"key": one.key, "unit": one.unit} for one in sweep.inputs]
    return {"name": shown(sweep.name, locale), "keys": keys, "points": rows}


def _bar(bar: Bar, locale: Locale) -> dict[str, Any]:
    """Return the view of one bar of the tornado."""
    ends = [{"total": end.life_cycle_cost, "best": shown(end.verdict, locale)} for end in (bar.low, bar.high)]
    return {"label": shown(bar.label, locale), "span": shown(bar.span, locale), "ends": ends}


def _by_language(view: Callable[[Locale], Any], units: Units) -> dict[str, Any]:
    """Call `view` with the locale of each language, and return the results by language code."""
    return {language: view(Locale(language, units)) for language in get_args(Language)}


def _translated(words: Iterable[str], locale: Locale) -> list[str]:
    """Translate each phrase."""
    return [shown(one, locale) for one in words]


def _figure(value: float | None, unit: str, locale: Locale) -> float | None:
    """Convert a value from `unit` to the locale's unit, and round it to nine significant digits. None stays None."""
    return None if value is None else float(f"{locale.converted(value, unit):.9g}")


def _series(values: Series | None, unit: str, locale: Locale) -> list[float | None] | None:
    """Convert a series from `unit` to the locale's unit, and round it to four decimals. None stays None."""
    scale = locale.converted(1.0, unit)
    return None if values is None else [None if value is None else round(scale * value, 4) for value in values]


def _headline(result: Result | ProjectResult, locale: Locale) -> dict[str, Any]:
    """Return a result's name, status, gap, currency, recommendation, warnings and notes, and whether it is sound."""
    parts = {"recommendation": result.recommendation, "warnings": result.hazards, "notes": result.notes}
    words: dict[str, Any] = {name: _translated(part, locale) for name, part in parts.items()}
    studies = result.studies if isinstance(result, ProjectResult) else (result,)
    words["sound"] = all(study.subject.sound for study in studies)
    words["readings"] = _translated(readings_of(result), locale)
    return {"name": result.name, "status": result.status, "gap": result.gap, "currency": result.currency} | words


def _budget(budget: Budget) -> dict[str, Any]:
    """Return a budget's total, its range and its number of unpriced items."""
    return {"total": budget.total, "low": budget.low, "high": budget.high, "unpriced": len(budget.unpriced)}


def _study(result: Result, locale: Locale) -> dict[str, Any]:
    """Return the view of one study: its headline, its units and every alternative."""
    return _headline(result, locale) | {
        "medium": getattr(result, "medium", "line"),
        "system": locale.units,
        "units": {unit: locale.unit(unit) for unit in _UNITS},
        "recommended": result.subject.rank,
        "adopted": bool(result.adopted),
        "simplicity": plain(result.simplicity or ()),
        "alternatives": [_alternative(one, locale) for one in result.alternatives],
    }


def _check(check: DesignCheck, locale: Locale) -> dict[str, Any]:
    """Return the view of one design check."""
    words = {"title": check.title, "result": CHECK_STATUS[check.status], "used": utilisation(check)}
    words |= {"where": check_place(check), "note": check.note or "", "remedy": check.remedy or ""}
    return {name: shown(text, locale) for name, text in words.items()} | {"status": check.status, "set": check.set}


def _alternative(one: Alternative, locale: Locale) -> dict[str, Any]:
    """Return the view of one alternative: its costs, checks, pump head, power and pipe schedule."""
    in_checks = {check.message for check in one.design_checks}
    sections = [
        {
            "from": locale.number(section.from_m, "at"),
            "to": locale.number(section.to_m, "at"),
            "link": section.link,
            "label": shown(section.label, locale),
            "pipe": shown(pipe_of(section), locale),
            "length": _figure(section.length_m, "m", locale),
            "wall": _figure(section.wall_mm, "mm", locale),
            "bore": _figure(section.bore_mm, "mm", locale),
            "velocity": _figure(max(duty.sections[index].velocity_m_s for duty in one.duties), "m/s", locale),
            "pressure": _figure(section.max_pressure_kpa, "kPa", locale),
            "rating": _figure(section.rating_kpa, "kPa", locale),
            "cost": section.cost,
        }
        for index, section in enumerate(one.sections)
    ]
    return {
        "rank": one.rank,
        "name": shown(one.name, locale),
        "given": one.origin == "given",
        "feasible": one.feasible,
        "reason": shown(one.reason, locale),
        "warnings": _translated((warning for warning in one.warnings if warning not in in_checks), locale),
        "pipes": one.distinct_pipes,
        "sound": one.sound,
        "checks": [_check(check, locale) for check in one.shown_checks],
        "capital": one.capital,
        "energy": one.energy_npv,
        "other": one.other_npv,
        "total": one.life_cycle_cost,
        "above": one.above_best,
        "per_tonne_km": _figure(one.cost_per_tonne_km, "/t·km", locale),
        "head": _figure(max(duty.pump_head_m for duty in one.duties), "m", locale) if one.stations else None,
        "power": _figure(sum(own.shaft_power_kw for own in one.stations), "kW", locale) if one.stations else None,
        "sections": sections,
        "protection": [
            {
                "at": locale.number(own.at_m, "at"),
                "name": shown(own.name, locale),
                "size": shown(own.description, locale),
            }
            | {"cost": own.cost, "assumed": own.price_assumed}
            for own in one.protection
        ],
    }
