"""What can make a comparison mislead, in the words of a warning."""

from collections.abc import Iterator, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from drbf.experiments.tuner import in_words
from drbf.methods.geometry import aliases, wrap
from drbf.paper.signal_model import quadratic
from drbf.simulation.scenes import Scene
from drbf.simulation.sweep import TimesNoise

CONJUGATED = (
    "appears to have conjugated weights or steering vectors. The output is wᴴx, and the phase of a "
    "steering vector has the sign of exp(−j 2π p sin θ)."
)


def of_scenario(scene: Scene, snapshots: int) -> Iterator[str]:
    """What favours some methods in a scenario."""
    look = scene.angles[0] if scene.look is None else scene.look
    track = scene.angles[-1] + scene.drift * np.arange(snapshots if scene.drift else 0)
    reach = (scene.jitter + scene.pointing) * np.linspace(-1, 1, 9)
    angles = np.add.outer(np.r_[scene.angles[1:], track], reach).ravel()
    inside = abs(wrap(angles - look)) < scene.sector / 2
    if inside.any() or aliases(scene.array, angles, look, scene.sector).any():
        yield "An interferer or its alias can lie inside the sector, which reconstructions skip."
    if abs(wrap(scene.angles[0] - look)) + scene.pointing > scene.sector / 2:
        yield "The signal can lie outside the sector, where reconstructions take it to interfere."
    if scene.model != "none":
        yield (
            f"With model = {scene.model}, the mismatch is in the assumed steering vectors. A "
            "method that computes its own escapes it, and the baselines do not."
        )
    if scene.jitter + scene.pointing < 0.5:
        yield "With a jitter below 0.5°, a grid that has points on the interferers can be lucky."


def of_choice(
    label: str, chosen: Mapping[str, Any], lists: Mapping[str, Sequence]
) -> Iterator[str]:
    """Each chosen value that is the least or the greatest of its kind. Zero is a natural end."""
    for name, values in lists.items():
        best = chosen[name]
        if len(values) > 1 and isinstance(best, Real | TimesNoise) and best is not True and best:
            kind = TimesNoise if isinstance(best, TimesNoise) else Real
            sizes: list[Any] = [getattr(v, "factor", v) for v in values if isinstance(v, kind)]
            if getattr(best, "factor", best) in (min(sizes), max(sizes)):
                value = in_words({name: best})
                yield f"The best value for {label}, {value}, is at the end of your list; extend it."


def is_conjugated(w: np.ndarray, a: np.ndarray, signal: np.ndarray, ipn: np.ndarray) -> bool:
    """Whether weights seem to be conjugated, or to come from steering vectors of the other sign.

    Either fault moves the main lobe, and the constraint that wᴴa is real, to the mirror image ā of
    the look vector. Near broadside the two are alike, but conjugated weights then still have their
    nulls on the wrong side.

    Parameters
    ----------
    w, a : (trials, N) array
        The weights, and the assumed steering vector of the signal.
    signal, ipn : (trials, N, N) array
        The true covariances.
    """
    w, a = w / np.linalg.norm(w, axis=-1, keepdims=True), a.reshape(-1, a.shape[-1])
    look, mirror = np.vecdot(w, a), np.vecdot(w, a.conj())
    has_main_lobe = np.median(abs(mirror)) > max(
        1.5 * np.median(abs(look)), (0.3 * a.shape[-1]) ** 0.5
    )
    look_phase, mirror_phase = (np.median(abs(np.angle(response))) for response in (look, mirror))
    if look_phase < 0.05 and mirror_phase > 0.2:
        return False
    if has_main_lobe or (mirror_phase < 0.05 and look_phase > 0.2):
        return True
    keeps_signal = np.median(quadratic(w.conj(), signal)) > 0.8 * np.median(quadratic(w, signal))
    unwanted, mirrored = (np.median(quadratic(v, ipn)) for v in (w, w.conj()))
    noise = np.median(np.linalg.eigvalsh(ipn))
    return keeps_signal and mirrored < min(unwanted / 4, 5 * noise)


def ignores_its_trials(w: np.ndarray, x: np.ndarray, signal: np.ndarray, ipn: np.ndarray) -> bool:
    """Whether weights vary between trials, and yet suit their own trials no more than the others.

    Parameters
    ----------
    w : (trials, N) array
    x : (trials, N, L) array
    signal, ipn : (trials, N, N) array
        The true covariances.
    """
    w = w[:100] / np.linalg.norm(w[:100], axis=-1, keepdims=True)
    if len(w) < 8 or np.mean(abs(w.conj() @ w.T)) > 0.8:  # too little to tell by
        return False
    for covariances in x[:100] @ x[:100].conj().mT, signal[:100], ipn[:100]:
        power = np.log(abs(quadratic(w[:, None], covariances)))  # of each w in each trial
        power += power.mean() - power.mean(axis=0) - power.mean(axis=1, keepdims=True)
        if abs(power.diagonal().mean()) > 2.5 * power.std() / np.sqrt(len(w)) + 1e-9:
            return False
    return True
