"""What the output files hold, and that a failed run harms none."""

import numpy as np
import pytest
from file_system import contents
from landscapes import CENTRE, Log, read_bands, station, write_dem
from osgeo import gdal

from windmass.windmass_plugin import CancelledError, OutputError, Outputs, Settings, map_wind


@pytest.fixture
def dem(tmp_path):
    return write_dem(tmp_path / "dem.tif", pixel=200)


@pytest.fixture
def outputs(tmp_path):
    names = "speed.tif", "direction.tif", "power.tif", "class.tif", "vectors.gpkg"
    return Outputs(*(tmp_path / "new folder" / name for name in names))


def test_rasters_have_a_described_band_for_each_level_and_their_settings(dem, outputs):
    maps = map_wind(dem, [station()], Settings(levels=[80, 10], alpha=0.5), outputs)
    for name in ("speed", "direction", "power", "wind_class"):
        dataset = gdal.Open(str(getattr(outputs, name)))
        np.testing.assert_array_equal(dataset.ReadAsArray(), getattr(maps, name))
        assert dataset.GetGeoTransform() == gdal.Open(dem).GetGeoTransform()
        assert dataset.GetSpatialRef().GetAuthorityCode(None) == "32632"
        assert [dataset.GetRasterBand(k).GetDescription()[-4:] for k in (1, 2)] == ["10 m", "80 m"]
        assert dataset.GetMetadataItem("WINDMASS_ALPHA") == "0.5"
        assert dataset.GetMetadataItem("WINDMASS_FORMAT") == "1"


@pytest.mark.parametrize("levels", [[50], [10, 30, 50]])
def test_classes_have_a_colour_table_and_labels(dem, outputs, levels):
    map_wind(dem, [station()], Settings(levels=levels), outputs)
    dataset = gdal.Open(str(outputs.wind_class))
    # Older GDAL reads the .aux.xml file only once asked for the position, and never its colours.
    dataset.GetGeoTransform()
    if len(levels) == 1 or int(gdal.VersionInfo()) >= 3060000:
        table = dataset.GetRasterBand(1).GetColorTable()
        assert len({table.GetColorEntry(k) for k in range(1, 8)}) == 7
    assert dataset.GetRasterBand(len(levels)).GetCategoryNames()[6] == "Class 6: 600–800 W/m²"


@pytest.mark.parametrize("ending", ["gpkg", "shp", "geojson", "fgb"])
def test_vectors_agree_with_the_rasters(dem, tmp_path, ending):
    path = tmp_path / f"vectors.{ending}"
    maps = map_wind(dem, [station()], Settings(vector_spacing=800), Outputs(vectors=path))
    dataset = gdal.OpenEx(str(path))
    features = list(dataset.GetLayer(0))
    assert len(features) == 5 * 5 * 3
    for feature in features:
        place = complex(*feature.GetGeometryRef().GetPoint_2D()) - CENTRE
        cell = (
            [10, 50, 100].index(feature["height_m"]),
            int((2000 - place.imag) // 200),
            int((place.real + 2000) // 200),
        )
        for name in ("u", "v", "w", "speed", "direction"):
            assert feature[name] == pytest.approx(getattr(maps, name)[cell], abs=1e-4)
        assert feature["arrow_deg"] == pytest.approx(feature["direction"] - 180, abs=0.05)


def test_a_calm_has_speed_and_class_but_no_direction(dem, outputs):
    map_wind(dem, [station(speed=0)], outputs=outputs)
    assert (read_bands(outputs.speed) == 0).all()
    assert (read_bands(outputs.wind_class) == 1).all()
    assert np.isnan(read_bands(outputs.direction)).all()


@pytest.mark.parametrize("when", [0.02, 0.5, 0.93, 0.97, 0.995])
def test_a_cancelled_run_leaves_earlier_outputs_whole(dem, outputs, tmp_path, when):
    map_wind(dem, [station()], outputs=outputs)
    before = contents(tmp_path)
    with pytest.raises(CancelledError):
        map_wind(dem, [station(speed=9)], None, outputs, lambda report: report.fraction > when)
    assert contents(tmp_path) == before


def test_statistics_of_the_old_file_do_not_outlive_it(dem, outputs):
    map_wind(dem, [station()], outputs=outputs)
    gdal.Info(str(outputs.speed), stats=True)
    maps = map_wind(dem, [station(speed=9)], outputs=outputs)
    band = gdal.Info(str(outputs.speed), stats=True, format="json")["bands"][0]
    assert band["maximum"] == pytest.approx(maps.speed[0].max(), abs=1e-3)


@pytest.mark.parametrize(
    ("names", "message"),
    [
        ({"speed": "dem.tif"}, "also an input"),
        ({"speed": "a.tif", "power": "a.tif"}, "Two outputs"),
        ({"speed": "a.png"}, r"must end in \.tif"),
        ({"speed": "dem.tif/a.tif"}, "cannot be written"),
    ],
)
def test_bad_targets_are_refused_before_the_work(dem, tmp_path, names, message):
    before, log = contents(tmp_path), Log()
    outputs = Outputs(**{key: tmp_path / name for key, name in names.items()})
    with pytest.raises(OutputError, match=message):
        map_wind(dem, [station()], None, outputs, log)
    assert contents(tmp_path) == before
    assert "Grid" not in log.text


def test_an_output_cannot_replace_a_tile_of_the_dem(dem, tmp_path):
    gdal.BuildVRT(str(tmp_path / "mosaic.vrt"), [dem])
    with pytest.raises(OutputError, match="also an input"):
        map_wind(tmp_path / "mosaic.vrt", [station()], outputs=Outputs(speed=dem))
