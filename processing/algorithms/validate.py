"""windmass:validate, the model's error at stations that it was not given."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from qgis.core import QgsCoordinateReferenceSystem, QgsWkbTypes

from ...windmass_plugin.core.progress import Progress
from ...windmass_plugin.core.quantities import ERRORS, as_metadata
from ..base import ToolboxGroup, WindMassAlgorithm
from ..call import Call
from ..declare import POINTS, Definition, features_output
from ..outputs import files
from ..outputs.sinks import Features, Results, field, point
from ..parameters import holdout, model

if TYPE_CHECKING:
    from ...windmass_plugin import Validation

_REPORT = "OUTPUT_REPORT"
_ERRORS = ("speed_bias", "speed_rms", "dir_bias", "dir_rms", "power_bias", "power_rms")
_PLAIN = ("p_spd_bias", "p_spd_rms", "p_dir_bias", "p_dir_rms", "p_pow_bias", "p_pow_rms")
_MEANS = ("spd_err_pc", "pow_err_pc", "p_spd_pc", "p_pow_pc")


class ValidateAlgorithm(WindMassAlgorithm):
    """Predicts held-out stations, and reports the errors as a page and as points."""

    ID = "validate"
    PAGE = "checking.md"
    TITLE = "Validate against stations"
    GROUP = ToolboxGroup.CHECKS
    SUMMARY = "How far off the model is at stations that it was not given."
    HELP = """
        Tells you how far to trust a map. Each station is left out in turn and predicted from the
        others; or the stations that you mark as references are predicted from the rest. The
        stations may hold one moment or a whole record. Use the same settings as for your map.

        The page leads with the error of each station's mean speed and power, which is what siting
        needs. The errors of speed, direction and power in single steps follow. Plain interpolation
        stands beside the model, so you see whether the model helps. The points show where it errs:
        red where it gives too much wind, and blue too little.
    """
    NUMBERS = (
        ("SPEED_BIAS", "Bias of the speed (m/s)"),
        ("SPEED_RMS", "RMS error of the speed (m/s)"),
        ("PLAIN_SPEED_RMS", "RMS speed error of plain interpolation (m/s)"),
    )

    def declare(self) -> Iterator[Definition]:
        yield from holdout.holdout()
        yield model.density()
        yield features_output(
            "OUTPUT",
            ERRORS.title,
            POINTS,
            "A point for each sensor that was predicted, with its errors.",
        )
        yield files.page_output(
            _REPORT, "Validation report", "One self-contained page with the errors and their plots."
        )

    def execute(self, call: Call, progress: Progress) -> dict[str, Any]:
        from ...windmass_plugin import validate

        settings, given = (
            model.read_settings(call),
            holdout.read_holdout(call, progress.part(0, 0.08)),
        )
        results, crs = Results(call), call.read("RasterLayer", "DEM").crs()
        results.file(_REPORT, "report", "FileOutput")
        results.layer("OUTPUT", lambda result: _as_features(result, crs))
        result = validate(
            settings=settings,
            outputs=results.files,
            callback=progress,
            host=results.host(),
            **given,
        )
        paths, whole = results.show(as_metadata(settings.described())), result.score()
        numbers = whole.model.speed_bias, whole.model.speed_rms, whole.plain.speed_rms
        return paths | {name: value for (name, _), value in zip(self.NUMBERS, numbers)}


def _as_features(result: Validation, crs: QgsCoordinateReferenceSystem) -> Features:
    rows = [
        (
            point(complex(station.x, station.y)),
            [
                *(station.name, s.compared, station.height, s.speed, s.speed + s.model.speed_bias),
                *(s.power, *s.model, *s.plain),
                *(m.speed.error, m.power.error, m.speed.plain_error, m.power.plain_error),
                int(m.counted),
            ],
        )
        for station, s, m in zip(result.stations, result.scores(), result.means())
    ]
    numbers = ("height_m", "measured", "modelled", "power_wm2", *_ERRORS, *_PLAIN, *_MEANS)
    columns = [field("name", str), field("steps", int), *(field(name, float) for name in numbers)]
    columns.append(field("counted", int))
    return Features(columns, QgsWkbTypes.Type.Point, crs, lambda _: rows)
