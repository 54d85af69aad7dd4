"""The course is one path, with exercises whose solutions are folded, apart from the extras."""

import re

import nbformat
import pytest
from helpers import ROOT

COURSE = ["00", "01", "03", "04", "08", "14", "22", "28", "27"]
PATHS = {path.name[:2]: path for path in sorted(ROOT.glob("notebooks/[0-9]*.ipynb"))}
BOOKS = {number: nbformat.read(path, 4) for number, path in PATHS.items()}


def prose(number):
    return "\n".join(cell.source for cell in BOOKS[number].cells if cell.cell_type == "markdown")


@pytest.mark.parametrize("step, number", list(enumerate(COURSE, 1)))
def test_a_step_says_its_place_and_leads_to_the_next(step, number):
    assert f"Course, step {step} of {len(COURSE)}" in BOOKS[number].cells[0].source
    following = re.findall(r"Next: [^(]*\((\d\d)_", prose(number))
    assert following == [[*COURSE, "30"][step]]  # the explorer follows the last step


@pytest.mark.parametrize("page", ["README.md", "docs/site/contents.md"])
def test_the_contents_follow_the_course(page):
    text = (ROOT / page).read_text("utf-8").split("The course\n")[1]
    assert re.findall(r"notebooks/(\d\d)_", text)[: len(COURSE)] == COURSE


@pytest.mark.parametrize("number", COURSE)
def test_each_exercise_has_a_folded_solution(number):
    cells = BOOKS[number].cells
    places = [n for n, cell in enumerate(cells) if re.search("^#+ Exercise", cell.source, re.M)]
    assert len(places) in (2, 3)
    for solution in (cells[place + 1] for place in places):
        assert {"solution", "hide-cell"} <= set(solution.metadata.tags)
        assert solution.metadata.jupyter == {"source_hidden": True, "outputs_hidden": True}
        assert solution.outputs


@pytest.mark.parametrize("number", [number for number in BOOKS if number < "30"])
def test_the_replication_runs_nothing_of_the_extras(number):
    assert [name for name in BOOKS[number].metadata.imported if "extras" in name] == []
    assert number in COURSE or re.search("Further reading|Evidence", BOOKS[number].cells[0].source)


@pytest.mark.parametrize("number", BOOKS)
def test_a_link_to_a_section_finds_it(number):
    def anchors(target):
        titles = re.findall(r"^#+ (.*)", prose(target), re.MULTILINE)
        return [re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles]

    links = re.findall(r"\]\((?:(\d\d)_\w+\.ipynb)?#([^)]+)\)", prose(number))
    assert [link for link in links if link[1] not in anchors(link[0] or number)] == []


def test_the_gallery_names_every_file():
    page = (ROOT / "figures/README.md").read_text("utf-8")
    stems = {path.stem for path in ROOT.glob("figures/[!.]*") if path.suffix != ".md"}
    assert [stem for stem in sorted(stems) if f"`{stem}`" not in page] == []
