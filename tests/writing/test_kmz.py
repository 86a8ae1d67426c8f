"""The maps for Google Earth lie where they belong, whatever the DEM's CRS."""

import io
import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest
from landscapes import reference, write_raster
from matplotlib.image import imread
from osgeo import osr

from windmass.windmass_plugin import Outputs, Settings, Station, map_wind
from windmass.windmass_plugin.reading.saved_run import run_title

NAME = "<b>A & B</b>\x01"


def places(element):
    points = element.findtext(".//{*}coordinates").split()
    return np.array([complex(*map(float, point.split(","))) for point in points])


@pytest.mark.parametrize(
    ("crs", "longitude", "latitude", "pixel"),
    [
        ("EPSG:32629", 9, 45, 200),  # far from its meridian, so the map is turned
        ("EPSG:27700", -7.4, 57.2, 200),  # another datum
        ("EPSG:32760", 180, -17, 200),  # across the date line
        ("EPSG:4326", 250, 40, 0.002),  # longitudes from 0 to 360
    ],
)
def test_a_hole_a_station_and_the_arrows_are_in_place(tmp_path, crs, longitude, latitude, pixel):
    to_map = osr.CoordinateTransformation(reference("EPSG:4326"), reference(crs))
    x, y, _ = to_map.TransformPoint(longitude, latitude)
    heights = np.zeros((16, 16), np.float32)
    heights[3:5, 9:11] = -1
    corner = (x - 10 * pixel, pixel, 0, y + 4 * pixel, 0, -pixel)
    dem = write_raster(tmp_path / "dem.tif", heights, corner, crs, -1)
    settings = Settings(levels=(80,), layers=6, resolution=200 if pixel > 1 else 100)
    map_wind(dem, [Station(NAME, x, y, 6, 240)], settings, Outputs(kmz=tmp_path / "a.kmz"))
    with zipfile.ZipFile(tmp_path / "a.kmz") as archive:
        root = ElementTree.fromstring(archive.read("doc.kml"))
        pictures = {link.text: archive.read(link.text) for link in root.iterfind(".//{*}href")}
    overlays = root.findall(".//{*}GroundOverlay")
    assert [each.findtext("{*}visibility") for each in overlays] == ["1", "0", "0"]
    assert len(root.findall(".//{*}ScreenOverlay")) == 3

    def metres_off(found):
        east = (found.real - longitude + 180) % 360 - 180
        return 111_200 * (east * np.cos(np.radians(latitude)) + 1j * (found.imag - latitude))

    north, south, east, west = (float(edge.text) for edge in overlays[0].find("{*}LatLonBox"))
    assert -180 <= west < east < west + 0.1
    is_clear = imread(io.BytesIO(pictures[overlays[0].findtext(".//{*}href")]))[..., 3] == 0
    rows, columns = (np.argwhere(is_clear) + 0.5).T / np.reshape(is_clear.shape, (2, 1))
    clear = metres_off(west + columns * (east - west) + 1j * (north + rows * (south - north)))
    assert abs(clear[abs(clear) < 500].mean()) < 40
    station, arrows = root.findall(".//{*}Placemark")[:2]
    assert abs(metres_off(places(station))) < 5
    assert "<" not in station.findtext("{*}name")
    description = "&lt;b&gt;A &amp; B&lt;/b&gt;<br>6.0 m/s from 240° at 10 m"
    assert station.findtext("{*}description") == description
    tail, tip, *_ = metres_off(places(arrows))
    assert 90 - np.angle(tip - tail, deg=True) == pytest.approx(60, abs=1)


@pytest.mark.parametrize(
    ("period", "words"),
    [
        ("2010-06-13 07:00/2010-09-10 23:00", "Jun–Sep 2010"),
        ("2015-01-01 00:00/2020-12-31 23:00", "Jan 2015–Dec 2020"),
        ("2021-01-30 00:00/2021-02-02 23:00", "30 Jan–2 Feb 2021"),
        ("2021-01-30 00:00/2021-01-30 23:00", "30 Jan 2021"),
    ],
)
def test_a_run_is_named_by_its_dem_and_period(period, words):
    assert run_title({"WINDMASS_DEM": "butte.tif", "WINDMASS_PERIOD": period}) == f"butte, {words}"
