"""Talkers in rooms, heard by four microphones: the cases on which the listing is judged.

The talkers are noise with the rhythm of speech. The rooms are the measured office of notebook 33,
and boxes simulated by their mirror images.
"""

from itertools import product

import numpy as np
from extras.auto import measured
from scipy.signal import fftconvolve, resample_poly

import drbf

RATE, SPEED, SECONDS = 16000, 340, 2
#: For each set: frequencies in Hz, the office's first microphones, and the seeds of the boxes.
SPLITS = {
    "development": ([1000, 2000, 3000, 4000], [4, 12, 20], range(24)),
    "test": ([1500, 2500, 3500], [0, 8, 16, 24], range(100, 132)),
}


def talker(rng):
    """White noise whose level changes eight times a second, with pauses."""
    level = rng.lognormal(0, 0.7, 8 * SECONDS) * (rng.random(8 * SECONDS) < 0.75)
    return rng.standard_normal(RATE * SECONDS) * np.repeat(level, RATE // 8)


def snapshots(responses, rng, frequencies):
    """At each frequency, from Hann frames 32 periods long; white noise is 30 dB under the sound."""
    sound = sum(fftconvolve(h, talker(rng)[None], axes=1)[:, : RATE * SECONDS] for h in responses)
    sound += 0.03 * sound.std() * rng.standard_normal(sound.shape)
    for frequency in frequencies:
        n = np.arange(round(32 * RATE / frequency))
        frames = np.lib.stride_tricks.sliding_window_view(sound, len(n), axis=1)[:, :: len(n) // 2]
        kernel = np.sin(np.pi * n / len(n)) ** 2 * np.exp(-2j * np.pi * frequency / RATE * n)
        yield frequency, frames @ kernel


def box(rng, places, angle, size, reflection, distance):
    """The responses at ``places`` (metres, along x) to a talker at ``angle``, by mirror images."""
    centre = size * [0.47, 0.3, 0.4]
    source = centre + distance * np.array(
        [-np.sin(np.radians(angle)), np.cos(np.radians(angle)), 0]
    )
    index = np.array(list(product(range(-9, 10), repeat=3)))
    images = index * size + np.where(index % 2, size - source, source)
    gains = reflection ** abs(index).sum(axis=1) * rng.choice([-1, 1], len(index))
    h = np.zeros((len(places), 16 * RATE // 4))
    for row, place in zip(h, places - places.mean(), strict=True):
        path = np.linalg.norm(images - centre - [place, 0, 0], axis=1)
        np.add.at(row, np.minimum(path / SPEED * 16 * RATE, len(row) - 1).astype(int), gains / path)
    return resample_poly(h[:, :-1], 1, 16, axis=1)


def boxes(split, talkers=1):
    """Snapshots, array and true angles, in rooms from dry to lively."""
    frequencies, _, seeds = SPLITS[split]
    for seed in seeds:
        rng = np.random.default_rng(seed)
        places, size = (
            rng.uniform(0.03, 0.042) * np.arange(4),
            rng.uniform([5, 5, 2.5], [8, 8, 3.5]),
        )
        room = size, rng.uniform(0.4, 0.8), rng.uniform(0.7, 2)
        angles = (rng.uniform(0, 120) + 60 * np.arange(talkers)) % 120 - 60
        responses = [box(rng, places, angle, *room) for angle in angles]
        for frequency, x in snapshots(responses, rng, frequencies):
            yield x, drbf.Array(places * frequency / SPEED), angles


def office(split, talkers=1):
    """The same from the measured responses. Two talkers are two sources that lie far apart."""
    (frequencies, firsts, _), rng = SPLITS[split], np.random.default_rng(0)
    groups = [[source] for source in measured.SOURCES] if talkers == 1 else [[4, 6], [7, 6]]
    for first, sources in product(firsts, groups):
        microphones = np.arange(first, first + 4)
        whole = [measured.response(source)[0][:24000, microphones].T for source in sources]
        responses = [resample_poly(h, 1, 3, axis=1) for h in whole]
        angles = np.array([measured.direction(source, microphones) for source in sources])
        for frequency, x in snapshots(responses, rng, frequencies):
            yield x, drbf.ula(4, 0.03 * frequency / SPEED), angles
