"""A user's methods: their settings, files, labels, tuning and output."""

import os
import shutil
import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest
from helpers import ROOT

import drbf
from drbf.experiments import journal, own_methods, protocol
from drbf.experiments.candidates import candidates
from drbf.methods import BEAMFORMERS, resolve
from drbf.notebook import own_files, plots, runner, settings

NOTEBOOK = ROOT / "notebooks/35_your_method.ipynb"
SCENE = drbf.Scene(model="per-trial", jitter=0.5)
LABELS = ["_a$b$ 5% & c", "=1+1", "[δ₁]~^\\{#<名"]


def loaded(x, manifold, rho=0.1):
    return np.linalg.solve(x @ x.conj().T / x.shape[1] + rho * np.eye(10), manifold.look_vector)


@pytest.fixture
def mine(tmp_path, monkeypatch):
    """A user's file, in the folder from which the command is called."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    (path := tmp_path / "mine.py").write_text("def f(x, manifold, rho=1): return 1", "utf-8")
    return path


def test_every_keyword_of_a_scenario_is_a_setting():
    assert vars(SCENE).keys() - runner.declared(NOTEBOOK).keys() == {
        "array",
        "vectors",
        "normalized",
        "signal_wavefront_std",
    }


@pytest.mark.parametrize(
    "text, value",
    [
        ("own_methods=mine.py:f", ["mine.py:f"]),
        ("own_methods=[mine.py:f]", ["mine.py:f"]),
        ("inr_db=30", 30),
        ("snapshots=4", 4),
        ("coupling=0.3", [0.3]),
        ("baselines=auto", ["auto"]),
    ],
)
def test_a_setting_is_taken(mine, text, value):
    assert runner.changed_settings(NOTEBOOK, {}, [text]) == {text.partition("=")[0]: value}


def test_a_setting_can_return_to_none_or_empty():
    values = {"inr_db": None, "coupling": [], "own_methods": [], "own_options": {}}
    known = {"inr_db": 30, "coupling": [0.3], "own_methods": ["a.py:f"], "own_options": {"f": {}}}
    assert settings.validate(values, known) == values


@pytest.mark.parametrize(
    "texts, message",
    [
        ("own_methods=lost.py:f", "lost.py, which does not exist"),
        ("own_methods=mine.py:g", "function g, which mine.py lacks"),
        ("own_methods=mine.py", "file.py:function"),
        ("own_methods=mine.py:f;own_options={f: {mu: [1]}}", "mu, which f does not take"),
        ("own_methods=mine.py:f;own_options={f: {rho: []}}", "no values"),
        ("own_options={f: {rho: [1]}}", "f, which is not in own_methods"),
        ("own_options=[1]", "own_options must be like"),
        ("baselines=[ipn, music]", "baselines 'music'"),
        ("baselines=[]", "baselines is empty"),
        ("inr_db=loud", "inr_db must be a real number"),
        ("coupling=[2]", "coupling must be between"),
        ("model=none;error_std=0.1", "error_std needs a model"),
        ("angles=[89, 0, 30]", "look_errors"),
    ],
)
def test_an_impossible_setting_is_refused_by_name(mine, texts, message):
    with pytest.raises(ValueError, match=message):
        runner.changed_settings(NOTEBOOK, {}, texts.split(";"))


def test_an_edit_of_the_same_size_and_time_is_loaded(mine):
    before, stat = own_methods.load(["mine.py:f"], {})["f"][0], mine.stat()
    mine.write_text(mine.read_text("utf-8").replace("return 1", "return 2"), "utf-8")
    os.utime(mine, ns=(stat.st_atime_ns, stat.st_mtime_ns))
    assert (before(0, 0), own_methods.load(["mine.py:f"], {})["f"][0](0, 0)) == (1, 2)


@pytest.mark.skipif(sys.platform == "win32", reason="symbolic links need a privilege")
def test_dvc_sees_an_edit_of_a_file_outside_the_project(mine):
    from dvc.repo import Repo

    assert own_files.FOLDER in settings.stage(NOTEBOOK)["deps"]
    (root := mine.parent / "project").joinpath("notebooks").mkdir(parents=True)
    own_files.link([f"{mine}:f"], [own_files.FOLDER], root)
    stage = f"stages: {{s: {{cmd: echo, deps: [{own_files.FOLDER}]}}}}"
    (root / "dvc.yaml").write_text(stage, "utf-8")
    with Repo.init(str(root), no_scm=True) as repo:
        repo.commit(force=True)
        assert not repo.status()
        mine.write_text("def f(x, manifold): return 2", "utf-8")
        assert "changed deps" in str(repo.status())


def test_no_two_methods_share_a_label(mine):
    shutil.copy(mine, "other.py")
    options = {"f": {"rho": [1, "10 x noise"]}, "other.py:f": {"rho": 3}}
    files = own_methods.load(["mine.py:f", "other.py:f"], options)
    own = own_methods.own_candidates({"ipn": loaded, "Capon": loaded, "mine.py:f": loaded}, files)
    assert [*own] == [
        "ipn (yours)",
        "Capon (yours)",
        "mine.py:f",
        "mine.py:f (yours)",
        "other.py:f",
    ]
    assert [o["rho"] for _, o in own["mine.py:f (yours)"]] == [1, drbf.TimesNoise(10)]
    assert [o["rho"] for _, o in own["other.py:f"]] == [3]


def test_only_a_method_that_runs_nowhere_stops_the_notebook():
    def few(x, manifold):
        return manifold.look_vector if x.shape[1] > 5 else 1 / 0

    assert own_methods._seconds("few", [(few, {})], SCENE, 0, [5, 30]) > 0
    with pytest.raises(ValueError, match="few, in trial 0 .* ZeroDivisionError"):
        own_methods.try_out({"few": [(few, {})]}, SCENE, 0, [4, 5])


@pytest.mark.parametrize("name", [name for name in BEAMFORMERS if name != "auto"])
def test_every_method_with_parameters_has_the_same_number_of_candidates(name):
    tried = [options for _, options in candidates(name, SCENE, 8, 0.02)]
    has_parameters = resolve(BEAMFORMERS, name, {}).keywords.keys() - {"step"}
    assert len({repr(options) for options in tried}) == (8 if has_parameters else 1)
    assert {options.get("step", 0.02) for options in tried} == {0.02}
    drbf.trial_sinr(SCENE, 10, trials=1, methods=(name, tried[-1]))


def test_tuning_takes_the_best_candidate_that_runs_everywhere():
    def picky(x, manifold, rho):
        if rho == 5 and np.mean(abs(x) ** 2) > 60:  # at the low SNR, whose SINR lowers a mean
            raise ArithmeticError
        return loaded(x, manifold, rho)

    tried = {"m": [(picky, {"rho": rho}) for rho in (0, 5, 3, 1e6)], "ipn": [("ipn", {})]}
    methods, choices = protocol.tune(tried, SCENE, [-20, 20], 30, 5, 1)
    assert methods["m"][1] == {"rho": 3}
    assert choices.to_numpy().tolist() == [["m", 4, "rho = 3"], ["ipn", 1, ""]]


@pytest.fixture(scope="module")
def table():
    methods = {"optimal": "optimal", "capon": "capon", "capon-dl": "capon-dl"}
    methods |= {label: (loaded, {"rho": 0.1 * 10**n}) for n, label in enumerate(LABELS)}
    sinr = drbf.trial_sinr(SCENE, 10, [5, 30], 4, methods=methods, errors="omit")
    return protocol.against_best(sinr, LABELS)


def test_a_difference_is_paired_and_from_the_best_baseline(table):
    copy = table[table.method == LABELS[0]]
    assert copy.best_baseline.tolist() == ["capon-dl"] * 2 and (copy.stderr_db > 0.1).all()
    np.testing.assert_allclose(copy[["gain_db", "gain_stderr_db"]], 0, atol=1e-8)


def test_an_omission_is_printed_and_has_no_row(table, capsys):
    journal.print_omissions(table, "snapshots")
    assert "Left out at snapshots = 5: Capon." in capsys.readouterr().out
    saved = journal.for_csv(table)
    assert len(saved) == 11 and saved.notna().all(axis=None)
    assert saved.method.tolist()[-3:] == [LABELS[0], "'=1+1", LABELS[2]]


def test_a_label_stays_text_in_a_journals_figure(table):
    with plt.rc_context():
        plots.use_style(journal=True)
        figure, ax = plt.subplots()
        plots.curves(ax, table[table.method.isin(["capon", LABELS[0]])], "snapshots", own=LABELS)
        plots.legend(figure)
        plt.close(figure)
    texts = figure.legends[0].get_texts()
    assert [text.get_text().strip() for text in texts] == ["Capon", r"_a\$b\$ 5% & c"]
    assert figure.get_figwidth() == 3.5 and texts[0].get_fontsize() == 8
    assert ax.lines[1].get_linewidth() > 1.5 * ax.lines[0].get_linewidth()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_table_compiles_with_any_labels(table, tmp_path):
    source = journal.latex(table.assign(scenario=table.snapshots.map(str)), LABELS, "95% of $")
    assert r"\_a\$b\$\\ 5\%\\ \&\\ c" in source and " & -- & " in source
    document = rf"\documentclass{{article}}\begin{{document}}{source}\end{{document}}"
    (tmp_path / "t.tex").write_text(document, "utf-8")
    subprocess.run(["pdflatex", "-halt-on-error", "-draftmode", "t.tex"], cwd=tmp_path, check=True)
