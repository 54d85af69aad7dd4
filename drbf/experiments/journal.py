"""A comparison as a notebook shows it, and as a journal takes it."""

import os
import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from textwrap import wrap
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath
from matplotlib.ticker import LogLocator

from drbf import checks
from drbf.methods import BEAMFORMERS
from drbf.notebook import figure_files, plots
from drbf.notebook.page import Page
from drbf.simulation.statistics import Z95

_SPECIAL = {c: f"\\{c}" for c in "#$%&_{}"} | {"×": r"$\times$", "−": "$-$", "′": "$'$"}
_SPECIAL |= {"~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "\\": r"\textbackslash{}"}
_SPECIAL |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "°": r"$^\circ$"}
_SPECIAL |= {"[": "{[}", "*": "{*}", "-": "-{}", "±": r"$\pm$", "λ": r"$\lambda$"}
_GREEK = "αβγδεζηθικμνξπρστυφχψωΓΔΘΞΠΣΦΨΩ"
_ACCENTED = "àáâäçèéêëìíîïñòóôöùúûüßÄÉÖÜ"
_LABEL = "tab:your_method_scenarios"
#: The widths of IEEEtran's text, of the widest numbers of the table, and between its columns.
_PAGE_POINTS, _NUMBER_POINTS, _DIFFERENCE_POINTS, _GAP_POINTS = 516, 22, 57, 5


def _tex(text: str) -> str:
    r"""Any text for pdfLaTeX. A character that it may lack is given by its Unicode number.

    >>> print(_tex("δ₁ at 5% & $x_2$"))
    $\delta$1 at 5\% \& \$x\_2\$
    """

    def escaped(c: str) -> str:
        if c in _GREEK:
            word = unicodedata.name(c).split()[-1]
            return f"$\\{word.lower() if c.islower() else word.title()}$"
        return _SPECIAL.get(c, c if " " <= c <= "~" or c in _ACCENTED else f"U+{ord(c):04X}")

    return "".join(map(escaped, unicodedata.normalize("NFKC", text)))


def _points(line: str) -> float:
    """The width of a line in Times of 8 pt, with a twentieth to spare."""
    font = FontProperties(family=["STIXGeneral", "DejaVu Sans"], size=8)
    line = re.sub(r"[^ -~]", "U+0000", line)  # as it may be printed
    return 1.05 * TextToPath().get_text_width_height_descent(line, font, ismath=False)[0]


def latex(table: pd.DataFrame, own: Collection[str], caption: str) -> str:
    """A table of scenarios and methods for IEEEtran, two columns wide. It needs no package.

    Each of the ``own`` methods also gets its paired difference from the best baseline. The methods
    that do not fit the page's width go on in further tables.
    """
    cells, scenarios = table.set_index(["scenario", "method"]), table.scenario.unique()
    names = [name.capitalize() for name in scenarios]
    parts: list[list[list[str]]] = []
    room = 0.0
    for method in table.method.unique():
        rows = cells.xs(method, level="method").reindex(scenarios)
        words = wrap(plots.name(method), 7, break_long_words=False)
        words = [piece for word in words for piece in wrap(word, 14)]
        numbers = ["--" if np.isnan(v) else f"${v:z.1f}$" for v in rows.sinr_db]
        columns = [[r"\shortstack[r]{\strut " + r"\\ ".join(map(_tex, words)) + "}", *numbers]]
        width = max(_NUMBER_POINTS, *map(_points, words)) + _GAP_POINTS
        if method in own:
            pairs = zip(rows.gain_db, Z95 * rows.gain_stderr_db, strict=True)
            numbers = ["--" if np.isnan(v) else rf"${v:+z.2f} \pm {e:.2f}$" for v, e in pairs]
            columns.append(["Difference", *numbers])
            width += _DIFFERENCE_POINTS + _GAP_POINTS
        if width > room:
            parts.append([["Scenario", *map(_tex, names)]])
            room = _PAGE_POINTS - max(map(_points, ["Scenario", *names])) - _GAP_POINTS
        parts[-1] += columns
        room -= width
    lines = []
    for number, columns in enumerate(parts):
        head, *body = (" & ".join(row) + r" \\" for row in zip(*columns, strict=True))
        title = rf"Table~\ref{{{_LABEL}}}, continued" if number else _tex(caption)
        label = f"{_LABEL}_{number + 1}" if number else _LABEL
        lines += [r"\begin{table*}", rf"\caption{{{title}}}", rf"\label{{{label}}}"]
        lines += [r"\centering\footnotesize", rf"\setlength{{\tabcolsep}}{{{_GAP_POINTS / 2:g}pt}}"]
        lines += [rf"\begin{{tabular}}{{l{'r' * (len(columns) - 1)}}}", r"\hline", head, r"\hline"]
        lines += [*body, r"\hline", r"\end{tabular}", r"\end{table*}"]
    return "\n".join(lines) + "\n"


def for_csv(table: pd.DataFrame) -> pd.DataFrame:
    """The rows that ran. An apostrophe keeps a spreadsheet from taking a label for a formula."""
    if "error" in table:
        table = table[table.error.isna()].drop(columns="error")
    return table.assign(method=table.method.str.replace(r"^(?=[=+@-])", "'", regex=True))


def scenario(scene: Any, *omitted: str, **fixed: Any) -> str:
    """``plots.scenario``, for released notebooks."""
    return plots.scenario(scene, *omitted, **fixed)


def print_omissions(table: pd.DataFrame, x: str) -> None:
    """Say at which values of the column ``x`` each method is left out, and why."""
    failed = table[table.error.notna()].groupby("method", sort=False)
    places = failed[x].agg(lambda at: ", ".join(v if isinstance(v, str) else f"{v:g}" for v in at))
    causes = pd.DataFrame({"where": places, "error": failed.error.first()})
    for (where, error), rows in causes.groupby(["where", "error"], sort=False):
        print(f"Left out at {x} = {where}: {', '.join(map(plots.name, rows.index))}.")
        print(f"    Cannot run there: {' '.join(str(error).split())}")


def _axes_of(table: pd.DataFrame) -> tuple[str, str]:
    """The columns of a saved table that belong on the horizontal and on the vertical axis."""
    swept = [x for x in ("angle", "value", "look_error", "separation", "inr_db") if x in table]
    swept += ["snapshots"] if "snapshots" in table and table.snapshots.nunique() > 1 else []
    measured = [y for y in ("deviation_db", "response_db") if y in table]
    return [*swept, "snr_db"][0], [*measured, "sinr_db"][0]


def _curves(
    ax: Axes, table: pd.DataFrame, x: str, y: str, own: Collection[str], **options: Any
) -> None:
    """``plots.curves`` for the methods that ran anywhere, on axes that suit the quantities."""
    table = table[table.groupby("method")[y].transform("count") > 0]
    if x == "value":  # of an option, which need not be a number
        places, values = pd.factorize(table.value.astype(str))
        numbers = pd.to_numeric(table.value, errors="coerce")
        table = table.assign(value=numbers if numbers.notna().all() else places)
        if numbers.isna().any():
            ax.set_xticks(range(len(values)), values, parse_math=False)
        elif 0 < 30 * numbers.min() < numbers.max():
            ax.set_xscale("log")
        options["xlabel"] = table.option.iloc[0].replace("$", r"\$")
    plots.curves(ax, table, x, y, own=own, **options)
    if x == "snapshots":
        ax.set_xscale("log")
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.xaxis.set(major_formatter="{x:g}", minor_formatter="")
    if y == "deviation_db":
        ax.set(yscale="log", ylim=(0.8 * max(table[y].min(), 0.01), 1.25 * max(table[y].max(), 1)))
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.yaxis.set(major_formatter="{x:g}", minor_formatter="")
    if y == "response_db":
        ax.set(xlim=(table.angle.min(), table.angle.max()), ylim=(-80, 3))
        for number, line in enumerate(ax.lines):  # by angle, or most would stand in the nulls
            count = table.angle.nunique()
            line.set_markevery((count * (number + 1) // (6 * len(ax.lines) + 6), count // 6))
        plots.mark_sources(ax, table.dropna().sort_values("source").angle.unique().tolist())


def _panels(table: pd.DataFrame) -> list[pd.DataFrame]:
    return (
        [rows for _, rows in table.groupby("option", sort=False)] if "option" in table else [table]
    )


def _for_journal(
    table: pd.DataFrame, x: str, y: str, own: Collection[str], names: Mapping[str, str], **axes: Any
) -> Figure:
    """A figure that is one IEEE column wide. Call it, and save it, in the journal's style."""
    panels = _panels(table)
    figure = Figure()
    for rows, ax in zip(panels, figure.subplots(len(panels), squeeze=False).flat, strict=True):
        _curves(ax, rows, x, y, own)
        ax.set(**axes)
        for old, new in names.items():
            for line in ax.lines:
                if line.get_label() == plots.style(old)["label"]:
                    line.set_label(plots.style(new)["label"])
    plots.legend(figure, 3)
    if "parameters" in table:
        figure.legends[0].set_title(f"Parameters: {table.parameters.iloc[0]}")
    legend_height = figure.legends[0].get_window_extent().height / figure.dpi
    figure.set_figheight(round(0.6 + 1.8 * len(panels) + legend_height, 1))
    return figure


def redraw(
    table: pd.DataFrame | str | os.PathLike,
    out: str | os.PathLike,
    methods: Sequence[str] | None = None,
    *,
    names: Mapping[str, str] | None = None,
    bands: bool = True,
    **axes: Any,
) -> Figure:
    """Draw a figure of notebook 35 again in the journal's form, from its table alone.

    Parameters
    ----------
    table : path or DataFrame
        A figure's CSV file, or a table from ``score_trials`` or ``sweep``.
    out : path
        The file to write. Its ending gives the format, such as ``.pdf``, ``.eps`` or ``.png``.
    methods : sequence of str, optional
        Those to draw, in the legend's order; by default all.
    names : dict, optional
        Other names in the legend for some of the methods.
    bands : bool
        Whether to shade the 95% confidence intervals.
    **axes
        For Matplotlib's ``Axes.set``, such as ``ylim=(0, 30)``.
    """
    if not isinstance(table, pd.DataFrame):
        texts = {"method": str, "option": str, "value": str}
        table = pd.read_csv(table, dtype=texts, keep_default_na=False, na_values=["NaN"])
        table["method"] = table.method.str.replace(r"^'(?=[=+@-])", "", regex=True)
    if "scenario" in table or _axes_of(table)[1] not in table:
        raise ValueError("this table belongs to no figure; take one such as your_method_snr.csv")
    known = table.method.unique()
    own = [method for method in known if method not in ("optimal", *BEAMFORMERS)]
    for method in [*(methods or []), *(names or {})]:
        checks.choice("method", method, known)
    table = pd.concat(table[table.method == method] for method in methods or known)
    table = table if bands else table.drop(columns="stderr_db", errors="ignore")
    with plt.style.context(["default", plots.STYLE, plots.JOURNAL]):
        figure = _for_journal(table, *_axes_of(table), own, names or {}, **axes)
        figure.savefig(out)
    return figure


def save_comparison(
    page: Page,
    name: str,
    table: pd.DataFrame,
    x: str,
    own: Collection[str],
    trials: int,
    note: str,
    shown: Collection[str] = (),
) -> None:
    """Show and save a figure with its table, and save its curves again in the journal's form.

    Parameters
    ----------
    page : Page
        The notebook's.
    name : str
        Of the files. Those for a journal get ``_journal`` added.
    table : DataFrame
        With a row for each method and point. If it is from ``protocol.against_best``, a second
        panel shows the paired differences.
    x : str
        The column on the horizontal axis.
    own : collection of str
        The labels of the user's methods.
    trials, note
        For the footer, as in ``Page.save``.
    shown : collection of str
        The methods to draw, if not all.
    """
    page.save(name, table=for_csv(table))
    if "error" in table:
        print_omissions(table, x)
    table, y = table[table.method.isin(shown or table.method)], _axes_of(table)[1]
    with plt.style.context(plots.JOURNAL):
        figure_files.write(
            _for_journal(table, x, y, own, {}), page.folder, f"{name}_journal", dpi=300
        )
    measured, swept = (plots.AXES[column].partition(" (")[0] for column in (y, x))
    swept = swept if swept.isupper() else swept[0].lower() + swept[1:]
    panels, has_gains = _panels(table), "gain_db" in table
    columns = min(len(panels) + has_gains, 2)
    title = f"{measured} against the {swept}"
    figure, axes = plots.titled(title, -(-len(panels) // columns), columns, height=3.2)
    for rows, ax in zip(panels, axes, strict=False):
        _curves(ax, rows, x, y, own, title="(a) All methods" * has_gains)
    if has_gains:
        mine = table[table.method.isin(own)]
        _curves(axes[1], mine, x, "gain_db", own, stderr="gain_stderr_db")
        axes[1].set(
            ylabel="Paired difference (dB)", title="(b) Your methods minus the best baseline"
        )
        axes[1].axhline(0, color="0.4", linewidth=0.8)
    for ax in axes[len(panels) + has_gains :]:
        ax.remove()
    plots.legend(figure, 5)
    page.save(name, figure, trials=trials, note=note)
