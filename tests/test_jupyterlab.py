"""JupyterLab as `make lab` starts it, used in a browser with several notebooks open."""

import os
import re
import shutil
import subprocess
import sys
import time

import browser
import pytest
from helpers import ROOT

pytest.importorskip("jupyterlab", reason="needs uv sync --extra lab")
TOKEN = "only-for-this-test"


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """A function that opens a notebook alone, in a copy of the project, and gives the front tab."""
    root = tmp_path_factory.mktemp("project")
    for name in "notebooks", "docs", ".jupyter":
        shutil.copytree(ROOT / name, root / name)
    flags = f"--no-browser --allow-root --ip=127.0.0.1 --IdentityProvider.token={TOKEN}"
    flags += " --LabApp.app_settings_dir=.jupyter --LabApp.news_url=None"
    flags += " --LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"
    env = os.environ | {"JUPYTER_CONFIG_DIR": str(root), "JUPYTER_DATA_DIR": str(root)}
    command, log = [sys.executable, "-m", "jupyterlab", *flags.split()], root / "log"
    with browser.tab() as page, log.open("wb") as file:
        server = subprocess.Popen(command, cwd=root, env=env, stderr=file)
        try:
            while not (address := re.search(r"http://127.0.0.1:\d+/lab", log.read_text("utf-8"))):
                assert server.poll() is None, log.read_text("utf-8")
                time.sleep(0.1)

            def open_alone(name):
                page.goto(f"{address[0]}/tree/notebooks/{name}.ipynb?token={TOKEN}&reset")
                return page.locator("#jp-main-dock-panel").get_by_role("tabpanel")

            yield open_alone
        finally:
            server.terminate()
            server.wait()


def expect(locator):
    from playwright.sync_api import expect

    expect.set_options(timeout=30_000)
    return expect(locator)


def test_a_solution_is_reached_and_opened_with_two_notebooks_open(lab):
    front = lab("00_tour")
    front.locator("p", has_text="Next:").get_by_role("link").first.click()
    expect(front.get_by_role("heading", name="Local robustness", exact=True)).to_be_visible()
    front.get_by_role("link", name="Solution", exact=True).first.click()
    expect(front.get_by_role("heading", name="Solution 1")).to_be_in_viewport()
    answer = (
        front.get_by_role("group").filter(has_text="Show the solution").first.locator("p").first
    )
    expect(answer).to_be_hidden()
    front.get_by_role("group").get_by_text("Show the solution").first.click()
    expect(answer).to_be_visible()
    front.get_by_role("link", name="Back to the exercise").first.click()
    expect(front.get_by_role("heading", name="Exercise 1")).to_be_in_viewport()


def test_a_link_to_the_docs_opens_at_its_section(lab):
    text = (ROOT / "notebooks/35_your_method.ipynb").read_text("utf-8")
    words, section = re.findall(r"\[([\w ]+)\]\(\.\./docs/your_method\.md#([\w-]+)\)", text)[-1]
    front = lab("35_your_method")
    front.get_by_role("link", name=words, exact=True).last.click()
    heading = front.locator(".jp-MarkdownViewer :is(h2, h3)", has_text=section.replace("-", " "))
    expect(heading).to_be_in_viewport()


def test_the_explorer_takes_what_is_typed(lab):
    front = lab("30_explorer")
    expect(front.page.get_by_text("| Idle")).to_be_visible()
    front.page.get_by_role("menuitem", name="Run", exact=True).click()
    front.page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()

    def enter(label, text):
        row = front.locator(".widget-hbox .widget-hbox", has_text=label)
        row.locator("input").fill(text)
        row.locator("input").press("Enter")
        return row

    note = front.locator(".widget-html-content")
    size = enter("Its size", "0.002")
    expect(note).to_contain_text("has the size 0.002")
    close = enter("Close", "−27,85")
    expect(note).to_contain_text("inside the sector")
    expect(close.locator("input")).to_have_value("−27,85")
    expect(size.locator("input")).to_have_value("0.002")
    assert note.evaluate("part => part.scrollWidth <= part.clientWidth")
    close.get_by_role("slider").press("ArrowRight")
    expect(close.locator("input")).to_have_value(re.compile(r"-27\.[78]$"))
    enter("Close", "abc")
    expect(note).to_contain_text("must be a number")
