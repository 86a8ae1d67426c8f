"""interpolate → adjust → extractlevels, and the field file between them."""

from pathlib import Path

import numpy as np
import pytest
import xarray
from in_qgis import RASTERS, STATIONS, TEMPORARY, Feedback, run, write_points
from landscapes import CENTRE, QUIET, flat, hill, horizontal, read_bands, write_dem
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsVectorLayer

from windmass.windmass_plugin.writing.files.field_file import read_field

FIELD = {"OUTPUT_FIELD": "TEMPORARY_OUTPUT"}


def step(algorithm, parameters):
    return run(algorithm, {**parameters, **FIELD})["OUTPUT_FIELD"]


@pytest.fixture
def first_guess(inputs):
    return step("interpolate", inputs)


@pytest.mark.parametrize(
    "case",
    [
        "plain",
        "unmatched",
        "boundary layer",
        "mast",
        "land cover",
        "area",
        "gridded",
        "degrees",
        "night",
    ],
)
def test_the_steps_give_the_same_maps_as_the_main_job(inputs, tmp_path, case):
    mast = [(STATIONS[1][0], {**STATIONS[1][1], "height_m": 90.0, "speed_ms": 9.0})]
    cover = write_dem(tmp_path / "cover.tif", lambda places: np.where(abs(places) < 900, 10, 40))
    coarse = write_dem(tmp_path / "u.tif", lambda places: 4 + places.imag / 2000, 9000, 3000)
    gdal.Warp(str(tmp_path / "degrees.tif"), inputs["DEM"], dstSRS="EPSG:4326", dstNodata=-9999)
    parameters = (
        inputs
        | {"LEVELS": "7,85", "WEIBULL_K": 2}
        | {
            "plain": {},
            "unmatched": {
                "MATCH_STATIONS": False,
                "ALPHA": 0.3,
                "OPEN_BOUNDARIES": [0, 1, 4],
                "NORTH": 1,
            },
            "boundary layer": {
                "PROFILE": 2,
                "STABILITY": 4,
                "VERTICAL_SMOOTHING": 2,
                "W_FROM_CONTINUITY": True,
            },
            "mast": {
                "STATIONS": write_points(tmp_path / "mast.gpkg", STATIONS + mast),
                "EPSILON": 0.5,
            },
            "land cover": {
                "LAND_COVER": cover,
                "PROFILE": 3,
                "TOP_SPEED": 11,
                "TOP_DIRECTION": 300,
            },
            "area": {"STATIONS": None, "AREA_SPEED": 6, "AREA_DIRECTION": 20},
            "gridded": {
                "U_RASTER": coarse,
                "V_RASTER": write_dem(tmp_path / "v.tif", flat),
                "RADIUS": 1500,
            },
            "night": {"PROFILE": 4, "TIME": "2021-07-01 23:00", "LAND_COVER": cover},
            "degrees": {"DEM": str(tmp_path / "degrees.tif")},
        }[case]
    )
    whole = run("windfield", parameters | TEMPORARY)
    field = step("adjust", parameters | {"FIELD": step("interpolate", parameters)})
    stepwise = run("extractlevels", parameters | {"FIELD": field} | TEMPORARY)
    for name in RASTERS:
        np.testing.assert_allclose(read_bands(stepwise[name]), read_bands(whole[name]), rtol=1e-4)
        assert gdal.Open(stepwise[name]).GetMetadata() == gdal.Open(whole[name]).GetMetadata()
        assert (
            gdal.Open(stepwise[name]).GetGeoTransform() == gdal.Open(whole[name]).GetGeoTransform()
        )


def test_xarray_opens_the_field_as_cf(inputs):
    parameters = {
        **inputs,
        "DEM": inputs["DEM"],
        "STATIONS": None,
        "AREA_SPEED": 5,
        "AREA_DIRECTION": 270,
    }
    with xarray.open_dataset(step("windfield", parameters | {"PROFILE": 1, "SHEAR": 0})) as field:
        assert (field.Conventions, field.windmass_format) == ("CF-1.8", 2)
        assert field.u.dims == ("level", "y", "x")
        assert (field.w.standard_name, field.w.units) == ("upward_air_velocity", "m s-1")
        assert field[field.u.grid_mapping].grid_mapping_name == "transverse_mercator"
        top = field.sel(x=CENTRE.real + 250, y=CENTRE.imag - 50)
        assert float(top.ground) == pytest.approx(hill(np.array(250 - 50j)))
        assert (float(top.lon), float(top.lat)) == pytest.approx((9.0032, 45.153), abs=1e-4)
        assert float(top.u[0]) > 6
        altitude = field.level + field.level_b * field.ground
        assert float(abs(altitude - field.ground - field.height).max()) < 1e-3


def test_a_first_guess_edited_with_xarray_is_honoured(inputs, tmp_path):
    parameters = {
        "DEM": inputs["DEM"],
        "AREA_SPEED": 3,
        "AREA_DIRECTION": 270,
        "PROFILE": 1,
        "SHEAR": 0,
    }
    with xarray.open_dataset(step("interpolate", parameters)) as field:
        field["u"] = field.u * 2
        field.to_netcdf(tmp_path / "edited.nc", format="NETCDF3_64BIT", engine="scipy")
    edited = run(
        "extractlevels",
        {"FIELD": step("adjust", {"FIELD": str(tmp_path / "edited.nc")}), **TEMPORARY},
    )
    direct = run("windfield", {**parameters, "AREA_SPEED": 6, **TEMPORARY})
    np.testing.assert_allclose(
        *(read_bands(r["OUTPUT_SPEED"]) for r in (edited, direct)), atol=0.01
    )


@pytest.mark.parametrize("version", [1, 2])
def test_a_file_of_every_format_opens(version):
    """Made from `hill` at 500 m cells with four layers, by a two-height mast and land cover."""
    stored = read_field(Path(__file__).parents[1] / "files" / f"field_format_{version}.nc", QUIET)
    winds = horizontal(stored.field, [CENTRE - 1450 + 950j] * 2, [10, 60])
    assert winds == pytest.approx([5, 7], abs=0.01)
    assert stored.site.network.names == ("Måst", "Måst")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: data[: len(data) // 2], "damaged"),
        (lambda data: b"x,y\n1,2\n", "not one of WindMass's"),
        (
            lambda data: data.replace(
                b"format\0\0\0\0\4\0\0\0\1\0\0\0\2", b"format\0\0\0\0\4\0\0\0\1\0\0\0\7"
            ),
            "format 7.*Update the plugin",
        ),
    ],
)
def test_a_bad_field_file_is_refused(first_guess, tmp_path, spoil, message):
    (tmp_path / "bad.nc").write_bytes(spoil(Path(first_guess).read_bytes()))
    with pytest.raises(QgsProcessingException, match=message):
        step("adjust", {"FIELD": str(tmp_path / "bad.nc")})


def test_steps_out_of_order_are_named(first_guess):
    feedback = Feedback()
    run("extractlevels", {"FIELD": first_guess, **TEMPORARY}, feedback)
    assert "only the first guess" in feedback.warnings
    with pytest.raises(QgsProcessingException, match="already adjusted"):
        step("adjust", {"FIELD": step("adjust", {"FIELD": first_guess})})
    with pytest.raises(QgsProcessingException, match="also an input"):
        run("adjust", {"FIELD": first_guess, "OUTPUT_FIELD": first_guess})


def test_points_are_sampled_at_their_own_heights(inputs, tmp_path):
    away = [(9000, STATIONS[0][1]), (0, {**STATIONS[0][1], "height_m": 7000.0})]
    points = write_points(tmp_path / "points.gpkg", STATIONS + away)
    points = run(
        "native:reprojectlayer", {"INPUT": points, "TARGET_CRS": "EPSG:4326", "OUTPUT": "memory:"}
    )["OUTPUT"]
    feedback = Feedback()
    parameters = {"FIELD": step("windfield", inputs), "POINTS": points, "OUTPUT_POINTS": "memory:"}
    *samples, outside, too_high = run("extractlevels", parameters, feedback)[
        "OUTPUT_POINTS"
    ].getFeatures()
    for sample, (_, measured) in zip(samples, STATIONS):
        assert sample["name"] == measured["name"]
        assert np.hypot(sample["u"], sample["v"]) == pytest.approx(measured["speed_ms"], abs=0.01)
        assert sample["direction"] == pytest.approx(measured["direction_deg"], abs=0.1)
    assert [sample["class"] for sample in samples] == [2, 2]
    assert not outside["speed"]
    assert not too_high["speed"]
    assert "1 of 4 samples lie outside" in feedback.warnings


@pytest.mark.parametrize("ending", ["gpkg", "csv"])
def test_points_without_heights_are_sampled_at_every_level(inputs, tmp_path, ending):
    points = write_points(tmp_path / "points.gpkg", [(250 - 50j, {"speed": "=1+1"})])
    parameters = {"FIELD": step("windfield", inputs), "POINTS": points, **TEMPORARY}
    results = run("extractlevels", {**parameters, "OUTPUT_POINTS": str(tmp_path / f"out.{ending}")})
    samples = list(QgsVectorLayer(results["OUTPUT_POINTS"]).getFeatures())
    assert [float(s["height_m"]) for s in samples] == [10, 50, 100]
    assert [float(s["power"]) for s in samples] == pytest.approx(
        read_bands(results["OUTPUT_POWER"])[:, 20, 22]
    )
    assert samples[0]["in_speed"] == ("'=1+1" if ending == "csv" else "=1+1")


def test_points_outputs_cannot_replace_an_input_or_each_other(inputs, tmp_path):
    parameters = {"FIELD": step("windfield", inputs), "POINTS": inputs["STATIONS"]}
    with pytest.raises(QgsProcessingException, match=r"must end in|also an input"):
        run("extractlevels", {**parameters, "OUTPUT_POINTS": str(tmp_path / "stations")})
    table = f"ogr:dbname='{tmp_path / 'out.gpkg'}' table=\"wind\" (geom)"
    with pytest.raises(QgsProcessingException, match="another output"):
        run("extractlevels", {**parameters, "OUTPUT_POINTS": table, "OUTPUT_VECTORS": table})


def test_a_fields_weibull_k_is_kept(inputs):
    whole = run("windfield", {**inputs, **TEMPORARY, **FIELD, "WEIBULL_K": 2})
    again = run("extractlevels", {"FIELD": whole["OUTPUT_FIELD"], **TEMPORARY})
    np.testing.assert_allclose(*(read_bands(r["OUTPUT_POWER"]) for r in (again, whole)), rtol=1e-4)
