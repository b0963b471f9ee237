"""Proofs, rebuilt on request. Queries keep no record for them."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import cached_property, partial
from typing import cast
from weakref import WeakKeyDictionary

from rdflib.term import Node

from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.errors import RuleError
from rdfrr_store.explain.glossary import Glossary
from rdfrr_store.explain.grounds import Grounds
from rdfrr_store.explain.horn import HornClauses
from rdfrr_store.explain.proof import Proof
from rdfrr_store.explain.search import Asserted, Search
from rdfrr_store.explain.search_hints import SchemaGuide
from rdfrr_store.explain.steps import Step
from rdfrr_store.explain.wording import Wording
from rdfrr_store.logic.clauses import atom_of
from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import Term, Triple

_grounds: WeakKeyDictionary[Reasoner, Grounds] = WeakKeyDictionary()
_clauses: WeakKeyDictionary[Reasoner, HornClauses] = WeakKeyDictionary()


class Prover:
    """For one graph or union. Its proofs share the steps that they have in common."""

    def __init__(
        self,
        reasoner: Reasoner,
        grounds: Callable[[], Grounds],
        prefixes: Mapping[str, str],
        to_node: Callable[[Term], Node],
        reading: Callable[[], AbstractContextManager[None]] = nullcontext,
    ) -> None:
        """`reading` locks the store for what is worded only when it is read, such as a finding."""
        self.reasoner = reasoner
        self.to_node = to_node
        if reasoner not in _grounds:
            _grounds[reasoner] = grounds()
        self.grounds, self._prefixes = _grounds[reasoner], prefixes
        self._glossary = Glossary(
            partial(_said_of, self.grounds, reading), self.grounds.quads.is_far
        )

    @property
    def clauses(self) -> HornClauses:
        if self.reasoner not in _clauses:
            has_equality = bool(self.reasoner.equality or self.reasoner.outwards)
            needed = has_equality, self.reasoner.joins_strings
            _clauses[self.reasoner] = self.grounds.clauses(*needed, self.reasoner.reads_lists)
        return _clauses[self.reasoner]

    @cached_property
    def wording(self) -> Wording:
        return Wording(self._prefixes, self.clauses, self._glossary)

    @cached_property
    def _search(self) -> Search:
        return Search(self.clauses, self.grounds.asserted, SchemaGuide(self.reasoner))

    def follows_by_rules(self, triple: Args) -> bool:
        """For a triple that is entailed."""
        reasoner = self.reasoner
        if reasoner.regime.entailment == "owl-dl" and reasoner.engine.rewriter.program.nonmonotonic:
            return False  # its negations have not heard the tableau
        return not reasoner.completion or bool(reasoner.ask([atom_of((None, triple))], ()))

    def proof(
        self, triples: Sequence[Args], search: Search | None = None, wording: Wording | None = None
    ) -> Proof:
        roots = [self.step(each, search=search) for each in triples]
        return Proof(roots, self.grounds.scope, wording or self.wording, self.to_node)

    def step(self, terms: Args, relation: str | None = None, search: Search | None = None) -> Step:
        """For a triple, or a row of another relation, that the engine has derived."""
        if self.reasoner.outwards and not search:  # what the search reads has to be followed too
            reasoner, asserted = self.reasoner, cast(Asserted, self.reasoner.facts.source.match)
            return reasoner.answer(
                terms,
                lambda: self.step(
                    terms, relation, Search(self.clauses, asserted, SchemaGuide(reasoner))
                ),
            )
        known = self.reasoner.terms  # they know the members of the lists that rules have made
        terms = tuple(known.decode(known.encode(terms)))
        step = (search or self._search).prove(terms, relation)
        if step is None and self.reasoner.equality:
            step = self._thorough_search().prove(terms, relation)
        if step is None:
            raise RuleError(f"{self.wording.terms(terms)} is entailed, but no proof was found")
        return step

    def _thorough_search(self) -> Search:
        """Also for lists that are alike only by a renamed member, or by an inferred owl:sameAs."""
        stated, names = self.grounds.names(), self.reasoner.equality.representative.items()
        pairs = {(stated.get(name, name), first) for name, first in names}
        grounds = self.grounds._replace(inferred_equal=sorted(p for p in pairs if p[0] != p[1]))
        guide = SchemaGuide(self.reasoner)
        return Search(grounds.clauses(), grounds.asserted, guide, is_thorough=True)


def _said_of(
    grounds: Grounds,
    reading: Callable[[], AbstractContextManager[None]],
    subjects: Sequence[Term],
    predicates: Collection[Term],
) -> list[Triple]:
    with reading():
        return grounds.said_of(subjects, predicates)
