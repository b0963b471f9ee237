"""The rules of each regime as the W3C states them, with the axioms among the premises.

The engine runs one compiled rule for each axiom. Proofs are made of these general rules, so that an
axiom has a proof of its own, and a checker needs no compiler.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from rdfrr_store.logic.rules import (
    FALSUM,
    Atom,
    Builtin,
    Call,
    Condition,
    Relation,
    Rule,
    View,
    atom,
    is_about_individuals,
    keeping,
    local,
)
from rdfrr_store.logic.terms import Term, Var, is_literal, literal
from rdfrr_store.logic.vocabulary import OWL, OWN, RDF, RDFS, TRUE, TYPE, XSD
from rdfrr_store.ontology.compiled import P, X, Y
from rdfrr_store.ontology.literals import IN_DATATYPE, MEETS_FACET, SAME_VALUE
from rdfrr_store.ontology.loops import HAS_INDIVIDUALS
from rdfrr_store.ontology.owl import axiomatic_triples as owl_axioms
from rdfrr_store.ontology.rdfs import IS_NUMBERED, rdf_rules, rdfs_rules
from rdfrr_store.values.datatypes import (
    CHECKED_DATATYPES,
    belongs_to,
    checked_value,
    is_checked,
    is_ill_typed,
    value_of,
)


class Inference(NamedTuple):
    rule: Rule
    axioms: int = 0
    """How many of the first conditions are axioms, which a schema could list."""
    source: Term | None = None


# name: axioms | other conditions => conclusions.
# `~` marks a triple that is never needed by transitivity: the rule chains, or has a use for any.
_RDF = """
rdfD2:      | x p y => p a Property
RDF axiom:  | isNumbered(p) => p a Property
"""
_RDFS = """
RDFS axiom: | isNumbered(p) => p a ContainerMembershipProperty, p domain Resource, p range Resource
rdfs2:      p domain c | ~ x p y => x a c
rdfs3:      p range c | ~ x p y => y a c
rdfs4a:     | x p y => x a Resource
rdfs4b:     | x p y => y a Resource
rdfs5:      | p subPropertyOf q, q subPropertyOf r => p subPropertyOf r
rdfs6:      | p a Property => p subPropertyOf p
rdfs7:      ~ p subPropertyOf q | x p y => x q y
rdfs7:      | p a ContainerMembershipProperty, p subPropertyOf member, x p y => x member y
rdfs8:      | c a rdfs:Class => c subClassOf Resource
rdfs9:      ~ c subClassOf d | x a c => x a d
rdfs10:     | c a rdfs:Class => c subClassOf c
rdfs11:     | c subClassOf d, d subClassOf e => c subClassOf e
rdfs12:     | p a ContainerMembershipProperty => p subPropertyOf member
rdfs13:     | d a Datatype => d subClassOf Literal
"""
_OWL = """
eq-ref:     | x p y => x sameAs x, p sameAs p, y sameAs y
eq-sym:     | ~ x sameAs y => y sameAs x
eq-trans:   | x sameAs y, y sameAs z => x sameAs z
eq-trans:   | ~ x sameAs z, isLiteral(z), ~ y sameAs w, isLiteral(w), sameValue(z w)
            => x sameAs y
eq-rep-s:   | ~ x sameAs z, areNames(x z), x p y => z p y
eq-rep-p:   | ~ p sameAs q, areNames(p q), x p y => x q y
eq-rep-o:   | ~ y sameAs z, areNames(y z), x p y => x p z
prp-dom:    p domain c | ~ x p y => x a c
prp-rng:    p range c | ~ x p y => y a c
prp-dom:    sameAs domain c | x sameAs y => x a c
prp-rng:    sameAs range c | x sameAs y => y a c
prp-fp:     p a FunctionalProperty | x p y, x p z => y sameAs z
prp-ifp:    p a InverseFunctionalProperty | x p z, y p z => x sameAs y
prp-ifp:    p a InverseFunctionalProperty | x p z, isLiteral(z), y p w, sameValue(z w) => x sameAs y
prp-symp:   p a SymmetricProperty | x p y => y p x
prp-trp:    p a TransitiveProperty | x p y, y p z => x p z
prp-spo1:   ~ p subPropertyOf q | x p y => x q y
prp-spo2:   p propertyChainAxiom l | chain(l x y) => x p y
prp-inv1:   p inverseOf q | x p y => y q x
prp-inv2:   p inverseOf q | x q y => y p x
prp-key:    c hasKey l | x a c, agree(l x y), y a c => x sameAs y
cls-int1:   c intersectionOf l | inAll(l x) => x a c
cls-svf1:   r someValuesFrom c, r onProperty p | x p y, y a c => x a r
cls-svf2:   r someValuesFrom Thing, r onProperty p | ~ x p y => x a r
cls-avf:    r allValuesFrom c, r onProperty p | x p y, x a r => y a c
cls-hv1:    r hasValue y, r onProperty p | x a r => x p y
cls-hv2:    r hasValue y, r onProperty p | x p y => x a r
cls-hv2:    r hasValue y, r onProperty p | isLiteral(y), x p z, sameValue(y z) => x a r
cls-maxc2:  r maxCardinality n, r onProperty p | sameValue(n 1), x p y, x p z, x a r => y sameAs z
cls-maxqc3: r maxQualifiedCardinality n, r onProperty p, r onClass c
            | sameValue(n 1), x p y, x p z, x a r, y a c, z a c => y sameAs z
cls-maxqc4: r maxQualifiedCardinality n, r onProperty p, r onClass Thing
            | sameValue(n 1), x p y, x p z, x a r => y sameAs z
cls-oo:     c oneOf l | inList(l x) => x a c
cls-oo:     c oneOf l | isLiteral(x), inList(l y), sameValue(x y) => x a c
cax-sco:    ~ c subClassOf d | x a c => x a d
dt-type2:   | inDatatype(x d) => x a d
scm-cls:    c a owl:Class | => c subClassOf c, c subClassOf Thing, Nothing subClassOf c
scm-sco:    | c subClassOf d, d subClassOf e => c subClassOf e
scm-eqc1:   c equivalentClass d | => c subClassOf d, d subClassOf c
scm-eqc2:   | c subClassOf d, d subClassOf c => c equivalentClass d
scm-op:     p a ObjectProperty | => p subPropertyOf p
scm-dp:     p a DatatypeProperty | => p subPropertyOf p
scm-spo:    | p subPropertyOf q, q subPropertyOf r => p subPropertyOf r
scm-eqp1:   p equivalentProperty q | => p subPropertyOf q, q subPropertyOf p
scm-eqp2:   | p subPropertyOf q, q subPropertyOf p => p equivalentProperty q
scm-dom1:   | p domain c, ~ c subClassOf d => p domain d
scm-dom2:   | ~ p subPropertyOf q, q domain c => p domain c
scm-rng1:   | p range c, ~ c subClassOf d => p range d
scm-rng2:   | ~ p subPropertyOf q, q range c => p range c
scm-hv:     r hasValue y, r onProperty p, s hasValue y, s onProperty q
            | p subPropertyOf q => r subClassOf s
scm-hv:     r hasValue y, r onProperty p, s hasValue z, s onProperty q
            | isLiteral(y), sameValue(y z), p subPropertyOf q => r subClassOf s
scm-svf1:   r someValuesFrom c, r onProperty p, s onProperty p, s someValuesFrom d
            | c subClassOf d => r subClassOf s
scm-svf2:   r someValuesFrom c, r onProperty p, s someValuesFrom c, s onProperty q
            | p subPropertyOf q => r subClassOf s
scm-avf1:   r allValuesFrom c, r onProperty p, s onProperty p, s allValuesFrom d
            | c subClassOf d => r subClassOf s
scm-avf2:   r allValuesFrom c, r onProperty p, s allValuesFrom c, s onProperty q
            | p subPropertyOf q => s subClassOf r
scm-int:    c intersectionOf l | inList(l d) => c subClassOf d
scm-uni:    c unionOf l | inList(l d) => d subClassOf c
list:       | l first x => inList(l x)
list:       | l rest m, inList(m x) => inList(l x)
list:       | l first c, l rest nil, x a c => inAll(l x)
list:       | l first c, l rest m, x a c, inAll(m x) => inAll(l x)
list:       | l first p, l rest nil, x p y => chain(l x y)
list:       | l first p, l rest m, x p y, chain(m y z) => chain(l x z)
list:       | l first p, l rest nil, share(p x y) => agree(l x y)
list:       | l first p, l rest m, share(p x y), agree(m x y) => agree(l x y)
list:       | x p z, y p z => share(p x y)
list:       | x p z, isLiteral(z), y p w, sameValue(z w) => share(p x y)
list:       | l first x, l rest m, inList(m y) => before(l x y)
list:       | l rest m, before(m x y) => before(l x y)
list:       | l first x, l rest m, inList(m x) => repeats(l)
list:       | l rest m, repeats(m) => repeats(l)
"""
# These are sound, though the W3C's tables lack them.
_BEYOND_RL = """
cls-self1:  r hasSelf b, r onProperty p | sameValue(b true), x a r => x p x
cls-self2:  r hasSelf b, r onProperty p | sameValue(b true), x p x => x a r
cls-min1:   r minCardinality n, r onProperty p | sameValue(n 1), x p y => x a r
cls-min1:   r minQualifiedCardinality n, r onProperty p, r onClass Thing
            | sameValue(n 1), x p y => x a r
cls-minq1:  r minQualifiedCardinality n, r onProperty p, r onClass c
            | sameValue(n 1), x p y, y a c => x a r
cls-minq1:  r minQualifiedCardinality n, r onProperty p, r onDataRange c
            | sameValue(n 1), x p y, y a c => x a r
prp-rfl:    p a ReflexiveProperty | x a c, hasIndividuals(c) => x p x
prp-rfl:    p a ReflexiveProperty | ~ x p y => x p x, y p y
prp-rfl:    p a ReflexiveProperty | ~ x q y, q a ObjectProperty => x p x, y p y
prp-rfl:    p a ReflexiveProperty | ~ x q y, q a DatatypeProperty => x p x
dt-facet:   r onDatatype d, r withRestrictions l | meetsAll(l d x) => x a r
list:       r onDatatype d | l first m, l rest nil, m f v, s p x, meetsFacet(x d f v) \
            => meetsAll(l d x)
list:       r onDatatype d | l first m, l rest n, m f v, meetsAll(n d x), meetsFacet(x d f v) \
            => meetsAll(l d x)
"""
# The rules that conclude false. `!` marks an equality that is never needed from eq-ref.
_OWL_CLASHES = """
eq-diff1:   | x differentFrom x =>
eq-diff2:   z a AllDifferent, z members l | repeats(l) =>
eq-diff3:   z a AllDifferent, z distinctMembers l | repeats(l) =>
prp-irp:    p a IrreflexiveProperty | x p x =>
prp-asyp:   p a AsymmetricProperty | x p y, y p x =>
prp-pdw:    p propertyDisjointWith q | x p y, x q y =>
prp-pdw:    p propertyDisjointWith q | x p y, isLiteral(y), x q z, sameValue(y z) =>
prp-adp:    z a AllDisjointProperties, z members l | before(l p q), x p y, x q y =>
prp-adp:    z a AllDisjointProperties, z members l
            | before(l p q), x p y, isLiteral(y), x q w, sameValue(y w) =>
prp-npa1:   z sourceIndividual x, z assertionProperty p, z targetIndividual y | x p y =>
prp-npa2:   z sourceIndividual x, z assertionProperty p, z targetValue y | x p w, sameValue(y w) =>
cls-nothing2: | x a Nothing =>
cls-com:    c complementOf d | x a c, x a d =>
cls-maxc1:  r maxCardinality n, r onProperty p | sameValue(n 0), x a r, x p y =>
cls-maxqc1: r maxQualifiedCardinality n, r onProperty p, r onClass c
            | sameValue(n 0), x a r, x p y, y a c =>
cls-maxqc2: r maxQualifiedCardinality n, r onProperty p, r onClass Thing
            | sameValue(n 0), x a r, x p y =>
cax-dw:     c disjointWith d | x a c, x a d =>
cax-adc:    z a AllDisjointClasses, z members l | before(l c d), x a c, x a d =>
dt-diff:    p a FunctionalProperty | x p y, x p z, differ(y z) =>
dt-diff:    r maxCardinality n, r onProperty p | sameValue(n 1), x a r, x p y, x p z, differ(y z) =>
dt-diff:    r maxQualifiedCardinality n, r onProperty p, r onClass c
            | sameValue(n 1), x a r, x p y, x p z, y a c, z a c, differ(y z) =>
dt-diff:    r maxQualifiedCardinality n, r onProperty p, r onClass Thing
            | sameValue(n 1), x a r, x p y, x p z, differ(y z) =>
dt-diff:    | ! x sameAs y, ! x sameAs z, differ(y z) =>
"""


def _is_outside(term: Term, datatype: Term) -> bool:
    value = checked_value(term)
    return value is not None and not belongs_to(value, datatype)


def _differ(one: Term, other: Term) -> bool:
    values = {checked_value(one), checked_value(other)}
    return len(values) == 2 and None not in values


_IS_ILL_TYPED = Builtin(
    OWN.isIllTyped, ((0,),), keeping(lambda t: is_checked(t) and is_ill_typed(t)), False
)
_IS_OUTSIDE = Builtin(OWN.isOutside, ((0, 1),), keeping(_is_outside), False)
_BUILTINS = {
    "isLiteral": Builtin(OWN.isLiteral, ((0,),), keeping(value_of)),
    "areNames": Builtin(OWN.areNames, ((0, 1),), keeping(lambda *t: not any(map(is_literal, t)))),
    "differ": Builtin(OWN.differ, ((0, 1),), keeping(_differ), False),
    "isNumbered": IS_NUMBERED,
    "sameValue": SAME_VALUE,
    "inDatatype": IN_DATATYPE,
    "meetsFacet": MEETS_FACET,
    "hasIndividuals": HAS_INDIVIDUALS,
}
_VIEWS = {"~": View.STEP, "!": View.STATED}
_WORDS = {
    "a": TYPE,
    "true": TRUE,
    **{digit: literal(digit, XSD.integer) for digit in "01"},
    "rdfs:Class": RDFS.Class,
    "owl:Class": OWL.Class,
    **{word: RDF[word] for word in ("Property", "first", "rest", "nil")},
    **{word: RDFS[word] for word in ("subClassOf", "subPropertyOf", "domain", "range", "member")},
    **{w: RDFS[w] for w in ("Resource", "Datatype", "Literal", "ContainerMembershipProperty")},
}


@cache
def inferences_of(entailment: str) -> tuple[Inference, ...]:
    match entailment:
        case "rdf":
            table, axioms = _RDF, rdf_rules(())
        case "rdfs":
            table, axioms = _RDF + _RDFS, rdfs_rules(())
        case "owl-rl" | "owl-dl":
            table, axioms = _OWL + _BEYOND_RL, list(owl_axioms())
        case _:
            return ()
    return (*(Inference(rule) for rule in axioms if not rule.body), *_parsed(table))


@cache
def constraints_of(entailment: str) -> tuple[Inference, ...]:
    if entailment in ("none", "rules"):
        return ()
    ill_typed = atom(X, P, Y, View.STORED), Call(_IS_ILL_TYPED, (Y,))
    outside = (
        (atom(X, TYPE, each), Call(_IS_OUTSIDE, (X, each))) for each in sorted(CHECKED_DATATYPES)
    )
    clashes = (Inference(Rule(FALSUM, body, "dt-not-type")) for body in (ill_typed, *outside))
    return *clashes, *_parsed(_OWL_CLASHES * (entailment == "owl-rl"))


def renaming(relation: Relation, width: int) -> Iterator[Inference]:
    """What eq-rep does for a triple, for each argument of one of RIF's predicates."""
    if relation.view is not View.LOCAL or not is_about_individuals(relation.predicate):
        return
    args, other = tuple(Var(f"?a{number}") for number in range(width)), Var("?z")
    for arg in args:
        same = atom(arg, OWL.sameAs, other, View.STEP), Call(_BUILTINS["areNames"], (arg, other))
        head = Atom(relation, tuple(other if each == arg else each for each in args))
        yield Inference(Rule(head, (*same, Atom(relation, args)), "eq-rep"))


def _parsed(table: str) -> Iterator[Inference]:
    for line in filter(None, table.replace("\n" + " " * 12, " ").splitlines()):
        name, _, rest = line.partition(":")
        axioms, others, heads = (
            [_condition(each.split()) for each in part.split(",") if each.strip()]
            for part in rest.replace("=>", "|").replace("(", " ( ").replace(")", "").split("|")
        )
        for head in heads or [FALSUM]:
            assert isinstance(head, Atom)
            yield Inference(Rule(head, (*axioms, *others), name), len(axioms))


def _condition(words: list[str]) -> Condition:
    terms = [_WORDS.get(word) or (OWL[word] if word[1:] else Var(f"?{word}")) for word in words]
    if words[1] == "(":
        args = tuple(terms[2:])
        return Call(_BUILTINS[words[0]], args) if words[0] in _BUILTINS else local(words[0], *args)
    return atom(terms[-3], terms[-2], terms[-1], _VIEWS.get(words[0], View.ENTAILED))
