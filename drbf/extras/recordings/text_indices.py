"""Rows and columns of a table that count or time the others, and so are not data."""

import re

import numpy as np

from drbf.extras.recordings.column_names import INDEX_NAME
from drbf.extras.recordings.text_tables import Table

#: Names that fit a column of samples as well as an index. The group is a label in brackets.
_EITHER = re.compile(r"(?:sensor|channel|element|antenna|mic|sample)[ _.]*([(\[].*)?", re.I)


def without_named_index(table: Table) -> tuple[np.ndarray, list[list[str]]]:
    """The values and the names that are left when rows and columns such as "time" are gone.

    An index of whole numbers lives on as names, such as "channel 3", unless there are others.
    """
    x, names = table.values, list(table.names)
    for a in 1, 0:
        lines = np.moveaxis(x, a, 0)
        drop = [k for k in range(len(names[a])) if _is_index(names[a], k, lines[k])]
        for k in drop:
            if is_whole(lines[k]) and len(lines[k]) <= 2**12 and not names[1 - a]:
                names[1 - a] = [f"{names[a][k].strip('0123456789')} {n:.0f}" for n in lines[k].real]
        if drop:
            x = np.delete(x, drop, a)
            names[a] = [name for k, name in enumerate(names[a]) if k not in drop]
    return x, names


def _is_index(names: list[str], place: int, line: np.ndarray) -> bool:
    name = names[place]
    if not INDEX_NAME.fullmatch(name) or line.imag.any():
        return False
    if not name:
        return place == 0
    line = line.real[np.isfinite(line)]
    rises = len(line) > 1 and (np.diff(line) >= 0).all()
    if not (either := _EITHER.fullmatch(name)):
        if len(name) == 1:  # N may be north, on a dead channel
            return bool(rises and line[-1] > line[0])
        return bool(rises or is_whole(line))
    if either[1]:  # "Mic (left)" or "Sample (s)": only the values can tell
        return is_ramp(line) or is_counter(np.sort(line))
    if names.count(name) > 1:  # every row may be labelled "mic"
        return len(line) > 3 and is_ramp(line)
    return bool(len(names) > 1 and (rises or (is_whole(line) and (line >= 0).all())))


def is_whole(x: np.ndarray) -> bool:
    """Whether all values are real integers."""
    return np.array_equal(x, x.real.round()) and bool(np.isfinite(x).all())


def is_counter(line: np.ndarray) -> bool:
    """Whether values count up from 0 or from 1."""
    return len(line) > 1 and any(np.array_equal(line, np.arange(len(line)) + k) for k in (0, 1))


def is_ramp(line: np.ndarray) -> bool:
    """Whether values rise like an index or a time: the fewer they are, the more evenly."""
    if len(line) < 3 or line.imag.any() or not np.isfinite(line).all():
        return is_counter(line)
    steps = np.diff(line.real)
    spread = 1.001 if len(line) < 6 else 2 if len(line) < 16 else np.inf
    return bool(steps.min() > 0 and steps.max() <= spread * steps.min())
