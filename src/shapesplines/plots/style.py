"""The one style of every figure: safe for colour-blind readers and legible in grey."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from shapesplines.files import atomic_path

# Okabe and Ito's palette, without the yellow that vanishes on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
LINE_STYLES = ("-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)), (0, (8, 3)))
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
DATA_POINTS: dict[str, Any] = {"color": "0.5", "marker": "o", "markersize": 3, "linestyle": "none"}

_SETTINGS: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS[:6], linestyle=LINE_STYLES),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": "medium",
    "figure.constrained_layout.use": True,
    "figure.figsize": (6.4, 4.2),
    "font.size": 10,
    "legend.fontsize": "small",
    "legend.frameon": False,
    "lines.linewidth": 1.6,
}
# Without these, each file would record its date or matplotlib's version.
_NO_METADATA: dict[str, dict[str, None]] = {
    "png": {"Software": None},
    "pdf": {"Creator": None, "Producer": None, "CreationDate": None},
    "svg": {"Creator": None, "Date": None},
}


def line(index: int) -> dict[str, Any]:
    """Return the colour and dashes of the index-th curve, as keywords of ``Axes.plot``."""
    return {
        "color": COLOURS[index % len(COLOURS)],
        "linestyle": LINE_STYLES[index % len(LINE_STYLES)],
    }


def points(index: int) -> dict[str, Any]:
    """Return the colour and marker of the index-th set of points, as keywords of ``Axes.plot``."""
    return {
        "color": COLOURS[index % len(COLOURS)],
        "marker": MARKERS[index % len(MARKERS)],
        "linestyle": "none",
    }


def context() -> Any:
    """Return a context manager, usable as a decorator, inside which figures take the style."""
    return mpl.rc_context(_SETTINGS)


def subplots(
    nrows: int = 1, ncols: int = 1, figsize: tuple[float, float] | None = None, **options: Any
) -> tuple[Figure, Any]:
    """Like ``pyplot.subplots``, in the style, for a figure that is saved and never shown."""
    with context():
        figure = Figure(figsize=figsize)
        return figure, figure.subplots(nrows, ncols, **options)


def plain_text(text: str) -> str:
    """Escape a label that comes from data, so that matplotlib does not read it as a formula."""
    return text.replace("$", r"\$")


def save_figure(
    figure: Figure, path: str | os.PathLike[str], dpi: int = 130, truetype: bool = True
) -> None:
    """Write a figure whole or not at all; the same figure gives the same bytes.

    The suffix of `path` chooses the format. A PNG is reduced to 256 colours to keep it small.
    A PDF embeds TrueType fonts, as journals ask; without `truetype` it is written much faster.
    """
    kind = figure_format(path)
    settings: dict[Any, Any] = {
        "svg.hashsalt": "shapesplines",
        "pdf.fonttype": 42 if truetype else 3,
    }
    with atomic_path(Path(path)) as temporary, mpl.rc_context(settings):
        # A PNG is compressed when its colours have been reduced.
        options: dict[str, Any] = {"pil_kwargs": {"compress_level": 0}} if kind == "png" else {}
        figure.savefig(temporary, format=kind, dpi=dpi, metadata=_NO_METADATA[kind], **options)
        if kind == "png":
            _reduce_colours(temporary)


def figure_format(path: str | os.PathLike[str]) -> str:
    """Return the format that a figure's file name asks for, or raise ValueError."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in _NO_METADATA:
        raise ValueError(f"Cannot write a figure to {path}: end its name in .png, .pdf or .svg.")
    return kind


def _reduce_colours(path: Path) -> None:
    from PIL import Image

    with Image.open(path) as image:
        reduced = image.convert("RGB").quantize(
            256, method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE
        )
    reduced.save(path)
