"""Bad input: where it is, what is wrong, and the way out."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    message: str
    file: str = ""
    line: int | None = None
    key: str = ""

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.line else self.file
        what = f"{self.key}: {self.message}" if self.key else self.message
        return f"{place}  {what}" if place else what


class StudyError(ValueError):
    """Input that cannot be used. `faults` holds every problem that was found."""

    def __init__(self, *faults: Fault) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


def near_match(word: str, choices: Iterable[str]) -> str:
    """Return the nearest of `choices` as a question, or nothing if none is near.

    >>> near_match("corosion", ["corrosion", "price"])
    'Did you mean "corrosion"?'
    """
    known = {choice.casefold(): choice for choice in choices}
    near = difflib.get_close_matches(word.casefold(), known, n=1, cutoff=0.72)
    return f'Did you mean "{known[near[0]]}"?' if near else ""


def suggestion(word: str, choices: Iterable[str]) -> str:
    """Return the nearest of `choices` as a question, or a list of them all if none is near."""
    known = {choice.casefold(): choice for choice in choices}.values()
    return near_match(word, known) or f"Choose from: {', '.join(known)}."


def quoted(value: object) -> str:
    """A user's value, short and printable enough for a message."""
    text = "".join(char if char.isprintable() else " " for char in str(value)[:200])
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'
