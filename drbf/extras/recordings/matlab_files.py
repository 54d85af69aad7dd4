"""MATLAB's .mat files, with the arrays inside their structs and cells."""

import os
import struct
import zlib
from collections.abc import Iterator
from functools import partial
from io import BytesIO
from typing import IO, Any

import numpy as np

from drbf.extras.recordings.hdf5_files import MATLAB_NUMBERS, field_name, matlab_variables
from drbf.extras.recordings.reading import Reading, damage
from drbf.extras.recordings.variables import Variable

_COMPRESSED, _OPAQUE = 15, 17  # a type of element and a class of array, in the MAT-file format


def variables(file: Reading, wanted: str | None = None) -> dict[str, Variable]:
    """The numeric arrays of the file, by names such as ``x``, ``run.rx`` and ``runs{2}``.

    Before version 7.3, a struct or a cell shows its contents only once it is read. So they are
    passed over if the ``wanted`` name is that of a plain array.
    """
    from scipy.io import matlab, whosmat

    raw = file.enter_context(file.path.open("rb"))
    with damage():
        version = matlab.matfile_version(raw)[0]  # 0 for v4, 1 for v5 to v7, 2 for v7.3
    if version == 2:
        return matlab_variables(file)
    with damage():
        listed = list(_listing(raw)) if version == 1 else whosmat(raw)
    if raw.tell() > raw.seek(0, os.SEEK_END):  # the listing skipped to beyond the end
        raise ValueError("is cut off within its last variable")
    if len({name for name, _, _ in listed}) < len(listed):
        file.notes.append("has two variables of one name, of which only the first can be read")
    found: dict[str, Variable] = {}
    for name, shape, kind in listed:
        if MATLAB_NUMBERS.fullmatch(kind) and not name.startswith("__"):
            found.setdefault(name, Variable(shape, partial(_numbers, raw, name, kind, file.notes)))
    for name, _, kind in [] if wanted in found else listed:
        if kind in ("struct", "cell"):
            for path, x in _arrays(name, _read(raw, name)):
                found[path] = Variable(x.shape, partial(np.asarray, x), nested=True)
    return found


def _listing(raw: IO[bytes]) -> Iterator[tuple[str, tuple[int, ...], str]]:
    """``whosmat``, a variable at a time, as it fails on objects such as strings and tables."""
    from scipy.io import whosmat

    header = raw.read(128)
    two_words = struct.Struct("<II" if header.endswith(b"IM") else ">II")
    while tag := raw.read(8):
        kind, size = two_words.unpack(tag)
        end, start = raw.tell() + size, raw.read(min(size, 2**16))
        array = zlib.decompressobj().decompress(start, 32)[8:] if kind == _COMPRESSED else start
        if two_words.unpack_from(array, 8)[0] % 256 != _OPAQUE:  # the class is in the array's flags
            yield from whosmat(BytesIO(header + tag + start))
        raw.seek(end)


def _read(raw: IO[bytes], name: str) -> Any:
    from scipy.io import loadmat

    with damage():
        return loadmat(raw, variable_names=[name])[name]


def _numbers(raw: IO[bytes], name: str, kind: str, notes: list[str]) -> np.ndarray:
    x = _read(raw, name)
    if x.dtype == np.complex64 and kind != "single" and abs(x).max(initial=0) >= 2**24:  # by SciPy
        notes.append("complex 32-bit integers were rounded to 24 bits; -v7.3 keeps them all")
    return x


def _arrays(name: str, x: Any) -> Iterator[tuple[str, np.ndarray]]:
    """The numeric arrays in ``x``. Elements count from 1 and down the columns, as in MATLAB."""
    if type(x) is not np.ndarray:  # an object, a function or a sparse matrix
        return
    if x.dtype.kind in "iufc":
        yield name, x
    for k, element in enumerate(x.ravel("F") if x.dtype.kind in "OV" else [], 1):
        if x.dtype.kind == "O":
            yield from _arrays(f"{name}{{{k}}}", element)
        for field in x.dtype.names or ():
            yield from _arrays(field_name(name, k, x.size, field), element[field])
