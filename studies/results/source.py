"""The interface through which a result calculates further budgets and charts from its study."""

from collections.abc import Iterator
from typing import Protocol

from studies.results.budget_result import BlankPriceBook, Budget
from studies.results.chart_result import Chart, WhatIfInput


class ResultSource(Protocol):
    """The `source` of a result. A result that was read from a file has none."""

    def budget(self, rank: int, against: int | None) -> Budget:
        """Return the budget of one alternative, compared with another, with the warnings of the run and its own."""

    def blank_price_book(self, every_pipe: bool) -> BlankPriceBook:
        """Return the items to ask suppliers for: the first design's, and the pipes of its rivals or every pipe."""

    def charts(self) -> Iterator[Chart]:
        """Yield a chart of each alternative of a study, by rank."""

    def what_if_inputs(self) -> Iterator[WhatIfInput]:
        """Yield the inputs of a study that the web page offers to vary."""
