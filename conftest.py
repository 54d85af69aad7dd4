"""Settings that the tests, the doctests and the notebooks' checks share."""

import os
from pathlib import Path

from hypothesis import settings

os.environ["TQDM_DISABLE"] = "1"  # a progress bar is output that nbval would compare
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers already fill the cores
# The reader's own settings for Matplotlib must not change a notebook's output.
os.environ.pop("MPLBACKEND", None)
os.environ["MATPLOTLIBRC"] = os.devnull

settings.register_profile("quick", max_examples=25, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")

collect_ignore_glob = ["*/._*"]  # the twin that macOS gives each file on some disks
if not (Path(__file__).parent / "rs-mnmf/data/sources").is_dir():
    collect_ignore = ["notebooks/33_measured_array.ipynb"]
