"""What the true array and its noise are like in each trial, given the faults of a ``Scene``."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from drbf.simulation.random_numbers import Stream, generator

if TYPE_CHECKING:
    from drbf.simulation.scenes import Scene

IMPULSE = 100  # the noise power in an impulse, over that between impulses


def noise(
    scene: "Scene", seed: int, trials: Sequence[int], white: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The scene's noise, made from ``white`` noise ``(trials, 1, N, L)``, and its covariance."""
    sensors, count = white.shape[-2:]
    v, covariance = white, np.eye(sensors)
    if scene.impulses:
        chance = np.stack([generator(seed, t, Stream.IMPULSES).random(count) for t in trials])
        mean_level = 1 + scene.impulses * (IMPULSE - 1)
        level = np.where(chance < scene.impulses, IMPULSE, 1) / mean_level
        v = v * np.sqrt(level)[:, None, None]
    if scene.diffuse:
        coherence = np.sinc(2 * scene.array.distances())
        covariance = (1 - scene.diffuse) * covariance + scene.diffuse * coherence
        v = np.linalg.cholesky(covariance) @ v
    if scene.noise_spread_db:
        unit = np.stack([generator(seed, t, Stream.NOISE).uniform(-1, 1, sensors) for t in trials])
        amplitude = 10 ** (scene.noise_spread_db * unit[:, None, :, None] / 20)
        if scene.normalized:
            amplitude /= np.sqrt(np.mean(amplitude**2, axis=-2, keepdims=True))
        v, covariance = amplitude * v, amplitude * covariance * amplitude.mT
    return v, covariance


def true_vectors(scene: "Scene", seed: int, trials: Sequence[int], count: int) -> list[np.ndarray]:
    """Two sets of true steering vectors, as the columns of ``(trials, 1, N, ·)``.

    The first holds the sources and then the fading paths. The second is the track of a drifting
    interferer over ``count`` snapshots. If the true array is exact, one trial stands for all.
    """
    random_faults = [scene.pointing, scene.gain_std, scene.phase_std, scene.position, scene.paths]
    random_faults += [scene.fading_paths, scene.wavefront_std, len(scene.coupling), scene.jitter]
    drawn = trials if any(random_faults) or scene.signal_wavefront_std else trials[:1]
    a = np.stack([_one_trial(scene, seed, trial, count) for trial in drawn])[:, None].mT
    if scene.normalized:
        a = a / np.sqrt(np.mean(abs(a) ** 2, axis=-2, keepdims=True))
    return np.split(a, [len(scene.angles) + int(scene.fading_paths)], axis=-1)


def directions(scene: "Scene", seed: int, trial: int, rng: Any = None) -> np.ndarray:
    """The sources' true DoAs in a trial. They take the first numbers of its array's ``rng``."""
    rng, sources = rng or generator(seed, trial, Stream.ARRAY), len(scene.angles)
    angles = scene.angles + scene.pointing * rng.uniform(-1, 1, sources)
    if scene.jitter:
        unit = generator(seed, trial, Stream.JITTER).uniform(-1, 1, sources - 1)
        angles[1:] += scene.jitter * unit
    return angles


def _one_trial(scene: "Scene", seed: int, trial: int, count: int) -> np.ndarray:
    """In rows: the true vectors of the sources, of the fading paths, and along the track."""
    rng, medium = generator(seed, trial, Stream.ARRAY), generator(seed, trial, Stream.MEDIUM)
    array, sources, sensors = scene.array, len(scene.angles), scene.array.sensors
    angles = directions(scene, seed, trial, rng)
    gain = rng.normal(1, scene.gain_std, sensors)
    phase = np.radians(rng.normal(0, scene.phase_std, sensors))
    shift = scene.position * rng.uniform(-1, 1, sensors)
    if scene.position:
        positions = array.positions.copy()
        positions.reshape(sensors, -1)[:, 0] += shift
        array = array.moved(positions)
    fading = angles[0] + scene.fading_std * medium.standard_normal(int(scene.fading_paths))
    track = angles[-1] + scene.drift * np.arange(count if scene.drift else 0)
    a = array.steering(np.r_[angles, fading, track]) if scene.vectors is None else scene.vectors
    if paths := int(scene.paths):
        echoes = array.steering(angles[0] + scene.spread * rng.uniform(-1, 1, paths))
        a[0] += np.exp(2j * np.pi * rng.random(paths)) @ echoes
    if scene.wavefront_std or scene.signal_wavefront_std:
        steps = np.full((sources, 1), np.radians(scene.wavefront_std))
        steps[0] = np.hypot(steps[0], np.radians(scene.signal_wavefront_std))
        walk = medium.normal(0, steps, (sources, sensors)).cumsum(axis=1)
        source_of_row = [*range(sources), *[0] * len(fading), *[-1] * len(track)]
        a = a * np.exp(1j * walk[source_of_row])
    if len(scene.coupling):
        heard = scene.coupling * np.exp(2j * np.pi * medium.random(len(scene.coupling)))
        apart = abs(np.arange(sensors)[:, None] - np.arange(sensors))
        a = a @ np.r_[1, heard, np.zeros(sensors)][apart]
    return np.asarray(a) * gain * np.exp(1j * phase)
