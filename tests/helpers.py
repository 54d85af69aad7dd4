"""Data that several test files use."""

import json
import os
import re
from pathlib import Path

import numpy as np
import pytest

import drbf

ROOT = Path(__file__).parents[1]
REFERENCE = ROOT / "notebooks" / "reference"
MEASURED = Path(os.environ.get("DRBF_MEASURED", ROOT / "rs-mnmf/data/sources"))
needs_measured = pytest.mark.skipif(not MEASURED.is_dir(), reason="see notebook 33 for the data")

ARRAY = drbf.ula(8)
ANGLES, POWERS = (-30, 0, 40), (1, 30, 10)


def reference(name):
    def as_complex(d):
        return np.array(d["re"]) + 1j * np.array(d["im"]) if d.keys() == {"re", "im"} else d

    return json.loads((REFERENCE / name).read_text("utf-8"), object_hook=as_complex)


def markdown(path):
    """The text of a page, or of a notebook's Markdown cells."""
    if path.suffix == ".md":
        return re.sub(r"(?s)```.*?```", "", path.read_text("utf-8"))
    cells = json.loads(path.read_bytes())["cells"]
    return "\n".join("".join(c["source"]) for c in cells if c["cell_type"] == "markdown")


def sections(path):
    """The text under each heading of a notebook or page, by the id that Jupyter gives it."""
    parts = re.split(r"^#+ (.*)", markdown(path), flags=re.MULTILINE)[1:]
    ids = [title.replace(" ", "-").replace("`", "") for title in parts[::2]]
    return dict(zip(ids, parts[1::2], strict=True))


def capture(snr_db=20, snapshots=200, array=ARRAY, angles=ANGLES, seed=0):
    scene = drbf.Scene(array=array, angles=angles, powers=POWERS[: len(angles)], model="none")
    return scene.simulate(snr_db, snapshots, seed)


def sinr(w, snr_db=20, array=ARRAY, angles=ANGLES):
    """The true SINR of weights on a `capture`, in dB, without drbf's own formula."""
    out = abs(array.steering(angles) @ w.conj()) ** 2 * POWERS[: len(angles)]
    return 10 * np.log10(out[0] / (out[1:].sum() + 10 ** (-snr_db / 10) * np.vdot(w, w).real))
