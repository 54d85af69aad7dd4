"""The course is one path, and every notebook keeps the book's conventions."""

import re

import nbformat
import pytest
from helpers import ROOT, sections

import drbf
from drbf.notebook import runner, settings

COURSE = ["00", "01", "03", "04", "08", "14", "09", "22", "28", "27"]
PATHS = {path.name[:2]: path for path in sorted(ROOT.glob("notebooks/[0-9]*.ipynb"))}
BOOKS = {number: nbformat.read(path, 4) for number, path in PATHS.items()}
NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?"
each_notebook = pytest.mark.parametrize("number", BOOKS)


def prose(number):
    return "\n".join(cell.source for cell in BOOKS[number].cells if cell.cell_type == "markdown")


def outputs(number):
    return [output for cell in BOOKS[number].cells for output in cell.get("outputs", [])]


@pytest.mark.parametrize("step, number", list(enumerate(COURSE, 1)))
def test_a_step_says_its_place_and_leads_to_the_next(step, number):
    assert f"Course, step {step} of {len(COURSE)}" in BOOKS[number].cells[0].source
    following = re.findall(r"Next: [^(]*\((\d\d)_", prose(number))
    assert following == [[*COURSE, "30"][step]]  # the explorer follows the last step
    assert len(re.findall("^#+ Exercise", prose(number), re.M)) in (2, 3)


@pytest.mark.parametrize("page", ["notebooks/README.md", "docs/site/contents.md"])
def test_the_contents_follow_the_course(page):
    text = (ROOT / page).read_text("utf-8").split("The course\n")[1].split("| Step |")[-1]
    assert re.findall(r"[/(](\d\d)_", text)[: len(COURSE)] == COURSE


@each_notebook
def test_solutions_stand_at_the_end_and_are_linked_both_ways(number):
    parts = sections(PATHS[number])
    exercises = [anchor for anchor in parts if anchor.startswith("Exercise-")]
    solutions = [f"Solution-{n}" for n in range(1, len(exercises) + 1)]
    if exercises:
        assert list(parts)[-len(solutions) - 1 :] == ["Solutions", *solutions]
    for exercise, solution in zip(exercises, solutions, strict=True):
        assert f"#{solution})" in parts[exercise] and f"#{exercise})" in parts[solution]
        folded = r"\s*<details><summary>Show the solution.*</details>\s*\[Back to[^\n]*\s*"
        assert re.fullmatch(folded, parts[solution], re.S)
    solved = [cell for cell in BOOKS[number].cells if "solution" in cell.metadata.get("tags", [])]
    assert all(cell.metadata.jupyter.outputs_hidden for cell in solved)
    assert not [cell for cell in BOOKS[number].cells if cell.source.startswith("# Solution")]


@each_notebook
def test_a_notebook_reports_its_settings_first_and_its_statements_last(number):
    cells = BOOKS[number].cells
    [place] = [n for n, cell in enumerate(cells) if "parameters" in cell.metadata.get("tags", [])]
    assert f'Page(globals(), "{PATHS[number].stem}")' in cells[place].source
    assert cells[place + 1].source == "page.check_settings()"
    assert cells[-1].source == "page.summary()"
    assert BOOKS[number].metadata.drbf.changes == []
    assert BOOKS[number].metadata.drbf.release == drbf.__version__  # or no statement stops it


@each_notebook
def test_a_measured_number_in_the_text_is_in_a_check(number):
    """A figure in dB or per cent that is not a setting must stand in a check's line."""
    printed = "".join(output.get("text", "") for output in outputs(number))
    known = " ".join(re.findall("✓.*", printed)) + str(runner.declared(PATHS[number]))
    text = re.sub(r"(1|10)% (steering )?mismatch|95% (confidence )?interval", "", prose(number))
    stated = re.findall(rf"({NUMBER})(?= dB|%| (?:to|and) −?{NUMBER}(?: dB|%))", text)
    assert sorted(set(stated) - set(re.findall(NUMBER, known))) == []


@each_notebook
def test_a_figure_draws_no_conclusion(number):
    verbs = r"\b(ahead|behind|beats|wins|loses|gains|helps|harms|better|worse|cannot|pays)\b"
    words = [
        o.metadata["image/png"]["alt"] for o in outputs(number) if "image/png" in o.get("data", {})
    ]
    assert [alt for alt in words if re.search(verbs, alt.split(". ")[0], re.I)] == []


@each_notebook
def test_a_saved_figure_gives_its_trials_and_seed(number):
    pictures = [o for o in outputs(number) if "image/png" in o.get("data", {})]
    footers = [
        o for o in pictures if re.search(r"seed \d|No random", o.metadata["image/png"]["alt"])
    ]
    stage = settings.stage(PATHS[number])
    saved = [name for name in settings.outputs(stage) if name.endswith(".png")]
    assert len(footers) >= len([name for name in saved if "journal" not in name])


@pytest.mark.parametrize("number", [number for number in BOOKS if number < "30"])
def test_the_replication_runs_nothing_of_the_extras(number):
    code = "\n".join(cell.source for cell in BOOKS[number].cells if cell.cell_type == "code")
    assert not re.findall(r'drbf\.(?:extras|beamform|spectrum|find_sources|load)\b|"auto"', code)
    assert number in COURSE or re.search("Further reading|Evidence", BOOKS[number].cells[0].source)


@pytest.mark.parametrize(
    "path",
    [*PATHS.values(), ROOT / "README.md", *sorted(ROOT.glob("[dfn]*/[!.]*.md"))],
    ids=lambda p: p.name,
)
def test_a_link_to_a_section_lands_there_in_jupyter(path):
    """A link without a file's name would find the first such heading in any open tab."""
    text = prose(path.name[:2]) if path.suffix == ".ipynb" else path.read_text("utf-8")
    links = re.findall(r"\]\(([./\w]*)#([^)]+)\)", text)
    assert [link for link in links if not link[0]] == []
    assert [link for link in links if link[1] not in sections(path.parent / link[0])] == []
    assert [link for link in links if not re.fullmatch(r"[\w.,:-]+", link[1], re.ASCII)] == []


def test_the_gallery_names_every_file():
    page = (ROOT / "figures/README.md").read_text("utf-8")
    stems = {path.stem for path in ROOT.glob("figures/[!.]*") if path.suffix != ".md"}
    assert [stem for stem in sorted(stems) if not re.search(rf"\b{stem}[`.]", page)] == []
