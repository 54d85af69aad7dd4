"""Run a notebook through papermill, so that equal settings give an equal file."""

import json
import logging
import os
import re
import sys
import warnings
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat

from drbf.notebook import settings
from drbf.notebook.atomic_writes import staged

KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}
INJECTED = "# Changed by params.yaml or --set. These override the cell above."
_WIDGET = "application/vnd.jupyter.widget-view+json"  # dead without its kernel
#: A last cell, removed after the run, that lists the package's files which the kernel imported.
_IMPORTED = """import sys
print(*(m.__file__ for n, m in sys.modules.copy().items()
        if n.split(".")[0] == "drbf" and getattr(m, "__file__", None)), sep="\\n")"""


def project_root() -> Path:
    """The project that the working folder lies in."""
    root = next((p for p in [Path.cwd(), *Path.cwd().parents] if (p / "dvc.yaml").is_file()), None)
    if root is None:
        raise ValueError("no project here; go to its folder, or make one with drbf reproduce DIR")
    return root


def find(name: str) -> Path:
    """A notebook by its path, or by its number or name among the project's."""
    if Path(name).is_file():
        path = Path(name).resolve()
        if path.suffix != ".ipynb" or not (path.parents[1] / "dvc.yaml").is_file():
            raise ValueError(f"{name} is not a notebook in a project's folder notebooks")
        return path
    notebooks = sorted(project_root().glob("notebooks/*.ipynb"))
    for path in notebooks:
        if name in (path.name, path.stem, *path.stem.split("_", 1)):
            return path
    raise ValueError(f"no notebook {name!r}; choose from {', '.join(p.stem for p in notebooks)}")


def _tags(cell: Any) -> list[str]:
    return cell.metadata.get("tags", [])


def declared(notebook: Path) -> dict[str, Any]:
    """The settings of a notebook's parameters cell."""
    cells = nbformat.read(notebook, as_version=4).cells
    tagged = [cell.source for cell in cells if "parameters" in _tags(cell)]
    return settings.defaults("\n".join(tagged))


def _execute(notebook: Path, values: dict[str, Any], out: Path) -> Any:
    """The executed notebook, from a kernel of this very Python and the project's own package."""
    import papermill

    env = {
        "DRBF_OUT": str(out.resolve()),
        "DRBF_PROJECT": str(notebook.parents[1]),
        "DRBF_CWD": str(Path.cwd()),
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
        "TQDM_DISABLE": "1",
        "OPENBLAS_NUM_THREADS": "1",  # the matrices are small, and stages run side by side
        "PYTHONPATH": str(notebook.parents[1]),
    }
    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    logging.getLogger("papermill").setLevel(logging.ERROR)
    before = dict(os.environ)
    with TemporaryDirectory() as home:
        source, copy = nbformat.read(notebook, as_version=4), Path(home, notebook.name)
        source.cells = [c for c in source.cells if "injected-parameters" not in _tags(c)]
        source.cells.append(nbformat.v4.new_code_cell(_IMPORTED))
        nbformat.write(source, copy)
        spec = Path(home, "kernels", "drbf", "kernel.json")
        spec.parent.mkdir(parents=True)
        spec.write_text(json.dumps({**KERNEL, "argv": [*argv, "--log-level=CRITICAL"]}))
        os.environ.update(env, JUPYTER_PATH=home, IPYTHONDIR=home)
        try:
            return papermill.execute_notebook(
                copy, None, values, kernel_name="drbf", cwd=notebook.parent, progress_bar=False
            )
        except papermill.PapermillExecutionError as error:
            trace = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(error.traceback))
            failed = error.evalue or "".join(re.findall(r"-+> *\d+ (.*)", trace)[:1])
            raise ValueError(
                f"{notebook.name} stopped in cell [{error.exec_count}]: {error.ename}: {failed}"
            ) from None
        finally:
            os.environ.clear()
            os.environ.update(before)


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
            if outputs[n].get("name", "later") == outputs[n - 1].get("name"):
                outputs[n - 1].text += outputs.pop(n).text
    return executed


def undeclared(notebook: Path, files: Iterable[str]) -> list[str]:
    """Those of ``files`` that the notebook's stage does not list among its dependencies."""
    deps = settings.stage(notebook).get("deps", ["drbf"])
    return [file for file in files if not any(Path(file).is_relative_to(dep) for dep in deps)]


def run(notebook: Path, overrides: Iterable[str], out: Path | None) -> None:
    """Run with ``params.yaml`` and ``NAME=VALUE`` overrides, and write all results to ``out``.

    Only values that differ from the parameters cell are injected, so that each shows once. With
    no ``out``, the notebook itself and ``figures`` are renewed. A failure changes nothing.
    """
    known = declared(notebook)
    texts = [name for name, value in known.items() if isinstance(value, str)]
    values = settings.from_params(notebook) | settings.assignments(overrides, texts)
    values = {k: v for k, v in settings.validate(values, known).items() if v != known[k]}
    with staged(out or notebook.parents[1] / "figures") as scratch:
        executed = _tidy(_execute(notebook, values, scratch))
        for name in settings.outputs(settings.stage(notebook)):
            if not (scratch / Path(name).name).exists():
                raise ValueError(f"{notebook.name} did not write {name}")
        text = nbformat.writes(executed) + "\n"
        (scratch / notebook.name).write_text(text, encoding="utf-8", newline="\n")
        if out is None:
            (scratch / notebook.name).replace(notebook)
    if out is None and (missing := undeclared(notebook, executed.metadata["imported"])):
        warnings.warn(
            f"{notebook.name} ran {', '.join(missing)}; add that to its stage's deps in dvc.yaml",
            stacklevel=2,
        )
