"""HDF5 files, and the MATLAB 7.3 files that are built on them."""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from drbf.extras.recordings.reading import FILLED, Reading
from drbf.extras.recordings.variables import RATE, Variable, is_numeric

MATLAB_NUMBERS = re.compile(r"double|single|u?int\d+")


def variables(file: Reading, wanted: str | None = None) -> dict[str, Variable]:
    """The numeric datasets of a plain HDF5 file, by their paths. Links are not followed."""
    import h5py

    found = {}

    def visit(name: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset) and item.shape is not None and is_numeric(item.dtype):
            open_ = partial(_Dataset, item, file.notes)
            found[name] = Variable(item.shape, open_, on_disk=True, rate=_rate(item))

    file.enter_context(h5py.File(file.enter_context(file.path.open("rb")))).visititems(visit)
    return found


def _numbers(item: Any, *names: str) -> list[Any]:
    """The numbers in those of the named attributes that an item has."""
    found = [np.ravel(item.attrs[name]) for name in names if name in item.attrs]
    return [number for each in found if each.dtype.kind in "iufc" for number in each.real]


def _rate(item: Any) -> float | None:
    """The number in an attribute such as ``sample_rate``: the item's own, or else a group's."""
    if rates := _numbers(item, *filter(RATE.fullmatch, item.attrs)):
        return float(rates[0])
    return None if item.name == "/" else _rate(item.parent)


class _Dataset:
    """A dataset as netCDF's conventions read it: unpacked, and with NaN for what is missing."""

    def __init__(self, item: Any, notes: list[str]) -> None:
        if item.is_virtual:  # HDF5 would give zeros for any source that it cannot find
            raise ValueError(f"{item.name} is a virtual dataset; name its source files instead")
        self._item, self._notes, self.shape, self.dtype = item, notes, item.shape, item.dtype
        chunks = np.ceil(np.divide(item.shape, item.chunks)).prod() if item.chunks else 0
        if chunks and item.id.get_num_chunks() < chunks:
            notes.append(f"parts of {item.name} were never written, and hold its fill value")

    def __getitem__(self, index: Any) -> np.ndarray:
        item = self._item
        try:
            x = np.asarray(item[index])
        except OSError:
            _check_filters(item)
            raise
        if x.dtype.names:
            return x
        fills = _numbers(item, "_FillValue", "missing_value")
        if item.fillvalue and x.itemsize > 1:  # the defaults are 0, and netCDF's for a byte is data
            fills.append(item.fillvalue.real)
        low = _numbers(item, "valid_range", "valid_min") or [-np.inf]
        high = _numbers(item, "valid_max", "valid_range") or [np.inf]
        marks = np.array(fills, x.real.dtype if x.dtype.kind in "fc" else None)
        missing = np.isin(x.real, marks) | (x.real < low[0]) | (x.real > high[-1])
        if missing.any():
            self._notes.append(FILLED)
            x = np.where(missing, np.nan, x)
        scale, offset = _numbers(item, "scale_factor") or [1], _numbers(item, "add_offset") or [0]
        return x * np.float64(scale[0]) + offset[0] if scale + offset != [1, 0] else x


def _check_filters(item: Any) -> None:
    import h5py

    properties = item.id.get_create_plist()
    for number, _, _, name in map(properties.get_filter, range(properties.get_nfilters())):
        if not h5py.h5z.filter_avail(number):
            raise ValueError(
                f"needs HDF5 filter {number} {name.decode()[:40]}, which is not installed; import "
                "hdf5plugin first, set HDF5_PLUGIN_PATH, or save it with gzip"
            )


def matlab_variables(file: Reading) -> dict[str, Variable]:
    """The numeric arrays of a MATLAB 7.3 file, by the names that MATLAB gives them."""
    import h5py

    store = file.enter_context(h5py.File(file.enter_context(file.path.open("rb"))))
    return {
        path: Variable(array.shape[::-1], partial(_Transposed, array), True, path != name)
        for name, item in store.items()
        if not name.startswith("#")  # where the contents of chunks and objects are kept
        for path, array in _arrays(name, item)
    }


def field_name(name: str, k: int, size: int, field: str) -> str:
    """A field of element ``k`` of an array of ``size`` structs, as MATLAB spells it."""
    return f"{name}({k}).{field}" if size > 1 else f"{name}.{field}"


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
                yield from _arrays(field_name(name, k, value.size, field), element)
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
