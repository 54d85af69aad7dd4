"""Call a user's function on one trial, so that what it does there cannot reach another call."""

import os
import site
import sysconfig
import time
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from copy import copy
from typing import Any

import numpy as np

from drbf.methods.inputs import Manifold

#: The snapshots, the manifold and the options of one call.
Call = tuple[np.ndarray, Manifold, Mapping[str, Any]]
#: How the paths of the files that are not a user's begin.
_LIBRARIES = (
    *("<frozen", sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages()),
    os.path.dirname(os.path.dirname(__file__)) + os.sep,
)


def describe(error: BaseException) -> str:
    """An error in words, with the last line of the user's own code that it passed through."""
    frames = traceback.extract_tb(error.__traceback__)
    words = f"{type(error).__name__}: {error}".removesuffix(": ")
    for frame in reversed(frames):
        if frame.line and not frame.filename.startswith(_LIBRARIES):
            file = os.path.basename(frame.filename)
            file = "its cell" if file.removesuffix(".py").isdigit() else file
            return f"{words} (line {frame.lineno} of {file}: {frame.line})"
    return words


def _weights(result: Any, sensors: int) -> np.ndarray:
    """What a function returned, as a new vector, or an error that says what it is instead."""
    with suppress(ValueError, TypeError, RuntimeError):
        if np.shape(result) == (sensors,):
            return np.array(result, complex)
    found = "None" if result is None else f"a {type(result).__name__}"
    if hasattr(result, "shape"):
        found = f"an array of shape {tuple(result.shape)} and type {getattr(result, 'dtype', '?')}"
    raise ValueError(f"returned {found}; a method must return only numbers of shape ({sensors},)")


def call(function: Callable[..., Any], arguments: Call) -> tuple[np.ndarray, float]:
    """The weights of one call of ``function``, and the seconds that it took.

    It gets copies of the snapshots and of the manifold. The ``Array`` is put back afterwards,
    since a copy of it would have to compute its grids anew.
    """
    x, manifold, options = arguments[0].copy(), copy(arguments[1]), arguments[2]
    array, state = manifold.array, vars(manifold.array).copy()
    manifold.look_vector = manifold.look_vector.copy()
    array.positions, array.coordinates = array.positions.copy(), array.coordinates.copy()
    try:
        start = time.perf_counter()
        result = function(x, manifold, **options)
        seconds = time.perf_counter() - start
    except (Exception, SystemExit) as error:
        raise ValueError(f"raised {describe(error)}") from error
    finally:
        array.__dict__ = state
    return _weights(result, array.sensors), seconds


def each(
    function: Any, calls: Iterable[Call], **sharing: int
) -> Iterator[tuple[np.ndarray, float]]:
    """``call`` for each of ``calls`` in turn.

    A function in other processes gets them all at once, with any keywords for ``sharing`` them.
    """
    if hasattr(function, "call_each"):
        return function.call_each([*calls], **sharing)
    return (call(function, arguments) for arguments in calls)
