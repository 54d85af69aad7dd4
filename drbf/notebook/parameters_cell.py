"""Read a notebook's parameters cell without running it."""

import ast
import json
import re
from contextlib import suppress
from typing import Any, NamedTuple


class Computed(NamedTuple):
    """A statement that is more than ``name = plain value``, with the names that it touches."""

    line: str
    reads: set[str]
    assigns: set[str]


def _names(statement: ast.stmt, context: type) -> set[str]:
    names = (node for node in ast.walk(statement) if isinstance(node, ast.Name))
    return {name.id for name in names if isinstance(name.ctx, context)}


def _plain(statement: ast.stmt) -> dict[str, Any]:
    """The assignment in a statement, if its value could stand in ``params.yaml`` as it is."""
    if isinstance(statement, ast.Assign | ast.AnnAssign) and statement.value:
        targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
        names = [ast.unparse(target) for target in targets]
        with suppress(ValueError, TypeError):
            value = ast.literal_eval(statement.value)
            if all(map(str.isidentifier, names)) and json.loads(json.dumps(value)) == value:
                return dict.fromkeys(names, value)
    return {}


def read(source: str) -> tuple[dict[str, Any], list[Computed]]:
    """The plain values that a parameters cell assigns, and its other statements.

    >>> read("%xmode plain\\ntrials: int = 5\\npowers = [1] * trials")
    ({'trials': 5}, [Computed(line='powers = [1] * trials', reads={'trials'}, assigns={'powers'})])
    """
    without_magics = re.sub(r"(?m)^( *)(%+|!)[A-Za-z].*", r"\1pass", source)
    try:
        statements = ast.parse(without_magics).body
    except SyntaxError as error:
        raise ValueError(f"the parameters cell cannot take the line {error.text}") from None
    plain, computed = {}, []
    for statement in statements:
        reads, assigns = _names(statement, ast.Load), _names(statement, ast.Store)
        if assignment := _plain(statement):
            plain.update(assignment)
        elif (reads or assigns) and assigns != {"page"}:
            computed.append(Computed(ast.unparse(statement).splitlines()[0], reads, assigns))
    return plain, computed
