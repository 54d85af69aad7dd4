"""`drbf figures` tells DVC of the stages that it ran, and of no others."""

import pytest
from dvc.repo import Repo

from drbf.cli.figures import record

STAGE = "  {0}: {{cmd: run, deps: [source], outs: [{0}.txt: {{cache: false}}]}}\n"


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Repo.init(str(tmp_path), no_scm=True).close()
    (tmp_path / "dvc.yaml").write_text("stages:\n" + "".join(map(STAGE.format, "abc")))
    for name in "source", "a.txt", "b.txt", "c.txt":
        (tmp_path / name).write_text(name)
    return tmp_path


def test_a_stage_that_did_not_run_stays_stale(project):
    record(project, "abc")
    (project / "source").write_text("changed")
    record(project, "ac")
    with Repo(str(project)) as repo:
        assert [*repo.status()] == ["b"]


def test_a_missing_result_is_named(project):
    (project / "a.txt").unlink()
    with pytest.raises(ValueError, match="a.txt"):
        record(project, "a")
