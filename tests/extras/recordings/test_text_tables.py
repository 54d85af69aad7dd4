import re

import numpy as np
import pandas as pd
import pytest

from drbf import checks
from drbf.extras.recordings import load, load_positions

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

X = np.random.default_rng(0).normal(size=(3, 14)).view(complex)  # 3 sensors, 7 snapshots
PAIRS = np.ascontiguousarray(X.T).view(float)
BLOCKS = np.hstack([X.T.real, X.T.imag])
SMALL = np.array([[1.5 + 2j, -3 - 0.25j, 2j], [4, 1e-3 + 2e-3j, -1 + 1j]])
ROWS = "1.5+2i,4+0i\n-3-0.25i,0.001+0.002i\n0+2i,-1+1i\n"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "capture.CSV"


def write(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path


@pytest.mark.parametrize("x", [X, X.T])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"delimiter": ","},
        {"delimiter": "\t", "header": "Run 3 of 4\n1 2 3", "footer": "end"},
        {"each": "%.17g %+.17gj"},
    ],
)
def test_numpy_savetxt(path, x, options):
    if "each" in options:
        options = {"fmt": [options["each"]] * x.shape[1]}
    np.savetxt(path, x, **options)
    np.testing.assert_array_equal(load(path, 3), X)


@pytest.mark.parametrize("x", [X, X.T])
@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("sep", [",", ";", "\t", " "])
def test_pandas_defaults(path, x, index, header, sep):
    pd.DataFrame(x).to_csv(path, index=index, header=header, sep=sep)
    np.testing.assert_array_equal(load(path, 3), X)


@pytest.mark.parametrize(
    "index",
    [
        pd.Index(np.arange(7) / 48e3, name="Time (s)"),
        pd.Index(np.arange(7) / 48e3, name="Zeit"),
        pd.Index([5, 2, 9, 1, 0, 7, 3]),
        pd.date_range("2025-01-01", periods=7, freq="s"),
        pd.Index(list("abcdefg")),
    ],
)
@pytest.mark.parametrize("transpose", [False, True])
def test_indices_and_labels(path, index, transpose):
    frame = pd.DataFrame(X.T, index=index, columns=["north", "mid", "south"])
    (frame.T if transpose else frame).to_csv(path)
    np.testing.assert_array_equal(load(path, 3), X)


@pytest.mark.parametrize(
    ("names", "values"),
    [
        ("I0,Q0,I1,Q1,I2,Q2", PAIRS),
        ("RE_1,IM_1,RE_2,IM_2,RE_3,IM_3", PAIRS),
        ("real,imag,real,imag,real,imag", PAIRS),
        ("r0,i0,r1,i1,r2,i2", PAIRS),
        ("ch1I,ch2I,ch3I,ch1Q,ch2Q,ch3Q", BLOCKS),
        ("Im(a),Re(a),Im(b),Re(b),Im(c),Re(c)", PAIRS[:, [1, 0, 3, 2, 5, 4]]),
    ],
)
def test_named_i_and_q(path, names, values):
    frame = pd.DataFrame(values, columns=names.split(","))
    for save in (
        lambda: frame.to_csv(path),
        lambda: frame.T.to_csv(path),
        lambda: frame.to_csv(path, sep=";", decimal=",", index=False),
        lambda: frame.assign(t=np.arange(7) / 10).to_csv(path),
        lambda: np.savetxt(path, values, header=names),
    ):
        save()
        np.testing.assert_array_equal(load(path, 3), X)


@pytest.mark.parametrize("transpose", [False, True])
def test_unnamed_i_and_q(path, transpose):
    np.savetxt(path, PAIRS.T if transpose else PAIRS)
    with pytest.warns(UserWarning, match="capture.CSV.*I, Q, I, Q.*--iq.*blocks"):
        np.testing.assert_array_equal(load(path, 3), X)
    np.savetxt(path, BLOCKS.T if transpose else BLOCKS)
    np.testing.assert_array_equal(load(path, 3, iq="blocks"), X)


def test_real_rows_may_hold_i_and_q_in_turn(path):
    np.savetxt(path, X.view(float))
    with pytest.warns(UserWarning, match="real samples"):
        np.testing.assert_array_equal(load(path, 3), X.view(float))
    np.testing.assert_array_equal(load(path, 3, iq="pairs"), X)


def test_an_unnamed_index_like_the_samples_is_announced(path):
    counts = np.round(1000 * PAIRS).astype(int)
    pd.DataFrame(counts).to_csv(path, index=False)
    with pytest.warns(UserWarning, match="first row"):
        np.testing.assert_array_equal(load(path, 3, iq="pairs"), np.round(1000 * X))


@pytest.mark.parametrize(
    "text",
    [
        ROWS.replace("\n", "\r"),
        ROWS.replace("\n", ",\r\n"),
        ROWS.replace("-", "\u2212").rstrip(),
        "Capture 7, May, 2025\nrate,48000,Hz\n\n" + ROWS.replace("\n", "\n,\n"),
        "sep=;\nTitle;\n;;\n" + ROWS.replace(",", ";").replace(".", ","),
        ROWS.replace(",", "\t").replace(".", ","),
        ROWS.replace(",", " ").replace(".", ","),
        '"a","b"\n"1,5+2i","4"\n"-3-0,25i","0,001+0,002i"\n"2i","-1+i"\n',
        "x =\n\n   1.5 + 2i   4 + 0i\n  -3 - 0.25i   1E-3 + 2E-3I\n   2i   -1 + 1i\n",
        "1.5 + 2i, 4\n-3 - 0.25i, 1E-3+2E-3I\n2i, -1+1J\n",
        " (1.5+2j)  (4+0j)\n (-3+-0.25j)  (1e-3+2e-3j)\n (0+2j)  (-1+1j)\n",
        ",,\n,a,b\n" + "".join(f",{row}\n" for row in ROWS.split()),
    ],
)
def test_spellings(path, text):
    np.testing.assert_array_equal(load(write(path, text), 2), SMALL)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850"]
)
@pytest.mark.parametrize("header", ["", "Süd (µV),Ñandú\n"])
def test_encodings(path, encoding, header):
    np.testing.assert_array_equal(load(write(path, header + ROWS, encoding), 2), SMALL)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1.5+2x,4\n" + ROWS, "line 1, column 1: '1.5+2x' is not a number"),
        ("oops,4\n" + ROWS, "line 1, column 1"),
        ("a,b\n1,oops\n" + ROWS, "line 2, column 2"),
        ("#DIV/0!,#N/A\n" + ROWS, "line 1, column 1"),
        ("NA,NA\n" + ROWS, "line 1, column 1"),
        (",4\n" + ROWS, "line 1, column 1: the cell is empty"),
        ("1+2i\n" + ROWS, "line 1 has 1 columns, not 2"),
        ("oops,4,5\n" + "1i,2,3,4\n" * 2, "line 1 has 3 columns, not 4"),
        (ROWS + "(1.5),2\n", "line 4, column 1"),
        ("t,I0,Q0,I1,Q1\n" + "0,5,3,4,\n" * 3, "header names 5 columns, but rows have 4"),
        (ROWS + "1_0,2\n", "line 4, column 1"),
        (ROWS + "1+2i,", "line 4 has 1 columns, not 2; is the file cut off?"),
        (ROWS + "1+2i,3.1", "line 4 ends within a number"),
        ("1.0e-03 2.0e-03\n" * 3 + "1.0e-03 2.0e-0", "line 4 ends within a number"),
        (ROWS + "1,NaN\n", "sensor 1, snapshot 3"),
        (ROWS + "-Inf,1\n", "sensor 0, snapshot 3"),
        ("1.0e+03 *\n" + ROWS.replace(",", " "), "line 1, column 2"),
        ("1,234\t5\n0.5\t6\n1\t2\n", "line 2: numbers have both points and commas"),
        ("1,234\t5\n-12,001\t6\n1\t2\n", "thousands"),
        ("I0,Q0,I1,Q2\n" + "1,5,3,4\n" * 3, "'I1' is neither"),
        ("mag0,phase0,mag1,phase1\n" + "1,5,3,4\n" * 3, "magnitudes and phases"),
        ("1i,2\n3,4\n", "--sensor-axis"),
        ("a,b\n", "no samples"),
        ("\n\n", "no samples"),
        ("PK\3\4\0\0 a spreadsheet", "not text"),
    ],
)
def test_flaws_are_named(path, text, message):
    with pytest.raises(ValueError, match="capture.CSV: .*" + re.escape(message)):
        load(write(path, text), 2)


def test_sensors_out_of_order_are_announced(path):
    pd.DataFrame(X.T, columns=["ch1", "ch10", "ch2"]).to_csv(path)
    with pytest.warns(UserWarning, match="file's order"):
        np.testing.assert_array_equal(load(path, 3), X)


def test_iq_may_not_contradict_the_header(path):
    np.savetxt(path, PAIRS, header="I0 Q0 I1 Q1 I2 Q2")
    np.testing.assert_array_equal(load(path, 3, iq="pairs"), X)
    with pytest.raises(ValueError, match="contradicts"):
        load(path, 3, iq="blocks")


def test_limit(path, monkeypatch):
    monkeypatch.setattr(checks, "MAX_BYTES", 1000)
    for rows in 200, 2000:
        with pytest.raises(ValueError, match="past the limit"):
            load(write(path, "1,2\n" * rows), 2)


LINE = [0, 0.5, 1, 1.75]
PLANE = [[0, 0.25], [0.5, 0], [1, 0.5], [1.75, 0]]


@pytest.mark.parametrize("positions", [LINE, PLANE])
@pytest.mark.parametrize("transpose", [False, True])
def test_positions_from_writers(path, positions, transpose):
    frame = pd.DataFrame(positions).T if transpose else pd.DataFrame(positions)
    for save in (
        lambda: np.savetxt(path, frame),
        lambda: frame.to_csv(path),
        lambda: frame.to_csv(path, index=False),
        lambda: frame.to_csv(path, sep=";", decimal=","),
    ):
        save()
        np.testing.assert_array_equal(load_positions(path), positions)


@pytest.mark.parametrize(
    ("text", "positions"),
    [
        ("0\n0,5\n1\n1,75\n", LINE),
        ("x (m)\n0,0\n0,5\n1,0\n1,75\n", LINE),
        ("x,\n0,\n0.5,\n1,\n1.75,\n", LINE),
        ("0;0,5;1;1,75", LINE),
        ("0,1,2,3\n", [0, 1, 2, 3]),
        ("0\n1\n2\n3\n", [0, 1, 2, 3]),
        ("sensor,position\n1,0\n2,0.5\n3,1\n4,1.75\n", LINE),
        ("name,y,x,z\nA,0.25,0,1\nB,0,0.5,1\nC,0.5,1,1\nD,0,1.75,1\n", PLANE),
        ("x,y\n0,1\n1,0\n2,5\n", [[0, 1], [1, 0], [2, 5]]),
    ],
)
def test_positions_as_typed(path, text, positions):
    np.testing.assert_array_equal(load_positions(write(path, text)), positions)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,0\n0,5\n1,0\n1,5\n", "decimal marks"),
        ("My array\n0,0\n0,5\n1,0\n1,5\n", "decimal marks"),
        ("1,0\n2,0.5\n3,1\n", "index or a coordinate"),
        ("0,1\n0,0\n1,0.5\n", "header or positions"),
        ("0\nnan\n1\n", "sensor 1"),
        ("x\nabout 0\n1\n2\n", "line 2, column 1"),
        ("0.5x\n1\n2\n", "line 1, column 1"),
        (ROWS, "real positions"),
    ],
)
def test_doubtful_positions(path, text, message):
    with pytest.raises(ValueError, match=message):
        load_positions(write(path, text))
