"""Recordings that mark their own channels: WAV and SigMF."""

import hashlib
import json
import struct
import tarfile
from pathlib import Path
from typing import IO, Any

import numpy as np

from drbf import checks

PERIODS = 32  # of the frequency in a default frame: the band is about 5% of it wide
_BLOCK = 2**20  # values read at a time


def check_size(sensors: int, snapshots: int) -> None:
    """Refuse a recording that is past the limits, before any of it is read."""
    if sensors > checks.MAX_SENSORS or 16 * sensors * snapshots > checks.MAX_BYTES:
        raise ValueError(
            f"{sensors:,} by {snapshots:,} samples are past the limit of {checks.MAX_SENSORS:,} "
            f"sensors and {checks.MAX_BYTES / 2**30:g} GiB as complex128"
        )


def _check_channels(channels: int, sensors: int | None) -> None:
    if sensors not in (None, channels):
        raise ValueError(f"has {channels} channel{'s' * (channels != 1)}, not {sensors} sensors")


def read_wav(
    path: Path, sensors: int | None, frequency: float | None, length: int | None
) -> np.ndarray:
    """Snapshots `(channels, frames)` at `frequency` hertz, from Hann frames that overlap by half.

    Each is 2 Σ w(t) x(t) exp(−j 2π f t) / Σ w(t), with t counted from the start of the file.
    """
    import soundfile

    _check_complete(path)
    with path.open("rb") as file, soundfile.SoundFile(file) as sound:
        _check_channels(sound.channels, sensors)
        cycles, length = _framing(frequency, sound.samplerate, length, sound.frames)
        hop = length // 2
        count = (sound.frames - length) // hop + 1
        check_size(sound.channels, count)
        n = np.arange(length)
        window = np.sin(np.pi * n / length) ** 2
        kernel = 2 * window / window.sum() * np.exp(-2j * np.pi * cycles * n)
        x = np.empty((sound.channels, count), complex)
        step = max(1, _BLOCK // (hop * sound.channels))
        for first in range(0, count, step):
            starts = hop * np.arange(first, min(first + step, count))
            sound.seek(starts[0])
            block = sound.read(starts[-1] - starts[0] + length, always_2d=True)
            if not np.isfinite(block).all():
                at, sensor = np.argwhere(~np.isfinite(block))[0]
                raise ValueError(f"NaN or infinity at sensor {sensor}, sample {starts[0] + at}")
            frames = np.lib.stride_tricks.sliding_window_view(block, length, axis=0)[::hop]
            sums = frames @ kernel.real + 1j * (frames @ kernel.imag)
            x[:, first : first + step] = sums.T * np.exp(-2j * np.pi * cycles * starts)
    return x


def _framing(
    frequency: float | None, rate: int, length: int | None, total: int
) -> tuple[float, int]:
    """The frequency in cycles per sample, and the length of a frame in samples."""
    if frequency is None or not 0 < frequency < rate / 2:
        raise ValueError(
            f"give frequency (--frequency) in hertz, above 0 and below {rate / 2:g}, half the "
            "sample rate, to turn sound into snapshots"
        )
    period = rate / min(frequency, rate / 2 - frequency)  # the tone's mirror image must stay out
    length = round(PERIODS * period) if length is None else length
    shortest = int(np.ceil(2 * period))
    if total < shortest:
        raise ValueError(f"has {total} samples, but {frequency:g} Hz needs at least {shortest}")
    if not shortest <= length <= total:
        raise ValueError(
            f"a frame of {length} samples does not suit {total} samples at {frequency:g} Hz; "
            f"give frame_length (--frame-length) from {shortest} to {total}"
        )
    return frequency / rate, length


def _check_complete(path: Path) -> None:
    """Compare the promised length of the data with the file's, which libsndfile does not."""
    with path.open("rb") as file:
        magic = file.read(12)[:4]
        if magic not in (b"RIFF", b"RIFX", b"RF64", b"BW64"):
            raise ValueError("is not a WAV file")
        long_size = 0
        while len(chunk := file.read(8)) == 8:
            name, size = struct.unpack(">4sI" if magic == b"RIFX" else "<4sI", chunk)
            start = file.tell()
            if name == b"ds64":
                long_size = int.from_bytes(file.read(16)[8:], "little")
            if name == b"data":
                size = long_size if size == 2**32 - 1 else size  # left open by streaming writers
                if size > (present := path.stat().st_size - start):
                    raise ValueError(f"is cut off: it has {present:,} of {size:,} bytes of samples")
                return
            file.seek(start + size + size % 2)
    raise ValueError("is cut off before its samples")


def read_sigmf(path: Path, sensors: int | None) -> np.ndarray:
    """Samples `(channels, snapshots)` from either file of a SigMF pair, or from an archive."""
    if path.suffix.lower() in (".sigmf-meta", ".sigmf-data"):
        case = str.upper if path.suffix.isupper() else str.lower
        meta = json.loads(path.with_suffix(case(".sigmf-meta")).read_bytes())
        named = meta["global"].get("core:dataset")
        data = path.with_name(named) if named else path.with_suffix(case(".sigmf-data"))
        with data.open("rb") as file:
            return _sigmf_samples(meta, file, data.stat().st_size, sensors)
    with tarfile.open(path) as archive:
        members = [m for m in archive if m.isfile() and not Path(m.name).name.startswith("._")]
        metas = [m for m in members if m.name.endswith(".sigmf-meta")]
        if len(metas) != 1:
            raise ValueError(f"holds {len(metas)} recordings, not one; is it cut off or a bundle?")
        meta = json.load(archive.extractfile(metas[0]))  # type: ignore[arg-type]
        named = meta["global"].get("core:dataset") or ".sigmf-data"
        for member in members:
            if member.name.endswith(named) and (stream := archive.extractfile(member)):
                return _sigmf_samples(meta, stream, member.size, sensors)
    raise ValueError("holds no samples, only metadata; is it cut off?")


def _sigmf_samples(
    meta: dict[str, Any], file: IO[bytes], size: int, sensors: int | None
) -> np.ndarray:
    """Decode the bytes here, because sigmf's own `read_samples` rounds to single precision."""
    from sigmf.sigmffile import dtype_info

    info, captures = meta["global"], meta.get("captures", [])
    kind, channels = dtype_info(info["core:datatype"]), info.get("core:num_channels", 1)
    _check_channels(channels, sensors)
    skip, *later = [capture.get("core:header_bytes", 0) for capture in captures] or [0]
    if any(later):
        raise ValueError("has headers between its captures, which are not supported")
    payload = size - skip - info.get("core:trailing_bytes", 0)
    count, partial = divmod(payload, channels * kind["sample_size"])
    check_size(channels, count)
    marked = captures + meta.get("annotations", [])
    ends = [m.get("core:sample_start", 0) + m.get("core:sample_count", 0) for m in marked]
    if partial or max(ends, default=0) - info.get("core:offset", 0) > count:
        cause = "a partial sample follows" if partial else "its metadata describe more"
        raise ValueError(f"is cut off after {max(count, 0):,} snapshots: {cause}")
    raw = file.read()
    if (digest := info.get("core:sha512")) and digest.lower() != hashlib.sha512(raw).hexdigest():
        raise ValueError("is cut off or altered: the samples do not match their checksum")
    x = np.frombuffer(memoryview(raw)[skip : skip + payload], kind["component_dtype"]).astype(float)
    if kind["is_unsigned"]:
        x -= 2 ** (8 * kind["component_size"] - 1)
    return (x.view(complex) if kind["is_complex"] else x).reshape(count, channels).T
