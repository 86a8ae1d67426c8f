"""Time of the model 'Wind map of an area' on 20 × 20 km of made-up coast, through qgis_process."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from process import runner

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))

TARGET_SECONDS, LAST_YEAR = 180, 2024
DOWNLOADS = {
    "OUTPUT_DEM": "dem.tif",
    "OUTPUT_LAND_COVER": "cover.tif",
    "OUTPUT_RECORD": "era5.gpkg",
}
OUTPUTS = {
    "download:Terrain": "terrain.tif",
    "download:Land cover": "land_cover.tif",
    "resource:Wind class": "class.tif",
    "resource:Mean speed": "speed.tif",
    "resource:Wind resource": "resource.tif",
    "sites:Candidate sites": "sites.gpkg",
    "report:Report": "report.pdf",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=10)
    parser.add_argument("more", nargs="*", help="further parameters, such as RESOLUTION=300")
    arguments = parser.parse_args()
    with runner() as run:
        # The imitations import the plugin, which is installed only now.
        sys.path.append(run.environment["QGIS_PLUGINPATH"])
        from loopback_services import Services
        from made_up_earth import STANDARD_EXTENT

        west, south, east, north = STANDARD_EXTENT
        area = {
            "EXTENT": f"{west},{east},{south},{north} [EPSG:4326]",
            "FIRST_YEAR": LAST_YEAR - arguments.years + 1,
            "LAST_YEAR": LAST_YEAR,
        }
        more = {"HUB_HEIGHT": 120} | dict(each.split("=", 1) for each in arguments.more)
        with Services(3600, 9000, 365) as services:
            run.environment |= services.environment | {
                "WINDMASS_CACHE": str(run.scratch / "cache"),
                "WINDMASS_OPEN_METEO_KEY": "made-up",  # with a key, the download never pauses
                "no_proxy": "127.0.0.1",
            }
            files = {name: run.scratch / file for name, file in (DOWNLOADS | OUTPUTS).items()}
            fetched = run("download", area | {name: files[name] for name in DOWNLOADS})
            requests = len(services.requests)
            result = run("Wind map of an area", area | more | {k: files[k] for k in OUTPUTS})
            if len(services.requests) > requests:
                raise SystemExit("The model did not find all of its downloads in the cache.")
        megabytes = sum(each.size for each in services.requests) / 1e6
    print(*result.lines("Grid:", "weighted sums", "Sites found", "No site"), sep="\n")
    print(f"Downloads from loopback: {fetched.seconds:.0f} s, for {megabytes:.0f} MB")
    print(f"The model, from the cache: {result.seconds:.0f} s; the target is {TARGET_SECONDS} s.")


if __name__ == "__main__":
    main()
