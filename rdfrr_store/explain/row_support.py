"""The triples that make a row of a SELECT a solution."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice

import numpy as np

from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.triples import matching
from rdfrr_store.errors import OptionError
from rdfrr_store.logic.rules import Args, atom
from rdfrr_store.logic.terms import NULL, Term, Var, is_literal
from rdfrr_store.rewrite.subgraphs import connected_subgraphs
from rdfrr_store.sparql.context import Context
from rdfrr_store.sparql.query import admitted
from rdfrr_store.storage.quads import Scope
from rdfrr_store.syntax.sparql import algebra as sparql
from rdfrr_store.values.datatypes import value_of

Row = Mapping[Var, Term]
Support = Iterator[tuple[Scope, Args]]
"""Triples, each with the graph in which it is entailed."""


def agreeing(pattern: sparql.Pattern, row: Row, context: Context) -> list[Row]:
    """The solutions that have the row's values, and leave unbound what it has as `NULL`."""
    terms, scope = context.terms, sparql.in_scope(pattern)
    bound = {name: term for name, term in row.items() if term != NULL and name in scope}
    given = Table(tuple(bound), terms.encode(list(bound.values()))[:, np.newaxis])
    table = context.solutions(pattern, [given] if bound else [])
    solutions = (
        dict(zip(table.variables, each, strict=True)) for each in terms.decode_rows(table.rows)
    )
    return [s for s in solutions if all(s.get(name, NULL) in (NULL, row[name]) for name in row)]


def triples_behind(
    row: Row, query: sparql.Query, context: Context
) -> list[tuple[Scope, Args]] | None:
    """None if the query has no such row."""
    context = admitted(query.mentions, replace(context, base=query.base)).over(query.dataset)
    volatile = query.mentions.volatile
    for solution in agreeing(query.select, row, context):
        if all(solution.get(name, NULL) == term for name, term in row.items()):
            repeatable = row if volatile else solution
            return list(dict.fromkeys(support(query.select, repeatable, context)))
    if volatile:
        raise OptionError(
            f"the row cannot be found again, as {min(volatile)}() is never the same twice"
        )
    return None


def support(element: sparql.Element, row: Row, context: Context) -> Support:
    """A row has many reasons if it sums up a group; otherwise one is enough."""
    match element:
        case sparql.Select():
            row = {name: term for name, term in row.items() if name in element.variables}
            binds = (*(element.keys or ()), *(element.computed if element.keys is None else ()))
            computed = tuple(bind for bind in binds if bind.variable != bind.expression)
            where = sparql.Group((element.where, *computed))
            found = [
                s
                for s in agreeing(where, row, context)
                if all(s.get(n, row[n]) == row[n] for n in row)
            ]
            for solution in found if element.keys is not None else found[:1]:
                yield from _of_group(element.where, solution, context)
        case sparql.Group():
            yield from support(sparql.Union((element,)), row, context)
        case sparql.LeftJoin(group):
            yield from support(sparql.Group(group.elements), row, context)
        case sparql.Union(branches):
            ways = ((each, found) for each in branches for found in agreeing(each, row, context))
            for group, solution in islice(ways, 1):
                yield from _of_group(group, solution, context)
        case sparql.InGraph(name, group):
            graph = row[name] if isinstance(name, Var) else name
            yield from support(group, row, replace(context, scope=frozenset([graph])))
        case sparql.Bgp(triples) if context.within_source:
            for atoms in connected_subgraphs([atom(*t) for t in triples], by_constants=True):
                subgraph = sparql.Bgp(tuple(each.triple for each in atoms))
                holders = (each for each in context.apart() if agreeing(subgraph, row, each))
                yield from support(subgraph, row, next(holders))
        case sparql.Bgp(triples):
            for triple in triples:
                filled = tuple(row[term] if isinstance(term, Var) else term for term in triple)
                yield context.scope, _as_spelled(filled, context)
        case sparql.Closure():
            yield from _of_path(element, row, context)


def _of_group(group: sparql.Group, solution: Row, context: Context) -> Support:
    whole = {**dict.fromkeys(group.variables, NULL), **solution}
    for element in group.elements:
        yield from support(element, whole, context)


def _of_path(path: sparql.Closure, row: Row, context: Context) -> Support:
    """The steps of one shortest way."""
    start, end = (
        row[term] if isinstance(term, Var) else term for term in (path.subject, path.object)
    )
    near, far = path.ends
    reached_by: dict[Term, Row] = {}
    pending = [] if start == end and path.reflexive else [start]
    for node in pending:
        for step in agreeing(path.step, {near: node}, context):
            if reached_by.setdefault(step[far], step) is step:
                pending.append(step[far])
            if (value_of(step[far]) or step[far]) == (value_of(end) or end):
                steps = [step]
                while steps[-1][near] != start:
                    steps.append(reached_by[steps[-1][near]])
                yield from (
                    t for each in reversed(steps) for t in _of_group(path.step, each, context)
                )
                return


def _as_spelled(triple: Args, context: Context) -> Args:
    """A literal in a pattern matches by value, but a proof is about the triple that is there."""
    subject, predicate, object_ = triple
    if not is_literal(object_) or matching(context.reasoner, (subject, predicate, object_)).size:
        return triple
    others = context.terms.decode_rows(matching(context.reasoner, (subject, predicate, None)))
    return next(each for each in others if value_of(each[2]) == value_of(object_))
