"""A fair comparison: every method is tuned alike, and then compared on trials that are new."""

from collections.abc import Collection, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from drbf.experiments.leaderboard import leaderboard
from drbf.simulation.scenes import Scene
from drbf.simulation.statistics import POINT, TIE_DB
from drbf.simulation.sweep import Method, TimesNoise, trial_sinr


def _in_words(value: Any) -> str:
    if value is None:
        return "default"
    if isinstance(value, TimesNoise):
        return f"{value.factor:g} × noise"
    return f"{value:g}" if isinstance(value, Real) and not isinstance(value, bool) else str(value)


def tune(
    candidates: Mapping[str, Sequence[Any]],
    scene: Scene,
    snr_db: ArrayLike,
    snapshots: int,
    trials: int,
    seed: int,
    executor: Executor | None = None,
) -> tuple[dict[str, Method], pd.DataFrame]:
    """Choose for each method the candidate with the highest mean SINR over all the SNRs.

    Only the candidates that run at the most points compete, and the first wins a tie.

    Parameters
    ----------
    candidates : dict
        From labels to lists of pairs of a method and its options.
    scene, snr_db, snapshots, trials, seed, executor
        As for ``sweep``. Give a seed that the comparison itself does not use.

    Returns
    -------
    methods : dict
        The chosen candidates, ready for ``sweep``.
    choices : pandas.DataFrame
        For each ``method``, the number of its ``candidates`` and the ``chosen`` values.
    """
    labels = {k: [f"{k}, candidate {n}" for n in range(len(v))] for k, v in candidates.items()}
    tried = {
        label: candidate
        for key in candidates
        for label, candidate in zip(labels[key], candidates[key], strict=True)
    }
    run = partial(trial_sinr, scene, snr_db, snapshots, trials, seed, errors="omit")
    functions = {label: tried[label] for label in tried if callable(tried[label][0])}
    built_in = {label: tried[label] for label in tried if label not in functions}
    groups = (built_in, None), (functions, executor)  # the built-in are faster in one batch
    sinr = pd.concat([run(methods=m, executor=where) for m, where in groups if m], axis=1)
    counts, means = sinr.count(), sinr.mean().fillna(-np.inf)
    methods, rows = {}, []
    for key, own in labels.items():
        scores = means[own][counts[own] == counts[own].max()]
        methods[key] = tried[(scores >= scores.max() - TIE_DB).idxmax()]
        words = ", ".join(f"{k} = {_in_words(v)}" for k, v in methods[key][1].items())
        rows.append((key, len(own), words if counts[own].any() else "cannot run here"))
    return methods, pd.DataFrame(rows, columns=["method", "candidates", "chosen"])


def against_best(sinr: pd.DataFrame, entrants: Collection[str]) -> pd.DataFrame:
    """The table of ``sweep`` from ``trial_sinr``, with paired differences from the best baseline.

    The baselines are all methods but the ``entrants`` and the optimum. The columns are those of
    ``leaderboard``, with ``best_baseline`` for its ``best_rival``. A method that could not run at a
    point has NaN there, and its ``error``.
    """
    table = leaderboard(sinr, entrants).rename(columns={"best_rival": "best_baseline"})
    table["best_baseline"] = table.best_baseline.where(table.gain_db.notna())
    errors = {tuple(place): error for *place, error in sinr.attrs.get("omitted", [])}
    places = table[["method", *POINT]].itertuples(index=False, name=None)
    return table.assign(error=[errors.get(place) for place in places])


def with_separation(scene: Scene, separation: float) -> Scene:
    """``scene`` with its first interferer ``separation`` degrees from the signal.

    It stays on its side of the signal, unless that would take it beyond endfire.
    """
    signal, first, *others = scene.angles
    offset = separation if first >= signal else -separation
    moved = signal + offset if abs(signal + offset) <= 90 else signal - offset
    return replace(scene, angles=(signal, moved, *others))
