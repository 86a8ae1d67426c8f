"""The errors of the default settings on the field campaigns, as a table and a figure."""

from __future__ import annotations

import argparse
import tempfile
from pathlib import Path

import hub_height
import numpy as np
from campaigns import Campaigns, Compared, rms
from headless import running_qgis, scratch_profile
from matplotlib.figure import Figure

# Name: (the error to beat, which is WindNinja's or else plain interpolation's; decimals).
CASES = {
    "Askervein": (0.198, 3),
    "Big Southern Butte, mean cases": (0.319, 3),
    "the butte, twelve hours (m/s)": (2.60, 2),
    "the butte, season means (m/s)": (2.12, 2),
}


def run_cases(campaigns: Campaigns) -> list[Compared]:
    sites = map(campaigns.mean_cases, ("askervein", "big_southern_butte"))
    return [*sites, campaigns.twelve_hours(), campaigns.season()]


def print_table(results: dict[float, list[Compared]], profiles: dict[float, tuple]) -> None:
    print("| | to beat | no terrain |", *(f"{cell:g} m cells |" for cell in results))
    print("|---" * (3 + len(results)) + "|")
    for k, (name, (to_beat, digits)) in enumerate(CASES.items()):
        errors = [to_beat, next(iter(results.values()))[k].plain_error]
        errors += [cases[k].error for cases in results.values()]
        print(f"| {name} |", *(f"{error:.{digits}f} |" for error in errors))
    shares = (rms(modelled / measured - 1) for _, measured, modelled in profiles.values())
    print("| Askervein's top, 3 to 34 m | | |", *(f"{100 * share:.1f} % |" for share in shares))


def draw(cases: list[Compared], profile: tuple[np.ndarray, ...], target: Path) -> None:
    figure = Figure(figsize=(12, 3.3), constrained_layout=True)
    *scatters, top = figure.subplots(1, 4)
    units = "÷ input", "÷ input", "(m/s)"
    titles = "Askervein, five cases", "The butte, two mean cases", "The butte, season means"
    for axes, case, title, unit in zip(scatters, (cases[0], cases[1], cases[3]), titles, units):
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
    parser.add_argument("--cells", type=float, nargs="+", default=[50, 100, 200])
    parser.add_argument("--figure", type=Path, help="a PNG of the first cell size's results")
    parser.add_argument("--set", nargs="*", default=[], help="such as TERRAIN_EFFECTS=false")
    arguments = parser.parse_args()
    settings, results, profiles = dict(text.split("=", 1) for text in arguments.set), {}, {}
    with tempfile.TemporaryDirectory() as scratch, running_qgis(scratch_profile(Path(scratch))):
        for cell in arguments.cells:
            campaigns = Campaigns(Path(scratch), {"RESOLUTION": cell, **settings})
            results[cell], profiles[cell] = run_cases(campaigns), campaigns.hilltop_profile()
    print_table(results, profiles)
    hub_height.print_tables()
    if arguments.figure:
        draw(results[arguments.cells[0]], profiles[arguments.cells[0]], arguments.figure)


if __name__ == "__main__":
    main()
