"""The options that say how a result is shown in reports and workbooks. None of them is in the JSON."""

from dataclasses import dataclass, replace
from functools import cache
from importlib.metadata import version
from typing import get_args

from studies.errors import Fault, StudyError, quoted
from studies.language.locale import Language, Locale, Units


@cache
def product_version() -> str:
    """Return the installed version of pipeworth."""
    return version("pipeworth")


@dataclass(frozen=True)
class Presentation:
    """The title block, language, units and paper size of a result's reports."""

    project: str | None = None
    client: str | None = None
    author: str | None = None
    checked_by: str | None = None
    revision: str | None = None
    date: str | None = None
    language: Language = "en"
    units: Units = "si"
    paper: str | None = None  # by default A4, or Letter with US units

    @property
    def locale(self) -> Locale:
        """The language and units, as a `Locale`."""
        return Locale(self.language, self.units)

    @property
    def on_letter(self) -> bool:
        """Whether the paper size is US Letter, and not A4."""
        return self.paper == "Letter" if self.paper else self.units == "us"

    def in_terms(self, language: str | None, units: str | None) -> "Presentation":
        """Return a copy with the language or the units replaced, where given. Raise StudyError for an unknown one."""
        shown = self
        for key, typed, choices in ("language", language, get_args(Language)), ("units", units, get_args(Units)):
            chosen = next((choice for choice in choices if choice == str(typed).lower()), None)
            if typed is not None and chosen is None:
                raise StudyError(Fault(f"{quoted(typed)} should be {' or '.join(choices)}.", key=key))
            shown = replace(shown, **{key: chosen}) if chosen else shown
        return shown
