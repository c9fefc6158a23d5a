"""The sentences of a recommendation that every kind of system shares: cost, proof and rivals."""

from collections.abc import Sequence

from costdata.price_book import price_book
from hydraulics.pipe import Design
from studies.common.study import Study
from studies.language.phrases import in_quotes, joined, say, term
from studies.results.cost_fields import other_costs_in_words
from studies.results.result import Alternative

CLOSE_CALL = 0.02
_SMALLEST_GAP_SHOWN = 1e-5  # of a gap


def cost_in_words(study: Study, first: Alternative, terms: list[str], gap: float, proven: bool) -> str:
    """Return the sentences that give the best design's cost and what is proven.

    `terms` are the conditions of the proof.
    """
    running = [
        (first.capital, say("capital")),
        (first.energy_npv, say("energy")),
        (first.other_npv, other_costs_in_words([first.costs])),
    ]
    parts = [say("{amount:whole} of {what}", amount=amount, what=what) for amount, what in running if amount]
    proof = say("It is proven that" if proven else "The proof did not reach the requested gap. So far,")
    within = say("is more than {gap:%} cheaper", gap=max(gap, _SMALLEST_GAP_SHOWN))
    return say(
        "It costs {cost:whole} {money} over {life} years{split}. {proof} no design from these pipes, {terms:list}, "
        "{within}.",
        cost=first.life_cycle_cost,
        money=study.currency,
        life=study.problem.economics.life,
        split=say(": {parts:list}, at present value", parts=parts) if parts[1:] else say(", all of it capital"),
        proof=proof,
        terms=terms,
        within=within if gap > 1e-7 else say("is cheaper"),
    )


def close_call(study: Study, ranking: Sequence[Alternative]) -> list[str]:
    """Return a sentence if other designs cost within `CLOSE_CALL` of the best, naming the one with
    the least capital.
    """
    leaders: dict[object, Alternative] = {}
    for one in ranking:
        if one.above_best is not None and one.above_best <= CLOSE_CALL:
            leaders.setdefault(one.sections, one)  # a given design may be an optimised one again
    if len(leaders) < 2:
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


def given_designs_in_words(study: Study, ranking: Sequence[Alternative]) -> list[str]:
    """Return a paragraph that compares the engineer's own designs with the optimum, if there are any."""
    given = [one for one in ranking if one.origin == "given"]
    working = [one for one in given if one.feasible]
    failing = [in_quotes(one.name) for one in given if not one.feasible]
    said = []
    if working and ranking[0].origin != "given":
        extra, share = working[0].life_cycle_cost - ranking[0].life_cycle_cost, working[0].above_best or 0
        more = say("{extra:whole} {money} ({share:%}) more", extra=extra, money=study.currency, share=share)
        which = say("Your own design") if len(given) == 1 else say("The best of your own designs")
        costs = more if extra >= 0.5 else say("the same")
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
