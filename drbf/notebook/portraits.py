"""A method's portrait: its beam pattern, a scene where it wins, and one where it loses."""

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


class Duel(NamedTuple):
    """A scene with its ``name``, and the ``rival`` and SNR at which a method is judged there."""

    name: str
    scene: Scene
    snapshots: int = 30
    snr_db: float = 10
    rival: str = "capon"


def portrait(
    page: Page, title: str, method: str, wins: Duel, loses: Duel, trials: int, seed: int, **own: Any
) -> pd.DataFrame:
    """Draw the portrait of ``method`` with its ``own`` options, and claim the win and the loss."""
    figure, (left, *right) = plots.titled(title, 1, 3, height=2.4)
    scene = wins.scene
    one = scene.draw([wins.snr_db], [wins.snapshots], [0], seed)
    options = {wins.rival: {}, method: own}
    weights = {m: BEAMFORMERS[m](one.data, one.manifold, **o)[0, 0] for m, o in options.items()}
    plots.beam_patterns(left, scene.array, weights)
    plots.mark_angles(left, scene.angles)
    left.set(title="The pattern in\none trial of the win", xticks=range(-90, 91, 45))
    tables = []
    for ax, duel, verb in zip(right, (wins, loses), ("Wins", "Loses"), strict=True):
        methods: list[Any] = ["optimal", duel.rival, (method, own)]
        sinr = trial_sinr(duel.scene, SNRS, duel.snapshots, trials, seed, methods=methods)
        table = paired(sinr, duel.rival)
        plots.curves(ax, table, title=f"{verb} at {duel.snr_db:g} dB:\n{duel.name}")
        ax.axvline(duel.snr_db, color="0.6", linestyle=":", zorder=0)
        tables.append(table[table.method == method].assign(scene=duel.name, rival=duel.rival))
    plots.legend(figure, 5)
    plt.show()
    for table, duel, sign in zip(tables, (wins, loses), (1, -1), strict=True):
        row = table.set_index("snr_db").loc[duel.snr_db]
        page.claim(
            f"{duel.name}, at an SNR of {duel.snr_db:g} dB: {abs(row.gain_db):.1f} dB "
            f"{'ahead of' if sign > 0 else 'behind'} {plots.name(duel.rival)}",
            sign * row.gain_db > Z95 * row.gain_stderr_db,
        )
    return pd.concat(tables)
