"""The hard scenes hold what they say, and the random ones keep their two sets apart."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import eigh

import drbf
from drbf.experiments.random_scenes import FAULTS, MIXES, random_case


def signal_covariance(batch):
    paths = batch.signal[0, 0, :, None] if batch.paths is None else batch.paths[0, 0]
    return paths @ paths.conj().T


@pytest.mark.parametrize("name", [f for f in FAULTS if f != "coherent interferer"])
def test_the_snapshots_have_the_covariance_that_scores_them(name):
    scene = replace(drbf.Scene.standard(name), inr_db=3)
    scene = replace(scene, drift=scene.drift / 1000)
    batch = scene.draw([0], [40000], [0])
    truth = signal_covariance(batch) + batch.ipn[0, 0]
    assert eigh(batch.data.covariance[0, 0], truth)[0] == pytest.approx(1, abs=0.12)


def test_a_coherent_interferer_has_its_correlation():
    scene = drbf.Scene(model="none", coherence=0.7)
    s = np.linalg.pinv(scene.array.steering(scene.angles).T) @ scene.simulate(60, 20000)
    assert abs(np.corrcoef(s)[0, 1:]) == pytest.approx([0, 0.7], abs=0.02)


def test_the_optimum_of_a_fading_signal_is_the_largest_generalised_eigenvalue():
    batch = drbf.Scene.standard("incoherent scattering").draw([10], [30], [0])
    values = eigh(signal_covariance(batch), batch.ipn[0, 0])[0]
    assert values[-2] > 1e-3 * values[-1]
    assert batch.sinr_db(batch.optimal()).item() == pytest.approx(10 * np.log10(values[-1]))


def test_no_mix_of_faults_is_in_both_sets():
    drawn = {split: {random_case(split, n).faults for n in range(100)} for split in MIXES}
    assert max(map(len, drawn["development"] & drawn["test"])) == 1
    assert max(map(len, drawn["test"])) == 3
