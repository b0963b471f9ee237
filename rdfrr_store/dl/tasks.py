"""Consistency, and the questions that come down to it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import cast

from rdfrr_store.dl import responsible_axioms
from rdfrr_store.dl.certain_answers import certain
from rdfrr_store.dl.completion import OwlDl, stated
from rdfrr_store.dl.decider import Contradiction, Decider
from rdfrr_store.dl.exchange import Description
from rdfrr_store.dl.findings import Finding, Instances
from rdfrr_store.dl.hierarchy import Hierarchy, superclasses
from rdfrr_store.dl.tableau.axiom_reader import Reading, faults_in
from rdfrr_store.errors import InconsistencyError
from rdfrr_store.explain.constraints import Violation
from rdfrr_store.explain.report import Findings, as_stated
from rdfrr_store.explain.why import Prover
from rdfrr_store.limits import meter
from rdfrr_store.logic.rules import atom
from rdfrr_store.logic.terms import Term, Triple, is_iri, is_literal
from rdfrr_store.logic.vocabulary import OWL, RDFS, TYPE
from rdfrr_store.ontology.compiled import X
from rdfrr_store.ontology.imports import how_to_load

_NO_MODEL = "these have no model, and none of them can be left out"


@contextmanager
def tasks_of(prover: Prover) -> Iterator["Tasks"]:
    with cast(OwlDl, prover.reasoner.completion).described(prover.reasoner) as description:
        yield Tasks(description, prover)


class Tasks:
    def __init__(self, description: Description, prover: Prover) -> None:
        self._description, self._prover = description, prover
        self._completion = cast(OwlDl, prover.reasoner.completion)

    def consistency(self) -> Finding:
        try:
            decider = self._checked()
        except Contradiction as found:
            finder = self._as_stated(
                found.decider, responsible_axioms.for_contradiction(found), True
            )
            return self._finding(False, finder, ())
        for violation in decider.violations[:1]:
            # A literal in the wrong datatype is reported with all its uses, of which one is enough.
            triples = [each for each in violation.triples if is_literal(each[0])]
            axioms = self._explainer().leaves(
                triples or violation.triples, decider, [violation.rule]
            )
            return self._finding(False, axioms.copy, ())
        return self._finding(True, None, self._completion.gaps(decider))

    def entailment(self, goal: Triple, spelling: Sequence[Triple], means: bool = True) -> Finding:
        """`means` is the answer where the goal follows."""
        decider = self._consistent()
        first, own = decider.base.equality.representative, decider.terminology.reading
        subject, predicate, object_ = (first.get(term, term) for term in goal)
        inside = own.expressions.inside([goal])
        spelled = [t for node in inside if not is_iri(node) for t in own.expressions.spelling(node)]
        spelled += ((s, p, first.get(o, o)) for s, p, o in spelling)
        reading = Reading(decider.concepts, [], spelled)
        statements = reading.statements((subject, predicate, object_))
        if statements and len(decider.following(statements)) == len(set(statements)):
            finder = responsible_axioms.for_triple(decider, goal, spelling)
            return self._finding(means, self._as_stated(decider, finder, predicate == TYPE), ())
        if not spelling and decider.base.ask([atom(*goal)], ()):
            return self._finding(means, self._explainer().leaves([goal], decider).copy, ())
        faults = faults_in(reading.expressions, [goal, *spelled], decider.terminology.tbox)
        gaps = [*self._completion.gaps(decider), *(f"the question {fault}" for fault in faults)]
        return self._finding(not means, None, gaps)

    def instances(self, cls: Term, spelling: Sequence[Triple]) -> Instances:
        decider = self._consistent()
        table = certain(decider, [atom(*each) for each in ((X, TYPE, cls), *spelling)], (), False)
        members = sorted(set(decider.base.terms.decode(table.column(X))))
        return Instances(
            map(self._prover.to_node, members), [*self._completion.gaps(decider), *meter().gaps]
        )

    def hierarchy(self) -> Hierarchy:
        decider = self._consistent()
        above = superclasses(decider)
        empty = {
            cls: self._finding(
                False,
                responsible_axioms.for_triple(decider, (cls, RDFS.subClassOf, OWL.Nothing)),
                (),
            )
            for cls, classes in above.items()
            if classes is None and cls != OWL.Nothing
        }
        prover = self._prover
        return Hierarchy(
            above, empty, self._completion.gaps(decider), prover.wording, prover.to_node
        )

    def findings(self) -> Findings:
        """For `check`."""
        explainer, wording = self._explainer(), self._prover.wording
        try:
            decider = self._checked()
            named = (as_stated(each, decider.base) for each in decider.violations)
            conflicts = [(each, explainer.proof(each.triples)) for each in named]
        except Contradiction as found:
            decider, axioms = found.decider, responsible_axioms.for_contradiction(found)()
            triples = tuple({triple: None for axiom in axioms for triple in axiom.triples})
            rules = "".join(f", with {stated(each, wording)}" for each in axioms if each.rule)
            violation = Violation("tableau", _NO_MODEL + rules, triples)
            conflicts = [(violation, explainer.of_axioms(axioms, decider))]
        unused = [(each, None, how_to_load(each[2])) for each in decider.base.missing_imports]
        weakened = (
            (axiom.triples[0] if axiom.triples else None, words, reason)
            for axiom, words, reason in self._completion.weakened(decider)
        )
        return Findings([*conflicts], [*unused, *weakened])

    def _checked(self) -> Decider:
        decider = self._description.decider
        decider.check_all()
        return decider

    def _consistent(self) -> Decider:
        decider = self._checked()
        for violation in decider.violations[:1]:
            raise InconsistencyError(f"there is no model ({violation.reason}); check() shows why")
        return decider

    def _as_stated(
        self, decider: Decider, finder: responsible_axioms.Finder, of_individuals: bool
    ) -> responsible_axioms.Finder:
        """The tableau may start from what rules derive. Tracing that needs the store as it is.

        The rules of weakened axioms derive facts only about individuals.
        """
        uses_weakened = of_individuals and decider.terminology.weakened
        if not (uses_weakened or decider.base.written_rules or decider.base.equality):
            return finder
        axioms = finder()
        triples = [each.triples[0] for each in axioms if each.triples]
        rules = [each.rule for each in axioms if each.rule]
        return self._explainer().leaves(triples, decider, rules).copy

    def _explainer(self) -> responsible_axioms.Explainer:
        return responsible_axioms.Explainer(self._description, self._prover)

    def _finding(
        self, holds: bool, finder: responsible_axioms.Finder | None, gaps: Sequence[str]
    ) -> Finding:
        return Finding(holds, finder, gaps, self._prover.wording, self._prover.to_node)
