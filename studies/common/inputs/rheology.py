"""A slurry's yield stress and plastic viscosity: as typed, or fitted to a rheometer's table."""

import numpy as np

from hydraulics.bingham import fit_bingham
from studies.errors import StudyError
from studies.language.phrases import listed
from studies.readers.document import Key
from studies.readers.rheometer import Rheogram, read_rheograms
from studies.results import slurry_result
from studies.schema.reading import StudyReader
from studies.schema.slurry_schema import Rheology

POOR_FIT = 0.95  # R², an assumed threshold
_NEAR = 0.005  # a concentration this far outside the table takes the nearest column


class Rheometer:
    """Gives a slurry's Bingham properties. Each rheometer table is read and fitted once, however many duties use it."""

    def __init__(self, reader: StudyReader) -> None:
        self._reader = reader
        self._fitted: dict[Key, list[slurry_result.RheologyFit]] = {}

    @property
    def fits(self) -> tuple[slurry_result.RheologyFit, ...]:
        """The fits of all the tables that have been read."""
        return tuple(fit for fits in self._fitted.values() for fit in fits)

    def bingham(self, block: Rheology, key: Key, by_weight: float, by_volume: float) -> tuple[float, float] | None:
        """Return the yield stress in Pa and the plastic viscosity in Pa·s at a concentration, or None after a fault."""
        reader, typed = self._reader, (block.yield_stress, block.plastic_viscosity)
        if block.file is not None and typed == (None, None):
            if key not in self._fitted:
                self._fitted[key] = self._fit(block, key)
            return self._interpolated(key, by_weight, by_volume) if self._fitted[key] else None
        if block.file is None and block.yield_stress is not None and block.plastic_viscosity:
            return block.yield_stress, block.plastic_viscosity
        reader.missing(key, "needs yield_stress and plastic_viscosity, or else a rheometer's file.", within=key)
        return None

    def fit_all(self, columns: list[Rheogram], block: Rheology, key: Key) -> list[slurry_result.RheologyFit]:
        """Return a Bingham fit for each concentration of a rheometer's table, or none after a fault."""
        fits = [self._fit_column(column, block, key) for column in columns]
        return [fit for fit in fits if fit] if all(fits) else []

    def _fit(self, block: Rheology, key: Key) -> list[slurry_result.RheologyFit]:
        """Load and fit the table that a `rheology` block names, recording any faults."""
        try:
            return self.fit_all(self._reader.table(block, key, read_rheograms), block, key)
        except StudyError as error:
            self._reader.add(error.faults)
            return []

    def _fit_column(self, column: Rheogram, block: Rheology, key: Key) -> slurry_result.RheologyFit | None:
        """Fit one concentration's readings within the allowed shear rates, and warn of a poor fit.

        Return None after an error.
        """
        reader, name = self._reader, f"{column.concentration * 100:g} %"
        rate, stress = np.array(column.shear_rate), np.array(column.stress)
        used = (rate >= (block.min_shear_rate or 0)) & (rate <= (block.max_shear_rate or np.inf))
        if len(set(rate[used])) < 3:
            reader.fault(key, f"its range of shear rates leaves fewer than three readings at {name}. Widen it.")
            return None
        fit = fit_bingham(rate[used], stress[used])
        if fit.plastic_viscosity <= 1e-9:
            reader.fault(key, f"at {name} the stress does not rise with the shear rate. Check or delete that column.")
            return None
        if fit.free_yield_stress < -1e-9:
            reader.warn(
                "At {name} the rheometer fit would give a negative yield stress, {stress:Pa}, so zero is used. "
                "Readings at high rates may be turbulent: see fluid.rheology.max_shear_rate.",
                name=name,
                stress=fit.free_yield_stress,
            )
        if fit.r_squared < POOR_FIT:
            reader.warn(
                "At {name} the Bingham model fits the rheometer readings poorly: R² is {fit:3f}. Fit only the shear "
                "rates that occur in the pipe, with fluid.rheology.min_shear_rate and max_shear_rate.",
                name=name,
                fit=fit.r_squared,
            )
        return slurry_result.RheologyFit(
            concentration=column.concentration,
            basis="volume" if column.by_volume else "weight",
            yield_stress_pa=fit.yield_stress,
            plastic_viscosity_pa_s=fit.plastic_viscosity,
            r_squared=fit.r_squared,
            skipped=column.skipped,
            shear_rate_1_s=column.shear_rate,
            stress_pa=column.stress,
            fitted=tuple(used.tolist()),
        )

    def _interpolated(self, key: Key, by_weight: float, by_volume: float) -> tuple[float, float] | None:
        """Interpolate the Bingham properties between the two nearest concentrations.

        Outside their range, record an error and return None.
        """
        fits = self._fitted[key]
        at, known = by_volume if fits[0].basis == "volume" else by_weight, [fit.concentration for fit in fits]
        if not known[0] - _NEAR <= at <= known[-1] + _NEAR:
            covered = listed(f"{concentration * 100:g} %" for concentration in known)
            message = f"covers {covered} by {fits[0].basis}, and a duty is at {at * 100:.1f} %. Nothing is extrapolated"
            self._reader.fault(key, f"{message}: give that duty its own rheology.")
            return None
        below = fits[max(int(np.searchsorted(known, at, "right")) - 1, 0)]
        above = fits[min(int(np.searchsorted(known, at)), len(fits) - 1)]
        share = min(max((at - below.concentration) / ((above.concentration - below.concentration) or 1), 0), 1)

        def between(low: float, high: float) -> float:
            """Interpolate geometrically, as both properties grow about exponentially, or linearly
            if one end is zero.
            """
            return float(low * (high / low) ** share) if low and high else low + share * (high - low)

        yield_stress = between(below.yield_stress_pa, above.yield_stress_pa)
        return yield_stress, between(below.plastic_viscosity_pa_s, above.plastic_viscosity_pa_s)
