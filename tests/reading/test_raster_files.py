"""Rasters as they are downloaded, and files that are taken for a DEM by mistake."""

import gzip
import zipfile
from pathlib import Path

import numpy as np
import pytest
from file_system import contents
from landscapes import (
    CENTRE,
    Log,
    flat,
    hill,
    mountains,
    station,
    write_dem,
    write_netcdf,
    write_raster,
)
from osgeo import gdal

from windmass.windmass_plugin import GriddedWind, InputError, Raster, Settings, Station, map_wind
from windmass.windmass_plugin.core.progress import Progress
from windmass.windmass_plugin.reading.inputs import Inputs, layout_of
from windmass.windmass_plugin.reading.rasters.raster import RasterReader
from windmass.windmass_plugin.reading.terrain.dem import read_terrain
from windmass.windmass_plugin.reading.terrain.position import warn_of_wrong_crs

COARSE = Settings(resolution=400, layers=8)
LATITUDES, LONGITUDES = np.linspace(45.1, 45.2, 11), np.linspace(8.9, 9.1, 21)
SLOPE = 100 + 1000 * (LATITUDES[:, None] - 45.1) + 0 * LONGITUDES


def terrain_of(dem, log=None, resolution=None):
    reader, settings = RasterReader(Raster.of(dem), "The DEM"), Settings(resolution=resolution)
    warn_of_wrong_crs(reader, Progress(log))
    layout = layout_of(reader, Inputs.of(dem, [station()]), settings)
    return read_terrain(reader, layout, settings, Progress(log))


def zipped(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return str(path)


@pytest.mark.parametrize("prefix", ["", "/vsizip/"])
@pytest.mark.parametrize("name", ["N45E009.hgt.zip", "N45E009.SRTMGL3.hgt.zip", "tile.zip"])
def test_a_zipped_srtm_tile(tmp_path, name, prefix):
    tile = np.full((1201, 1201), 200, ">i2").tobytes()
    path = zipped(tmp_path / name, {"N45E009.hgt": tile, "N45E009.hgt.aux.xml": "<PAMDataset/>"})
    terrain = terrain_of(prefix + path, resolution=10_000)
    assert terrain.grid.ground == pytest.approx(200)
    assert terrain.layout.frame.to_degrees(np.zeros(1, complex)) == pytest.approx(9.5 + 45.5j)


def test_a_geotiff_zipped_among_other_files_or_gzipped(tmp_path):
    plain = Path(write_dem(tmp_path / "dem.tif"))
    gdal.Translate(str(tmp_path / "preview.png"), str(plain), outputType=gdal.GDT_Byte)
    data, preview = plain.read_bytes(), (tmp_path / "preview.png").read_bytes()
    others = {"readme.txt": "Heights", "preview.png": preview, "tile/dem.tif.ovr": data}
    zipped(tmp_path / "dem.zip", {"tile/dem.tif": data, **others})
    (tmp_path / "dem.tif.gz").write_bytes(gzip.compress(data))
    before, ground = contents(tmp_path), terrain_of(plain).grid.ground
    for name in ("dem.zip", "dem.tif.gz"):
        np.testing.assert_array_equal(terrain_of(tmp_path / name).grid.ground, ground)
    assert contents(tmp_path) == before


def test_an_archive_of_several_rasters_or_none_is_refused(tmp_path):
    data = Path(write_dem(tmp_path / "dem.tif")).read_bytes()
    with pytest.raises(InputError, match=r"several rasters: dem\.tif, num\.tif\. Unpack"):
        terrain_of(zipped(tmp_path / "two.zip", {"dem.tif": data, "num.tif": data}))
    with pytest.raises(InputError, match="cannot be read"):
        terrain_of(zipped(tmp_path / "none.zip", {"readme.txt": "Heights"}))


@pytest.mark.parametrize("rows", [slice(None), slice(None, None, -1)])
def test_a_netcdf_dem_in_degrees_with_no_crs(tmp_path, rows):
    path = write_netcdf(tmp_path / "dem.nc", {"z": SLOPE[rows]}, LATITUDES[rows], LONGITUDES)
    terrain = terrain_of(path)
    degrees = terrain.layout.frame.to_degrees(terrain.layout.lattice.places())
    expected = (100 + 1000 * (degrees.imag - 45.1)).reshape(terrain.grid.ground.shape)
    assert terrain.grid.ground[2:-2] == pytest.approx(expected[2:-2], abs=1)


def test_netcdf_winds_in_degrees_with_no_crs(tmp_path):
    path = write_netcdf(
        tmp_path / "wind.nc", {"u": 0 * SLOPE + 3, "v": 0 * SLOPE + 4}, LATITUDES, LONGITUDES
    )
    wind = GriddedWind(*(Raster(f'NETCDF:"{path}":{name}') for name in "uv"))
    maps = map_wind(write_dem(tmp_path / "dem.tif", flat), [], COARSE, background=wind)
    assert maps.speed[0] == pytest.approx(5, abs=0.01)
    assert maps.direction[0] == pytest.approx(216.87, abs=0.05)
    with pytest.raises(InputError, match=r'several variables.*wind\.nc":u'):
        terrain_of(path)


@pytest.mark.parametrize(
    "axes", [{"units": ("degrees", "degrees")}, {"units": ("m", "m")}, {"order": ("lon", "lat")}]
)
def test_other_netcdf_axes_are_not_taken_for_latitude_and_longitude(tmp_path, axes):
    path = write_netcdf(tmp_path / "dem.nc", {"z": SLOPE}, LATITUDES, LONGITUDES, **axes)
    with pytest.raises(InputError, match="has no CRS"):
        terrain_of(path)


def test_the_real_files_that_were_refused(data):
    u, v = (Raster(data / "misread" / f"{name}10.nc") for name in "uv")
    ground = Raster.from_array(np.zeros((10, 10)), (498e3, 400, 0, 4480e3, 0, -400), "EPSG:32612")
    maps = map_wind(ground, [], COARSE, background=GriddedWind(u, v))
    assert (maps.speed[0].mean(), maps.direction[0].mean()) == pytest.approx((5, 216.9), abs=0.05)


def test_every_gdal_gives_the_same_mean_for_a_cell_that_juts_out(tmp_path):
    """Five cells of 5 pixels over 23: the edge's pixel counts for the one that is missing."""
    heights = 300 + 10 * np.arange(23.0) + np.zeros((23, 1))
    dem = write_raster(tmp_path / "dem.tif", heights, (5e5, 100, 0, 5e6, 0, -100))
    ground = terrain_of(dem, resolution=500).grid.ground
    assert ground == pytest.approx(np.tile([312, 360, 410, 460, 508], (5, 1)))


def shaded(folder, surface, **options):
    dem = write_dem(
        folder / "dem.tif", surface, side=4000 if surface is hill else 30_000, pixel=200
    )
    gdal.DEMProcessing(str(folder / "shade.tif"), dem, "hillshade", computeEdges=True, **options)
    return str(folder / "shade.tif")


def translated(source, name, **options):
    path = str(Path(source).with_name(name))
    gdal.Translate(path, source, **options)
    return path


def stretched(folder, name="grey.tif", **options):
    dem, stretch = write_dem(folder / "dem.tif"), [[300, 500, 0, 255]]
    return translated(dem, name, outputType=gdal.GDT_Byte, scaleParams=stretch, **options)


PICTURES = [
    ("a hillshade", lambda folder: shaded(folder, hill)),
    ("a hillshade", lambda folder: shaded(folder, mountains, multiDirectional=True)),
    ("a hillshade", lambda folder: shaded(folder, mountains, zFactor=3, altitude=40)),
    (
        "a hillshade",
        lambda folder: translated(shaded(folder, mountains), "a.tif", outputType=gdal.GDT_Float32),
    ),
    ("a grey picture", stretched),
    ("a colour picture", lambda folder: stretched(folder, "a.png", bandList=[1, 1, 1])),
]


@pytest.mark.parametrize(("kind", "make"), PICTURES)
def test_a_picture_as_the_dem_is_warned_of(tmp_path, kind, make):
    log = Log()
    terrain_of(make(tmp_path), log)
    assert f"looks like {kind}" in log.warnings


@pytest.mark.parametrize("kind", [np.uint8, np.int16, np.float32])
@pytest.mark.parametrize(
    "surface",
    [
        lambda places: flat(places) + 181,
        lambda places: hill(places) - 300,
        lambda places: 150 + (hill(places) - 300) / 4,
        lambda places: 160 + places.real / 40,
    ],
)
def test_low_ground_is_not_taken_for_a_picture(tmp_path, surface, kind):
    along, log = np.arange(-1950, 2000, 100), Log()
    values = surface(along + 1j * along[:, None]).astype(kind)
    terrain_of(write_raster(tmp_path / "dem.tif", values, (5e5, 100, 0, 5e6, 0, -100)), log)
    assert not log.warnings


@pytest.mark.parametrize(
    ("crs", "centre", "warned"),
    [
        ("EPSG:2154", CENTRE, True),  # UTM coordinates taken for France's
        ("EPSG:28992", CENTRE, True),
        ("EPSG:25833", 1_100_000 + 7_900_000j, False),  # Norway's far east, in its national zone
        ("EPSG:27700", 75_000 + 823_000j, False),
        ("EPSG:3460", 2_200_000 + 4_000_000j, False),  # Fiji, whose area spans 180°
        ("+proj=tmerc +lat_0=45 +datum=WGS84", 0j, False),
    ],
)
def test_a_dem_far_from_the_area_of_its_crs(tmp_path, crs, centre, warned):
    log, dem = Log(), write_dem(tmp_path / "dem.tif", centre=centre, crs=crs)
    map_wind(dem, [station(centre=centre)], COARSE, callback=log)
    assert ("outside the area of its CRS" in log.warnings) == warned


def test_degrees_labelled_as_metres_are_named_before_any_other_error(tmp_path):
    log, dem = Log(), write_raster(tmp_path / "dem.tif", SLOPE, (8.9, 0.01, 0, 45.2, 0, -0.01))
    with pytest.raises(InputError):
        map_wind(dem, [Station("A", 9, 45.15, 5, 270, crs="EPSG:4326")], COARSE, callback=log)
    assert "look like degrees" in log.warnings


def test_no_real_dem_raises_a_false_alarm(data):
    dems = [*data.glob("*/*dem.tif"), *data.glob("awkward_dems/*.tif")]
    usable = [dem for dem in dems if dem.stem not in ("no_srs", "nodata")]
    log = Log()
    for dem in usable:
        terrain_of(dem, log)
    assert len(usable) > 10
    assert "looks like" not in log.warnings
    assert "probably wrong" not in log.warnings
