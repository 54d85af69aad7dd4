"""Algorithm 1 on numbers that count their own arithmetic, for the check of Remark 1."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from drbf.experiments.random_problems import random_problems
from drbf.methods.geometry import ula
from drbf.paper.signal_model import decompose


class _Counted(complex):
    operations = 0


def _counting(name: str) -> Callable[[complex, complex], complex]:
    def operation(self: complex, other: complex) -> complex:
        _Counted.operations += 1
        return _Counted(getattr(complex, name)(self, other))

    return operation


for _name in ["add", "radd", "sub", "rsub", "mul", "rmul", "truediv", "rtruediv"]:
    setattr(_Counted, f"__{_name}__", _counting(f"__{_name}__"))
_counted: Any = np.frompyfunc(_Counted, 1, 1)


def _count(function: Callable[..., Any], *arguments: Any) -> tuple[Any, int]:
    _Counted.operations = 0
    return function(*arguments), _Counted.operations


def _inverse(matrix: np.ndarray) -> np.ndarray:
    """Gauss–Jordan elimination, which needs no pivoting on a positive definite matrix."""
    n = len(matrix)
    both = np.hstack([matrix, _counted(np.eye(n))])
    for i in range(n):
        row = both[i] / both[i, i : i + 1]
        both = both - np.outer(both[:, i], row)
        both[i] = row
    return both[:, n:]


def _algorithm(r: np.ndarray, grid: np.ndarray, look: np.ndarray, gamma: Any = None) -> np.ndarray:
    """Algorithm 1, or without ``gamma`` plain IPN."""
    q, conjugate = _inverse(r if gamma is None else r + gamma), _counted(grid.conj())
    power = 1 / (conjugate @ q * grid).sum(axis=1)
    ipn = _counted(grid.T) * power @ conjugate
    return _inverse(ipn if gamma is None else ipn + 0.01 * np.eye(len(r))) @ look


def _operations(n: int, size: int, rng: np.random.Generator) -> dict[str, int]:
    [p] = random_problems([n], rng)
    grid, u = ula(n).steering(np.linspace(-20, 90, size)), decompose(p.r).vectors
    loads = np.where(np.arange(n) < n // 2, 10, 0.01)
    gamma, forming = _count(lambda: _counted(u) * loads @ u.conj().T)
    _, plain = _count(_algorithm, _counted(p.r), grid, p.a)
    _, whole = _count(_algorithm, _counted(p.r), grid, p.a, gamma)
    return {
        "In all": whole + forming,
        "More than IPN, given Γ": whole - plain,
        "More than IPN, forming Γ": whole - plain + forming,
    }


def fitted_powers(
    sensors: Sequence[int], grid_sizes: Sequence[int], rng: np.random.Generator
) -> pd.DataFrame:
    """The powers of N and of S, in rows, that fit each count of operations best."""
    sizes = pd.MultiIndex.from_product([sensors, grid_sizes], names=["N", "S"])
    counts = pd.DataFrame([_operations(n, size, rng) for n, size in sizes], sizes)
    logs = np.log(sizes.to_frame()).assign(constant=1)
    fit = np.linalg.lstsq(logs, np.log(counts))[0]
    return pd.DataFrame(fit, logs.columns, counts.columns).loc[["N", "S"]]
