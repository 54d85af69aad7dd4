"""Users' files to snapshots and sensor positions.

Each format's reader gives a ``Stream`` of channels. ``load`` joins the streams, cuts out the part
that was asked for, and turns a waveform into snapshots.
"""

from drbf.extras.recordings.loading import load
from drbf.extras.recordings.positions import load_positions

__all__ = ["load", "load_positions"]
