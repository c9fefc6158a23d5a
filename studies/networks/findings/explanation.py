"""Explain the broken limits of a tree, by link and node."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from hydraulics.limits import OVERPRESSURE_LIMITS, Violation
from optim.appraisal import AnyAppraisal
from optim.networks.problem import TreeProblem
from studies.common.explainer import Explainer, worst_by_limit
from studies.common.limits import LIMITS, Breach, Limit
from studies.common.naming import pressure_in_words
from studies.common.remedies import Change, RemedyKind, adding_a_pump, setting
from studies.language.phrases import in_quotes, listed, say
from studies.networks.inputs.plant import MACHINE_BLOCKS


def _amended(data: Mapping[str, Any], part: str, changes: Mapping[str, dict[str, object]]) -> dict[str, object]:
    """Return the override that changes some of a network's "nodes" or "links", which are given by name."""
    network = data["network"] if isinstance(data["network"], dict) else {"file": data["network"]}
    items, left = [{"name": one} if isinstance(one, str) else one for one in network.get(part) or ()], dict(changes)
    items = [one | left.pop(str(one.get("name") or f"{one.get('from')}-{one.get('to')}"), {}) for one in items]
    items += [{"name": name} | own for name, own in left.items()]  # these amend the parts of a file
    return {f"network.{part}": items} if network is data["network"] else {"network": network | {part: items}}


class TreeExplainer(Explainer):
    """Explains the violations of a tree. Its pump's limit is a head, and that of a fan or a compressor a pressure."""

    problem: TreeProblem
    most_listed = 200

    def __init__(self, problem: TreeProblem, currency: str) -> None:
        super().__init__(problem, currency)
        network = problem.network
        key, unit = (
            ("pump.max_head", "m") if network.weight else (f"{MACHINE_BLOCKS[network.medium]}.max_pressure", "kPa")
        )
        lift = Limit(key, unit, self._too_much_lift, LIMITS["max_head"].remedies, network.weight or None)
        self.limits = LIMITS | {"max_head": lift}

    def place(self, violation: Violation) -> str:
        """Return the violation's link in words."""
        return say('in link "{link}"', link=violation.link)

    def worst(self, violations: Sequence[Violation]) -> list[Violation]:
        """Return the worst violation of each limit, with only one for excess pressure."""
        worst = worst_by_limit(violations, lambda one: abs(one.actual - one.allowed))
        if "max_velocity" in worst:  # the pressures beyond a pipe that is far too narrow say nothing more
            return [worst[limit] for limit in ("max_velocity", "min_velocity") if limit in worst]
        overpressures = [limit for limit in OVERPRESSURE_LIMITS if limit in worst]
        return [violation for limit, violation in worst.items() if limit not in overpressures[1:]]

    def changes(self, kind: RemedyKind, violation: Violation, data: Mapping[str, Any]) -> Iterator[Change]:
        """Yield the changes of one kind, which for a tree include a pump, a higher source and a parallel pipe."""
        network = self.problem.network
        yield from super().changes(kind, violation, data)
        if kind == "more head" and network.medium == "liquid" and not network.machine:
            source = network.tree.nodes[network.tree.root]
            head = f"{math.ceil((network.level + violation.allowed - violation.actual) / network.weight)} m"
            words = say('raise the head at "{node}" to {head}', node=source, head=head)
            yield Change(_amended(data, "nodes", {source: {"head": head}}), lambda _: words, say("the source's head"))
            yield adding_a_pump(self.currency, data)
        if kind == "pipes" and (old := [link.name for link in network.tree.links if link.existing]):
            twinned = _amended(data, "links", {name: {"parallel": True} for name in old})
            yield Change(twinned, self._parallel_advice, say("parallel pipes"))
        if kind == "lift rule":
            yield setting("design.balance", "false")

    def _parallel_advice(self, working: AnyAppraisal) -> str:
        """Advise the parallel pipes that a working design has."""
        links = dict.fromkeys(self.problem.network.tree.links[one.link].name for one in working.design if one.beside)
        return say("allow a parallel pipe (parallel: true) in {links}", links=listed(map(in_quotes, links), most=6))

    def static_shortfall(self) -> str:
        """Return the reason if some node lacks pressure even with no friction, or else ""."""
        network = self.problem.network
        needs = np.max([network.needs(duty) for duty in network.duties], axis=0)
        short = float(needs.max()) - network.level - (network.machine.max_lift if network.machine else 0.0)
        reason = say(
            'No pipe can help: node "{node}" has a shortfall of {short} before any friction.',
            node=network.tree.nodes[int(needs.argmax())],
            short=self._head_or_pressure(max(short, 0.0)),
        )
        return reason if short > 0 else ""

    def _too_much_lift(self, breach: Breach) -> str:
        """Explain a pump, fan or compressor that would have to give more than the study allows."""
        miss = self._head_or_pressure(breach.violation.actual - breach.violation.allowed)
        return say("{during} the tree needs {miss} more than {key} allows", **breach.facts | {"miss": miss})

    def _head_or_pressure(self, pascals: float) -> str:
        """Return a pressure difference in words: as a head for a liquid, and in kPa for air."""
        weight = self.problem.network.weight
        return say("{head:m} of head", head=pascals / weight) if weight else pressure_in_words(pascals)
