"""What the station report says of records of different lengths, on the screen and on paper."""

import base64
import re

import numpy as np
import pytest
from browser import CHROMIUM, Phone

from windmass.windmass_plugin import Outputs, read_record, station_report

HOURS = np.datetime64("2021-06-01T00") + np.arange(720)


def record_of(folder, **times):
    random, lines = (
        np.random.default_rng(0),
        ["name,lon,lat,height_m,time_utc,speed_ms,direction_deg"],
    )
    for k, (name, own) in enumerate(times.items()):
        winds = random.uniform((1, 0), (9, 360), (len(own), 2)).round(2)
        lines += [f"{name},9.{k},45,{10 + k},{t}:00Z,{s},{d}" for t, (s, d) in zip(own, winds)]
    (folder / "record.csv").write_text("\n".join(lines))
    return read_record(folder / "record.csv")


def summary_rows(path):
    overview = path.read_text("utf-8").partition('class="overview"')[2].partition("</table>")[0]
    return [re.findall(r">([^<>]+)<", row) for row in overview.split("<tr>")[2:]]


def test_a_short_record_does_not_look_complete_and_each_warning_names_it(tmp_path):
    record = record_of(tmp_path, Long=HOURS, Short=HOURS[240:312])
    report = station_report(record, 0, outputs=Outputs(report=tmp_path / "page.html"))
    long, short = summary_rows(tmp_path / "page.html")
    assert long[:5] == ["Long", "10", "2021-06-01 to 2021-06-30", "720", "100%"]
    assert short[:5] == ["Short", "11", "2021-06-11 to 2021-06-13", "72", "10%"]
    assert (long[-1], short[-1]) == ("Only 30 days", "Only 3 days")
    year, month = report.warnings
    assert "shorter than a year at Long, Short." in year
    assert "June 2021 is covered at Short (10%)," in month


def test_whole_years_have_no_warning_but_an_uneven_one_is_named(tmp_path):
    year = np.datetime64("2021-01-01T00") + 6 * np.arange(4 * 365)
    is_january = year < np.datetime64("2021-02")
    typical = np.where(is_january, year - 24 * 366 - 24 * 365, year)
    gappy = year[(np.arange(len(year)) % 40 < 26) | (year >= np.datetime64("2021-06"))]
    report = station_report(record_of(tmp_path, Whole=year, Typical=typical, Gappy=gappy), 0)
    coverages = {each.label: each.summaries[0].coverage for each in report.sensors}
    assert coverages == pytest.approx({"Whole": 1, "Typical": 1, "Gappy": len(gappy) / len(year)})
    assert [text[:27] for text in report.warnings] == ["Gappy: The record is uneven"]


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
def test_eight_stations_print_on_three_pages_at_most(tmp_path):
    record = record_of(tmp_path, **{f"S{k}": HOURS[:30] for k in range(8)})
    station_report(record, 0, outputs=Outputs(report=tmp_path / "page.html"))
    browser = Phone(tmp_path / "chromium")
    try:
        browser.send("Page.navigate", url=(tmp_path / "page.html").as_uri())
        browser.wait_for("!!document.querySelector('footer')")
        printed = base64.b64decode(browser.send("Page.printToPDF")["data"])
    finally:
        browser.close()
    assert 1 <= len(re.findall(rb"/Type /Page\b", printed)) <= 3
