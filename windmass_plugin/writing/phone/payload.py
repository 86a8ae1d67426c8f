"""The data from which a page computes the wind. Its keys are those that the scripts read."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.progress import Progress
from ...flow.effects.reach import FADING_EXPONENT
from ...flow.guess.first_guess import LEAST_EXPOSURE, FirstGuess
from ...flow.guess.interpolation import MOST_RESTORED, Interpolation
from ...flow.levels.pixels import Pixels
from ...flow.matching.neighbours import NEAR_CELLS
from ...flow.matching.strengths import STRENGTH_LIMIT
from .basis import ALOFT_DEPTH_M, LOCAL_DEPTH, Basis
from .encoding import encoded, exact

# As shares of the wind. Rounding to a step adds 0.3 of it to the RMS error.
_UNIFORM_STEP, _SHELTER_STEP, _EDDY_STEP = 0.002, 0.006, 0.002
_PATTERN_STEPS, _PATTERN_ERROR = (0.004, 0.06), 0.001
_SENSOR_FINENESS, _GAIN_DIRECTIONS = 0.1, 144


def model_numbers(
    basis: Basis, first_guess: FirstGuess, pixels: Pixels, progress: Progress
) -> dict[str, Any]:
    """The encoded basis, masts, sensors and constants that `model.js` takes, ready for JSON."""
    settings, points, modes = first_guess.settings, basis.points, basis.modes
    fields = np.concatenate([basis.uniform, basis.shelter, basis.patterns, basis.eddies])
    of_patterns = np.clip(_PATTERN_ERROR / modes.usual_weights, *_PATTERN_STEPS)
    steps = np.concatenate(
        [
            [_UNIFORM_STEP] * 2,
            [_SHELTER_STEP] * len(basis.shelter),
            np.repeat(of_patterns, 2),
            [_EDDY_STEP] * len(basis.eddies),
        ]
    )

    def group(own: slice, fineness: float) -> dict[str, Any]:
        progress.check()
        return {
            "fields": encoded(fields[:, :, own].reshape(len(fields), -1), fineness * steps),
            "shares": encoded(
                np.vstack([points.between_nodes[:, own], points.hats[:, own]]), 0.001
            ),
        }

    count, interpolation = len(pixels.places), Interpolation(first_guess.site, settings)
    sampled = modes.patterns[:, :, modes.sample].reshape(len(modes.patterns), -1)
    return {
        "levels": [
            group(slice(k * count, (k + 1) * count), 1) for k in range(len(settings.levels))
        ],
        "nearSensors": group(slice(-len(points.corners), None), _SENSOR_FINENESS),
        "directions": len(basis.shelter),
        "modes": encoded(np.hstack([sampled.real, sampled.imag]), 0.02),
        "sample": {name: getattr(points.sample.lattice, name) for name in ("nx", "ny", "cell")},
        "channels": modes.patterns.shape[1],
        "places": _places(first_guess, pixels, np.append(points.corners, modes.sample)),
        "sites": _masts(first_guess, interpolation),
        "sensors": _sensors(basis, first_guess),
        "rivals": first_guess.network.neighbour_pairs(NEAR_CELLS * pixels.lattice.cell).T.tolist(),
        "cell": pixels.lattice.cell,
        "exponent": settings.distance_exponent,
        "epsilon": settings.epsilon,
        "matched": basis.exposure is not None,
        "corrects": first_guess.site.background is not None,
        "restores": interpolation.relief is not None,
        "fading": FADING_EXPONENT,
        "fadedDepths": [ALOFT_DEPTH_M, LOCAL_DEPTH],
        "shallowResponse": exact(np.pad(points.shallow_response, 1).ravel()),
        "mostRestored": MOST_RESTORED,
        "leastExposure": LEAST_EXPOSURE,
        "pullLimit": STRENGTH_LIMIT,
    }


def _places(first_guess: FirstGuess, pixels: Pixels, columns: np.ndarray) -> dict[str, str]:
    """The encoded properties of the pixels, followed by those of the grid's `columns`."""
    site, lattice = first_guess.site, pixels.lattice
    places = np.append(pixels.places, lattice.places(columns))
    nothing = np.zeros(len(places))
    ground, hilliness, background = lattice.interpolate(site.grid.ground, places), nothing, nothing
    if site.relief:
        hilliness = lattice.interpolate(site.relief.hilliness, places)
    if site.background:
        background = first_guess.background_reference(
            lattice.interpolate(site.background.winds, places)
        )
    offsets = places - lattice.centre
    values = {
        "x": offsets.real,
        "y": offsets.imag,
        "ground": ground,
        "hilliness": hilliness,
        "u": background.real,
        "v": background.imag,
    }
    return {name: exact(each) for name, each in values.items()}


def _masts(first_guess: FirstGuess, interpolation: Interpolation) -> list[dict[str, Any]]:
    near, calm = interpolation.near, np.zeros((1, len(first_guess.network.names)), dtype=complex)
    return [
        {
            "place": _pair(near.places[k] - first_guess.grid.lattice.centre),
            "radius": near.radii[k] if np.isfinite(near.radii[k]) else None,
            "doubts": [near.representativeness_m[k], interpolation.wide.representativeness_m[k]],
            "altitude": near.altitudes[k] if near.has_altitude[k] else None,
            "decay": near.decay[k],
            "top": first_guess.network.tops[k],
            "inCalm": _pair(reference),
        }
        for k, reference in enumerate(first_guess.at_masts(calm)[0, :, 0])
    ]


def _sensors(basis: Basis, first_guess: FirstGuess) -> list[dict[str, Any]]:
    network, count = first_guess.network, len(first_guess.network.names)
    fetch = first_guess.site.sensor_ground.fetch
    # The page divides out the upwind surface by itself.
    in_calm, *each_alone = first_guess.at_masts(
        np.eye(count + 1, count, -1, dtype=complex) * fetch[:, 0]
    )
    turns = np.exp(2j * np.pi * np.arange(_GAIN_DIRECTIONS) / _GAIN_DIRECTIONS)[:, None] * np.ones(
        count
    )
    gains = 1 / first_guess.shelter_at_sensors(turns)
    return [
        {
            "site": int(mast),
            "place": _pair(network.places[k] - first_guess.grid.lattice.centre),
            "inside": bool(network.inside[k]),
            "shape": first_guess.sensor_shapes[k],
            "toSite": (each_alone[k] - in_calm)[mast].real.tolist(),
            "corners": basis.points.sensor_weights[k].tolist(),
            "inverse": basis.exposure.inverses[k].ravel().tolist() if basis.exposure else None,
            "gains": gains[:, k].round(4).tolist(),
            "fetch": fetch[k].round(4).tolist(),
        }
        for k, mast in enumerate(network.mast_labels)
    ]


def _pair(value: complex) -> list[float]:
    return [float(value.real), float(value.imag)]
