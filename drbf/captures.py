"""One recording, as the command and notebook 32 treat it: its array, its sources, its files."""

import warnings
from pathlib import Path

import numpy as np

from drbf import checks
from drbf.beams import Beam, Sources
from drbf.files import staged
from drbf.geometry import Array

OUTPUTS = ("weights.npy", "output.npy", "beam.png")


def geometry(
    positions: np.ndarray, frequency: float | None, speed: float | None, flip: bool
) -> Array:
    """The array at ``positions``: in wavelengths, or in metres if a wave ``speed`` is given.

    With ``flip``, a sensor at p has phase exp(+j 2π p sin θ).

    >>> geometry(np.array([0, 0.17]), frequency=1000, speed=340, flip=False)
    Array([0.0, 0.5])
    """
    if speed is not None:
        if frequency is None:
            raise ValueError("lengths in metres need a frequency as well as a speed")
        wavelength = checks.positive("speed", speed) / checks.positive("frequency", frequency)
        positions = positions / wavelength
    array = Array(-positions if flip else positions)
    if frequency is not None and speed is None:
        warnings.warn("lengths are read as wavelengths; for metres, give a speed", stacklevel=2)
    gaps = np.linalg.norm(np.diff(positions.reshape(len(positions), -1), axis=0), axis=1)
    if gaps.min() > 2:
        warnings.warn(
            f"sensors are {gaps.min():.3g} wavelengths apart; check the units", stacklevel=2
        )
    return array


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


def write(
    out: Path,
    title: str,
    x: np.ndarray,
    array: Array,
    look: float,
    method: str,
    beam: Beam,
    found: Sources,
) -> None:
    """Write the ``OUTPUTS`` to the folder ``out``."""
    import matplotlib.pyplot as plt

    from drbf import plots

    with staged(out) as scratch, plt.rc_context(plots.STYLE), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # repeats of those given, and missing glyphs
        weights, output, picture = (scratch / name for name in OUTPUTS)
        np.save(weights, beam.weights)
        np.save(output, beam.output)
        figure = plots.overview(x, array, look, {method: beam.weights}, found)
        figure.suptitle(title.encode(errors="replace").decode(), parse_math=False)
        figure.savefig(picture, dpi=150)
        plt.close(figure)
