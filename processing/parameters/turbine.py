"""A turbine's power curve, and how its file is to be read."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from qgis.core import QgsProcessingParameterFile

from ...windmass_plugin.core.quantities import STANDARD_DENSITY
from ...windmass_plugin.reading.stations.units import SPEED_UNITS
from ..call import Call
from ..declare import Definition, described, enumeration, number

_CURVE_UNITS = {"speed": [unit.label for unit in SPEED_UNITS], "power": ["W", "kW", "MW"]}


def power_curve(*, optional: bool = False) -> Definition:
    """Declare the curve's file."""
    kinds = "Power curves (*.csv *.txt *.xlsx *.wtg);;All files (*.*)"
    return described(
        QgsProcessingParameterFile(
            "POWER_CURVE", "Power curve", optional=optional, fileFilter=kinds
        ),
        "WAsP's .wtg, or a table of wind speed and power, in kW unless its heading says W or "
        "MW. The turbine stops above the last speed that has power.",
        advanced=False,
    )


def curve_options() -> Iterator[Definition]:
    """Declare the air density that the curve is for, and its units."""
    yield number(
        "CURVE_DENSITY",
        "Air density of the power curve (kg/m³)",
        f"The density that the curve is for. Left empty, it is {STANDARD_DENSITY}. Of a "
        ".wtg file, the curve that is nearest to it is taken.",
        lowest=0.5,
        highest=1.6,
    )
    for quantity, units in _CURVE_UNITS.items():
        yield enumeration(
            f"CURVE_{quantity.upper()}_UNIT",
            f"Unit of the power curve's {quantity}",
            ["As its heading says", *units],
            "Needed only where the table's heading gives no unit, or a wrong one.",
            optional=True,
        )


def read_curve_options(call: Call) -> dict[str, Any]:
    """Return the curve's air density and units, as a job's arguments."""
    units = {f"curve_{quantity}_unit": _curve_unit(call, quantity) for quantity in _CURVE_UNITS}
    return {"curve_density": call.number("CURVE_DENSITY"), **units}


def _curve_unit(call: Call, quantity: str) -> str | None:
    units = dict(enumerate([None, *_CURVE_UNITS[quantity]]))
    return units.get(int(call.number(f"CURVE_{quantity.upper()}_UNIT") or 0))
