"""`step="exact"` against SciPy's adaptive integral of eq. (10)."""

import numpy as np
import pytest
from scipy.integrate import quad_vec

import drbf
from drbf.cli import main
from drbf.methods import BEAMFORMERS, weights_of

RING = np.exp(2j * np.pi * np.arange(8) / 8) * 0.6
LOOK, SECTOR = 10, 10
#: The array, the interferers, their INR in dB, δ₁ in noise powers, and the mismatch.
CASES = {
    "four sensors": (drbf.ula(4), [-40, 35], 50, 0, "none"),
    "close to each other": (drbf.ula(10), [30, 30.3], 50, 1e7, "per-trial"),
    "close to the sector": (drbf.ula(10), [15.1, -20], 40, 1e10, "none"),
    "inside the sector": (drbf.ula(10), [14.9, -20], 40, 1e4, "none"),
    "close to endfire": (drbf.ula(16), [88, -30], 50, 1e3, "text"),
    "many sensors": (drbf.ula(64), [17, 18], 50, 1e8, "none"),
    "uneven line": (drbf.Array([0, 0.4, 1.1, 1.5, 2.3, 2.7]), [-25, 50], 30, 100, "per-trial"),
    "circle": (drbf.Array(np.c_[RING.real, RING.imag]), [-120, 178], 50, 1e6, "none"),
}


def adaptive_sinr(scene, batch, delta1):
    """Algorithm 1 with δ₂ = ε = 0, written out, with SciPy's integral."""
    values, u = np.linalg.eigh(batch.data.covariance[0, 0])
    values[-3:] += delta1
    steering = batch.manifold.select((1, 1), (0, 0)).steering

    def integrand(theta):
        a = steering(theta)
        return np.outer(a, a.conj()) / np.sum(abs(a.conj() @ u) ** 2 / values)

    low, high = LOOK - SECTOR / 2, LOOK + SECTOR / 2
    pieces = [(-90, low), (high, 90)] if scene.array.span == 90 else [(-180, low), (high, 180)]
    total = 0
    for first, last in pieces:
        peaks = [angle for angle in scene.angles if first < angle < last]
        total += quad_vec(integrand, first, last, epsrel=1e-9, points=peaks)[0]
    return batch.sinr_db(np.linalg.solve(total, steering(LOOK))).item()


@pytest.mark.parametrize("case", CASES)
def test_the_sinr_is_that_of_an_adaptive_integral(case):
    array, interferers, inr_db, factor, model = CASES[case]
    scene = drbf.Scene(array=array, angles=[LOOK, *interferers], inr_db=inr_db, model=model)
    batch, delta1 = scene.draw([20], [3 * array.sensors], [0]), factor * scene.noise_power(20)
    options = {"delta1": delta1, "delta2": 0, "epsilon": 0, "step": "exact"}
    weights = [BEAMFORMERS["ipn-udl"](batch.data, batch.manifold, **options)]
    if model == "none":  # the plain formulas, which `beamform` runs
        weights.append(weights_of(batch.data.x[0, 0], array, LOOK, "ipn-udl", **options))
    expected = adaptive_sinr(scene, batch, delta1)
    for w in weights:
        assert batch.sinr_db(w).item() == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize(
    "method", ["ipn", "ipn-dl", "ipn-udl", "ipn-maxent", "ipn-corrected", "meps"]
)
def test_every_method_with_a_step_has_the_limit_of_its_sums(method):
    scene = drbf.Scene(model="per-trial")
    steps = {step: (method, {"step": step}) for step in ("exact", 2e-5, 0.01)}
    sinr = drbf.trial_sinr(scene, 25, trials=2, methods=steps)
    assert sinr["exact"].to_numpy() == pytest.approx(sinr[2e-5].to_numpy(), abs=0.02)
    assert abs(sinr["exact"] - sinr[0.01]).max() > 0.1


def test_the_command_line_takes_it(tmp_path):
    x = drbf.Scene().simulate(25, 30)
    np.save(tmp_path / "x.npy", x)
    options = "--sensors 10 --spacing 0.5 --look -30 --method ipn --set step=exact --out"
    assert main(["beamform", str(tmp_path / "x.npy"), *options.split(), str(tmp_path / "out")]) == 0
    expected = weights_of(x, drbf.ula(10), -30, "ipn", step=2e-5)
    assert np.load(tmp_path / "out/weights.npy").ravel() == pytest.approx(expected, abs=1e-3)


def test_the_redrawn_mismatch_and_other_words_are_refused():
    with pytest.raises(ValueError, match=r"redrawn at every angle.*no integral"):
        drbf.sweep(drbf.Scene(), 10, trials=2, methods=[("ipn", {"step": "exact"})])
    with pytest.raises(ValueError, match='radians or "exact"'):
        drbf.sweep(drbf.Scene(), 10, trials=2, methods=[("ipn", {"step": "fine"})])
