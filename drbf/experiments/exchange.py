"""Trials go out in a file, and the weights that another program made from them are scored."""

import json
import os
import zipfile
import zlib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import fields
from math import prod
from pathlib import Path
from typing import Any
from warnings import warn

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.io import loadmat, savemat, whosmat
from scipy.io.matlab import MatReadError

from drbf import checks
from drbf.experiments import pitfalls
from drbf.experiments.baselines import MODES, QUICK, baseline_methods, private_seeds
from drbf.experiments.protocol import against_best
from drbf.experiments.tuner import tuned_sinr
from drbf.methods import BEAMFORMERS
from drbf.methods.geometry import Array
from drbf.notebook.atomic_writes import staged
from drbf.paper.signal_model import outer, quadratic
from drbf.simulation.random_numbers import entropy
from drbf.simulation.scenes import Scene
from drbf.simulation.statistics import summarize

FORMAT_VERSION = 1
_BLOCK_BYTES = 2**24  # of the trials that are drawn at once
_TRUTH = ["signal_covariance", "ipn_covariance"]
_GIVEN = ["x", "look_vector", "settings"]
_UNREADABLE: tuple[type[Exception], ...]
_UNREADABLE = (ValueError, TypeError, LookupError, OSError, EOFError, MemoryError, RuntimeError)
_UNREADABLE += (MatReadError, zipfile.BadZipFile, zlib.error)
PathLike = str | os.PathLike


def _too_large(path: Path, size: float) -> str:
    limit = checks.MAX_BYTES / 2**30
    return f"{path.name} is too large: {size / 2**30:.2f} GiB, past the limit of {limit:g} GiB"


def _settings(scene: Scene, **others: Any) -> str:
    """All that determines the trials, as JSON. Measured vectors are only noted."""
    values = {field.name: getattr(scene, field.name) for field in fields(scene)}
    values |= {"array": scene.array.positions, "vectors": scene.vectors is not None}
    return json.dumps(values | others, default=lambda value: np.asarray(value).tolist())


def save_trials(
    path: PathLike,
    scene: Scene,
    snr_db: ArrayLike = range(-20, 31),
    snapshots: int = 30,
    trials: int = 500,
    seed: int | np.random.Generator = 0,
) -> None:
    """Write the trials of a ``sweep`` to a file, for a method that is written in another language.

    The file holds ``x`` ``(points, trials, N, L)``, the assumed ``look_vector``
    ``(points, trials, N)``, ``snr_db`` ``(points,)``, the true ``signal_covariance`` and
    ``ipn_covariance`` ``(points, trials, N, N)``, the sensors' ``positions``, the ``look``
    direction, the ``sector``, all ``settings`` as JSON text, a ``trials_id`` that is their
    checksum, and the ``format_version``.

    Parameters
    ----------
    path : str or Path
        Ending in ``.mat`` or ``.npz``. A file of that name is replaced.
    scene : Scene
        The sources, the array and its faults.
    snr_db : float or sequence of float
        The input SNRs, in dB. Each is a point.
    snapshots : int
        One number L of snapshots.
    trials : int
        For each point.
    seed : int or numpy.random.Generator
        As for ``sweep``, which then sees the same trials.
    """
    path, seed, sensors = Path(path).expanduser(), entropy(seed), scene.array.sensors
    kind = checks.choice("ending for a file of trials", path.suffix.lower(), [".mat", ".npz"])
    if scene.array.angles != "broadside":
        raise ValueError(f"trials count angles from broadside, not as {scene.array.angles!r}")
    if not scene.noise_power(snr_db).size:
        raise ValueError("snr_db must not be empty")
    snrs, count = pd.unique(np.ravel(snr_db)), checks.integer("snapshots", snapshots, 1)
    trials = checks.integer("trials", trials, 1)
    shapes = {"x": (sensors, count), "look_vector": (sensors,)}
    shapes |= dict.fromkeys(_TRUTH, (sensors, sensors))
    trial_bytes = 16 * len(snrs) * sum(map(prod, shapes.values()))
    if trials * trial_bytes > checks.MAX_BYTES:
        raise ValueError(f"{_too_large(path, trials * trial_bytes)}; use fewer SNRs or trials")
    arrays: dict[str, Any] = {
        name: np.empty((len(snrs), trials, *shape), complex) for name, shape in shapes.items()
    }
    size = 1 + _BLOCK_BYTES // trial_bytes
    for start in range(0, trials, size):
        drawn = scene.draw(snrs, [count] * len(snrs), range(trials)[start : start + size], seed)
        paths = drawn.signal[..., None] if drawn.paths is None else drawn.paths
        signal = scene.powers[0] * outer(paths.mT, paths.mT).sum(axis=-3)
        parts = drawn.data.x, drawn.manifold.look_vector, signal, drawn.ipn
        for array, part in zip(arrays.values(), parts, strict=True):
            array.swapaxes(0, 1)[start : start + size] = part
    arrays |= {
        "snr_db": snrs.astype(float),  # MATLAB would round all arithmetic on whole numbers
        "positions": scene.array.positions,
        "look": drawn.manifold.look,
        "sector": drawn.manifold.sector,
        "settings": _settings(scene, snr_db=snrs, snapshots=count, trials=trials, seed=seed),
        "format_version": FORMAT_VERSION,
    }
    arrays["trials_id"] = float(zlib.crc32(arrays["settings"].encode()))
    with staged(path.parent) as scratch, (scratch / path.name).open("wb") as file:
        if kind == ".mat":
            savemat(file, arrays, oned_as="column")
        else:
            np.savez(file, **arrays)


def _read(path: Path, wanted: Collection[str]) -> dict[str, np.ndarray]:
    """The ``wanted`` variables of a file, or else its only one. Nothing too large is read."""
    kind = checks.choice("ending", path.suffix.lower(), [".mat", ".npz", ".npy"])
    if not path.is_file():
        raise ValueError(f"there is no file {path}")
    try:
        if kind == ".mat":
            sizes = {name: 16 * prod(shape) for name, shape, _ in whosmat(path)}
        elif kind == ".npz":
            with zipfile.ZipFile(path) as archive:
                sizes = {Path(part.filename).stem: part.file_size for part in archive.infolist()}
        else:
            sizes = {path.stem: path.stat().st_size}
        is_alone = len(sizes.keys() - {"trials_id"}) == 1
        names = [name for name in sizes if is_alone or name in wanted]
        if (size := sum(sizes[name] for name in names)) <= checks.MAX_BYTES:
            if kind == ".npy":
                return {path.stem: np.load(path)}
            if kind == ".npz":
                with np.load(path) as loaded:
                    return {name: loaded[name] for name in names}
            variables = loadmat(path, variable_names=names)
            return {name: variables[name] for name in names}
    except _UNREADABLE as error:
        advice = "; in MATLAB or Octave, save it with the option -v7" if kind == ".mat" else ""
        raise ValueError(f"cannot read {path} ({error}){advice}") from None
    raise ValueError(_too_large(path, size))


def _weights(source: Any, shape: tuple[int, ...], trials_id: int) -> np.ndarray:
    """Checked weights from an array or a file, each scaled to a largest entry of 1."""
    name = "weights"
    if isinstance(source, PathLike):
        found = _read(Path(source).expanduser(), ["weights", "w", "trials_id"])
        if np.ravel(found.pop("trials_id", trials_id)).tolist() != [trials_id]:
            raise ValueError(f"{source} was computed from another file of trials, by its trials_id")
        if not found:
            raise ValueError(f"{source} must hold one variable, or one named weights")
        name, source = f"the weights in {source}", found.get("weights", next(iter(found.values())))
    w = np.asarray(source)
    if w.dtype.kind not in "iufc":
        kind = {"O": "a cell array or a list", "V": "a struct"}.get(w.dtype.kind, w.dtype)
        cure = "save one numeric array, which is filled as in weights(p, t, :) = w"
        raise ValueError(f"{name} must be numbers, not {kind}; {cure}")
    if w.ndim < 3 and w.squeeze().shape == tuple(size for size in shape if size > 1):
        w = w.reshape(shape)
    if w.shape != shape:
        raise ValueError(
            f"{name} must have shape (points, trials, sensors) = {shape}, not {w.shape}"
        )
    w = w.astype(complex)
    unusable = {"hold NaN or infinity": ~np.isfinite(w).all(-1), "are all zeros": ~w.any(-1)}
    for fault, where in unusable.items():
        if where.any():
            point, trial = np.argwhere(where)[0]
            raise ValueError(f"the weights of point {point}, trial {trial} (from 0) {fault}")
    return w / abs(w).max(axis=-1, keepdims=True)


def _scene_of(settings: Mapping[str, Any], ipn: np.ndarray) -> Scene:
    """The scenario of a file of trials, if its settings give its true covariances ``ipn`` again."""
    keywords: dict[str, Any] = {
        f.name: settings[f.name] for f in fields(Scene) if f.name in settings
    }
    keywords.update(array=Array(settings["array"]), vectors=None)
    scene = Scene(**keywords)
    first = scene.draw(settings["snr_db"][:1], [settings["snapshots"]], [0], settings["seed"])
    if settings["vectors"] or not np.allclose(first.ipn[0, 0], ipn[0, 0]):
        raise ValueError(
            "the baselines cannot run on these trials, as their array is a measured one"
        )
    return scene


def score_trials(
    path: PathLike,
    weights: ArrayLike | PathLike | Mapping[str, Any],
    *,
    baselines: Sequence[str] = (),
    tuning: bool = True,
) -> pd.DataFrame:
    """The table of ``sweep``, for weights that were computed from a file of ``save_trials``.

    It warns of weights that appear to be conjugated, or to belong to other trials.

    Parameters
    ----------
    path : str or Path
        The file of trials.
    weights : (points, trials, N) array, a file, or a dict from labels to either
        The output is wᴴx, and the scale of w does not matter. A file is ``.mat``, ``.npz`` or
        ``.npy``, with one variable, or with one named ``weights`` or ``w``. An axis of length 1 may
        be left out. If the file also holds a ``trials_id``, it must be that of the trials.
    baselines : sequence of str
        Built-in methods to score on the same trials, with the optimum.
    tuning : bool
        Whether they are tuned at each point, as in notebook 35, or have their published parameters.

    Returns
    -------
    pandas.DataFrame
        With the columns ``snr_db, snapshots, method, sinr_db, stderr_db``. Without a label, the
        method is called ``"weights"``. With ``baselines``, it has the further columns of notebook
        35's tables, such as the paired difference ``gain_db`` from the ``best_baseline``.
    """
    saved = _read(Path(path).expanduser(), wanted := [*_TRUTH, *_GIVEN, "format_version"])
    if saved.keys() != set(wanted):
        raise ValueError(f"{path} was not written by drbf.save_trials")
    if (version := saved["format_version"].item()) != FORMAT_VERSION:
        raise ValueError(f"{path} has the format version {version}, and not {FORMAT_VERSION}")
    settings, (signal, ipn) = json.loads(saved["settings"].item()), (saved[k] for k in _TRUTH)
    columns, trials_id = {}, zlib.crc32(saved["settings"].item().encode())
    for label, source in (
        weights if isinstance(weights, Mapping) else {"weights": weights}
    ).items():
        w = _weights(source, ipn.shape[:-1], trials_id)
        if not ((passed := quadratic(w, signal)) > 0).all():
            point, trial = np.argwhere(~(passed > 0))[0]
            raise ValueError(f"the weights of point {point}, trial {trial} (from 0) pass no signal")
        columns[label] = 10 * np.log10(passed / quadratic(w, ipn)).ravel()
        p = np.argmin(abs(np.subtract(settings["snr_db"], 5)))  # where faults are plainest
        if pitfalls.is_conjugated(w[p], saved["look_vector"][p], signal[p], ipn[p]):
            warn(f"{label} {pitfalls.CONJUGATED} In MATLAB, w' conjugates.", stacklevel=2)
        elif pitfalls.ignores_its_trials(w[p], saved["x"][p], signal[p], ipn[p]):
            warn(f"{label} may be from another file of trials, or in another order", stacklevel=2)
    if not columns:
        raise ValueError("weights is empty")
    axes = [settings["snr_db"], [settings["snapshots"]], range(settings["trials"])]
    index = pd.MultiIndex.from_product(axes, names=["snr_db", "snapshots", "trial"])
    own = pd.DataFrame(columns, index)
    if not len(baselines):
        return summarize(own)
    scene, mode = _scene_of(settings, ipn), "tuned" if tuning else "published"
    methods = baseline_methods(
        [baselines] if isinstance(baselines, str) else baselines, scene, mode
    )
    own = own.rename(columns={label: f"{label} (yours)" for label in [*BEAMFORMERS, "optimal"]})
    job = [settings[name] for name in ("snr_db", "snapshots", "trials", "seed")]
    search: Any = {"tuning_trials": 32, "tuning_seed": private_seeds(settings["seed"])[1]}
    sinr, _ = tuned_sinr(scene, *job, methods=methods, quick=QUICK, **search)
    for *_, error in sinr.attrs["omitted"]:
        warn(f"left out: {error}", stacklevel=2)
    table = against_best(sinr.join(own), own.columns).drop(columns="error")
    return table.assign(parameters=f"baselines {MODES[mode]}")
