"""The effort allowed to an engine: the optimality gap, the deadline and the method."""

import math
import threading
import time
from dataclasses import dataclass, replace
from typing import Literal

from optim.problem import MONEY_TOLERANCE

Method = Literal["auto", "search", "milp"]


@dataclass(frozen=True)
class Effort:
    """The relative optimality gap to reach, the time allowed and the engine to use."""

    gap: float = 1e-3
    deadline: float = math.inf  # on the clock of time.monotonic
    method: Method = "auto"
    labels: bool = True  # whether the search may use its slow labelling stage
    stop: threading.Event | None = None  # once set, it is as if the deadline had passed

    @property
    def stopped(self) -> bool:
        """Whether the user has asked the solve to stop."""
        return self.stop is not None and self.stop.is_set()

    @property
    def seconds_left(self) -> float:
        """The time until the deadline, or zero once the solve has been stopped."""
        return 0.0 if self.stopped else self.deadline - time.monotonic()

    def share(self, fraction: float) -> "Effort":
        """Return the same effort with this fraction of the remaining time."""
        return replace(self, deadline=time.monotonic() + min(fraction, 1) * self.seconds_left)

    def check_time(self) -> None:
        """Raise TimeoutError if no time is left."""
        if self.seconds_left <= 0:
            raise TimeoutError

    def target(self, cost: float) -> float:
        """Return the lower bound that would prove `cost` optimal to within the gap."""
        return cost * (1 - max(self.gap, MONEY_TOLERANCE))
