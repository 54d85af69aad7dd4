"""Read snapshots and sensor positions from files."""

import math
import os
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from numbers import Integral, Real
from pathlib import Path
from typing import IO

import numpy as np

from drbf import checks
from drbf.recordings.limits import check_size
from drbf.recordings.sigmf_files import read_sigmf
from drbf.recordings.sound import read_wav
from drbf.recordings.text_tables import INDEX_NAME, Table, iq_pairs, iq_part, read_table

Shape = tuple[int, ...]
Pick = Callable[[dict[str, Shape]], str]  # from the numeric variables of a file to one name

_IQ_LAYOUTS = ("pairs", "blocks", "none")
_LINES = ("row", "column")
_MATLAB_NUMBERS = re.compile(r"double|single|u?int\d+")


def load(
    path: str | os.PathLike[str],
    sensors: int | None = None,
    *,
    variable: str | None = None,
    sensor_axis: int | None = None,
    iq: str | None = None,
    frequency: float | None = None,
    frame_length: int | None = None,
) -> np.ndarray:
    """Read a recording as complex128 snapshots of shape `(sensors, snapshots)`.

    The extension gives the format: .npy, .npz, .mat, .wav, SigMF, or else a text table.
    Whatever is wrong with the file or the options raises a one-line ValueError.

    Parameters
    ----------
    sensors
        The number of sensors. It tells the axes apart; WAV and SigMF do not need it.
    variable
        The name of the array in a .npz or .mat file, if several fit.
    sensor_axis
        0 if each row is a sensor, 1 if each column is; for when `sensors` cannot tell.
    iq
        How real numbers make up samples: "pairs" (I, Q, I, Q), "blocks" (all I, then all Q)
        or "none" (real samples).
    frequency
        The frequency in hertz at which a WAV file becomes snapshots. Other formats ignore it.
    frame_length
        The samples of a WAV file in each snapshot; 32 periods of `frequency` by default.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "capture.csv")
    ...     _ = path.write_text("time,I0,Q0,I1,Q1\\n0,1,2,3,4\\n1,5,6,7,8\\n2,9,0,1,2\\n")
    ...     load(path, sensors=2)
    array([[1.+2.j, 5.+6.j, 9.+0.j],
           [3.+4.j, 7.+8.j, 1.+2.j]])
    """
    with _reading(path) as (file, notes):
        kind = _format(file)
        _check_options(kind, sensors, variable, sensor_axis, iq, frequency, frame_length)
        if kind == "wav":
            x = read_wav(file, sensors, frequency, frame_length)
        elif kind == "sigmf":
            x = read_sigmf(file, sensors)
        elif kind == "text":
            x = _text_snapshots(read_table(file), sensors, sensor_axis, iq, notes)
        else:
            parts = 2 if iq in ("pairs", "blocks") else 1

            def fits(shape: Shape) -> bool:
                return sensors is None or sensors in shape or parts * sensors in shape

            x = _read_array(file, lambda shapes: _pick(shapes, variable, fits, parts), notes)
            x = _orient(x, sensors, sensor_axis, iq or "none", notes)
        return np.ascontiguousarray(checks.samples(x))


def load_positions(path: str | os.PathLike[str]) -> np.ndarray:
    """Read sensor positions, `(N,)` on a line or `(N, 2)` in a plane, in the file's own unit.

    The file is text, .npy, .npz or .mat, with the sensors along either axis.
    """
    with _reading(path) as (file, notes):
        if _format(file) in ("npy", "npz", "mat"):
            p = _read_array(file, _pick_positions, notes)
        else:
            p = _text_positions(read_table(file), notes)
        if not p.size or min(p.shape) > 2 or p.imag.any():
            raise ValueError(f"expected real positions of shape (N,) or (N, 2), got {p.shape}")
        p = p.T if p.shape[1] > 2 or len(p) == 1 else p
        check_size(len(p), 1)
        if not np.isfinite(p).all():
            raise ValueError(f"NaN or infinity at sensor {np.argwhere(~np.isfinite(p))[0, 0]}")
        return np.array(p.real[:, 0] if p.shape[1] == 1 else p.real, float, order="C")


@contextmanager
def _reading(path: str | os.PathLike[str]) -> Iterator[tuple[Path, list[str]]]:
    """Put the file's name before each error, and before each note, which becomes a warning."""
    file, notes = Path(path), list[str]()
    try:
        if file.is_dir():
            raise ValueError("is a folder, not a file")
        if not file.stat().st_size:
            raise ValueError("is empty: it holds no samples")
        yield file, notes
    except Exception as error:  # the libraries meet a damaged file with many types of error
        if type(error) is ValueError:
            cause = str(error)
        elif isinstance(error, OSError) and error.filename:
            other = f": {error.filename}" if Path(error.filename) != file else ""
            cause = f"{error.strerror}{other}"
        else:
            cause = f"is damaged, cut off or of another format ({type(error).__name__}: {error})"
        raise ValueError(f"{file}: {' '.join(cause.split())}") from error
    for note in notes:
        warnings.warn(f"{file}: {note}", stacklevel=4)


def _format(path: Path) -> str:
    if re.search(r"\.sigmf(-meta|-data|\.gz|\.xz)?$", path.name.lower()):
        return "sigmf"
    suffix = path.suffix.lower()[1:].replace("rf64", "wav").replace("wave", "wav")
    return suffix if suffix in ("npy", "npz", "mat", "wav") else "text"


def _check_options(
    kind: str,
    sensors: int | None,
    variable: str | None,
    axis: int | None,
    iq: str | None,
    frequency: float | None,
    length: int | None,
) -> None:
    tables, most = ("npy", "npz", "mat", "text"), checks.MAX_SENSORS
    count = isinstance(sensors, Integral) and 0 < sensors <= most
    for name, value, valid, expected, kinds in (
        ("sensors", sensors, count, f"a whole number from 1 to {most:,}", (kind,)),
        ("variable", variable, isinstance(variable, str), "a name", ("npz", "mat")),
        ("sensor_axis", axis, axis in (0, 1), "0 (rows) or 1 (columns)", tables),
        ("iq", iq, iq in _IQ_LAYOUTS, "'pairs', 'blocks' or 'none'", tables),
        ("frequency", frequency, isinstance(frequency, Real), "a number of hertz", (kind,)),
        ("frame_length", length, isinstance(length, Integral), "a whole number", ("wav",)),
    ):
        if value is not None and not (valid and kind in kinds):
            flaw = f"does not apply to {kind} files" if valid else f"must be {expected}"
            raise ValueError(f"{name}={value!r} (--{name.replace('_', '-')}) {flaw}")


def _orient(
    x: np.ndarray, sensors: int | None, axis: int | None, iq: str | None, notes: list[str]
) -> np.ndarray:
    """Put the sensors of a matrix first, and join I and Q where they lie side by side."""
    if not x.size:
        raise ValueError("holds no samples")
    if np.iscomplexobj(x) and iq in ("pairs", "blocks"):
        raise ValueError("holds complex numbers, to which iq (--iq) does not apply")
    iq = "none" if np.iscomplexobj(x) else iq
    sizes = () if sensors is None else (sensors,) if iq == "none" else (sensors, 2 * sensors)
    axes = [a for a in (0, 1) if axis in (None, a) and (not sizes or x.shape[a] in sizes)]
    shape = f"has {x.shape[0]} rows and {x.shape[1]} columns of samples"
    if len(axes) == 2:
        raise ValueError(
            f"{shape}, and either could be the sensors; give {'' if sizes else 'sensors or '}"
            "sensor_axis (--sensor-axis): 0 for rows, 1 for columns"
        )
    if not axes:
        where = "rows or columns" if axis is None else f"{_LINES[axis]}s"
        twice = "" if np.iscomplexobj(x) else ", or twice as many of I and Q (iq, --iq)"
        raise ValueError(f"{shape}, but {sensors} sensors need {sensors} {where}{twice}")
    x, lines = np.moveaxis(x, axes[0], 0), f"{x.shape[axes[0]]} {_LINES[axes[0]]}s"
    if iq is None and len(x) in sizes[1:]:
        iq = "pairs"
        notes.append(
            f"read its {lines} as I, Q, I, Q, ...; give iq (--iq) as 'pairs' to confirm that, "
            "or as 'blocks' if all I come before all Q"
        )
    elif iq is None:
        notes.append(
            f"read its {lines} as real samples; give iq (--iq) as 'none' to confirm that, "
            "or as 'pairs' or 'blocks' if they hold I and Q"
        )
    if iq in (None, "none"):
        return x
    return _join(x.T, iq).T if len(x) == sensors else _join(x, iq)


def _join(x: np.ndarray, iq: str) -> np.ndarray:
    """Complex rows from twice as many real ones."""
    if len(x) % 2:
        raise ValueError(f"has an odd number ({len(x)}) of rows or columns to split into I and Q")
    return _complex(x[::2], x[1::2]) if iq == "pairs" else _complex(*np.split(x, 2))


def _complex(real: np.ndarray, imaginary: np.ndarray) -> np.ndarray:
    x = real.astype(complex)
    x.imag = imaginary
    return x


def _text_snapshots(
    table: Table, sensors: int | None, axis: int | None, iq: str | None, notes: list[str]
) -> np.ndarray:
    x, names = _without_named_index(table)
    written = [[bool(re.search(r"[ij]\)?$", cell, re.I)) for cell in row] for row in table.head]
    is_complex = np.any(written) or x.imag.any()
    for a in 1, 1, 0:  # an index column, a time column, and either as the first row
        lines = np.moveaxis(x, a, 0)
        if len(lines) < 2 or not _is_ramp(lines[0]) or _is_ramp(lines[-1]):
            continue
        if (names[a] and iq_part(names[a][0])) or (a == 0 and any(map(iq_part, names[1]))):
            continue
        alike = written[0][0] if is_complex else _is_whole(lines[0]) == _is_whole(lines[1:])
        if alike and sensors and len(lines) in (sensors, 2 * sensors) and axis in (None, a):
            notes.append(f"kept the first {_LINES[a]} as samples, though it rises like an index")
            break
        if alike:
            notes.append(f"took the first {_LINES[a]}, which rises evenly, for an index or a time")
        x, names[a] = np.moveaxis(lines[1:], 0, a), names[a][1:]
    for a in 0, 1:
        numbers = [re.findall(r"\d+", name) for name in names[a]]
        order = list(dict.fromkeys(int(n[0]) for n in numbers if len(n) == 1))
        if sensors in (None, len(order)) and order != sorted(order):
            notes.append(f"kept its {_LINES[a]}s in the file's order, not that of their numbers")
    if is_complex:
        split = not (x[:, ::2].imag.any() or x[:, 1::2].real.any() or x.shape[1] % 2)
        if split and x.imag.any() and x.shape[1] != sensors:  # "1 +2j", cut in two at the space
            x = x[:, ::2] + x[:, 1::2]
        return _orient(x, sensors, axis, iq, notes)
    for a in 1, 0:
        if pairs := iq_pairs(names[a]):
            lines = np.moveaxis(x.real, a, 0)
            x = _complex(lines[pairs[0]], lines[pairs[1]])
            if iq == "none" or (iq and not np.array_equal(x, _join(lines, iq), equal_nan=True)):
                raise ValueError(f"iq={iq!r} (--iq) contradicts the names of its {_LINES[a]}s")
            return _orient(np.moveaxis(x, 0, a), sensors, axis, None, notes)
    return _orient(x.real, sensors, axis, iq, notes)


def _without_named_index(table: Table) -> tuple[np.ndarray, list[list[str]]]:
    """The values and the names that are left when rows and columns such as "time" are gone."""
    x, names = table.values, list(table.names)
    for a in 1, 0:
        drop = set()
        for k, name in enumerate(names[a]):
            if INDEX_NAME.fullmatch(name) and not (line := np.moveaxis(x, a, 0)[k]).imag.any():
                line = line[np.isfinite(line)]
                rises = len(line) > 1 and (line.real[1:] >= line.real[:-1]).all()
                if k == 0 if not name else rises or (len(name) > 1 and _is_whole(line)):
                    drop.add(k)
        if drop:
            x = np.delete(x, list(drop), a)
            names[a] = [name for k, name in enumerate(names[a]) if k not in drop]
    return x, names


def _is_whole(x: np.ndarray) -> bool:
    return np.array_equal(x, x.real.round())


def _is_counter(line: np.ndarray) -> bool:
    return len(line) > 1 and any(np.array_equal(line, np.arange(len(line)) + k) for k in (0, 1))


def _is_ramp(line: np.ndarray) -> bool:
    """Whether values rise like an index or a time: the fewer they are, the more evenly."""
    if len(line) < 3 or line.imag.any() or not np.isfinite(line).all():
        return _is_counter(line)
    steps = np.diff(line.real)
    spread = 1.001 if len(line) < 6 else 2 if len(line) < 16 else np.inf
    return bool(steps.min() > 0 and steps.max() <= spread * steps.min())


def _text_positions(table: Table, notes: list[str]) -> np.ndarray:
    p, names = _without_named_index(table)
    first, *rest = table.head
    ask = "put a header above the numbers: 'x', 'x,y' or 'index,x'"
    for a in 1, 0:
        axes = [re.findall(r"(?<![a-z])[xyz](?![a-z])", name.lower())[:1] for name in names[a]]
        if ["x"] in axes and all(axes.count([c]) < 2 for c in "xyz"):
            x, y, z = (np.moveaxis(p, a, 0)[[ax == [c] for ax in axes]] for c in "xyz")
            if (z != z[:, :1]).any():
                raise ValueError("its sensors differ in z; expected a line or a plane of x and y")
            return np.vstack([x, y]).T
    if p.shape != table.values.shape:  # an index had a name, so the rest are positions
        return p
    named = bool(names[0] or names[1])
    decimal = all(not cell.lstrip("+-").isdigit() for row in rest for cell in row)
    if (
        rest and not named and first == [str(k) for k in range(len(first))]
    ):  # pandas' header, or a position
        if len(first) == 1 and not (p[1:] == 0).any():
            if decimal:
                notes.append(f"took the first line, 0, for a position; if it is not, {ask}")
            return p
        if decimal or len(first) == 1:
            return p[1:]
        raise ValueError(f"its first row may be a header or positions; {ask}")
    if p.shape[1] in (2, 3) and _is_counter(p[:, 0]) and (p[:, 1:] != p[0, 1:]).any():
        if p.shape[1] == 2 or len(p) == 2:
            raise ValueError(f"its first column may be an index or a coordinate; {ask}")
        notes.append(f"took the first column for an index; if it is not, {ask}")
        return p[:, 1:]
    if table.separator == "," and rest and not named and _may_be_decimal(table.head):
        raise ValueError(f"its commas may be decimal marks or separate x from y; {ask}")
    return p


def _may_be_decimal(rows: list[list[str]]) -> bool:
    return all(re.fullmatch(r"[+-]?\d+,\d+", ",".join(row)) for row in rows)


def _pick(
    shapes: dict[str, Shape], variable: str | None, fits: Callable[[Shape], bool], parts: int
) -> str:
    """The variable asked for, or the one that fits; a matrix goes before any vector."""
    if variable is None:
        rank = {name: min(2, sum(n > 1 for n in shape)) for name, shape in shapes.items()}
        pool = [name for name in shapes if rank[name] == max(rank.values())]
        pool = [name for name in pool if fits(shapes[name])] or pool
        if len(pool) != 1:
            raise ValueError(f"{_listing(shapes, pool)}; name one with variable (--variable)")
        variable = pool[0]
    elif variable not in shapes:
        raise ValueError(f"{_listing(shapes, list(shapes))}, but no numeric array {variable!r}")
    size = math.prod(shapes[variable])
    short = min((n for n in shapes[variable] if n > 1), default=1)
    short = 1 if short == size else -(-short // parts)
    check_size(short, size // parts // short)
    return variable


def _pick_positions(shapes: dict[str, Shape]) -> str:
    pool = [name for name, shape in shapes.items() if math.prod(shape) > 1]
    pool = [n for n in pool if math.prod(shapes[n]) <= 2 * max(shapes[n])] or pool
    if len(pool) != 1:
        raise ValueError(f"{_listing(shapes, pool)}; expected one array of positions")
    check_size(max(shapes[pool[0]]), 1)
    return pool[0]


def _listing(shapes: dict[str, Shape], names: list[str]) -> str:
    if not names:
        raise ValueError("holds no numeric array (text, structs, cells and objects are not read)")
    return "holds " + ", ".join(f"{name} {shapes[name]}" for name in names)


def _read_array(path: Path, pick: Pick, notes: list[str]) -> np.ndarray:
    """The matrix that `pick` chooses from a NumPy or MATLAB file; a vector becomes a column."""
    with path.open("rb") as file:
        x = _read_mat(file, pick, notes) if _format(path) == "mat" else _read_numpy(file, pick)
    if x.dtype.names:
        if not (pairs := iq_pairs(list(x.dtype.names))):
            raise ValueError(f"has the fields {x.dtype.names}, not a real and an imaginary part")
        x = _complex(x[x.dtype.names[pairs[0][0]]], x[x.dtype.names[pairs[1][0]]])
    if x.ndim > 2 and (x := x.squeeze()).ndim > 2:
        raise ValueError(f"holds an array of shape {x.shape}; expected two axes")
    return x if x.ndim == 2 else x.reshape(-1, 1)


def _read_numpy(file: IO[bytes], pick: Pick) -> np.ndarray:
    if (magic := file.read(6)).startswith(b"PK"):
        with zipfile.ZipFile(file) as archive:
            members = {m.removesuffix(".npy"): m for m in archive.namelist() if m.endswith(".npy")}
            shapes = {name: _npy_shape(archive.open(m)) for name, m in members.items()}
            name = pick({name: shape for name, shape in shapes.items() if shape is not None})
            return _read_npy(archive.open(members[name]))
    if magic != np.lib.format.MAGIC_PREFIX:
        raise ValueError("is not a NumPy file (pickles are never read)")
    shape = _npy_shape(file)
    pick({} if shape is None else {"an array": shape})
    return _read_npy(file)


def _npy_shape(file: IO[bytes]) -> Shape | None:
    """The shape that a header declares, if the array is of numbers or of pairs of them."""
    npy = np.lib.format
    file.seek(0)
    with _damage():
        old = npy.read_magic(file) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    kinds = "".join(dtype[name].kind for name in dtype.names or ()) or dtype.kind
    return shape if re.fullmatch("[iufc]|[iuf]{2}", kinds) else None


def _read_npy(file: IO[bytes]) -> np.ndarray:
    file.seek(0)
    with _damage():
        return np.lib.format.read_array(file, allow_pickle=False)


@contextmanager
def _damage() -> Iterator[None]:
    """Mark a library's ValueError as the sign of a damaged file."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"is damaged, cut off or of another format ({error})") from error


def _read_mat(file: IO[bytes], pick: Pick, notes: list[str]) -> np.ndarray:
    from scipy.io import loadmat, matlab, whosmat

    with _damage():
        hdf5 = matlab.matfile_version(file)[0] == 2
        listed = [] if hdf5 else whosmat(file)
    if hdf5:
        return _read_hdf5(file, pick)
    if file.tell() > file.seek(0, os.SEEK_END):  # the listing skipped to beyond the end
        raise ValueError("is cut off within its last variable")
    name = pick({name: shape for name, shape, kind in listed if _MATLAB_NUMBERS.fullmatch(kind)})
    with _damage():
        x = loadmat(file, variable_names=[name])[name]
    rounded = x.dtype == np.complex64 and (name, x.shape, "single") not in listed  # by SciPy
    if rounded and abs(x).max(initial=0) >= 2**24:
        notes.append("complex 32-bit integers were rounded to 24 bits; -v7.3 keeps them all")
    return x


def _read_hdf5(file: IO[bytes], pick: Pick) -> np.ndarray:
    """A variable of a MATLAB 7.3 file, which stores its arrays transposed."""
    import h5py

    with h5py.File(file) as store:
        shapes = {
            name: item.shape[::-1]
            for name, item in store.items()
            if isinstance(item, h5py.Dataset)
            and _MATLAB_NUMBERS.fullmatch(np.bytes_(item.attrs.get("MATLAB_class", "")).decode())
            and not item.attrs.get("MATLAB_empty")
        }
        return store[pick(shapes)][...].T
