"""WAV, FLAC and whatever else libsndfile reads."""

import io
import mmap
import re
import struct
from pathlib import Path
from typing import IO, Any

import numpy as np

from drbf.extras.recordings.axes import join_rows
from drbf.extras.recordings.options import Options
from drbf.extras.recordings.reading import Reading
from drbf.extras.recordings.streams import Stream

_PLAIN = re.compile(r"PCM_.*|FLOAT|DOUBLE|[UA]LAW")  # samples that can be read without a header
_MISMATCH = re.compile(r"(?:SSND|Data Size|data|riff) +: (\d+) \(should be (\d+)")  # in its log
_LENGTHS = {"AIFF": (4, ">I"), "W64": (16, "<Q"), "AU": (8, ">I")}  # where a header has its size


def is_sound(path: Path) -> bool:
    """Whether libsndfile knows the file by its contents."""
    import soundfile

    try:
        with _From(path, 0) as file, soundfile.SoundFile(file):
            return True
    except soundfile.LibsndfileError:
        return False


def sound_stream(file: Reading, options: Options) -> Stream:
    """The channels of a sound file, with a full scale of 1."""
    import soundfile

    endless = _endless_data(file)
    sound = file.enter_context(soundfile.SoundFile(file.enter_context(_From(file.path, 0))))
    if endless and _PLAIN.fullmatch(sound.subtype):
        start, endian = endless
        form = sound.samplerate, sound.channels, sound.subtype, endian, "RAW"
        samples = file.enter_context(_From(file.path, start))
        sound = file.enter_context(soundfile.SoundFile(samples, "r", *form))
    elif not endless and (sizes := _MISMATCH.search(sound.extra_info)):
        declared, present = map(int, sizes.groups())
        if declared > present and not _is_placeholder(declared):
            raise ValueError(f"is cut off: it has {present:,} of {declared:,} bytes")
    if sound.format != "RAW" and _has_more(file.path, sound.format):
        file.notes.append(
            "has more past its declared end, as if files were joined; it was not read"
        )
    if sound.frames > 2**60:
        raise ValueError("has no length in its header, as after a pipe; convert it to WAV")

    def read(first: int, last: int) -> np.ndarray:
        sound.seek(first)
        block = sound.read(last - first, always_2d=True).T
        if block.shape[1] < last - first:
            raise ValueError(f"is cut off after {first + block.shape[1]:,} samples")
        return block

    stream = Stream(sound.channels, sound.frames, False, read, sound.samplerate, is_sound=True)
    return join_rows(stream, options.iq) if options.splits else stream


def _has_more(path: Path, kind: str) -> bool:
    """Whether a file other than WAV goes on past its end, which libsndfile does not say."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as raw:
        if kind == "FLAC":  # the mark and the header of the first block come twice
            return raw.find(b"fLaC\0\0\0\x22", raw.find(b"fLaC") + 1) > 0
        place, order = _LENGTHS.get(kind, (0, ""))
        declared = struct.unpack_from(order, raw, place)[0] if order else len(raw)
        return 0 < declared < len(raw) - 2**12  # less may be a header or a tag


class _From(io.RawIOBase):
    """A file from its byte ``start`` on, and without a name from which to guess its format."""

    def __init__(self, path: Path, start: int) -> None:
        self._file, self._start = path.open("rb"), start
        self.seek(0)

    def seek(self, offset: int, whence: int = 0) -> int:
        shift = self._start if whence == io.SEEK_SET else 0
        return self._file.seek(offset + shift, whence) - self._start

    def readinto(self, buffer: Any) -> int:
        return self._file.readinto(buffer)

    def close(self) -> None:
        self._file.close()


def _is_placeholder(size: int) -> bool:
    """A recorder that cannot seek back writes 0 as the length, or about the most that fits."""
    return not size or any(-(2**16) <= top - size <= 2**24 + 2**16 for top in (2**31, 2**32, 2**63))


def _endless_data(file: Reading) -> tuple[int, str] | None:
    """Where a WAV file's samples start and their byte order, if they run on to its end.

    libsndfile believes a length that is too short, and is silent about one that is too long.
    """
    with file.path.open("rb") as wav:
        magic = wav.read(12)[:4]
        if magic not in (b"RIFF", b"RIFX", b"RF64", b"BW64"):
            return None
        order, endian = (">", "BIG") if magic == b"RIFX" else ("<", "LITTLE")
        start, size = _find_data(wav, order)
        present = file.path.stat().st_size - start
        if size > present and not _is_placeholder(size):
            raise ValueError(f"is cut off: it has {present:,} of {size:,} bytes of samples")
        if size > present:
            return start, endian
        wav.seek(start + size)
        after, rest = wav.read(2**12).removeprefix(bytes(size % 2)), present - size
    if after.startswith(magic):
        raise ValueError("is several WAV files joined end to end; join them with a sound editor")
    if not _is_trailer(after, rest, order):
        if size:
            file.notes.append(f"{rest:,} bytes past its declared end were read as samples too")
        return start, endian
    return None


def _is_trailer(start: bytes, size: int, order: str) -> bool:
    """Whether ``size`` bytes that ``start`` so are padding, a tag or a chunk, and not samples."""
    if size < 9 or (size < 2**12 and not any(start)) or start.startswith((b"ID3", b"TAG")):
        return True
    name, length = struct.unpack_from(order + "4sI", start)
    return bool(re.fullmatch(rb"\w[\w ]{3}", name)) and length < size


def _find_data(wav: IO[bytes], order: str) -> tuple[int, int]:
    """The place and the declared size of the samples."""
    long_size = None
    while len(chunk := wav.read(8)) == 8:
        name, size = struct.unpack(order + "4sI", chunk)
        start = wav.tell()
        if name == b"ds64":
            long_size = int.from_bytes(wav.read(16)[8:], "little")
        if name == b"data":
            return start, long_size if size == 2**32 - 1 and long_size is not None else size
        wav.seek(start + size + size % 2)
    raise ValueError("is cut off before its samples")
