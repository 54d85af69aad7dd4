"""Scenes from the measured office of notebook 33, in a set for development and one for the test.

The sets share no frequency and no sub-array. The responses are by Pezzoli et al. (2021).
"""

from functools import cache
from itertools import product

import numpy as np
import soundfile
from helpers import MEASURED
from scipy.io import loadmat

import drbf

SOURCES = (4, 7, 6)
#: Frequencies in Hz, and sub-arrays as their first microphone and the one after their last.
SPLITS = {
    "development": (
        [1000, 2000, 3000, 3500, 4000, 5000],
        [(11, 21), (4, 12), (16, 28), (8, 18), (18, 24), (6, 22), (12, 16)],
    ),
    "test": ([1250, 2400, 3250, 4250], [(9, 19), (13, 23), (5, 13), (19, 23), (15, 21), (12, 28)]),
}


@cache
def response(source):
    return soundfile.read(MEASURED / f"rir_source_{source}.wav")


def direction(source, microphones):
    across, along = loadmat(MEASURED / "source_location.mat")["sourceLocation"][source - 1]
    return -np.degrees(np.arctan2(along - 0.03 * np.mean(microphones), across))


def vector(source, microphones, frequency, channel):
    sound, rate = response(source)
    h = sound[:7200, microphones].copy()
    if channel == "direct":
        h[int(np.median(abs(h).argmax(axis=0))) + 96 :] = 0
    v = np.exp(-2j * np.pi * frequency / rate * np.arange(len(h))) @ h
    return v * len(v) ** 0.5 / np.linalg.norm(v)


def scenes(split):
    """Each source as the signal, against the two others, unless one of those is in its sector."""
    for frequency, ends, channel, signal in product(*SPLITS[split], ["direct", "room"], SOURCES):
        microphones = range(*ends)
        order = [signal, *(s for s in SOURCES if s != signal)]
        angles = np.array([direction(s, microphones) for s in order])
        if abs(angles[1:] - angles[0]).min() > 5:
            yield (
                f"{frequency} Hz, {microphones[0]}–{microphones[-1]}, {channel}, source {signal}",
                drbf.Scene(
                    array=drbf.ula(len(microphones), 0.03 * frequency / 340),
                    angles=angles,
                    vectors=np.array([vector(s, microphones, frequency, channel) for s in order]),
                    model="none",
                ),
            )
