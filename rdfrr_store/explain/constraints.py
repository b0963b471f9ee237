"""The rules of OWL 2 RL that conclude false, and the datatype clashes that RDFS shares with it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain, combinations, compress
from operator import itemgetter
from typing import NamedTuple, TypeVar

from rdfrr_store.entailment.reasoner import Reasoner
from rdfrr_store.explain.questions import (
    Match,
    can_list,
    filled,
    matches,
    matches_of_each,
    rows_of_each,
)
from rdfrr_store.logic.digraph import multimap
from rdfrr_store.logic.rules import FALSUM, FROM, TO, Args, Atom, Merge, View, Walk, atom, variables
from rdfrr_store.logic.terms import Term, Triple, Var, is_literal
from rdfrr_store.logic.vocabulary import OWL, RDF, RDFS, TYPE
from rdfrr_store.ontology.at_least_one import is_count
from rdfrr_store.ontology.compiled import P, X, Y, Z, conditions
from rdfrr_store.ontology.lists import read_lists
from rdfrr_store.ontology.literals import has_value_of
from rdfrr_store.values.datatypes import (
    CHECKED_DATATYPES,
    belongs_to,
    checked_value,
    extremes,
    is_checked,
    is_ill_typed,
    value_of,
)

T = TypeVar("T")

# The three ways to violate dt-not-type.
ILL_TYPED = "a literal is not valid for its datatype"
NOT_WITHIN = "a datatype is not within its superclass"
OUTSIDE = "a value is outside the datatype that it has to be in"


class Violation(NamedTuple):
    rule: str
    reason: str
    triples: tuple[Triple, ...]
    """Entailed, on representatives."""
    culprits: tuple[Triple, ...] = ()
    """What to tell it by: unless it is given, the last two triples, as they were asserted."""


Found = Iterator[Violation]


class _Question(NamedTuple):
    """Each match of the patterns violates an axiom, which is known to be entailed."""

    rule: str
    axiom: Match
    patterns: Match


def violations(reasoner: Reasoner) -> Found:
    yield from _forbidden_by_rules(reasoner)
    if reasoner.regime.has_vocabulary:
        yield from _datatype_clashes(reasoner)
    if reasoner.regime.entailment == "owl-rl":
        of_properties = _properties, _disjoint_properties, _denials
        for find in (_equalities, *of_properties, _classes, _cardinalities, _two_values):
            yield from find(reasoner)


def _each(reasoner: Reasoner, reason: str, questions: Sequence[_Question]) -> Found:
    found = matches_of_each(reasoner, [each.patterns for each in questions])
    for (rule, axiom, _), matched in zip(questions, found, strict=True):
        yield from (Violation(rule, reason, axiom + triples) for triples in matched)


def _groups(reasoner: Reasoner, kind: Term, predicate: Term) -> Iterator[tuple[Args, Args]]:
    """The members of each owl:All... axiom of a kind, after its name and the head of its list."""
    axioms = reasoner.ask(conditions((X, TYPE, kind), (X, predicate, Y)), (X, Y))
    lists = read_lists(reasoner.ask, {head for _, head in axioms})
    return ((axiom, lists[axiom[1]]) for axiom in sorted(axioms) if axiom[1] in lists)


def _forbidden_by_rules(reasoner: Reasoner) -> Found:
    for rule, evaluated in zip(reasoner.list_rules, reasoner.rules, strict=False):
        if rule.head == FALSUM:
            atoms = [
                c for c in rule.body if isinstance(c, Atom) and c.relation.view is not View.LOCAL
            ]
            names = variables(atoms)
            for row in sorted(reasoner.ask(evaluated.body, names)):
                match = filled([each.triple for each in atoms], names, row)
                triples = tuple(_as_spelled(reasoner, each) for each in match)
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
    yield from _each(reasoner, reason, [_Question("eq-diff1", (), ((X, OWL.differentFrom, X),))])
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
    declared = matches(reasoner, (P, TYPE, OWL.IrreflexiveProperty))
    questions = [_Question("prp-irp", axiom, ((X, axiom[0][0], X),)) for axiom in declared]
    yield from _each(reasoner, "an irreflexive property relates something to itself", questions)
    questions = [
        _Question("prp-asyp", (axiom,), ((X, axiom[0], Y), (Y, axiom[0], X)))
        for (axiom,) in matches(reasoner, (P, TYPE, OWL.AsymmetricProperty))
    ]
    found = _each(reasoner, "an asymmetric property holds both ways", questions)
    yield from (each for each in found if each.triples[1] <= each.triples[2])


def _disjoint_properties(reasoner: Reasoner) -> Found:
    axioms = list(_disjoint(reasoner, _DISJOINT_PROPERTIES))
    names = list({name: None for *_, members in axioms for name in members})
    edges = {
        name: {(s, value_of(o) or o): (s, name, o) for s, o in sorted(rows)}
        for name, rows in zip(
            names, rows_of_each(reasoner, [[atom(X, name, Y)] for name in names]), strict=True
        )
    }
    for rule, axiom, members in axioms:
        shared = [
            (edges[one][key], edges[other][key]) for key, one, other in _shared(members, edges)
        ]
        for pair in sorted(shared):
            yield Violation(rule, "two disjoint properties share a pair", (*axiom, *pair))


def _denials(reasoner: Reasoner) -> Found:
    for rule, target in (("prp-npa1", OWL.targetIndividual), ("prp-npa2", OWL.targetValue)):
        patterns = (Z, OWL.sourceIndividual, X), (Z, OWL.assertionProperty, P), (Z, target, Y)
        axioms = matches(reasoner, *patterns)
        found = matches_of_each(
            reasoner, [[(s[2], p[2], Y if is_literal(o[2]) else o[2])] for s, p, o in axioms]
        )
        for axiom, matched in zip(axioms, found, strict=True):
            denied = axiom[2][2]
            for (triple,) in matched:
                if (value_of(triple[2]) or triple[2]) == (value_of(denied) or denied):
                    yield Violation(rule, "a triple that is denied holds", (*axiom, triple))


def _classes(reasoner: Reasoner) -> Found:
    question = _Question("cls-nothing2", (), ((X, TYPE, OWL.Nothing),))
    yield from _each(reasoner, "something is a member of the empty class", [question])
    reason = "something is a member of two classes that exclude each other"
    axioms = list(_disjoint(reasoner, _DISJOINT_CLASSES))
    if not can_list(reasoner):
        questions = [
            _Question(rule, axiom, ((X, TYPE, one), (X, TYPE, other)))
            for rule, axiom, members in axioms
            for one, other in combinations(members, 2)
        ]
        yield from _each(reasoner, reason, questions)
        return
    extents = _extents(reasoner, {cls for *_, members in axioms for cls in members})
    for rule, axiom, members in axioms:
        for member, one, other in sorted(_shared(members, extents)):
            yield Violation(rule, reason, (*axiom, (member, TYPE, one), (member, TYPE, other)))


def _extents(reasoner: Reasoner, classes: Iterable[Term]) -> dict[Term, set[Term]]:
    listed = sorted(classes)
    found = rows_of_each(reasoner, [[atom(X, TYPE, cls)] for cls in listed])
    return {cls: {x for (x,) in rows} for cls, rows in zip(listed, found, strict=True)}


def _shared(names: Args, contents: Mapping[Term, Collection[T]]) -> Iterator[tuple[T, Term, Term]]:
    """Each thing that two of these have, with the two in their order. The largest is not read."""
    *smaller, largest = sorted(range(len(names)), key=lambda i: len(contents[names[i]])) or [0]
    for thing, places in multimap((x, i) for i in smaller for x in contents[names[i]]).items():
        places += [largest] * (thing in contents[names[largest]])
        yield from ((thing, names[i], names[j]) for i, j in combinations(sorted(places), 2))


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
    questions, qualifiers = [], multimap(reasoner.schema.pairs(OWL.onClass))
    for kind in (OWL.maxCardinality, OWL.maxQualifiedCardinality):
        for cls, predicate, most in reasoner.schema.restrictions(kind):
            if not is_count(most, 0):
                continue
            axiom = (cls, kind, most), (cls, OWL.onProperty, predicate)
            body = (X, TYPE, cls), (X, predicate, Y)
            if kind == OWL.maxCardinality:
                questions.append(_Question("cls-maxc1", axiom, body))
                continue
            for filler in sorted(qualifiers[cls]):
                qualified = (cls, OWL.onClass, filler), *axiom
                if filler == OWL.Thing:
                    questions.append(_Question("cls-maxqc2", qualified, body))
                else:
                    questions.append(_Question("cls-maxqc1", qualified, (*body, (Y, TYPE, filler))))
    return _each(reasoner, "something has a value where at most 0 are allowed", questions)


def _two_values(reasoner: Reasoner) -> Found:
    """Literals are never merged, so a merge of two different values is found here (dt-diff)."""
    equated: dict[object, list[tuple[Term, list[Triple]]]] = defaultdict(list)
    merges = reasoner.compiled.merges
    bodies = [[each for each in merge.body if isinstance(each, Atom)] for merge in merges]
    for merge, body, rows in zip(merges, bodies, rows_of_each(reasoner, bodies), strict=True):
        patterns, names = [each.triple for each in body], variables(body)
        for key, members in _groups_with_values(merge, names, rows).items():
            # Two groups of members are one where they have the same name among them.
            name = next((term for term, _ in members if not is_literal(term)), (merge, key))
            equated[name] += (
                (term, [*merge.axiom, *filled(patterns, names, row)])
                for term, row in members
                if checked_value(term)
            )
    for members_and_triples in equated.values():
        by_value = {value_of(each[0]): each for each in reversed(members_and_triples)}
        if len(by_value) > 1:
            values, reasons = zip(*reversed(by_value.values()), strict=True)
            involved = tuple(dict.fromkeys(chain.from_iterable(reasons)))
            reason = "different values would have to be the same"
            yield Violation("dt-diff", reason, involved, ((values[0], OWL.sameAs, values[1]),))


def _groups_with_values(
    merge: Merge, names: Sequence[Var], rows: Iterable[Args]
) -> dict[object, list[tuple[Term, Args]]]:
    """By key, the members that a merge equates with a literal, each with the row that says so."""
    key_of, places = itemgetter(*map(names.index, merge.key)), list(map(names.index, merge.members))
    groups = multimap((key_of(row), (row[place], row)) for row in rows for place in places)
    return {
        key: sorted(members, key=itemgetter(1))
        for key, members in sorted(groups.items(), key=itemgetter(0))
        if members[1:] and any(is_literal(term) for term, _ in members)
    }


def _datatype_clashes(reasoner: Reasoner) -> Found:
    objects = reasoner.ask([atom(X, P, Y, View.STORED)], (Y,))
    ill_typed = sorted(
        term for (term,) in objects if "^^" in term and is_checked(term) and is_ill_typed(term)
    )
    for uses in matches_of_each(reasoner, [[(X, P, term)] for term in ill_typed], View.STORED):
        yield from (Violation("dt-not-type", ILL_TYPED, use) for use in uses)
    yield from _outside_datatypes(reasoner)
    for above in matches_of_each(
        reasoner, [[(d, RDFS.subClassOf, Y)] for d in sorted(CHECKED_DATATYPES)]
    ):
        for ((datatype, _, other),) in above:
            if other in CHECKED_DATATYPES and not all(
                belongs_to(v, other) for v in extremes(datatype)
            ):
                axiom = datatype, RDFS.subClassOf, other
                yield Violation("dt-not-type", NOT_WITHIN, (axiom,))


def _outside_datatypes(reasoner: Reasoner) -> Found:
    """Each with the uses of the literal whose range is the datatype, or else with all its uses."""
    outside = [
        (term, datatype)
        for datatype, members in _extents(reasoner, CHECKED_DATATYPES - {RDFS.Literal}).items()
        for term in sorted(members)
        if (value := checked_value(term)) and not belongs_to(value, datatype)
    ]
    uses = matches_of_each(reasoner, [[(X, P, term)] for term, _ in outside])
    pairs = zip(outside, uses, strict=True)
    ranges = {
        (use[1], RDFS.range, datatype): None for (_, datatype), each in pairs for (use,) in each
    }
    known = set(compress(ranges, matches_of_each(reasoner, [[axiom] for axiom in ranges])))
    for (term, datatype), each in zip(outside, uses, strict=True):
        demands = (((use[1], RDFS.range, datatype), use) for (use,) in each)
        guilty = [triple for pair in demands if pair[0] in known for triple in pair]
        triples = *(guilty or (use for (use,) in each)), (term, TYPE, datatype)
        yield Violation("dt-not-type", OUTSIDE, triples)
