"""A formula that is stored as a graph, as the parser would give it."""

from collections.abc import Sequence

from rdfrr_store.logic.digraph import multimap, reachable
from rdfrr_store.logic.lists import CELL_PREDICATES
from rdfrr_store.logic.terms import Term, Triple, Var, is_blank, is_formula
from rdfrr_store.logic.vocabulary import LOG, RDF
from rdfrr_store.rules.n3.statements import variables_of
from rdfrr_store.storage.quads import Quads
from rdfrr_store.syntax.n3.grammar import Formula, Node, Statement


def node_of(term: Term, quads: Quads) -> Node:
    """With variables for blank nodes, and tuples for lists.

    `(7 8) rdf:first ?v` is stored as a cell with two firsts, and nothing tells which was written in
    the list. Either will do, but it has to be known before the other: so one without variables is
    taken, and if both have some they are equated.
    """
    if not is_formula(term):
        return term
    stated = sorted(quad[:3] for quad in quads.match((None, None, None), frozenset([term])))
    parts = multimap(((s, p), o) for s, p, o in stated if p in CELL_PREDICATES and is_blank(s))
    cells = _cells(stated)
    entered: set[Term] = set()

    def part(cell: Term, predicate: Term) -> Term:
        found: list[Term] = parts[cell, predicate]
        if predicate == RDF.rest:
            found = [rest for rest in found if rest in cells or rest == RDF.nil]
        return min(found, key=lambda each: _has_variables(inside(each))) if found[1:] else found[0]

    def inside(node: Term) -> Node:
        members, walked = [], []
        while node in cells and node not in entered:
            entered.add(node)
            walked.append(node)
            members.append(inside(part(node, RDF.first)))
            node = part(node, RDF.rest)
        entered.difference_update(walked)
        if members:
            return tuple(members)
        if node.startswith("$"):
            return Var(f"?{node[1:]}")
        return Var(f"?{node}") if is_blank(node) else node_of(node, quads)

    statements: list[Statement] = []
    for s, p, o in stated:
        own = part(s, p) if s in cells and p in CELL_PREDICATES else None
        if own == o:
            continue
        if (
            own
            and (p == RDF.first or o in cells)
            and _has_variables(inside(own))
            and _has_variables(inside(o))
        ):
            statements.append((inside(own), LOG.equalTo, inside(o)))
        else:
            statements.append((inside(s), inside(p), inside(o)))
    return Formula(statements)


def _has_variables(node: Node) -> bool:
    return bool(variables_of(node))


def _cells(stated: Sequence[Triple]) -> set[Term]:
    """The blank nodes from which a chain of cells leads to rdf:nil."""
    with_first = {s for s, p, _ in stated if p == RDF.first and is_blank(s)}
    previous = multimap((o, s) for s, p, o in stated if p == RDF.rest and s in with_first)
    return set(reachable([RDF.nil], previous.get)) - {RDF.nil}
