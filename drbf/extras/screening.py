"""Checks of real data before any method runs: the geometry, dead channels and dependent ones."""

import inspect
import warnings
from statistics import median  # far quicker than NumPy's on a few numbers

import numpy as np

from drbf.methods.geometry import CHECK_UNITS, MIN_APERTURE, Array
from drbf.methods.inputs import Data, Manifold
from drbf.paper.signal_model import decompose

DEAD_LEVEL = 1e-4  # of the median channel's variance
HISS_LEVEL = 0.01  # of that, if the channel also shares nothing with the others
WEAK_LEVEL = 0.25  # of the strongest channel's
TONE_VARIANCE = 1e-8  # the variance of a steady tone, as a share of its power
ROUNDING = 1e-12  # what rounding leaves of the difference between a channel and its copy
RANK_GAP = 1e3  # the ratio of neighbouring eigenvalues at which the lower one may be mere rounding
COMBINED = "is a combination of others (unless the rank is low for lack of snapshots or digits)"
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
    if keep.all():
        return data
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
    gap = median(np.where(distances > 0, distances, np.inf).min(axis=1))  # to a neighbour
    if 2 < gap < np.inf:
        warn(f"sensors are {gap:.3g} wavelengths apart; {CHECK_UNITS}")
    elif array.aperture < MIN_APERTURE:
        warn(
            f"the array is only {array.aperture:.2g} wavelengths across, too small to tell "
            "directions apart; check the units, the speed and the frequency"
        )


def check_complex(data: Data, is_noise: bool = False) -> None:
    """Warn of real data, which cannot tell a phase from its negative.

    The covariance of noise alone may well be real, as that of white or diffuse noise is.
    """
    mirrored, r = "real, so each source shows with its mirror image", data.covariance
    if data.x.size and not data.x.imag.any():
        cure = "give both I and Q, or read a waveform with its rate and a frequency (--rate)"
        warn(f"{'in the noise: ' * is_noise}the samples are {mirrored}; {cure}")
    elif not (data.x.size or is_noise or r.imag.any()) and np.triu(r, 1).any():
        warn(f"the covariance is {mirrored}; form it from I and Q, and keep its imaginary part")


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
        varies = variance > ROUNDING * power
        if varies.sum() > 1 and median(variance[varies] / power[varies]) > TONE_VARIANCE:
            return variance, float(median(variance[varies]))
    return power, float(median(power))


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
    live = level > DEAD_LEVEL * typical
    faint = live & (level < WEAK_LEVEL * level.max())
    if faint.any():
        deaf = _deaf(data, live, faint)
        quiet = level < DEAD_LEVEL * level.max()
        hissing = level < HISS_LEVEL * median(level)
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


def _copies(data: Data, array: Array, live: np.ndarray) -> list[int]:
    """A live channel that repeats an earlier one, and that one; empty if there is none.

    Without noise, sound channels can be alike. So copies count only if the other channels are
    independent, and if they are not several pairs in a symmetric scene.
    """
    r = data.covariance
    power = r.diagonal().real
    alike = (abs(r) ** 2 > (1 - ROUNDING) * np.outer(power, power)) & np.outer(live, live)
    repeats = np.tril(alike, -1)  # row n marks the earlier channels that n repeats
    copies = {int(n): int(repeats[n].argmax()) for n in np.flatnonzero(repeats.any(axis=1))}
    rest = live & ~repeats.any(axis=1)
    rank = min(rest.sum(), int(data.count))
    if not copies or rank < 2 or (len(copies) > 1 and _are_mirror_images(array, copies)):
        return []
    independent = decompose(r[np.ix_(rest, rest)]).values[rank - 1] > 0
    return list(copies.popitem()) if independent else []


def numerical_rank(values: np.ndarray) -> int:
    """How many of the descending eigenvalues are more than the rounding of single precision."""
    return int((values > ROUNDING * values[0]).sum())


def _misfit(data: Data, array: Array, keep: np.ndarray) -> float:
    """How far the sources in the channels ``keep`` are from plane waves."""
    from drbf.extras.auto import plane_wave_misfit

    check_search(array)
    return plane_wave_misfit(channels(data, keep), Manifold(array.subset(keep), 0))


def _dependent(data: Data, array: Array, keep: np.ndarray) -> list[int]:
    """Up to eight of the channels ``keep`` that are combinations of the others, likeliest first.

    Such a combination leaves an eigenvalue far under the rest. So do sources without noise. But
    their null space takes in every channel, and leaves only plane waves. Channels that sum to zero
    have had their mean subtracted.
    """
    values, vectors = channels(data, keep).eigen
    gaps = np.flatnonzero(values[:-1] > RANK_GAP * values[1:])
    rank = gaps[-1] + 1 if gaps.size else 0
    if 2 * rank <= len(values) or data.count < len(values) + 2 or not can_search(array):
        return []
    shares = (abs(vectors[:, rank:]) ** 2).sum(axis=1)
    is_local = shares.min() < RANK_GAP**-2 and shares.max() < 0.99  # and not one quiet channel
    is_exact = rank == numerical_rank(values)
    sums_to_zero = np.linalg.norm(vectors[:, :rank].sum(axis=0)) < 1 / RANK_GAP
    if is_local or sums_to_zero or (is_exact and rank > 4 and _misfit(data, array, keep) > 0.01):
        likeliest = np.argsort(-shares.round(3), kind="stable")[:8]
        return list(np.flatnonzero(keep)[likeliest[shares[likeliest] > RANK_GAP**-2]])
    return []


def independent_channels(data: Data, array: Array, live: np.ndarray) -> np.ndarray:
    """A mask of the ``live`` channels of one recording that are independent; warns of the others.

    Of channels that depend on each other, the one that fits the sources worst is left out.
    """
    keep, numbers = live.copy(), np.arange(len(live))
    while suspects := _copies(data, array, keep) or _dependent(data, array, keep):
        channel = min(suspects, key=lambda n: _misfit(data, array, keep & (numbers != n)))
        keep[channel] = False
        suspects.remove(channel)
        fault = f"duplicates channel {suspects[0]}" if len(suspects) == 1 else COMBINED
        warn(f"channel {channel} (from 0) {fault}, and is left out")
    return keep
