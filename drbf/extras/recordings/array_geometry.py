"""From a recording and positions in a user's units to the array that made it."""

import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from drbf import checks
from drbf.extras.recordings.loading import Name, load, title_of
from drbf.extras.recordings.options import channel_numbers
from drbf.extras.recordings.positions import load_positions
from drbf.methods.geometry import Array


def load_on_array(
    path: Name | Iterable[Name],
    sensors: int | None,
    layout: Path | float,
    *,
    metres: bool,
    **options: Any,
) -> tuple[np.ndarray, np.ndarray]:
    """The snapshots that ``load`` reads with the ``options``, and a position for each sensor.

    The ``layout`` is the spacing of a uniform line, or a file of positions. That has a row for
    each of the chosen ``channels`` in their order, or else one for each channel of the recording.
    """
    channels = options.get("channels")
    chosen = None if channels is None else channel_numbers(channels)
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always", UserWarning)
        places = load_positions(layout, metres=metres) if isinstance(layout, Path) else None
    try:
        if places is not None:
            if sensors not in (None, len(places)) and not chosen:
                raise ValueError(f"{layout} has {len(places)} positions, not {sensors}")
            sensors = (sensors or len(places)) if len(places) == len(chosen or ()) else len(places)
        x = load(path, sensors, **options)
    except ValueError as error:  # a doubt about the positions may be why they do not fit
        raise ValueError("; also, ".join([str(error), *(str(d.message) for d in doubts)])) from None
    for doubt in doubts:
        warnings.warn(doubt.message, stacklevel=2)
    if len(x) < 2:
        raise ValueError(
            f"{title_of(path)}: one channel is too few for a beam; name a file for each sensor"
        )
    if places is None:
        return x, checks.positive("spacing", layout) * np.arange(len(x))
    return x, places if len(places) == len(x) else places[chosen]


def geometry(
    positions: np.ndarray,
    frequency: float | None,
    speed: float | None,
    flip: bool,
    *,
    angles: str = "broadside",
    elevation: float = 0,
    response: Any = None,
) -> Array:
    """The array at ``positions``: in wavelengths, or in metres if a wave ``speed`` is given.

    With ``flip``, every phase has the other sign. The keywords are those of ``Array``.

    >>> geometry(np.array([0, 0.17]), frequency=1000, speed=340, flip=False)
    Array([0.0, 0.5])
    """
    if speed is not None:
        if frequency is None:
            raise ValueError("lengths in metres need a frequency as well as a speed")
        wavelength = checks.positive("speed", speed) / checks.positive("frequency", frequency)
        positions = positions / wavelength
    positions = -positions if flip else positions
    array = Array(positions, angles=angles, elevation=elevation, response=response)
    if frequency is not None and speed is None:
        warnings.warn("lengths are read as wavelengths; for metres, give a speed", stacklevel=2)
    return array
