"""Candidate sites on made-up resources of 2 × 2 km, in cells of 100 m and plots of 25 m."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from file_system import contents
from landscapes import CENTRE, CRS, Log, reference, write_dem, write_raster
from made_up_resources import placing, rayleigh_power, three_patches, write_resource
from osgeo import ogr, osr
from pyproj import Geod, Transformer

from windmass.windmass_plugin import (
    CancelledError,
    InputError,
    OutputError,
    Outputs,
    energy_yield,
    find_sites,
)
from windmass.windmass_plugin.analysis.siting import ground

FILES = Path(__file__).parent.parent / "files"
CURVE = [3, 12, 25], [0, 3000, 3000]
WINDY = np.full((20, 20), 8.0)
FEET = "+proj=utm +zone=33 +datum=WGS84 +units=ft"
EARTH = Geod(ellps="WGS84")


def gentle(places):
    return 300 + 0.01 * places.real


def tilted(degrees):
    return lambda places: 900 + np.tan(np.radians(degrees)) * (places * np.exp(0.7j)).real


def point(offset=0j):
    return f"POINT({(CENTRE + offset).real} {(CENTRE + offset).imag})"


def box(low, high):
    low, high = CENTRE + low, CENTRE + high
    corners = low, complex(high.real, low.imag), high, complex(low.real, high.imag), low
    return f"POLYGON(({','.join(f'{each.real} {each.imag}' for each in corners)}))"


def moved(wkt, source, target):
    shape = ogr.CreateGeometryFromWkt(wkt)
    shape.Transform(osr.CoordinateTransformation(reference(source), reference(target)))
    return shape


def write_shape(path, wkt, crs):
    """Save a shape that is given in the map's CRS as a file in `crs`."""
    dataset = ogr.GetDriverByName("ESRI Shapefile").CreateDataSource(str(path))
    layer = dataset.CreateLayer(path.stem, reference(crs) if crs else None)
    feature = ogr.Feature(layer.GetLayerDefn())
    feature.SetGeometry(moved(wkt, CRS, crs or CRS))
    layer.CreateFeature(feature)
    del dataset
    return path


def shapes(found):
    return [ogr.CreateGeometryFromWkt(site.shape) for site in found.sites]


def gap(found, wkt):
    return min(shape.Distance(ogr.CreateGeometryFromWkt(wkt)) for shape in shapes(found))


def km2(found):
    return sum(site.area_km2 for site in found.sites)


@pytest.fixture
def log():
    return Log()


@pytest.fixture
def find(tmp_path, log):
    def run(speeds=WINDY, surface=gentle, notes=None, dem=None, hub_height=50, **options):
        resource = write_resource(tmp_path / "resource.tif", speeds, **(notes or {}))
        dem = dem or write_dem(tmp_path / "dem.tif", surface, 2400, 25)
        log.clear()
        return find_sites(resource, dem, hub_height, callback=log, **options)

    return run


@pytest.fixture
def cover(tmp_path):
    def write(water):
        codes = np.full((200, 200), 30, np.uint8)
        codes[water] = 80
        return write_raster(tmp_path / "cover.tif", codes, placing(codes.shape, 10))

    return write


def test_the_sites_have_their_exact_ground_and_wind(find, log):
    found = find(three_patches())
    best, second = found.sites
    mixed = rayleigh_power([7, 7.6]).mean()
    assert best[:6] == pytest.approx((1, 0.12, 8, rayleigh_power(8), 5, 0.8), rel=2e-3)
    assert second[:6] == pytest.approx((2, 0.24, 7.3, mixed, 4, 0.73), rel=2e-3)
    expected = box(-700 + 500j, -300 + 800j), box(200 - 600j, 600 + 0j)
    for shape, wkt in zip(shapes(found), expected):
        assert shape.SymDifference(ogr.CreateGeometryFromWkt(wkt)).Area() < 1e-3
    assert list(found.left_km2.values()) == pytest.approx([4, 4, 0.4, 0.4, 0.36], rel=2e-3)
    assert log.warnings == ""


def test_the_hub_is_the_highest_level_or_lies_between_two(find):
    highest, between = (find(hub_height=height) for height in (None, 50 * 2**0.5))
    assert (highest.hub_height, highest.sites[0].speed) == pytest.approx((100, 8.8))
    assert between.sites[0].speed == pytest.approx(8.4)
    assert between.sites[0].power == pytest.approx(rayleigh_power(8.4), rel=2e-3)


@pytest.mark.parametrize(
    ("options", "speeds"),
    [
        ({"min_area": 0}, [9, 8, 7.3]),
        ({"min_area": 0.12}, [8, 7.3]),
        ({"min_area": 0.13}, [7.3]),
        ({"min_class": 5}, [8, 7.6]),
        ({"min_class": 7, "min_area": 0.04}, [9]),
    ],
)
def test_the_least_class_and_area(find, options, speeds):
    assert [site.speed for site in find(three_patches(), **options).sites] == pytest.approx(speeds)


def test_cells_that_meet_at_a_corner_are_apart_and_cells_without_wind_are_no_site(find):
    speeds = np.full((20, 20), np.nan)
    speeds[:5, :5] = speeds[5:11, 5:11] = 8
    assert [site.area_km2 for site in find(speeds).sites] == pytest.approx([0.36, 0.25], rel=2e-3)


def test_the_capacity_factor_is_that_of_the_energy_yield_and_replaces_the_class(find, tmp_path):
    found = find(three_patches(), power_curve=CURVE)
    factors = energy_yield(tmp_path / "resource.tif", CURVE, 50).capacity_factor
    expected = [factors[2:5, 3:7].mean(), factors[10:16, 12:16].mean()]
    assert [site.capacity_factor for site in found.sites] == pytest.approx(expected, rel=1e-5)
    for least, area in ((factors[0, 0] - 0.001, 4), (factors[10, 12] + 0.001, 0.24)):
        found = find(three_patches(), power_curve=CURVE, min_capacity=least)
        assert km2(found) == pytest.approx(area, rel=2e-3)


@pytest.mark.parametrize(
    ("crs", "pixel"), [(CRS, 25), ("EPSG:4326", 0.0003), ("EPSG:3857", 35), (FEET, 80)]
)
def test_slopes_are_true_in_any_crs(find, tmp_path, crs, pixel):
    centre = complex(*moved(point(), CRS, crs).GetPoint_2D())
    to_map = Transformer.from_crs(crs, CRS, always_xy=True)

    def plane(offsets):
        x, y = to_map.transform((centre + offsets).real, (centre + offsets).imag)
        return tilted(12)(x + 1j * y - CENTRE)

    dem = write_dem(tmp_path / "a.tif", plane, 120 * pixel, pixel, centre, crs=crs)
    options = {"dem": dem, "dem_unit": "metres"}
    assert km2(find(max_slope=12.1, **options)) == pytest.approx(4, rel=2e-3)
    assert find(max_slope=11.9, **options).sites == []


def test_heights_are_in_feet_if_they_were_for_the_resource(find, log):
    notes = {"dem": "dem.tif", "dem_unit": "feet"}
    assert km2(find(surface=tilted(30), notes=notes)) == pytest.approx(4, rel=2e-3)
    assert find(surface=tilted(30), notes=notes | {"dem": "other.tif"}).sites == []
    assert "set DEM_UNIT" in log.warnings


@pytest.mark.parametrize("pixel", [4, 25])
def test_a_cliff_within_a_cell_cuts_the_site(find, tmp_path, monkeypatch, pixel):
    # The cliff then runs through several of the squares that the DEM is read in.
    monkeypatch.setattr(ground, "_TILE_PIXELS", 1000 // pixel)
    dem = write_dem(tmp_path / "a.tif", lambda p: gentle(p) + 30 * (p.real > 252), 2400, pixel)
    found = find(dem=dem)
    x = CENTRE.real + 252
    assert len(found.sites) == 2
    assert 4 <= gap(found, f"LINESTRING({x} 0, {x} 9e6)") <= 25
    assert km2(found) > 3.89


def test_ground_beyond_the_dem_is_no_site(find, tmp_path):
    found = find(dem=write_dem(tmp_path / "a.tif", gentle, 2400, 25, CENTRE + 1200))
    assert shapes(found)[0].GetEnvelope()[0] == pytest.approx(CENTRE.real)
    assert found.left_km2["with heights in the DEM"] == pytest.approx(2, rel=2e-3)


def test_a_coarse_dem_is_warned_of(find, log, tmp_path):
    find(dem=write_dem(tmp_path / "a.tif", gentle, 2400, 200))
    assert "hide steep ground" in log.warnings


def test_the_rim_is_left_out(find, log):
    rim = box(-1000 - 1000j, -510 + 1000j)
    assert km2(find(notes={"rim": rim})) == pytest.approx(3, rel=2e-3)
    assert find(notes={"rim": box(-1001 - 1001j, 1001 + 1001j)}).sites == []
    assert "a DEM that reaches 2 km beyond" in log.warnings


@pytest.mark.parametrize("sea", [0, np.nan])
def test_the_sea_is_no_site_unless_water_is_allowed(find, sea):
    def coast(places):
        return np.where(places.real > 0, 0.02 * places.real, sea)

    options = {"surface": coast, "notes": {"sea_level": "true"}}
    assert shapes(find(**options))[0].GetEnvelope()[0] == pytest.approx(CENTRE.real)
    assert km2(find(allow_water=True, **options)) == pytest.approx(4, rel=2e-3)


def test_land_below_the_sea_is_land(find):
    assert km2(find(surface=lambda places: -4 + 0.001 * places.real)) == pytest.approx(4, rel=2e-3)


def test_lakes_are_known_from_the_land_cover_and_suspected_without_it(find, log, cover):
    def with_lake(places):
        return np.maximum(gentle(places), 295)

    found = find(surface=with_lake)
    assert km2(found) == pytest.approx(4, rel=2e-3)
    assert "may be lakes" in log.warnings
    assert "may be lakes" in found.metadata["WINDMASS_SITE_RULES"]
    found = find(surface=with_lake, land_cover=cover(np.s_[:, :50]))
    assert (km2(found), log.warnings) == (pytest.approx(3, rel=2e-3), "")


@pytest.mark.parametrize("column", range(100, 105))
def test_no_site_touches_a_pond_of_one_pixel(find, cover, column):
    west = 10 * column - 1000
    pond = ogr.CreateGeometryFromWkt(box(west + 270j, west + 10 + 280j))
    found = find(land_cover=cover(np.s_[72, column]))
    assert shapes(found)[0].Intersection(pond).Area() == 0
    assert km2(found) > 3.995


@pytest.mark.parametrize("crs", [CRS, "EPSG:4326", "EPSG:3857", FEET])
def test_distances_are_metres_whatever_the_layers_crs(find, tmp_path, crs):
    x, y = CENTRE.real, CENTRE.imag
    # The road and the reserve lie beside the map, and no corner of theirs is near it.
    road = f"LINESTRING({x - 1100} {y - 3000}, {x - 1100} {y + 3000})"
    pairs = [(point(130 + 70j), 400), (road, 300), (box(-3000 + 1050j, 3000 + 4000j), 200)]
    layers = [(write_shape(tmp_path / f"{m}.shp", wkt, crs), m) for wkt, m in pairs]
    found = find(keep_away=layers)
    for wkt, metres in pairs:
        # Near its central meridian, UTM's metre is 0.9996 of a true one.
        assert metres <= gap(found, wkt) / 0.9996 < metres + 26


@pytest.mark.parametrize(
    ("crs", "centre", "cell"),
    [("EPSG:4326", 20 + 62j, 0.002), ("EPSG:4326", 180 - 17j, 0.001), ("EPSG:3857", 9e6j, 200)],
)
def test_areas_and_distances_are_true_on_a_map_that_is_not_in_metres(tmp_path, crs, centre, cell):
    resource = write_resource(tmp_path / "resource.tif", WINDY, cell, centre, crs)
    dem = write_dem(tmp_path / "dem.tif", gentle, 24 * cell, cell / 4, centre, crs=crs)
    house = f"POINT({centre.real} {centre.imag})"
    (site,) = find_sites(resource, dem, keep_away=[([house], 500)]).sites
    (polygon,) = (outline := moved(site.shape, crs, "EPSG:4326"))
    outer, inner = (np.array(ring.GetPoints())[:, :2].T for ring in polygon)
    areas = [abs(EARTH.polygon_area_perimeter(*ring)[0]) / 1e6 for ring in (outer, inner)]
    assert outline.IsValid()
    assert site.area_km2 == pytest.approx(areas[0] - areas[1], rel=2e-3)
    middle = np.array(moved(house, crs, "EPSG:4326").GetPoint_2D())[:, None] + 0 * inner
    distances = EARTH.inv(*middle, *inner)[2]
    assert 500 <= distances.min() < distances.max() < 570


def test_overlapping_and_crossed_polygons_are_kept_off_whole(find):
    x, y = CENTRE.real, CENTRE.imag
    parts = (box(*each)[7:] for each in ((-800 - 200j, -200 + 200j), (-600 - 400j, -400 + 400j)))
    corners = ((200, 300), (800, -300), (800, 300), (200, -300), (200, 300))
    crossed = f"POLYGON(({','.join(f'{x + dx} {y + dy}' for dx, dy in corners)}))"
    found = find(keep_away=[([f"MULTIPOLYGON({','.join(parts)})", crossed], 0)], min_area=0)
    assert min(gap(found, point(offset)) for offset in (-500, 280, 720)) >= 80


def test_a_layer_that_is_nowhere_near_is_warned_of(find, log):
    assert km2(find(keep_away=[([point(90_000)], 500)])) == pytest.approx(4, rel=2e-3)
    assert "check that layer's CRS" in log.warnings


@pytest.mark.parametrize(
    ("options", "culprit", "advice", "remedy"),
    [
        ({"min_class": 7, "speeds": WINDY}, "of class 7", "MIN_CLASS to 5", {"min_class": 5}),
        (
            {"min_capacity": 0.9, "power_curve": CURVE},
            "with a gross capacity factor of at least 0.9",
            "set MIN_CAPACITY to 0.5",
            {"min_capacity": 0.5},
        ),
        ({"surface": tilted(20.5)}, "no steeper than 15°", "MAX_SLOPE to 21", {"max_slope": 21}),
        ({"min_area": 5}, "in one piece of at least 5", "MIN_AREA to 0.2", {"min_area": 0.2}),
        (
            {"keep_away": [([point()], 3000)]},
            "at least 3000 m from 'shapes 1'",
            "set the distance from 'shapes 1' to 700",
            {"keep_away": [([point()], 700)]},
        ),
        (
            {"keep_away": [([box(-2000 - 2000j, 2000 + 2000j)], 0)]},
            "off 'shapes 1'",
            "leave 'shapes 1' out",
            {"keep_away": []},
        ),
        (
            {"min_class": 7, "min_area": 0, "speeds": 0.9 * WINDY, "surface": tilted(20.5)},
            "of class 7",
            "set MIN_CLASS to 4 and set MAX_SLOPE to 21",
            {"min_class": 4, "max_slope": 21},
        ),
    ],
)
def test_an_empty_result_names_its_rule_and_the_advice_works(
    find, log, options, culprit, advice, remedy
):
    options = {"speeds": three_patches(), **options}
    empty = find(**options)
    assert empty.sites == []
    assert f"because no ground {culprit}" in log.warnings
    assert f"because no ground {culprit}" in empty.metadata["WINDMASS_SITE_RULES"]
    assert log.warnings.endswith(f"{advice}.")
    count, area = re.search(r"would give (\d+) sites?, with ([\d.]+) km²", log.warnings).groups()
    found = find(**options | remedy)
    assert (len(found.sites), km2(found)) == (int(count), pytest.approx(float(area), rel=5e-3))


def test_a_map_of_water_advises_to_allow_it(find, log, cover):
    assert find(land_cover=cover(np.s_[:])).sites == []
    assert re.search("no ground on land is left.*switch on ALLOW_WATER", log.warnings)
    assert len(find(land_cover=cover(np.s_[:]), allow_water=True).sites) == 1


@pytest.mark.parametrize("seed", range(12))
def test_any_sites_are_valid_apart_in_order_and_within_the_rules(find, seed):
    random = np.random.default_rng(seed)
    speeds, metres, least = random.uniform(5, 9, (20, 20)), random.uniform(1, 200), seed % 3 / 50
    corners = CENTRE + random.uniform(-1200, 1200, (4, 2)) @ [1, 1j]
    road = f"LINESTRING({','.join(f'{each.real} {each.imag}' for each in corners)})"
    found = find(speeds, min_class=4, min_area=least, keep_away=[([road], metres)])
    powers, drawn = [site.power for site in found.sites], shapes(found)
    assert powers == sorted(powers, reverse=True)
    assert gap(found, road) >= 0.9996 * metres
    union = ogr.Geometry(ogr.wkbMultiPolygon)
    for site, shape in zip(found.sites, drawn):
        assert shape.IsValid()
        assert site.area_km2 == pytest.approx(shape.Area() / 1e6, rel=2e-3)
        assert (site.area_km2 >= least * 0.999, site.wind_class >= 4) == (True, True)
        union = union.Union(shape)
    assert union.Area() / 1e6 == pytest.approx(km2(found), rel=2e-3)


def test_a_resource_of_format_1_gives_sites_without_uncertainty(tmp_path, log):
    for file in FILES.glob("resource_format_1.*"):
        shutil.copy(file, tmp_path)
    resource, path = tmp_path / "resource_format_1.tif", tmp_path / "sites.gpkg"
    dem = write_dem(tmp_path / "dem.tif")
    found = find_sites(resource, dem, None, Outputs(sites=path), log, min_class=1, max_slope=90)
    saved = ogr.Open(str(path))
    (feature,) = saved.GetLayer()
    assert (feature["speed_ms"], feature["uncertainty_ms"]) == (found.sites[0].speed, None)
    assert "marks no rim" in log.warnings
    assert "marks no rim" in found.metadata["WINDMASS_SITE_RULES"]


def test_the_file_keeps_the_resources_credits_and_warnings(find, tmp_path):
    notes = {"credits": '["Wind: made up."]', "warnings": '["The record is short."]'}
    find(three_patches(), notes=notes, outputs=Outputs(sites=tmp_path / "sites.gpkg"))
    saved = ogr.Open(str(tmp_path / "sites.gpkg"))
    items = saved.GetLayer().GetMetadata()
    assert [(each["rank"], each["height_m"]) for each in saved.GetLayer()] == [(1, 50), (2, 50)]
    assert items["WINDMASS_CREDITS"] == notes["credits"]
    assert "The record is short." in items["WINDMASS_WARNINGS"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"min_class": 8}, "MIN_CLASS"),
        ({"min_class": 2.5}, "MIN_CLASS"),
        ({"min_capacity": 30, "power_curve": CURVE}, "share from 0 to 1"),
        ({"min_capacity": 0.3}, "POWER_CURVE"),
        ({"max_slope": np.nan}, "MAX_SLOPE"),
        ({"min_area": -1}, "MIN_AREA"),
        ({"hub_height": 140}, "among its LEVELS"),
        ({"keep_away": [([point()], -5)]}, "distance to keep"),
        ({"keep_away": [(["a house"], 5)]}, "not all WKT"),
        ({"keep_away": [("missing.gpkg", 5)]}, "cannot be read"),
        ({"keep_away": ["houses.gpkg"]}, "pairs"),
        ({"keep_away": ("houses.gpkg", 500)}, "pairs"),
    ],
)
def test_bad_values_are_refused(find, options, message):
    with pytest.raises(InputError, match=message):
        find(**options)


def test_wrong_files_are_refused_and_no_input_changes(find, tmp_path):
    far = write_dem(tmp_path / "far.tif", gentle, centre=CENTRE + 50_000)
    houses = write_shape(tmp_path / "houses.shp", point(), CRS)
    with pytest.raises(InputError, match="no heights under the resource"):
        find(dem=far)
    with pytest.raises(InputError, match="no data under the resource"):
        find(land_cover=far)
    with pytest.raises(InputError, match="has no CRS"):
        find(keep_away=[(write_shape(tmp_path / "lost.shp", point(), None), 100)])
    before, inputs = contents(tmp_path), (tmp_path / "resource.tif", tmp_path / "dem.tif")
    with pytest.raises(InputError, match="OUTPUT_RESOURCE"):
        find_sites(far, far)
    with pytest.raises(OutputError, match="also an input"):
        find_sites(*inputs, outputs=Outputs(sites=houses), keep_away=[(houses, 100)])
    with pytest.raises(CancelledError):
        find_sites(
            *inputs, 50, Outputs(sites=tmp_path / "a.gpkg"), lambda each: each.fraction > 0.5
        )
    assert contents(tmp_path) == before
