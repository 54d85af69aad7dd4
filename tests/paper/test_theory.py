"""The checks of notebooks 01–04, on random problems of every size that `params.yaml` lists.

A notebook shows each check on one problem. `test_robustness.py` holds the solvers to larger ones.
"""

import cvxpy as cp
import numpy as np
import pytest
from helpers import ROOT
from scipy.linalg import sqrtm
from scipy.optimize import brentq

import drbf
from drbf.experiments import solvers
from drbf.experiments.random_problems import close, random_problems
from drbf.notebook import settings
from drbf.paper.signal_model import outer, quadratic, sample_covariance
from drbf.simulation.scenes import complex_normal

SIZES = settings.parse((ROOT / "params.yaml").read_bytes(), "")["theory"]["problem_sensors"]
PROBLEMS = random_problems(SIZES, np.random.default_rng(2))
every = pytest.mark.parametrize("p", PROBLEMS, ids=lambda p: p.n)


def mixtures(corners):
    share = cp.Variable(len(corners), nonneg=True)
    return lambda r: [r == sum(share[n] * c for n, c in enumerate(corners)), cp.sum(share) == 1]


@every
def test_definition_1(p):
    worst = solvers.worst_cost(p.a / p.n, solvers.interval(p.r, 0.3 * p.c1))
    ours = drbf.local_robustness(p.a / p.n, p.r, p.a, r1=0.3 * p.c1)
    assert close(ours, worst - solvers.least_cost(p.r, p.a))


@every
def test_theorem_1(p):
    corners, nominal = [p.r, p.c1, p.c2], solvers.least_cost(p.r, p.a)
    w, k = cp.Variable(p.n, complex=True), cp.Variable(nonneg=True)
    bounds = [cp.sum_squares(sqrtm(r) @ w) - nominal <= k for r in corners]
    least = solvers.solve(cp.Minimize(k), [cp.real(p.a.conj() @ w) >= 1, *bounds])
    assert close(least + nominal, solvers.minimax(outer(p.a, p.a), mixtures(corners)))


def test_theorem_2_needs_a_largest_member():
    """Designing for the member with the largest trace can be over 10% worse than minimax."""
    ratios = []
    for p in PROBLEMS:
        corners = np.array([p.r, p.c1, p.c2])
        w = drbf.regularized_weights(corners[np.linalg.trace(corners).real.argmax()], p.a)
        value = solvers.minimax(outer(p.a, p.a), mixtures(corners))
        ratios.append(quadratic(w, corners).max() / value)
    assert min(ratios) > 1 - 1e-5 and max(ratios) > 1.1


@every
def test_the_frobenius_ball_has_no_largest_member_but_gives_a_loading(p):
    r, identity = cp.Variable((p.n, p.n), hermitian=True), np.eye(p.n)
    above = [r >> p.r + 0.3 * outer(e, e) for e in identity]  # members of the ball
    assert solvers.solve(cp.Minimize(cp.norm(r - p.r, "fro")), above) > 0.3 * 1.4
    value = solvers.minimax(outer(p.a, p.a), lambda r: [cp.norm(r - p.r, "fro") <= 0.3])
    assert close(value, solvers.least_cost(p.r + 0.3 * identity, p.a))


@every
def test_theorem_2_and_examples_1_to_4(p):
    gain, nominal = outer(p.a, p.a), solvers.least_cost(p.r, p.a)
    values, vectors = np.linalg.eigh(p.r)
    top = vectors * values.clip(0.3 * values.max()) @ vectors.conj().T
    value = solvers.minimax(gain, lambda r: [r >> 0, r << top])
    assert close(drbf.locally_robust(p.r, p.a, mu=0.3).k + nominal, value)
    for c1, c2 in (np.eye(p.n), 0.1 * np.eye(p.n)), (p.c1, 0.1 * p.c2):
        w = drbf.locally_robust(p.r, p.a, 0.3 * c1, c2).weights
        value = solvers.minimax(gain - c2, solvers.interval(p.r, 0.3 * c1))
        assert close(quadratic(w, p.r + 0.3 * c1), value)
        blended = (p.r + 0.3 * c1) / 1.3
        assert close(quadratic(w, blended), solvers.least_cost(blended, p.a, c2))


@pytest.mark.parametrize("p", PROBLEMS[:3], ids=lambda p: p.n)
@pytest.mark.parametrize("degrees", [10, 35, 55])
@pytest.mark.parametrize("white", [True, False])
def test_the_constraint_of_examples_2_and_3_is_safe_and_exact_at_small_angles(p, degrees, white):
    c = np.eye(p.n) if white else p.c2
    root, turn = sqrtm(c), np.radians(degrees)
    b = np.linalg.solve(root, p.a)
    basis = np.linalg.qr(np.column_stack([b, np.eye(p.n)[0]]))[0]
    w, width = (
        np.linalg.solve(root, basis @ [np.cos(turn), np.sin(turn)]),
        0.1 * abs(b) @ abs(b) * c,
    )
    least = solvers.least_gain(w, p.a, width, np.random.default_rng(0))
    slack = (least - quadratic(w, outer(p.a, p.a) - width)) / quadratic(w, width)
    assert slack > -1e-5 and (slack < 1e-5) == (np.cos(2 * turn) >= 0.1)


@every
@pytest.mark.parametrize("case", range(3))
def test_definition_2_and_theorem_3(p, case):
    tau, penalty = 1.5 * solvers.least_cost(p.r, p.a), ["quartic", "quadratic", p.c1][case]
    w, k = drbf.globally_robust(p.r, p.a, tau, penalty)

    def largest_rise(**kind):
        d = cp.Variable((p.n, p.n), **kind)
        distance = cp.sum_squares(np.linalg.inv(sqrtm(p.c1)) @ d if case == 2 else d)
        distance *= np.vdot(w, w).real if case else 1
        return solvers.solve(cp.Maximize(cp.real(w.conj() @ d @ w) - k * distance), [])

    rise = largest_rise(complex=True)
    assert close(quadratic(w, p.r) + rise, tau)
    share = largest_rise(hermitian=True) / rise
    assert share < 0.9999 if case == 2 else close(share, 1)
    v, size = cp.Variable(p.n, complex=True), cp.Variable()
    sizes = [cp.sum_squares(v), cp.norm(v), cp.norm(sqrtm(p.c1) @ v)]
    measure = cp.quad_over_lin(size, tau - cp.sum_squares(sqrtm(p.r) @ v)) / 4
    limits = [size >= sizes[case], cp.real(p.a.conj() @ v) >= 1]
    assert close(k, solvers.solve(cp.Minimize(measure), limits))


@every
def test_example_5(p):
    def phi(k):
        return 1 / quadratic(p.a, np.linalg.inv(p.r + np.eye(p.n) / (4 * k)))

    tau = 1.5 * phi(np.inf)
    root = brentq(lambda k: phi(k) - tau, 1e-6, 1e6)
    assert close(drbf.globally_robust(p.r, p.a, tau, "quadratic").k, root)


@every
@pytest.mark.parametrize("white", [True, False])
def test_corollaries_1_and_2(p, white):
    bound1, bound2 = (0.3 * np.eye(p.n), 0.1 * np.eye(p.n)) if white else (0.3 * p.c1, 0.1 * p.c2)
    r1, s = (cp.Variable((p.n, p.n), hermitian=True) for _ in range(2))  # s is t R₂
    t = cp.Variable()
    sets = [r1 >> 0, r1 << bound1, s >> 0, s << t * bound2]
    value = solvers.solve(cp.Maximize(t), [p.r + r1 + s >> t * outer(p.a, p.a), *sets])
    w = drbf.regularized_weights(p.r, p.a, bound1, bound2)
    assert close(quadratic(w, p.r + bound1), value)


@every
def test_insight_1(p):
    """Once the loadings cover the errors, the true cost and gain keep within their bounds."""
    rng = np.random.default_rng(p.n)
    estimate = sample_covariance(sqrtm(p.r) @ complex_normal(rng, p.n, 2 * p.n))
    assumed = p.a + 0.1 * complex_normal(rng, p.n)
    errors = np.array([p.r - estimate, outer(assumed, assumed) - outer(p.a, p.a)])
    epsilon1, epsilon2 = np.linalg.eigvalsh(errors)[:, -1].clip(0)
    w = drbf.regularized_weights(estimate, assumed, epsilon1, epsilon2)
    assert quadratic(w, p.r) <= quadratic(w, estimate + epsilon1 * np.eye(p.n))
    assert abs(np.vdot(w, p.a)) >= 1


@every
def test_insight_1_does_not_follow_from_a_bound_on_the_errors_covariance(p):
    """With eq. (38) exactly true, the true response is still below 1 in many trials."""
    assumed = p.a + 0.01 * complex_normal(np.random.default_rng(p.n), 200, p.n)
    w = drbf.regularized_weights(p.r, assumed, 0.1, 0.01**2)
    assert np.mean(abs(np.vecdot(w, p.a)) < 1) > 0.3


@every
def test_insight_2(p):
    sets = (solvers.interval(p.r, e * np.eye(p.n)) for e in (0.1, 0.2, 0.4))
    assert (np.diff([solvers.minimax(outer(p.a, p.a), s) for s in sets]) > 0).all()


@every
def test_example_6_and_insight_3(p):
    tau, identity = 1.5 * solvers.least_cost(p.r, p.a), np.eye(p.n)
    weighted, quartic = (drbf.globally_robust(p.r, p.a, tau, c) for c in (p.c1, "quartic"))
    routes = [
        (weighted.weights, p.c1 / (4 * weighted.k)),
        (quartic.weights, identity * np.linalg.norm(quartic.weights) ** 2 / (2 * quartic.k)),
        (drbf.bayesian_weights(p.r, p.a, 0.2, p.c1), 0.25 * p.c1),
        (drbf.bayesian_weights(p.r, p.a, drbf.prior_strength(20, alpha=10).beta), identity / 2),
    ]
    for w, load in routes:
        assert close(quadratic(w, p.r + load), solvers.least_cost(p.r + load, p.a))


@every
def test_remark_2(p):
    uncertainty = 0.5 * np.eye(p.n)
    cost = solvers.least_cost(p.r, p.a, uncertainty)
    w = drbf.regularized_weights(p.r, p.a, r1=0.5 * cost)
    assert close(quadratic(w, p.r) / quadratic(w, outer(p.a, p.a) - uncertainty), cost)
