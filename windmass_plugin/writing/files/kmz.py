"""Maps, arrows and stations as one KMZ file for Google Earth."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Callable
from xml.etree.ElementTree import Element, SubElement, tostring  # nosec B405

import numpy as np

from ...core import quantities
from ...core.breaks import Breaks
from ...core.colour_scales import Survey, arrow_limits, class_scale, fitted_scale, fixed_scale
from ...core.progress import Progress
from ...core.quantities import Band, Quantity
from ...flow.levels.vectors import VectorPoints
from ...reading.saved_run import run_masts, run_time, run_title
from .geotiff import Georeference
from .kmz_geometry import arrow_lines, globe_box, in_wgs84, on_globe
from .kmz_pictures import legend_picture, overlay_picture, station_picture

# By their names in `WindMaps` and `WindResource`.
KMZ_MAPS = {"wind_class": quantities.CLASS, "speed": quantities.SPEED, "power": quantities.POWER}

# KML writes colours as alpha, blue, green and red. The ground shows through the maps.
_MAP_TINT, _ARROW_COLOUR = "c0ffffff", "ff1b1b1b"
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_kmz(
    path: Path,
    band_map: Callable[[str, int], np.ndarray],
    levels: Sequence[float],
    georeference: Georeference,
    metadata: Mapping[str, str],
    progress: Progress,
    *,
    breaks: Breaks,
    vectors: VectorPoints | None = None,
) -> None:
    """Write each level's `KMZ_MAPS`, which `band_map` gives by name and level, with their legends.

    One map shows at a time, and at first it is the class at the highest level.
    """
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _add(root, "Document", name=run_title(metadata), open=1)
    _add(_add(document, "Style", {"id": "one"}), "ListStyle", listItemType="radioFolder")
    _add(_add(document, "Style", {"id": "whole"}), "ListStyle", listItemType="checkHideChildren")
    _add(_add(document, "Style", {"id": "arrow"}), "LineStyle", color=_ARROW_COLOUR, width=2)
    icon = _add(_add(document, "Style", {"id": "station"}), "IconStyle", scale=0.7)
    _add(icon, "Icon", href="files/station.png")
    pictures = {"files/station.png": station_picture()}
    _add_stations(document, metadata, georeference.crs)
    if vectors is not None:
        _add_arrows(document, vectors, levels, float(metadata["WINDMASS_VECTOR_SPACING"]))
    folder = _add(document, "Folder", name="Maps", open=1, styleUrl="#one")
    box = globe_box(georeference)
    maps = [(level, name) for level in reversed(range(len(levels))) for name in KMZ_MAPS]
    for index, (level, name) in enumerate(maps):
        progress.advance(index / len(maps))
        quantity, height = KMZ_MAPS[name], levels[level]
        values, title = _with_nan(band_map(name, level), quantity), quantity.named(Band(height))
        if quantity is quantities.CLASS:
            scale = class_scale(height, Survey.of(values))
        elif quantity in breaks:
            scale = fixed_scale(quantity, breaks[quantity])
        else:
            scale = fitted_scale(quantity, [Survey.of(values)])
        overlay, legend = (f"files/{name}_{level + 1}{end}.png" for end in ("", "_legend"))
        warped = on_globe(values, georeference, box, blended=quantity is not quantities.CLASS)
        pictures[overlay] = overlay_picture(warped, scale)
        pictures[legend] = legend_picture(title, run_time(metadata), scale)
        _add_map(folder, title, overlay, legend, box._asdict(), shown=index == 0)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", tostring(root, encoding="utf-8", xml_declaration=True))
        for name, picture in pictures.items():
            archive.writestr(name, picture)


def _add(
    parent: Element, tag: str, attributes: Mapping[str, str] | None = None, **children: object
) -> Element:
    element = SubElement(parent, tag, dict(attributes or {}))
    for name, value in children.items():
        SubElement(element, name).text = _NOT_XML.sub("", str(value))
    return element


def _add_map(
    parent: Element, title: str, overlay: str, legend: str, box: dict[str, float], *, shown: bool
) -> None:
    folder = _add(parent, "Folder", name=title, visibility=int(shown), styleUrl="#whole")
    ground = _add(folder, "GroundOverlay", name=title, visibility=int(shown), color=_MAP_TINT)
    _add(ground, "Icon", href=overlay)
    _add(ground, "LatLonBox", None, **box)
    screen = _add(folder, "ScreenOverlay", name="Legend", visibility=int(shown))
    _add(screen, "Icon", href=legend)
    for tag, y in (("overlayXY", "0"), ("screenXY", "0.08"), ("size", "0")):
        _add(screen, tag, {"x": "0", "y": y, "xunits": "fraction", "yunits": "fraction"})


def _add_stations(parent: Element, metadata: Mapping[str, str], crs: str) -> None:
    masts = run_masts(metadata)
    if not masts:
        return
    folder = _add(parent, "Folder", name=quantities.STATIONS.title)
    for mast, place in zip(masts, in_wgs84(np.array([m.x + 1j * m.y for m in masts]), crs)):
        # A description is HTML, and a balloon without one would show the name as HTML.
        lines = "<br>".join(map(escape, [mast.name, *mast.winds]))
        label = ": ".join([mast.name, *mast.winds[:1]]).replace("<", "‹").replace(">", "›")
        mark = _add(folder, "Placemark", name=label, description=lines, styleUrl="#station")
        _add(mark, "Point", coordinates=_coordinates([place]))


def _add_arrows(
    parent: Element, vectors: VectorPoints, levels: Sequence[float], spacing: float
) -> None:
    """Arrows of one length for each range of speeds, which the list of places names."""
    speed, heights = vectors.fields["speed"], vectors.fields["height_m"]
    limits = arrow_limits(float(speed.max(initial=0)))
    ranks = np.digitize(speed, limits)
    lines = arrow_lines(vectors, spacing * (0.2 + 0.7 * ranks / (len(limits) - 1)))
    folders = _add(parent, "Folder", name=quantities.VECTORS.title, styleUrl="#one")
    for height in reversed(levels):
        shown = int(height == levels[-1])
        title = quantities.VECTORS.named(Band(height))
        folder = _add(folders, "Folder", name=title, visibility=shown)
        drawn = (heights == height) & np.isfinite(vectors.fields["direction"])
        for rank in np.unique(ranks[drawn]):
            name = f"{limits[rank - 1]:g}–{limits[rank]:g} m/s"
            mark = _add(folder, "Placemark", name=name, visibility=shown, styleUrl="#arrow")
            shapes = _add(mark, "MultiGeometry")
            for line in lines[drawn & (ranks == rank)]:
                _add(shapes, "LineString", tessellate=1, coordinates=_coordinates(line))


def _coordinates(places: Iterable[complex]) -> str:
    return " ".join(f"{(p.real + 180) % 360 - 180:.7f},{p.imag:.7f}" for p in places)


def _with_nan(values: np.ndarray, quantity: Quantity) -> np.ndarray:
    values = values.astype(np.float32)
    return np.where(values > 0, values, np.nan) if quantity is quantities.CLASS else values
