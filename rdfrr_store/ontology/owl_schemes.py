"""The rules of OWL 2 RL that have one instance for each axiom, under their W3C names.

Each is a function from the terms of the axiom to a rule. Its first argument is the class or the
property that the rule concludes, which is how a goal finds it.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import pairwise

from rdfrr_store.logic.rules import Args, Call, Rule
from rdfrr_store.logic.schemes import Scheme
from rdfrr_store.logic.terms import Term, Var, is_literal
from rdfrr_store.logic.vocabulary import OWL, RDFS, TYPE
from rdfrr_store.ontology.axioms import OBJECT, SUBJECT
from rdfrr_store.ontology.compiled import X, Y, along, rule, scheme
from rdfrr_store.ontology.literals import SAME_VALUE
from rdfrr_store.ontology.rdfs import domain, range_, subproperty, transitivity
from rdfrr_store.ontology.schema import Schema
from rdfrr_store.values.datatypes import spellings

_prp_dom, _prp_rng = partial(domain, "prp-dom"), partial(range_, "prp-rng")
_prp_spo1, _prp_trp = partial(subproperty, "prp-spo1"), partial(transitivity, "prp-trp")


def _inverse(name: str, concluded: Term, other: Term) -> Rule:
    return rule(name, (Y, concluded, X), (X, other, Y))


_prp_inv1, _prp_inv2 = partial(_inverse, "prp-inv1"), partial(_inverse, "prp-inv2")


def _prp_symp(predicate: Term) -> Rule:
    return _inverse("prp-symp", predicate, predicate)


def _prp_spo2(predicate: Term, *chain: Term) -> Rule:
    nodes = numbered("u", len(chain) + 1)
    links = [(s, link, o) for link, (s, o) in zip(chain, pairwise(nodes), strict=True)]
    return rule("prp-spo2", (nodes[0], predicate, nodes[-1]), *links)


def _cls_int1(cls: Term, *parts: Term) -> Rule:
    return rule("cls-int1", (X, TYPE, cls), *((X, TYPE, part) for part in parts))


def _cls_oo(cls: Term, member: Term) -> Rule:
    return rule("cls-oo", (member, TYPE, cls))


def _cls_svf1(cls: Term, predicate: Term, filler: Term) -> Rule:
    return rule("cls-svf1", (X, TYPE, cls), (X, predicate, Y), (Y, TYPE, filler))


_cls_svf2 = partial(domain, "cls-svf2")


def _cls_avf(filler: Term, cls: Term, predicate: Term) -> Rule:
    return rule("cls-avf", (Y, TYPE, filler), (X, TYPE, cls), (X, predicate, Y))


def _cls_hv1(predicate: Term, value: Term, cls: Term) -> Rule:
    return rule("cls-hv1", (X, predicate, value), (X, TYPE, cls))


def _cls_hv2(cls: Term, predicate: Term, value: Term) -> Rule:
    return rule("cls-hv2", (X, TYPE, cls), (X, predicate, value))


def _cls_hv2_by_value(cls: Term, predicate: Term, value: Term) -> Rule:
    return rule("cls-hv2", (X, TYPE, cls), (X, predicate, Y), Call(SAME_VALUE, (Y, value)))


def property_schemes(schema: Schema) -> Iterator[Scheme]:
    def chains(predicate: Term) -> list[Args]:
        return schema.lists_of(predicate, OWL.propertyChainAxiom)

    def valued(predicate: Term) -> Iterator[Args]:
        values = schema[OWL.hasValue].objects
        return ((v, cls) for cls in schema[OWL.onProperty].subjects(predicate) for v in values(cls))

    yield from along(schema, _prp_spo1, RDFS.subPropertyOf, OBJECT)
    yield from along(schema, _prp_spo1, OWL.equivalentProperty, OBJECT)
    yield from along(schema, _prp_spo1, OWL.equivalentProperty, SUBJECT)
    yield from along(schema, _prp_inv1, OWL.inverseOf, OBJECT)
    yield from along(schema, _prp_inv2, OWL.inverseOf, SUBJECT)
    for make, cls in ((_prp_symp, OWL.SymmetricProperty), (_prp_trp, OWL.TransitiveProperty)):
        yield from scheme(schema, make, (cls,), SUBJECT, partial(_if_declared, schema, cls))
    yield from scheme(schema, _prp_spo2, (OWL.propertyChainAxiom,), SUBJECT, chains)
    yield from scheme(
        schema,
        _cls_hv1,
        (OWL.hasValue,),
        SUBJECT,
        valued,
        concluded=lambda: (predicate for _, predicate, _ in schema.restrictions(OWL.hasValue)),
    )


def class_schemes(schema: Schema) -> Iterator[Scheme]:
    thing, properties = schema.name(OWL.Thing), schema[OWL.onProperty].objects

    def parts(cls: Term) -> Iterator[Args]:
        return (tuple(dict.fromkeys(each)) for each in schema.lists_of(cls, OWL.intersectionOf))

    def members(cls: Term) -> Iterator[Args]:
        return ((member,) for each in schema.lists_of(cls, OWL.oneOf) for member in each)

    def universal(filler: Term) -> Iterator[Args]:
        return ((r, p) for r in schema[OWL.allValuesFrom].subjects(filler) for p in properties(r))

    def restricting(
        make: Callable[..., Rule], kind: Term, endings: Callable[[Term], Iterable[Args]]
    ) -> list[Scheme]:
        values = schema[kind].objects

        def rest(cls: Term) -> list[Args]:
            return [(p, *end) for v in values(cls) for end in endings(v) for p in properties(cls)]

        return scheme(schema, make, (kind,), SUBJECT, rest)

    yield from along(schema, _prp_dom, RDFS.domain, OBJECT)
    yield from along(schema, _prp_rng, RDFS.range, OBJECT)
    yield from scheme(schema, _cls_int1, (OWL.intersectionOf,), SUBJECT, parts, _rarest_first)
    yield from scheme(schema, _cls_oo, (OWL.oneOf,), SUBJECT, members)
    yield from restricting(_cls_svf1, OWL.someValuesFrom, lambda v: [(v,)] * (v != thing))
    yield from restricting(_cls_svf2, OWL.someValuesFrom, lambda v: [()] * (v == thing))
    yield from scheme(schema, _cls_avf, (OWL.allValuesFrom,), OBJECT, universal)
    yield from restricting(_cls_hv2, OWL.hasValue, lambda v: zip(_spellings(v)))
    yield from restricting(_cls_hv2_by_value, OWL.hasValue, lambda v: [(v,)] * (not _spellings(v)))


def numbered(letter: str, count: int) -> tuple[Var, ...]:
    return tuple(Var(f"?{letter}{number}") for number in range(1, count + 1))


def _if_declared(schema: Schema, cls: Term, predicate: Term) -> list[Args]:
    return [()] * schema.is_declared(predicate, cls)


def _spellings(value: Term) -> list[Term]:
    """None, if they cannot be listed."""
    listed = spellings(value) if is_literal(value) else []
    return [] if listed is None else list(dict.fromkeys([value, *listed]))


def _rarest_first(rows: list[Args]) -> list[Args]:
    """In a table of intersections, the rarest part picks out the fewest rows."""
    uses = Counter(part for row in rows for part in row[1:])
    return [(cls, *sorted(parts, key=uses.__getitem__)) for cls, *parts in rows]
