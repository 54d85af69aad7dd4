"""Which format a file has, and the reader of each."""

import re
from pathlib import Path

import numpy as np

from drbf.extras.recordings import hdf5_files, matlab_files, numpy_files, sound_files, text_cells
from drbf.extras.recordings.axes import arrange
from drbf.extras.recordings.options import Options
from drbf.extras.recordings.reading import Reading
from drbf.extras.recordings.sigmf_files import sigmf_streams
from drbf.extras.recordings.streams import Stream
from drbf.extras.recordings.text_indices import is_ramp
from drbf.extras.recordings.text_samples import text_stream
from drbf.extras.recordings.variables import pick_samples, stated_rate

#: The formats that hold named arrays, each with the function that lists them.
CONTAINERS = {
    "npy": numpy_files.variables,
    "npz": numpy_files.variables,
    "mat": matlab_files.variables,
    "hdf5": hdf5_files.variables,
}
_SIGNATURES = {
    b"\x93NUMPY": "npy",
    b"\x89HDF\r\n": "hdf5",
    b"MATLAB 5.0": "mat",
    b"MATLAB 7.3": "mat",
}
_EXTENSIONS = {"npy": "npy", "npz": "npz", "mat": "mat", "wav": "sound", "wave": "sound"}
_EXTENSIONS |= {"rf64": "sound"}
_BINARY = dict.fromkeys(["h5", "hdf5", "hdf"], "hdf5")
_BINARY |= dict.fromkeys(["flac", "ogg", "mp3", "aif", "aiff", "caf", "w64"], "sound")
_APPLIES = {
    "variable": ("npz", "mat", "hdf5"),
    "sensor_axis": (*CONTAINERS, "text"),
    "iq": (*CONTAINERS, "text", "sound"),
}


def format_of(path: Path) -> str:
    """One of the ``CONTAINERS``, "sigmf", "sound" or "text", by the name or the first bytes."""
    if re.search(r"\.sigmf(-meta|-data|-collection|\.gz|\.xz|\.zip)?$", path.name.lower()):
        return "sigmf"
    extension = path.suffix.lower()[1:]
    with path.open("rb") as file:
        start = file.read(2**16)
    for signature, kind in _SIGNATURES.items():
        if start.startswith(signature) and extension != "npz":
            return kind
    if text_cells.is_text(start) and (extension == "mat" or extension not in _EXTENSIONS):
        return "text"  # Octave's own .mat files are text, and so are those of save -ascii
    if any(start.startswith(b"\x89HDF\r\n", 2**n) for n in range(9, 16)) and extension != "mat":
        return "hdf5"  # after a block of the user's own
    known = _EXTENSIONS.get(extension) or _BINARY.get(extension)
    return known or ("sound" if sound_files.is_sound(path) else "text")


def open_streams(file: Reading, options: Options) -> dict[str, Stream]:
    """The streams of a file, by name: one, unless it is a SigMF collection."""
    file.check()
    kind = format_of(file.path)
    for name, kinds in _APPLIES.items():
        if getattr(options, name) is not None and kind not in kinds:
            raise ValueError(f"{options.spelt(name)} does not apply to {kind} files")
    if kind == "sigmf":
        return sigmf_streams(file)
    if kind == "sound":
        stream = sound_files.sound_stream(file, options)
    elif kind == "text":
        stream = text_stream(file, options)
    else:
        variables = CONTAINERS[kind](file, options.variable)
        chosen = pick_samples(variables, options, file.notes)
        stream = arrange(chosen.open(), options, file.notes)
        stream = stream._replace(pace=chosen.rate or stated_rate(variables))
        _check_for_times(stream, options, file.notes)
    if options.rate and stream.pace and stream.pace > 0:
        thousands = np.log10(options.rate / stream.pace) / 3  # its unit may be kHz or MHz
        if abs(thousands - round(thousands)) > 1e-3:
            file.notes.append(f"states a rate of {stream.pace:.6g}, not {options.spelt('rate')}")
    return {str(file.path): stream}


def _check_for_times(stream: Stream, options: Options, notes: list[str]) -> None:
    """An array has no header, so a first channel that may be the time is kept, with a note."""
    if stream.channels > 1 and stream.length >= 16 and 0 in (options.channels or [0]):
        first, second = stream.read(0, min(stream.length, 256))[:2]
        if is_ramp(first) and not is_ramp(second):
            notes.append(
                "its channel 0 rises like a time or an index; if it is one, leave it out with "
                f"channels (--channels 1-{stream.channels - 1})"
            )
