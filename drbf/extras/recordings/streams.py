"""What every reader gives: channels of samples that can be read in part."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from drbf import checks


class Stream(NamedTuple):
    """``read(first, last)`` gives those samples of every channel, as ``(channels, samples)``."""

    channels: int
    length: int
    is_complex: bool
    read: Callable[[int, int], np.ndarray]
    rate: float | None = None  # samples a second, if the file says
    is_sound: bool = False
    tunings: tuple[tuple[int, float], ...] = ()  # a receiver's frequency, from each sample on
    pace: float | None = None  # the rate in an unknown unit, by a column of times or a variable
    channel_index: int | None = None  # the place of its first channel in the array, if it says

    def tuned_to(self, first: int, last: int) -> set[float]:
        """The receiver's frequencies between two samples."""
        before = [hertz for start, hertz in self.tunings if start <= first]
        return {*before[-1:], *(hertz for start, hertz in self.tunings if first < start < last)}


def in_channel_order(streams: dict[str, Stream], notes: list[str]) -> dict[str, Stream]:
    """The streams in the order of their ``channel_index``, if all have one."""
    index = {name: s.channel_index for name, s in streams.items() if s.channel_index is not None}
    if len(index) < len(streams):
        return streams
    names = sorted(index, key=index.__getitem__)
    if names != list(streams):
        notes.append("the sensors were put in the order of their spatial:channel_index")
    if any(index[a] + streams[a].channels != index[b] for a, b in pairwise(names)):
        notes.append("spatial:channel_index skips or repeats a channel; is a file missing?")
    return {name: streams[name] for name in names}


def side_by_side(streams: dict[str, Stream]) -> Stream:
    """One stream with the channels of all these, which must be alike. The keys are their names."""
    (name, first), *others = streams.items()
    for other, stream in others:
        for one, two, verb in (
            (_rate(first), _rate(stream), "is sampled at"),
            (_kind(first), _kind(stream), "holds"),
            (f"{first.length:,} samples", f"{stream.length:,} samples", "has"),
        ):
            if one != two:
                raise ValueError(
                    f"{name} {verb} {one}, but {other} {verb} {two}; all sensors need the same "
                    "rate, kind and length"
                )
        if first.pace and stream.pace and not np.isclose(first.pace, stream.pace, 1e-3, 0):
            raise ValueError(
                f"{name} has a sample rate of {first.pace:.6g}, but {other} has {stream.pace:.6g}; "
                "all sensors need the same rate"
            )
    if not others:
        return first
    return first._replace(
        channels=sum(stream.channels for stream in streams.values()),
        read=lambda a, b: np.vstack([stream.read(a, b) for stream in streams.values()]),
        is_sound=any(stream.is_sound for stream in streams.values()),
    )


def _rate(stream: Stream) -> str:
    return f"{stream.rate:.9g} Hz" if stream.rate else "an unknown rate (give rate, --rate)"


def _kind(stream: Stream) -> str:
    return "complex samples" if stream.is_complex else "real samples"


def as_complex(real: np.ndarray, imaginary: np.ndarray) -> np.ndarray:
    """Complex numbers from their parts, with no arithmetic that could spread a NaN."""
    x = np.array(real, complex)
    x.imag = imaginary
    return x


def check_size(sensors: int, snapshots: int) -> None:
    """Refuse a recording that is past the limits, before any of it is read."""
    if sensors > checks.MAX_SENSORS or 16 * sensors * snapshots > checks.MAX_BYTES:
        raise ValueError(
            f"{sensors:,} by {snapshots:,} samples are past the limit of {checks.MAX_SENSORS:,} "
            f"sensors and {checks.MAX_BYTES / 2**30:g} GiB as complex128"
        )
