"""A notebook gives the same results wherever it runs, and however it is written."""

import io
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest
from helpers import REFERENCE, ROOT, capture

from drbf.cli import main
from drbf.notebook import project, runner
from drbf.notebook.page import Page

HOUSE_STYLE = {"font.family": "serif", "savefig.bbox": "tight", "text.usetex": True}


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with plt.rc_context({"backend": "agg"}):
        yield


def test_files_are_found_from_any_folder():
    page = Page({})
    assert page.reference_file("exact_spectra.json") == REFERENCE / "exact_spectra.json"
    assert len(page.reference(4)) and len(page.read("fig4")) and page.path("x") == ROOT / "x"


def test_a_copy_of_the_project_comes_before_the_packages_own(tmp_path, monkeypatch):
    (tmp_path / "copy/notebooks/reference").mkdir(parents=True)
    in_vs_code = {"__vsc_ipynb_file__": str(tmp_path / "copy/notebooks/mine.ipynb")}
    assert project.of_kernel(in_vs_code) == tmp_path / "copy"
    monkeypatch.chdir("copy/notebooks")
    assert project.of_kernel({}) == tmp_path / "copy"


def test_a_statement_judged_again_keeps_its_row():
    page = Page({})
    for statement, holds in ("one", True), ("two", True), ("one", False):
        page.judge(statement, holds)
    assert [row["status"] for row in page.statements] == ["fails", "holds"]


def test_the_verdicts_cells_may_each_run_twice(monkeypatch):
    """It gathers its table cell by cell. Drawing is left out, to be quick."""
    tables, names = {}, {}
    monkeypatch.setattr(
        Page, "save", lambda _, name, figure=None, table=None, **__: tables.update({name: table})
    )
    monkeypatch.setattr(Page, "metrics", lambda *_, **__: None)
    monkeypatch.setattr(plt, "show", plt.close)
    for cell in nbformat.read(ROOT / "notebooks/27_verdict.ipynb", 4).cells:
        if cell.cell_type == "code":
            exec(cell.source, names)
            exec(cell.source, names)
    plt.close("all")
    assert len(tables["claims"]) == len(Page.read("claims"))


def test_the_parameters_cell_may_run_again_among_any_variables():
    assert Page({"weights": [np.ones(2), np.ones(3)], "lazy": [iter([])]}).claim("so", False)


def test_equal_settings_of_another_type_are_no_change():
    page = Page(names := {"angles": (0, 30), "snrs": np.arange(2)})
    names.update(angles=[0, 30], snrs=[0, 1])
    assert page.matches_reference()
    names["snrs"] = [0, 2]
    assert not page.matches_reference()


def test_a_house_style_changes_no_figure(monkeypatch):
    monkeypatch.setenv("DRBF_OUT", "out")
    for name, style in ("plain", {}), ("own", HOUSE_STYLE):
        plt.rcParams.update(style)
        page, figure = Page({}), plt.figure(figsize=(1, 1))
        figure.suptitle("Title")
        monkeypatch.setattr(plt, "show", plt.close)
        page.save(name, figure)
    assert Path("out/plain.png").read_bytes() == Path("out/own.png").read_bytes()


def test_a_beam_is_formed_with_a_house_style_on_an_ascii_console(monkeypatch):
    np.save("a.npy", capture())
    plt.rcParams.update(HOUSE_STYLE | {"text.latex.preamble": r"\usepackage{absent}"})
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "ascii", write_through=True))
    words = "beamform a.npy --sensors 8 --look -30 --method capon --out out"
    assert main(words.split()) == 0
    assert b" deg" in sys.stdout.buffer.getvalue() and plt.rcParams["text.usetex"]


def injected(source, *overrides):
    """What the runner injects below a parameters cell, if ``params.yaml`` has its usual values."""
    cell = nbformat.v4.new_code_cell(source, metadata={"tags": ["parameters"]})
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), "mine.ipynb")
    return runner.changed_settings(Path("mine.ipynb"), {"trials": 5, "powers": [1, 1]}, overrides)


@pytest.mark.parametrize(
    "source",
    [
        "powers = [2] * 2",
        "powers: tuple = (1, 1)",
        "import numpy as np\npowers = np.ones(2)",
        "powers, other = [2, 2], 3",
        "powers = other = [2, 2]",
        "powers = [1, 1]\npowers[0] = 2",
        "powers = [1, 1]\npowers += [2]",
        "%matplotlib inline\nif True:\n    !echo\n    powers = [p for p in (2, 2)]",
    ],
)
def test_what_a_parameters_cell_computes_yields_to_params(source):
    assert injected(f"trials: int = 5\n{source}") == {"powers": [1, 1]}


@pytest.mark.parametrize("line", ["twice = 2 * trials", "files = !ls"])
def test_a_line_that_cannot_work_is_named(line):
    with pytest.raises(ValueError, match=line.replace("*", r"\*")):
        injected(f"trials = 5\npowers = [1, 1]\n{line}", "trials=6")


def test_a_notebook_of_ones_own_takes_any_value():
    source = "trials = 5\npowers = [1, 1]\nstep = 1\nmodel = 'a'\nsensors = 4\nk_prime = 1"
    typed = "trials=0", "step=5", "model=b", "sensors=many", "k_prime=-9", "powers=3"
    values = {"trials": 0, "powers": [3], "step": 5, "model": "b", "sensors": "many", "k_prime": -9}
    assert injected(source, *typed) == values
