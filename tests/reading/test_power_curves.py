"""Power curves as data sheets and WAsP give them."""

import numpy as np
import pytest
from landscapes import QUIET, Log

from windmass.windmass_plugin.core.choices import PowerUnit
from windmass.windmass_plugin.core.errors import InputError
from windmass.windmass_plugin.core.progress import Progress
from windmass.windmass_plugin.reading.turbines.curve_file import CurveOptions, read_power_curve


def curve_of(folder, text, log=None, **options):
    (folder / "curve.csv").write_text(text, "utf-8")
    return read_power_curve(folder / "curve.csv", CurveOptions(**options), Progress(log))


@pytest.mark.parametrize(
    "text",
    [
        "Wind Speed [m/s],Power [kW],Cp [-]\n3,0,0\n8,500,.4\n12,1500,.3\n25,1500,.1",
        "Acme 1500\n\nPower coefficient;Leistung "
        "(MW);v\n0;0;3\n0,4;0,5;8\n0,3;1,5;12\n0,1;1,5;25\n",
        "speed\tpower\nkm/h\tW\n90\t1500000\n10.8\t-200\n28.8\t500000\n43.2\t1500000",
        "3,0\n8,500\n12,1500\n25,1500",
        'speed,Power (W)\n3,0\n8,"500,000"\n12,"1,500,000"\n25,"1,500,000"',
        "speed;Leistung (W)\n3,0;0\n8,0;500.000\n12,0;1.500.000\n25,0;1.500.000",
        "speed;power (kW)\n3;0\n8;500\n12;1,500\n25;1,500",
        "speed;power (MW)\n3;0\n8;0,500\n12;1,500\n25;1,500",
        "speed,kW\n3 (cut-in),0\n8,500\n12,1500 (rated)\n25*,1500\nSource: the maker",
        "speed,kW\n3,0\n8,500\n8,500\n12-25,1500",
    ],
)
def test_power_curves_as_people_write_them(tmp_path, text):
    (tmp_path / "curve.csv").write_text(text)
    curve = read_power_curve(tmp_path / "curve.csv", CurveOptions(), QUIET)
    np.testing.assert_allclose(curve[:2], [[3, 8, 12, 25], [0, 500, 1500, 1500]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("speed,Cp\n3,0\n8,.4\n12,.3", "no columns of wind speed and power"),
        ("speed,power\n3,0\n8,500000\n12,1500000", "Say its unit"),
        ("speed,power\n3,0\n8,5\n8,6\n12,9", "8 m/s twice"),
        ("speed,power\n11,0\n29,500\n43,1500", "as no turbine does"),
        ("speed,power\n3,0\n8,5OO\n9,700\n12,1500", "not a number"),
        ("speed;power\n3;0\n8;500\n12;1,50\n25;1,500", "thousands marks"),
        ("speed,power\n3,0\n8,500\n12,1,500\n25,1,500", "more numbers than there are columns"),
        ("speed;power (W)\n3;0\n8;380,000\n12;850,000", "rated at 850 or 0.85 kW"),
        ("<WindTurbineGenerator><PerformanceTable", "damaged"),
        ("<WindTurbineGenerator></WindTurbineGenerator>", "no table of performance"),
        ("speed,power a,power b\n3,0,0\n8,5,4\n12,9,8", "several columns"),
    ],
)
def test_bad_power_curves_are_refused(tmp_path, text, message):
    (tmp_path / "curve.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_power_curve(tmp_path / "curve.csv", CurveOptions(), QUIET)


def test_a_curve_that_stops_at_rated_power_is_pointed_out(tmp_path):
    (tmp_path / "curve.csv").write_text("speed,kW\n3,0\n8,500\n12,1500")
    log = Log()
    read_power_curve(tmp_path / "curve.csv", CurveOptions(), Progress(log))
    assert "cut-out" in log.warnings


@pytest.mark.parametrize(
    ("text", "rated"),
    [
        ('speed,Power (W)\n3,0\n8,"310,000"\n12,"660,000"\n25,"660,000"', 660),
        ("speed,Power (W)\n3,0\n8,310.000\n12,660.000\n25,660.000", 0.66),
        ("speed;Power (W)\n3,5;0\n8;310.000\n12;660.000\n25;660.000", 660),
        ("speed;Power (W)\n3,5;0\n8;310,000\n12;660,000\n25;660,000", 0.66),
    ],
)
def test_the_rest_of_the_table_tells_thousands_from_decimals(tmp_path, text, rated):
    assert curve_of(tmp_path, text).rated == pytest.approx(rated)


def test_a_curve_may_jump_at_either_end(tmp_path):
    curve = curve_of(tmp_path, "speed,kW\n0,0\n4,0\n4,50\n12,900\n22,900\n22,0\n30,0")
    assert curve.cut_out == 22
    at = np.interp([3.99, 4, 22, 22.01], curve.speeds, curve.kilowatts)
    assert at.tolist() == [0, 50, 900, 0]


def test_a_skipped_row_is_named(tmp_path):
    log = Log()
    curve_of(tmp_path, "speed,kW\n3,0\n8,500\n12,900\n20,900\nup to 28,900", log)
    assert "line 6 ('up to 28', '900')" in log.warnings


def test_units_can_be_chosen(tmp_path):
    text = "speed,power\n10.8,0\n28.8,0.5\n43.2,1.5\n90,1.5"
    curve = curve_of(tmp_path, text, speed_unit=1, power_unit=PowerUnit.MEGAWATTS)
    np.testing.assert_allclose(curve[:2], [[3, 8, 12, 25], [0, 500, 1500, 1500]])


def wtg(tables):
    return (
        '<WindTurbineGenerator Description="Föhn">'
        + "".join(
            f'<PerformanceTable AirDensity="{density}"><StartStopStrategy LowSpeedCutIn="4" '
            'HighSpeedCutOut="23"/><DataTable>'
            + "".join(
                f'<DataPoint WindSpeed="{s}" PowerOutput="{w}"/>' for s, w in zip((4, 8, 13), watts)
            )
            + "</DataTable></PerformanceTable>"
            for density, watts in tables.items()
        )
        + "</WindTurbineGenerator>"
    )


@pytest.mark.parametrize(("wanted", "density", "middle"), [(None, 1.225, 600), (1.05, 1.0, 490)])
def test_a_wtg_file_gives_the_curve_of_the_nearest_density(tmp_path, wanted, density, middle):
    text = wtg({1.0: (2e4, 4.9e5, 2e6), 1.225: (2e4, 6e5, 2e6), 1.3: (2e4, 6.4e5, 2e6)})
    curve = curve_of(tmp_path, text, density=wanted)
    assert curve.density == density
    np.testing.assert_allclose(curve[:2], [[4, 8, 13, 23], [20, middle, 2000, 2000]])


@pytest.mark.parametrize(("name", "rated"), [("neg_micon_2750", 2750), ("vestas_v112", 3075)])
def test_real_wtg_files(data, name, rated):
    curve = read_power_curve(data / "formats" / f"{name}.wtg", CurveOptions(), QUIET)
    assert (curve.rated, curve.cut_out, curve.density) == (rated, 25, 1.225)


@pytest.mark.parametrize(
    "text",
    [
        "Speed,PowerkW\n3,0\n8,500\n12,1500\n25,1500",
        "Speed,PowerMW\n3,0\n8,0.5\n12,1.5\n25,1.5",
        "Speed,Power (kWe)\n3,0\n8,500\n12,1500\n25,1500",
        "speed,power (kW)\n3,0\n8,500\n12,1500\n25 m/s,1500 kW",
        "speed,power\n10.8 km/h,0 MW\n28.8 km/h,0.5 MW\n43.2 km/h,1.5 MW\n90 km/h,1.5 MW",
        "Speeds in km/h and power in MW\nspeed,power\n10.8,0\n28.8,0.5\n43.2,1.5\n90,1.5",
        "Rotor speed (rpm),Wind speed,kW\n6,3,0\n10,8,500\n14,12,1500\n19,25,1500",
        "Hub heights,60,80\nspeed,kW,Ct\n3,0,.8\n8,500,.8\n12,1500,.3\n25,1500,.1",
        "Wind speed (m/s),3,8,12,25\nPower (kW),0,500,1500,1500",
        "speed,kW\n<3,0\n8,500\n12,1500\n>25,0",
    ],
)
def test_units_and_columns_are_found_wherever_the_table_puts_them(tmp_path, text):
    log = Log()
    curve = curve_of(tmp_path, text, log)
    power = np.interp([3, 8, 12, 24.9], curve.speeds, curve.kilowatts)
    np.testing.assert_allclose(power, [0, 500, 1500, 1500], atol=1e-3)
    assert (curve.cut_out, log.warnings) == (pytest.approx(25), "")


def test_a_turbines_name_is_not_the_unit_of_its_table(tmp_path):
    text = "Acme in its version of 1.5 MW\nspeed,power\n3,0\n8,500\n12,1500\n25,1500"
    assert curve_of(tmp_path, text).rated == 1500


def test_a_column_in_several_units_is_refused(tmp_path):
    with pytest.raises(InputError, match="several units"):
        curve_of(tmp_path, "speed,power (kW)\n3,0\n8,500\n12,1.5 MW\n25,1.5 MW")


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ("3,-\n8,500\n12,1500\n25,1500", "line 2 ('3', '-')"),
        ("3,0\n8,500\n12,1500\n25 or so,1500 or so", "line 5"),
        ("3,0\n8,500\n12,1500\n15,150\n25,1500", "jumps to 150 kW at 15 m/s and"),
        ("3,0\n8,500\n12,1500\n15,15000\n25,1500", "jumps to 15,000 kW at 15 m/s and"),
    ],
)
def test_skipped_and_mistyped_rows_are_named(tmp_path, rows, warning):
    log = Log()
    curve_of(tmp_path, f"speed,kW\n{rows}", log)
    assert warning in log.warnings
