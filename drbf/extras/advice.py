"""Warnings about a beam that is likely to disappoint, each with its cause.

All but ``check_loadings`` are about one recording, in the angles and the channels of its frame.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from drbf.extras.frames import Frame
from drbf.extras.screening import warn
from drbf.methods.geometry import Array, sector_angles
from drbf.methods.inputs import Data, Manifold
from drbf.methods.tuning import noise_level
from drbf.paper.high_resolution import capon_spectrum
from drbf.paper.loadings import diagonal_loading
from drbf.paper.signal_model import quadratic

NULLED = 0.25  # the share of a source's power under which a beam counts as nulling it
NOISY = 3  # how many times the residue of delay and sum a beam's noise may be
LOW_APERTURE = 20  # wavelengths; on a wider array, a search over elevations takes too long

#: The options in units of power. Each acts between these multiples of the least and largest
#: eigenvalue.
_LOADINGS = {
    **dict.fromkeys(["epsilon", "epsilon1", "delta2", "beta"], (1e-5, 10)),
    "delta1": (1e-5, 1e12),
    "floor": (0.1, 1e5),
}
#: Gives the listing's angles, powers and noise power. It is slow, so each check first makes sure
#: that it needs them.
Listing = Callable[[], tuple[np.ndarray, np.ndarray, float]]


def _as_power(name: str, value: float, prior: Any) -> float:
    """The power that an option adds to the diagonal of R̂; 0 if it has none."""
    if name == "floor":  # of a squared inverse power
        return value**-0.5
    if name == "beta":  # the prior's share; with all of it, the data's scale plays no part
        value = value / (1 - value) if value < 1 else 0
    return value if prior is None else value * np.abs(prior).max()


def check_loadings(data: Data, method: str, options: Mapping[str, Any]) -> None:
    """Warn if a loading in ``options`` is so far from the data's power that it is meaningless."""
    if options.get("rule"):  # the loadings then come from the data
        return
    meaningless = []
    for name in sorted(_LOADINGS.keys() & options.keys()):
        if np.ndim(options[name]) or not options[name]:
            continue
        load = _as_power(name, float(options[name]), options.get("prior"))
        values = data.eigen.values
        least = np.where(values > 0, values, np.inf).min(axis=-1)
        low, high = _LOADINGS[name]
        if load and np.any((load < low * least) | (load > high * values[..., 0])):
            meaningless.append(f"{name} = {options[name]:g}")
    if meaningless:
        instead = "give rule=True" if "rule" in options else "use 'auto'"
        warn(
            f"{method} has absolute loadings, and {', '.join(meaningless)} is meaningless at this "
            f"scale (the data's power is {values.mean():.2g}); rescale the data or the loadings, "
            f"or {instead}"
        )


def check_elevation(data: Data, manifold: Manifold, w: np.ndarray, fell_back: bool) -> bool:
    """Warn, and say so, if a source in the sector fits another elevation and the beam suffers.

    Such a source is a peak of Capon's spectrum over the sector's angles and all elevations. A line
    is not checked, as to it an elevation is only another angle.
    """
    array = manifold.array
    if array.span == 90 or array.aperture > LOW_APERTURE or array.response:
        return False
    angles = sector_angles(array, manifold.look, manifold.sector + 2)
    elevations = np.arange(-89, 90)
    up, theta = np.meshgrid(np.radians(elevations), np.radians(angles), indexing="ij")
    towards = np.stack([-np.cos(up) * np.sin(theta), -np.cos(up) * np.cos(theta), np.sin(up)], -1)
    a = np.exp(2j * np.pi * (towards @ array.coordinates.T))
    loaded = diagonal_loading(data.eigen, noise_level(data) + 1e-4 * data.eigen.values[0])
    power = capon_spectrum(loaded, a)
    power[elevations > 0] *= 1.001  # a flat array cannot tell above from below, and above is usual
    row, column = np.unravel_index(power.argmax(), power.shape)
    is_peak = 0 < row < len(elevations) - 1 and 0 < column < len(angles) - 1
    fits_better = NULLED * power.max() > capon_spectrum(loaded, array.steering(angles)).max()
    suffers = fell_back or abs(np.vdot(w, a[row, column])) ** 2 < 2 * NULLED
    if not (is_peak and fits_better and suffers):
        return False
    elevation = elevations[row]
    warn(
        f"a source in the sector fits an elevation of {elevation}°, not {array.elevation:g}°; if "
        f"it is the signal, give that (elevation={elevation}, or --elevation {elevation})"
    )
    return True


def _margin(array: Array) -> float:
    """The degrees beside a sector in which a source may be the signal: about a beamwidth."""
    return float(np.clip(60 / array.aperture, 15, 30))


def _may_null_strongest(data: Data, manifold: Manifold, w: np.ndarray) -> bool:
    """A quick and generous test, which takes the first eigenvector for the strongest source."""
    array, (values, vectors) = manifold.array, data.eigen
    angles = sector_angles(array, manifold.look, manifold.sector + 2 * _margin(array) + 2)
    a = array.steering(angles)
    fit = abs(a.conj() @ vectors[:, 0]) ** 2 / array.sensors
    response = abs(np.vdot(w, a[fit.argmax()])) ** 2
    passed = quadratic(w, data.covariance) * array.sensors / values[0]
    return bool(fit.max() > 0.3 and min(response, passed) < 1.5 * NULLED)


def check_pointing(
    data: Data, frame: Frame, manifold: Manifold, w: np.ndarray, listing: Listing
) -> None:
    """Warn if ``w`` nulls the strongest source near the sector, which holds no other."""
    if not _may_null_strongest(data, manifold, w):
        return
    angles, powers, _ = listing()
    off = manifold.off_sector(angles)
    if not off.size or off[0] > _margin(frame.array) or (off[1:] <= 0).any():
        return
    response = abs(np.vdot(w, frame.array.steering(angles[0]))) ** 2
    if min(response, quadratic(w, data.covariance) / powers[0]) < NULLED:
        which = "only" if off.size == 1 else "strongest"
        where = "outside" if off[0] > 0 else "in"
        cure = "widen the sector" if off[0] > 0 else "use a more robust method"
        warn(
            f"the {which} source, at {frame.outward(angles)[0]:z.1f}°, lies {where} the sector of "
            f"{frame.given_look:g}° ± {manifold.sector / 2:g}° and is nulled; if it is the signal, "
            f"look there or {cure}"
        )


def check_length(data: Data, manifold: Manifold, w: np.ndarray, listing: Listing) -> None:
    """Warn if ``w`` passes far more noise than delay and sum does of noise and interference."""
    sensors = manifold.array.sensors
    noise_gain = np.vdot(w, w).real
    if noise_gain * sensors < NOISY:
        return
    angles, powers, noise = listing()
    outside = manifold.off_sector(angles) > 0
    leaks = abs(manifold.steering(angles[outside]) @ manifold.look_vector.conj() / sensors) ** 2
    residue = leaks @ powers[outside] + noise / sensors
    white = np.median(data.eigen.values[len(angles) :])  # such weights can null a diffuse noise
    if white * noise_gain > NOISY * residue:
        warn(
            f"the weights amplify the noise: they pass {10 * np.log10(noise_gain * sensors):.0f} "
            "dB more noise than delay and sum, which outweighs what they null; load them more, or "
            "use 'norm-constrained' or 'bartlett'"
        )
