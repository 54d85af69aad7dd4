"""Means, paired differences and agreement with a reference, from per-trial SINR."""

import warnings

import pandas as pd

Z95 = 1.96  # standard errors in half of a 95% interval
POINT = ["snr_db", "snapshots"]


def summarize(sinr: pd.DataFrame) -> pd.DataFrame:
    """The tidy table ``snr_db, snapshots, method, sinr_db, stderr_db`` of ``trial_sinr``.

    The mean is that of the dB values, as in the authors' program.
    """
    groups = sinr.rename_axis(columns="method").groupby(level=POINT, sort=False)
    if groups.size().min() == 1:
        warnings.warn("one trial has no standard error: stderr_db is NaN", stacklevel=3)
    table = pd.DataFrame({"sinr_db": groups.mean().stack(), "stderr_db": groups.sem().stack()})
    return table.reset_index()


def agreement(ours: pd.DataFrame, reference: pd.DataFrame) -> pd.DataFrame:
    """Our table joined to a reference, with the gap ``gap_db`` and whether each point ``agrees``.

    A point agrees within 5 combined standard errors + 0.01 dB. Points that only one table has
    are left out.
    """
    keys = [
        key for key in ["figure", "panel", *POINT, "method"] if key in ours and key in reference
    ]
    both = ours.merge(reference, on=keys, suffixes=("", "_reference"))
    gap = both.sinr_db - both.sinr_db_reference
    allowed = 5 * (both.stderr_db**2 + both.stderr_db_reference**2) ** 0.5 + 0.01
    return both.assign(gap_db=gap, allowed_db=allowed, agrees=gap.abs() <= allowed)
