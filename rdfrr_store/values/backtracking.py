"""How long a backtracking matcher can take on a pattern, read from the tree that `re` parses."""

import re
from collections.abc import Iterator
from importlib import import_module
from itertools import permutations
from typing import Any

Tree = Any
"""A sequence of (operation, argument). `re` has no public name for it."""

_ENDLESS = 1e30
_CATEGORIES = {"DIGIT": r"\d", "SPACE": r"\s", "WORD": r"\w"}
_REPEATS = ("MAX_REPEAT", "MIN_REPEAT", "POSSESSIVE_REPEAT")
_LEADING_RUN = re.compile(r"(?:\((?:\?:)?)*(\[[^]]*]|\(\?i:\[[^]]*]\)|\(\?s:\.\))[*+]")


def parse(source: str) -> Tree:
    return import_module("re._parser").parse(source)


def most_steps(tree: Tree, length: int) -> float:
    """A bound for one pass over a text of this length, to find one match or all of them."""
    # A run at the end never gives back what it takes, and the next match starts after it.
    is_open = len(tree) and _is_run(str(tree[-1][0]), tree[-1][1])
    ways, steps = _bounds(tree[:-1] if is_open else tree, length)
    each = _bounds(tree[-1][1][2], length)[1] if is_open else 1
    steps += ways * each * (tree[-1][1][0] + 1) if is_open else 0
    is_anchored = len(tree) and str(tree[0][1]) in _starts(tree)
    return (ways + steps) * (1 if is_anchored else length + 1) + length * each


def unrolled_size(tree: Tree) -> int:
    """`regex` writes out what has to be repeated, so `(a{1000}){1000}` is a million nodes."""
    return sum(
        (max(argument[0], 1) if str(operation) in _REPEATS else 1)
        * max(sum(map(unrolled_size, _children(str(operation), argument))), 1)
        for operation, argument in tree
    )


def has(tree: Tree, *operations: str) -> bool:
    return any(
        str(operation) in operations
        or any(has(child, *operations) for child in _children(str(operation), argument))
        for operation, argument in tree
    )


def leading_run(source: str, tree: Tree) -> str | None:
    """The set of characters that a translated pattern starts with a run of, as `.*#` does."""
    found, nodes = _LEADING_RUN.match(source), _ungrouped(tree)
    if not (found and nodes[1:] and _is_run(*nodes[0])) or has(tree, "GROUPREF", "GROUPREF_EXISTS"):
        return None
    return found[1]


def _is_run(operation: str, argument: Any) -> bool:
    """Whether it repeats one character or set."""
    body = _ungrouped(argument[2]) if operation in _REPEATS else []
    return len(body) == 1 and body[0][0] in ("LITERAL", "NOT_LITERAL", "IN", "ANY")


def _starts(tree: Tree) -> tuple[str, ...]:
    is_multiline = tree.state.flags & re.MULTILINE
    return ("AT_BEGINNING_STRING",) if is_multiline else ("AT_BEGINNING_STRING", "AT_BEGINNING")


def _bounds(tree: Tree, length: int) -> tuple[float, float]:
    """The ways in which it can match at one place, and the steps that it takes to try them all."""
    ways, steps = 1.0, 0.0
    for operation, argument in tree:
        own_ways, own_steps = _node_bounds(str(operation), argument, length)
        ways, steps = min(ways * own_ways, _ENDLESS), min(steps + ways * own_steps, _ENDLESS)
    return ways, steps


def _node_bounds(operation: str, argument: Any, length: int) -> tuple[float, float]:
    inner = [_bounds(child, length) for child in _children(operation, argument)]
    if not inner:
        size = len(argument) if operation == "IN" else 1
        return 1, length + 1 if operation == "GROUPREF" else size
    ways, steps = sum(each[0] for each in inner), sum(each[1] for each in inner) + 1
    if operation in _REPEATS:
        least, most, body = argument
        # Each round past those that are required takes a character, but for the last.
        rounds = min(most, length + 1 + (0 if body.getwidth()[0] else least))
        if ways == 1:
            return max(rounds - least, 0) + 1, (rounds + 1) * steps
        if _is_delimited(body):
            return length + 1, (length + 1) * steps
        tried = min(2 * ways ** min(rounds, 100), _ENDLESS) if ways < 1e3 else _ENDLESS
        return tried, tried * steps
    return (1 if operation in ("ASSERT", "ASSERT_NOT", "ATOMIC_GROUP") else ways), steps


def _is_delimited(body: Tree) -> bool:
    r"""Whether it is like `\.\w+`: a mark, and a run of characters that cannot be that mark.

    A text can be split into rounds of such a body in one way only.
    """
    nodes = _ungrouped(body)
    for (kind, mark), (operation, repeat) in permutations(nodes) if len(nodes) == 2 else ():
        if kind == "LITERAL" and mark < 128 and not chr(mark).isalpha() and operation in _REPEATS:
            run = _ungrouped(repeat[2])
            return len(run) == 1 and _excludes(*run[0], mark)
    return False


def _ungrouped(tree: Tree) -> list[tuple[str, Any]]:
    nodes = []
    for operation, argument in tree:
        is_group = str(operation) == "SUBPATTERN"
        nodes += _ungrouped(argument[-1]) if is_group else [(str(operation), argument)]
    return nodes


def _excludes(operation: str, argument: Any, mark: int) -> bool:
    """Whether the node is one character, and never the mark, which is ASCII and has no case."""
    if operation in ("LITERAL", "NOT_LITERAL"):
        return bool(argument == mark) == (operation == "NOT_LITERAL")
    if operation != "IN" or 0x1C <= mark <= 0x1F:  # whether those are spaces depends on a flag
        return False
    is_listed = any(_is_member(str(kind), member, mark) for kind, member in argument)
    return is_listed == (str(argument[0][0]) == "NEGATE")


def _is_member(kind: str, member: Any, mark: int) -> bool:
    if kind == "CATEGORY":
        is_in = re.match(_CATEGORIES[str(member).rpartition("_")[2]], chr(mark))
        return bool(is_in) != ("_NOT_" in str(member))
    return bool(member[0] <= mark <= member[1] if kind == "RANGE" else member == mark)


def _children(operation: str, argument: Any) -> Iterator[Tree]:
    if operation == "BRANCH":
        yield from argument[1]
    elif operation == "ATOMIC_GROUP":
        yield argument
    elif operation == "GROUPREF_EXISTS":
        yield from (each or () for each in argument[1:])
    elif operation in (*_REPEATS, "SUBPATTERN", "ASSERT", "ASSERT_NOT"):
        yield argument[-1]
