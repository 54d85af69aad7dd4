"""The repository's own files agree with each other."""

import re
import subprocess
import sys
import tomllib

import nbformat
import pytest
from compare_tables import compare
from helpers import ROOT

import drbf
from drbf.notebook import fingerprint, runner, settings

NOTEBOOKS = runner.notebooks(ROOT)
PAGES = [page for folder in (".", "docs", "figures") for page in (ROOT / folder).glob("[!.]*.md")]
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def test_conda_gets_the_same_packages():
    pyproject = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    project, groups = pyproject["project"], pyproject["dependency-groups"]
    *conda, pip = settings.parse((ROOT / "environment.yml").read_bytes(), "")["dependencies"]
    listed = {re.sub(r"[._](?=[a-z])", "-", name) for name in conda + pip["pip"]}
    expected = {*project["dependencies"], *project["optional-dependencies"]["lab"], *groups["test"]}
    assert listed == expected | {conda[0], "pip", "-e ."}
    minor = re.fullmatch(r"python=3\.(\d+)", conda[0])[1]  # the only form that Binder reads
    assert int(minor) >= int(project["requires-python"].removeprefix(">=3."))


def test_the_citation_has_the_packages_version():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert settings.parse((ROOT / "CITATION.cff").read_bytes(), "")["version"] == project["version"]
    assert drbf.__version__ == project["version"]


def test_importing_drbf_stays_light():
    heavy = {"matplotlib", "ipywidgets", "IPython", "papermill", "nbformat", "dvc", "cvxpy"}
    code = f"import drbf, sys; print(sorted({heavy} & sys.modules.keys()))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"


@each_notebook
def test_a_notebook_is_written_for_the_committed_settings(path):
    """Its claims are enforced at the settings of its own parameters cell only."""
    assert runner.declared(path) == settings.from_params(path)


@each_notebook
def test_a_notebook_is_committed_with_clean_outputs(path):
    """nbval would pass a notebook whose outputs were stripped."""
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    outputs = [output for cell in cells for output in cell.outputs]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert not [output for output in outputs if output.get("name") == "stderr"]
    printed = "".join(output.get("text", "") for output in outputs)
    assert re.search("✓|: holds|Mean lead over", printed) and not re.search("✗|not tested", printed)


@each_notebook
def test_a_notebook_shows_its_settings_once_and_describes_its_figures(path):
    cells = nbformat.read(path, 4).cells
    assert not [cell for cell in cells if "injected-parameters" in cell.metadata.get("tags", [])]
    outputs = [out for cell in cells for out in cell.get("outputs", [])]
    pictures = [out for out in outputs if "image/png" in out.get("data", {})]
    assert all(len(out.metadata["image/png"]["alt"]) > 20 for out in pictures)


def test_the_papers_folder_can_be_read_in_one_sitting():
    """At most 600 lines, without blanks, comments and docstrings."""
    source = "".join(path.read_text("utf-8") for path in ROOT.glob("drbf/paper/[!.]*.py"))
    lines = [line.strip() for line in re.sub(r'(?s)""".*?"""', "", source).splitlines()]
    assert 0 < len([line for line in lines if line and not line.startswith("#")]) <= 600


def test_every_figure_is_a_stages_output():
    outs = {out for path in NOTEBOOKS for out in settings.outputs(settings.stage(path))}
    files = fingerprint.of_files(ROOT, ["figures"])
    files = {name for name in files if not re.search("measured_array|_times.csv", name)}
    assert files == outs | {"figures/README.md"}


@pytest.mark.parametrize("path", [*PAGES, *NOTEBOOKS], ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    text = path.read_text("utf-8")
    if path.suffix == ".ipynb":
        text = "\n".join(
            c.source for c in nbformat.reads(text, 4).cells if c.cell_type == "markdown"
        )
    links = re.findall(r"\]\((?!http)([^)#\s]+)", text)
    assert [link for link in links if not (path.parent / link).exists()] == []


def test_compare_tables_sees_a_changed_number(tmp_path):
    for folder, value in ("a", 1), ("b", 1.00001), ("c", 1.01):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "t.csv").write_text(f"sinr_db\n{value}\n")
    assert compare(tmp_path / "a", tmp_path / "b") == 1
    with pytest.raises(AssertionError):
        compare(tmp_path / "a", tmp_path / "c")
