"""The distributions of uncertain inputs, and quasi-random samples from them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hydraulics.constants import Array
from studies.errors import quoted, suggestion
from studies.sweeps.inputs import SweepInputs, VariedKey, listed_values

_FORMS = {
    "uniform": ("low", "high"),
    "triangular": ("low", "mode", "high"),
    "normal": ("mean", "standard deviation"),
    "lognormal": ("mean", "standard deviation"),
}
_TAIL = 1e-4  # the probability that is cut from each tail of a normal or lognormal distribution


@dataclass(frozen=True)
class UncertainInput:
    """A study key with a probability distribution. `_FORMS` lists the parameters of each kind."""

    varied: VariedKey
    kind: str
    parameters: tuple[float, ...]

    def at(self, shares: Array) -> Array:
        """Return the values at these cumulative probabilities (the inverse distribution function).

        A normal distribution with a positive mean is truncated at zero, except for a temperature, a level or an
        escalation.
        """
        from scipy.special import ndtr, ndtri

        first, last = self.parameters[0], self.parameters[-1]
        if self.kind == "uniform":
            half = 0.499_999 if self.varied.whole else 0.0  # so that the end values are as likely as the others
            values = first - half + shares * (last - first + 2 * half)
        elif self.kind == "triangular":
            rise, fall = self.parameters[1] - first, last - self.parameters[1]
            rising = first + np.sqrt(shares * rise * (last - first))
            falling = last - np.sqrt((1 - shares) * fall * (last - first))
            values = np.where(shares * (last - first) < rise, rising, falling)
        elif self.kind == "normal":
            signed = first <= 0 or self.varied.key.endswith(("temperature", "inlet_level", "escalation"))
            cut = _TAIL if signed else max(_TAIL, float(ndtr(-first / last)) * (1 + 1e-6))
            values = first + last * ndtri(cut + shares * (1 - _TAIL - cut))
        else:
            spread = math.sqrt(math.log1p((last / first) ** 2))
            values = first * np.exp(spread * ndtri(_TAIL + shares * (1 - 2 * _TAIL)) - spread**2 / 2)
        return np.asarray(np.round(values) if self.varied.whole else values)

    def quantile(self, share: float) -> float:
        """Return one quantile, rounded to four significant digits so that the user can type it into a run."""
        return float(f"{float(self.at(np.array(share))):.4g}")


def read_uncertain(inputs: SweepInputs, key: str, spec: Any) -> UncertainInput:
    """Parse a distribution, such as "uniform:LO:HI" or {uniform: [low, high]}, and check that the study accepts its
    extremes.
    """
    if isinstance(spec, str):
        spec = dict([spec.partition(":")[::2]])
    if not isinstance(spec, dict) or len(spec) != 1:
        raise ValueError(f"{quoted(spec)} should be one distribution, such as {{uniform: [low, high]}}.")
    ((kind, typed),) = ((name.strip().lower(), values) for name, values in spec.items())
    if kind not in _FORMS:
        raise ValueError(f"{quoted(kind)} is not a distribution. {suggestion(kind, _FORMS)}")
    names, spread = _FORMS[kind], "normal" in kind
    varied, numbers = inputs.numbers(key, listed_values(typed, len(names), f"[{', '.join(names)}]"), spreads=spread)
    if spread and (numbers[1] <= 0 or (kind == "lognormal" and numbers[0] <= 0)):
        raise ValueError(f"needs a standard deviation above zero{', and a mean too' * (kind == 'lognormal')}.")
    if not spread and (numbers != sorted(numbers) or numbers[0] == numbers[-1]):
        raise ValueError(f"should be in increasing order: [{', '.join(names)}].")
    uncertain = UncertainInput(varied, kind, tuple(numbers))
    inputs.check(varied, uncertain.at(np.array(0.5))[None].tolist())
    try:
        inputs.check(varied, uncertain.at(np.array([0.0, 1.0])).tolist())
    except ValueError as error:
        remedy = "Narrow it, or use a triangular one." if spread else "Narrow it."
        raise ValueError(f"reaches invalid values: {error} {remedy}") from None
    return uncertain


def sobol_samples(inputs: Sequence[UncertainInput], count: int, seed: int) -> Array:
    """Return independent samples of the inputs, as an array [sample, input], from a scrambled Sobol sequence."""
    from scipy.stats import qmc

    shares = qmc.Sobol(len(inputs), seed=seed).random_base2(max(count - 1, 1).bit_length())[:count]
    return np.stack([one.at(column) for one, column in zip(inputs, shares.T, strict=True)], axis=1)
