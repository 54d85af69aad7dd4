"""`make site`: build `site/` from the committed notebooks and docs, without running them."""

import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import downloads
import nbformat
import pages
import sections
from downloads import HERE, ROOT
from sphinx.cmd.build import build_main

from drbf.notebook import runner


def stage(source: Path) -> None:
    """Lay the pages out in ``source`` as in the repository, so that their links hold."""
    for folder in "figures", "notebooks/reference":
        shutil.copytree(ROOT / folder, source / folder)
    shutil.copy(ROOT / "LICENSE", source)
    (source / "docs").mkdir()
    texts = {
        f"docs/{path.name}": pages.markdown(path.read_text("utf-8"))
        for path in [*ROOT.glob("docs/[!.]*.md"), HERE / "api.md"]
    }
    title, _, readme = (ROOT / "README.md").read_text("utf-8").partition("\n")
    readme = readme.replace("](README.md#", "](#")
    offer = "[Download the project](downloads.md), or read it here."
    contents = pages.contents((HERE / "contents.md").read_text("utf-8"), ROOT)
    texts["index.md"] = "\n\n".join([title, offer, pages.markdown(readme, up=""), contents])
    texts["downloads.md"] = downloads.filled("downloads.md", folder=Path(downloads.ARCHIVE).stem)
    texts["figures/README.md"] = pages.figures((ROOT / "figures/README.md").read_text("utf-8"))
    texts["notebooks/README.md"] = pages.markdown((ROOT / "notebooks/README.md").read_text("utf-8"))
    for name, text in texts.items():
        (source / name).write_text(text, "utf-8")
    for path in runner.notebooks(ROOT):
        nbformat.write(pages.notebook(path), source / "notebooks" / path.name)


def main() -> int:
    """Any warning fails the build, and leaves the last good site in place."""
    with TemporaryDirectory() as scratch:
        source, built = Path(scratch, "source"), Path(scratch, "site")
        stage(source)
        options = ["-W", "--keep-going", "-q", "-c", HERE, "-d", Path(scratch, "doctrees")]
        if status := build_main([*map(str, [*options, source, built])]):
            return status
        sections.write(built)
        downloads.publish(built)
        shutil.rmtree(ROOT / "site", ignore_errors=True)
        shutil.copytree(built, ROOT / "site")
    print("built site/index.html")
    return 0


if __name__ == "__main__":
    sys.exit(main())
