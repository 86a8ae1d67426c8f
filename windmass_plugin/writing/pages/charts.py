"""Charts as inline SVG. pyplot is avoided, since it needs the main thread."""

from __future__ import annotations

import io
import re
from html import escape

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

from .markup import Markup

INK, GRID, BLUE, ORANGE, PALE = "#33404d", "#d5dbe1", "#1f5fa8", "#d9601a", "#b9cde2"
TEXT_SIZE = 8


def new_figure(width: float, height: float) -> Figure:
    """An empty figure on an SVG canvas, with its size in inches."""
    figure = Figure(figsize=(width, height))
    FigureCanvasSVG(figure)
    return figure


def plain_axes(figure: Figure, box: tuple[float, float, float, float], x: str, y: str) -> Axes:
    """Add axes labelled `x` and `y`. `box` is left, bottom, width and height, from 0 to 1."""
    axes = figure.add_axes(box)
    for side in ("top", "right"):
        axes.spines[side].set_visible(False)
    axes.tick_params(labelsize=TEXT_SIZE, colors=INK, length=2)
    axes.set_xlabel(x, size=TEXT_SIZE, color=INK)
    axes.set_ylabel(y, size=TEXT_SIZE, color=INK)
    return axes


def as_svg(figure: Figure, description: str) -> Markup:
    """The figure as a compact <svg> element, with `description` for screen readers."""
    text = io.StringIO()
    # Text as text, not as outlines; and the same names for the same shapes in every run.
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "windmass"}):
        figure.canvas.print_svg(text)
    svg = text.getvalue()
    box = re.findall(r'viewBox="[^"]*"', svg)[0]
    content = svg[svg.index("</metadata>") + len("</metadata>") :]
    content = re.sub(
        r' id="[a-zA-Z0-9.]+_\d+"|(?<=\.\d\d)\d+(?=[ \n"])|(?<=>)\s+(?=<)', "", content
    )
    return Markup(f'<svg {box} role="img" aria-label="{escape(description)}">{content}')
