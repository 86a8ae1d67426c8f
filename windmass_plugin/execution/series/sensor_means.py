"""Each sensor's measured and modelled mean over a record, for the log and its warnings."""

from __future__ import annotations

import numpy as np

from ...core.progress import Progress, listed
from ...flow.diagnostics import warn_of_contradictions
from ...flow.matching.exposure import warn_of_shelter
from ...flow.site import Site

# A mean that is off by more than this share, and by more than this speed, is worth a warning.
_MISSED_SHARE, _MISSED_MS = 0.02, 0.05
_LOCAL_SHARE, _LOCAL_MS = 0.25, 0.5


class SensorMeans:
    """Sums of the horizontal speed at each sensor, over the steps in which it reports."""

    def __init__(self, site: Site) -> None:
        self._site, self._steps = site, np.zeros(len(site.network.names))
        self._sums = np.zeros((4, len(self._steps)))

    def add(self, measured: np.ndarray, modelled: np.ndarray, counts: np.ndarray) -> None:
        """Add (steps, sensors) u + iv and `StepFields.at_sensors`, each step `counts` times."""
        reports = np.isfinite(measured) * counts[:, None]
        self._steps += reports.sum(axis=0)
        self._sums += (reports * np.nan_to_num(abs(np.array([measured, *modelled])))).sum(axis=1)

    def warn_of_shelter(self, progress: Progress) -> None:
        """Warn of sheltered stations that make the map much windier than they measured."""
        warn_of_shelter(self._site.network, self._sums[3], self._sums[0], progress)

    def report(self, is_matched: bool, progress: Progress) -> None:
        """Log the means, and warn of sensors that the map misses or meets only at the spot."""
        network = self._site.network
        measured, modelled, unaided, _ = self._sums / np.maximum(self._steps, 1e-9)
        for k in np.flatnonzero(self._steps):
            outcome = "outside the grid or in an obstacle; it informs the interpolation only"
            if network.inside[k]:
                outcome = f"modelled {modelled[k]:.2f} m/s"
                outcome += f" ({unaided[k]:.2f} before its local correction)" * is_matched
            progress.log(
                f"Station {network.names[k]} at {network.heights[k]:.4g} m: "
                f"measured mean {measured[k]:.2f} m/s, {outcome}."
            )
        if not is_matched:
            return
        missed = abs(modelled - measured) > np.maximum(_MISSED_SHARE * measured, _MISSED_MS)
        cell = self._site.grid.lattice.cell
        warn_of_contradictions(network, measured, cell, missed & network.inside, progress)
        local = abs(unaided - measured) > np.maximum(_LOCAL_SHARE * measured, _LOCAL_MS)
        if len(chosen := np.flatnonzero(local & network.inside & ~missed)):
            means = (
                f"{network.names[k]} ({unaided[k]:.1f} m/s, measured {measured[k]:.1f})"
                for k in chosen
            )
            progress.warn(
                f"The map misses the mean wind around {listed(means)}. The readings are met only "
                "at the sensors, so ground like theirs may be mapped wrongly. Check them, or use "
                "smaller cells."
            )
