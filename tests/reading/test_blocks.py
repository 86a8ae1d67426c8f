"""Reading by columns gives what reading each row by itself gives."""

import math
import random
from datetime import datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from dateutil.tz import gettz
from station_files import HERE, imported

from windmass.windmass_plugin import InputError, StationFields, read_record
from windmass.windmass_plugin.core.choices import DateOrder
from windmass.windmass_plugin.core.errors import CancelledError
from windmass.windmass_plugin.core.progress import Progress
from windmass.windmass_plugin.jobs import checks
from windmass.windmass_plugin.reading import tables
from windmass.windmass_plugin.reading.importing import files, gathering
from windmass.windmass_plugin.reading.stations import blocks
from windmass.windmass_plugin.reading.stations.coded import Coded, alike
from windmass.windmass_plugin.reading.stations.sensors import WindReader
from windmass.windmass_plugin.reading.stations.times import utc
from windmass.windmass_plugin.reading.stations.times.columns import TimeColumns
from windmass.windmass_plugin.reading.stations.times.stamps import plain_seconds
from windmass.windmass_plugin.reading.stations.values import number, text_of

SPEEDS = ["5.5", "5,5", " 0.3", "", None, "calm", "99", "99.9", "10 kt", "-1", "nan", 7.25, 1, True]
DIRECTIONS = ["0", "360", "12.5", "", None, "calm", "VRB", "NNW", "999", "-5", 270.0, math.nan]
REFUSED = {"direction": ["-45", "-60", "-120", "-170", "NO"], "unit": ["furlongs", "rods"]}


def outcome(read):
    try:
        return read()
    except InputError as error:
        return str(error)


@pytest.mark.parametrize("seed", range(40))
def test_a_block_has_the_winds_and_the_first_error_of_its_rows(seed):
    draw = random.Random(seed)
    usual = {"speed": SPEEDS, "direction": DIRECTIONS, "unit": ["m/s", "kt", ""]}
    cells = {name: own * 6 + REFUSED.get(name, []) * (seed % 2) for name, own in usual.items()}
    rows = [{name: draw.choice(own) for name, own in cells.items()} for _ in range(80)]

    def reader():
        fields = StationFields(towards=seed % 3 == 0)
        return WindReader(("speed", "direction"), seed % 5 == 0, list(cells), fields, Progress())

    expected = outcome(lambda: np.transpose(list(map(reader(), rows))))
    found = outcome(lambda: np.array(blocks.Block.of_rows(rows).in_order(reader().in_block)))
    np.testing.assert_equal(found, expected)


ZONES = [None, timezone(timedelta(hours=9.5)), gettz("America/Denver")]
ZONES += map(ZoneInfo, ("Europe/Berlin", "America/Sao_Paulo", "Australia/Lord_Howe"))
# The days on which those zones' clocks change, and others.
DAYS = ["2017-03-12", "2017-11-05", "2017-03-26", "2017-10-29", "2017-10-15", "2017-02-18"]
DAYS += ["2017-04-02", "2017-10-01", "2016-02-29", "1969-12-31", "2040-06-06"]
DATES = ["%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%m/%d/%y", "%Y-02-30", "%Y%m%d", "%d %b %Y"]
CLOCKS = [" %H:%M", "T%H:%M:%S", " %I:%M %p", "T%H:%M:59.6", " 24:00", " 24:01", " 7:%M", " %H", ""]
OFFSETS = ["", "", "", "", " Z", " UTC", "+01:00", "-0330", " +05", " "]


@pytest.mark.parametrize("zone", ZONES, ids=str)
@pytest.mark.parametrize("order", [DateOrder.DAY_FIRST, DateOrder.MONTH_FIRST])
def test_times_read_by_their_parts_are_those_read_whole(monkeypatch, zone, order):
    draw = random.Random(0)
    times = (
        datetime.fromisoformat(draw.choice(DAYS)) + timedelta(minutes=30 * draw.randint(-99, 99))
        for _ in range(1200)
    )
    texts = Coded.of(t.strftime("".join(map(draw.choice, (DATES, CLOCKS, OFFSETS)))) for t in times)

    def read():
        progress = Progress()
        return *utc.to_utc(texts, texts.codes % 2, zone, order, progress), progress.warnings

    assert np.isfinite(plain_seconds(texts.values, order, zone or timezone.utc)[0]).sum() > 200
    found = read()
    monkeypatch.setattr(utc, "plain_seconds", lambda *_: (np.nan, np.zeros(1, bool)))
    np.testing.assert_equal(found, read())


def test_a_time_in_one_column_is_that_of_each_row():
    cells = ["2020-01-01 10:00", " 2020-01-01  11:00 ", "2020010112.0", 2020010113.0, None, ""]
    rows = [{"time": cell} for cell in cells]
    columns = TimeColumns(["time"], None, rows[0])
    assert columns.in_block(blocks.Block.of_rows(rows)).tolist() == list(map(columns, rows))


def test_plain_cells_read_as_they_do_behind_an_invisible_letter():
    draw = random.Random(0)
    for _ in range(3000):
        cell = "".join(draw.choices("0112599.,-+ e_", k=draw.randint(0, 6)))
        assert text_of(cell) == text_of(f"\u200b{cell}")
        assert repr(number(cell)) == repr(number(f"\u200b{cell}"))


def test_rows_are_grouped_in_the_order_of_their_first():
    draw = np.random.default_rng(0)
    for size in (0, 1, 50, 400):
        columns = draw.choice([0, 3, 10**6], size), draw.choice([0.5, 2, np.nan], size)
        keys = [repr(row) for row in zip(*columns)]
        groups, firsts = alike(*columns)
        assert firsts.tolist() == [keys.index(key) for key in dict.fromkeys(keys)]
        assert firsts[groups].tolist() == list(map(keys.index, keys))


def mast(rows, seed=0, line_end="\n"):
    draw, lines = random.Random(seed), ["name;time;Spd80mN;Spd80mS;Spd40m;Dir78m;cloud"]
    for k in range(rows):
        time = datetime(2021, 10, 30, 22) + timedelta(minutes=30 * k - draw.choice([0, 0, 30]))
        speeds = (draw.choice(["", "99.9", *map(str, range(12))]) for _ in range(3))
        name = draw.choice(['"A\nB"'] * 9 + ["Total"])
        lines.append(f"{name};{time};{';'.join(speeds)};{draw.choice(DIRECTIONS)};{k % 8}")
    return line_end.join(lines) + line_end


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_readings_and_messages_do_not_depend_on_where_blocks_end(tmp_path, monkeypatch, line_end):
    def read():
        log, content = [], mast(60, len(line_end), line_end)
        readings = imported(tmp_path, content, log.append, location=HERE, time_zone="Europe/Berlin")
        return readings, [each.message for each in log if each.message]

    whole = read()
    assert len(whole[0]) > 50
    assert "totals or means (line" in str(whole[1])
    monkeypatch.setattr(gathering, "BLOCK_ROWS", 7)
    monkeypatch.setattr(files, "_PIECE_LETTERS", 1)
    assert read() == whole


@pytest.mark.parametrize("turn", range(4))
def test_of_several_faulty_lines_the_first_is_refused(tmp_path, turn):
    faults = [("10;5;NO;", "'NO'"), ("1,500;5;9;", "'1,500'"), ("10;5;9;2,000", "'2,000'")]
    faults.append(("10;5;9;;extra", "Line 62 has 5 cells"))
    lines, messages = zip(*faults[turn:], *faults[:turn])
    content = "\n".join(["height;speed;direction;radius", *["10;5;9;"] * 60, *lines])
    with pytest.raises(InputError, match=messages[0]):
        imported(tmp_path, content, location=HERE)


@pytest.fixture
def long_file(tmp_path):
    times = np.datetime64("2020-01-01T00:00") + 60 * np.arange(3000)
    rows = (f"A,9,45,{time}Z,{k % 13},{k % 360}" for k, time in enumerate(times))
    path = tmp_path / "long.csv"
    path.write_text("\n".join(["name,lon,lat,time,speed_ms,direction", *rows]))
    return path


def test_validation_imports_a_long_record_once(long_file, monkeypatch):
    calls, original = [], tables.import_readings
    monkeypatch.setattr(tables, "import_readings", lambda *a: calls.append(a) or original(*a))
    steps, _, _ = checks._measured(long_file, None, None, Progress())
    assert (len(steps.times), len(calls)) == (3000, 1)


def test_cancel_is_answered_between_blocks(long_file, monkeypatch):
    monkeypatch.setattr(gathering, "BLOCK_ROWS", 300)
    monkeypatch.setattr(files, "_PIECE_LETTERS", 10_000)
    reached = []
    with pytest.raises(CancelledError):
        read_record(long_file, callback=lambda r: reached.append(r.fraction) or r.fraction > 0.1)
    assert reached[-1] < 0.15
