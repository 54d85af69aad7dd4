"""The options of ``load``, checked once and handed to every reader."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from math import inf
from numbers import Integral, Real
from typing import Any

from drbf import checks

IQ_LAYOUTS = ("pairs", "blocks", "none")
_MOST_CHANNELS = 10**6  # in a file, of which few are chosen


@dataclass(frozen=True)
class Options:
    """See ``load``. ``one_of_several`` marks a file that holds only some of the sensors."""

    sensors: int | None = None
    variable: str | None = None
    sensor_axis: int | None = None
    iq: str | None = None
    frequency: float | None = None
    frame_length: int | None = None
    channels: list[int] | None = None
    start: float | None = None
    stop: float | None = None
    rate: float | None = None
    one_of_several: bool = False

    def __post_init__(self) -> None:
        most = checks.MAX_SENSORS
        for name, kind, valid, expected in (
            ("sensors", Integral, lambda n: 0 < n <= most, f"a whole number from 1 to {most:,}"),
            ("variable", str, bool, "a name"),
            ("sensor_axis", Real, (0, 1).__contains__, "0 (rows) or 1 (columns)"),
            ("iq", str, IQ_LAYOUTS.__contains__, "'pairs', 'blocks' or 'none'"),
            ("frequency", Real, lambda _: True, "a number of hertz"),
            ("frame_length", Integral, lambda _: True, "a whole number"),
            ("rate", Real, lambda r: 0 < r < inf, "a number of hertz above 0"),
            ("start", Real, lambda t: 0 <= t < inf, "a number of seconds, from 0"),
            ("stop", Real, lambda t: (self.start or 0) < t < inf, "a time after the start"),
        ):
            value: Any = getattr(self, name)
            if value is not None and not (isinstance(value, kind) and valid(value)):
                raise ValueError(f"{self.spelt(name)} must be {expected}")

    def spelt(self, name: str) -> str:
        """An option with its value, as a keyword and as a flag."""
        return f"{name}={getattr(self, name)!r} (--{name.replace('_', '-')})"

    @property
    def held(self) -> int | None:
        """How many channels the file must hold, if that is known."""
        return None if self.channels and self.sensors == len(self.channels) else self.sensors

    @property
    def splits(self) -> bool:
        """Whether ``iq`` says that two real numbers make a sample."""
        return self.iq in ("pairs", "blocks")


def channel_numbers(channels: str | Iterable[int]) -> list[int]:
    """The channels in a list, or in a text of numbers and ranges with both ends.

    >>> channel_numbers("5, 0-2, 4-3")
    [5, 0, 1, 2, 4, 3]
    """
    items = [channels] if isinstance(channels, str | Real) else channels
    text = ",".join(map(str, items))
    numbers: list[int] = []
    for item in re.split(r"\s*,\s*|\s+", re.sub(r"(?<=\d)\s*[-–]\s*", "-", text.strip("[] "))):
        ends = [int(n) for n in item.split("-")] if re.fullmatch(r"\d+(-\d+)?", item) else []
        if not ends or max(ends) > _MOST_CHANNELS:
            raise ValueError(
                f"channels (--channels) takes numbers from 0 and ranges, as in 0,2-4, not {item!r}"
            )
        step = 1 if ends[0] <= ends[-1] else -1
        numbers += range(ends[0], ends[-1] + step, step)
    if len(set(numbers)) < len(numbers):
        raise ValueError(f"channels (--channels) names a channel twice: {text}")
    return numbers
