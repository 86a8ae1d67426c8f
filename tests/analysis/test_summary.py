import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from landscapes import CENTRE, QUIET, flat, hill, write_dem, write_raster
from osgeo import gdal

from windmass.windmass_plugin import InputError, Outputs, Raster, Settings, map_resource
from windmass.windmass_plugin.analysis.report.ground import cell_km2
from windmass.windmass_plugin.analysis.report.summary import summary_of
from windmass.windmass_plugin.core.geometry.frame import Frame
from windmass.windmass_plugin.core.geometry.layout import bounds
from windmass.windmass_plugin.jobs.summary import opened_resource, summarise_resource
from windmass.windmass_plugin.reading.credits import credits_in
from windmass.windmass_plugin.reading.rasters.raster import RasterReader
from windmass.windmass_plugin.writing.report.blocks import Text
from windmass.windmass_plugin.writing.report.winds import climate_section
from windmass.windmass_plugin.writing.report.wording import compass_name

FILES = Path(__file__).parent.parent / "files"
COARSE = {"resolution": 400, "layers": 6, "profile": "logarithmic"}
# Ten days in January at 6 m/s from the west, then ten in February at 9 m/s from the south.
HOURS = np.arange(480)
SPEEDS = np.where(HOURS < 240, 6, 9) * (1 + 0.3 * np.cos(2 * np.pi * (HOURS + 0.6 - 15) / 24))


def record(folder, hours=HOURS):
    rows = ["name,x,y,height_m,time_utc,speed_ms,direction_deg"]
    for name, place, own in (("A", -1450 + 950j, hours), ("B", 1250 - 1350j, hours[hours % 5 > 0])):
        x, y = (CENTRE + place).real, (CENTRE + place).imag
        rows += [
            f"{name},{x},{y},10,{np.datetime64('2021-01-22T00:00') + 60 * k}Z,{SPEEDS[k]},"
            f"{(270 if k < 240 else 180) + k % 3}"
            for k in own
        ]
    (folder / "record.csv").write_text("\n".join(rows))
    return folder / "record.csv"


def summary(resource, height):
    with opened_resource(resource, QUIET) as reader:
        return summary_of(reader, height, QUIET)


def words(found):
    return " ".join(block.text for block in climate_section(found) if isinstance(block, Text))


@pytest.fixture(scope="module")
def resource(tmp_path_factory):
    folder = tmp_path_factory.mktemp("summary")
    dem = write_dem(folder / "dem.tif", hill, 8000, 200)
    settings = Settings(levels=(40, 90), **COARSE)
    return map_resource(dem, record(folder), settings, Outputs(resource=folder / "resource.tif"))


def test_the_maps_are_the_resources_own_and_the_areas_leave_out_the_rim(resource):
    found, figures = summary(resource, 90), summarise_resource(resource)
    np.testing.assert_allclose(found.power, resource.power[1], rtol=0.01)
    np.testing.assert_allclose(found.uncertainty, resource.uncertainty[1], rtol=1e-6)
    assert found.rim[0].all()
    assert not found.rim[8:12, 8:12].any()
    assert figures.mean_speed == pytest.approx(resource.speed[1][~found.rim].mean())
    assert figures.class_km2.sum() == pytest.approx(0.16 * (~found.rim).sum())
    assert figures.class_km2.sum() + figures.rim_km2.sum() == pytest.approx(64)
    assert figures.windiest_speed > figures.mean_speed
    assert set(figures.charts) == {"roses", "distributions", "cycles", "uncertainty"}


def test_a_height_between_levels_is_interpolated_and_one_beyond_is_refused(resource):
    np.testing.assert_allclose(summary(resource, 60).speed, resource.speed.mean(axis=0), rtol=1e-5)
    with pytest.raises(InputError, match="outside the resource's levels"):
        summarise_resource(resource, 120)


def test_the_roses_and_the_cycles_are_the_records(resource):
    found = summary(resource, 90)
    climate = found.climate
    assert climate.rose.sum(axis=1)[[8, 12]] == pytest.approx([0.5, 0.5], abs=0.01)
    powers = resource.monthly_power[1].mean(axis=(1, 2))
    assert climate.energy[[12, 8]] == pytest.approx(powers / powers.sum(), abs=0.01)
    by_month = resource.monthly_speed[1].mean(axis=(1, 2)) / resource.speed[1].mean()
    np.testing.assert_allclose(climate.months[:, :2].T, [[1, 2], by_month], rtol=0.02)
    hours, ratios = climate.hours.T
    np.testing.assert_allclose(ratios, 1 + 0.3 * np.cos(2 * np.pi * (hours - 15) / 24), atol=0.02)
    assert "that of the sensors" in words(found)
    assert [each.coverage for each in found.notes.sensors] == [1, 0.8]
    assert found.notes.sensors[0].speed == pytest.approx(7.5)


@pytest.mark.parametrize("hours", [HOURS[:48], HOURS[::12]])
def test_two_days_or_two_readings_a_day_give_no_daily_cycle(tmp_path, hours):
    dem = write_dem(tmp_path / "dem.tif", flat, pixel=400)
    found = summary(map_resource(dem, record(tmp_path, hours), Settings(levels=10, **COARSE)), 10)
    assert not len(found.climate.hours)
    assert "too few days, or too few times of day" in words(found)


def test_a_wind_climate_has_a_rose_and_no_cycles_and_its_mast_is_on_the_map(tmp_path):
    # The mast's place is in degrees, and a fifth of the time the wind is from the east.
    (tmp_path / "m.tab").write_text("M\n45.1535 9 40\n4 1.0 0.0\n0 20 0 80\n8 0 1000 0 1000\n")
    dem, settings = write_dem(tmp_path / "dem.tif", flat, pixel=400), Settings(levels=40, **COARSE)
    resource = map_resource(dem, None, settings, climate=tmp_path / "m.tab")
    found = summary(resource, 40)
    assert found.climate.rose[1:8].sum() == pytest.approx(0.2, abs=0.01)
    assert "cycles" not in summarise_resource(resource).charts
    assert "holds no times" in words(found)
    [mast] = found.notes.sensors
    assert abs(complex(mast.x, mast.y) - CENTRE) < 10


def test_cells_in_degrees_have_their_true_areas(tmp_path):
    path = write_raster(
        tmp_path / "a.tif", np.zeros((20, 20)), (9, 0.1, 0, 61, 0, -0.1), "EPSG:4326"
    )
    reader = RasterReader(Raster(path), "A raster")
    areas = cell_km2(reader, Frame.for_area(reader.crs, *bounds(reader.corners)))
    expected = 11.14 * 11.16 * np.cos(np.radians([60.95, 59.05]))
    assert areas[[0, -1], 3] == pytest.approx(expected, rel=0.003)


def test_credits_are_read_and_damaged_metadata_are_refused(tmp_path):
    path = shutil.copy(FILES / "resource_format_2.tif", str(tmp_path))
    gdal.Open(path, gdal.GA_Update).SetMetadataItem("WINDMASS_CREDITS", json.dumps(["© A", "B"]))
    assert summarise_resource(path).credits == ["© A", "B"]
    assert credits_in({"WINDMASS_CREDITS": "Typed by hand"}) == ["Typed by hand"]
    gdal.Open(path, gdal.GA_Update).SetMetadataItem("WINDMASS_AREA_CLIMATE", '[{"rose": 1}]')
    with pytest.raises(InputError, match="unreadable metadata"):
        summarise_resource(path)


def test_the_sectors_have_their_compass_names():
    initials = ["".join(word[0] for word in compass_name(k).split("-")) for k in range(16)]
    assert " ".join(initials) == "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
