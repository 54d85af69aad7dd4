"""`drbf beamform`, as a user calls it."""

import json
import re
import shlex
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import soundfile
from helpers import ARRAY, MEASURED, ROOT, capture, needs_measured, sinr
from scipy.io import savemat
from scipy.signal import fftconvolve

import drbf
from drbf.cli import main
from drbf.extras import recording_report
from drbf.extras.recording_inputs import load_response

OVERVIEW = recording_report.overview


@pytest.fixture
def beamform(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(x, options="--sensors 8 --look -30", name="x.npy", *, draw=False):
        overview = OVERVIEW if draw else lambda *_: plt.figure(figsize=(1, 1))  # ten times faster
        monkeypatch.setattr(recording_report, "overview", overview)
        if x is not None:
            np.save(name, x)
        status = main(["beamform", name, "--out", "out", *options.split()])
        return status, *capsys.readouterr()

    return call


def directions(text):
    return [float(angle) for angle in re.findall(r"^ +(\S+)°", text, re.MULTILINE)]


def test_it_lists_the_sources_and_writes_the_beam(beamform):
    status, out, err = beamform(capture().T, draw=True)
    assert (status, err) == (0, "")
    assert directions(out) == pytest.approx([0, 40, -30], abs=0.1)
    assert "SINR" not in out and "not the paper's" in out
    expected = drbf.beamform(capture(), ARRAY, -30)
    np.testing.assert_allclose(np.load("out/weights.npy"), expected.weights)
    np.testing.assert_allclose(np.load("out/output.npy"), expected.output)
    with open("out/beam.png", "rb") as picture:
        assert picture.read(4) == b"\x89PNG"


@pytest.mark.parametrize(
    "options",
    [
        "--sensors 8 --spacing 0.17 --frequency 1000 --speed 340",
        "--positions line.txt",
        "--positions metres.csv --frequency 1000 --speed 340",
    ],
)
def test_each_way_to_give_the_geometry(beamform, options):
    np.savetxt("line.txt", ARRAY.positions)
    np.savetxt("metres.csv", np.c_[0.17 * np.arange(8), np.zeros(8)], delimiter=",", header="x,y")
    _, out, _ = beamform(capture(), f"--look -30 {options}")
    assert directions(out) == pytest.approx([0, 40, -30], abs=0.1)


def test_flip_undoes_the_other_phase_convention(beamform):
    _, out, _ = beamform(capture().conj(), "--sensors 8 --look -30 --flip")
    assert directions(out) == pytest.approx([0, 40, -30], abs=0.1)
    assert sinr(np.load("out/weights.npy").conj()) > 28


def test_a_method_takes_options(beamform):
    beamform(capture(), "--sensors 8 --look -30 --method capon-dl --set epsilon=1e-2")
    expected = drbf.beamform(capture(), ARRAY, -30, "capon-dl", epsilon=0.01).weights
    np.testing.assert_allclose(np.load("out/weights.npy"), expected)


def test_nothing_is_overwritten_unasked(beamform):
    beamform(capture())
    first = np.load("out/weights.npy")
    status, _, err = beamform(capture(seed=1))
    assert status == 1 and "--force" in err
    np.testing.assert_array_equal(np.load("out/weights.npy"), first)
    assert beamform(capture(seed=1), "--sensors 8 --look -30 --force")[0] == 0
    assert not np.array_equal(np.load("out/weights.npy"), first)


def test_a_failure_while_writing_leaves_nothing(beamform, monkeypatch, tmp_path):
    def full(*_, **__):
        raise OSError("No space left on device")

    monkeypatch.setattr("matplotlib.figure.Figure.savefig", full)
    assert beamform(capture())[0] == 1
    assert not (tmp_path / "out").exists()


def test_a_file_name_stays_text(beamform):
    assert beamform(capture(), name="$x^^{ 录音$.npy")[::2] == (0, "")


@pytest.mark.parametrize(
    "x, options, warning",
    [
        (capture() * np.r_[1, 1, 0, [1] * 5][:, None], "", "channel 2 (from 0) is dead"),
        (capture()[[0, 1, 2, 3, 4, 4, 6, 7]], "", "channel 5 (from 0) duplicates channel 4"),
        (capture() * 1e-12, "--method ipn-udl", "absolute loadings"),
        (capture(), "--frequency 1000", "wavelengths"),
        (capture(20, 5), "", ""),
        (capture() * 1e9, "", ""),
        (capture(150), "", ""),
    ],
)
def test_hard_data_work_with_one_warning_at_most(beamform, x, options, warning):
    status, out, err = beamform(x, f"--sensors 8 --look -30 {options}", draw=True)
    assert status == 0 and warning in err and err.count("\n") == bool(warning)
    assert sorted(directions(out)) == pytest.approx([-30, 0, 40], abs=1)


@pytest.mark.parametrize(
    "x, options, message",
    [
        (None, "", "x.npy"),
        (capture() * np.nan, "", "NaN at sensor 0, snapshot 0"),
        (capture() * 0, "", "all zeros"),
        (capture(20, 8), "", "sensor-axis"),
        (capture(20, 5), "--method capon", "singular"),
        (capture(), "--method ipn-udl --set sources=8", "between 0 and 7"),
        (capture(), "--method mvdr", "choose from auto"),
        (capture(), "--set epsilon", "NAME=VALUE"),
        (capture(), "--spacing 0.1 --speed 340", "frequency"),
        (capture(), "--spacing -1", "spacing must be above 0"),
        (capture(), "--spacing 400", "metres taken for wavelengths"),
        (capture(), "--spacing 4000", "metres taken for wavelengths"),
        (capture(), "--elevation 91", "between -90 and 90"),
        (capture(), "--elevation 90", "one direction"),
    ],
)
def test_an_error_is_one_line(beamform, tmp_path, x, options, message):
    status, out, err = beamform(x, f"--sensors 8 --look -30 {options}")
    assert (status, out) == (1, "") and message in err and err.count("\n") == 1
    assert not (tmp_path / "out").exists()


def test_a_wrong_flag_is_one_line(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["beamform", "x.npy", "--look", "north"])
    assert capsys.readouterr().err.count("\n") == 1


def test_no_source_is_said_so():
    assert recording_report.listing(drbf.find_sources(capture(-100), ARRAY)).startswith(
        "0 sources found"
    )


@needs_measured
@pytest.mark.parametrize("source, angle", [(4, 30.5), (7, 22.2), (6, -27.7)])
def test_a_source_in_a_real_office(beamform, source, angle):
    response, rate = soundfile.read(MEASURED / f"rir_source_{source}.wav")
    noise = np.random.default_rng(source).standard_normal((8 * rate, 1))
    sound = fftconvolve(noise, response[:, 11:21], axes=0)
    soundfile.write("office.wav", sound / abs(sound).max(), rate, "PCM_24")
    options = f"--spacing 0.03 --speed 340 --frequency 4000 --look {angle}"
    status, out, _ = beamform(None, options, "office.wav")
    assert status == 0 and directions(out) == pytest.approx([angle], abs=2)


def test_a_broadband_source_is_listed_once(beamform):
    rng, rate = np.random.default_rng(0), 16000
    frequencies, sound = np.fft.rfftfreq(4 * rate, 1 / rate), 0
    for angle, level in (20, 1), (-40, 3):
        delays = 0.03 * np.arange(6) * np.sin(np.radians(angle)) / 340
        noise = np.fft.rfft(rng.standard_normal(4 * rate))[:, None]
        sound += level * np.fft.irfft(
            noise * np.exp(-2j * np.pi * np.outer(frequencies, delays)), axis=0
        )
    soundfile.write("x.wav", sound / 20 + 1e-3 * rng.standard_normal(sound.shape), rate, "FLOAT")
    _, out, _ = beamform(None, "--look 20 --spacing 0.03 --speed 340 --frequency 4000", "x.wav")
    assert directions(out) == pytest.approx([-40, 20], abs=1)


def test_doubtful_input_gets_a_warning(beamform):
    assert "mirror image" in beamform(capture().real)[2]
    assert "check the units" in beamform(None, "--sensors 8 --look 0 --spacing 17 --force")[2]


@pytest.mark.parametrize("dead", [False, True])
def test_the_covariance_is_formed_once(beamform, monkeypatch, dead):
    x = capture() * np.r_[1, 1, not dead, [1] * 5][:, None]
    calls, real = [], drbf.methods.inputs.sample_covariance
    monkeypatch.setattr(
        "drbf.methods.inputs.sample_covariance", lambda *a: calls.append(1) or real(*a)
    )
    assert beamform(x)[0] == 0
    assert len(calls) == 1


def test_one_mono_file_is_too_few(beamform):
    soundfile.write("x.wav", np.sin(np.arange(4000)), 8000)
    assert "a file for each sensor" in beamform(None, "--look 0 --frequency 1200", "x.wav")[2]


def test_the_plot_counts_directions_as_the_listing_does():
    array = drbf.Array([[0, 0], [0.4, 0], [0, 0.4], [0.3, 0.3]], angles="compass")
    found = drbf.extras.beams.Sources(np.array([300.0]), np.array([1.0]), 0.01)
    weights = {"bartlett": array.steering(300) / 4}
    ax = recording_report.overview(capture()[:4], array, 300, weights, found).axes[2]
    angles, response = ax.lines[0].get_data()
    assert "Compass" in ax.get_xlabel() and angles[[0, -1]] == pytest.approx([0, 360])
    assert angles[response.argmax()] == pytest.approx(300, abs=0.2)
    arrow = recording_report.layout(array, 270).axes[0].texts[-1]
    assert arrow.xyann[0] < arrow.xy[0] < 0  # from the west


R = capture() @ capture().conj().T / 200
PHASES = np.exp(2j * np.pi * np.random.default_rng(0).random(8))


@pytest.mark.parametrize("name", ["r.npy", "r.mat", "r.csv"])
@pytest.mark.parametrize("channels", [[], [7, 6, 5, 4, 3, 2]])
def test_a_covariance_gives_the_weights_and_no_output(beamform, name, channels):
    np.save("r.npy", R), savemat("r.mat", {"R": R}), np.savetxt("r.csv", R, delimiter=",")
    flags = "--look -30" + (f" --channels {','.join(map(str, channels))}" if channels else "")
    flags += " --flip" if channels else " --sensors 8"
    _, listed, _ = beamform(capture(), flags)
    expected = np.load("out/weights.npy")
    status, out, err = beamform(
        None, f"{flags} --covariance 200 --force", name, draw=name == "r.npy"
    )
    assert (status, err) == (0, "") and "200 snapshots" in out and "output.npy" not in out
    assert directions(out) == directions(listed) and not Path("out/output.npy").exists()
    np.testing.assert_allclose(np.load("out/weights.npy"), expected, atol=1e-6)


@pytest.mark.parametrize(
    "flags",
    [
        "--noise quiet.npy",
        "--noise q.npy --noise-covariance 100",
        "--noise-stop 0.1 --rate 1000",
        "--noise quiet.npy --covariance 300",
        "--noise q.npy --covariance 300",
    ],
)
def test_each_way_to_give_the_noise(beamform, flags):
    scene = drbf.Scene(array=ARRAY, angles=(-30, 0, 40), powers=(1e-12, 30, 10), model="none")
    quiet = scene.simulate(-100, 100, seed=1)
    q, x = quiet @ quiet.conj().T / 100, np.c_[quiet, capture()]
    np.save("quiet.npy", quiet), np.save("q.npy", q)
    x = x @ x.conj().T / 300 if "--covariance" in flags else x
    assert beamform(x, f"--sensors 8 --look -30 --method capon-dl {flags}")[0] == 0
    w = np.linalg.solve(q + 0.1 * np.eye(8), ARRAY.steering(-30))
    np.testing.assert_allclose(np.load("out/weights.npy"), w / np.vdot(ARRAY.steering(-30), w))


@pytest.mark.parametrize("name", ["a.npz", "a.mat", "a.npy", "complex.csv", "parts.csv", "one.mat"])
def test_each_form_of_a_response(beamform, name):
    """The data have the other sign of phase, and a ninth channel that is left out."""
    angles = np.arange(-60, 61, 5)
    vectors = np.c_[PHASES * ARRAY.steering(angles).conj(), np.ones(len(angles))]
    np.savez("a.npz", angles=angles, vectors=vectors)
    savemat("a.mat", {"angles": angles, "vectors": vectors})
    savemat("one.mat", {"angles": angles[3], "vectors": vectors[3]})
    np.save("a.npy", np.c_[angles, vectors])
    np.savetxt("complex.csv", np.c_[angles, vectors], delimiter=",")
    header = "angle," + ",".join(f"re{n},im{n}" for n in range(9))
    np.savetxt("parts.csv", np.c_[angles, vectors.view(float)], "%.6f", ",", header=header)
    x = np.r_[PHASES[:, None] * capture().conj(), capture(seed=1)[:1]]
    status, out, err = beamform(x, f"--channels 0-7 --look -30 --flip --response {name}")
    assert (status, err) == (0, "") and directions(out) == pytest.approx([0, 40, -30], abs=0.1)
    assert sinr((np.load("out/weights.npy") / PHASES).conj()) > 28


@pytest.mark.parametrize(
    "name, flags, message",
    [
        ("x.npy", "--covariance 200", "x.npy: is not square; for snapshots, leave out"),
        ("r.npy", "--covariance 0", "snapshots must be between 1"),
        ("r.npy", "--covariance 200 --stop 1", "does not apply to a covariance"),
        ("r.npy", "--covariance 200 --method shrinkage", "needs the snapshots"),
        ("x.npy", "--noise seven.npy", "in the noise: seven.npy: has 7 rows"),
        ("x.npy", "--noise none.npy", "none.npy"),
        ("x.npy", "--noise r.npy", "give --noise-covariance"),
        ("x.npy", "--noise-covariance 9", "needs a file of noise"),
        ("x.npy", "--noise-start 900", "ends at 200 snapshots, before start=900.0 (--noise-start)"),
        ("r.npy", "--covariance 9 --noise-stop 1", "(--noise-stop) does not apply"),
        ("x.npy", "--noise-start 5 --noise-stop 2", "(--noise-stop) must be a time after"),
        ("a.wav", "--noise b.wav --frequency 1000", "at 16000 Hz, the recording at 8000 Hz"),
        ("x.npy", "--response seven.npy", "expected the angles in degrees"),
        ("x.npy", "--response other.npz", "named angles and vectors"),
        ("x.npy", "--response short.npz", "here (2, 8), not (2, 7)"),
        ("x.npy", "--response polar.csv", "magnitudes and phases"),
    ],
)
def test_a_wrong_further_input_is_one_line(beamform, name, flags, message):
    np.save("x.npy", capture()), np.save("r.npy", R), np.save("seven.npy", capture()[:7])
    soundfile.write("a.wav", capture(20, 900).real.T / 99, 8000)
    soundfile.write("b.wav", capture(20, 900).real.T / 99, 16000)
    np.savez("other.npz", table=R)
    np.savez("short.npz", angles=[0, 5], vectors=np.ones((2, 7)))
    header = "angle," + ",".join(f"gain{n},phase{n}" for n in range(8))
    np.savetxt("polar.csv", np.arange(51).reshape(3, 17), delimiter=",", header=header)
    status, out, err = beamform(None, f"--sensors 8 --look -30 {flags}", name)
    assert (status, out) == (1, "") and message in err and err.count("\n") == 1


def usb_array(rng):
    """A talker at an azimuth of 120°, between the device's own mix and its playback."""
    lead = 0.032 * np.cos(np.radians(120 - 90 * np.arange(4))) / 343
    spectrum = np.fft.rfft(rng.standard_normal(80000))[:, None]
    turns = np.outer(np.fft.rfftfreq(80000, 1 / 16000), lead)
    sound = np.fft.irfft(spectrum * np.exp(2j * np.pi * turns), axis=0)
    sound += 0.1 * rng.standard_normal(sound.shape)
    soundfile.write("talk.wav", np.c_[sound.mean(axis=1), sound, 0 * sound[:, 0]] / 8, 16000)


def radio_receiver(rng):
    """A transmitter at a bearing of 250°, on a ring that is numbered clockwise from north."""
    lead = 0.25 * np.cos(np.radians(250 - 72 * np.arange(5))) * 433.92e6 / 299792458
    signal, *noises = rng.standard_normal((6, 8000)).view(complex)
    about = {"core:datatype": "cf32_le", "core:sample_rate": 2.4e6, "core:version": "1.2.0"}
    meta = {"global": about, "captures": [{"core:sample_start": 0, "core:frequency": 433.92e6}]}
    for n, noise in enumerate(noises):
        x = signal * np.exp(2j * np.pi * lead[n]) + 0.1 * noise
        x.astype("<c8").tofile(f"rx{n}.sigmf-data")
        Path(f"rx{n}.sigmf-meta").write_text(json.dumps(meta))


def matlab_workspace(_):
    savemat("trial.mat", {"run": {"fs": 1e6, "rx": capture().T}, "cal": np.ones((8, 16))})


@pytest.mark.parametrize(
    "number, record", list(enumerate([usb_array, radio_receiver, matlab_workspace], 1))
)
def test_the_recipes_of_the_manual(tmp_path, monkeypatch, capsys, number, record):
    monkeypatch.chdir(tmp_path)
    record(np.random.default_rng(0))
    recipe = (ROOT / "docs/recordings.md").read_text("utf-8").split("\n### ")[number]
    for name, text in re.findall(r"`(\S+)`:\n\n```csv\n(.*?)```", recipe, re.DOTALL):
        Path(name).write_text(text)
    command = re.search(r"```sh\ndrbf (.*?)```", recipe, re.DOTALL)[1]
    assert main(shlex.split(command.replace("\\\n", ""))) == 0
    out, err = capsys.readouterr()
    promised = re.search(r"lists (.*?°)\.", recipe, re.DOTALL)[1].replace("−", "-")
    promised = [float(angle) for angle in re.findall(r"(\S+)°", promised)]
    assert err == "" and directions(out) == pytest.approx(promised, abs=1)


@pytest.mark.parametrize("names", [("I", "Q"), ("rx_re", "rx_im"), ("real", "imag")])
def test_i_and_q_in_two_variables(beamform, names):
    savemat("x.mat", dict(zip(names, [capture().real, capture().imag], strict=True)))
    status, out, err = beamform(None, name="x.mat")
    assert (status, err) == (0, "") and directions(out) == pytest.approx([0, 40, -30], abs=0.2)


def test_one_workspace_does_not_serve_as_its_own_noise(beamform):
    savemat("x.mat", {"x": capture(), "quiet": capture(angles=[0, 40], seed=1)})
    status, _, err = beamform(None, "--sensors 8 --look -30 --variable x --noise x.mat", "x.mat")
    assert status == 1 and "recording itself" in err and not Path("out").exists()


@pytest.mark.parametrize("count, shown", [("2e2", 200), ("312.7", 313)])
def test_a_count_may_be_any_number(beamform, count, shown):
    status, out, _ = beamform(capture() @ capture().conj().T, f"--covariance {count} --look -30")
    assert status == 0 and f" {shown} snapshots" in out


@pytest.mark.parametrize("title", [None, "angle", "theta (rad)"])
@pytest.mark.parametrize("is_index", [True, False])
def test_a_response_that_pandas_wrote(tmp_path, title, is_index):
    angles = np.arange(0, 90.0)
    index = pd.Index(np.radians(angles) if title == "theta (rad)" else angles, name=title)
    table = pd.DataFrame(ARRAY.steering(angles), index)
    (table if is_index else table.reset_index(names=title or "deg")).to_csv(tmp_path / "r.csv")
    read = load_response(tmp_path / "r.csv")
    np.testing.assert_allclose(read[0], angles)
    np.testing.assert_allclose(read[1], ARRAY.steering(angles))
