"""What of a query travels to an endpoint with a subgraph that no rule touches.

Endpoints differ on what an expression means. So a filter travels only as a *sieve*, a test that
lets through at least the rows that pass, and is then evaluated here.
"""

import re
from decimal import Decimal
from functools import partial

from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.pushdown import counted
from rdfrr_store.logic.rules import atom
from rdfrr_store.logic.terms import Term, Var, is_literal, literal_parts
from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.sparql.context import Context
from rdfrr_store.storage.source import Sieve
from rdfrr_store.syntax.sparql.algebra import Apply, Bgp, Expression, Group, Select

_BOUNDS = {"<": ["<="], "<=": ["<="], ">": [">="], ">=": [">="], "=": ["<=", ">="]}
_MIRRORED = str.maketrans("<>", "><")
_NUMBER = re.compile(r"[+-]?[0-9]{1,15}(\.[0-9]+)?([eE][+-]?0?[0-9])?")
_WORDS = re.compile(r'"[A-Za-z0-9 .,:/#-]+"')
_SLACK = Decimal("1e-6")
"""More than a float is rounded by."""


def sieve_for(condition: Expression) -> Sieve | None:
    match condition:
        case Apply("CONTAINS" | "STRSTARTS" | "STRENDS", (Var(), str() as text)):
            if _WORDS.fullmatch(text):
                return lambda name: f"CONTAINS(STR({name}), {text})"
        case Apply("=", (Apply("LANG", (Var(),)), str() as tag)):
            if _WORDS.fullmatch(tag):
                return lambda name: f"LCASE(LANG({name})) = {tag.lower()}"
        case Apply(symbol, (Var(), str() as constant)) if symbol in _BOUNDS:
            return _comparing(symbol, constant)
        case Apply(symbol, (str() as constant, Var())) if symbol in _BOUNDS:
            return _comparing(symbol.translate(_MIRRORED), constant)
    return None


def counted_far(query: Select, context: Context) -> Table | None:
    """The groups of a query that only counts the solutions of some triples."""
    if not context.caches.quads.is_far or context.within_source or context.outer.variables:
        return None
    match query.where:
        case Group((Bgp(triples),), ()) if not any(is_literal(t) for each in triples for t in each):
            own, keys = query.where.variables, query.keys or ()
        case _:
            return None
    if not (
        all(key.expression == key.variable and key.variable in own for key in keys)
        and all(a.function == "COUNT" and not a.distinct for _, a in query.aggregates)
        and all(a.argument is None or a.argument in own for _, a in query.aggregates)
    ):
        return None
    grouping = tuple(dict.fromkeys(key.variable for key in keys))
    groups = counted(context.reasoner, [atom(*each) for each in triples], grouping)
    if groups is None:
        return None
    variables = (*grouping, *(variable for variable, _ in query.aggregates))
    rows = [(*row[:-1], *row[-1:] * len(query.aggregates)) for row in groups]
    return Table(variables, context.terms.encode_rows(rows, len(variables))) if variables else None


def _comparing(symbol: str, constant: Term) -> Sieve | None:
    text, datatype, _ = literal_parts(constant) if is_literal(constant) else ("", None, None)
    if datatype not in (XSD.integer, XSD.decimal, XSD.double) or not _NUMBER.fullmatch(text):
        return None
    return partial(_within, _BOUNDS[symbol], Decimal(text))


def _within(bounds: list[str], value: Decimal, name: str) -> str:
    slack = (abs(value) + 1) * _SLACK
    tests = (f"{name} {b} {value + (slack if b == '<=' else -slack):.9f}" for b in bounds)
    return f'!isNumeric({name}) || CONTAINS(STR({name}), "INF") || ({" && ".join(tests)})'
