"""The errors of the default settings on the field campaigns, as a table and a figure."""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path
from typing import NamedTuple

import artefacts
import honesty
import hub_height
import numpy as np
from campaigns import Campaigns, Compared, rms
from contrast import CONTRAST_CELL_M, LEVELS, contrasts
from headless import running_qgis, scratch_profile
from matplotlib.figure import Figure

# Name: (the error to beat, which is WindNinja's or else plain interpolation's; decimals).
CASES = {
    "Askervein": (0.198, 3),
    "Big Southern Butte, mean cases": (0.319, 3),
    "the butte, twelve hours (m/s)": (2.60, 2),
    "the butte, season means (m/s)": (2.12, 2),
    "Perdigão": (0.159, 3),
}
USUAL_CELL_M, PERDIGAO_CELL_M = 50, 40


class Results(NamedTuple):
    cases: list[Compared]
    hilltop: tuple[np.ndarray, np.ndarray, np.ndarray]
    contrasts: np.ndarray


def run_cases(scratch: Path, scale: float, settings: dict[str, str]) -> Results:
    """All cases, at `scale` times each one's usual cell size."""
    open_land = Campaigns(scratch, {"RESOLUTION": scale * USUAL_CELL_M, **settings})
    wooded = Campaigns(
        scratch, {"RESOLUTION": scale * PERDIGAO_CELL_M, "ROUGHNESS": 0.5, **settings}
    )
    cases = [*map(open_land.mean_cases, ("askervein", "big_southern_butte"))]
    cases += [open_land.twelve_hours(), open_land.season(), wooded.mean_cases("perdigao")]
    has_effects = settings.get("TERRAIN_EFFECTS") != "false"
    return Results(
        cases, open_land.hilltop_profile(), contrasts(scale * CONTRAST_CELL_M, has_effects)
    )


def print_table(results: dict[float, Results]) -> None:
    print("| | to beat | no terrain |", *(f"cells × {scale:g} |" for scale in results))
    print("|---" * (3 + len(results)) + "|")
    for k, (name, (to_beat, digits)) in enumerate(CASES.items()):
        errors = [to_beat, next(iter(results.values())).cases[k].plain_error]
        errors += [each.cases[k].error for each in results.values()]
        print(f"| {name} |", *(f"{error:.{digits}f} |" for error in errors))
    shares = (rms(each.hilltop[2] / each.hilltop[1] - 1) for each in results.values())
    print("| Askervein's top, 3 to 34 m | | |", *(f"{100 * share:.1f} % |" for share in shares))
    for k, level in enumerate(LEVELS):
        print(
            f"| Contrast at {level} m | | |",
            *(f"{each.contrasts[k]:.2f} |" for each in results.values()),
            flush=True,
        )


def draw(cases: list[Compared], profile: tuple[np.ndarray, ...], target: Path) -> None:
    figure = Figure(figsize=(15, 3.3), constrained_layout=True)
    *scatters, top = figure.subplots(1, 5)
    units = "÷ input", "÷ input", "(m/s)", "÷ input"
    titles = (
        "Askervein, five cases",
        "The butte, two mean cases",
        "The butte, season means",
        "Perdigão, six cases",
    )
    for axes, case, title, unit in zip(scatters, cases[:2] + cases[3:], titles, units):
        end = 1.08 * max(case.measured.max(), case.modelled.max())
        axes.plot([0, end], [0, end], c="0.8")
        axes.plot(case.measured, case.modelled, "o", ms=4)
        axes.set(xlim=(0, end), ylim=(0, end), title=title)
        axes.set(xlabel=f"Measured speed {unit}", ylabel=f"Modelled speed {unit}")
    heights, measured, modelled = profile
    top.plot(measured, heights, "ko", ms=4, label="Measured")
    top.plot(modelled, heights, label="Modelled")
    top.set(xlim=(0, 20), ylim=(0, 40), xlabel="Speed (m/s)", ylabel="Height (m)")
    top.set_title("Askervein's top")
    top.legend(loc="upper left")
    figure.savefig(target, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scales", type=float, nargs="+", default=[1, 2], help="of the cell sizes")
    parser.add_argument("--figure", type=Path, help="a PNG of the first scale's results")
    parser.add_argument("--set", nargs="*", default=[], help="such as TERRAIN_EFFECTS=false")
    arguments = parser.parse_args()
    settings = dict(text.split("=", 1) for text in arguments.set)
    with tempfile.TemporaryDirectory() as scratch, running_qgis(scratch_profile(Path(scratch))):
        results = {scale: run_cases(Path(scratch), scale, settings) for scale in arguments.scales}
        print_table(results)
        # QGIS takes GDAL's drivers with it when it ends.
        hub_height.print_tables()
        artefacts.print_table()
        honesty.print_tables()
    if arguments.figure:
        draw(*results[arguments.scales[0]][:2], arguments.figure)


if __name__ == "__main__":
    main()
