"""Turn the project's Markdown and notebooks into the pages of the site."""

import re
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from urllib.parse import unquote

import downloads
import nbformat
from myst_parser.mdit_to_docutils.base import default_slugify
from nbformat.v4 import new_markdown_cell

BOOKKEEPING = "page.check_settings()"
SOLUTION = "<details><summary>Show the solution</summary>"


def with_site_links(text: str) -> str:
    """Markdown whose links to a function's file, to a section and to the README work on the site.

    Jupyter's id of a heading keeps its capitals and punctuation, and the site's drops them.
    """

    def to_docstring(link: re.Match) -> str:
        return f"{{py:obj}}`~drbf.{link[2].replace('/', '.')}.{link[1]}`"

    def to_module(link: re.Match) -> str:
        return f"{{py:mod}}`{link[1]} <{link[2].replace('/', '.')}>`"

    def to_section(link: re.Match) -> str:
        return f"]({link[1]}#{default_slugify(unquote(link[2]))})"

    text = re.sub(r"\[`(\w+)`\]\(\.\./drbf/([\w/]+)\.py\)", to_docstring, text)
    text = re.sub(r"\[([^]]+)\]\(\.\./(drbf/[\w/]+)\.py\)", to_module, text)
    text = re.sub(r"\[([^]]+)\]\(\.\./(tests/[\w/]+\.py)\)", r"\1 (`\2`)", text)
    text = re.sub(r"\]\(([\w./-]*)#([^)\s]+)\)", to_section, text)
    return text.replace("](../README.md", "](../index.md")


def with_downloads(text: str, up: str) -> str:
    """Markdown with links below each saved figure, and wherever it names a file in `figures/`."""

    def below(image: re.Match) -> str:
        names = downloads.named(image[1])
        return f"{image[0]}\n\n{downloads.line(names, up)}\n" if names else image[0]

    def around(code: re.Match) -> str:
        if code[1] not in downloads.RESULTS:
            return code[0]
        return downloads.link(f"{up}figures/{code[1]}", code[0])

    text = re.sub(r'(?m)^(?:!\[.*\]\(|<img src=")[\w./]*?(\w+)\.png[)"].*', below, text)
    return re.sub(r"(?<!\[)`(?:figures/)?(\w+\.\w+)`", around, text)


def markdown(text: str, up: str = "../") -> str:
    """A page's text, from which ``up`` leads to the site's home."""
    return with_downloads(with_site_links(text), up)


def figures(text: str) -> str:
    """The page of figures, which offers every file: beside its name, or else at the end."""

    def beside(code: re.Match) -> str:
        names = downloads.named(code[1])
        links = [downloads.link(f"../figures/{n}", Path(n).suffix[1:].upper()) for n in names]
        return f"{code[0]} ({', '.join(links)})" if links else code[0]

    text = re.sub(r"`(\w+)`(?![^\[\]]*\]\()", beside, markdown(text))
    rest = [name for name in downloads.RESULTS if f'figures/{name}"' not in text]
    return f"{text}\n\n{downloads.line(rest, lead='Other files')}\n" if rest else text


def fold(cell: nbformat.NotebookNode) -> None:
    """Fold imports and settings, and give a figure its stored description."""
    tags, own = cell.metadata.setdefault("tags", []), cell.metadata.setdefault("mystnb", {})
    what = "code"
    if "needs-kernel" in tags or cell.source.strip() == BOOKKEEPING:
        tags[:] = ["remove-cell"]
    elif cell.source.strip() == "page.summary()":
        tags[:] = ["remove-input"]
    elif "solution" in tags:
        tags[:] = ["solution"]  # it is folded with its text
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


def folded_solutions(cells: list[nbformat.NotebookNode]) -> Iterator[nbformat.NotebookNode]:
    """The cells, with the fold that hides a solution's text extended over its code."""
    ending = ""
    for cell, following in zip(cells, [*cells[1:], new_markdown_cell()], strict=True):
        has_code = "solution" in following.metadata.get("tags", [])
        if has_code and cell.cell_type == "markdown":
            cell.source, end, rest = cell.source.rpartition("</details>")
            ending = end + rest
        cell.source = cell.source.replace(SOLUTION, SOLUTION.replace(">", ' class="solution">', 1))
        yield cell
        if ending and not has_code:
            yield new_markdown_cell(ending)
            ending = ""


def notebook(path: Path) -> nbformat.NotebookNode:
    """A notebook with its number in the title, how to run it, and its files where it shows them."""
    book = nbformat.read(path, 4)
    cells, notices, offered = [], [], set()
    for cell in list(folded_solutions(book.cells)):
        if "notice" in cell.metadata.get("tags", []):
            notices.append(cell.source)
            continue
        cells.append(cell)
        if cell.cell_type == "markdown":
            cell.source = markdown(cell.source)
        elif cell.cell_type == "code":
            fold(cell)
            files = downloads.shown_by(cell.outputs) + downloads.saved_by(cell.source)
            if names := list(dict.fromkeys(files)):
                cells.append(new_markdown_cell(downloads.line(names)))
                offered.update(names)
    number = path.stem.partition("_")[0]
    title, _, opening = cells[0].source.partition("\n")
    offer = downloads.filled("run_a_notebook.md", name=path.name, number=number)
    title = title.replace("# ", f"# {number}. ", 1)
    cells[0].source = "\n\n".join([title, *notices, offer, opening])
    if rest := [name for name in downloads.of_stage(path) if name not in offered]:
        cells.append(new_markdown_cell(downloads.line(rest, lead="This notebook also writes")))
    book.cells = cells
    return book


def contents(text: str, root: Path) -> str:
    """The side bar, in which each notebook of the course, its first list, has its step."""
    steps = count(1)

    def entry(line: re.Match) -> str:
        first = nbformat.read(root / f"{line[0]}.ipynb", 4).cells[0].source
        title = first.partition("\n")[0].removeprefix("# ")
        return f"Step {next(steps)}. {title} (notebook {line[1]}) <{line[0]}>"

    course, gap, rest = text.partition("```\n\n")
    return re.sub(r"notebooks/(\d+)_\w+", entry, course) + gap + rest
