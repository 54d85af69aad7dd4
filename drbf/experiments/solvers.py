"""The paper's problems in their original form, solved by CVXPY as independent checks.

A set of covariances is a function from a CVXPY variable R to a list of constraints on it.
"""

import warnings
from collections.abc import Callable
from typing import Any

import cvxpy as cp
import numpy as np
from scipy.linalg import eigvalsh, sqrtm
from scipy.optimize import minimize

from drbf.paper.signal_model import outer
from drbf.simulation.scenes import complex_normal

Set = Callable[[Any], list[Any]]


def solve(objective: Any, constraints: list[Any]) -> float:
    """The optimal value. The solver warns when it misses 1e-8; the checks test for 1e-5.

    Whether Clarabel breaks down can turn on the data's last digits, so SCS stands by.
    """
    problem = cp.Problem(objective, constraints)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Solution may be inaccurate")
        try:
            return problem.solve("CLARABEL")
        except cp.SolverError:
            return problem.solve("SCS", eps=1e-9)


def parallel(w: np.ndarray, other: np.ndarray) -> bool:
    """Whether two vectors point the same way: their cosine is within 10⁻⁵ of 1."""
    return bool(abs(np.vdot(w, other)) > (1 - 1e-5) * np.linalg.norm(w) * np.linalg.norm(other))


def interval(centre: np.ndarray, width: np.ndarray) -> Set:
    """The covariances between ``centre`` − ``width`` and ``centre`` + ``width``."""
    return lambda r: [r >> centre - width, r << centre + width, r >> 0]


def worst_cost(w: np.ndarray, in_set: Set) -> float:
    """The largest wᴴRw over a set."""
    r = cp.Variable((len(w), len(w)), hermitian=True)
    return solve(cp.Maximize(cp.real(w.conj() @ r @ w)), in_set(r))


def minimax(gain: np.ndarray, in_set: Set) -> float:
    """The least, over wᴴGw ≥ 1, of the largest wᴴRw over a convex set.

    For one R the minimum is the largest t with R ⪰ tG, so this is one semidefinite program.
    """
    r, t = cp.Variable(gain.shape, hermitian=True), cp.Variable()
    return solve(cp.Maximize(t), [r >> t * gain, *in_set(r)])


def least_cost(r: np.ndarray, a: np.ndarray, r2: np.ndarray | None = None) -> float:
    """The least wᴴRw subject to wᴴ(aaᴴ − r2)w ≥ 1."""
    w = cp.Variable(len(a), complex=True)
    needed = 1 if r2 is None else cp.norm(cp.hstack([sqrtm(r2) @ w, np.ones(1)]))
    return solve(cp.Minimize(cp.sum_squares(sqrtm(r) @ w)), [cp.real(a.conj() @ w) >= needed])


def least_gain(w: np.ndarray, a: np.ndarray, width: np.ndarray, rng: np.random.Generator) -> float:
    """The least |wᴴb|² with bbᴴ within ±``width`` of aaᴴ, by a local search from three starts."""

    def room(z: np.ndarray) -> list[float]:
        values = eigvalsh(outer(z.view(complex), z.view(complex)) - outer(a, a), width)
        return [1 + values[0], 1 - values[-1]]

    def gain(z: np.ndarray) -> float:
        return float(abs(np.vdot(w, z.view(complex))) ** 2)

    starts = (0.99 * a + 0.01 * complex_normal(rng, 3, len(a))).view(float)
    inside = {"type": "ineq", "fun": room}
    runs = [minimize(gain, z, method="SLSQP", constraints=inside, tol=1e-11) for z in starts]
    return min(run.fun for run in runs if min(room(run.x)) > -1e-6)
