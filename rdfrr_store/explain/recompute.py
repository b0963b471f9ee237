"""Builtins, negations and aggregates of a written proof, worked out again."""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from itertools import compress

from rdfrr_store.explain.blank_nodes import counterparts
from rdfrr_store.explain.closure import Closure
from rdfrr_store.explain.grounds import Grounds
from rdfrr_store.explain.horn import Part
from rdfrr_store.explain.released_proofs import has_key, leaves_as_written, respelled
from rdfrr_store.explain.search import Search, is_ready
from rdfrr_store.explain.steps import Kind, Step
from rdfrr_store.logic.lists import ListTerm, names_a_list
from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import Term, is_blank
from rdfrr_store.logic.vocabulary import OWL, OWN


class Recomputer:
    def __init__(self, grounds: Grounds, steps: Sequence[Step]) -> None:
        leaves = [step.terms for step in steps if step.kind is Kind.ASSERTED]
        self._ours = counterparts(leaves, grounds.asserted)
        """For each blank node of the proof, the term that it is in this store."""
        equal = sorted({self.terms(each.terms[::2]) for each in _equalities_in_lists(steps)})
        grounds = grounds._replace(inferred_equal=equal or None)
        self.grounds = grounds._replace(is_for_checking=True)
        self.clauses, clauses = self.grounds.clauses(), grounds.clauses()
        self._closure = Closure(clauses, grounds.asserted)
        self._search = Search(clauses, grounds.asserted)
        self._keys: dict[Term, Term] = {}
        """For each key of a value in the proof, the key that it is here."""
        for part in (each for clause in self.clauses.all for each in (clause.head, *clause.body)):
            self._ours.update((term, term) for term in part.terms if type(term) is ListTerm)

    @property
    def matched(self) -> int:
        """How many blank nodes of the proof have been found here."""
        return len(self._ours)

    def unmatch(self, kept: int) -> None:
        """Forget all but the first so many."""
        while len(self._ours) > kept:
            self._ours.popitem()

    def at(self, moment: int | None) -> "Recomputer":
        """One for the graph as it stands after so many turns, or after all."""
        other = copy(self)
        if self._closure.is_called_for:
            other._search = self._closure.at(moment)
        elif moment is not None:
            other._search = self._search.at(moment)
        return other

    def keep(self, terms: Iterable[Term]) -> None:
        """Let these stand for themselves."""
        self._ours.update((term, term) for term in terms if is_blank(term))

    def terms(self, terms: Args) -> Args:
        return tuple([self._ours.get(term, term) for term in terms])

    def is_asserted(self, step: Step) -> bool:
        if step.relation is not None or step.premises:
            return False
        return any(quad[3] == step.source for quad in self.grounds.asserted(self.terms(step.terms)))

    def computed(self, part: Part, written: Args) -> Step | None:
        terms = self.terms(written)
        if has_key(part, terms):
            (key,) = self._search.computed(part, (terms[0], None))
            return key if self._keys.setdefault(terms[1], key.terms[1]) == key.terms[1] else None
        found = self._as_written(part, written) or self._respelled(part, terms)
        return found or self._left_as_written(part, terms)

    def _left_as_written(self, part: Part, terms: Args) -> Step | None:
        asked = (*terms[:-1], None)
        is_function = part.kind is Kind.BUILTIN and len(terms) == 2 and is_ready(part, asked)
        ways = self._search.computed(part, asked) if is_function else ()
        return next((way for way in ways if leaves_as_written(part, terms, way.terms[-1])), None)

    def _respelled(self, part: Part, terms: Args) -> Step | None:
        canonical = respelled(part, terms)
        asked = tuple(None if i in canonical else term for i, term in enumerate(terms))
        for found in self._search.computed(part, asked) if canonical else ():
            if all(found.terms[i] in (terms[i], term) for i, term in canonical.items()):
                return found
        return None

    def _as_written(self, part: Part, written: Args) -> Step | None:
        """A blank node that a builtin or an aggregate makes is matched to the one it makes here."""
        terms = self.terms(written)
        is_new = [is_blank(term) and term not in self._ours for term in written]
        asked = tuple(None if new else term for term, new in zip(terms, is_new, strict=True))
        if not is_ready(part, asked) and any(map(names_a_list, compress(written, is_new))):
            return None  # until the step that makes the list has told its members
        ways = self._search.computed(part, asked if is_ready(part, asked) else terms)
        for found in sorted(ways, key=lambda way: way.terms != terms):
            pairs = zip(written, found.terms, is_new, strict=True)
            made = [(theirs, ours) for theirs, ours, new in pairs if new]
            if all(is_blank(ours) for _, ours in made) and len(dict(made)) == len(set(made)):
                self._ours.update(made)
                return found
        return None


def _equalities_in_lists(steps: Iterable[Step]) -> Iterator[Step]:
    """The inferred ones that the value of a list rests on. Each is checked as any step is."""
    premises = (each for step in steps if step.relation == OWN.valueOf for each in step.premises)
    inferred = (each for each in premises if each.kind is not Kind.ASSERTED)
    return (each for each in inferred if not each.relation and each.terms[1] == OWL.sameAs)
