"""The errors that all sources share: a = exp(g + j h·u(θ)) ∘ (I + c₁C₁ + c₂C₂) â(θ).

g is each sensor's complex gain, h its displacement, u(θ) the direction's unit vector, and c₁ and c₂
the coupling to the nearest sensors and to the next. A vector of real errors holds, in this order,
the m angles' own errors, c, g and h.
"""

import numpy as np

from drbf.extras.auto.subspace import Subspace
from drbf.methods.geometry import Array


def sizes(array: Array) -> list[int]:
    """How many real numbers c, g and h are. On a line, h runs along it."""
    return [4, 2 * array.sensors, array.sensors * (1 + (array.span > 90))]


def neighbours(array: Array) -> np.ndarray:
    """C₁ and C₂, ``(2, N, N)``: the pairs with no sensor between them, and the pairs with one."""
    d = array.distances()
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
    pairs, theta, one = neighbours(array), np.radians(angles), np.ones(angles.shape)
    factors = np.stack([one, 1j * one, 1j * np.sin(theta), 1j * np.cos(theta)], axis=1)
    of_sensors = errors[:, m + 4 :].reshape(batch, -1, n)
    factors = factors[:, : of_sensors.shape[1]]
    turning = np.radians(np.stack([np.cos(theta), -np.sin(theta)], 1)[:, : factors.shape[1] - 2])
    gain = np.exp(of_sensors.mT @ factors)
    coupling = np.eye(n) + np.tensordot(errors[:, m : m + 4].copy().view(complex), pairs, 1)
    by_coupling = np.stack([unit * gain * (pair @ a) for pair in pairs for unit in (1, 1j)], axis=2)
    a = gain * (coupling @ a)
    slopes = gain * (coupling @ slopes) + 1j * a * (of_sensors[:, 2:].mT @ turning)
    by_angle = slopes[:, :, None] * np.eye(m)
    by_sensor = np.eye(n)[:, None, :, None] * (a[:, :, None] * factors[:, None])[:, :, :, None]
    return a, np.concatenate([by_angle, by_coupling, by_sensor.reshape(batch, n, -1, m)], axis=2)
