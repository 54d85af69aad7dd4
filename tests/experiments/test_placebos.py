"""A baseline that is written again, as a newcomer would write it, must not beat its original."""

import numpy as np
import pytest
from helpers import ROOT
from scipy.optimize import brentq

import drbf
from drbf.experiments.baselines import QUICK, baseline_methods, private_seeds
from drbf.experiments.tuner import tuned_sinr
from drbf.methods import weights_of
from drbf.notebook import runner
from drbf.simulation.scenes import MISMATCHES

DEFAULTS = runner.declared(ROOT / "notebooks/35_your_method.ipynb")


def vectors(x, degrees):
    """Steering vectors in columns, which do not come from the manifold."""
    return np.exp(-1j * np.pi * np.outer(range(len(x)), np.sin(np.radians(degrees))))


def loaded(x, manifold, share):
    r = np.cov(x, bias=True) + np.outer(x.mean(1), x.mean(1).conj())
    r += share * np.trace(r) * np.eye(len(r))
    return np.linalg.solve(r, vectors(x, manifold.look)[:, 0])


def worst_case(x, manifold, radius):
    values, u = np.linalg.eigh(x @ x.conj().T)
    c = u.conj().T @ vectors(x, manifold.look)[:, 0]

    def excess(log):
        return np.linalg.norm(c / (1 + values / np.exp(log))) - radius * np.sqrt(len(x))

    return u @ (c / (values + np.exp(brentq(excess, -50, 50))))


def reconstruction(x, manifold, half, step, kind, loading=0):
    """IPN-UDL with K′ = 3, or MEPS, on a grid and with a sector of its own."""
    values, u = np.linalg.eigh(x @ x.conj().T / x.shape[1])
    grid, look = np.arange(-90, 90, step), vectors(x, manifold.look)[:, 0]
    a, outside = vectors(x, grid), abs(grid - manifold.look) > half
    values[-3:] += loading
    inverse = (u / values) @ u.conj().T
    if kind == "meps":
        power = 1 / abs(inverse[0] @ a) ** 2
        look = (a * power * ~outside) @ (a.conj().T @ look)
    else:
        power = 1 / (a.conj() * (inverse @ a)).real.sum(axis=0)
    return np.linalg.solve((a * power * outside) @ a.conj().T, look)


def renamed(x, manifold, name, half, **options):
    return weights_of(x, drbf.ula(len(x)), manifold.look, name, sector=2 * half, **options)


def placebos(rng):
    grid = {"half": rng.uniform(5, 9), "step": rng.choice([0.1, 0.25, 0.5])}
    half = {"half": grid["half"]}
    return {
        "capon": (loaded, {"share": 0}),
        "capon-dl": (loaded, {"share": 10 ** rng.uniform(-4, -1)}),
        "worst-case": (worst_case, {"radius": rng.uniform(0.2, 0.9)}),
        "ipn-corrected": (renamed, {"name": "ipn-corrected", "step": 0.002, **half}),
        "meps": (reconstruction, {"kind": "meps", **grid}),
        "urglq": (renamed, {"name": "urglq", "half_width": rng.uniform(2, 10), **half}),
        "ipn-udl": (reconstruction, {"kind": "udl", "loading": 10 ** rng.uniform(0, 4), **grid}),
        "ipn-music": (renamed, {"name": "ipn-music", "sources": 3, **half}),
    }


@pytest.mark.parametrize("seed", range(3))
def test_no_placebo_leads_its_original(seed):
    rng = np.random.default_rng(seed)
    signal, sides = rng.uniform(-30, 30), rng.choice([-1, 1], 2)
    keywords = {name: DEFAULTS[name] for name in ("model", "gain_std", "phase_std", "jitter")}
    keywords |= MISMATCHES[rng.choice([*MISMATCHES])] | {"array": drbf.ula(rng.integers(6, 13))}
    scene = drbf.Scene(
        angles=(signal, signal + sides[0] * rng.uniform(10, 20), sides[1] * rng.uniform(55, 70)),
        look=signal + rng.uniform(-3, 3),
        inr_db=rng.uniform(20, 40),
        normalized=True,
        **keywords,
    )
    copies = {f"copy of {name}": method for name, method in placebos(rng).items()}
    test_seed, tuning_seed = private_seeds(DEFAULTS["seed"])
    sinr, _ = tuned_sinr(
        *(scene, rng.uniform(10, 30), 30, 30, test_seed),
        methods=baseline_methods(DEFAULTS["baselines"], scene, step=DEFAULTS["step"]) | copies,
        **{name: DEFAULTS[name] for name in ("tuning_trials", "candidates")},
        tuning_seed=tuning_seed,
        quick=QUICK,
    )
    assert sinr.notna().all(axis=None)
    for name in DEFAULTS["baselines"]:
        lead = sinr[f"copy of {name}"] - sinr[name]
        assert lead.mean() - 1.96 * lead.sem() < 0.5, name


def test_the_published_parameters_are_the_familiar_ones():
    fixed = {"ipn-udl": {"delta1": "1e3"}}
    methods = baseline_methods(DEFAULTS["baselines"], drbf.Scene(model="none"), "published", fixed)
    _, choices = tuned_sinr(
        drbf.Scene(model="none"), 0, 30, 1, 0, methods=methods, tuning_trials=1, tuning_seed=1
    )
    chosen = choices.set_index("method").chosen
    assert (choices.candidates == 1).all()
    assert (chosen["capon-dl"], chosen["worst-case"]) == ("epsilon = 10 × noise", "epsilon2 = 3")
    assert chosen["ipn-udl"] == "sources = 3, delta1 = 1000, delta2 = 0.01, epsilon = 0.01"


@pytest.mark.parametrize("name", MISMATCHES)
def test_a_normalized_scenario_has_its_stated_powers(name):
    keywords = MISMATCHES[name] | {"angles": (5, -50, -20), "inr_db": 20, "normalized": True}
    drawn = drbf.Scene(**keywords).draw([0], [30], range(3))
    signal = drawn.signal[..., None] if drawn.paths is None else drawn.paths
    np.testing.assert_allclose((abs(signal) ** 2).sum(axis=(-2, -1)), 10)
    np.testing.assert_allclose(np.trace(drawn.ipn, axis1=-2, axis2=-1).real, 10 * 201)


def test_the_signals_wavefront_alone_can_be_distorted():
    exact, distorted = (
        drbf.Scene.standard(name).draw([0], [30], range(200))
        for name in ("exact", "distorted signal wavefront")
    )
    np.testing.assert_allclose(distorted.ipn - exact.ipn, 0, atol=1e-9)
    ratio = distorted.signal / exact.signal
    assert np.angle(ratio[..., 1:] / ratio[..., :-1]).std() == pytest.approx(0.2, rel=0.05)


def within_60_degrees(x, manifold):
    """IPN as many programs have it, which scan no further than ±60°."""
    grid = np.arange(-60, 60, 0.1)
    a = manifold.steering(grid[abs(grid - manifold.look) > 5]).T
    power = 1 / (a.conj() * np.linalg.solve(x @ x.conj().T, a)).real.sum(axis=0)
    return np.linalg.solve((a * power) @ a.conj().T, manifold.look_vector)


NEARLY_UNIFORM = drbf.Array([0, 0.72, 1.38, 2.13, 2.8, 3.47, 4.22, 4.88, 5.63, 6.3])
WIDE_SECTOR = renamed, {"name": "ipn-corrected", "half": 12, "step": 0.002}


@pytest.mark.parametrize(
    "name, copy, keywords",
    [
        ("ipn", within_60_degrees, {"array": NEARLY_UNIFORM, "angles": (30, 0, -25)}),
        ("ipn-corrected", WIDE_SECTOR, {"angles": (5, -50, -20), "sector": 2, "pointing": 8}),
    ],
    ids=["a grating lobe", "too narrow a sector"],
)
def test_a_copy_gains_nothing_by_leaving_more_directions_out(name, copy, keywords):
    scene = drbf.Scene(model="none", jitter=0.5, inr_db=40, **keywords)
    methods = baseline_methods([name], scene) | {"copy": copy}
    test_seed, tuning_seed = private_seeds(DEFAULTS["seed"])
    search = {"methods": methods, "tuning_trials": 24, "tuning_seed": tuning_seed}
    sinr, _ = tuned_sinr(scene, 10, 100, 30, test_seed, **search)
    lead = sinr["copy"] - sinr[name]
    assert lead.mean() - 1.96 * lead.sem() < 0.5
