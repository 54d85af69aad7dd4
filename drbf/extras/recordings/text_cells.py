"""From the bytes of a text file to lines, cells and numbers, however they were spelt."""

import codecs
import csv
import re
from collections.abc import Iterator
from itertools import chain
from typing import TextIO

COMMENT = re.compile(r"\s*(#(?!N/A|[A-Z/0]+[!?]|#+[,;\t])|%|//)+ *")  # but not #DIV/0! and its kin
_MISSING = re.compile(r"<?(n/?a|null|none|missing)>?|#.+", re.IGNORECASE)
_LABEL = re.compile(r"^[^\W\d]|[^\W\d]{2}|\d[:/]\d|\d-\d+-\d|\d\.\d\d?\.\d")  # a word or a date
_REAL = r"\s*\+?(-?(?:[\d.{}]+(?:e[-+]?\d+)?|nan|inf))\s*"
_PAIR = re.compile(rf"(?<!\w)\({_REAL.format('')},{_REAL.format('')}\)", re.IGNORECASE)
_PAIR_WITH_COMMAS = re.compile(rf"(?<!\w)\({_REAL.format(',')};{_REAL.format(',')}\)", re.I)
PAIR_END = "*j)"  # what ends a number that was written as (re,im)
_GROUPS = r"(?<![\d.,])[1-9]\d{{0,2}}(?:{0}\d\d)*(?:{0}\d{{3}})+(?!\d)"
#: The whole part of a number, with each kind of mark between its thousands.
_GROUPED = {",": _GROUPS.format(","), ".": _GROUPS.format(r"\.").replace(r"(?:\.\d\d)*", "")}
_SPACED = r"(?<![\d.,])[1-9]\d{0,2}(?:[ '’\u00a0\u2009\u202f]\d{3})+(?!\d)"


def encoding_of(start: bytes) -> str:
    """The encoding of a file that starts with these bytes."""
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    # Numbers read the same in every code page, so a wrong one can only garble a name.
    return "cp1252" if "\ufffd" in start.decode(errors="replace")[:-1] else "utf-8"


def is_text(start: bytes) -> bool:
    """Whether the first bytes of a file hold digits, and no control characters."""
    text = start.decode(encoding_of(start), errors="replace")
    return bool(re.search("[0-9]", text)) and not re.search("[\0-\x08]", text)


def lines_of(file: TextIO) -> Iterator[tuple[int, str]]:
    """Yield each line that is not empty, with its number."""
    variables = 0
    for number, line in enumerate(file, 1):
        if "\0" in line:
            raise ValueError(
                f"line {number} is not text, and the file is not NumPy, MATLAB, HDF5, SigMF or "
                "sound; save it as one of those (raw samples need a .sigmf-meta file)"
            )
        if line.startswith("# name: ") and (variables := variables + 1) > 1:
            raise ValueError(f"line {number} starts a second variable; in Octave, use save -v7")
        if line.endswith("/>\n"):
            raise ValueError(f"line {number} is XML; save the numbers as a table")
        line = re.sub("[\ufeff\u200b\x1a]", "", line).replace("\u2212", "-").replace("\u2013", "-")
        if "(" in line:
            line = _PAIR_WITH_COMMAS.sub(r"(\1+\2j)", _PAIR.sub(rf"(\1+\2{PAIR_END}", line))
        if re.search(r'[^\s,;|"]', line):
            yield number, line


def separator_of(lines: list[str]) -> str:
    """The separator that `sep=` declares, or else the one that turns most cells into numbers."""
    if lines and (declared := re.match(r'"?sep=(.)', lines[0], re.IGNORECASE)):
        return declared[1]
    lines = [line[:1000] for line in lines if not COMMENT.match(line)][-20:]

    def score(separator: str) -> float:
        rows = [[kind(cell) for cell in split(line, separator) if cell] for line in lines]
        if not any(separator in line and "n" in row for line, row in zip(lines, rows, strict=True)):
            return 0
        # A comma gives way on a tie if it needs spaced thousands, or "1,5 200,3" is three cells.
        spaced = separator == "," and any(re.search(_SPACED, line) for line in lines)
        return sum(row.count("n") / len(row) for row in rows if row) - (1e-6 if spaced else 0)

    # In one column with decimal commas, some lines have no comma: as 0 and x do in "x 0 0,5".
    bare = [line.strip() for line in lines]
    whole = [bool(re.fullmatch(r'"?[+-]?\d+(,\d+)?"?', line)) for line in bare]
    lone = re.compile(r"[+-]?\d+|(x|position)([ _]?(\([^)]*\)|\[[^]]*\]|m))?", re.IGNORECASE)
    if any(lone.fullmatch(line) and all(whole[k + 1 :]) for k, line in enumerate(bare[:-1])):
        return ";"
    # And no integer is written as the second half of 1,05 or the first of -0,5.
    if all(whole[1:]) and any(re.fullmatch(r"-0,\d+|-?(0|[1-9]\d*),0\d+", b) for b in bare):
        return ";"
    return max(";\t,| ", key=score)


def split(line: str, separator: str) -> list[str]:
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


def numbers(cells: list[str]) -> list[complex]:
    """The cells as numbers, or a ValueError."""
    text = "\n".join(cells).lower().replace("i", "j").replace("jnf", "inf")
    text = text.replace(",", ".").replace("_", "?").replace("*j", "j")
    if "(" in text:  # a spreadsheet's (1.5) is negative, so only complex numbers may have brackets
        text = re.sub(r"\([^j\n]*\)", "?", text)
    if " " in text:
        text = re.sub(r" *([+-]) *", r"\1", text)
    return [complex(cell) for cell in text.replace("+-", "-").split("\n")]


def kind(cell: str) -> str:
    """'n' for a number, 't' for text that can be a label, '?' for anything else."""
    try:
        numbers(ungrouped([cell], thousands_mark([cell])) if len(cell) > 4 else [cell])
    except ValueError:
        return "t" if _LABEL.search(cell) and not _MISSING.fullmatch(cell) else "?"
    return "t" if cell in "iIjJ" else "n"


def thousands_mark(cells: list[str]) -> str:
    """The point or comma that can only be between thousands in one of the cells, or "".

    >>> [thousands_mark([cell]) for cell in ("1,234.5", "1.234.567", "1,234")]
    [',', '.', '']
    """
    text = "\n".join(cells)
    for mark, decimal in ",.", ".,":
        for whole in re.finditer(_GROUPED[mark], text) if mark in text else []:
            if whole[0].count(mark) > 1 or text[whole.end() : whole.end() + 1] == decimal:
                return mark
    return ""


def ungrouped(cells: list[str], mark: str) -> list[str]:
    """The cells without spaces, apostrophes or ``mark`` between their thousands."""
    text = "\n".join(cells)
    for pattern in _SPACED, *[_GROUPED[m] for m in mark]:
        text = re.sub(pattern, lambda whole: re.sub(r"\D", "", whole[0]), text)
    return text.split("\n")


def ends_early(before: list[list[str]], cells: list[str]) -> bool:
    """Whether the last cell lacks the imaginary unit or the exponent that all others end in."""
    others = [*chain(*(row[1:] for row in before)), *cells[1:-1]]
    return len(others) > 1 and any(
        all(re.search(end, cell) for cell in others) and not re.search(end, cells[-1])
        for end in (r"[ijIJ]$", r"[eE][+-]\d\d+$")
    )
