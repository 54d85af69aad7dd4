"""A user's copy of a released verdict runs to its end on today's tables, which have been corrected.

The notebooks come from the history, so these tests are skipped in a copy that has none.
"""

import shutil
import subprocess
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pytest
from helpers import ROOT

from drbf.cli import main
from drbf.notebook.page import Page

RELEASES = ["2cc5e75", "23d6599", "5839629", "a31850b"]


def verdict(commit):
    command = ["git", "show", f"{commit}:notebooks/27_verdict.ipynb"]
    done = shutil.which("git") and subprocess.run(command, cwd=ROOT, capture_output=True)
    if not done or done.returncode:
        pytest.skip(f"needs the commit {commit}")
    return done.stdout.decode()


@pytest.mark.parametrize("commit", RELEASES)
def test_its_cells_run(commit, tmp_path, monkeypatch, capsys):
    """Drawing is left out, to be quick."""
    monkeypatch.setenv("DRBF_OUT", str(tmp_path))
    monkeypatch.setattr(Page, "save", lambda *_, **__: None)
    names = {}
    with plt.rc_context({"backend": "agg"}):
        for cell in nbformat.reads(verdict(commit), 4).cells:
            if cell.cell_type == "code":
                exec(cell.source, names)
    plt.close("all")
    assert "✓" in capsys.readouterr().out and len(names["table"]) > 50


def test_a_contradicted_text_gets_the_notice(tmp_path, monkeypatch, capsys):
    """Its name makes it read today's section `verdict`, here with a setting that it lacks."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "figures", "figures", ignore=shutil.ignore_patterns("*.p??"))
    shutil.copy(ROOT / "dvc.yaml", ".")
    Path("params.yaml").write_text("verdict: {snr_db: 25, later: 1}")
    Path("notebooks").mkdir()
    Path("notebooks/40_verdict.ipynb").write_text(verdict("5839629"), "utf-8")
    assert main(["run", "40", "--out", "out"]) == 0
    notice = nbformat.read("out/40_verdict.ipynb", 4).cells[0].source
    assert "earlier release" in notice and "No longer true: `and the numbers" in notice
    said = capsys.readouterr()
    assert "no longer hold" in said.out and "does not use later" in said.err
