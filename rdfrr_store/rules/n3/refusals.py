"""Why a statement cannot be carried out, or can have no effect."""

import re
from collections.abc import Iterator

from rdfrr_store.logic.terms import Term, Var, is_literal
from rdfrr_store.logic.vocabulary import LOG, OWN, SWAP
from rdfrr_store.rules.builtins import registry
from rdfrr_store.rules.builtins.operation import Operation
from rdfrr_store.rules.n3.builtins.math import MATH, quantity
from rdfrr_store.syntax.n3.grammar import ARROWS, EYE, RULE_PREDICATES, Node
from rdfrr_store.values.numbers import number_of
from rdfrr_store.values.term_functions import string_of

_READ_THE_OUTSIDE = re.compile(
    rf"{SWAP}(os#|file#|log#(semantics|content|imports|shell|ask)|time#(localTime|gmTime))"
)
_ON_FORMULAS = re.compile(
    rf"{SWAP}(graph#|log#(conclusion|conjunction|parsedAsN3|supports|n3String|call))"
    rf"|{EYE.graph[:-1]}"
)
_ALMOST_BUILTIN = re.compile(
    r"<https?://(www\.)?w3\.org/2000/10/swap/(math|string|list|log|time|crypto|set)\b"
    r"|<http://www\.w3\.org/2006/xpath-functions#"
)
_ON_SCALARS = re.compile(rf"{SWAP}(math|string|time|crypto)#")
_ONLY_STATED = (LOG.outputString, LOG.rawType, LOG.uri)
"""Documents assert these, for other programs or for people."""


def why_refused(predicate: Term) -> str | None:
    """For the predicate of a condition, if it is none of the builtins here."""
    if _READ_THE_OUTSIDE.match(predicate):
        return f"the builtin {predicate} is refused: it reads the web, a file or the environment"
    if _ON_FORMULAS.match(predicate):
        return f"the builtin {predicate} is refused: it reasons about quoted formulas"
    if predicate in ARROWS:
        return "a rule in the condition of a rule is not supported"
    is_unknown = registry.is_reserved(predicate) and predicate != LOG.outputString
    return registry.unknown(predicate) if is_unknown else None


def why_not_matched(predicate: Term) -> str | None:
    if _ALMOST_BUILTIN.match(predicate) and predicate != LOG.outputString:
        return registry.unknown(predicate)
    return None


def why_not_concluded(predicate: Term) -> str | None:
    if predicate in RULE_PREDICATES:
        return f"{predicate} is not supported: a rule here only adds what follows"
    if predicate not in OWN and predicate not in _ONLY_STATED and registry.find(predicate):
        return f"the builtin {predicate} cannot be stated or concluded"
    return None


def why_never_holds(operation: Operation, args: tuple[Node, ...]) -> Iterator[str]:
    """For constants and lists that a builtin cannot take. A function's result is among `args`."""
    name = operation.iri
    for position, arg in enumerate(args):
        is_result = operation.is_function and position == len(args) - 1
        if isinstance(arg, str) and is_literal(arg) and operation.list_inputs(position):
            yield from [f"{name} needs a list in the place of {arg}"] * (not is_result)
        elif isinstance(arg, tuple) and _ON_SCALARS.match(name):
            if not (operation.makes_lists if is_result else operation.list_inputs(position)):
                form = "" if operation.is_function else ": write ?a and ?b on its two sides"
                yield f"{name} cannot take a list there{form}"
        elif isinstance(arg, str) and not isinstance(arg, Var) and name in MATH:
            is_text = not is_literal(arg) or string_of(arg) is not None
            if is_text and not number_of(quantity(arg)) and name != MATH.notEqualTo:
                yield f"{name} cannot take {arg}, which is not a number"
