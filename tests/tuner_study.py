"""What a far larger search gains over the tuner's own, on held-out trials.

Run `python tests/tuner_study.py 10` and `... 32`; docs/performance.md holds the results.
"""

import sys
from dataclasses import replace

import pandas as pd

import drbf
from drbf.experiments.parameters import OneOf, Scale, parameters
from drbf.experiments.protocol import with_separation
from drbf.experiments.tuner import tuned_sinr

METHODS = ["ipn-udl", "ipn-maxent", "ipn-dl", "urglq", "capon-dl", "worst-case"]
MISMATCHES = [{"model": "per-trial"}, {"model": "text"}, {"gain_std": 0.05, "phase_std": 5}]
SEPARATIONS, SNRS = [6, 9, 16], [-10, 10, 30]
TRIALS, TUNING_TRIALS = 100, 32


def wider(name, scene, snr_db):
    """Each list in full, and each scale denser and a hundred times further to both sides."""
    space = parameters(name, scene, float(scene.noise_power(snr_db)))
    scales = [axis for axis in space.values() if isinstance(axis, Scale)]
    density = 2.4 if len(scales) > 1 or len(space) > 1 else 8
    return {
        option: OneOf([*dict.fromkeys([*axis.values, *range(scene.array.sensors)])], starts=3)
        if isinstance(axis, OneOf)
        else replace(
            axis, low=axis.low / 100, high=axis.high * 100, points=int(density * axis.points)
        )
        for option, axis in space.items()
    }


def compare(scene, snr_db, seed):
    """For each method, what the larger search gains, and the candidates of both searches."""
    methods = {}
    for name in METHODS:
        exact = {"step": "exact"} if name.startswith("ipn") else {}
        methods[name] = name, exact
        methods[f"{name}+"] = name, exact | wider(name, scene, snr_db)
    tuning = {"methods": methods, "tuning_trials": TUNING_TRIALS, "tuning_seed": seed + 1}
    sinr, choices = tuned_sinr(scene, snr_db, 3 * scene.array.sensors, TRIALS, seed, **tuning)
    mean, size = sinr.mean(), choices.set_index("method").candidates
    return [(m, mean[f"{m}+"] - mean[m], size[m], size[f"{m}+"]) for m in METHODS]


def main(sensors):
    rows = []
    for i, mismatch in enumerate(MISMATCHES):
        base = drbf.Scene(array=drbf.ula(sensors), jitter=0.5, **{"model": "none"} | mismatch)
        for j, separation in enumerate(SEPARATIONS):
            # A large array takes long, so it gets a Latin square of the 27 points.
            for snr_db in SNRS if sensors <= 16 else [SNRS[(i + j) % 3]]:
                rows += compare(with_separation(base, separation), snr_db, seed=2 * len(rows))
    table = pd.DataFrame(rows, columns=["method", "gain", "usual", "larger"])
    summary = table.groupby("method", sort=False).agg(
        points=("gain", "size"),
        candidates=("usual", "mean"),
        larger_search=("larger", "mean"),
        mean_gain_db=("gain", "mean"),
        largest_gain_db=("gain", "max"),
    )
    print(summary.round(2).to_string())


if __name__ == "__main__":
    main(int(sys.argv[1]))
