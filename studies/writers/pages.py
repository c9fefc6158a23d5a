"""Rendering of the HTML templates with Jinja. Every phrase that they print is translated to the result's locale."""

from functools import cache, partial

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from studies.language import phrases
from studies.language.locale import Locale
from studies.results import cost_fields
from studies.results.budget_result import Budget
from studies.results.presentation import product_version
from studies.results.project_result import ProjectResult
from studies.results.result import Result
from studies.writers import labels


def render(template: str, result: Result | ProjectResult | Budget, **values: object) -> bytes:
    """Render a template for a result, with `values` as extra variables, and return the page in UTF-8."""
    page = _environment(result.presentation.locale).get_template(template)
    html = page.render(values, result=result, money=result.currency, presentation=result.presentation)
    return html.encode(errors="replace")


def budget_html(budget: Budget) -> bytes:
    """Return the stand-alone HTML page of a budget."""
    return render("budget_page.html", budget, budget=budget, warnings=budget.warnings, notes=())


@cache
def _environment(locale: Locale) -> Environment:
    """Return the Jinja environment of a locale, with the functions and filters that the templates use."""

    def heading(kind: str, text: str, unit: str = "") -> Markup:
        """Return a table heading cell of CSS class `kind`, with its unit below the text."""
        below = phrases.shown(unit, locale) if isinstance(unit, phrases.Phrase) else locale.unit(unit)
        words = phrases.shown(phrases.say(text), locale)
        return Markup('<th class="{}">{} <span class="unit">{}</span></th>').format(kind, words, below)

    environment = Environment(
        loader=PackageLoader("studies.writers"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: phrases.shown(value, locale),
    )
    environment.globals |= {
        "_": phrases.say,
        "th": partial(heading, "figure"),
        "tw": partial(heading, "words"),
        "cost_fields": cost_fields,
        "labels": labels,
        "locale": locale,
        "version": product_version(),
    }
    environment.filters |= {
        "n": lambda value, style="3": locale.number(value, style),
        "whole": partial(locale.number, style="whole"),
        "cents": partial(locale.number, style="2f"),
        "percent": partial(locale.number, style="%"),
        "at": partial(locale.number, style="at"),
        **{f.__name__: f for f in (phrases.joined, phrases.counted, phrases.in_words, phrases.term, phrases.sentence)},
    }
    return environment
