"""The RDF and RDFS regimes, under the names of RDF 1.1 Semantics."""

import re
from collections.abc import Iterable, Iterator
from functools import cache, partial

from rdfrr_store.logic.rules import Builtin, Call, Listing, Rule, View, atom, keeping, local
from rdfrr_store.logic.schemes import Ontology
from rdfrr_store.logic.terms import Term
from rdfrr_store.logic.vocabulary import OWN, RDF, RDFS, TYPE
from rdfrr_store.ontology.axioms import OBJECT
from rdfrr_store.ontology.compiled import Compiled, P, X, Y, Z, along, rule
from rdfrr_store.ontology.schema import Schema
from rdfrr_store.values.datatypes import DATATYPES

_NUMBERED = re.compile(re.escape(RDF._[:-1]) + "[1-9][0-9]*>")
_RDF_PROPERTIES = ("type", "subject", "predicate", "object", "first", "rest", "value")
_DOMAINS_AND_RANGES = {
    TYPE: (RDFS.Resource, RDFS.Class),
    RDFS.domain: (RDF.Property, RDFS.Class),
    RDFS.range: (RDF.Property, RDFS.Class),
    RDFS.subPropertyOf: (RDF.Property, RDF.Property),
    RDFS.subClassOf: (RDFS.Class, RDFS.Class),
    RDF.subject: (RDF.Statement, RDFS.Resource),
    RDF.predicate: (RDF.Statement, RDFS.Resource),
    RDF.object: (RDF.Statement, RDFS.Resource),
    RDFS.member: (RDFS.Resource, RDFS.Resource),
    RDF.first: (RDF.List, RDFS.Resource),
    RDF.rest: (RDF.List, RDF.List),
    RDFS.seeAlso: (RDFS.Resource, RDFS.Resource),
    RDFS.isDefinedBy: (RDFS.Resource, RDFS.Resource),
    RDFS.comment: (RDFS.Resource, RDFS.Literal),
    RDFS.label: (RDFS.Resource, RDFS.Literal),
    RDF.value: (RDFS.Resource, RDFS.Resource),
}
_OTHER_RDFS_AXIOMS = (
    (RDF.Alt, RDFS.subClassOf, RDFS.Container),
    (RDF.Bag, RDFS.subClassOf, RDFS.Container),
    (RDF.Seq, RDFS.subClassOf, RDFS.Container),
    (RDFS.ContainerMembershipProperty, RDFS.subClassOf, RDF.Property),
    (RDFS.isDefinedBy, RDFS.subPropertyOf, RDFS.seeAlso),
    (RDFS.Datatype, RDFS.subClassOf, RDFS.Class),
)


def is_numbered(term: Term) -> bool:
    """Whether the term is one of rdf:_1, rdf:_2, ..."""
    return bool(_NUMBERED.fullmatch(term))


IS_NUMBERED = Builtin(OWN.isNumbered, ((0,),), keeping(is_numbered))
_NUMBERED_PROPERTY = local("numbered", P)


def compile_rdf(numbered: Iterable[Term]) -> Compiled:
    return Compiled(Ontology(rdf_rules(numbered)))


def compile_rdfs(schema: Schema, numbered: Iterable[Term]) -> Compiled:
    subclasses = schema[RDFS.subClassOf]  # rdfs9
    edges = Listing.joined(partial(schema.tables, RDFS.subClassOf))
    ontology = Ontology(
        rdfs_rules(numbered),
        along(schema, _rdfs2, RDFS.domain, OBJECT) + along(schema, _rdfs3, RDFS.range, OBJECT),
        along(schema, _rdfs7, RDFS.subPropertyOf, OBJECT),
        subclasses.subjects,
        edges,
        schema.count_rules,
        schema.count_unread,
    )
    return Compiled(ontology)


def rdf_rules(numbered: Iterable[Term]) -> list[Rule]:
    """Of the endless axioms about rdf:_n, those for the given terms and those in the graph."""
    rules = [rule("RDF axiom", (RDF[name], TYPE, RDF.Property)) for name in _RDF_PROPERTIES]
    rules += (
        rule("RDF axiom", (RDF.nil, TYPE, RDF.List)),
        rule("RDF axiom", (P, TYPE, RDF.Property), _NUMBERED_PROPERTY),
        rule("rdfD2", (P, TYPE, RDF.Property), (X, P, Y)),
    )
    rules += (Rule(local("numbered", term), (), "RDF axiom") for term in numbered)
    for triple in ((P, X, Y), (X, P, Y), (X, Y, P)):
        body = (atom(*triple, View.STORED), Call(IS_NUMBERED, (P,)))
        rules.append(Rule(_NUMBERED_PROPERTY, body, "RDF axiom"))
    return rules


def rdfs_rules(numbered: Iterable[Term]) -> list[Rule]:
    """Those that every graph has."""
    return [*rdf_rules(numbered), *_axioms(), *_fixed_rules()]


def domain(name: str, cls: Term, predicate: Term) -> Rule:
    return rule(name, (X, TYPE, cls), (X, predicate, Y))


def range_(name: str, cls: Term, predicate: Term) -> Rule:
    return rule(name, (Y, TYPE, cls), (X, predicate, Y))


def subproperty(name: str, sup: Term, sub: Term) -> Rule:
    return rule(name, (X, sup, Y), (X, sub, Y))


_rdfs2, _rdfs3 = partial(domain, "rdfs2"), partial(range_, "rdfs3")
_rdfs7 = partial(subproperty, "rdfs7")


@cache
def transitivity(name: str, predicate: Term) -> Rule:
    return rule(name, (X, predicate, Z), (X, predicate, Y), (Y, predicate, Z))


def _axioms() -> Iterator[Rule]:
    for predicate, (subjects, objects) in _DOMAINS_AND_RANGES.items():
        yield rule("RDFS axiom", (predicate, RDFS.domain, subjects))
        yield rule("RDFS axiom", (predicate, RDFS.range, objects))
    yield from (rule("RDFS axiom", triple) for triple in _OTHER_RDFS_AXIOMS)
    for datatype in sorted(DATATYPES - {RDFS.Literal}):
        yield rule("rdfs1", (datatype, TYPE, RDFS.Datatype))
    yield rule("RDFS axiom", (P, TYPE, RDFS.ContainerMembershipProperty), _NUMBERED_PROPERTY)
    for predicate in (RDFS.domain, RDFS.range):
        yield rule("RDFS axiom", (P, predicate, RDFS.Resource), _NUMBERED_PROPERTY, restates=True)


def _fixed_rules() -> Iterator[Rule]:
    is_class, is_container = (X, TYPE, RDFS.Class), (P, TYPE, RDFS.ContainerMembershipProperty)
    yield rule("rdfs4a", (X, TYPE, RDFS.Resource), (X, P, Y))
    yield rule("rdfs4b", (Y, TYPE, RDFS.Resource), (X, P, Y))
    yield transitivity("rdfs5", RDFS.subPropertyOf)
    yield rule("rdfs6", (P, RDFS.subPropertyOf, P), (P, TYPE, RDF.Property), restates=True)
    yield rule("rdfs8", (X, RDFS.subClassOf, RDFS.Resource), is_class, restates=True)
    yield rule("rdfs10", (X, RDFS.subClassOf, X), is_class, restates=True)
    yield transitivity("rdfs11", RDFS.subClassOf)
    # Finding every rdf:_n takes a scan, so rdfs12 is put off until rdfs:member is asked for.
    yield rule("rdfs12", (P, RDFS.subPropertyOf, RDFS.member), is_container, restates=True)
    yield rule("rdfs12, rdfs7", (X, RDFS.member, Y), is_container, (X, P, Y))
    yield rule("rdfs13", (X, RDFS.subClassOf, RDFS.Literal), (X, TYPE, RDFS.Datatype))
