"""Means, paired differences and agreement with a reference, from per-trial SINR."""

import warnings

import pandas as pd

Z95 = 1.96  # standard errors in half of a 95% interval
POINT = ["snr_db", "snapshots"]
TIE_DB = 1e-6  # means this close differ only by rounding, which depends on the processor


def summarize(sinr: pd.DataFrame) -> pd.DataFrame:
    """The tidy table ``snr_db, snapshots, method, sinr_db, stderr_db`` of ``trial_sinr``.

    The mean is that of the dB values, as in the authors' program.
    """
    groups = sinr.rename_axis(columns="method").groupby(level=POINT, sort=False)
    if groups.size().min() == 1:
        warnings.warn("one trial has no standard error: stderr_db is NaN", stacklevel=3)
    wide = {"sinr_db": groups.mean(), "stderr_db": groups.sem()}
    long = {name: part.stack(future_stack=True) for name, part in wide.items()}  # keeps NaN
    return pd.DataFrame(long).reset_index()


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


def paired(sinr: pd.DataFrame, baseline: str | pd.Series) -> pd.DataFrame:
    """``summarize``, with each method's ``gain_db`` over a baseline on the same trials."""
    baseline = sinr[baseline] if isinstance(baseline, str) else baseline
    gain = summarize(sinr.sub(baseline, axis=0))
    return summarize(sinr).assign(gain_db=gain.sinr_db, gain_stderr_db=gain.stderr_db)


def leaders(sinr: pd.DataFrame) -> pd.Series:
    """At each point, the name of the method with the highest mean; of a tie, the first."""
    means = sinr.groupby(level=POINT, sort=False).mean()
    tied_for_best = means.ge(means.max(axis=1) - TIE_DB, axis=0)
    return tied_for_best.idxmax(axis=1)


def trials_of(sinr: pd.DataFrame, names: pd.Series) -> pd.Series:
    """At each point, the trials of the method that ``names`` gives for it."""
    points = pd.MultiIndex.from_arrays([sinr.index.get_level_values(level) for level in POINT])
    columns = sinr.columns.get_indexer(names.reindex(points))
    return pd.Series(sinr.to_numpy()[range(len(sinr)), columns], sinr.index)


def best_of(sinr: pd.DataFrame) -> pd.Series:
    """At each point, the trials of the method with the highest mean there."""
    return trials_of(sinr, leaders(sinr))


def verdict(low: float, high: float, least: float, most: float) -> str:
    """Whether an effect with the interval [low, high] lies where a claim puts it, [least, most].

    >>> verdict(1.2, 1.6, 1, float("inf")), verdict(0.8, 1.2, -1, 1), verdict(2, 3, -1, 1)
    ('holds', 'undecided', 'fails')
    """
    if least <= low and high <= most:
        return "holds"
    return "fails" if high < least or low > most else "undecided"
