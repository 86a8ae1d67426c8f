"""Time and peak memory of importing made-up files of several kinds, through qgis_process."""

from __future__ import annotations

import argparse
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from process import Runner, other_version, runner

OUTPUTS = {"GeoPackage": "out.gpkg", "CSV": "out.csv", "temporary": ""}
HEIGHTS = (40, 60, 80, 100, 120)


def weather(count: int, minutes: int, seed: int = 0) -> Iterator[tuple[str, float, float, float]]:
    """Each step's ISO time, speed, direction and temperature."""
    random = np.random.default_rng(seed)
    times = np.datetime64("1990-01-01T00:00") + minutes * np.arange(count)
    columns = 8 * random.weibull(2, count), random.uniform(1, 360, count)
    temperatures = random.normal(9, 7, count)
    return zip(times.astype(str).tolist(), *(c.tolist() for c in (*columns, temperatures)))


def long_table(readings: int) -> Iterator[str]:
    yield "name,longitude,latitude,height_m,time_utc,speed_ms,direction_deg"
    for k in range(6):
        mast = f"Mast {k},{9 + k / 50},{45 + k / 70:.5f},10"
        for time, speed, direction, _ in weather(readings // 6, 60, k):
            yield f"{mast},{time}:00Z,{speed:.2f},{direction:.0f}"


def logger(readings: int) -> Iterator[str]:
    yield "Latitude: 45.1\nLongitude: 9.2\nTime zone: UTC+1"
    names = (f"Spd{h}m (m/s),Spd{h}m Std,Dir{h}m (deg)" for h in HEIGHTS)
    yield f"Timestamp,{','.join(names)},Temp (C)"
    for time, speed, direction, warmth in weather(readings // len(HEIGHTS), 10):
        cells = (f"{speed * (h / 80) ** 0.14:.3f},{speed / 9:.3f},{direction:.1f}" for h in HEIGHTS)
        yield f"{time.replace('T', ' ')}:00,{','.join(cells)},{warmth:.1f}"


def isd(readings: int) -> Iterator[str]:
    yield "STATION,DATE,SOURCE,LATITUDE,LONGITUDE,ELEVATION,NAME,REPORT_TYPE,WND,CIG,VIS,TMP,DEW"
    for time, speed, direction, warmth in weather(readings, 20):
        yield (
            f'"72000000001","{time}:00","7","40.167","-105.167","1541.0","FIELD, CO US","FM-15",'
            f'"{10 * round(direction / 10):03},5,N,{10 * speed:04.0f},5","22000,5,9,N",'
            f'"016093,5,N,5","{10 * warmth:+05.0f},5","-0050,5"'
        )


def mesonet(readings: int) -> Iterator[str]:
    yield "station,valid,lon,lat,tmpf,drct,sknt,skyc1"
    for k in range(2):
        for time, speed, direction, warmth in weather(readings // 2, 60, k):
            yield (
                f"AB{k},{time.replace('T', ' ')},{-93 - k / 9:.4f},41.9906,{32 + 1.8 * warmth:.2f},"
                f"{round(direction, -1):.2f},{round(1.94 * speed):.2f},{'FEW' if k else 'OVC'}"
            )


def knmi(readings: int) -> Iterator[str]:
    yield "# STN         LON(east)   LAT(north)  ALT(m)      NAME"
    yield from (
        f"# {260 + k}         {5 + k / 9:.3f}       52.100      1.90        Post {k}"
        for k in range(3)
    )
    yield "# STN,YYYYMMDD,   HH,   DD,   FH,   FF,   FX,    T,    N"
    for k in range(3):
        for time, speed, direction, warmth in weather(readings // 3, 60, k):
            cells = (
                int(time[11:13]) + 1,
                round(direction, -1),
                *[10 * round(speed)] * 3,
                10 * warmth,
                4,
            )
            yield f"  {260 + k},{time[:10].replace('-', '')}," + ",".join(
                f"{c:5.0f}" for c in cells
            )


def open_meteo(readings: int) -> Iterator[str]:
    yield "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation"
    yield "52.5,13.4,38.0,0,GMT,GMT\n"
    yield "time," + ",".join(f"wind_speed_{h}m (km/h),wind_direction_{h}m (°)" for h in (10, 100))
    for time, speed, direction, _ in weather(readings // 2, 60):
        yield f"{time},{2.6 * speed:.1f},{direction:.0f},{3.6 * speed:.1f},{direction:.0f}"


KINDS = {each.__name__: each for each in (long_table, logger, isd, mesonet, knmi, open_meteo)}


def write(path: Path, lines: Iterable[str]) -> Path:
    with path.open("w", encoding="utf-8") as file:
        file.writelines(f"{line}\n" for line in lines)
    return path


def cells(run: Runner, source: Path, output: str) -> str:
    target = run.scratch / output if output else "TEMPORARY_OUTPUT"
    try:
        measured = run("importstations", {"INPUT": source, "OUTPUT": target})
    except SystemExit as refusal:
        return f"fails: {str(refusal).strip().splitlines()[-1][:60]} | | "
    return f"{measured.lines('Imported')[0].split()[1]} | {measured.cells()}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--readings", type=int, default=500_000)
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=KINDS)
    parser.add_argument("--outputs", nargs="+", choices=OUTPUTS, default=OUTPUTS)
    parser.add_argument("--against", type=Path, help="a checkout of a version to run beside this")
    options = parser.parse_args()
    with runner() as run:
        runs = [run]
        if options.against:
            runs.append(other_version(run.scratch / "other", options.against))
        for each in runs:
            cells(each, write(run.scratch / "first.csv", long_table(60)), "first.gpkg")
        print("| File | Output |" + " Readings | Time | Memory |" * len(runs))
        print("|---|---|" + "---|---|---|" * len(runs))
        for kind in options.kinds:
            source = write(run.scratch / f"{kind}.csv", KINDS[kind](options.readings))
            for output in options.outputs:
                figures = " | ".join(cells(each, source, OUTPUTS[output]) for each in runs)
                print(f"| {kind} | {output} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
