"""What every notebook does besides mathematics: check its claims, and read and write its files."""

import json
import os
from collections.abc import Collection, Sequence
from io import BytesIO
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython import get_ipython
from matplotlib.figure import Figure

from drbf.notebook import plots, project, style
from drbf.simulation.statistics import agreement

_SAVED: WeakKeyDictionary[Figure, bytes] = WeakKeyDictionary()


def span(first_last_step: Sequence[float]) -> np.ndarray:
    """The values of a range, with both ends.

    >>> span([-10, 10, 5]).tolist()
    [-10, -5, 0, 5, 10]
    """
    first, last, step = first_last_step
    return (first + step * np.arange(int((last - first) / step + 1e-9) + 1)).round(9)


def into_panels(table: pd.DataFrame, letters: Collection[str], method: str) -> pd.DataFrame:
    """A panel for each letter that labels a setting of ``method``; all share the other rows."""
    shared = ~table.method.isin(list(letters))
    panels = [
        table[shared | (table.method == p)].replace({p: method}).assign(panel=p) for p in letters
    ]
    return pd.concat(panels)


def _picture(figure: Figure) -> tuple[bytes, dict[str, Any]]:
    """What a notebook shows of a figure, with its description. A saved one is not drawn again."""
    png = _SAVED.pop(figure, None)
    if png is None:
        figure.savefig(buffer := BytesIO(), format="png", dpi=110)
        png = buffer.getvalue()
    return png, {"alt": plots.describe(figure), "width": round(figure.bbox.width)}


def _project() -> Path:
    shell = get_ipython()
    return project.of_kernel(shell.user_ns if shell else {})


def _plain(value: Any) -> Any:
    """A copy of a setting in which tuples and arrays are lists, so that ``==`` compares it."""
    text = json.dumps(value, default=lambda v: v.tolist() if hasattr(v, "tolist") else repr(v))
    return json.loads(text)


class _Unshown(int):
    """True, for released notebooks that assert a claim, but with no output at a cell's end."""

    def _ipython_display_(self) -> None:
        pass


class Page:
    """A notebook's helper, made at the end of its parameters cell from ``globals()``.

    Files go to the folder that the runner names, or else to the ignored ``notebooks/runs``.
    Paths do not depend on the folder in which the kernel started.
    """

    def __init__(self, namespace: dict[str, Any]) -> None:
        self._namespace = namespace
        self._enforced = "DRBF_OUT" in os.environ
        kinds = int | float | str | list | tuple | range | np.ndarray | np.number
        self._written_for = {
            name: _plain(value)
            for name, value in namespace.items()
            if self._enforced and isinstance(value, kinds) and name[0].islower()
        }
        self._folder = Path(os.environ.get("DRBF_OUT", _project() / "notebooks" / "runs"))
        self.statements: list[dict[str, str]] = []
        pd.set_option("display.float_format", "{:z.2f}".format)
        pd.set_option("display.max_colwidth", None)
        pd.set_option("display.max_rows", 200)
        pd.set_option("display.width", 200)
        if shell := get_ipython():
            if hasattr(shell, "kernel") and os.environ.get("MPLBACKEND") != style.INLINE:
                shell.run_line_magic("matplotlib", "inline")  # MPLBACKEND is meant for scripts
            plt.close(plt.figure())  # starts the backend, which would replace the next line's work
            shell.display_formatter.formatters["image/png"].for_type(Figure, _picture)
        plt.style.use(["default", plots.STYLE])  # whatever the reader's matplotlibrc says

    def claim(self, text: str, holds: Any) -> int:
        """Print a claim's outcome, and stop ``drbf run`` if the notebook's prose is wrong.

        The prose describes the committed settings. At any others a claim may well be false, and
        that is printed without stopping the notebook. Outside the runner, where a reader may have
        edited the parameters cell, no claim stops it.
        """
        if not np.size(holds):
            print(f"? {text}: not tested at these settings")
        else:
            print(f"✓ {text}" if np.all(holds) else f"✗ Not so at these settings: {text}")
        now = {name: _plain(self._namespace.get(name)) for name in self._written_for}
        if self._enforced and now == self._written_for and not (np.size(holds) and np.all(holds)):
            raise AssertionError(f"the prose claims: {text}")
        return _Unshown(True)

    def judge(
        self,
        statement: str,
        as_written: Any,
        condition: str = "",
        under: Any = (),
        *,
        assuming: str = "",
    ) -> str:
        """Record, print and return the status of a statement of the theory, from its checks.

        ``as_written`` checks it as the paper has it, and ``under`` with the ``condition``.
        ``assuming`` notes what any reader takes for granted, and does not change the status.
        A statement that is judged again keeps its one row.
        """
        if np.size(as_written) and np.all(as_written):
            status, condition = "holds", assuming
        else:
            status = "conditional" if np.size(under) and np.all(under) else "fails"
        rows = {row["statement"]: row for row in self.statements}
        rows[statement] = {"statement": statement, "status": status, "condition": condition}
        self.statements[:] = rows.values()
        print(f"{statement}: {status}" + (f" ({condition})" if condition else ""))
        return status

    def agrees(self, table: pd.DataFrame, reference: pd.DataFrame) -> int:
        """The ``claim`` that ``table`` agrees with ``reference`` at every point of both."""
        both = agreement(table, reference)
        text = f"all {len(both)} points agree with the reference"
        return self.claim(
            f"{text}; the largest gap is {both.gap_db.abs().max():.2f} dB", both.agrees
        )

    @staticmethod
    def reference_file(name: str) -> Path:
        """The path of a file in ``notebooks/reference``: the project's, or else the wheel's."""
        own = _project() / "notebooks" / "reference" / name
        packed = project.PACKAGE / "bundle" / "notebooks" / "reference" / name
        return packed if packed.exists() and not own.exists() else own

    @staticmethod
    def reference(figure: int) -> pd.DataFrame:
        """The numbers that a figure should agree with."""
        name = "independent_sinr.csv" if figure < 3 else "authors_sinr.csv"
        table = pd.read_csv(Page.reference_file(name))
        return table[table.figure == figure].drop(columns="figure")

    @staticmethod
    def read(name: str) -> pd.DataFrame:
        """The table of an earlier stage."""
        path = _project() / "figures" / f"{name}.csv"
        return pd.read_csv(path, keep_default_na=False, na_values=["NaN"])

    @staticmethod
    def path(name: str) -> Path:
        """A user's path: from where ``drbf run`` was called, or else from the project's folder."""
        return Path(os.environ.get("DRBF_CWD", _project()), Path(name).expanduser())

    def metrics(self, name: str, /, **values: float) -> None:
        """Write a stage's headline numbers as ``name``.json, which DVC compares."""
        self._folder.mkdir(parents=True, exist_ok=True)
        rounded = {
            k: round(float(v), 2) + 0.0 if np.isfinite(v) else None for k, v in values.items()
        }
        text = json.dumps(rounded, indent=2) + "\n"
        (self._folder / f"{name}.json").write_text(text, encoding="utf-8", newline="\n")

    def save(
        self, name: str, figure: Figure | None = None, table: pd.DataFrame | None = None
    ) -> None:
        """Write and show a figure as ``name``.png and .pdf, and write its numbers as .csv."""
        self._folder.mkdir(parents=True, exist_ok=True)
        if table is not None:
            rounded = table.map(lambda v: float(f"{v:z.8f}") if isinstance(v, float) else v)
            path = self._folder / f"{name}.csv"
            rounded.to_csv(
                path, index=False, float_format="%.7g", na_rep="NaN", lineterminator="\n"
            )
        if figure is not None:
            figure.savefig(self._folder / f"{name}.png", dpi=150)
            _SAVED[figure] = (self._folder / f"{name}.png").read_bytes()
            figure.set_layout_engine("none")  # the layout is found, and is slow to find again
            figure.savefig(self._folder / f"{name}.pdf", metadata={"CreationDate": None})
            plt.show()
