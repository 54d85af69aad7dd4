"""The index that the site's search reads: the prose of each section of each built page."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

from bs4 import BeautifulSoup

#: What a search must not quote: code, displayed formulas, links to files, and the solutions.
NOT_PROSE = ".cell, .downloads, div.math, .headerlink, .viewcode-link, #solutions"


def of_page(html: str, address: str) -> Iterator[dict[str, str]]:
    """Each section's own text, without that of its subsections, which come before it."""
    article = BeautifulSoup(html, "html.parser").select_one("article")
    if article is None or article.h1 is None:
        return
    for formula in article.select("div.math"):
        if tag := re.search(r"\\tag\{(\d+)\}", formula.get_text()):
            formula.insert_before(f" [eq. ({tag[1]})] ")
    for part in article.select(NOT_PROSE):
        part.extract()
    page = article.h1.get_text()
    for section in reversed(article.select("section[id], dl.py:has(> dt[id])")):
        heading = section.find(["h1", "h2", "h3", "h4", "h5", "h6", "dt"]).extract()
        anchor = section.get("id") or heading["id"]
        yield {
            "address": f"{address}#{anchor}",
            "page": page,
            "title": anchor if heading.name == "dt" else heading.get_text(),
            "text": " ".join(section.extract().get_text().split()),
        }


def write(site: Path) -> None:
    """Write the index as a script, which a page can load without a server."""
    paths = sorted(path for path in site.rglob("*.html") if "_modules" not in path.parts)
    addresses = {path: path.relative_to(site).as_posix() for path in paths}
    found = [s for path in paths for s in of_page(path.read_text("utf-8"), addresses[path])]
    (site / "sections.js").write_text(f"const SECTIONS = {json.dumps(found)};\n", "utf-8")
    (site / "searchindex.js").unlink()  # Sphinx's, which knows no numbers and no sections
