import numpy as np
import pytest

import drbf
from drbf.experiments.resolution import trial_resolution
from drbf.paper.signal_model import outer


def test_the_snapshots_have_the_scenes_covariance():
    scene = drbf.Scene()
    trial = scene.draw([0], [200_000], [0])
    expected = trial.ipn[0, 0] + outer(trial.signal[0, 0], trial.signal[0, 0])
    assert np.trace(expected).real == pytest.approx(10 * 22)
    np.testing.assert_allclose(trial.data.covariance[0, 0], expected, atol=0.2)


@pytest.mark.parametrize(
    "model, std, real, lasting",
    [("authors", 0.01, True, False), ("per-trial", 0.01, True, True), ("text", 0.1, False, True)],
)
def test_the_error_models(model, std, real, lasting):
    scene = drbf.Scene(model=model)
    error = scene.draw([0], [1], range(500)).manifold.steering([0, 20]) - scene.array.steering(
        [0, 20]
    )
    assert error.std() == pytest.approx(std, rel=0.03)
    assert np.allclose(error.imag, 0) == real
    assert np.allclose(error[..., 0, :], error[..., 1, :]) == lasting


def test_the_mismatches_have_their_sizes():
    def ratio(name):
        scene = drbf.Scene.standard(name)
        return scene.draw([0], [1], range(2000)).signal[:, 0] / scene.array.steering(5)

    assert abs(ratio("gain and phase")).std() == pytest.approx(0.05, rel=0.03)
    assert np.angle(ratio("gain and phase"), deg=True).std() == pytest.approx(5, rel=0.03)
    most = 2 * np.pi * 0.05 * np.sin(np.radians(5))
    assert np.angle(ratio("position")).max() == pytest.approx(most, rel=0.01)
    sines = np.sin(np.radians(5)) - np.angle(ratio("pointing")[:, 1]) / np.pi
    assert np.degrees(np.arcsin([sines.min(), sines.max()])) == pytest.approx([1, 9], abs=0.05)
    assert np.mean(abs(ratio("scattering")) ** 2) == pytest.approx(5, rel=0.1)


def test_fewer_snapshots_are_the_start_of_more():
    scene = drbf.Scene()
    np.testing.assert_allclose(scene.simulate(5, 11, 3), scene.simulate(5, 40, 3)[:, :11])


@pytest.mark.parametrize(
    "options, message",
    [
        ({"angles": (-95, 0, 9)}, "between -90 and 90"),
        ({"powers": (1, 1)}, "one power for each angle"),
        ({"model": "paper"}, "authors, per-trial, text"),
        ({"vectors": np.ones((3, 9))}, r"\(3, 10\)"),
    ],
)
def test_an_impossible_scene_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        drbf.Scene(**options)


def test_resolution_tells_merged_peaks_from_parted_ones():
    scene = drbf.Scene(angles=(0, 4), powers=(1, 1), model="none")
    methods = {"wide": ("bartlett", {}), "sharp": ("music", {"sources": 2})}
    mean = trial_resolution(scene, 40, 200, 10, 0, methods).mean()
    assert mean["resolved"].tolist() == [0, 1]
    assert mean["bias_deg"].tolist() == pytest.approx([1.95, 0], abs=0.06)


def test_a_sweep_refuses_other_conventions_of_angles():
    with pytest.raises(ValueError, match="from broadside"):
        drbf.sweep(drbf.Scene(array=drbf.Array([0, 0.5, 1], angles="compass")))
