"""A grid sweep: optimise at every point, compare with the base design, and find the break-evens between points."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from studies.language.phrases import counted, in_words, joined, key_at, listed, say, term
from studies.results import sweep_result
from studies.results.sweep_result import BreakEven, Point
from studies.sweeps.break_evens import Bracket, narrow_brackets
from studies.sweeps.design_changes import change_between, differs, traits
from studies.sweeps.inputs import VariedKey
from studies.sweeps.points import point_of, swept_input
from studies.sweeps.trial import FoundDesign, TrialOutcome, TrialRequest
from studies.sweeps.trials import Trials

MAX_BRACKETS = 300
_MAX_IN_SUMMARY = 6  # the maximum number of break-evens that a summary describes


@dataclass(frozen=True, eq=False)
class Grid:
    """The plan of one grid sweep: each varied key with its values."""

    name: str
    axes: tuple[tuple[VariedKey, list[float]], ...]
    fixed: dict[str, object]  # the overrides that apply at every point
    materials: tuple[str, ...]  # the materials on offer

    def values(self, place: Sequence[float], without: VariedKey | None = None) -> dict[str, object]:
        """Return the overrides at one grid point, optionally without one of the varied keys."""
        own = zip(self.axes, place, strict=True)
        return self.fixed | {varied.key: varied.text(number) for (varied, _), number in own if varied is not without}


@dataclass(frozen=True, eq=False)
class GridResult:
    """The summary, points, break-evens and warnings of one grid sweep."""

    sweep: sweep_result.Sweep
    points: list[Point]
    break_evens: list[BreakEven]
    warnings: list[str]


def run_grid(grid: Grid, trials: Trials, currency: str) -> GridResult:
    """Solve the study at every point of a grid, and locate the break-evens."""
    base = trials.run([TrialRequest(values=grid.fixed)], "Solving the base")[0].get("best")
    places = list(itertools.product(*(numbers for _, numbers in grid.axes)))
    kept = base if grid.fixed else trials.chosen or base
    requests = [TrialRequest(values=grid.values(place), keep=kept["designs"] if kept else []) for place in places]
    outcomes = dict(zip(places, trials.run(requests, "Sweeping"), strict=True))
    keys, winners = [varied.key for varied, _ in grid.axes], _Winners()
    points = [
        point_of(grid.name, dict(zip(keys, place, strict=True)), outcome, base, winners.name(outcome.get("best")))
        for place, outcome in outcomes.items()
    ]

    brackets, warnings = [bracket for bracket in _brackets(grid, outcomes) if bracket.open], []
    if len(brackets) > MAX_BRACKETS:
        facts = {"name": grid.name, "count": len(brackets), "most": MAX_BRACKETS}
        warning = say(
            'The best design changes {count:whole} times over "{name}". Only the first {most} changes were found.',
            **facts,
        )
        warnings.append(warning)
    found = narrow_brackets(brackets[:MAX_BRACKETS], trials)
    found.sort(key=lambda bracket: (keys.index(bracket.varied.key), list(bracket.at.values()), bracket.low))
    break_evens = [_break_even(grid, bracket) for bracket in found]
    summary = (
        *_who_wins(grid, outcomes, points, break_evens),
        *_keys_without_effect(grid, outcomes),
        *_base_design_summary(kept, points, currency),
    )
    inputs = tuple(swept_input(varied) for varied, _ in grid.axes)
    sweep = sweep_result.Sweep(grid.name, inputs, grid.fixed, kept["name"] if kept else None, summary)
    return GridResult(sweep, points, break_evens, warnings)


class _Winners:
    """Gives one label to all the designs that have the same sizes, pump and stations."""

    def __init__(self) -> None:
        self._names: dict[object, str] = {}
        self._taken: Counter[str] = Counter()

    def name(self, found: FoundDesign | None) -> str | None:
        """Return a design's label. It is numbered if a different design already has the same name."""
        if found is None:
            return None
        kind = tuple(traits(found["designs"], change) for change in ("size", "pump", "stations"))
        if kind not in self._names:
            self._taken[found["name"]] += 1
            count = self._taken[found["name"]]
            self._names[kind] = found["name"] + (f" ({count})" if count > 1 else "")
        return self._names[kind]


def _rows_along(grid: Grid, axis: int) -> Iterator[list[tuple[float, ...]]]:
    """Yield each row of grid points along one axis, in increasing order."""
    others = [[0.0] if index == axis else numbers for index, (_, numbers) in enumerate(grid.axes)]
    for place in itertools.product(*others):
        yield [(*place[:axis], number, *place[axis + 1 :]) for number in sorted(grid.axes[axis][1])]


def _brackets(grid: Grid, outcomes: dict[tuple[float, ...], TrialOutcome]) -> Iterator[Bracket]:
    """Yield a bracket between each pair of neighbouring points, skipping points whose trial failed."""
    for axis, (varied, numbers) in enumerate(grid.axes):
        for row in _rows_along(grid, axis):
            judged = [place for place in row if "best" in outcomes[place] or outcomes[place]["status"] == "infeasible"]
            for low, high in itertools.pairwise(judged):
                at = {other.key: value for (other, _), value in zip(grid.axes, low, strict=True) if other is not varied}
                winners = outcomes[low].get("best"), outcomes[high].get("best")
                others, span = grid.values(low, without=varied), max(numbers) - min(numbers)
                yield Bracket(varied, others, at, span, low[axis], high[axis], *winners)


def _break_even(grid: Grid, bracket: Bracket) -> BreakEven:
    """Describe a narrowed bracket as a break-even."""
    varied, below, above = bracket.varied, bracket.below, bracket.above
    change: str = "limit"
    if below and above:
        change = change_between(below["designs"], above["designs"])
        verdict = say(
            "{winner} beats {loser}{sizes}: a change of {what}",
            winner=_what_differs(above, below),
            loser=_what_differs(below, above),
            sizes=_sizes_that_differ(below, above),
            what=say("the number of stations or chokes") if change == "stations" else term(change),
        )
    else:
        verdict = say("a design works: {name}", name=above["name"]) if above else say("no design works")
    units = {other.key: other.unit for other, _ in grid.axes}
    others = listed(key_at(key, in_words(number, units[key])) for key, number in bracket.at.items())
    digits = 3 + max(math.ceil(math.log10(abs(bracket.value) / bracket.span or 1)), 0)
    message = say(
        "With {others}{key} above {value}, {verdict}.",
        others=say("{others}, and ", others=others) if others else "",
        key=varied.key,
        value=in_words(bracket.value, varied.unit, digits),
        verdict=verdict,
    )
    if bracket.tied:
        message += say(
            " They are within the optimality gap of each other here, so reduce --gap to locate this accurately."
        )
    return BreakEven(
        sweep=grid.name,
        key=varied.key,
        value=bracket.value,
        unit=varied.unit,
        below=below["name"] if below else None,
        above=above["name"] if above else None,
        change=change,
        at=bracket.at,
        message=message,
    )


def _what_differs(one: FoundDesign, other: FoundDesign) -> str:
    """Return the name of `one`. For a project, name only the studies whose design differs from `other`."""
    studies = zip(one["names"], one["designs"], other["designs"], strict=True)
    return joined((name for name, own, rival in studies if differs([own], [rival])), "; ") or one["name"]


def _sizes_that_differ(below: FoundDesign, above: FoundDesign) -> str:
    """Return a note in brackets on the sizes added and removed, or "" if the designs' names already show them."""
    old, new = ({_size_name(*size) for own in traits(one["designs"], "size") for size in own} for one in (below, above))
    in_links = any("link" in section for own in below["designs"] for section in own["sections"][:1])
    parts = [
        say("with {sizes:list}", sizes=sorted(new - old)) if new - old else "",
        say("without {sizes:list}", sizes=sorted(old - new)) if old - new else "",
    ]
    names_hide_it = in_links or below["name"] == above["name"]
    return " (" + listed(filter(None, parts)) + ")" if any(parts) and names_hide_it else ""


def _size_name(material: str, size: str, link: str | None) -> str:
    """Return a material and size, with its link in a tree."""
    return say('{size} in "{link}"', size=f"{material} {size}", link=link) if link else f"{material} {size}"


def _who_wins(
    grid: Grid, outcomes: dict[tuple[float, ...], TrialOutcome], points: list[Point], break_evens: list[BreakEven]
) -> Iterator[str]:
    """Yield the sentences that say which designs are best across the grid."""
    wins, found = Counter(p.winner for p in points if p.winner), [o["best"] for o in outcomes.values() if "best" in o]
    failed = sum(point.status == "infeasible" for point in points)
    if failed:
        total = counted(len(points), "point")
        yield say("No design works at {count:whole} of the {points}.", count=failed, points=total)
    if len(found) == len(wins) == 1 and failed:
        yield say("The winner is {name}, at the one point that works.", name=next(iter(wins)))
    elif len(wins) == 1:
        changes = {change_between(found[0]["designs"], other["designs"]) for other in found}
        shifted = say("Only the places where its wall changes move along the line")
        walls = say("Only its walls change") if "wall" in changes else shifted
        walls = say("Only its surge protection changes") if changes == {"none", "protection"} else walls
        same = say("It is the same design at each") if changes == {"none"} else walls
        where = say("every point that works") if failed else say("every point")
        yield say("The winner is {name} at {where}. {same}.", name=next(iter(wins)), where=where, same=same)
    elif wins and len(grid.axes) > 1:
        tallies = (say("{name} at {points}", name=name, points=counted(n, "point")) for name, n in wins.most_common())
        yield say("The winners are {winners}.", winners=listed(tallies, 3))
    if len(grid.axes) == 1:
        yield from (one.message for one in break_evens[:_MAX_IN_SUMMARY])
        if break_evens[_MAX_IN_SUMMARY:]:
            yield say("There are {count} more break-evens.", count=len(break_evens) - _MAX_IN_SUMMARY)
    used = {section["material"] for one in found for design in one["designs"] for section in design["sections"]}
    if used and (unused := [material for material in grid.materials if material not in used]):
        alone = listed(material for material in grid.materials if material in used)
        others = say("{some} or {last}", some=", ".join(unused[:-1]), last=unused[-1]) if unused[1:] else unused[0]
        yield say("Every winner is of {used} alone: none uses {others}.", used=alone, others=others)


def _keys_without_effect(grid: Grid, outcomes: dict[tuple[float, ...], TrialOutcome]) -> Iterator[str]:
    """Yield a sentence for each key that does not change the minimum cost."""
    costs = {place: outcome["best"]["cost"] if "best" in outcome else -1.0 for place, outcome in outcomes.items()}
    for axis, (varied, numbers) in enumerate(grid.axes):
        rows = ([costs[place] for place in row] for row in _rows_along(grid, axis))
        if numbers[1:] and max(costs.values()) > 0 and all(math.isclose(min(own), max(own)) for own in rows):
            yield say("Over this range, {key} has no effect on the optimum cost.", key=varied.key)


def _base_design_summary(base: FoundDesign | None, points: list[Point], currency: str) -> Iterator[str]:
    """Yield a sentence on where the base design breaks a limit, and how much more than the best it costs."""
    broken = Counter(point.base_design_breaks for point in points if point.base_design_breaks)
    extras = [(p.base_design_extra, p.life_cycle_cost or 1) for p in points if p.base_design_extra is not None]
    parts = []
    if broken:
        facts = {"limits": list(broken), "count": broken.total(), "points": counted(len(points), "point")}
        parts.append(say("breaks a limit ({limits:list}) at {count:whole} of the {points}", **facts))
    if extras:
        extra, share = max(extra for extra, _ in extras), max(extra / cost for extra, cost in extras)
        facts = {"share": share, "extra": extra, "money": currency}
        more = say("costs at most {share:%} more than the best, and at most {extra:whole} {money} more", **facts)
        parts.append(joined((say("at the others") if broken else "", more if extra >= 0.5 else say("stays the best"))))
    if base and parts:
        verdict = say("{others}, and ", others=parts[0]) + parts[1] if parts[1:] else parts[0]
        yield say("The base design, {name}, {verdict}.", name=base["name"], verdict=verdict)
