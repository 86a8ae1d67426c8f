"""The field file that the steps pass on: a `SiteField` as CF NetCDF. See docs/field-file.md."""

from __future__ import annotations

import dataclasses
import json
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import netcdf_file

from ...core.errors import InputError, OutputError
from ...core.formats import FilePath
from ...core.geometry.crs import as_wkt, spatial_reference
from ...core.geometry.frame import Frame
from ...core.geometry.grid import Grid
from ...core.geometry.lattice import Lattice
from ...core.geometry.layout import Layout
from ...core.geometry.nodes import NodeGrid
from ...core.progress import Progress
from ...core.quantities import VERSION
from ...core.settings import Settings
from ...core.wind import DIRECTIONS
from ...flow.atmosphere.record_air import with_air
from ...flow.field import NodalChange, WindField
from ...flow.guess.first_guess import FirstGuess
from ...flow.nodes import ModelNodes
from ...flow.site import Site
from ...flow.site_field import SiteField
from ...reading.background import Background
from ...reading.stations.network import Network
from ...reading.surface.surface import Surface, SurfaceMap
from ...reading.terrain.dem import Terrain
from .netcdf import NODES, PLAN, put, put_field

FORMAT = 2
# scipy writes a variable's size in bytes as a signed 32-bit number.
MAX_NODES = 500_000_000
_SIGNATURES = (b"CDF\x01", b"CDF\x02")


def write_field(path: Path, stored: SiteField, progress: Progress) -> None:
    """Write the wind at the nodes, with all that a later step needs to go on from it."""
    site, terrain, field = stored.site, stored.terrain, stored.field
    layout, plan = terrain.layout, field.grid.ground.shape
    if np.prod(field.grid.shape) > MAX_NODES:
        raise OutputError(f"A field file holds at most {MAX_NODES:,} nodes. Use larger cells.")
    with netcdf_file(path, "w", version=2) as file:
        file.title = (
            "Mass-consistent wind field" if stored.adjusted else "First guess of a wind field"
        )
        file.source = f"WindMass {VERSION}"
        file.windmass_format = FORMAT
        file.windmass_run = json.dumps(_header(stored), default=float)
        put_field(file, field, layout, progress)
        for name in ("roughness", "displacement"):
            values = getattr(site.surface, name)
            put(
                file,
                name,
                PLAN,
                values.reshape(plan),
                long_name=f"{name} of the surface",
                units="m",
            )
        mapped = terrain.mapped.astype(np.int8)
        put(
            file,
            "mapped",
            ("map_row", "map_column"),
            mapped,
            long_name="map pixel has terrain data",
        )
        put(file, "knot", ("knot",), field.knots, long_name="height of a departure", units="m")
        _put_vectors(file, "reference", PLAN, field.reference.reshape(plan))
        _put_vectors(file, "departure", ("knot", *PLAN), field.departure.T.reshape(-1, *plan))
        if field.corrections is not None:
            _put_vectors(
                file, "correction", ("knot", *PLAN), field.corrections.T.reshape(-1, *plan)
            )
        if site.background:
            _put_vectors(file, "background", PLAN, site.background.winds.reshape(plan))
        if site.nodes:
            _put_nodes(file, site.nodes)
        for index, (_, *maps) in enumerate(site.surface.surroundings):
            for name, values in zip(SurfaceMap._fields[1:], maps):
                put(file, f"upwind{index}_{name}", (f"upwind{index}_y", f"upwind{index}_x"), values)
        progress.advance(0.9)


def read_field(path: FilePath, progress: Progress) -> SiteField:
    """The field that `write_field` saved, with any edits that another program made to its wind."""
    name = f"The field file '{os.path.basename(path)}'"
    try:
        header, arrays = _load(path, name)
        return _field_of(header, arrays, name, progress)
    except OSError as error:
        raise InputError(f"{name} cannot be opened: {error.strerror}. Check its path.") from error
    except (ValueError, TypeError, KeyError, IndexError) as error:
        raise InputError(
            f"{name} is damaged, or was cut down by another program. Make it again."
        ) from error


def _put_vectors(
    file: netcdf_file, name: str, dimensions: tuple[str, ...], winds: np.ndarray
) -> None:
    for axis, values in (("u", winds.real), ("v", winds.imag)):
        put(
            file,
            f"{name}_{axis}",
            dimensions,
            values,
            long_name=f"{name} wind, {axis}",
            units="m s-1",
        )


def _put_nodes(file: netcdf_file, nodes: ModelNodes) -> None:
    """Write a weather model's nodes, from which the air of the field's time is found again."""
    for axis, values in (("x", nodes.grid.places.real), ("y", nodes.grid.places.imag)):
        put(file, f"node_{axis}", ("node_row", "node_column"), values, units="m")
    put(file, "node_height", ("node_height",), nodes.heights, units="m")
    put(file, "node_gain", ("node_height", "node", "node_direction"), nodes.gains)
    put(file, "node_water", ("node", "node_direction"), nodes.water)
    _put_vectors(file, "node", ("node_height", "node"), nodes.winds)


def _nodes_of(arrays: dict[str, np.ndarray]) -> ModelNodes:
    x, y, heights, gains, water, u, v = (
        arrays[f"node_{part}"].astype(float)
        for part in ("x", "y", "height", "gain", "water", "u", "v")
    )
    return ModelNodes(NodeGrid(x + 1j * y), heights, gains, water, u + 1j * v)


def _header(stored: SiteField) -> dict[str, Any]:
    terrain, network, background = stored.terrain, stored.site.network, stored.site.background
    layout, frame = terrain.layout, terrain.layout.frame
    numbers = (
        network.places.real,
        network.places.imag,
        network.heights,
        network.winds.real,
        network.winds.imag,
    )
    radii = [None if np.isnan(radius) else radius for radius in network.radii.tolist()]
    return {
        "adjusted": stored.adjusted,
        "settings": dataclasses.asdict(stored.settings),
        "notes": stored.notes,
        "map_crs": as_wkt(frame.map_crs),
        "map_geotransform": layout.geotransform,
        "frame_crs": as_wkt(frame.crs),
        "frame_turn": [frame.turn.real, frame.turn.imag],
        "lattice": dataclasses.asdict(layout.lattice),
        "lid": terrain.grid.lid,
        "surroundings": [dataclasses.asdict(m.lattice) for m in stored.site.surface.surroundings],
        "sensor_fetch": stored.site.sensor_ground.fetch.tolist(),
        "sensor_water": stored.site.sensor_ground.water.tolist(),
        "stations": list(zip(network.names, *(column.tolist() for column in numbers), radii)),
        "background_height": background.height if background else None,
        "background_at_stations": [
            [w.real, w.imag] for w in (background.at_stations if background else [])
        ],
    }


def _load(path: FilePath, name: str) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    foreign = InputError(
        f"{name} is not one of WindMass's. Give a field output of its algorithms; after editing "
        "one with xarray, save it with format='NETCDF3_64BIT'."
    )
    with open(path, "rb") as stream:
        if stream.read(4) not in _SIGNATURES:
            raise foreign
        stream.seek(0)
        with netcdf_file(stream, mmap=False) as file:
            if not hasattr(file, "windmass_format"):
                raise foreign
            if file.windmass_format > FORMAT:
                raise InputError(
                    f"{name} has format {file.windmass_format}, and this WindMass reads up to "
                    f"{FORMAT}. Update the plugin."
                )
            if any(file.variables[wind].dimensions != NODES for wind in "uvw"):
                raise ValueError("transposed")
            return json.loads(file.windmass_run), {k: v.data for k, v in file.variables.items()}


def _field_of(
    header: dict[str, Any], arrays: dict[str, np.ndarray], name: str, progress: Progress
) -> SiteField:
    settings, lattice = Settings(**header["settings"]), Lattice(**header["lattice"])
    if not (
        np.allclose(arrays["x"], lattice.x, 0, 1e-3)
        and np.allclose(arrays["y"], lattice.y, 0, 1e-3)
    ):
        raise ValueError("reordered")

    def by_column(key: str) -> np.ndarray:
        progress.check()
        if not np.isfinite(arrays[key]).all():
            raise InputError(f"{name} has missing values in '{key}'. Fill them, or make it again.")
        return arrays[key].reshape(-1, lattice.size).T.astype(float, order="C")

    def vectors(key: str) -> np.ndarray:
        return by_column(f"{key}_u") + 1j * by_column(f"{key}_v")

    crs = spatial_reference(header["map_crs"]), spatial_reference(header["frame_crs"])
    mapped = arrays["mapped"] != 0
    frame, (rows, columns) = Frame(*crs, complex(*header["frame_turn"])), mapped.shape
    layout = Layout(frame, lattice, tuple(header["map_geotransform"]), (rows, columns))
    ground = by_column("ground").reshape(lattice.ny, lattice.nx)
    grid = Grid(lattice, ground, header["lid"], 1 - arrays["level_b"].astype(float))
    if len(grid.sigma) != settings.layers + 1 or (np.diff(grid.sigma) <= 0).any():
        raise ValueError("levels dropped")
    numbers = np.array([row[1:] for row in header["stations"]], dtype=float).reshape(-1, 6)
    x, y, heights, u, v, radii = numbers.T
    names = tuple(row[0] for row in header["stations"])
    network = Network(names, x + 1j * y, heights, u + 1j * v, lattice.contains(x + 1j * y), radii)
    height = header["background_height"]
    terrain = Terrain(layout, grid, mapped)
    surroundings = [
        SurfaceMap(
            Lattice(**cells),
            *(arrays[f"upwind{k}_{part}"].astype(np.float32) for part in SurfaceMap._fields[1:]),
        )
        for k, cells in enumerate(header.get("surroundings", ()))
    ]
    site = Site.of(
        terrain,
        Surface(by_column("roughness")[:, 0], by_column("displacement")[:, 0], None, surroundings),
        network,
        settings,
        Background(
            vectors("background")[:, 0],
            np.reshape(header["background_at_stations"], (-1, 2)) @ [1, 1j],
            height,
        )
        if height
        else None,
    )
    if "node_x" in arrays:
        site = site.with_nodes(_nodes_of(arrays))
    if "sensor_fetch" in header:
        fetch, water = (
            np.reshape(header[f"sensor_{part}"], (-1, DIRECTIONS)) for part in ("fetch", "water")
        )
        site = replace(site, sensor_ground=site.sensor_ground._replace(fetch=fetch, water=water))
        site = with_air(site.with_fetch(progress), settings, progress)
        first_guess = FirstGuess(site, settings)
    else:
        # Format 1 always had the paper's stable profiles, and no fetch.
        first_guess = FirstGuess(site, dataclasses.replace(settings, terrain_effects=False))
    stored = np.stack([by_column(component) for component in "uvw"])
    profiles = vectors("reference")[:, 0], arrays["knot"].astype(float), vectors("departure")
    corrections = vectors("correction") if "correction_u" in arrays else None
    field, edits = WindField(grid, first_guess.profile, *profiles, (), corrections), None
    if not header["adjusted"]:
        edits = _difference(stored, first_guess.build(network.winds, progress), progress)
    field = field.changed_by(_difference(stored, field, progress))
    return SiteField(terrain, site, settings, field, header["notes"], header["adjusted"], edits)


def _difference(stored: np.ndarray, field: WindField, progress: Progress) -> NodalChange:
    """The change that makes `field` equal `stored` at the nodes, less the file's own rounding."""
    difference = field.at_nodes(progress)
    for block in progress.blocks(stored.shape[1]):
        part = stored[:, block] - difference[:, block]
        difference[:, block] = np.where(abs(part) > 1e-7 * abs(stored[:, block]), part, 0)
    kept = difference.astype(np.float32)
    return lambda columns, nodes: kept[:, columns, :nodes].astype(float)
