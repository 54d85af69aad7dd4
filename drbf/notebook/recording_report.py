"""What ``drbf beamform`` and notebook 32 show of a recording: a listing, a figure and files."""

import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from drbf.beams import Beam, Recording, Sources
from drbf.notebook import plots
from drbf.notebook.atomic_writes import staged
from drbf.paper.arrays import Array, all_angles, search_step

OUTPUTS = ("weights.npy", "output.npy", "beam.png")


def listing(found: Sources) -> str:
    """The sources as a table for people.

    >>> print(listing(Sources(np.array([-30.0]), np.array([10.0]), 0.1)))
    1 source found; noise power -10.0 dB
      direction      power   above noise
         -30.0°    10.0 dB       20.0 dB
    """
    count, noise = len(found.angles), 10 * np.log10(found.noise)
    lines = [f"{count} source{'s' * (count != 1)} found; noise power {noise:z.1f} dB"]
    lines += ["  direction      power   above noise"] * (count > 0)
    for angle, power in zip(found.angles, 10 * np.log10(found.powers), strict=True):
        lines.append(f"{angle:z10.1f}° {power:z7.1f} dB {power - noise:z10.1f} dB")
    return "\n".join(lines)


def overview(
    x: np.ndarray | Recording,
    array: Array,
    look: float,
    weights: dict[str, np.ndarray],
    found: Sources,
) -> Figure:
    """A recording's eigenvalues, its spectrum, and the beam patterns of ``weights``."""
    figure, (left, middle, right) = plots.panels(1, 3)
    recording = x if isinstance(x, Recording) else Recording(x, array)
    values = recording.data.eigen.values
    left.plot(
        np.flatnonzero(values) + 1, plots.decibels(values[values > 0]), "ko", label="Eigenvalue"
    )
    left.set(xlabel="Number", ylabel="Power (dB)", title="Eigenvalues", xlim=(0, len(values) + 1))
    left.xaxis.set_major_locator(MaxNLocator(integer=True))
    angles = np.union1d(all_angles(array, search_step(array) / 2), found.angles)
    load = max(found.noise, 1e-8 * values[0])  # lets Capon work on a singular covariance
    for method, options in ("bartlett", {}), ("capon-dl", {"epsilon": load}):
        power = recording.spectrum(angles, method, **options)
        middle.plot(angles, plots.decibels(power), **plots.style(method, marked=False))
    middle.set(ylabel="Power (dB)", title="Spectrum")
    plots.beam_patterns(right, array, weights)
    right.plot(look, 0, "kv", label="Look direction")
    right.set_title("Beam pattern")
    for ax in middle, right:
        plots.mark_angles(ax, found.angles, "Source found")
    plots.legend(figure, 6)
    return figure


def write(
    out: Path,
    title: str,
    x: np.ndarray | Recording,
    array: Array,
    look: float,
    method: str,
    beam: Beam,
    found: Sources,
) -> None:
    """Write the ``OUTPUTS`` to the folder ``out``."""
    with staged(out) as scratch, plt.rc_context(plots.STYLE), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # repeats of those given, and missing glyphs
        weights, output, picture = (scratch / name for name in OUTPUTS)
        np.save(weights, beam.weights)
        np.save(output, beam.output)
        figure = overview(x, array, look, {method: beam.weights}, found)
        figure.suptitle(title.encode(errors="replace").decode(), parse_math=False)
        figure.savefig(picture, dpi=150)
        plt.close(figure)
