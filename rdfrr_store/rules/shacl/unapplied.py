"""The SHACL rules in a graph that no rule set has. Loading them as data does not apply them."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Set

from rdfrr_store.logic.digraph import multimap
from rdfrr_store.logic.terms import Term, Triple, is_blank
from rdfrr_store.logic.vocabulary import SH

Pairs = Callable[[Term], Iterable[tuple[Term, Term]]]
"""The subjects and objects of a predicate."""

HOW_TO_APPLY = (
    'is applied only from a rule set: add its file with store.add_rules(file, format="shacl"), '
    "or with --rules or `rdfrr rules add` on the command line"
)

_MOST_LISTED = 20
_TELLING = (SH.subject, SH.predicate, SH.object, SH.construct, SH.path)


def marked_rules(pairs: Pairs) -> Iterator[tuple[Triple, Hashable]]:
    """Each link to a rule, with what tells that rule from others whatever its blank nodes are."""
    links = [(s, link, o) for link in (SH.rule, SH.values) for s, o in pairs(link)]
    stated = multimap((s, (p, _named(o))) for p in _TELLING if links for s, o in pairs(p))
    for shape, link, node in links:
        parts = stated.get(node if link == SH.rule else shape, ())
        yield (shape, link, node), (_named(shape), link, frozenset(parts))


def unapplied(pairs: Pairs, applied: Callable[[], Set[Hashable]]) -> Iterator[tuple[Triple, str]]:
    """Each with the reason. Of many, the first stands for all."""
    found = sorted(triple for triple, mark in marked_rules(pairs) if mark not in applied())
    if len(found) > _MOST_LISTED:
        yield found[0], f"a SHACL rule, like {len(found) - 1:,} others here, {HOW_TO_APPLY}"
    else:
        yield from ((triple, f"a SHACL rule {HOW_TO_APPLY}") for triple in found)


def _named(term: Term) -> Term:
    return "" if is_blank(term) else term
