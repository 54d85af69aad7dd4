"""``drbf reproduce``: lay the project out from the installed package, and run its pipeline."""

import argparse
import shutil
from collections.abc import Sequence
from pathlib import Path

from drbf.cli import dvc_commands, figures
from drbf.notebook import fingerprint, settings
from drbf.notebook.atomic_writes import refuse_existing, staged
from drbf.notebook.project import PACKAGE
from drbf.simulation.parallel import default_threads

#: A file that marks a copy whose first run has not ended, and which may be taken up again.
_UNFINISHED = ".dvc/unfinished"


def _sources() -> dict[str, Path]:
    """What to copy, by its name in the project: from a wheel's data, or else from the checkout."""
    packed = PACKAGE / "bundle"
    root = packed if packed.is_dir() else PACKAGE.parent
    names = ["notebooks", "docs", "params.yaml", "README.md", "LICENSE", ".dvcignore"]
    pipeline = root / ("stages.yaml" if packed.is_dir() else "dvc.yaml")  # DVC would find dvc.yaml
    return {name: root / name for name in names} | {"dvc.yaml": pipeline, "drbf": PACKAGE}


def lay_out(folder: Path) -> None:
    """Copy the notebooks, settings, docs and package to ``folder``, unless a name is taken."""
    sources = _sources()
    taken = [*sources, ".dvc", "dvc.lock", "figures"]
    refuse_existing(folder, taken, "choose a new folder, or run dvc repro in this one")
    skip = shutil.ignore_patterns(*fingerprint.ignored(sources[".dvcignore"]), "bundle", "site")
    with staged(folder) as scratch:
        for name, source in sources.items():
            if source.is_dir():
                shutil.copytree(source, scratch / name, ignore=skip, copy_function=shutil.copyfile)
            else:
                shutil.copyfile(source, scratch / name)
        (scratch / ".dvc").mkdir()
        (scratch / ".dvc" / "config").write_text(dvc_commands.WITHOUT_GIT, encoding="utf-8")
        (scratch / _UNFINISHED).touch()


def reproduce(folder: Path, stages: Sequence[str] = ()) -> None:
    """``lay_out``, then ``drbf figures`` for the ``stages``, or for all."""
    if not (folder / _UNFINISHED).exists():
        pipeline = settings.parse(_sources()["dvc.yaml"].read_bytes(), "dvc.yaml")
        figures.graph(pipeline["stages"], stages)  # refuses a misspelt stage before any writing
        lay_out(folder)
    figures.run(folder.resolve(), stages, default_threads())
    (folder / _UNFINISHED).unlink()


def arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's flags."""
    parser.add_argument("folder", type=Path)
    parser.add_argument("stages", nargs="*", default=[], help="such as fig4; all by default")


def command(args: argparse.Namespace) -> None:
    """Run ``reproduce``."""
    reproduce(args.folder, args.stages)
