"""Workspaces with many arrays, nested or not, and which of them holds the samples."""

from pathlib import Path

import h5py
import hdf5storage
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.io import savemat

from drbf import load

pytestmark = [pytest.mark.filterwarnings("error::UserWarning"), pytest.mark.usefixtures("table")]

X = np.random.default_rng(0).normal(size=(4, 60)).view(complex)


def cell(*items):
    made = np.empty(len(items), object)
    made[:] = items
    return made


@pytest.fixture(params=[savemat, hdf5storage.savemat], ids=["v7", "v7.3"])
def workspace(request):
    return lambda **data: request.param("w.mat", data) or "w.mat"


@pytest.mark.parametrize(
    "variable, scale", [("run.raw.rx", 1), ("run", 1), ("takes{2}", 3), ("each", 4)]
)
def test_structs_and_cells(workspace, variable, scale):
    run = {"fs": 1e6, "note": "roof", "raw": {"rx": X}}
    path = workspace(run=run, takes=cell(2 * X, 3 * X), each=cell(*4 * X))
    assert_array_equal(load(path, 4, variable=variable), scale * X)
    with pytest.raises(ValueError, match=r"run\.raw\.rx \(4, 30\).*--variable"):
        load(path, 4)


def test_nested_samples_beside_positions(workspace):
    assert_array_equal(load(workspace(run={"rx": X}, pos=X.real[:, :3]), 4), X)


def test_a_nested_rival_is_named(workspace):
    with pytest.warns(UserWarning, match=r"took cal .* not run\.rx"):
        load(workspace(run={"rx": X}, cal=X[:, :9]), 4)


def test_unpaired_samples_are_rivals():
    pairs = X.T.copy().view(float)
    np.savez("w.npz", x=pairs, mic_xy=X.real[:, :2])
    with pytest.raises(ValueError, match=r"x \(30, 8\).*--variable"):
        load("w.npz", 4)
    np.savez("w.npz", x=pairs, steering=np.ones((4, 181), complex))
    with pytest.warns(UserWarning, match=r"not x \(30, 8\)"):
        load("w.npz", 4)


@pytest.mark.parametrize("name, block", [("w.h5", 0), ("w.nc", 1024)])
@pytest.mark.parametrize("variable", [None, "/run/rx", "run.rx"])
def test_hdf5(name, block, variable):
    with h5py.File(name, "w", userblock_size=block) as file:
        file["run/rx"], file["run/name"], file["fs"] = X.T, "roof", 1e6
    assert_array_equal(load(name, 4, variable=variable), X)


@pytest.mark.parametrize("x", [X, X.T, X[:2]])
def test_a_last_axis_of_i_and_q(workspace, x):
    path = workspace(x=np.stack([x.real, x.imag], axis=-1))
    assert_array_equal(load(path, min(x.shape)), X[: min(x.shape)])


def test_a_first_axis_of_i_and_q_must_be_declared():
    np.save("x.npy", [X.real, X.imag])
    assert_array_equal(load("x.npy", 4, iq="pairs"), X)
    with pytest.raises(ValueError, match="--iq"):
        load("x.npy", 4)


def test_unsigned_parts_have_an_offset():
    np.save("x.npy", np.full((4, 30, 2), 127, "u1"))
    with pytest.warns(UserWarning, match="offset"):
        load("x.npy", 4)


@pytest.mark.parametrize(
    "name, save, header, message",
    [
        ("x.npy", lambda name, x: np.save(name, x), 0, "were not read"),
        ("x.npz", lambda name, x: np.savez(name, x=x), 0, "more than once"),
        ("x.mat", lambda name, x: savemat(name, {"x": x}), 128, "two variables of one name"),
    ],
)
def test_a_second_save_to_one_file_is_said(name, save, header, message):
    save(name, X)
    once = Path(name).read_bytes()
    Path(name).write_bytes(once + once[header:])
    with pytest.warns(UserWarning, match=message):
        assert_array_equal(load(name, 4), X)
