"""Helpers for tests that run in real QGIS."""

from landscapes import CENTRE, CRS, reference
from osgeo import ogr
from qgis.core import QgsProcessingFeedback

STATIONS = [
    (-1450 + 950j, {"name": "A", "height_m": 10.0, "speed_ms": 6.0, "direction_deg": 250.0}),
    (1250 - 1350j, {"name": "B", "height_m": 50.0, "speed_ms": 7.0, "direction_deg": 280.0}),
]
RASTERS = ("OUTPUT_SPEED", "OUTPUT_DIRECTION", "OUTPUT_POWER", "OUTPUT_CLASS")
TEMPORARY = dict.fromkeys((*RASTERS, "OUTPUT_VECTORS"), "TEMPORARY_OUTPUT")


def write_points(path, rows=STATIONS, crs=CRS, centre=CENTRE):
    driver = "ESRI Shapefile" if path.suffix == ".shp" else "GPKG"
    dataset = ogr.GetDriverByName(driver).CreateDataSource(str(path))
    layer = dataset.CreateLayer(path.stem, reference(crs) if crs else None, ogr.wkbPoint)
    for name, value in rows[0][1].items():
        layer.CreateField(
            ogr.FieldDefn(name, ogr.OFTString if isinstance(value, str) else ogr.OFTReal)
        )
    for offset, cells in rows:
        feature, place = ogr.Feature(layer.GetLayerDefn()), centre + offset
        feature.SetGeometry(ogr.CreateGeometryFromWkt(f"POINT({place.real} {place.imag})"))
        for index, value in enumerate(cells.values()):
            if value is not None:
                feature.SetField(index, value)
        layer.CreateFeature(feature)
    del dataset
    return str(path)


def files_in(folder):
    rasters = {name: str(folder / f"{name}.tif") for name in RASTERS}
    return {**rasters, "OUTPUT_VECTORS": str(folder / "vectors.gpkg")}


class Feedback(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.text = self.warnings = ""

    def pushInfo(self, text):
        self.text += text + "\n"

    def pushWarning(self, text):
        self.warnings += text + "\n"

    def reportError(self, text, fatalError=False):  # noqa: N803
        self.warnings += text + "\n"


def run(algorithm, parameters, feedback=None, load=False):
    import processing

    runner = processing.runAndLoadResults if load else processing.run
    name = (
        f"windmass:{algorithm}"
        if isinstance(algorithm, str) and ":" not in algorithm
        else algorithm
    )
    return runner(name, dict(parameters), feedback=feedback or Feedback())
