"""The Python recipes of docs/recordings.md, run as printed.

Run as a script, with tests/ on the path, this measures the recipe for sound: speech by espeak-ng,
played through the measured responses of the office of notebook 33.
"""

import contextlib
import re
import shlex
import subprocess
import sys
import tempfile
from itertools import permutations
from unittest.mock import patch

import numpy as np
import pytest
import soundfile
from extras.auto import measured
from helpers import ROOT
from scipy.signal import fftconvolve, hilbert, resample_poly

import drbf
from drbf.cli import main

RATE = 16000
SENTENCES = {
    "en-us": "A beam passes one talker and turns the others down. Seven quiet boats lay by the "
    "harbour wall, while the evening train rolled over the bridge.",
    "en-gb+f3": "Meanwhile somebody else keeps on talking about the price of apples, the weather "
    "in March, a jammed window, and why the meeting could have been much shorter than it was.",
}


def recipe(title, language):
    page = (ROOT / "docs/recordings.md").read_text("utf-8")
    return re.search(rf"### {title}\n.*?```{language}\n(.*?)```", page, re.DOTALL)[1]


def plane_wave(wave, spacing, angle, rate=RATE):
    """`(samples, 6)`: the `wave` on a line of microphones."""
    delays = spacing * np.arange(6) * np.sin(np.radians(angle)) / 343
    turns = np.exp(-2j * np.pi * np.outer(np.fft.rfftfreq(len(wave), 1 / rate), delays))
    return np.fft.irfft(np.fft.rfft(wave)[:, None] * turns, axis=0)


def test_the_calibration_undoes_each_channels_gain_and_phase(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)

    def record(name, levels):
        sound = sum(
            plane_wave(rng.normal(0, level, RATE), 0.04, at) for at, level in levels.items()
        )
        sound = (hilbert(sound, axis=0) * [1, 0.8j, -1, 1 + 1j, -1j, 0.9]).real
        soundfile.write(name, sound + rng.normal(0, 0.005, sound.shape), RATE)

    record("speaker.wav", {20: 0.1})
    record("meeting.wav", {-30: 0.03, 10: 0.1})
    exec(recipe("Calibrate an array from one source", "python"), {})
    command = recipe("Calibrate an array from one source", "sh").replace("\\\n", "")
    assert main(shlex.split(command)[1:]) == 0
    out, err = capsys.readouterr()
    listed = [float(angle) for angle in re.findall(r"^ +(\S+)°", out, re.MULTILINE)]
    assert err == "" and listed == pytest.approx([10, -30], abs=1)


def test_the_sound_is_the_talkers(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    rng, rate = np.random.default_rng(0), 2048  # a low rate, for few frequencies
    spectrum = np.fft.rfft(rng.normal(0, 0.03, 2 * rate))
    spectrum[:500] = spectrum[-100:] = 0  # from 250 Hz up
    talker = np.r_[np.zeros(rate), np.fft.irfft(spectrum)]
    other = plane_wave(rng.normal(0, 0.1, 3 * rate), 0.03, -40, rate)
    sound = plane_wave(talker, 0.03, 30, rate) + other + rng.normal(0, 3e-4, other.shape)
    soundfile.write("room.wav", sound, rate, "FLOAT")
    exec(recipe("Sound to listen to", "python"), {})
    heard = soundfile.read("beam.wav")[0]
    assert np.var(heard - talker) < 0.05 * np.var(talker) < 0.005 * np.var(sound[:, 0] - talker)

    early = plane_wave(np.roll(talker, -rate // 2), 0.03, 30, rate)
    soundfile.write("room.wav", sound + 10 * early, rate, "FLOAT")
    exec(recipe("Sound to listen to", "python"), {})
    counts = re.findall(r"(\d+) of (\d+) doubted", capsys.readouterr().out)
    quiet, spoilt = (int(doubted) / int(band) for doubted, band in counts)
    assert quiet < 1 / 3 < spoilt


def speech(voice, seconds):
    subprocess.run(["espeak-ng", "-v", voice, "-w", "speech.wav", SENTENCES[voice]], check=True)
    sound, rate = soundfile.read("speech.wav")
    return np.resize(resample_poly(sound, RATE, rate), seconds * RATE)


def in_office(wave, source, microphones):
    """`(samples, microphones)`, with the power 1, and half a second of the room's echoes."""
    response = resample_poly(measured.response(source)[0][:24000, microphones], 1, 3)
    sound = fftconvolve(wave[:, None], response, axes=0)[: len(wave)]
    return sound / sound[RATE:].std()


def gains_db(talker, rest, look):
    """The recipe's gain over delay and sum after the first second: in SINR, and on the talker."""
    soundfile.write("room.wav", 0.02 * (talker + rest), RATE, "FLOAT")
    code = recipe("Sound to listen to", "python").replace("0.03, 30, 343", f"0.03, {look}, 340")
    space, weights, beamform = {}, {}, drbf.beamform

    def noting(x, array, *arguments, **options):
        beam = beamform(x, array, *arguments, **options)
        weights[space["k"]] = beam.weights, array.steering(look) / array.sensors
        return beam

    with patch.object(drbf, "beamform", noting, create=True):
        exec(code, space)
    levels = []
    for sound in talker, rest:
        frames = space["stft"].stft(sound[RATE:].T)
        power = sum(np.mean(abs(np.conj(w) @ frames[:, k]) ** 2, -1) for k, w in weights.items())
        levels.append(10 * np.log10(power[0] / power[1]))
    return levels[0] - levels[1], levels[0]


def measure(microphones):
    """Each source as the talker against each other one, equally loud; white noise is 30 dB down."""
    rng = np.random.default_rng(0)
    words = np.r_[np.zeros(RATE), speech("en-us", 6)]
    others = {"talker": speech("en-gb+f3", 7), "steady noise": rng.standard_normal(7 * RATE)}
    for kind, wave in others.items():
        found = []
        for first, second in permutations(measured.SOURCES, 2):
            rest = in_office(wave, second, microphones)
            rest += 10**-1.5 * rng.standard_normal(rest.shape)
            look = measured.direction(first, microphones)
            found.append(gains_db(in_office(words, first, microphones), rest, look))
        sinr, level = np.transpose(found)
        print(f"{kind}: {sinr.round(1)} dB, mean {sinr.mean():.1f}; its level {level.round(1)} dB")


if __name__ == "__main__":  # the argument is the first of eight microphones
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        measure(int(sys.argv[1]) + np.arange(8))
