"""Each solver against CVXPY, on random problems of 2 to 32 sensors."""

import cvxpy as cp
import numpy as np
import pytest
from helpers import ARRAY, capture
from scipy.linalg import sqrtm

import drbf
from drbf.experiments import solvers
from drbf.experiments.random_problems import random_problems
from drbf.paper.signal_model import decompose, outer, quadratic, sample_covariance
from drbf.paper.worst_case import worst_case_weights

PROBLEMS = random_problems([2, 3, 5, 8, 16, 32], np.random.default_rng(1))
every = pytest.mark.parametrize("p", PROBLEMS, ids=lambda p: p.n)
small = pytest.mark.parametrize("p", PROBLEMS[:3], ids=lambda p: p.n)
P = PROBLEMS[2]


def near(value):
    return pytest.approx(value, rel=1e-5)


def feasible(w, a, r2):
    return cp.real(a.conj() @ w) >= cp.norm(cp.hstack([sqrtm(r2) @ w, [1]]))


@every
def test_regularized_weights(p):
    w = drbf.regularized_weights(p.r, p.a, 0.3 * p.c1, 0.2 * p.c2)
    assert quadratic(w, p.r + 0.3 * p.c1) == near(
        solvers.least_cost(p.r + 0.3 * p.c1, p.a, 0.2 * p.c2)
    )
    assert quadratic(w, outer(p.a, p.a) - 0.2 * p.c2) == near(1)


@every
def test_bayesian_weights(p):
    r = (30 * p.r + 7 * p.c1) / 37
    w = drbf.bayesian_weights(p.r, p.a, drbf.prior_strength(30, alpha=7).beta, p.c1, 0.2 * p.c2)
    assert quadratic(w, r) == near(solvers.least_cost(r, p.a, 0.2 * p.c2))


@every
def test_locally_robust(p):
    values, vectors = np.linalg.eigh(p.r)
    top = vectors * values.clip(0.3 * values.max()) @ vectors.conj().T + 0.3 * p.c1
    w, k = drbf.locally_robust(p.r, p.a, 0.3 * p.c1, 0.2 * p.c2, mu=0.3)
    assert quadratic(w, top) == near(solvers.least_cost(top, p.a, 0.2 * p.c2))
    assert k + solvers.least_cost(p.r, p.a, 0.2 * p.c2) == near(quadratic(w, top))


@small
def test_the_local_measure_is_the_worst_case(p):
    w = p.a / p.n
    worst = solvers.worst_cost(w, solvers.interval(p.r, p.c1))
    nominal = 1 / quadratic(p.a, np.linalg.inv(p.r))
    assert drbf.local_robustness(w, p.r, p.a, p.c1) == near(worst - nominal)


@every
@pytest.mark.parametrize("case", range(3))
@pytest.mark.parametrize("uncertain", [1e-12, 0.2])
def test_globally_robust(p, case, uncertain):
    """The weights reach Theorem 3's minimum at their own k, and that minimum is τ."""
    r2, w = uncertain * p.c2, cp.Variable(p.n, complex=True)
    tau = 1.4 * solvers.least_cost(p.r, p.a, r2)
    best = drbf.globally_robust(p.r, p.a, tau, ["quartic", "quadratic", p.c1][case], r2)
    penalties = [cp.sum_squares(w) ** 2, cp.sum_squares(w), cp.sum_squares(sqrtm(p.c1) @ w)]
    cost = cp.sum_squares(sqrtm(p.r) @ w) + penalties[case] / (4 * best.k)
    assert solvers.solve(cp.Minimize(cost), [feasible(w, p.a, r2)]) == near(tau)
    w.value = best.weights
    assert cost.value == near(tau)
    assert quadratic(best.weights, outer(p.a, p.a) - r2) == near(1)


@every
def test_worst_case(p):
    radius, v, r = p.n**0.5 / 2, cp.Variable(p.n, complex=True), p.r + 0.1 * np.eye(p.n)
    cone = cp.real(p.a.conj() @ v) >= radius * cp.norm(v) + 1
    cost = solvers.solve(cp.Minimize(cp.sum_squares(sqrtm(r) @ v)), [cone])
    assert quadratic(worst_case_weights(decompose(p.r), p.a, 0.1, radius), r) == near(cost)


@pytest.mark.parametrize(
    "penalty",
    ["quartic", "quadratic", np.diag(range(1, 9))],
    ids=["quartic", "quadratic", "matrix"],
)
@pytest.mark.parametrize("scale", [1e-20, 1, 1e18])
def test_the_nominal_cost_gives_an_infinite_k(penalty, scale):
    r, a = scale * sample_covariance(capture(40)), ARRAY.steering(-30)
    w = np.linalg.solve(r, a)
    cost = 1 / np.vdot(a, w).real
    best = drbf.globally_robust(r, a, cost * np.array([1, 1.01, 100]), penalty)
    assert best.k[0] == np.inf > best.k[1] > best.k[2] > 0
    np.testing.assert_allclose(best.weights[0], w * cost, atol=1e-6)


@pytest.mark.parametrize("penalty", ["quartic", "quadratic"])
def test_a_singular_covariance_can_be_made_globally_robust(penalty):
    r, a = sample_covariance(capture(20, 4)), ARRAY.steering(-30)
    w, k = drbf.globally_robust(r, a, 0.5, penalty)
    size = np.vdot(w, w).real ** (2 if penalty == "quartic" else 1)
    assert quadratic(w, r) + size / (4 * k) == near(0.5)
    assert np.vdot(w, a) == near(1)


def test_the_global_measure_is_infinite_past_tau():
    assert drbf.global_robustness(P.a, P.r, quadratic(P.a, P.r) / 2) == np.inf


def test_prior_strength_converts_each_way():
    expected = pytest.approx((7.5, 0.2, 0.25))
    for given in {"alpha": 7.5}, {"beta": 0.2}, {"epsilon": 0.25}:
        assert drbf.prior_strength(30, **given) == expected
    assert drbf.prior_strength(30, beta=1) == (np.inf, 1, np.inf)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: drbf.globally_robust(P.r, P.a, 1e-6), "below the nominal cost"),
        (lambda: drbf.globally_robust(P.r, P.a, 9, -P.c1), "positive definite"),
        (lambda: drbf.globally_robust(P.r, P.a, 9, outer(P.a, P.a)), "positive definite"),
        (lambda: drbf.globally_robust(P.r, P.a, 9, "cubic"), "quartic, quadratic"),
        (lambda: drbf.regularized_weights(P.r, P.a, 0, P.n), "swallows"),
        (lambda: drbf.regularized_weights(outer(P.a, P.a), P.a), "positive definite"),
        (lambda: drbf.regularized_weights(capture(), P.a), r"shape \(..., sensors, sensors\)"),
        (lambda: drbf.regularized_weights(capture(20, 8), np.ones(8)), "Hermitian"),
        (lambda: drbf.regularized_weights(P.r, P.a[1:]), r"shape \(..., 5\)"),
        (lambda: drbf.regularized_weights(P.r * np.nan, P.a), "NaN"),
        (lambda: drbf.beamform(capture(), ARRAY, 0, "worst-case", epsilon2=3), "swallows"),
        (lambda: drbf.bayesian_weights(P.r, P.a, 1.5), "between 0 and 1"),
        (lambda: drbf.prior_strength(30, alpha=1, beta=0.5), "exactly one"),
    ],
)
def test_an_impossible_problem_says_why(call, message):
    with pytest.raises(ValueError, match=message):
        call()
