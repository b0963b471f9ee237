"""The paths `*`, `+` and `?`, by reachability from whichever end is known."""

from collections.abc import Container
from dataclasses import replace

import numpy as np

from rdfrr_store.engine.reach import Edges, reach
from rdfrr_store.engine.rows import (
    Column,
    Index,
    Rows,
    concatenate,
    distinct,
    first_occurrences,
)
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.matching import match
from rdfrr_store.logic.rules import atom
from rdfrr_store.logic.terms import Term, Var, is_literal
from rdfrr_store.ontology.literals import string_spellings
from rdfrr_store.sparql.context import Context, Hints
from rdfrr_store.sparql.hints import in_both_spellings, restricted
from rdfrr_store.sparql.joins import widened
from rdfrr_store.syntax.sparql.algebra import Closure
from rdfrr_store.values.datatypes import spellings, value_of

_NODE, _PREDICATE, _OTHER = map(Var, ("?node", "?predicate", "?other"))


def closure(path: Closure, context: Context, hints: Hints, nodes: Container[Term]) -> Table:
    """`nodes` are variables that a neighbouring pattern holds to the nodes of the graph."""
    subjects, objects = (_known(end, context, hints) for end in (path.subject, path.object))
    forwards = objects is None or (subjects is not None and len(subjects) <= len(objects))
    forwards &= not is_literal(path.object)
    direction = 1 if forwards else -1
    given, ends = subjects if forwards else objects, path.ends[::direction]
    starts = None
    if given is not None:
        starts = in_both_spellings(Table((_NODE,), given[None]), context.terms).column(_NODE)
    inner = replace(context, pinned=Table.unit(), outer=Table.unit())

    def edges_from(some: Column | None) -> Rows:
        asked = [] if some is None else [Table(ends[:1], some[None])]
        edges = distinct(widened(inner.solutions(path.step, asked), ends).rows)
        return edges if some is None else edges[:, Index(some[None], (0,)).has(edges[:1])]

    start = (path.subject, path.object)[::direction][0]
    pairs = edges_from(_alike(start, context, edges_from) if is_literal(start) else starts)
    if is_literal(start):
        pairs = distinct(np.array((np.full(pairs.shape[1], context.terms.number(start)), pairs[1])))
    if path.transitive:
        whole = None if starts is not None else Index(pairs, (0,))
        pairs = reach(pairs, edges_from if whole is None else lambda some: _leaving(whole, some))
    if path.reflexive:
        # The empty path matches a constant always, and a variable only if it is in the graph.
        both = (path.subject, path.object)
        if any(not isinstance(end, Var) or end in context.outer.variables for end in both):
            still = given
        else:
            still = given if any(end in nodes for end in both) else _in_graph(starts, context)
        still = _in_graph(None, context) if still is None else still
        pairs = distinct(concatenate((pairs, np.array((still, still)))))
    folded = context.terms.fold_strings(pairs)
    if folded is not pairs:  # each pair once, however its strings are spelled
        pairs = pairs.take(first_occurrences(folded), axis=1)
    args = context.reasoner.engine.encode((path.subject, path.object))
    return Table.unifying(args, pairs[::direction])


def _known(end: Term, context: Context, hints: Hints) -> Column | None:
    if not isinstance(end, Var):
        return context.terms.encode([end])
    known = restricted(hints, [end])
    return min(known, key=len).column(end) if known else None


def _alike(term: Term, context: Context, edges_from: Edges) -> Column:
    """The literals that this one matches, as it would in a triple pattern."""
    listed = spellings(term) if context.regime.has_vocabulary else string_spellings(term)
    if listed is None:
        starts = context.terms.decode(np.unique(edges_from(None)[0]))
        listed = [each for each in starts if value_of(each) == value_of(term)]
    return context.terms.encode(listed)


def _leaving(edges: Index, nodes: Column | None) -> Rows:
    return edges.rows if nodes is None else edges.lookup(nodes[None])[1]


def _in_graph(candidates: Column | None, context: Context) -> Column:
    """Those that are a subject or an object, or all that are."""
    found = []
    for pattern in (atom(_NODE, _PREDICATE, _OTHER), atom(_OTHER, _PREDICATE, _NODE)):
        hints = [] if candidates is None else [Table((_NODE,), candidates[None])]
        found.append(match(context.reasoner, [pattern], hints).column(_NODE))
        if candidates is not None:
            candidates = np.setdiff1d(candidates, found[-1])
    return np.unique(np.concatenate(found))
