"""Each rival against CVXPY, a closed form, a limiting case, or its authors' program."""

import cvxpy as cp
import numpy as np
import pytest
from helpers import ARRAY, capture, reference
from scipy.linalg import null_space, sqrtm
from scipy.optimize import minimize

import drbf
from drbf.experiments import solvers
from drbf.methods.inputs import Data, Manifold
from drbf.methods.tuning import noise_level
from drbf.paper.signal_model import decompose, quadratic, sample_covariance
from drbf.rivals.covariance_estimates import spike_weights, tyler
from drbf.rivals.reconstruction import urglq_covariance
from drbf.rivals.steering_estimates import corrected_steering
from drbf.simulation.scenes import complex_normal

X, LOOK = capture(10, 40), -28
R, A = sample_covariance(X), ARRAY.steering(LOOK)
NOISE, EYE = noise_level(Data(X)), np.eye(8)
SECTOR = ARRAY.steering(np.linspace(LOOK - 5, LOOK + 5, 21))


def weights(x, method, look=-30, array=ARRAY, **options):
    return drbf.beamform(x, array, look, method, **options).weights


def ours(method, **options):
    return weights(X, method, LOOK, **options)


def assert_parallel(w, v, tolerance=1e-3):
    assert np.linalg.norm(w - v * np.vdot(v, w) / np.vdot(v, v)) < tolerance * np.linalg.norm(w)


def least_power(constraints):
    w = cp.Variable(8, complex=True)
    solvers.solve(cp.Minimize(cp.norm(sqrtm(R) @ w)), constraints(w))
    return w.value


def test_lcmv():
    c = ARRAY.steering([LOOK - 2.5, LOOK, LOOK + 2.5]).conj()
    np.testing.assert_allclose(ours("lcmv"), least_power(lambda w: [c @ w == c @ A / 8]), atol=1e-4)
    for points in 0, 1:
        np.testing.assert_allclose(ours("lcmv", points=points), ours("capon"), atol=1e-8)


def test_pattern_control():
    def near_delay_and_sum(w):
        desired = SECTOR.conj() @ A / 8
        return [cp.norm(SECTOR.conj() @ w - desired) <= 0.05 * np.linalg.norm(desired)]

    assert_parallel(ours("pattern-control"), least_power(near_delay_and_sum))


def test_norm_constrained():
    expected = least_power(lambda w: [A.conj() @ w == 1, cp.sum_squares(w) <= 2 / 8])
    assert np.vdot(expected, expected).real == pytest.approx(2 / 8, rel=1e-4)
    assert_parallel(ours("norm-constrained"), expected)
    assert_parallel(ours("norm-constrained", noise_gain=1e6), ours("capon"))


def test_taper_is_the_mean_over_dithered_directions():
    shifts = np.radians(10) * (np.arange(2000) + 0.5 - 1000) / 2000
    dither = np.exp(-2j * np.pi * np.outer(shifts, ARRAY.positions))
    mean = sample_covariance(dither[:, :, None] * X).mean(axis=0)
    assert_parallel(ours("taper"), np.linalg.solve(mean, A), 1e-4)


def test_bayesian_doa_ends_at_capon_on_the_true_direction():
    x = capture(10, 5000)
    expected = np.linalg.solve(sample_covariance(x), ARRAY.steering(-30))
    assert_parallel(weights(x, "bayesian-doa", LOOK, loading=0), expected, 1e-6)


def test_bayesian_doa_without_a_signal_averages_over_the_prior():
    x = 8**0.5 * np.linalg.qr(complex_normal(np.random.default_rng(0), 40, 8))[0].T
    aligned = SECTOR * np.exp(1j * np.angle(SECTOR.conj() @ A))[:, None]
    np.testing.assert_allclose(weights(x, "bayesian-doa", LOOK), aligned.mean(axis=0) / 8)


def test_robust_capon():
    b = cp.Variable(8, complex=True)
    cost = cp.Minimize(cp.norm(np.linalg.inv(sqrtm(R)) @ b))
    solvers.solve(cost, [cp.norm(b - A) <= 0.4 * 8**0.5])
    w = ours("robust-capon", radius=0.4)
    assert_parallel(R @ w, b.value)
    assert np.vdot(w, b.value * 8**0.5 / np.linalg.norm(b.value)) == pytest.approx(1, abs=1e-3)


def test_probabilistic():
    off = ARRAY.steering([LOOK - 2.5, LOOK + 2.5]) @ (EYE - np.outer(A.conj(), A) / 8)
    root = sqrtm(0.09 * EYE + off.T @ off.conj() / 2)
    w = least_power(lambda w: [cp.real(A.conj() @ w) - 1 >= np.log(20) ** 0.5 * cp.norm(root @ w)])
    assert_parallel(ours("probabilistic"), w)
    true = A + complex_normal(np.random.default_rng(0), 20000, 8) @ root.T
    assert np.mean(abs(true @ w.conj()) >= 1) > 0.95


@pytest.mark.parametrize("penalty", ["quadratic", "quartic"])
def test_globally_robust(penalty):
    tau, w = 1 / quadratic(A, np.linalg.inv(R)) + 3 * NOISE, cp.Variable(8, complex=True)
    size = cp.Variable()
    bound = size >= (cp.norm(w) if penalty == "quadratic" else cp.sum_squares(w))
    measure = cp.quad_over_lin(size, tau - cp.sum_squares(sqrtm(R) @ w))
    solvers.solve(cp.Minimize(measure), [bound, A.conj() @ w == 1])
    assert_parallel(ours("globally-robust", penalty=penalty), w.value)


def test_tylers_estimate_solves_its_equation_and_ignores_a_snapshots_size():
    sigma = tyler(X, np.array(40), np.array(0.3))
    terms = [np.outer(s, s.conj()) / quadratic(s, np.linalg.inv(sigma)) for s in X.T]
    np.testing.assert_allclose(sigma, 0.7 * 8 * np.mean(terms, axis=0) + 0.3 * EYE, rtol=1e-4)
    sizes = 10 ** np.random.default_rng(0).uniform(-3, 3, 40)
    np.testing.assert_allclose(weights(X * sizes, "m-estimator", LOOK), ours("m-estimator"), 1e-6)
    assert_parallel(weights(X, "m-estimator", LOOK, rho=1), A, 1e-9)


def test_snapshots_that_were_copied_do_not_change_the_shrinkage():
    copied = weights(np.repeat(X, 4, axis=1), "shrinkage", LOOK)
    np.testing.assert_allclose(copied, ours("shrinkage"), rtol=0.02)


def test_the_spikes_weights_minimise_the_limit_of_the_output_power():
    t, s, k = np.array([[20, 3], [0.97, 0.8], [0.1, 0.5]])

    def power(h):
        return (1 + (2 * h + h**2) @ (s * k) + t * k @ (1 + h * s) ** 2) / (1 + h @ (s * k)) ** 2

    np.testing.assert_allclose(spike_weights(t, s, k), minimize(power, [0, 0]).x, atol=1e-4)


def test_spiked_tends_to_capon_on_the_true_covariance():
    a = ARRAY.steering([-30, 0, 40])
    true = a.T * [1, 30, 10] @ a.conj() + EYE
    w = weights(capture(0, 400_000), "spiked", LOOK, loading=0)
    assert_parallel(w, np.linalg.solve(true, A), 0.03)


def test_signal_cancellation_with_a_threshold_of_one_keeps_one_dimension():
    leading = np.linalg.svd(SECTOR, full_matrices=False)[2][0]
    expected = np.linalg.solve(R + 10 * NOISE * EYE, leading)
    assert_parallel(ours("signal-cancellation", threshold=1), expected, 1e-8)


def test_signal_cancellation_is_loaded_capon_on_its_estimate():
    """Subtracting σ₁²bbᴴ does not turn R⁻¹b, by the matrix inversion lemma."""
    loaded = R + 10 * NOISE * EYE
    _, sizes, rows = np.linalg.svd(SECTOR, full_matrices=False)
    basis = rows[sizes >= 0.1 * sizes[0]].T
    b = basis @ basis.conj().T @ R @ np.linalg.solve(loaded, A)
    assert_parallel(ours("signal-cancellation"), np.linalg.solve(loaded, b), 1e-8)
    true = ARRAY.steering(-30)
    assert abs(np.vdot(b, true)) / np.linalg.norm(b) > abs(np.vdot(A, true)) / 8**0.5


@pytest.mark.parametrize("trial", reference("rival_trials.json"))
class TestTheAuthorsPrograms:
    def test_urglq(self, trial):
        array, r = drbf.Array(trial["positions"]), Data(trial["snapshots"]).eigen
        manifold, centres = Manifold(array, trial["look_deg"]), np.array(trial["interferers_deg"])
        q = urglq_covariance(r, manifold, centres, np.ones(2), 8, r.values[-1] ** -2)
        np.testing.assert_allclose(q, trial["urglq_reconstruction"], rtol=1e-8)

    def test_meps(self, trial):
        array = drbf.Array(trial["positions"])
        w = weights(trial["snapshots"], "meps", trial["look_deg"], array, sector=12)
        assert_parallel(w, trial["meps_weights"], 1e-7)


def test_urglq_from_end_to_end():
    fine = np.r_[-90:-34:0.002, -22:90:0.002]
    power = drbf.spectrum(X, ARRAY, fine)
    centres = np.array([fine[(power * (abs(fine - t) < 5)).argmax()] for t in (0, 40)])
    q = urglq_covariance(decompose(R), Manifold(ARRAY, LOOK), centres, np.ones(2), 8)
    v = cp.Variable(8, complex=True)
    bounds = [A.conj() @ v == 8, cp.norm(sqrtm(q) @ v) <= quadratic(A, q) ** 0.5]
    solvers.solve(cp.Minimize(cp.norm(np.linalg.inv(sqrtm(q)) @ v)), bounds)
    assert_parallel(ours("urglq", sources=3), np.linalg.solve(q, v.value), 1e-2)


@pytest.mark.parametrize("sources", [3, "mdl"])
def test_ipn_music_without_noise_nulls_the_interferers_exactly(sources):
    a = ARRAY.steering([-30, 0, 40])
    basis = null_space(a[1:].conj())
    w = weights(capture(80), "ipn-music", LOOK, sources=sources)
    assert_parallel(w, basis @ basis.conj().T @ a[0], 1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_the_corrected_steering_vector_solves_gu_and_leshems_problem(seed):
    r, a = sample_covariance(capture(5, 40, seed=seed)), ARRAY.steering(-27)
    outside = ARRAY.steering(np.r_[-90:-35:0.5, -20:90:0.5])
    ipn = outside.T / quadratic(outside, np.linalg.inv(r)) @ outside.conj() * 0.01
    e = cp.Variable(8, complex=True)
    bound = cp.norm(sqrtm(ipn) @ (a + e)) <= quadratic(a, ipn) ** 0.5
    cost = cp.Minimize(cp.norm(np.linalg.inv(sqrtm(r)) @ (a + e)))
    solvers.solve(cost, [a.conj() @ e == 0, bound])
    np.testing.assert_allclose(corrected_steering(decompose(r), ipn, a), a + e.value, atol=1e-3)


def test_the_correction_helps_with_a_pointing_error():
    scene = drbf.Scene.standard("pointing")
    mean = drbf.trial_sinr(scene, 10, trials=100, methods=["ipn", "ipn-corrected"]).mean()
    assert mean["ipn-corrected"] > mean["ipn"]


def test_eigenspace_is_capon_projected_on_the_signal_subspace():
    x = capture()
    u = np.linalg.svd(x, full_matrices=False)[0][:, :3]
    w = u @ u.conj().T @ np.linalg.solve(x @ x.conj().T, ARRAY.steering(-30))
    np.testing.assert_allclose(weights(x, "eigenspace"), w / np.vdot(ARRAY.steering(-30), w))


def test_shrinkage_is_the_ledoit_wolf_estimate():
    x = capture(0, 20)
    r = x @ x.conj().T / 20
    target = np.trace(r).real / 8 * np.eye(8)
    error = sum(np.linalg.norm(np.outer(s, s.conj()) - r) ** 2 for s in x.T) / 20**2
    share = min(error / np.linalg.norm(r - target) ** 2, 1)
    w = np.linalg.solve(share * target + (1 - share) * r, ARRAY.steering(-30))
    np.testing.assert_allclose(weights(x, "shrinkage"), w / np.vdot(ARRAY.steering(-30), w))
