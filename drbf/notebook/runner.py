"""Run a notebook through papermill, so that equal settings give an equal file."""

import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import nbformat

from drbf.notebook import fingerprint, kernel, parameters_cell, settings
from drbf.notebook.atomic_writes import staged

KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}
INJECTED = "# Changed by params.yaml or --set. These override the cell above."
_WIDGET = "application/vnd.jupyter.widget-view+json"  # dead without its kernel
#: A last cell, removed after the run, that lists the package's files which the kernel imported.
#: It also spares the kernel a last garbage collection.
_IMPORTED = """import gc, sys; gc.freeze()
print(*(m.__file__ for n, m in sys.modules.copy().items()
        if n.split(".")[0] == "drbf" and getattr(m, "__file__", None)), sep="\\n")"""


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


def _parameters(notebook: Path) -> tuple[dict[str, Any], list[parameters_cell.Computed]]:
    cells = nbformat.read(notebook, as_version=4).cells
    return parameters_cell.read("\n".join(c.source for c in cells if "parameters" in _tags(c)))


def declared(notebook: Path) -> dict[str, Any]:
    """The settings to which a notebook's parameters cell gives plain values."""
    return _parameters(notebook)[0]


def changed_settings(
    notebook: Path, params: dict[str, Any], overrides: Iterable[str] = ()
) -> dict[str, Any]:
    """The checked values to inject, from the notebook's ``params`` and ``NAME=VALUE`` overrides.

    A value that equals the parameters cell's is left out, so that each shows once. What the cell
    computes is not known before the run, so such a setting is always injected.
    """
    plain, computed = _parameters(notebook)
    texts = [name for name, value in plain.items() if isinstance(value, str)]
    values = params | settings.assignments(overrides, texts)
    assigned = {name for statement in computed for name in statement.assigns}
    values = settings.validate(values, {k: values[k] for k in values if k in assigned} | plain)
    changed = {name for name in values if name not in plain or values[name] != plain[name]}
    for statement in computed:
        if statement.assigns - values.keys() and (sources := statement.reads & changed):
            raise ValueError(
                f"{statement.line!r} would miss the new {min(sources)}; "
                f"move it below the parameters cell of {notebook.name}"
            )
    unsure = assigned.union(*(statement.reads for statement in computed))
    return {name: value for name, value in values.items() if name in changed | unsure}


def _folding(tags: list[str]) -> dict[str, Any]:
    """JupyterLab's words for the two tags by which the site folds a cell."""
    if "hide-cell" in tags:
        return {"collapsed": True, "jupyter": {"source_hidden": True, "outputs_hidden": True}}
    return {"jupyter": {"source_hidden": True}} if "hide-input" in tags else {}


def _tidy(executed: Any) -> Any:
    """Remove timings, paths, widgets and random ids, and join the pieces of each printed stream.

    The metadata keep the package's files that the run imported, for ``undeclared``.
    """
    paths = "".join(output.text for output in executed.cells.pop().outputs).splitlines()
    files = sorted("drbf/" + Path(path).as_posix().rpartition("/drbf/")[2] for path in paths)
    language = {"name": "python", "pygments_lexer": "ipython3"}
    executed.metadata = {"kernelspec": KERNEL, "language_info": language, "imported": files}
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


def undeclared(notebook: Path, files: Iterable[str]) -> list[str]:
    """Those of ``files`` that the notebook's stage does not list among its dependencies."""
    deps = settings.stage(notebook).get("deps", ["drbf"])
    return [file for file in files if not any(Path(file).is_relative_to(dep) for dep in deps)]


def _execute(notebook: Path, values: dict[str, Any], cwd: Path, out: Path) -> list[str]:
    """Write the executed notebook and its results to ``out``, and list the files that it ran."""
    source = nbformat.read(notebook, as_version=4)
    source.cells = [cell for cell in source.cells if "injected-parameters" not in _tags(cell)]
    source.cells.append(nbformat.v4.new_code_cell(_IMPORTED))
    env = {"DRBF_OUT": str(out.resolve()), "DRBF_CWD": str(cwd)}
    executed = _tidy(kernel.execute(source, notebook, values, env))
    for name in settings.outputs(settings.stage(notebook)):
        if "${" not in name and not (out / Path(name).name).exists():
            raise ValueError(f"{notebook.name} did not write {name}")
    text = nbformat.writes(executed) + "\n"
    (out / notebook.name).write_text(text, encoding="utf-8", newline="\n")
    return executed.metadata["imported"]


def renew(notebook: Path, cwd: Path) -> dict[str, Any]:
    """Run a notebook in place, and return the fingerprint of what it read and wrote.

    If an input changed meanwhile, the results belong to no known inputs, and the notebook may hold
    a user's edit. Nothing is then written.
    """
    root, before = notebook.parents[1], fingerprint.of_stage(notebook, outputs=False)
    values = changed_settings(notebook, before["params.yaml"])
    with staged(root / "figures") as scratch:
        imported = _execute(notebook, values, cwd, scratch)
        after = fingerprint.of_stage(notebook, outputs=False)
        if edited := sorted(name for name in before | after if before.get(name) != after.get(name)):
            raise ValueError(f"{', '.join(edited)} changed while {notebook.name} ran; run it again")
        (scratch / notebook.name).replace(notebook)
    if missing := undeclared(notebook, imported):
        advice = "add that to its stage's deps in dvc.yaml"
        warnings.warn(f"{notebook.name} ran {', '.join(missing)}; {advice}", stacklevel=2)
    written = [f"notebooks/{notebook.name}", *settings.outputs(settings.stage(notebook))]
    return before | fingerprint.of_files(root, written)


def run(notebook: Path, overrides: Iterable[str], out: Path | None) -> None:
    """Run with ``params.yaml`` and ``NAME=VALUE`` overrides, and write all results to ``out``.

    With no ``out``, the notebook itself and ``figures`` are renewed. A failure changes nothing.
    """
    if out is None:
        kernel.wait_for(renew, notebook, Path.cwd())
    else:
        values = changed_settings(notebook, settings.from_params(notebook), overrides)
        with staged(out) as scratch:
            kernel.wait_for(_execute, notebook, values, Path.cwd(), scratch)
