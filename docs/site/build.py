"""`make site`: build `site/` from the committed notebooks and docs, without running them."""

import re
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from sphinx.cmd.build import build_main

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]


def for_the_site(text: str) -> str:
    """Markdown whose links to a function's file lead to its docstring, and to the README home."""

    def to_docstring(link: re.Match) -> str:
        return f"{{py:obj}}`~drbf.{link[2].replace('/', '.')}.{link[1]}`"

    text = re.sub(r"\[`(\w+)`\]\(\.\./drbf/([\w/]+)\.py\)", to_docstring, text)
    return text.replace("](../README.md", "](../index.md")


def fold(cell: nbformat.NotebookNode) -> None:
    """Fold imports and settings too, name each fold, and give a figure its stored description."""
    tags, own = cell.metadata.setdefault("tags", []), cell.metadata.setdefault("mystnb", {})
    what = "solution" if "solution" in tags else "code"
    if "needs-kernel" in tags:
        tags.append("remove-cell")
    elif "parameters" in tags or "injected-parameters" in tags:
        tags.append("hide-input")
        what = "settings"
    elif re.match(r"(import|from) \w", cell.source):
        tags.append("hide-input")
        what = "imports"
    own.update(code_prompt_show=f"Show the {what}", code_prompt_hide=f"Hide the {what}")
    pictures = [out.get("metadata", {}).get("image/png", {}) for out in cell.outputs]
    if words := " ".join(picture["alt"] for picture in pictures if "alt" in picture):
        own["image"] = {"alt": words}


def stage(source: Path) -> None:
    """Lay the pages out in ``source`` as in the repository, so that their links hold."""
    for folder in "figures", "notebooks/reference":
        shutil.copytree(ROOT / folder, source / folder)
    shutil.copy(ROOT / "LICENSE", source)
    (source / "docs").mkdir()
    pages = {f"docs/{path.name}": [path] for path in [*ROOT.glob("docs/*.md"), HERE / "api.md"]}
    for name, parts in (pages | {"index.md": [ROOT / "README.md", HERE / "contents.md"]}).items():
        text = "\n".join(part.read_text("utf-8") for part in parts)
        (source / name).write_text(for_the_site(text), "utf-8")
    for path in ROOT.glob("notebooks/*.ipynb"):
        notebook = nbformat.read(path, 4)
        for cell in notebook.cells:
            if cell.cell_type == "code":
                fold(cell)
            else:
                cell.source = for_the_site(cell.source)
        nbformat.write(notebook, source / "notebooks" / path.name)


def main() -> int:
    """Any warning fails the build, and leaves the last good site in place."""
    with TemporaryDirectory() as scratch:
        source, built = Path(scratch, "source"), Path(scratch, "site")
        stage(source)
        options = ["-W", "--keep-going", "-q", "-c", HERE, "-d", Path(scratch, "doctrees")]
        if status := build_main([*map(str, [*options, source, built])]):
            return status
        shutil.rmtree(ROOT / "site", ignore_errors=True)
        shutil.copytree(built, ROOT / "site")
    print("built site/index.html")
    return 0


if __name__ == "__main__":
    sys.exit(main())
