"""Figures in the project's style: one colour, dash and marker for each method."""

from collections.abc import Iterable, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from drbf.paper.arrays import Array, all_angles, search_step
from drbf.simulation.statistics import Z95

# The colours are Okabe and Ito's and Paul Tol's; dashes and markers repeat what they say.
_STYLES = {
    "optimal": ("Optimal", "#000000", "-", ""),
    "bartlett": ("Bartlett", "#999999", ":", ""),
    "capon": ("Capon", "#0072B2", "--", "o"),
    "capon-dl": ("Capon-DL", "#56B4E9", "-.", "s"),
    "capon-udl": ("Capon-UDL", "#D55E00", "-", "d"),
    "capon-threshold": ("Capon, thresholded", "#117733", ":", "p"),
    "capon-regularized": ("Capon-Regularized", "#999933", "-.", "P"),
    "capon-bayesian": ("Capon-Bayesian", "#882255", "-", "x"),
    "ipn": ("IPN", "#009E73", "--", "^"),
    "ipn-dl": ("IPN-DL", "#E69F00", "-.", "v"),
    "ipn-udl": ("IPN-UDL", "#D55E00", "-", "D"),
    "ipn-maxent": ("IPN-MaxEnt", "#CC79A7", ":", "X"),
    "ipn-corrected": ("IPN, corrected", "#44AA99", ":", "<"),
    "worst-case": ("Worst-case", "#882255", "--", ">"),
    "eigenspace": ("Eigenspace", "#999933", "--", "h"),
    "shrinkage": ("Shrinkage", "#777777", "-.", "+"),
    "maxent": ("MaxEnt", "#CC79A7", ":", "X"),
    "music": ("MUSIC", "#117733", "--", "+"),
    "auto": ("auto (this project's)", "#332288", "-", "*"),
}
_DASHES = ["-", "--", "-.", ":"]
AXES = {
    "snr_db": "Input SNR (dB)",
    "snapshots": "Snapshots L",
    "sinr_db": "Output SINR (dB)",
    "k_prime": "K′",
    "delta1": "δ₁ (signal powers)",
    "separation": "Separation (°)",
    "step": "Grid step (rad)",
    "error_std": "Standard deviation of the steering error",
}
STYLE: dict[Any, Any] = {
    "figure.constrained_layout.use": True,
    "figure.dpi": 90,
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.grid": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.alpha": 0.25,
    "legend.frameon": False,
    "legend.handlelength": 3,
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
    "pdf.fonttype": 42,
}


def style(method: str, marked: bool = True) -> dict[str, Any]:
    """The keywords of ``plot`` for a method; one without a style is dotted and black."""
    label, color, dash, marker = _STYLES.get(method, (method.replace("$", r"\$"), "k", ":", "."))
    marker = marker * marked
    look = {"label": label, "color": color, "linestyle": dash, "marker": marker, "markevery": 0.2}
    return look | {"linewidth": 2.0} if method == "auto" else look


def shades(labels: Sequence[Any]) -> list[dict[str, Any]]:
    """The keywords of ``plot`` for the values of a setting, from dark to light."""
    colors = plt.get_cmap("viridis")(np.linspace(0, 0.85 if len(labels) > 3 else 0.65, len(labels)))
    return [
        {"label": str(label).replace("$", r"\$"), "color": colors[n], "linestyle": _DASHES[n % 4]}
        for n, label in enumerate(labels)
    ]


def panels(
    rows: int = 1, columns: int = 1, height: float = 2.9, width: float = 0, **options: Any
) -> Any:
    """A figure and the flat array of its axes, each about ``height`` by ``width`` inches."""
    size = (columns * (width or {1: 6, 2: 4.2}.get(columns, 3.3)), height * rows + 0.5)
    figure, axes = plt.subplots(rows, columns, figsize=size, squeeze=False, **options)
    return figure, axes.ravel()


def curves(
    ax: Axes,
    table: pd.DataFrame,
    x: str = "snr_db",
    y: str = "sinr_db",
    by: str = "method",
    stderr: str = "stderr_db",
    **labels: Any,
) -> None:
    """A curve with its 95% band for each value of ``by``; ``labels`` go to ``ax.set``."""
    names = table[by].unique()
    others = iter(shades([name for name in names if name not in _STYLES]))
    for number, name in enumerate(names):
        rows = table[table[by] == name].sort_values(x)
        look = style(name) if name in _STYLES else next(others)
        look["markevery"] = (0.03 * number, 0.2)
        ax.plot(rows[x], rows[y], **look)
        band = Z95 * rows[stderr]
        ax.fill_between(rows[x], rows[y] - band, rows[y] + band, fc=look["color"], alpha=0.2)
    ax.set(**{"xlabel": AXES.get(x, x), "ylabel": AXES.get(y, y)} | labels)


def close_up(ax: Axes, table: pd.DataFrame, x: str, start: float, **labels: Any) -> None:
    """``curves`` from ``start`` on, framed around the optimum, IPN and IPN-UDL."""
    rows = table[table[x] >= start] if table[x].max() > start else table
    curves(ax, rows, x, **labels)
    shown = rows[rows.method.isin(["optimal", "ipn", "ipn-udl"])].sinr_db
    ax.set_ylim(shown.min() - 1, shown.max() + 0.5)
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))


def overlay(ax: Axes, table: pd.DataFrame, reference: pd.DataFrame, x: str, **labels: Any) -> None:
    """Our curves as bare lines, under about ten rings of the ``reference`` for each."""
    for name, rows in table.groupby("method", sort=False):
        look = style(str(name), marked=False)
        ax.plot(rows[x], rows.sinr_db, **look)
        rings = reference[reference.method == name].sort_values(x)
        rings = rings.iloc[:: max(1, len(rings) // 10)]
        ax.plot(rings[x], rings.sinr_db, "o", mfc="none", mec=look["color"], ms=6)
    ax.plot([], [], "ko", mfc="none", ms=6, label="Reference")
    ax.set(xlabel=AXES[x], ylabel=AXES["sinr_db"], **labels)


def heat_map(ax: Axes, grid: pd.DataFrame, label: str, reach: float = 0, **labels: Any) -> None:
    """A table as numbered tiles. With ``reach``, gains up to it are blue and losses red."""
    import seaborn

    scale = {"cmap": "RdBu", "vmin": -reach, "vmax": reach} if reach else {"cmap": "viridis"}
    grid = grid.rename(index="{:.3g}".format, columns=lambda v: f"{v:.3g}".replace("e+0", "e"))
    text = {"annot": True, "fmt": "z.1f", "annot_kws": {"size": 7, "in_layout": False}}
    ax.figure.set_visible(False)  # or seaborn draws the whole figure for each map
    seaborn.heatmap(grid, ax=ax, cbar=bool(label), cbar_kws={"label": label}, **scale, **text)
    ax.figure.set_visible(True)
    ax.set(**labels)
    ax.tick_params(rotation=0, labelsize=8)
    ax.invert_yaxis()
    ax.grid(False)


def legend(figure: Figure, columns: int = 4) -> None:
    """One legend below the panels, where it hides nothing."""
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    figure.legend([*entries.values()], [*entries], loc="outside lower center", ncols=columns)


def decibels(power: Any) -> np.ndarray:
    """10 log₁₀, with zero at −3000 dB."""
    return 10 * np.log10(np.maximum(power, 1e-300))


def mark_angles(ax: Axes, angles: Iterable[float], label: str = "Source") -> None:
    """A faint upright line at each angle."""
    for angle in angles:
        ax.axvline(angle, color="0.6", linewidth=0.8, zorder=0, label=label)
    ax.set_xlabel("Angle (°)")


def beam_patterns(ax: Axes, array: Array, weights: dict[str, np.ndarray]) -> None:
    """|wᴴa(θ)|² for each method's weights."""
    angles = all_angles(array, min(search_step(array), 0.002))
    a = array.steering(angles)
    for method, w in weights.items():
        ax.plot(angles, decibels(abs(a @ w.conj()) ** 2), **style(method, marked=False))
    ax.set(xlabel="Angle (°)", ylabel="Response (dB)", ylim=(-70, None))
    ax.set_ylim(top=max(ax.dataLim.ymax, 0) + 5)
