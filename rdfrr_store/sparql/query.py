"""The four query forms."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from rdflib.graph import Graph

from rdfrr_store.engine.rows import concatenate
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.matching import match
from rdfrr_store.limits import meter
from rdfrr_store.logic.rules import Args, atom
from rdfrr_store.logic.terms import Var
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH
from rdfrr_store.ontology.rdfs import is_numbered
from rdfrr_store.sparql.constant_patterns import check_patterns
from rdfrr_store.sparql.context import Context
from rdfrr_store.sparql.custom_functions import check_known
from rdfrr_store.sparql.respelled import twins_of, with_twins
from rdfrr_store.sparql.results import Answer, SelectResult
from rdfrr_store.sparql.select import has_solution, select
from rdfrr_store.sparql.templates import fill, is_well_formed
from rdfrr_store.storage.dictionary import BLANK, UNBOUND
from rdfrr_store.syntax.sparql.algebra import Mentions, Query
from rdfrr_store.values.functions import CASTS

_S, _P, _O = map(Var, ("?s", "?p", "?o"))


def answer(query: Query, context: Context) -> Answer:
    context = admitted(query.mentions, context.but(base=query.base)).over(query.dataset)
    if twins := twins_of(query.mentions, context.caches.quads):
        query = replace(query, select=with_twins(query.select, twins, context))
    if query.form == "SELECT":
        return SelectResult(
            select(query.select, context, ()), context.nodes, context.prefixes, query.prefixes
        )
    result = Answer(query.form, context.prefixes, query.prefixes)
    if query.form == "ASK":
        result.askAnswer = has_solution(query.select, context)
        return result
    used = (*query.described, *(term for quad in query.template for term in quad))
    wanted = tuple({term: None for term in used if isinstance(term, Var)})
    table = select(replace(query.select, variables=wanted), context, ())
    if query.form == "CONSTRUCT":
        quads = filter(is_well_formed, fill(query.template, table, context.terms, DEFAULT_GRAPH))
        result.graph = _graph((quad[:3] for quad in quads), query, context)
    else:
        result.graph = _graph(_descriptions(query, table, context), query, context)
    return result


def admitted(mentions: Mentions, context: Context) -> Context:
    """Refuse a request that could not be answered in full, before any of it runs."""
    check_known(mentions.functions)
    check_patterns(mentions.patterns)
    context = context.but(
        is_volatile=bool(mentions.volatile - {"NOW"} or mentions.functions - CASTS)
    )
    for endpoint in mentions.services:
        if not isinstance(endpoint, Var) or not context.allowed.urls:
            context.allowed.check("SERVICE", endpoint.strip("<>"))
    if context.regime.entailment == "owl-dl":
        meter().named = mentions.vocabulary.union(context.terms.decode(context.pinned.rows.ravel()))
    numbered = frozenset(filter(is_numbered, mentions.vocabulary))
    if numbered and context.regime.axiomatic and context.regime.entailment in ("rdf", "rdfs"):
        return replace(context, regime=replace(context.regime, numbered=numbered))
    return context


def _descriptions(query: Query, table: Table, context: Context) -> list[Args]:
    """The triples of each resource, and of the blank nodes that they lead to."""
    terms = context.terms
    named = terms.encode([term for term in query.described if not isinstance(term, Var)])
    subjects = np.concatenate((named, table.rows[table.rows != UNBOUND]))
    seen, found = RowSet(1), [np.empty((3, 0), np.int64)]
    while (new := seen.new_among(subjects[None])).shape[1]:
        seen = seen.plus(new)
        hint = Table((_S,), new)
        found.append(match(context.reasoner, [atom(_S, _P, _O)], [hint], trace=context.trace).rows)
        subjects = found[-1][2][terms.kinds(found[-1][2]) == BLANK]
    return terms.decode_rows(concatenate(found))


def _graph(triples: Iterable[Args], query: Query, context: Context) -> Graph:
    graph, nodes, number = Graph(), context.nodes, context.terms.as_written
    for prefix, namespace in query.prefixes.items():
        graph.bind(prefix, namespace, replace=True)
    for subject, predicate, object_ in triples:
        graph.add((nodes[number(subject)], nodes[number(predicate)], nodes[number(object_)]))  # type: ignore[arg-type]
    return graph
