"""The files that ``drbf beamform`` and notebook 32 read: data, noise alone, and a response."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from drbf.extras.covariances import Covariance
from drbf.extras.recordings.array_geometry import load_on_array
from drbf.extras.recordings.axes import arrange
from drbf.extras.recordings.column_names import iq_pairs, out_of_order
from drbf.extras.recordings.formats import CONTAINERS, format_of, open_streams
from drbf.extras.recordings.loading import paths_of
from drbf.extras.recordings.options import Options, channel_numbers
from drbf.extras.recordings.reading import Reading, naming, warn
from drbf.extras.recordings.text_indices import without_named_index
from drbf.extras.recordings.text_tables import read_table

ANGLE = re.compile("ang|deg|rad|az|theta|phi|bearing|doa|dir", re.IGNORECASE)  # in a column's name


def load_data(path: Any, covariance: float | None = None, **reading: Any) -> tuple[Any, np.ndarray]:
    """Snapshots or a ``Covariance``, and a position for each sensor.

    Parameters
    ----------
    path : file name, pattern, or list of them
        The recording.
    covariance : float, optional
        If the file holds a covariance, the number of its snapshots.
    **reading
        The ``sensors``, the ``layout`` and the other keywords of ``load_on_array``.
    """
    if covariance is None:
        return load_on_array(path, **reading)
    for name in "start", "stop", "rate", "frame_length", "sensor_axis":
        if reading.get(name) is not None:
            raise ValueError(f"{name} (--{name.replace('_', '-')}) does not apply to a covariance")
    reading |= {"sensor_axis": 0, "frequency": None}
    r, places = load_on_array(path, **reading)
    chosen = _chosen(reading.get("channels"), r.shape[1])  # so far, only of the rows
    with naming(paths_of(path)[0]):
        if len(chosen) != len(r):
            raise ValueError("is not square; for snapshots, leave out covariance (--covariance)")
        return Covariance(r[:, chosen], covariance), places


def _chosen(channels: Any, count: int) -> list[int]:
    """The numbers of the ``channels``, or if there are none, of all ``count``."""
    chosen = channel_numbers(channels) if channels else list(range(count))
    if max(chosen) >= count:
        raise ValueError(f"the file has no column for channel {max(chosen)}, counted from 0")
    return chosen


def _rate(path: Any) -> float | None:
    """The sample rate that a sound file or a SigMF recording states."""
    with Reading(paths_of(path)[0]) as file, naming(file.path):
        if format_of(file.path) not in ("sound", "sigmf"):
            return None
        return next(iter(open_streams(file, Options()).values())).rate


@contextmanager
def _of_the_noise() -> Iterator[None]:
    """Make errors and warnings name the noise's own flags."""
    renamed = partial(re.sub, "--(start|stop|covariance)", r"--noise-\1")
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            yield
    except ValueError as error:
        raise ValueError(f"in the noise: {renamed(str(error))}") from None
    for warning in caught:
        warnings.warn(renamed(str(warning.message)), warning.category, stacklevel=4)


def load_noise(path: Any, recording: Any, counts: tuple[Any, Any], **reading: Any) -> Any:
    """The interference and noise alone, as snapshots or a ``Covariance``; None if there is none.

    Parameters
    ----------
    path : file name, pattern, or list of them
        Their file. Without one, they are the part of ``recording`` from ``start`` to ``stop``.
    recording : file name, pattern, or list of them
        The data that they go with.
    counts : pair of float or None
        The ``covariance`` of ``load_data``, for the noise and for the recording. If only the second
        is given, it also serves noise that is a square matrix.
    **reading
        As for ``load_data``, with the noise's own ``start`` and ``stop``.
    """
    count, recordings_count = counts
    if count is not None and not path:
        raise ValueError("noise_covariance (--noise-covariance) needs a file of noise (--noise)")
    if not path and reading.get("start") is None and reading.get("stop") is None:
        return None
    own, theirs = _rate(path or recording), _rate(recording)
    if own and theirs and not np.isclose(own, theirs):
        raise ValueError(f"the noise is sampled at {own:.9g} Hz, the recording at {theirs:.9g} Hz")
    with _of_the_noise():
        try:
            return load_data(path or recording, count, **reading)[0]
        except ValueError as error:
            if count is None and recordings_count and "if this is a covariance" in str(error):
                return load_data(path or recording, recordings_count, **reading)[0]
            raise


def _from_table(table: np.ndarray, names: list[str], notes: list[str]) -> tuple[Any, np.ndarray]:
    """A table's first column in degrees, and the complex numbers in the others."""
    angles, values, title, names = table[:, 0], table[:, 1:], "".join(names[:1]), names[1:]
    if re.search("(?<![a-z])rad(ians?)?(?![a-z])", title, re.IGNORECASE):
        angles = angles * 180 / np.pi
    if out_of_order(names, len(names)) or out_of_order(names, len(names) // 2):
        notes.append("kept its columns in the file's order, not that of their numbers")
    if values.imag.any():
        return angles, values
    if pairs := iq_pairs(names):
        return angles, values[:, pairs[0]] + 1j * values[:, pairs[1]]
    if any(names) or values.shape[1] % 2:
        raise ValueError("expected complex numbers after the angle, or columns re0, im0, re1, ...")
    notes.append(
        "read its columns as the angle, then re, im, re, im, ...; a header would confirm it"
    )
    return angles, values[:, ::2] + 1j * values[:, 1::2]


def load_response(path: Path, channels: Any = None) -> tuple[np.ndarray, np.ndarray]:
    """The angles ``(M,)`` and the steering vectors ``(M, N)`` in a file, for ``Array``.

    Parameters
    ----------
    path : Path
        A NumPy, MATLAB or HDF5 file with the arrays ``angles`` and ``vectors``. Or a table, as text
        or .npy, with a row for each angle: first that, then a complex number for each sensor.
    channels : str or list of int, optional
        Those that were taken from the recording. A file with more columns has one for each channel.
    """
    with Reading(path) as file, naming(path):
        file.check()
        if (kind := format_of(path)) in CONTAINERS:
            variables = CONTAINERS[kind](file, None)

            def matrix(name: str) -> np.ndarray:
                stream = arrange(variables[name].open(), Options(sensor_axis=0), file.notes)
                return np.array(stream.read(0, stream.length))

            if {"angles", "vectors"} <= variables.keys():
                angles, vectors = (
                    matrix("angles").ravel(),
                    np.atleast_2d(matrix("vectors").squeeze()),
                )
            elif kind == "npy":
                angles, vectors = _from_table(matrix(*variables), [], file.notes)
            else:
                raise ValueError("a response needs two arrays, named angles and vectors")
        else:
            table = read_table(path)
            file.notes += table.notes
            values, (_, names) = without_named_index(table)
            if table.names[1][:1] == [""] and not ANGLE.search("".join(names[:1])):
                values, names = table.values, table.names[1]  # the unnamed index holds the angles
            angles, vectors = _from_table(values, names, file.notes)
        if angles.imag.any():
            raise ValueError("expected the angles in degrees, in a table's first column")
        if channels and vectors.shape[1] != len(channel_numbers(channels)):
            vectors = vectors[:, _chosen(channels, vectors.shape[1])]
    warn([file])
    return angles.real, vectors
