"""The axioms that are responsible for a triple, or for a contradiction, and proofs made of them."""

from collections.abc import Callable, Sequence
from typing import cast

from rdfrr_store.dl.certain_answers import AN_EXPRESSION
from rdfrr_store.dl.decider import Contradiction, Decider
from rdfrr_store.dl.exchange import TABLEAU, Description
from rdfrr_store.dl.tableau.axioms import Axiom, Edge
from rdfrr_store.dl.tableau.concepts import ANYTHING
from rdfrr_store.dl.tableau.entailment_test import Argument
from rdfrr_store.errors import OptionError, RuleError
from rdfrr_store.explain.proof import Proof
from rdfrr_store.explain.steps import Kind, Step, in_order
from rdfrr_store.explain.why import Prover
from rdfrr_store.logic.clauses import atom_of
from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import Term, Triple
from rdfrr_store.logic.vocabulary import OWL, TYPE, is_standard
from rdfrr_store.ontology.class_expressions import STRUCTURE, is_spelling

Finder = Callable[[], list[Axiom]]
"""Needs nothing more from the store."""


def for_triple(decider: Decider, goal: Triple, spelling: Sequence[Triple] = ()) -> Finder:
    subject, predicate, object_ = goal
    is_assertion = predicate in (TYPE, OWL.sameAs, OWL.differentFrom) or not is_standard(predicate)
    individuals = [subject, *[object_] * (predicate != TYPE and object_[0] != '"')] * is_assertion
    return _finder(decider, individuals, lambda each: each.needed_for(goal), spelling)


def for_contradiction(found: Contradiction) -> Finder:
    individuals = [found.near] * (found.near != ANYTHING)
    return _finder(found.decider, individuals, lambda each: each.conflict(found.near), ())


def _finder(
    decider: Decider,
    individuals: Sequence[Term],
    needed: Callable[[Argument], list[Axiom] | None],
    spelling: Sequence[Triple],
) -> Finder:
    """Among what was stated, if that is enough; else also among what the rules make of it."""
    terminology = decider.terminology
    stated, derived = _assertions(decider, individuals, spelling)

    def find() -> list[Axiom]:
        for more in (stated, stated + derived):
            triples = list(dict.fromkeys([*terminology.triples, *more]))
            if (found := needed(Argument(triples, terminology.rolled, spelling))) is not None:
                return found
        raise RuleError("it is entailed, but the axioms that are responsible were not found")

    return find


def _assertions(
    decider: Decider, individuals: Sequence[Term], spelling: Sequence[Triple]
) -> tuple[list[Triple], list[Triple]]:
    base, roles = decider.base, decider.concepts.roles
    first, terms = base.equality.representative, base.terms
    links = [roles[term] for triple in spelling for term in triple if term in roles]
    links += decider.beyond.steps
    if decider.beyond.may_merge or decider.beyond.adds_edges:
        links += map(decider.concepts.role, decider.predicates())
    as_one = any(predicate in (OWL.oneOf, OWL.hasValue) for _, predicate, _ in spelling)
    islands = decider.islands(links, as_one).around(first.get(each, each) for each in individuals)
    inside = [each for island in islands for each in island.individuals]
    keys = terms.encode([name for each in inside for name in base.equality.names(each)])[None]
    stated = (
        [
            (s, p, o)
            for place in ((0,), (2,))
            for s, p, o in terms.decode_rows(
                base.facts.read(None, place, keys).lookup(place, keys)[1]
            )
            if p not in STRUCTURE
        ]
        if inside
        else []
    )
    names = {role: name for name, role in roles.items()}
    edges = (each for island in islands for each in island.assertions if isinstance(each, Edge))
    derived = [
        *((each, TYPE, cls) for each in inside for cls in decider.memberships.classes[each]),
        *((subject, names[role], object_) for subject, role, object_ in edges),
        *((name, OWL.sameAs, first[name]) for name in individuals if first.get(name, name) != name),
    ]
    return sorted(stated), derived


class Explainer:
    """Proofs by rules, in which what the tableau found is one step from its axioms."""

    def __init__(self, description: Description, prover: Prover) -> None:
        self._description, self._prover = description, prover
        self._provers: dict[Decider, Prover] = {}
        self._spelling: list[Triple] = []
        self._pending: list[tuple[Step, Decider]] = []
        self._rolled: list[str] = []
        """The rules that the tableau has used as axioms."""

    def proof(self, triples: Sequence[Args], decider: Decider | None = None) -> Proof:
        if any(AN_EXPRESSION in triple for triple in triples):
            raise OptionError(
                "the row rests on a class expression in the query, which is no triple: "
                "is_instance and is_subclass give the axioms for that"
            )
        roots = [self._step(each, decider or self._description.decider) for each in triples]
        while self._pending:
            self._justify(*self._pending.pop())
        prover = self._prover
        wording = prover.wording.nesting(self._spelling)
        return Proof(roots, prover.grounds.scope, wording, prover.to_node)

    def of_axioms(self, axioms: Sequence[Axiom], decider: Decider) -> Proof:
        self._spelling += (triple for axiom in axioms for triple in axiom.triples[1:])
        return self.proof([axiom.triples[0] for axiom in axioms if axiom.triples], decider)

    def leaves(
        self, triples: Sequence[Triple], decider: Decider, origins: Sequence[str] = ()
    ) -> list[Axiom]:
        """The stated axioms and the rules that a proof rests on, with the rules at `origins`."""
        steps = in_order(self.proof(triples, decider)._roots)
        stated = [cast(Triple, each.terms) for each in steps if each.kind is Kind.ASSERTED]
        whole = {each: decider.terminology.reading.spelled(each) for each in stated}
        parts = {part for each in stated if not is_spelling(each) for part in whole[each][1:]}
        used = {*origins, *(each.rule for each in steps), *self._rolled}
        grounds = self._description.grounds
        written = [each.origin for each in grounds.rules] + [
            each.origin for each in grounds.general
        ]
        return [
            *(Axiom(spelled, ()) for each, spelled in whole.items() if each not in parts),
            *(Axiom((), (), origin) for origin in dict.fromkeys(written) if origin in used),
        ]

    def prover(self, decider: Decider) -> Prover:
        if decider not in self._provers:
            outer, grounds = self._prover, self._description.grounds
            rules = {rule: grounds.rules.get(rule, "") for rule in decider.base.written_rules}
            own = grounds._replace(rules=rules)
            self._provers[decider] = Prover(
                decider.base, lambda: own, outer.wording.prefixes, outer.to_node
            )
        return self._provers[decider]

    def _step(self, triple: Args, decider: Decider) -> Step:
        if not decider.base.ask([atom_of((None, triple))], ()):
            step = Step(Kind.TABLEAU, None, triple)
            self._pending.append((step, decider))
            return step
        root = self.prover(decider).step(triple)
        for step in (each for each in in_order([root]) if each.rule == TABLEAU):
            step.kind, step.rule, step.source = Kind.TABLEAU, None, None
            self._pending.append((step, self._description.found_at[cast(Triple, step.terms)]))
        return root

    def _justify(self, step: Step, decider: Decider) -> None:
        axioms = for_triple(decider, cast(Triple, step.terms))()
        self._spelling += (triple for axiom in axioms for triple in axiom.triples[1:])
        triples = dict.fromkeys(triple for axiom in axioms for triple in axiom.triples)
        step.premises = tuple(self._step(triple, decider) for triple in triples)
        rules = [axiom.rule for axiom in axioms if axiom.rule]
        self._rolled += rules
        step.rule = ", ".join(rules) or None
