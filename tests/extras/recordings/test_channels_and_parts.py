"""Several files, chosen channels and times, and waveforms: alike in every format."""

import json
import struct
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

from drbf import load

pytestmark = [pytest.mark.filterwarnings("error::UserWarning"), pytest.mark.usefixtures("table")]

RATE, TONE = 8000, 1000
X = np.random.default_rng(0).normal(size=(3, 80)).view(complex)
PHASORS = 0.5 * np.exp(1j * np.array([[0], [1], [2.5]]))
WAVE = (PHASORS * np.exp(2j * np.pi * TONE * np.arange(1600) / RATE)).real


def sigmf(name, x, tunings=((0, 1e9),)):
    x.T.tofile(f"{name}.sigmf-data")
    kind = "cf64_le" if np.iscomplexobj(x) else "rf64_le"
    about = {"core:datatype": kind, "core:num_channels": len(x), "core:sample_rate": RATE}
    captures = [{"core:sample_start": n, "core:frequency": hertz} for n, hertz in tunings]
    Path(f"{name}.sigmf-meta").write_text(json.dumps({"global": about, "captures": captures}))


def save(name, x):
    """Write ``x`` (channels, samples) in the format of its name."""
    stem, kind = name.split(".")
    if kind == "h5":
        with h5py.File(name, "w") as file:
            file["x"] = x.T
    else:
        {
            "npy": lambda: np.save(name, x.squeeze()),
            "mat": lambda: savemat(name, {"x": x, "fs": RATE}),
            "csv": lambda: np.savetxt(name, x.T, delimiter=","),
            "sigmf-meta": lambda: sigmf(stem, x),
        }.get(kind, lambda: soundfile.write(name, x.T, RATE, "PCM_24"))()
    return name


DATA = ["npy", "mat", "h5", "csv", "sigmf-meta"]
SOUND = ["wav", "flac", "aiff", "caf", "w64", "au"]


def assert_tone(x, phasors=PHASORS, frames=11):
    assert_allclose(x, np.repeat(phasors, frames, axis=1), atol=1e-5)


@pytest.mark.parametrize("kind", DATA + SOUND)
def test_a_waveform_in_any_format(kind):
    rate = RATE if kind in DATA else None
    assert_tone(load(save(f"x.{kind}", WAVE), frequency=TONE, rate=rate))
    files = [save(f"m{n}.{kind}", WAVE[[n]]) for n in range(3)]
    assert_tone(load(files, frequency=TONE, rate=rate))


def test_a_waveform_without_its_rate_is_said():
    with pytest.warns(UserWarning, match="--rate"):
        load(save("x.npy", WAVE), 3, frequency=TONE)


@pytest.mark.parametrize("kind", DATA)
@pytest.mark.parametrize("sensors", [None, 3])
def test_a_pattern_takes_files_by_their_numbers(kind, sensors):
    for number, row in zip([1, 2, 10], X, strict=True):
        save(f"rx{number}.{kind}", row[None])
    assert_array_equal(load(f"rx*.{kind}", sensors), X)
    with pytest.warns(UserWarning, match="10 before 2"):
        load([f"rx{number}.{kind}" for number in (1, 10, 2)])


def test_files_must_be_alike(table):
    soundfile.write("slow.wav", WAVE[1], 4000)
    savemat("slow.mat", {"x": X[1], "fs": 4000})
    timed = [table("time,v", np.c_[np.arange(40) / k, X[0].real], name=f"{k}.csv") for k in (8, 4)]
    for files, message in [
        ([save("a.wav", WAVE[:1]), "slow.wav"], "8000 Hz, but slow.wav is sampled at 4000"),
        ([save("a.mat", X[:1]), "slow.mat"], "8000, but slow.mat has 4000"),
        (timed, "rate of 8, but 4.csv has 4"),
        (["a.wav", save("b.flac", WAVE[:1, 1:])], "1,600 samples, but b.flac has 1,599"),
        (["a.wav", "./a.wav"], "twice"),
        (["a.wav", "gone.wav"], "gone.wav: No such file"),
    ]:
        with pytest.raises(ValueError, match=message):
            load(files, frequency=TONE)


def test_a_doubt_about_every_file_is_said_once(table):
    files = [table(np.c_[row.real, row.imag], name=f"{n}.txt") for n, row in enumerate(X)]
    with pytest.warns(UserWarning, match="0.txt and 2 more: .* as I, Q") as caught:
        assert_array_equal(load(files), X)
    assert len(caught) == 1


@pytest.mark.parametrize("kind", DATA)
@pytest.mark.parametrize("channels, rows", [("2-0", [2, 1, 0]), ("2, 0", [2, 0]), ([1, 2], [1, 2])])
def test_channels_and_times(kind, channels, rows):
    x = load(save(f"x.{kind}", X), channels=channels, start=1e-3, stop=3e-3, rate=RATE)
    assert_array_equal(x, X[rows, 8:24])


def test_a_part_of_a_sound():
    path = save("x.flac", np.c_[0 * WAVE, WAVE, -WAVE])
    assert_tone(load(path, frequency=TONE, start=0.2, stop=0.4, channels="2,1"), PHASORS[[2, 1]])
    with pytest.warns(UserWarning, match="ends at 0.6 s"):
        assert_tone(load(path, frequency=TONE, start=0.4, stop=9), -PHASORS)


@pytest.mark.parametrize(
    "options, message",
    [
        ({"channels": "1-3"}, "counted from 0"),
        ({"channels": "0,0"}, "twice"),
        ({"channels": "left"}, "numbers from 0"),
        ({"channels": [-1]}, "numbers from 0"),
        ({"sensors": 2}, "--channels"),
        ({"start": 1}, "ends at 0.2 s"),
        ({"start": 0.1, "stop": 0.1}, "after the start"),
        ({"start": np.nan}, "seconds"),
        ({"rate": 44100}, "is sampled at 8000 Hz"),
    ],
)
def test_impossible_choices(options, message):
    with pytest.raises(ValueError, match=message):
        load(save("x.wav", WAVE), frequency=TONE, **options)


def declare(length):
    raw = bytearray(Path(save("x.wav", WAVE)).read_bytes())
    struct.pack_into("<I", raw, raw.index(b"data") + 4, length)
    Path("x.wav").write_bytes(raw)
    return "x.wav"


@pytest.mark.parametrize("length", [0, 2**31 - 1, 2**31, 2**31 - 4096, 2**32 - 1])
def test_a_wav_from_a_pipe(length):
    assert_tone(load(declare(length), frequency=TONE))


def test_a_header_that_was_not_brought_up_to_date():
    with pytest.warns(UserWarning, match="past its declared end"):
        assert_tone(load(declare(900), frequency=TONE))


@pytest.mark.parametrize("kind", ["flac", "au"])
def test_joined_and_cut_sound(kind):
    path = Path(save(f"x.{kind}", WAVE))
    whole = path.read_bytes()
    path.write_bytes(2 * whole)
    with pytest.warns(UserWarning, match="joined"):
        assert_tone(load(path, frequency=TONE))
    path.write_bytes(whole[: len(whole) // 2])
    with pytest.raises(ValueError, match="cut off"):
        load(path, frequency=TONE)


def test_joined_wav_files():
    path = Path(save("x.wav", WAVE))
    path.write_bytes(2 * path.read_bytes())
    with pytest.raises(ValueError, match="joined end to end"):
        load(path, frequency=TONE)


def test_a_collection_loose_and_zipped():
    for name, row in zip("cab", X, strict=True):
        sigmf(name, row[None])
    streams = [{"name": name} for name in "cab"]
    Path("all.sigmf-collection").write_text(json.dumps({"collection": {"core:streams": streams}}))
    assert_array_equal(load("all.sigmf-collection"), X)
    with zipfile.ZipFile("all.sigmf.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for path in Path().glob("*.sigmf-*"):
            archive.write(path, f"all/{path}")
    assert_array_equal(load("all.sigmf.zip"), X)


def test_a_retuned_capture():
    sigmf("x", X, [(0, 1e9), (8, 1e9), (16, 2e9)])
    with pytest.warns(UserWarning, match="2 centre frequencies"):
        load("x.sigmf-meta")
    assert_array_equal(load("x.sigmf-meta", stop=2e-3), X[:, :16])
    with pytest.warns(UserWarning, match=r"tuned to 2e\+09 Hz"):
        load("x.sigmf-meta", start=2e-3, frequency=1e9)
