"""The result of a tree study: the checks of its ranked designs, and their descriptions."""

from collections.abc import Iterator
from dataclasses import dataclass

from optim.effort import Effort
from optim.networks.problem import GateLimit, TreeAppraisal
from studies.common.checks.checked_remedies import checked_remedies
from studies.common.findings.ranked import alternative_fields, proof_warnings_for, result_fields
from studies.common.findings.sections import section_of
from studies.common.ranking import Ranking
from studies.language.phrases import joined, say
from studies.networks.checks.air_plant import air_plant, describe_gates, describe_machine, dust_system
from studies.networks.checks.calculation_note import calculation_note
from studies.networks.checks.hazards import air_plant_warnings, hazard_warnings
from studies.networks.checks.surge_screen import screen_surge
from studies.networks.findings.duties import describe_duty
from studies.networks.findings.epanet_model import tree_model
from studies.networks.findings.layout import critical_path, describe_links, describe_nodes
from studies.networks.findings.recommendation import recommendation
from studies.networks.study import TreeStudy
from studies.results import result
from studies.results.tree_result import TreeResult


@dataclass(frozen=True, eq=False)
class TreeRanking(Ranking[TreeAppraisal]):
    """The ranking of a tree, with the limit on gates that its designs were held to."""

    gate_limit: GateLimit


def tree_result(study: TreeStudy, ranking: TreeRanking, effort: Effort) -> TreeResult:
    """Check the ranked designs of a tree, and describe them as a result."""
    network, first, limit = study.problem.network, ranking.entries[0].appraisal, ranking.gate_limit
    alternatives = [_alternative(study, ranking, rank) for rank in range(1, len(ranking.entries) + 1)]
    dust = dust_system(study, first.evaluation) if network.medium == "ducts" else None
    plant = air_plant(study, first) if network.medium == "compressed air" else None
    warnings = [*(air_plant_warnings(study, plant) if plant else ()), *_unbalanced_given_designs(alternatives[1:])]
    proven = ranking.status == "optimal"
    words = (
        recommendation(study, limit, alternatives, ranking.gap, proven)
        if first.feasible
        else [checked_remedies(study, first, effort)]
    )
    groups = {link: name for name, own in study.problem.groups.items() for link in own}
    return TreeResult(
        **result_fields(study, ranking, alternatives, words, warnings, _proof_warnings(ranking, effort)),
        length_m=float(network.tree.length.sum()),
        checks=calculation_note(study, first, alternatives[0], dust, plant),
        medium=network.medium,
        nodes=describe_nodes(first.evaluation),
        links=describe_links(first.evaluation),
        critical_path=critical_path(first.evaluation),
        dust=dust,
        compressed_air=plant,
        model=tree_model(study, first, alternatives[0].name, groups) if network.medium == "liquid" else None,
    )


def _alternative(study: TreeStudy, ranking: TreeRanking, rank: int) -> result.Alternative:
    """Check the design of this rank, and describe it."""
    appraisal, network = ranking.entries[rank - 1].appraisal, study.problem.network
    evaluation, sections, built = appraisal.evaluation, [], tuple(describe_machine(study, appraisal))
    for section, pressure in zip(evaluation.design, evaluation.highest.tolist(), strict=True):
        own = {"link": network.tree.links[section.link].name, "parallel": section.beside or None}
        sections.append(section_of(study, section, 0.0 if network.medium == "ducts" else pressure, **own))
    screen, needed = screen_surge(evaluation) if network.medium == "liquid" else None, describe_gates(evaluation)
    return result.Alternative(
        **alternative_fields(study, ranking, rank, sections),
        stations=built,
        break_tanks=(),
        chokes=(),
        duties=tuple(describe_duty(study, evaluation, state) for state in evaluation.duties),
        flanges=(),
        surge=screen,
        warnings=tuple(hazard_warnings(study, evaluation, screen, built, needed)) if appraisal.feasible else (),
        gates=needed if network.medium == "ducts" else None,
    )


def _unbalanced_given_designs(others: list[result.Alternative]) -> Iterator[str]:
    """Yield the imbalance warning of each of the engineer's own duct designs that needs gates."""
    for one in others:
        if one.origin == "given" and one.gates and one.warnings:
            yield joined((say('Your own "{name}"', name=one.name), one.warnings[0]), ": ")


def _proof_warnings(ranking: TreeRanking, effort: Effort) -> Iterator[str]:
    """Yield the warnings about a tree's proof, and about a number of gates that is not proven to be the fewest."""
    remedy = say("Raise --time-limit, or offer fewer sizes.")
    other_method = say("Raise --time-limit, or use --method auto.")
    yield from proof_warnings_for(ranking, effort, remedy if effort.method == "auto" else other_method)
    if not ranking.gate_limit.fewest_proven:
        yield joined((say("There may be a design with fewer gates."), remedy))
