"""The download in real QGIS, against the imitations on loopback."""

import json
import os

import numpy as np
import pytest
from headless import QGIS_PROCESS, scratch_profile
from in_qgis import Feedback, run
from landscapes import read_bands
from loopback_services import Services, cut_off, refusal
from osgeo import gdal
from programs import call
from qgis.core import (
    QgsApplication,
    QgsAuthMethodConfig,
    QgsNetworkAccessManager,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsSettings,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSettings

from windmass.processing.call import Call
from windmass.processing.stored_record import stored_record
from windmass.windmass_plugin.core.progress import Progress
from windmass.windmass_plugin.reading.credits import credits_of
from windmass.windmass_plugin.reading.services import rasters

pytestmark = pytest.mark.usefixtures("pauses")

EXTENT = "9.15,9.19,45.39,45.42 [EPSG:4326]"
FORECAST = {"EXTENT": EXTENT, "WIND_SOURCE": 2, "FORECAST_DAYS": 1}
RECORD = {**FORECAST, "OUTPUT_RECORD": "TEMPORARY_OUTPUT"}


@pytest.fixture
def settings():
    """Sets values in the profile for one test."""
    keys = []

    def set_values(values):
        keys.extend(values)
        for key, value in values.items():
            QgsSettings().setValue(key, value)
        QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()

    yield set_values
    for key in keys:
        QgsSettings().remove(key)
    set_values({})


def test_the_outputs_go_straight_into_the_resource(services, project, monkeypatch):
    monkeypatch.setattr(rasters, "FETCH_REACH_M", 9000)
    services.fail("forecast", cut_off, refusal(429, Retry_After="2"))
    names, feedback = ("DEM", "LAND_COVER", "RECORD"), Feedback()
    outputs = {f"OUTPUT_{name}": "TEMPORARY_OUTPUT" for name in names}
    results = run("download", {**FORECAST, **outputs}, feedback, load=True)
    dem, cover, record = (results[name] for name in outputs)
    lines = credits_of([dem, cover, record])
    assert [line.split(":")[0] for line in lines] == ["Terrain", "Land cover", "Wind"]
    assert all(line in feedback.text for line in lines)
    assert "HTTP 429). Trying again in 3 s" in feedback.text
    layers = {layer.source(): layer for layer in project.mapLayers().values()}
    assert "Water" in [each.label for each in layers[cover].renderer().classes()]
    drawn = layers[record].renderer().rootRule().children()[0].filterExpression()
    assert len({feature["name"] for feature in layers[record].getFeatures(drawn)}) == 4

    inputs = {"DEM": dem, "LAND_COVER": cover, "STATIONS": record, "EXTENT": EXTENT}
    quick = {"RESOLUTION": 600, "LAYERS": 8, "LEVELS": "100", "OUTPUT_SPEED": "TEMPORARY_OUTPUT"}
    speed = run("windresource", inputs | quick, feedback)["OUTPUT_SPEED"]
    notes = gdal.Info(speed, format="json")["metadata"][""]
    assert (notes["WINDMASS_GRIDDED"], notes["WINDMASS_STATIONS"]) == ("ECMWF IFS forecast", "[]")
    assert notes["WINDMASS_FORECAST"] == "true"
    assert "WINDMASS_RIM" not in notes
    assert not [each for each in json.loads(notes["WINDMASS_WARNINGS"]) if "cover" in each[:20]]
    given = [f["speed_ms"] for f in layers[record].getFeatures('"height_m" = 100')]
    assert read_bands(speed).mean() == pytest.approx(np.mean(given), rel=0.2)


def test_only_a_whole_unchanged_record_is_read_in_bulk(services, project):
    layer = QgsVectorLayer(run("download", {**RECORD, "OUTPUT_RECORD": "memory:"})["OUTPUT_RECORD"])
    assert len(services.asked("forecast")) == len(services.requests)
    project.addMapLayer(layer)
    algorithm, context = (
        QgsApplication.processingRegistry().algorithmById("windmass:windresource"),
        QgsProcessingContext(),
    )
    context.setProject(project)

    def read(source=layer):
        return stored_record(Call(algorithm, {"STATIONS": source}, context), "STATIONS", Progress())

    assert [len(each.times) for each in read(layer.id()).sensors] == [24] * 8
    layer.selectByIds([1, 2])
    assert read(QgsProcessingFeatureSourceDefinition(layer.id(), True)) is None
    layer.setSubsetString("height_m = 10")
    assert read() is None
    layer.setSubsetString("")
    layer.startEditing()
    layer.changeAttributeValue(1, 3, 20.0)
    assert read() is None
    layer.rollBack()


def test_every_request_goes_through_the_proxy_of_qgis(services, settings):
    with Services() as proxy:
        names = {"Enabled": True, "Type": "HttpProxy", "Host": "127.0.0.1", "Port": proxy.port}
        settings({f"proxy/proxy{name}": value for name, value in names.items()})
        run("download", {**RECORD, "OUTPUT_DEM": "TEMPORARY_OUTPUT"})
    assert services.requests == []
    assert all(proxy.asked(services.addresses[name]) for name in ("glo30", "forecast"))


def test_cancel_does_not_wait_for_a_silent_server(services, tmp_path):
    class Impatient(Feedback):
        def progress(self):
            if services.requests:
                self.cancel()
            return 0

    services.fail("forecast", services.hang)
    assert (
        run("download", {**FORECAST, "OUTPUT_RECORD": str(tmp_path / "a.gpkg")}, Impatient()) == {}
    )
    assert (len(services.requests), list(tmp_path.iterdir())) == (1, [])


def test_the_key_comes_from_the_encrypted_store(services):
    manager, stored, feedback = (
        QgsApplication.authManager(),
        QgsAuthMethodConfig("Basic"),
        Feedback(),
    )
    assert manager.setMasterPassword("of this test", True)
    stored.setName("Open-Meteo")
    stored.setConfig("password", "s3cr3t")
    assert manager.storeAuthenticationConfig(stored)[0]
    run("download", {**RECORD, "KEY": stored.id()}, feedback)
    assert {each.headers["x-api-key"] for each in services.requests} == {"s3cr3t"}
    with pytest.raises(QgsProcessingException, match="no authentication configuration") as caught:
        run("download", {**RECORD, "KEY": "s3cr3t"}, feedback)
    assert "s3cr3t" not in feedback.text + feedback.warnings + str(caught.value)


def test_qgis_process_takes_the_addresses_of_the_options(services, tmp_path):
    from processing.core.ProcessingConfig import ProcessingConfig

    name = ProcessingConfig.settings["WINDMASS_GLO30_URL"].qname
    environment = os.environ | scratch_profile(tmp_path)
    with Services() as mirror:
        for path in tmp_path.glob("profiles/default/*/QGIS3.ini"):
            QSettings(str(path), QSettings.Format.IniFormat).setValue(
                name, mirror.addresses["glo30"]
            )
        values = f"--EXTENT={EXTENT}", f"--OUTPUT_DEM={tmp_path / 'dem.tif'}"
        call(QGIS_PROCESS, "run", "windmass:download", *values, env=environment, cwd=tmp_path)
    assert (bool(mirror.requests), services.requests) == (True, [])
    assert read_bands(tmp_path / "dem.tif").max() > 100
