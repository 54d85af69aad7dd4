"""``auto`` from end to end: its steps in order, on groups of items with equally many sources."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from drbf import checks
from drbf.extras.auto import fallback
from drbf.extras.auto.algebra import energy, pseudo_inverse, put, take
from drbf.extras.auto.calibration import calibrate
from drbf.extras.auto.directions import EXTRA_WAVES, locate, signal_waves
from drbf.extras.auto.evidence import Fit, in_sector
from drbf.extras.auto.hedge import Model, least_loss
from drbf.extras.auto.impulses import without_impulses
from drbf.extras.auto.leaks import cancel_leaks
from drbf.extras.auto.noise import Noise, fit_noise
from drbf.extras.auto.plausibility import is_implausible
from drbf.extras.auto.report import NO_MODEL, POOR_ARRAY, Report
from drbf.extras.auto.subspace import Subspace
from drbf.extras.auto.weights import model_weights
from drbf.methods.geometry import search_step
from drbf.methods.inputs import Data, Manifold
from drbf.paper.signal_model import Eigen, apply

#: The parts that ``weights_without`` can take away. It also takes "hedge", the last step.
PARTS = ("impulses", "noise colour", "coherent waves", "shared errors", "leaks", "fallback")
BLOCK = 2**20  # the complex numbers in the largest array of a block of items


class _Outcome(NamedTuple):
    """Whitened ``weights`` ``(B, N)``, and what the report says of each item."""

    weights: np.ndarray
    sources: np.ndarray
    found: np.ndarray
    error: np.ndarray
    shared: np.ndarray
    fell_back: np.ndarray
    undecided: np.ndarray


def _from_fit(space: Subspace, noise: Noise, fit: Fit, without: Collection[str]) -> _Outcome:
    """Steps 3 to 7, for items that all have a wave in the sector, or all have none."""
    angles, (batch, m) = fit.angles, fit.angles.shape
    found = in_sector(angles, space.manifold).any(axis=-1)
    if found.all():
        signal = signal_waves(space, fit)
    else:  # the signal is under the noise, and is taken to be at the look direction
        angles = np.c_[angles, np.full(batch, space.manifold.look)]
        signal = np.tile(np.arange(m + 1) == m, (batch, 1))
    true = calibrate(space, angles, signal, share="shared errors" not in without)
    w, mix = model_weights(space, true.vectors, signal)
    if "leaks" not in without:
        root = noise.vectors * np.sqrt(noise.values / space.noise[:, None])[:, None]
        w = cancel_leaks(space, root, true, signal, w, mix)

    poor, undecided = np.zeros((2, batch), bool)
    if "fallback" not in without:
        poor = fallback.is_poor(space, true, signal) & ~signal.all(axis=-1)
    if poor.any():
        poor &= found | fallback.may_hold_signal(space, fit.angles)
    if poor.any():
        w[poor] = fallback.subspace_weights(space.take(poor))
    found = found | poor
    if "hedge" not in without:
        rows, wanted = pseudo_inverse(true.vectors) @ space.y, signal[..., None]
        parts = true.vectors @ (rows * wanted), true.vectors @ (rows * ~wanted)
        w, undecided = least_loss(space, fit.angles, Model(*parts, true.error, w, found))
    distrusted = poor | undecided
    sources = np.full(batch, m)
    sources[distrusted] = space.y.shape[2]  # no wave is then called coherent
    return _Outcome(w, sources, found, true.error, true.shared & ~distrusted, poor, undecided)


def _groups(
    noise: Noise, manifold: Manifold, extra: int
) -> Iterator[tuple[np.ndarray, Subspace, Fit]]:
    """Step 2: the items that are alike enough to go on together, their subspace and their fit."""
    for k in np.unique(noise.sources[noise.sources > 0]):
        group = np.flatnonzero(noise.sources == k)
        space = Subspace.of(take(noise, group), manifold.select(noise.sources.shape, group), k)
        for items, fit in locate(space, extra):
            found = in_sector(fit.angles, manifold).any(axis=-1)
            for alike in found, ~found:
                if alike.any():
                    yield group[items[alike]], space.take(items[alike]), take(fit, alike)


def _block(
    noise: Noise, manifold: Manifold, look: np.ndarray, without: Collection[str]
) -> _Outcome:
    """The outcome for a block of items. Where no source shows, it is the whitened look vector."""
    w, batch = apply(noise.whitener, look), len(look)
    outcome = _Outcome(
        weights=w / energy(w, -1)[:, None],
        sources=np.zeros(batch, int),
        found=np.zeros(batch, bool),
        error=np.zeros(batch),
        shared=np.zeros(batch, bool),
        fell_back=np.zeros(batch, bool),
        undecided=np.zeros(batch, bool),
    )
    extra = 0 if "coherent waves" in without else EXTRA_WAVES
    for items, space, fit in _groups(noise, manifold, extra):
        outcome = put(outcome, items, _from_fit(space, take(noise, items), fit, without))
    return outcome._replace(weights=apply(noise.whitener.mT, outcome.weights))


def _blocks(
    data: Data, manifold: Manifold, without: Collection[str] = ()
) -> Iterator[tuple[_Outcome, Noise, np.ndarray]]:
    """For each block of the flattened batch: its outcome, its noise, and its number of impulses."""
    shape, array, n = data.x.shape[:-2], manifold.array, manifold.array.sensors
    counts = np.broadcast_to(data.count, shape).ravel().astype(float)
    x = data.x.reshape(len(counts), *data.x.shape[-2:])
    r = Eigen(data.eigen.values.reshape(-1, n), data.eigen.vectors.reshape(-1, n, n))
    look = np.broadcast_to(manifold.look_vector, (*shape, n)).reshape(-1, n)
    manifold = manifold.select(shape, np.ones(shape, bool))
    grid_size = np.radians(2 * array.span) / search_step(array)
    size = max(1, int(BLOCK / (n * max(grid_size, n * n))))
    for start in range(0, len(x), size):
        block = slice(start, start + size)
        clean, count = take(r, block), counts[block]
        if "impulses" not in without:
            clean, count = without_impulses(x[block], clean, count, array)
        noise = fit_noise(clean, count, array, coloured="noise colour" not in without)
        outcome = _block(noise, manifold.select(counts.shape, block), look[block], without)
        yield outcome, noise, counts[block] - count


def weights_without(data: Data, manifold: Manifold, parts: Collection[str]) -> np.ndarray:
    """``auto``'s weights with some of its ``PARTS`` taken away, to show what each is worth."""
    parts = [checks.choice("part", part, (*PARTS, "hedge")) for part in parts]
    weights = [outcome.weights for outcome, _, _ in _blocks(data, manifold, parts)]
    return np.concatenate(weights).reshape(data.x.shape[:-1])


def auto(data: Data, manifold: Manifold) -> np.ndarray:
    """Weights that pass the signal, with its steering vector corrected by the data, at gain 1.

    Where no source stands out of white noise, they are those of delay and sum.

    Parameters
    ----------
    data : Data
        Snapshots ``(..., N, L)``. With L = 0, the covariance and the count alone are used.
    manifold : Manifold
        The assumed steering vectors, and the signal's sector.

    Returns
    -------
    (..., N) array
    """
    return weights_without(data, manifold, ())


def explain(data: Data, manifold: Manifold) -> tuple[np.ndarray, np.ndarray]:
    """``auto``'s weights, and an object array with a ``Report`` for each item of the batch.

    Weights that the data contradict are replaced by those of delay and sum.
    """
    weights, reports = [], []
    for outcome, noise, impulses in _blocks(data, manifold):
        weights.append(outcome.weights)
        reports += [
            Report(
                sources=int(outcome.sources[i]),
                signal_found=bool(outcome.found[i]),
                noise=str(noise.name[i]),
                impulses=int(impulses[i]),
                calibration_error=float(np.sqrt(outcome.error[i])),
                calibrated=bool(outcome.shared[i]),
                fallback=POOR_ARRAY if outcome.fell_back[i] else "",
                undecided=bool(outcome.undecided[i]),
            )
            for i in range(len(impulses))
        ]
    w, look = np.concatenate(weights).reshape(data.x.shape[:-1]), manifold.look_vector
    refuted = is_implausible(w, data, manifold)
    w = np.where(refuted[..., None], look / energy(look, -1)[..., None], w)
    is_plain = abs(np.vecdot(w, look)) ** 2 > 0.9999 * energy(w, -1) * energy(look, -1)
    for i, report in enumerate(reports):
        if refuted.flat[i]:
            report = replace(report, fallback=NO_MODEL, signal_found=False, calibrated=False)
        reports[i] = replace(report, delay_and_sum=bool(is_plain.flat[i]))
    return w, np.array(reports, np.object_).reshape(refuted.shape)
