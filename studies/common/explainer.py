"""Put broken limits into words: the place, the limit, the shortfall and the remedy."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from hydraulics.limits import LimitName, Violation
from hydraulics.pipe import Pipe
from optim.problem import AnyProblem
from studies.common.limits import LIMITS, Breach, Limit
from studies.common.naming import in_duty, pipe_name, pressure_in_words
from studies.language.phrases import joined, say, sentence
from studies.results import result


class Explainer(ABC):
    """Explains violations from the table of limits. A kind of system adds its places and its own advice."""

    limits: Mapping[LimitName, Limit] = LIMITS
    most_listed: int | None = None  # violations of one alternative in a result

    def __init__(self, problem: AnyProblem, currency: str) -> None:
        self.problem, self.currency = problem, currency

    @abstractmethod
    def place(self, violation: Violation) -> str:
        """Return where the violation is, such as "from 0+240 to 0+330"."""

    @abstractmethod
    def worst(self, violations: Sequence[Violation]) -> list[Violation]:
        """Return the worst violation of each limit, leaving out those that only follow from another."""

    @abstractmethod
    def static_shortfall(self) -> tuple[str, ...]:
        """Return the reason and the remedy if the system would lack pressure even with no friction, or else nothing."""

    def duty_name(self, name: str) -> str:
        """Return the name of a duty as it is shown."""
        return name

    def remedy(self, violation: Violation) -> str:
        """Return what the user could change so that the limit is met."""
        return self.limits[violation.limit].remedy

    def reason(self, violations: Sequence[Violation], offered: Sequence[Pipe]) -> str:
        """Return why no design from these pipes is feasible, from the violations of their nearest miss."""
        return self.summary(violations)

    def causes(self, violations: Sequence[Violation], offered: Sequence[Pipe]) -> list[Violation]:
        """Return the violations of a nearest miss that best show why these pipes cannot work."""
        return self.worst(violations)

    def clause(self, violation: Violation) -> str:
        """Return the violation as a part of a sentence."""
        limit, actual, allowed = self.limits[violation.limit], violation.actual, violation.allowed
        figures = {"actual": actual, "allowed": allowed, "miss": abs(actual - allowed)}
        facts: dict[str, Any] = {"place": self.place(violation), "key": limit.key, "money": self.currency}
        facts["pipe"] = pipe_name(violation.pipe) if violation.pipe else ""
        facts["during"] = in_duty(self.duty_name(violation.duty)) if violation.duty else None
        for name, value in figures.items():
            facts[name] = pressure_in_words(value) if limit.unit == "kPa" else value / limit.scale
        return limit.explain(Breach(self.problem, violation, facts))

    def described(self, violation: Violation) -> result.Violation:
        """Return the violation in the units and fields of a result."""
        limit, message = self.limits[violation.limit], sentence(self.clause(violation)) + "."
        figures = violation.start, violation.end, violation.actual / limit.scale, violation.allowed / limit.scale
        unit = self.currency if limit.unit == "money" else limit.unit
        in_tree = violation.link, violation.node
        return result.Violation(violation.limit, violation.duty, *figures, unit, message, *in_tree)

    def summary(self, violations: Sequence[Violation]) -> str:
        """Return one sentence for the worst violation of each limit."""
        return joined(self.described(violation).message for violation in self.worst(violations))

    def why_nothing_works(self, violations: Sequence[Violation]) -> tuple[str, ...]:
        """Return the paragraphs of an infeasible result, from the violations of its nearest miss."""
        if hopeless := self.static_shortfall():
            return say("No design works."), *hopeless
        remedies = dict.fromkeys(map(self.remedy, self.causes(violations, self.problem.pipes)))
        nearest = joined(
            (say("The design that comes nearest fails as follows."), self.reason(violations, self.problem.pipes))
        )
        return say("No design works."), nearest, joined(remedies)


def worst_by_limit(violations: Sequence[Violation], severity: Callable[[Violation], Any]) -> dict[str, Violation]:
    """Return the most severe violation of each limit, in the order of the table of limits."""
    ordered = sorted(violations, key=severity, reverse=True)[::-1]
    worst = {violation.limit: violation for violation in ordered}
    return {name: worst[name] for name in LIMITS if name in worst}
