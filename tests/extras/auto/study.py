"""The figures of docs/auto.md that no pipeline stage makes. In ``tests``, run

    python -m extras.auto.study [development|test]

with the measured data of notebook 33 in place, or their folder in ``DRBF_MEASURED``.
"""

import sys
import time
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
from extras.auto import measured, rooms
from threadpoolctl import threadpool_limits

import drbf
from drbf.extras.auto import auto
from drbf.simulation.leaderboard import strong_rivals

#: The rivals that trust the data's eigenvectors, as auto's fallback does.
PROJECTING = ["eigenspace", "eigenspace, known K"]
RECONSTRUCTING = ["ipn", "ipn-dl", "ipn-udl", "ipn-maxent", "urglq", "meps", "ipn-music"]


def office(split, powers):
    """auto's gain over the best of three sets of rivals, at SNRs of 0, 10 and 25 dB."""
    methods, means = {"auto": "auto"} | strong_rivals(), {}
    for name, scene in measured.scenes(split):
        sinr = drbf.trial_sinr(replace(scene, powers=powers), [0, 10, 25], 30, 20, methods=methods)
        means[name] = sinr.groupby("snr_db").mean()
    table = pd.concat(means)
    ours = table.pop("auto")
    print(f"\nThe office, powers {powers}: {len(means)} scenes, {len(table)} cells")
    for name, field in {
        "all rivals": table,
        "all but eigenspace": table.drop(columns=PROJECTING),
        "the reconstructions": table[RECONSTRUCTING],
    }.items():
        gain = ours - field.max(axis=1)
        print(f"  over {name}: mean {gain.mean():.1f} dB, worst {gain.min():.1f} dB", end=", ")
        print(f"{(gain < -3).sum()} cells over 3 dB behind")


def listing(cases):
    """The share of cases with the right count, and the strongest source's median error."""
    found = [(drbf.find_sources(x, array).angles, true) for x, array, true in cases]
    errors = [abs(angles[0] - true).min() for angles, true in found if angles.size]
    return np.mean([len(angles) == len(true) for angles, true in found]), np.median(errors)


def seconds(function, *arguments):
    start = time.process_time()
    function(*arguments)
    return time.process_time() - start


def cost(scene):
    """auto's time for a batch, in eigendecompositions of that batch: the median of five rounds."""
    batch = scene.draw(range(-20, 31), [30] * 51, range(20))
    floor, job = (np.linalg.eigh, batch.data.covariance), (auto, batch.data, batch.manifold)
    with threadpool_limits(1):
        return np.median([seconds(*job) / seconds(*floor) for _ in range(5)])


def main(split="test"):
    warnings.simplefilter("ignore")
    for powers in (1, 10, 10), (1, 0.1, 0.1):
        office(split, powers)
    print()
    for place in rooms.boxes, rooms.office:
        for talkers in 1, 2:
            right, error = listing(cases := list(place(split, talkers)))
            print(f"{place.__name__}, {talkers} talking, {len(cases)} cases:", end=" ")
            print(f"{right:.0%} counted right, median error {error:.1f}°")
    scenes = {name: drbf.Scene.standard(name) for name in ["exact", "gain and phase"]}
    for name, scene in (scenes | {"Fig. 4": drbf.Scene()}).items():
        print(f"{name}: {cost(scene):.0f} eigendecompositions")


if __name__ == "__main__":
    main(*sys.argv[1:])
