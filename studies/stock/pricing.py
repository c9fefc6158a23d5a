"""The cost per metre of each pipe: from the user's price books, or else the study, or else the built-in price book."""

import math
from dataclasses import replace
from functools import cache

from costdata.flanges import LARGEST_OD, flange_ratings
from costdata.price_book import BookPrice, book_price, price_book
from costdata.prices import PipePrice, PriceBasis, PriceSource
from costdata.quotes import Quote
from hydraulics.pipe import Pipe
from studies.language.phrases import say
from studies.readers import units
from studies.schema.reading import StudyReader
from studies.stock.item_codes import code_of, installation_code, pipe_code
from studies.stock.rating import mass_per_metre, material_key, sourced_as
from studies.stock.specification import PipeSpec

_BY_SIZE, _IN_THE_PRICE = say("by size"), say("assumed to be included in the price")


def priced_pipes(reader: StudyReader, spec: PipeSpec, pipe: Pipe, temperature: float) -> dict[Pipe, PipePrice]:
    """Return the pipe with its price, or one variant for each flange class that the study prices.

    The result is empty if the price cannot be found.
    """
    price = _price(reader, spec, pipe)
    if price is None:
        return {}
    price = replace(price, supply=price.supply * spec.get("price_factor"), install=price.install * reader.scale.install)
    priced = _with_flanges(reader, spec, pipe, price, temperature) if spec.get("flanges") else {pipe: price}
    if upkeep := spec.get("upkeep"):
        by_share = upkeep.kind is units.SHARE
        if by_share and upkeep.value >= 1:
            reader.fault((*material_key(spec), "upkeep"), 'is a yearly share of the installed cost, such as "1 %".')
        return {p: replace(cost, upkeep=upkeep.value * (cost.capital if by_share else 1)) for p, cost in priced.items()}
    return priced


def is_priced(reader: StudyReader, spec: PipeSpec, pipe: Pipe, only_quoted: bool) -> bool:
    """Return whether a pipe has enough prices to be offered beside the pipes that the price books quote."""
    code, family, quotes = pipe_code(pipe), code_of("PIPE", pipe.material), reader.quotes
    built_in = bool(_built_in_price(reader, spec))
    supply = quotes.find(code) or (not only_quoted and (spec.get("price") or built_in or not quotes.any_under(family)))
    install = quotes.find(installation_code(code)) or spec.get("install") is not None or built_in
    return bool(supply and (install or not quotes.any_under(installation_code(family))))


def _price(reader: StudyReader, spec: PipeSpec, pipe: Pipe) -> PipePrice | None:
    """Return the supply and installation prices per metre with their sources, or None after recording an error."""
    code = pipe_code(pipe) if reader.quotes else ""
    supply_quote, install_quote = reader.quotes.find(code), reader.quotes.find(installation_code(code))
    lacking = (not supply_quote and spec.get("price") is None, not install_quote and spec.get("install") is None)
    book = _built_in_price(reader, spec) if any(lacking) else None
    if lacking[0] and not book:
        if not reader.needs_prices:
            return PipePrice()
        hint = f"{units.PER_LENGTH.hint(reader.currency)} {units.PER_MASS.hint(reader.currency)}"
        asking = f"Its price book code is {code}." if code else "`pipeworth prices` writes a price book to fill in."
        message = f"is missing{_for_size(spec, 'price')}{_unpriced(reader, spec)}. {hint} {asking}"
        reader.missing((*material_key(spec), "price"), message)
        return None
    supply, install = _supply(reader, spec, pipe, supply_quote, book), _install(reader, spec, install_quote, book)
    if supply is None or install is None:
        return None
    built_in = _built_in_source(book.extrapolated) if book else PriceSource()
    sources = [
        PriceSource(quote.source, quote.date, quoted=True) if quote else built_in if lacks else PriceSource()
        for quote, lacks in zip((supply_quote, install_quote), lacking, strict=True)
    ]
    basis: PriceBasis = "quote" if supply_quote and (install_quote or not install) else "study"
    if book:
        basis = "price book, extrapolated" if book.extrapolated else "price book"
    return PipePrice(supply, install, basis=basis, supply_source=sources[0], install_source=sources[1])


def _supply(
    reader: StudyReader, spec: PipeSpec, pipe: Pipe, quote: Quote | None, book: BookPrice | None
) -> float | None:
    """Return the supply price per metre, liner included. A quote per length is taken to include any liner."""
    price = spec.get("price")
    if quote and quote.per == "m":
        return quote.price
    if quote or (price and price.kind is units.PER_MASS):
        supply = _by_mass(reader, spec, quote.price if quote else price.value, quote)
    elif price:
        supply = price.value
    else:
        assert book
        reader.assume((*material_key(spec), "price"), f"{book.per_kg:g} {reader.currency}/kg", _book_year())
        supply = _by_mass(reader, spec, book.per_kg)
    return None if supply is None else supply + _liner(reader, spec, pipe, bare=bool(quote) or not price)


def _install(reader: StudyReader, spec: PipeSpec, quote: Quote | None, book: BookPrice | None) -> float | None:
    """Return the installation price per metre. It is zero if no source gives one."""
    key, currency = (*material_key(spec), "install"), reader.currency
    if quote:
        return _by_mass(reader, spec, quote.price, quote) if quote.per == "kg" else quote.price
    if (own := spec.get("install")) is not None:
        return _by_mass(reader, spec, own.value, name="install") if own.kind is units.PER_MASS else float(own.value)
    if book:
        reader.assume(key, _BY_SIZE, _book_year(by_size=True))
        return book.install
    if _for_size(spec, "install"):
        message = f'is missing for {spec.size}, and other sizes have one. Give it, even as "0 {currency}/m".'
        reader.missing((*spec.key, "install"), message, within=material_key(spec))
    # Other grades get a built-in installation price, so a grade with none would win unfairly. Warn of that.
    reader.assume(key, f"0 {currency}/m", _IN_THE_PRICE, prominent=bool(spec.grade))
    return 0.0


def _by_mass(
    reader: StudyReader, spec: PipeSpec, per_kg: float, quote: Quote | None = None, name: str = "price"
) -> float | None:
    """Convert a price per kg to a price per metre. Record an error and return None if the pipe's mass is unknown."""
    mass = mass_per_metre(spec)
    if mass is None:
        needs = "the material's density" if spec.wall else "od and wall"
        key, what = (material_key(spec), f"the quote for {quote.code} ") if quote else ((*material_key(spec), name), "")
        reader.missing(key, f"{what}is by mass, which needs {needs}. Add that, or give a price per length.")
        return None
    if spec.grade and not spec.get("density"):
        basis = sourced_as(spec.grade, "density")
        reader.assume((*material_key(spec), "density"), f"{spec.grade.density:g} kg/m3", basis)
    return per_kg * mass


@cache
def _book_year(by_size: bool = False) -> str:
    """Return the source that is shown for a default from the built-in price book."""
    source = say("price book, {year}", year=price_book().year)
    return say("{source}; extrapolated where the schedule says so", source=source) if by_size else source


@cache
def _built_in_source(extrapolated: bool) -> PriceSource:
    """Return the source of a built-in price, for the bill."""
    words = say("built-in price book, extrapolated") if extrapolated else say("built-in price book")
    return PriceSource(words, str(price_book().year))


def _built_in_price(reader: StudyReader, spec: PipeSpec) -> BookPrice | None:
    """Return the built-in price of a pipe, or None if there is none in the study's currency."""
    if spec.grade and spec.od and reader.currency.upper() == price_book().currency:
        return book_price(spec.grade.name, spec.size, spec.od)
    return None


def _siblings(spec: PipeSpec, name: str) -> list[object]:
    """Return the value of a key on each listed pipe of the same material."""
    return [getattr(pipe, name) for pipe in getattr(spec.layers[-1], "pipes", None) or ()]


def _for_size(spec: PipeSpec, name: str) -> str:
    """Return " for SIZE" for a message if other pipes of the material have this key, and otherwise ""."""
    return f" for {spec.size}" if any(value is not None for value in _siblings(spec, name)) else ""


def _unpriced(reader: StudyReader, spec: PipeSpec) -> str:
    """Return the part of a message that says why a grade has no built-in price."""
    if not spec.grade:
        return ""
    book = price_book()
    if spec.grade.name in book.grades:
        return f", and the built-in prices are in {book.currency}, not {reader.currency}"
    return f", and there is no built-in price for {spec.grade.name}"


def _liner(reader: StudyReader, spec: PipeSpec, pipe: Pipe, bare: bool) -> float:
    """Return the liner's price per metre. `bare` means that the pipe's price excludes the liner, so one is required."""
    key, price = (*material_key(spec), "liner_price"), spec.get("liner_price")
    if not spec.get("liner"):
        if price and not any(_siblings(spec, "liner")) and spec.get("liner") is None:
            message = 'is missing, and liner_price is given. It looks like "6 mm".'
            reader.missing((*material_key(spec), "liner"), message)
        return 0.0
    if price is None and bare:
        hint = f"{units.PER_LENGTH.hint(reader.currency)} {units.PER_AREA.hint(reader.currency)}"
        reader.missing(key, f"is missing, and a built-in price, or a quote by mass, is for bare pipe. {hint}")
    if price is None:
        reader.assume(key, f"0 {reader.currency}/m", _IN_THE_PRICE)
        return 0.0
    lined = math.pi * (pipe.bore + 2 * spec.get("liner"))
    return float(price.value * (lined if price.kind is units.PER_AREA else 1))


def _with_flanges(
    reader: StudyReader, spec: PipeSpec, pipe: Pipe, price: PipePrice, temperature: float
) -> dict[Pipe, PipePrice]:
    """Return a variant of the pipe for each priced flange class, with its rating limited to that class's. A class is
    dropped if a lower one is as strong and costs no more.
    """
    flanges, ratings = spec.get("flanges"), flange_ratings(temperature)
    if not ratings or (pipe.od or pipe.bore) > LARGEST_OD:
        message = "ASME B16.5 is built in up to 24 in and 200 degC. Offer smaller sizes, or price flanges in install."
        reader.fault((*material_key(spec), "flanges"), message)
        return {}
    priced: dict[Pipe, PipePrice] = {}
    for number, each in sorted((int(number), each) for number, each in flanges.prices.items()):
        variant = replace(pipe, flange_class=number, rating=min(pipe.rating, ratings[number]))
        cost = replace(price, flanges=each / flanges.spacing, flange_spacing=flanges.spacing)
        if not any(p.rating >= variant.rating and c.flanges <= cost.flanges for p, c in priced.items()):
            priced[variant] = cost
    return priced
