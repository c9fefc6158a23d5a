"""Read the `budget`, `prices` and `report` blocks of a study or a project."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from costdata.estimate import BASES, PARTS, AddOn
from costdata.quotes import EACH, Quote, Quotes
from studies.common.bill_item import STUDY, Item
from studies.errors import quoted, suggestion
from studies.language.phrases import sentence, term
from studies.readers.document import Key
from studies.results.budget_result import Part
from studies.results.presentation import Presentation
from studies.schema import budget_schema
from studies.schema.reading import StudyReader
from studies.stock.item_codes import INSTALL, KINDS, installation_code, kind_of, normalised_code, user_item_code
from studies.stock.price_books import check_quote, read_books
from studies.stock.units_of_sale import typed_price, unit_of_sale

_USUAL_ADD_ONS = ("indirects", "engineering", "contingency", "tax")  # shown in the report's language
_OTHER_NAMES = {"install": "installation", "construction": "installation"}


@dataclass(frozen=True)
class BudgetTerms:
    """The checked terms of a budget: its class, waste, own items, add-ons and quotes.

    None means that a key was left out.
    """

    estimate_class: int | None = None
    accuracy: tuple[float, float] | None = None
    waste: float | None = None
    stock_length: float | None = None
    items: tuple[Item, ...] = ()
    add_ons: tuple[AddOn, ...] = ()
    books: Quotes = field(default_factory=Quotes)
    only_quoted: bool = False
    unit_prices: Quotes = field(default_factory=Quotes)


def read_budget_terms(reader: StudyReader) -> BudgetTerms:
    """Read and check the `budget` and `prices` blocks, loading the price books that they name."""
    block = reader.top_block(budget_schema.Budget, "budget")
    typed = budget_schema.as_prices(reader.document.data.get("prices"))
    prices = reader.block(budget_schema.Prices, typed, ("prices",)) or budget_schema.Prices()
    items = tuple(_items(reader, block.items))
    own = {item.code: next(iter(item.measures)) for item in items}
    if prices.only_quoted and not prices.books:
        reader.missing(("prices", "books"), "is missing, and only_quoted needs a price book.")
    return BudgetTerms(
        estimate_class=int(block.estimate_class) if block.estimate_class else None,
        accuracy=(block.range.low, block.range.high) if block.range else None,
        waste=block.waste,
        stock_length=block.stock_length,
        items=items,
        add_ons=tuple(_add_ons(reader, block.add_ons)),
        books=read_books(reader, prices, own),
        only_quoted=prices.only_quoted,
        unit_prices=_unit_prices(reader, block.unit_prices, own),
    )


def read_presentation(reader: StudyReader) -> Presentation:
    """Read the `report` block, which sets the language, the units and the title block."""
    return Presentation(**{key: value for key, value in reader.top_block(budget_schema.Report, "report") if value})


def _items(reader: StudyReader, blocks: Sequence[budget_schema.Item]) -> Iterator[Item]:
    """Yield the user's own budget items, one for each of supply, installation and turnkey that has a price."""
    taken = set()
    for index, block in enumerate(blocks):
        key, code = ("budget", "items", index), normalised_code(block.code or user_item_code(block.description))
        code += f"_{index + 1}" if code in taken and not block.code else ""
        if code in taken or code.partition("-")[0] in (INSTALL, *KINDS):
            why = "is used twice" if code in taken else "starts like a code of the design's own items"
            reader.fault((*key, "code"), f"{quoted(code)} {why}. Give another.")
        taken.add(code)
        try:
            per, size = unit_of_sale(block.unit or EACH)
        except ValueError as error:
            reader.fault((*key, "unit"), str(error))
            continue
        if block.turnkey and (block.price or block.install):
            reader.fault(
                key, "has turnkey, which covers supply and installation. Give only that, or price and install."
            )
        parts: dict[str, Part] = {"price": "supply", "install": "installation", "turnkey": "turnkey"}
        for name in [name for name in parts if getattr(block, name)] or ["price"]:
            price = _item_price(reader, (*key, name), getattr(block, name), block.unit or EACH)
            yield Item(
                code=installation_code(code) if name == "install" else code,
                description=block.description,
                part=parts[name],
                quantity=block.quantity,
                unit=block.unit or EACH,
                measures={per: size},
                price=price,
                source=block.source or STUDY,
                origin="own",
            )


def _item_price(reader: StudyReader, key: Key, typed: str | None, unit: str) -> float | None:
    """Return the typed price of one unit of an item, or None if it is absent or faulty."""
    if typed is None:
        return None
    try:
        (price, per), (measures, size) = typed_price(typed, reader.currency, unit), unit_of_sale(unit)
        if per != measures:
            raise ValueError(f"{quoted(typed)} is not per {quoted(unit)}. Set the item's unit, or correct the price.")
    except ValueError as error:
        reader.fault(key, str(error))
        return None
    return price * size


def _unit_prices(reader: StudyReader, typed: dict[str, str], own: dict[str, str]) -> Quotes:
    """Read `budget.unit_prices` as quotes. `own` gives the unit of each of the user's own item codes."""
    quotes = {}
    for name, text in typed.items():
        code = normalised_code(name)
        try:
            if kind_of(code) not in KINDS and code != INSTALL:
                raise ValueError(f"is not the code of an item of a design. {suggestion(kind_of(code), KINDS)}")
            if code.startswith("PIPE"):
                raise ValueError("is not used by the optimiser here. Price pipe under materials, or in a price book.")
            price, per = typed_price(text, reader.currency)
            check_quote(code, price, per, own)
            quotes[code] = Quote(code, price, per, STUDY)
        except ValueError as error:
            reader.fault(("budget", "unit_prices", name), str(error))
    return Quotes(quotes)


def _add_ons(reader: StudyReader, blocks: Sequence[budget_schema.AddOn]) -> Iterator[AddOn]:
    """Yield the budget's add-ons in order, checking that each has valid bases that do not overlap."""
    names = {base: term(base) for base in BASES}
    covers: dict[str, set[str]] = {base: {base} if base in PARTS else set(PARTS) for base in BASES}
    for index, block in enumerate(blocks):
        key, folded = ("budget", "add_ons", index), block.name.casefold()
        if (block.rate is None) == (block.amount is None) or (block.rate is None) == bool(block.of):
            example = "{name: contingency, rate: 15 %, of: direct}"
            reader.missing(key, f"needs a rate with its base, as in {example}, or an amount alone.", within=key)
        bases = [name if name in names else _OTHER_NAMES.get(name, name) for name in map(str.casefold, block.of)]
        for base in (base for base in bases if base not in names):
            message = f"{quoted(base)} is neither a base nor an add-on above. {suggestion(base, names)}"
            reader.fault((*key, "of"), message)
        counts = [part for base in bases for part in covers.get(base, ())]
        if len(set(counts)) < len(counts):
            reader.fault((*key, "of"), "counts some of the cost twice. Name bases that do not overlap.")
        if folded in names:
            reader.fault((*key, "name"), f"{quoted(block.name)} already names a base or an add-on. Rename it.")
        of = tuple(names.get(base, base) for base in bases)
        names[folded] = sentence(term(folded)) if folded in _USUAL_ADD_ONS else block.name
        covers[folded] = {folded}
        covers["subtotal"].add(folded)
        yield AddOn(names[folded], block.rate, of, block.amount or 0.0)
