from pathlib import Path

import pytest


@pytest.fixture
def table(tmp_path, monkeypatch):
    """Write lines of text and rows of numbers, in the order given, in an empty working folder."""
    monkeypatch.chdir(tmp_path)

    def write(*parts, separator=",", cell=str, name="t.csv", encoding="utf-8"):
        lines = []
        for part in parts:
            is_text = isinstance(part, str)
            lines += [part] if is_text else [separator.join(map(cell, row)) for row in part]
        Path(name).write_text("\n".join(lines) + "\n", encoding)
        return name

    return write
