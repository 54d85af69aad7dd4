"""Sphinx's settings. `build.py` runs it."""

import re
from typing import Any

from pygments.lexers.special import TextLexer

project = html_title = "drbf"
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.githubpages",
    "sphinx.ext.napoleon",
    "sphinx.ext.viewcode",
    "sphinxcontrib.katex",
]
nb_execution_mode = "off"
myst_enable_extensions = ["dollarmath", "html_image"]
myst_heading_anchors = 6
myst_update_mathjax = False
autodoc_member_order = "bysource"
autodoc_typehints = "none"
toc_object_entries = False
add_module_names = False
napoleon_use_param = napoleon_use_rtype = False

# A link to a function that does not exist is a warning. Plain names in docstrings are not links.
nitpicky = True
nitpick_ignore_regex = [("py:class", ".*")]  # a parameter's type is words and shapes

html_theme = "furo"
html_static_path = ["static"]
html_css_files = ["book.css"]
html_js_files = ["wide_tables.js"]
templates_path = ["templates"]
html_copy_source = html_show_copyright = False
# The extension ships KaTeX's script, but takes its styles and fonts from the web. `static/katex`
# has those files from the same KaTeX, 0.16.22, which is why pyproject.toml pins the extension.
katex_css_path = "katex/katex.min.css"


def _plain_bars(_app: Any, *arguments: Any) -> None:
    """A docstring's |w| is a magnitude, and not reStructuredText's substitution."""
    lines = arguments[-1]
    lines[:] = [
        line if ">>>" in line else re.sub(r"(``.*?``)|\|", lambda m: m[1] or r"\|", line)
        for line in lines
    ]


def _no_field_numbers(_app: Any, *arguments: Any) -> None:
    """A named tuple's fields say only "Alias for field number 0"."""
    lines = arguments[-1]
    lines[:] = [line for line in lines if not line.startswith("Alias for field number")]


def setup(app: Any) -> None:
    """Sphinx calls this."""
    app.add_lexer("csv", TextLexer)
    app.connect("autodoc-process-docstring", _plain_bars)
    app.connect("autodoc-process-docstring", _no_field_numbers)
