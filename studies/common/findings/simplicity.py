"""The price of simplicity, as a table and in words."""

from collections.abc import Sequence

from optim.proof import V
from studies.common.ranking import Ranking
from studies.common.study import Study
from studies.language.phrases import counted, joined, say
from studies.results.design_checks import SimplicityStep
from studies.results.result import Alternative


def simplicity_steps(study: Study, ranking: Ranking[V], ranked: Sequence[Alternative]) -> tuple[SimplicityStep, ...]:
    """Return the cheapest feasible design for each number of pipes that beats every simpler one, the simplest first."""
    steps: list[SimplicityStep] = []
    for one in ranked if study.problem.rules.simplicity is not None else ():
        pipes, cost = one.distinct_pipes or 0, one.life_cycle_cost
        if one.feasible and (not steps or pipes < steps[0].pipes):
            above_bound = 1 - ranking.bound / cost if cost else 0.0
            steps.insert(
                0, SimplicityStep(pipes, len(one.sections), one.rank, cost, one.above_best or 0.0, above_bound)
            )
    return tuple(steps)


def simplicity_in_words(study: Study, subject: Alternative, steps: Sequence[SimplicityStep]) -> list[str]:
    """Return the paragraph on why a design is the one recommended, and what a pipe more or fewer would cost."""
    if not steps[1:]:
        return []
    pipes, cost, money = subject.distinct_pipes or 0, subject.life_cycle_cost, study.currency
    said = [
        say(
            "With {pipes}, it is the simplest design found within {share:g%} of the least cost.",
            pipes=counted(pipes, "distinct pipe"),
            share=study.problem.rules.simplicity,
        )
    ]
    simpler = next((step for step in steps[::-1] if step.pipes < pipes), None)
    finer = next((step for step in steps if step.pipes > pipes), None)
    if simpler:
        extra = simpler.life_cycle_cost - cost
        facts = {"count": simpler.pipes, "amount": extra, "money": money, "share": simpler.above_best}
        said.append(
            say("With {count}, it would cost {amount:whole} {money} more, or {share:%} above the least.", **facts)
        )
    if finer:
        saving = cost - finer.life_cycle_cost
        facts = {"count": finer.pipes, "amount": saving, "money": money, "share": saving / cost}
        said.append(say("With {count}, it would save {amount:whole} {money} ({share:%}).", **facts))
    return [joined(said)]
