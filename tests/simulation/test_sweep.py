"""The sweep's table, and its independence of where it is computed."""

import gc
import multiprocessing
import signal
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import drbf
from drbf.simulation import parallel
from drbf.simulation.sweep import FIGURE_4

SCENE = drbf.Scene()
JOB = {"snr_db": [-5, 10, 25], "snapshots": [12, 30], "trials": 23, "methods": [*FIGURE_4, "auto"]}


@pytest.fixture(scope="module", params=["threads", "processes", "dask"])
def executor(request):
    if request.param == "dask":
        from distributed import Client, LocalCluster

        local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
        with LocalCluster(n_workers=2, **local) as cluster, Client(cluster) as client:
            yield client.get_executor()
    elif request.param == "processes":
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
            yield pool
    else:
        with ThreadPoolExecutor(3) as pool:
            yield pool


@pytest.mark.parametrize("chunk", [None, 1, 7])
def test_the_table_is_the_same_on_any_executor(executor, chunk):
    table = drbf.sweep(SCENE, **JOB, executor=executor, chunk=chunk)
    pd.testing.assert_frame_equal(table, drbf.sweep(SCENE, **JOB, chunk=100), rtol=1e-7, atol=1e-7)


def test_a_workers_failure_is_raised_with_its_cause(executor):
    with pytest.raises(ValueError, match="singular"):
        drbf.sweep(SCENE, 0, 5, 40, executor=executor, chunk=2)


@pytest.mark.parametrize("stop", [ZeroDivisionError, KeyboardInterrupt])
def test_a_failure_or_ctrl_c_cancels_the_rest(stop):
    started = []

    def task(number):
        started.append(number)
        threading.Event().wait(0.02)
        if number == 20 and stop is KeyboardInterrupt:
            signal.raise_signal(signal.SIGINT)  # os.kill would end the process on Windows
        elif number == 20:
            raise stop

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    gc.disable()  # Python drops an interrupt that lands in Hypothesis's collector callback
    try:
        with pytest.raises(stop):
            parallel.run(task, range(1000), None, threads=2)
    finally:
        gc.enable()
        signal.signal(signal.SIGINT, previous)
    assert len(started) < 500


def test_the_table_is_tidy_and_seeded():
    table = drbf.sweep(SCENE, [0, 10], trials=5)
    assert list(table) == ["snr_db", "snapshots", "method", "sinr_db", "stderr_db"]
    assert table.method.tolist() == list(FIGURE_4) * 2
    assert not table.equals(drbf.sweep(SCENE, [0, 10], trials=5, seed=1))


def test_a_point_does_not_depend_on_its_neighbours():
    many = drbf.trial_sinr(SCENE, range(0, 30, 5), [11, 30], trials=4)
    np.testing.assert_allclose(
        drbf.trial_sinr(SCENE, 25, 11, trials=4), many.loc[25, 11], atol=1e-6
    )


def test_an_option_can_follow_the_noise():
    methods = {"a": ("capon-dl", {"epsilon": drbf.TimesNoise(10)}), "b": "capon-dl"}
    sinr = drbf.trial_sinr(SCENE, [0, 20], trials=3, methods=methods)
    assert np.allclose(sinr.a[20], sinr.b[20]) and not np.allclose(sinr.a[0], sinr.b[0])


@pytest.mark.parametrize(
    "options, message",
    [
        ({"trials": 0}, "trials must be at least 1"),
        ({"executor": 4}, "Executor"),
        ({"methods": ("capon-dl", {"epsilon": -1})}, "epsilon must be at least 0"),
        ({"snr_db": []}, "empty"),
        ({"snr_db": [np.nan]}, "finite"),
        ({"snapshots": 2.5}, "whole number"),
        ({"methods": ["ipn", "ipn"]}, "twice"),
        ({"methods": [lambda x, manifold: np.ones(3)]}, r"shape \(10,\)"),
        ({"methods": [lambda x, manifold: np.full(10, np.nan)]}, "NaN"),
        ({"methods": (lambda x, manifold: x[:, 0], {"rho": 1})}, "cannot be called with .* rho"),
        ({"errors": "ignore"}, "choose from raise, omit"),
    ],
)
def test_a_bad_sweep_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        drbf.sweep(SCENE, **{"snr_db": 0, "trials": 2} | options)


def loaded(x, manifold, rho=0.1):
    return np.linalg.solve(x @ x.conj().T / x.shape[1] + rho * np.eye(10), manifold.look_vector)


@pytest.mark.parametrize("value", [3, drbf.TimesNoise(10)])
def test_a_function_takes_options_as_a_name_does(value):
    methods = [(loaded, {"rho": value}), ("capon-dl", {"epsilon": value})]
    sinr = drbf.trial_sinr(SCENE, [0, 20], [5, 30], 3, methods=methods)
    np.testing.assert_allclose(sinr["loaded"], sinr["capon-dl"], atol=1e-6)


def test_a_function_cannot_spoil_what_the_next_method_sees():
    def careless(x, manifold):
        x[:], manifold.look_vector[0] = 0, 5
        return np.arange(10)

    scene = drbf.Scene(model="none")
    after = drbf.trial_sinr(scene, 0, trials=2, methods=[careless, "capon"])
    np.testing.assert_allclose(after.capon, drbf.trial_sinr(scene, 0, trials=2).capon)


def fails_once(x, manifold):
    """Only in trial 3, at 10 dB and with 12 snapshots."""
    if x.shape[1] == 12 and np.allclose(x, SCENE.draw([10], [12], [3]).data.x):
        raise KeyError("oops")
    return manifold.look_vector


def test_an_error_names_the_method_the_trial_and_the_point():
    message = "mine, in trial 3 at an SNR of 10 dB with 12 snapshots, raised KeyError: 'oops'"
    with pytest.raises(ValueError, match=message):
        drbf.sweep(SCENE, [0, 10], [12, 30], 5, methods={"mine": fails_once}, chunk=2)


@pytest.mark.parametrize("chunk", [2, 5])
def test_a_method_is_omitted_at_the_points_where_it_fails(chunk):
    methods = [fails_once, "bartlett", "capon"]
    table = drbf.sweep(SCENE, [0, 10], [5, 12], 5, methods=methods, chunk=chunk, errors="omit")
    omitted = [("capon", 0, 5), ("capon", 10, 5), ("fails_once", 10, 12)]
    assert [entry[:3] for entry in table.attrs["omitted"]] == omitted
    sinr = table.set_index(["method", "snr_db", "snapshots"]).sinr_db
    assert sinr.index[sinr.isna()].tolist() == omitted
    np.testing.assert_allclose(sinr.fails_once[:3], sinr.bartlett[:3])


def test_jitter_moves_only_the_interferers():
    scene = drbf.Scene(angles=(-30, 20), powers=(1, 1), jitter=0.5)
    drawn = scene.draw([100], [1], range(100))
    np.testing.assert_allclose(drawn.signal[:, 0], [scene.array.steering(-30)] * 100)
    angles = np.degrees(np.arcsin(np.angle(drawn.ipn[:, 0, 0, 1]) / np.pi))
    assert 19.5 < angles.min() < 19.6 and 20.4 < angles.max() < 20.5
