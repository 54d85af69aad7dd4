"""The scenes on which `auto` is held against delay and sum, for development and for the test.

The two sets share no seed, and in the measured office no frequency and no sub-array.
"""

from dataclasses import replace
from itertools import combinations, product

import numpy as np
from drbf.simulation.random_scenes import random_case
from extras.auto import measured, rooms
from scipy.signal import resample_poly

import drbf
from drbf.extras.auto import auto
from drbf.methods.inputs import Data, Manifold
from drbf.simulation.scenes import complex_normal

SEEDS = {"development": 0, "test": 7000}
#: The interferers' power over the signal's, and the SNR, in dB.
LEVELS = [(-20, 25), (-10, 10), (-10, 25), (0, 25), (10, 10), (10, 25)]
FAULTS = {
    "pointing": {"pointing": 4},
    "gain and phase": {"gain_std": 0.05, "phase_std": 5},
    "position": {"position": 0.05},
    "scattering": {"paths": 4},
    "coherent interferer": {"coherence": 1},
    "incoherent scattering": {"fading_paths": 4},
    "diffuse noise": {"diffuse": 0.99},
    "unequal noise": {"noise_spread_db": 6},
    "coupling": {"coupling": (0.3, 0.1)},
    "distorted wavefronts": {"wavefront_std": 11},
    "moving interferer": {"drift": 0.1},
    "impulsive noise": {"impulses": 0.05},
}
DIRECTIONS = {"development": (5, -50, -20), "test": (-12, 41, 16)}


def office(split, trials=8):
    """For each scene of the office and each interferer's level: its name, its SNRs and trials."""
    for (name, scene), level in product(measured.scenes(split), dict(LEVELS)):
        snrs = [snr for each, snr in LEVELS if each == level]
        scene = replace(scene, powers=[1, 10 ** (level / 10), 10 ** (level / 10)])
        yield (name, level), snrs, scene.draw(snrs, [30] * len(snrs), range(trials), SEEDS[split])


def faults(split, count, trials=16):
    """The same for every mix of ``count`` faults: on a line, and in random scenes."""
    mixes = list(combinations(FAULTS, count))
    line = drbf.Scene(array=drbf.ula(10, 0.45), angles=DIRECTIONS[split], inr_db=30, model="none")
    for number, names in enumerate(mixes * (4 if count == 1 else 1)):
        keywords = {key: value for name in names for key, value in FAULTS[name].items()}
        faultless = random_case(split, SEEDS[split] + 20 * number).scene
        for scene in line, replace(line, inr_db=10), faultless:
            batch = replace(scene, **keywords).draw(
                [0, 25], [30, 30], range(trials), SEEDS[split] + number
            )
            yield names, [0, 25], batch


def tone(seed):
    """Snapshots, array and direction of one steady tone, with echoes whose phases wander.

    The line has 4 to 16 microphones, whose gains and phases are off by up to 20% and 0.2 radians.
    """
    rng = np.random.default_rng(seed)
    sensors, echoes = rng.choice([4, 6, 8, 12, 16]), rng.integers(3, 13)
    array, angle = drbf.ula(sensors, rng.uniform(0.05, 0.5)), rng.uniform(-40, 40)
    t = np.linspace(0, 1, rng.choice([25, 60, 150, 400]))
    cycles = rng.uniform(0.5, 4, (echoes, 1)) * t + rng.random((echoes, 1))
    phases = rng.uniform(0, 2 * np.pi, (echoes, 1))
    phases = phases + rng.choice([0, 0.03, 0.1, 0.3]) * np.sin(2 * np.pi * cycles)
    paths = array.steering(rng.uniform(-90, 90, echoes)).T * rng.uniform(0.1, 0.5) / echoes**0.5
    x = array.steering(angle)[:, None] + paths @ np.exp(1j * phases)
    x *= np.exp(rng.uniform(0.02, 0.28) * complex_normal(rng, sensors, 1))
    x *= np.exp(2j * np.pi * rng.random() * np.arange(len(t)))
    return x + 10 ** rng.uniform(-4, -1) * complex_normal(rng, *x.shape), array, angle


def tones(split, count=300):
    """Steady tones in simulated rooms. The look direction is up to 3° from the tone's."""
    for seed in range(SEEDS[split], SEEDS[split] + count):
        x, array, angle = tone(seed)
        yield x, array, angle + seed % 7 - 3


def office_tones(split):
    """One steady tone in the measured office, 40 dB over the noise."""
    rng = np.random.default_rng(SEEDS[split])
    for _, scene in measured.scenes(split):
        x = scene.vectors[0][:, None] + 0.01 * complex_normal(rng, scene.array.sensors, 100)
        yield x, scene.array, scene.angles[0]


def office_talkers(split):
    """One talker in the measured office, with all of its reverberation."""
    (frequencies, ranges), rng = measured.SPLITS[split], np.random.default_rng(SEEDS[split])
    for ends, source in product(ranges, measured.SOURCES):
        microphones = np.arange(*ends)
        response = resample_poly(measured.response(source)[0][:24000, microphones].T, 1, 3, axis=1)
        for frequency, x in rooms.snapshots([response], rng, frequencies):
            array = drbf.ula(len(microphones), 0.03 * frequency / rooms.SPEED)
            yield x, array, measured.direction(source, microphones)


def level_db(x, array, look):
    """The power of `auto`'s output over that of one microphone."""
    w = auto(Data(x), Manifold(array, look))
    return 10 * np.log10(np.mean(abs(w.conj() @ x) ** 2) / np.mean(abs(x) ** 2))


def gain_db(batch, w):
    """At each SNR, the mean gain of the weights ``w`` over delay and sum."""
    look = np.broadcast_to(batch.manifold.look_vector, w.shape)
    return (batch.sinr_db(w) - batch.sinr_db(look)).mean(axis=0)
