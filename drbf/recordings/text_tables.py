"""Tables of numbers in text files, as MATLAB, NumPy, pandas and spreadsheets write them."""

import codecs
import csv
import re
from array import array
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple, TextIO

import numpy as np

from drbf import checks

INDEX_NAME = re.compile(
    r"|#|unnamed: \d+|(index|idx|id|no|nr|[tnk]|time|timestamp|seconds|sample|snapshot|frame|row"
    r"|sensor|channel|element|antenna|mic)([ _.]*(no|nr|number|id|index|[mun]?s|sec|[(\[].*))?\.?",
    re.IGNORECASE,
)
_COMMENT = re.compile(r"\s*(#(?!N/A|[A-Z/0]+[!?]|#+[,;\t])|%|//)+ *")  # but not #DIV/0! and its kin
_MISSING = re.compile(r"<?(n/?a|null|none|missing)>?|#.+", re.IGNORECASE)
_LABEL = re.compile(r"^[^\W\d]|[^\W\d]{2}|\d[:/]\d|\d-\d+-\d|\d\.\d\d?\.\d")  # a word or a date
_GROUPED = re.compile(r"[+-]?([1-9]\d{0,2}(,\d{3})?|0)")  # an integer such as 12,345


class Table(NamedTuple):
    """The numbers of a text file, without its titles, header and columns of text."""

    values: np.ndarray  # (rows, columns), complex128
    names: tuple[list[str], list[str]]  # of the rows and of the columns; empty if there are none
    head: list[list[str]]  # the first rows of `values` as they were written
    separator: str


def read_table(path: Path) -> Table:
    """Read a table of real or complex numbers; a ValueError gives the line of any flaw."""
    if path.stat().st_size > 4 * checks.MAX_BYTES:  # 64 characters to a sample
        raise ValueError(f"is past the limit of {checks.MAX_BYTES / 2**28:g} GiB of text")
    with path.open(encoding=_encoding(path), errors="replace") as file:
        lines = _lines(file)
        head = list(islice(lines, 200))
        separator = _separator([line for _, line in head])
        kinds = _layout([_split(line, separator) for _, line in head if not _COMMENT.match(line)])
        above: list[str] = []
        for number, line in head:
            damaged = above and kinds == "n" and re.fullmatch(r"\w+ [-+\d.,]+\s*", line)  # "ca 0.5"
            heading = _COMMENT.match(line) or _is_heading(_split(line, separator), kinds)
            if damaged or not heading:
                rows = chain((row for row in head if row[0] >= number), lines)
                return _body(rows, separator, kinds, _header(above, separator, len(kinds)))
            above.append(line)
    raise ValueError("holds no samples, only a header")


def _encoding(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(2**16)
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    # Numbers read the same in every code page, so a wrong one can only garble a name.
    return "cp1252" if "\ufffd" in start.decode(errors="replace")[:-1] else "utf-8"


def _lines(file: TextIO) -> Iterator[tuple[int, str]]:
    """Yield each line that is not empty, with its number."""
    for number, line in enumerate(file, 1):
        if "\0" in line:
            raise ValueError(
                f"line {number} is not text; the binary formats are .npy, .npz, .mat, .wav and "
                "SigMF, known by their extensions"
            )
        line = re.sub("[\ufeff\u200b\x1a]", "", line).replace("\u2212", "-").replace("\u2013", "-")
        if re.search(r'[^\s,;|"]', line):
            yield number, line


def _separator(lines: list[str]) -> str:
    """The separator that `sep=` declares, or else the one that turns most cells into numbers."""
    if lines and (declared := re.match(r'"?sep=(.)', lines[0], re.IGNORECASE)):
        return declared[1]
    lines = [line[:1000] for line in lines if not _COMMENT.match(line)][-20:]

    def score(separator: str) -> float:
        rows = [[_kind(cell) for cell in _split(line, separator) if cell] for line in lines]
        if not any(separator in line and "n" in row for line, row in zip(lines, rows, strict=True)):
            return 0
        return sum(row.count("n") / len(row) for row in rows if row)

    # In one column with decimal commas, some lines have no comma: as 0 and x do in "x 0 0,5".
    bare = [line.strip() for line in lines]
    whole = [bool(re.fullmatch(r'"?[+-]?\d+(,\d+)?"?', line)) for line in bare]
    lone = re.compile(r"[+-]?\d+|(x|position)([ _]?(\(.*\)|\[.*\]|m))?", re.IGNORECASE)
    if any(lone.fullmatch(line) and all(whole[k + 1 :]) for k, line in enumerate(bare[:-1])):
        return ";"
    return max(";\t,| ", key=score)


def _split(line: str, separator: str) -> list[str]:
    """The cells of a line, without quotes, padding and trailing separators."""
    if separator == " ":
        cells = re.findall(
            r'"[^"]*"|\S+', re.sub(r"(?<=[\d.])\s+([+-])\s+(?=\S+[ijIJ])", r"\1", line)
        )
    elif '"' in line:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    cells = [cell.strip().strip("\"' ") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _numbers(cells: list[str]) -> list[complex]:
    text = "\n".join(cells).lower().replace("i", "j").replace("jnf", "inf")
    text = text.replace(",", ".").replace("_", "?").replace("*j", "j")
    if "(" in text:  # a spreadsheet's (1.5) is negative, so only complex numbers may have brackets
        text = re.sub(r"\([^j\n]*\)", "?", text)
    if " " in text:
        text = re.sub(r" *([+-]) *", r"\1", text)
    return [complex(cell) for cell in text.replace("+-", "-").split("\n")]


def _kind(cell: str) -> str:
    """'n' for a number, 't' for text that can be a label, '?' for anything else."""
    try:
        _numbers([cell])
    except ValueError:
        return "t" if _LABEL.search(cell) and not _MISSING.fullmatch(cell) else "?"
    return "t" if cell in "iIjJ" else "n"


def _layout(rows: list[list[str]]) -> str:
    """One letter for each column of the typical row: 'n' for numbers, 't' for labels."""
    weights: Counter[str] = Counter()
    for cells in rows:
        margin = next((k for k, cell in enumerate(cells) if cell), 0)
        kinds = "t" * margin + "".join(map(_kind, cells[margin:]))
        weights[kinds] += kinds.count("n")
    if not weights.total():
        raise ValueError("holds no samples: no rows of numbers were found")
    return max(reversed(weights), key=weights.__getitem__).replace("?", "n")


def _is_heading(cells: list[str], kinds: str) -> bool:
    """Tell a title or a header from a row of data, even a damaged one."""
    found = "".join(map(_kind, cells))
    numbers, words = found.count("n"), found.count("t")
    corner = len(found) - len(found.lstrip("t?"))
    counter = cells[corner:] in ([str(k + s) for k in range(len(cells) - corner)] for s in (0, 1))
    if numbers and counter and all(map(INDEX_NAME.fullmatch, cells[:corner])):
        # pandas' 0, 1, 2, ... is sure to be a header only where it leaves room for an index
        return len(cells) == len(kinds) - 1 or any(cells[:corner]) or "n" in kinds[:corner]
    if len(found) != len(kinds) and words:
        return words > max(1, kinds.count("t")) or (found.lstrip("?")[0] == "t" and numbers < 2)
    return ("t", "n") in zip(found, kinds, strict=False) and 2 * numbers < kinds.count("n")


def _header(lines: list[str], separator: str, width: int) -> list[str]:
    """The names of the columns, from the line above the data that suits best; or none."""
    options = []
    for line in reversed(lines):
        line = line[mark.end() :] if (mark := _COMMENT.match(line)) else line
        loose = [re.split(r"[\s,;]+", line.strip())] if mark else []  # savetxt's free text
        for cells in _split(line, separator), *loose:
            parts = [bool(iq_part(cell)) or cell in ("x", "y") for cell in cells]
            if len(cells) == width:
                options.append(cells)
            elif len(cells) > width and all(parts[1:]) and not mark:
                raise ValueError(f"its header names {len(cells)} columns, but rows have {width}")
            elif len(cells) == width - 1 > 0 and (cells[0] == "0" or any(parts)):
                options.append(["" if cells[0] == "0" else "?", *cells])  # no cell above the index

    def known(cells: list[str]) -> tuple[int, int]:
        return sum(bool(iq_part(cell)) for cell in cells), len(set(cells))

    return max(options, key=known, default=[])


def _body(rows: Iterator[tuple[int, str]], separator: str, kinds: str, names: list[str]) -> Table:
    columns = [k for k, kind in enumerate(kinds) if kind == "n"]
    data, labels, marks, grouped = array("d"), [], set(), separator != ";"
    head: list[list[str]] = []
    for number, line in rows:
        if _COMMENT.match(line):
            continue
        cells = _split(line, separator)
        if not columns[-1] < len(cells) <= len(kinds):
            hint = "; is the file cut off?" if len(cells) < len(kinds) else ""
            raise ValueError(f"line {number} has {len(cells)} columns, not {len(kinds)}{hint}")
        if columns[0]:
            labels.append(cells[columns[0] - 1])
        cells = [cells[k] for k in columns]
        try:
            data.frombytes(np.array(_numbers(cells)).tobytes())
        except ValueError:
            k, cell = next((k, c) for k, c in zip(columns, cells, strict=True) if _kind(c) != "n")
            flaw = f"{cell[:40]!r} is not a number" if cell else "the cell is empty"
            flaw += "" if head else " (if this line is a title, start it with #)"
            raise ValueError(f"line {number}, column {k + 1}: {flaw}") from None
        marks |= {mark for mark in ".," if mark in "".join(cells)}
        if len(marks) > 1:
            raise ValueError(f"line {number}: numbers have both points and commas; use one kind")
        if len(data) * 8 > 3 * checks.MAX_BYTES:  # I, Q and an index can make one sample
            raise ValueError(f"is past the limit of {checks.MAX_BYTES / 2**30:g} GiB of samples")
        if not line.endswith("\n") and _ends_early(head, cells):
            raise ValueError(f"line {number} ends within a number; is the file cut off?")
        grouped = grouped and all(map(_GROUPED.fullmatch, cells))
        if len(head) < 20:
            head.append(cells)
    if grouped and "," in marks and any("," not in c and c != "0" for c in chain(*head)):
        raise ValueError("its commas may group thousands, as in 1,234; save it without them")
    values = np.frombuffer(data, complex).reshape(-1, len(columns))
    names = names and [names[k] for k in columns]
    return Table(values, (labels if any(labels) else [], names), head, separator)


def _ends_early(before: list[list[str]], cells: list[str]) -> bool:
    """Whether the last cell lacks the imaginary unit or the exponent that all others end in."""
    others = [*chain(*(row[1:] for row in before)), *cells[1:-1]]
    return len(others) > 1 and any(
        all(re.search(end, cell) for cell in others) and not re.search(end, cells[-1])
        for end in (r"[ijIJ]$", r"[eE][+-]\d\d+$")
    )


def iq_part(name: str) -> tuple[str, str] | None:
    """Split a name into its part ('i', 'q', 'r' or 'polar') and the rest, if it names a part.

    >>> iq_part("Im(ch_2)"), iq_part("ch2I"), iq_part("mic2")
    (('q', 'ch 2'), ('i', 'ch 2'), None)
    """
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).lower()
    words = re.findall(r"[^\W\d_]+|\d+", re.sub("in[ _-]?phase", "i", name))
    for part, pattern in (
        ("q", "q|im|imag.*|quad.*"),
        ("i", "i|re|real|realteil"),
        ("r", "r"),
        ("polar", "phase|angle|arg"),
    ):
        for k, word in enumerate(words):
            if re.fullmatch(pattern, word):
                return part, " ".join(words[:k] + words[k + 1 :])
    return None


def iq_pairs(names: list[str]) -> tuple[list[int], list[int]] | None:
    """The places of the real parts and of their imaginary parts, if `names` are of such parts."""
    parts = [iq_part(name) or ("", "") for name in names]
    count = Counter(part for part, _ in parts)
    if count["polar"] and 2 * count["polar"] >= len(names):
        raise ValueError("holds magnitudes and phases; save complex numbers, or I and Q")
    real, imaginary = ("i", "q") if count["q"] else ("r", "i")
    if not count[real] or not count[imaginary] or 2 * count[""] > len(names):
        return None
    places: dict[tuple[str, str], list[int]] = {}
    for k, key in enumerate(parts):
        places.setdefault(key, []).append(k)
    for name, (part, rest) in zip(names, parts, strict=True):
        i, q = places.get((real, rest), []), places.get((imaginary, rest), [])
        if part not in (real, imaginary) or len(i) != len(q):
            raise ValueError(f"{name!r} is neither an index nor half of a pair of I and Q")
    first = [k for k, (part, _) in enumerate(parts) if part == real]
    return first, [places[imaginary, parts[k][1]].pop(0) for k in first]
