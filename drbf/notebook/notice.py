"""The words with which a run says that its text does not describe its settings or its results."""

import json
import re
from collections.abc import Callable, Collection, Sequence
from itertools import dropwhile, takewhile

from drbf.notebook.committed import Change

#: How the line of a checked statement begins, or ends.
HOLDS, FAILS = "✓ ", "✗ Not so at these settings: "
UNTESTED, UNTESTED_END = "? ", ": not tested at these settings"
#: How a line begins that names files which a run leaves out, and the line above a user's result.
LEFT_OUT, RESULT = "Not made at these settings: ", "Your result"
WARNING = "The text describes the committed settings. The code's output is that of this run."
_OUTDATED = (
    "**This notebook's text does not describe all its results.** It may have been written for an "
    "earlier release of drbf, or for other tables. The code's output is that of this run."
)


def _code(text: str) -> str:
    """A Markdown code span that holds any text."""
    fence = "`" * (max(map(len, re.findall("`+", text)), default=0) + 1)
    return f"{fence} {text} {fence}" if "`" in text else f"`{text}`"


def describe(change: Change, quote: Callable[[str], str] = str) -> str:
    """A changed setting with both of its values, each of which is passed through ``quote``.

    >>> describe(Change("sensors", 6, 10))
    'sensors = 6 (committed: 10)'
    """
    now, before = (json.dumps(v, ensure_ascii=False) for v in (change.value, change.committed))
    where = ", in a table that this notebook reads" if change.inherited else ""
    return f"{quote(f'{change.setting} = {now}')} (committed: {quote(before)}){where}"


class Tally:
    """A run's checked statements, from the ``lines`` that it printed, and its ``changes``.

    ``result`` holds the lines of ``Page.result``, and ``left_out`` the names of ``Page.leave_out``.
    """

    def __init__(self, lines: Collection[str], changes: Sequence[Change] = ()) -> None:
        self.changes = changes
        self.held = [line for line in lines if line.startswith(HOLDS)]
        self.failed = [line.removeprefix(FAILS) for line in lines if line.startswith(FAILS)]
        untested = [line.removeprefix(UNTESTED) for line in lines if line.endswith(UNTESTED_END)]
        self.untested = [line.removesuffix(UNTESTED_END) for line in untested]
        self.result = [*takewhile(bool, dropwhile(lambda line: line != RESULT, lines))]
        self.left_out = [line.removeprefix(LEFT_OUT) for line in lines if line.startswith(LEFT_OUT)]

    def count(self) -> str:
        """How many statements no longer hold, in words.

        >>> Tally([HOLDS + "a", FAILS + "b", UNTESTED + "c" + UNTESTED_END]).count()
        '1 of 3 checked statements no longer hold, and 1 could not be tested'
        """
        total = len(self.held) + len(self.failed) + len(self.untested)
        if not self.failed and not self.untested:
            return f"all {total} checked statements hold"
        untested = f", and {len(self.untested)} could not be tested" if self.untested else ""
        return f"{len(self.failed)} of {total} checked statements no longer hold{untested}"

    def doubts(self, quote: Callable[[str], str] = str) -> list[str]:
        """A line for each statement that no longer holds or was not tested."""
        failed = [f"No longer true: {quote(text)}" for text in self.failed]
        return failed + [f"Not tested: {quote(text)}" for text in self.untested]

    def terminal(self) -> list[str]:
        """What a command prints of the run: nothing, if its text describes it."""
        if self.result:
            return self.result
        if names := ", ".join(dict.fromkeys(change.setting for change in self.changes)):
            return [f"with other values of {names}, {self.count()}"]
        return [self.count(), *self.doubts()] if self.doubts() else []

    def markdown(self) -> str:
        """The notice that stands at the top of the notebook."""
        changed = f"**This notebook ran at other settings.** {WARNING}"
        lines = [changed if self.changes else _OUTDATED, ""]
        lines += [f"- {describe(change, _code)}" for change in self.changes]
        if self.held or self.doubts():
            lines += ["", f"In this run, {self.count()}.", ""]
        lines += [f"- {line}" for line in self.doubts(_code)]
        return "\n".join(f"> {line}".rstrip() for line in lines)
