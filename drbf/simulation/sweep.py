"""The Monte Carlo sweep: the SINR of each method, trial by trial, along SNR and snapshots."""

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from drbf import checks
from drbf.methods import BEAMFORMERS, resolve
from drbf.methods.beamformers import STEP
from drbf.methods.inputs import Manifold
from drbf.simulation import parallel
from drbf.simulation.scenes import Scene, Trials, entropy
from drbf.simulation.statistics import summarize

FIGURE_4 = ("optimal", "capon", "capon-dl", "ipn", "ipn-dl", "ipn-udl", "ipn-maxent")
BLOCK_BYTES = 2**25  # trials are batched up to this working memory, to stay in the cache
TRIAL_BYTES = 2**27  # and the points of one trial up to this

Method = str | tuple[str, Mapping[str, Any]] | Callable[[np.ndarray, Manifold], ArrayLike]


@dataclass(frozen=True)
class TimesNoise:
    """An option's value in a sweep, as a multiple of the true noise power at each point.

    Parameters
    ----------
    factor : float
        The multiple.
    """

    factor: float


def _options_of(name: str) -> Iterable[str]:
    return [] if name == "optimal" else resolve(BEAMFORMERS, name, {}).keywords


def _parse(methods: Iterable[Method] | Mapping[str, Method]) -> dict[str, Any]:
    """From labels to (name, options) or a user's function; wrong names are refused here."""
    parsed: dict[str, Any] = {}
    alone = isinstance(methods, tuple) and len(methods) == 2 and isinstance(methods[1], Mapping)
    if alone or isinstance(methods, str) or callable(methods):
        methods = [cast(Method, methods)]
    pairs = methods.items() if isinstance(methods, Mapping) else [(None, m) for m in methods]
    for label, method in pairs:
        if callable(method):
            name, entry = getattr(method, "__name__", repr(method)), method
        else:
            name, options = (method, {}) if isinstance(method, str) else method
            checks.choice("method", name, ["optimal", *BEAMFORMERS])
            for option in options:
                checks.choice(f"{name} option", option, _options_of(name))
            entry = name, dict(options)
        label = name if label is None else label
        if label in parsed:
            raise ValueError(f"{label!r} is listed twice; give methods as a dict from labels")
        parsed[label] = entry
    if not parsed:
        raise ValueError("methods is empty")
    return parsed


def _loop(function: Callable[..., ArrayLike], trials: Trials) -> np.ndarray:
    """Call a user's function on each trial's own snapshots and manifold."""
    x = trials.data.x
    weights = np.empty(x.shape[:-1], complex)
    for t in range(len(x)):
        manifold = trials.manifold.select(x.shape[:2], (t, 0))
        for p, count in enumerate(trials.data.count):
            w = np.asarray(function(x[t, p, :, : int(count)].copy(), manifold))
            if w.shape != x.shape[2:3]:
                raise ValueError(f"a method must return shape {x.shape[2:3]}, not {w.shape}")
            weights[t, p] = w
    return weights


def _weights(method: Any, trials: Trials, noise: np.ndarray) -> np.ndarray:
    if callable(method):
        return _loop(method, trials)
    name, options = method
    if name == "optimal":
        return trials.optimal()
    options = {k: v.factor * noise if isinstance(v, TimesNoise) else v for k, v in options.items()}
    return BEAMFORMERS[name](trials.data, trials.manifold, **options)


def _block_shape(scene: Scene, points: np.ndarray, methods: dict[str, Any]) -> tuple[int, int]:
    """How many trials and points to compute at once, from a rough count of complex numbers."""
    steps = [m[1].get("step", STEP) for m in methods.values() if not callable(m)]
    step = min((checks.positive("step", step) for step in steps), default=1)
    n, angles = scene.array.sensors, np.radians(2 * scene.array.span) / step
    point_bytes = 16 * (3 * n * points[:, 1].max() + 8 * n * n + 2 * angles)
    grid_bytes = 16 * n * angles
    width = int(np.clip(TRIAL_BYTES // (point_bytes + grid_bytes), 1, len(points)))
    trial_bytes = width * point_bytes + grid_bytes * (4 + 2 * min(n, 4 * width))
    return int(np.clip(BLOCK_BYTES // trial_bytes, 1, 64)), width


def _keep_freed_memory() -> None:
    """Spare the page faults of taking each block's memory anew from the system.

    glibc returns a large array's memory at once, until it has seen a larger one freed (see
    M_MMAP_THRESHOLD in ``man mallopt``). So this makes one as large as a block, and drops it.
    """
    np.empty(BLOCK_BYTES - 2**13, np.uint8)


def _simulate(
    scene: Scene, points: np.ndarray, methods: dict[str, Any], seed: int, numbers: range
) -> np.ndarray:
    """The SINR ``(trials, points, methods)`` of the numbered trials."""
    _keep_freed_memory()
    sinr = np.empty((len(numbers), len(points), len(methods)))
    height, width = _block_shape(scene, points, methods)
    for t in range(0, len(numbers), height):
        for p in range(0, len(points), width):
            snr, snapshots = points[p : p + width].T
            trials = scene.draw(snr, snapshots, numbers[t : t + height], seed)
            noise = scene.noise_power(snr)
            for m, (label, method) in enumerate(methods.items()):
                w = _weights(method, trials, noise)
                with np.errstate(divide="ignore", invalid="ignore"):
                    score = trials.sinr_db(w, scene.powers[0])
                if not np.isfinite(score).all():
                    raise ValueError(
                        f"{label} gave weights that are NaN, infinite or pass no signal"
                    )
                sinr[t : t + height, p : p + width, m] = score
    return sinr


def trial_sinr(
    scene: Scene,
    snr_db: ArrayLike = range(-20, 31),
    snapshots: ArrayLike = 30,
    trials: int = 500,
    seed: int | np.random.Generator = 0,
    *,
    methods: Iterable[Method] | Mapping[str, Method] = FIGURE_4,
    executor: Executor | None = None,
    chunk: int | None = None,
) -> pd.DataFrame:
    """Every trial of ``sweep``.

    The methods see the same trials, so the difference of two columns is a paired comparison.

    Parameters
    ----------
    scene : Scene
        The sources, the array and its faults.
    snr_db : float or sequence of float
        The input SNRs, in dB.
    snapshots : int or sequence of int
        The numbers L of snapshots. Every pair of an SNR and an L is a point.
    trials : int
        For each point.
    seed : int or numpy.random.Generator
        Trial t depends on this and on t alone.
    methods : list, or dict from labels
        Each is a name (``"optimal"`` or any of ``drbf.beamform``), a pair ``(name, options)``, or
        your own ``function(x, manifold)`` that gives the weights for one trial's snapshots.
    executor : concurrent.futures.Executor, optional
        Where the tasks run; by default on threads. It does not change the result.
    chunk : int, optional
        The trials in a task. It does not change the result.

    Returns
    -------
    pandas.DataFrame
        The SINR in dB, with a column for each method and the index ``snr_db, snapshots, trial``.

    Examples
    --------
    >>> sinr = trial_sinr(Scene(), snr_db=25, trials=20)
    >>> bool((sinr["optimal"] > sinr["ipn-udl"]).all())
    True
    """
    if executor is not None and not hasattr(executor, "submit"):
        raise ValueError(f"executor must be a concurrent.futures.Executor, not {executor!r}")
    if scene.array.angles != "broadside":
        raise ValueError(f"a sweep counts angles from broadside, not as {scene.array.angles!r}")
    scene.noise_power(snr_db)
    axes = {
        "snr_db": pd.unique(np.ravel(snr_db)),
        "snapshots": [checks.integer("snapshots", n, 1) for n in pd.unique(np.ravel(snapshots))],
        "trial": range(checks.integer("trials", trials, 1)),
    }
    points = np.array([(snr, count) for snr in axes["snr_db"] for count in axes["snapshots"]])
    if not points.size:
        raise ValueError("snr_db and snapshots must not be empty")
    parsed = _parse(methods)
    size = _block_shape(scene, points, parsed)[0] * (1 if executor is None else 4)
    size = size if chunk is None else checks.integer("chunk", chunk, 1)
    tasks = [axes["trial"][start : start + size] for start in range(0, int(trials), size)]
    # A user's function is a Python loop, and need not be safe to call from two threads.
    threads = 1 if any(map(callable, parsed.values())) else parallel.default_threads()
    parts = parallel.run(
        partial(_simulate, scene, points, parsed, entropy(seed)), tasks, executor, threads
    )
    sinr = np.concatenate([part.swapaxes(0, 1) for part in parts], axis=1).reshape(-1, len(parsed))
    index = pd.MultiIndex.from_product(axes.values(), names=axes)
    return pd.DataFrame(sinr, index, pd.Index(parsed, name="method"), copy=False)


def sweep(
    scene: Scene,
    snr_db: ArrayLike = range(-20, 31),
    snapshots: ArrayLike = 30,
    trials: int = 500,
    seed: int | np.random.Generator = 0,
    *,
    methods: Iterable[Method] | Mapping[str, Method] = FIGURE_4,
    executor: Executor | None = None,
    chunk: int | None = None,
) -> pd.DataFrame:
    """The mean SINR of eq. (3) over Monte Carlo trials, and its standard error; by default Fig. 4a.

    Parameters
    ----------
    scene : Scene
        The sources, the array and its faults.
    snr_db : float or sequence of float
        The input SNRs, in dB.
    snapshots : int or sequence of int
        The numbers L of snapshots. Every pair of an SNR and an L is a point.
    trials : int
        For each point.
    seed : int or numpy.random.Generator
        Trial t depends on this and on t alone.
    methods : list, or dict from labels
        Each is a name (``"optimal"`` or any of ``drbf.beamform``), a pair ``(name, options)``, or
        your own ``function(x, manifold)`` that gives the weights for one trial's snapshots.
    executor : concurrent.futures.Executor, optional
        Where the tasks run; by default on threads. It does not change the result.
    chunk : int, optional
        The trials in a task. It does not change the result.

    Returns
    -------
    pandas.DataFrame
        With the columns ``snr_db, snapshots, method, sinr_db, stderr_db``. The mean is that of the
        dB values, as in the authors' program.

    Examples
    --------
    >>> table = sweep(Scene(), snr_db=[0, 25], trials=20, methods=["optimal", "ipn-udl"])
    >>> table[table.method == "optimal"].round(2)
       snr_db  snapshots   method  sinr_db  stderr_db
    0       0         30  optimal     8.91        0.0
    2      25         30  optimal    33.90        0.0
    """
    options: dict[str, Any] = {"methods": methods, "executor": executor, "chunk": chunk}
    return summarize(trial_sinr(scene, snr_db, snapshots, trials, seed, **options))
