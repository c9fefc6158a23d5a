"""A run of a line: its ranking, described as a result."""

from dataclasses import replace
from functools import partial

from optim.appraisal import Appraisal
from optim.effort import Effort
from optim.lines.families import Family, Progress
from studies.budgets.solved import Solved, budget_of
from studies.common.findings.costs import moved_along
from studies.common.findings.epanet_model import line_model
from studies.common.findings.naming import pipes_of_family
from studies.common.findings.offer_warnings import edge_of_offer, patchwork, price_book_warning
from studies.common.ranking import Entry, Ranking, families_ranked, rank, unproven
from studies.language.phrases import counted, say
from studies.lines.checks import freezing, tank_checks
from studies.lines.checks.calculation_note import calculation_note
from studies.lines.checks.pump_checks import pump_curves
from studies.lines.checks.slurry_models import model_warnings, slurry_result_of
from studies.lines.checks.supports import supports
from studies.lines.checks.surge_screen import valves
from studies.lines.findings import alternatives as describing
from studies.lines.findings import explanation
from studies.lines.findings.binding import binding_limits
from studies.lines.findings.design_warnings import boiling
from studies.lines.findings.profile import hydraulic_profile
from studies.lines.findings.recommendation import close_call, recommendation
from studies.lines.study import LineStudy
from studies.results import result

_GIVEN_COMPARED = 3  # under every slurry model


def run_line(study: LineStudy, effort: Effort, progress: Progress | None) -> result.LineResult:
    ranking = rank(study, effort, progress)
    entries, optimum = ranking.entries, ranking.outcomes[0]
    first = entries[0].appraisal
    cost = first.costs.life_cycle if first.feasible else None
    alternatives = _alternatives(study, entries, cost)
    warnings = [*study.warnings, *price_book_warning(study, first.design), *alternatives[0].warnings]
    judged = [(n, entry) for n, entry in enumerate(entries, 1) if n == 1 or entry.given][: 1 + _GIVEN_COMPARED]
    slurry = slurry_result_of(study, {n: entry.appraisal.design for n, entry in judged})
    warnings += model_warnings(slurry, first.feasible) if slurry else ()
    tanks, chill = tank_checks.tanks(study), freezing.cold(study, first.evaluation)
    warnings += [said for tank in tanks or () for said in tank_checks.tank_cautions(tank)]
    warnings += freezing.cold_cautions(chill, first.evaluation, study.problem.rules.lines) if chill else ()
    if cost is None:
        assert optimum.miss
        words = list(explanation.why_nothing_works(study, optimum.miss.violations))
    else:
        words = recommendation(study, first, alternatives, ranking.gap, ranking.status == "optimal")
        words[1:1] = boiling(study.problem.line, first.evaluation)
        undecided = close_call(study, alternatives)
        words += undecided
        if not entries[0].given:
            warnings += [*edge_of_offer(study, first.design), *patchwork(study, first.evaluation)]
        warnings += [*undecided, *_unfinished(study, ranking, effort)]
    moved = moved_along(study.problem.line)
    solved = result.LineResult(
        version=result.VERSION,
        name=study.name,
        currency=study.currency,
        status=ranking.status,
        lower_bound=ranking.bound if first.feasible else None,
        gap=ranking.gap if first.feasible else None,
        recommendation=tuple(words),
        warnings=tuple(warnings),
        length_m=study.problem.line.route.length,
        haul_m=moved.haul,
        tonnes_per_year=moved.tonnes,
        m3_per_year=moved.volume,
        life_years=study.problem.economics.life,
        lines=study.problem.rules.lines,
        alternatives=alternatives,
        families=families_ranked(ranking, partial(_family_name, study), partial(_why_not, study)),
        binding=binding_limits(study, first, effort) if first.feasible else (),
        profile=hydraulic_profile(study, first.evaluation),
        valves=valves(study, first.evaluation),
        inputs=study.inputs,
        checks=calculation_note(study, first, alternatives[0], tanks or ()),
        slurry=slurry,
        pump_curves=pump_curves(study, first.evaluation),
        tanks=tanks,
        cold=chill,
        supports=supports(study, first.evaluation),
        model=line_model(study, first, alternatives[0].name) if study.is_water else None,
        files=study.files,
        presentation=study.presentation,
        source=Solved(study, tuple(entry.appraisal.design for entry in entries)),
    )
    return replace(solved, budget=budget_of(solved)) if first.feasible else solved


def _alternatives(
    study: LineStudy, entries: list[Entry[Appraisal]], best: float | None
) -> tuple[result.Alternative, ...]:
    alternatives = []
    for number, entry in enumerate(entries, 1):
        families = None if entry.given else tuple(_family_name(study, family) for family in entry.families)
        alternatives.append(describing.alternative(study, entry.appraisal, number, entry.name, families, best))
    return tuple(alternatives)


def _family_name(study: LineStudy, family: Family) -> str:
    if family.pump:
        return say("pump {name}", name=family.pump)
    if family.most_stations:
        return say("at most {stations}", stations=counted(family.most_stations, "pump station"))
    if not family.tanks:
        return say("no break-pressure tanks")
    return pipes_of_family(study, family)


def _why_not(study: LineStudy, family: Family, miss: Appraisal) -> str:
    return explanation.reason(study, miss.violations, family.pipes)


def _unfinished(study: LineStudy, ranking: Ranking[Appraisal], effort: Effort) -> list[str]:
    remedy = {
        "auto": say("Raise --time-limit, or use a longer design.step or design.min_length."),
        "search": say("Raise --time-limit, or use --method auto."),
        "milp": say("HiGHS alone is slow to prove a long line: use --method auto."),
    }[effort.method]
    if study.pumping.control in ("speed", "hours") and effort.seconds_left > 0:
        remedy = say("The bound on the pumps' energy is no closer than that.")
    off_grid = say("No design on the step grid works, but one of your own does. Use a shorter design.step.")
    return [*unproven(ranking, effort, remedy), *[off_grid] * bool(ranking.outcomes[0].miss)]
