"""HDF5 files, and the MATLAB 7.3 files that are built on them."""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from drbf.extras.recordings.reading import Reading
from drbf.extras.recordings.variables import Variable, is_numeric

MATLAB_NUMBERS = re.compile(r"double|single|u?int\d+")


def variables(file: Reading, wanted: str | None = None) -> dict[str, Variable]:
    """The numeric datasets of a plain HDF5 file, by their paths. Links are not followed."""
    import h5py

    found = {}

    def visit(name: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset) and item.shape is not None and is_numeric(item.dtype):
            found[name] = Variable(item.shape, lambda: item, on_disk=True)

    file.enter_context(h5py.File(file.enter_context(file.path.open("rb")))).visititems(visit)
    return found


def matlab_variables(file: Reading) -> dict[str, Variable]:
    """The numeric arrays of a MATLAB 7.3 file, by the names that MATLAB gives them."""
    import h5py

    store = file.enter_context(h5py.File(file.enter_context(file.path.open("rb"))))
    return {
        path: Variable(array.shape[::-1], partial(_Transposed, array), True, path != name)
        for name, item in store.items()
        if not name.startswith("#")  # where the contents of cells and objects are kept
        for path, array in _arrays(name, item)
    }


def _class(item: Any) -> str:
    return np.bytes_(item.attrs.get("MATLAB_class", "")).decode()


def _arrays(name: str, item: Any) -> Iterator[tuple[str, Any]]:
    """A struct is a group. A cell, or a field of an array of structs, holds references."""

    def contents(references: Any) -> Iterator[tuple[int, Any]]:
        return enumerate((item.file[reference] for reference in references[...].ravel()), 1)

    if item.attrs.get("MATLAB_empty"):
        return
    if _class(item) == "struct":
        for field, value in item.items():
            if _class(value) or getattr(value, "dtype", None) != np.dtype(object):
                yield from _arrays(f"{name}.{field}", value)
                continue
            for k, element in contents(value):
                yield from _arrays(f"{name}{f'({k})' * (value.size > 1)}.{field}", element)
    elif _class(item) == "cell":
        for k, element in contents(item):
            yield from _arrays(f"{name}{{{k}}}", element)
    elif MATLAB_NUMBERS.fullmatch(_class(item)) and hasattr(item, "shape"):  # sparse is a group
        yield name, item


class _Transposed:
    """A dataset as MATLAB shows it, which is with its axes in reverse."""

    def __init__(self, dataset: Any) -> None:
        self._dataset, self.shape, self.dtype = dataset, dataset.shape[::-1], dataset.dtype

    def __getitem__(self, index: Any) -> np.ndarray:
        return np.transpose(self._dataset[index[::-1] if isinstance(index, tuple) else index])
