"""One landscape, stored in the ways that DEMs come: each must give the clean file's map."""

import numpy as np
import pytest
from landscapes import CENTRE, CRS, Log, hill, reference, write_raster
from osgeo import gdal, osr
from scipy.ndimage import map_coordinates

from windmass.windmass_plugin import InputError, Raster, Settings, Station, map_wind

FOOT = 0.3048
PROBES = np.array([200 - 100j, -900 + 700j, -500 - 100j, 900, 100 + 1000j])
STATIONS = [Station("A", CENTRE.real - 1200, CENTRE.imag - 900, 5, 250, crs=CRS)]
SETTINGS = {"resolution": 125, "levels": [30], "alpha": 1, "layers": 12}


def moved(places, source, target):
    points = np.c_[places.real.ravel(), places.imag.ravel()].tolist()
    x, y, _ = np.transpose(
        osr.CoordinateTransformation(reference(source), reference(target)).TransformPoints(points)
    )
    return (x + 1j * y).reshape(places.shape)


def stored(path, crs=CRS, across=50, down=-50j, shape=(120, 120), code=lambda z: z, **options):
    """The hill, sampled exactly on pixels with these sides in the units of `crs`."""
    origin = moved(np.array([CENTRE]), CRS, crs)[0] - across * shape[1] / 2 - down * shape[0] / 2
    rows, columns = np.indices(shape) + 0.5
    heights = hill(moved(origin + across * columns + down * rows, crs, CRS) - CENTRE)
    geotransform = origin.real, across.real, down.real, origin.imag, across.imag, down.imag
    return write_raster(path, code(heights), geotransform, options.pop("declared", crs), **options)


def probed(maps, probes=PROBES):
    """u + iv against true north, found by the output's own georeferencing."""
    west, width, _, north, _, height = maps.geotransform
    places = moved(CENTRE + probes, CRS, maps.crs)
    pixels = [(places.imag - north) / height - 0.5, (places.real - west) / width - 0.5]
    u, v = (map_coordinates(np.nan_to_num(part[0]), pixels, order=1) for part in (maps.u, maps.v))
    return u + 1j * v


def mapped(dem, log=None, extent=None, **settings):
    return map_wind(dem, STATIONS, Settings(**SETTINGS | settings), callback=log, extent=extent)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return probed(mapped(stored(tmp_path_factory.mktemp("clean") / "dem.tif")))


def edited(path, change):
    dataset = gdal.Open(path, gdal.GA_Update)
    change(dataset.GetRasterBand(1))
    del dataset
    return path


IN_FEET = "+proj=utm +zone=32 +datum=WGS84 +units=us-ft"
TURNED = np.exp(0.5j)
FORMS = {
    "degrees": lambda p: stored(p, "EPSG:4326", 0.00045, -0.00045j, (120, 170)),
    "web mercator": lambda p: stored(p, "EPSG:3857", 71, -71j),
    "far from its meridian": lambda p: stored(p, "EPSG:32629"),
    "polar": lambda p: stored(p, "EPSG:3413", 57, -57j),
    "crs in feet": lambda p: stored(p, IN_FEET, 164, -164j),
    "heights in feet": lambda p: edited(
        stored(p, code=lambda z: z / FOOT), lambda b: b.SetUnitType("ft")
    ),
    "vertical crs in feet": lambda p: stored(p, code=lambda z: z / FOOT, declared=f"{CRS}+6360"),
    "oblong": lambda p: stored(p, across=25, down=-75j, shape=(80, 240)),
    "rotated": lambda p: stored(p, across=50 * TURNED, down=-50j * TURNED),
    "south up": lambda p: stored(p, down=50j),
    "integer": lambda p: stored(p, code=lambda z: z.round().astype(np.int16)),
    "scaled": lambda p: edited(
        stored(p, code=lambda z: ((z - 400) * 50).astype(np.int16)),
        lambda b: (b.SetScale(0.02), b.SetOffset(400)),
    ),
    "vrt": lambda p: gdal.BuildVRT(f"{p}.vrt", [stored(p)]).GetDescription(),
    "second band": lambda p: Raster(stored(p, code=lambda z: np.stack([0 * z, z])), band=2),
    "crs given apart": lambda p: Raster(stored(p, declared=None), crs=CRS),
    "fine": lambda p: stored(p, across=10, down=-10j, shape=(600, 600)),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_map(tmp_path, clean, form):
    dem = FORMS[form](tmp_path / "dem.tif")
    maps = mapped(dem)
    assert np.ptp(abs(clean)) > 2
    assert abs(probed(maps) - clean).max() < 0.1
    source = Raster.of(dem)
    expected = reference(source.crs or gdal.Open(source.path).GetProjection())
    expected.DemoteTo2D(None)
    assert reference(maps.crs).IsSame(expected)


def test_feet_by_choice_and_a_warning_where_the_file_is_silent(tmp_path, clean):
    dem, log = stored(tmp_path / "dem.tif", IN_FEET, 164, -164j, code=lambda z: z / FOOT), Log()
    assert abs(probed(mapped(dem, dem_unit=2)) - clean).max() < 0.1
    mapped(dem, log)
    assert "set DEM_UNIT" in log.warnings


def with_hole(filler):
    def code(heights):
        heights[10:25, 90:110] = filler
        return heights

    return code


@pytest.mark.parametrize(
    ("filler", "declared"),
    [
        (-9999, -9999),
        (np.nan, None),
        (-9999, None),
        (-32768, None),
        (-999, None),
        (-3.4e38, None),
        (32767, None),
        (0, None),
    ],
)
def test_holes_are_filled_and_masked_whether_declared_or_not(tmp_path, clean, filler, declared):
    log = Log()
    maps = mapped(stored(tmp_path / "dem.tif", code=with_hole(filler), nodata=declared), log)
    hole = np.zeros((48, 48), bool)
    hole[4:10, 36:44] = True
    np.testing.assert_array_equal(np.isnan(maps.speed[0]), hole)
    np.testing.assert_array_equal(maps.wind_class[0] == 0, hole)
    assert abs(probed(maps) - clean).max() < 0.01
    assert "no data" in log.warnings


@pytest.mark.parametrize("sea", [lambda z: np.nan, lambda z: 100 * (z - 320)])
def test_sea_level_for_a_coast(tmp_path, sea):
    island = stored(tmp_path / "island.tif", code=lambda z: np.where(z > 320, z - 320, sea(z)))
    levelled = stored(tmp_path / "levelled.tif", code=lambda z: np.maximum(z - 320, 0))
    np.testing.assert_allclose(
        mapped(island, sea_level=True).speed, mapped(levelled).speed, rtol=1e-5
    )


@pytest.mark.parametrize(
    ("code", "message"),
    [
        (lambda z: 30 * z, "above any mountain.*DEM_UNIT"),
        (lambda z: 10 * z - 4500, "sea floor.*SEA_LEVEL"),
        (lambda z: 0 * z - 9999, "no data in the map's area"),
    ],
)
def test_impossible_heights_name_their_cause(tmp_path, code, message):
    with pytest.raises(InputError, match=message):
        mapped(stored(tmp_path / "dem.tif", code=code))


def test_metres_labelled_as_degrees_are_refused(tmp_path):
    with pytest.raises(InputError, match="impossible in its CRS"):
        mapped(stored(tmp_path / "dem.tif", declared="EPSG:4326"))


def test_an_extent_shows_no_boundary_thanks_to_its_margin(tmp_path):
    dem = stored(tmp_path / "dem.tif")
    extent = CENTRE.real - 1500, CENTRE.imag - 1125, CENTRE.real + 250, CENTRE.imag + 625
    whole = mapped(dem)
    part = mapped(dem, extent=extent)
    bare = mapped(dem, extent=extent, margin=0)
    assert part.geotransform == (extent[0], 125, 0, extent[3], 0, -125)
    same_cells = whole.speed[:, 19:33, 12:26]
    assert (
        abs(part.speed / same_cells - 1).max() < 0.02 < 0.1 < abs(bare.speed / same_cells - 1).max()
    )
    with pytest.raises(InputError, match="does not overlap"):
        mapped(dem, extent=(0, 0, 10, 10))


@pytest.mark.parametrize(
    "extent", [None, (CENTRE.real - 2000, CENTRE.imag - 2000, CENTRE.real, CENTRE.imag)]
)
def test_a_dem_of_160_gigabytes_is_read_only_where_and_as_finely_as_needed(
    tmp_path, monkeypatch, extent
):
    huge = str(tmp_path / "huge.vrt")
    gdal.Translate(huge, stored(tmp_path / "dem.tif"), width=200_000, height=200_000)
    read, pixels = gdal.Band.ReadAsArray, []

    def counting(band, *arguments, **options):
        values = read(band, *arguments, **options)
        pixels.append(values.size)
        return values

    monkeypatch.setattr(gdal.Band, "ReadAsArray", counting)
    assert np.isfinite(mapped(huge, extent=extent).speed).all()
    assert 0 < sum(pixels) < 50_000


AWKWARD = [
    "denali",
    "geog",
    "mackay_skinny_x",
    "mackay_skinny_y",
    "palouse_hires",
    "some_nodata",
    "tiny",
]


@pytest.mark.parametrize("name", AWKWARD)
def test_real_awkward_dems(data, name):
    dataset = gdal.Open(str(data / "awkward_dems" / f"{name}.tif"))
    centre = gdal.ApplyGeoTransform(
        dataset.GetGeoTransform(), dataset.RasterXSize / 2, dataset.RasterYSize / 2
    )
    cell = {"denali": 1000, "palouse_hires": 8}.get(name)
    maps = map_wind(
        dataset.GetDescription(), [Station("A", *centre, 5, 270)], Settings(resolution=cell)
    )
    assert np.isnan(maps.speed).any() == (name in ("geog", "some_nodata"))
    assert 2 < np.nanmedian(maps.speed[0]) < np.nanmax(maps.speed[0]) < 25


@pytest.mark.parametrize(("name", "message"), [("no_srs", "has no CRS"), ("nodata", "has no data")])
def test_real_unusable_dems(data, name, message):
    with pytest.raises(InputError, match=message):
        map_wind(data / "awkward_dems" / f"{name}.tif", [Station("A", 290_000, 4_865_000, 5, 270)])


@pytest.mark.parametrize(
    ("code", "filler", "label"),
    [
        (
            lambda z: ((z - 1100) * 10).astype(np.int16),
            -9999,
            lambda b: (b.SetScale(0.1), b.SetOffset(1100)),
        ),
        (lambda z: z / FOOT, 9999, lambda b: b.SetUnitType("feet")),
        (lambda z: (z * 100).astype(np.int32), -9999, lambda b: b.SetUnitType("centimetre")),
    ],
)
def test_a_filler_that_scaling_makes_look_like_a_height(tmp_path, clean, code, filler, label):
    maps = mapped(
        edited(stored(tmp_path / "dem.tif", code=lambda z: with_hole(filler)(code(z))), label)
    )
    assert np.isnan(maps.speed).sum() == 48
    assert abs(probed(maps) - clean).max() < 0.02


def test_cells_that_jut_out_of_the_dem_are_mapped(tmp_path):
    log = Log()
    maps = mapped(stored(tmp_path / "dem.tif"), log, resolution=520)
    assert maps.speed.shape[1] * 520 > 6200
    assert np.isfinite(maps.speed).all()
    assert "no data" not in log.warnings


def test_longitudes_past_180(tmp_path):
    heights, wind = np.zeros((20, 20)), [Station("A", -109.98, -45.02, 5, 0, crs="EPSG:4326")]
    dem = write_raster(tmp_path / "a.tif", heights, (250, 0.0025, 0, -45, 0, -0.0025), "EPSG:4326")
    maps = map_wind(dem, wind, extent=(-109.99, -45.04, -109.96, -45.01))
    np.testing.assert_allclose(maps.speed[0], 5, atol=0.01)
    dem = write_raster(tmp_path / "b.tif", heights, (20_036_508, 100, 0, 0, 0, -100), "EPSG:3857")
    with pytest.raises(InputError, match="across 180°"):
        map_wind(dem, wind)
