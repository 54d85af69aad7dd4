"""Where the table is in a text file: its preamble, its header and its rows of numbers."""

import re
from array import array
from collections import Counter
from collections.abc import Iterator
from itertools import chain, compress, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from drbf import checks
from drbf.extras.recordings import text_cells
from drbf.extras.recordings.column_names import INDEX_NAME, UNIT, iq_part
from drbf.extras.recordings.text_cells import (
    COMMENT,
    kind,
    numbers,
    split,
    thousands_mark,
    ungrouped,
)
from drbf.extras.recordings.text_plain import read_plain

Line = tuple[int, str]  # with its number
_SUMMARY = re.compile(r"(grand )?(total|sum|mean|average|avg|summe|gesamt):?", re.IGNORECASE)
_QUANTITY = re.compile(r"[-+]?\d[\d.,]* ?([kcmµμu]m| m|ft|in|[mµμu]V| V|Pa)")  # as in "150 mm"
_SETTING = re.compile(r"[:=]$|rate|freq|^fs\b|date|time|gain|channels|samples|points|version", re.I)


class Table(NamedTuple):
    """The numbers of a text file, without its titles, header and columns of text."""

    values: np.ndarray  # (rows, columns), float64 or complex128
    names: tuple[list[str], list[str]]  # of the rows and of the columns; empty if there are none
    head: list[list[str]]  # the first rows of `values` as they were written
    separator: str
    units: list[str]  # of the columns, from a row of their own
    free_text: bool  # if the names of the columns may be mere words of a title
    notes: list[str]  # what was guessed
    preamble: list[str]  # the lines above the numbers


class _Row(NamedTuple):
    number: int  # of its line
    cells: list[str]
    kinds: str
    is_heading: bool

    @property
    def is_words(self) -> bool:
        return self.is_heading and "n" not in self.kinds


def read_table(path: Path) -> Table:
    """Read a table of real or complex numbers; a ValueError gives the line of any flaw."""
    if path.stat().st_size > 4 * checks.MAX_BYTES:  # 64 characters to a sample
        raise ValueError(f"is past the limit of {checks.MAX_BYTES / 2**28:g} GiB of text")
    with path.open("rb") as raw:
        encoding = text_cells.encoding_of(raw.read(2**16))
    with path.open(encoding=encoding, errors="replace") as file:
        lines, notes = text_cells.lines_of(file), list[str]()
        head = _first_lines(lines)
        separator = text_cells.separator_of([line for _, line in head])
        plain = [line for _, line in head if not COMMENT.match(line)]
        kinds = _layout([split(line, separator) for line in plain[-30:]])
        first = _first_row(head, separator, kinds, notes)
        above = [line for number, line in head if number < first]
        rows = _rows(chain(head[len(above) :], lines), separator, kinds, above, notes)
        sample = list(islice(rows, 2 + 10_000 // len(kinds)))
        written = [list(compress(cells, (k == "n" for k in kinds))) for _, cells, _ in sample]
        if sample and (cell := next(filter(_QUANTITY.fullmatch, sample[0][1]), "")):
            notes.append(f"left out the column of {cell!r} as text; put its unit in the header")
        mark = _thousands(written, separator, notes)
        quick = None
        if sample and not mark and "t" not in kinds:
            quick = read_plain(path, encoding, first, separator, written)
        if quick is None:
            values, labels, written = _body(chain(sample, rows), kinds, mark)
        else:
            values, labels, written = quick, [], written[:20]
    if labels and _SUMMARY.fullmatch(labels[-1]) and _sums_up(values):
        notes.append(f"skipped its last row, {labels[-1]!r}, which sums up the others")
        values, labels, written = values[:-1], labels[:-1], written[: len(values) - 1]
    names, units, free_text = _header(above, separator, len(kinds))
    names, units = (
        [c for c, k in zip(cs, kinds, strict=False) if k == "n"] for cs in (names, units)
    )
    return Table(values, (labels, names), written, separator, units, free_text, notes, above)


def _sums_up(values: np.ndarray) -> bool:
    """Whether the last row is the sum or the mean of the others, to the digits that are shown."""
    total, count = values[:-1].sum(axis=0), len(values) - 1
    slack = 0.01 * abs(values[-1]).max()
    return count > 1 and any(np.allclose(values[-1], total / n, 0, slack) for n in (1, count))


def _first_lines(lines: Iterator[Line]) -> list[Line]:
    """Enough lines to reach past a long preamble: a megabyte, or 3,000 that start with a digit."""
    head, size, numeric = [], 0, 0
    for number, line in lines:
        head.append((number, line))
        size += len(line)
        numeric += line.lstrip(" +-")[:1].isdigit()
        if (size > 2**20 and len(head) >= 200) or numeric == 3000:
            break
    return head


def _layout(rows: list[list[str]]) -> str:
    """One letter for each column of the typical row: 'n' for numbers, 't' for labels."""
    weights: Counter[str] = Counter()
    for cells in rows:
        margin = next((k for k, cell in enumerate(cells) if cell), 0)
        kinds = "t" * margin + "".join(map(kind, cells[margin:]))
        weights[kinds] += kinds.count("n")
    if not weights.total():
        raise ValueError("holds no samples: no rows of numbers were found")
    return max(reversed(weights), key=weights.__getitem__).replace("?", "n")


def _is_heading(cells: list[str], kinds: str) -> bool:
    """Tell a title or a header from a row of data, even a damaged one."""
    found = "".join(map(kind, cells))
    count, words = found.count("n"), found.count("t")
    if not count and (_is_units(cells) or re.fullmatch(r"[-=*_+]{3,}", "".join(cells))):
        return True
    corner = len(found) - len(found.lstrip("t?"))
    counter = cells[corner:] in ([str(k + s) for k in range(len(cells) - corner)] for s in (0, 1))
    if count > 1 and counter and ("t", "n") in zip(found[:corner], kinds, strict=False):
        return len(cells) == len(kinds) or all(map(INDEX_NAME.fullmatch, cells[:corner]))
    if count and counter and all(map(INDEX_NAME.fullmatch, cells[:corner])):
        # pandas' 0, 1, 2, ... is sure to be a header only where it leaves room for an index
        return len(cells) == len(kinds) - 1 or any(cells[:corner]) or "n" in kinds[:corner]
    if len(found) != len(kinds) and words:
        return words > max(1, kinds.count("t")) or (found.lstrip("?")[0] == "t" and count < 2)
    return ("t", "n") in zip(found, kinds, strict=False) and 2 * count < kinds.count("n")


def _is_units(cells: list[str]) -> bool:
    is_phrase = len(cells) == 2 and cells[0].lower() == "in" and cells[1].lower() != "in"  # "in mm"
    return "".join(cells) not in ("", "-") and not is_phrase and all(map(UNIT.fullmatch, cells))


def _first_row(head: list[Line], separator: str, kinds: str, notes: list[str]) -> int:
    """The number of the line with the first row of data, which may be a damaged one.

    All that stands above a line of words is preamble. Between that line and the first sound row,
    a lone line that starts with a word is more likely a damaged row than a setting.
    """
    rows, sound = _survey(head, separator, kinds)
    first = sound[0] if sound else len(rows)
    for n in range(first, sound[len(sound) // 10] if sound else 0):  # a header below a few rows
        is_new = all(rows[n].cells != earlier.cells for earlier in rows[:first])
        if rows[n].kinds == "t" * len(kinds) and len({*rows[n].cells}) > 1 and is_new:
            first = next(place for place in sound if place > n)
    start = max((n + 1 for n in range(first) if rows[n].is_words), default=0)
    numeric = sum({*row.kinds} == {"n"} for row in rows[:start])
    if numeric > 2 or any(not rows[n].cells[0][:1].isalpha() for n in sound if n < start):
        last = rows[start - 1].number
        notes.append(f"skipped all up to line {last} as a preamble, though it has rows of numbers")
    between = rows[start:first]
    several = kinds[0] != "t" and sum(row.kinds[0] == "t" for row in between) > 1
    for row in between:
        is_setting = row.kinds[0] == "t" and (several or _SETTING.search(row.cells[0]))
        if not (is_setting or row.is_heading):
            return row.number
    if not sound:
        raise ValueError("holds no samples, only a header")
    return rows[first].number


def _survey(head: list[Line], separator: str, kinds: str) -> tuple[list[_Row], list[int]]:
    """The rows down to the hundredth sound one, and the places of the sound ones among them."""
    rows, sound = list[_Row](), list[int]()
    for number, line in head:
        if COMMENT.match(line) or len(sound) == 100:
            continue
        cells = split(line, separator) or [""]
        found = "".join(map(kind, cells[:64])) + kinds[64 : len(cells)]
        damaged = rows and kinds == "n" and re.fullmatch(r"\w+ [-+\d.,]+\s*", line)  # "ca 0.5"
        fits = len(cells) <= len(kinds) and _fits(found, kinds)
        heading = not (damaged or (fits and sound)) and _is_heading(cells, kinds)
        if fits and not heading:
            sound.append(len(rows))
        rows.append(_Row(number, cells, found, heading))
    return rows, sound


def _fits(found: str, kinds: str) -> bool:
    """Whether a row has a number wherever the typical row has one."""
    return all(found[k : k + 1] == "n" for k, wanted in enumerate(kinds) if wanted == "n")


def _header(lines: list[str], separator: str, width: int) -> tuple[list[str], list[str], bool]:
    """The names and the units of the columns, or none, and whether the names are free text."""
    options = []
    for line in reversed(lines):
        line = line[mark.end() :] if (mark := COMMENT.match(line)) else line
        loose = [re.split(r"[\s,;]+", line.strip())] if mark else []  # savetxt's free text
        for cells in split(line, separator), *loose:
            parts = [bool(iq_part(cell)) or cell in ("x", "y") for cell in cells]
            if width > 1 and len(cells) == width - 1 and (cells[0] == "0" or any(parts)):
                cells = ["" if cells[0] == "0" else "?", *cells]  # no cell above the index
            if len(cells) == width:
                options.append((cells, bool(mark) or separator == " "))
            elif len(cells) > width and all(parts[1:]) and not mark:
                raise ValueError(f"its header names {len(cells)} columns, but rows have {width}")

    def known(option: tuple[list[str], bool]) -> tuple[int, bool, int]:
        parts = sum(bool(iq_part(cell)) for cell in option[0])
        return parts if 2 * parts > width else 0, not _is_units(option[0]), len(set(option[0]))

    names, free_text = max(options, key=known, default=([], False))
    units = next((cells for cells, _ in options if _is_units(cells)), [])
    return names, units, free_text


def _rows(
    lines: Iterator[Line], separator: str, kinds: str, above: list[str], notes: list[str]
) -> Iterator[tuple[int, list[str], bool]]:
    """The number and the cells of each row of data, and whether its line has an end."""
    headings, least = {line.strip() for line in above}, kinds.rindex("n") + 1
    repeats, footer = [], 0
    for number, line in lines:
        if COMMENT.match(line):
            continue
        if line.strip() in headings:
            repeats.append(number)
            continue
        cells = split(line, separator) or [""]
        if len(cells) < least and kind(cells[0]) == "t" and not re.search(r"\d", line):
            footer = footer or number
            continue
        if footer:
            raise ValueError(f"line {footer} has words among the rows of numbers")
        if not least <= len(cells) <= len(kinds):
            hint = "; is the file cut off?" if len(cells) < len(kinds) else ""
            raise ValueError(f"line {number} has {len(cells)} columns, not {len(kinds)}{hint}")
        yield number, cells, line.endswith("\n")
    if footer:
        notes.append(f"skipped the words below its table, from line {footer}")
    if repeats:
        notes.append(f"its header comes again at line {repeats[0]}; the tables were read as one")


def _body(
    rows: Iterator[tuple[int, list[str], bool]], kinds: str, mark: str
) -> tuple[np.ndarray, list[str], list[list[str]]]:
    """The values, the labels of the rows, and the first rows as they were written."""
    columns = [k for k, letter in enumerate(kinds) if letter == "n"]
    data, labels, marks, has_pairs = array("d"), [], set[str](), False
    head: list[list[str]] = []
    for number, cells, is_ended in rows:
        if columns[0]:
            labels.append(cells[columns[0] - 1])
        cells = [cells[k] for k in columns]
        try:
            values = numbers(cells := ungrouped(cells, mark) if mark else cells)
        except ValueError:
            mark = mark or thousands_mark(cells)
            values = _parse(cells := ungrouped(cells, mark), columns, number, not head)
        data.frombytes(np.array(values).tobytes())
        text = "".join(cells)
        has_pairs = has_pairs or text_cells.PAIR_END in text
        marks |= {m for m in ".," if m in text}
        if len(marks) > 1 or mark in marks:
            raise ValueError(f"line {number}: numbers have both points and commas; use one kind")
        if has_pairs and "," in marks:
            raise ValueError(f"line {number}: brackets may mark (re,im) or a negative number")
        if len(data) * 8 > 3 * checks.MAX_BYTES:  # I, Q and an index can make one sample
            raise ValueError(f"is past the limit of {checks.MAX_BYTES / 2**30:g} GiB of samples")
        if not is_ended and text_cells.ends_early(head, cells):
            raise ValueError(f"line {number} ends within a number; is the file cut off?")
        if len(head) < 20:
            head.append(cells)
    table = np.frombuffer(data, complex).reshape(-1, len(columns))
    return table, labels if any(labels) else [], head


def _parse(cells: list[str], columns: list[int], line: int, is_first: bool) -> list[complex]:
    """The numbers of a row, or an error with the place of the first cell that is none."""
    values = []
    for k, cell in zip(columns, cells, strict=True):
        try:
            values += numbers([cell])
        except ValueError:
            flaw = f"{cell[:40]!r} is not a number" if cell else "the cell is empty"
            if is_first:
                flaw += " (if this line is a title, start it with #)"
            raise ValueError(f"line {line}, column {k + 1}: {flaw}") from None
    return values


def _thousands(rows: list[list[str]], separator: str, notes: list[str]) -> str:
    """The mark between thousands, or "".

    Where 1.234 could be either, integers beside it speak for thousands: numbers with three decimals
    would now and then start with 0 or have fewer.
    """
    cells = list(chain(*rows))
    if mark := thousands_mark(cells):
        return mark
    mark, name = (",", "commas") if any("," in cell for cell in cells) else (".", "points")
    shape = re.compile(rf"[+-]?([1-9]\d{{0,2}}(\{mark}\d{{3}})?|0)")
    marked = sum(mark in cell for cell in cells)
    if not marked or not all(map(shape.fullmatch, cells)):
        return ""
    below = rows if mark in "".join(rows[0]) else rows[1:]  # the first row may be a header
    mixed = chain(*(column for column in zip(*below, strict=True) if mark in "".join(column)))
    integers = sum(mark not in cell and abs(int(cell)) > 9 for cell in mixed)
    if marked >= 20 and integers >= 5:
        notes.append(f"took its {name} for marks between thousands, as in 1{mark}234")
        return mark
    doubt = f"its {name} may group thousands, as in 1{mark}234"
    if (
        mark == ","
        and separator != ";"
        and any("," not in c and c != "0" for c in chain(*rows[:20]))
    ):
        raise ValueError(f"{doubt}; save it without them")
    if integers:
        notes.append(f"{doubt}, but were read as decimal marks")
    return ""
