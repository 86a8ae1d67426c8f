"""Downloaded records hold the services' winds, and the client copes with their faults."""

import os
import re
import zlib
from datetime import date

import made_up_earth as earth
import numpy as np
import pytest
from loopback_services import Services, changed, cut_off, refusal
from osgeo import gdal

from windmass.windmass_plugin import CancelledError, WindMassError, read_record
from windmass.windmass_plugin.core.progress import Progress
from windmass.windmass_plugin.jobs.download import download
from windmass.windmass_plugin.reading.credits import credits_of
from windmass.windmass_plugin.reading.services import cache, catalogue, winds, years
from windmass.windmass_plugin.reading.services.area import Area
from windmass.windmass_plugin.reading.services.pauses import keep_pace
from windmass.windmass_plugin.reading.services.wind_models import WIND_MODELS

pytestmark = pytest.mark.usefixtures("pauses")

SMALL = (9.17, 45.39, 9.19, 45.41)
KEY = "s3cr3t-k3y"


@pytest.fixture(autouse=True)
def _early_in_the_year(monkeypatch):
    """So that the year 2024 has only three days yet."""
    monkeypatch.setattr(years, "today", lambda: date(2024, 1, 9))


@pytest.fixture
def fetch(services, tmp_path):
    def fetch(extent=SMALL, **options):
        download(extent, **{"record": tmp_path / "winds.gpkg", "first_year": 2024, **options})
        return read_record(tmp_path / "winds.gpkg")

    return fetch


def assert_true_winds(record, hours):
    for sensor in record.sensors:
        at = sensor.station
        speeds, directions = earth.winds(at.x, at.y, sensor.times / 3600, at.height)
        assert len(sensor.times) == hours
        assert abs(sensor.speeds - speeds).max() < 0.006
        assert np.nanmax(abs((sensor.directions - directions + 180) % 360 - 180)) < 0.51


def test_no_test_can_reach_a_public_address(tmp_path):
    for service in catalogue.SERVICE_LABELS:
        assert os.environ[catalogue.address_variable(service)].startswith("http://127.0.0.1:")
        assert catalogue.PUBLIC_ADDRESSES[service].startswith("http://127.0.0.1:")
    with pytest.raises(WindMassError, match=r"\(127\.0\.0\.1:\d+\) gave no usable reply"):
        download(SMALL, dem=tmp_path / "dem.tif")


@pytest.mark.parametrize(
    ("source", "extent", "model", "heights", "longitudes", "hours"),
    [
        ("ERA5", SMALL, "ERA5", {10, 100}, {9, 9.25}, 72),
        ("ERA5", (179.85, -17, 179.95, -16.98), "ERA5", {10, 100}, {179.75, -180}, 72),
        ("ERA5", (15.1, 78.1, 15.2, 78.12), "ERA5", {10, 100}, {15, 16}, 72),
        ("NASA POWER", SMALL, "MERRA-2", {10, 50}, {8.75, 9.375}, 72),
        ("forecast", SMALL, "ECMWF IFS forecast", {10, 100}, {9, 9.25}, 168),
    ],
)
def test_a_record_holds_the_nodes_round_the_area(
    fetch, source, extent, model, heights, longitudes, hours
):
    record = fetch(extent, wind_source=source)
    assert_true_winds(record, hours)
    assert {sensor.model for sensor in record.sensors} == {model}
    assert {(s.x, s.height) for s in record.stations} == {
        (x, z) for x in longitudes for z in heights
    }
    assert len(record.sensors) == 8
    assert ("non-commercial" in credits_of(record.files)[0]) == (source != "NASA POWER")


def test_the_bulk_reader_gives_what_the_rows_do(fetch, tmp_path):
    bulk = fetch()
    gdal.VectorTranslate(str(tmp_path / "copy.gpkg"), str(bulk.files[0]), layerName="copy")
    options = {"format": "CSV", "layerCreationOptions": ["GEOMETRY=AS_XY"]}
    gdal.VectorTranslate(str(tmp_path / "copy.csv"), str(bulk.files[0]), **options)
    for name in ("copy.gpkg", "copy.csv"):
        by_rows = {
            (s.station.name, s.station.height): s for s in read_record(tmp_path / name).sensors
        }
        for sensor in bulk.sensors:
            other = by_rows[sensor.station.name, sensor.station.height]
            assert (other.model, other.station.x) == ("ERA5", sensor.station.x)
            for column in ("times", "speeds", "directions"):
                np.testing.assert_array_equal(getattr(other, column), getattr(sensor, column))


def _without_last_row(body):
    return body[: body.rindex(b"\n", 0, -1) + 1]


def test_bad_replies_are_asked_again_after_a_pause(services, fetch, pauses):
    services.fail(
        "archive",
        *(
            refusal(429, "Minutely API request limit exceeded."),
            refusal(503, Retry_After="17"),
            None,
        ),
        *(cut_off, changed(lambda _: b""), changed(_without_last_row), None),
        *(
            changed(lambda body: body[:-2]),
            changed(lambda body: body.replace(b"45.5,", b"12.5,", 1)),
        ),
        changed(lambda body: re.sub(rb":00,.*", b":00,NaN,NaN", body)),
    )
    assert_true_winds(fetch(), 72)
    assert pauses == [60, 17, 1, 3, 9, 1, 3, 9]
    services.requests.clear()
    assert_true_winds(fetch(), 72)
    assert services.requests == []


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (refusal(429, "Daily API request limit exceeded."), "Daily.*Try again later"),
        (refusal(429, Retry_After="7200"), "Try again in 120 minutes"),
        (refusal(400, "Cannot <b>read</b> that"), "refused.*HTTP 400, 'Cannot b read"),
    ],
)
def test_a_refusal_stops_at_once_and_the_next_run_resumes(services, fetch, pauses, fault, message):
    services.fail("archive", None, None, fault)
    with pytest.raises(WindMassError, match=message):
        fetch()
    assert_true_winds(fetch(), 72)
    assert (len(services.requests), pauses) == (5, [])


def test_only_a_whole_and_final_year_is_kept_for_good(services, fetch, monkeypatch):
    monkeypatch.setattr(years, "last_day", lambda year: date(year, 1, 2))
    services.fail(
        "2022-01", changed(lambda body: re.sub(rb"02T05:00,[^,]*", b"02T05:00,NaN", body))
    )
    assert_true_winds(fetch(first_year=2022, last_year=2024), 3 * 48 - 1)
    later = cache.time.time() + 2 * 86_400
    monkeypatch.setattr(cache.time, "time", lambda: later)
    services.requests.clear()
    assert_true_winds(fetch(first_year=2022, last_year=2024), 3 * 48)
    assert [len(services.asked(f"start_date={year}")) for year in (2022, 2023, 2024)] == [1, 4, 4]


def test_a_forecast_is_never_kept(fetch, tmp_path):
    assert_true_winds(fetch(wind_source="forecast", forecast_days=1), 24)
    assert not (tmp_path / "cache").exists()


def test_a_year_of_missing_values_is_no_record(services, fetch, monkeypatch):
    monkeypatch.setattr(years, "last_day", lambda year: date(year, 1, 1))
    services.fail("power", *[changed(lambda body: re.sub(rb",\d+\.\d+", b",-999.0", body))] * 5)
    with pytest.raises(WindMassError, match="only missing values"):
        fetch(wind_source="NASA POWER", first_year=2020, last_year=2020)


def test_a_damaged_or_unwritable_cache_only_costs_time(services, fetch, tmp_path):
    fetch()
    for path in (tmp_path / "cache").iterdir():
        path.write_bytes(path.read_bytes()[:-1])
    assert_true_winds(fetch(), 72)
    assert len(services.requests) == 8
    (tmp_path / "file").touch()
    assert_true_winds(fetch(cache=tmp_path / "file"), 72)


def test_pruning_removes_the_oldest_replies_and_nothing_else(tmp_path, monkeypatch):
    store = cache.Cache(tmp_path)
    (tmp_path / "notes.txt").write_bytes(bytes(5000))
    for age, name in enumerate("abc"):
        store.put(name, np.random.default_rng(age).bytes(1000), 60, Progress())
        os.utime(store._path(name), (1e9 - age, 1e9 - age))
    monkeypatch.setattr(cache, "MOST_BYTES", 2500)
    store.prune()
    assert [bool(store.get(name)) for name in "abc"] == [True, True, False]
    assert (tmp_path / "notes.txt").exists()


def test_ten_years_of_twenty_kilometres_fit_the_free_limits_anywhere(pauses):
    model, random = WIND_MODELS[catalogue.WindSource.ERA5], np.random.default_rng(3)
    periods = winds.past_periods(years.chosen_years(None, None, 1940, "ERA5"))
    assert (periods[0].first, periods[-1].last) == (date(2014, 1, 1), date(2023, 12, 31))
    for x, y in random.uniform((-180, -80), (180, 80), (20, 2)):
        area = Area.round((x, y, x + 0.18 / np.cos(np.radians(y)), y + 0.18), "EPSG:4326")
        winds.check_size(model, area, periods)
        assert 4 <= len(model.nodes(area.box_in_degrees)) <= 12
    for _ in range(60):
        keep_pace("one service", 366 * model.calls_a_day_of_data, 600, Progress())
    # 57 years count for 596 calls, so the last three wait for the first ones to be a minute old.
    assert len(pauses) == 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"first_year": 1940}, "at most 5,000,000.*FIRST_YEAR to 1953"),
        ({"first_year": 1995, "wind_source": 1}, "years 2001 to 2024, and not 1995"),
        ({"last_year": 2030}, "and not 2030"),
        ({"last_year": 2020}, "run backwards"),
        ({"wind_source": "forecast", "forecast_days": 16}, "1 to 15 days"),
        ({"stations": "s.gpkg", "station_count": 10, "first_year": 1980}, "Lower STATION_COUNT"),
        ({"record": "winds.shp"}, r"must end in \.gpkg"),
        ({"addresses": {"era5": "file:///tmp"}}, "must begin with https"),
        ({"addresses": {"era": "x"}}, "no service 'era'"),
        ({"key": "two\nlines"}, "unusual characters"),
    ],
)
def test_a_bad_request_is_refused_before_anything_is_fetched(
    services, fetch, tmp_path, monkeypatch, options, message
):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(WindMassError, match=message):
        fetch(dem="dem.tif", **options)
    assert services.requests == []


def test_the_key_goes_only_to_its_service_and_is_written_nowhere(services, fetch, tmp_path):
    reports = []
    with Services() as elsewhere:

        def moved(_):
            target = services.requests[-1].target
            return refusal(302, Location=f"http://127.0.0.1:{elsewhere.port}{target}")(_)

        services.fail("archive", moved, refusal(503, f"Busy for {KEY}"), refusal(400, f"Bad {KEY}"))
        with pytest.raises(WindMassError, match="and the key") as caught:
            fetch(key=KEY, callback=reports.append)
        record = fetch(key=KEY, callback=reports.append, dem=tmp_path / "dem.tif")
    assert {each.headers["x-api-key"] for each in services.asked("archive")} == {KEY}
    assert elsewhere.requests
    others = [*elsewhere.requests, *services.asked("glo30")]
    assert KEY not in str([caught.value, reports, others, [r.target for r in services.requests]])
    for path in filter(os.path.isfile, tmp_path.rglob("*")):
        content = path.read_bytes()
        content = zlib.decompress(content) if path.parent.name == "cache" else content
        assert KEY.encode() not in content + bytes(path)
    assert "non-commercial" not in credits_of(record.files)[0]
    fractions = [report.fraction for report in reports]
    assert fractions[-1] == pytest.approx(1)


def test_cancel_does_not_wait_for_a_silent_server(services, fetch, tmp_path):
    services.fail("archive", services.hang)
    with pytest.raises(CancelledError):
        fetch(callback=lambda _: bool(services.requests))
    assert list(tmp_path.iterdir()) == []


def test_python_follows_the_systems_proxy(services, fetch, monkeypatch):
    with Services() as proxy:
        monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{proxy.port}")
        monkeypatch.setenv("no_proxy", "")
        assert_true_winds(fetch(), 72)
    assert (len(proxy.asked(services.addresses["era5"])), services.requests) == (4, [])


def test_the_nearest_stations_with_wind_are_taken(services, tmp_path):
    services.fail("XAAA_2019", changed(lambda body: body[:-5]))
    download(SMALL, stations=tmp_path / "noaa.gpkg", first_year=2019, last_year=2020)
    airport, upland = read_record(tmp_path / "noaa.gpkg").sensors
    assert [(s.station.name, len(s.times), s.model) for s in (airport, upland)] == [
        ("HARBOUR AIRPORT", 144, None),
        ("UPLAND", 72, None),
    ]
    expected = 1.2 * earth.winds(9.11, 45.36, airport.times / 3600, 10)[0]
    assert abs(airport.speeds - expected).max() < 0.051
    assert (len(services.asked("XXC0")), services.asked("XXM00000005")) == (1, [])
    assert "GHCNh" in credits_of([tmp_path / "noaa.gpkg"])[0]


def test_real_replies_are_understood(services, data, tmp_path):
    real = (data / "services" / "ghcnh.psv").read_bytes()
    services.fail("XAAA_2020", changed(lambda _: real))
    download(SMALL, stations=tmp_path / "a.gpkg", first_year=2020, last_year=2020, station_count=1)
    (fetched,), (imported,) = (
        read_record(path).sensors for path in (tmp_path / "a.gpkg", data / "services" / "ghcnh.psv")
    )
    np.testing.assert_array_equal(fetched.speeds, imported.speeds)

    path, model = data / "services" / "open_meteo.csv", WIND_MODELS[catalogue.WindSource.ERA5]
    days = (date.fromisoformat(path.read_text().splitlines()[k][:10]) for k in (4, -1))
    values, _ = winds._parsed(model, -95.25 + 44j, winds.Period(*days, 0), path.read_bytes())
    assert values[..., 0].tolist() == [[5.46, 139], [10.15, 148]]


def test_no_station_nearby_gives_an_empty_layer_and_says_so(services, tmp_path):
    result = download((1, 1, 1.1, 1.1), stations=tmp_path / "noaa.gpkg")
    dataset = gdal.OpenEx(str(tmp_path / "noaa.gpkg"))
    assert dataset.GetLayer(0).GetFeatureCount() == 0
    assert "is empty" in result.warnings[0]
