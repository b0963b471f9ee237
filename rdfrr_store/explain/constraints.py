"""The rules of OWL 2 RL that conclude false, and the datatype clashes that RDFS shares with it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.logic.rules import FALSUM, FROM, TO, Args, Atom, View, Walk, atom, variables
from rdfrr_store.logic.terms import Term, Triple, Var, is_literal
from rdfrr_store.logic.vocabulary import OWL, RDF, RDFS, TYPE
from rdfrr_store.ontology.compiled import P, X, Y, Z, conditions
from rdfrr_store.ontology.literals import has_value_of
from rdfrr_store.ontology.owl import is_count
from rdfrr_store.ontology.schema import read_lists
from rdfrr_store.values.datatypes import DATATYPES, belongs_to, extremes, is_ill_typed, value_of


class Violation(NamedTuple):
    rule: str
    reason: str
    triples: tuple[Triple, ...]
    """Entailed, on representatives."""


Found = Iterator[Violation]


def violations(reasoner: Reasoner) -> Found:
    yield from _forbidden_by_rules(reasoner)
    if reasoner.regime.has_vocabulary:
        yield from _datatype_clashes(reasoner)
    if reasoner.regime.entailment == "owl-rl":
        for find in (_equalities, _properties, _denials, _classes, _cardinalities, _two_values):
            yield from find(reasoner)


def matches(
    reasoner: Reasoner, *patterns: Triple, view: View = View.ENTAILED
) -> list[tuple[Triple, ...]]:
    """The patterns, filled in each way that makes them all entailed."""
    atoms = [atom(*pattern, view) for pattern in patterns]
    wanted = variables(atoms)
    return [_filled(patterns, wanted, row) for row in sorted(reasoner.ask(atoms, wanted))]


def _filled(patterns: Iterable[Triple], names: Sequence[Var], row: Args) -> tuple[Triple, ...]:
    value: dict[str, Term] = dict(zip(names, row, strict=True))
    return tuple((value.get(s, s), value.get(p, p), value.get(o, o)) for s, p, o in patterns)


def _each(reasoner: Reasoner, rule: str, reason: str, *patterns: Triple) -> Found:
    return (Violation(rule, reason, triples) for triples in matches(reasoner, *patterns))


def _groups(reasoner: Reasoner, kind: Term, predicate: Term) -> Iterator[tuple[Args, Args]]:
    """The members of each owl:All... axiom of a kind, after its name and the head of its list."""
    axioms = reasoner.ask(conditions((X, TYPE, kind), (X, predicate, Y)), (X, Y))
    lists = read_lists(reasoner.ask, {head for _, head in axioms})
    return ((axiom, lists[axiom[1]]) for axiom in sorted(axioms) if axiom[1] in lists)


def _forbidden_by_rules(reasoner: Reasoner) -> Found:
    for rule, evaluated in zip(reasoner.written_rules, reasoner.rules, strict=False):
        if rule.head == FALSUM:
            atoms = [
                c for c in rule.body if isinstance(c, Atom) and c.relation.view is not View.LOCAL
            ]
            names = variables(atoms)
            for row in sorted(reasoner.ask(evaluated.body, names)):
                filled = _filled([each.triple for each in atoms], names, row)
                triples = tuple(_as_spelled(reasoner, each) for each in filled)
                yield Violation(
                    rule.origin, "the condition of a rule that concludes false holds", triples
                )


def _as_spelled(reasoner: Reasoner, triple: Triple) -> Triple:
    """A literal in a condition matches by value, but a conflict has the triple that is there."""
    subject, predicate, object_ = triple
    if not is_literal(object_) or reasoner.ask([atom(*triple)], ()):
        return triple
    found = reasoner.ask([atom(subject, predicate, Y), has_value_of(Y, object_)], (Y,))
    return subject, predicate, min(found, default=(object_,))[0]


def _equalities(reasoner: Reasoner) -> Found:
    reason = "two names are both the same and different"
    yield from _each(reasoner, "eq-diff1", reason, (X, OWL.differentFrom, X))
    for rule, predicate in (("eq-diff2", OWL.members), ("eq-diff3", OWL.distinctMembers)):
        for (axiom, head), members in _groups(reasoner, OWL.AllDifferent, predicate):
            if len(set(members)) == len(members):
                continue
            cells = defaultdict(list)
            body = conditions(Walk(atom(FROM, RDF.rest, TO), (head, X)), (X, RDF.first, Y))
            for cell, member in sorted(reasoner.ask(body, (X, Y))):
                cells[member].append((cell, RDF.first, member))
            stated = ((axiom, TYPE, OWL.AllDifferent), (axiom, predicate, head))
            yield from (Violation(rule, reason, (*stated, *c)) for c in cells.values() if c[1:])


def _properties(reasoner: Reasoner) -> Found:
    for (declared,) in matches(reasoner, (P, TYPE, OWL.IrreflexiveProperty)):
        reason = "an irreflexive property relates something to itself"
        yield from _each(reasoner, "prp-irp", reason, declared, (X, declared[0], X))
    for (declared,) in matches(reasoner, (P, TYPE, OWL.AsymmetricProperty)):
        for there, back in matches(reasoner, (X, declared[0], Y), (Y, declared[0], X)):
            if there <= back:
                reason = "an asymmetric property holds both ways"
                yield Violation("prp-asyp", reason, (declared, there, back))
    for rule, axiom, members in _disjoint(reasoner, _DISJOINT_PROPERTIES):
        holders = defaultdict(list)
        for member in members:
            found = matches(reasoner, (X, member, Y))
            for key, triple in {(t[0], value_of(t[2]) or t[2]): t for (t,) in found}.items():
                holders[key].append(triple)
        for pair in (pair for held in holders.values() for pair in combinations(held, 2)):
            yield Violation(rule, "two disjoint properties share a pair", (*axiom, *pair))


def _denials(reasoner: Reasoner) -> Found:
    for rule, target in (("prp-npa1", OWL.targetIndividual), ("prp-npa2", OWL.targetValue)):
        patterns = (Z, OWL.sourceIndividual, X), (Z, OWL.assertionProperty, P), (Z, target, Y)
        for axiom in matches(reasoner, *patterns):
            subject, predicate, denied = (triple[2] for triple in axiom)
            for (value,) in reasoner.ask(
                [atom(subject, predicate, Y), has_value_of(Y, denied)], (Y,)
            ):
                reason = "a triple that is denied holds"
                yield Violation(rule, reason, (*axiom, (subject, predicate, value)))


def _classes(reasoner: Reasoner) -> Found:
    reason = "something is a member of the empty class"
    yield from _each(reasoner, "cls-nothing2", reason, (X, TYPE, OWL.Nothing))
    reason = "something is a member of two classes that exclude each other"
    for rule, axiom, members in _disjoint(reasoner, _DISJOINT_CLASSES):
        if len(members) == 2:
            yield from _each(reasoner, rule, reason, *axiom, *((X, TYPE, cls) for cls in members))
            continue
        holders = defaultdict(list)
        for cls in members:
            for (triple,) in matches(reasoner, (X, TYPE, cls)):
                holders[triple[0]].append(triple)
        for pair in (pair for held in holders.values() for pair in combinations(held, 2)):
            yield Violation(rule, reason, (*axiom, *pair))


_DISJOINT_PROPERTIES = {"prp-pdw": OWL.propertyDisjointWith, "prp-adp": OWL.AllDisjointProperties}
_DISJOINT_CLASSES = {
    "cax-dw": OWL.disjointWith,
    "cls-com": OWL.complementOf,
    "cax-adc": OWL.AllDisjointClasses,
}


def _disjoint(
    reasoner: Reasoner, forms: dict[str, Term]
) -> Iterator[tuple[str, tuple[Triple, ...], Args]]:
    """Each axiom with the things that it holds apart. The last form is the one with a list."""
    *pairwise, (list_rule, kind) = forms.items()
    for rule, predicate in pairwise:
        pairs = {tuple(sorted(t[::2])): t for (t,) in matches(reasoner, (X, predicate, Y))}
        yield from ((rule, (axiom,), axiom[::2]) for axiom in pairs.values())
    for (axiom, head), members in _groups(reasoner, kind, OWL.members):
        yield list_rule, ((axiom, TYPE, kind), (axiom, OWL.members, head)), members


def _cardinalities(reasoner: Reasoner) -> Found:
    reason = "something has a value where at most 0 are allowed"
    for kind in (OWL.maxCardinality, OWL.maxQualifiedCardinality):
        for cls, predicate, most in reasoner.schema.restrictions(kind):
            if not is_count(most, 0):
                continue
            body = (
                (cls, kind, most),
                (cls, OWL.onProperty, predicate),
                (X, TYPE, cls),
                (X, predicate, Y),
            )
            if kind == OWL.maxCardinality:
                yield from _each(reasoner, "cls-maxc1", reason, *body)
                continue
            for (on,) in matches(reasoner, (cls, OWL.onClass, Z)):
                if on[2] == OWL.Thing:
                    yield from _each(reasoner, "cls-maxqc2", reason, on, *body)
                else:
                    yield from _each(reasoner, "cls-maxqc1", reason, on, *body, (Y, TYPE, on[2]))


def _two_values(reasoner: Reasoner) -> Found:
    """Literals are never merged, so a merge of two different values is found here (dt-diff)."""
    equated: dict[object, list[tuple[Term, list[Triple]]]] = defaultdict(list)
    for merge in reasoner.compiled.merges:
        patterns = [each.triple for each in merge.body if isinstance(each, Atom)]
        names = variables(merge.body)
        by_key: dict[Args, list[tuple[Term, Args]]] = defaultdict(list)
        for row in sorted(reasoner.ask(merge.body, names)):
            key = tuple(row[names.index(each)] for each in merge.key)
            by_key[key] += ((row[names.index(member)], row) for member in merge.members)
        for key, members in by_key.items():
            # Two groups of members are one where they have the same name among them.
            name = next((term for term, _ in members if not is_literal(term)), (merge, key))
            equated[name] += (
                (term, [*merge.axiom, *_filled(patterns, names, row)])
                for term, row in members
                if value_of(term)
            )
    for members_and_triples in equated.values():
        by_value = {value_of(term): triples for term, triples in reversed(members_and_triples)}
        if len(by_value) > 1:
            involved = dict.fromkeys(t for triples in reversed(by_value.values()) for t in triples)
            yield Violation(
                "dt-diff", "different values would have to be the same", tuple(involved)
            )


def _datatype_clashes(reasoner: Reasoner) -> Found:
    for (term,) in sorted(reasoner.ask([atom(X, P, Y, View.STORED)], (Y,))):
        if is_ill_typed(term):
            for triple in _uses_of(reasoner, term, View.STORED):
                yield Violation("dt-not-type", "a literal is not valid for its datatype", (triple,))
    for datatype in sorted(DATATYPES):
        for (typed,) in matches(reasoner, (X, TYPE, datatype)):
            value = value_of(typed[0])
            if value and not belongs_to(value, datatype):
                reason = "a value is outside the datatype that it has to be in"
                uses = _uses_of(reasoner, typed[0], View.ENTAILED)
                yield Violation(
                    "dt-not-type", reason, (*_demanding(reasoner, uses, datatype), typed)
                )
        for (axiom,) in matches(reasoner, (datatype, RDFS.subClassOf, Y)):
            if axiom[2] in DATATYPES and not all(
                belongs_to(v, axiom[2]) for v in extremes(datatype)
            ):
                yield Violation("dt-not-type", "a datatype is not within its superclass", (axiom,))


def _uses_of(reasoner: Reasoner, literal: Term, view: View) -> list[Triple]:
    found = reasoner.ask([atom(X, P, literal, view)], (X, P))
    return [(subject, predicate, literal) for subject, predicate in sorted(found)]


def _demanding(reasoner: Reasoner, uses: list[Triple], datatype: Term) -> list[Triple]:
    """The uses of a literal whose range is the datatype, with those ranges; or else all uses."""
    ranges = {use: (use[1], RDFS.range, datatype) for use in uses}
    known = {axiom for axiom in set(ranges.values()) if matches(reasoner, axiom)}
    guilty = [triple for use, axiom in ranges.items() if axiom in known for triple in (axiom, use)]
    return guilty or uses
