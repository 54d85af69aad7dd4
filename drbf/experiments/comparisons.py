"""A method beside a rival: their beam patterns, a scene where it wins, and one where it loses."""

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
    """A scene with its ``name``, and the ``rival`` and SNR at which a method is judged there."""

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
    """Draw ``method``, with its ``own`` options, and claim its win and its loss.

    The patterns are those of the first trial of ``wins``, between the two angles of ``zoom``. The
    result is the method's SINR and its gain over the rival, in both cases.
    """
    figure, (left, *right) = plots.titled(title, 1, 3, height=2.4, width_ratios=[1.7, 1, 1])
    one = wins.scene.draw([wins.snr_db], [wins.snapshots], [0], seed)
    options = {wins.rival: {}, method: own}
    weights = {m: BEAMFORMERS[m](one.data, one.manifold, **o)[0, 0] for m, o in options.items()}
    plots.beam_patterns(left, wins.scene.array, weights, zoom)
    plots.mark_sources(left, wins.scene.angles)
    left.set_title(f"Beam patterns of one trial:\n{wins.name}")
    tables = []
    for ax, case, verb in zip(right, (wins, loses), ("Wins", "Loses"), strict=True):
        methods: list[Any] = ["optimal", case.rival, (method, own)]
        sinr = trial_sinr(case.scene, SNRS, case.snapshots, trials, seed, methods=methods)
        table = paired(sinr, case.rival)
        plots.curves(ax, table, title=f"{verb} at {case.snr_db:g} dB:\n{case.name}")
        ax.axvline(case.snr_db, color="0.6", linestyle=":", zorder=0)
        tables.append(table[table.method == method].assign(scene=case.name, rival=case.rival))
    plots.legend(figure, 6)
    plt.show()
    for table, case, sign in zip(tables, (wins, loses), (1, -1), strict=True):
        row = table.set_index("snr_db").loc[case.snr_db]
        page.claim(
            f"{case.name}, at an SNR of {case.snr_db:g} dB: {abs(row.gain_db):.1f} dB "
            f"{'ahead of' if sign > 0 else 'behind'} {plots.name(case.rival)}",
            sign * row.gain_db > Z95 * row.gain_stderr_db,
        )
    return pd.concat(tables)
