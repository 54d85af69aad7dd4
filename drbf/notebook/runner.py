"""Run a notebook through papermill, so that equal settings give an equal file."""

import json
import warnings
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import nbformat

from drbf import _released
from drbf._version import __version__
from drbf.notebook import (
    bounds,
    committed,
    fingerprint,
    kernel,
    notice,
    own_files,
    parameters_cell,
    settings,
)
from drbf.notebook.atomic_writes import project_lock, staged

KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}
INJECTED = "# Changed by params.yaml or --set. These override the cell above."
_WIDGET = "application/vnd.jupyter.widget-view+json"  # dead without its kernel


def project_root() -> Path:
    """The project that the working folder lies in."""
    root = next((p for p in [Path.cwd(), *Path.cwd().parents] if (p / "dvc.yaml").is_file()), None)
    if root is None:
        raise ValueError("no project here; go to its folder, or make one with drbf reproduce DIR")
    return root


def notebooks(root: Path) -> list[Path]:
    """A project's notebooks, without the hidden twins that macOS leaves on some disks."""
    return sorted(root.glob("notebooks/[!.]*.ipynb"))


def find(name: str) -> Path:
    """A notebook by its path, or by its number or name among the project's."""
    if Path(name).is_file():
        path = Path(name).resolve()
        if path.suffix != ".ipynb" or not (path.parents[1] / "dvc.yaml").is_file():
            raise ValueError(f"{name} is not a notebook in a project's folder notebooks")
        return path
    known = notebooks(project_root())
    for path in known:
        if name in (path.name, path.stem, *path.stem.split("_", 1)):
            return path
    raise ValueError(f"no notebook {name!r}; choose from {', '.join(p.stem for p in known)}")


def _tags(cell: Any) -> list[str]:
    return cell.metadata.get("tags", [])


def declared(notebook: Path) -> dict[str, Any]:
    """The settings to which a notebook's parameters cell gives plain values."""
    return parameters_cell.of_notebook(notebook)[0]


def _of_this_release(notebook: Path, params: dict[str, Any], names: set[str]) -> dict[str, Any]:
    """``params`` without the settings that only another release of the notebook has."""
    is_copy = notebook.stem.partition("_")[2] in [name[3:] for name in bounds.NOTEBOOKS]
    is_old = is_copy and committed.release(notebook) != __version__
    unknown = [name for name in params if name not in names]
    if others := [name for name in unknown if is_old or name in _released.RETIRED]:
        warnings.warn(f"{notebook.name} does not use {', '.join(others)}", stacklevel=1)
    return {name: value for name, value in params.items() if name not in others}


def changed_settings(
    notebook: Path, params: dict[str, Any], overrides: Iterable[str] = ()
) -> dict[str, Any]:
    """The checked values to inject, from the notebook's ``params`` and ``NAME=VALUE`` overrides.

    A value that equals the parameters cell's is left out, so that each shows once. What the cell
    computes is not known before the run, so such a setting is always injected.
    """
    plain, computed = parameters_cell.of_notebook(notebook)
    texts = [name for name, value in plain.items() if isinstance(value, str) and value != "exact"]
    assigned = {name for statement in computed for name in statement.assigns}
    params = _of_this_release(notebook, params, plain.keys() | assigned)
    values = params | settings.assignments(overrides, texts)
    known = {name: values[name] for name in values if name in assigned} | plain
    values = settings.validate(values, known, notebook.stem, notebook.resolve().parents[1])
    changed = {name for name in values if name not in plain or values[name] != plain[name]}
    for statement in computed:
        if statement.assigns - values.keys() and (sources := statement.reads & changed):
            raise ValueError(
                f"{statement.line!r} would miss the new {min(sources)}; "
                f"move it below the parameters cell of {notebook.name}"
            )
    unsure = assigned.union(*(statement.reads for statement in computed))
    return {name: value for name, value in values.items() if name in changed | unsure}


def check_settings(notebooks: Mapping[str, Path]) -> None:
    """Raise one ValueError for all the settings that cannot work in the stages of ``notebooks``."""
    stages_by_fault: dict[str, list[str]] = {}
    for name, notebook in notebooks.items():
        try:
            changed_settings(notebook, settings.from_params(notebook))
        except ValueError as error:
            for fault in str(error).splitlines():
                stages_by_fault.setdefault(fault.rstrip(";"), []).append(name)
    if stages_by_fault:
        faults = [f"{fault} (in {', '.join(names)})" for fault, names in stages_by_fault.items()]
        raise ValueError("; ".join(faults))


def _folding(tags: list[str]) -> dict[str, Any]:
    """JupyterLab's words for the tags by which the site folds a cell."""
    if "hide-cell" in tags or "solution" in tags:
        return {"collapsed": True, "jupyter": {"source_hidden": True, "outputs_hidden": True}}
    return {"jupyter": {"source_hidden": True}} if "hide-input" in tags else {}


def _tidy(executed: Any) -> Any:
    """Remove timings, paths, widgets and random ids, and join the pieces of each stream."""
    language = {"name": "python", "pygments_lexer": "ipython3"}
    executed.metadata = {"kernelspec": KERNEL, "language_info": language}
    for cell in executed.cells:
        tags = _tags(cell)
        cell.metadata = {"tags": tags, **_folding(tags)} if tags else {}
        if "injected-parameters" in tags:
            cell.id = "injected-parameters"
            cell.source = "\n".join([INJECTED, *cell.source.splitlines()[1:]])
        outputs = cell.get("outputs", [])
        outputs[:] = [output for output in outputs if _WIDGET not in output.get("data", {})]
        for n in range(len(outputs) - 1, 0, -1):
            if "name" in outputs[n] and outputs[n].name == outputs[n - 1].get("name"):
                outputs[n - 1].text += outputs.pop(n).text
    return executed


def _printed_lines(executed: Any) -> list[str]:
    outputs = [output for cell in executed.cells for output in cell.get("outputs", [])]
    return "\n".join(output.get("text", "") for output in outputs).splitlines()


def _execute(notebook: Path, values: dict[str, Any], cwd: Path, out: Path) -> notice.Tally:
    """Write the executed notebook and its results to ``out``, with a notice if it needs one.

    A false statement is an error only where the text should be true: in a stage whose statements
    have held under this release, at its committed settings.
    """
    described = committed.of_notebook(notebook, settings.from_params(notebook))
    changes = committed.differences(declared(notebook) | values, described)
    changes += committed.inherited(notebook)
    source = nbformat.read(notebook, as_version=4)
    source.cells = [c for c in source.cells if not {"injected-parameters", "notice"} & {*_tags(c)}]
    env = {"DRBF_OUT": str(out.resolve()), "DRBF_CWD": str(cwd)}
    env["DRBF_CHANGES"] = json.dumps(changes)
    executed = _tidy(kernel.execute(source, notebook, values, env))
    tally, release = notice.Tally(_printed_lines(executed), changes), committed.release(notebook)
    doubted = tally.doubts()
    is_a_copy = "optional" in settings.stage(notebook) and notebook.stem not in bounds.NOTEBOOKS
    if doubted and not changes and release == __version__ and not is_a_copy:
        raise ValueError(f"the text of {notebook.name} must be mended. {'. '.join(doubted)}")
    executed.metadata["drbf"] = {"committed": described, "changes": [*map(list, changes)]}
    executed.metadata["drbf"]["release"] = release if changes or doubted else __version__
    if changes or doubted:
        words = tally.markdown()
        cell = nbformat.v4.new_markdown_cell(words, id="notice", metadata={"tags": ["notice"]})
        executed.cells.insert(0, cell)
    text = nbformat.writes(executed) + "\n"
    (out / notebook.name).write_text(text, encoding="utf-8", newline="\n")
    return tally


def _link_own_files(notebook: Path) -> None:
    """Make the files in a stage's setting ``own_methods`` part of its dependencies."""
    values, deps = declared(notebook), settings.stage(notebook).get("deps")
    if deps and "own_methods" in values:
        values |= changed_settings(notebook, settings.from_params(notebook))
        own_files.link(values["own_methods"], deps, notebook.parents[1])


def renew(notebook: Path, cwd: Path) -> tuple[notice.Tally, dict[str, Any]]:
    """Run a notebook in place. Return its tally, and the fingerprint of what it read and wrote.

    If an input changed meanwhile, the results belong to no known inputs, and the notebook may hold
    a user's edit. Nothing is then written.
    """
    _link_own_files(notebook)
    root, before = notebook.parents[1], fingerprint.of_stage(notebook, outputs=False)
    values = changed_settings(notebook, before["params.yaml"])
    with ExitStack() as until_recorded:
        with staged(root / "figures", elsewhere=[notebook]) as scratch:
            tally = _execute(notebook, values, cwd, scratch)
            for name in settings.outputs(settings.stage(notebook)):
                if (file := scratch / Path(name).name).name.startswith(tuple(tally.left_out)):
                    file.touch()  # DVC stops if an output is missing
                elif "${" not in name and not file.exists():
                    raise ValueError(f"{notebook.name} did not write {name}")
            until_recorded.enter_context(project_lock(root))
            after = fingerprint.of_stage(notebook, outputs=False)
            edited = sorted(name for name in before | after if before.get(name) != after.get(name))
            if edited:
                names = ", ".join(edited)
                raise ValueError(f"{names} changed while {notebook.name} ran; run it again")
        written = [f"notebooks/{notebook.name}", *settings.outputs(settings.stage(notebook))]
        files = fingerprint.of_files(root, written)
    return tally, before | files


def run(notebook: Path, overrides: Iterable[str], out: Path | None) -> notice.Tally:
    """Run with ``params.yaml`` and ``NAME=VALUE`` overrides, and write all results to ``out``.

    With no ``out``, the notebook itself and ``figures`` are renewed. A failure changes nothing.
    """
    if out is None:
        return kernel.wait_for(renew, notebook, Path.cwd())[0]
    values = changed_settings(notebook, settings.from_params(notebook), overrides)
    with staged(out) as scratch:
        if any(path.name.startswith(".staged-") and path != scratch for path in out.iterdir()):
            raise ValueError(f"another run is writing to {out}; choose a new folder")
        return kernel.wait_for(_execute, notebook, values, Path.cwd(), scratch)
