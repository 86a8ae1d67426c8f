"""Terrains, stations and files that the tests make for themselves."""

import numpy as np
from osgeo import gdal, gdal_array, osr
from scipy.io import netcdf_file

from windmass.windmass_plugin import Settings, Station
from windmass.windmass_plugin.core.geometry.frame import Frame
from windmass.windmass_plugin.core.geometry.grid import Grid
from windmass.windmass_plugin.core.geometry.lattice import Lattice
from windmass.windmass_plugin.core.geometry.layout import Layout
from windmass.windmass_plugin.core.progress import Progress
from windmass.windmass_plugin.flow.guess.first_guess import FirstGuess
from windmass.windmass_plugin.flow.site import Site
from windmass.windmass_plugin.flow.solvers.domain import SolverDomain
from windmass.windmass_plugin.flow.solvers.hexahedral.solver import HexahedralSolver
from windmass.windmass_plugin.flow.solvers.selection import solver_for
from windmass.windmass_plugin.reading.stations.network import Network
from windmass.windmass_plugin.reading.surface.surface import Surface
from windmass.windmass_plugin.reading.terrain.dem import Terrain

# On the central meridian of UTM zone 32, where grid north is true north.
CRS, CENTRE = "EPSG:32632", 500_000 + 5_000_000j
QUIET = Progress()
UNIFORM = Settings(profile=1, shear=0)


def flat(places):
    return np.zeros(places.shape)


def hill(places):
    """Lopsided, so that no symmetry hides a flipped axis."""
    ridge = 200 * np.exp(-(((places.real - 200) / 600) ** 2) - ((places.imag + 100) / 900) ** 2)
    return 300 + ridge + 90 * np.exp(-(abs(places + 900 - 700j) ** 2) / 400**2)


def mountains(places):
    """Ridges of many widths and directions, with slopes of about 0.25."""
    random = np.random.default_rng(0)
    waves = 2 * np.pi / np.geomspace(500, 12_000, 30) * np.exp(2j * np.pi * random.random(30))
    phases = (places[..., None] * waves).real + 2 * np.pi * random.random(30)
    return 1000 + (0.065 / abs(waves) * np.cos(phases)).sum(axis=-1)


def grid_of(surface, side=4000, cell=100, layers=20, headroom=5000):
    """A square grid centred on the origin."""
    count = round(side / cell)
    lattice = Lattice(-side / 2, -side / 2, cell, count, count)
    return Grid.over(lattice, surface(lattice.places()).reshape(count, count), headroom, layers)


def network_of(places, winds, heights=10.0, radii=np.nan):
    places = np.array(places, dtype=complex)
    names = tuple(f"S{k}" for k in range(len(places)))
    heights = np.broadcast_to(heights, places.shape).astype(float)
    return Network(
        names,
        places,
        heights,
        np.array(winds, complex),
        np.ones(len(places), bool),
        np.broadcast_to(radii, places.shape),
    )


def first_guess_of(grid, network, settings=None, latitude=45):
    crs = f"+proj=tmerc +lat_0={latitude} +datum=WGS84"
    settings, lattice = settings or Settings(), grid.lattice
    layout = Layout(
        Frame(reference(crs), reference(crs)), lattice, (0, 1, 0, 0, 0, -1), grid.ground.shape
    )
    surface = Surface.uniform(lattice.size, settings.roughness, settings.displacement)
    terrain = Terrain(layout, grid, np.ones(grid.ground.shape, bool))
    return FirstGuess(Site.of(terrain, surface, network, settings), settings)


def guess_of(grid, network, settings=None, latitude=45):
    return first_guess_of(grid, network, settings, latitude).build(network.winds, QUIET)


def solver_of(grid, alpha=1.0, open_boundaries=Settings.open_boundaries):
    return HexahedralSolver(grid, alpha, open_boundaries, QUIET)


def adjusted(guess, alpha=1.0, **options):
    return guess.changed_by(solver_of(guess.grid, alpha, **options).adjust(guess, QUIET).change)


def problem_of(grid, alpha=1.0, stations=(), obstacles=(), **settings):
    """`obstacles` are closed rings."""
    x, y = grid.lattice.x[[0, -1, -1, 0, 0]], grid.lattice.y[[0, 0, -1, -1, 0]]
    outlines = [x + 1j * y, *obstacles] if len(obstacles) else ()
    return SolverDomain(grid, alpha, Settings(**settings), np.array(stations, complex), outlines)


def adjusted_by(solver, guess, alpha=1.0, **options):
    solver = solver_for(problem_of(guess.grid, alpha, solver=solver, **options), QUIET)
    return guess.changed_by(solver.adjust(guess, QUIET).change)


def at_height(field, height):
    """u, v and w in every column."""
    size = field.grid.lattice.size
    return field.in_columns(np.arange(size), np.full((size, 1), float(height)))[:, :, 0]


def horizontal(field, places, heights=10.0):
    places = np.atleast_1d(places).astype(complex)
    u, v, _ = field.sample(places, np.broadcast_to(heights, places.shape).astype(float))
    return u + 1j * v


def reference(crs):
    result = osr.SpatialReference()
    result.SetFromUserInput(crs)
    result.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return result


def write_raster(path, values, geotransform, crs=CRS, nodata=None):
    values = values.reshape(-1, *values.shape[-2:])
    kind = gdal_array.NumericTypeCodeToGDALTypeCode(values.dtype)
    dataset = gdal.GetDriverByName("GTiff").Create(str(path), *values.shape[::-1], kind)
    dataset.SetGeoTransform([float(number) for number in geotransform])
    if crs:
        dataset.SetSpatialRef(reference(crs))
    for index, band in enumerate(values, 1):
        dataset.GetRasterBand(index).WriteArray(band)
        if nodata is not None:
            dataset.GetRasterBand(index).SetNoDataValue(nodata)
    del dataset
    return str(path)


def write_dem(path, surface=hill, side=4000, pixel=100, centre=CENTRE, **options):
    along = (np.arange(round(side / pixel)) + 0.5) * pixel - side / 2
    values = surface(along + 1j * along[::-1, None]).astype(np.float32)
    geotransform = centre.real - side / 2, pixel, 0, centre.imag + side / 2, 0, -pixel
    return write_raster(path, values, geotransform, **options)


def write_netcdf(path, variables, latitudes, longitudes, units=None, order=("lat", "lon")):
    """CF NetCDF that states no CRS. Each variable is (latitudes, longitudes)."""
    with netcdf_file(path, "w") as file:
        file.Conventions = "CF-1.6"
        units = units or ("degrees_north", "degrees_east")
        for name, values, unit in zip(("lat", "lon"), (latitudes, longitudes), units):
            file.createDimension(name, len(values))
            axis = file.createVariable(name, "d", [name])
            axis[:], axis.units = values, unit
        for name, values in variables.items():
            file.createVariable(name, "f", order)[:] = values if order[0] == "lat" else values.T
    return str(path)


def station(name="A", offset=-1450 + 50j, speed=5.0, direction=270.0, height=10.0, centre=CENTRE):
    place = centre + offset
    return Station(name, place.real, place.imag, speed, direction, height)


def read_bands(path):
    """(bands, rows, columns), NaN for no data."""
    dataset = gdal.Open(str(path))
    values = (
        dataset.ReadAsArray().astype(float).reshape(dataset.RasterCount, dataset.RasterYSize, -1)
    )
    return np.where(values == dataset.GetRasterBand(1).GetNoDataValue(), np.nan, values)


class Log(list):
    """A callback that keeps what it is told."""

    def __call__(self, report):
        self.append(report)

    @property
    def text(self):
        return "\n".join(report.message for report in self if report.message)

    @property
    def warnings(self):
        return "\n".join(report.message for report in self if report.is_warning)
