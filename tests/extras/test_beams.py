"""`beamform`, `spectrum` and `find_sources`, on easy data and on hard."""

import warnings

import numpy as np
import pytest
from helpers import ANGLES, ARRAY, POWERS, capture, sinr

import drbf
from drbf.methods import BEAMFORMERS, SPECTRA

pytestmark = pytest.mark.filterwarnings("error")
LOADED = ["capon-dl", "capon-threshold", "capon-regularized", "capon-bayesian", "ipn-dl", "ipn-udl"]
LOADED += ["worst-case", "shrinkage"]
OPTIMUM = sinr(drbf.beamform(capture(20, 20000), ARRAY, -30).weights)


def auto(x, array=ARRAY, look=-30, **options):
    return drbf.beamform(x, array, look, **options).weights


def noise_free(snapshots=50):
    rng = np.random.default_rng(0)
    return ARRAY.steering(ANGLES).T @ rng.standard_normal((3, snapshots, 2)).view(complex)[..., 0]


def test_the_output_is_the_weighted_sum():
    x = capture()
    beam = drbf.beamform(x, ARRAY, -30)
    np.testing.assert_allclose(beam.output, beam.weights.conj() @ x)
    assert pytest.approx(20 + 10 * np.log10(8), abs=0.2) == OPTIMUM
    assert sinr(beam.weights) > OPTIMUM - 0.2


def test_sources_are_found_with_their_powers():
    found = drbf.find_sources(capture(20, 5000), ARRAY)
    assert found.angles == pytest.approx([0, 40, -30], abs=0.05)
    assert found.powers == pytest.approx(sorted(POWERS)[::-1], rel=0.05)
    assert found.noise == pytest.approx(0.01, rel=0.05)


def test_noise_alone_has_no_sources():
    assert drbf.find_sources(capture(-100), ARRAY).angles.size == 0


def test_a_planar_array_tells_front_from_back():
    around = 0.6 * np.exp(2j * np.pi * np.arange(7) / 7)
    array, angles = drbf.Array(np.c_[around.real, around.imag]), (170, 10, -100)
    x = capture(array=array, angles=angles)
    assert drbf.find_sources(x, array).angles == pytest.approx([10, -100, 170], abs=0.3)
    assert sinr(auto(x, array, 170), 20, array, angles) > 25


@pytest.mark.parametrize("x", [capture(20, 5), noise_free()], ids=["few", "noise-free"])
class TestSingular:
    def test_auto_works(self, x):
        assert sinr(auto(x)) > 15

    @pytest.mark.parametrize("method", LOADED)
    def test_loaded_methods_work(self, x, method):
        w = auto(x, method=method)
        assert np.vdot(w, ARRAY.steering(-30)) == pytest.approx(1)
        assert np.vdot(w, w).real < 1  # it lets less noise through than one sensor

    def test_loading_is_exact(self, x):
        w = np.linalg.solve(x @ x.conj().T / x.shape[1] + 0.1 * np.eye(8), ARRAY.steering(-30))
        np.testing.assert_allclose(auto(x, method="capon-dl"), w / np.vdot(ARRAY.steering(-30), w))

    def test_capon_says_why_not(self, x):
        with pytest.raises(ValueError, match="singular.*fewer snapshots.*'auto'.*capon-dl"):
            auto(x, method="capon")

    @pytest.mark.parametrize("method", ["bartlett", "capon-dl", "music"])
    def test_powers_are_finite_and_positive(self, x, method):
        power = drbf.spectrum(x, ARRAY, range(-90, 91), method)
        assert np.isfinite(power).all() and (power >= 0).all()


def test_noise_free_sources_are_exact():
    assert sorted(drbf.find_sources(noise_free(), ARRAY).angles) == pytest.approx(ANGLES, abs=1e-4)


def test_one_snapshot_and_a_steady_tone_work():
    warnings.filterwarnings("ignore", "auto fell back")
    a = ARRAY.steering(-30)
    assert np.vdot(auto(np.outer(a, np.ones(20))), a) == pytest.approx(1)
    with pytest.warns(UserWarning, match="1 snapshot is too few"):
        assert np.vdot(auto(a[:, None]), a) == pytest.approx(1)


@pytest.mark.parametrize("fault", [0, 512, 1e-4 * capture(-30, seed=9)[0]], ids=["0", "DC", "hiss"])
def test_a_dead_channel_is_named_and_left_out(fault):
    x = capture()
    x[3] = fault
    with pytest.warns(UserWarning, match=r"channel 3 \(from 0\) is dead"):
        w = auto(x)
    assert w[3] == 0 and sinr(w) > OPTIMUM - 1.5


@pytest.mark.parametrize("copy, source", [(5, 2), (2, 5), (0, 1)])
def test_a_duplicated_channel_is_named_and_left_out(copy, source):
    x = capture()
    x[copy] = x[source]
    with pytest.warns(UserWarning, match=f"channel {copy} .* duplicates channel {source}"):
        w = auto(x)
    assert w[copy] == 0 and sinr(w) > OPTIMUM - 1.5


def test_a_fault_in_one_item_of_a_batch():
    x = np.array([capture(), capture(seed=1)])
    x[1, 2] = 0
    with pytest.warns(UserWarning, match="channel 2"):
        w = auto(x, method="capon-bayesian", prior=np.eye(8))
    np.testing.assert_allclose(w[0], auto(x[0], method="capon-bayesian"))
    assert w[1, 2] == 0


@pytest.mark.parametrize("kind", [np.int16, np.uint8, np.complex64])
def test_narrow_types_give_the_double_precision_result(kind):
    warnings.filterwarnings("ignore", "the samples are real")
    x = capture(65)
    if kind is not np.complex64:
        limits = np.iinfo(kind)
        x = np.interp(x.real, [x.real.min(), x.real.max()], [limits.min, limits.max])
    x = x.astype(kind)
    np.testing.assert_allclose(auto(x), auto(x.astype(complex)), atol=1e-9)
    spectra = [drbf.spectrum(y, ARRAY, [0, 9]) for y in (x, x.astype(complex))]
    np.testing.assert_allclose(*spectra, rtol=1e-7)


@pytest.mark.parametrize("scale", [1e-12, 1e9])
def test_the_scale(scale):
    np.testing.assert_allclose(auto(scale * capture()), auto(capture()), atol=1e-8)
    for method in "capon-dl", "capon-bayesian", "ipn-dl", "ipn-udl", "ipn-maxent":
        with pytest.warns(UserWarning, match="absolute loadings.*meaningless"):
            auto(scale * capture(), method=method)
        auto(capture(), method=method)  # a warning here would be an error


def spoilt(value):
    x = capture()
    x[2, 17] = value
    return x


@pytest.mark.parametrize(
    "x, options, message",
    [
        (spoilt(np.nan), {}, "NaN at sensor 2, snapshot 17"),
        (spoilt(np.inf), {}, "infinity at sensor 2, snapshot 17"),
        (np.zeros((8, 20)), {}, "all zeros"),
        (np.zeros((8, 0)), {}, "no samples"),
        (capture() * 1e200, {}, "rescale"),
        (capture()[0], {}, r"\(..., sensors, snapshots\)"),
        (capture(20, 2000).T, {}, r"\(..., 8, snapshots\), not \(2000, 8\).*transposed"),
        (np.broadcast_to(np.int8(1), (8, 2**25)), {}, "past the limit"),
        (capture(), {"method": "ipn-udl", "sources": 8}, "K′.*between 0 and 7"),
        (capture(), {"method": "capon-dl", "epsilon": -1}, "epsilon must be at least 0"),
        (capture(), {"look": 91}, "between -90 and 90"),
        (capture(), {"sector": 0}, "sector must be above 0"),
    ],
)
def test_bad_input_names_its_cause(x, options, message):
    with pytest.raises(ValueError, match=message):
        auto(x, **options)


@pytest.mark.parametrize("method", ["auto", "ipn", "ipn-udl"])
def test_an_alias_of_the_look_direction_is_not_nulled(method):
    array, angles = drbf.ula(8, 1.0), (-29.5, 0, 15)  # +30.5° has the signal's vector
    x = capture(array=array, angles=angles)
    assert sinr(auto(x, array, method=method), 20, array, angles) > 24


def test_of_two_aliases_the_nearer_to_the_look_direction_is_listed():
    array = drbf.ula(8, 1.0)
    x = capture(array=array, angles=[-30])
    for look in -25, 25:
        assert drbf.find_sources(x, array, look).angles == pytest.approx([1.2 * look], abs=0.1)


@pytest.mark.parametrize("look", [-90, -87, 88, 90])
@pytest.mark.parametrize("method, loss", [("auto", 1), ("ipn-udl", 10)])
def test_a_sector_may_reach_endfire(look, method, loss):
    """Near endfire the signal's peak is wider than the sector, which costs a reconstruction."""
    angles = (look, 0, 40)
    assert (
        sinr(auto(capture(angles=angles), look=look, method=method), angles=angles) > OPTIMUM - loss
    )


def test_a_covariance_in_place_of_snapshots_is_noticed():
    r = capture() @ capture().conj().T
    r[0, 1] *= 1 + 1e-12  # a BLAS need not return an exactly Hermitian product
    with pytest.warns(UserWarning, match="not their covariance"):
        auto(r)


RING = 0.4 * np.array([[np.cos(t), np.sin(t), 0] for t in np.arange(6) * np.pi / 3])
SHAPES = {
    "flat": RING,
    "solid": RING + np.outer([0, 0.3, 0, -0.2, 0.4, 0], [0, 0, 1]),
    "slanting line": np.outer(np.arange(6), [0.3, 0.3, 0]),
}


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal((*shape, 2)).view(complex)[..., 0]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    "angles, look, towards, elevation",
    [
        ("azimuth", 90, (0, 1), 0),
        ("azimuth", 180, (-1, 0), 30),
        ("azimuth", -30, (0.75**0.5, -0.5), -20),
        ("compass", 0, (0, 1), 40),
        ("compass", 270, (-1, 0), 0),
        ("broadside", 30, (-0.5, -(0.75**0.5)), 25),
    ],
)
def test_directions_as_users_give_them(shape, angles, look, towards, elevation):
    up = np.radians(elevation)
    a = np.exp(2j * np.pi * SHAPES[shape] @ [*np.cos(up) * np.array(towards), np.sin(up)])
    array = drbf.Array(SHAPES[shape], angles=angles, elevation=elevation)
    np.testing.assert_allclose(array.steering(look), a, atol=1e-12)
    x = np.outer(a, noise(200)) + 0.03 * noise(6, 200, seed=1)
    assert drbf.find_sources(x, array, look).angles[0] == pytest.approx(look, abs=1)
    assert abs(np.vdot(auto(x, array, look), a)) == pytest.approx(1, abs=0.1)
    power = drbf.spectrum(x, array, [look - 20, look, look + 20])
    assert power.argmax() == 1


def test_rounding_does_not_make_a_line_a_plane():
    x = np.arange(4) / 2
    assert drbf.Array(np.c_[x, x * np.sin(np.pi)]).span == 90
    assert drbf.Array(np.c_[x, [0, 0.01, 0, 0]]).span == 180


@pytest.mark.parametrize(
    "angles, method, which",
    [((-20,), "auto", "only"), ((-41,), "capon", "only"), ((50, -20), "auto", "strongest")],
)
def test_a_source_nulled_beside_the_sector_is_said(angles, method, which):
    with pytest.warns(UserWarning, match=f"{which} source, at .* outside the sector"):
        drbf.beamform(capture(angles=angles), ARRAY, -30, method)


@pytest.mark.parametrize("angles", [(-30, -20), (40,)], ids=["signal present", "far away"])
def test_a_nulled_interferer_draws_no_warning(angles):
    assert abs(np.vdot(auto(capture(angles=angles)), ARRAY.steering(angles[-1]))) < 0.1


@pytest.mark.parametrize("level, kept", [(0, 3), (1e-6, 3), (0.2, 8)])
def test_most_channels_dead(level, kept):
    x = capture(angles=[-30])
    x[3:] = level * noise(5, 200)
    with pytest.warns(UserWarning, match="dead") as caught:
        w = drbf.beamform(x, ARRAY, -30, "bartlett").weights
    assert "3, 4, 5, 6, 7" in str(caught[0].message) and np.count_nonzero(w) == kept


def test_a_few_loud_channels_do_not_kill_the_others():
    x = capture(angles=[-30]) * np.r_[1e3, 1e3, [1] * 6][:, None]
    with pytest.warns(UserWarning, match="another gain"):
        assert drbf.beamform(x, ARRAY, -30, "bartlett").weights.all()


@pytest.mark.parametrize("seed", range(30))
def test_sound_channels_are_kept_in_silence(seed):
    rng = np.random.default_rng(seed)
    x = capture(rng.uniform(-25, 40), int(10 ** rng.uniform(1, 3.3)), seed=seed)
    x = x * 10 ** rng.uniform(-0.5, 0.5, (8, 1)) + rng.choice([0, 30])
    of_all = np.mean(abs(x.mean(axis=0)) ** 2)
    assert drbf.spectrum(x, ARRAY, 0, "bartlett") == pytest.approx(of_all)


def test_a_printed_covariance_is_recognised():
    with pytest.warns(UserWarning, match="not their covariance"):
        drbf.spectrum(np.cov(capture()).round(2) + 1e-3j * np.eye(8), ARRAY, 0, "bartlett")


@pytest.mark.parametrize("sensors, spacing", [(4, 400), (256, 3)])
def test_an_array_too_wide_to_search_still_has_other_methods(sensors, spacing):
    warnings.filterwarnings("ignore", "sensors are .* wavelengths apart")
    x, array = noise(sensors, 10), drbf.ula(sensors, spacing)
    for search in drbf.beamform, drbf.find_sources:
        with pytest.raises(ValueError, match="past the limit.*metres taken for wavelengths"):
            search(x, array, 0)
    np.testing.assert_allclose(auto(x, array, 0, method="bartlett"), 1 / sensors)


def test_loadings_by_rule_suit_any_scale():
    with pytest.warns(UserWarning, match="rule=True"):
        drbf.beamform(1e-9 * capture(), ARRAY, -30, "ipn-udl")
    small, plain = (auto(k * capture(), method="ipn-udl", rule=True) for k in (1e-9, 1))
    np.testing.assert_allclose(small, plain, atol=1e-6)


def test_an_unplugged_channel_that_hisses_is_left_out():
    x = capture()
    x[3] = 0.1 * np.random.default_rng(0).standard_normal((200, 2)) @ [1, 1j]
    with pytest.warns(UserWarning, match="channel 3 .* is dead"):
        w = drbf.beamform(x, ARRAY, -30).weights
    assert w[3] == 0 and sinr(w) > 26


def test_the_help_lists_every_method():
    for function, table in (drbf.beamform, BEAMFORMERS), (drbf.spectrum, SPECTRA):
        assert [name for name in table if f"``{name}``" not in function.__doc__] == []


@pytest.mark.parametrize(
    "function, method, name, values",
    [
        (drbf.beamform, "capon-dl", "epsilon", [0.1, 5]),
        (drbf.beamform, "ipn-udl", "sources", [2, 3]),
        (drbf.beamform, "capon-regularized", "prior", [np.eye(8), np.diag(np.arange(1, 9))]),
        (drbf.beamform, "globally-robust", "penalty", [np.eye(8), np.diag(np.arange(1, 9))]),
        (drbf.spectrum, "capon-dl", "epsilon", [0.1, 5]),
    ],
)
def test_each_item_keeps_its_own_option_beside_a_dead_channel(function, method, name, values):
    def result(x, value):
        found = function(x, ARRAY, -30, method, **{name: value})
        return getattr(found, "weights", found)

    x = np.array([capture(), capture(seed=1)])
    x[1, 2] = 0
    with pytest.warns(UserWarning, match="channel 2"):
        np.testing.assert_allclose(result(x, values), list(map(result, x, values)))
        with pytest.raises(ValueError, match=rf"{name} is for a batch of shape \(4,\)"):
            result(x, values * 2)


def test_a_number_as_the_penalty_is_that_multiple_of_the_identity():
    both = [auto(capture(), method="globally-robust", penalty=c) for c in (2, 2 * np.eye(8))]
    np.testing.assert_allclose(*both)


def test_a_callers_option_is_not_changed():
    epsilon = np.array(0.25)
    auto(capture(), method="capon-regularized", epsilon=epsilon, prior=3 * np.eye(8))
    assert epsilon == 0.25


def said(function, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        function(*arguments, **options)
    assert all(each.filename == __file__ for each in caught)
    return " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize(
    "shape, true, given", [("flat", 35, 0), ("flat", 60, 0), ("flat", 20, 50), ("solid", -30, 0)]
)
def test_a_source_at_another_elevation_is_told_which(shape, true, given):
    a = drbf.Array(SHAPES[shape], angles="compass", elevation=true).steering(250)
    x = np.outer(a, noise(200)) + 0.03 * noise(6, 200, seed=1)
    wrong, right = (drbf.Array(SHAPES[shape], angles="compass", elevation=e) for e in (given, true))
    words = said(drbf.beamform, x, wrong, 250, "capon")
    assert f"--elevation {true})" in words and "robust" not in words
    assert said(drbf.beamform, x, right, 250) == ""


@pytest.mark.parametrize(
    "positions, angles",
    [
        (0.15 * np.array([[-1, 1], [1, 1], [1, -1], [-1, -1]]), [0, 70, -70]),
        (0.4 * np.array([-1.5, -0.5, 0.5, 1.5]), [0, 40, -40]),
    ],
    ids=["square", "line"],
)
def test_mirror_images_without_noise_are_not_copies(positions, angles):
    array = drbf.Array(positions)
    ahead, left, right = array.steering(angles)
    x = np.outer(ahead, noise(60)) + 0.2 * np.outer(left + right, noise(60, seed=1))
    assert auto(x, array, 0, method="bartlett").all()


def test_two_copies_that_no_mirror_explains_are_left_out():
    with pytest.warns(UserWarning, match="duplicates"):
        assert np.count_nonzero(auto(capture()[[0, 1, 2, 3, 3, 2, 6, 7]], method="bartlett")) == 6


@pytest.mark.parametrize("method, is_long", [("ipn", True), ("meps", True), ("auto", False)])
def test_weights_that_only_amplify_noise_are_said(method, is_long):
    array = drbf.ula(8, 0.2)
    words = said(drbf.beamform, capture(0, array=array), array, -30, method)
    assert ("amplify the noise" in words) == is_long


def test_long_weights_that_null_a_strong_neighbour_are_not():
    angles = (-30, -24)
    array = drbf.ula(8, 0.25)
    w = auto(capture(40, array=array, angles=angles), array)
    assert 8 * np.vdot(w, w).real > 5


@pytest.mark.parametrize("function", [drbf.beamform, drbf.spectrum, drbf.find_sources])
def test_python_warns_of_the_data_as_the_command_does(function):
    assert "samples are real" in said(function, capture().real, ARRAY, 0)
    assert "17 wavelengths apart" in said(function, capture(), drbf.ula(8, 17), 0)
    assert "too small" in said(function, capture(), drbf.ula(8, 0.002), 0)


def test_a_signal_that_capon_cancels_is_said():
    assert "in the sector" in said(drbf.beamform, capture(angles=[-28]), ARRAY, -30, "capon")
