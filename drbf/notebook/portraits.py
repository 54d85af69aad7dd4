"""A method's portrait: its beam pattern, a scene where it wins, and one where it loses."""

from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import pandas as pd

from drbf.beams import beamform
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
    scene, x = wins.scene, wins.scene.simulate(wins.snr_db, wins.snapshots, seed)
    look = scene.angles[0] if scene.look is None else scene.look
    options = {wins.rival: {}, method: own}
    weights = {m: beamform(x, scene.array, look, m, **o).weights for m, o in options.items()}
    plots.beam_patterns(left, scene.array, weights)
    plots.mark_angles(left, scene.angles)
    left.set(title=f"One trial of the win, at {wins.snr_db:g} dB", xticks=range(-90, 91, 45))
    tables = []
    for ax, duel, verb in zip(right, (wins, loses), ("Wins", "Loses"), strict=True):
        methods: list[Any] = ["optimal", duel.rival, (method, own)]
        sinr = trial_sinr(duel.scene, SNRS, duel.snapshots, trials, seed, methods=methods)
        table = paired(sinr, duel.rival)
        plots.curves(ax, table, title=f"{verb}: {duel.name}")
        tables.append(table[table.method == method].assign(scene=duel.name, rival=duel.rival))
    plots.legend(figure, 5)
    plt.show()
    for table, duel, sign in zip(tables, (wins, loses), (1, -1), strict=True):
        row = table.set_index("snr_db").loc[duel.snr_db]
        page.claim(
            f"{duel.name}, at {duel.snr_db:g} dB: {abs(row.gain_db):.1f} dB "
            f"{'ahead of' if sign > 0 else 'behind'} {plots.name(duel.rival)}",
            sign * row.gain_db > Z95 * row.gain_stderr_db,
        )
    return pd.concat(tables)
