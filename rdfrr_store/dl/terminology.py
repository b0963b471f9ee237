"""The axioms of a graph, compiled, with the rules that have to work by cases."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from rdfrr_store.dl.beyond_rules import BeyondRules
from rdfrr_store.dl.tableau.axiom_reader import Reading
from rdfrr_store.dl.tableau.axioms import (
    Assertion,
    Axiom,
    individuals_in,
    named_in,
)
from rdfrr_store.dl.tableau.concepts import ANYTHING, Concepts
from rdfrr_store.dl.tableau.models import Models
from rdfrr_store.dl.tableau.rolling_up import rolled_up
from rdfrr_store.dl.tableau.search import Experience
from rdfrr_store.dl.tableau.subsumption import Subsumption
from rdfrr_store.dl.tableau.tbox import TBox
from rdfrr_store.dl.vocabulary import CLASS_TYPES, PROPERTY_TYPES
from rdfrr_store.logic.clauses import Clause
from rdfrr_store.logic.rules import Atom, View
from rdfrr_store.logic.terms import Term, Triple, is_iri
from rdfrr_store.logic.vocabulary import OWL, TYPE, is_standard

_NOT_BY_CASES = (
    "is applied only to what is certain: to work by cases it has to conclude memberships "
    "from a tree of triples"
)
_LEFT_OUT = (
    "is left out: under owl-dl a disjunction has to be of memberships, with a tree before it"
)


class Terminology:
    def __init__(
        self, triples: Sequence[Triple], rules: Sequence[Clause], general: Sequence[Clause]
    ) -> None:
        self.triples, self.clauses = triples, (rules, general)
        self.concepts = concepts = Concepts()
        self.reading = Reading(concepts, triples)
        names = (name for name, cls in concepts.classes.items() if not concepts.is_of_values(cls))
        self.classes = self._declared(CLASS_TYPES, names)
        self.classes |= dict.fromkeys((OWL.Thing, OWL.Nothing))
        self.properties = self._declared(PROPERTY_TYPES, concepts.roles)
        self.axioms = list(self.reading.axioms)
        self.rolled: list[Clause] = []
        """The rules and clauses that are among the axioms."""
        heads = (held.relation.cls for each in rules for held in each.consequent)
        self._concluded = [
            self.reading.expressions.concept(c) for c in heads if c and not is_iri(c)
        ]
        left_out = [each for each in general if not self._roll(each)]
        self._compile()
        waiting = list(rules)
        while rolled := [each for each in waiting if self._reads_open(each) and self._roll(each)]:
            waiting = [each for each in waiting if each not in rolled]
            self._compile()
        self.readers = list(filter(self._reads_open, waiting))
        """The other rules that ask for what only the tableau knows."""
        named = named_in(concepts, (each for axiom in self.axioms for each in axiom.statements))
        self.special = {e: None for e in (*self.assertions, *named) if e[0] not in (ANYTHING, '"')}
        """The individuals that are named in axioms, and so may be unlike any other."""
        self.experience = Experience(self.tbox)
        self.subsumption = Subsumption(Models(self.experience, []))
        """For use where no nominal lets the data bear on the classes."""
        self.weakened = list(self.reading.shortcomings(self.tbox))
        has_cases = self.beyond.has_cases
        self.weakened += ((_rule(each), _NOT_BY_CASES) for each in self.readers if has_cases)
        self.weakened += ((_rule(each), _LEFT_OUT) for each in left_out)

    def _compile(self) -> None:
        statements = [each for axiom in self.axioms for each in axiom.statements]
        self.tbox = TBox(self.concepts, statements)
        self.assertions: dict[Term, list[Assertion]] = defaultdict(list)
        for each in (each for each in statements if isinstance(each, Assertion)):
            for individual in individuals_in(each):
                self.assertions[individual].append(each)
        self.beyond = BeyondRules(self.tbox, self.axioms, self._concluded)

    def _roll(self, clause: Clause) -> bool:
        if axiom := rolled_up(clause, self.reading.expressions):
            self.axioms.append(axiom)
            self.rolled.append(clause)
        return axiom is not None

    def _reads_open(self, rule: Clause) -> bool:
        """An open class, or a property that may hold in one case or in another."""
        atoms, beyond = [each for each in rule.antecedent if isinstance(each, Atom)], self.beyond
        reads_edges = any(e.relation.view is not View.LOCAL and not e.relation.cls for e in atoms)
        has_open_edges = beyond.has_cases and (beyond.may_merge or beyond.adds_edges)
        return (reads_edges and has_open_edges) or any(map(self.read_by, atoms))

    def read_by(self, pattern: Atom) -> list[Term]:
        """The open classes that a condition can ask for."""
        view, predicate, cls = pattern.relation
        if view is View.LOCAL or predicate not in (None, TYPE):
            return []
        return self.beyond.open_classes() if cls is None else [cls] * self.beyond.is_open(cls)

    def _declared(self, types: Sequence[Term], used: Iterable[Term]) -> dict[Term, None]:
        declared = (s for s, p, o in self.triples if p == TYPE and o in types)
        return {term: None for term in (*declared, *used) if is_iri(term) and not is_standard(term)}


def _rule(clause: Clause) -> Axiom:
    return Axiom((), (), clause.origin)
