"""Price the items of a take-off, to make the lines of a bill of quantities."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from costdata.estimate import bill_quantity, cents, unit_price
from costdata.quotes import EACH, Quote, Quotes
from studies.common.bill_item import Item, Origin
from studies.language.phrases import say
from studies.results.budget_result import BillLine
from studies.stock.item_codes import INSTALL, installation_code


@dataclass(frozen=True)
class PricedBill:
    """The priced lines of one study's bill of quantities, with what is needed to reconcile and check them."""

    lines: tuple[BillLine, ...]
    steps: Counter[str]  # the direct cost by cause, unrounded: "optimised" first, then each addition
    used: set[str]  # the codes of the quotes that priced something
    motor_twice: bool = False  # whether a motor is quoted beside a price that already covers it


def price_items(items: Sequence[Item], books: Quotes, unit_prices: Quotes, study: str | None) -> PricedBill:
    """Price each item from the price books, the study's unit prices or its own price, in that order of precedence."""
    found, quotes = PricedBill((), Counter(), set()), unit_prices | books
    items = list(_with_installation(items, quotes))
    offers = [(unit_prices if item.quoted_already else quotes).find(item.code) for item in items]
    covering = {item.code for item, offer in zip(items, offers, strict=True) if _covers(item, offer)}
    lines = []
    for item, quote in zip(items, offers, strict=True):
        price = _price(item, quote)
        line = _line(item, price, quote, item.included_in in covering, study)
        found.used.update([quote.code] if quote else [])
        found.steps.update(_reconciliation_steps(item, price or 0.0, line))
        lines.append(line)
    priced = (item for item, quote in zip(items, offers, strict=True) if quote and quote.price)
    twice = any(item.code.startswith("MOTOR") and item.included_in in covering - {"STATION"} for item in priced)
    return replace(found, lines=tuple(lines), motor_twice=twice)


def merge_items(items: Iterable[Item]) -> list[Item]:
    """Combine the items that differ only in their quantities."""
    alike: dict[object, Item] = {}
    for item in items:
        key = item.code, item.description, item.price, item.origin, item.included_in, item.zone
        if old := alike.get(key):
            net = None if old.net is None or item.net is None else old.net + item.net
            item = replace(old, quantity=old.quantity + item.quantity, net=net)
        alike[key] = item
    return list(alike.values())


def _covers(item: Item, quote: Quote | None) -> bool:
    """Return whether an item's price covers the items included in it.

    A pump's quote does not cover its motor, but any price for installing pipe covers its joints.
    """
    return (_price(item, quote) is not None) if item.part == "installation" else bool(item.price) and not quote


def _with_installation(items: Sequence[Item], quotes: Quotes) -> Iterator[Item]:
    """Yield the items, adding an installation item after each supplied one whose installation is quoted."""
    codes = {item.code for item in items}
    for item in items:
        yield item
        code = installation_code(item.code)
        if item.part == "supply" and not item.code.startswith("PIPE") and code not in codes and quotes.find(code):
            origin: Origin = "design" if item.origin == "optimised" else item.origin
            words = say("Install: {item}", item=item.description)
            yield Item(code, words, "installation", item.quantity, item.unit, item.measures, origin=origin)


def _price(item: Item, quote: Quote | None) -> float | None:
    """Return an item's unit price, or None if it has none. Zero counts as a price only if the user gave it."""
    factor = item.zone[1] if item.zone else 1.0
    if quote and (not quote.price or quote.per in item.measures):
        return quote.price * item.measures.get(quote.per, 0) * factor
    stated = item.price or item.origin == "own" or item.quoted_already
    return item.price * factor if stated and item.price is not None else None


def _line(item: Item, price: float | None, quote: Quote | None, covered: bool, study: str | None) -> BillLine:
    """Return an item's line of the bill: priced, included in another price, or unpriced."""
    source, date = (quote.source, quote.date) if quote else (item.source, item.date)
    line = BillLine(
        code=item.code + (item.zone[0] if item.zone else ""),
        description=item.description,
        unit=item.unit,
        quantity=item.quantity if item.origin == "own" else bill_quantity(item.quantity),
        unit_price=None,
        amount=None,
        part=item.part,
        status="unpriced",
        source=None,
        date=None,
        study=study,
        own_unit=item.origin == "own" and item.unit != EACH,
        derived=bool(item.zone),
    )
    if price is not None:
        shown = unit_price(price)
        amount = cents(line.quantity * shown)
        return replace(line, unit_price=shown, amount=amount, status="priced", source=source, date=date)
    if covered:
        within = say("assumed to be included in {code}", code=item.included_in or "")
        if (item.included_in or "").startswith(INSTALL):
            within = say("assumed to be included in pipe installation")
        return replace(line, unit_price=0.0, amount=0.0, status="included", source=within)
    return line


def _reconciliation_steps(item: Item, price: float, line: BillLine) -> dict[str, float]:
    """Split a bill line's amount by cause, such as optimised capital, waste, quotes and rounding."""
    rounding = {"rounding": (line.amount or 0) - item.quantity * price}
    if item.origin != "optimised":
        return {item.origin: item.quantity * price} | rounding
    net, before = item.quantity if item.net is None else item.net, _price(item, None) or 0.0
    return {
        "optimised": net * before,
        "waste": net * item.waste * before,
        "whole": (item.quantity - net * (1 + item.waste)) * before,
        "repriced": item.quantity * (price - before),
    } | rounding
