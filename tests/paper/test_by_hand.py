"""The paper's formulas on problems that are small enough to solve by hand."""

import numpy as np
import pytest
from pytest import approx

import drbf
from drbf.paper import high_resolution, loadings, signal_model
from drbf.paper.algorithm import algorithm_1
from drbf.paper.arrays import angles_outside, steering_vectors
from drbf.paper.signal_model import decompose
from drbf.paper.worst_case import worst_case_weights

#: Unitary and complex, so that a lost conjugate or transpose shows. ``turned`` uses its columns.
U = np.array([[1, 1j, 0], [1j, 1, 0], [0, 0, 2**0.5]]) / 2**0.5 @ np.eye(3)[[1, 2, 0]]


def turned(*eigenvalues):
    return U @ np.diag(eigenvalues) @ U.conj().T


R, A = turned(8, 2, 1), U @ np.ones(3)
LEAST_COST = 1 / (1 / 8 + 1 / 2 + 1)


@pytest.mark.parametrize("mu, values", [(0, (8, 2, 1)), (0.2, (8, 2, 1.6)), (0.5, (8, 4, 4))])
def test_the_threshold_is_a_share_of_the_largest_eigenvalue(mu, values):
    assert loadings.threshold(decompose(R), mu).matrix() == approx(turned(*values))


def test_the_loadings():
    eigen, prior = decompose(R), turned(1, 2, 5)
    assert loadings.diagonal_loading(eigen, 0.5).matrix() == approx(turned(8.5, 2.5, 1.5))
    assert loadings.unbalanced_loading(eigen, 2, 10, 0.5).matrix() == approx(turned(18, 12, 1.5))
    assert loadings.regularize(R, prior, 2) == approx(turned(10, 6, 11))
    assert loadings.blend(R, prior, 0.25) == approx(turned(6.25, 2, 2))


@pytest.mark.parametrize(
    "uncertainty, worst_cost",
    [({}, 11), ({"mu": 0.5}, 16), ({"r1": 2}, 17), ({"mu": 0.5, "r1": turned(0, 0, 3)}, 19)],
)
def test_the_local_measure(uncertainty, worst_cost):
    """The weights A / 3 have the cost Σλ / 9."""
    assert drbf.local_robustness(A / 3, R, A, **uncertainty) == approx(worst_cost / 9 - LEAST_COST)


def test_the_local_measure_counts_from_the_least_cost_under_the_steering_uncertainty():
    """With R = I and r2 = I, the least cost is 1 / (‖a‖² − 1)."""
    assert drbf.local_robustness(A, np.eye(3), A, r2=1) == approx(3 - 1 / 2)
    assert drbf.local_robustness(A / 100, np.eye(3), A) == 0


def test_the_locally_robust_weights_are_capons_for_the_largest_member():
    w, k = drbf.locally_robust(R, A, mu=0.5)  # that member has the eigenvalues 8, 4 and 4
    assert w == approx(U @ [0.2, 0.4, 0.4]) and k == approx(1.6 - LEAST_COST)


@pytest.mark.parametrize("penalty, size", [("quartic", 9), ("quadratic", 3), (turned(1, 2, 4), 7)])
def test_the_global_measure(penalty, size):
    assert drbf.global_robustness(A, R, 16, penalty) == approx(size / (4 * (16 - 11)))


def test_the_defaults_add_no_uncertainty_and_the_prior_is_white():
    assert drbf.regularized_weights(R, A) == approx(U @ [1, 4, 8] / 13)
    assert drbf.locally_robust(R, A).weights == approx(U @ [1, 4, 8] / 13)
    assert drbf.bayesian_weights(R, A, 0.5) == approx(U @ [2, 6, 9] / 17)  # 1/9 : 1/3 : 1/2
    assert drbf.globally_robust(np.eye(3), A, 1).k == approx((1 / 9) / (4 * (1 - 1 / 3)))


def test_the_output_and_its_sinr():
    w = U @ [1, 1j, 0]
    assert signal_model.output(w, U) == approx([1, -1j, 0])
    assert signal_model.sinr_db(w, A, R) == approx(10 * np.log10(2 / 10))
    assert signal_model.sinr_db(w, A, R, power=50) == approx(10)


@pytest.mark.parametrize("repeats", [1, 2**14 + 1])
def test_the_sample_covariance_of_a_short_and_of_a_long_record(repeats):
    x = np.tile([[2], [1j]], repeats)
    assert signal_model.sample_covariance(x) == approx(np.array([[4, -2j], [2j, 1]]))
    assert signal_model.sample_covariance(x, 2 * repeats)[0, 0] == approx(2)


def test_the_spectra():
    a, eigen = [U @ [1, 2j, 3]], decompose(R)
    assert high_resolution.bartlett_spectrum(R, a) == approx([(8 + 8 + 9) / 14**2])
    assert high_resolution.capon_spectrum(eigen, a) == approx([1 / (1 / 8 + 2 + 9)])
    assert high_resolution.noise_projector(eigen, 1) == approx(turned(0, 1, 1))
    column = turned(1 / 8, 1 / 2, 1)[:, :1]
    maxent = column @ column.conj().T
    assert high_resolution.maxent_matrix(eigen) == approx(maxent)
    assert high_resolution.maxent_matrix(eigen, 3) == approx(maxent + 3 * np.eye(3))


def test_the_reconstruction_is_a_sum_over_the_grid():
    power = np.array([4, 2, 6])
    assert high_resolution.reconstruct(power, U.T) == approx(turned(4, 2, 6))
    assert high_resolution.reconstruct(power, U.T, 0.5) == approx(turned(2, 1, 3))


def test_algorithm_1():
    """On a grid of two eigenvectors, P = (8 + 10, 2 + 4), and R + εI has 10, 4 and 1."""
    w = algorithm_1(R, A, U.T[:2], 0.5, sources=1, delta1=10, delta2=4, epsilon=1)
    assert w == approx(U @ [0.1, 0.25, 1] / 1.35)


def test_the_steering_vector_of_a_planar_array():
    """A wave from 30° meets a sensor at x by x / 2 later, and one at y by y √3 / 2."""
    a = steering_vectors([[0, 0], [0.5, 0], [0, 3**-0.5], [0.25, 3**-0.5 / 4]], 30)
    assert a == approx([1, -1j, -1, -1j])


def test_the_grid_steps_from_the_lower_end_of_each_piece_and_includes_the_upper():
    step = np.radians(40)
    assert angles_outside(10, 40, step) == approx([-90, -50, -10, 30, 70])
    assert angles_outside(10, 40, step, span=180) == approx(range(30, 351, 40))


def test_the_steering_vector_of_a_line():
    assert steering_vectors([0, 0.5, 1], 30) == approx([1, -1j, -1])


def test_zero_is_a_valid_loading():
    w = algorithm_1(R, A, U.T, 1, sources=1, delta1=0, delta2=0, epsilon=0)
    assert w == approx(U @ [1, 4, 8] / 13)
    assert loadings.unbalanced_loading(decompose(R), 1, 0, 0).matrix() == approx(R)


def test_each_problem_of_a_batch_has_its_own_answer():
    """In white noise, the worst-case weights are a multiple of a with wᴴa − ε₂‖w‖ = 1."""
    a, white = np.array([[3, 4j, 0], [0, 0, 2]]), np.array([np.eye(3)] * 2)
    assert worst_case_weights(decompose(white), a, 0, 1) == approx(a / [[20], [2]])
    assert drbf.regularized_weights(white, a, r1=white) == approx(a / [[25], [4]])


@pytest.mark.parametrize(
    "name, call",
    [
        ("mu", lambda value: loadings.threshold(decompose(R), value)),
        ("epsilon", lambda value: loadings.regularize(R, R, value)),
        ("beta", lambda value: loadings.blend(R, R, value)),
        ("delta1", lambda value: algorithm_1(R, A, U.T, 1, 1, value, 0, 0)),
        ("delta2", lambda value: algorithm_1(R, A, U.T, 1, 1, 0, value, 0)),
        ("epsilon", lambda value: algorithm_1(R, A, U.T, 1, 1, 0, 0, value)),
        ("r1", lambda value: drbf.locally_robust(R, A, r1=value)),
        ("r2", lambda value: drbf.locally_robust(R, A, r2=value)),
        ("alpha", lambda value: drbf.prior_strength(30, alpha=value)),
        ("epsilon1", lambda value: worst_case_weights(decompose(R), A, value, 1)),
        ("epsilon2", lambda value: worst_case_weights(decompose(R), A, 0, value)),
    ],
)
def test_a_negative_parameter_is_refused_by_name(name, call):
    with pytest.raises(ValueError, match=f"^{name} "):
        call(-0.01)
