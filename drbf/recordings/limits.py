"""The checks on a recording's size that every reader makes."""

from drbf import checks


def check_size(sensors: int, snapshots: int) -> None:
    """Refuse a recording that is past the limits, before any of it is read."""
    if sensors > checks.MAX_SENSORS or 16 * sensors * snapshots > checks.MAX_BYTES:
        raise ValueError(
            f"{sensors:,} by {snapshots:,} samples are past the limit of {checks.MAX_SENSORS:,} "
            f"sensors and {checks.MAX_BYTES / 2**30:g} GiB as complex128"
        )


def check_channels(channels: int, sensors: int | None) -> None:
    if sensors not in (None, channels):
        raise ValueError(f"has {channels} channel{'s' * (channels != 1)}, not {sensors} sensors")
