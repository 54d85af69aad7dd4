"""Each parameter of a `Scene` has the size that its docstring gives it."""

import numpy as np
import pytest
from pytest import approx

import drbf
from drbf.simulation.steering_errors import ErrorModel, SteeringErrors, Use

X = 0.5 * np.arange(4)


def wave(degrees):
    return np.exp(-2j * np.pi * X * np.sin(np.radians(degrees))[..., None])


def direction(a):
    """The angle of plane waves, from the phase between their first two sensors."""
    return np.degrees(np.arcsin(-np.angle(a[..., 1] / a[..., 0]) / np.pi))


def dyad(a):
    return a[..., :, None] * a.conj()[..., None, :]


def scene(angles=(20,), powers=(2,), model="none", **faults):
    return drbf.Scene(array=drbf.Array(X), angles=angles, powers=powers, model=model, **faults)


def draw(trials=1, snapshots=1, snr_db=0, seed=0, **options):
    """The noise power is 2 at the default SNR."""
    return scene(**options).draw([snr_db], [snapshots], range(trials), seed)


def noise(snapshots=20_000, **faults):
    """The snapshots of one trial with a negligible signal, and their noise power of 1."""
    return draw(snapshots=snapshots, snr_db=-100, powers=[1e-10], **faults)


def test_the_snr_and_the_powers():
    trial = draw(snr_db=20, angles=(20, -40), powers=(3, 7))
    assert trial.signal[0, 0] == approx(wave(20))
    assert trial.ipn[0, 0] == approx(7 * dyad(wave(-40)) + 0.03 * np.eye(4))


def test_the_inr_is_a_ratio_of_powers_and_holds_for_each_interferer():
    trial = draw(snr_db=10, angles=(20, -40, 60), powers=(3, 7, 9), inr_db=20)
    assert trial.ipn[0, 0] == approx(0.3 * (100 * dyad(wave([-40, 60])).sum(axis=0) + np.eye(4)))


@pytest.mark.parametrize("look, assumed", [(None, 20), (24, 24), (0, 0)])
def test_the_methods_look_where_they_are_told_and_the_signal_stays(look, assumed):
    trial = draw(look=look, sector=6)
    assert (trial.manifold.look, trial.manifold.sector) == (assumed, 6)
    assert np.ravel(trial.manifold.look_vector) == approx(wave(assumed))
    assert trial.signal[0, 0] == approx(wave(20))


@pytest.mark.parametrize("power", [0.01, 5])
def test_a_sweep_scores_with_the_signals_power(power):
    """Alone in white noise, N sensors multiply the SNR by N, and one sensor leaves it."""
    methods = {"all": "optimal", "one": lambda x, manifold: np.eye(4)[0]}
    table = drbf.sweep(scene(powers=[power]), [-3, 7], 5, 2, methods=methods)
    assert table.sinr_db.tolist() == approx([-3 + 10 * np.log10(4), -3, 7 + 10 * np.log10(4), 7])


@pytest.mark.parametrize("model", ["authors", "per-trial", "text"])
def test_error_std_replaces_the_models_deviation(model):
    error = draw(400, model=model, error_std=0.3).manifold.look_vector - wave(20)
    assert np.mean(abs(error) ** 2) == approx(0.3**2, rel=0.1)


def test_pointing_is_uniform_and_moves_each_source_by_itself():
    trials = draw(400, angles=(20, -40), powers=(2, 1), pointing=3)
    interferer = (trials.ipn - 2 * np.eye(4))[..., 0]
    errors = np.c_[direction(trials.signal) - 20, direction(interferer) + 40]
    assert errors.min(axis=0) == approx(-3, abs=0.1) and errors.max(axis=0) == approx(3, abs=0.1)
    assert errors.std(axis=0) == approx(3**0.5, rel=0.1)
    assert abs(np.corrcoef(errors.T)[0, 1]) < 0.2


def test_the_sensors_gains_and_phases_are_centred_and_independent():
    ratio = draw(400, gain_std=0.2, phase_std=15).signal[:, 0] / wave(20)
    standard = np.c_[(abs(ratio) - 1) / 0.2, np.angle(ratio, deg=True) / 15]
    assert standard.T @ standard / 400 == approx(np.eye(8), abs=0.25)
    assert np.mean(standard.reshape(400, 2, 4) ** 2, axis=(0, 2)) == approx(1, rel=0.12)


@pytest.mark.parametrize("positions", [X, np.c_[X, X**2]], ids=["line", "plane"])
def test_the_sensors_move_along_the_line(positions):
    array = drbf.Array(positions)
    moved = drbf.Scene(array=array, angles=[30], powers=[1], position=0.1)
    ratio = moved.draw([0], [1], range(100)).signal / array.steering(30)
    shift = -np.angle(ratio) / np.pi
    assert [shift.min(), shift.max()] == approx([-0.1, 0.1], abs=0.003)


def test_a_coherent_path_is_as_strong_as_the_direct_one_and_within_the_spread():
    echo = draw(400, paths=1, spread=8).signal[:, 0] - wave(20)
    assert abs(echo) == approx(1)
    assert [direction(echo).min(), direction(echo).max()] == approx([12, 28], abs=0.3)
    assert abs(np.mean(echo[:, 0])) < 0.15 and abs(np.mean(echo[:, 0] ** 2)) < 0.15


def test_fading_paths_share_the_signals_power_and_scatter_around_it():
    paths = draw(300, fading_paths=3, fading_std=5).paths[:, 0].mT
    assert abs(paths) ** 2 == approx(np.full((300, 4, 4), 1 / 4))
    assert direction(paths[:, 0]) == approx(20)
    assert direction(paths[:, 1:]).mean() == approx(20, abs=0.5)
    assert direction(paths[:, 1:]).std() == approx(5, rel=0.1)


def test_paths_that_fade_in_one_direction_are_one_signal_of_the_whole_power():
    trial = draw(snapshots=20_000, snr_db=20, fading_paths=2, fading_std=0)
    assert trial.data.covariance[0, 0] == approx(2 * dyad(wave(20)), abs=0.1)
    assert trial.sinr_db(wave(20), 2).item() == approx(20 + 10 * np.log10(4))


def test_a_coherent_interferer_keeps_its_power_and_the_others_stay_apart():
    angles = (20, -40, 60)
    x = draw(snapshots=20_000, snr_db=80, angles=angles, powers=(1, 4, 9), coherence=0.6).data.x
    s = np.linalg.pinv(wave(angles).T) @ x[0, 0] / [[1], [2], [3]]
    expected = np.array([[1, 0, 0.6], [0, 1, 0], [0.6, 0, 1]])
    assert s @ s.conj().T / 20_000 == approx(expected, abs=0.03)


def test_diffuse_noise_has_the_coherence_of_an_isotropic_field():
    """That is sin(kd) / kd, which is 2/π at a quarter of a wavelength and 0 at a half."""
    quiet = drbf.Scene(array=drbf.ula(3, 0.25), angles=[0], powers=[1e-10], diffuse=0.75)
    trial, near = quiet.draw([-100], [20_000], [0]), 0.75 * 2 / np.pi
    expected = np.array([[1, near, 0], [near, 1, near], [0, near, 1]])
    assert trial.ipn[0, 0] == approx(expected)
    assert trial.data.covariance[0, 0] == approx(expected, abs=0.03)


def test_the_sensors_noise_powers_are_uniform_in_decibels():
    levels = 10 * np.log10(np.linalg.diagonal(draw(100, noise_spread_db=6).ipn).real / 2)
    assert [levels.min(), levels.max()] == approx([-6, 6], abs=0.2)
    assert levels.var(axis=-1, ddof=1).mean() == approx(12, rel=0.2)
    unequal, equal = noise(5, noise_spread_db=6), noise(5)
    power = np.diag(unequal.ipn[0, 0]).real[:, None]
    assert unequal.data.x == approx(power**0.5 * equal.data.x, abs=1e-4)


def test_impulses_have_their_share_and_20_db_and_keep_the_mean_power():
    ratio = abs(noise(impulses=0.2).data.x / noise().data.x)[0, 0] ** 2
    quiet = 1 / (0.8 + 0.2 * 100)
    loud = ratio[0] > 1
    assert loud.mean() == approx(0.2, abs=0.01)
    assert np.median(ratio[:, loud], axis=1) == approx(100 * quiet, rel=1e-4)
    assert np.median(ratio[:, ~loud], axis=1) == approx(quiet, rel=1e-4)


def test_coupling_has_its_amplitudes_and_one_phase_for_each_distance():
    heard = draw(200, vectors=np.eye(4)[[1]], coupling=(0.3, 0.1)).signal[:, 0]
    assert abs(heard) == approx(np.tile([0.3, 1, 0.3, 0.1], (200, 1)))
    assert heard[:, 0] == approx(heard[:, 2]) and heard[:, 1] == approx(1)
    turns = heard[:, 2:] / [0.3, 0.1]
    assert turns.conj().T @ turns / 200 == approx(np.eye(2), abs=0.2)
    assert abs(turns.mean(axis=0)).max() < 0.2


def test_each_wavefronts_phase_is_a_random_walk_of_its_own():
    trials = draw(400, angles=(20, -40), powers=(2, 1), wavefront_std=10)
    ratios = np.c_[trials.signal / wave(20), (trials.ipn - 2 * np.eye(4))[..., 0] / wave(-40)]
    assert abs(ratios) == approx(1)
    steps = np.diff(np.angle(ratios, deg=True).reshape(400, 2, 4)).reshape(400, 6) / 10
    assert steps.T @ steps / 400 == approx(np.eye(6), abs=0.25)
    assert np.mean(steps**2) == approx(1, rel=0.1)


def test_the_last_interferer_drifts_and_is_scored_along_the_part_of_its_track_that_was_seen():
    moving = scene(angles=(20, 60, -40), powers=(1e-12, 0, 4), drift=2.5)
    trial = moving.draw([0, 0], [2, 4], [0])
    track = [-40, -37.5, -35, -32.5]
    assert direction(trial.data.x[0, 1].T) == approx(track, abs=1e-3)
    for point, count in enumerate([2, 4]):
        assert trial.ipn[0, point] == approx(4 * dyad(wave(track[:count])).mean(axis=0))
    x = moving.simulate(0, 10_000)
    assert np.mean(abs(x) ** 2) == approx(4, rel=0.05)


@pytest.mark.parametrize(
    "fault",
    [{}, {"pointing": 1}, {"gain_std": 0.1}, {"phase_std": 1}, {"position": 0.1}, {"paths": 1}]
    + [{"fading_paths": 1}, {"wavefront_std": 1}, {"coupling": [0.1]}, {"noise_spread_db": 1}]
    + [{"impulses": 0.5}, {"model": "text"}],
    ids="".join,
)
def test_a_trial_depends_on_its_seed_and_number_alone(fault):
    def numbers(seed, trials):
        batch = scene(**fault).draw([0], [20], trials, seed)
        return (batch.data.x[..., 0] + batch.data.x[..., -1] + batch.manifold.look_vector)[-1]

    assert numbers(1, [0, 3]) == approx(numbers(1, [3]))
    assert numbers(1, [3]) != approx(numbers(2, [3])) and numbers(1, [3]) != approx(numbers(1, [4]))


def test_the_standard_scenario():
    standard = drbf.Scene.standard("exact")
    assert (standard.angles, standard.inr_db, standard.model) == ((5, -50, -20), 30, "none")


def test_the_authors_reconstruction_has_four_independent_errors_at_each_angle():
    """It is Σ b₁b₂ᴴ / |b₃ᴴQb₄| Δθ, with each b the steering vector plus the error of one use."""
    manifold, q = draw(model="authors", seed=71).manifold, np.diag([1, 2, 3, 4])
    angles = np.r_[-90 : 15 : np.degrees(0.1), 25 : 90 : np.degrees(0.1)]
    errors = SteeringErrors(ErrorModel(0.01, lasts=False), 4, 71, [0])
    deltas = [errors(use, len(angles))[0, 0] for use in Use]
    assert np.corrcoef(np.reshape(deltas, (6, -1))) == approx(np.eye(6), abs=0.35)
    b1, b2, b3, b4 = wave(angles) + deltas[Use.SUM_LEFT :]
    power = 1 / abs(np.sum(b3.conj() * (b4 @ q), axis=1))
    expected = 0.1 * (b1.T * power) @ b2.conj()
    assert manifold.reconstruction(q[None, None], 0.1)[0, 0] == approx(expected)


def test_complex_steering_errors_are_circular_and_differ_between_trials():
    errors = SteeringErrors(ErrorModel(2, is_complex=True), 1000, 72, [0, 1])(Use.LOOK, 1)[:, 0, 0]
    assert errors @ errors.conj().T / 1000 == approx(4 * np.eye(2), abs=0.5)
    assert abs(np.mean(errors**2)) < 0.5


def test_a_users_method_gets_the_steering_error_of_its_own_trial():
    def delay_and_sum(x, manifold):
        return manifold.look_vector

    w = draw(3, model="text").manifold.look_vector[:, 0]
    expected = 10 * np.log10(abs(w.conj() @ wave(20)) ** 2 / np.sum(abs(w) ** 2, axis=1))
    sinr = drbf.trial_sinr(scene(model="text"), 0, 1, 3, methods=delay_and_sum)
    assert sinr["delay_and_sum"].tolist() == approx(expected)


def test_a_drifting_interferer_keeps_its_own_distorted_wavefront():
    options = {"angles": (20, 60, -40), "powers": (2, 1, 1), "wavefront_std": 20}
    assert draw(**options, drift=1).ipn == approx(draw(**options).ipn)


@pytest.mark.parametrize(
    "name, values",
    {
        **dict.fromkeys(["coherence", "diffuse", "impulses"], (-0.1, 1.1)),
        **dict.fromkeys(["error_std", "pointing", "gain_std", "phase_std", "position"], (-0.1,)),
        **dict.fromkeys(["paths", "fading_paths"], (-1, 1.5)),
        "look": (-91, 91),
        "sector": (0, 181),
    }.items(),
)
def test_a_parameter_out_of_its_range_is_refused_by_name(name, values):
    for value in values:
        with pytest.raises(ValueError, match=f"^{name} "):
            drbf.Scene(**{name: value})


@pytest.mark.parametrize("fault", ["pointing", "position", "paths", "fading_paths", "drift"])
def test_a_fault_of_plane_waves_is_refused_for_measured_vectors(fault):
    with pytest.raises(ValueError, match=f"{fault}.* measured vectors"):
        drbf.Scene(vectors=np.ones((3, 10)), **{fault: 1})
