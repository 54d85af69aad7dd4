"""`drbf figures` and `drbf run` on a toy project: what is recorded, and what is left behind."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import psutil
import pytest
from dvc.repo import Repo
from helpers import ROOT

from drbf.cli import dvc_commands, figures, main, reproduce
from drbf.notebook import fingerprint, settings

WRITE = "Path(os.environ['DRBF_OUT'], '{}.txt').write_text(str(size))"


def add_notebook(name, *cells):
    """A notebook that runs in its project's folder, and writes its one setting to a file."""
    sources = ["size = 1", "import os, time; from pathlib import Path; os.chdir('..')", *cells]
    book = nbformat.v4.new_notebook(metadata={"language_info": {"name": "python"}})
    book.cells = [nbformat.v4.new_code_cell(text) for text in [*sources, WRITE.format(name)]]
    book.cells[0].metadata.tags = ["parameters"]
    nbformat.write(book, f"notebooks/1_{name}.ipynb")


def stage(name, *deps, **more):
    return {
        "cmd": f"python -m drbf run notebooks/1_{name}.ipynb --in-place",
        "deps": ["code", f"notebooks/1_{name}.ipynb", *deps],
        "params": [name],
        "outs": [{f"figures/{name}.txt": {"cache": False, "persist": True}}],
        **more,
    }


def set_stages(**stages):
    Path("dvc.yaml").write_text(json.dumps({"stages": stages}))


def stale():
    with Repo() as repo:
        return sorted(repo.status())


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder in ".dvc", "notebooks", "code", "figures":
        Path(folder).mkdir()
    Path(".dvc/config").write_text(dvc_commands.WITHOUT_GIT)
    shutil.copy(ROOT / ".dvcignore", ".")
    Path("code/module.py").write_text("old")
    Path("params.yaml").write_text("a: {size: 1}\nb: {size: 2}\n")
    add_notebook("a")
    add_notebook("b")
    set_stages(a=stage("a"), b=stage("b"))
    return tmp_path


def edit(name, old, new):
    return f"Path({name!r}).write_text(Path({name!r}).read_text().replace({old!r}, {new!r}))"


def test_a_setting_changed_in_mid_run_leaves_only_its_own_stage_stale(capsys):
    add_notebook("b", edit("params.yaml", "size: 1", "size: 7"))
    assert main(["figures", "--jobs", "1"]) == 0
    assert "not recorded, as edited after the run: a" in capsys.readouterr().err
    assert stale() == ["a"]


def test_a_failure_keeps_the_finished_stages_even_without_git(capsys):
    Path(".dvc/config").write_text("[core]\n    analytics = false\n    check_update = false\n")
    add_notebook("b", "1 / 0")
    assert main(["figures", "--jobs", "1"]) == 1
    assert "ZeroDivisionError" in capsys.readouterr().err
    assert stale() == ["b"]


def test_inputs_edited_under_a_notebook_are_named_even_if_put_back(capsys):
    there_and_back = [edit("code/module.py", "old", "new"), edit("code/module.py", "new", "old")]
    add_notebook("a", *there_and_back, edit("notebooks/1_a.ipynb", "size = 1", "size = 5"))
    assert main(["run", "a", "--in-place"]) == 1
    assert "code/module.py, notebooks/1_a.ipynb changed while" in capsys.readouterr().err
    assert "size = 5" in Path("notebooks/1_a.ipynb").read_text() and not os.listdir("figures")


@pytest.mark.parametrize("name", ["code/new.py", "notebooks/1_a.ipynb", "figures/a.txt", "table"])
def test_a_file_edited_after_its_stage_is_not_recorded(project, name):
    set_stages(a=stage("a", "table"))
    for path in "table", "figures/a.txt":
        Path(path).write_text("1")
    done = {"a": fingerprint.of_stage(project / "notebooks/1_a.ipynb", outputs=True)}
    Path(name).write_text("edited")
    assert dvc_commands.record(project, done) == [] and not Path("dvc.lock").exists()


def test_leftovers_make_nothing_stale(project):
    set_stages(a=stage("a"))
    Path("figures/a.txt").write_text("1")
    done = {"a": fingerprint.of_stage(project / "notebooks/1_a.ipynb", outputs=True)}
    names = ".DS_Store Thumbs.db desktop.ini ._m.py m.py~ .m.py.swp m.py.orig #m.py#"
    for name in names.split():
        Path("code", name).write_text("x")
    assert dvc_commands.record(project, done) == ["a"]
    for path in Path("code").glob("*"):
        if path.name != "module.py":
            path.write_text("changed")
    assert stale() == []


def test_a_stage_that_another_run_records_meanwhile_is_kept(project, monkeypatch):
    for name in "ab":
        Path(f"figures/{name}.txt").write_text("1")
    done = {n: fingerprint.of_stage(project / f"notebooks/1_{n}.ipynb", outputs=True) for n in "ab"}
    take_lock = dvc_commands.project_lock

    def after_the_other_run(root):
        monkeypatch.setattr(dvc_commands, "project_lock", take_lock)
        dvc_commands.record(root, {"b": done["b"]})
        return take_lock(root)

    monkeypatch.setattr(dvc_commands, "project_lock", after_the_other_run)
    dvc_commands.record(project, {"a": done["a"]})
    assert stale() == []


def test_dvc_repro_names_a_later_stages_fault_before_the_first_runs(project):
    Path("params.yaml").write_text("a: {size: 1}\nb: {sise: 2}\n")
    with pytest.raises(ValueError, match="unknown setting 'sise'"):
        dvc_commands.run(project, "repro")
    assert not os.listdir("figures")


def test_a_frozen_stage_is_left_alone_and_a_users_stages_go_to_dvc():
    Path("figures/a.txt").write_text("kept")
    Path("mine.py").write_text("import sys; open(sys.argv[2], 'w').write(open(sys.argv[1]).read())")
    mine = {"cmd": "python mine.py figures/b.txt ${item}.txt", "deps": ["figures/b.txt"]}
    mine = {"foreach": ["x", "y"], "do": mine | {"outs": ["${item}.txt"]}}
    set_stages(a=stage("a", frozen=True), b=stage("b", "figures/a.txt"), mine=mine)
    assert main(["figures"]) == 0
    assert [Path(name).read_text() for name in ("figures/a.txt", "y.txt")] == ["kept", "2"]
    assert set(stale()) <= {"a"}


@pytest.mark.parametrize(
    "more",
    [
        {"deps": ["notebooks/1_a.ipynb", "${data}"]},
        {"deps": ["notebooks/1_a.ipynb", "../data"]},
        {"params": [{"other.yaml": ["a"]}]},
        {"outs": ["figures/a.txt"]},
        {"cmd": ["python -m drbf run notebooks/1_a.ipynb --in-place", "echo done"]},
    ],
)
def test_a_stage_that_only_dvc_understands(more):
    assert settings.notebook_of(stage("a")) and not settings.notebook_of(stage("a", **more))


def test_a_stage_waits_for_the_folder_that_it_reads():
    stages = {"a": {"outs": ["data"]}, "b": stage("b", "data/x.npy"), "c": {"outs": ["dat"]}}
    assert figures.graph(stages, ["b"]) == {"a": set(), "b": {"a"}}


def test_an_older_params_file_runs_and_is_told_of_first(capsys):
    Path("params.yaml").write_text("a: {size: 1}\n")
    assert main(["figures", "b"]) == 0
    assert "drbf upgrade" in capsys.readouterr().err and Path("figures/b.txt").read_text() == "1"


@pytest.mark.parametrize("key, deps, word", [("sise", [], "sise"), ("size", ["absent"], "absent")])
def test_a_later_stages_fault_is_named_before_the_first_runs(capsys, key, deps, word):
    Path("params.yaml").write_text(f"a: {{size: 1}}\nb: {{{key}: 2}}\n")
    set_stages(a=stage("a"), b=stage("b", *deps))
    assert main(["figures", "--jobs", "1"]) == 1
    assert word in capsys.readouterr().err and not os.listdir("figures")


def test_the_kernel_keeps_pythonpath_and_a_folder_of_leftovers_counts_as_empty(monkeypatch):
    Path("code/mine.py").write_text("size = 9")
    monkeypatch.setenv("PYTHONPATH", "code")
    add_notebook("a", "from mine import size")
    Path("out/.staged-999999999-killed").mkdir(parents=True)
    assert main(["run", "a", "--out", "out"]) == 0
    assert Path("out/a.txt").read_text() == "9"
    assert sorted(os.listdir("out")) == ["1_a.ipynb", "a.txt"]


def test_a_dead_kernel_is_one_line(capfd):
    add_notebook("a", "os._exit(9)")
    assert main(["run", "a", "--out", "out"]) == 1
    [line] = capfd.readouterr().err.splitlines()
    assert "lost its kernel" in line and not Path("out").exists()


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send these signals")
@pytest.mark.parametrize("words, stop", [("run b --in-place", "SIGINT"), ("figures", "SIGTERM")])
def test_a_signal_leaves_one_line_and_no_process(words, stop):
    set_stages(b=stage("b"))
    add_notebook("b", "Path('started').touch(); time.sleep(600)")
    process = psutil.Popen(
        [sys.executable, "-m", "drbf", *words.split()],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while not Path("started").exists() and process.poll() is None:
        time.sleep(0.05)
    children = process.children(recursive=True)
    process.send_signal(signal.Signals[stop])
    assert process.communicate(timeout=60)[1] == b"drbf: error: interrupted\n"
    assert children and not psutil.wait_procs(children, 10)[1] and not os.listdir("figures")


def test_reproduce_works_after_a_misspelling_and_after_a_stop(monkeypatch):
    assert main(["reproduce", "copy", "fig33"]) == 1 and not Path("copy").exists()
    monkeypatch.setattr(figures, "run", lambda *_: signal.raise_signal(signal.SIGTERM))
    assert main(["reproduce", "copy", "fig3"]) == 130
    monkeypatch.setattr(figures, "run", lambda *_: None)
    reproduce.reproduce(Path("copy"), ["fig3"])
    assert main(["reproduce", "copy", "fig3"]) == 1  # a finished copy is the user's
