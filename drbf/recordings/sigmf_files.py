"""SigMF recordings: pairs of files, and archives."""

import hashlib
import json
import tarfile
from pathlib import Path
from typing import IO, Any

import numpy as np

from drbf.recordings.limits import check_channels, check_size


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
    check_channels(channels, sensors)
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
