"""Which axis of a stored array is the sensors, and how its real numbers pair up as I and Q."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from drbf.extras.recordings.column_names import iq_pairs
from drbf.extras.recordings.options import Options
from drbf.extras.recordings.streams import Stream, as_complex

LINES = ("row", "column")
Slicer = Callable[[slice, slice], np.ndarray]


def arrange(x: Any, options: Options, notes: list[str], is_text: bool = False) -> Stream:
    """The channels of an array. Real numbers are real samples, but in text that is in doubt."""
    if 0 in x.shape:
        raise ValueError("holds no samples")
    if options.splits and (x.dtype.kind == "c" or x.dtype.names):
        raise ValueError("holds complex numbers, to which iq (--iq) does not apply")
    shape, is_complex, cut = _matrix(x, options)
    if x.dtype.kind == "u" and is_complex and not options.iq:
        notes.append(
            "its I and Q are unsigned, and their offset will show as a source; subtract it"
        )
    sensors = options.held
    if options.channels and options.sensors in shape and max(options.channels) < options.sensors:
        sensors = options.sensors  # the channels are only put in another order
    two_parts = not is_complex and min(shape) == 2 and not options.iq
    if two_parts and options.one_of_several and not (sensors or options.rate):
        sensors = 1
    in_doubt = is_text or (two_parts and sensors == 1)
    iq = "none" if is_complex else options.iq or (None if in_doubt else "none")
    axis = _sensor_axis(shape, is_complex, replace(options, sensors=sensors, iq=iq))

    def read(first: int, last: int) -> np.ndarray:
        return (
            cut(slice(first, last), slice(None)).T if axis else cut(slice(None), slice(first, last))
        )

    stream = Stream(shape[axis], shape[1 - axis], is_complex, read)
    lines = f"its {shape[axis]} {LINES[axis]}s"
    if iq is None and sensors and stream.channels == 2 * sensors:
        iq = "pairs"
        if is_text or options.sensors is None or not axis:
            notes.append(
                f"read {lines} as I, Q, I, Q, ...; give iq (--iq) as 'pairs' to confirm that, "
                "or as 'blocks' if all I come before all Q"
            )
    elif iq is None and not options.rate:
        notes.append(
            f"read {lines} as real samples; give iq (--iq) as 'none' to confirm that, or as "
            "'pairs' or 'blocks' if they hold I and Q, or give rate (--rate) if they are a waveform"
        )
    if iq in (None, "none"):
        return stream
    if stream.channels in (1, sensors):
        return _join_samples(stream, iq)
    if options.channels and not sensors:
        notes.append(f"took {lines} for I and Q; give sensors (--sensors) as the file's number")
    return join_rows(stream, iq)


def _matrix(x: Any, options: Options) -> tuple[tuple[int, ...], bool, Slicer]:
    """The shape of ``x`` as a matrix, whether that is complex, and how to cut a block out of it.

    A vector is a column. A last axis of two is I and Q, and so are two fields.
    """
    axes = [a for a, n in enumerate(x.shape) if n > 1 or len(x.shape) == 2]
    fields = list(x.dtype.names or ())
    if fields and not (pairs := iq_pairs(fields)):
        raise ValueError(f"has the fields {x.dtype.names}, not a real and an imaginary part")
    twos = [a for a in (axes if options.splits else axes[-1:]) if x.shape[a] == 2]
    has_parts = len(axes) == 3 and twos and x.dtype.kind in "iuf" and options.iq != "none"
    if has_parts:
        axes.remove(twos[-1])
    if len(axes) > 2:
        square = x.shape[axes[1]] in (x.shape[axes[0]], x.shape[axes[2]])
        flaw = (
            f"holds an array of shape {x.shape}; expected two axes, or a third and last of I and Q"
        )
        if len(axes) == 3 and 2 in x.shape:
            flaw += " (give iq, --iq, if the axis of 2 is I and Q)"
        raise ValueError(f"{flaw} (the command takes one covariance at a time)" if square else flaw)

    def cut(*where: slice) -> np.ndarray:
        def block(part: int = 0) -> np.ndarray:
            places = dict(zip(axes, where, strict=False))
            index = tuple(places.get(a, min(part, n - 1)) for a, n in enumerate(x.shape))
            values = np.asarray(x[index])
            return values if values.ndim == 2 else values.reshape(-1, 1)

        if fields and pairs:
            both = block()
            return as_complex(both[fields[pairs[0][0]]], both[fields[pairs[1][0]]])
        return as_complex(block(0), block(1)) if has_parts else block()

    shape = (*(x.shape[a] for a in axes), 1, 1)[:2]
    return shape, bool(has_parts or fields or x.dtype.kind == "c"), cut


def _sensor_axis(shape: tuple[int, ...], is_complex: bool, options: Options) -> int:
    sensors, axis = options.sensors, options.sensor_axis
    sizes = [sensors] if sensors else []
    if sensors and options.iq != "none":
        sizes.append(2 * sensors)
    axes = [a for a in (0, 1) if axis in (None, a) and (not sizes or shape[a] in sizes)]
    has = f"has {shape[0]} rows and {shape[1]} columns of samples"
    if len(axes) == 2:
        is_square = shape[0] == shape[1]
        hinted = options.channels or options.rate or options.one_of_several or min(shape) == 1
        if not sizes and hinted and max(shape) >= 2 * min(shape):
            return int(np.argmin(shape))
        hint = " (if this is a covariance, give --covariance)"
        raise ValueError(
            f"{has}, and either could be the sensors; give {'' if sizes else 'sensors or '}"
            f"sensor_axis (--sensor-axis): 0 for rows, 1 for columns{hint if is_square else ''}"
        )
    if not axes:
        where = "rows or columns" if axis is None else f"{LINES[axis]}s"
        twice = "" if is_complex else ", or twice as many of I and Q (iq, --iq)"
        spare = "; it is one channel, so is a file missing?" if min(shape) == 1 else ""
        if min(shape) > max(sizes):
            spare = "; choose among them with channels (--channels)"
        raise ValueError(f"{has}, but {sensors} sensors need {sensors} {where}{twice}{spare}")
    return axes[0]


def _half(count: int) -> int:
    if count % 2:
        raise ValueError(f"has an odd number ({count}) of rows or columns to split into I and Q")
    return count // 2


def join_rows(stream: Stream, iq: str | None) -> Stream:
    """Complex channels from twice as many real ones."""

    def read(first: int, last: int) -> np.ndarray:
        x = stream.read(first, last)
        return as_complex(x[::2], x[1::2]) if iq == "pairs" else as_complex(*np.split(x, 2))

    return stream._replace(channels=_half(stream.channels), is_complex=True, read=read)


def _join_samples(stream: Stream, iq: str | None) -> Stream:
    """Complex samples from twice as many real ones in each channel."""
    half = _half(stream.length)

    def read(first: int, last: int) -> np.ndarray:
        if iq == "blocks":
            return as_complex(stream.read(first, last), stream.read(half + first, half + last))
        x = stream.read(2 * first, 2 * last)
        return as_complex(x[:, ::2], x[:, 1::2])

    return stream._replace(length=half, is_complex=True, read=read)
