"""Figures in the project's style: one colour, dash and marker for each method."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from textwrap import fill
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from drbf.methods.geometry import Array, all_angles, search_step
from drbf.simulation.scenes import Scene
from drbf.simulation.statistics import Z95

# The colours are Okabe and Ito's and Paul Tol's; dashes and markers repeat what they say.
_STYLES = {
    "optimal": ("Optimal", "#000000", "-", ""),
    "bartlett": ("Delay and sum", "#999999", ":", ""),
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
    "ipn-corrected": ("IPN, corrected", "#44AA99", "-", "<"),
    "worst-case": ("Worst-case", "#882255", "--", ">"),
    "eigenspace": ("Eigenspace", "#999933", "--", "h"),
    "shrinkage": ("Shrinkage", "#777777", "-.", "+"),
    "lcmv": ("LCMV", "#AA4499", "-", "1"),
    "taper": ("Taper", "#DDAA33", "--", "2"),
    "bayesian-doa": ("Bayesian DoA", "#BB5566", "-.", "3"),
    "pattern-control": ("Pattern control", "#882222", ":", "4"),
    "robust-capon": ("Robust Capon", "#CC6677", "-", "8"),
    "probabilistic": ("Probabilistic", "#997700", "-.", "H"),
    "norm-constrained": ("Norm-constrained", "#225522", "-", "|"),
    "m-estimator": ("M-estimator", "#EE3377", "-", "d"),
    "spiked": ("Spiked", "#663333", "-.", "^"),
    "signal-cancellation": ("Signal cancellation", "#EE7733", ":", "s"),
    "globally-robust": ("Globally robust", "#CC3311", "-", "p"),
    "urglq": ("URGLQ", "#C49A00", ":", "P"),
    "meps": ("MEPS", "#AA3377", "-.", "x"),
    "ipn-music": ("IPN-MUSIC", "#228833", "-", "+"),
    "maxent": ("MaxEnt", "#CC79A7", ":", "X"),
    "music": ("MUSIC", "#117733", "--", "+"),
    "auto": ("auto (this project's)", "#332288", "-", "*"),
}
#: The ids by which a figure's confidence bands and its footer are found.
BAND, FOOTER = "confidence-band", "footer"
_FEW_POINTS = 12  # a curve of no more has a marker on each
_FLOOR_DB = -120  # of a beam pattern; the depth of an exact null is only rounding error
_DASHES = ["-", "--", "-.", ":"]
_OWN_COLOURS = ["#08306B", "#7F2704", "#252525", "#00441B", "#7A0177"]  # all dark in grey
AXES = {
    "snr_db": "Input SNR (dB)",
    "snapshots": "Number of snapshots L",
    "sinr_db": "Output SINR (dB)",
    "k_prime": "K′",
    "delta1": "δ₁",
    "separation": "Angular separation (°)",
    "look_error": "Look-direction error (°)",
    "inr_db": "INR (dB)",
    "deviation_db": "Distance from the optimal SINR (dB)",
    "response_db": "Normalised beam pattern (dB)",
    "angle": "Angle (°)",
    "value": "Value of each option",
    "sector": "Sector width (°)",
    "step": "Grid step (rad)",
    "error_std": "Standard deviation of the steering mismatch",
}
#: What a reader calls the keys of the code.
NAMES = {key: look[0] for key, look in _STYLES.items()} | {
    "authors": "Redrawn 1% mismatch",
    "per-trial": "Fixed 1% mismatch",
    "text": "Fixed 10% mismatch",
    "none": "No mismatch",
    "model": "Steering mismatch",
    "method": "Method",
    "delta1": "δ₁",
    "delta2": "δ₂",
    "epsilon": "ε",
    "gain_db": "SINR improvement (dB)",
    "stderr_db": "Standard error (dB)",
}
#: The words for each further keyword of a scenario that is not at its default.
_KEYWORDS = {
    "sector": "sector of {}°",
    "jitter": "interferers' DoAs vary by ±{}°",
    "pointing": "every DoA is off by up to {}°",
    "gain_std": "sensor gain errors of {} RMS",
    "phase_std": "sensor phase errors of {}° RMS",
    "position": "position errors of up to {} wavelengths",
    "coupling": "mutual coupling of {}",
    "paths": "{} more coherent signal paths within {spread:g}°",
    "fading_paths": "{} more fading signal paths with a spread of {fading_std:g}°",
    "wavefront_std": "every wavefront distorted in steps of {}° RMS",
    "signal_wavefront_std": "signal's wavefront distorted in steps of {}° RMS",
    "coherence": "last interferer has the correlation {} with the signal",
    "drift": "last interferer moves {}° per snapshot",
    "diffuse": "a fraction {} of the noise is isotropic",
    "noise_spread_db": "noise powers off by up to {} dB",
    "impulses": "noise bursts in a fraction {} of the snapshots",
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
#: What changes for a figure that is one IEEE column wide.
JOURNAL: dict[Any, Any] = {
    "figure.figsize": (3.5, 2.8),
    "font.family": ["STIXGeneral", "DejaVu Sans"],  # like Times; the second has more characters
    "font.size": 8,
    "mathtext.fontset": "stix",
    "savefig.dpi": 300,
    "axes.titlesize": 8,
    "legend.columnspacing": 1,
    "legend.handlelength": 2.4,
    "legend.handletextpad": 0.5,
    "legend.labelspacing": 0.3,
    "lines.linewidth": 0.9,
    "lines.markersize": 3.5,
    "ps.fonttype": 42,
}


def use_style(journal: bool = False) -> None:
    """Give all later figures the project's look.

    With ``journal``, they are one IEEE column wide (3.5 in), have text of 8 pt in a font like
    Times, and are saved at 300 dpi.
    """
    plt.style.use([STYLE, JOURNAL] if journal else STYLE)


def name(key: Any) -> Any:
    """The reader's name for a method, an error model or a column; anything else stays."""
    return NAMES.get(key, AXES.get(key, key)) if isinstance(key, str) else key


def named(table: pd.DataFrame) -> pd.DataFrame:
    """A table under the reader's names, for display."""
    table = table.rename(index=name, columns=name)
    return table.rename_axis(
        index=[*map(name, table.index.names)], columns=[*map(name, table.columns.names)]
    )


def _as_text(label: Any) -> str:
    """A legend's label that is not read as mathematics, nor hidden for a leading underscore."""
    text = str(label).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def own_style(label: str, number: int = 0) -> dict[str, Any]:
    """The keywords of ``plot`` for the user's method with a ``label`` and a ``number`` from 0.

    Its heavy dark line and large hollow markers set it apart from built-in methods, in grey too.
    """
    return {
        "label": _as_text(label),
        "color": _OWN_COLOURS[number % len(_OWN_COLOURS)],
        "linestyle": _DASHES[number % 4],
        "linewidth": 1.9 * plt.rcParams["lines.linewidth"],
        "marker": "os^Dv<>"[number % 7],
        "markersize": 1.8 * plt.rcParams["lines.markersize"],
        "markerfacecolor": "none",
        "zorder": 1.9,  # under the thin lines, so that it hides none
    }


def style(method: str, marked: bool = True) -> dict[str, Any]:
    """The keywords of ``plot`` for a method; one without a style is dotted and black."""
    label, color, dash, marker = _STYLES.get(method, (_as_text(method), "k", ":", "."))
    marker = marker if marked else ""
    look = {"label": label, "color": color, "linestyle": dash, "marker": marker, "markevery": 0.2}
    return look | {"linewidth": 2.0} if method == "auto" else look


def shades(labels: Sequence[Any]) -> list[dict[str, Any]]:
    """The keywords of ``plot`` for the values of a setting, from dark to light."""
    colors = plt.get_cmap("viridis")(np.linspace(0, 0.85 if len(labels) > 3 else 0.65, len(labels)))
    return [
        {"label": _as_text(label), "color": colors[n], "linestyle": _DASHES[n % 4]}
        for n, label in enumerate(labels)
    ]


def _looks(keys: Collection[Any], marked: bool = True) -> list[dict[str, Any]]:
    """A method's own style for each key that is one, and shades for the others."""
    settings = shades([name(key) for key in keys if key not in _STYLES])
    if marked and len(settings) < len(keys):  # beside methods, a dark shade needs a marker too
        for look, marker in zip(settings, "sD^vP*X", strict=False):
            look["marker"] = marker
    others = iter(settings)
    return [style(key, marked) if key in _STYLES else next(others) for key in keys]


def panels(
    rows: int = 1, columns: int = 1, height: float = 2.9, width: float = 0, **options: Any
) -> Any:
    """A figure and the flat array of its axes, each about ``height`` by ``width`` inches."""
    size = (columns * (width or {1: 6, 2: 4.2}.get(columns, 3.3)), height * rows + 0.5)
    figure, axes = plt.subplots(rows, columns, figsize=size, squeeze=False, **options)
    return figure, axes.ravel()


def titled(title: str, rows: int = 1, columns: int = 1, height: float = 2.8, **options: Any) -> Any:
    """``panels`` at a page's width, under a ``title`` that says what is plotted."""
    width = 6.8 if columns == 1 else 8.4
    figure, axes = panels(rows, columns, height + 0.3 / rows, width / columns, **options)
    figure.suptitle(fill(title, int(12 * width)), fontsize=10, fontweight="bold", parse_math=False)
    return figure, axes


def listing(values: Iterable[float], unit: str = "") -> str:
    """Numbers as in a sentence, each with its ``unit``.

    >>> listing([-22, 0.5, 30], "°")
    '−22°, 0.5° and 30°'
    """
    *first, last = (f"{value:g}{unit}".replace("-", "−") for value in values)
    return f"{', '.join(first)} and {last}" if first else last


def _array_in_words(array: Array) -> str:
    """The number of sensors, and their places unless they are the usual ULA's."""
    gaps = np.diff(array.positions, axis=0).round(9)
    if gaps.ndim == 1 and np.ptp(gaps) == 0:
        spacing = "" if gaps[0] == 0.5 else f", {gaps[0]:g} wavelengths apart"
        return f"N = {array.sensors}{spacing}"
    if gaps.ndim == 1 and array.sensors <= 16:
        return f"N = {array.sensors}, at {listing(array.positions)} wavelengths"
    shape = "nonuniform linear" if gaps.ndim == 1 else f"{gaps.shape[1]}-D"
    aperture = array.distances().max()
    return f"N = {array.sensors}, in a {shape} array of aperture {aperture:.3g} wavelengths"


def _sources_in_words(scene: Scene, omitted: Collection[str]) -> list[str]:
    parts, interferers, angles = [], [], scene.angles[1:]
    if "angles" not in omitted:
        parts.append(f"signal at {listing(scene.angles[:1], '°')}")
        if scene.look not in (None, scene.angles[0]) and "look_error" not in omitted:
            parts.append(f"look direction {listing([scene.look or 0], '°')}")
        places = ["the varied separation"] if "separation" in omitted else []
        places += [listing(angles[len(places) :], "°")] if len(angles) > len(places) else []
        interferers.append(f"at {' and at '.join(places)}")
    if len(angles) and not {"powers", "inr_db"} & {*omitted}:
        if scene.inr_db is None:
            ratios = decibels(np.divide(scene.powers[1:], scene.powers[0])).round(1) + 0
            levels = ratios[:1] if np.ptp(ratios) == 0 else ratios
            interferers.append(f"{listing(levels, ' dB')} above the signal")
        else:
            interferers.append(f"INR {listing([scene.inr_db], ' dB')}")
    if len(angles) and interferers:
        parts.append(f"interferer{'s' * (len(angles) > 1)} {', '.join(interferers)}")
    return parts + [f"signal power {scene.powers[0]:g}"] * int(scene.powers[0] != 1)


def scenario(scene: Scene, *omitted: str, snapshots: int = 0, snr_db: float | None = None) -> str:
    """A sentence for a figure's footer, with all in which a scenario is not an ideal one.

    ``omitted`` names what the figure varies: keywords of ``Scene``, ``"look_error"``,
    ``"separation"``, ``"snapshots"`` or ``"snr_db"``. The last two are stated if they are given.

    >>> scenario(Scene(), "angles", snapshots=30)
    'N = 10; interferers 10 dB above the signal; redrawn 1% mismatch; L = 30.'
    """
    parts = [_array_in_words(scene.array), *_sources_in_words(scene, omitted)]
    if "model" not in omitted and scene.error_std is not None:
        kind = {"authors": "redrawn", "text": "fixed complex"}.get(scene.model, "fixed")
        parts.append(f"{kind} steering mismatch of standard deviation {scene.error_std:g}")
    elif "model" not in omitted and scene.model != "none":
        parts.append(name(scene.model).lower())
    for keyword, words in _KEYWORDS.items():
        value = getattr(scene, keyword)
        if keyword not in omitted and not np.array_equal(value, getattr(Scene, keyword)):
            parts.append(words.format(listing(np.ravel(value)), **vars(scene)))
    if scene.vectors is not None:
        parts.append("measured steering vectors")
    if snapshots and "snapshots" not in omitted:
        parts.append(f"L = {snapshots}")
    if snr_db is not None and "snr_db" not in omitted:
        parts.append(f"input SNR {listing([snr_db], ' dB')}")
    return "; ".join(parts) + "."


def loadings(options: Mapping[str, Any]) -> str:
    """Those of Algorithm 1's parameters that are among its ``options``, in the paper's symbols.

    >>> loadings({"sources": 3, "delta1": 10, "step": 0.01})
    'K′ = 3, δ₁ = 10'
    """
    symbols = {"sources": "K′", "delta1": "δ₁", "delta2": "δ₂", "epsilon": "ε"}
    return ", ".join(f"{symbols[key]} = {options[key]:g}" for key in symbols if key in options)


def describe(figure: Figure) -> str:
    """A figure in words, for readers who cannot see it: its titles, axes and legend."""
    panels_ = dict.fromkeys(ax.get_title() for ax in figure.axes if ax.get_title())
    axes = dict.fromkeys(
        f"{ax.get_ylabel()} against {ax.get_xlabel()}"
        for ax in figure.axes
        if ax.get_xlabel() and ax.get_ylabel()
    )
    entries = [text.get_text() for box in figure.legends for text in box.get_texts()]
    footer = [text.get_text() for text in figure.texts if text.get_gid() == FOOTER]
    parts = [figure.get_suptitle(), *map("; ".join, (panels_, axes, entries, footer))]
    return " ".join(". ".join(filter(None, parts)).split())


def ellipse(ax: Axes, r: np.ndarray, **look: Any) -> None:
    """A real 2 × 2 covariance as the ellipse that reaches √(uᵀRu) along each unit vector u."""
    values, vectors = np.linalg.eigh(r)
    turn = np.linspace(0, 2 * np.pi, 200)
    ax.plot(*vectors * np.sqrt(values.clip(0)) @ [np.cos(turn), np.sin(turn)], **look)
    ax.set(aspect="equal", xlabel="Sensor 1", ylabel="Sensor 2")


def curves(
    ax: Axes,
    table: pd.DataFrame,
    x: str = "snr_db",
    y: str = "sinr_db",
    by: str = "method",
    stderr: str = "stderr_db",
    own: Collection[str] = (),
    **labels: Any,
) -> None:
    """A curve with its 95% band for each value of ``by``; ``labels`` go to ``ax.set``.

    There are no bands if the table lacks the column ``stderr``. The methods in ``own`` are a
    user's, and get an ``own_style``.
    """
    names = table[by].unique()
    for number, (key, look) in enumerate(zip(names, _looks(names), strict=True)):
        look = own_style(key, list(own).index(key)) if key in own else look
        rows = table[table[by] == key].sort_values(x)
        look["markevery"] = (0.03 * number, 0.2) if len(rows) > _FEW_POINTS else 1
        ax.plot(rows[x], rows[y], **look)
        if stderr not in rows:
            continue
        band = Z95 * rows[stderr]
        ax.fill_between(
            rows[x], rows[y] - band, rows[y] + band, fc=look["color"], alpha=0.2, gid=BAND
        )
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
    for method, rows in table.groupby("method", sort=False):
        look = style(str(method), marked=False)
        ax.plot(rows[x], rows.sinr_db, **look)
        rings = reference[reference.method == method].sort_values(x)
        rings = rings.iloc[:: max(1, len(rings) // 10)]
        ax.plot(rings[x], rings.sinr_db, "o", mfc="none", mec=look["color"], ms=6)
    ax.plot([], [], "ko", mfc="none", ms=6, label="Reference")
    ax.set(xlabel=AXES[x], ylabel=AXES["sinr_db"], **labels)


def _tick(value: Any) -> str:
    return name(value) if isinstance(value, str) else f"{value:.4g}".replace("e+0", "e")


def heat_map(ax: Axes, grid: pd.DataFrame, label: str, reach: float = 0, **labels: Any) -> None:
    """A table as numbered tiles, with its first row at the bottom.

    ``label`` names the colour bar, or is empty for a panel that shares its neighbour's. With
    ``reach``, values up to it are blue and those down to its negative are red. ``labels`` go to
    ``ax.set``.
    """
    import seaborn as sns

    scale: Any = {"cmap": "RdBu", "vmin": -reach, "vmax": reach} if reach else {"cmap": "viridis"}
    # seaborn draws the whole figure to see whether tick labels overlap, which is slow for each
    # panel. Nothing that is hidden is drawn, and the labels are short and set below.
    ax.figure.set_visible(False)
    sns.heatmap(
        grid.to_numpy(float),
        ax=ax,
        annot=True,
        fmt="z.1f",
        annot_kws={"size": 8, "in_layout": False},
        cbar=bool(label),
        cbar_kws={"label": label},
        xticklabels=False,
        yticklabels=False,
        **scale,
    )
    ax.figure.set_visible(True)
    for axis, keys in (ax.xaxis, grid.columns), (ax.yaxis, grid.index):
        axis.set_ticks(np.arange(len(keys)) + 0.5, [*map(_tick, keys)], size=8)
    ax.set_ylim(0, len(grid))
    ax.set(**{"xlabel": name(grid.columns.name), "ylabel": name(grid.index.name)} | labels)
    ax.grid(False)


def legend(figure: Figure, columns: int = 4) -> None:
    """One legend below the panels, where it hides nothing, in as many ``columns`` as fit."""
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    for count in range(columns, 0, -1):
        box = figure.legend(
            [*entries.values()], [*entries], loc="outside lower center", ncols=count
        )
        if count == 1 or box.get_window_extent().width < 0.98 * figure.bbox.width:
            return
        box.remove()


def decibels(power: Any) -> np.ndarray:
    """10 log₁₀, with zero at −3000 dB."""
    return 10 * np.log10(np.maximum(power, 1e-300))


def mark_angles(ax: Axes, angles: Iterable[float], label: str = "Source") -> None:
    """A faint upright line at each angle."""
    for angle in angles:
        ax.axvline(angle, color="0.6", linewidth=0.8, zorder=0, label=label)
    ax.set_xlabel("Angle (°)")


def mark_sources(ax: Axes, angles: Sequence[float]) -> None:
    """A green line at the signal, which is the first of ``angles``, and a dashed red line at each
    interferer. Call it after drawing, as it marks only what is in view."""
    low, high = ax.get_xlim()
    signal = {"color": "#7FBF7B", "linewidth": 1.6, "label": "Signal"}
    other = {"color": "#B2182B", "linewidth": 0.8, "linestyle": (0, (2, 3)), "label": "Interferer"}
    for number, angle in enumerate(angles):
        if low <= angle <= high:
            look: Any = other if number else signal
            ax.axvline(angle, zorder=0, **look)
    ax.set_xlabel("Angle (°)")


def beam_patterns(
    ax: Axes, array: Array, weights: dict[str, np.ndarray], zoom: Sequence[float] = ()
) -> None:
    """|wᴴa(θ)|² for the weights of each method, or of each value of a setting.

    ``zoom`` is the first and the last angle to show; by default, all are.
    """
    angles = all_angles(array, min(search_step(array), 0.002))
    if len(zoom):
        angles = np.linspace(zoom[0], zoom[1], 1201)
        ax.set_xlim(zoom[0], zoom[1])
    a = array.steering(angles)
    for w, look in zip(weights.values(), _looks(weights, marked=False), strict=True):
        ax.plot(angles, decibels(abs(a @ w.conj()) ** 2).clip(_FLOOR_DB), **look)
    ax.set(xlabel="Angle (°)", ylabel="Array response (dB)", ylim=(-70, None))
    if len(zoom):
        ax.set_ylim(max(ax.dataLim.ymin - 3, -80), ax.dataLim.ymax + 4)
    else:
        ax.set_ylim(top=max(ax.dataLim.ymax, 0) + 5)
