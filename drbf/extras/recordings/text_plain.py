"""The quick way through a table that holds nothing but plainly written numbers."""

import re
from itertools import chain, islice
from pathlib import Path

import numpy as np

from drbf import checks
from drbf.extras.recordings.text_cells import ends_early, split


def read_plain(
    path: Path, encoding: str, first_line: int, separator: str, sample: list[list[str]]
) -> np.ndarray | None:
    """The rows from ``first_line`` on, by NumPy's parser. ``sample`` has the first ones' cells.

    None means that some line is not plain. The careful reader then reads it, or names its flaw.
    """
    width, is_complex = len(sample[0]), bool(re.search("[ij]", "".join(chain(*sample))))
    data, last, dtype = bytearray(), "", complex if is_complex else float
    delimiter = None if separator == " " else separator
    with path.open(encoding=encoding.replace("utf-8", "utf-8-sig"), errors="replace") as file:
        lines = list(islice(file, first_line))[-1:]
        while any(map(str.strip, lines)):
            last = lines[-1]
            if is_complex:
                text = "".join(lines).replace("i", "j")
                if "(" in text and text.count("(") != text.count("j)"):  # (1.5) may mean -1.5
                    return None
                lines = text.split("\n")
            try:
                block = np.loadtxt(lines, dtype, None, delimiter, ndmin=2)
            except ValueError:
                return None
            if block.shape[1] != width or len(data) > 3 * checks.MAX_BYTES:
                return None
            data += block.tobytes()
            lines = file.readlines(2**18)
        is_cut = not last.endswith("\n") and ends_early(sample[:-1][:20], split(last, separator))
        if is_cut or file.read(1):
            return None
    return np.frombuffer(data, dtype).reshape(-1, width)
