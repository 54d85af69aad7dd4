"""``auto`` from end to end: its steps in order, on groups of items with equally many sources."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from drbf import checks
from drbf.extras.auto import fallback
from drbf.extras.auto.algebra import energy, put, take
from drbf.extras.auto.calibration import calibrate
from drbf.extras.auto.directions import EXTRA, locate, signal_waves
from drbf.extras.auto.evidence import Fit, in_sector
from drbf.extras.auto.impulses import without_impulses
from drbf.extras.auto.leaks import cancel_leaks
from drbf.extras.auto.noise import Noise, fit_noise
from drbf.extras.auto.report import POOR_ARRAY, Report
from drbf.extras.auto.subspace import Subspace
from drbf.extras.auto.weights import model_weights
from drbf.methods.geometry import search_step
from drbf.methods.inputs import Data, Manifold
from drbf.paper.signal_model import Eigen, apply

#: The parts that ``weights_without`` can take away.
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


def _from_fit(space: Subspace, noise: Noise, fit: Fit, without: Collection[str]) -> _Outcome:
    """Steps 3 to 6, for items that all have a wave in the sector, or all have none."""
    angles, (batch, m) = fit.angles, fit.angles.shape
    found = bool(in_sector(angles[0], space.manifold).any())
    if found:
        signal = signal_waves(space, fit)
    else:  # the signal is under the noise, and is taken to be at the look direction
        angles = np.c_[angles, np.full(batch, space.manifold.look)]
        signal = np.tile(np.arange(m + 1) == m, (batch, 1))
    true = calibrate(space, angles, signal, "shared errors" not in without)
    w, mix = model_weights(space, true.vectors, signal)
    if "leaks" not in without:
        root = noise.vectors * np.sqrt(noise.values / space.noise[:, None])[:, None]
        w = cancel_leaks(space, root, true, signal, w, mix)
    poor = (
        fallback.is_poor(space, true, signal) & ~signal.all(axis=-1) & ("fallback" not in without)
    )
    poor &= found | fallback.may_hold_signal(space, fit.angles)
    if poor.any():
        w[poor] = fallback.subspace_weights(space.take(poor))
    sources = np.full(batch, m) - poor * (m - space.y.shape[2])
    return _Outcome(w, sources, found | poor, true.error, true.shared & ~poor, poor)


def _groups(
    noise: Noise, manifold: Manifold, extra: int
) -> Iterator[tuple[np.ndarray, Subspace, Fit]]:
    """Step 2: the items that are alike enough to go on together, their subspace and their fit."""
    for k in np.unique(noise.sources[noise.sources > 0]):
        group = np.flatnonzero(noise.sources == k)
        space = Subspace.of(take(noise, group), manifold.select(noise.sources.shape, group), k)
        for items, fit in locate(space, extra):
            found = in_sector(fit.angles, manifold).any(axis=-1)
            for alike in (found == value for value in np.unique(found)):
                yield group[items[alike]], space.take(items[alike]), take(fit, alike)


def _block(
    noise: Noise, manifold: Manifold, look: np.ndarray, without: Collection[str]
) -> _Outcome:
    """The outcome for a block of items. Where no source shows, it is the whitened look vector."""
    w, no = apply(noise.whitener, look), np.zeros(len(look), bool)
    outcome = _Outcome(w / energy(w, -1)[:, None], 0 * noise.sources, no, 0.0 * no, no, no)
    for items, space, fit in _groups(noise, manifold, EXTRA * ("coherent waves" not in without)):
        outcome = put(outcome, items, _from_fit(space, take(noise, items), fit, without))
    return outcome._replace(weights=apply(noise.whitener.mT, outcome.weights))


def _blocks(
    data: Data, manifold: Manifold, without: Collection[str] = ()
) -> Iterator[tuple[_Outcome, Noise, np.ndarray]]:
    """For each block of the flattened batch: its outcome, its noise, and its number of impulses."""
    shape, array, n = data.x.shape[:-2], manifold.array, manifold.array.sensors
    x, r = data.x.reshape(-1, *data.x.shape[-2:]), data.eigen
    r = Eigen(r.values.reshape(-1, n), r.vectors.reshape(-1, n, n))
    counts = np.broadcast_to(data.count, shape).ravel().astype(float)
    look = np.broadcast_to(manifold.look_vector, (*shape, n)).reshape(-1, n)
    manifold = manifold.select(shape, np.ones(shape, bool))
    size = max(1, int(BLOCK / (n * max(np.radians(2 * array.span) / search_step(array), n * n))))
    for block in (slice(start, start + size) for start in range(0, len(x), size)):
        clean, count = take(r, block), counts[block]
        if "impulses" not in without:
            clean, count = without_impulses(x[block], clean, count)
        noise = fit_noise(clean, count, array, "noise colour" not in without)
        outcome = _block(noise, manifold.select(counts.shape, block), look[block], without)
        yield outcome, noise, counts[block] - count


def weights_without(data: Data, manifold: Manifold, parts: Collection[str]) -> np.ndarray:
    """``auto``'s weights with some of its ``PARTS`` taken away, to show what each earns."""
    parts = [checks.choice("part", part, PARTS) for part in parts]
    weights = [outcome.weights for outcome, _, _ in _blocks(data, manifold, parts)]
    return np.concatenate(weights).reshape(data.x.shape[:-1])


def auto(data: Data, manifold: Manifold) -> np.ndarray:
    """Weights with unit response to the signal's steering vector as corrected by the data.

    Where no source stands out of white noise, they are those of delay and sum.
    """
    return weights_without(data, manifold, ())


def explain(data: Data, manifold: Manifold) -> tuple[np.ndarray, np.ndarray]:
    """``auto``'s weights, and an object array with a ``Report`` for each item of the batch."""
    weights, reports = [], list[Report]()
    for outcome, noise, impulses in _blocks(data, manifold):
        weights.append(outcome.weights)
        reasons = np.where(outcome.fell_back, POOR_ARRAY, "")
        fields = [outcome.sources, outcome.found, noise.name, impulses.astype(int)]
        fields += [np.sqrt(outcome.error), outcome.shared, reasons]
        reports += map(Report, *(field.tolist() for field in fields))
    shape = data.x.shape[:-1]
    return np.concatenate(weights).reshape(shape), np.array(reports, np.object_).reshape(shape[:-1])
