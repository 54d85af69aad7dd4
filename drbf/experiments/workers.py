"""Run a user's functions in processes of their own, as ``python`` would run their file.

Each file has its own processes, so its imports, its plot style and its exit affect nothing else.
Their number and the calls that each one gets do not depend on the cores. A method that is random
or keeps state therefore gives the same results on every run.
"""

import linecache
import marshal
import os
import random
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from functools import partial
from importlib import import_module
from inspect import Parameter, Signature, signature
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numpy as np
from joblib.externals.loky import ProcessPoolExecutor

from drbf.simulation import calls

_ENVIRONMENT = {"MPLBACKEND": "agg", "PYTHONHASHSEED": "0", "PYTHONDONTWRITEBYTECODE": "1"}
_ENVIRONMENT |= {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}
_ENDED = "ended its process, as after os._exit(), a crash or a lack of memory"
#: The usual way to send a cell's code drops the cell's name, by which an error finds its line.
_KEEP_FILE_NAMES = {CodeType: lambda code: (marshal.loads, (marshal.dumps(code),))}
#: In a worker process, all that the user's file or cell defines.
_defined: dict[str, Any] = {}


def _import(file: Path) -> dict[str, Any]:
    """Run a file under its own name, beside its neighbours and inside its package."""
    source, top = file.read_bytes(), file.parent
    if re.search(rb"^\s*from\s+\.", source, re.MULTILINE):  # a package needs no __init__.py
        top = top.parent
    while (top / "__init__.py").is_file():
        top = top.parent
    sys.argv, sys.path = [str(file)], [str(file.parent), str(top), os.getcwd(), *sys.path]
    if top == file.parent:
        for neighbour in top.glob("*.py"):  # such as a signal.py, which hides Python's own
            sys.modules.pop(neighbour.stem, None)
    module = ModuleType(".".join(file.relative_to(top).with_suffix("").parts))
    module.__file__, module.__package__ = str(file), module.__name__.rpartition(".")[0]
    if module.__package__:
        import_module(module.__package__)
    sys.modules[module.__name__] = module
    try:
        exec(compile(source, file, "exec"), vars(module))
    except SystemExit as error:
        if error.code:  # a script may well end with sys.exit()
            raise
    return vars(module)


def _start(source: Path | Mapping[str, Any], folder: Path, cells: dict, seed: int) -> str | None:
    """In a worker: seed all that has no seed, and load the code. Return what went wrong."""
    os.chdir(folder)
    linecache.cache.update(cells)
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002
    vars(np.random.bit_generator)["randbits"] = random.Random(seed).getrandbits  # for default_rng()
    try:
        _defined.update(_import(source) if isinstance(source, Path) else source)
    except (Exception, SystemExit) as error:
        return calls.describe(error)
    return None


def _parameters(name: str) -> list[Parameter] | None:
    """In a worker: a function's parameters, without the user's objects; or None if it is none."""
    if not callable(_defined.get(name)):
        return None
    found = signature(lambda *arguments, **options: None)
    with suppress(ValueError):  # a compiled function may not tell its signature
        found = signature(_defined[name], follow_wrapped=False)
    return [
        Parameter(p.name, p.kind, default=p.empty if p.default is p.empty else None)
        for p in found.parameters.values()
    ]


def _call(name: str, batch: Sequence[calls.Call]) -> list[Any]:
    """In a worker: the result of each call, up to the words of the first error."""
    results: list[Any] = []
    try:
        for result in calls.each(_defined[name], batch):
            results.append(result)
    except ValueError as error:
        results.append(str(error))
    return results


class Workers:
    """The processes that hold one file, or the functions of a notebook's cells.

    Parameters
    ----------
    source : Path or dict
        The file, or the functions by their names.
    folder : Path
        Where relative paths start.
    count : int
        The number of processes.
    """

    def __init__(self, source: Path | Mapping[str, Any], folder: Path, count: int) -> None:
        self.source, self.folder = source, folder
        self.title = source.name if isinstance(source, Path) else "your cell"
        self.pools = [self._new_pool(number) for number in range(count)]

    def _new_pool(self, number: int) -> Any:
        pool = ProcessPoolExecutor(1, job_reducers=_KEEP_FILE_NAMES, env=_ENVIRONMENT)
        cells = {name: entry for name, entry in linecache.cache.items() if entry[1:2] == (None,)}
        try:
            error = pool.submit(_start, self.source, self.folder, cells, number).result()
        except BrokenExecutor:
            raise ValueError(f"loading {self.title} {_ENDED}") from None
        if error:
            raise ValueError(f"loading {self.title} raised {error}")
        return pool

    def call_each(
        self, name: str, batch: Sequence[calls.Call], processes: int = 0
    ) -> Iterator[Any]:
        """``calls.each`` for the function ``name``, shared by some ``processes`` or by all."""
        size = -(-len(batch) // (processes or len(self.pools)))
        starts = range(0, len(batch), size)
        futures = [self.pools[n // size].submit(_call, name, batch[n : n + size]) for n in starts]
        results = []
        for number, future in enumerate(futures):
            try:
                results += future.result()
            except BrokenExecutor:
                results.append(_ENDED)
                self.pools[number] = self._new_pool(number)
        for result in results:
            if isinstance(result, str):
                raise ValueError(result)
            yield result


class Remote:
    """The function ``name`` of some ``workers``, as a method for a sweep."""

    def __init__(self, workers: Workers, name: str) -> None:
        parameters = workers.pools[0].submit(_parameters, name).result()
        if parameters is None:
            raise ValueError(f"own_methods names the function {name}, which {workers.title} lacks")
        self.workers, self.__name__, self.__signature__ = workers, name, Signature(parameters)
        self.call_each = partial(workers.call_each, name)

    def __call__(self, x: np.ndarray, manifold: Any, **options: Any) -> np.ndarray:
        return next(self.call_each([(x, manifold, options)]))[0]
