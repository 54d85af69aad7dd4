"""Settings that the tests, the doctests and the notebooks' checks share."""

import os
from pathlib import Path

from hypothesis import settings

os.environ["TQDM_DISABLE"] = "1"  # a progress bar is output that nbval would compare
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers already fill the cores
os.environ.pop("MPLBACKEND", None)  # the notebooks draw inline

settings.register_profile("quick", max_examples=25, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")

if not (Path(__file__).parent / "rs-mnmf/data/sources").is_dir():
    collect_ignore = ["notebooks/33_measured_array.ipynb"]
