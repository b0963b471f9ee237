"""Blank nodes as Turtle writes them inside a triple: `[ p o ]`, and `( a b )` for a list."""

from collections import defaultdict
from collections.abc import Callable, Iterable

from rdfrr_store.logic.terms import Term, Triple, is_iri
from rdfrr_store.logic.vocabulary import RDF

_DEEPEST = 12
_LONGEST = 2_000


class Nested:
    def __init__(self, triples: Iterable[Triple]) -> None:
        self._said: dict[Term, list[tuple[Term, Term]]] = defaultdict(list)
        for subject, predicate, object_ in dict.fromkeys(triples):
            if not is_iri(subject):
                self._said[subject].append((predicate, object_))

    def text(self, term: Term, plain: Callable[[Term], str], depth: int = 0) -> str:
        """What is too deep or too long to read is left as a label."""
        if term not in self._said or depth == _DEEPEST:
            return plain(term)
        members: list[Term] = []
        cell = term
        while (said := dict(self._said.get(cell, ()))).keys() == {RDF.first, RDF.rest}:
            if len(members) > len(self._said):
                break
            members.append(said[RDF.first])
            cell = said[RDF.rest]
        if cell == RDF.nil:
            text = f"( {' '.join(self.text(each, plain, depth + 1) for each in members)} )"
        else:
            pairs = (f"{plain(p)} {self.text(o, plain, depth + 1)}" for p, o in self._said[term])
            text = f"[ {' ; '.join(pairs)} ]"
        return plain(term) if depth and len(text) > _LONGEST else text
