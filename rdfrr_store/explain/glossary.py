"""Look up what makes some terms readable: their labels, and what their blank nodes stand for."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import suppress

from rdfrr_store.errors import RdfrrError
from rdfrr_store.explain.labels import LABELS, best_label, is_english, is_opaque
from rdfrr_store.explain.manchester import SPELLING, Description
from rdfrr_store.logic.digraph import multimap
from rdfrr_store.logic.lists import ListTerm
from rdfrr_store.logic.terms import Term, Triple, is_blank
from rdfrr_store.logic.vocabulary import OWL, RDF

Read = Callable[[Sequence[Term], Collection[Term]], Iterable[Triple]]
"""The asserted triples with one of these subjects and one of these predicates."""

_FARTHEST = 64
"""How many blank nodes deep it reads. Each cell of a list is one."""
_USUAL_SHAPES = (
    {RDF.first, RDF.rest},
    *({each} for each in (OWL.intersectionOf, OWL.unionOf, OWL.oneOf)),
    *({OWL.onProperty, each} for each in (OWL.someValuesFrom, OWL.allValuesFrom, OWL.hasValue)),
)
"""On an endpoint each predicate costs a request, so with one of these a node is complete."""


class Glossary:
    """Asks about a term once, and about many at a time, since each question may be a request.

    A proof is whole without labels. So where the store is closed or its endpoint fails, there are
    none, and that is no error.
    """

    def __init__(self, read: Read | None = None, is_far: bool = False) -> None:
        self._read, self._is_far = read, is_far
        self._descriptions: dict[Term, Description] = {}
        self._labels: dict[Term, str | None] = {}

    def __reduce__(self) -> tuple[type["Glossary"], tuple[()]]:
        """A copy is without the store."""
        return Glossary, ()

    def descriptions(
        self,
        terms: Iterable[Term],
        given: Mapping[Term, Description],
        derived: Mapping[Term, Description],
    ) -> dict[Term, Description]:
        """Of these blank nodes and those inside them: as given, else as stored, else as derived."""
        found: dict[Term, Description] = {}
        for _ in range(_FARTHEST):
            nodes = [t for t in dict.fromkeys(terms) if is_blank(t) and t not in found]
            if not nodes:
                break
            self._describe([n for n in nodes if n not in given and n not in self._descriptions])
            for node in nodes:
                found[node] = given.get(node) or self._descriptions[node] or derived.get(node, [])
            terms = [value for node in nodes for _, value in found[node]]
        return {node: description for node, description in found.items() if description}

    def labels(self, terms: Iterable[Term]) -> dict[Term, str]:
        nameless = [term for term in dict.fromkeys(terms) if is_opaque(term)]
        self._label([term for term in nameless if term not in self._labels])
        return {term: label for term in nameless if (label := self._labels[term])}

    def _describe(self, nodes: Sequence[Term]) -> None:
        stored = [node for node in nodes if not isinstance(node, ListTerm)]
        first = frozenset().union(*_USUAL_SHAPES) if self._is_far else SPELLING
        triples = self._triples(stored, first)
        shapes = multimap(each[:2] for each in triples)
        unusual = [node for node in stored if set(shapes[node]) not in _USUAL_SHAPES]
        found = descriptions_in(triples + self._triples(unusual, SPELLING - first))
        self._descriptions.update({node: found.get(node, []) for node in nodes})

    def _label(self, terms: Sequence[Term]) -> None:
        """The next predicate is tried only for the terms that have no English label yet."""
        found: dict[Term, list[Term]] = {term: [] for term in terms}
        for predicate in LABELS:
            lacking = [term for term in terms if not any(map(is_english, found[term]))]
            for term, _, label in self._triples(lacking, [predicate]):
                found[term].append(label)
        self._labels.update({term: best_label(term, each) for term, each in found.items()})

    def _triples(self, subjects: Sequence[Term], predicates: Collection[Term]) -> list[Triple]:
        with suppress(RdfrrError):
            return (
                list(self._read(subjects, predicates))
                if subjects and predicates and self._read
                else []
            )
        return []


def descriptions_in(triples: Iterable[Triple]) -> dict[Term, Description]:
    spelling = {triple for triple in triples if is_blank(triple[0]) and triple[1] in SPELLING}
    return dict(multimap((s, (p, o)) for s, p, o in sorted(spelling)))
