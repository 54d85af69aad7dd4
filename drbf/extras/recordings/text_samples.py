"""The samples in a text table: without indices and headers, and with I and Q joined by name."""

import re
from dataclasses import replace

import numpy as np

from drbf.extras.recordings.axes import LINES, arrange
from drbf.extras.recordings.column_names import iq_pairs, iq_part, out_of_order
from drbf.extras.recordings.options import Options
from drbf.extras.recordings.reading import Reading
from drbf.extras.recordings.streams import Stream, as_complex
from drbf.extras.recordings.text_indices import is_counter, is_ramp, is_whole, without_named_index
from drbf.extras.recordings.text_tables import Table, read_table

Names = list[list[str]]  # of the rows and of the columns


def text_stream(file: Reading, options: Options) -> Stream:
    """The channels of a text file."""
    table, notes = read_table(file.path), file.notes
    notes += table.notes
    x, names = without_named_index(table)
    if not x.size:
        raise ValueError("holds no samples, only an index or a time")
    _check_dropped(table, names[1], notes)
    written = [[bool(re.search(r"[ij]\)?$", cell, re.I)) for cell in row] for row in table.head]
    is_complex = bool(np.any(written) or (np.iscomplexobj(x) and x.imag.any()))
    x = _without_ramps(x, names, written[0][0] if is_complex else None, options, notes)
    for a in 0, 1:
        x = _without_numbered_headers(x, names, a, options, notes)
    units = {unit for n, unit in zip(table.names[1], table.units, strict=False) if n in names[1]}
    if len(units := units - {"", "-"}) > 1:
        notes.append(f"its columns are in {' and '.join(sorted(units))}, but were not rescaled")
    if is_complex:
        # "1 +2j" is cut in two if spaces also separate the cells
        split = not (x[:, ::2].imag.any() or x[:, 1::2].real.any() or x.shape[1] % 2)
        if split and x.imag.any() and x.shape[1] != options.held:
            x = x[:, ::2] + x[:, 1::2]
    else:
        x, options = _paired_by_name(x.real, names, options)
    stream = arrange(x, options, notes, is_text=True)
    for a in 0, 1:
        if out_of_order(names[a], stream.channels) and not options.channels:
            notes.append(
                f"kept its {LINES[a]}s in the file's order, not that of their numbers; channels "
                "(--channels) can reorder them"
            )
    ramps = [column.real for column in table.values.T[:2] if len(column) > 7 and is_ramp(column)]
    steps = [np.diff(ramp).mean() for ramp in ramps if not is_counter(ramp)]
    return stream._replace(pace=1 / steps[0] if steps else None)


def _check_dropped(table: Table, kept: list[str], notes: list[str]) -> None:
    """Note a column that only its name marks as an index."""
    for name, column in zip(table.names[1], table.values.real.T, strict=False):
        wanders = name not in kept and (np.diff(column) < 0).sum() > 2 + len(column) / 4
        is_dead = name not in kept and len(column) > 1 and not column.any()
        if name and (wanders or is_dead):
            notes.append(f"took {name!r} for an index by its name; if it is a sensor, rename it")


def _is_needed(count: int, axis: int, options: Options) -> bool:
    """Whether ``count`` rows or columns are just enough for the sensors."""
    sensors = options.held or 0
    return count in (sensors, 2 * sensors) and options.sensor_axis in (None, axis)


def _without_ramps(
    x: np.ndarray, names: Names, corner_is_complex: bool | None, options: Options, notes: list[str]
) -> np.ndarray:
    """Drop unnamed first columns and a first row that rise evenly, and their ``names``."""
    for a in 1, 1, 0:  # an index column, a time column, and either as the first row
        lines = np.moveaxis(x, a, 0)
        if len(lines) < 2 or not is_ramp(lines[0]) or is_ramp(lines[-1]):
            continue
        if (names[a] and iq_part(names[a][0])) or (a == 0 and any(map(iq_part, names[1]))):
            continue
        alike = corner_is_complex
        alike = is_whole(lines[0]) == is_whole(lines[1:]) if alike is None else alike
        if alike and _is_needed(len(lines), a, options):
            notes.append(f"kept the first {LINES[a]} as samples, though it rises like an index")
            break
        if alike:
            notes.append(f"took the first {LINES[a]}, which rises evenly, for an index or a time")
        keep = np.arange(len(lines)) > 0
        if a == 0 and len(lines[0]) > 2:  # a header comes again where tables were appended
            others = (lines != lines[0]).any(axis=1)
            if not others[1:].all() and len(np.unique(lines[others], axis=0)) == others.sum():
                keep = others  # no other row comes twice, so this is no chance
                notes.append("its first row comes again further down, and was skipped there too")
        x = _select(x, names, a, keep)
    return x


def _without_numbered_headers(
    x: np.ndarray, names: Names, a: int, options: Options, notes: list[str]
) -> np.ndarray:
    """Drop rows (or, if ``a`` is 1, columns) of whole numbers where no others have any."""
    lines = np.moveaxis(x, a, 0)
    if len(lines) < 3 or len(lines[0]) < 2 or not np.isfinite(x).all():
        return x
    whole = lines == lines.real.round()
    odd = whole.all(axis=1) & ~whole.all()
    rising = np.diff(np.sort(lines.real[odd]), prepend=-1) > 0  # so from 0 up, and all different
    odd[odd] = rising.all(axis=1)
    others = whole[~odd] if odd.any() else whole[:0]
    share = (others.sum() + 1) / (others.size + 1)
    if odd.any() and share ** len(lines[0]) * len(lines) < 0.01:
        place = f"{LINES[a]} {odd.argmax() + 1} of its numbers"
        if not _is_needed(len(lines), a, options):
            notes.append(f"took {place}, which alone is whole, for a header and skipped it")
            return _select(x, names, a, ~odd)
        notes.append(f"kept {place} as samples, though it alone is whole")
    elif a == 0 and not names[1] and _first_stands_out(lines):
        notes.append("kept the first row as samples, though it may be a header; if so, put # first")
    return x


def _first_stands_out(rows: np.ndarray) -> bool:
    """Whether the first row looks like the labels of the columns, and the others do not."""
    first = rows[0].real
    if rows[0].imag.any() or first[0] < 0 or not (np.diff(first) > 0).all():
        return False
    if rows[1:].imag.any():
        return bool(rows[1:].imag.any(axis=1).all())
    short = np.isclose(rows.real, rows.real.round(3), 1e-12, 0).all(axis=1)  # as if typed
    if len(rows) > 8 and short[0] and not short[1:].any():
        return True
    rising = (np.diff(rows[1:].real) > 0).all(axis=1) & (rows[1:, 0].real >= 0)
    small = len(first) > 2 and 5 * first[-1] < np.median(abs(rows[1:]))
    return is_whole(first) and (small or (len(first) > 3 and rising.mean() < 0.02))


def _select(x: np.ndarray, names: Names, a: int, keep: np.ndarray) -> np.ndarray:
    """The rows or columns in the mask ``keep``. The ``names`` of the others go too."""
    names[a] = [name for name, kept in zip(names[a], keep, strict=False) if kept]
    return x.compress(keep, a)


def _paired_by_name(x: np.ndarray, names: Names, options: Options) -> tuple[np.ndarray, Options]:
    """Complex numbers if the names mark I and Q, and the options that then remain."""
    for a in 1, 0:
        if pairs := iq_pairs(names[a]):
            places = np.arange(len(names[a]))
            asked = {
                "pairs": places.reshape(-1, 2).T,
                "blocks": places.reshape(2, -1),
                "none": places,
            }
            if options.iq and not np.array_equal(asked[options.iq], pairs):
                raise ValueError(f"{options.spelt('iq')} contradicts the names of its {LINES[a]}s")
            return as_complex(x.take(pairs[0], a), x.take(pairs[1], a)), replace(options, iq=None)
    return x, options
