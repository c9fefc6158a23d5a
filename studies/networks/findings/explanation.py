"""Explain the broken limits of a tree, by link and node."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hydraulics.limits import Violation
from optim.networks.problem import TreeProblem
from studies.common.explainer import Explainer, worst_by_limit
from studies.common.limits import LIMITS, Breach, Limit
from studies.common.naming import pressure_in_words
from studies.language.phrases import say
from studies.networks.inputs.plant import MACHINE_BLOCKS


class TreeExplainer(Explainer):
    """Explains the violations of a tree. Its pump's limit is a head, and that of a fan or a compressor a pressure."""

    problem: TreeProblem
    most_listed = 200

    def __init__(self, problem: TreeProblem, currency: str) -> None:
        super().__init__(problem, currency)
        network, remedy = (
            problem.network,
            say("Offer a larger pipe, or raise the limit on the pump, fan or compressor."),
        )
        key, unit = (
            ("pump.max_head", "m") if network.weight else (f"{MACHINE_BLOCKS[network.medium]}.max_pressure", "kPa")
        )
        zones = say("Offer a stronger pipe, or break the pressure and study each zone alone.")
        self.limits = LIMITS | {
            "max_head": Limit(key, unit, self._too_much_lift, remedy, network.weight or None),
            "shut_in": replace(LIMITS["shut_in"], remedy=zones),
        }

    def place(self, violation: Violation) -> str:
        """Return the violation's link in words."""
        return say('in link "{link}"', link=violation.link)

    def worst(self, violations: Sequence[Violation]) -> list[Violation]:
        """Return the worst violation of each limit, with only one for excess pressure."""
        worst = worst_by_limit(violations, lambda one: abs(one.actual - one.allowed))
        if "max_velocity" in worst:  # the pressures beyond a pipe that is far too narrow say nothing more
            return [worst[limit] for limit in ("max_velocity", "min_velocity") if limit in worst]
        overpressures = [limit for limit in ("shut_in", "rating", "surge") if limit in worst]
        return [violation for limit, violation in worst.items() if limit not in overpressures[1:]]

    def remedy(self, violation: Violation) -> str:
        """Return the limit's remedy, or the advice for existing pipe or for a duct's velocity."""
        if violation.pipe and violation.pipe.existing:
            return say("The existing pipe may have to be replaced, or to have another beside it (parallel: true).")
        if self.problem.network.medium == "ducts" and violation.limit.endswith("velocity"):
            return say("Offer more sizes, or widen the range of allowed velocities.")
        return super().remedy(violation)

    def static_shortfall(self) -> tuple[str, ...]:
        """Return the reason, with its remedy, if some node lacks pressure even with no friction."""
        network = self.problem.network
        needs = np.max([network.needs(duty) for duty in network.duties], axis=0)
        short = float(needs.max()) - network.level - (network.machine.max_lift if network.machine else 0.0)
        reason = say(
            'No pipe can help: node "{node}" has a shortfall of {short} before any friction. Give the source more '
            "pressure, or lower the node's min_pressure.",
            node=network.tree.nodes[int(needs.argmax())],
            short=self._head_or_pressure(max(short, 0.0)),
        )
        return (reason,) if short > 0 else ()

    def _too_much_lift(self, breach: Breach) -> str:
        """Explain a pump, fan or compressor that would have to give more than the study allows."""
        miss = self._head_or_pressure(breach.violation.actual - breach.violation.allowed)
        return say("{during} the tree needs {miss} more than {key} allows", **breach.facts | {"miss": miss})

    def _head_or_pressure(self, pascals: float) -> str:
        """Return a pressure difference in words: as a head for a liquid, and in kPa for air."""
        weight = self.problem.network.weight
        return say("{head:m} of head", head=pascals / weight) if weight else pressure_in_words(pascals)
