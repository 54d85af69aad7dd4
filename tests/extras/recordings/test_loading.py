import pickle
import struct

import h5py
import hdf5storage
import numpy as np
import pytest
import scipy.io

from drbf.extras.recordings import load, load_positions

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

X = np.random.default_rng(0).normal(size=(4, 18)).view(complex)  # 4 sensors, 9 snapshots
WRITERS = {
    "plain.npz": lambda path, data: np.savez(path, **data),
    "packed.npz": lambda path, data: np.savez_compressed(path, **data),
    "v6.mat": scipy.io.savemat,
    "v7.mat": lambda path, data: scipy.io.savemat(path, data, do_compression=True),
    "v73.mat": lambda path, data: hdf5storage.savemat(str(path), data, truncate_existing=True),
}


@pytest.fixture(params=WRITERS)
def save(request, tmp_path):
    def save(**data):
        WRITERS[request.param](tmp_path / request.param, data)
        return tmp_path / request.param

    return save


@pytest.fixture
def npy(tmp_path):
    def npy(x):
        np.save(tmp_path / "x.npy", x)
        return (tmp_path / "x.npy").replace(tmp_path / "X.NPY")

    return npy


@pytest.mark.parametrize("stored", [X, X.T, X[None], X.astype(">c16")])
def test_npy(npy, stored):
    x = load(str(npy(stored)), 4)
    assert x.dtype == np.complex128 and x.flags.c_contiguous and x.flags.writeable
    np.testing.assert_array_equal(x, X)


@pytest.mark.parametrize("stored", [X, X.T])
def test_the_one_variable_that_fits(save, stored):
    others = {"fs": 1e6, "note": "four", "mask": X.real > 0, "p": np.arange(4.0), "m": np.eye(3)}
    np.testing.assert_array_equal(load(save(**others, x=stored), 4), X)


def test_several_variables(save):
    path = save(a=X, b=2 * X, p=np.arange(5.0))
    np.testing.assert_array_equal(load(path, 4, variable="b"), 2 * X)
    for sensors in 4, 5:
        with pytest.raises(ValueError, match=r"a \(4, 9\), b \(4, 9\).*--variable"):
            load(path, sensors)
    with pytest.raises(ValueError, match=r"a \(4, 9\).*no numeric array 'c'"):
        load(path, 4, variable="c")


def test_doubt_about_the_axis(save):
    path = save(x=X[:, :4])
    for sensors in 4, None:
        with pytest.raises(ValueError, match="sensor_axis .--sensor-axis."):
            load(path, sensors)
    np.testing.assert_array_equal(load(path, 4, sensor_axis=0), X[:, :4])
    np.testing.assert_array_equal(load(path, sensor_axis=1), X[:, :4].T)


@pytest.mark.parametrize("dtype", [np.uint8, np.int16, np.int32])
def test_integers_at_full_scale(save, dtype):
    low, high = np.iinfo(dtype).min, np.iinfo(dtype).max
    path = save(x=np.array([[low, high, 1], [high, low, 2]], dtype))
    np.testing.assert_array_equal(load(path, 2), [[low, high, 1], [high, low, 2]])
    joined = [[complex(low, high), complex(high, low), 1 + 2j]]
    np.testing.assert_array_equal(load(path, 1, iq="pairs"), joined)


def test_complex_integers_in_version_7_3(tmp_path):
    path = tmp_path / "x.mat"
    hdf5storage.savemat(str(path), {"fs": 1.0})
    stored = np.array([[(2**31 - 1, -(2**31)), (1, 2)]], [("real", "i4"), ("imag", "i4")])
    with h5py.File(path, "a") as file:
        file.create_dataset("x", data=stored).attrs["MATLAB_class"] = np.bytes_("int32")
    expected = [[complex(2**31 - 1, -(2**31))], [1 + 2j]]
    np.testing.assert_array_equal(load(path, sensor_axis=0), expected)


def test_complex_integers_in_version_5(tmp_path):
    path = tmp_path / "x.mat"
    counts = np.array([[10**9 + 1, 2], [3, 4]], np.int32)
    scipy.io.savemat(path, {"x": counts})
    raw = bytearray(path.read_bytes())  # SciPy writes no complex integers: add an imaginary part
    raw += struct.pack("<II", 5, 16) + (-counts).tobytes("F")
    raw[145] |= 8
    struct.pack_into("<I", raw, 132, len(raw) - 136)
    path.write_bytes(raw)
    with pytest.warns(UserWarning, match="rounded to 24 bits"):
        np.testing.assert_allclose(load(path, sensor_axis=0), counts * (1 - 1j), rtol=1e-7)


@pytest.mark.parametrize("kept", [0.02, 0.3, 0.6, 0.99])
def test_cut_off(save, npy, kept):
    for path in save(x=X, z=np.arange(50.0)), npy(X):
        path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
        with pytest.raises(ValueError, match=f"{path.name}: .*cut off") as error:
            load(path, 4)
        assert "\n" not in str(error.value)


def test_nothing_is_unpickled(tmp_path, npy):
    with pytest.raises(ValueError, match="objects are not read"):
        load(npy(X.astype(object)), 4)
    (tmp_path / "p.npy").write_bytes(pickle.dumps(X))
    with pytest.raises(ValueError, match="pickles"):
        load(tmp_path / "p.npy", 4)
    np.savez(tmp_path / "x.npz", settings={"gain": 3}, x=X)
    np.testing.assert_array_equal(load(tmp_path / "x.npz", 4), X)


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (np.where(X[2, 5] == X, np.nan, X).T, {}, "sensor 2, snapshot 5"),
        (0 * X, {}, "zero"),
        (X[:, :0], {}, "no samples"),
        (X.reshape(4, 3, 3), {}, "two axes"),
        (X, {"sensors": 5}, "4 rows and 9 columns.*5 sensors"),
        (X, {"sensors": None}, "give sensors or sensor_axis"),
        (X, {"sensor_axis": 1}, "need 4 columns"),
        (X.real, {"sensors": 2}, "--iq"),
        (X, {"sensors": 2000}, "from 1 to 1,024"),
        (X, {"sensor_axis": 2}, "must be 0"),
        (X, {"iq": "pairs"}, "complex numbers"),
        (X, {"iq": "both"}, "'pairs', 'blocks' or 'none'"),
        (X, {"variable": "x"}, "does not apply to npy"),
    ],
)
def test_errors(npy, x, options, message):
    with pytest.raises(ValueError, match=f"X.NPY: .*{message}"):
        load(npy(x), **{"sensors": 4, **options})


def test_no_file(tmp_path):
    (tmp_path / "empty.mat").touch()
    for name, message in ("gone.npy", "No such file"), ("", "folder"), ("empty.mat", "empty:"):
        with pytest.raises(ValueError, match=message):
            load(tmp_path / name, 4)


@pytest.mark.parametrize("shape", [(8, 10**9), (2000, 2000)])
def test_limits_are_checked_from_the_header(tmp_path, shape):
    with (tmp_path / "x.npy").open("wb") as file:
        header = {"descr": "<c8", "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(file, header)
    with pytest.raises(ValueError, match="past the limit"):
        load(tmp_path / "x.npy", sensor_axis=0)


@pytest.mark.parametrize("positions", [np.arange(4), X.real[:, :2]])
def test_positions(save, npy, positions):
    for path in npy(positions), save(x=X, p=positions.T, fs=1.0):
        np.testing.assert_array_equal(load_positions(path), positions.astype(float), strict=True)
