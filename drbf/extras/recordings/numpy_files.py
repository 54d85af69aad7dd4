"""NumPy's .npy and .npz files. Nothing is unpickled."""

import zipfile
from functools import partial
from typing import IO, Any

import numpy as np

from drbf.extras.recordings.reading import Reading, damage
from drbf.extras.recordings.variables import Variable, is_numeric


def variables(file: Reading, wanted: str | None = None) -> dict[str, Variable]:
    """The numeric arrays of the file, from their headers alone."""
    raw = file.enter_context(file.path.open("rb"))
    if (magic := raw.read(6)).startswith(b"PK"):
        archive, found = file.enter_context(zipfile.ZipFile(raw)), {}
        names, starts = archive.namelist(), [item.header_offset for item in archive.infolist()]
        if min(starts, default=0) or len({*names}) < len(names):
            file.notes.append("was saved to more than once, and only the last arrays were read")
        for name in names:
            if name.endswith(".npy") and (shape := _shape(archive.open(name))) is not None:
                found[name.removesuffix(".npy")] = Variable(shape, partial(_unpack, archive, name))
        return found
    if magic != np.lib.format.MAGIC_PREFIX:
        raise ValueError("is not a NumPy file (pickles are never read)")
    shape = _shape(raw)
    return {} if shape is None else {"an array": Variable(shape, partial(_map, file), True)}


def _shape(raw: IO[bytes]) -> tuple[int, ...] | None:
    """The shape that a header declares, if the array is numeric."""
    npy = np.lib.format
    raw.seek(0)
    with damage():
        old = npy.read_magic(raw) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(raw)
    return shape if is_numeric(dtype) else None


def _unpack(archive: zipfile.ZipFile, name: str) -> np.ndarray:
    with damage():
        return np.lib.format.read_array(archive.open(name), allow_pickle=False)


class _Mapped:
    """An array that is mapped anew for each slice, so that the pages read do not stay in memory."""

    def __init__(self, x: np.memmap) -> None:
        order = "C" if x.flags.c_contiguous else "F"
        self.shape, self.dtype = x.shape, x.dtype
        self._map = partial(np.memmap, x.filename, x.dtype, "r", x.offset, x.shape, order)

    def __getitem__(self, index: Any) -> np.ndarray:
        return self._map()[index]


def _map(file: Reading) -> _Mapped:
    with damage():
        x = np.lib.format.open_memmap(file.path, "r")
    if rest := file.path.stat().st_size - x.offset - x.nbytes:
        file.notes.append(
            f"{rest:,} bytes after its array of shape {x.shape} were not read; if more was saved "
            "to the same file, join the arrays and save them once"
        )
    return _Mapped(x)
