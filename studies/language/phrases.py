"""Translatable text: English sentences in SI units that can be shown again in another language or other units.

All the text in a result is made of such phrases, so its JSON never depends on the language or units of a report.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from string import Formatter
from typing import Any

from studies.language.locale import Locale, catalogue

_ENGLISH = Locale()
_TERMS_IN_WORDS = {"second-hand": "from a secondary source"}  # values of a result that read better in other words


class Phrase(str):
    """An English string that remembers its template and values. `say` creates it.

    Concatenation with + gives another phrase. Any other string operation gives plain text.
    """

    template: str
    values: dict[str, Any]

    def __add__(self, other: str) -> str:
        return joined((self, other), "")

    def __radd__(self, other: str) -> str:
        return joined((other, self), "")


def say(template: str, /, **values: Any) -> str:
    """Fill a template in English and SI units, and return it as a `Phrase` that can be translated later.

    Each field of the template may name a style (see `locale`), "list", or "unit" for a unit alone. The template is the
    key to its translations, whose fields need no style. A value that is neither a phrase nor a number is the user's
    text, and is never translated.

    >>> lift = say("{head:m} at {place:at}", head=30.48, place=1874)
    >>> lift, shown(lift, Locale("es", "us"))
    ('30.5 m at 1+874', '100 ft en 61+48')
    """
    phrase = Phrase(_filled(template, values, _ENGLISH))
    phrase.template, phrase.values = template, values
    return phrase


# Use this name for a template that has no words, and so needs no translation.
symbols = say


def term(text: str) -> str:
    """Return a short term from built-in data, such as a catalogue's mark, as a phrase. terms.toml translates it."""
    return symbols(_TERMS_IN_WORDS.get(text, text))


def shown(text: Any, locale: Locale) -> Any:
    """Return a phrase as plain text in a locale. Any other value is returned unchanged."""
    return _filled(text.template, text.values, locale) if isinstance(text, Phrase) else text


def measured(value: float | None, style: str) -> str:
    """Return a number as a phrase, formatted in a style such as "4 m"."""
    return symbols(f"{{value:{style}}}", value=value)


def price_of(price: float, currency: str, per: str, digits: str = "3") -> str:
    """Return a unit price as a phrase, such as "10 USD/m". It converts with the unit `per`.

    >>> shown(price_of(10, "USD", "m"), Locale("en", "us"))
    '3.05 USD/ft'
    """
    return symbols("{price} {money}/{per:unit}", price=measured(price, f"{digits} /{per}"), money=currency, per=per)


def joined(parts: Iterable[str | None], between: str = " ") -> str:
    """Join the parts that are not empty into one phrase, with `between` as the separator."""
    return symbols("{parts:join}", parts=[between, *filter(None, parts)])


def listed(items: Iterable[str], most: int = 8) -> str:
    """Return the items as a list in words. A long list is cut after `most` items.

    >>> listed(["a", "b", "c"]), listed("abcd", most=2)
    ('a, b and c', 'a, b and 2 more')
    """
    names = list(items)
    if len(names) > most + 1:
        names = [*names[:most], say("{count} more", count=len(names) - most)]
    return say("{some} and {last}", some=joined(names[:-1], ", "), last=names[-1]) if names[1:] else joined(names)


def counted(count: int, thing: str) -> str:
    """Return a count with its noun, in the plural where needed, such as "3 pipes"."""
    return symbols(f"{{count:whole}} {thing}{'' if count == 1 else 's'}", count=count)


def sentence(text: str) -> str:
    """Return the phrase with its first letter in upper case."""
    return symbols("{text:capital}", text=text)


def in_quotes(name: str) -> str:
    """Return a name in quotation marks, as a phrase."""
    return say('"{name}"', name=name)


def place_in_words(start: float, end: float) -> str:
    """Return "at ..." or "from ... to ..." for a stretch between two chainages in m."""
    if round(start) == round(end):
        return say("at {place:at}", place=start)
    return say("from {start:at} to {end:at}", start=start, end=end)


def in_words(number: float, unit: str, digits: int = 6) -> str:
    """Return a number with the unit that the study wrote for it, with no conversion.

    >>> in_words(0.141234, "USD/kWh", 4), in_words(12345.6, "m3/h", 4), in_words(25, "year")
    ('0.1412 USD per kWh', '12,350 m3/h', '25 years')
    """
    amount = measured(number, f"{digits}g")
    if unit == "year":
        return say("{amount} years", amount=amount)
    if price := re.fullmatch(r"([A-Z]{3}|\W)/(.+)", unit):
        return say("{amount} {money} per {unit}", amount=amount, money=price[1], unit=price[2])
    return joined((amount, unit))


def key_at(key: str, value: object) -> str:
    """Return the phrase "KEY at VALUE", which names one setting of a sweep."""
    return say("{key} at {value}", key=key, value=value)


def packed(value: Any) -> Any:
    """Convert data that contains phrases to JSON-ready data, from which `unpacked` restores the phrases."""
    if isinstance(value, Phrase):
        return {"phrase": value.template, "with": packed(value.values)}
    if isinstance(value, dict):
        return {name: packed(item) for name, item in value.items()}
    return [packed(item) for item in value] if isinstance(value, list | tuple) else value


def unpacked(value: Any) -> Any:
    """Restore the phrases in data that `packed` produced."""
    if isinstance(value, dict) and value.keys() == {"phrase", "with"}:
        return symbols(value["phrase"], **unpacked(value["with"]))
    if isinstance(value, dict):
        return {name: unpacked(item) for name, item in value.items()}
    return [unpacked(item) for item in value] if isinstance(value, list) else value


@lru_cache(maxsize=4096)
def _pieces(template: str, locale: Locale) -> tuple[tuple[str, str | None, str], ...]:
    """Split a template's translation into (literal text, field name, style). Styles come from the English."""
    styles = {name: style or "" for _, name, style, _ in Formatter().parse(template)}
    translated = Formatter().parse(catalogue(locale.language).get(template, template))
    return tuple((text, name, styles.get(name, "")) for text, name, _, _ in translated)


def _filled(template: str, values: dict[str, Any], locale: Locale) -> str:
    """Translate a template and fill in its values."""
    pieces = _pieces(template, locale)
    return "".join([text + _field(values[name], style, locale) if name else text for text, name, style in pieces])


def _field(value: Any, style: str, locale: Locale) -> str:
    """Format one value of a template in its style."""
    if not style:
        return str(value if locale is _ENGLISH else shown(value, locale))
    if style == "join":
        return str(value[0]).join([_field(part, "", locale) for part in value[1:]])
    if style == "list":
        return _field(listed(value), "", locale)
    if style in ("capital", "lower"):
        text = _field(value, "", locale)
        return (text[:1].upper() if style == "capital" else text[:1].lower()) + text[1:]
    return locale.unit(value) if style == "unit" else locale.quantity(value, style)
