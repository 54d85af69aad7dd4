"""What every notebook does besides mathematics: check its claims, and read and write its files."""

import json
import os
from collections.abc import Collection
from functools import cached_property
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython import get_ipython
from matplotlib.figure import Figure

from drbf.notebook import committed, figure_files, notice, plots, project, settings, stated_numbers
from drbf.notebook.bounds import span as span
from drbf.notebook.style import INLINE
from drbf.simulation.statistics import agreement

#: Settings that change only the precision of the curves, or the points at which they are computed.
_SAME_SCENARIO = {"seed", "trials", "snr_range", "snapshot_range", "panel_snapshots", "panel_snrs"}
_SAVED: WeakKeyDictionary[Figure, bytes] = WeakKeyDictionary()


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
        figure_files.round_coordinates(figure)
        png = figure_files.png(figure, 110)
    return png, {"alt": plots.describe(figure), "width": round(figure.bbox.width)}


def _project() -> Path:
    shell = get_ipython()
    return project.of_kernel(shell.user_ns if shell else {})


def _plain(value: Any) -> Any:
    """A copy of a setting in which tuples and arrays are lists, so that ``==`` compares it."""

    def as_list(part: Any) -> Any:
        is_array = isinstance(part, range | np.ndarray | np.generic)
        return np.asarray(part).tolist() if is_array else repr(part)

    return json.loads(json.dumps(value, default=as_list))


def _computed(value: Any) -> np.ndarray:
    """A check's values. There are none if a function looks up a point that was not run."""
    try:
        return np.ravel(value() if callable(value) else value)
    except LookupError:
        return np.array([])


class _Silent:
    """A value that gives no output at a cell's end. A semicolon would not hide it from nbval."""

    def _ipython_display_(self) -> None:
        pass


class _Unshown(_Silent, int):
    """True, for released notebooks that assert a claim."""


class _Status(_Silent, str):
    """The status of a statement, which has been printed already."""


class Page:
    """A notebook's helper, made at the end of its parameters cell.

    Files go to the folder that the runner names, or else to ``project.results_folder``. Paths do
    not depend on the folder in which the kernel started.

    Parameters
    ----------
    namespace : dict
        The notebook's ``globals()``.
    notebook : str, optional
        Its name, such as ``"14_fig4"``, by which its committed settings are found. Without one,
        they are those of the parameters cell as it now stands.
    """

    def __init__(self, namespace: dict[str, Any], notebook: str = "") -> None:
        self._namespace, self._name = namespace, notebook
        self._under_runner = "DRBF_OUT" in os.environ
        path = project.file(_project(), f"notebooks/{notebook}.ipynb")
        kinds = int | float | str | list | tuple | range | np.ndarray | np.number
        names = [name for name in namespace if isinstance(namespace[name], kinds)]
        self._committed = {name: _plain(namespace[name]) for name in names if name[0].islower()}
        #: The changes that the variables do not show, or all that the runner has found.
        self._known = [committed.Change(*c) for c in json.loads(os.getenv("DRBF_CHANGES", "[]"))]
        if self._under_runner:
            self._committed = {}
        elif path.is_file():
            self._committed, self._known = committed.of_notebook(path), committed.inherited(path)
        self._outcomes: dict[str, str] = {}  # the line that each checked statement printed last
        self.statements: list[dict[str, str]] = []
        #: Lines with which ``summary`` and the terminal end, in a notebook for a user's own work.
        self.result: list[str] = []
        pd.set_option("display.float_format", "{:z.2f}".format)
        pd.set_option("display.max_colwidth", None)
        pd.set_option("display.max_rows", 200)
        pd.set_option("display.width", 200)
        if shell := get_ipython():
            if hasattr(shell, "kernel") and os.environ.get("MPLBACKEND") != INLINE:
                shell.run_line_magic("matplotlib", "inline")  # MPLBACKEND is meant for scripts
            plt.close(plt.figure())  # starts the backend, which would replace the next line's work
            shell.display_formatter.formatters["image/png"].for_type(Figure, _picture)
        plt.style.use(["default", plots.STYLE])  # whatever the reader's matplotlibrc says

    @cached_property
    def folder(self) -> Path:
        """Where the notebook's files go."""
        if not self._under_runner:
            return project.results_folder(_project())
        (folder := Path(os.environ["DRBF_OUT"])).mkdir(parents=True, exist_ok=True)
        return folder

    def new_folder(self, name: str) -> None:
        """Keep earlier runs' files: write to the first free folder ``name``-N from now on."""
        if not self._under_runner:  # the runner has chosen a folder
            self.folder = project.new_folder(project.results_folder(_project()), name)

    @staticmethod
    def leave_out(name: str) -> None:
        """Say that the settings leave out the files whose names begin with ``name``."""
        print(f"{notice.LEFT_OUT}{name}")

    def _changes(self) -> list[committed.Change]:
        names = self._committed.keys() & self._namespace.keys()
        values = {name: _plain(self._namespace[name]) for name in names}
        return committed.differences(values, self._committed) + self._known

    def check_settings(self) -> None:
        """Refuse a setting that cannot work, and print those that the text does not describe.

        It belongs in the cell after the parameters cell, since papermill injects its values there.
        """
        changes = self._changes()
        if self._under_runner or not changes:  # the runner checks, and writes its own notice
            return
        values = {change.setting: change.value for change in changes if not change.inherited}
        for name, value in settings.validate(values, self._committed, self._name).items():
            if json.dumps(value) != json.dumps(values[name]):  # such as one item for a list of it
                self._namespace[name] = value
        print("This notebook runs at other settings.", notice.WARNING)
        print(*(f"  {notice.describe(change)}" for change in changes), sep="\n")

    def _report(self, text: str, outcomes: np.ndarray, found: str = "") -> int:
        if not outcomes.size:
            line = f"{notice.UNTESTED}{text}{notice.UNTESTED_END}"
        elif outcomes.all():
            line = f"{notice.HOLDS}{text}"
        else:
            line = f"{notice.FAILS}{text}" + (f" (this run gives {found})" if found else "")
        self._outcomes[text] = line = " ".join(line.split())
        print(line)
        return _Unshown(True)

    def claim(self, text: str, holds: Any) -> int:
        """Print whether a statement of the notebook's text holds.

        No statement stops the notebook. The runner reads what was printed, and then writes a notice
        or, if a stage's text is wrong at its committed settings, fails.

        Parameters
        ----------
        text : str
            The statement.
        holds : bool, array of bool, or a function that returns one
            All must be true. The statement is not tested if there are none, or if the function
            raises a LookupError because the settings leave out the point that it reads.
        """
        return self._report(text, _computed(holds))

    def number(self, subject: str, value: Any, stated: str, within: float | None = None) -> int:
        """The ``claim`` that a number of the text is the one that was computed.

        Parameters
        ----------
        subject : str
            What the number measures.
        value : float, array of float, or a function that returns one
            As computed. NaN counts as not tested.
        stated : str
            As in the text, such as ``"3.9 dB"``, or ``"1.7 to 2.2 dB"`` for the least and the
            greatest of several values.
        within : float, optional
            The tolerance of an "about". By default, the value must round to the stated number.
        """
        values, text = _computed(value).astype(float), f"{subject}: {stated}"
        if not values.size or np.isnan(values).any():
            return self._report(text, np.array([]))
        holds, found = stated_numbers.compare(stated, values, within)
        return self._report(text, np.array([holds]), found)

    def judge(
        self,
        statement: str,
        as_written: Any,
        condition: str = "",
        under: Any = (),
        *,
        assuming: str = "",
        expected: str = "",
    ) -> str:
        """Record, print and return the status of a statement of the theory, from its checks.

        ``as_written`` checks it as the paper has it, and ``under`` with the ``condition``.
        ``assuming`` notes what any reader takes for granted, and does not change the status.
        ``expected`` is the status that the text gives it, which is then checked as a ``claim``.
        A statement that is judged again keeps its one row.
        """
        if np.size(as_written) and np.all(as_written):
            status, condition = "holds", assuming
        else:
            status = "conditional" if np.size(under) and np.all(under) else "fails"
        rows = {row["statement"]: row for row in self.statements}
        rows[statement] = {"statement": statement, "status": status, "condition": condition}
        self.statements[:] = rows.values()
        text = f"{statement}: {expected or status}" + (f" ({condition})" if condition else "")
        if not expected:
            print(text)
            return status
        self._report(text, np.array([status == expected]), f'"{status}"')
        return _Status(status)

    def matches_reference(self, *unused: str) -> bool:
        """Whether the scenario is that of the reference numbers. If it is not, this says so.

        ``unused`` names further settings that the comparison does not depend on.
        """
        others = [c.setting for c in self._changes() if c.setting not in {*_SAME_SCENARIO, *unused}]
        if others:
            print(
                f"The comparison is skipped: the reference has other values of {', '.join(others)}."
            )
        return not others

    def agrees(self, table: pd.DataFrame, reference: pd.DataFrame) -> int:
        """The ``claim`` that ``table`` agrees with ``reference`` at every point of both."""
        if not self.matches_reference():
            return _Unshown(True)
        both = agreement(table, reference)
        text = f"all {len(both):,} points agree with the reference"
        gap = f"; the largest gap is {both.gap_db.abs().max():.2f} dB" if len(both) else ""
        return self.claim(text + gap, both.agrees)

    def summary(self) -> None:
        """List the statements that no longer hold, and say where the notebook's files are."""
        tally = notice.Tally(self._outcomes.values())
        lines = [f"In this run, {tally.count()}.", *(f"  {line}" for line in tally.doubts())]
        if self.result:
            lines = [*(lines if self._outcomes else []), notice.RESULT, *self.result]
        if self._under_runner and self.result:
            lines += ["", "The files are beside this notebook, or in figures/ after a stage."]
        if not self._under_runner:
            if "folder" in vars(self):
                lines.append(f"The figures and tables of this run are in {self.folder}")
            if kernel := getattr(get_ipython(), "kernel", None):  # its log is papermill's terminal
                kernel.log.warning("%s", "\n".join(lines))
        print(*lines, sep="\n")

    @staticmethod
    def reference_file(name: str) -> Path:
        """The path of a file in ``notebooks/reference``: the project's, or else the package's."""
        return project.file(_project(), f"notebooks/reference/{name}")

    @staticmethod
    def reference(figure: int) -> pd.DataFrame:
        """The numbers that a figure should agree with."""
        name = "independent_sinr.csv" if figure < 3 else "authors_sinr.csv"
        table = pd.read_csv(Page.reference_file(name))
        return table[table.figure == figure].drop(columns="figure")

    @staticmethod
    def read(name: str) -> pd.DataFrame:
        """The table of an earlier stage: the project's, or else the package's."""
        path = project.file(_project(), f"figures/{name}.csv")
        return pd.read_csv(path, keep_default_na=False, na_values=["NaN"])

    @staticmethod
    def settings_of(notebook: str) -> dict[str, Any]:
        """The settings behind the tables of an earlier ``notebook``, such as ``"14_fig4"``."""
        return committed.of_last_run(project.file(_project(), f"notebooks/{notebook}.ipynb"))

    @staticmethod
    def path(name: str) -> Path:
        """A user's path: from where ``drbf run`` was called, or else from the project's folder."""
        return Path(os.environ.get("DRBF_CWD", _project()), Path(name).expanduser())

    def metrics(self, name: str, /, **values: float) -> None:
        """Write a stage's headline numbers as ``name``.json, which DVC compares."""
        rounded = {
            k: round(float(v), 2) + 0.0 if np.isfinite(v) else None for k, v in values.items()
        }
        self.write(f"{name}.json", json.dumps(rounded, indent=2) + "\n")

    def write(self, name: str, text: str) -> None:
        """Write a text file beside the notebook's figures, the same on every system."""
        (self.folder / name).write_text(text, encoding="utf-8", newline="\n")

    def save(
        self,
        name: str,
        figure: Figure | None = None,
        table: pd.DataFrame | None = None,
        *,
        trials: int | str | None = None,
        note: str = "",
    ) -> None:
        """Write and show a figure, and write its numbers.

        Parameters
        ----------
        name : str
            Of the files, without the endings .png, .pdf and .csv.
        figure : Figure, optional
        table : DataFrame, optional
        trials : int or str, optional
            The trials behind each point, or words such as ``"16 trials in each of 60 scenarios"``,
            or 0 if nothing is random. A footer gives them, with the seed and the bands' meaning.
        note : str
            Sentences that open the footer, such as those of ``plots.scenario``.
        """
        if table is not None:
            rounded = table.map(lambda v: float(f"{v:z.8f}") if isinstance(v, float) else v)
            path = self.folder / f"{name}.csv"
            rounded.to_csv(
                path, index=False, float_format="%.7g", na_rep="NaN", lineterminator="\n"
            )
        if figure is not None:
            if trials is not None:
                note += " " + figure_files.provenance(figure, trials, self._namespace.get("seed"))
            _SAVED[figure] = figure_files.write(figure, self.folder, name, note.strip())
            plt.show()
