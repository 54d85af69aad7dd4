"""The Monte Carlo sweep: the SINR of each method, trial by trial, along SNR and snapshots."""

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from functools import lru_cache, partial
from inspect import signature
from typing import Any, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from drbf import checks
from drbf.methods import BEAMFORMERS, resolve
from drbf.methods.beamformers import STEP
from drbf.simulation import calls, parallel
from drbf.simulation.fast_arithmetic import BatchManifold
from drbf.simulation.scenes import Scene, Trials, entropy
from drbf.simulation.statistics import summarize

FIGURE_4 = ("optimal", "capon", "capon-dl", "ipn", "ipn-dl", "ipn-udl", "ipn-maxent")
BLOCK_BYTES = 2**25  # trials are batched up to this working memory, to stay in the cache
TRIAL_BYTES = 2**27  # and the points of one trial up to this
LEFT_OUT = "sector", "view"  # the options that say which directions a reconstruction leaves out

Function = Callable[..., ArrayLike]
Method = str | Function | tuple[str | Function, Mapping[str, Any]]
#: The first error of each method that failed at a point, by the numbers of the point and method.
Failures = dict[tuple[int, int], str]


@dataclass(frozen=True)
class TimesNoise:
    """An option's value in a sweep, as a multiple of the true noise power at each point.

    Parameters
    ----------
    factor : float
        The multiple.
    """

    factor: float


def _check_options(method: str | Function, options: Mapping[str, Any], label: str) -> None:
    """Refuse an unknown name, and options that the method does not take."""
    if callable(method):
        try:
            with suppress(ValueError):  # a compiled function may not tell its signature
                signature(method, follow_wrapped=False).bind("x", "manifold", **options)
        except TypeError as error:
            call = ", ".join(["x", "manifold", *(f"{name}=..." for name in options)])
            raise ValueError(f"{label} cannot be called with ({call}): {error}") from None
        return
    checks.choice("method", method, ["optimal", *BEAMFORMERS])
    known = [] if method == "optimal" else [*resolve(BEAMFORMERS, method, {}).keywords, *LEFT_OUT]
    for option in options:
        checks.choice(f"{method} option", option, known)


def parse_methods(methods: Iterable[Method] | Mapping[str, Method]) -> dict[str, Any]:
    """From labels to pairs of a name or a user's function, and its checked options."""
    parsed: dict[str, Any] = {}
    alone = isinstance(methods, tuple) and len(methods) == 2 and isinstance(methods[1], Mapping)
    if alone or isinstance(methods, str) or callable(methods):
        methods = [cast(Method, methods)]
    pairs = methods.items() if isinstance(methods, Mapping) else [(None, m) for m in methods]
    for label, entry in pairs:
        method, options = (entry, {}) if isinstance(entry, str) or callable(entry) else entry
        if label is None:
            label = getattr(method, "__name__", str(method))
        _check_options(method, options, label)
        if label in parsed:
            raise ValueError(f"{label!r} is listed twice; give methods as a dict from labels")
        parsed[label] = method, dict(options)
    if not parsed:
        raise ValueError("methods is empty")
    return parsed


def scaled(options: Mapping[str, Any], noise: Any) -> dict[str, Any]:
    """``options`` with each ``TimesNoise`` as a power, given the ``noise`` power."""
    return {k: v.factor * noise if isinstance(v, TimesNoise) else v for k, v in options.items()}


def _place(label: str, trial: int, point: np.ndarray) -> str:
    return f"{label}, in trial {trial} at an SNR of {point[0]:g} dB with {point[1]:g} snapshots,"


@lru_cache(maxsize=2)  # a method keeps its reconstructions for as long as it gets the same manifold
def _leaving_out(manifold: BatchManifold, sector: Any, view: Any) -> BatchManifold:
    array, sector = manifold.array, manifold.sector if sector is None else sector
    if view is not None:
        array = copy(array)
        array.view = checks.positive("view", view)
    return BatchManifold(array, manifold.look, sector, manifold.error)


def built_in_weights(name: str, data: Any, manifold: Any, **options: Any) -> np.ndarray:
    """The weights of a built-in method in a simulation, with the options ``LEFT_OUT`` too."""
    if options.keys() & LEFT_OUT:
        manifold = _leaving_out(manifold, *(options.pop(key, None) for key in LEFT_OUT))
    return BEAMFORMERS[name](data, manifold, **options)


def _loop(
    label: str, method: Any, trials: Trials, noise: np.ndarray, points: np.ndarray, numbers: range
) -> np.ndarray:
    """Call a user's function on each trial's own snapshots and manifold."""
    (function, options), x = method, trials.data.x
    keywords = [scaled(options, power) for power in noise.tolist()]
    counts = points[:, 1].astype(int).tolist()
    batch = copy(trials.manifold)
    batch.array = copy(batch.array)
    manifolds = [batch.select(x.shape[:2], (t, 0)) for t in range(len(x))]
    places = [*np.ndindex(x.shape[:2])]
    arguments = ((x[t, p, :, : counts[p]], manifolds[t], keywords[p]) for t, p in places)
    weights, results = np.empty(x.shape[:-1], complex), calls.each(function, arguments)
    for t, p in places:
        try:
            weights[t, p] = next(results)[0]
        except ValueError as error:
            where = _place(label, numbers[t], points[p])
            raise ValueError(f"{where} {error}") from error.__cause__
    return weights


def _score(
    label: str, method: Any, scene: Scene, trials: Trials, points: np.ndarray, numbers: range
) -> np.ndarray:
    """The SINR ``(trials, points)`` of one method on a batch."""
    (name, options), noise = method, scene.noise_power(points[:, 0])
    if callable(name):
        w = _loop(label, method, trials, noise, points, numbers)
    elif name == "optimal":
        w = trials.optimal()
    else:
        w = built_in_weights(name, trials.data, trials.manifold, **scaled(options, noise))
    with np.errstate(divide="ignore", invalid="ignore"):
        score = trials.sinr_db(w, scene.powers[0])
    if not np.isfinite(score).all():
        t, p = np.argwhere(~np.isfinite(score))[0]
        where = _place(label, numbers[t], points[p])
        raise ValueError(f"{where} gave weights that are NaN, infinite or pass no signal")
    return score


def _block_shape(scene: Scene, points: np.ndarray, methods: dict[str, Any]) -> tuple[int, int]:
    """How many trials and points to compute at once, from a rough count of complex numbers."""
    steps = [m[1].get("step", STEP) for m in methods.values() if not callable(m[0])]
    step = min((float(step) for step in map(checks.step, steps) if step != "exact"), default=1)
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
    scene: Scene, points: np.ndarray, methods: dict[str, Any], seed: int, omit: bool, numbers: range
) -> tuple[np.ndarray, Failures]:
    """The SINR ``(trials, points, methods)`` of the numbered trials, and the failures to omit."""
    _keep_freed_memory()
    sinr, failures = np.empty((len(numbers), len(points), len(methods))), Failures()
    height, width = _block_shape(scene, points, methods)

    def fill(rows: slice, columns: range, chosen: list[int]) -> None:
        """Score the ``chosen`` methods on a block, and those that fail on each half of it."""
        block, failed = points[columns], []
        trials = scene.draw(block[:, 0], block[:, 1], numbers[rows], seed)
        for m, (label, method) in enumerate(methods.items()):
            if m not in chosen or all((p, m) in failures for p in columns):
                continue
            try:
                sinr[rows, columns, m] = _score(label, method, scene, trials, block, numbers[rows])
            except ValueError as error:
                if not omit:
                    raise
                if len(columns) == 1:
                    failures[columns[0], m] = str(error)
                else:
                    failed.append(m)
        if failed:
            fill(rows, columns[: len(columns) // 2], failed)
            fill(rows, columns[len(columns) // 2 :], failed)

    for t in range(0, len(numbers), height):
        for p in range(0, len(points), width):
            fill(slice(t, t + height), range(len(points))[p : p + width], [*range(len(methods))])
    return sinr, failures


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
    errors: str = "raise",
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
        Each is a name (``"optimal"`` or any of ``drbf.beamform``), your own
        ``function(x, manifold, **options)`` that gives the weights for one trial's snapshots, or a
        pair of either and a dict of its options. The option ``sector`` gives a built-in method
        another width of the sector than the scene's.
    executor : concurrent.futures.Executor, optional
        Where the tasks run; by default on threads. It does not change the result.
    chunk : int, optional
        The trials in a task. It does not change the result.
    errors : {"raise", "omit"}
        With ``"omit"``, a method that fails in any trial of a point is NaN at that whole point. The
        result's ``attrs["omitted"]`` lists each ``(method, snr_db, snapshots, error)``.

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
    parsed = parse_methods(methods)
    omit = checks.choice("errors", errors, ["raise", "omit"]) == "omit"
    has_function = any(callable(method) for method, _ in parsed.values())
    size = _block_shape(scene, points, parsed)[0] * (1 if executor is None else 4)
    if has_function and executor is not None:  # it may be slow, so every core gets two tasks
        size = min(size, -(-int(trials) // (2 * parallel.cores())))
    size = size if chunk is None else checks.integer("chunk", chunk, 1)
    tasks = [axes["trial"][start : start + size] for start in range(0, int(trials), size)]
    # A user's function is a Python loop, and need not be safe to call from two threads.
    threads = 1 if has_function else parallel.default_threads()
    parts = parallel.run(
        partial(_simulate, scene, points, parsed, entropy(seed), omit), tasks, executor, threads
    )
    sinr = np.concatenate([part.swapaxes(0, 1) for part, _ in parts], axis=1)
    failures = {place: error for _, found in reversed(parts) for place, error in found.items()}
    omitted = []
    for (p, m), error in sorted(failures.items()):
        sinr[p, :, m] = np.nan
        omitted.append((list(parsed)[m], float(points[p, 0]), int(points[p, 1]), error))
    index = pd.MultiIndex.from_product(axes.values(), names=axes)
    columns = pd.Index(parsed, name="method")
    table = pd.DataFrame(sinr.reshape(len(index), -1), index, columns, copy=False)
    table.attrs = {"omitted": omitted} if omit else {}
    return table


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
    errors: str = "raise",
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
        Each is a name (``"optimal"`` or any of ``drbf.beamform``), your own
        ``function(x, manifold, **options)`` that gives the weights for one trial's snapshots, or a
        pair of either and a dict of its options. The option ``sector`` gives a built-in method
        another width of the sector than the scene's.
    executor : concurrent.futures.Executor, optional
        Where the tasks run; by default on threads. It does not change the result.
    chunk : int, optional
        The trials in a task. It does not change the result.
    errors : {"raise", "omit"}
        With ``"omit"``, a method that fails in any trial of a point is NaN at that whole point. The
        result's ``attrs["omitted"]`` lists each ``(method, snr_db, snapshots, error)``.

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
    sinr = trial_sinr(scene, snr_db, snapshots, trials, seed, errors=errors, **options)
    table = summarize(sinr)
    table.attrs = sinr.attrs
    return table
