"""The errors that all sources share: a = exp(g + j h·u(θ)) ∘ (I + c₁C₁ + c₂C₂) â(θ).

g is each sensor's complex gain, h its displacement, u(θ) the direction's unit vector, and c₁ and c₂
the coupling to the nearest sensors and to the next. A vector of real errors holds, in this order,
the m angles' own errors, c, g and h.
"""

from functools import lru_cache

import numpy as np

from drbf.extras.auto.subspace import Subspace
from drbf.methods.geometry import Array


def sizes(array: Array) -> list[int]:
    """How many real numbers c, g and h are. On a line, h runs along it."""
    axes = 2 if array.span > 90 else 1
    return [4, 2 * array.sensors, axes * array.sensors]


@lru_cache(maxsize=1)
def neighbours(array: Array) -> np.ndarray:
    """C₁ and C₂, ``(2, N, N)``: the pairs with no sensor between them, and the pairs with one."""
    d = array.distances()
    # A sensor lies between two others if it is nearer to each of them than they are to each other.
    first = (d <= np.maximum(d[:, None], d).min(axis=-1) * (1 + 1e-6)) & (d > 0)
    return np.stack([first, (first @ first) & ~first & (d > 0)]).astype(float)


def perturbed(
    space: Subspace, angles: np.ndarray, errors: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The vectors ``(B, N, m)`` under ``errors`` ``(B, P)``, and their slopes ``(B, N, P, m)``.

    If there are only m errors, they are those of the angles.
    """
    array, (batch, m) = space.manifold.array, angles.shape
    n, angles = array.sensors, angles + errors[:, :m]
    a, slopes = space.with_slopes(angles)
    if errors.shape[1] == m:
        return a, slopes[:, :, None] * np.eye(m)

    # Each sensor has three or four real errors: gain, phase, and its shift along one or two axes.
    # The log of its complex gain is their sum, each times a factor that depends on the angle.
    of_sensors = errors[:, m + 4 :].reshape(batch, -1, n)
    theta, one, kinds = np.radians(angles), np.ones(angles.shape), of_sensors.shape[1]
    sine, cosine = np.sin(theta), np.cos(theta)
    factors = np.stack([one, 1j * one, 1j * sine, 1j * cosine], axis=1)[:, :kinds]
    shift_slopes = np.radians(np.stack([cosine, -sine], axis=1))[:, : kinds - 2]
    gain = np.exp(of_sensors.mT @ factors)

    pairs, strengths = (
        neighbours(array),
        errors[:, m : m + 4 : 2] + 1j * errors[:, m + 1 : m + 4 : 2],
    )
    coupling = np.eye(n) + np.tensordot(strengths, pairs, 1)
    by_coupling = np.stack([unit * gain * (pair @ a) for pair in pairs for unit in (1, 1j)], axis=2)

    a = gain * (coupling @ a)
    slopes = gain * (coupling @ slopes) + 1j * a * (of_sensors[:, 2:].mT @ shift_slopes)
    by_angle = slopes[:, :, None] * np.eye(m)
    by_sensor = np.zeros((batch, n, kinds, n, m), complex)  # a sensor's errors move its entry alone
    by_sensor[:, np.arange(n), :, np.arange(n)] = a.swapaxes(0, 1)[:, :, None] * factors
    return a, np.concatenate([by_angle, by_coupling, by_sensor.reshape(batch, n, -1, m)], axis=2)
