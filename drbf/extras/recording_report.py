"""What ``drbf beamform`` and notebook 32 show of a recording: a listing, a figure and files."""

import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from drbf.extras.beams import Beam, Recording, Sources
from drbf.extras.covariances import Covariance
from drbf.extras.frames import first_angle
from drbf.methods.geometry import CONVENTIONS, Array, all_angles, search_step, wrap
from drbf.notebook import plots
from drbf.notebook.atomic_writes import staged

OUTPUTS = ("weights.npy", "output.npy", "beam.png")
AXES = {"broadside": "Angle (°)", "azimuth": "Azimuth (°)", "compass": "Compass bearing (°)"}
_HEADINGS = {"broadside": "direction", "azimuth": "azimuth", "compass": "bearing"}


def listing(found: Sources, angles: str = "broadside") -> str:
    """The sources as a table for people. ``angles`` is the convention of their array.

    >>> print(listing(Sources(np.array([-30.0]), np.array([10.0]), 0.1)))
    1 source found; noise power -10.0 dB
      direction      power   above noise
         -30.0°    10.0 dB       20.0 dB
    """
    count, noise = len(found.angles), 10 * np.log10(found.noise)
    sources = "1 source" if count == 1 else f"{count} sources"
    lines = [f"{sources} found; noise power {noise:z.1f} dB"]
    if count:
        lines.append(f"{_HEADINGS[angles]:>11}      power   above noise")
    for angle, power in zip(found.angles, 10 * np.log10(found.powers), strict=True):
        lines.append(f"{angle:z10.1f}° {power:z7.1f} dB {power - noise:z10.1f} dB")
    return "\n".join(lines)


def layout(array: Array, look: float) -> Figure:
    """The sensors from above, with their numbers and the way that a wave from ``look`` travels."""
    title = f"Sensor positions, and the direction of travel of a wave from {look:g}°"
    figure, [ax] = plots.titled(title.replace("-", "−"))
    zero, sense = CONVENTIONS[array.angles]
    theta, xy = np.radians(zero + sense * look), array.coordinates[:, :2]
    centre, size = xy.mean(axis=0), np.ptp(xy, axis=0).max()
    travel = size * np.array([np.sin(theta), np.cos(theta)])
    tail, head = centre - travel, centre - 0.65 * travel
    ax.plot(*xy.T, "ko")
    for n in range(0, len(xy), 1 + len(xy) // 33):  # more numbers would overlap
        ax.annotate(str(n), xy[n], (4, 4), textcoords="offset points")
    ax.annotate("", head, tail, arrowprops={"arrowstyle": "-|>", "color": "#D55E00", "lw": 2})
    corners = np.vstack([xy, tail])
    ax.update_datalim([corners.min(axis=0) - size / 8, corners.max(axis=0) + size / 8])
    ax.set(xlabel="x (wavelengths)", ylabel="y (wavelengths)")
    ax.set_aspect("equal")
    return figure


def overview(
    x: np.ndarray | Covariance | Recording,
    array: Array,
    look: float,
    weights: dict[str, np.ndarray],
    found: Sources,
) -> Figure:
    """A recording's eigenvalues, its spectrum, and the beam patterns of ``weights``."""
    figure, (left, middle, right) = plots.panels(1, 3)
    recording = x if isinstance(x, Recording) else Recording(x, array)
    values = recording.data.eigen.values
    positive = values[values > 0]
    left.plot(np.arange(len(positive)) + 1, plots.decibels(positive), "ko", label="Eigenvalue")
    left.set(xlabel="Index", ylabel="Power (dB)", title="Eigenvalues", xlim=(0, len(values) + 1))
    left.xaxis.set_major_locator(MaxNLocator(integer=True))
    first = first_angle(array, look)
    grid = all_angles(array, min(search_step(array) / 2, 0.002)) + (array.span + first)
    angles = np.union1d(grid, found.angles)
    blocks = np.array_split(angles, 1 + len(angles) * array.sensors // 2**21)  # to bound the memory
    load = max(found.noise, 1e-8 * values[0])  # lets Capon work on a singular covariance
    for method, options in {"bartlett": {}, "capon-dl": {"epsilon": load}}.items():
        power = np.concatenate([recording.spectrum(b, method, **options) for b in blocks])
        middle.plot(angles, plots.decibels(power), **plots.style(method, marked=False))
    middle.set(ylabel="Power (dB)", title="Spectrum")
    for method, w in weights.items():
        response = np.concatenate([abs(array.steering(b) @ w.conj()) ** 2 for b in blocks])
        right.plot(angles, plots.decibels(response), **plots.style(method, marked=False))
    shown = look if first <= look <= first + 360 else float(wrap(look, first))
    right.plot(shown, 0, "kv", label="Look direction")
    right.set(ylabel="Response (dB)", title="Beam pattern", ylim=(-70, right.dataLim.ymax + 5))
    raised = f" at {array.elevation:g}° elevation" if array.elevation else ""
    for ax in middle, right:
        plots.mark_angles(ax, found.angles, "Source found")
        ax.set(xlabel=AXES[array.angles] + raised, xticks=np.linspace(grid[0], grid[-1], 5))
    plots.legend(figure, 4 if len(weights) > 1 else 6)
    return figure


def write(
    out: Path,
    title: str,
    x: np.ndarray | Covariance | Recording,
    array: Array,
    look: float,
    method: str,
    beam: Beam,
    found: Sources,
) -> None:
    """Write the ``OUTPUTS`` to the folder ``out``. A covariance has no output.npy."""
    with staged(out) as scratch, plt.rc_context(plots.STYLE), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # repeats of those given, and missing glyphs
        np.save(scratch / "weights.npy", beam.weights)
        if beam.output is not None:
            np.save(scratch / "output.npy", beam.output)
        figure = overview(x, array, look, {method: beam.weights}, found)
        figure.suptitle(title.encode(errors="replace").decode(), parse_math=False)
        figure.savefig(scratch / "beam.png", dpi=150)
        plt.close(figure)
    if beam.output is None:
        (out / "output.npy").unlink(missing_ok=True)  # an earlier run's would pass for this one's
