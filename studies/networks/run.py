"""A run of a tree: its ranking, described as a result."""

from collections.abc import Iterator
from dataclasses import dataclass

from optim.effort import Effort
from optim.networks.problem import GateLimit, TreeAppraisal
from studies.common.findings.ranked import alternative_fields, result_fields, unproven
from studies.common.findings.sections import section_of
from studies.common.ranking import Ranking
from studies.language.phrases import joined, say
from studies.networks.checks.air_plant import air_plant, dust_system, gates, stations
from studies.networks.checks.calculation_note import calculation_note
from studies.networks.checks.hazards import air_plant_cautions, cautions
from studies.networks.checks.surge_screen import surge
from studies.networks.findings.duties import duty
from studies.networks.findings.epanet_model import tree_model
from studies.networks.findings.layout import critical_path, links, nodes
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
    warnings = [*(air_plant_cautions(study, plant) if plant else ()), *_unbalanced(alternatives[1:])]
    words = (
        recommendation(study, limit, alternatives, ranking.gap, ranking.status == "optimal") if first.feasible else []
    )
    groups = {link: name for name, own in study.problem.groups.items() for link in own}
    return TreeResult(
        **result_fields(study, ranking, alternatives, words, warnings, _unfinished(ranking, effort)),
        length_m=float(network.tree.length.sum()),
        checks=calculation_note(study, first, alternatives[0], dust, plant),
        medium=network.medium,
        nodes=nodes(first.evaluation),
        links=links(first.evaluation),
        critical_path=critical_path(first.evaluation),
        dust=dust,
        compressed_air=plant,
        model=tree_model(study, first, alternatives[0].name, groups) if network.medium == "liquid" else None,
    )


def _alternative(study: TreeStudy, ranking: TreeRanking, rank: int) -> result.Alternative:
    """Check the design of this rank, and describe it."""
    appraisal, network = ranking.entries[rank - 1].appraisal, study.problem.network
    done, sections, built = appraisal.evaluation, [], tuple(stations(study, appraisal))
    for section, pressure in zip(done.design, done.highest.tolist(), strict=True):
        own = {"link": network.tree.links[section.link].name, "parallel": section.beside or None}
        sections.append(section_of(study, section, 0.0 if network.medium == "ducts" else pressure, **own))
    screen, needed = surge(done) if network.medium == "liquid" else None, gates(done)
    return result.Alternative(
        **alternative_fields(study, ranking, rank, sections),
        stations=built,
        break_tanks=(),
        chokes=(),
        duties=tuple(duty(study, done, state) for state in done.duties),
        flanges=(),
        surge=screen,
        warnings=tuple(cautions(study, done, screen, built, needed)) if appraisal.feasible else (),
        gates=needed if network.medium == "ducts" else None,
    )


def _unbalanced(others: list[result.Alternative]) -> Iterator[str]:
    """A given design of ducts that needs gates says so first."""
    for one in others:
        if one.origin == "given" and one.gates and one.warnings:
            yield joined((say('Your own "{name}"', name=one.name), one.warnings[0]), ": ")


def _unfinished(ranking: TreeRanking, effort: Effort) -> Iterator[str]:
    remedy = say("Raise --time-limit, or offer fewer sizes.")
    yield from unproven(
        ranking, effort, say("Raise --time-limit, or use --method auto.") if effort.method != "auto" else remedy
    )
    if not ranking.gate_limit.fewest_proven:
        yield joined((say("There may be a design with fewer gates."), remedy))
