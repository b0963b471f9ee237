"""The variables and the text of N3 statements."""

import re
from collections.abc import Iterable

from rdfrr_store.logic.terms import Var
from rdfrr_store.syntax.n3.grammar import Formula, Node, Statement

_ANONYMOUS = re.compile(r"\?_:\w+")


def variables_of(*nodes: Node) -> list[Var]:
    """A statement counts as a list of three."""
    found: dict[Var, None] = {}
    pending = list(nodes)
    for node in pending:
        if isinstance(node, Var):
            found[node] = None
        elif not isinstance(node, str):
            pending += node.statements if isinstance(node, Formula) else node
    return list(found)


def text_of(node: Node) -> str:
    if isinstance(node, Formula):
        return f"{{{' . '.join(map(text_of, node.statements))}}}"
    return node if isinstance(node, str) else f"({' '.join(map(text_of, node))})"


def canonical(conclusions: Iterable[Statement], conditions: Iterable[Statement]) -> str:
    """The same for a rule wherever it stands in its file, and in whatever order its conditions."""
    lines = sorted(map(text_of, conditions), key=lambda line: _ANONYMOUS.sub("_", line))
    numbers: dict[str, int] = {}
    text = f"{lines} => {list(map(text_of, conclusions))}"
    return _ANONYMOUS.sub(lambda found: f"_{numbers.setdefault(found[0], len(numbers))}", text)
