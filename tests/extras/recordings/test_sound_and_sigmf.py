import json

import numpy as np
import pytest
import sigmf
import soundfile

from drbf import checks
from drbf.extras.recordings import load, narrowband

RATE, TONE = 8000, 1234.5
DELAYS = np.array([0, 1e-4, 3.3e-4])
SOUND = 0.5 * np.cos(2 * np.pi * TONE * (np.arange(4000)[:, None] / RATE - DELAYS))
PHASORS = 0.5 * np.exp(-2j * np.pi * TONE * DELAYS)[:, None]


@pytest.fixture
def wav(tmp_path):
    def wav(sound=SOUND, **options):
        soundfile.write(tmp_path / "x.WAV", sound, RATE, **options)
        return tmp_path / "x.WAV"

    return wav


@pytest.mark.parametrize("container", ["WAV", "WAVEX", "RF64"])
@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"])
def test_a_tone_gives_its_amplitude_and_delays(wav, container, subtype):
    x = load(wav(format=container, subtype=subtype), frequency=TONE)
    assert x.shape == (3, 37)
    assert abs(x - PHASORS).max() < (3e-3 if subtype == "PCM_U8" else 1e-5)


def test_other_tones_stay_out(wav):
    assert abs(load(wav(), frequency=1600)).max() < 1e-3


@pytest.mark.parametrize("length", [64, 101, 4000])
def test_blocks_join_into_the_formula(wav, monkeypatch, length):
    monkeypatch.setattr(narrowband, "_BLOCK", 500)
    noise = np.random.default_rng(0).normal(size=(4000, 2))
    mixed = noise.T * np.exp(-2j * np.pi * TONE * np.arange(4000) / RATE)
    window = np.hanning(length + 1)[:-1]
    starts = range(0, 4001 - length, length // 2)
    expected = [2 * mixed[:, k : k + length] @ window / window.sum() for k in starts]
    x = load(wav(noise, subtype="DOUBLE"), 2, frequency=TONE, frame_length=length)
    np.testing.assert_allclose(x.T, expected, atol=1e-11)


@pytest.mark.parametrize("options", [{}, {"format": "RF64"}, {"endian": "BIG"}])
@pytest.mark.parametrize("end", [30, -6])
def test_cut_off_wav(wav, options, end):
    path = wav(**options)
    path.write_bytes(path.read_bytes()[:end])
    with pytest.raises(ValueError, match="x.WAV: is cut off"):
        load(path, frequency=TONE)


def test_streamed_wav_without_a_length(wav):
    path = wav()
    raw = path.read_bytes()
    path.write_bytes(raw[:4] + b"\xff" * 4 + raw[8:40] + b"\xff" * 4 + raw[44:])
    assert abs(load(path, frequency=TONE) - PHASORS).max() < 1e-5


@pytest.mark.parametrize(
    ("sound", "options", "message"),
    [
        (SOUND, {"frequency": None}, "--frequency"),
        (SOUND, {"frequency": 4000}, "below 4000"),
        (SOUND, {"sensors": 4}, "3 channels, not 4"),
        (SOUND, {"frame_length": 5}, "from 13 to 4000"),
        (SOUND[:100], {}, "--frame-length"),
        (SOUND[:0], {}, "has 0 samples"),
        (0 * SOUND, {}, "zero"),
        (np.where(SOUND[700, 2] == SOUND, np.inf, SOUND), {}, "sensor 2, sample 700"),
    ],
)
def test_wav_errors(wav, sound, options, message):
    with pytest.raises(ValueError, match=message):
        load(wav(sound, subtype="FLOAT"), **{"frequency": TONE, **options})


def record(folder, values, datatype="ci16_le"):
    """Write `values` (snapshots, channels, ...) as a SigMF pair and as an archive."""
    values.tofile(folder / "x.sigmf-data")
    info = {"core:datatype": datatype, "core:num_channels": values.shape[1]}
    recording = sigmf.SigMFFile(data_file=folder / "x.sigmf-data", global_info=info)
    recording.add_capture(0)
    recording.tofile(folder / "x.sigmf-meta")
    recording.archive(str(folder / "x.sigmf"))
    return folder / "x.sigmf-meta"


@pytest.mark.parametrize(
    ("datatype", "dtype", "centre"),
    [
        ("cf64_le", "<f8", 0),
        ("cf32_be", ">f4", 0),
        ("ci32_le", "<i4", 0),
        ("ci16_le", "<i2", 0),
        ("cu8", "u1", 128),
        ("cu32_le", "<u4", 2**31),
        ("ri16_be", ">i2", 0),
    ],
)
def test_sigmf_is_exact(tmp_path, datatype, dtype, centre):
    values = np.random.default_rng(0).uniform(0, 100, (5, 3, 2)).astype(dtype)
    if values.dtype.kind != "f":
        values[0, 0] = np.iinfo(dtype).max, np.iinfo(dtype).min
    values = values if datatype[0] == "c" else values[..., :1].copy()
    expected = (values.astype(float) - centre) @ np.array([1, 1j])[: values.shape[2]]
    record(tmp_path, values, datatype)
    for name in "x.sigmf-meta", "x.sigmf-data", "x.sigmf":
        np.testing.assert_array_equal(load(tmp_path / name), expected.T)


@pytest.mark.parametrize(("lost", "message"), [(2, "partial sample"), (12, "checksum")])
def test_cut_off_sigmf(tmp_path, lost, message):
    meta = record(tmp_path, np.ones((500, 3, 2), "<i2"))
    data, archive = tmp_path / "x.sigmf-data", tmp_path / "x.sigmf"
    data.write_bytes(data.read_bytes()[:-lost])
    with pytest.raises(ValueError, match=f"cut off.*{message}"):
        load(meta)
    archive.write_bytes(archive.read_bytes()[: 400 * lost])
    with pytest.raises(ValueError, match="cut off"):
        load(archive)


def test_sigmf_errors(tmp_path):
    meta = record(tmp_path, np.ones((5, 3, 2), "<i2"))
    with pytest.raises(ValueError, match="3 channels, not 4"):
        load(meta, 4)
    annotations = [{"core:sample_start": 2, "core:sample_count": 4}]
    meta.write_text(json.dumps(json.loads(meta.read_text()) | {"annotations": annotations}))
    with pytest.raises(ValueError, match="cut off after 5 snapshots"):
        load(meta)
    meta.unlink()
    with pytest.raises(ValueError, match="No such file.*x.sigmf-meta"):
        load(tmp_path / "x.sigmf-data")


def test_limits(tmp_path, wav, monkeypatch):
    monkeypatch.setattr(checks, "MAX_BYTES", 100)
    for path in wav(), record(tmp_path, np.ones((5, 3, 2), "<i2")):
        with pytest.raises(ValueError, match="past the limit"):
            load(path, frequency=TONE)
