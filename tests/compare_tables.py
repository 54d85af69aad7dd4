"""Usage: compare_tables.py NEW COMMITTED [--some]. With --some, NEW may lack some files."""

import sys
from pathlib import Path

import pandas as pd


def compare(new, committed, some=False):
    names, expected = (
        {path.name for path in Path(folder).iterdir()} - {"your_method_times.csv"}  # it varies
        for folder in (new, committed)
    )
    assert names and (names <= expected if some else names == expected), sorted(names ^ expected)
    tables = sorted(name for name in names if name.endswith(".csv"))
    for name in tables:
        ours, theirs = (pd.read_csv(Path(folder, name)) for folder in (new, committed))
        # In a release's tables, the processor's last digits decide a tie between rivals.
        ours, theirs = (t.drop(columns="best_rival", errors="ignore") for t in (ours, theirs))
        pd.testing.assert_frame_equal(
            ours, theirs, check_dtype=False, rtol=1e-4, atol=1e-3, obj=name
        )
    for name in (name for name in names if name.endswith(".json")):  # metrics, rounded to 0.01
        ours, theirs = (pd.read_json(Path(f, name), typ="series") for f in (new, committed))
        pd.testing.assert_series_equal(ours, theirs, check_dtype=False, atol=0.011, obj=name)
    return len(tables)


if __name__ == "__main__":
    print(compare(*sys.argv[1:3], some="--some" in sys.argv), "tables agree")
