"""Input checks. Each returns its argument in working form, or raises a one-line ValueError."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

MAX_SENSORS = 1024
MAX_BYTES = 2 * 2**30  # of samples, counted as complex128


def number(name: str, value: Any, low: float = -np.inf, high: float = np.inf) -> np.ndarray:
    """A finite real number, or an array of them, in ``[low, high]``."""
    array = np.asarray(value)
    if array.dtype.kind not in "iuf":
        raise ValueError(f"{name} must be a real number, not {value!r}")
    bad = ~(np.isfinite(array) & (array >= low) & (array <= high))
    if bad.any():
        rule = f"between {low:g} and {high:g}" if high < np.inf else f"at least {low:g}"
        rule = rule if low > -np.inf and np.isfinite(array[bad][0]) else "finite"
        raise ValueError(f"{name} must be {rule}, not {array[bad][0]:g}")
    return array.astype(float)


def scalar(name: str, value: Any, low: float = -np.inf, high: float = np.inf) -> float:
    """One finite real number in ``[low, high]``."""
    if np.ndim(value):
        raise ValueError(f"{name} must be one number, not an array of shape {np.shape(value)}")
    return float(number(name, value, low, high))


def positive(name: str, value: Any) -> float:
    """One finite number above zero."""
    if scalar(name, value) <= 0:
        raise ValueError(f"{name} must be above 0, not {value:g}")
    return float(value)


def step(value: Any) -> float | str:
    """The step of eq. (10): the radians between two angles, or ``"exact"`` for the integral."""
    if not isinstance(value, str):
        return scalar("step", value, 1e-5, 1)
    if value != "exact":
        raise ValueError(f'step must be a number of radians or "exact", not {value!r}')
    return value


def integer(name: str, value: Any, low: float = 0, high: float = np.inf) -> int:
    """One whole number in ``[low, high]``."""
    if type(value) is int and low <= value <= high:  # of any size, such as a seed of 128 bits
        return value
    if scalar(name, value, low, high) % 1:
        raise ValueError(f"{name} must be a whole number, not {value:g}")
    return int(value)


def source_count(value: Any, sensors: int) -> np.ndarray:
    """K′: a whole number under the number of ``sensors``, or an array of such."""
    count = number(f"sources (K′, with {sensors} sensors)", value, 0, sensors - 1)
    if (count % 1).any():
        raise ValueError(f"sources (K′) must be a whole number, not {count}")
    return count


def choice(kind: str, name: Any, known: Iterable[str]) -> str:
    """One of the ``known`` names."""
    known = list(known)
    if not isinstance(name, str) or name not in known:
        listing = f"choose from {', '.join(known)}" if known else "there are none"
        raise ValueError(f"unknown {kind} {name!r}; {listing}")
    return name


def samples(x: ArrayLike) -> np.ndarray:
    """Usable snapshots ``(..., sensors, snapshots)``, as complex128."""
    if np.ma.is_masked(np.ma.asanyarray(x)):
        raise ValueError("some samples are masked; drop their snapshots with np.ma.compress_cols")
    x = np.asarray(x)
    if x.dtype.kind not in "iufc":
        raise ValueError(f"snapshots must be numbers, not {x.dtype}")
    if x.ndim < 2:
        raise ValueError(f"snapshots must have shape (..., sensors, snapshots), not {x.shape}")
    if x.size == 0:
        raise ValueError(f"there are no samples: the shape is {x.shape}")
    if x.shape[-2] > MAX_SENSORS:
        raise ValueError(f"{x.shape[-2]} sensors are past the limit of {MAX_SENSORS}")
    if x.size * 16 > MAX_BYTES:
        raise ValueError(
            f"{x.size * 16 / 2**30:.2f} GiB of samples are past the limit of "
            f"{MAX_BYTES / 2**30:g} GiB; split the recording"
        )
    finite = np.isfinite(x)
    if not finite.all():
        place = tuple(map(int, np.unravel_index(finite.argmin(), x.shape)))
        what = "NaN" if np.isnan(x[place]) else "infinity"
        batch = f" of batch item {place[:-2]}" if x.ndim > 2 else ""
        raise ValueError(f"{what} at sensor {place[-2]}, snapshot {place[-1]}{batch} (from 0)")
    live = x.any(axis=(-2, -1))
    if not live.all():
        batch = f" of batch item {tuple(np.argwhere(~live)[0].tolist())}" if x.ndim > 2 else ""
        raise ValueError(f"the samples{batch} are all zeros")
    return x.astype(complex, copy=False)


def is_hermitian(m: np.ndarray) -> bool:
    """Whether square matrices equal their conjugate transposes, to single precision."""
    return bool((abs(m - m.conj().mT) <= 1e-6 * abs(m).max(axis=(-2, -1), keepdims=True)).all())


def hermitian(name: str, matrix: ArrayLike, sensors: int | None = None) -> np.ndarray:
    """A finite Hermitian matrix ``(..., sensors, sensors)``, as complex128."""
    m = np.asarray(matrix)
    if m.dtype.kind not in "iufc":
        raise ValueError(f"{name} must be a matrix of numbers, not {m.dtype}")
    if m.ndim < 2 or m.size == 0 or m.shape[-2:] != (sensors or m.shape[-1],) * 2:
        size = sensors or "sensors"
        raise ValueError(
            f"{name} must be a covariance of shape (..., {size}, {size}), not {m.shape}; "
            "for snapshots x, pass x @ x.conj().T / L"
        )
    if not np.isfinite(m).all():
        raise ValueError(f"{name} holds NaN or infinity")
    m = m.astype(complex)
    if not is_hermitian(m):
        raise ValueError(f"{name} must be Hermitian; for snapshots x, pass x @ x.conj().T / L")
    return (m + m.conj().mT) / 2


def semidefinite(
    name: str, matrix: ArrayLike, sensors: int | None = None, rounding: float = 1e-6
) -> np.ndarray:
    """A ``hermitian`` matrix with no eigenvalue below −``rounding`` times the largest."""
    m = hermitian(name, matrix, sensors)
    values = np.linalg.eigvalsh(m)
    if (values < -rounding * values[..., -1:]).any():
        raise ValueError(
            f"{name} must be positive definite or semidefinite, but has the eigenvalue "
            f"{values.min():.3g}; if it was rounded, give more digits"
        )
    return m


def vector(name: str, value: ArrayLike, sensors: int) -> np.ndarray:
    """Finite vectors ``(..., sensors)`` other than zero, as complex128."""
    v = np.asarray(value)
    if v.dtype.kind not in "iufc" or v.shape[-1:] != (sensors,):
        raise ValueError(f"{name} must be numbers of shape (..., {sensors}), not {v.shape}")
    if not (np.isfinite(v).all() and v.any(axis=-1).all()):
        raise ValueError(f"{name} must be finite and not all zeros")
    return v.astype(complex)
