"""Linear algebra on batches ``(B, ...)``, and the handling of records of batches."""

from typing import Any, TypeVar

import numpy as np

TINY = 1e-30  # keeps a zero from being divided by
RIDGE = 1e-12  # keeps a repeated direction from making a matrix singular

Record = TypeVar("Record", bound=tuple)


def energy(c: np.ndarray, axis: int = -2) -> np.ndarray:
    """The squared norm of each column, or of each row if ``axis`` is −1."""
    rows = c.swapaxes(axis, -1)
    return np.vecdot(rows, rows).real


def adjoint(matrix: np.ndarray) -> np.ndarray:
    """The conjugate transpose."""
    return matrix.conj().mT


def diagonal(values: np.ndarray) -> np.ndarray:
    """Diagonal matrices ``(..., n, n)`` from ``values`` ``(..., n)``."""
    return values[..., None] * np.eye(values.shape[-1])


def solve(matrix: np.ndarray, vector: np.ndarray) -> np.ndarray:
    """M⁻¹v, for vectors ``(..., n)``."""
    return np.linalg.solve(matrix, vector[..., None])[..., 0]


def pseudo_inverse(a: np.ndarray) -> np.ndarray:
    """The pseudo-inverse of ``a``: each row passes one of its columns, and blocks the others."""
    gram = adjoint(a) @ a
    return np.linalg.inv(gram * (1 + RIDGE * np.eye(a.shape[-1]))) @ adjoint(a)


def take(record: Record, index: Any) -> Record:
    """The items ``index`` of a named tuple of batches."""
    return type(record)(*(part[index] for part in record))


def put(record: Record, index: np.ndarray, items: Record) -> Record:
    """A copy of a named tuple of batches, with ``items`` in the places ``index``."""
    parts = [part.copy() for part in record]
    for part, value in zip(parts, items, strict=True):
        part[index] = value
    return type(record)(*parts)
