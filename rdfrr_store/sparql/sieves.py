"""Which filters an endpoint can help with, by leaving out rows that cannot pass."""

import re
from collections.abc import Collection, Iterable

from rdfrr_store.logic.terms import Var, is_literal, literal_parts
from rdfrr_store.logic.vocabulary import FALSE
from rdfrr_store.sparql.filters import conjuncts
from rdfrr_store.sparql.scope import variables_of
from rdfrr_store.storage.remote.sieves import WORDS, any_of, comparing, containing, in_language
from rdfrr_store.storage.source import Sieve
from rdfrr_store.syntax.sparql.algebra import Apply, Expression

_MIRRORED = str.maketrans("<>", "><")
_OPPOSITE = {"<": ">=", ">": "<="}
_MOST_OPTIONS = 20
_FOLDED_ALIKE = re.compile("[^iks]+")
"""These three are also other cases of letters beyond ASCII."""


def sieves_for(
    conditions: Iterable[Expression], variables: Collection[Var]
) -> list[tuple[Var, Sieve]]:
    """Those of the conditions that test just one of the variables."""
    tests = [(tuple(variables_of(each)), sieve_for(each)) for each in conjuncts(conditions)]
    return [(own[0], sieve) for own, sieve in tests if sieve and own[0] in variables]


def sieve_for(condition: Expression) -> Sieve | None:
    if len(variables_of(condition)) != 1:
        return None
    match condition:
        case Apply("||", options) if len(options) <= _MOST_OPTIONS:
            sieves = [sieve for each in options if (sieve := sieve_for(each))]
            return any_of(sieves) if len(sieves) == len(options) else None
        case Apply("IN", (left, *options)) if options:
            return sieve_for(Apply("||", tuple(Apply("=", (left, each)) for each in options)))
        case Apply("=" | "LANGMATCHES", (Apply("LANG", (Var(),)), tag)):
            return in_language(words) if (words := _words(tag)) else None
        case Apply("!", (Apply("COALESCE", (Apply("<" | ">" as symbol, sides), otherwise)),)):
            is_plain = otherwise == FALSE and isinstance(sides[0], Var)
            return sieve_for(Apply(_OPPOSITE[symbol], sides)) if is_plain else None
        case Apply("REGEX", (text, pattern, *flags)):
            return _matching(text, pattern, flags)
        case Apply("=" | "<" | "<=" | ">" | ">=" as symbol, (Var(), str() as constant)):
            return comparing(symbol, constant)
        case Apply("=" | "<" | "<=" | ">" | ">=" as symbol, (str() as constant, Var())):
            return comparing(symbol.translate(_MIRRORED), constant)
        case Apply("CONTAINS" | "STRSTARTS" | "STRENDS" | "=", (text, part)):
            return _having(text, _words(part), in_any_case=False)
    return None


def _matching(text: Expression, pattern: Expression, flags: list[Expression]) -> Sieve | None:
    """Of a regular expression that is only words, dots, `.*` and anchors."""
    if not isinstance(pattern, str) or not is_literal(pattern) or flags not in ([], ['"i"']):
        return None
    pieces = re.split(r"\.\*?|[$^]", literal_parts(pattern).text)
    if not all(map(WORDS.fullmatch, filter(None, pieces))):
        return None
    return _having(text, max(pieces, key=len), in_any_case=bool(flags))


def _having(text: Expression, words: str, in_any_case: bool) -> Sieve | None:
    match text:
        case Apply("STR", (inner,)):
            return _having(inner, words, in_any_case)
        case Apply("LCASE", (inner,)):
            return _having(inner, words, in_any_case=True)
    if in_any_case:
        words = max(_FOLDED_ALIKE.findall(words.lower()), key=len, default="")
    return containing(words, in_any_case) if words and isinstance(text, Var) else None


def _words(constant: Expression) -> str:
    """Empty unless it is a string of plain words."""
    is_string = isinstance(constant, str) and is_literal(constant) and constant.endswith('"')
    text = literal_parts(str(constant)).text if is_string else ""
    return text if WORDS.fullmatch(text) else ""
