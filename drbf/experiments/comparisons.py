"""A method beside a baseline: their beam patterns, and their output SINR in two scenarios."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import pandas as pd

from drbf.methods import BEAMFORMERS
from drbf.notebook import plots
from drbf.notebook.page import Page
from drbf.simulation.scenes import Scene
from drbf.simulation.statistics import Z95, paired
from drbf.simulation.sweep import trial_sinr

SNRS = (-10, 0, 10, 20, 30)


class Case(NamedTuple):
    """A scenario in which a method is compared with a baseline.

    Parameters
    ----------
    name : str
        For the panel's title and the table.
    scene : Scene
    snapshots : int
        L.
    snr_db : float
        The input SNR at which the difference is checked; one of ``SNRS``.
    rival : str
        The baseline.
    """

    name: str
    scene: Scene
    snapshots: int = 30
    snr_db: float = 10
    rival: str = "capon"


def compare(
    page: Page,
    title: str,
    method: str,
    wins: Case,
    loses: Case,
    trials: int,
    seed: int,
    *,
    zoom: Sequence[float] = (),
    **own: Any,
) -> pd.DataFrame:
    """Draw a method beside a baseline in two cases, and check which is ahead in each.

    Parameters
    ----------
    page : Page
        Prints the two checks.
    title : str
        Of the figure.
    method : str
    wins, loses : Case
        The text says that the method is ahead in the first and behind in the second. The beam
        patterns are those of the first trial of ``wins``.
    trials, seed : int
    zoom : sequence of float
        The first and the last angle of the beam patterns; by default, all are shown.
    **own
        The method's options.

    Returns
    -------
    DataFrame
        The method's SINR and its improvement over the baseline, in both cases.
    """
    figure, (left, *right) = plots.titled(title, 1, 3, height=2.4, width_ratios=[1.7, 1, 1])
    one = wins.scene.draw([wins.snr_db], [wins.snapshots], [0], seed)
    options = {wins.rival: {}, method: own}
    weights = {m: BEAMFORMERS[m](one.data, one.manifold, **o)[0, 0] for m, o in options.items()}
    plots.beam_patterns(left, wins.scene.array, weights, zoom)
    plots.mark_sources(left, wins.scene.angles)
    left.set_title(f"{wins.name}\nOne trial at an SNR of {wins.snr_db:g} dB")
    tables = []
    for ax, case in zip(right, (wins, loses), strict=True):
        methods: list[Any] = ["optimal", case.rival, (method, own)]
        sinr = trial_sinr(case.scene, SNRS, case.snapshots, trials, seed, methods=methods)
        table = paired(sinr, case.rival)
        plots.curves(ax, table, title=f"{case.name}\nL = {case.snapshots}")
        ax.axvline(case.snr_db, color="0.6", linestyle=":", zorder=0, label="Checked SNR")
        tables.append(table[table.method == method].assign(scene=case.name, rival=case.rival))
    plots.legend(figure, 6)
    plt.show()
    for table, case, sign in zip(tables, (wins, loses), (1, -1), strict=True):
        row = table.set_index("snr_db").loc[case.snr_db]
        page.claim(
            f"{case.name}, at an SNR of {case.snr_db:g} dB: {plots.name(method)} is "
            f"{'ahead of' if sign > 0 else 'behind'} {plots.name(case.rival)} "
            f"(the difference is {row.gain_db:+z.1f} dB)",
            sign * row.gain_db > Z95 * row.gain_stderr_db,
        )
    return pd.concat(tables)
