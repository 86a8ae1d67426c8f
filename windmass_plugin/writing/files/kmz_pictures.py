"""The PNG pictures in a KMZ file. pyplot is avoided, since it needs the main thread."""

from __future__ import annotations

import io

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.image import imsave
from matplotlib.patches import Rectangle

from ...core.colour_scales import ColourScale, painted

_WIDTH_PX, _ROW_PX, _DPI = 270, 20, 100


def overlay_picture(values: np.ndarray, scale: ColourScale) -> bytes:
    """Return a map in the scale's colours, clear where it is NaN."""
    return _png(painted(values, scale))


def station_picture() -> bytes:
    """Return a white dot with a dark edge, since Google Earth would fetch its own icons."""
    radius = np.hypot(*np.indices((32, 32)) - 15.5)
    grey, alpha = np.interp(radius, [9, 10], [255, 27]), np.interp(radius, [14, 15], [255, 0])
    return _png(np.stack([grey, grey, grey, alpha], axis=-1).astype(np.uint8))


def legend_picture(title: str, subtitle: str, scale: ColourScale) -> bytes:
    """Return a panel that lists the scale's colours and labels."""
    rows = len(scale.labels) + 3
    figure = Figure(figsize=(_WIDTH_PX / _DPI, rows * _ROW_PX / _DPI), dpi=_DPI)
    canvas = FigureCanvasAgg(figure)
    figure.text(0.04, 1 - 1.1 / rows, title, size=10, weight="bold")
    # Between two dollar signs, matplotlib would read a file's name as a formula.
    figure.text(0.04, 1 - 2 / rows, subtitle.replace("$", r"\$"), size=8)
    for row, (colour, label) in enumerate(zip(scale.colours, scale.labels)):
        bottom = 1 - (row + 3.5) / rows
        figure.add_artist(Rectangle((0.04, bottom), 0.08, 1 / rows, fc=np.divide(colour, 255)))
        figure.text(0.14, bottom + 0.5 / rows, label, size=8, va="center")
    canvas.draw()
    return _png(np.asarray(canvas.buffer_rgba()))


def _png(pixels: np.ndarray) -> bytes:
    file = io.BytesIO()
    imsave(file, pixels, format="png")
    return file.getvalue()
