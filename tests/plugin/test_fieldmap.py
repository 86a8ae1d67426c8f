"""The phone's page in real Chromium, against fresh runs of `windfield`."""

import base64
import json
import re
from datetime import datetime, timedelta, timezone

import numpy as np
import pytest
from browser import CHROMIUM, Feed, Phone
from in_qgis import Feedback, run, write_points
from landscapes import CENTRE, CRS, hill, read_bands, write_dem, write_raster
from pyproj import Transformer
from qgis.core import QgsProcessingException

from windmass.windmass_plugin.core.geometry.crs import spatial_reference
from windmass.windmass_plugin.core.geometry.layout import lay_out
from windmass.windmass_plugin.writing.phone.locating import locator

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")

MARKUP = '</script><img src=x onerror="window.hacked=1">'
NOW = datetime.now(timezone.utc)
PLACES = [-1450 + 950j, 260 - 130j, 1250 - 1350j, 1250 - 1350j, 4000 + 3000j]
SENSORS = [
    ("A", 10, 6, 250),
    (MARKUP, 6, 8, 270),
    ("mast", 20, 5, 280),
    ("mast", 60, 7, 285),
    ("far", 10, 4, 220),
]
SMALL = {"RESOLUTION": 125, "LAYERS": 8, "LEVELS": "10,80"}


def stamp(minutes_ago):
    return f"{NOW - timedelta(minutes=minutes_ago):%Y-%m-%dT%H:%M:%SZ}"


def write_stations(path, sensors):
    keys = "name", "height_m", "speed_ms", "direction_deg"
    rows = [(p, dict(zip(keys, s), time_utc=stamp(45))) for p, s in zip(PLACES, sensors) if s]
    return write_points(path, rows)


@pytest.fixture(scope="module")
def feed():
    server = Feed()
    yield server
    server.shutdown()
    server.server_close()


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    return {
        "DEM": write_dem(folder / "dem.tif"),
        "STATIONS": write_stations(folder / "all.gpkg", SENSORS),
        **SMALL,
    }


@pytest.fixture(scope="module")
def page(site, feed, tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    ring = [[8.995, 45.15], [9.5, 45.15], [9.005, 45.157], [8.995, 45.15]]
    (folder / "district.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    own = {"FEED": feed.address, "TITLE": MARKUP, "OVERLAY": str(folder / "district.geojson")}
    run("fieldmap", site | own | {"OUTPUT": str(folder / "map.html")})
    return folder / "map.html"


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    phone = Phone(tmp_path_factory.mktemp("chromium"))
    yield phone
    phone.close()


@pytest.fixture
def phone(chromium, page, feed):
    feed.status = 404
    chromium.open(page)
    chromium.wait_for("element('notice').textContent")
    chromium.events.clear()
    yield chromium
    chromium.go_offline(False)
    chromium.wait_for("!element('refresh').disabled")
    chromium.run("localStorage.clear()")
    assert not chromium.seen("Runtime.exceptionThrown")


def shown(phone, level=0):
    """Each pixel's speed and direction as one complex number."""
    phone.choose("level", level)
    speeds, directions = np.array(phone.winds(), dtype=float).T
    return speeds * np.exp(1j * np.radians(directions))


def assert_as_windfield(phone, parameters, sensors, folder):
    outputs = {f"OUTPUT_{name}": str(folder / f"{name}.tif") for name in ("SPEED", "DIRECTION")}
    stations = write_stations(folder / f"{len(list(folder.iterdir()))}.gpkg", sensors)
    run("windfield", parameters | outputs | {"STATIONS": stations})
    speeds, directions = map(read_bands, outputs.values())
    for level, fresh in enumerate(speeds * np.exp(1j * np.radians(directions))):
        own = shown(phone, level)
        assert (np.isnan(own) == np.isnan(speeds[level].ravel())).all()
        assert np.nanmean(abs(own - fresh.ravel()) ** 2) < 0.02**2 * np.nanmean(abs(fresh) ** 2)


def tap_station(phone, sensor):
    x, y = phone.run(f"page.map.toScreen(page.data.stations[{sensor}].at)")
    phone.tap(x, y + phone.run("element('map').getBoundingClientRect().top"))


def refresh(phone):
    phone.press("#refresh")
    phone.wait_for("!element('refresh').disabled")
    return phone.text("notice")


def test_edits_give_windfields_map_survive_a_reload_and_can_be_reset(phone, page, site, tmp_path):
    phone.go_offline()
    sensors, first = list(SENSORS), shown(phone)
    assert_as_windfield(phone, site, sensors, tmp_path)
    tap_station(phone, 0)
    phone.type(speed="9,5", direction=140)
    phone.press("#apply")
    tap_station(phone, 2)
    phone.choose("sensor", 3)
    phone.type(u=6, v=-8)
    phone.press("#apply")
    sensors[0], sensors[3] = ("A", 10, 9.5, 140), ("mast", 60, 10, 323.13)
    assert_as_windfield(phone, site, sensors, tmp_path)
    tap_station(phone, 1)
    phone.press("#switch")
    sensors[1] = None
    phone.open(page)
    assert_as_windfield(phone, site, sensors, tmp_path)
    assert re.fullmatch(
        r"Oldest reading: (4[5-9]|5\d) min ago · 2 typed · 1 off", phone.text("status")
    )
    phone.press("#show-list")
    assert "9.5 m/s from 140° (SE), typed 0 min ago" in phone.text("rows")
    phone.press("#reset")
    phone.open(page)
    np.testing.assert_array_equal(shown(phone), first)


@pytest.mark.parametrize("variant", ["degrees", "corrections", "unmatched"])
def test_other_settings_give_windfields_map(chromium, site, tmp_path, variant):
    ground = hill((np.arange(40) - 19.5) * 100 - 100j * (np.arange(40)[:, None] - 19.5))
    ground[30:35, 5:10] = np.nan
    degrees = write_raster(
        tmp_path / "dem.tif", ground, (8.975, 0.00127, 0, 45.171, 0, -0.0009), "EPSG:4326"
    )
    parameters = (
        site
        | {
            "degrees": {"DEM": degrees, "EPSILON": 0.6, "ALPHA": 0.5, "RADIUS": 2500},
            "corrections": {"AREA_SPEED": 4, "AREA_DIRECTION": 200, "RADIUS": 1500, "PROFILE": 1},
            "unmatched": {
                "MATCH_STATIONS": False,
                "DISTANCE_EXPONENT": 3,
                "TERRAIN_EFFECTS": False,
            },
        }[variant]
    )
    run("fieldmap", parameters | {"OUTPUT": str(tmp_path / "map.html")})
    chromium.events.clear()
    chromium.open(tmp_path / "map.html")
    chromium.run("page.readings.type(1, 3, 200); page.readings.switchOff(2)")
    sensors = [SENSORS[0], (MARKUP, 6, 3, 200), None, None, SENSORS[4]]
    assert_as_windfield(chromium, parameters, sensors, tmp_path)
    requested = [event["request"]["url"] for event in chromium.seen("Network.requestWillBeSent")]
    assert requested == [(tmp_path / "map.html").as_uri()]


def test_names_stay_text(phone):
    tap_station(phone, 1)
    assert phone.text("station") == MARKUP == phone.run("document.title")
    phone.press("#editor .close")
    phone.press("#show-list")
    assert MARKUP in phone.text("rows")
    assert phone.run("[window.hacked, document.images.length]") == [None, 0]


def test_a_tap_reads_the_wind_there_after_a_drag_and_a_pinch(phone):
    before = phone.run("[page.map.zoom, ...page.map.centre]")
    phone.touch([(200, 300)], [(180, 330)], [(150, 360)])
    assert phone.run("page.map.centre") == pytest.approx(
        [before[1] + 50 / before[0], before[2] - 60 / before[0]]
    )
    phone.touch([(150, 300), (250, 300)], [(120, 300), (280, 300)], [(100, 300), (300, 300)])
    assert phone.run("page.map.zoom") == pytest.approx(2 * before[0])
    x, y = phone.run("page.map.toScreen([12.5, 14.5])")
    phone.tap(x, y + phone.run("element('map').getBoundingClientRect().top"))
    wind = shown(phone).reshape(32, 32)[14, 12]
    assert phone.text("readout").startswith(
        f"{abs(wind):.1f} m/s from {np.angle(wind, True) % 360:.0f}°"
    )
    assert phone.text("scale") == "500 m"
    assert phone.run("element('scale').offsetWidth") == pytest.approx(4 * 2 * before[0], abs=1)


def test_the_outline_is_cut_to_the_map_and_lies_in_its_place(phone):
    x, y = np.array(phone.run("Array.from(page.map.lines)"), dtype=float).reshape(-1, 2).T
    # 8.995° E is 393 m west of the centre, and 45.15° N is 386 m south of it.
    assert (np.nanmin(x), np.nanmax(x), np.nanmax(y)) == pytest.approx(
        (16 - 3.14, 32, 16 + 3.09), abs=0.05
    )


@pytest.mark.parametrize(
    ("unit", "in_ms"), [("km/h", 1 / 3.6), ("mph", 0.44704), ("knots", 0.514444)]
)
def test_the_unit_is_remembered_and_holds_for_all_that_is_shown_or_typed(phone, page, unit, in_ms):
    phone.choose("unit", unit)
    phone.open(page)
    assert phone.run("element('unit').value") == unit
    top = float(re.fullmatch(rf"≥ (\d+) {unit}", phone.text("top-speed"))[1])
    assert top * in_ms == pytest.approx(phone.run("page.map.topSpeed"), rel=1e-5)
    assert float(phone.text("half-speed")) == top / 2
    phone.run("page.tap(page.map.toScreen([12.5, 18.5])); page.sheets.edit(0)")
    speed = phone.run("page.map.windAt([12.5, 18.5]).speed")
    assert phone.text("readout").startswith(f"{speed / in_ms:.1f} {unit} from")
    assert float(phone.run("element('speed').value")) == pytest.approx(6 / in_ms, abs=0.01)
    assert phone.text("form").count(f"({unit})") == 3
    phone.type(speed=300)
    phone.press("#apply")
    assert f"0 to {80.001 // in_ms:.0f} {unit}" in phone.text("problem")
    phone.type(u=60, v=-80)
    phone.press("#apply")
    assert phone.run("page.readings.typed[0].speed") == pytest.approx(100 * in_ms, rel=1e-5)
    phone.run("page.sheets.list()")
    assert f"100.0 {unit} from 323°" in phone.text("rows")
    assert "m/s" not in phone.text("rows")


def stand(phone, offset, words):
    place = CENTRE + offset
    to_degrees = Transformer.from_crs(CRS, "EPSG:4326", always_xy=True)
    longitude, latitude = to_degrees.transform(place.real, place.imag)
    phone.stand_at(longitude=longitude, latitude=latitude, accuracy=12)
    return whereabouts(phone, words)


def whereabouts(phone, words):
    phone.wait_for(f"element('whereabouts').textContent.includes({json.dumps(words)})")
    return phone.text("whereabouts")


def test_the_readers_position_has_its_wind_and_follows_them_off_the_map(phone):
    phone.allow_location("granted")
    assert phone.text("whereabouts") == ""
    phone.press("#locate")
    text = stand(phone, -3.5 * 125 + 1.5j * 125, "You: ")
    assert phone.run("page.position.fix.place") == pytest.approx([12.5, 14.5], abs=0.001)
    wind = shown(phone).reshape(32, 32)[14, 12]
    assert text.startswith(f"You: {abs(wind):.1f} m/s from {np.angle(wind, True) % 360:.0f}°")
    assert text.endswith("Position ±12 m.")
    phone.run("page.position.fix.time -= 600; page.showAge()")
    assert phone.text("whereabouts").endswith("from 10 min ago.")
    stand(phone, 2010, "off the map, 2.0 km E of its centre")
    stand(phone, -30_000 - 30_000j, "off the map, 42 km SW of its centre")
    phone.stand_at()
    whereabouts(phone, "cannot be found")
    assert phone.run("page.position.fix") is None
    phone.press("#locate")
    assert phone.text("whereabouts") == ""


def test_the_page_says_why_it_has_no_position(phone, page):
    phone.allow_location("denied")
    phone.press("#locate")
    assert "never give it to a file" in whereabouts(phone, "was refused")
    # Like an http address, this is no secure context. It has no storage either.
    phone.open(f"data:text/html;base64,{base64.b64encode(page.read_bytes()).decode()}")
    phone.wait_for("element('notice').textContent")  # It moves the buttons down.
    phone.press("#locate")
    whereabouts(phone, "only to a page at an https address")
    phone.choose("unit", "mph")
    assert phone.text("top-speed").endswith("mph")
    phone.open(page)


@pytest.mark.parametrize(
    ("crs", "corner", "cell"),
    [
        ("EPSG:27700", 75_000 + 824_000j, 200),  # on another datum
        ("EPSG:4326", 179 - 16j, 0.25),  # across 180°
        ("EPSG:3031", -30_000 + 50_000j, 10_000),  # round a pole
        ("EPSG:3857", 1e6 + 9e6j, 150_000),  # 600 km wide
    ],
)
def test_a_position_lies_in_its_place_in_any_crs(phone, crs, corner, cell):
    corners = corner + 8 * cell * np.array([0, 1, -1j, 1 - 1j])
    layout = lay_out(spatial_reference(crs), corners, 64, None)
    pixels = np.random.default_rng(2).uniform(0, layout.shape[::-1], (20, 2))
    west, width, _, north, _, height = layout.geotransform
    degrees = Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(
        west + width * pixels[:, 0], north + height * pixels[:, 1]
    )
    fixes = [{"longitude": (x + 180) % 360 - 180, "latitude": y} for x, y in zip(*degrees)]
    fixes.append({"longitude": degrees[0][0] - 180, "latitude": -degrees[1][0]})
    *found, antipode = phone.run(
        f"{json.dumps(fixes)}.map((fix) => located({json.dumps(locator(layout))}, fix).place)"
    )
    assert abs(np.array(found) - pixels).max() * layout.lattice.cell < 3
    assert antipode is None


def test_the_authors_warnings_go_to_the_log_and_the_readers_to_the_page(chromium, tmp_path):
    dem = write_dem(tmp_path / "dem.tif", lambda p: 700 * np.exp(-(abs(p / 1500) ** 2)), 12_000)
    cells = {"name": "A", "speed_ms": 5.0, "direction_deg": 270.0}
    given = {"DEM": dem, "STATIONS": write_points(tmp_path / "low.gpkg", [(-4000, cells)])}
    quick, feedback = {"RESOLUTION": 1000, "LAYERS": 6, "LEVELS": "80", "ALPHA": 1}, Feedback()
    run("fieldmap", given | quick | {"OUTPUT": str(tmp_path / "map.html")}, feedback)
    for words in ("Set ROUGHNESS", "have no time", "Add a station"):
        assert words in feedback.warnings
        assert words not in (tmp_path / "map.html").read_text("utf-8")
    chromium.open(tmp_path / "map.html")
    assert "or more below its ridges" in chromium.text("warnings")
    assert "Undated readings" in chromium.text("status")
    edge, middle = chromium.run("[[1.5, 6], [2.5, 6]].map((place) => page.windTextAt(place))")
    assert edge.endswith("less certain near the edge")
    assert middle.endswith("at 80 m")


def test_bad_typing_changes_nothing_and_one_station_stays_on(phone):
    before = shown(phone)
    tap_station(phone, 0)
    for speed, direction in (("fast", 90), (-1, 90), (5, 400), (" ", 90)):
        phone.type(speed=speed, direction=direction)
        phone.press("#apply")
        assert "Give a speed" in phone.text("problem")
    np.testing.assert_array_equal(shown(phone), before)
    phone.run("[1, 2, 4].forEach((sensor) => page.readings.switchOff(sensor))")
    phone.press("#switch")
    assert phone.text("problem") == "One station must stay on."


def test_a_feed_renews_the_readings_but_not_what_was_typed(phone, page, feed, site, tmp_path):
    phone.run("page.readings.type(4, 5, 180)")
    feed.serve(
        {"name": "A", "speed_ms": 3, "direction_deg": "200", "time_utc": stamp(2)},
        {"name": MARKUP, "speed_ms": 1, "direction_deg": 0, "time_utc": stamp(500)},
        {"name": "mast", "height_m": 20, "u": 0, "v": 4},
        {"name": "mast", "height_m": 60, "speed_ms": None},
        {"name": "far", "speed_ms": 20, "direction_deg": 10, "time_utc": stamp(1)},
        {"name": "stranger", "speed_ms": "broken"},
    )
    assert refresh(phone) == "The feed has nothing for 1 of the stations."
    phone.go_offline()
    phone.open(page)
    phone.wait_for("element('notice').textContent")
    assert phone.text("notice") == "Offline. The last readings are kept."
    sensors = [("A", 10, 3, 200), SENSORS[1], ("mast", 20, 4, 180), SENSORS[3], ("far", 10, 5, 180)]
    assert_as_windfield(phone, site, sensors, tmp_path)
    ages = phone.run("[0, 2, 4].map((sensor) => page.readings.age(sensor))")
    assert [age.split()[0] for age in ages] == ["measured", "undated,", "typed"]


def test_a_bad_feed_changes_nothing_and_says_so(phone, feed):
    before, good = shown(phone), {"name": "A", "speed_ms": 12, "direction_deg": 10}
    assert "error 404" in phone.text("notice")
    for feed.body in ("<html>", "null", '{"features": 3}', '{"features": [{"properties"'):
        feed.status = 200
        assert refresh(phone) == "The feed is not GeoJSON. The last readings are kept."
    for fault, words in (
        ({"name": "far", "speed_ms": -9999}, "impossible wind for far"),
        ({"name": "far", "speed_ms": [3]}, "impossible wind"),
        ({"name": "far", "direction_deg": 999}, "impossible wind"),
        ({"name": "far", "time_utc": "yesterday"}, "unreadable"),
        ({"name": "far", "time_utc": stamp(-600)}, "future"),
        ({"name": "mast"}, "which sensor"),
    ):
        feed.serve(good, good | fault)
        assert words in refresh(phone)
    feed.serve({"name": "nobody"})
    assert "no reading of these stations" in refresh(phone)
    np.testing.assert_array_equal(shown(phone), before)


def test_the_timer_fetches_by_itself(chromium, site, feed, tmp_path):
    one = {"STATIONS": write_stations(tmp_path / "one.gpkg", SENSORS[:1]), "ALPHA": 1}
    own, feedback = {"FEED": feed.address, "REFRESH_MINUTES": 0.01}, Feedback()
    run("fieldmap", site | one | own | {"OUTPUT": str(tmp_path / "map.html")}, feedback)
    assert "The page has 0." in feedback.text
    feed.status = 404
    chromium.open(tmp_path / "map.html")
    chromium.wait_for("element('notice').textContent")
    before = shown(chromium)
    feed.serve({"name": "A", "speed_ms": 12, "direction_deg": 250, "time_utc": stamp(0)})
    chromium.wait_for("!element('notice').textContent")
    np.testing.assert_allclose(shown(chromium), 2 * before, rtol=1e-3)


def test_feeds_are_read_as_people_write_them(phone, feed):
    moment = NOW.replace(microsecond=0) - timedelta(minutes=5)
    east = moment.astimezone(timezone(timedelta(hours=2)))
    for speed, text in enumerate(
        [f"{east:%Y-%m-%dT%H:%M:%S%z}", f"{east:%Y/%m/%d %H:%M:%S}+02", 1000 * moment.timestamp()]
    ):
        feed.serve(
            {"name": "A", "speed_ms": 1 + speed, "direction_deg": "nw", "time": text},
            {"name": "far", "speed_ms": 99.9, "direction_deg": 10},
            {"name": MARKUP, "speed_ms": 2, "direction_deg": "VRB"},
        )
        assert refresh(phone) == "The feed has nothing for 4 of the stations."
        wanted = {"speed": 1 + speed, "direction": 315, "time": moment.timestamp()}
        assert wanted.items() <= phone.run("page.readings.latest[0]").items()


def test_each_reading_has_its_own_time_and_none_in_the_future(site, tmp_path):
    def row(place, name, speed, minutes):
        time = stamp(minutes)[:16].replace("T", " ")
        cells = {"name": name, "speed_ms": speed, "direction_deg": 0, "time_utc": time}
        return place, cells | {"install_date": "2019-05-01"}

    rows = [row(0, "A", 5, 5), row(900, "A", 6, 500), row(900j, "", 7, 60), row(-900, "C", 8, -300)]
    own = {"STATIONS": write_points(tmp_path / "own.gpkg", rows), "TIME_ZONE": "America/Denver"}
    quick, feedback = {"RESOLUTION": 500, "ALPHA": 1}, Feedback()
    run("fieldmap", site | own | quick | {"OUTPUT": str(tmp_path / "map.html")}, feedback)
    text = re.search(r'id="data".*?>(.*?)</script>', (tmp_path / "map.html").read_text())[1]
    *dated, future = (station["time"] for station in json.loads(text)["stations"])
    assert [(NOW.timestamp() - time) // 60 for time in dated] == [5, 500, 60]
    assert future is None
    assert "time of C is unreadable or in the future" in feedback.warnings
    with pytest.raises(QgsProcessingException, match="could not tell them apart"):
        run("fieldmap", site | own | {"FEED": "https://example.org/wind"})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"FEED": "javascript:alert(1)"}, "cannot be used"),
        ({"FEED": "https://me:secret@example.org/wind"}, "no user name"),
        ({"PROFILE": 2}, "Set PROFILE"),
        ({"RESOLUTION": 5}, "too large for a phone"),
        ({"STATIONS": None, "AREA_SPEED": 5, "AREA_DIRECTION": 0}, "needs stations"),
    ],
)
def test_refusals_name_their_cause(site, tmp_path, change, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("fieldmap", site | change | {"OUTPUT": str(tmp_path / "map.html")})
    assert not list(tmp_path.iterdir())


def test_the_page_follows_the_fetch_at_a_coast(chromium, site, tmp_path):
    coast = write_dem(tmp_path / "z0.tif", lambda p: np.where(p.real < -1600, 0, 0.3), 20_000)
    own = site | {"ROUGHNESS_RASTER": coast}
    run("fieldmap", own | {"OUTPUT": str(tmp_path / "map.html")})
    chromium.open(tmp_path / "map.html")
    assert_as_windfield(chromium, own, SENSORS, tmp_path)
    tap_station(chromium, 0)
    chromium.type(speed=5, direction=340)
    chromium.press("#apply")
    assert_as_windfield(chromium, own, [("A", 10, 5, 340), *SENSORS[1:]], tmp_path)
    tap_station(chromium, 0)
    chromium.type(speed=5, direction=80)
    chromium.press("#apply")
    assert_as_windfield(chromium, own, [("A", 10, 5, 80), *SENSORS[1:]], tmp_path)
