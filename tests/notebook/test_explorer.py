"""The explorer shows the numbers of `drbf.beamform`, and follows its controls."""

from dataclasses import asdict, replace
from io import BytesIO

import numpy as np
import pytest
from PIL import Image

import drbf
from drbf.experiments import explorer


@pytest.mark.parametrize("method", ["ipn-udl", "capon", "worst-case"])
def test_its_numbers_are_those_of_beamform(method):
    settings = {"k_prime": 4, "delta1": 300, "delta2": 0.03, "epsilon": 0.003, "sector": 7}
    choice = explorer.Choice(method, -10, 1, 40, 12, 50, "none", **settings)
    result, array = explorer.evaluate(choice, seed=3), drbf.ula(10)
    scene = drbf.Scene(angles=(-10, 1, 40), model="none")
    x = scene.draw([12], [50], range(explorer.TRIALS), 3).data.x[:, 0]
    gamma = {"sources": 4, "delta1": 300, "delta2": 0.03}
    options = gamma | {"epsilon": 0.003} if method == "ipn-udl" else {}
    w = drbf.beamform(x, array, -10, method, sector=7, **options).weights
    np.testing.assert_allclose(result.weights[method], w[0], atol=1e-9)
    out = abs(w.conj() @ array.steering([-10, 1, 40]).T) ** 2 * [1, 10, 10]
    sinr = out[:, 0] / (out[:, 1:].sum(axis=1) + 10**-1.2 * np.vecdot(w, w).real)
    assert result.mean_db[method] == pytest.approx(10 * np.log10(sinr).mean())
    power = drbf.spectrum(x[0], array, explorer.ANGLES, "capon-udl", **gamma)
    np.testing.assert_allclose(result.spectra["capon-udl"], power, rtol=1e-8)


def pixels(png):
    return np.asarray(Image.open(BytesIO(png)))


def opened():
    """The buttons, each menu or box by its label, the picture and the note."""
    buttons, inputs, picture, note = explorer.controls().children
    parts = [getattr(each, "children", [each]) for each in inputs.children]
    return buttons, {part[0].description: part[-1] for part in parts}, picture, note


@pytest.mark.parametrize(
    "text, words", [("ten", "a number"), ("1,000", "comma"), ("-1", "between"), ("nan", "finite")]
)
def test_what_cannot_be_read_is_named(text, words):
    with pytest.raises(ValueError, match=words):
        explorer.typed(text, explorer.NUMBERS["delta1"])


def test_the_picture_follows_the_controls():
    buttons, inputs, picture, note = opened()
    assert len(inputs) == len(asdict(explorer.Choice()))

    def shows(choice):
        fresh = explorer.Screen().png(explorer.evaluate(choice))
        return np.array_equal(pixels(picture.value), pixels(fresh))

    for button, choice in zip(buttons.children, explorer.PRESETS.values(), strict=True):
        button.click()
        assert shows(choice)
    inputs["δ₁"].value = "10"
    assert shows(replace(choice, delta1=10)) and not shows(choice)
    inputs["Sector (°)"].value = "6"
    assert shows(replace(choice, delta1=10, sector=6)) and not shows(replace(choice, delta1=10))
    assert not note.value


def test_the_controls_do_what_they_say():
    _, inputs, picture, note = opened()
    inputs["Mismatch"].value = "text"
    inputs["Method"].value = "ipn-dl"
    inputs["ε"].value = "0,0042"  # as typed
    choice = explorer.Choice("ipn-dl", model="text", epsilon=0.0042)
    result = explorer.evaluate(choice)
    assert np.array_equal(pixels(picture.value), pixels(explorer.Screen().png(result)))
    method, scene = ("ipn-dl", {"epsilon": 0.0042}), drbf.Scene(model="text")
    swept = drbf.trial_sinr(scene, 25, 30, explorer.TRIALS, methods=[method])
    assert result.mean_db["ipn-dl"] == pytest.approx(swept.mean().item())
    inputs["Method"].value = "capon"
    inputs["Close (°)"].value = "−28"
    assert inputs["ε"].disabled and "inside the sector" in note.value


def test_the_close_up_shows_an_interferer_inside_the_sector():
    close_up = explorer.draw(explorer.evaluate(explorer.Choice(close=-28)), "Title").axes[2]
    low, high = close_up.get_ylim()
    assert all(low < line.get_ydata()[0] < high for line in close_up.lines[:3])
