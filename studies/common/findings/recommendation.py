"""The sentences of a recommendation that every kind of system shares: cost, proof and rivals."""

from collections.abc import Sequence

from costdata.price_book import price_book
from hydraulics.pipe import Design
from optim.proof import V
from studies.common.naming import pipe_name
from studies.common.ranking import Ranking
from studies.common.study import Study
from studies.language.phrases import counted, in_quotes, joined, say, symbols, term
from studies.results.cost_fields import other_costs_in_words
from studies.results.result import Alternative

CLOSE_CALL = 0.02
_SMALLEST_GAP_SHOWN = 1e-5  # of a gap


def cost_in_words(study: Study, ranking: Ranking[V], ranked: Sequence[Alternative], terms: list[str]) -> str:
    """Return the sentences that give the recommended design's cost, and say how far the least cost is proven.

    `terms` are the conditions of the proof.
    """
    subject, best = ranked[ranking.recommended - 1], ranked[0]
    running = [
        (subject.capital, say("capital")),
        (subject.energy_npv, say("energy")),
        (subject.other_npv, other_costs_in_words([subject.costs])),
    ]
    parts = [say("{amount:whole} of {what}", amount=amount, what=what) for amount, what in running if amount]
    cost = say(
        "It costs {cost:whole} {money} over {life} years{split}.",
        cost=subject.life_cycle_cost,
        money=study.currency,
        life=study.problem.economics.life,
        split=say(": {parts:list}, at present value", parts=parts) if parts[1:] else say(", all of it capital"),
    )
    if not best.feasible:
        return cost
    proof = say(
        "proven within {gap:%} for these pipes, {terms:list}"
        if ranking.status == "optimal"
        else "proven only within {gap:%} for these pipes, {terms:list}",
        gap=max(ranking.gap, _SMALLEST_GAP_SHOWN),
        terms=terms,
    )
    why = (
        say("The gap is that wide because the lower bound leaves out surge and its protection.")
        if ranking.gap_is_protection
        else ""
    )
    if subject.feasible and subject.life_cycle_cost - best.life_cycle_cost < 0.5:
        return joined((cost, say("That is the least cost, {proof}.", proof=proof), why))
    facts = {"least": best.life_cycle_cost, "share": subject.above_best or 0.0, "proof": proof}
    above = say("That is {share:%} above the least cost, {least:whole}, which is {proof}.", **facts)
    return joined((cost, above if subject.feasible else say("The least cost is {least:whole}, {proof}.", **facts), why))


def failure_in_words(study: Study, subject: Alternative, ranked: Sequence[Alternative] = ()) -> str:
    """Return the sentences that open the recommendation of a design that is not sound, or else an empty string.

    Under a basis, they name the cheapest of the `ranked` designs that is sound.
    """
    failed = [symbols("{title:lower}", title=check.title) for check in subject.failed_checks]
    if not failed:
        return ""
    fails = say(
        "This design is not sound. It fails {count}: {checks:list}.",
        count=counted(len(failed), "design check"),
        checks=failed,
    )
    if not subject.feasible:
        return joined((fails, say("It breaks the study's limits, and must not be built.")))
    no_basis = say("The study has no design basis: add basis: prudent to make the usual checks limits of the design.")
    if not study.basis or not (sound := next((one for one in ranked if one.sound), None)):
        return joined((fails, "" if study.basis else no_basis))
    facts = {"rank": sound.rank, "cost": sound.life_cycle_cost, "money": study.currency}
    other = say("Rank {rank} is sound, and costs {cost:whole} {money}: choose it with --adopt {rank}.", **facts)
    return joined((fails, other))


def soundness_in_words(subject: Alternative, proviso: str) -> list[str]:
    """Return the paragraph that says that a design is sound, and what was not checked."""
    passed = sum(check.status == "pass" for check in subject.design_checks)
    left = [symbols("{title:lower}", title=one.title) for one in subject.shown_checks if one.status == "not checked"]
    sound = say("It is sound: it passes every design check that was made ({count}).", count=passed)
    unchecked = say("Not checked: {checks:list}.", checks=left) if left else ""
    return [joined((sound, proviso, unchecked))] if subject.sound else []


def opening_in_words(ranking: Ranking[V], subject: Alternative) -> str:
    """Return the sentence that names the design if the user chose it or gave it, or else an empty string."""
    if ranking.adopted:
        return say('You adopted rank {rank}, "{name}".', rank=subject.rank, name=subject.name)
    if subject.origin != "given":
        return ""
    cheapest = say('Your own design "{name}" is the cheapest.', name=subject.name)
    return cheapest if subject.rank == 1 else say('Your own design "{name}" is recommended.', name=subject.name)


def close_call(study: Study, ranking: Sequence[Alternative]) -> list[str]:
    """Return a sentence if other designs cost within `CLOSE_CALL` of the best, naming the one with
    the least capital.
    """
    leaders: dict[object, Alternative] = {}
    for one in ranking:
        if one.above_best is not None and one.above_best <= CLOSE_CALL:
            leaders.setdefault(one.sections, one)  # a given design may be an optimised one again
    if len(leaders) < 2 or study.problem.rules.simplicity is not None:
        return []
    least_capital = min(leaders.values(), key=lambda one: one.capital)
    spread = max(one.above_best or 0 for one in leaders.values())
    said = say(
        "Cost does not decide the choice: the {count} leading designs are within {spread:%} of each other. Of these, "
        '"{name}" (rank {rank}) needs the least capital, {capital:whole} {money}.',
        count=len(leaders),
        spread=spread,
        name=least_capital.name,
        rank=least_capital.rank,
        capital=least_capital.capital,
        money=study.currency,
    )
    return [said]


def given_designs_in_words(study: Study, ranking: Sequence[Alternative], subject: Alternative) -> list[str]:
    """Return a paragraph that compares the engineer's own designs with the recommended one, if there are any."""
    given = [one for one in ranking if one.origin == "given" and one is not subject]
    working = [one for one in given if one.feasible]
    failing = [in_quotes(one.name) for one in given if not one.feasible]
    said = []
    if working and subject.origin != "given":
        extra = working[0].life_cycle_cost - subject.life_cycle_cost
        facts = {"extra": abs(extra), "money": study.currency, "share": abs(extra) / (subject.life_cycle_cost or 1)}
        more = say(
            "{extra:whole} {money} ({share:%}) more" if extra > 0 else "{extra:whole} {money} ({share:%}) less", **facts
        )
        which = say("Your own design") if len(given) == 1 else say("The best of your own designs")
        costs = more if abs(extra) >= 0.5 else say("the same")
        said.append(say('{which}, "{name}", costs {costs}.', which=which, name=working[0].name, costs=costs))
    if failing[1:]:
        said.append(say("Your own {names:list} break a limit.", names=failing))
    elif failing:
        said.append(say("Your own {name} breaks a limit.", name=failing[0]))
    return [joined(said)] if said else []


def price_book_warning(study: Study, recommended: Design) -> list[str]:
    """Return a warning if the built-in price book priced any pipe on offer, since its prices also decide which designs
    lose.
    """
    prices, book = study.problem.prices, price_book()
    materials = dict.fromkeys(pipe.material for pipe, price in prices.items() if price.basis.startswith("price book"))
    if not materials:
        return []
    pipes = (section.pipe for section in recommended)
    guessed = dict.fromkeys(f"{p.material} {p.size}" for p in pipes if "extrapolated" in prices[p].basis)
    origin = say(
        "Prices for {materials:list} come from the built-in price book: {money} of {year}, from {basis}.",
        materials=list(materials),
        money=book.currency,
        year=book.year,
        basis=term(book.basis),
    )
    extrapolated = say("The prices of {pipes:list} are extrapolated from other sizes.", pipes=list(guessed))
    return [joined((origin, extrapolated if guessed else "", say("Set price and install from quotes before you buy.")))]


def unconfirmed_pipes(study: Study, design: Design) -> list[str]:
    """Return a warning if the catalogue entry of any new pipe is unconfirmed."""
    new = dict.fromkeys(section.pipe for section in design if not section.pipe.existing)
    names = [pipe_name(pipe) for pipe in new if study.provenance[pipe].catalogue_mark == "unconfirmed"]
    warning = say(
        "The catalogue entry for {pipes:list} is unconfirmed. Check with a manufacturer that it is made.", pipes=names
    )
    return [warning] if names else []
