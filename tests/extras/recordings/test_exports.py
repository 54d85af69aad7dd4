"""Text as instruments and spreadsheets export it, and tables that can be read in two ways."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from drbf import load

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

X = np.random.default_rng(0).normal(size=(3, 80)).view(complex)  # 3 sensors, 40 snapshots
PAIRS, REAL = X.T.copy().view(float), X.real.T
TIMED = np.c_[np.arange(40) / 1000, REAL]
COUNTS = np.round(2000 * PAIRS).astype(int)
HEADER = "I0,Q0,I1,Q1,I2,Q2"


@pytest.mark.parametrize(
    "preamble",
    [
        "Model,S54\nRecord Length,40\nProbe,1,1,1\nVertical Scale,0.5,0.5,0.5\nTIME,CH1,CH2,CH3",
        "Time,Channel A,Channel B,Channel C\n(ms),(V),(V),(V)\n",
        "time,a,b,c\ns,Pa,Pa,Pa",
        "".join(f"Setting {k},{k / 2}\n" for k in range(800)) + "time,a,b,c",
        "".join(f"key{k} = {k}\n" for k in range(300)) + "[Data]\ntime,a,b,c",
    ],
    ids=["settings", "units in brackets", "bare units", "long", "ini"],
)
def test_a_preamble_and_a_row_of_units_are_skipped(table, preamble):
    assert_array_equal(load(table(preamble, TIMED), 3, iq="none"), X.real)


@pytest.mark.parametrize("separator", [" ", ",", ";", "\t"])
@pytest.mark.parametrize("form", ["({},{})", "({}, {})", '"({:.17e},{:.17E})"'])
def test_pairs_in_brackets(table, separator, form):
    path = table(X.T, separator=separator, cell=lambda z: form.format(z.real, z.imag))
    assert_array_equal(load(path, 3), X)


@pytest.mark.parametrize("mark, point", [",.", ".,", " ,", "'.", "\u202f,"])
def test_thousands_beside_decimals(table, mark, point):
    def cell(n):
        return f"{n:,.2f}".translate({ord(","): mark, ord("."): point})

    path = table(COUNTS + 0.25, separator=";", cell=cell)
    assert_array_equal(load(path, 3, iq="pairs"), (COUNTS + 0.25).view(complex).T)


@pytest.mark.parametrize("mark", ".,")
def test_thousands_among_integers_are_a_guess(table, mark):
    path = table(COUNTS, separator=";", cell=lambda n: f"{n:,}".replace(",", mark))
    with pytest.warns(UserWarning, match="between thousands"):
        assert_array_equal(load(path, 3, iq="pairs"), COUNTS.astype(float).view(complex).T)


def test_three_decimals_are_not_thousands(table):
    path = table(HEADER, COUNTS / 1000, cell="{:.3f}".format)
    assert_array_equal(load(path, 3), (COUNTS / 1000).view(complex).T)


@pytest.mark.parametrize(
    "parts, message",
    [
        (["1041,1007,1033", X.T], "for a header"),
        ([X.T[:9], "1,2,7", X.T[9:]], "row 10 .* for a header"),
        (["a,b,c", X.T[:9], "a,b,c", X.T[9:]], "comes again at line 11"),
        ([HEADER, PAIRS, "End of data"], "words below its table, from line 42"),
        ([[("s", *row) for row in X.T], [("Total", *X.sum(axis=1))]], "sums up"),
    ],
)
def test_a_row_that_is_no_snapshot_is_skipped_with_a_word(table, parts, message):
    with pytest.warns(UserWarning, match=message):
        assert_array_equal(load(table(*parts), 3), X)


def test_a_sensor_may_be_called_sum(table):
    rows = [(name, *row) for name, row in zip(["left", "right", "sum"], X, strict=True)]
    assert_array_equal(load(table(rows), 3), X)


def test_words_among_the_rows_are_an_error(table):
    with pytest.raises(ValueError, match="line 11 has words"):
        load(table(HEADER, PAIRS[:9], "overflow", PAIRS[9:]), 3)


def test_small_counts_may_equal_the_header_by_chance(table):
    rows = np.random.default_rng(0).integers(0, 3, (200, 3))
    assert (rows == [0, 1, 2]).all(axis=1).any()
    with pytest.warns(UserWarning, match="first row"):
        assert_array_equal(load(table("0,1,2", rows), 3, iq="none"), rows.T)


@pytest.mark.parametrize("names", ["Mic (left),Mic (right),Antenna [2]", "Z,N,E", "L,R,C"])
def test_a_sensor_is_not_dropped_for_its_name(table, names):
    assert_array_equal(load(table(names, COUNTS[:, :3]), sensor_axis=1, iq="none"), COUNTS.T[:3])


@pytest.mark.parametrize(
    "parts, message",
    [
        (["0.0,0.5,1.25", REAL], "may be a header"),
        (["a,b,id", COUNTS[:, :3]], "took 'id' for an index"),
        (["time,a,b,c\n(s),(V),(mV),(V)", TIMED], r"\(V\) and \(mV\)"),
        (["ch1,ch10,ch2", REAL], "file's order"),
    ],
)
def test_a_doubt_is_said(table, parts, message):
    with pytest.warns(UserWarning, match=message):
        load(table(*parts), sensor_axis=1, iq="none")


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(
    title=st.sampled_from(["", "Messung ä\n", "Run 3, 2024-01-02\n\n", "# gain: 20\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    marks=st.sampled_from([",.", ";.", ";,", "\t,", "\t.", " .", "|."]),
    form=st.sampled_from(["{:.17g}", "{:+.17E}", '"{:.17g}"']),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_however_it_is_saved(tmp_path_factory, title, encoding, marks, form, end):
    separator, point = marks
    rows = [HEADER.split(","), *([form.format(v).replace(".", point) for v in r] for r in PAIRS)]
    text = title + "".join(separator.join(row) + "\n" for row in rows)
    path = tmp_path_factory.getbasetemp() / "saved.csv"
    path.write_bytes(text.replace("\n", end).encode(encoding))
    assert_array_equal(load(path, 3), X)
