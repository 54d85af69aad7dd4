"""The tuner finds known maxima, tunes at each point, and never sees the test trials."""

import numpy as np
import pytest

import drbf
from drbf.experiments.parameters import OneOf, Scale, parameters
from drbf.experiments.tuner import Search, tuned_sinr
from drbf.methods import BEAMFORMERS, resolve

SCENE = drbf.Scene(model="per-trial")


def tuned(methods, snr_db=(-10, 30), **changes):
    options = {"methods": methods, "tuning_trials": 12, "tuning_seed": 1} | changes
    return tuned_sinr(SCENE, snr_db, 30, 20, 0, **options)


def test_it_follows_a_ridge_beyond_the_first_grid_and_tries_every_value_of_a_list():
    def score(options):
        x, y = np.log10([options["x"], options["y"]])
        return -10 * (x - y - 1.3) ** 2 - (x - 6.1) ** 2 + (options["kind"] == "c")

    space = {"kind": OneOf("abc"), "x": Scale(0.1, 1000, 3), "y": Scale(0.1, 1000, 3)}
    assert score(Search(score, space).run()) > 1 - 0.1


def test_it_is_as_good_as_the_best_of_a_dense_list_at_each_point():
    _, choices = tuned(["capon-dl"])
    dense = {e: ("capon-dl", {"epsilon": e}) for e in np.geomspace(1e-3, 1e3, 40)}
    for row in choices.itertuples():
        methods = dense | {"tuned": ("capon-dl", row.options)}
        mean = drbf.trial_sinr(SCENE, row.snr_db, 30, 12, seed=1, methods=methods).mean()
        assert mean["tuned"] > mean.max() - 0.1  # on the tuning trials
    assert choices.chosen.nunique() == 2


def test_a_given_option_stays_and_more_candidates_widen_the_search():
    method = [("ipn-udl", {"sources": 3, "delta1": 7, "step": 0.02})]
    few, many = (tuned(method, 10, candidates=count)[1].iloc[0] for count in (1, 100))
    assert few.options.items() >= method[0][1].items()
    assert few.candidates < 100 <= many.candidates


def test_a_functions_candidates_are_chosen_on_other_trials_and_their_errors_are_kept():
    seen = {1: [], 2: [], 3: []}

    def loaded(x, manifold, rho):
        seen[rho].append(x[0, 0])
        if rho == 3:
            raise NameError("a typo")
        return np.linalg.solve(x @ x.conj().T + 30.0**rho * np.eye(10), manifold.look_vector)

    _, choices = tuned([(loaded, {"rho": OneOf([3, 1, 2])})], 30)
    best, [error] = choices.options[0]["rho"], choices.errors[0]
    assert "a typo" in error and len(seen[3 - best]) == 12
    assert len(set(seen[best])) == 12 + 20


@pytest.mark.parametrize("name", [name for name in BEAMFORMERS if name != "auto"])
def test_a_method_takes_the_parameters_that_are_declared_for_it(name):
    assert parameters(name, SCENE, 1).keys() <= resolve(BEAMFORMERS, name, {}).keywords.keys()


def test_the_test_trials_and_an_integral_that_does_not_exist_are_refused():
    with pytest.raises(ValueError, match="held out"):
        tuned(["capon-dl"], tuning_seed=0)
    with pytest.raises(ValueError, match="no integral"):
        methods = [("ipn", {"step": "exact"})]
        tuned_sinr(drbf.Scene(), 0, 30, 2, 0, methods=methods, tuning_trials=2, tuning_seed=1)
