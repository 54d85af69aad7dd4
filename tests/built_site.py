"""The built site, served from a sub-path as GitHub Pages serves it.

After `make site`, run `pytest tests/built_site.py`. `make test` leaves this file out.
"""

import io
import os
import re
import shutil
import subprocess
import zipfile
from functools import cache
from html.parser import HTMLParser
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread
from urllib.error import HTTPError
from urllib.parse import quote, unquote, urldefrag, urljoin
from urllib.request import ProxyHandler, build_opener

import nbformat
import pytest
from helpers import ROOT

from drbf.notebook import runner, settings

PREFIX = "/someone/drbf/"
NOTEBOOKS = runner.notebooks(ROOT)
RESULTS = [path for path in ROOT.glob("figures/[!.]*") if path.name != "README.md"]
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")


class Handler(SimpleHTTPRequestHandler):
    def translate_path(self, path):
        self.directory = str(ROOT / "site")
        return super().translate_path(path[len(PREFIX) - 1 :]) if path.startswith(PREFIX) else ""

    def log_message(self, *_):
        pass


class Html(HTMLParser):
    """A page's ``ids``, the addresses of its ``links``, and those that are ``downloads``."""

    def __init__(self, address):
        super().__init__()
        self.address, self.ids, self.links, self.downloads = address, set(), set(), set()
        self.text = fetch(address).decode()
        self.feed(self.text)

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self.ids.add(attributes.get("id"))
        if target := attributes.get("href") or attributes.get("src"):
            self.links.add(link := urljoin(self.address, target))
            if "download" in attributes:
                self.downloads.add(link)


@cache
def fetch(address):
    with build_opener(ProxyHandler({})).open(address) as answer:
        return answer.read()


page = cache(Html)


@pytest.fixture(scope="module")
def home():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}{PREFIX}"
        server.shutdown()


def download(home, ending):
    [address] = [link for link in page(home + "downloads.html").downloads if link.endswith(ending)]
    return zipfile.ZipFile(io.BytesIO(fetch(address)))


def test_every_link_of_every_page_can_be_fetched_and_has_its_section(home):
    waiting, seen, broken = [home + "index.html", home + "search.html"], set(), []
    while waiting:
        address, section = urldefrag(link := waiting.pop())
        if link in seen or not link.startswith(home.removesuffix(PREFIX)):  # or of another site
            continue
        try:
            if fetch(address) and address.endswith(".html"):
                broken += [link] if section and unquote(section) not in page(address).ids else []
                waiting += page(address).links if address not in seen else []
        except HTTPError:
            broken.append(link)
        seen |= {link, address}
    assert not broken, "\n".join(broken)
    assert {f"{home}notebooks/{path.stem}.html" for path in NOTEBOOKS} <= seen


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebooks_page_has_its_number_and_offers_its_files(home, path):
    shown = page(f"{home}notebooks/{path.stem}.html")
    assert f"<h1>{path.name[:2]}. " in shown.text
    code = "\n".join(cell.source for cell in nbformat.read(path, 4).cells)
    saved = re.findall(r'page\.save\(\s*"(\w+)"', code)
    files = {f"notebooks/{path.name}", *settings.outputs(settings.stage(path))}
    files |= {f"figures/{result.name}" for result in RESULTS if result.stem in saved}
    for name in files:
        assert home + name in shown.downloads and fetch(home + name) == (ROOT / name).read_bytes()
    assert not re.search(r"also writes:.*\.pdf", shown.text), "a figure's links belong below it"
    [wheel] = [link for link in shown.downloads if link.endswith(".whl")]
    assert f"./{Path(wheel).name}[lab]" in shown.text


def test_the_page_of_figures_offers_every_file(home):
    offered = page(home + "figures/README.html").downloads
    assert offered == {f"{home}figures/{path.name}" for path in RESULTS}


def test_the_wheel_has_the_tables_but_no_pictures(home):
    names = download(home, ".whl").namelist()
    assert {f"drbf/bundle/figures/{p.name}" for p in RESULTS if p.suffix == ".csv"} <= set(names)
    assert [name for name in names if name.endswith((".png", ".pdf"))] == []


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a clone to compare with")
def test_the_archive_holds_what_a_clone_holds(home):
    git = ["git", "ls-files", "-z"]
    tracked = subprocess.check_output(git, cwd=ROOT, encoding="utf-8").strip("\0").split("\0")
    names = [name for name in download(home, ".zip").namelist() if not name.endswith("/")]
    assert {name.partition("/")[2] for name in names} == set(tracked)


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
@pytest.mark.parametrize("query, first", [("Fig. 4", "14_fig4"), ("notebook 26", "26_evidence")])
def test_a_search_heeds_numbers_and_quotes_prose(home, tmp_path, query, first):
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync --dump-dom"
    flags += " --disable-background-networking --disable-component-update"
    flags += " --virtual-time-budget=5000"
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    address = f"{home}search.html?q={quote(query)}"
    command = [CHROMIUM, *flags.split(), f"--user-data-dir={tmp_path}", address]
    results = subprocess.check_output(command, encoding="utf-8").partition('class="search"')[2]
    assert re.search(r'href="(.*?)"', results)[1] == f"notebooks/{first}.html"
    quoted = re.findall(r'(?s)<p class="context">(.*?)</p>', results)
    assert quoted and not re.search(r"\\[a-z(]|Show the settings", " ".join(quoted))
