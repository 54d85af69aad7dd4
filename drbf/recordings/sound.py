"""Sound files, as snapshots at one frequency."""

import struct
from pathlib import Path

import numpy as np

from drbf.recordings.limits import check_channels, check_size

PERIODS = 32  # of the frequency in a default frame: the band is about 5% of it wide
_BLOCK = 2**20  # values read at a time


def read_wav(
    path: Path, sensors: int | None, frequency: float | None, length: int | None
) -> np.ndarray:
    """Snapshots `(channels, frames)` at `frequency` hertz, from Hann frames that overlap by half.

    Each is 2 Σ w(t) x(t) exp(−j 2π f t) / Σ w(t), with t counted from the start of the file.
    """
    import soundfile

    _check_complete(path)
    with path.open("rb") as file, soundfile.SoundFile(file) as sound:
        check_channels(sound.channels, sensors)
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
