"""The built site, served from a sub-path as GitHub Pages serves it.

After `make site`, run `pytest tests/built_site.py`. `make test` leaves this file out.
"""

import io
import re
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

import browser
import nbformat
import pytest
from helpers import ROOT

from drbf.notebook import runner, settings

WHOLE_SECTION = "part => part.closest('section, dl').textContent"
PREFIX = "/someone/drbf/"
NOTEBOOKS = runner.notebooks(ROOT)
RESULTS = [path for path in ROOT.glob("figures/[!.]*") if path.name != "README.md"]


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


@pytest.fixture(scope="module")
def phone():
    with browser.tab(390, 800) as tab:
        yield tab


def search(tab, home, query):
    tab.goto(f"{home}search.html?q={quote(query)}")
    tab.locator("#found:not(:empty)").wait_for()
    return tab.locator("#results li")


@pytest.mark.parametrize(
    "query, first",
    [
        ("Fig. 4", "14_fig4"),
        ("Figure 4", "14_fig4"),
        ("fig 2", "12_fig2"),
        ("notebook 26", "26_evidence"),
        ("Theorem 3", "02_global_robustness.html#theorem-3"),
        ("insight 4", "04_high_resolution.html#insight-4"),
        ("equation (43)", "03_regularized_and_bayesian.html#the-bayesian-beamformer"),
        ("beamform", "api.html#drbf.beamform"),
        ("tapers", "05_steering_methods.html#b-covariance-matrix-tapering"),
    ],
)
def test_a_search_heeds_numbers_and_quotes_prose(home, phone, query, first):
    hits = search(phone, home, query)
    assert first in hits.first.locator("a").get_attribute("href")
    assert not re.search(r"\\[a-z(]|Show the settings", " ".join(hits.all_inner_texts()))


def test_every_hit_has_the_numbered_item_in_the_section_that_it_opens(home, phone):
    links = search(phone, home, "Example 5").locator("a").evaluate_all("a => a.map(a => a.href)")
    assert len(links) > 2
    for link in links:
        phone.goto(link)
        assert "Example 5" in phone.locator(":target").evaluate(WHOLE_SECTION)


def test_a_solution_is_hidden_until_it_is_asked_for(home, phone):
    assert search(phone, home, "factor of 316").count() > 0
    assert "about 630" in (ROOT / "notebooks/00_tour.ipynb").read_text("utf-8")
    assert search(phone, home, "about 630 snapshots").count() == 0
    for path in NOTEBOOKS:
        if count := path.read_text("utf-8").count("### Solution "):
            phone.goto(f"{home}notebooks/{path.stem}.html")
            assert phone.locator("details.solution").count() == count
            shown = phone.locator("section#solutions section").all_inner_texts()
            rest = re.sub(
                r"Solution \d¶?|Show the solution|Back to the exercise", "", "".join(shown)
            )
            assert re.fullmatch(r"\s*(In this run.*)?", rest, re.S), path.name
            last = phone.locator("details.solution").last
            last.locator("summary").first.click()
            assert last.locator("p").first.is_visible() and last.locator(".cell").first.is_visible()


def test_the_side_bar_gives_the_steps_of_the_course(home):
    steps = re.findall(r">Step (\d+)\. [^<]*\(notebook (\d\d)\)<", page(home + "index.html").text)
    assert len(steps) == 10
    for step, number in steps:
        assert f"step {step} of" in next(ROOT.glob(f"notebooks/{number}_*")).read_text("utf-8")


@pytest.mark.parametrize(
    "name, cell", [("14_fig4", "th:text-is('Lead')"), ("27_verdict", "tbody td:last-child")]
)
def test_the_column_that_matters_is_on_a_phones_screen(home, phone, name, cell):
    phone.goto(f"{home}notebooks/{name}.html")
    box = phone.locator(f"article table {cell}").first.bounding_box()
    assert box["x"] + box["width"] <= 390
