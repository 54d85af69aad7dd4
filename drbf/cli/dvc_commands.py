"""What ``drbf figures`` asks of DVC, all through DVC's command line."""

import os
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import psutil
from ruamel.yaml import YAML

from drbf.notebook import fingerprint, kernel, settings
from drbf.notebook.atomic_writes import project_lock, staged

WITHOUT_GIT = "[core]\n    no_scm = true\n    analytics = false\n    check_update = false\n"


def run(root: Path, *words: str) -> None:
    """Call ``dvc WORDS`` in a project. The ``python`` of a stage's command is this one."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    command, env = [sys.executable, "-m", "dvc", *words], os.environ | {"PATH": path}
    with psutil.Popen(command, cwd=root, env=env, stderr=subprocess.PIPE) as process:
        try:
            errors = process.communicate()[1].decode(errors="replace")
        finally:
            kernel.kill(process)
    if process.returncode:
        raise ValueError(f"dvc {words[0]} failed: {errors[-500:]}")


def _write_yaml(content: Mapping[str, Any], path: Path) -> None:
    """Write as DVC does: in UTF-8, whatever the locale."""
    with path.open("wb") as file:
        YAML().dump(content, file)


def allow_no_git(root: Path) -> None:
    """Let DVC work in a copy without git, such as a ZIP download."""
    has_git = any((folder / ".git").exists() for folder in [root, *root.parents])
    if not has_git and not any(b"no_scm" in p.read_bytes() for p in root.glob(".dvc/config*")):
        run(root, "config", "--local", "core.no_scm", "true")


def _intact(root: Path, done: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
    """The stages whose files and settings still have the fingerprints in ``done``."""
    intact = {}
    for name, stage in settings.stages(root).items():
        notebook = settings.notebook_of(stage) if name in done else None
        if notebook and fingerprint.of_stage(root / notebook, outputs=True) == done[name]:
            intact[name] = stage
    return intact


def record(root: Path, done: Mapping[str, Mapping[str, Any]]) -> list[str]:
    """Record in ``dvc.lock`` the stages whose fingerprints still hold, and return their names.

    ``dvc commit`` records files as it finds them. It therefore gets a copy, which nobody edits and
    which is checked once it is made. That also takes one pass, where naming the stages would take
    one for each. The entries that DVC writes there replace those of the project's lock.
    """
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        copy, lock = Path(scratch), root / "dvc.lock"
        (copy / ".dvc").mkdir()
        (copy / ".dvc" / "config").write_text(WITHOUT_GIT, encoding="utf-8")
        for name in {".dvcignore"}.union(*done.values()):
            if (root / name).exists():
                (copy / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(root / name, copy / name)
        if not (intact := _intact(root, done)):
            return []
        _write_yaml({"stages": intact}, copy / "dvc.yaml")
        run(copy, "commit", "--force", "--quiet", "dvc.yaml")
        new = settings.parse((copy / "dvc.lock").read_bytes(), "dvc.lock")
    with project_lock(root), staged(root) as folder:
        # Another run may have renewed and recorded one of these stages in the meantime.
        entries = {name: new["stages"][name] for name in _intact(root, done) if name in intact}
        old = settings.parse(lock.read_bytes(), "dvc.lock") if lock.exists() else new
        _write_yaml(old | {"stages": old["stages"] | entries}, folder / "dvc.lock")
    return list(entries)
