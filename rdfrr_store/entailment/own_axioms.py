"""Find the graphs that cannot share the ontology's program, because they would change it.

They entail an axiom, a declaration or an equality that the ontology graphs do not, or extend one of
their lists. The first such conclusion rests on none of the others, so the shared rules find it.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from rdfrr_store.engine.rows import Column, Index, Mask, Rows, distinct, group, united
from rdfrr_store.engine.rowset import RowSet
from rdfrr_store.engine.table import Table
from rdfrr_store.entailment.alike import same_values
from rdfrr_store.entailment.shared_reasoner import SharedReasoner
from rdfrr_store.logic.rules import Atom, Condition, Merge, View, atom, variables
from rdfrr_store.logic.terms import Term, Var, is_typed_string
from rdfrr_store.logic.vocabulary import RDF, TYPE
from rdfrr_store.ontology.compiled import X, Y
from rdfrr_store.ontology.schema import CELLS, LIST_AXIOMS, OWL_DECLARATIONS
from rdfrr_store.ontology.string_flow import reached
from rdfrr_store.ontology.string_joins import joins_in
from rdfrr_store.rewrite.graph_column import GRAPH
from rdfrr_store.storage.dictionary import LITERAL, Dictionary


def can_be_found(shared: SharedReasoner) -> bool:
    """Not if a negation or a backward rule bears on what is an axiom or an equality."""
    merging = (each for merge in shared.common.compiled.merges for each in merge.body)
    return shared.covers([*_axioms(shared), *_cells(shared), *merging])


def with_own_axioms(shared: SharedReasoner, among: Table) -> Column:
    """`among` binds `GRAPH`, or nothing for all graphs."""
    found = [
        *(_with_new(shared, each, among) for each in _axioms(shared)),
        *(_with_new_cells(shared, each, among) for each in _cells(shared)),
        *(_merging(shared, each, among) for each in shared.common.compiled.merges),
        _joining_typed_strings(shared, among),
    ]
    return united(*found)


def _axioms(shared: SharedReasoner) -> Iterator[Atom]:
    for kind in shared.common.schema.kinds:
        triple = (X, TYPE, kind) if kind in OWL_DECLARATIONS else (X, kind, Y)
        yield atom(*triple, View.STATED)


def _cells(shared: SharedReasoner) -> list[Atom]:
    has_lists = any(shared.common.schema[kind] for kind in LIST_AXIOMS)
    return [atom(X, each, Y) for each in CELLS if has_lists]


def _with_new(shared: SharedReasoner, pattern: Atom, among: Table) -> Column:
    own = variables([pattern])
    added = shared.added([pattern], among, own)
    if added:
        known = _common(shared, [pattern], added.keep(own))
        added = added.where(~RowSet.of(known.values(own)).has(added.values(own)))
    return added.column(GRAPH)


def _with_new_cells(shared: SharedReasoner, pattern: Atom, among: Table) -> Column:
    """A list of the graph's own is data, unless one of the ontology's leads into it."""
    added = shared.added([pattern], among, [X])
    is_reached = np.zeros(len(added), np.bool_)
    for predicate in (*LIST_AXIOMS, RDF.rest) if added else ():
        known = _common(shared, [atom(Y, predicate, X)], added.keep([X]))
        is_reached |= np.isin(added.column(X), known.column(X))
    return added.column(GRAPH)[is_reached]


def _merging(shared: SharedReasoner, merge: Merge, among: Table) -> Column:
    """Where two members have one key, be it that one of them is common."""
    own = tuple(dict.fromkeys(merge.members + merge.key))
    added = shared.added(merge.body, among, own)
    if not added:
        return added.column(GRAPH)
    mine = _named_members(shared.terms, merge, added, GRAPH)
    theirs = _named_members(shared.terms, merge, _common(shared, merge.body, Table.unit()))
    if not theirs.size:
        mine = mine[:, _is_repeated(mine[-1:])]
    _by_value(shared.terms, mine[1:-1], theirs[1:])
    mine = distinct(mine)
    owners, others = Index(theirs, tuple(range(1, len(theirs)))).lookup(mine[1:-1])
    differing = owners[others[0] != mine[0][owners]]
    return np.concatenate((mine[-1][_is_repeated(mine[1:])], mine[-1][differing]))


def _named_members(terms: Dictionary, merge: Merge, table: Table, *more: Var) -> Rows:
    """Rows of a member that is no literal, its key, and more."""
    rows = np.hstack([table.values((each, *merge.key, *more)) for each in merge.members])
    return rows.compress(terms.kinds(rows[0]) != LITERAL, axis=1)


def _by_value(terms: Dictionary, *keys: Rows) -> None:
    """Put one literal in the place of all those with its value."""
    literals = np.concatenate([each[terms.kinds(each) == LITERAL] for each in keys])
    if len(literals):
        spelled, alike = distinct(same_values(terms, literals, literals))
        for each in keys:
            is_literal = terms.kinds(each) == LITERAL
            each[is_literal] = alike[spelled.searchsorted(each[is_literal])]


def _is_repeated(rows: Rows) -> Mask:
    positions = group(rows)[1]
    return np.greater(np.bincount(positions)[positions], 1)


def _joining_typed_strings(shared: SharedReasoner, among: Table) -> Column:
    """Rules are compiled to join "a" with "a"^^xsd:string only where the facts call for it."""
    common, terms = shared.common, shared.terms
    joins, found = joins_in(common.rules), list[Sequence[Term]]()
    if joins and among.variables:
        quads = shared.facts.read(None, (3,), among.rows).lookup((3,), among.rows)[1]
        found = [(p, g) for _, p, o, g in terms.decode_rows(quads) if is_typed_string(o)]
    elif joins:
        found = [*shared.facts.source.with_typed_strings()]
    first = common.equality.representative
    typed = {None, *(first.get(predicate, predicate) for predicate, _ in found)}
    if found and reached(joins, [*common.rules, *common.compiled.rules], typed.__contains__, first):
        return terms.encode([graph for _, graph in found])
    return terms.encode([])


def _common(shared: SharedReasoner, body: Sequence[Condition], given: Table) -> Table:
    engine, body = shared.common.engine, list(map(shared.common.normalise, body))
    wanted = variables(body)
    return engine.run(engine.rewriter.query(body, wanted, given.variables), given, wanted)
