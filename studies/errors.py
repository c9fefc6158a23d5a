"""Input errors. Each says where the problem is, what is wrong, and how to correct it."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass

NOT_FOR_A_PROJECT = "works only with a single study, not with a project."


@dataclass(frozen=True)
class Fault:
    """One input error: a message, with the file, line number and dotted key that it refers to, where known."""

    message: str
    file: str = ""
    line: int | None = None
    key: str = ""

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.line else self.file
        what = f"{self.key}: {self.message}" if self.key else self.message
        return f"{place}  {what}" if place else what


class StudyError(ValueError):
    """Raised for input that cannot be used. `faults` lists every problem that was found."""

    def __init__(self, *faults: Fault) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


def near_match(word: str, choices: Iterable[str]) -> str:
    """Return a "Did you mean ...?" question with the closest of `choices`, or "" if none is close.

    >>> near_match("corosion", ["corrosion", "price"])
    'Did you mean "corrosion"?'
    """
    known = {choice.casefold(): choice for choice in choices}
    near = difflib.get_close_matches(word.casefold(), known, n=1, cutoff=0.72)
    return f'Did you mean "{known[near[0]]}"?' if near else ""


def suggestion(word: str, choices: Iterable[str]) -> str:
    """Return a "Did you mean ...?" question with the closest of `choices`, or list them all if none is close."""
    known = {choice.casefold(): choice for choice in choices}.values()
    return near_match(word, known) or f"Choose from: {', '.join(known)}."


def quoted(value: object) -> str:
    """Return a user's value in double quotes for a message, shortened and without control characters."""
    text = "".join(char if char.isprintable() else " " for char in str(value)[:200])
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'
