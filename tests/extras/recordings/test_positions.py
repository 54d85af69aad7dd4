"""Files of positions: what their columns mean, their unit, and the order of their sensors."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

from drbf.extras.recordings import load_positions
from drbf.extras.recordings.array_geometry import load_on_array

pytestmark = [pytest.mark.filterwarnings("error::UserWarning"), pytest.mark.usefixtures("table")]

XYZ = np.array([[0.3, 0.1, 0], [-0.3, 0.2, 0.5], [-0.4, -0.3, 0.1], [0.2, -0.5, 0.7]])
XY, DEGREES = XYZ[:, :2], XYZ[:, :2] / 100 + [48.8, 13.7]


@pytest.mark.parametrize(
    "header, rows, wanted",
    [
        ("", XYZ, XYZ),
        ("", XYZ.T, XYZ),
        ("z,x,y", XYZ[:, [2, 0, 1]], XYZ),
        ("x,y,z", np.c_[XY, [0.3, 0.1 + 0.2, 0.3, 0.3]], XY),
        ("Northing,Easting,Depth", XYZ[:, [1, 0, 2]] * [1, 1, -1], XYZ),
        ("px,py", XY, XY),
        ("x,gain,y", XYZ[:, [0, 2, 1]], XY),
        ("lat,lon,x,y", np.c_[DEGREES, XY], XY),
        ("My array\n\nmic,X,Y\n-,m,m", np.c_[1:5, XY], XY),
    ],
)
@pytest.mark.parametrize("style", [",.", ";,"])
def test_columns_are_taken_by_their_meaning(table, header, rows, wanted, style):
    separator, point = style
    options = dict(separator=separator, cell=lambda v: str(v).replace(".", point))
    path = table(header.replace(",", separator), rows, encoding="utf-16", **options)
    assert_array_equal(load_positions(path), wanted)


@pytest.mark.parametrize(
    "header, message",
    [
        ("Latitude (deg),Longitude (deg)", "latitude"),
        ("# lon lat", "latitude"),
        ("x (deg),y (deg)", "latitude"),
        ("r,theta", "polar"),
        ("radius_m,az_deg", "polar"),
        ("gain,phase", "no coordinates .gain, phase"),
    ],
)
def test_other_things_are_refused_by_name(table, header, message):
    with pytest.raises(ValueError, match=message):
        load_positions(table(header, DEGREES))


@pytest.mark.parametrize(
    "parts, message",
    [
        ([DEGREES], "may be latitude"),
        ([[(0, 0), (0.5, 0), (0.5, 120), (0.5, 240)]], "may be polar"),
        (["links,vorn", XY], "took links and vorn for x and y"),
        (["0,1", XY], "for a header"),
        (["x_mm,y_mm", XY], "in mm"),
        (["port,x,y", np.c_[[4, 2, 3, 1], XY]], "file's order"),
        ([[(f"M{4 - n}", *row) for n, row in enumerate(XY)]], "file's order"),
    ],
)
def test_a_doubt_is_said(table, parts, message):
    with pytest.warns(UserWarning, match=message):
        assert_array_equal(load_positions(table(*parts)).shape, (4, 2))


@pytest.mark.parametrize("name", ["channel", "Ch", "chan_no"])
def test_rows_follow_their_channels(table, name):
    rows = [("mic", n, *XY[n]) for n in (3, 0, 2, 1)]
    with pytest.warns(UserWarning, match="sorted"):
        assert_array_equal(load_positions(table(f"kind,{name},x,y", rows)), XY)


def test_a_named_unit_becomes_metres(table):
    assert_allclose(load_positions(table("x (mm),y (cm)", XY * [1000, 100]), metres=True), XY)


@pytest.mark.parametrize(
    "title", ["# units: mm", "Microphones (mm)\nx,y", "% all in Millimetres", "# in mm\nx,y"]
)
def test_a_unit_above_the_table_is_pointed_out(table, title):
    with pytest.warns(UserWarning, match="speaks of mm"):
        assert_array_equal(load_positions(table(title, XY), metres=True), XY)


@pytest.mark.parametrize(
    "title", ["# in metres", "# ring of 46 mm", "# plugged in in Oslo", "# in mm\nx (m),y (m)"]
)
def test_other_titles_raise_no_doubt_of_the_unit(table, title):
    assert_array_equal(load_positions(table(title, XY), metres=True), XY)


def test_positions_in_a_workspace():
    savemat("w.mat", {"rx": np.ones((4, 50)), "t": np.arange(50), "setup": {"mic_pos": XYZ.T}})
    assert_array_equal(load_positions("w.mat"), XYZ)
    savemat("w.mat", {"lat": DEGREES[:, 0], "lon": DEGREES[:, 1]})
    with pytest.raises(ValueError, match="latitude"):
        load_positions("w.mat")


@pytest.mark.parametrize("rows", [XY, XY[[3, 0, 2]]], ids=["of all", "of the chosen"])
def test_positions_go_with_the_chosen_channels(table, tmp_path, rows):
    x = np.random.default_rng(0).normal(size=(4, 40)).view(complex)
    np.save("x.npy", x)
    got = load_on_array(
        "x.npy", None, tmp_path / table("x,y", rows), metres=False, channels="3,0,2"
    )
    assert_array_equal(got[0], x[[3, 0, 2]])
    assert_array_equal(got[1], XY[[3, 0, 2]])
