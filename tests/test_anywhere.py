"""Other places than a writable clone on Linux: beside the wheel, read-only, and Windows."""

import asyncio
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat
import papermill
import pytest

from drbf.cli import dvc_commands
from drbf.notebook import kernel, project, settings
from drbf.notebook.page import Page


def test_a_lone_notebook_reads_the_packages_tables_unless_it_has_its_own(tmp_path, monkeypatch):
    monkeypatch.setattr(project, "PACKAGE", tmp_path / "lib/drbf")
    monkeypatch.delenv("DRBF_PROJECT", raising=False)
    monkeypatch.chdir(tmp_path)
    for folder, value in ("lib/drbf/bundle/figures", 1), ("figures", 2):
        Path(folder).mkdir(parents=True)
        Path(folder, "table.csv").write_text(f"value\n{value}\n", "utf-8")
        assert Page.read("table").value.item() == value


@pytest.mark.parametrize("runs", ["runs", "notebooks/runs"])
def test_results_go_elsewhere_if_the_project_is_read_only(tmp_path, monkeypatch, runs):
    """Permissions do not stop root, so the refusal is simulated."""

    def refuse(_):
        raise PermissionError

    root = tmp_path / "project"
    (root / runs).parent.mkdir(parents=True)
    assert project.results_folder(root) == root / runs and not os.listdir(root / runs)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(Path, "touch", refuse)
    folder = project.results_folder(root)
    assert folder.is_dir() and not folder.is_relative_to(root)


def test_papermill_gets_the_selector_loop_that_pyzmq_needs_on_windows(tmp_path, monkeypatch):
    class Selector(asyncio.SelectorEventLoop):
        """Stands for Windows' selector loop. The default loop stands for its proactor."""

    class Policy(asyncio.DefaultEventLoopPolicy):
        _loop_factory = Selector

    def execute():
        with monkeypatch.context() as windows:
            windows.setattr("jupyter_core.utils.sys", type("sys", (), vars(sys) | on_windows))
            return kernel.execute(nbformat.v4.new_notebook(), tmp_path / "a.ipynb", {}, {})

    on_windows = {"platform": "win32"}
    monkeypatch.setattr(asyncio, "WindowsSelectorEventLoopPolicy", Policy, raising=False)
    monkeypatch.setattr(papermill, "execute_notebook", lambda *_, **__: asyncio.get_event_loop())
    assert isinstance(kernel.wait_for(execute), Selector)


def test_a_setting_reaches_the_notebook_and_dvc_lock_whatever_the_locale(tmp_path):
    """In the C locale without Python's UTF-8 mode, a file without a stated encoding is ASCII."""
    stage = {"cmd": "python -m drbf run notebooks/1_a.ipynb --in-place", "params": ["a"]}
    stage["deps"] = ["notebooks/1_a.ipynb"]
    book = nbformat.v4.new_notebook(metadata={"language_info": {"name": "python"}})
    book.cells = [nbformat.v4.new_code_cell(text) for text in ("variable = 'δ'", "print(variable)")]
    book.cells[0].metadata.tags = ["parameters"]
    files = {
        ".dvc/config": dvc_commands.WITHOUT_GIT,
        ".dvcignore": "# Füße\n",
        "dvc.yaml": json.dumps({"stages": {"a": stage}}),
        "notebooks/1_a.ipynb": nbformat.writes(book),
        "params.yaml": "a: {variable: données}  # δ₁\n",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, "utf-8")
    env = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    subprocess.run([sys.executable, "-m", "drbf", "figures"], cwd=tmp_path, env=env, check=True)
    lock = settings.parse((tmp_path / "dvc.lock").read_bytes(), "dvc.lock")
    assert lock["stages"]["a"]["params"]["params.yaml"]["a"] == {"variable": "données"}
    assert (
        nbformat.read(tmp_path / "notebooks/1_a.ipynb", 4).cells[-1].outputs[0].text == "données\n"
    )
