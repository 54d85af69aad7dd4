"""A real waveform, as snapshots at one frequency."""

import numpy as np

from drbf.extras.recordings.streams import Stream, check_size

PERIODS = 32  # of the frequency in a default frame: the band is about 5% of it wide
_BLOCK = 2**20  # values read at a time


def narrowband(
    stream: Stream, rate: float, frequency: float | None, length: int | None, skipped: int
) -> np.ndarray:
    """Snapshots `(channels, frames)` at `frequency` hertz, from Hann frames that overlap by half.

    Each is 2 Σ w(t) x(t) exp(−j 2π f t) / Σ w(t), with t counted from the start of the stream.
    The file has `skipped` samples before that.
    """
    cycles, length = _framing(frequency, rate, length, stream.length)
    hop = length // 2
    count = (stream.length - length) // hop + 1
    check_size(stream.channels, count)
    n = np.arange(length)
    window = np.sin(np.pi * n / length) ** 2
    kernel = 2 * window / window.sum() * np.exp(-2j * np.pi * cycles * n)
    x = np.empty((stream.channels, count), complex)
    step = max(1, _BLOCK // (hop * stream.channels))
    for first in range(0, count, step):
        starts = hop * np.arange(first, min(first + step, count))
        block = stream.read(int(starts[0]), int(starts[-1]) + length)
        if not np.isfinite(block).all():
            at, sensor = np.argwhere(~np.isfinite(block.T))[0]
            at += skipped + starts[0]
            raise ValueError(f"NaN or infinity at sensor {sensor}, sample {at}")
        frames = np.lib.stride_tricks.sliding_window_view(block, length, axis=1)[:, ::hop]
        sums = frames @ kernel.real + 1j * (frames @ kernel.imag)
        x[:, first : first + step] = sums * np.exp(-2j * np.pi * cycles * starts)
    return x


def _framing(
    frequency: float | None, rate: float, length: int | None, total: int
) -> tuple[float, int]:
    """The frequency in cycles per sample, and the length of a frame in samples."""
    if frequency is None or not 0 < frequency < rate / 2:
        raise ValueError(
            f"give frequency (--frequency) in hertz, above 0 and below {rate / 2:g}, half the "
            "sample rate, to turn a waveform into snapshots"
        )
    # A real tone has mirror images at −f and at rate − f. A frame must be long enough to keep the
    # nearer one out, so above a quarter of the rate this is longer than the tone's own period.
    period = rate / min(frequency, rate / 2 - frequency)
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
