"""A run at other settings says so, and checks the very numbers that its text states."""

import json
import shutil
from io import BytesIO
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pandas as pd
import pytest
from helpers import ROOT
from PIL import Image

import drbf
from drbf.cli import main, reproduce
from drbf.notebook import committed, figure_files, notice, plots, runner
from drbf.notebook.page import Page


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    """The project's settings, with notebooks that have lost their pictures."""
    for name in "notebooks/reference", "figures":
        (tmp_path / name).mkdir(parents=True)
    for name in "dvc.yaml", "params.yaml":
        shutil.copy(ROOT / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    with plt.rc_context({"backend": "agg"}):
        yield tmp_path
    plt.close("all")


def take(*numbers):
    return [
        Path(shutil.copy(next(ROOT.glob(f"notebooks/{n}_*")), "notebooks")).resolve()
        for n in numbers
    ]


def edit(path, old, new):
    text = Path(path).read_text("utf-8")
    assert old in text
    Path(path).write_text(text.replace(old, new, 1), "utf-8")


def opened(path, **injected):
    """The page of a notebook in Jupyter, after its parameters cell and papermill's have run."""
    names = runner.declared(path)
    page = Page(names, path.stem)
    names.update(injected)
    return page, names


def test_an_edited_and_saved_cell_is_still_known_to_differ(capsys):
    [path] = take("00")
    edit(path, "snr_db = 25\\n", "snr_db = 10\\n")
    page, _ = opened(path, sensors=6)
    page.check_settings()
    said = capsys.readouterr().out
    assert "snr_db = 10 (committed: 25)" in said and "sensors = 6 (committed: 10)" in said


def test_nothing_is_said_at_the_committed_settings(capsys):
    [path] = take("00")
    edit("params.yaml", "trials: 500", "trials: 50")  # the notebook has not been run with it
    opened(path, angles=np.array([-30, -22, 30]))[0].check_settings()
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    "injected, words",
    [
        ({"angles": "0,20,-40"}, "angles must be a list"),
        ({"trials": 10**7}, "trials must be between"),
    ],
)
def test_papermill_cannot_inject_what_cannot_work(injected, words):
    with pytest.raises(ValueError, match=words):
        opened(*take("00"), **injected)[0].check_settings()


def test_a_notebook_inherits_the_changes_of_the_tables_that_it_reads(capsys):
    verdict, evidence = take("27", "26")
    book = json.loads(evidence.read_bytes())
    book["metadata"]["drbf"]["changes"] = [["trials", 50, 500, False]]
    evidence.write_text(json.dumps(book), "utf-8")
    assert committed.inherited(verdict) == [("trials", 50, 500, True)]
    page, _ = opened(verdict)
    page.check_settings()
    assert "trials = 50 (committed: 500), in a table" in capsys.readouterr().out
    assert page.settings_of("26_evidence")["trials"] == 50


@pytest.mark.parametrize(
    "value, stated, mark",
    [
        (3.04, "3.0 dB", "✓"),
        (3.06, "3.0 dB", "✗"),
        (0.3, "3 dB", "✗"),
        (-3.0, "3.0 dB", "✗"),
        ([-1.04, 0, 2], "−1.0 to 2.0 dB", "✓"),
        ([-1, 0, 1.5], "−1.0 to 2.0 dB", "✗"),
        ([3, 3, 4], "3 dB", "✗"),
        (np.nan, "3 dB", "?"),
        (lambda: {15: 3}[25], "3 dB", "?"),
    ],
)
def test_a_number_is_checked_to_its_last_digit(capsys, value, stated, mark):
    Page({}).number("the lead", value, stated)
    assert capsys.readouterr().out[0] == mark


def test_the_end_lists_what_failed_last_and_where_the_files_are(project, capsys):
    page = Page({})
    for text, holds in ("mended", False), ("mended", True), ("pigs fly", False):
        page.claim(text, holds)
    page.save("table", table=pd.DataFrame({"a": [1]}))
    capsys.readouterr()
    page.summary()
    said = capsys.readouterr().out
    assert "1 of 2" in said and "pigs fly" in said and "mended" not in said
    assert str(project / "notebooks" / "runs") in said


def test_only_the_authors_scenario_is_compared_with_their_program(capsys):
    [path] = take("16")
    assert opened(path, trials=8, seed=3)[0].matches_reference()
    opened(path, sensors=6)[0].agrees(None, None)
    assert "skipped" in capsys.readouterr().out


def test_a_users_text_stays_text_in_the_notice():
    change = committed.Change("file", "`<b>$x$", "")
    text = notice.Tally([notice.FAILS + "<i>*a*</i> costs $1 or $2"], [change]).markdown()
    assert '`` file = "`<b>$x$" ``' in text
    assert "No longer true: `<i>*a*</i> costs $1 or $2`" in text


def test_a_footer_gives_the_trials_the_seed_and_the_bands():
    figure, [ax] = plots.titled("Title")
    assert figure_files.provenance(figure, 1, 7) == "1 trial, seed 7."
    plots.curves(ax, drbf.sweep(drbf.Scene(), [0, 10], trials=2, methods=["capon"]))
    figure_files.add_footer(figure, figure_files.provenance(figure, 2000, 7))
    assert "2,000 trials, seed 7. Shaded bands are 95%" in plots.describe(figure)


def test_last_digits_do_not_reach_a_figures_files(project):
    def files(noise):
        figure, ax = plt.subplots(figsize=(2, 2))
        y = np.sqrt([2.0, 3, 5]) * (1 + noise * np.array([1, -1, 1]))
        ax.plot(y)
        ax.fill_between(range(3), y, 2 * y)
        ax.bar(range(3), y / 3)
        figure_files.write(figure, project, "figure")
        return (project / "figure.pdf").read_bytes()

    assert files(0) == files(1e-10) != files(1e-3)


@pytest.mark.parametrize("bar", [False, True])
def test_a_picture_has_a_palette_unless_it_has_a_colour_bar(bar):
    figure, [ax] = plots.titled("Title")
    if bar:
        plots.heat_map(ax, pd.DataFrame(np.eye(2)), "Label")
    else:
        plots.curves(ax, drbf.sweep(drbf.Scene(), [0, 10], trials=3))
    stored = Image.open(BytesIO(figure_files.png(figure, 60)))
    figure.savefig(whole := BytesIO(), dpi=60)
    errors = abs(np.array(stored.convert("RGB"), int) - Image.open(whole).convert("RGB"))
    assert stored.mode == ("RGB" if bar else "P")
    assert errors.mean() < 0.3 and errors.max() <= (0 if bar else 60) and not errors[0, 0].any()


def test_one_message_names_every_setting_that_cannot_work(tmp_path, monkeypatch, capsys):
    reproduce.lay_out(tmp_path / "whole")
    monkeypatch.chdir("whole")
    monkeypatch.delattr("drbf.notebook.kernel.execute")
    edit("params.yaml", "sensors: 10 ", "sensors: 6 ")
    edit("params.yaml", "high_snr_band: [20, 30]", "high_snr_band: [40, 50]")
    edit("params.yaml", "angles: [-30, -22, 30]", "angles: [75, 93, 30]")
    assert main(["figures"]) == 1
    [line] = capsys.readouterr().err.splitlines()
    assert all(word in line for word in ["fig5", "ablation_k_prime", "high_snr_band", "angles"])


def test_one_command_makes_the_settings_the_notebooks_own():
    tour, fig6 = take("00", "16")
    edit("params.yaml", "delta1: 10 ", "delta1: 1000 ")
    edit("params.yaml", "far_powers: [1, 1, 1]", "far_powers: [1, 2, 3]")
    assert main(["defaults"]) == 0
    assert committed.of_notebook(tour)["delta1"] == runner.declared(fig6)["delta1"] == 1000
    sources = "\n".join(cell.source for cell in nbformat.read(fig6, 4).cells)
    assert "far_powers = [1, 2, 3]\n" in sources and "delta1 = 1000  # δ₁\n" in sources
