"""Sensor positions from a file."""

import os
import re
from pathlib import Path

import numpy as np

from drbf import checks
from drbf.extras.recordings.column_names import out_of_order
from drbf.extras.recordings.coordinate_names import (
    METRES,
    coordinates,
    meaning,
    unit,
    unit_in_title,
)
from drbf.extras.recordings.formats import CONTAINERS, format_of
from drbf.extras.recordings.reading import Reading, naming, warn
from drbf.extras.recordings.streams import check_size
from drbf.extras.recordings.text_indices import is_counter, is_whole, without_named_index
from drbf.extras.recordings.text_tables import Table, read_table
from drbf.extras.recordings.variables import POSITIONS, Variable, listing

Lengths = tuple[np.ndarray, list[str]]  # (sensors, coordinates), and the units that were named
_ASK = "put a header above the numbers: 'x', 'x,y', 'x,y,z' or 'index,x'"
_CHANNEL = re.compile(r"(ch|chan|channel)[ _.#]*(no|nr|number|id|index)?\.?", re.IGNORECASE)
_SENSOR = re.compile(r"(sensor|channel|ch|element|antenna|mic)[ _]?\d+", re.IGNORECASE)


def load_positions(path: str | os.PathLike[str], *, metres: bool | None = None) -> np.ndarray:
    """Read the positions of an array's sensors from a file.

    A flaw in the file raises a one-line ValueError, and whatever had to be guessed gives a warning.

    Parameters
    ----------
    path : str or path
        A text, NumPy, MATLAB or HDF5 file, with the sensors along either axis.
    metres : bool, optional
        If true, a unit of length that the header names is converted to metres. If false, the
        numbers are meant as wavelengths, and such a header gives a warning. By default they are
        taken as they stand.

    Returns
    -------
    ndarray of float, shape (N,), (N, 2) or (N, 3)
        The N sensors on a line, in a plane or in space.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "microphones.csv")
    ...     _ = path.write_text("x (mm),y (mm)\\n0,0\\n250,0\\n0,500\\n")
    ...     load_positions(path, metres=True).tolist()
    [[0.0, 0.0], [0.25, 0.0], [0.0, 0.5]]
    """
    with Reading(Path(path)) as file, naming(file.path):
        file.check()
        if (kind := format_of(file.path)) in CONTAINERS:
            p, units = _from_variables(CONTAINERS[kind](file, None), file.notes)
        else:
            p, units = _from_table(read_table(file.path), file.notes)
        if p.imag.any():
            raise ValueError("expected real positions, not complex numbers or pairs in brackets")
        check_size(len(p), 1)
        if not np.isfinite(p).all():
            raise ValueError(f"NaN or infinity at sensor {np.argwhere(~np.isfinite(p))[0, 0]}")
        p = _in_unit(np.array(p.real, float, order="C"), units, metres, file.notes)
    warn([file])
    return p[:, 0].copy() if p.shape[1] == 1 else p


def _in_unit(p: np.ndarray, units: list[str], metres: bool | None, notes: list[str]) -> np.ndarray:
    named = [each for each in units if each]
    if unknown := sorted({*named} - {*METRES, "wavelengths"}):
        notes.append(f"its unit {unknown[0]!r} is unknown, so its numbers were taken as they stand")
    elif metres and "wavelengths" in named:
        notes.append("its header says wavelengths, but with a speed, lengths are read as metres")
    elif metres and named:
        return p * [METRES[each or named[0]] for each in units]
    elif lengths := sorted({*named} & METRES.keys() - ({"m"} if metres is None else set())):
        how = "as they stand" if metres is None else "as wavelengths; give a speed and a frequency"
        notes.append(f"its lengths are in {' and '.join(lengths)}, but were taken {how}")
    return p


def _from_variables(variables: dict[str, Variable], notes: list[str]) -> Lengths:
    """The one array that can be positions, or else vectors with names like x and y."""

    def own(name: str) -> str:
        return re.split("[./]", name)[-1]

    def values(name: str) -> np.ndarray:
        check_size(max(variables[name].shape), 1)
        x = np.asarray(variables[name].open()[...])
        return x if x.ndim == 2 else np.atleast_2d(x.squeeze().T).T

    arrays = [name for name, v in variables.items() if v.rank]
    narrow = [n for n in arrays if variables[n].size <= 3 * max(variables[n].shape)]
    pool = [n for n in narrow if max(variables[n].shape) <= checks.MAX_SENSORS] or narrow or arrays
    named = [n for n in pool if POSITIONS.search(own(n))]
    if len(named) != 1 or meaning(own(named[0])) in ("x", "y", "z"):
        axes = [n for n in pool if variables[n].rank == 1 and meaning(own(n))]
        if len(axes) > 1 and len({variables[n].size for n in axes}) == 1:
            p = np.column_stack([values(name).ravel() for name in axes])
            if found := coordinates(p, [*map(own, axes)], False, notes):
                return found
        flat = [n for n in pool if variables[n].size <= 2 * max(variables[n].shape)]
        named = [n for n in flat if not variables[n].nested]
        if len(named := named or pool) != 1:
            raise ValueError(f"holds {listing(variables, pool)}; expected one array of positions")
        if others := [name for name in pool if name not in named]:
            notes.append(f"took {named[0]} for the positions, not {listing(variables, others)}")
    if meaning(own(named[0])) in ("geographic", "other"):
        raise ValueError(f"holds {named[0]}, not lengths; latitude and longitude must be converted")
    p = _unnamed(values(named[0]), notes)
    return p, [unit(own(named[0])) if "_" in named[0] else ""] * p.shape[1]


def _from_table(table: Table, notes: list[str]) -> Lengths:
    notes += table.notes
    rows, columns = table.names
    if table.units and table.units != columns:
        columns = [
            f"{n} ({u.strip('[]()')})" if unit(u) else n
            for n, u in zip(columns, table.units, strict=True)
        ]
    if {"e", "n"} <= {name.lower()[:2].strip(" _([") for name in columns}:  # n is no index here
        columns = [re.sub(r"(?i)^n(?![a-z])", "north", name) for name in columns]
    columns = ["channel" if _CHANNEL.fullmatch(name) else name for name in columns]
    p, names = without_named_index(table._replace(names=(rows, columns)))
    found = None
    labels = [meaning(name) for name in names[0]]
    in_rows = labels.count("x") == 1 or (0 < len(labels) < 4 and all(labels))
    if in_rows and "x" not in map(meaning, names[1]):
        found, order = coordinates(p.T, names[0], False, notes), names[1]
    elif names[1] and not any(map(_SENSOR.fullmatch, names[1])):
        found = coordinates(p, names[1], table.free_text, notes)
        order = _numbering(table.values, columns) or names[0]
    if not found:
        bare = p if p.shape != table.values.shape else _without_bare_index(table, notes)
        p = _unnamed(bare, notes, bool(names[0] or names[1]))
        order = names[0] if p.shape == bare.shape else names[1]
        found = p, [unit(n) for n in names[1]] if len(names[1]) == p.shape[1] == 1 else []
    titled = {*map(unit_in_title, table.preamble)} - {"", "m"}
    if titled and not any(found[1]):
        name = min(titled)
        notes.append(
            f"its title speaks of {name}, but its numbers were taken as they stand; "
            f"to give their unit, name the columns like 'x ({name})'"
        )
    return _in_order(found[0], order, notes), found[1]


def _is_shuffled_counter(column: np.ndarray) -> bool:
    return is_counter(np.sort(column)) and not is_counter(column)


def _numbering(values: np.ndarray, columns: list[str]) -> list[str]:
    """Labels from the column of channels, or else from any that counts the rows out of order."""
    pairs = [(name, c) for name, c in zip(columns, values.T, strict=True) if is_whole(c)]
    found = [(name, c) for name, c in pairs if name == "channel"] or [
        ("number", c) for name, c in pairs if not meaning(name) and _is_shuffled_counter(c)
    ]
    return [f"{name} {n:.0f}" for name, c in found[:1] for n in c.real]


def _in_order(p: np.ndarray, labels: list[str], notes: list[str]) -> np.ndarray:
    """Sort by the number of the channel; other labels need not be in the recording's order."""
    if not out_of_order(labels, len(p)):
        return p
    if all(re.fullmatch(r"channel[\D]* \d+", label, re.IGNORECASE) for label in labels):
        notes.append("its rows were sorted by their channel numbers")
        return p[np.argsort([int(label.split()[-1]) for label in labels])]
    notes.append("kept the sensors in the file's order, not that of their numbers")
    return p


def _without_bare_index(table: Table, notes: list[str]) -> np.ndarray:
    """The values without a header or an index that is written as mere numbers."""
    p, (first, *rest) = table.values, table.head
    named, cells = any(table.names), [cell for row in rest for cell in row]
    decimal = not any(cell.lstrip("+-").isdigit() for cell in cells)
    if rest and not named and first == [str(k) for k in range(len(first))]:  # as pandas writes
        if len(first) == 1 and not (p[1:] == 0).any():
            if decimal:
                notes.append(f"took the first line, 0, for a position; if it is not, {_ASK}")
            return p
        if not decimal and len(first) > 1:
            raise ValueError(f"its first row may be a header or positions; {_ASK}")
        # Whoever writes 1.0 further down would not write a position as 1.
        if len(first) > 1 and not any(re.fullmatch(r"-?\d+[.,]0+", cell) for cell in cells):
            notes.append(f"took the first line for a header; if it is a position, {_ASK}")
        return p[1:]
    if p.shape[1] in (2, 3, 4) and is_counter(p[:, 0]) and (p[:, 1:] != p[0, 1:]).any():
        if p.shape[1] == 2 or (len(p) == 2 and p.shape[1] == 3):
            raise ValueError(f"its first column may be an index or a coordinate; {_ASK}")
        if len(p) > 2:
            notes.append(f"took the first column for an index; if it is not, {_ASK}")
            return p[:, 1:]
    elif p.shape[1] > 1 and len(p) > 2 and _is_shuffled_counter(p[:, 0]):
        notes.append(f"took the first column for x, though it may be an index; {_ASK}")
    pairs = all(re.fullmatch(r"[+-]?\d+,\d+", ",".join(row)) for row in table.head)
    if table.separator == "," and rest and not named and pairs:
        raise ValueError(f"its commas may be decimal marks or separate x from y; {_ASK}")
    return p


def _unnamed(p: np.ndarray, notes: list[str], is_labelled: bool = False) -> np.ndarray:
    """A row for each sensor, and a note if the numbers do not look like x, y and z."""
    if p.dtype.names:
        raise ValueError(f"has the fields {p.dtype.names}; save the positions as a plain array")
    if p.ndim > 2 or not p.size or min(p.shape) > 3:
        raise ValueError(f"expected real positions of shape (N,), (N, 2) or (N, 3), got {p.shape}")
    p = p.T if p.shape[1] > len(p) else p
    if p.shape[1] == 1 or not np.isfinite(p).all():
        return p
    extent, centre = np.ptp(p.real.astype(float), axis=0), abs(p.real.mean(axis=0))
    if p.shape == (3, 3) and extent[2] > 1e-9 * extent.max() and not is_labelled:
        notes.append("took each of its three rows for a sensor; if each is a coordinate, transpose")
    far = max(10, 20 * extent[:2].max()) < centre[:2].max() <= 360
    if far and centre[:2].min() <= 90 and extent[:2].all():
        notes.append("took its numbers for x and y, though they may be latitude and longitude")
    for radius, angle in (0, 1), (1, 0):
        ring = p.real[p.real[:, radius] > 0]  # without a sensor in its centre
        steps = np.diff(np.sort(ring[:, angle])) * len(ring)
        is_even = np.allclose(steps, 360, 0.02) or np.allclose(steps, 2 * np.pi, 0.002)
        is_most = len(ring) >= max(2, len(p) - 1)
        if is_even and is_most and np.allclose(ring[:, radius], ring[0, radius], 1e-6, 0):
            notes.append("took its numbers for x and y, though they may be polar coordinates")
    return p
