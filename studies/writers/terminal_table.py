"""A table for the terminal. Every cell is plain text, so a user's name is never read as Rich markup."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text


def print_table(
    console: Console, title: str, headings: Iterable[str], rows: Iterable[Sequence[str | Text]], note: str = ""
) -> None:
    """Print a table with its title and note. Print nothing if it has no rows.

    A heading that starts with < marks a left-aligned text column. The other columns hold numbers, and never wrap.
    """
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in headings:
        title_cell, is_text = Text(heading.lstrip("<")), heading.startswith("<")
        table.add_column(title_cell, justify="left" if is_text else "right", no_wrap=not is_text, overflow="fold")
    for row in rows:
        table.add_row(*(cell if isinstance(cell, Text) else Text(cell) for cell in row))
    if table.row_count:
        console.print(Text(title, "bold"))
        console.print(table)
        console.print(Text(f"{note}\n" if note else ""))


def print_readings(readings: Iterable[str], console: Console) -> None:
    """Print the line that says what was read from each file."""
    for reading in readings:
        console.print(Text(reading), end="\n\n", soft_wrap=not console.is_terminal)
