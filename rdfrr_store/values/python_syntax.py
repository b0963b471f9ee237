r"""A pattern that `re` has parsed, written out so that it means the same to the `regex` package.

The two differ in `\w`, `\s` and `\b`, and `regex` gives a meaning to `[[:alpha:]]` and `a{e}`.
"""

import re
from typing import Any

from rdfrr_store.values.backtracking import Tree
from rdfrr_store.values.xpath_syntax import Literals, escaped

_CATEGORIES = {"DIGIT": r"\d", "SPACE": r"\s\x1c-\x1f", "WORD": r"\p{L}\p{N}_"}
_ASCII_CATEGORIES = {"DIGIT": "0-9", "SPACE": r"\t-\r\x20", "WORD": "0-9A-Z_a-z"}
_REPEATS = {"MAX_REPEAT": "", "MIN_REPEAT": "?", "POSSESSIVE_REPEAT": "+"}
_UNBOUNDED = 2**32 - 1


def written(tree: Tree, flags: int, literals: Literals) -> str:
    return "".join(_node(str(operation), argument, flags, literals) for operation, argument in tree)


def _node(operation: str, argument: Any, flags: int, literals: Literals) -> str:
    match operation:
        case "LITERAL":
            return _cased(literals.spelled(chr(argument)), flags)
        case "NOT_LITERAL":
            return _cased(f"[^{escaped(chr(argument))}]", flags)
        case "ANY":
            return "(?s:.)" if flags & re.DOTALL else "."
        case "IN":
            return _set([(str(kind), member) for kind, member in argument], flags)
        case "AT":
            return _place(str(argument), flags)
        case "BRANCH":
            return f"(?:{'|'.join(written(branch, flags, literals) for branch in argument[1])})"
        case "SUBPATTERN":
            number, added, removed, body = argument
            inner = (flags | added) & ~removed & ~(re.ASCII if added & re.UNICODE else 0)
            return f"({'' if number else '?:'}{written(body, inner, literals)})"
        case "ATOMIC_GROUP":
            return f"(?>{written(argument, flags, literals)})"
        case "ASSERT" | "ASSERT_NOT":
            kind = "<" * (argument[0] < 0) + ("=" if operation == "ASSERT" else "!")
            return f"(?{kind}{written(argument[1], flags, literals)})"
        case "GROUPREF":
            return _cased(rf"\g<{argument}>", flags)
        case "GROUPREF_EXISTS":
            then, otherwise = (written(each or (), flags, literals) for each in argument[1:])
            return f"(?({argument[0]}){then}|{otherwise})"
        case "FAILURE":
            return "(?!)"
    least, most, body = argument
    counts = f"{least},{'' if most >= _UNBOUNDED else most}"
    return f"(?:{written(body, flags, literals)}){{{counts}}}{_REPEATS[operation]}"


def _cased(source: str, flags: int) -> str:
    if not flags & re.IGNORECASE:
        return source
    return f"(?{'a' * bool(flags & re.ASCII)}i:{source})"


def _category(name: str, flags: int) -> str:
    members = (_ASCII_CATEGORIES if flags & re.ASCII else _CATEGORIES)[name.rpartition("_")[2]]
    return f"[{'^' * ('_NOT_' in name)}{members}]"


def _set(members: list[tuple[str, Any]], flags: int) -> str:
    ranges = "".join(
        escaped(chr(member)) if kind == "LITERAL" else "-".join(map(escaped, map(chr, member)))
        for kind, member in members
        if kind in ("LITERAL", "RANGE")
    )
    parts = [_category(str(member), flags) for kind, member in members if kind == "CATEGORY"]
    parts += [_cased(f"[{ranges}]", flags)] * bool(ranges)
    if members[0][0] == "NEGATE":
        return f"(?:(?!{'|'.join(parts)})(?s:.))"
    return f"(?:(?={'|'.join(parts)})(?s:.))" if parts[1:] else parts[0]


def _place(name: str, flags: int) -> str:
    word, lines = _category("WORD", flags), "m" * bool(flags & re.MULTILINE)
    boundary = f"(?<={word})(?!{word})|(?<!{word})(?={word})"
    return {
        "AT_BEGINNING": f"(?{lines}:^)",
        "AT_END": f"(?{lines}:$)",
        "AT_BEGINNING_STRING": r"\A",
        "AT_END_STRING": r"\Z",
        "AT_BOUNDARY": f"(?={boundary})",
        "AT_NON_BOUNDARY": f"(?!{boundary})",
    }[name]
