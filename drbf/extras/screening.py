"""Warnings about real data: dead channels, few snapshots, a nulled signal and odd loadings."""

import warnings
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from drbf.methods.geometry import CHECK_UNITS, Array, sector_angles
from drbf.methods.inputs import Data, Manifold
from drbf.paper.signal_model import decompose

DEAD = 1e-4  # of the median channel's variance
HISS = 0.01  # of that, if the channel also shares nothing with the others
FAINT = 0.25  # of the strongest channel's
STEADY = 1e-8  # the variance of a steady tone, as a share of its power
SAME = 1e-12  # what rounding leaves of the difference between a channel and its copy
#: The widest array, in wavelengths, that a search over directions covers in seconds; and the
#: most that its width times its sensors can be, unless they are close together.
SEARCH_APERTURE, SEARCH_SIZE = 1024, 2**17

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


def _widest(array: Array) -> float:
    """A line or a ring with half a wavelength between its sensors is never too wide."""
    filled = array.sensors if array.span == 90 else array.sensors / 3
    return min(SEARCH_APERTURE, max(SEARCH_SIZE / array.sensors, filled))


def can_search(array: Array) -> bool:
    """Whether the array has few enough beamwidths for ``auto`` and the listing to search."""
    return array.aperture <= _widest(array)


def check_search(array: Array) -> None:
    """Refuse an array that is too wide to search, with the likely cause."""
    if not can_search(array):
        widest = _widest(array)
        raise ValueError(
            f"an aperture of {array.aperture:.5g} wavelengths is past the limit of {widest:.4g} "
            f"for a search with {array.sensors} sensors; {CHECK_UNITS}"
        )


def check_snapshots(count: int, sensors: int, least: int) -> None:
    """Warn if there are fewer snapshots than the ``least`` that can show sources and noise."""
    if count < least:
        warnings.warn(
            f"{count} snapshot{'s are' if count > 1 else ' is'} too few for {sensors} sensors to "
            f"tell sources from noise; aim at {2 * sensors} or more",
            stacklevel=4,
        )


def check_not_covariance(x: np.ndarray) -> None:
    """Warn if ``x`` is square and Hermitian, to the few digits that a printed matrix keeps."""
    if x.shape[-1] == x.shape[-2]:
        size, gap = (np.linalg.norm(m, axis=(-2, -1)) for m in (x, x - x.conj().mT))
        if (gap < 0.02 * size).all() and (np.linalg.diagonal(x).real >= 0).all():
            warnings.warn("x is Hermitian: pass the snapshots, not their covariance", stacklevel=5)


def margin(array: Array) -> float:
    """The degrees beside a sector in which a source may be the signal: about a beamwidth."""
    return float(np.clip(60 / array.aperture, 15, 30))


def loses_strongest(data: Data, manifold: Manifold, w: np.ndarray) -> float | None:
    """The direction of the strongest source, if that is near the sector and ``w`` nulls it.

    This quick test takes the first eigenvector for the source, so it is rough if there are several.
    """
    array, (values, vectors) = manifold.array, data.eigen
    if np.vdot(w, data.covariance @ w).real > 0.25 * values[0] / array.sensors:
        return None
    angles = sector_angles(array, manifold.look, manifold.sector + 2 * margin(array) + 2)
    fit = abs(array.steering(angles).conj() @ vectors[:, 0]) ** 2 / array.sensors
    return float(angles[fit.argmax()]) if fit.max() > 0.4 else None


def _misfit(data: Data, array: Array, keep: np.ndarray) -> float:
    from drbf.extras.auto import plane_wave_misfit

    check_search(array)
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


def _live(data: Data) -> np.ndarray:
    """A mask of the channels that are not dead; warns of the others.

    A channel far under the median is dead. But if most are, the median is too. The quiet ones are
    then dead if they share nothing with any other, while the loud ones hear a common source.
    """
    r, count = data.covariance, data.x.shape[-1]
    power = r.diagonal().real
    variance = power - abs(data.x.mean(axis=-1)) ** 2
    varies = variance > SAME * power
    moving = varies.sum() > 1 and np.median(variance[varies] / power[varies]) > STEADY
    level = variance if moving else power  # a tone at 0 Hz is constant on every channel
    live = level > DEAD * np.median(level[varies] if moving else level)
    faint, quiet = (live & (level < share * level.max()) for share in (FAINT, DEAD))
    if faint.any():
        coherence = abs(r) ** 2 / (np.outer(power, power) + 1e-300) * np.outer(live, live)
        shared = (coherence - np.diag(coherence.diagonal())).max(axis=1)
        chance = 1 - (1e-4 / len(r)) ** (2 / count)  # frames overlap, so only half of them count
        deaf = faint & (shared < chance) & (shared[~faint].max() > max(2 * chance, 0.25))
        live &= ~(deaf & (quiet | (level < HISS * np.median(level))))
        if (doubtful := live & (quiet | deaf)).any():
            warnings.warn(
                f"{_named(doubtful)} {10 * np.log10(level.max() / level[doubtful].max()):.0f} dB "
                f"or more under channel {level.argmax()}: dead, or at another gain; all are kept",
                stacklevel=6,
            )
    if live.sum() < 2:
        raise ValueError(
            f"only channel {live.argmax()} (from 0) has a signal, and the rest are dead; a beam "
            "needs two"
        )
    if 2 * live.sum() < len(r):
        warnings.warn(f"most channels are dead: {_named(~live)} left out", stacklevel=6)
    else:
        for channel in np.flatnonzero(~live):
            warnings.warn(f"channel {channel} (from 0) is dead, and is left out", stacklevel=6)
    return live


def _named(mask: np.ndarray) -> str:
    numbers = ", ".join(map(str, np.flatnonzero(mask)))
    return (
        f"channels {numbers} (from 0) are" if mask.sum() > 1 else f"channel {numbers} (from 0) is"
    )


def usable_channels(data: Data, array: Array) -> np.ndarray:
    """A mask of the channels to use, from one recording; warns of the others.

    Of two equal channels, the one whose position fits the sources better is kept.
    """
    keep = _live(data)
    copies, misfit = _copies(data.covariance, data.x.shape[-1], keep), partial(_misfit, data, array)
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
    if options.get("rule"):  # the loadings then come from the data
        return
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
        if np.any((load < low * least) | (load > high * values[..., 0])):
            meaningless.append(f"{name} = {options[name]:g}")
    if meaningless:
        instead = "give rule=True" if "rule" in options else "use 'auto'"
        warnings.warn(
            f"{method} has absolute loadings, and {', '.join(sorted(meaningless))} is meaningless "
            f"at this scale (the data's power is {values.mean():.2g}); rescale the data or the "
            f"loadings, or {instead}",
            stacklevel=5,
        )
