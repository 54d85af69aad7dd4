from statistics import NormalDist

import pandas as pd
import pytest

from drbf.simulation.statistics import (
    POINT,
    Z95,
    agreement,
    best_of,
    leaders,
    paired,
    summarize,
    verdict,
)


@pytest.mark.parametrize(
    ("lead_db", "leader"), [(-1e-12, "first"), (1e-12, "first"), (1e-3, "second")]
)
def test_last_digits_do_not_decide_a_tie_for_the_lead(lead_db, leader):
    trials = pd.MultiIndex.from_tuples([(25, 30), (25, 30)], names=POINT)
    sinr = pd.DataFrame({"weak": 3.0, "first": 9.0, "second": 9 + lead_db}, trials)
    assert leaders(sinr).tolist() == [leader]


def two_points():
    """Two trials at each of two SNRs. Method a leads at the first, and b at the second."""
    index = pd.MultiIndex.from_product([[20, 0], [30], range(2)], names=[*POINT, "trial"])
    return pd.DataFrame({"a": [4.0, 8, 0, 2], "b": [3.0, 5, 6, 16]}, index)


def test_the_mean_and_its_standard_error():
    """The standard error of two values is half their distance."""
    table = summarize(two_points())
    assert table[["snr_db", "method"]].values.tolist() == [[20, "a"], [20, "b"], [0, "a"], [0, "b"]]
    assert table.sinr_db.tolist() == pytest.approx([6, 4, 1, 11])
    assert table.stderr_db.tolist() == pytest.approx([2, 1, 1, 5])
    with pytest.warns(UserWarning, match="one trial has no standard error"):
        summarize(two_points()[:3])


@pytest.mark.parametrize("baseline", ["b", two_points().b], ids=["name", "trials"])
def test_an_improvement_is_the_method_less_the_baseline_trial_by_trial(baseline):
    table = paired(two_points(), baseline)
    assert table.gain_db.tolist() == pytest.approx([2, 0, -10, 0])
    assert table.gain_stderr_db.tolist() == pytest.approx([1, 0, 4, 0])
    assert table.sinr_db.tolist() == pytest.approx([6, 4, 1, 11])


def test_the_best_method_is_chosen_by_its_mean_at_each_point():
    best, expected = best_of(two_points()), pd.Series([4.0, 8, 6, 16], two_points().index)
    pd.testing.assert_series_equal(best, expected)
    assert list(leaders(two_points()).items()) == [((20, 30), "a"), ((0, 30), "b")]


@pytest.mark.parametrize("key", ["figure", "panel", "snr_db", "snapshots", "method"])
def test_a_point_agrees_within_five_combined_standard_errors_and_a_hundredth(key):
    gaps = [2.505, 2.515, -2.505, -2.515]  # 0.3 and 0.4 combine to 0.5
    ours = pd.DataFrame({key: range(4), "sinr_db": [7 + gap for gap in gaps], "stderr_db": 0.3})
    both = agreement(ours, pd.DataFrame({key: range(9), "sinr_db": 7, "stderr_db": 0.4}))
    assert both.agrees.tolist() == [True, False, True, False]
    assert both.gap_db.tolist() == pytest.approx(gaps)
    assert both.allowed_db.tolist() == pytest.approx([2.51] * 4)


def test_a_verdict_needs_the_whole_interval():
    intervals = [(1, 3), (0, 1), (3, 4), (0, 4), (-1, 0), (4, 5)]
    expected = ["holds", *["undecided"] * 3, "fails", "fails"]
    assert [verdict(low, high, 1, 3) for low, high in intervals] == expected
    assert pytest.approx(NormalDist().inv_cdf(0.975), abs=1e-3) == Z95
