"""What all comparisons share: the table against the best baseline, and a moved interferer."""

from collections.abc import Collection
from dataclasses import replace

import pandas as pd

from drbf.simulation.scenes import Scene
from drbf.simulation.statistics import POINT, leaders, paired, trials_of


def against_best(sinr: pd.DataFrame, entrants: Collection[str]) -> pd.DataFrame:
    """The table of ``sweep``, with paired differences from the best baseline at each point.

    Parameters
    ----------
    sinr : pandas.DataFrame
        From ``trial_sinr`` or ``tuned_sinr``.
    entrants : collection of str
        The baselines are all methods but these and the optimum.

    Returns
    -------
    pandas.DataFrame
        ``gain_db`` is the difference from the ``best_baseline``, and ``p5_db`` and ``worst_db`` are
        the 5th percentile and the worst trial. A method that could not run at a point has NaN
        there, and its ``error``.
    """
    baselines = sinr.drop(columns=[*entrants, "optimal"], errors="ignore")
    points, best = sinr.groupby(level=POINT, sort=False), leaders(baselines)
    table = paired(sinr, trials_of(baselines, best))
    errors = {tuple(place): error for *place, error in sinr.attrs.get("omitted", [])}
    places = table[["method", *POINT]].itertuples(index=False, name=None)
    names = pd.Series(best.repeat(sinr.shape[1]).to_numpy())
    return table.assign(
        best_baseline=names.where(table.gain_db.notna()),
        p5_db=points.quantile(0.05).to_numpy().ravel(),
        worst_db=points.min().to_numpy().ravel(),
        error=[errors.get(place) for place in places],
    )


def with_separation(scene: Scene, separation: float) -> Scene:
    """``scene`` with its first interferer ``separation`` degrees from the signal.

    It stays on its side of the signal, unless that would take it beyond endfire.
    """
    signal, first, *others = scene.angles
    offset = separation if first >= signal else -separation
    moved = signal + offset if abs(signal + offset) <= 90 else signal - offset
    return replace(scene, angles=(signal, moved, *others))
