"""Monte Carlo trials of spectra: their mean shape, and how well they part two sources."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from drbf import checks
from drbf.methods import SPECTRA, resolve
from drbf.simulation.scenes import Scene

Spectra = Mapping[str, tuple[str, Mapping[str, Any]]]  # from labels to (method, options)


def trial_spectra(
    scene: Scene,
    snr_db: float,
    snapshots: int,
    trials: int,
    seed: int,
    methods: Spectra,
    angles: np.ndarray,
) -> Iterator[np.ndarray]:
    """The spectra ``(trials, methods, angles)`` on the assumed manifold, a few trials at a time."""
    functions = [resolve(SPECTRA, *method) for method in methods.values()]
    numbers = range(checks.integer("trials", trials, 1))
    for start in numbers[::50]:
        batch = scene.draw([snr_db], [snapshots], numbers[start : start + 50], seed)
        a = batch.manifold.steering(angles)
        yield np.concatenate([function(batch.data, a) for function in functions], axis=1)


def trial_resolution(
    scene: Scene, snr_db: float, snapshots: int, trials: int, seed: int, methods: Spectra
) -> pd.DataFrame:
    """How each spectrum shows the scene's first two sources: a row per trial.

    The columns are by measure, then method. ``resolved`` is 1 if the spectrum is lower midway than
    at either source. Each source's peak is the highest point within half their separation of it.
    ``bias_deg`` is the two peaks' mean shift towards each other, and ``error_deg`` their mean miss.
    """
    first, second = scene.angles[:2]
    angles = first + (second - first) * np.linspace(-0.5, 1.5, 201)  # the sources: 50 and 150
    power = np.concatenate(
        [*trial_spectra(scene, snr_db, snapshots, trials, seed, methods, angles)]
    )
    inward = np.stack([power[..., :101].argmax(-1) - 50, 50 - power[..., 100:].argmax(-1)])
    inward = inward * abs(second - first) / 100
    measures = {
        "resolved": power[..., 100] < np.minimum(power[..., 50], power[..., 150]),
        "bias_deg": inward.mean(axis=0),
        "error_deg": abs(inward).mean(axis=0),
    }
    frames = {k: pd.DataFrame(v, columns=list(methods), dtype=float) for k, v in measures.items()}
    return pd.concat(frames, axis=1, names=["measure", "method"])
