"""Keep a reader's ``matplotlibrc`` and ``MPLBACKEND`` out of the project's figures."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

INLINE = "module://matplotlib_inline.backend_inline"


@contextmanager
def defaults() -> Iterator[None]:
    """Matplotlib's own settings within the block, and no window if it is first imported here."""
    before = dict(os.environ)
    os.environ.update(MPLBACKEND="agg", MATPLOTLIBRC=os.devnull)
    try:
        import matplotlib.style
    finally:
        os.environ.clear()
        os.environ.update(before)
    with matplotlib.style.context("default"):
        yield
