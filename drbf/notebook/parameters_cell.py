"""Read a notebook's parameters cell without running it."""

import ast
import json
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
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


def _statements(source: str) -> list[ast.stmt]:
    without_magics = re.sub(r"(?m)^( *)(%+|!)[A-Za-z].*", r"\1pass", source)
    try:
        return ast.parse(without_magics).body
    except SyntaxError as error:
        raise ValueError(f"the parameters cell cannot take the line {error.text}") from None


def read(source: str) -> tuple[dict[str, Any], list[Computed]]:
    """The plain values that a parameters cell assigns, and its other statements.

    >>> read("%xmode plain\\ntrials: int = 5\\npowers = [1] * trials")
    ({'trials': 5}, [Computed(line='powers = [1] * trials', reads={'trials'}, assigns={'powers'})])
    """
    plain, computed = {}, []
    for statement in _statements(source):
        reads, assigns = _names(statement, ast.Load), _names(statement, ast.Store)
        if assignment := _plain(statement):
            plain.update(assignment)
        elif (reads or assigns) and assigns != {"page"}:
            computed.append(Computed(ast.unparse(statement).splitlines()[0], reads, assigns))
    return plain, computed


def of_notebook(notebook: Path) -> tuple[dict[str, Any], list[Computed]]:
    """``read`` for the cells of a notebook that have the tag ``parameters``."""
    try:
        cells = json.loads(notebook.read_bytes())["cells"]
    except (ValueError, KeyError) as error:
        raise ValueError(f"{notebook.name} is not a valid notebook: {error}") from None
    tagged = [cell for cell in cells if "parameters" in cell["metadata"].get("tags", [])]
    return read("\n".join("".join(cell["source"]) for cell in tagged))


def _literal(value: Any) -> str:
    """Python for a value of ``params.yaml``, with the double quotes that the formatter prefers."""
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_literal(k)}: {_literal(v)}" for k, v in value.items()) + "}"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value)


def rewritten(source: str, values: Mapping[str, Any]) -> str:
    """A parameters cell with new ``values`` for some of its plain settings, and the same comments.

    >>> rewritten("delta1 = 10  # δ₁\\nseed = 0", {"delta1": 1000})
    'delta1 = 1000  # δ₁\\nseed = 0'
    """
    lines = source.encode().splitlines(keepends=True)  # the parser counts columns in bytes
    for statement in reversed(_statements(source)):
        old: Any = statement
        if (plain := _plain(statement)).keys() & values.keys():
            new = "; ".join(f"{k} = {_literal(values.get(k, v))}" for k, v in plain.items())
            before = lines[old.lineno - 1][: old.col_offset]
            after = lines[old.end_lineno - 1][old.end_col_offset :]
            lines[old.lineno - 1 : old.end_lineno] = [before + new.encode() + after]
    return b"".join(lines).decode()
