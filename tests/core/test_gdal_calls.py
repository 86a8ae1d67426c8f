"""GDAL's options are borrowed and given back."""

import pytest
from osgeo import gdal

from windmass.windmass_plugin.core.gdal_calls import gdal_options


def test_options_hold_in_their_block_and_are_restored_after_a_failure():
    with gdal_options({"WINDMASS_TRIAL": "outer"}):
        with pytest.raises(KeyError, match="inner"), gdal_options({"WINDMASS_TRIAL": "inner"}):
            raise KeyError(gdal.GetConfigOption("WINDMASS_TRIAL"))
        assert gdal.GetConfigOption("WINDMASS_TRIAL") == "outer"
    assert gdal.GetConfigOption("WINDMASS_TRIAL") is None
