"""Twin experiments on 100,000 nodes: each optimiser must find the settings that made the data."""

from __future__ import annotations

import argparse
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import engine  # noqa: F401
import numpy as np
from sample import SOUTH, WEST, write_sample

from windmass_plugin import Profile, Raster, Settings, Stability, Station
from windmass_plugin.calibration.calibrate import calibrate
from windmass_plugin.calibration.options import UNKNOWNS, Mutation, Optimiser, Search
from windmass_plugin.records.alignment import one_moment
from windmass_plugin.series.placed import place_record
from windmass_plugin.situation import Inputs
from windmass_plugin.support.progress import Progress
from windmass_plugin.validation.holdout import Holdout

START = Settings(resolution=150, profile=Profile.BOUNDARY_LAYER, stability=Stability.E)
SEARCHES = {
    "Differential evolution": Search(optimiser=Optimiser.DIFFERENTIAL_EVOLUTION),
    "Genetic, Gaussian mutation": Search(optimiser=Optimiser.GENETIC),
    "Genetic, Montenegro's choice": Search(optimiser=Optimiser.GENETIC, mutation=Mutation.REPLACE),
}


def twin(dem: Path, seed: int) -> tuple[Holdout, Settings]:
    """Three inputs at 10 m, and six references up to 200 m that measure the model's own wind."""
    random = np.random.default_rng(seed)
    truth = replace(START, **{u.setting: u.value(random.uniform(0.2, 0.8)) for u in UNKNOWNS[:4]})
    stations = [
        Station(f"S{k}", WEST + x, SOUTH + y, random.uniform(6, 11), random.uniform(230, 290), z)
        for k, z in enumerate([10, 10, 10, 10, 10, 30, 60, 120, 200])
        for x, y in [random.uniform((2000, 1500), (10_000, 7500))]
    ]
    placed = place_record(Inputs(Raster(dem), stations), one_moment(stations), START, Progress())
    holdout = Holdout(placed, np.arange(9) >= 3)
    placed.record.winds[:, 3:] = (holdout.modelled(truth, Progress()) / placed.rotations)[:, 3:]
    return holdout, truth


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--twins", type=int, default=5)
    with tempfile.TemporaryDirectory() as scratch:
        dem = write_sample(Path(scratch))[0]
        twins = [twin(dem, seed) for seed in range(parser.parse_args().twins)]
    print(twins[0][0].placed.situation.terrain.grid.described())
    print(
        "| | Error left (mean, worst) | Worst miss of α, ε, γ, γ′ (share of range) | Runs | Time |"
    )
    print("|---" * 5 + "|")
    for name, search in SEARCHES.items():
        rows = []
        for holdout, truth in twins:
            start = time.perf_counter()
            result = calibrate(holdout, START, search, Progress())
            misses = [
                abs(e.unknown.share(e.value) - e.unknown.share(getattr(truth, e.unknown.setting)))
                for e in result.fit.estimates
            ]
            rows.append([result.after, result.runs, time.perf_counter() - start, *misses])
        mean, worst = np.mean(rows, axis=0), np.max(rows, axis=0)
        print(
            f"| {name} | {mean[0]:.3%}, {worst[0]:.3%} | "
            f"{', '.join(f'{m:.1%}' for m in worst[3:])} "
            f"| {mean[1]:.0f} | {mean[2]:.0f} s (at most {worst[2]:.0f}) |",
            flush=True,
        )


if __name__ == "__main__":
    main()
