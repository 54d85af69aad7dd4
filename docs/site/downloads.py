"""The files that the site offers: notebooks, figures, tables, and the project itself."""

import ast
import os
import shutil
from base64 import b64decode
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

from hatchling.builders.sdist import SdistBuilder
from hatchling.builders.wheel import WheelBuilder

from drbf.notebook import runner, settings

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
VERSION = WheelBuilder(str(ROOT)).metadata.version
WHEEL, ARCHIVE = f"drbf-{VERSION}-py3-none-any.whl", f"drbf-{VERSION}.zip"
#: The names in `figures/`, with a figure's files side by side and its pictures first.
RESULTS = sorted(
    (path.name for path in ROOT.glob("figures/[!.]*.*") if path.name != "README.md"),
    key=lambda name: (Path(name).stem, not name.endswith((".pdf", ".png")), name),
)
#: The name of each saved figure, by the bytes of its picture.
PICTURES = {path.read_bytes(): path.stem for path in ROOT.glob("figures/[!.]*.png")}


def link(address: str, words: str = "") -> str:
    """A link that saves a file under its own name."""
    return f'<a href="{address}" download>{words or Path(address).name}</a>'


def line(names: Iterable[str], up: str = "../", lead: str = "Download") -> str:
    """A paragraph of links to files in `figures/`, on a page from which ``up`` leads home."""
    links = " · ".join(link(f"{up}figures/{name}") for name in names)
    return f'<p class="downloads">{lead}: {links}</p>'


def named(stem: str) -> list[str]:
    """The files of one figure or table."""
    return [name for name in RESULTS if Path(name).stem == stem]


def saved_by(code: str) -> list[str]:
    """The figures and tables that a cell saves with ``page.save``, each figure with its table."""
    try:
        calls = [node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Call)]
    except SyntaxError:  # a cell with IPython's magics
        return []
    files = set()
    for call in calls:
        if ast.unparse(call.func) == "page.save" and call.args:
            has_figure = len(call.args) > 1 or any(k.arg == "figure" for k in call.keywords)
            kinds = [".csv", ".tex"] + [".pdf", ".png"] * has_figure
            files |= {f"{getattr(call.args[0], 'value', '')}{kind}" for kind in kinds}
    return [name for name in RESULTS if name in files]


def shown_by(outputs: Iterable[dict]) -> list[str]:
    """The files of the saved figures among a cell's outputs, whichever function saved them."""
    pictures = [b64decode(output.get("data", {}).get("image/png", "")) for output in outputs]
    stems = [PICTURES[picture] for picture in pictures if picture in PICTURES]
    return [name for stem in stems for name in named(stem) + named(f"{stem}_journal")]


def of_stage(notebook: Path) -> list[str]:
    """The files that `dvc.yaml` lists for a notebook."""
    outs = settings.outputs(settings.stage(notebook))
    return [name for name in RESULTS if f"figures/{name}" in outs]


def filled(template: str, **more: str) -> str:
    """A template of this folder, with the names of the downloads in place."""
    address = os.environ.get("DRBF_REPOSITORY")  # known only to whoever publishes the site
    repository = f"The project's repository is <{address}>." if address else ""
    text = (HERE / template).read_text("utf-8")
    return text.format(wheel=WHEEL, archive=ARCHIVE, repository=repository, **more)


def publish(site: Path) -> None:
    """Put every file that the pages link to into ``site``."""
    for path in [*runner.notebooks(ROOT), *(ROOT / "figures" / name for name in RESULTS)]:
        shutil.copyfile(path, site / path.relative_to(ROOT))
    (folder := site / "downloads").mkdir()
    list(WheelBuilder(str(ROOT)).build(directory=str(folder), versions=["standard"]))
    with TemporaryDirectory() as scratch:
        for file in SdistBuilder(str(ROOT)).recurse_included_files():
            copy = Path(scratch, Path(ARCHIVE).stem, file.distribution_path)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file.path, copy)
            copy.chmod(0o755 if os.access(file.path, os.X_OK) else 0o644)
        shutil.make_archive(str(folder / Path(ARCHIVE).stem), "zip", scratch)
