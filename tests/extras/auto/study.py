"""The figures of docs/auto.md that no pipeline stage makes. In ``tests``, run

    python -m extras.auto.study [development|test]

with the measured data of notebook 33 in place, or their folder in ``DRBF_MEASURED``.
"""

import sys
import time
import warnings

import numpy as np
import pandas as pd
from extras.auto import harm, rooms
from threadpoolctl import threadpool_limits

import drbf
from drbf.extras.auto import auto, list_sources
from drbf.extras.auto.steps import weights_without
from drbf.methods.inputs import Data, Manifold


def against_delay_and_sum(cases, without=()):
    """A row for each case and SNR, with the gain over delay and sum and the gap to the optimum."""
    rows = []
    for name, snrs, batch in cases:
        w = weights_without(batch.data, batch.manifold, without)
        gaps = (batch.sinr_db(batch.optimal()) - batch.sinr_db(w)).mean(axis=0)
        rows += zip([name] * len(snrs), snrs, harm.gain_db(batch, w), gaps, strict=True)
    return pd.DataFrame(rows, columns=["name", "snr_db", "gain", "gap"])


def summary(rows):
    harmed = 100 * (rows.gain < -3).mean()
    figures = [len(rows), rows.gain.mean(), rows.gain.min(), harmed, rows.gap.mean()]
    return pd.Series(figures, ["cases", "mean gain", "worst", "% under −3", "mean gap"])


def office(split):
    for without in [], ["hedge"]:
        table = against_delay_and_sum(harm.office(split), without)
        levels = table.name.str[1].rename("interferers")
        print(f"The office, without {without}:", summary(table).round(1).to_dict())
        print(table.groupby(levels)[["gain", "gap"]].apply(summary).round(1))
        print(table.nsmallest(4, "gain").round(1).to_string())


def faults(split):
    for count in 1, 2:
        table = against_delay_and_sum(harm.faults(split, count, trials=8))
        plane = table[["distorted wavefronts" not in names for names in table.name]]
        print(f"{count} at once:", summary(table).round(2).to_dict())
        print(f"  but for distorted wavefronts, the mean gap is {plane.gap.mean():.2f} dB")


def lone_sources(split):
    for place in harm.tones, harm.office_tones, harm.office_talkers:
        cases = list(place(split))
        levels = np.array([harm.level_db(*case) for case in cases])
        counts = [len(list_sources(Data(x), Manifold(*rest))[0]) for x, *rest in cases]
        print(f"{place.__name__}, {len(cases)} cases: {levels.min():.1f} to {levels.max():.1f} dB,")
        print(f"  {np.mean(abs(levels) < 3):.1%} within 3 dB,", end=" ")
        print(f"{np.mean(np.equal(counts, 1)):.0%} listed as one")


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
    """auto's seconds for a batch, and those of its eigendecomposition: medians of five rounds."""
    batch = scene.draw(range(-20, 31), [30] * 51, range(20))
    floor, job = (np.linalg.eigh, batch.data.covariance), (auto, batch.data, batch.manifold)
    with threadpool_limits(1):
        return np.median([(seconds(*job), seconds(*floor)) for _ in range(5)], axis=0)


def main(split="test"):
    warnings.simplefilter("ignore")
    lone_sources(split)
    faults(split)
    office(split)
    for place in rooms.boxes, rooms.office:
        for talkers in 1, 2:
            right, error = listing(cases := list(place(split, talkers)))
            print(f"{place.__name__}, {talkers} talking, {len(cases)} cases:", end=" ")
            print(f"{right:.0%} counted right, median error {error:.1f}°")
    scenes = {name: drbf.Scene.standard(name) for name in ["exact", "gain and phase"]}
    for name, scene in (scenes | {"Fig. 4": drbf.Scene()}).items():
        own, floor = cost(scene)
        print(f"{name}: {own:.2f} s, or {own / floor:.0f} eigendecompositions")


if __name__ == "__main__":
    main(*sys.argv[1:])
