"""Parse dates as people and spreadsheets write them, in English or Spanish."""

import calendar
import datetime
import re
from collections.abc import Iterable
from dataclasses import dataclass

from studies.errors import quoted
from studies.readers.tables import words

_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.](\d{1,2})(?:[-/.](\d{1,2})(?:[ T][\d:.]+)?)?)?", re.ASCII)
_YEAR_LAST = re.compile(r"(?:(\d{1,2})[-/.])?(\d{1,2})[-/.](\d{4}|(?<=[-/.])\d{2})(?: [\d:]+)?", re.ASCII)
_SERIAL = re.compile(r"[3-5]\d{4}", re.ASCII)  # a spreadsheet's count of days, from 1982 to 2064
_MONTHS = ("jan ene", "feb", "mar", "apr abr", "may", "jun", "jul", "aug ago", "sep set", "oct", "nov", "dec dic")
_HINT = 'A date looks like "2026-03-31", "2026-03" or "2026".'


class AmbiguousDateError(ValueError):
    """Raised for a date such as 03/04/2026, in which either number could be the day."""


@dataclass(frozen=True)
class Date:
    """A year, a month of a year, or a full date."""

    year: int
    month: int | None = None
    day: int | None = None

    def __str__(self) -> str:
        return "-".join(f"{part:02d}" for part in (self.year, self.month, self.day) if part)

    @property
    def middle(self) -> float:
        """The middle of this year, month or day, as a decimal year.

        >>> Date(2026).middle, Date(2026, 2).middle
        (2026.5, 2026.125)
        """
        if not self.month:
            return self.year + 0.5
        within = (self.day - 0.5) / calendar.monthrange(self.year, self.month)[1] if self.day else 0.5
        return self.year + (self.month - 1 + within) / 12


def day_comes_first(cells: Iterable[str]) -> bool | None:
    """Return whether a column of dates such as 31/03/2026 has the day first, or None if it does not show this."""
    pairs = [(int(match[1]), int(match[2])) for cell in cells if (match := _YEAR_LAST.fullmatch(cell)) and match[1]]
    proofs = {first > 12 for first, second in pairs if max(first, second) > 12}
    return proofs.pop() if len(proofs) == 1 else None


def date_of(text: str, day_first: bool | None = None) -> Date:
    """Parse a date, or raise ValueError. `day_first` settles the order where day and month could be swapped.

    >>> [str(date_of(text)) for text in ("2026-03-31 00:00:00", "31/03/2026", "31 de marzo de 2026", "Mar 2026")]
    ['2026-03-31', '2026-03-31', '2026-03-31', '2026-03']
    """
    if _SERIAL.fullmatch(text):
        text = str(datetime.date(1899, 12, 30) + datetime.timedelta(int(text)))
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = int(match[1]), _optional_int(match[2]), _optional_int(match[3])
    elif (match := _YEAR_LAST.fullmatch(text)) and (match[1] or len(match[3]) == 4):
        day, month, year = _optional_int(match[1]), int(match[2]), int(match[3])
        year += 2000 if year < 100 else 0
        if day and day != month and max(day, month) <= 12 and day_first is None:
            raise AmbiguousDateError(f"the date {quoted(text)} could have either the day or the month first. {_HINT}")
        if day and (month > 12 or (day <= 12 and day_first is False)):
            day, month = month, day
    else:
        year, month, day = _named_month(text)
    try:
        datetime.date(year, 1 if month is None else month, 1 if day is None else day)
    except ValueError:
        year = 0
    if not 1900 <= year <= 2200:
        raise ValueError(f"{quoted(text)} is not a date. {_HINT}")
    return Date(year, month, day)


def _optional_int(digits: str | None) -> int | None:
    return int(digits) if digits else None


def _named_month(text: str) -> tuple[int, int | None, int | None]:
    """Return the year, month and day of a date whose month is a word. The year is 0 if it is not such a date."""
    parts = words(text)
    months = [n for word in parts for n, names in enumerate(_MONTHS, 1) if word[:3] in names.split()]
    years, days = ([int(word) for word in parts if re.fullmatch(digits, word)] for digits in ("[0-9]{4}", "[0-9]{1,2}"))
    if not years and days and parts[-1].isdigit() and len(parts[-1]) == 2:  # as a spreadsheet shows it: 31-Mar-26
        years, days = [2000 + days[-1]], days[:-1]
    is_date = len(months) == len(years) == 1 and len(days) <= 1
    return (years[0], months[0], days[0] if days else None) if is_date else (0, 1, 1)
