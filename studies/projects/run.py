"""Run a project: solve its studies one by one, and add up their results."""

import threading
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

from optim.families import Progress
from studies.common.findings.recommendation import failure_in_words
from studies.common.ranking import effort_of
from studies.language.phrases import in_quotes, joined, say
from studies.projects.project import Project
from studies.results import result
from studies.results.plain import plain
from studies.results.project_result import ProjectResult, StudySummary, Total
from studies.results.result import Alternative, Result
from studies.running import solve_study
from studies.solved import Solved


def run_project(
    project: Project,
    gap: float,
    time_limit: float | None,
    method: str,
    progress: Progress | None,
    stop: threading.Event | None,
) -> ProjectResult:
    """Solve every study of a project, and return the combined result with its budget."""
    studies = []
    for number, study in enumerate(project.studies):
        if progress:
            progress("Solving the studies", number, len(project.studies))
        studies.append(solve_study(study, replace(effort_of(gap, time_limit, method), stop=stop)))
    results = [study.result for study in studies]

    simpler = any(solved.subject.rank > 1 for solved in results)
    name = say("The recommended design of each study" if simpler else "The best design of each study")
    totals = [_total(name, "optimised", [(r, r.subject) for r in results])]
    given = [{one.name: one for one in r.alternatives if one.origin == "given"} for r in results]
    totals += [
        _total(name, "given", [(r, own[name]) for r, own in zip(results, given, strict=True)])
        for name in given[0]
        if all(name in own for own in given)
    ]
    totals.sort(key=lambda total: (not total.feasible, total.life_cycle_cost if total.feasible else 0.0))
    failed = [f'"{r.name}"' for r in results if not r.best]
    bound = None if failed else sum(r.lower_bound or 0 for r in results)
    cost = sum(solved.alternatives[0].life_cycle_cost for solved in results)
    solved = ProjectResult(
        version=result.VERSION,
        name=project.name,
        currency=project.currency,
        status="infeasible" if failed else "optimal" if all(r.status == "optimal" for r in results) else "feasible",
        lower_bound=bound,
        gap=None if bound is None else max(1 - bound / cost, 0.0) if cost else 0.0,
        recommendation=_recommendation(project, results, totals),
        warnings=_warnings(project, results, "warnings"),
        notes=_warnings(project, results, "notes"),
        summary=tuple(map(_summary, project.folders, results)),
        alternatives=tuple(replace(total, rank=rank) for rank, total in enumerate(totals, 1)),
        studies=tuple(results),
        files=project.files,
        presentation=project.presentation,
    )
    return Solved(solved, tuple(studies), project.terms).with_budget()


def _summary(folder: str, solved: Result) -> StudySummary:
    """Return one study's row of the project's summary."""
    best = solved.recommended_design
    costs = ("capital", "energy_npv", "other_npv", "life_cycle_cost")
    unit_costs = ("cost_per_tonne_km", "capital_per_annual_tonne_km", "kwh_per_tonne_km")
    return StudySummary(
        name=solved.name,
        folder=folder,
        status=solved.status,
        design=best.name if best else None,
        length_m=solved.length_m,
        lines=solved.lines,
        tonnes_per_year=solved.tonnes_per_year,
        shaft_power_kw=sum(station.shaft_power_kw for station in best.stations) if best else None,
        price_basis=solved.subject.price_basis,
        sound=best.sound if best else None,
        **{name: getattr(best, name, None) for name in (*costs, *unit_costs)},
    )


def _total(name: str, origin: Literal["optimised", "given"], parts: Sequence[tuple[Result, Alternative]]) -> Total:
    """Add up one alternative from each study. The rank is set later."""

    def added(what: str) -> float:
        """Return the sum of a field over the studies."""
        return float(sum(getattr(one, what) for _, one in parts))

    def per_unit(cost: str, unit_cost: str) -> float | None:
        """Return the total cost over the total quantity.

        Each study's quantity is its cost over its unit cost. Return None if nothing is moved, or if the studies carry
        different media.
        """
        units = sum(getattr(one, cost) / getattr(one, unit_cost) for _, one in parts if getattr(one, unit_cost))
        alike = len({getattr(solved, "medium", "liquid") for solved, _ in parts}) == 1  # air does not add to water
        return added(cost) / units if units and alike else None

    def gathered(what: str) -> tuple[dict[str, Any], ...]:
        """Return the items of a list field from all the studies, each labelled with its study."""
        return tuple({"study": solved.name} | plain(item) for solved, one in parts for item in getattr(one, what))

    return Total(
        rank=0,
        name=name,
        origin=origin,
        feasible=all(one.feasible for _, one in parts),
        capital=added("capital"),
        energy_npv=added("energy_npv"),
        other_npv=added("other_npv"),
        life_cycle_cost=added("life_cycle_cost"),
        cost_per_m3=per_unit("life_cycle_cost", "cost_per_m3"),
        cost_per_tonne_km=per_unit("life_cycle_cost", "cost_per_tonne_km"),
        capital_per_annual_tonne_km=per_unit("capital", "capital_per_annual_tonne_km"),
        violations=gathered("violations"),
        sections=gathered("sections"),
        stations=gathered("stations"),
        duties=gathered("duties"),
    )


def _recommendation(project: Project, results: Sequence[Result], totals: Sequence[Total]) -> tuple[str, ...]:
    """Return the project's recommendation, as sentences."""
    best, money = next(total for total in totals if total.origin == "optimised"), project.currency
    sentences = [joined((solved.name, joined(solved.recommendation)), ": ") for solved in results if not solved.best]
    sentences += [joined((solved.name, said), ": ") for solved in results for said in solved.caveats or ()]
    for solved, study in zip(results, project.studies, strict=True):
        if solved.best and (failure := failure_in_words(study, solved.subject)):
            sentences.append(joined((solved.name, failure), ": "))
    if best.feasible:
        together = say(
            "Together, the recommended designs cost {cost:whole} {money} over their life, of which {capital:whole} is "
            "capital.",
            cost=best.life_cycle_cost,
            money=money,
            capital=best.capital,
        )
        sentences.append(together)
    for total in (total for total in totals if total.origin == "given"):
        broken = [in_quotes(name) for name in dict.fromkeys(violation["study"] for violation in total.violations)]
        facts = {"name": total.name, "studies": broken, "cost": total.life_cycle_cost, "money": money}
        if broken:
            sentences.append(say('Your own "{name}" breaks a limit in {studies:list}.', **facts))
        else:
            sentences.append(say('Your own "{name}" costs {cost:whole} {money}.', **facts))
    return tuple(sentences)


def _warnings(project: Project, results: Sequence[Result], kind: str) -> tuple[str, ...]:
    """Return each of the studies' warnings, or notes, once, with the names of the studies that it applies to."""
    about: dict[str, list[str]] = {}
    for solved in results:
        for warning in getattr(solved, kind):
            about.setdefault(warning, []).append(solved.name)
    sentences = [
        joined((say("Every study") if len(names) == len(results) else "; ".join(names), text), ": ")
        for text, names in about.items()
    ]
    if (
        kind == "warnings"
        and len({(study.problem.economics.life, study.problem.economics.discount_rate) for study in project.studies})
        > 1
    ):
        mixed = say("The studies differ in life or discount rate, so their present values are not directly comparable.")
        sentences.insert(0, mixed)
    return tuple(sentences)
