"""``drbf reproduce``: lay the project out from the installed package, and run its pipeline."""

import argparse
import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from drbf.notebook.atomic_writes import refuse_existing, staged

PACKAGE = Path(__file__).resolve().parents[1]
_IGNORED = ["__pycache__", ".ipynb_checkpoints", "runs"]
_CONFIG = "[core]\n    no_scm = true\n    analytics = false\n    check_update = false\n"


def _sources() -> dict[str, Path]:
    """What to copy, by its name in the project: from a wheel's data, or else from the checkout."""
    packed = PACKAGE / "bundle"
    root = packed if packed.is_dir() else PACKAGE.parent
    names = ["notebooks", "docs", "params.yaml", "README.md", "LICENSE"]
    pipeline = root / ("stages.yaml" if packed.is_dir() else "dvc.yaml")  # DVC would find dvc.yaml
    return {name: root / name for name in names} | {"dvc.yaml": pipeline, "drbf": PACKAGE}


def lay_out(folder: Path) -> None:
    """Copy the notebooks, settings, docs and package to ``folder``, unless a name is taken."""
    sources = _sources()
    made = [".dvc", ".dvcignore", "dvc.lock", "figures"]
    refuse_existing(folder, [*sources, *made], "choose a new folder, or run dvc repro in this one")
    with staged(folder) as scratch:
        for name, source in sources.items():
            if source.is_dir():
                skip = shutil.ignore_patterns(*_IGNORED, "bundle", "site", ".staged-*")
                shutil.copytree(source, scratch / name, ignore=skip, copy_function=shutil.copyfile)
            else:
                shutil.copyfile(source, scratch / name)
        (scratch / ".dvc").mkdir()
        (scratch / ".dvc" / "config").write_text(_CONFIG)
        (scratch / ".dvcignore").write_text("\n".join(_IGNORED) + "\n")


def reproduce(folder: Path, stages: Sequence[str] = ()) -> None:
    """``lay_out``, then ``drbf figures`` for the ``stages``, or for all."""
    lay_out(folder)
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    command = [sys.executable, "-m", "drbf", "figures", "--", *stages]
    if subprocess.run(command, cwd=folder, env=os.environ | {"PATH": path}).returncode:
        raise ValueError(f"the pipeline failed; mend the cause, then run dvc repro in {folder}")


def arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's flags."""
    parser.add_argument("folder", type=Path)
    parser.add_argument("stages", nargs="*", default=[], help="such as fig4; all by default")


def command(args: argparse.Namespace) -> None:
    """Run ``reproduce``."""
    reproduce(args.folder, args.stages)
