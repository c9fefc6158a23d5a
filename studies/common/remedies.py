"""The changes to a study that might let a design work. Each is tried before it is offered."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, Literal, NamedTuple

from costdata.price_book import price_book
from hydraulics.pipe import Pipe
from optim.appraisal import AnyAppraisal
from optim.problem import AnyProblem
from studies.common.naming import pipe_name
from studies.language.phrases import listed, measured, say

# The kinds of remedy. The table of limits says which may cure each limit, and a kind of system supplies its own.
RemedyKind = Literal[
    "pipes",
    "relax",
    "faster",
    "shorter life",
    "more head",
    "less pressure",
    "slower stop",
    "lift rule",
    "switch on",
    "more suction",
    "more protection",
]

STRONGEST = 25e6  # Pa; a pipe of a user's own material is not imagined stronger than this, unless one is on offer
_BORE_STEP, _BORE_RANGE = 1.12, 3.0  # other bores are tried in these steps, up to this factor beyond those on offer
_RANGE_KEYS = ("sizes", "designations", "pipes", "plate", "flanges")


class Change(NamedTuple):
    """New values for some keys of a study, and the words that advise them."""

    values: Mapping[str, object]
    advice: Callable[[Any], str]  # gives a clause, from the appraisal of a design that works after the change
    name: str  # a few words on what was tried


def setting(key: str, value: str) -> Change:
    """Return the change of one key to a value."""
    return Change({key: value}, lambda _: say("set {key} to {value}", key=key, value=value), key)


def deleting(key: str) -> Change:
    """Return the change that deletes one key."""
    return Change({key: None}, lambda _: say("delete {key}", key=key), key)


def adding_a_pump(currency: str, data: Mapping[str, Any]) -> Change:
    """Return the change that adds a pump to a gravity system, with nominal prices where the study has none."""
    energy = (data.get("economics") or {}).get("energy_price") or f"0.1 {currency}/kWh"
    values = {"pump": {"price": f"1000 {currency}/kW"}, "economics.energy_price": energy}
    return Change(values, lambda _: say("add a pump"), "pump")


def rounded(value: float, up: bool, digits: int = 3) -> str:
    """Return a value rounded up or down to some significant digits, as it would be typed.

    >>> rounded(2.6561, up=True), rounded(1234567, up=False), rounded(0.1, up=True)
    ('2.66', '1230000', '0.1')
    """
    step = 10 ** (math.floor(math.log10(abs(value) or 1)) + 1 - digits)
    return f"{(math.ceil if up else math.floor)(round(value / step, 6)) * step:.12g}"


def other_pipes(
    problem: AnyProblem, data: Mapping[str, Any], currency: str, grades: Mapping[str, str], too_weak: bool
) -> Iterator[Change]:
    """Yield changes that offer more pipes: the rest of each grade's catalogue, other bores, stronger pipe, and steel.

    `grades` has the built-in grade of each material that has one. Stronger pipe is offered only if the pipes are
    `too_weak`. The added pipes get nominal prices, which is enough
    to show that a design works, but not that it is within `design.max_capital`.
    """
    if problem.rules.max_capital < math.inf:
        return
    known, materials = set(map(pipe_name, problem.pipes)), data["materials"]
    book = price_book()

    def nominal(grade: str) -> dict[str, str]:
        """Return prices for a grade that has no built-in ones in the study's currency."""
        has_prices = grade in book.grades and currency.upper() == book.currency
        return {} if has_prices else {"price": f"3 {currency}/kg", "install": f"2 {currency}/kg"}

    def added(design: AnyAppraisal) -> list[Pipe]:
        """Return the pipes of a design that the study does not offer."""
        return [*dict.fromkeys(s.pipe for s in design.design if not s.pipe.existing and pipe_name(s.pipe) not in known)]

    def by_name(design: AnyAppraisal) -> str:
        """Advise the pipes of a catalogue that a design uses."""
        return say("offer {pipes}", pipes=listed(dict.fromkeys(map(pipe_name, added(design))), most=4))

    def by_figures(design: AnyAppraisal) -> str:
        """Advise the bores that a design uses, and the rating that they need if it is above those on offer."""
        pipes = added(design) or problem.pipes
        rating = max(pipe.rating for pipe in pipes)
        stronger = say(", rated at {rating:kPa}", rating=rating / 1000) if strongest < rating < math.inf else ""
        bores = listed((measured(1000 * bore, "mm") for bore in sorted({pipe.bore for pipe in pipes})), most=4)
        return say("offer pipe with a bore of about {bores}{stronger}", bores=bores, stronger=stronger)

    blocks = {name: materials[name] or {} for name in dict.fromkeys(pipe.material for pipe in problem.pipes)}
    whole = {
        f"materials.{name}": nominal(grades[name]) | _without_range(own) | {"grade": grades[name]}
        for name, own in blocks.items()
        if name in grades and any(own.get(key) for key in _RANGE_KEYS)
    }
    unpriced = {"prices": None, "alternatives": None}
    if whole:
        yield Change(whole | unpriced, by_name, say("other sizes and walls"))
    strongest = max(pipe.rating for pipe in problem.pipes)
    if own := [pipe for pipe in problem.pipes if pipe.material not in grades]:
        model = max(own, key=lambda pipe: pipe.rating)
        ratings = [
            model.rating * factor for factor in (1.25, 1.6, 2.5, 4) if too_weak and model.rating * factor <= STRONGEST
        ]
        sizes = [*dict.fromkeys(pipe.bore / model.bore for pipe in own)][:12]
        low, high = (math.log(pick(pipe.bore for pipe in own) / model.bore, _BORE_STEP) for pick in (min, max))
        beyond = math.log(_BORE_RANGE, _BORE_STEP)
        bores = [_BORE_STEP**step for step in range(round(low - beyond), round(high + beyond) + 1) if step]
        for name, scales, rated in (say("other bores"), bores, [model.rating]), (say("stronger pipe"), sizes, ratings):
            pipes = [_scaled(model, scale, rating, currency) for scale in scales for rating in rated]
            block = _without_range(blocks[model.material]) | {"pipes": pipes, "install": None, "price": None}
            yield from (
                [Change({f"materials.{model.material} ({name})": block} | unpriced, by_figures, name)] if pipes else []
            )
    if too_weak and strongest < STRONGEST / 2 and not any(name.lower() == "steel" for name in materials) and not own:
        yield Change({"materials.steel": {"grade": "X52"} | nominal("X52")} | unpriced, by_name, say("steel pipe"))


def _without_range(material: Mapping[str, Any]) -> dict[str, Any]:
    """Return a material's block without the keys that say which of its pipes are on offer."""
    return {key: value for key, value in material.items() if key not in _RANGE_KEYS and value is not None}


def _scaled(model: Pipe, scale: float, rating: float, currency: str) -> dict[str, str]:
    """Return the keys of a pipe like `model`, at another scale and rating."""
    pipe = {"size": f"{model.bore * scale * 1000:.4g} mm", "roughness": f"{model.roughness} m"}
    if model.od and model.wall:
        pipe |= {"od": f"{model.od * scale} m", "wall": f"{model.wall * scale} m"}
    else:
        pipe |= {"bore": f"{model.bore * scale} m"}
    if rating < math.inf:
        pipe |= {"rating": f"{rating} Pa", "designation": f"{rating / 1000:.0f} kPa"}
    return pipe | {"price": f"{100 * scale * (rating / model.rating if rating < math.inf else 1)} {currency}/m"}
