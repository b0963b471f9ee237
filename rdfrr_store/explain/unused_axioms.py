"""The axioms that a regime cannot use in full, each with the reason.

Rules can recognise a member of some class expressions, and draw conclusions from
membership of others. That is the OWL 2 RL profile. An axiom that needs more is
still used as far as the rules go.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.explain.questions import matches_of_each
from rdfrr_store.logic.digraph import multimap
from rdfrr_store.logic.rules import Args, View
from rdfrr_store.logic.terms import Term, Triple, is_blank, is_literal
from rdfrr_store.logic.vocabulary import OWL, RDFS, TYPE, XSD
from rdfrr_store.ontology.at_least_one import is_count
from rdfrr_store.ontology.compiled import P, X, Y
from rdfrr_store.ontology.data_ranges import restrictions_of
from rdfrr_store.ontology.imports import how_to_load, missing_imports
from rdfrr_store.ontology.lists import read_lists
from rdfrr_store.ontology.loops import is_true
from rdfrr_store.ontology.schema import LIST_AXIOMS, OWL_AXIOMS, RDFS_AXIOMS
from rdfrr_store.values.datatypes import DATATYPES

Unused = Iterator[tuple[Triple, str]]

_BY_CASES = "needs reasoning by cases"
_COUNTING = "needs counting"
_CLOSED = "would need all the values of a property to be known"
_EXISTENCE = "asks for an individual that may have no name"
_THING = "rules know something to be an owl:Thing only if it is in a declared class"
_NO_RULE = "has no rule in OWL 2 RL"
# For each constructor: why rules cannot use it as a condition, and why not as a conclusion.
_CONSTRUCTORS: dict[Term, tuple[str | None, str | None]] = {
    OWL.intersectionOf: (None, None),
    OWL.hasValue: (None, None),
    OWL.unionOf: (None, _BY_CASES),
    OWL.oneOf: (None, _BY_CASES),
    OWL.someValuesFrom: (None, _EXISTENCE),
    OWL.allValuesFrom: (_CLOSED, None),
    OWL.complementOf: (_BY_CASES, None),
    OWL.maxCardinality: (_CLOSED, None),
    OWL.maxQualifiedCardinality: (_CLOSED, None),
    OWL.minCardinality: (_COUNTING, _EXISTENCE),
    OWL.minQualifiedCardinality: (_COUNTING, _EXISTENCE),
    OWL.cardinality: (_CLOSED, _NO_RULE),
    OWL.qualifiedCardinality: (_CLOSED, _NO_RULE),
    OWL.hasSelf: (None, None),
    OWL.withRestrictions: (None, "is not checked against the values"),
    OWL.datatypeComplementOf: (_NO_RULE, _NO_RULE),
    OWL.onDataRange: (_NO_RULE, _NO_RULE),
    OWL.disjointUnionOf: (_NO_RULE, _NO_RULE),
}
_MINIMA = OWL.minCardinality, OWL.minQualifiedCardinality
_ON_A_PROPERTY = [c for c in _CONSTRUCTORS if "ardinality" in c or "Value" in c or "Self" in c]
_CONDITION, _CONCLUSION, _EITHER = (0,), (1,), (0, 1)
# How each kind of axiom uses its subject and its object.
_USES: dict[Term, tuple[tuple[int, ...], tuple[int, ...]]] = {
    RDFS.subClassOf: (_CONDITION, _CONCLUSION),
    OWL.equivalentClass: (_EITHER, _EITHER),
    OWL.disjointWith: (_CONDITION, _CONDITION),
    OWL.hasKey: (_CONDITION, ()),
    RDFS.domain: ((), _CONCLUSION),
    RDFS.range: ((), _CONCLUSION),
}
_LISTS = (*LIST_AXIOMS, OWL.members, OWL.distinctMembers)
_OTHER_AXIOMS = (OWL.sameAs, OWL.differentFrom, OWL.propertyDisjointWith, OWL.sourceIndividual)
_CHARACTERISTICS = [
    OWL[f"{name}Property"]
    for name in [
        "Transitive",
        "Symmetric",
        "Asymmetric",
        "Functional",
        "InverseFunctional",
        "Reflexive",
        "Irreflexive",
    ]
]
_SPECIAL_PROPERTIES = [
    OWL[f"{a}{b}Property"] for a in ("top", "bottom") for b in ("Object", "Data")
]


def unused_axioms(reasoner: Reasoner) -> Unused:
    yield from ((triple, how_to_load(triple[2])) for triple in missing_imports(reasoner.ask))
    entailment = reasoner.regime.entailment
    if entailment == "owl-rl":
        yield from _beyond_rl(reasoner)
        return
    predicates = {*OWL_AXIOMS, *_CONSTRUCTORS, *_USES, *_LISTS, *_OTHER_AXIOMS} - {OWL.onProperty}
    predicates -= set(RDFS_AXIOMS if entailment == "rdfs" else ())
    declarations = ((X, TYPE, cls) for cls in _CHARACTERISTICS)
    for triple in _with_predicates(reasoner, sorted(predicates)) + _stated(reasoner, *declarations):
        yield triple, f"the entailment '{entailment}' gives it no meaning"


def _stated(reasoner: Reasoner, *patterns: Triple) -> list[Triple]:
    found = matches_of_each(reasoner, [[pattern] for pattern in patterns], View.STORED)
    return [triple for each in found for (triple,) in each]


def _with_predicates(reasoner: Reasoner, predicates: Iterable[Term]) -> list[Triple]:
    """One at a time, since facts are stored by predicate."""
    return [triple for each in predicates for triple in _stated(reasoner, (X, each, Y))]


def _beyond_rl(reasoner: Reasoner) -> Unused:
    expressions = _Expressions(reasoner)
    uses: list[tuple[Triple, Args, tuple[tuple[int, ...], ...]]]
    uses = [(t, t[::2], _USES[t[1]]) for t in _with_predicates(reasoner, _USES)]
    uses += ((t, t[2:], (_CONCLUSION,)) for t in expressions.memberships())
    for triple, classes, roles in uses:
        starts = [(cls, role) for cls, each in zip(classes, roles, strict=True) for role in each]
        if reasons := expressions.faults([s for s in starts if is_blank(s[0])]):
            yield triple, reasons
        elif (OWL.Thing, 0) in starts and triple[1] != OWL.disjointWith:
            yield triple, _THING
    for cls, definitions in expressions.definitions.items():
        if not is_blank(cls) and (reasons := expressions.faults([(cls, role) for role in _EITHER])):
            yield definitions[0], reasons
    for triple in expressions.with_lists:
        if not expressions.lists.get(triple[2]):
            yield triple, "its list is empty, has no end, or has a cell with two members or none"
    for triple in _stated(reasoner, (X, OWL.sameAs, Y)):
        if is_literal(triple[2]):
            yield triple, "a name is not replaced by the literal that it equals"
    for special in _SPECIAL_PROPERTIES:
        for triple in _stated(reasoner, (X, P, special), (special, P, Y)):
            is_trivial = triple[1:] == (RDFS.subPropertyOf, special) and "#top" in special
            if triple[1] in OWL_AXIOMS and not is_trivial:
                yield triple, f"{_name(special)} {_NO_RULE}"


class _Expressions:
    """The class expressions of a graph."""

    def __init__(self, reasoner: Reasoner) -> None:
        self._reasoner = reasoner
        self.definitions: dict[Term, list[Triple]] = defaultdict(list)
        for triple in _with_predicates(reasoner, _CONSTRUCTORS):
            self.definitions[triple[0]].append(triple)
        self.with_lists = _with_predicates(reasoner, _LISTS)
        self.lists = read_lists(reasoner.ask, {triple[2] for triple in self.with_lists})
        self._restricted = {cls for cls, _ in reasoner.schema.pairs(OWL.onProperty)}
        self._qualifiers = multimap(reasoner.schema.pairs(OWL.onClass))

    def memberships(self) -> list[Triple]:
        return _stated(self._reasoner, *((X, TYPE, c) for c in self.definitions if is_blank(c)))

    def faults(self, starts: list[tuple[Term, int]]) -> str:
        """What is wrong with these uses of expressions, and of the anonymous ones inside them."""
        reasons: dict[str, None] = {}
        seen = set(starts)
        for cls, role in starts:
            for _, constructor, value in self.definitions.get(cls, ()):
                reason = self._fault(cls, constructor, value, role)
                if reason:
                    place = ("a subclass", "a superclass")[role]
                    reasons[f"{_name(constructor)} as {place} {reason}"] = None
                    continue
                inner = [
                    use for use in self._parts(cls, constructor, value, role) if use not in seen
                ]
                seen.update(inner)
                starts += (use for use in inner if is_blank(use[0]))
        return "; ".join(reasons)

    def _fault(self, cls: Term, constructor: Term, value: Term, role: int) -> str | None:
        if constructor in _ON_A_PROPERTY and cls not in self._restricted:
            return "has no owl:onProperty"
        if (
            constructor == OWL.intersectionOf
            and not role
            and OWL.Thing in self.lists.get(value, ())
        ):
            return f"has a part that may go unseen: {_THING}"
        if (
            constructor == OWL.someValuesFrom
            and not role
            and value in XSD
            and value not in DATATYPES
        ):
            return "names a datatype whose values are not known"
        if constructor == OWL.hasSelf and not is_true(value):
            return "has a value other than true"
        if constructor == OWL.withRestrictions and not role and self._has_unknown_facet(cls):
            return "has a datatype, a facet or a limit that is not understood"
        if constructor in _MINIMA and not role and is_count(value, 1):
            return None
        if constructor == OWL.onDataRange and not role and self._is_at_least_one(cls):
            is_unknown = value in XSD and value not in DATATYPES
            return "names a datatype whose values are not known" if is_unknown else None
        is_maximum = constructor in (OWL.maxCardinality, OWL.maxQualifiedCardinality)
        if is_maximum and role and not (is_count(value, 0) or is_count(value, 1)):
            return f"{_BY_CASES}, unless it is 0 or 1"
        return _CONSTRUCTORS[constructor][role]

    def _is_at_least_one(self, cls: Term) -> bool:
        return any(kind in _MINIMA and is_count(n, 1) for _, kind, n in self.definitions[cls])

    def _has_unknown_facet(self, cls: Term) -> bool:
        schema = self._reasoner.schema
        return bool(schema[OWL.withRestrictions]) and not any(
            restrictions_of(schema, schema.name(cls))
        )

    def _parts(
        self, cls: Term, constructor: Term, value: Term, role: int
    ) -> list[tuple[Term, int]]:
        if constructor in (OWL.intersectionOf, OWL.unionOf):
            return [(part, role) for part in self.lists.get(value, ())]
        if constructor in (OWL.someValuesFrom, OWL.allValuesFrom, OWL.onDataRange):
            return [(value, role)]
        if constructor in _MINIMA:
            return [(qualifier, role) for qualifier in self._qualifiers[cls]]
        if constructor == OWL.complementOf:
            return [(value, 1 - role)]
        return [(qualifier, 1 - role) for qualifier in self._qualifiers[cls]]


def _name(term: Term) -> str:
    return f"owl:{term[:-1].rpartition('#')[2]}"
