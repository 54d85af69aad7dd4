"""What a user must be told at the end of a comparison: the leads, and every warning."""

import re
from collections import defaultdict

import pandas as pd

from drbf.experiments import pitfalls
from drbf.experiments.own_methods import Own
from drbf.simulation.scenes import Scene
from drbf.simulation.statistics import Z95


class Report:
    """The leads of the user's ``own`` methods, and the warnings, collected through one run."""

    def __init__(self, own: Own) -> None:
        self.own = own
        self.leads: list[str] = []
        #: For each warning, the column and the value of each point at which it holds.
        self.warnings: dict[str, list[tuple[str, str]]] = defaultdict(list)
        self._errors: dict[str, str] = {}
        self._points: set[tuple[str, str]] = set()

    def warn(self, text: str) -> None:
        """Keep a warning that holds for the whole run."""
        self.warnings[" ".join(text.split())] = []

    def _once(self, start: str, error: str) -> str:
        """An error in one line. All those that differ only in their numbers get the first's."""
        cause = " ".join(re.sub(r", in trial .*? snapshots,", "", error, count=1).split())
        return self._errors.setdefault(start + re.sub(r"\d[\d.e+-]*", "", cause), start + cause)

    def examine(
        self,
        column: str,
        value: float | str,
        scene: Scene,
        sinr: pd.DataFrame,
        choices: pd.DataFrame,
    ) -> None:
        """Keep the warnings of one point, from the results of ``tuned_sinr`` there."""
        texts = [*pitfalls.of_scenario(scene, choices.snapshots[0])]
        texts += [self._once(f"{row[0]} was left out: ", row[-1]) for row in sinr.attrs["omitted"]]
        for _, row in choices[choices.method.isin(self.own)].iterrows():
            if row.candidates > max(1, len(row.errors)):
                texts += [self._once("A candidate failed: ", error) for error in row.errors]
                texts += pitfalls.of_choice(row.method, row.options, self.own[row.method][1])
        words = value if isinstance(value, str) else f"{value:g}"
        self._points.add((column, words))
        for text in dict.fromkeys(texts):
            self.warnings[text].append((column, words))

    def add_leads(self, title: str, table: pd.DataFrame) -> None:
        """Keep each method's mean lead in a ``table`` of ``against_best``."""
        for label in self.own:
            rows = table[(table.method == label) & table.gain_db.notna()]
            ahead = (rows.gain_db - Z95 * rows.gain_stderr_db > 0.005).sum()
            lead = f"{rows.gain_db.mean():+z.2f} dB, significantly ahead at {ahead} of {len(rows)}"
            words = f"{lead} point{'s' * (len(rows) > 1)}" if len(rows) else "not compared"
            self.leads.append(f"  {label}, {title}: {words}")

    def lines(self) -> list[str]:
        """The leads, and then each warning with the points at which it holds, the mildest last."""
        lines = [*self.leads]
        for text in sorted(self.warnings, key=lambda text: text.startswith("The best value")):
            places = self.warnings[text]
            values = defaultdict(list)
            for column, value in dict.fromkeys(places):
                values[column].append(value)
            where = "; ".join(f"{column} = {', '.join(at)}" for column, at in values.items())
            where = "every point" if {*places} == self._points else where
            lines.append(f"Warning: {text}" + f" [At {where}.]" * bool(places))
        return lines
