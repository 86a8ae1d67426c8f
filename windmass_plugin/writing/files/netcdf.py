"""Writing NetCDF variables by the CF conventions, so that any reader understands them."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from scipy.io import netcdf_file

from ...core.geometry.crs import as_wkt
from ...core.geometry.layout import Layout
from ...core.progress import Progress
from ...flow.field import WindField

NODES, PLAN = ("level", "y", "x"), ("y", "x")
_WINDS = {
    "u": ("x_wind", "wind along the x axis"),
    "v": ("y_wind", "wind along the y axis"),
    "w": ("upward_air_velocity", "upward wind"),
}


def put(
    file: netcdf_file, name: str, dimensions: tuple[str, ...], values: np.ndarray, **attributes: Any
) -> None:
    """Add a variable with its attributes, and those of its dimensions that the file lacks."""
    for dimension, length in zip(dimensions, values.shape):
        if dimension not in file.dimensions:
            file.createDimension(dimension, length)
    variable = file.createVariable(name, values.dtype, dimensions)
    variable.data[...] = values
    for key, value in attributes.items():
        # scipy would store a plain float in single precision, and refuses text beyond ASCII.
        setattr(variable, key, value.encode() if isinstance(value, str) else np.asarray(value))


def put_field(file: netcdf_file, field: WindField, layout: Layout, progress: Progress) -> None:
    """Add the grid's coordinates, the ground, and u, v and w in m/s as (level, y, x)."""
    grid, lattice, frame = field.grid, layout.lattice, layout.frame
    file.Conventions = "CF-1.8"
    for axis, values in (("x", lattice.x), ("y", lattice.y)):
        standard_name = f"projection_{axis}_coordinate"
        put(file, axis, (axis,), values, standard_name=standard_name, units="m", axis=axis.upper())
    put(
        file,
        "level",
        ("level",),
        grid.sigma * grid.lid,
        standard_name="atmosphere_hybrid_height_coordinate",
        formula_terms="a: level b: level_b orog: ground",
        units="m",
        positive="up",
        axis="Z",
    )
    put(
        file,
        "level_b",
        ("level",),
        1 - grid.sigma,
        long_name="share of the ground's altitude",
        units="1",
    )

    blocks = [frame.to_degrees(lattice.places(block)) for block in progress.blocks(lattice.size)]
    places = np.concatenate(blocks).reshape(grid.ground.shape)
    put(file, "lon", PLAN, places.real, standard_name="longitude", units="degrees_east")
    put(file, "lat", PLAN, places.imag, standard_name="latitude", units="degrees_north")
    placed = {"coordinates": "lon lat"}
    # No CF grid mapping describes axes that are turned against their projection.
    if frame.turn == 1:
        put(file, "crs", (), np.array(0, dtype=np.int32), **grid_mapping(as_wkt(frame.crs)))
        placed["grid_mapping"] = "crs"
    put(file, "ground", PLAN, grid.ground, standard_name="surface_altitude", units="m", **placed)

    def by_level(values: np.ndarray) -> np.ndarray:
        progress.check()
        return values.T.astype(np.float32).reshape(-1, *grid.ground.shape)

    put(
        file, "height", NODES, by_level(grid.heights()), standard_name="height", units="m", **placed
    )
    placed["coordinates"] = "height lon lat"
    for (name, (standard_name, long_name)), values in zip(_WINDS.items(), field.at_nodes(progress)):
        names = {"standard_name": standard_name, "long_name": long_name}
        put(file, name, NODES, by_level(values), units="m s-1", **names, **placed)


def grid_mapping(wkt: str) -> dict[str, Any]:
    """The CF attributes that describe a CRS. Without pyproj they hold only its WKT."""
    try:
        from pyproj import CRS
    except ImportError:
        return {"crs_wkt": wkt}
    # pyproj keeps a context for each Python thread, and QGIS's reused threads outlive theirs.
    with ThreadPoolExecutor(1) as thread:
        return dict(thread.submit(lambda: CRS.from_wkt(wkt).to_cf()).result())
