"""Proofs, rebuilt on request. Queries keep no record for them."""

from collections.abc import Callable, Mapping, Sequence
from weakref import WeakKeyDictionary

from rdflib.term import Node

from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.errors import RuleError
from rdfrr_store.logic.clauses import atom_of
from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import Term
from rdfrr_store.proof.grounds import Grounds
from rdfrr_store.proof.guide import SchemaGuide
from rdfrr_store.proof.horn import HornClauses
from rdfrr_store.proof.proof import Proof
from rdfrr_store.proof.search import Search
from rdfrr_store.proof.steps import Step
from rdfrr_store.proof.wording import Wording

_known: WeakKeyDictionary[Reasoner, tuple[Grounds, HornClauses]] = WeakKeyDictionary()


class Prover:
    """For one graph or union. Its proofs share the steps that they have in common."""

    def __init__(
        self,
        reasoner: Reasoner,
        grounds: Callable[[], Grounds],
        prefixes: Mapping[str, str],
        to_node: Callable[[Term], Node],
    ) -> None:
        if reasoner not in _known:
            made = grounds()
            _known[reasoner] = made, made.clauses(with_equality=bool(reasoner.equality))
        self.reasoner = reasoner
        self.grounds, self.clauses = _known[reasoner]
        self.wording = Wording(prefixes, self.clauses)
        self.to_node = to_node
        self._search = Search(self.clauses, self.grounds.asserted, SchemaGuide(reasoner))

    def follows_by_rules(self, triple: Args) -> bool:
        """For a triple that is entailed."""
        reasoner = self.reasoner
        if reasoner.regime.entailment == "shiq" and reasoner.engine.rewriter.program.nonmonotonic:
            return False  # its negations have not heard the tableau
        return not reasoner.completion or bool(reasoner.ask([atom_of((None, triple))], ()))

    def proof(self, triples: Sequence[Args]) -> Proof:
        return Proof(list(map(self.step, triples)), self.grounds.scope, self.wording, self.to_node)

    def step(self, terms: Args, relation: str | None = None) -> Step:
        """For a triple, or a row of another relation, that the engine has derived."""
        known = self.reasoner.terms  # they know the members of the lists that rules have made
        step = self._search.prove(tuple(known.decode(known.encode(terms))), relation)
        if step is None:
            raise RuleError(f"{self.wording.terms(terms)} is entailed, but no proof was found")
        return step
