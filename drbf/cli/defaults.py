"""``drbf defaults``: make the values in ``params.yaml`` the notebooks' committed settings."""

import argparse

import nbformat

from drbf.notebook import parameters_cell, runner, settings
from drbf.notebook.atomic_writes import project_lock, staged


def arguments(parser: argparse.ArgumentParser) -> None:
    """The command has no flags."""


def command(args: argparse.Namespace) -> None:
    """Rewrite each value of a parameters cell that differs from ``params.yaml``."""
    root = runner.project_root()
    notebooks = {path.stem: path for path in runner.notebooks(root)}
    runner.check_settings(notebooks)
    rewritten = []
    with project_lock(root), staged(root / "notebooks") as scratch:
        for path in notebooks.values():
            declared = runner.declared(path)
            values = runner.changed_settings(path, settings.from_params(path))
            values = {name: v for name, v in values.items() if v != declared.get(name, v)}
            if not values:
                continue
            notebook = nbformat.read(path, as_version=4)
            for cell in notebook.cells:
                if "parameters" in cell.metadata.get("tags", []):
                    cell.source = parameters_cell.rewritten(cell.source, values)
            notebook.metadata.get("drbf", {}).get("committed", {}).update(values)
            text = nbformat.writes(notebook) + "\n"
            (scratch / path.name).write_text(text, encoding="utf-8", newline="\n")
            rewritten.append(f"{path.name}: {', '.join(values)}")
    print(*rewritten or ["the notebooks already have the settings of params.yaml"], sep="\n")
    if rewritten:
        print("Run dvc repro, and mend the text wherever one of its statements stops a stage.")
