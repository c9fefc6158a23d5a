"""What a metre of each pipe costs: from the user's price books, the study, or else the built-in price book."""

import math
from dataclasses import replace
from functools import cache

from costdata.flanges import LARGEST_OD, flange_ratings
from costdata.price_book import BookPrice, book_price, price_book
from costdata.prices import Basis, PipePrice, Source
from costdata.quotes import Quote
from hydraulics.pipe import Pipe
from studies.language.phrases import say
from studies.readers import units
from studies.schema.reading import Reading
from studies.stock.item_codes import code_of, installing, pipe_code
from studies.stock.rating import marked, mass_per_metre, owner
from studies.stock.specification import Spec

_BY_SIZE, _IN_THE_PRICE = say("by size"), say("taken to be in the price")


def priced_pipes(reading: Reading, spec: Spec, pipe: Pipe, temperature: float) -> dict[Pipe, PipePrice]:
    """The pipe with its price: once, or once for each class of flange that the study prices."""
    price = _price(reading, spec, pipe)
    if price is None:
        return {}
    price = replace(
        price, supply=price.supply * spec.get("price_factor"), install=price.install * reading.scale.install
    )
    priced = _flanged(reading, spec, pipe, price, temperature) if spec.get("flanges") else {pipe: price}
    if upkeep := spec.get("upkeep"):
        by_share = upkeep.kind is units.SHARE
        if by_share and upkeep.value >= 1:
            reading.fault((*owner(spec), "upkeep"), 'is a yearly share of the installed cost, such as "1 %".')
        return {p: replace(cost, upkeep=upkeep.value * (cost.capital if by_share else 1)) for p, cost in priced.items()}
    return priced


def is_priced(reading: Reading, spec: Spec, pipe: Pipe, only_quoted: bool) -> bool:
    """Whether a pipe can be offered beside those that the price books quote."""
    code, family, quotes = pipe_code(pipe), code_of("PIPE", pipe.material), reading.quotes
    built_in = bool(_book(reading, spec))
    supply = quotes.find(code) or (not only_quoted and (spec.get("price") or built_in or not quotes.any_under(family)))
    laying = quotes.find(installing(code)) or spec.get("install") is not None or built_in
    return bool(supply and (laying or not quotes.any_under(installing(family))))


def _price(reading: Reading, spec: Spec, pipe: Pipe) -> PipePrice | None:
    code = pipe_code(pipe) if reading.quotes else ""
    bought, laid = reading.quotes.find(code), reading.quotes.find(installing(code))
    lacking = (not bought and spec.get("price") is None, not laid and spec.get("install") is None)
    book = _book(reading, spec) if any(lacking) else None
    if lacking[0] and not book:
        if not reading.needs_prices:
            return PipePrice()
        hint = f"{units.PER_LENGTH.hint(reading.currency)} {units.PER_MASS.hint(reading.currency)}"
        asking = f"It is {code} in a price book." if code else "`pipeworth prices` writes a price book to fill in."
        reading.lacks(
            (*owner(spec), "price"), f"is missing{_for(spec, 'price')}{_unpriced(reading, spec)}. {hint} {asking}"
        )
        return None
    supply, install = _supply(reading, spec, pipe, bought, book), _install(reading, spec, laid, book)
    if supply is None or install is None:
        return None
    sources = [
        Source(quote.source, quote.date, quoted=True)
        if quote
        else _built_in(book.extrapolated)
        if lacks and book
        else Source()
        for quote, lacks in zip((bought, laid), lacking, strict=True)
    ]
    basis: Basis = "quote" if bought and (laid or not install) else "study"
    if book:
        basis = "price book, extrapolated" if book.extrapolated else "price book"
    return PipePrice(supply, install, basis=basis, supply_source=sources[0], install_source=sources[1])


def _supply(reading: Reading, spec: Spec, pipe: Pipe, quote: Quote | None, book: BookPrice | None) -> float | None:
    """A quote by length is for the pipe as it is described, with any liner."""
    price = spec.get("price")
    if quote and quote.per == "m":
        return quote.price
    if quote or (price and price.kind is units.PER_MASS):
        supply = _by_mass(reading, spec, quote.price if quote else price.value, quote)
    elif price:
        supply = price.value
    else:
        assert book
        reading.assume((*owner(spec), "price"), f"{book.per_kg:g} {reading.currency}/kg", _book_year())
        supply = _by_mass(reading, spec, book.per_kg)
    return None if supply is None else supply + _liner(reading, spec, pipe, bare=bool(quote) or not price)


def _install(reading: Reading, spec: Spec, quote: Quote | None, book: BookPrice | None) -> float | None:
    key, currency = (*owner(spec), "install"), reading.currency
    if quote:
        return _by_mass(reading, spec, quote.price, quote) if quote.per == "kg" else quote.price
    if (own := spec.get("install")) is not None:
        return _by_mass(reading, spec, own.value, name="install") if own.kind is units.PER_MASS else float(own.value)
    if book:
        reading.assume(key, _BY_SIZE, _book_year(by_size=True))
        return book.install
    if _for(spec, "install"):
        message = f'is missing for {spec.size}, and other sizes have one. Give it, even as "0 {currency}/m".'
        reading.lacks((*spec.key, "install"), message, within=owner(spec))
    # Beside grades that the book installs, a bare price would win unfairly.
    reading.assume(key, f"0 {currency}/m", _IN_THE_PRICE, loud=bool(spec.grade))
    return 0.0


def _by_mass(
    reading: Reading, spec: Spec, per_kg: float, quote: Quote | None = None, name: str = "price"
) -> float | None:
    mass = mass_per_metre(spec)
    if mass is None:
        needs = "the material's density" if spec.wall else "od and wall"
        key, what = (owner(spec), f"the quote for {quote.code} ") if quote else ((*owner(spec), name), "")
        reading.lacks(key, f"{what}is by mass, which needs {needs}. Give that, or a price per length.")
        return None
    if spec.grade and not spec.get("density"):
        reading.assume((*owner(spec), "density"), f"{spec.grade.density:g} kg/m3", marked(spec.grade, "density"))
    return per_kg * mass


@cache
def _book_year(by_size: bool = False) -> str:
    source = say("price book, {year}", year=price_book().year)
    return say("{source}; extrapolated where the schedule says so", source=source) if by_size else source


@cache
def _built_in(extrapolated: bool) -> Source:
    words = say("built-in price book, extrapolated") if extrapolated else say("built-in price book")
    return Source(words, str(price_book().year))


def _book(reading: Reading, spec: Spec) -> BookPrice | None:
    if spec.grade and spec.od and reading.currency.upper() == price_book().currency:
        return book_price(spec.grade.name, spec.size, spec.od)
    return None


def _siblings(spec: Spec, name: str) -> list[object]:
    """What each listed pipe of the same material says for a key."""
    return [getattr(pipe, name) for pipe in getattr(spec.layers[-1], "pipes", None) or ()]


def _for(spec: Spec, name: str) -> str:
    """Which size lacks a key, when only some do."""
    return f" for {spec.size}" if any(value is not None for value in _siblings(spec, name)) else ""


def _unpriced(reading: Reading, spec: Spec) -> str:
    if not spec.grade:
        return ""
    book = price_book()
    if spec.grade.name in book.grades:
        return f", and the built-in prices are in {book.currency}, not {reading.currency}"
    return f", and there is no built-in price for {spec.grade.name}"


def _liner(reading: Reading, spec: Spec, pipe: Pipe, bare: bool) -> float:
    key, price = (*owner(spec), "liner_price"), spec.get("liner_price")
    if not spec.get("liner"):
        if price and not any(_siblings(spec, "liner")) and spec.get("liner") is None:
            reading.lacks((*owner(spec), "liner"), 'is missing, and liner_price is given. It looks like "6 mm".')
        return 0.0
    if price is None and bare:
        hint = f"{units.PER_LENGTH.hint(reading.currency)} {units.PER_AREA.hint(reading.currency)}"
        reading.lacks(key, f"is missing, and a built-in price, or a quote by mass, is for bare pipe. {hint}")
    if price is None:
        reading.assume(key, f"0 {reading.currency}/m", _IN_THE_PRICE)
        return 0.0
    lined = math.pi * (pipe.bore + 2 * spec.get("liner"))
    return float(price.value * (lined if price.kind is units.PER_AREA else 1))


def _flanged(reading: Reading, spec: Spec, pipe: Pipe, price: PipePrice, temperature: float) -> dict[Pipe, PipePrice]:
    flanges, ratings = spec.get("flanges"), flange_ratings(temperature)
    if not ratings or (pipe.od or pipe.bore) > LARGEST_OD:
        message = "ASME B16.5 stops at 24 in and, here, at 200 degC. Narrow the sizes, or add flanges to install."
        reading.fault((*owner(spec), "flanges"), message)
        return {}
    priced: dict[Pipe, PipePrice] = {}
    for number, each in sorted((int(number), each) for number, each in flanges.prices.items()):
        variant = replace(pipe, flange_class=number, rating=min(pipe.rating, ratings[number]))
        cost = replace(price, flanges=each / flanges.spacing, flange_spacing=flanges.spacing)
        if not any(p.rating >= variant.rating and c.flanges <= cost.flanges for p, c in priced.items()):
            priced[variant] = cost
    return priced
