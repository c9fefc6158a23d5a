"""Say when a cost that one material lacks, and another has, could have decided the ranking."""

from collections.abc import Iterator
from statistics import fmean

from optim.proof import V
from studies.common.ranking import Ranking
from studies.common.study import Study
from studies.language.phrases import listed, say
from studies.stock.stock import without_installation

_OTHER_COSTS = {"flanges": say("flanges"), "upkeep": say("upkeep")}


def unpriced_in_design(study: Study, ranking: Ranking[V]) -> list[str]:
    """Return the sentences that must come before a recommendation, as a missing price favours its materials."""
    used = [section.pipe for section in ranking.subject.appraisal.design if not section.pipe.existing]
    said = []
    if names := [*dict.fromkeys(pipe.material for pipe in used if pipe.material in _without_installation(study))]:
        said.append(
            say(
                "The installation of {materials:list} is unpriced, so this design costs more than is shown and may not "
                "be the cheapest: set {keys:list}.",
                materials=names,
                keys=[f"materials.{name}.install" for name in names],
            )
        )
    if names := [*dict.fromkeys(pipe.material for pipe in used if "size" in study.provenance[pipe].unpriced)]:
        said.append(
            say(
                "Every size of {materials:list} has the same price per length, so a larger pipe is unpriced and this "
                "size is not the economic one: give a price by mass, or one for each pipe.",
                materials=names,
            )
        )
    return [*said, *_deciding_costs(study, ranking)]


def unpriced_rivals(study: Study, ranking: Ranking[V]) -> Iterator[str]:
    """Yield a warning if a material that the recommended design does not use is ranked without its installation."""
    used = {section.pipe.material for section in ranking.subject.appraisal.design}
    if names := [name for name in _without_installation(study) if name not in used]:
        yield say("The installation of {materials:list} is unpriced, so its designs rank too high.", materials=names)


def _without_installation(study: Study) -> list[str]:
    """Return the materials on offer that have no price for installation."""
    return without_installation(study.problem.pipes, study.problem.prices, study.provenance)


def _deciding_costs(study: Study, ranking: Ranking[V]) -> Iterator[str]:
    """Yield a sentence for each other cost that the recommended design lacks, if a rival that pays it loses by less."""
    best, prices = ranking.subject.appraisal, study.problem.prices
    for name, label in _OTHER_COSTS.items():
        bare = [s for s in best.design if not s.pipe.existing and name in study.provenance[s.pipe].unpriced]
        present = study.problem.rules.lines * (study.problem.economics.annuity if name == "upkeep" else 1)
        for rival in (entry for entry in ranking.entries[ranking.recommended :] if bare and entry.appraisal.feasible):
            paying = [getattr(prices[s.pipe], name) for s in rival.appraisal.design if getattr(prices[s.pipe], name)]
            margin = rival.appraisal.costs.life_cycle - best.costs.life_cycle
            spared = sum(s.length for s in bare) - sum(
                s.length
                for s in rival.appraisal.design
                if name in study.provenance[s.pipe].unpriced and not s.pipe.existing
            )
            if paying and present * fmean(paying) * spared > margin:
                yield say(
                    'The cost of {cost} is unpriced for {materials}, and "{rival}" would be cheaper if both paid it: '
                    "give it for every material, even as zero.",
                    cost=label,
                    materials=listed(dict.fromkeys(section.pipe.material for section in bare)),
                    rival=rival.name,
                )
                break
