"""Users' files to snapshots and sensor positions."""

from drbf.recordings.loading import load, load_positions

__all__ = ["load", "load_positions"]
