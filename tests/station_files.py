"""Importing made-up station files."""

import numpy as np

from windmass.windmass_plugin.core.progress import Progress
from windmass.windmass_plugin.reading.importing.documents import station_files
from windmass.windmass_plugin.reading.importing.importer import import_readings
from windmass.windmass_plugin.reading.importing.options import ImportOptions, Position

HERE = Position(9 + 45j, "EPSG:4326")


def imported(path, content=None, log=None, **options):
    """Each reading's name, place, height, speed, direction and time in UTC."""
    if content is not None:
        path = path / "stations.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    options = ImportOptions(**options)
    readings, _ = import_readings(station_files(path), options, Progress(log))
    return [
        (
            r.name,
            complex(np.round(r.position.place, 6)),
            round(r.height, 4),
            round(r.speed, 4),
            r.direction,
            r.time and f"{r.time:%Y-%m-%d %H:%M}",
        )
        for r in readings
    ]
