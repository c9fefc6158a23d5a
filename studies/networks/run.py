"""The result of a tree study: the checks of its ranked designs, and their descriptions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from optim.effort import Effort
from optim.networks.problem import GateLimit, TreeAppraisal
from studies.common.checks.check_remedies import with_remedies
from studies.common.checks.checked_remedies import checked_remedies
from studies.common.checks.design_checks import design_checks
from studies.common.findings.ranked import alternative_fields, proof_warnings_for, result_fields
from studies.common.findings.sections import section_of
from studies.common.ranking import Ranking
from studies.language.phrases import joined, say
from studies.networks.checks.air_plant import air_plant, describe_gates, describe_machine, dust_system
from studies.networks.checks.calculation_note import calculation_note
from studies.networks.checks.hazards import air_plant_warnings, hazard_warnings
from studies.networks.checks.surge_screen import screen_surge
from studies.networks.checks.tree_checks import low_surge
from studies.networks.findings.duties import describe_duty
from studies.networks.findings.epanet_model import tree_model
from studies.networks.findings.layout import critical_path, describe_links, describe_nodes
from studies.networks.findings.recommendation import recommendation
from studies.networks.study import TreeStudy
from studies.results import result
from studies.results.design_checks import DesignCheck
from studies.results.line_result import Surge
from studies.results.tree_result import TreeResult


@dataclass(frozen=True, eq=False)
class TreeRanking(Ranking[TreeAppraisal]):
    """The ranking of a tree, with the limit on gates that its designs were held to."""

    gate_limit: GateLimit


def tree_result(study: TreeStudy, ranking: TreeRanking, effort: Effort) -> TreeResult:
    """Check the ranked designs of a tree, and describe them as a result."""
    network, entries, first = study.problem.network, ranking.entries, ranking.subject.appraisal
    screens = [screen_surge(entry.appraisal.evaluation) if network.medium == "liquid" else None for entry in entries]
    judged = [design_checks(study, e.appraisal, (), low_surge(own)) for e, own in zip(entries, screens, strict=True)]
    parts = zip(screens, with_remedies(study, entries, judged, effort), strict=True)
    alternatives = [_alternative(study, ranking, rank, *own) for rank, own in enumerate(parts, 1)]
    subject = alternatives[ranking.recommended - 1]
    dust = dust_system(study, first.evaluation) if network.medium == "ducts" else None
    plant = air_plant(study, first) if network.medium == "compressed air" else None
    warnings = [*(air_plant_warnings(study, plant) if plant else ()), *_unbalanced_given_designs(alternatives, subject)]
    if entries[0].appraisal.feasible:
        words = recommendation(study, ranking.gate_limit, ranking, alternatives)
    else:
        words = checked_remedies(study, entries[0].appraisal, effort)
    groups = {link: name for name, own in study.problem.groups.items() for link in own}
    return TreeResult(
        **result_fields(study, ranking, alternatives, words, warnings, _proof_warnings(ranking, effort)),
        length_m=float(network.tree.length.sum()),
        checks=calculation_note(study, first, subject, dust, plant),
        medium=network.medium,
        nodes=describe_nodes(first.evaluation),
        links=describe_links(first.evaluation),
        critical_path=critical_path(first.evaluation),
        dust=dust,
        compressed_air=plant,
        model=tree_model(study, first, subject.name, groups) if network.medium == "liquid" else None,
    )


def _alternative(
    study: TreeStudy, ranking: TreeRanking, rank: int, screen: Surge | None, checks: Sequence[DesignCheck]
) -> result.Alternative:
    """Describe the design of this rank, with its surge screen and its design checks."""
    appraisal, network = ranking.entries[rank - 1].appraisal, study.problem.network
    evaluation, sections, built = appraisal.evaluation, [], tuple(describe_machine(study, appraisal))
    for section, pressure in zip(evaluation.design, evaluation.held_pressure.tolist(), strict=True):
        own = {"link": network.tree.links[section.link].name, "parallel": section.beside or None}
        sections.append(section_of(study, section, 0.0 if network.medium == "ducts" else pressure, **own))
    needed = describe_gates(evaluation)
    return result.Alternative(
        **alternative_fields(study, ranking, rank, sections, checks, hazard_warnings(study, evaluation, built, needed)),
        stations=built,
        break_tanks=(),
        chokes=(),
        duties=tuple(describe_duty(study, evaluation, state) for state in evaluation.duties),
        flanges=(),
        surge=screen,
        gates=needed if network.medium == "ducts" else None,
    )


def _unbalanced_given_designs(ranked: list[result.Alternative], subject: result.Alternative) -> Iterator[str]:
    """Yield the imbalance warning of each of the engineer's own duct designs that needs gates."""
    for one in ranked:
        if one.origin == "given" and one.gates and one.feasible and one is not subject:
            imbalance = one.warnings[len(one.failed_checks)]  # it follows those of the failed checks
            yield joined((say('Your own "{name}"', name=one.name), imbalance), ": ")


def _proof_warnings(ranking: TreeRanking, effort: Effort) -> Iterator[str]:
    """Yield the warnings about a tree's proof, and about a number of gates that is not proven to be the fewest."""
    remedy = say("Raise --time-limit, or offer fewer sizes.")
    other_method = say("Raise --time-limit, or use --method auto.")
    yield from proof_warnings_for(ranking, effort, remedy if effort.method == "auto" else other_method)
    if not ranking.gate_limit.fewest_proven:
        yield joined((say("There may be a design with fewer gates."), remedy))
