"""Write a figure so that it can travel alone, and has the same bytes on every processor."""

from io import BytesIO
from pathlib import Path
from textwrap import wrap

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.transforms import Bbox
from numpy.typing import ArrayLike
from PIL import Image

from drbf.notebook import plots

_DIGITS = 6  # significant: finer than any printer, and far coarser than a processor's rounding
_DPI = 150
_COLOURS = 96
_FOOTER_POINTS = 7


def _rounded(values: ArrayLike) -> np.ndarray:
    values = np.array(values, float)
    sized = np.isfinite(values) & (abs(values) > 1e-290)
    scale = 10 ** (_DIGITS - 1 - np.floor(np.log10(abs(values[sized]))))
    values[sized] = np.round(values[sized] * scale) / scale
    return values


def round_coordinates(figure: Figure) -> None:
    """Drop the last digits of what is drawn, which differ between processors and reach the file."""
    for ax in figure.axes:
        limits = _rounded(ax.get_xlim()), _rounded(ax.get_ylim())
        for line in ax.lines:
            line.set_data(*_rounded(line.get_xydata()).T)
        for collection in ax.collections:
            if isinstance(collection, PathCollection):
                collection.set_offsets(_rounded(collection.get_offsets()))
            elif isinstance(collection, PolyCollection | LineCollection):
                for path in collection.get_paths():
                    path.vertices = _rounded(path.vertices)
        for patch in ax.patches:
            if isinstance(patch, Rectangle):
                patch.set_bounds(*_rounded(patch.get_bbox().bounds))
        for text in ax.texts:
            text.set_position(tuple(_rounded(text.get_unitless_position())))
        if all(low != high for low, high in limits):
            ax.set(xlim=limits[0], ylim=limits[1])


def provenance(figure: Figure, trials: int | str, seed: int | None) -> str:
    """The sentences that give a figure's ``trials``, its ``seed`` and the meaning of its bands."""
    if not trials:
        return "No random numbers are used."
    count = trials if isinstance(trials, str) else f"{trials:,} trial{'s' * (trials > 1)}"
    words = f"{count}, seed {seed}." if seed is not None else f"{count}."
    if any(part.get_gid() == plots.BAND for ax in figure.axes for part in ax.collections):
        words += " Shaded bands are 95% confidence intervals of the mean."
    return words


def add_footer(figure: Figure, text: str) -> Bbox:
    """Write ``text`` in small type below a figure, and return the box, in inches, that holds both.

    The layout is fixed first, and the footer lies outside the figure's own area.
    """
    if engine := figure.get_layout_engine():
        own_dpi, figure.dpi = figure.dpi, _DPI  # the size of text depends a little on it
        engine.execute(figure)
        figure.dpi = own_dpi
    figure.set_layout_engine("none")
    width, height = figure.get_size_inches()
    lines = wrap(text, int(18 * width))
    for old in [part for part in figure.texts if part.get_gid() == plots.FOOTER]:
        old.remove()
    for legend in figure.legends:  # or it would follow the lower edge of the larger box
        legend.set_bbox_to_anchor((0, 0, 1, 1), figure.transFigure)
    look = {"size": _FOOTER_POINTS, "color": "0.3", "gid": plots.FOOTER, "in_layout": False}
    figure.text(0.5, 0, "\n".join(lines), look, ha="center", va="top", parse_math=False)
    return Bbox([[0, -(1.25 * len(lines) + 0.5) * _FOOTER_POINTS / 72], [width, height]])


def _with_palette(picture: Image.Image) -> Image.Image:
    """A picture in which the common colours are exact. Pillow's palettes tint grids and bands.

    The palette grows by the colour whose error, weighted by its number of pixels, is the largest.
    """
    pixels = np.asarray(picture.convert("RGBA")).view(np.uint32)[..., 0]
    places, packed = pd.factorize(pixels.ravel())
    colours, weights = packed.view(np.uint8).reshape(-1, 4)[:, :3], np.bincount(places) ** 0.7
    errors, nearest, palette = np.full(len(packed), 1e6), np.zeros(len(packed), np.uint8), b""
    for number in range(_COLOURS):
        colour = colours[(weights * errors).argmax()]
        distances = np.square(colours - colour.astype(float)) @ np.ones(3)
        nearest[distances < errors] = number
        errors, palette = np.minimum(errors, distances), palette + colour.tobytes()
    indexed = Image.fromarray(nearest[places].reshape(pixels.shape))
    indexed.putpalette(palette)
    return indexed


def png(figure: Figure, dpi: int, box: Bbox | None = None) -> bytes:
    """A figure as a picture of ``dpi`` dots an inch, cut to ``box`` if one is given.

    A palette makes the file less than a third as large. It would show as bands in a colour bar, so
    a figure that has one keeps all its colours.
    """
    drawn, stored = BytesIO(), BytesIO()
    figure.savefig(drawn, format="tiff", dpi=dpi, bbox_inches=box)  # not compressed, and so quick
    picture = Image.open(drawn).convert("RGB")
    if not any(ax.get_label() == "<colorbar>" or ax.images for ax in figure.axes):
        picture = _with_palette(picture)
    picture.save(stored, "png", dpi=(dpi, dpi))
    return stored.getvalue()


def write(figure: Figure, folder: Path, name: str, footer: str = "", dpi: int = _DPI) -> bytes:
    """Write ``name``.png and ``name``.pdf into ``folder``, and return the bytes of the first."""
    round_coordinates(figure)
    box = add_footer(figure, footer) if footer else None
    picture = png(figure, dpi, box)
    (folder / f"{name}.png").write_bytes(picture)
    figure.set_layout_engine("none")  # the layout is found, and is slow to find again
    figure.savefig(folder / f"{name}.pdf", metadata={"CreationDate": None}, bbox_inches=box)
    return picture
