"""Warnings about real data: channels that carry nothing new, and loadings on the wrong scale."""

import warnings
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from drbf.paper.arrays import Array
from drbf.paper.inputs import Data, Manifold
from drbf.paper.signal_model import decompose

DEAD = 1e-4  # of the median channel's variance
SAME = 1e-12  # what rounding leaves of the difference between a channel and its copy

#: The options in units of power. Each acts between these multiples of the least and largest
#: eigenvalue.
_LOADINGS = {
    **dict.fromkeys(["epsilon", "epsilon1", "delta2", "beta"], (1e-5, 10)),
    "delta1": (1e-5, 1e12),
    "floor": (0.1, 1e5),
}


def channels(data: Data, keep: np.ndarray) -> Data:
    """The channels in the mask ``keep`` of one recording, with their part of its covariance."""
    return Data(data.x[keep], covariance=data.covariance[np.ix_(keep, keep)])


def _misfit(data: Data, array: Array, keep: np.ndarray) -> float:
    from drbf.auto import plane_wave_misfit

    return plane_wave_misfit(channels(data, keep), Manifold(array.subset(keep), 0))


def _copies(r: np.ndarray, count: int, live: np.ndarray) -> dict[int, int]:
    """From each live channel that repeats an earlier one to that one.

    Without noise, sound channels can be alike. So copies count only if the others are independent.
    """
    power = r.diagonal().real
    alike = np.tril(abs(r) ** 2 > (1 - SAME) * np.outer(power, power), -1) & np.outer(live, live)
    copies = {int(n): int(alike[n].argmax()) for n in np.flatnonzero(alike.any(axis=1))}
    rest = live & ~alike.any(axis=1)
    if not copies or (rank := min(rest.sum(), count)) < 2:
        return {}
    return copies if decompose(r[np.ix_(rest, rest)]).values[rank - 1] > 0 else {}


def usable_channels(data: Data, array: Array) -> np.ndarray:
    """A mask of the channels to use, from one recording; warns of the others.

    Of two equal channels, the one whose position fits the sources better is kept.
    """
    x, r = data.x, data.covariance
    power = r.diagonal().real
    variance = power - abs(x.mean(axis=-1)) ** 2
    varies = variance > SAME * power
    level = variance if varies.sum() > 1 else power  # a tone at 0 Hz is constant on every channel
    keep = level > DEAD * np.median(level[varies] if varies.sum() > 1 else level)
    if keep.sum() < 2:
        raise ValueError(f"only channel {keep.argmax()} (from 0) has a signal; a beam needs two")
    for channel in np.flatnonzero(~keep):
        warnings.warn(f"channel {channel} (from 0) is dead, and is left out", stacklevel=5)
    copies, misfit = _copies(r, x.shape[-1], keep), partial(_misfit, data, array)
    keep[list(copies)] = False
    for copy, first in copies.items():
        other = keep.copy()
        other[[first, copy]] = False, True
        if keep[first] and misfit(other) < misfit(keep):
            keep, copy, first = other, first, copy
        warnings.warn(
            f"channel {copy} (from 0) duplicates channel {first}, and is left out", stacklevel=5
        )
    return keep


def check_loadings(data: Data, method: str, options: Mapping[str, Any]) -> None:
    """Warn if a loading in ``options`` is so far from the data's power that it is meaningless."""
    meaningless = []
    for name in _LOADINGS.keys() & options.keys():
        load = options[name]
        if np.ndim(load) or not load or (name, load) == ("beta", 1):
            continue
        load = load / (1 - load) if name == "beta" else load**-0.5 if name == "floor" else load
        if options.get("prior") is not None:
            load *= np.abs(options["prior"]).max()
        values, (low, high) = data.eigen.values, _LOADINGS[name]
        least = np.where(values > 0, values, np.inf).min(axis=-1)
        if ((load < low * least) | (load > high * values[..., 0])).any():
            meaningless.append(f"{name} = {options[name]:g}")
    if meaningless:
        warnings.warn(
            f"{method} has absolute loadings, and {', '.join(sorted(meaningless))} is meaningless "
            f"at this scale (the data's power is {values.mean():.2g}); rescale the data or the "
            "loadings, or use 'auto'",
            stacklevel=5,
        )
