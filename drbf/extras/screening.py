"""Checks of real data before any method runs: the geometry, dead channels and copied ones."""

import inspect
import warnings

import numpy as np

from drbf.methods.geometry import CHECK_UNITS, Array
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


def warn(message: str) -> None:
    """Give a UserWarning at the first caller outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("drbf."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def channels(data: Data, keep: np.ndarray) -> Data:
    """The channels in the mask ``keep`` of one recording, with their part of its covariance."""
    return Data(data.x[keep], data.count, data.covariance[np.ix_(keep, keep)])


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


def check_spacing(array: Array) -> None:
    """Warn of an array so sparse or so small that its lengths are likely in the wrong unit."""
    distances = array.distances()
    gap = np.median(np.where(distances > 0, distances, np.inf).min(axis=1))  # to a neighbour
    if gap > 2:
        warn(f"sensors are {gap:.3g} wavelengths apart; {CHECK_UNITS}")
    elif array.aperture < 0.02:
        warn(
            f"the array is only {array.aperture:.2g} wavelengths across, too small to tell "
            "directions apart; check the units, the speed and the frequency"
        )


def check_complex(x: np.ndarray) -> None:
    """Warn of real snapshots, which cannot tell a phase from its negative."""
    if x.size and not x.imag.any():
        warn(
            "the samples are real, so each source shows with its mirror image; if they are a "
            "waveform, read them with drbf.load(..., rate=, frequency=)"
        )


def check_snapshots(count: int, sensors: int, least: int, where: str = "") -> None:
    """Warn if there are fewer snapshots than the ``least`` that can show sources and noise."""
    if count < least:
        subject = "1 snapshot is" if count == 1 else f"{count} snapshots are"
        warn(
            f"{where}{subject} too few for {sensors} sensors to tell sources from noise; aim at "
            f"{2 * sensors} or more"
        )


def _named(mask: np.ndarray) -> str:
    numbers = ", ".join(map(str, np.flatnonzero(mask)))
    if mask.sum() > 1:
        return f"channels {numbers} (from 0) are"
    return f"channel {numbers} (from 0) is"


def _levels(data: Data) -> tuple[np.ndarray, float]:
    """Each channel's level, and the typical one.

    The level is the variance, so that a channel stuck at a constant has none. But a tone at 0 Hz is
    constant on every channel, and a covariance does not show its mean. Then it is the power.
    """
    power = data.covariance.diagonal().real
    if data.x.size:
        variance = power - abs(data.x.mean(axis=-1)) ** 2
        varies = variance > SAME * power
        if varies.sum() > 1 and np.median(variance[varies] / power[varies]) > STEADY:
            return variance, float(np.median(variance[varies]))
    return power, float(np.median(power))


def _deaf(data: Data, live: np.ndarray, faint: np.ndarray) -> np.ndarray:
    """The ``faint`` channels that share nothing with any other, while loud ones hear a source."""
    r = data.covariance
    power = r.diagonal().real
    coherence = np.where(np.outer(live, live), abs(r) ** 2 / (np.outer(power, power) + 1e-300), 0)
    np.fill_diagonal(coherence, 0)
    shared = coherence.max(axis=1)
    chance = 1 - (1e-4 / len(r)) ** (2 / data.count)  # frames overlap, so only half of them count
    has_source = shared[~faint].max() > max(2 * chance, 0.25)
    return faint & (shared < chance) & has_source


def live_channels(data: Data) -> np.ndarray:
    """A mask of the channels of one recording that are not dead; warns of the others.

    A channel far under the median is dead. But if most are, the median is too. The quiet ones are
    then dead if they are also deaf.
    """
    level, typical = _levels(data)
    live = level > DEAD * typical
    faint = live & (level < FAINT * level.max())
    if faint.any():
        deaf = _deaf(data, live, faint)
        quiet = level < DEAD * level.max()
        hissing = level < HISS * np.median(level)
        live &= ~(deaf & (quiet | hissing))
        doubtful = live & (quiet | deaf)
        if doubtful.any():
            warn(
                f"{_named(doubtful)} {10 * np.log10(level.max() / level[doubtful].max()):.0f} dB "
                f"or more under channel {level.argmax()}: dead, or at another gain; all are kept"
            )
    if live.sum() < 2:
        raise ValueError(
            f"only channel {live.argmax()} (from 0) has a signal, and the rest are dead; a beam "
            "needs two"
        )
    if 2 * live.sum() < len(live):
        warn(f"most channels are dead: {_named(~live)} left out")
    else:
        for channel in np.flatnonzero(~live):
            warn(f"channel {channel} (from 0) is dead, and is left out")
    return live


def _are_mirror_images(array: Array, copies: dict[int, int]) -> bool:
    """Whether one mirror swaps each copy with its original, and leaves all other sensors in place.

    A scene with that symmetry makes those channels equal, if it has no noise.
    """
    places, partner = array.coordinates, np.arange(array.sensors)
    for copy, first in copies.items():
        partner[copy], partner[first] = first, copy
    one, other = places[copy], places[first]
    normal = (one - other) / (np.linalg.norm(one - other) + 1e-300)
    mirrored = places - 2 * np.outer((places - (one + other) / 2) @ normal, normal)
    return np.allclose(mirrored, places[partner], rtol=0, atol=1e-3 * array.aperture)


def _copies(data: Data, array: Array, live: np.ndarray) -> dict[int, int]:
    """From each live channel that repeats an earlier one to that one.

    Without noise, sound channels can be alike. So copies count only if the other channels are
    independent, and if they are not several pairs in a symmetric scene.
    """
    r = data.covariance
    power = r.diagonal().real
    alike = (abs(r) ** 2 > (1 - SAME) * np.outer(power, power)) & np.outer(live, live)
    repeats = np.tril(alike, -1)  # row n marks the earlier channels that n repeats
    copies = {int(n): int(repeats[n].argmax()) for n in np.flatnonzero(repeats.any(axis=1))}
    rest = live & ~repeats.any(axis=1)
    rank = min(rest.sum(), int(data.count))
    if not copies or rank < 2 or (len(copies) > 1 and _are_mirror_images(array, copies)):
        return {}
    independent = decompose(r[np.ix_(rest, rest)]).values[rank - 1] > 0
    return copies if independent else {}


def _misfit(data: Data, array: Array, keep: np.ndarray) -> float:
    """How far the sources in the channels ``keep`` are from plane waves."""
    from drbf.extras.auto import plane_wave_misfit

    check_search(array)
    return plane_wave_misfit(channels(data, keep), Manifold(array.subset(keep), 0))


def usable_channels(data: Data, array: Array) -> np.ndarray:
    """A mask of the channels to use, from one recording; warns of the others.

    Of two equal channels, the one whose position fits the sources better is kept.
    """
    keep = live_channels(data)
    copies = _copies(data, array, keep)
    keep[list(copies)] = False
    for copy, first in copies.items():
        swapped = keep.copy()
        swapped[first], swapped[copy] = False, True
        if keep[first] and _misfit(data, array, swapped) < _misfit(data, array, keep):
            keep = swapped
            warn(f"channel {first} (from 0) duplicates channel {copy}, and is left out")
        else:
            warn(f"channel {copy} (from 0) duplicates channel {first}, and is left out")
    return keep
