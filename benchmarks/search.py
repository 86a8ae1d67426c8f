"""Twin experiments on 100,000 nodes: each optimiser must find the settings that made the data."""

from __future__ import annotations

import argparse
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import engine  # noqa: F401
import numpy as np

from windmass_plugin import Profile, Settings, Stability, Station
from windmass_plugin.analysis.calibration.calibrate import search_settings
from windmass_plugin.analysis.validation.holdout import Holdout
from windmass_plugin.core.progress import Progress
from windmass_plugin.core.search import SEARCHABLE, Mutation, Optimiser, Search
from windmass_plugin.jobs.sample import write_sample
from windmass_plugin.jobs.sites import read_site, record_on_site
from windmass_plugin.reading.inputs import Inputs
from windmass_plugin.reading.records.alignment import one_moment
from windmass_plugin.writing.files.sample_site import SOUTH, WEST

START = Settings(resolution=150, profile=Profile.BOUNDARY_LAYER, stability=Stability.E)
SEARCHES = {
    "Differential evolution": Search(optimiser=Optimiser.DIFFERENTIAL_EVOLUTION),
    "Genetic, Gaussian mutation": Search(optimiser=Optimiser.GENETIC),
    "Genetic, Montenegro's choice": Search(optimiser=Optimiser.GENETIC, mutation=Mutation.REPLACE),
}


def twin(dem: Path, seed: int) -> tuple[Holdout, Settings]:
    """Three inputs at 10 m, and six references up to 200 m that measure the model's own wind."""
    random = np.random.default_rng(seed)
    truth = replace(START, **{u.setting: u.value(random.uniform(0.2, 0.8)) for u in SEARCHABLE[:4]})
    stations = [
        Station(f"S{k}", WEST + x, SOUTH + y, random.uniform(6, 11), random.uniform(230, 290), z)
        for k, z in enumerate([10, 10, 10, 10, 10, 30, 60, 120, 200])
        for x, y in [random.uniform((2000, 1500), (10_000, 7500))]
    ]
    terrain, site, _ = read_site(Inputs.of(dem, stations), START, Progress())
    record = record_on_site(one_moment(stations), terrain, site, START, Progress())
    holdout = Holdout(site, record, np.arange(9) >= 3)
    record.winds[:, 3:] = (holdout.modelled(truth, Progress()) / record.rotations)[:, 3:]
    return holdout, truth


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--twins", type=int, default=5)
    with tempfile.TemporaryDirectory() as scratch:
        dem = write_sample(Path(scratch))[0]
        twins = [twin(dem, seed) for seed in range(parser.parse_args().twins)]
    print(twins[0][0].site.grid.described())
    print(
        "| | Error left (mean, worst) | Worst miss of α, ε, γ, γ′ (share of range) | Runs | Time |"
    )
    print("|---" * 5 + "|")
    for name, search in SEARCHES.items():
        rows = []
        for holdout, truth in twins:
            start = time.perf_counter()
            result = search_settings(holdout, START, search, Progress())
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
