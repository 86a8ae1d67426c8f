"""Tiles that an interrupted run of an earlier release left behind keep their names."""

from dataclasses import replace

import numpy as np

from windmass.windmass_plugin import Settings
from windmass.windmass_plugin.core.geometry.grid import Grid
from windmass.windmass_plugin.core.geometry.lattice import Lattice
from windmass.windmass_plugin.execution.memory import Tiling
from windmass.windmass_plugin.execution.series.summary import MapKey
from windmass.windmass_plugin.execution.tiles.fingerprint import fingerprint
from windmass.windmass_plugin.flow.site import SensorGround, Site
from windmass.windmass_plugin.reading.background import Background
from windmass.windmass_plugin.reading.stations.network import Network
from windmass.windmass_plugin.reading.surface.surface import Surface


def test_the_fingerprint_is_that_of_release_0_1():
    one, four = np.ones(1), np.arange(4.0)
    lattice = Lattice(0.0, 0.0, 100.0, 2, 2)
    site = Site(
        Grid(lattice, four.reshape(2, 2), 5000.0, four / 3),
        Surface(four + 1, four),
        Network(("A",), one + 0j, one, one * 1j, one > 0, one),
        SensorGround(four[None], four[None], one, one, one, one, one),
        Background(four + 0j, one + 0j, 10.0),
        None,
        lattice,
        45.0,
        1 + 0j,
    )
    others = Tiling(24, 24, 2.0, 1, 100), ("wkt", (0.0, 1.0), four > 1), [MapKey("speed", 0)]
    papers, released = Settings(profile=0, terrain_effects=False), "a6778cde6eb7a86cd4d8"
    assert fingerprint(site, papers, *others) == released
    assert fingerprint(site, replace(papers, layers=21), *others) != released
