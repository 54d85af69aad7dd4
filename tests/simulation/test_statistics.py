import pandas as pd
import pytest

from drbf.simulation.statistics import POINT, leaders


@pytest.mark.parametrize(
    ("lead_db", "leader"), [(-1e-12, "first"), (1e-12, "first"), (1e-3, "second")]
)
def test_last_digits_do_not_decide_a_tie_for_the_lead(lead_db, leader):
    trials = pd.MultiIndex.from_tuples([(25, 30), (25, 30)], names=POINT)
    sinr = pd.DataFrame({"weak": 3.0, "first": 9.0, "second": 9 + lead_db}, trials)
    assert leaders(sinr).tolist() == [leader]
