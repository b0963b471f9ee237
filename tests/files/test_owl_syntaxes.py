"""OWL/XML, the functional syntax and the Manchester syntax give the triples of the W3C's mapping."""

from io import BytesIO

import pytest
from rdflib import OWL, RDF, Graph, Literal, URIRef
from rdflib.compare import isomorphic

from rdfrr_store import ParseError, ReasoningStore
from tests.examples import EX, PREFIXES, rows

XSD = "http://www.w3.org/2001/XMLSchema#"
DECLARATIONS = (
    *(OWL.Class, OWL.ObjectProperty, OWL.DatatypeProperty),
    *(OWL.NamedIndividual, OWL.AnnotationProperty),
)


def functional(axioms):
    return f"Prefix(:=<{EX}>)\nOntology(<urn:o>\n{axioms}\n)"


def manchester(frames):
    return f"Prefix: : <{EX}>\nOntology: <urn:o>\n{frames}\nDataProperty: d"


def owl_xml(axioms, base=EX):
    return f'<Ontology xmlns="{OWL}" xml:base="{base}" ontologyIRI="urn:o">\n{axioms}</Ontology>'


def loaded(text, **options):
    store = ReasoningStore()
    store.load(BytesIO(text.encode()), **options)
    return store


def axioms_of(text):
    graph = loaded(text).asserted().remove((URIRef("urn:o"), RDF.type, OWL.Ontology))
    for s, p, o in list(graph.triples((None, RDF.type, None))):
        if o in DECLARATIONS and isinstance(s, URIRef):
            graph.remove((s, p, o))
    return graph


def restriction(text):
    return f":A rdfs:subClassOf [ a owl:Restriction ; owl:onProperty {text} ] ."


ONE = '"1"^^xsd:nonNegativeInteger'
# Functional syntax, Manchester syntax, OWL/XML and Turtle.
SAME = [
    (
        "EquivalentClasses(:A :B :C) DisjointClasses(:A :D)",
        "EquivalentClasses: A, B, C Class: A DisjointWith: D",
        "<EquivalentClasses><Class IRI='A'/><Class IRI='B'/><Class IRI='C'/></EquivalentClasses>"
        "<DisjointClasses><Class IRI='A'/><Class IRI='D'/></DisjointClasses>",
        ":A owl:equivalentClass :B ; owl:disjointWith :D . :B owl:equivalentClass :C .",
    ),
    (
        "DisjointClasses(:A :B :C) DifferentIndividuals(:a :b :c) DisjointUnion(:A :B :C)",
        "DisjointClasses: A, B, C DifferentIndividuals: a, b, c Class: A DisjointUnionOf: B, C",
        None,
        "[] a owl:AllDisjointClasses ; owl:members (:A :B :C) . :A owl:disjointUnionOf (:B :C) ."
        "[] a owl:AllDifferent ; owl:members (:a :b :c) .",
    ),
    (
        "SubClassOf(:A ObjectUnionOf(ObjectIntersectionOf(:B ObjectComplementOf(:C)) ObjectOneOf(:a)))",
        "Class: A SubClassOf: B that not C or {a}",
        None,
        ":A rdfs:subClassOf [ a owl:Class ; owl:unionOf ([ a owl:Class ; owl:intersectionOf "
        "(:B [ a owl:Class ; owl:complementOf :C ]) ] [ a owl:Class ; owl:oneOf (:a) ]) ] .",
    ),
    (
        "SubClassOf(:A ObjectMinCardinality(1 :p)) SubClassOf(:A ObjectMaxCardinality(1 :p :B))"
        "SubClassOf(:A DataExactCardinality(1 :d xsd:int))",
        "Class: A SubClassOf: p min 1 Thing, p max 1 B SubClassOf: d exactly 1 int",
        "".join(
            f"<SubClassOf><Class IRI='A'/><{name} cardinality='1'>{parts}</{name}></SubClassOf>"
            for name, parts in {
                "ObjectMinCardinality": "<ObjectProperty IRI='p'/>",
                "ObjectMaxCardinality": "<ObjectProperty IRI='p'/><Class IRI='B'/>",
                "DataExactCardinality": "<DataProperty IRI='d'/><Datatype abbreviatedIRI='xsd:int'/>",
            }.items()
        ),
        restriction(f":p ; owl:minCardinality {ONE}")
        + restriction(f":p ; owl:maxQualifiedCardinality {ONE} ; owl:onClass :B")
        + restriction(f":d ; owl:qualifiedCardinality {ONE} ; owl:onDataRange xsd:int"),
    ),
    (
        "SubClassOf(:A ObjectHasSelf(ObjectInverseOf(:p))) SubClassOf(:A ObjectHasValue(:p :a))"
        "SubClassOf(:A DataAllValuesFrom(:d DataComplementOf(:T)))",
        "Class: A SubClassOf: inverse (p) Self, p value a, d only not T",
        None,
        restriction("[ owl:inverseOf :p ] ; owl:hasSelf true")
        + restriction(":p ; owl:hasValue :a")
        + restriction(":d ; owl:allValuesFrom [ a rdfs:Datatype ; owl:datatypeComplementOf :T ]"),
    ),
    (
        "SubClassOf(:A DataSomeValuesFrom(:e DatatypeRestriction(xsd:integer "
        'xsd:maxExclusive "65"^^xsd:integer xsd:minExclusive "17"^^xsd:integer)))',
        "Class: A SubClassOf: e some integer[<65,>17]",
        "<SubClassOf><Class IRI='A'/><DataSomeValuesFrom><DataProperty IRI='e'/><DatatypeRestriction>"
        f"<Datatype IRI='{XSD}integer'/><FacetRestriction facet='{XSD}maxExclusive'>"
        f"<Literal datatypeIRI='{XSD}integer'>65</Literal></FacetRestriction>"
        f"<FacetRestriction facet='{XSD}minExclusive'><Literal datatypeIRI='{XSD}integer'>17</Literal>"
        "</FacetRestriction></DatatypeRestriction></DataSomeValuesFrom></SubClassOf>",
        restriction(
            ":e ; owl:someValuesFrom [ a rdfs:Datatype ; owl:onDatatype xsd:integer ; "
            "owl:withRestrictions ([ xsd:maxExclusive 65 ] [ xsd:minExclusive 17 ]) ]"
        ),
    ),
    (
        "SubObjectPropertyOf(ObjectPropertyChain(:p :q) :r) TransitiveObjectProperty(:r)"
        "InverseObjectProperties(:r :s) ObjectPropertyDomain(:r :A) HasKey(:A (:p) (:d))",
        "ObjectProperty: r SubPropertyChain: p o q Characteristics: Transitive InverseOf: s "
        "Domain: A Class: A HasKey: p d",
        None,
        ":r owl:propertyChainAxiom (:p :q) ; a owl:TransitiveProperty ; owl:inverseOf :s ; "
        "rdfs:domain :A . :A owl:hasKey (:p :d) .",
    ),
    (
        "ObjectPropertyAssertion(ObjectInverseOf(:p) :a _:x) ClassAssertion(:A _:x)"
        'NegativeDataPropertyAssertion(:d :a "1.5"^^xsd:float)',
        "Individual: a Facts: inverse p _:x, not d 1.5f Individual: _:x Types: A",
        None,
        "[] :p :a ; a :A . [] a owl:NegativePropertyAssertion ; owl:sourceIndividual :a ; "
        "owl:assertionProperty :d ; owl:targetValue '1.5'^^xsd:float .",
    ),
    (
        'SubClassOf(Annotation(Annotation(rdfs:label "n") rdfs:comment "x"@en) :A :B)'
        "AnnotationAssertion(rdfs:seeAlso :A :B) Import(<urn:i>)",
        'Import: <urn:i> Class: A SubClassOf: Annotations: Annotations: rdfs:label "n" '
        'rdfs:comment "x"@en B Annotations: rdfs:seeAlso B',
        "<Import> urn:i </Import><SubClassOf><Annotation><Annotation>"
        "<AnnotationProperty abbreviatedIRI='rdfs:label'/><Literal>n</Literal></Annotation>"
        "<AnnotationProperty abbreviatedIRI='rdfs:comment'/><Literal xml:lang='en'>x</Literal>"
        "</Annotation><Class IRI='A'/><Class IRI='B'/></SubClassOf><Prefix name='e' IRI=''/>"
        "<AnnotationAssertion><AnnotationProperty abbreviatedIRI='rdfs:seeAlso'/><IRI>A</IRI>"
        "<AbbreviatedIRI>e:B</AbbreviatedIRI></AnnotationAssertion>",
        "<urn:o> owl:imports <urn:i> . :A rdfs:subClassOf :B ; rdfs:seeAlso :B ."
        "_:a a owl:Axiom ; owl:annotatedSource :A ; owl:annotatedProperty rdfs:subClassOf ; "
        "owl:annotatedTarget :B ; rdfs:comment 'x'@en . [] a owl:Annotation ; rdfs:label 'n' ; "
        "owl:annotatedSource _:a ; owl:annotatedProperty rdfs:comment ; owl:annotatedTarget 'x'@en .",
    ),
    (
        r'DataPropertyAssertion(:d :a " <b> & \"c\\ #' + '\n")  # a comment\n'
        'DataPropertyAssertion(:d :a "@"^^rdf:PlainLiteral) DataPropertyAssertion(:d :a "s"^^xsd:string)',
        r'Individual: a Facts: d " <b> & \"c\\ #' + '\n", # Class: X\n d "", d "s"^^xsd:string',
        "".join(
            f"<DataPropertyAssertion><DataProperty IRI='d'/><NamedIndividual IRI='a'/>{each}"
            "</DataPropertyAssertion>"
            for each in (
                '<Literal> <![CDATA[<b>]]> &amp; <!-- no -->"c\\ #\n</Literal>',
                f"<Literal datatypeIRI='{RDF}PlainLiteral'/>",
                f"<Literal datatypeIRI='{XSD}string'>s</Literal>",
            )
        ),
        r""":a :d ' <b> & "c\\ #\n', '', 's' .""",
    ),
]


@pytest.mark.parametrize("case", SAME, ids=range(len(SAME)))
def test_each_syntax_gives_the_triples_of_the_mapping(case):
    expected = Graph().parse(data=PREFIXES + case[-1], format="turtle")
    for write, text in zip((functional, manchester, owl_xml), case, strict=False):
        assert text is None or isomorphic(axioms_of(write(text)), expected), write.__name__


ADULTS = [
    functional(
        'DataPropertyAssertion(:d :ann "34"^^xsd:int) DataPropertyAssertion(:d :bo "3"^^xsd:int)'
        "DLSafeRule(Body(DataPropertyAtom(:d Variable(:x) Variable(:n)) "
        'BuiltInAtom(swrlb:greaterThan Variable(:n) "17"^^xsd:integer)) '
        "Head(ClassAtom(:Adult Variable(:x))))"
    ),
    manchester(
        "Individual: ann Facts: d 34 Individual: bo Facts: d 3 "
        "Rule: d(?x, ?n), xsd:integer[> 1](?n), greaterThan(?n, 17) -> Adult(?x)"
    ),
    manchester(
        "Individual: ann Facts: d 34\nRule:\n  d(?<urn:x>, ?:n) -> Aged(?<urn:x>),\n"
        "  (d some xsd:integer[> 17])(?x), Aged(?x) -> Adult(?x),\n  Grown(?x)"
    ),
    owl_xml(
        "<DataPropertyAssertion><DataProperty IRI='d'/><NamedIndividual IRI='ann'/>"
        "<Literal>x</Literal></DataPropertyAssertion><DLSafeRule><Body><DataPropertyAtom>"
        "<DataProperty IRI='d'/><Variable IRI='x'/><Variable IRI='n'/></DataPropertyAtom>"
        "<BuiltInAtom IRI='http://www.w3.org/2003/11/swrlb#equal'><Variable IRI='n'/>"
        "<Literal>x</Literal></BuiltInAtom></Body>"
        "<Head><ClassAtom><Class IRI='Adult'/><Variable IRI='x'/></ClassAtom></Head></DLSafeRule>"
    ),
]


@pytest.mark.parametrize("text", ADULTS, ids=range(len(ADULTS)))
def test_rules_apply_loaded_and_as_a_rule_set(text):
    added = ReasoningStore()
    added.add_rules(data=text)
    for store in (loaded(text), added):
        assert rows(store.graph(), "SELECT ?x { ?x a :Adult }") == [":ann"]


def test_the_header_the_prefixes_and_the_spellings_are_kept():
    store = loaded(
        f'Prefix(pets:=<{EX}>) Ontology(<urn:o> <urn:o:1> Annotation(rdfs:label "é"@en-GB) '
        'Declaration(DataProperty(pets:d)) DataPropertyAssertion(pets:d pets:a "+07"^^xsd:int))'
    )
    graph, ontology = store.asserted(), URIRef("urn:o")
    assert dict(store.namespaces())["pets"] == URIRef(EX)
    assert graph.value(ontology, OWL.versionIRI) == URIRef("urn:o:1")
    assert graph.value(EX.d, RDF.type) == OWL.DatatypeProperty
    assert {o.n3() for o in graph.objects() if isinstance(o, Literal)} == {
        '"é"@en-GB',
        f'"+07"^^<{XSD}int>',
    }


@pytest.mark.parametrize(
    ("base", "reference", "expected"),
    [
        ("http://e/o", "#A", "http://e/o#A"),
        ("http://e/o#", "#A", "http://e/o#A"),
        ("http://e/o#", "A", "http://e/o#A"),
        ("http://e/o", "/A", "http://e/o/A"),
        ("http://e/o/p/", "../A", "http://e/o/A"),
    ],
)
def test_a_relative_iri_in_owl_xml_is_read_as_protege_writes_it(base, reference, expected):
    store = loaded(owl_xml(f"<Declaration><Class IRI='{reference}'/></Declaration>", base))
    assert list(store.asserted().subjects(RDF.type, OWL.Class)) == [URIRef(expected)]


def test_owl_xml_is_told_behind_comments_and_entities():
    prolog = f"<!-- {'licence ' * 20_000} --><!DOCTYPE Ontology [<!ENTITY e '{EX}'>]>"
    text = prolog + owl_xml("<Declaration><Class IRI='&e;A'/></Declaration>")
    store = ReasoningStore()
    assert store.load(BytesIO(text.encode("utf-16")), format="xml") == 2
    assert (EX.A, RDF.type, OWL.Class) in store.graph()


def test_anonymous_individuals_of_two_loads_never_merge():
    store = loaded(text := functional("ClassAssertion(:A _:x)"))
    store.load(BytesIO(text.encode()))
    assert len(set(store.graph().subjects(RDF.type, EX.A))) == 2


FAULTS = [
    (functional("SubClassOf(:A :B :C)"), r"expected SubClassOf\(class class\)"),
    (functional("SubClassOf(:A DataOneOf())"), r"found SubClassOf\(iri range\)"),
    (functional("SubClassOf(:A iri())"), "expected SubClassOf"),
    (functional("SubclassOf(:A :B)"), "SubclassOf is not an axiom"),
    (functional("ObjectUnionOf(:A :B)"), "ObjectUnionOf is not an axiom"),
    (functional("SubClassOf(:A x:B)"), "the prefix 'x:' is not declared"),
    (functional("SubClassOf(:A <urn:%>)"), "urn:%"),
    (functional('SubClassOf(:A ObjectMinCardinality("a" :p))'), "must be whole"),
    (functional("SubClassOf(:A " + "ObjectComplementOf(" * 5_000), "nested more than"),
    (functional(") Ontology("), "nothing after the ontology"),
    (manchester("Class: A Types: B"), "found 'Types:'"),
    (manchester("Class: A SubClassOf: B C"), "found 'C'"),
    (manchester("Class: A SubClassOf: p min B"), "expected a number"),
    (manchester("Class: A SubClassOf: d some (p some B)"), "expected DataSomeValuesFrom"),
    (manchester("Class: A SubClassOf: " + "p some not (" * 5_000), "nested more than"),
    (owl_xml("\n<Foo/>"), "Foo is not an axiom"),
    (owl_xml("\n<Declaration><Class/></Declaration>"), "needs the attribute IRI"),
    (owl_xml("\n<Declaration><Class IRI='A'>B</Class></Declaration>"), "cannot have text"),
    (owl_xml("\n<Declaration><Class abbreviatedIRI='x:A'/></Declaration>"), "not declared"),
    (owl_xml("\n")[:-11], "ends too soon"),
]


@pytest.mark.parametrize(("text", "message"), FAULTS, ids=range(len(FAULTS)))
def test_a_fault_has_its_line_and_nothing_is_loaded(text, message):
    store = ReasoningStore()
    with pytest.raises(ParseError, match=f"line 3.*{message}"):
        store.load(BytesIO(text.encode()))
    assert not len(store.asserted())


def test_with_lenient_a_bad_axiom_costs_only_itself():
    skipped = []
    text = functional("SubClassOf(ObjectUnionOf(:A :B) <urn:%>)\nSubClassOf(:A :B)")
    assert len(loaded(text, lenient=skipped.append).asserted()) == 2
    assert [each.line for each in skipped] == [3]


def test_they_are_not_written():
    with pytest.raises(ValueError, match="unknown format"):
        ReasoningStore().export(BytesIO(), format="manchester")
