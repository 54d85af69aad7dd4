"""The tuning over a list of candidates, and the leaderboard, of earlier releases."""

from collections.abc import Collection, Mapping, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from drbf.experiments.protocol import against_best
from drbf.experiments.tuner import in_words
from drbf.simulation.scenes import Scene
from drbf.simulation.statistics import TIE_DB
from drbf.simulation.sweep import Method, trial_sinr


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
        words = in_words(methods[key][1])
        rows.append((key, len(own), words if counts[own].any() else "cannot run here"))
    return methods, pd.DataFrame(rows, columns=["method", "candidates", "chosen"])


def leaderboard(sinr: pd.DataFrame, entrant: str | Collection[str] = "auto") -> pd.DataFrame:
    """``against_best``, with the column ``best_rival`` and without the errors."""
    table = against_best(sinr, [entrant] if isinstance(entrant, str) else entrant)
    return table.drop(columns="error").rename(columns={"best_baseline": "best_rival"})
