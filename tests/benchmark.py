"""`make bench`: speed beside the last release, and growth of time and memory.

`make bench BENCH=waits` times `make paper`, `make figures` and `make test` instead, at the last
commit and at the release. `BENCH=own` times only a user's own functions, and `BENCH=exact` only the
exact integral.
"""

import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

os.environ["TQDM_DISABLE"] = "1"

import numpy as np  # noqa: E402
import psutil  # noqa: E402
import soundfile  # noqa: E402
from joblib.externals import loky  # noqa: E402
from plain import plain_sinr  # noqa: E402
from threadpoolctl import threadpool_limits  # noqa: E402

import drbf  # noqa: E402
from drbf import cli  # noqa: E402
from drbf.experiments.leaderboard import figure_methods  # noqa: E402
from drbf.methods.inputs import Manifold  # noqa: E402
from drbf.simulation import parallel  # noqa: E402

SNRS = range(-20, 31)
ROOT, RELEASE = Path(__file__).resolve().parents[1], "a31850b"


def seconds(function, clock=time.perf_counter):
    start = clock()
    function()
    return clock() - start


def figure_4a(trials=500, sensors=10, snapshots=30, step=0.01, threads=1):
    parallel.MAX_THREADS = threads
    methods = figure_methods({}, step, 0.1, 0.01, 1e-5)
    drbf.sweep(drbf.Scene(array=drbf.ula(sensors)), SNRS, snapshots, trials, methods=methods)


def clone(folder, commit):
    """A copy of the repository at a commit."""
    subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, folder], check=True)
    subprocess.run(["git", "checkout", "--quiet", commit], cwd=folder, check=True)
    return folder


def sweep_of(folder):
    """The seconds of Fig. 4a on one thread, with the package in a folder, after a warm-up."""
    code = """import drbf, time, concurrent.futures as f
for trials in 20, 500:
    start = time.perf_counter()
    drbf.sweep(drbf.Scene(), trials=trials, executor=f.ThreadPoolExecutor(1))
print(time.perf_counter() - start)"""
    env = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    return float(subprocess.check_output([sys.executable, "-c", code], cwd=folder, env=env))


def speed(release, rounds=15):
    """The four take turns, so that a change in the machine's speed affects all alike."""
    covariances = drbf.Scene().draw(SNRS, [30] * len(SNRS), range(500)).data.covariance
    jobs = {
        "Plain loop": lambda: seconds(lambda: plain_sinr(SNRS, 25)) / 25,
        "`drbf.sweep`": lambda: sweep_of(ROOT) / 500,
        "`drbf.sweep` of the release": lambda: sweep_of(release) / 500,
        "Eigendecomposition alone": lambda: seconds(lambda: np.linalg.eigh(covariances)) / 500,
    }
    with threadpool_limits(1):
        times = np.array([[job() for job in jobs.values()] for _ in range(rounds)])
    ratios = times[:, :1] / times
    print("\n| Code | Time per trial and point (µs) | Speed-up (range) |\n|---|---|---|")
    for name, each, ratio in zip(jobs, times.T / len(SNRS), ratios.T, strict=True):
        spread = f"{np.median(ratio):.1f} ({ratio.min():.1f}–{ratio.max():.1f})"
        print(f"| {name} | {np.median(each) * 1e6:.0f} | {spread} |")
    print(f"\nThe sweep takes {np.median(times[:, 1] / times[:, 2]):.2f} of the release's time.")


def exact_integral(rounds=5):
    """The four reconstructions of Fig. 4a with the integral and on a fine grid, in turn."""
    print("\n| Sensors | SNRs | Exact (µs) | 0.001 rad (µs) | Ratio |\n|---|---|---|---|---|")
    parallel.MAX_THREADS = 1
    for sensors, snrs, trials in (4, 51, 40), (10, 51, 40), (10, 1, 500), (32, 51, 6), (64, 11, 4):
        scene = drbf.Scene(array=drbf.ula(sensors), model="per-trial")
        run = partial(drbf.sweep, scene, np.linspace(30, -20, snrs), 3 * sensors, trials)
        jobs = [
            partial(run, methods=figure_methods({}, step, 0.1, 0.01, 1e-5))
            for step in ("exact", 0.001)
        ]
        times = np.array([[seconds(job, time.process_time) for job in jobs] for _ in range(rounds)])
        each = " | ".join(f"{t * 1e6:,.0f}" for t in np.median(times, axis=0) / (snrs * trials))
        print(f"| {sensors} | {snrs} | {each} | {np.median(times[:, 0] / times[:, 1]):.2f} |")


def loaded_capon(x, manifold):
    r = x @ x.conj().T / x.shape[1]
    return np.linalg.solve(r + 0.1 * np.eye(len(r)), manifold.look_vector)


def own_functions(rounds=7):
    """A user's cheap function beside its bare calls, and a slow one in notebook 35's pool."""

    def slow(x, manifold):  # local, so that it is shipped as a function from a cell would be
        for _ in range(200):
            w = np.linalg.solve(x @ x.conj().T, manifold.look_vector)
        return w

    scene = drbf.Scene()
    drawn = scene.draw(SNRS, [30] * len(SNRS), range(200))
    xs, manifold = drawn.data.x.reshape(-1, 10, 30), Manifold(scene.array, scene.angles[0])
    pool = loky.get_reusable_executor()
    slow_sweep = partial(drbf.sweep, scene, SNRS[::5], trials=100, methods=slow)
    pairs = {
        "A cheap function: the sweep's time over that of the bare calls": (
            lambda: drbf.sweep(scene, SNRS, trials=200, methods=loaded_capon),
            lambda: [loaded_capon(x, manifold) for x in xs],
            time.process_time,
        ),
        f"A slow function: the speed on {parallel.cores()} cores over that on one": (
            slow_sweep,
            partial(slow_sweep, executor=pool),
            time.perf_counter,
        ),
    }
    print("\n| Your own function | Ratio (range) |\n|---|---|")
    for name, (first, second, clock) in pairs.items():
        with threadpool_limits(1):
            ratios = [seconds(first, clock) / seconds(second, clock) for _ in range(rounds)]
        print(f"| {name} | {np.median(ratios):.2f} ({min(ratios):.2f}–{max(ratios):.2f}) |")


def waits(now, release):
    """The time of each `make` target in both clones, in turn and after their set-up."""
    env = {k: v for k, v in os.environ.items() if k not in ("VIRTUAL_ENV", "PYTHONPATH")}

    def make(folder, target):
        run = partial(subprocess.run, cwd=folder, env=env, stdout=subprocess.DEVNULL)
        start = time.perf_counter()
        if run(["make", target]).returncode:
            print(f"make {target} failed in {folder.name}, so its time means nothing")
        return time.perf_counter() - start

    for folder in now, release:
        make(folder, "paper")  # installs the environment
    print("\n| Command | Seconds | The release | Ratio |\n|---|---|---|---|")
    for target, rounds in ("paper", 3), ("figures", 1), ("test", 1):
        times = [[make(now, target), make(release, target)] for _ in range(rounds)]
        ours, theirs = np.median(times, axis=0)
        print(f"| `make {target}` | {ours:.0f} | {theirs:.0f} | {ours / theirs:.2f} |", flush=True)
    for stage in "your_method", "fair_comparison":
        command = [now / ".venv/bin/python", "-m", "drbf", "figures", stage]
        run = partial(subprocess.run, command, cwd=now, env=env, stdout=subprocess.DEVNULL)
        print(f"| `drbf figures {stage}` | {seconds(partial(run, check=True)):.0f} | | |")


def alone(name, job, **options):
    """One row, from a process of its own, so that the peak memory is this job's."""
    command = [sys.executable, __file__, job, json.dumps(options)]
    took, peak = map(float, subprocess.check_output(command).split()[-2:])
    print(f"| {name} | {took:.1f} | {peak:.0f} |", flush=True)


def peak_megabytes():
    status = Path("/proc/self/status")  # on Linux, ru_maxrss starts from the parent's size
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 2**20
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def growth():
    print("\n| Sweep | Seconds | Peak MiB |\n|---|---|---|")
    alone("Fig. 4a", "sweep")
    alone("Fig. 4a on two cores", "sweep", threads=2)
    alone("5,000 trials", "sweep", trials=5000)
    alone("300 snapshots", "sweep", snapshots=300)
    alone("2,970 grid points", "sweep", step=0.001)
    alone("100 sensors, 300 snapshots", "sweep", sensors=100, snapshots=300)


def recordings():
    print("\n| `drbf beamform`, 8 sensors | Seconds | Peak MiB |\n|---|---|---|")
    x = drbf.Scene(array=drbf.ula(8)).simulate(10, 2**18)
    with tempfile.TemporaryDirectory() as folder:
        for kind, repeats in ("npy", (4, 16, 64)), ("csv", (0.25, 1, 4)), ("wav", (4, 16, 64)):
            for repeat in repeats:
                path, count = f"{folder}/x.{kind}", int(repeat * 2**18)
                y = np.tile(x, max(int(repeat), 1))[:, :count]
                if kind == "npy":
                    np.save(path, y)
                elif kind == "csv":
                    np.savetxt(path, y.T, "%.6g%+.6gi," * 7 + "%.6g%+.6gi")
                else:
                    soundfile.write(path, y.real.T / 20, 48000)
                del y
                size = os.path.getsize(path) / 2**20
                alone(f".{kind}, {count:,} samples a channel ({size:.0f} MiB)", "file", path=path)


def clean_table(rounds=5):
    """`drbf.load` and `np.loadtxt` in turn, on tables as NumPy writes them."""
    print("\n| Clean table | `drbf.load` (s) | `np.loadtxt` (s) | Ratio |\n|---|---|---|---|")
    x = drbf.Scene(array=drbf.ula(8)).simulate(10, 2**17).T
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/x.csv"
        for name, table, form, iq in [
            ("I and Q, 6 digits", x.copy().view(float), "%.6g", "pairs"),
            ("I and Q, 19 digits", x.copy().view(float), "%.18e", "pairs"),
            ("I and Q, whole numbers", 1000 * x.copy().view(float), "%d", "pairs"),
            ("Complex", x, "%.6g%+.6gj," * 7 + "%.6g%+.6gj", None),
        ]:
            np.savetxt(path, table, form, delimiter=",")
            ours = partial(drbf.load, path, 8, iq=iq)
            numpys = partial(np.loadtxt, path, table.dtype, delimiter=",")
            times = np.array(
                [[seconds(f, time.process_time) for f in (ours, numpys)] for _ in range(rounds)]
            )
            medians = " | ".join(f"{t:.2f}" for t in np.median(times, axis=0))
            print(f"| {name} | {medians} | {np.median(times[:, 0] / times[:, 1]):.1f} |")


def one_file(path):
    options = "--sensors 8 --look -30 --spacing 0.04 --speed 340 --frequency 4250 --force --out"
    assert cli.main(["beamform", path, *options.split(), str(Path(path).parent)]) == 0


if __name__ == "__main__":
    if len(sys.argv) > 2:
        job, options = {"sweep": figure_4a, "file": one_file}[sys.argv[1]], json.loads(sys.argv[2])
        print(seconds(lambda: job(**options)), peak_megabytes())
    elif sys.argv[1:] == ["own"]:
        own_functions()
    elif sys.argv[1:] == ["exact"]:
        exact_integral()
    else:
        print(f"{platform.machine()}, {os.cpu_count()} cores, NumPy {np.__version__}")
        with tempfile.TemporaryDirectory() as scratch:
            release = clone(Path(scratch, "release"), RELEASE)
            if sys.argv[1:] == ["waits"]:
                head = subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=ROOT, text=True)
                waits(clone(Path(scratch, "now"), head.strip()), release)
            else:
                speed(release)
                exact_integral()
                own_functions()
                growth()
                recordings()
                clean_table()
