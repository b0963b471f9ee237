"""Which of the names of an individual stands for them all."""

from collections.abc import Sequence

from rdfrr_store.logic.digraph import multimap, strong_components
from rdfrr_store.logic.terms import Term, is_iri
from rdfrr_store.logic.vocabulary import TYPE, is_standard


def precedence(term: Term) -> tuple[bool, bool, bool, Term]:
    """The vocabulary that rules are keyed on must represent its clique."""
    return term != TYPE, not is_standard(term), not is_iri(term), term


def representatives(pairs: Sequence[tuple[Term, Term]]) -> dict[Term, Term]:
    """That of each name, if just these pairs are the same."""
    links = multimap([*pairs, *((other, one) for one, other in pairs)])
    cliques = {min(each, key=precedence): each for each in strong_components(links, links.get)}
    return {name: first for first, names in cliques.items() for name in names}
