"""The keys of a study's `prices`, `budget` and `report` blocks. A project may have these blocks too."""

from typing import Annotated, Any

from pydantic import Field

from studies.schema import fields
from studies.schema.fields import SEVERAL, Block, Range, Text, one_of, plain_number, share

MAX_ITEMS, MAX_ADD_ONS, MAX_BOOKS = 2000, 50, 50


Books = Annotated[tuple[Annotated[fields.TableFile, fields.OR_FILE], ...], SEVERAL, Field(max_length=MAX_BOOKS)]


class Prices(Block):
    """The `prices` block: the user's price books, with exchange rates and escalation."""

    books: Books = ()
    exchange: dict[str, Text] = Field(default_factory=dict)
    escalation: Annotated[float, share(Range("from -50 % to 100 % a year", -0.5, 1))] | None = None
    date: Text | None = None
    only_quoted: bool = False


def as_prices(typed: Any) -> Any:
    """Expand the shorthand in which a file name, or a list of them, stands for {books: ...}."""
    return {"books": typed} if isinstance(typed, str | list) else typed


class Item(Block):
    """An item that the user adds to the bill of quantities."""

    description: Text
    code: Text | None = None
    quantity: Annotated[float, plain_number(fields.NOT_NEGATIVE)] = 1.0
    unit: Text | None = None
    price: Text | None = None
    install: Text | None = None
    turnkey: Text | None = None
    source: Text | None = None


class AddOn(Block):
    """A cost on top of the direct cost, such as contingency: a rate on a base, or a lump sum."""

    name: Text
    rate: Annotated[float, share(Range("from 0 to 300 %", 0, 3))] | None = None
    of: Annotated[tuple[Text, ...], SEVERAL] = ()
    amount: fields.Money | None = None


class Accuracy(Block):
    """The accuracy range of an estimate, as fractions of its total."""

    low: Annotated[float, share(Range("from -100 % to 0 %, such as -15 %", -1, 0))]
    high: Annotated[float, share(Range("from 0 to 300 %", 0, 3))]


class Budget(Block):
    """The `budget` block: what the cost estimate adds to the design."""

    estimate_class: Annotated[str, one_of(("1", "2", "3", "4", "5"))] | None = Field(None, alias="class")
    range: Accuracy | None = None
    waste: fields.Share | None = None
    stock_length: fields.Length | None = None
    unit_prices: dict[str, Text] = Field(default_factory=dict)
    items: Annotated[tuple[Item, ...], SEVERAL, Field(max_length=MAX_ITEMS)] = ()
    add_ons: Annotated[tuple[AddOn, ...], SEVERAL, Field(max_length=MAX_ADD_ONS)] = ()


class Report(Block):
    """The `report` block: the title block, language, units and paper size of the reports."""

    project: Text | None = None
    client: Text | None = None
    author: Text | None = None
    checked_by: Text | None = None
    revision: Text | None = None
    date: Text | None = None
    language: Annotated[str, one_of(("en", "es"))] | None = None
    units: Annotated[str, one_of(("si", "us"))] | None = None
    paper: Annotated[str, one_of(("A4", "Letter"))] | None = None
