"""Runs side by side, and files that cannot be replaced, lose no result."""

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from filelock import Timeout
from helpers import ROOT

from drbf.notebook import project, runner
from drbf.notebook.atomic_writes import project_lock, staged


@pytest.mark.parametrize("held", ["a.csv", "b.pdf", "book.ipynb"])
def test_a_file_that_is_held_open_leaves_every_file_old(tmp_path, monkeypatch, held):
    (folder := tmp_path / "figures").mkdir()
    old = [folder / "a.csv", folder / "b.pdf", tmp_path / "book.ipynb"]
    for path in old:
        path.write_bytes(b"old")

    def replace(source, target):
        if Path(target).name == held and Path(target) in old:
            raise PermissionError(13, "in use")
        os.replace(source, target)

    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(OSError, match=held), staged(folder, elsewhere=old[2:]) as scratch:
        for name in "a.csv", "added.png", "b.pdf", "book.ipynb":
            (scratch / name).write_bytes(b"new")
    assert [path.read_bytes() for path in old] == [b"old"] * 3
    assert sorted(os.listdir(folder)) == ["a.csv", "b.pdf"]


def test_two_runs_never_share_a_folder(tmp_path):
    assert project.new_folder(tmp_path, "a") != project.new_folder(tmp_path, "a")
    with staged(tmp_path / "out"), pytest.raises(ValueError, match="another run"):
        runner.run(ROOT / "notebooks/16_fig6.ipynb", [], tmp_path / "out")


def test_the_projects_lock_keeps_a_second_writer_out(tmp_path):
    with project_lock(tmp_path), ThreadPoolExecutor() as pool, pytest.raises(Timeout):
        pool.submit(lambda: project_lock(tmp_path).acquire(blocking=False)).result()
