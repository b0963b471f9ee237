"""The SPARQL inside a shapes graph: queries with their prefixes, and functions."""

import re
from typing import NamedTuple

from rdfrr_store.errors import ParseError
from rdfrr_store.logic.digraph import reachable
from rdfrr_store.logic.terms import Term, Var
from rdfrr_store.logic.vocabulary import OWL, SH
from rdfrr_store.rules.shacl.algebra import mentioned
from rdfrr_store.rules.shacl.graph import Refusal, ShapesGraph
from rdfrr_store.sparql.constant_patterns import check_patterns
from rdfrr_store.sparql.custom_functions import is_known
from rdfrr_store.syntax.sparql.algebra import Query
from rdfrr_store.syntax.sparql.query import QueryParser

_FORMS = {SH.construct: "CONSTRUCT", SH.select: "SELECT", SH.ask: "ASK"}
_NOT_BOUND = frozenset(map(Var, ("?shapesGraph", "?currentShape", "?PATH")))


class Parameter(NamedTuple):
    path: Term
    variable: Var
    is_optional: bool


def query_of(shapes: ShapesGraph, node: Term, predicate: Term) -> Query:
    """The value of sh:construct, sh:select or sh:ask."""
    text, name = shapes.text(shapes.one(node, predicate), predicate), shapes.name(predicate)
    try:
        query = QueryParser(text, name, _prefixes(shapes, node), shapes.base).query()
    except ParseError as error:
        raise Refusal(str(error)) from None
    if query.form != _FORMS[predicate]:
        raise Refusal(f"{name} needs a {_FORMS[predicate]} query, not {query.form}")
    if query.dataset:
        raise Refusal("FROM is not supported in a rule: it applies to the graph that is asked")
    for variable in _NOT_BOUND.intersection(mentioned(query.select)):
        raise Refusal(f"${variable.name} is not supported in a rule")
    check_patterns(query.mentions.patterns)
    for function in sorted(query.mentions.functions):
        check_function(shapes, function)
    return query


def is_function(shapes: ShapesGraph, name: Term) -> bool:
    return shapes.is_a(name, SH.SPARQLFunction, SH.Function) and any(
        each in shapes.properties(name) for each in (SH.select, SH.ask)
    )


def check_function(shapes: ShapesGraph, name: Term) -> None:
    if is_function(shapes, name) or is_known(name):
        return
    if shapes.is_a(name, SH.JSFunction):
        raise Refusal(f"{shapes.name(name)} is a sh:JSFunction, and JavaScript is not supported")
    raise Refusal(f"unknown function {shapes.name(name)}: define it in this file")


def parameters_of(shapes: ShapesGraph, node: Term) -> list[Parameter]:
    """In the order of the arguments: by sh:order, and then by name."""
    found = []
    for each in shapes.values(node, SH.parameter):
        path = shapes.iri(shapes.one(each, SH.path), SH.path)
        name = Var("?" + re.split(r"[#/:]", path[1:-1])[-1])
        parameter = Parameter(path, name, shapes.is_set(each, SH.optional))
        found.append((shapes.order(each), name, parameter))
    return [parameter for *_, parameter in sorted(found)]


def _prefixes(shapes: ShapesGraph, node: Term) -> dict[str, str]:
    """Those that sh:prefixes leads to, and behind them those of the file."""
    declared: dict[str, str] = {}
    starts = shapes.values(node, SH.prefixes)
    for owner in reachable(starts, lambda each: shapes.values(each, OWL.imports)):
        for each in shapes.values(owner, SH.declare):
            prefix, name = (shapes.one(each, part) for part in (SH.prefix, SH.namespace))
            prefix = shapes.text(prefix, SH.prefix)
            name = name[1:-1] if name[0] == "<" else shapes.text(name, SH.namespace)
            if declared.setdefault(prefix, name) != name:
                raise Refusal(f"the prefix {prefix}: is both <{declared[prefix]}> and <{name}>")
    return shapes.prefixes | declared
