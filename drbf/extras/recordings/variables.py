"""The named arrays of a NumPy, MATLAB or HDF5 file, and which of them holds the samples."""

import math
import re
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from drbf.extras.recordings.column_names import in_natural_order, iq_part
from drbf.extras.recordings.options import Options
from drbf.extras.recordings.streams import as_complex, check_size

POSITIONS = re.compile(r"pos|xy|coord|geom|loc|layout", re.IGNORECASE)  # in a variable's name
RATE = re.compile(r"(?i)(.*[./])?(fs|sr|rate|samp(le|ling)?[ _]?(rate|freq(uency)?))([ _]?hz)?")
_NUMBERED = re.compile(r"(.*?)(\d+)(\D*)")


class Variable(NamedTuple):
    """``open()`` gives an array, or something with its ``shape`` and ``dtype`` that slices so."""

    shape: tuple[int, ...]
    open: Callable[[], Any]
    on_disk: bool = False  # if only the slices that are asked for are read
    nested: bool = False  # in a struct or a cell, or put together from vectors
    rate: float | None = None  # by an attribute, in an unknown unit

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def rank(self) -> int:
        """0 for a number, 1 for a vector, and 2 for anything larger."""
        return min(2, sum(n > 1 for n in self.shape))


def is_numeric(dtype: np.dtype) -> bool:
    """Whether a type is a number, or a pair of real ones."""
    kinds = "".join(dtype[name].kind for name in dtype.names or ()) or dtype.kind
    return bool(re.fullmatch("[iufc]|[iuf]{2}", kinds))


def listing(variables: dict[str, Variable], names: list[str]) -> str:
    """The largest of the ``names``, with their shapes."""
    if not names:
        raise ValueError("holds no numeric array (text, tables and other objects are not read)")
    shown = sorted(names, key=lambda name: -variables[name].size)[:12]
    more = f" and {len(names) - len(shown)} more" if len(names) > len(shown) else ""
    return ", ".join(f"{name} {variables[name].shape}" for name in shown) + more


def pick_samples(variables: dict[str, Variable], options: Options, notes: list[str]) -> Variable:
    """The variable asked for, or the one that fits the sensors."""
    if not options.one_of_several:
        variables = _stacks(variables) | variables
    if options.variable is not None:
        variables = _within(variables, options.variable)
    variables = variables if options.iq else _with_parts_joined(variables)
    chosen = variables[_likeliest(variables, options, notes)]
    in_part = options.channels or options.rate or options.start or options.stop
    if not (chosen.on_disk and in_part):
        lengths = [n for n in chosen.shape if n > 1]
        parts = 2 if options.splits or (len(lengths) == 3 and 2 in lengths) else 1
        short = math.ceil(min(lengths) / parts) if lengths[1:] and not options.channels else 1
        check_size(short, chosen.size // parts // short)
    return chosen


def stated_rate(variables: dict[str, Variable]) -> float | None:
    """The number in a variable with a name like ``fs``, if there is just one."""
    rates = [v for name, v in variables.items() if v.size == 1 and RATE.fullmatch(name)]
    value = np.ravel(rates[0].open()[...]) if len(rates) == 1 else np.array([None])
    return float(value[0]) if value.dtype.kind in "iuf" else None


def _likeliest(variables: dict[str, Variable], options: Options, notes: list[str]) -> str:
    sensors = options.held
    sizes = {sensors, 2 * sensors if options.splits else sensors} if sensors else set()

    def narrowed(pool: list[str], test: Callable[[Variable], object]) -> list[str]:
        return [name for name in pool if test(variables[name])] or pool

    def is_long(variable: Variable) -> bool:
        """Positions have up to three numbers a sensor, and samples have more."""
        return variable.size > 3 * (sensors or 1)

    rank = max((variable.rank for variable in variables.values()), default=0)
    rank = 1 if options.one_of_several and sensors == 1 else rank
    pool = narrowed(list(variables), lambda variable: variable.rank >= rank)
    pool = narrowed(pool, lambda v: sizes & {*v.shape} or (v.rank < 2 and 1 in sizes))
    pool = [n for n in pool if is_long(variables[n]) or not POSITIONS.search(n)] or pool
    best = narrowed(narrowed(pool, lambda variable: not variable.nested), is_long)
    ask = "name one with variable (--variable)"
    if len(best) != 1:
        if len(best) == 2 and variables[best[0]].shape == variables[best[1]].shape:
            ask += ", or if they are real and imaginary parts, call them I and Q"
        raise ValueError(f"holds {listing(variables, pool)}; {ask}")
    name, chosen = best[0], variables[best[0]]
    paired = [n for n, v in variables.items() if v.rank == 2 and 2 * (sensors or -1) in v.shape]
    larger = [n for n, v in variables.items() if v.size >= chosen.size]
    rivals = [n for n in variables if n != name and n in {*pool, *paired, *larger}]
    if rivals and not is_long(chosen) and POSITIONS.search(name):
        raise ValueError(f"holds {listing(variables, [name, *rivals])}; {ask}")
    if rivals:
        others = listing(variables, rivals)
        notes.append(f"took {name} {chosen.shape} for the samples, not {others}; {ask}")
    return name


def _within(variables: dict[str, Variable], wanted: str) -> dict[str, Variable]:
    """The variable of that name, or those inside the struct, cell or group of that name."""

    def path(name: str) -> list[str]:
        name = re.sub(r"\[(\d+)\]", lambda index: f"{{{int(index[1]) + 1}}}", name)  # from Python
        return re.findall(r"[({][^)}]*|[^./(){}]+", name.replace("(", "{"))

    if wanted in variables:
        return {wanted: variables[wanted]}
    start = path(wanted)
    if found := {name: v for name, v in variables.items() if path(name)[: len(start)] == start}:
        return found
    raise ValueError(f"holds {listing(variables, [*variables])}, but no numeric array {wanted!r}")


def _with_parts_joined(variables: dict[str, Variable]) -> dict[str, Variable]:
    """The variables, with a complex one for each pair such as I and Q, or x_re and x_im."""
    names, joined = {iq_part(name): name for name in variables}, dict(variables)

    def open_(real: Variable, imaginary: Variable) -> np.ndarray:
        return as_complex(real.open()[...], imaginary.open()[...])

    for part, rest in filter(None, names):
        i, q = names[part, rest], names.get(("q", rest))
        if part == "i" and q and variables[i].shape == variables[q].shape:
            both = partial(open_, joined.pop(i), joined.pop(q))
            joined[f"{i} + j {q}"] = variables[i]._replace(open=both, on_disk=False)
    return joined


def _stacks(variables: dict[str, Variable]) -> dict[str, Variable]:
    """Equal vectors whose names differ in a number, as rows of a matrix: ``rx{:}`` or ``ch*``."""
    families: dict[str, list[Variable]] = {}
    for name in in_natural_order(variables):
        if variables[name].rank == 1 and (parts := _NUMBERED.fullmatch(name)):
            any_number = ":" if parts[1].endswith(("{", "(")) else "*"
            families.setdefault(parts[1] + any_number + parts[3], []).append(variables[name])

    def stack(rows: list[Variable]) -> Variable:
        def open_() -> np.ndarray:
            return np.array([row.open()[...].ravel() for row in rows])

        return Variable((len(rows), rows[0].size), open_, nested=True, rate=rows[0].rate)

    alike = {name: rows for name, rows in families.items() if len({r.size for r in rows}) == 1}
    return {name: stack(rows) for name, rows in alike.items() if rows[1:]}
