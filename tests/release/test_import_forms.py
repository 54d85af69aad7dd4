"""Each name that a release lists, or that its notebooks use, can be imported in every way."""

import re
import subprocess
import sys
from inspect import ismodule
from pathlib import Path
from pkgutil import resolve_name

import pytest
from helpers import ROOT

LISTS = [path.read_text("utf-8") for path in Path(__file__).parent.glob("names-*.txt")]
NAMES = sorted(set(re.findall(r"^[\w.]+", "".join(LISTS), re.MULTILINE)))
FORMS = [
    "from {module} import {name} as found",
    "import {module}; found = {module}.{name}",
    "import {module} as module; found = module.{name}",
    "from {module} import *; found = {name}",
    "import {module} as module; found = {{n: getattr(module, n) for n in dir(module)}}['{name}']",
]


@pytest.mark.parametrize("form", FORMS, ids=["from", "import", "as", "star", "dir"])
def test_every_released_name_is_found(form):
    tried, lost = 0, []
    for path in NAMES:
        module, _, name = path.rpartition(".")
        if ismodule(resolve_name(module)) and not ismodule(resolve_name(path)):
            tried += 1
            try:
                exec(form.format(module=module, name=name), space := {})
                assert space["found"] is resolve_name(path)
            except (ImportError, NameError, KeyError, AssertionError):
                lost.append(path)
    assert tried > 200 and lost == []


def test_a_moved_module_is_an_attribute_of_its_old_folder_without_an_import():
    paths = "drbf.paper.spectra.capon, drbf.paper.inputs.Data, drbf.simulation.leaderboard.rivals"
    subprocess.run([sys.executable, "-c", f"import drbf; {paths}"], check=True, cwd=ROOT)


@pytest.mark.parametrize("module", ["drbf.plots", "drbf.methods", "drbf.paper"])
def test_a_name_that_never_existed_is_refused(module):
    with pytest.raises(ImportError, match="curvse"):
        exec(f"from {module} import curvse")
