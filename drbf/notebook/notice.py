"""The words with which a run says that its settings are not those that its text describes."""

import json
import re
import string
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from drbf.notebook.committed import Change

#: How the line of a checked statement begins, or ends.
HOLDS, FAILS = "✓ ", "✗ Not so at these settings: "
UNTESTED, UNTESTED_END = "? ", ": not tested at these settings"
#: How a line begins that names files which a run leaves out, and the line above a user's result.
LEFT_OUT, RESULT = "Not made at these settings: ", "Your result"
WARNING = "The text describes the committed settings. The code's output is that of this run."


@dataclass
class Tally:
    """A notebook's checked statements, by their outcome."""

    held: list[str] = field(default_factory=list)
    failed: list[str] = field(default_factory=list)
    untested: list[str] = field(default_factory=list)

    @classmethod
    def of_lines(cls, lines: Iterable[str]) -> "Tally":
        """The statements among the ``lines`` that a notebook printed."""
        tally = cls()
        for line in lines:
            if line.startswith(HOLDS):
                tally.held.append(line.removeprefix(HOLDS))
            elif line.startswith(FAILS):
                tally.failed.append(line.removeprefix(FAILS))
            elif line.startswith(UNTESTED) and line.endswith(UNTESTED_END):
                tally.untested.append(line.removeprefix(UNTESTED).removesuffix(UNTESTED_END))
        return tally

    def count(self) -> str:
        """How many statements no longer hold, in words.

        >>> Tally(held=["a"], failed=["b", "c"], untested=["d"]).count()
        '2 of 4 checked statements no longer hold, and 1 could not be tested'
        """
        total = len(self.held) + len(self.failed) + len(self.untested)
        if not self.failed and not self.untested:
            return f"all {total} checked statements hold"
        untested = f", and {len(self.untested)} could not be tested" if self.untested else ""
        return f"{len(self.failed)} of {total} checked statements no longer hold{untested}"


def _value(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


def _code(text: str) -> str:
    """A Markdown code span that holds any text."""
    fence = "`" * (max(map(len, re.findall("`+", text)), default=0) + 1)
    return f"{fence} {text} {fence}" if "`" in text else f"`{text}`"


def _escaped(text: str) -> str:
    """Text that Markdown, HTML and MathJax leave as it is."""
    special = set(string.punctuation) - set(".,:;'%=+-()/\"?")
    escaped = "".join(f"&#{ord(c)};" if c in special else c for c in text)
    return escaped.replace("&#36;", "<span>&#36;</span>")


def describe(change: Change, markdown: bool = False) -> str:
    """A changed setting with both of its values.

    >>> describe(Change("sensors", 6, 10))
    'sensors = 6 (committed: 10)'
    """
    now, before = f"{change.setting} = {_value(change.value)}", _value(change.committed)
    if markdown:
        now, before = _code(now), _code(before)
    where = ", in a table that this notebook reads" if change.inherited else ""
    return f"{now} (committed: {before}){where}"


def markdown(changes: Sequence[Change], tally: Tally) -> str:
    """The notice that stands at the top of a notebook that ran with ``changes``."""
    lines = [f"**This notebook ran at other settings.** {WARNING}", ""]
    lines += [f"- {describe(change, markdown=True)}" for change in changes]
    if tally != Tally():
        lines += ["", f"At these settings, {tally.count()}."]
    for heading, statements in ("No longer true", tally.failed), ("Not tested", tally.untested):
        if statements:
            lines += ["", f"{heading}:", "", *(f"- {_escaped(text)}" for text in statements)]
    return "\n".join(f"> {line}".rstrip() for line in lines)
