"""Discounting to present value. Capital is paid at the start, and yearly costs at the end of each year."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import numpy_financial as npf
from numpy.typing import NDArray


@dataclass(frozen=True)
class Economics:
    """The economic basis of a study: its life, its discount rate, and the prices of energy and water."""

    life: int  # years
    discount_rate: float
    energy_price: float  # per joule, in year 1
    energy_escalation: float = 0.0
    water_price: float = 0.0  # per cubic metre of a slurry's carrier
    weight: float = 1.0  # multiplies every present value, to trade running costs against a cap on capital

    @cached_property
    def annuity(self) -> float:
        """The annuity factor: the present value of paying 1 at the end of each year of the life.

        >>> round(Economics(20, 0.08, 0).annuity, 3)
        9.818
        """
        return self.weight * float(npf.npv(self.discount_rate, [0] + [1] * self.life))

    @cached_property
    def energy_prices(self) -> NDArray[np.float64]:
        """The escalated price of one joule in each of the years 1 to life."""
        return np.asarray(self.energy_price * (1 + self.energy_escalation) ** np.arange(float(self.life)))

    def discounted(self, amounts: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return the present value of each of these payments, which fall at the end of the years 1 to life."""
        return np.asarray(self.weight * amounts / (1 + self.discount_rate) ** np.arange(1.0, self.life + 1))

    def replacement_years(self, service_life: float) -> list[float]:
        """Return the times, in years, at which a pipe with this service life must be replaced."""
        return [turn * service_life for turn in range(1, math.ceil(self.life / service_life - 1e-9))]

    def replacements(self, service_life: float) -> float:
        """Return the present value of paying 1 at each replacement of a pipe with this service life.

        >>> round(Economics(20, 0.08, 0).replacements(10), 4)
        0.4632
        """
        dates = self.replacement_years(service_life)
        return self.weight * sum(math.pow(1 + self.discount_rate, -years) for years in dates)
