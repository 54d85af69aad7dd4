"""Step 4."""

import numpy as np

from drbf.auto.calibration import Calibration, calibrate
from drbf.auto.directions import in_sector, locate, offset, widths
from drbf.auto.noise import fit_noise
from drbf.auto.subspace import RIDGE, TINY, Subspace, adjoint, diagonal, energy, separating
from drbf.paper.inputs import Data, Manifold
from drbf.paper.signal_model import Eigen, apply

COHERENT = 15
DEBUG = None


def _solve(matrix, vector):
    return np.linalg.solve(matrix, vector[..., None])[..., 0]


def model_weights(space, a, signal):
    b = separating(a) @ space.y
    u, s, _ = np.linalg.svd(a @ (b * ~signal[..., None]), full_matrices=False)
    keep = 1 / (1 + s[..., None] ** 2)
    inside = adjoint(u) @ a
    rest = a - u @ inside
    beams = rest - u @ (adjoint(u) @ rest) + u @ (keep * inside)
    paths = np.concatenate([b, 1e-3 * np.eye(a.shape[-1]) + 0 * b[..., :1]], axis=-1) * signal[..., None]
    mix = apply(paths, np.linalg.eigh(adjoint(a @ paths) @ beams @ paths)[1][..., -1])
    mix /= np.take_along_axis(mix, abs(mix).argmax(axis=-1, keepdims=True), -1)
    vector, w = apply(a, mix), apply(beams, mix)
    return w / np.vecdot(vector, w)[:, None], mix


def cancel_leaks(space, root, count, found: Calibration, signal, w, mix):
    """root: R = root rootᴴ"""
    a, m = found.vectors, signal.shape[1]
    rows = separating(a)
    amplitudes = rows @ space.y
    rows = rows / np.sqrt(energy(rows @ root, -1) + TINY)[..., None]
    waves, out = rows @ root, apply(adjoint(root), w)
    total = energy(out, -1)
    cross = (rows @ space.y) @ adjoint(amplitudes * ~signal[..., None])
    through = (found.modes.conj() * w[:, :, None, None]).sum(axis=1).mT  # (B, m, P)
    prior = through @ adjoint(through) + diagonal(found.own * energy(w, -1)[:, None])
    prior0 = cross @ prior @ adjoint(cross)
    slips = rows @ apply(found.modes, mix[:, None])
    slips = slips @ adjoint(slips) + rows @ adjoint(rows) * (found.own * abs(mix) ** 2).sum(-1)[:, None, None]
    power = energy(apply(adjoint(space.y), w), -1)

    def solve(used):
        both = used[..., None] & used[..., None, :]
        covariance = waves @ adjoint(waves) * both + diagonal(~used + RIDGE)
        measured = apply(waves, out) * used
        output = energy(out - apply(adjoint(waves), _solve(covariance, measured)), -1)
        noise = covariance * (output / count)[..., None, None] + both * slips * (np.minimum(power, output) ** 2)[..., None, None]
        prior = prior0 * both
        z = _solve((noise + prior) * (1 + RIDGE * np.eye(m)), measured)
        return _solve(covariance, apply(prior, z)), np.vecdot(measured, z).real

    used = ~signal
    gain, surprise = solve(used)
    for _ in range(2):
        options = used & ~np.eye(m, dtype=bool)[:, None]
        gains, surprises = solve(options)
        best = surprises.argmin(axis=0), np.arange(len(w))
        drop = surprise - surprises[best] > COHERENT
        used = np.where(drop[:, None], options[best], used)
        gain = np.where(drop[:, None], gains[best], gain)
        surprise = np.where(drop, surprises[best], surprise)
    return w - apply(adjoint(rows), gain)


SPREAD = 3


def _roles(space, fit):
    from scipy.special import log_ndtr

    manifold, angles = space.manifold, fit.angles
    inside, away, half = in_sector(angles, manifold), offset(angles, manifold), manifold.sector / 2
    power = energy(separating(space.at(angles)) @ space.y, -1) + TINY
    main = abs(away).argmin(axis=-1, keepdims=True)
    width, depth = widths(space, fit), half - abs(away)
    odds = log_ndtr(depth / np.hypot(width, half / 5)) - log_ndtr(-depth / width)
    odds -= (away - np.take_along_axis(away, main, 1)) ** 2 / (2 * (width**2 + half**2 / 4))
    odds += np.log(SPREAD * np.take_along_axis(power, main, 1) / power)
    return ((odds > 0) | (np.arange(angles.shape[1]) == main)) & inside.any(axis=-1, keepdims=True)


def auto(data: Data, manifold: Manifold) -> np.ndarray:
    values, vectors = data.eigen
    shape, n = values.shape[:-1], values.shape[-1]
    count = np.broadcast_to(data.count, shape).ravel().astype(float)
    look = np.broadcast_to(manifold.look_vector, values.shape).reshape(-1, n)
    manifold = manifold.select(shape, np.ones(shape, bool))
    r = Eigen((values / values[..., :1]).reshape(-1, n), vectors.reshape(-1, n, n))
    noise = fit_noise(r, count, manifold.array)
    w = apply(noise.whitener, look)
    w /= energy(w, -1)[:, None]
    for k in np.unique(noise.sources[noise.sources > 0]):
        whole, group = Subspace.of(noise, count, manifold, k), np.flatnonzero(noise.sources == k)
        for items, fit in locate(whole):
            seen = in_sector(fit.angles, manifold).any(axis=-1)
            for shown in np.unique(seen):
                part, angles = items[seen == shown], fit.angles[seen == shown]
                space, index = whole.take(part), group[part]
                signal = _roles(space, fit.take(seen == shown))
                pull = -offset(angles, manifold) * signal
                found = calibrate(space, angles, signal, pull) if shown else calibrate(space, np.c_[angles, np.full(len(part), manifold.look)], signal := np.c_[signal, np.ones(len(part), bool)], np.c_[pull, np.zeros(len(part))])
                root = noise.eigen.vectors[index] * np.sqrt(noise.eigen.values[index] / space.noise[:, None])[:, None]
                first, mix = model_weights(space, found.vectors, signal)
                w[index] = cancel_leaks(space, root, count[index], found, signal, first, mix)
                if DEBUG is not None:
                    for i, j in enumerate(index):
                        DEBUG[j] = f"{noise.name[j]} k={k} {angles[i].round(1)} {signal[i]*1} own={np.log10(found.own[i]).round(1)} err={found.error[i]**2:.3f} sh={found.modes[i,:,signal.shape[1]:].any()}"
    return apply(noise.whitener.mT, w).reshape(values.shape)


def explain(data, manifold):
    return auto(data, manifold), np.full(data.x.shape[:-2], None)
