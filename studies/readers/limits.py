"""The limits on the size of an input file. They are checked by counting, before the slow work of parsing."""

from studies.errors import Fault, StudyError

MAX_BYTES = 100_000_000
MAX_UNZIPPED_SHEETS = 3 * MAX_BYTES
MAX_POINTS = 500_000  # of a profile, and of all the lines in a map file
MAX_ROWS = MAX_POINTS + 1000  # of a table, which may also have titles and notes
MAX_CELLS = 6_000_000  # of a table, and values of a JSON file
MAX_ELEMENTS = 3_000_000  # of an XML file


def refuse_over(count: int, most: int, what: str, file: str) -> None:
    """Raise StudyError, naming the limit, if a file has more than `most` of something, such as "points"."""
    if count > most:
        raise StudyError(Fault(too_many(count, most, what), file))


def too_many(count: int, most: int = MAX_POINTS, what: str = "points") -> str:
    """Return the error message for a file that has `count` of something, where the limit is `most`."""
    of_profile = f" (a profile may have {MAX_POINTS:,} points)" if what == "rows" else ""
    return f"has {count:,} {what}, and the limit is {most:,}{of_profile}. Export fewer {what}."
