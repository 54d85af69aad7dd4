"""``auto``, when it is also given a stretch of the interference and noise alone.

1. Whiten the recording with that stretch's covariance Q, which takes out all that Q holds.
2. What still stands out is new: the signal, or an interferer that began later.
3. Take the signal's part of it, and add the rest to Q.
4. That part gives the signal's true steering vector a, and the weights are MVDR's, Q⁻¹a/(aᴴQ⁻¹a).

The assumed steering vectors only have to say which source is the signal. So unless several sources
are new, the array may be far from its model.
"""

import numpy as np

from drbf.extras.auto import Report, explain
from drbf.extras.screening import warn
from drbf.methods.counting import count_sources, noise_power
from drbf.methods.geometry import all_angles, search_step, sector_angles
from drbf.methods.inputs import Data, Manifold
from drbf.paper.high_resolution import capon_spectrum
from drbf.paper.loadings import diagonal_loading
from drbf.paper.signal_model import Eigen, decompose, distortionless

NEW_SOURCE_SNR = 2  # noise powers, after the array's gain, that a second new source must have
#: The variance of an entry of a real array's steering vector, as a first guess.
STEERING_VARIANCE = 0.03
#: To rule the sector out, a direction elsewhere must fit so many times better, and with these odds.
MISFIT_RATIO, MISFIT_ODDS = 4, 1e4
#: A new source sticks out of the old ones by so many times what sampling would explain.
SAMPLING_MARGIN = 3
ROUGH_FIT = 0.5  # the share of a vector that a direction in the sector must explain


def _steadied(noise: Data) -> tuple[Eigen, int]:
    """Q, and the number of its sources.

    Sampling scatters the n eigenvalues under the sources with the relative variance n/L. That share
    of their scatter is taken out. The noise's own colour remains, and Q always has an inverse.
    """
    values, vectors = noise.eigen
    sources = int(count_sources(values, noise.count))
    level = noise_power(values, noise.count, sources)
    floor = values[sources:] / level
    by_chance = len(floor) / noise.count
    share = by_chance / max(floor.var(), by_chance)
    floor = share + (1 - share) * floor
    return Eigen(np.append(values[:sources], level * floor), vectors), sources


def _whitener(q: Eigen) -> np.ndarray:
    """W with WQWᴴ = I. Its rows are in the order of Q's eigenvalues."""
    return q.inverse().root().conj().T


def _changes(data: Data, q: Eigen, count: float) -> tuple[np.ndarray, float]:
    """Y ``(N, k)`` and c, such that the whitened R̂ is about YYᴴ + cI."""
    whitener = _whitener(q)
    values, vectors = decompose(whitener @ data.covariance @ whitener.conj().T)
    k = int(count_sources(values, count))
    level = float(noise_power(values, count, k))
    return vectors[:, :k] * np.sqrt(np.maximum(values[:k] - level, level / count)), level


def _energies(y: np.ndarray, old: int) -> tuple[np.ndarray, np.ndarray]:
    """Each column's energy inside the span of Q's ``old`` sources, and outside it."""
    return np.linalg.norm(y[:old], axis=0) ** 2, np.linalg.norm(y[old:], axis=0) ** 2


def _is_new(y: np.ndarray, level: float, old: int, count: float) -> np.ndarray:
    """Which columns of Y are new sources.

    One is not if it lies among the ``old`` sources of Q, up to the errors of sampling, for then one
    of those has only grown louder. Nor is a faint second one, which chance may have made.
    """
    inside, outside = _energies(y, old)
    is_new = outside > SAMPLING_MARGIN * (inside + level) * (len(y) - old) / count
    is_first = np.cumsum(is_new) == 1
    return is_new & (is_first | (outside > NEW_SOURCE_SNR * level))


def _has_only_grown(y: np.ndarray, level: float, old: int, is_new: np.ndarray) -> bool:
    """Whether the greatest change, if there is one, lies among the ``old`` sources or nearly so.

    If that is the signal, whatever else is new may be only its echo.
    """
    inside, outside = _energies(y, old)
    stands_out = is_new & (outside > np.minimum(inside, NEW_SOURCE_SNR * level))
    return not stands_out[:1].any()


def _signal_part(new: np.ndarray, data: Data, manifold: Manifold) -> np.ndarray:
    """The signal's steering vector times its amplitude, from the columns ``new`` of Y.

    If there are several, ``auto``'s own beam passes the signal and nulls the others. The part of
    them that is correlated with its output is the signal.
    """
    if new.shape[1] == 1:
        return new[:, 0]
    passed = new.conj().T @ explain(data, manifold)[0]
    return new @ passed / np.linalg.norm(passed)


def _angle_in_sector(vectors: np.ndarray, whitener: np.ndarray, manifold: Manifold) -> float | None:
    """The sector's direction that best fits ``vectors`` ``(N, k)``, if one of them may lie there.

    One does if the fit peaks inside the sector. One may if no direction elsewhere fits much
    better, for then the array's own error is too large to tell.
    """
    array, basis = manifold.array, np.linalg.qr(whitener @ vectors)[0]

    def misfit(angles: np.ndarray) -> np.ndarray:
        a = whitener @ array.steering(angles).T
        return 1 - (np.linalg.norm(basis.conj().T @ a, axis=0) / np.linalg.norm(a, axis=0)) ** 2

    angles = sector_angles(array, manifold.look, manifold.sector)
    inside = misfit(angles)
    anywhere = misfit(all_angles(array, search_step(array) / 4))
    best = inside.argmin()
    # Few sensors are easily fitted.
    doubt = max(MISFIT_RATIO, MISFIT_ODDS ** (1 / (array.sensors - 1)))
    peaks_inside = 0 < best < len(angles) - 1 and 1 - inside[best] > ROUGH_FIT
    may_be_inside = inside[best] < doubt * anywhere.min() + 1e-9
    return float(angles[best]) if peaks_inside or may_be_inside else None


def _has_source_in_sector(q: Eigen, old: int, manifold: Manifold) -> bool:
    """Whether Q's ``old`` sources may have one in the sector, or Capon's spectrum peaks there."""
    angles = sector_angles(manifold.array, manifold.look, manifold.sector)
    power = capon_spectrum(q, manifold.steering(angles))
    if 0 < power.argmax() < len(angles) - 1 and power.max() > q.values.min():
        return True
    return _angle_in_sector(q.vectors[:, :old], np.eye(len(q.values)), manifold) is not None


def _learnt_vector(
    signal: np.ndarray, assumed: np.ndarray, q: Eigen, count: np.ndarray
) -> tuple[np.ndarray, float]:
    """The true steering vector, and the root mean square error of an entry of the ``assumed`` one.

    In ``count`` snapshots the ``signal`` is correlated by chance with all that Q holds. So along
    each eigenvector of Q, it corrects the assumed vector only as far as a Wiener filter would.
    """
    whitener = _whitener(q)
    seen, expected = whitener @ signal, whitener @ assumed
    size = np.linalg.norm(seen) / np.linalg.norm(expected)
    phase = np.exp(1j * np.angle(np.vdot(expected, seen)))
    error = q.coordinates(signal / (size * phase) - assumed)
    # A chance correlation with a power λ has the variance λ/L, in units of the signal's power. The
    # second term is that of a weak signal, whose own waveform is known only through the noise.
    by_chance = q.values * (1 + 1 / np.vdot(seen, seen).real) / (count * size**2)
    variance = max(np.average(abs(error) ** 2 - by_chance, weights=1 / by_chance), 0)
    a = assumed + q.vectors @ (error * variance / (variance + by_chance))
    return a * np.linalg.norm(assumed) / np.linalg.norm(a), float(np.sqrt(variance))


def auto_with_noise(data: Data, noise: Data, manifold: Manifold) -> tuple[np.ndarray, Report]:
    """The weights ``(N,)`` and the report for one recording and its stretch of ``noise``.

    If nothing is new in the sector, the signal is either under the noise, and then it is taken
    to be at the look direction, or it is in ``noise`` too, and then that is not used.
    """
    q, old = _steadied(noise)
    count = float(1 / (1 / data.count + 1 / noise.count))  # the errors of both covariances add up
    y, level = _changes(data, q, count)
    is_new = _is_new(y, level, old, count)
    only_grown = _has_only_grown(y, level, old, is_new)
    sources, holds_signal = old, False
    if old and y.size and (only_grown or not is_new.all()):  # what has grown may be the signal
        heard = explain(noise, manifold)[1].item()
        holds_signal = heard.signal_found
        if "diffuse" in heard.noise and not holds_signal:
            # A diffuse noise has large eigenvalues too, and any wave lies among them.
            is_new = _is_new(y, level, 0, count)
            sources = heard.sources
    sources += int(is_new.sum())
    y = q.root() @ y  # no longer whitened
    r = level * q.matrix() + y @ y.conj().T
    if is_new.any() and not (holds_signal and only_grown):
        signal = _signal_part(y[:, is_new], data, manifold)
        values, vectors = decompose(r - np.outer(signal, signal.conj()))
        ipn = Eigen(np.maximum(values, level * q.values.min()), vectors)
        # ``signal`` differs from a plane wave by the errors of sampling and by those of the array.
        # The first have the covariance ``ipn``/L, so beside ``ipn`` the second count L times.
        errors = diagonal_loading(ipn, data.count * STEERING_VARIANCE * np.mean(abs(signal) ** 2))
        angle = _angle_in_sector(signal[:, None], _whitener(errors), manifold)
        if angle is not None:
            a, error = _learnt_vector(signal, manifold.steering(angle), ipn, data.count)
            report = Report(sources, True, "measured", calibration_error=error, calibrated=True)
            return distortionless(ipn, a), report
    if holds_signal or (old and _has_source_in_sector(q, old, manifold)):
        warn(
            "the stretch of noise seems to hold the signal, as it has a source in the sector and "
            "nothing there is new; auto does not use it, and other methods may cancel the signal"
        )
        w, reports = explain(data, manifold)
        return w, reports.item()
    return distortionless(r, manifold.look_vector), Report(sources, False, "measured")
