"""Downloaded terrain and land cover are what the services hold, and a failure is never sea."""

import made_up_earth as earth
import numpy as np
import pytest
from loopback_services import changed, cut_off, refusal
from osgeo import gdal
from pyproj import Transformer

from windmass.windmass_plugin import InputError, WindMassError
from windmass.windmass_plugin.core.geometry.layout import automatic_margin
from windmass.windmass_plugin.jobs.download import download
from windmass.windmass_plugin.reading.credits import credits_of
from windmass.windmass_plugin.reading.services import rasters

pytestmark = pytest.mark.usefixtures("pauses")

INLAND = (9.5, 45.5, 9.51, 45.51)


def round_of(longitude, latitude):
    return longitude - 0.005, latitude - 0.005, longitude + 0.005, latitude + 0.005


def pixels(path, step=3):
    """Some of a raster's values, with their longitudes and latitudes."""
    dataset = gdal.Open(str(path))
    values, (west, size, _, north, _, _) = dataset.ReadAsArray(), dataset.GetGeoTransform()
    rows, columns = np.indices(values.shape)[:, ::step, ::step] + 0.5
    to_degrees = Transformer.from_crs(dataset.GetProjection(), 4326, always_xy=True)
    return values[::step, ::step], *to_degrees.transform(west + size * columns, north - size * rows)


@pytest.fixture
def dem(tmp_path):
    return tmp_path / "dem.tif"


@pytest.fixture
def short_fetch(monkeypatch):
    monkeypatch.setattr(rasters, "FETCH_REACH_M", 12_000)


@pytest.mark.parametrize(
    ("extent", "crs", "tiles", "metres"),
    [
        (round_of(0, 0), "EPSG:32631", 4, 4),
        ((179.995, -17.5, -179.995, -17.49), "EPSG:32701", 2, 4),
        ((179.99, -17.5, 180.02, -17.49), "EPSG:32701", 2, 4),
        (round_of(-3.5, 50), "EPSG:32630", 2, 7),
        (round_of(-3.5, -80), "EPSG:32730", 2, 45),
    ],
    ids=["four corners", "across 180", "past 180", "narrowing", "polar"],
)
def test_terrain_is_true_across_the_edges_of_tiles(services, dem, extent, crs, tiles, metres):
    assert download(extent, dem=dem).crs == crs
    heights, longitudes, latitudes = pixels(dem, 1)
    # Half a source pixel's shift, or a seam, would be several times the interpolation's error.
    assert abs(heights - earth.height(longitudes % -360, latitudes)).max() < metres
    assert len({request.target for request in services.requests}) == tiles


def test_the_margin_is_the_models_and_only_its_blocks_are_fetched(services, dem):
    extent = (540_000, 5_040_000, 556_000, 5_042_000)
    download(extent, "EPSG:32632", dem=dem)
    dataset = gdal.Open(str(dem))
    west, size, _, north, _, _ = dataset.GetGeoTransform()
    edges = west, north - size * dataset.RasterYSize, west + size * dataset.RasterXSize, north
    margins = np.subtract(edges, extent) * [-1, -1, 1, 1] - automatic_margin(16_000)
    assert size == 30
    assert ((margins >= 0) & (margins <= 240)).all()
    assert sum(each.size for each in services.requests) < len(earth.dem_tile(45, 9, 360, "COG")) / 2
    assert len(services.asked("glo30")) == len(services.requests)
    assert "WorldDEM-30" in credits_of([dem])[0]


def test_a_tile_that_does_not_exist_is_sea_and_a_second_run_asks_nothing(services, dem):
    services.sea.add((45, 10))
    for _ in range(2):
        services.requests.clear()
        download(round_of(10, 45.5), dem=dem)
        heights, longitudes, _ = pixels(dem)
        assert (heights[longitudes > 10.001] == 0).all()
        assert (heights[longitudes < 9.999] > 0).all()
    assert services.requests == []


def test_a_withheld_tile_comes_from_the_coarser_dem(services, dem):
    services.withheld.add((45, 10))
    result = download(round_of(10, 45.5), dem=dem)
    heights, longitudes, latitudes = pixels(dem)
    assert abs(heights - earth.height(longitudes, latitudes)).max() < 32
    assert "N45E010" in result.warnings[0]
    assert "WorldDEM-90" in credits_of([dem])[1]


def _zeroed(body):
    return bytes(len(body))


@pytest.mark.parametrize(
    ("faults", "message"),
    [
        ([refusal(404)], "lists the tile .* but does not deliver"),
        ([None, refusal(404)], "lists the tile .* but does not deliver"),
        ([refusal(403)], "refused the request"),
        ([refusal(503)] * 5, "no usable reply in 5 tries"),
        ([None, *[cut_off] * 5], "cut off"),
        ([None, *[changed(lambda body: body[:-9])] * 5], "not the part"),
        ([lambda a: a._replace(status=200, body=b"")] * 5, "empty"),
        ([lambda a: a._replace(status=200, body=b"<html>Log in</html>")] * 5, "no GeoTIFF"),
        ([None, changed(_zeroed)], "damaged"),
    ],
)
def test_a_failure_is_an_error_and_is_not_kept(services, dem, faults, message):
    dem.write_text("earlier")
    services.fail(r"\.tif", *faults)
    with pytest.raises(WindMassError, match=message):
        download(INLAND, dem=dem)
    assert dem.read_text() == "earlier"
    download(INLAND, dem=dem)
    heights, longitudes, latitudes = pixels(dem)
    assert abs(heights - earth.height(longitudes, latitudes)).max() < 4


def test_a_wrong_address_is_no_ocean(services, dem):
    with pytest.raises(WindMassError, match=r"has no 'tileList\.txt'.*Check its address"):
        download(INLAND, dem=dem, addresses={"glo30": services.addresses["glo30"] + "/old"})


@pytest.mark.parametrize("quirk", [{"takes_ranges": False}, {"dem_driver": "GTiff"}])
def test_a_plain_mirror_gives_the_same_terrain(services, dem, quirk):
    vars(services).update(quirk)
    download(INLAND, dem=dem)
    heights, longitudes, latitudes = pixels(dem)
    assert abs(heights - earth.height(longitudes, latitudes)).max() < 4


@pytest.mark.usefixtures("short_fetch")
def test_land_cover_reaches_upwind_and_the_open_sea_is_water(services, tmp_path):
    services.sea.add((42, 9))
    download(round_of(9.1, 45.02), land_cover=tmp_path / "cover.tif")
    codes, longitudes, latitudes = pixels(tmp_path / "cover.tif")
    # Each takes the code at the centre of the source pixel that it lies in.
    served = earth.cover(*((np.floor(100 * each) + 0.5) / 100 for each in (longitudes, latitudes)))
    expected = np.where((served == 0) | ((longitudes > 9) & (latitudes < 45)), 80, served)
    is_near = (abs(longitudes - 9.1) < 0.07) & (abs(latitudes - 45.02) < 0.05)
    assert (served == 0).any()
    assert set(expected[is_near]) == set(codes.ravel()) == {10, 30, 40, 80}
    assert (codes == expected)[is_near].mean() > 0.999
    assert (codes == expected).mean() > 0.95
    assert np.ptp(latitudes) * 111_000 > 2 * 15_000
    assert "WorldCover" in credits_of([tmp_path / "cover.tif"])[0]


@pytest.mark.usefixtures("short_fetch")
def test_antarctica_is_ice(services, tmp_path):
    result = download(round_of(1, -75), land_cover=tmp_path / "cover.tif")
    assert set(pixels(tmp_path / "cover.tif", 50)[0].ravel()) == {70}
    assert "snow and ice" in result.warnings[0]


@pytest.mark.parametrize(
    ("extent", "crs", "message"),
    [
        ((9, 45, 14, 46), "EPSG:4326", "at most 300 km"),
        ((-180, -90, 180, 90), "EPSG:4326", "at most 300 km"),
        ((-179.9, -17, 179.9, -16.9), "EPSG:4326", "179.9 to 180.1"),
        ((9, 45, 9, 46), "EPSG:4326", "no area"),
        ((9, 45, float("nan"), 46), "EPSG:4326", "no area"),
        ((500_000, 5e6, 510_000, 5.01e6), "EPSG:4326", "not lie on the Earth"),
        ((-5000, -5000, 5000, 5000), "EPSG:3031", "beyond 84°"),
    ],
)
def test_a_bad_extent_is_refused_before_any_request(services, dem, extent, crs, message):
    with pytest.raises(InputError, match=message):
        download(extent, crs, dem=dem)
    assert services.requests == []
