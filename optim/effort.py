"""How hard to try, and what came of it."""

import math
import threading
import time
from dataclasses import dataclass, replace
from typing import Literal

from optim.problem import MONEY_TOLERANCE

Method = Literal["auto", "search", "milp"]


@dataclass(frozen=True)
class Effort:
    gap: float = 1e-3
    deadline: float = math.inf  # on the clock of time.monotonic
    method: Method = "auto"
    labels: bool = True  # whether the search may go on to its slow part
    stop: threading.Event | None = None  # once set, it is as if the deadline had passed

    @property
    def stopped(self) -> bool:
        return self.stop is not None and self.stop.is_set()

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.stopped else self.deadline - time.monotonic()

    def share(self, fraction: float) -> "Effort":
        """With this much of the time that is left."""
        return replace(self, deadline=time.monotonic() + min(fraction, 1) * self.seconds_left)

    def check_time(self) -> None:
        if self.seconds_left <= 0:
            raise TimeoutError

    def target(self, cost: float) -> float:
        """The lower bound that proves `cost` to within the gap."""
        return cost * (1 - max(self.gap, MONEY_TOLERANCE))
