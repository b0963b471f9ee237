"""Simpler queries that conclude the same as that of a sh:SPARQLRule."""

from collections.abc import Sequence
from dataclasses import replace

from rdfrr_store.logic.terms import Triple
from rdfrr_store.rules.shacl.algebra import THIS, mentioned
from rdfrr_store.syntax.sparql.algebra import (
    Apply,
    Bgp,
    Closure,
    Exists,
    Expression,
    Group,
    Select,
    Union,
)


def without_guards(template: Sequence[Triple], query: Select) -> Select:
    """Drop a negation that only keeps the rule from concluding what is there already.

    CONSTRUCT { $this a ?new } WHERE { ... FILTER NOT EXISTS { $this a ?new } }

    If the template has more triples, each must be sure to be made whenever another is.
    """
    where = query.where
    matched = Group(tuple(each for each in where.elements if isinstance(each, Bgp | Closure)))
    is_whole = not template[1:] or set(mentioned(tuple(template))) <= {THIS, *matched.variables}
    if not is_whole or _needs_all_rows(query):
        return query

    def is_guard(condition: Expression) -> bool:
        match condition:
            case Apply("!", (Exists(Group((Bgp(triples),), ())),)):
                return set(triples) >= set(template)
        return False

    kept = tuple(each for each in where.filters if not is_guard(each))
    return replace(query, where=replace(where, filters=kept))


def by_branches(query: Select) -> list[Select]:
    """One for each branch of its first UNION, so that a branch is joined in the best order."""
    elements = query.where.elements
    for number, element in enumerate(elements):
        if isinstance(element, Union) and not _needs_all_rows(query):
            split = (
                (*elements[:number], each, *elements[number + 1 :]) for each in element.branches
            )
            return [replace(query, where=replace(query.where, elements=each)) for each in split]
    return [query]


def _needs_all_rows(query: Select) -> bool:
    return query.keys is not None or query.limit is not None or bool(query.offset)
