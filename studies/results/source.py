"""The interface through which a result calculates further budgets and charts from its study."""

from collections.abc import Iterator
from typing import Any, Protocol

from studies.results.budget_result import BlankPriceBook, Budget
from studies.results.chart_result import Chart, WhatIfInput


class ResultSource(Protocol):
    """The `source` of a result. A result that was read from a file has none."""

    def budget(self, rank: int | None, against: int | None) -> Budget:
        """Return the budget of one alternative, by default the recommended one, with all its warnings."""

    def blank_price_book(self, every_pipe: bool) -> BlankPriceBook:
        """Return the items to ask suppliers for: the recommended design's, and its rivals' pipes or every pipe."""

    def recommended_designs(self) -> list[Any]:
        """Return the recommended design of each study as plain data, for a sweep to keep."""

    def charts(self) -> Iterator[Chart]:
        """Yield a chart of each alternative of a study, by rank."""

    def what_if_inputs(self) -> Iterator[WhatIfInput]:
        """Yield the inputs of a study that the web page offers to vary."""
