"""From a recording's files to its snapshots."""

import glob
import os
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np

from drbf import checks
from drbf.extras.recordings.column_names import in_natural_order
from drbf.extras.recordings.formats import open_streams
from drbf.extras.recordings.narrowband import narrowband
from drbf.extras.recordings.options import Options, channel_numbers
from drbf.extras.recordings.reading import FILLED, Reading, naming, one_name, warn
from drbf.extras.recordings.streams import Stream, check_size, in_channel_order, side_by_side

Name = str | os.PathLike[str]
_BLOCK = 2**22  # values read at a time


def load(
    path: Name | Iterable[Name],
    sensors: int | None = None,
    *,
    variable: str | None = None,
    sensor_axis: int | None = None,
    iq: str | None = None,
    frequency: float | None = None,
    frame_length: int | None = None,
    channels: str | Iterable[int] | None = None,
    start: float | None = None,
    stop: float | None = None,
    rate: float | None = None,
) -> np.ndarray:
    """Read a recording as complex128 snapshots of shape `(sensors, snapshots)`.

    It reads NumPy, MATLAB, HDF5, SigMF, sound and text. Whatever is wrong with a file or the
    options raises a one-line ValueError, and whatever had to be guessed gives a warning.

    Parameters
    ----------
    path : str or path, or a list of them
        A file; or one for each sensor, as a list or as a pattern such as "mic*.wav".
    sensors : int, optional
        The number of sensors. It tells the axes apart; sound and SigMF do not need it.
    variable : str, optional
        The array to take if several fit, such as "x", "run.rx" or "runs{2}".
    sensor_axis : {0, 1}, optional
        0 if each row is a sensor, 1 if each column is; for when `sensors` cannot tell.
    iq : {"pairs", "blocks", "none"}, optional
        How real numbers make up samples: I, Q, I, Q; all I and then all Q; or real samples.
    frequency : float, optional
        The frequency in hertz at which a waveform becomes snapshots.
    frame_length : int, optional
        The samples of a waveform in each snapshot; 32 periods of `frequency` by default.
    channels : list of int or str, optional
        The channels to take, in this order and counted from 0: a list, or a text like "0,2-4".
    start, stop : float, optional
        The part to take, in seconds from the first sample.
    rate : float, optional
        Samples a second. It marks real samples as a waveform; sound files have their own.

    Returns
    -------
    ndarray of complex128, shape (sensors, snapshots)
        The snapshots, in the file's own unit. Those of a sound file have a full scale of 1.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "capture.csv")
    ...     _ = path.write_text("time,I0,Q0,I1,Q1\\n0,1,2,3,4\\n1,5,6,7,8\\n2,9,0,1,2\\n")
    ...     load(path, sensors=2)
    array([[1.+2.j, 5.+6.j, 9.+0.j],
           [3.+4.j, 7.+8.j, 1.+2.j]])
    """
    files = [Reading(each) for each in paths_of(path)]
    with ExitStack() as stack, naming(one_name([file.path for file in files])):
        chosen = None if channels is None else channel_numbers(channels)
        options = Options(
            sensors, variable, sensor_axis, iq, frequency, frame_length, chosen, start, stop, rate
        )
        notes, streams = files[0].notes, dict[str, Stream]()
        _check_order(files, notes)
        for file in files:
            streams |= _open(stack.enter_context(file), _share(options, len(files)))
        whole = side_by_side(in_channel_order(streams, notes))
        first, last = _part(whole, options, notes)
        _check_tuning(streams.values(), first, last, options, notes)
        try:
            x = _snapshots(_cut(whole, options, first, last), options, first, notes)
            x = np.ascontiguousarray(checks.samples(x))
        except ValueError as error:
            if any(FILLED in file.notes for file in files):
                raise ValueError(f"{error}; {FILLED}, so take another part or channels") from None
            raise
    warn(files)
    return x


def paths_of(path: Name | Iterable[Name]) -> list[Path]:
    """The files that ``path`` names. Those of a pattern come in the order of their numbers."""
    paths: list[Path] = []
    for each in [path] if isinstance(path, str | os.PathLike) else path:
        name = os.fspath(each)
        matches = [] if os.path.lexists(name) else glob.glob(name.replace("[", "[[]"))
        paths += map(Path, in_natural_order(matches) or [name])
    if not paths:
        raise ValueError("the list of files is empty")
    return paths


def title_of(path: Name | Iterable[Name]) -> str:
    """The name of a recording, without its folder."""
    return one_name([each.name for each in paths_of(path)])


def _check_order(files: list[Reading], notes: list[str]) -> None:
    names = [str(file.path) for file in files]
    if len({file.path.resolve() for file in files}) < len(files):
        raise ValueError("a file is named twice")
    if names != in_natural_order(names) and names in (sorted(names), sorted(names, key=_letters)):
        notes.append(
            "the files are in the order of the alphabet (10 before 2), and so are the sensors; put "
            "the pattern in quotes to have them in the order of their numbers"
        )


def _letters(name: str) -> str:
    """A name as most locales sort it."""
    return "".join(filter(str.isalnum, name.casefold()))


def _share(options: Options, files: int) -> Options:
    """The options for each of several files, which are expected to hold equally many channels."""
    if files == 1:
        return options
    each = options.held // files if options.held and not options.held % files else None
    return replace(options, sensors=each, channels=None, one_of_several=True)


def _open(file: Reading, options: Options) -> dict[str, Stream]:
    """A file's streams, with the rate that was given, and with errors that name the file."""

    def finished(stream: Stream) -> Stream:
        if options.rate and stream.rate and not np.isclose(options.rate, stream.rate, 1e-6, 0):
            raise ValueError(f"is sampled at {stream.rate:.9g} Hz, not {options.spelt('rate')}")
        read = naming(file.path)(stream.read)
        return stream._replace(read=read, rate=stream.rate or options.rate)

    with naming(file.path):
        return {name: finished(stream) for name, stream in open_streams(file, options).items()}


def _part(stream: Stream, options: Options, notes: list[str]) -> tuple[int, int]:
    """The first sample to take, and the one after the last."""
    if options.start is None and options.stop is None:
        return 0, stream.length
    rate, unit = (stream.rate, "s") if stream.rate else (1, "snapshots")
    if not stream.rate:
        if (options.start or 0) % 1 or (options.stop or 0) % 1:
            raise ValueError("has no sample rate, which start and stop need; give rate (--rate)")
        notes.append("has no sample rate, so start and stop count snapshots; see rate (--rate)")
    first = round((options.start or 0) * rate)
    last = stream.length if options.stop is None else round(options.stop * rate)
    end = f"ends at {stream.length / rate:.9g} {unit}"
    if first >= stream.length:
        raise ValueError(f"{end}, before {options.spelt('start')}")
    if first == last:
        raise ValueError("has no sample between start and stop (--start, --stop)")
    if last > stream.length:
        notes.append(f"{end}, before {options.spelt('stop')}")
    return first, min(last, stream.length)


def _check_tuning(
    streams: Iterable[Stream], first: int, last: int, options: Options, notes: list[str]
) -> None:
    """Steering vectors hold for one frequency, so a receiver must have stayed at it."""
    tuned = sorted(set().union(*(stream.tuned_to(first, last) for stream in streams)))
    if len(tuned) > 1:
        starts = [n / (s.rate or 1) for s in streams for n, _ in s.tunings if first < n < last]
        advice = "its channels were tuned differently"
        if starts:
            advice = f"take one with --start and --stop; its next capture is at {min(starts):.9g}"
        notes.append(
            f"mixes {len(tuned)} centre frequencies, from {tuned[0]:.9g} to {tuned[-1]:.9g} Hz; "
            f"{advice}"
        )
    elif tuned and tuned[0] and options.frequency:
        reach = max(0.01 * tuned[0], *((stream.rate or 0) / 2 for stream in streams))
        if abs(options.frequency - tuned[0]) > reach and not options.rate:
            notes.append(f"was tuned to {tuned[0]:.9g} Hz, not {options.spelt('frequency')}")


def _cut(stream: Stream, options: Options, first: int, last: int) -> Stream:
    """The chosen channels, between two samples."""
    count, chosen = stream.channels, options.channels
    has = "has 1 channel" if count == 1 else f"has {count} channels"
    if options.held not in (None, count):
        more = count > (options.held or 0) and not chosen
        advice = "choose among them with channels (--channels)" if more else "is a file missing?"
        raise ValueError(f"{has}, not {options.held} sensors; {advice}")
    if chosen and max(chosen) >= count:
        raise ValueError(f"{has}, counted from 0, so channels (--channels) cannot be {max(chosen)}")

    def read(a: int, b: int) -> np.ndarray:
        step, rows = max(1, _BLOCK // count), chosen or slice(None)
        starts = range(first + a, first + b, step)
        x = np.empty((len(chosen or range(count)), b - a), complex if stream.is_complex else float)
        for n in starts:
            x[:, n - starts[0] :][:, :step] = stream.read(n, min(n + step, first + b))[rows]
        return x

    return stream._replace(channels=len(chosen or range(count)), length=last - first, read=read)


def _snapshots(stream: Stream, options: Options, first: int, notes: list[str]) -> np.ndarray:
    """A real waveform's narrow band; any other samples are snapshots as they stand."""
    if stream.rate and not stream.is_complex and (stream.is_sound or options.rate):
        return narrowband(stream, stream.rate, options.frequency, options.frame_length, first)
    if options.frame_length is not None:
        raise ValueError(
            f"{options.spelt('frame_length')} does not apply, as only sound and real samples with "
            "a rate (--rate) are cut into frames"
        )
    if options.frequency and not stream.is_complex:
        stated = stream.rate or stream.pace
        rate = f"--rate {stated:.9g}" if stated else "--rate"
        notes.append(
            "its real samples were taken as snapshots, so each source has a mirror image; if they "
            f"are a waveform, give rate ({rate})"
        )
    elif options.rate and options.start is None and options.stop is None:
        notes.append("its complex samples are snapshots as they stand; rate (--rate) is not used")
    check_size(stream.channels, stream.length)
    return stream.read(0, stream.length)
