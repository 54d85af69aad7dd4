"""SigMF recordings: pairs of files, collections of them, and archives."""

import hashlib
import json
import re
import tarfile
import zipfile
from collections.abc import Callable
from functools import cache
from pathlib import PurePosixPath
from typing import IO, Any

import numpy as np

from drbf.extras.recordings.reading import Reading
from drbf.extras.recordings.streams import Stream

Opener = Callable[[PurePosixPath], Any]  # to a binary file
_DATATYPE = re.compile(r"[cr](f32|f64|[iu](8|16|32))(_le|_be)?")


def sigmf_streams(file: Reading) -> dict[str, Stream]:
    """The one recording of a pair or an archive, or those of a collection in its order."""

    def beside(name: PurePosixPath) -> IO[bytes]:
        return file.enter_context((file.path.parent / name).open("rb"))

    loose = file.path.suffix.lower() in (".sigmf-meta", ".sigmf-data", ".sigmf-collection")
    open_, path = (beside, PurePosixPath(file.path.name)) if loose else _open_archive(file)
    if path.suffix.lower() != ".sigmf-collection":
        return {str(file.path): _recording(open_, path, file.notes)}
    streams: dict[str, Stream] = {}
    _check_extensions(collection := json.load(open_(path))["collection"])
    for entry in collection.get("core:streams", []):
        name = PurePosixPath(entry["name"] if isinstance(entry, dict) else entry[0])
        name = path.parent / f"{str(name).removesuffix('.sigmf-meta')}.sigmf-meta"
        if not (file.path.parent / name).exists():  # the folder that it was written in is gone
            name = path.with_name(name.name)
        try:
            streams[f"{name} (stream {len(streams)})"] = _recording(open_, name, file.notes)
        except ValueError as error:
            raise ValueError(f"{name} {error}") from None
    if not streams:
        raise ValueError("lists no recordings")
    return streams


def _open_archive(file: Reading) -> tuple[Opener, PurePosixPath]:
    """How to open the members of an archive, and its collection or else its one recording."""
    extract: Callable[[str], Any]
    if file.path.suffix.lower() == ".zip":
        packed = file.enter_context(zipfile.ZipFile(file.path))
        names, extract = packed.namelist(), packed.open
    else:
        tar = file.enter_context(tarfile.open(file.path))  # noqa: SIM115
        names, extract = [member.name for member in tar if member.isfile()], tar.extractfile
    paths = {PurePosixPath(n): n for n in names if not PurePosixPath(n).name.startswith("._")}

    def open_(wanted: PurePosixPath) -> Any:
        for tail in str(wanted), f"/{wanted.name}", wanted.suffix:
            found = [name for path, name in paths.items() if f"/{path}".endswith(tail)]
            if len(found) == 1 and (tail != wanted.suffix or not collections):
                return extract(found[0])
        raise ValueError(f"lacks {wanted.name}, so it has no samples; is it cut off?")

    collections = [path for path in paths if path.suffix == ".sigmf-collection"]
    metas = collections or [path for path in paths if path.suffix == ".sigmf-meta"]
    if len(metas) != 1:
        raise ValueError(
            f"holds {len(metas)} recordings, not one or a collection; if it is not cut off, unpack "
            "it and name them in the sensors' order"
        )
    return open_, metas[0]


def _recording(open_: Opener, path: PurePosixPath, notes: list[str]) -> Stream:
    """Decode the bytes here, because sigmf's own `read_samples` rounds to single precision."""
    from sigmf.sigmffile import dtype_info

    case = str.upper if path.suffix.isupper() else str.lower
    meta = json.load(open_(path.with_suffix(case(".sigmf-meta"))))
    info, captures = meta["global"], meta.get("captures", [])
    _check_extensions(info)
    if not _DATATYPE.fullmatch(datatype := str(info.get("core:datatype"))):
        raise ValueError(f"its datatype {datatype!r} is none of SigMF's, such as cf32_le or ri8")
    if not datatype.endswith(("8", "_le", "_be")):
        notes.append(f"its datatype {datatype} lacks a byte order, and was read as {datatype}_le")
        datatype += "_le"
    if any("spatial:calibration" in capture for capture in captures):
        notes.append("has a capture for spatial:calibration; leave it out with --start and --stop")
    named = info.get("core:dataset")
    data = open_(path.with_name(named) if named else path.with_suffix(case(".sigmf-data")))
    kind, channels = dtype_info(datatype), info.get("core:num_channels", 1)
    width = channels * kind["sample_size"]
    skip, count = _extent(meta, data.seek(0, 2), width)
    starts = [c.get("core:sample_start", 0) - info.get("core:offset", 0) for c in captures]
    phases = np.radians([0, *(c.get("spatial:phase_offset", 0) for c in captures)])
    if phases.any() and not kind["is_complex"]:
        raise ValueError("has a spatial:phase_offset, which cannot be taken out of real samples")

    @cache
    def verify() -> None:
        data.seek(0)
        digest = info.get("core:sha512")
        if digest and digest.lower() != hashlib.file_digest(data, "sha512").hexdigest():
            raise ValueError("is cut off or altered: the samples do not match their checksum")

    def read(first: int, last: int) -> np.ndarray:
        verify()
        data.seek(skip + first * width)
        x = np.frombuffer(data.read((last - first) * width), kind["component_dtype"]).astype(float)
        if kind["is_unsigned"]:
            x -= 2 ** (8 * kind["component_size"] - 1)
        x = (x.view(complex) if kind["is_complex"] else x).reshape(-1, channels).T
        if phases.any():  # each sample has the phase of the last capture that began by then
            x *= np.exp(-1j * phases)[np.searchsorted(starts, np.arange(first, last), "right")]
        return x

    tunings = sorted(
        (start, float(hertz))
        for start, capture in zip(starts, captures, strict=True)
        if (hertz := capture.get("core:frequency")) is not None
    )
    rate = float(info.get("core:sample_rate") or 0) or None
    stream = Stream(channels, count, kind["is_complex"], read, rate, tunings=tuple(tunings))
    return stream._replace(channel_index=info.get("spatial:channel_index"))


def _check_extensions(info: dict[str, Any]) -> None:
    """Refuse a file that cannot be understood without an extension, other than ``spatial``."""
    listed = info.get("core:extensions") or []
    if isinstance(listed, dict):  # before SigMF 1.0, each name had a version or "optional"
        listed = [{"name": name, "optional": need == "optional"} for name, need in listed.items()]
    if needed := {each["name"] for each in listed if not each.get("optional")} - {"spatial"}:
        raise ValueError(
            f"needs the extension {', '.join(sorted(needed))}, which is not supported; if the "
            "samples mean the same without it, mark it as optional"
        )


def _extent(meta: dict[str, Any], size: int, width: int) -> tuple[int, int]:
    """The bytes before the first snapshot, and the number of snapshots of ``width`` bytes."""
    info, captures = meta["global"], meta.get("captures", [])
    skip, *later = [capture.get("core:header_bytes", 0) for capture in captures] or [0]
    if any(later):
        raise ValueError("has headers between its captures, which are not supported")
    count, partial = divmod(size - skip - info.get("core:trailing_bytes", 0), width)
    marked = captures + meta.get("annotations", [])
    ends = [m.get("core:sample_start", 0) + m.get("core:sample_count", 0) for m in marked]
    if partial or max(ends, default=0) - info.get("core:offset", 0) > count:
        cause = "a partial sample follows" if partial else "its metadata describe more"
        raise ValueError(f"is cut off after {max(count, 0):,} snapshots: {cause}")
    return skip, count
