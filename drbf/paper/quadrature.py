"""The integral of eq. (10) itself, by a quadrature rule that follows the spectrum's peaks.

The reciprocal q(θ) = aᴴQa of a spectrum is smooth, however sharp the spectrum is. Near a minimum θᵢ
it is a parabola, so the spectrum is a Lorentzian with the half-width b = √(2q/q″). The rule cuts
the directions into panels that are about b wide at each peak and grow away from it, and it puts a
few Gauss–Legendre nodes on each panel. Notebook 24 builds it step by step.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial.legendre import leggauss

from drbf.paper.high_resolution import reciprocal_spectrum, reconstruct

NODES, WEIGHTS = leggauss(5)
#: Where the panels end, in half-widths from a peak. Each is over three times as wide as the last.
CUTS = np.sinh(1.25 * np.arange(-16, 17))
SEARCH_POINTS = 12  # in a beamwidth, for the first search for peaks


def _selected(mask: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The ``values`` under ``mask``, sorted along the last axis and padded there with NaN."""
    most = mask.sum(axis=-1).max()
    return np.sort(np.where(mask, values, np.nan), axis=-1)[..., :most]


def brackets(angles: np.ndarray, q: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The intervals that hold a minimum of q: the neighbours of each angle that is below both.

    Parameters
    ----------
    angles : (angles,) or (spectra, angles) array
        In ascending order.
    q : (spectra, angles) array
        The values at those angles.

    Returns
    -------
    low, high : (spectra, peaks) array
        Padded with NaN.
    """
    before, here, after = q[:, :-2], q[:, 1:-1], q[:, 2:]
    is_lowest = (here < (1 - 1e-9) * before) & (here <= after)  # rounding makes no minimum
    is_lowest &= np.diff(angles)[..., 1:] > 0  # and neither does padding
    return _selected(is_lowest, angles[..., :-2]), _selected(is_lowest, angles[..., 2:])


def lorentzians(
    reciprocal: Callable[[np.ndarray], np.ndarray], low: np.ndarray, high: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The centre and the half-width of the peak in each bracket, from ever narrower parabolas.

    Parameters
    ----------
    reciprocal : callable
        Gives q at an array of angles ``(spectra, angles)``.
    low, high : (spectra, peaks) array
        The ends of the ``brackets``.

    Returns
    -------
    centres, half_widths : (spectra, peaks) array
        In the unit of the angles, and NaN where the brackets are.
    """
    centres, h, curvature = (low + high) / 2, (high - low) / 2, np.zeros(low.shape)
    for _ in range(3):
        three = np.nan_to_num(np.hstack([centres - h, centres, centres + h]))
        before, here, after = np.hsplit(reciprocal(three), 3)
        bend = np.maximum(before - 2 * here + after, 1e-12 * here)
        shift = np.clip((before - after) / (2 * bend), -1, 1)  # to the parabola's lowest point
        curvature = np.maximum(curvature, bend / h**2)  # q″; a flat bottom would understate it
        centres, h = centres + shift * h, h / 6
    return centres, np.sqrt(2 * reciprocal(np.nan_to_num(centres)) / curvature)


def panel_rule(
    centres: np.ndarray, half_widths: np.ndarray, intervals: np.ndarray, beamwidth: float
) -> tuple[np.ndarray, np.ndarray]:
    """The nodes and weights of a quadrature rule whose panels narrow towards the peaks.

    Parameters
    ----------
    centres, half_widths : (spectra, peaks) array
        Of the peaks, in degrees; NaN stands for no peak.
    intervals : (intervals, 2) array
        The first and the last angle of each range of integration, in ascending order.
    beamwidth : float
        In degrees. No panel is wider, since the steering vectors change on this scale.

    Returns
    -------
    nodes, weights : (spectra, nodes) array
        In degrees. A node that is only padding, or lies between two intervals, has the weight 0.
    """
    ends, spectra = intervals.ravel(), len(centres)
    distances = np.minimum(half_widths, beamwidth / 8)[..., None] * CUTS
    near_peaks = np.where(abs(distances) < beamwidth, centres[..., None] + distances, np.nan)
    even = np.arange(ends[0], ends[-1], beamwidth)[1:]
    cuts = np.hstack([near_peaks.reshape(spectra, -1), np.tile(even, (spectra, 1))])
    cuts = _selected(ends.searchsorted(cuts) % 2 == 1, cuts)  # those inside an interval
    cuts = np.sort(np.hstack([np.nan_to_num(cuts, nan=ends[-1]), np.tile(ends, (spectra, 1))]))
    middle, half = (cuts[:, 1:] + cuts[:, :-1]) / 2, np.diff(cuts) / 2
    is_inside = ends.searchsorted(middle) % 2 == 1
    nodes = middle[..., None] + half[..., None] * NODES
    weights = (is_inside * half)[..., None] * WEIGHTS
    return nodes.reshape(spectra, -1), weights.reshape(spectra, -1)


def exact_rule(
    reciprocal: Callable[[np.ndarray], np.ndarray], intervals: np.ndarray, beamwidth: float
) -> tuple[np.ndarray, np.ndarray]:
    """The angles θ and the powers P(θ) dθ whose sum Σ P(θ) dθ a(θ)a(θ)ᴴ is the integral (10).

    The first search for peaks uses an even grid, which can take two close peaks for one. The nodes
    of the rule are therefore searched too, until they show no new peak.

    Parameters
    ----------
    reciprocal : callable
        Gives q = 1/P ``(spectra, angles)`` at angles ``(angles,)`` or ``(spectra, angles)``.
    intervals, beamwidth
        As for ``panel_rule``.

    Returns
    -------
    angles, powers : (spectra, nodes) array
        The angles are in degrees, and dθ is in radians.

    Examples
    --------
    A Lorentzian of height 1 and half-width b has the area πb, however narrow it is.

    >>> b = 0.001  # degrees
    >>> def reciprocal(angles):
    ...     return 1 + (np.atleast_2d(angles - 20) / b) ** 2
    >>> angles, powers = exact_rule(reciprocal, np.array([[-90, 90]]), beamwidth=10)
    >>> float(np.round(powers.sum() / np.radians(b), 3))
    3.142
    """
    first, last = intervals[0, 0] - beamwidth, intervals[-1, 1] + beamwidth
    grid = np.arange(first, last, beamwidth / SEARCH_POINTS)  # a peak outside reaches inside
    centres, half_widths = lorentzians(reciprocal, *brackets(grid, reciprocal(grid)))
    for _ in range(4):
        nodes, weights = panel_rule(centres, half_widths, intervals, beamwidth)
        q = reciprocal(nodes)
        low, high = brackets(nodes, q)
        is_known = (low[..., None] < centres[:, None]) & (centres[:, None] < high[..., None])
        is_new = np.isfinite(low) & ~is_known.any(axis=-1)
        if not is_new.any():
            break
        more = lorentzians(reciprocal, _selected(is_new, low), _selected(is_new, high))
        centres, half_widths = np.hstack([centres, more[0]]), np.hstack([half_widths, more[1]])
    return nodes, np.radians(weights) / q


def integrate(
    q: np.ndarray,
    steering: Callable[[np.ndarray], np.ndarray],
    intervals: np.ndarray,
    beamwidth: float,
) -> np.ndarray:
    """Eq. (10): the integral of a(θ)a(θ)ᴴ / (aᴴQa) over θ in radians.

    Parameters
    ----------
    q : (N, N) array
        The matrix Q of the spectrum, such as R̂⁻¹.
    steering : callable
        Gives the steering vectors ``(..., N)`` at angles ``(...)`` in degrees.
    intervals, beamwidth
        As for ``panel_rule``.

    Returns
    -------
    (N, N) array
    """

    def reciprocal(angles: np.ndarray) -> np.ndarray:
        return 1 / reciprocal_spectrum(q[None], steering(angles))

    [angles], [powers] = exact_rule(reciprocal, intervals, beamwidth)
    return reconstruct(powers, steering(angles))
