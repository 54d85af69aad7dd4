"""A comparison as a notebook shows it, and as a journal takes it."""

import re
import unicodedata
from collections.abc import Collection

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from drbf.notebook import plots
from drbf.notebook.page import Page
from drbf.simulation.statistics import Z95

_SPECIAL = {c: f"\\{c}" for c in "#$%&_{}"} | {"×": r"$\times$", "−": "$-$", "′": "$'$"}
_SPECIAL |= {"~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "\\": r"\textbackslash{}"}
_SPECIAL |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "°": r"$^\circ$"}
_SPECIAL |= {"[": "{[}", "*": "{*}", "-": "-{}", "±": r"$\pm$", "λ": r"$\lambda$"}
_GREEK = "αβγδεζηθικμνξπρστυφχψωΓΔΘΞΠΣΦΨΩ"
_ACCENTED = "àáâäçèéêëìíîïñòóôöùúûüßÄÉÖÜ"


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


def latex(table: pd.DataFrame, own: Collection[str], caption: str) -> str:
    """A table of scenarios and methods, two columns wide. It needs no LaTeX package.

    Each of the ``own`` methods also gets its paired difference from the best baseline.
    """
    cells = table.set_index(["scenario", "method"])
    scenarios, columns = table.scenario.unique(), []
    for method in table.method.unique():
        rows = cells.xs(method, level="method").reindex(scenarios)
        words = [_tex(word) for word in re.sub(r"(?<=\w)-", "- ", plots.name(method)).split()]
        numbers = ["--" if np.isnan(v) else f"${v:z.1f}$" for v in rows.sinr_db]
        columns.append(["\\shortstack[r]{" + r"\\ ".join(words) + "}", *numbers])
        if method in own:
            pairs = zip(rows.gain_db, Z95 * rows.gain_stderr_db, strict=True)
            numbers = ["--" if np.isnan(v) else rf"${v:+z.2f} \pm {e:.2f}$" for v, e in pairs]
            columns.append(["Difference", *numbers])
    names = ["Scenario", *(_tex(name.capitalize()) for name in scenarios)]
    head, *body = (" & ".join(row) + r" \\" for row in zip(names, *columns, strict=True))
    lines = [r"\begin{table*}", rf"\caption{{{_tex(caption)}}}", r"\centering\footnotesize"]
    lines += [r"\setlength{\tabcolsep}{3pt}", rf"\begin{{tabular}}{{l{'r' * len(columns)}}}"]
    lines += [r"\hline", head, r"\hline", *body, r"\hline", r"\end{tabular}", r"\end{table*}"]
    return "\n".join(lines) + "\n"


def for_csv(table: pd.DataFrame) -> pd.DataFrame:
    """The rows that ran. An apostrophe keeps a spreadsheet from taking a label for a formula."""
    if "error" in table:
        table = table[table.error.isna()].drop(columns="error")
    return table.assign(method=table.method.str.replace(r"^(?=[=+@-])", "'", regex=True))


scenario = plots.scenario  # for released notebooks


def print_omissions(table: pd.DataFrame, x: str) -> None:
    """Say at which values of the column ``x`` each method is left out, and why."""
    failed = table[table.error.notna()].groupby("method", sort=False)
    places = failed[x].agg(lambda at: ", ".join(v if isinstance(v, str) else f"{v:g}" for v in at))
    causes = pd.DataFrame({"where": places, "error": failed.error.first()})
    for (where, error), rows in causes.groupby(["where", "error"], sort=False):
        print(f"Left out at {x} = {where}: {', '.join(map(plots.name, rows.index))}.")
        print(f"    Cannot run there: {' '.join(str(error).split())}")


def _curves(ax: Axes, table: pd.DataFrame, x: str, own: Collection[str], **options: str) -> None:
    """``plots.curves`` for the methods that ran anywhere; snapshots get a logarithmic axis."""
    ran = table.groupby("method").sinr_db.transform("count") > 0
    plots.curves(ax, table[ran], x, own=own, **options)
    if x == "snapshots":
        ax.set_xscale("log")
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.xaxis.set(major_formatter="{x:g}", minor_formatter="")


def save_comparison(
    page: Page, name: str, table: pd.DataFrame, x: str, own: Collection[str], trials: int, note: str
) -> None:
    """Show and save a comparison, and save its first panel one IEEE column wide.

    Parameters
    ----------
    page : Page
        The notebook's.
    name : str
        Of the files. Those for a journal get ``_journal`` added.
    table : DataFrame
        From ``protocol.against_best``.
    x : str
        The column on the horizontal axis.
    own : collection of str
        The labels of the user's methods.
    trials, note
        For the footer, as in ``Page.save``.
    """
    print_omissions(table, x)
    with plt.rc_context():
        plots.use_style(journal=True)
        figure, ax = plt.subplots()
        _curves(ax, table, x, own)
        plots.legend(figure, 3)
        legend_height = figure.legends[0].get_window_extent().height / figure.dpi
        figure.set_figheight(round(2.4 + legend_height, 1))
        plt.close(figure)  # so that the notebook does not show it
        page.save(f"{name}_journal", figure)
    quantity = plots.AXES[x].partition(" (")[0]
    title = f"Output SINR against the {quantity[0].lower()}{quantity[1:]}"
    figure, (left, right) = plots.titled(title, 1, 2, height=3.2)
    _curves(left, table, x, own, title="(a) All methods")
    labels = {
        "ylabel": "Paired difference (dB)",
        "title": "(b) Your methods minus the best baseline",
    }
    mine = table[table.method.isin(own)]
    _curves(right, mine, x, own, y="gain_db", stderr="gain_stderr_db", **labels)
    right.axhline(0, color="0.4", linewidth=0.8)
    plots.legend(figure, 5)
    page.save(name, figure, for_csv(table), trials=trials, note=note)
