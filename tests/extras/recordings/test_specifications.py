"""Each format is read as its own documentation says, or refused by name."""

import json
import struct
import warnings
import zlib
from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from drbf import checks
from drbf.extras.recordings import load, load_positions, text_tables
from drbf.extras.recordings.text_plain import read_plain

X = np.random.default_rng(0).normal(size=(3, 80)).view(complex)
WAVE = np.random.default_rng(1).integers(-900, 900, (400, 4))
AS_WAVE = {"rate": 8000, "frequency": 2000}
pytestmark = [pytest.mark.usefixtures("table"), pytest.mark.filterwarnings("error::UserWarning")]


def element(kind, content):
    return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % 8)


def opaque(name, kind):
    """An object in a MAT-file: flags of class 17, three names, and a matrix that points to it."""
    pointer = element(6, struct.pack("<II", 13, 0)) + element(5, struct.pack("<ii", 6, 1))
    pointer += element(1, b"") + element(6, struct.pack("<6I", 0xDD000000, 2, 1, 1, 1, 1))
    names = element(1, name) + element(1, b"MCOS") + element(1, kind)
    return element(14, element(6, struct.pack("<II", 17, 0)) + names + element(14, pointer))


@pytest.mark.parametrize("compressed", [False, True])
def test_a_workspace_with_objects(compressed):
    savemat("a.mat", {"run": {"x": X}}, do_compression=compressed)
    plain, objects = Path("a.mat").read_bytes(), b""
    for each in opaque(b"note", b"string"), opaque(b"when", b"datetime"):
        packed = zlib.compress(each)
        objects += struct.pack("<II", 15, len(packed)) + packed if compressed else each
    Path("a.mat").write_bytes(plain[:128] + objects + plain[128:] + objects)
    np.testing.assert_array_equal(load("a.mat", 3), X)
    Path("a.mat").write_bytes(plain[:128] + objects)
    with pytest.raises(ValueError, match="tables and other objects are not read"):
        load("a.mat", 3)


def sigmf(name, x, about=(), captures=()):
    x.T.tofile(f"{name}.sigmf-data")
    core = {"core:datatype": "cf64_le", "core:num_channels": len(x), **dict(about)}
    Path(f"{name}.sigmf-meta").write_text(json.dumps({"global": core, "captures": list(captures)}))
    return f"{name}.sigmf-meta"


@pytest.mark.parametrize("datatype", ["complex64", "CF64_LE", "cf16_le", "ci64_le", "f64_le", None])
def test_a_datatype_outside_sigmfs_grammar(datatype):
    with pytest.raises(ValueError, match="datatype"):
        load(sigmf("a", X, {"core:datatype": datatype}))


def test_a_datatype_without_a_byte_order():
    with pytest.warns(match="datatype cf64 lacks a byte order"):
        np.testing.assert_array_equal(load(sigmf("a", X, {"core:datatype": "cf64"})), X)


def test_only_a_needed_extension_is_refused():
    for extensions in [{"name": "zip", "optional": True}], {"zip": "optional"}:
        load(sigmf("a", X, {"core:extensions": extensions}))
    for extensions in [{"name": "zip", "optional": False}], {"zip": "v1.0"}:
        with pytest.raises(ValueError, match="needs the extension zip"):
            load(sigmf("a", X, {"core:extensions": extensions}))


def test_spatial_phases_and_order_are_applied():
    files = []
    for n in 2, 0, 1:
        degrees = np.where(np.arange(40) < 10, 70.0 * n, -20.0 * n)
        captures = [{"core:sample_start": k, "spatial:phase_offset": degrees[k]} for k in (0, 10)]
        about = {"spatial:channel_index": n}
        about["core:extensions"] = [{"name": "spatial", "optional": False}]
        files.append(sigmf(f"rx{n}", X[[n]] * np.exp(1j * np.radians(degrees)), about, captures))
    with pytest.warns(match="order of their spatial:channel_index"):
        np.testing.assert_allclose(load(files), X)
    with pytest.warns(match="skips or repeats"):
        load([files[1], files[0]])


def test_spatial_captures_that_cannot_be_used():
    with pytest.warns(match="spatial:calibration"):
        load(sigmf("a", X, captures=[{"spatial:calibration": {"caltype": "tone"}}]))
    with pytest.raises(ValueError, match="spatial:phase_offset"):
        load(sigmf("a", X.real, {"core:datatype": "rf64_le"}, [{"spatial:phase_offset": 9}]))


def hdf5(data, attributes=(), **options):
    with h5py.File("a.h5", "w") as file:
        file.create_dataset("run/x", data=data, **options).attrs.update(attributes)
    return "a.h5"


@pytest.mark.parametrize("source, grows", [("rx.h5", False), (".", False), ("rx.h5", True)])
def test_a_virtual_dataset_is_named(source, grows):
    limit, part = ((3, None), slice(h5py.h5s.UNLIMITED)) if grows else (None, slice(None))
    with h5py.File("rx.h5", "w") as file:
        file.create_dataset("x", data=X, maxshape=limit)
    layout = h5py.VirtualLayout(X.shape, X.dtype, limit)
    layout[:, part] = h5py.VirtualSource(source, "x", X.shape, maxshape=limit)[:, part]
    with h5py.File("a.h5", "w") as file:
        file.create_virtual_dataset("x", layout)
    with pytest.raises(ValueError, match="virtual dataset"):
        load("a.h5", 3)


def test_a_missing_filter_is_named():
    with h5py.File("a.h5", "w") as file:
        x = file.create_dataset(
            "x", X.shape, X.dtype, chunks=X.shape, compression=32999, allow_unknown_filter=True
        )
        x.id.write_direct_chunk((0, 0), b"packed")
    with pytest.raises(ValueError, match="needs HDF5 filter 32999"):
        load("a.h5", 3)


@pytest.mark.parametrize("owner, name", [("run/x", "sample_freq"), ("/", "Sampling Rate")])
def test_a_rate_in_an_attribute(owner, name):
    with h5py.File(hdf5(WAVE), "a") as file:
        file[owner].attrs[name] = 8000
    load("a.h5", **AS_WAVE)
    with pytest.warns(match="states a rate of 8000"):
        load("a.h5", rate=16000, frequency=2000)
    with pytest.warns(match="--rate 8000"):
        load("a.h5", 4, frequency=2000)


@pytest.mark.parametrize(
    "kind, attributes, options",
    [
        ("i2", {"_FillValue": -9999}, {}),
        ("f4", {"missing_value": [-9999.1, 1e20]}, {}),
        ("i2", {"valid_range": [-1000, 1000]}, {}),
        ("c8", {}, {"fillvalue": np.complex64(-9999.1)}),
    ],
)
def test_fill_values_are_not_data(kind, attributes, options):
    stored = WAVE.astype(kind)
    stored[7, 3] = -9999.1
    with pytest.raises(ValueError, match="sensor 3, snapshot 7.*fill values"):
        load(hdf5(stored, attributes, **options), 4)
    with pytest.warns(match="fill values"):
        np.testing.assert_array_equal(load("a.h5", channels="0-2"), WAVE.T[:3])


def test_packed_samples_are_unpacked():
    x = load(hdf5(WAVE.astype("i2"), {"scale_factor": 0.5, "add_offset": 3, "_FillValue": 999}), 4)
    np.testing.assert_allclose(x, WAVE.T / 2 + 3)


def test_chunks_that_were_never_written():
    with h5py.File("a.h5", "w") as file:
        file.create_dataset("x", X.shape, X.dtype, chunks=(3, 8))[:, :30] = X[:, :30]
    with pytest.warns(match="never written"):
        load("a.h5", 3)


def test_masked_samples_are_refused():
    np.testing.assert_array_equal(checks.samples(np.ma.array(X, mask=False)), X)
    gap = np.ma.masked_where(X.real > 1, X)
    for x in gap, list(gap):
        with pytest.raises(ValueError, match="masked"):
            checks.samples(x)


@pytest.mark.parametrize("names", ["N,E,S,W", "T,B,L,R", "Phase A,Phase B,Phase C,Neutral"])
def test_channels_that_are_named_like_something_else(table, names):
    assert len(load(table(names, WAVE * [0, 1, 1, 1]), **AS_WAVE)) == 4


def test_a_dead_channel_that_is_dropped_is_named(table):
    with pytest.warns(match="took 'Mic' for an index"):
        load(table("Mic,Left,Right,Top", WAVE * [0, 1, 1, 1]), **AS_WAVE)


def test_phases_in_degrees_are_still_refused(table):
    with pytest.raises(ValueError, match="magnitudes and phases"):
        load(table(",".join(f"phase{n} (deg)" for n in range(4)), WAVE), 4)


PLACES = np.array([[0, 0], [150, 0], [350, 150], [500, 200]])


@pytest.mark.parametrize("header, metres", [("x (µm),y (µm)", 1e-6), ("x (mm),y (mm)", 1e-3)])
def test_whole_numbers_under_a_header_with_units(table, header, metres):
    path = table(header, PLACES)
    np.testing.assert_allclose(load_positions(path, metres=True), PLACES * metres)


@pytest.mark.parametrize(
    "header, word",
    [
        ("x [fathom],y [fathom]", "fathom"),
        ("x_nm,y_nm", "nm"),
        ("x/yd,y/yd", "yd"),
        ("x (0.1 mm),y (0.1 mm)", "0.1 mm"),
        ("x,y\n(mil),(mil)", "mil"),
        ("# units: cubits\nx,y", "cubits"),
    ],
)
def test_an_unknown_unit_is_named(table, header, word):
    with pytest.warns(match=word):
        np.testing.assert_array_equal(load_positions(table(header, PLACES), metres=True), PLACES)


def test_a_column_with_its_unit_in_each_cell_is_named(table):
    with pytest.warns(match="column of '0 mm'"):
        load_positions(table("x,y", [(f"{x} mm", y) for x, y in PLACES]))


def outcome(path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            return load(path, 4).tolist(), [str(each.message) for each in caught]
        except ValueError as error:
            return str(error)


@pytest.mark.parametrize("separator, cell", [(",", "{:.3e}"), (" ", "{}+2i"), (";", "({}-1j)")])
@pytest.mark.parametrize(
    "late", ["", "1,2", "a,b,c,d", "# so", "1,2,(3),4", "1,2,3,4_0", "1,2,3,4"]
)
def test_the_quick_reader_changes_no_outcome(table, monkeypatch, separator, cell, late):
    """The odd line comes after those from which the layout is judged."""
    rows, results = np.tile(WAVE, (7, 1)), []
    late_line = late.replace(",", separator)
    header = "a,b,c,d".replace(",", separator)
    path = table(
        "A title", header, rows, late_line, WAVE[:3], separator=separator, cell=cell.format
    )

    def watched(*arguments):
        results.append(read_plain(*arguments))
        return results[0]

    monkeypatch.setattr(text_tables, "read_plain", watched)
    quickly = outcome(path)
    assert (results[0] is not None) == (late in ("", "1,2,3,4"))
    monkeypatch.setattr(text_tables, "read_plain", lambda *_: None)
    assert quickly == outcome(path)
