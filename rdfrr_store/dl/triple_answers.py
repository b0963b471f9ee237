"""The rows that the tableau adds to one triple pattern."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import cast

from rdfrr_store.dl.decider import Decider
from rdfrr_store.dl.query_classes import OF_PROPERTIES, Question
from rdfrr_store.dl.tableau.axiom_reader import CHARACTERISTICS, Reading, faults_in
from rdfrr_store.dl.tableau.axioms import Inclusion, Statement
from rdfrr_store.dl.tableau.concepts import BOTTOM, TOP
from rdfrr_store.limits import meter
from rdfrr_store.logic.rules import Args
from rdfrr_store.logic.terms import Term, Triple, Var, is_iri, is_literal
from rdfrr_store.logic.vocabulary import OWL, RDFS, TYPE, is_standard

Binding = Mapping[Term, Term]

IN_THE_GRAPH = (
    *(TYPE, RDFS.subClassOf, OWL.equivalentClass),
    *(RDFS.subPropertyOf, OWL.equivalentProperty, RDFS.domain, RDFS.range),
)
"""What a free predicate matches. The others hold of most pairs, so the request has to name
them. What a join has bound the predicate to makes no difference, or the order of joins would."""
_BETWEEN_CLASSES = (RDFS.subClassOf, OWL.equivalentClass, OWL.disjointWith)
_TO_A_SUPERPROPERTY = (RDFS.subPropertyOf, OWL.equivalentProperty, OWL.inverseOf)
_BETWEEN_PROPERTIES = (*_TO_A_SUPERPROPERTY, OWL.propertyDisjointWith)
_BETWEEN_INDIVIDUALS = (OWL.differentFrom, OWL.topObjectProperty)
_IF_NAMED = (
    OWL.disjointWith,
    OWL.complementOf,
    OWL.inverseOf,
    OWL.propertyDisjointWith,
    *_BETWEEN_INDIVIDUALS,
)
_TO_A_SUPERCLASS = (RDFS.subClassOf, OWL.equivalentClass, RDFS.domain, RDFS.range)


def is_for_tableau(triple: Triple, decider: Decider) -> bool:
    _, predicate, cls = triple
    if predicate == TYPE and not isinstance(cls, Var):
        is_telling = cls in (*CHARACTERISTICS, OWL.Thing, OWL.Nothing)
        return is_telling if is_standard(cls) else decider.beyond.is_open(cls)
    return isinstance(predicate, Var) or predicate in (*IN_THE_GRAPH, *_IF_NAMED)


def answers(
    decider: Decider, question: Question, bindings: Sequence[Binding], known: set[Args]
) -> Iterator[Args]:
    """Values for the question's variables, on representatives, that extend one of the bindings."""
    names, predicate = question.variables, question.triple[1]
    if isinstance(predicate, Var):
        for each in (*IN_THE_GRAPH, *filter(meter().named.__contains__, _IF_NAMED)):
            fitting = [{**b, predicate: each} for b in bindings if b.get(predicate, each) == each]
            asked = Question(_filled(question.triple, {predicate: each}))
            yield from _Asker(decider, asked, names, known, is_loose=True).rows(fitting)
        return
    yield from _Asker(decider, question, names, known, is_loose=False).rows(bindings)


class _Asker:
    def __init__(
        self,
        decider: Decider,
        question: Question,
        names: Sequence[Var],
        known: set[Args],
        is_loose: bool,
    ) -> None:
        """If `is_loose` the pattern did not name the predicate, so its terms may be of any sort."""
        self._decider, self._question, self._names, self._known = decider, question, names, known
        self._is_loose = is_loose
        self._terminology = decider.terminology

    def rows(self, bindings: Iterable[Binding]) -> list[Args]:
        _, predicate, cls = self._question.triple
        bindings = list(bindings)
        if predicate == TYPE:
            named = meter().named.intersection(CHARACTERISTICS)
            bindings += [{**b, cls: c} for b in bindings if self._is_free(cls, b) for c in named]
        by_spelling: dict[tuple[Triple, ...], list[Binding]] = {}
        for binding in (each for given in bindings for each in self._with_spelling(given)):
            spelling = tuple(_filled(triple, binding) for triple in self._question.spelling)
            by_spelling.setdefault(spelling, []).append(binding)
        asked: dict[Args, Sequence[Statement]] = {}
        for spelling, alike in by_spelling.items():
            reading = self._reading(spelling, alike[0])
            for binding in self._with_objects(self._with_subjects(alike, reading), reading):
                meter().check_time()
                if not len(asked) & 0x3FF:
                    meter().check_rows(len(asked))
                row = tuple([binding[name] for name in self._names])
                if row not in self._known:
                    asked[row] = reading.statements(_filled(self._question.triple, binding))
        entailed = self._decider.following({each for some in asked.values() for each in some})
        return [
            row for row, statements in asked.items() if entailed.issuperset(statements or [None])
        ]

    def _reading(self, spelling: Sequence[Triple], binding: Binding) -> Reading:
        if not spelling:
            return self._terminology.reading
        triple = _filled(self._question.triple, binding)
        reading = Reading(self._decider.concepts, [], [triple, *spelling])
        for node in self._question.nodes:
            reading.expressions.concept(node)
        for fault in faults_in(reading.expressions, spelling, self._terminology.tbox):
            meter().gaps[f"the query {fault}"] = None
        return reading

    def _with_spelling(self, given: Binding) -> Iterator[Binding]:
        nodes, decider = self._question.nodes, self._decider
        free = {
            term: decider.properties if predicate in OF_PROPERTIES else decider.classes
            for _, predicate, term in self._question.spelling
            if isinstance(term, Var) and term not in nodes and term not in given
        }
        for values in product(*free.values()):
            meter().check_time()
            yield {**given, **dict(zip(free, values, strict=True))}

    def _with_subjects(self, bindings: list[Binding], reading: Reading) -> Iterator[Binding]:
        subject, predicate, object_ = self._question.triple
        sorts: dict[Term, Mapping[Term, None] | None] = {}
        for binding in bindings:
            cls = binding.get(object_, object_) if predicate == TYPE else ""
            is_free = self._is_free(subject, binding)
            if cls not in sorts:
                sorts[cls] = self._subjects(cls, reading, is_free)
            sort, term = sorts[cls], binding.get(subject, subject)
            if is_free:
                yield from ({**binding, subject: each} for each in sort or ())
            elif (
                subject in self._question.nodes
                or (subject == term and not self._is_loose)
                or (not is_literal(term) and (sort is None or term in sort))
            ):
                yield binding

    def _subjects(self, cls: Term, reading: Reading, is_free: bool) -> Mapping[Term, None] | None:
        """None where the answer is no for whatever is not an individual."""
        decider, predicate = self._decider, self._question.triple[1]
        if predicate in (*_BETWEEN_CLASSES, OWL.complementOf, OWL.hasKey):
            return decider.classes
        if predicate not in (TYPE, *_BETWEEN_INDIVIDUALS) or cls in CHARACTERISTICS:
            return decider.properties
        if predicate in _BETWEEN_INDIVIDUALS:
            return decider.individuals
        is_any = self._is_free(cls, {})
        if not (is_any or cls in self._question.nodes or is_for_tableau((cls, TYPE, cls), decider)):
            return {}
        concept = TOP if is_any else reading.expressions.concept(cls)
        if decider.is_universal(concept):
            return decider.individuals
        if not is_free:
            return None
        others = [each for each in decider.described(concept) if (each,) not in self._known]
        return dict.fromkeys(decider.candidates(concept, others))

    def _with_objects(self, given: Iterable[Binding], reading: Reading) -> Iterator[Binding]:
        subject, predicate, object_ = self._question.triple
        free = []
        for binding in given:
            term = binding.get(object_, object_)
            if self._is_free(object_, binding):
                free.append(binding)
            elif object_ in self._question.nodes or self._may_be_object(term):
                yield binding
        classes: dict[Term, list[Term]] = {}
        if predicate == TYPE:
            individuals = [binding.get(subject, subject) for binding in free]
            classes = {each: [OWL.Thing] for each in individuals}
            for individual, cls in self._decider.possible_classes(individuals):
                classes[individual] += [cls] * is_iri(cls)
        for binding in free:
            term = binding.get(subject, subject)
            candidates: Iterable[Term] = classes.get(term) or self._objects()
            if predicate in _TO_A_SUPERCLASS:
                sub = cast(Inclusion, reading.statements((term, predicate, OWL.Thing))[0]).sub
                above = self._decider.subsumption([sub]).named(sub)
                names = self._decider.concepts.class_names
                named = (names.get(each, OWL.Thing) for each in above)
                candidates = candidates if BOTTOM in above else filter(is_iri, named)
            elif predicate in _TO_A_SUPERPROPERTY:
                candidates = self._decider.possible_superproperties(reading.expressions.role(term))
            yield from ({**binding, object_: each} for each in candidates)

    def _may_be_object(self, term: Term) -> bool:
        """What a join has found is taken only if it would have been tried for a free variable."""
        _, predicate, written = self._question.triple
        if term == written and (predicate == TYPE or not self._is_loose):
            return True
        if predicate == TYPE and term in CHARACTERISTICS:
            return term in meter().named
        return term in self._objects()

    def _objects(self) -> Mapping[Term, None]:
        predicate = self._question.triple[1]
        if predicate in _BETWEEN_INDIVIDUALS:
            return self._decider.individuals
        is_property = predicate in _BETWEEN_PROPERTIES
        return self._decider.properties if is_property else self._decider.classes

    def _is_free(self, term: Term, binding: Binding) -> bool:
        return isinstance(term, Var) and term not in binding and term not in self._question.nodes


def _filled(triple: Triple, binding: Binding) -> Triple:
    subject, predicate, object_ = (binding.get(term, term) for term in triple)
    return subject, predicate, object_
