"""The recommendation for a tree, in plain words."""

from collections import Counter
from collections.abc import Sequence

from optim.networks.problem import GateLimit, TreeAppraisal
from studies.common.findings.recommendation import cost_in_words
from studies.common.ranking import Ranking
from studies.language.phrases import counted, in_quotes, joined, say
from studies.networks.study import TreeStudy
from studies.results.result import Alternative

_SIZES_IN_WORDS = 4


def recommendation(
    study: TreeStudy, found: GateLimit, ranking: Ranking[TreeAppraisal], ranked: Sequence[Alternative]
) -> list[str]:
    """Return the paragraphs that say what to build, what it costs and what is proven."""
    first, problem = ranked[ranking.recommended - 1], found.problem
    terms = [say("with links split or whole") if problem.split else say("with one pipe in each link")]
    terms += [say("with each group in one size")] if problem.groups else []
    if problem.max_gates is not None:
        few = say("with at most {gates}", gates=counted(problem.max_gates, "gate"))
        terms.append(few if problem.max_gates else say("with no gate"))
    said = [
        joined((_pipes_in_words(first), _machine_in_words(study, first), _rating_to_buy(study, first))),
        cost_in_words(study, ranking, ranked, terms),
    ]
    return [*said, *filter(None, [_balance(study, found, first)])]


def _pipes_in_words(first: Alternative) -> str:
    """Return the sentences that give the total length of each new pipe, and name any links with a parallel pipe."""
    new = [section for section in first.sections if not section.existing]
    if not new:
        return say("The existing pipe is enough.")
    lengths: Counter[str] = Counter()
    for section in sorted(new, key=lambda section: -section.bore_mm):
        lengths[section.label] += section.length_m  # type: ignore[assignment]
    totals = [say("{length:whole m} of {pipe}", length=length, pipe=name) for name, length in lengths.items()]
    if len(totals) > _SIZES_IN_WORDS:
        facts = {"length": lengths.total(), "count": len(totals), "widest": next(iter(lengths)), "last": [*lengths][-1]}
        totals = [say("{length:whole m} of pipe in {count} sizes, from {widest} down to {last}", **facts)]
    beside = [in_quotes(section.link or "") for section in new if section.parallel]
    twins = say("A new pipe goes beside the existing one in {links:list}.", links=beside) if beside else ""
    return joined((say("Install {totals:list}, as the schedule shows for each link.", totals=totals), twins))


def _machine_in_words(study: TreeStudy, first: Alternative) -> str:
    """Return the sentence that gives the duty of the pump, fan or compressor, and the node that sets it."""
    medium = study.problem.network.medium
    duty = max(first.duties, key=lambda one: (one.shaft_power_kw, -one.choke_head_m))
    facts = {"flow": duty.flow_m3_h, "power": duty.shaft_power_kw, "node": duty.critical_node}
    if medium == "ducts":
        return say(
            "The fan must deliver {pressure:whole Pa of air} at {flow:m³/h of air}, with a shaft power of {power:kW}. "
            'Hood "{node}" governs.',
            pressure=1000 * (duty.pump_pressure_kpa or 0),
            **facts,
        )
    if duty.pump_pressure_kpa:
        return say(
            "The compressor must deliver {pressure:whole kPa} at {flow:m³/h of air} of free air, with a shaft power of "
            '{power:kW}. Node "{node}" governs.',
            pressure=duty.pump_pressure_kpa,
            **facts,
        )
    if duty.pump_head_m:
        return say(
            'The pump must deliver {head:m} of head at {flow:m³/h}, with a shaft power of {power:kW}. Node "{node}" '
            "governs.",
            head=duty.pump_head_m,
            **facts,
        )
    return say('The pressure of the source is enough. Node "{node}" has the smallest margin.', **facts)


def _rating_to_buy(study: TreeStudy, first: Alternative) -> str:
    """Return the sentence that gives the rating to specify, with a fan's reserve or a compressor's cut-out, if that
    differs.
    """
    pressure, power = pressure_to_buy(study, first), sum(station.shaft_power_kw for station in first.stations)
    if not (study.plant.machine and study.plant.machine.reserve):
        return ""
    ducts = study.problem.network.medium == "ducts"
    facts = {"pressure": 1000 * pressure if ducts else pressure, "power": power}
    if ducts:
        return say("Including its reserve, specify it for {pressure:whole Pa of air} and {power:kW}.", **facts)
    return say("It cycles up to its cut-out pressure, so specify it for {pressure:whole kPa} and {power:kW}.", **facts)


def _balance(study: TreeStudy, found: GateLimit, first: Alternative) -> str:
    """Return the sentences on a duct system's balance: the gates that it needs, and what more gates would save."""
    free = found.any_gates
    if first.gates is None:
        return ""
    share, said = study.problem.network.balance, []
    if first.gates:
        gates = counted(len(first.gates), "gate")
        said.append(say("It needs {gates} to be balanced within {share:g%}.", gates=gates, share=share))
        if free and found.fewest_proven and len(first.gates) == found.problem.max_gates:
            said[0] += say(" No choice of these sizes needs fewer.")
    else:
        said.append(say("Its sizes balance every junction within {share:g%}, with no gate.", share=share))
    if free and len(free.evaluation.gates) > len(first.gates) and first.life_cycle_cost - free.costs.life_cycle >= 0.5:
        said.append(
            say(
                "With {gates} it would cost {saving:whole} {money} less, not counting their price: set design.balance "
                "to false for that.",
                gates=counted(len(free.evaluation.gates), "gate"),
                saving=first.life_cycle_cost - free.costs.life_cycle,
                money=study.currency,
            )
        )
    return joined(said)


def pressure_to_buy(study: TreeStudy, design: Alternative) -> float:
    """Return the pressure to specify for the machine, in kPa: a fan's with its reserve, or a compressor's cut-out."""
    network = study.problem.network
    above = network.swing or (network.machine.reserve if network.machine else 0.0)
    return max(duty.pump_pressure_kpa or 0.0 for duty in design.duties) + above / 1000
