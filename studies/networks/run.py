"""A run of a tree: its ranking, described as a result."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from optim.effort import Effort
from optim.lines.families import Family, Progress
from optim.networks.families import Findings, TreeFamily
from optim.networks.problem import TreeAppraisal
from studies.budgets.solved import Solved, budget_of
from studies.common.findings.epanet_model import tree_model
from studies.common.findings.naming import pipes_of_family
from studies.common.findings.offer_warnings import price_book_warning
from studies.common.ranking import Ranking, families_ranked, unproven
from studies.language.phrases import joined, say
from studies.lines.findings.recommendation import close_call
from studies.networks.checks.air_plant import air_plant, dust_system
from studies.networks.checks.calculation_note import calculation_note
from studies.networks.findings import alternatives as describing
from studies.networks.findings import explanation
from studies.networks.findings.design_warnings import air_plant_cautions
from studies.networks.findings.recommendation import recommendation
from studies.networks.study import TreeStudy
from studies.networks.system import rank_tree
from studies.results import result
from studies.results.tree_result import TreeResult


def run_tree(study: TreeStudy, effort: Effort, progress: Progress | None) -> TreeResult:
    (ranking, found), network = rank_tree(study, effort, progress), study.problem.network
    first = ranking.entries[0].appraisal
    done, cost, moved = (
        first.evaluation,
        first.costs.life_cycle if first.feasible else None,
        describing.moved_by(network),
    )
    alternatives = []
    for number, entry in enumerate(ranking.entries, 1):
        families = None if entry.given else tuple(_family_name(study, family) for family in entry.families)
        alternatives.append(describing.alternative(study, entry.appraisal, number, entry.name, families, cost))
    dust = dust_system(study, done) if network.medium == "ducts" else None
    plant = air_plant(study, first) if network.medium == "compressed air" else None
    warnings = [*study.warnings, *price_book_warning(study, first.design), *alternatives[0].warnings]
    warnings += [*(air_plant_cautions(study, plant) if plant else ()), *_unbalanced(alternatives[1:])]
    if cost is None:
        words = list(explanation.why_nothing_works(study, first.violations))
    else:
        undecided = close_call(study, alternatives)
        words = [*recommendation(study, found, alternatives, ranking.gap, ranking.status == "optimal"), *undecided]
        warnings += [*undecided, *_unfinished(ranking, found, effort)]
    groups = {link: name for name, own in study.problem.groups.items() for link in own}
    solved = TreeResult(
        version=result.VERSION,
        name=study.name,
        currency=study.currency,
        status=ranking.status,
        lower_bound=ranking.bound if first.feasible else None,
        gap=ranking.gap if first.feasible else None,
        recommendation=tuple(words),
        warnings=tuple(warnings),
        length_m=float(network.tree.length.sum()),
        haul_m=moved.haul,
        tonnes_per_year=moved.tonnes,
        m3_per_year=moved.volume,
        life_years=study.problem.economics.life,
        lines=1,
        alternatives=tuple(alternatives),
        families=families_ranked(
            replace(ranking, outcomes=found.outcomes), partial(_family_name, study), partial(_why_not, study)
        ),
        inputs=study.inputs,
        checks=calculation_note(study, first, alternatives[0], dust, plant),
        medium=network.medium,
        nodes=describing.nodes(done),
        links=describing.links(done),
        critical_path=describing.critical_path(done),
        dust=dust,
        compressed_air=plant,
        model=tree_model(study, first, alternatives[0].name, groups) if network.medium == "liquid" else None,
        files=study.files,
        presentation=study.presentation,
        source=Solved(study, tuple(entry.appraisal.design for entry in ranking.entries)),
    )
    return replace(solved, budget=budget_of(solved)) if first.feasible else solved


def _family_name(study: TreeStudy, family: Family) -> str:
    assert isinstance(family, TreeFamily)
    if family.whole_links or family.leanest:
        return say("one pipe in each link") if family.whole_links else say("least capital")
    return pipes_of_family(study, family)


def _why_not(study: TreeStudy, _: Family, miss: TreeAppraisal) -> str:
    return explanation.worst_violations(study, miss.violations)


def _unbalanced(others: list[result.Alternative]) -> Iterator[str]:
    """A given design of ducts that needs gates says so first."""
    for one in others:
        if one.origin == "given" and one.gates and one.warnings:
            yield joined((say('Your own "{name}"', name=one.name), one.warnings[0]), ": ")


def _unfinished(ranking: Ranking[TreeAppraisal], found: Findings, effort: Effort) -> Iterator[str]:
    remedy = say("Raise --time-limit, or offer fewer sizes.")
    yield from unproven(
        ranking, effort, say("Raise --time-limit, or use --method auto.") if effort.method != "auto" else remedy
    )
    if not found.fewest_proven:
        yield joined((say("There may be a design with fewer gates."), remedy))
