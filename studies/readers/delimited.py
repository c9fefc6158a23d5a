"""Split the lines of a text table into cells, by its delimiter or by the alignment of its columns."""

import csv
import re
from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from studies.errors import Fault, StudyError
from studies.readers.numbers import rough_number

_DELIMITERS = ("\t", ";", "|", ",")
_WORD = re.compile(r'"[^"]*"|[^ ]+')
_HEADING = re.compile(r'"[^"]*"|[^ ]+(?: [(\[][^ ]*[)\]])?')  # a word, with a unit in brackets after it
_SAMPLE, _WIDEST = 400, 2000  # lines, and characters of a line


def find_delimiter(lines: list[str]) -> str:
    """Detect the delimiter: the first that most lines contain. A comma is tried last, as it may be a decimal mark."""
    sample = [re.sub(r'"[^"]*"', "x", line).strip(" ") for line in lines[-_SAMPLE:] if re.search(r"\d", line)]
    sample = sample or [line for line in lines if line.strip()]
    spaced = re.compile(r"[-+]?\d+(,\d+)?( +[-+]?\d+(,\d+)?)+")
    if sample and 2 * sum(bool(spaced.fullmatch(line)) for line in sample) > len(sample):
        return " "
    usual = [mark for mark in _DELIMITERS if 2 * sum(mark in line for line in sample) > len(sample)]
    # In a short table, titles and notes may outnumber the rows. Then look for two lines in a row that split alike.
    filled = [re.sub(r'"[^"]*"', "x", line) for line in lines[:100] if line.strip()]
    pairs = [(above, below) for above, below in pairwise(filled) if re.search(r"\d", below)]
    headed = [
        mark
        for mark in _DELIMITERS
        if any(0 < above.count(mark) == below.count(mark) and not re.search(r"\d,\d", above) for above, below in pairs)
    ]
    in_words = usual == [","] and not headed and all(re.search(r"\d,\d+ +\S|\S +\d+,\d", line) for line in sample)
    return " " if in_words else [*usual, *headed, " "][0]


def split_lines(lines: list[str], delimiter: str, file: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the line number and the cells of each row."""
    if delimiter == " ":
        yield from _aligned(lines)
        return
    reader = csv.reader((line.strip(" ") + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            yield start, cells
            start = reader.line_num + 1
    except csv.Error:
        raise StudyError(Fault("has a quote that is never closed. Close or delete it.", file, start)) from None


def _aligned(lines: list[str]) -> Iterator[tuple[int, list[str]]]:
    """Yield the rows of a table whose cells are separated by spaces.

    A heading may contain spaces, and a cell may be blank. So a line that does not split into the usual number of cells
    is split where the columns of numbers lie, if they are aligned.
    """
    some = lines if len(lines) <= 2 * _SAMPLE else [*lines[:_SAMPLE], *lines[-_SAMPLE:]]
    sample = [line for line in some if len(line) < _WIDEST and _count_numbers(line.split()) >= 2]
    counts = [len(_WORD.findall(line)) for line in sample]
    starts = _column_starts(sample) if sample else []
    starts = starts if len(starts) <= max(counts, default=0) else []
    width = len(starts) or max(set(counts), key=counts.count, default=0)
    for number, line in enumerate(lines, 1):
        cells = _WORD.findall(line) if '"' in line else line.split()
        if cells and (len(cells) != width or number <= 100) and len(line) < _WIDEST:
            splits = [re.split(r" {2,}", line.strip()), _HEADING.findall(line)]
            fits = [split for split in splits if len(split) == width and _count_numbers(cells) < 2]
            if fits or (starts and len(cells) != width and (_count_numbers(cells) >= 2 or splits[0][1:])):
                cells = fits[0] if fits else _by_position(line, starts)
        yield number, [cell.strip('"') for cell in cells] if '"' in line else cells


def _count_numbers(cells: list[str]) -> int:
    """Count the cells that hold a number."""
    return sum(rough_number(cell) is not None for cell in cells)


def _column_starts(lines: list[str]) -> list[float]:
    """Return the place in a line where each column begins, midway across the blank strip before it.

    The result is empty if the columns are not aligned, which shows as two numbers of one line in one column.
    """
    used = np.zeros(max(map(len, lines)) + 2, dtype=int)
    for word in (word for line in lines for word in _WORD.finditer(line)):
        used[word.start() + 1 : word.end() + 1] = 1
    first, stop = np.flatnonzero(np.diff(used)).reshape(-1, 2).T
    starts = [0.0, *((stop[:-1] + first[1:]) / 2).tolist()]
    crowded = any(_count_numbers(cell.split()) > 1 for line in lines for cell in _by_position(line, starts))
    return [] if crowded else starts


def _by_position(line: str, starts: list[float]) -> list[str]:
    """Split a line into cells, with each word in the column where its middle lies."""
    cells: list[list[str]] = [[] for _ in starts]
    for word in _WORD.finditer(line):
        cells[bisect_right(starts, (word.start() + word.end()) / 2) - 1].append(word[0])
    return [" ".join(cell) for cell in cells]
