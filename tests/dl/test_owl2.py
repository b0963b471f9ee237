"""What OWL 2 DL has beyond SHIQ, a construct at a time."""

import warnings

import pytest

from rdfrr_store import RdfrrWarning, ReasoningStore
from tests.dl.test_questions import dl, facets, some
from tests.examples import ask, rows, store_of, triple

pytestmark = pytest.mark.filterwarnings("error::rdfrr_store.RdfrrWarning")


def on(predicate, **said):
    return f"[ owl:onProperty {predicate} ; {' ; '.join(f'owl:{k} {v}' for k, v in said.items())} ]"


def both(*ranges):
    return f"[ owl:intersectionOf ({' '.join(ranges)}) ]"


def but(values):
    return f"[ owl:datatypeComplementOf {values} ]"


def between(datatype, low, high, kind="In"):
    low, high = (f'"{each}"^^xsd:{datatype}' for each in (low, high))
    return both(
        facets(datatype, f"min{kind}clusive", low), facets(datatype, f"max{kind}clusive", high)
    )


def matching(pattern, datatype="string"):
    return facets(datatype, "pattern", repr(pattern))


def in_language(tag):
    return f"[ owl:onDatatype rdf:PlainLiteral ; owl:withRestrictions ([ rdf:langRange '{tag}' ]) ]"


def either(*classes):
    return f"[ owl:unionOf ({' '.join(classes)}) ]"


LOOP = on(":likes", hasSelf="true")
UNCLE = ":uncle owl:propertyChainAxiom (:parent :brother) ."
FOLLOWING = {
    "a chain through what has no name": (
        f"{UNCLE} :a a {some(':parent', some(':brother', ':Rich'))} . {some(':uncle', ':Rich')} rdfs:subClassOf :Heir .",
        ":a rdf:type :Heir",
    ),
    "the domain of a chain": (
        f"{UNCLE} :uncle rdfs:domain :Kin . :a :parent :b . :b a {some(':brother', 'owl:Thing')} .",
        ":a rdf:type :Kin",
    ),
    "a chain that turns back": (
        f":sibling owl:propertyChainAxiom (:parent [ owl:inverseOf :parent ]) . :a a {some(':parent', ':P')} .",
        ":a :sibling :a",
    ),
    "a chain that ends with its own property": (
        f":in owl:propertyChainAxiom (:partOf :in) . :A rdfs:subClassOf {some(':partOf', some(':partOf', some(':in', ':C')))} ."
        f"{some(':in', ':C')} rdfs:subClassOf :B .",
        ":A rdfs:subClassOf :B",
    ),
    "a chain by cases": (
        f"{UNCLE} :a a {either(on(':parent', hasValue=':b'), on(':parent', hasValue=':c'))} . :b :brother :d . :c :brother :d .",
        ":a :uncle :d",
    ),
    "reflexivity": (
        ":knows a owl:ReflexiveProperty ; rdfs:subPropertyOf :met ; rdfs:range :A . :B a owl:Class .",
        ":B rdfs:subClassOf :A",
    ),
    "a member has a loop": (f":a a {either(LOOP, 'owl:Nothing')} .", ":a :likes :a"),
    "irreflexivity": (":p a owl:IrreflexiveProperty . :a :p :b .", ":a owl:differentFrom :b"),
    "asymmetry": (":p a owl:AsymmetricProperty .", ":p rdf:type owl:IrreflexiveProperty"),
    "disjoint properties": (
        ":p owl:propertyDisjointWith :q . :r rdfs:subPropertyOf :p .",
        ":q owl:propertyDisjointWith :r",
    ),
    "the top property": (
        f":a a {on('owl:topObjectProperty', allValuesFrom=':A')} . :b a :B .",
        ":b rdf:type :A",
    ),
    "an interval within another": (
        f":Teen owl:equivalentClass {some(':age', between('integer', 13, 19))} ."
        f":Young owl:equivalentClass {some(':age', facets('decimal', 'maxExclusive', 19.5))} .",
        ":Teen rdfs:subClassOf :Young",
    ),
    "the one value left": (f":a a {some(':v', between('integer', 4, 6, 'Ex'))} .", ":a :v 5"),
    "a pattern within another": (
        f":Zip owl:equivalentClass {some(':v', matching('[0-9]{5}'))} ."
        f":Code owl:equivalentClass {some(':v', matching('[0-9A-Z]+'))} .",
        ":Zip rdfs:subClassOf :Code",
    ),
    "the one text left": (
        f":a a {some(':v', both(matching('ab?'), but(matching('.'))))} .",
        ':a :v "ab"',
    ),
    "a month within a year": (
        f":May owl:equivalentClass {some(':on', between('date', '2020-05-01', '2020-05-31'))} ."
        f":Year owl:equivalentClass {some(':on', between('date', '2020-01-01', '2020-12-31'))} .",
        ":May rdfs:subClassOf :Year",
    ),
    "disjoint data properties": (
        f":v owl:propertyDisjointWith :w . :a :w true ; a {some(':v', 'xsd:boolean')} .",
        ":a :v false",
    ),
    "a datatype that is defined": (
        f":Age a rdfs:Datatype ; owl:equivalentClass {facets('integer', 'minInclusive', 0)} ."
        f"{some(':v', ':Age')} rdfs:subClassOf :A . :a a {some(':v', 'xsd:unsignedInt')} .",
        ":a rdf:type :A",
    ),
    "one of two": (
        ":a a [ owl:oneOf (:b :c) ] ; owl:differentFrom :b .",
        ":a owl:sameAs :c",
    ),
    "what all of an enumeration have": (
        ":Light owl:oneOf (:red :green) . :red a :Colour . :green a :Colour .",
        ":Light rdfs:subClassOf :Colour",
    ),
    "a nominal that counts those without a name": (
        f":A rdfs:subClassOf {on(':in', hasValue=':o')} . :o a {on('[ owl:inverseOf :in ]', maxCardinality=1)} ."
        f":a a :A . :b a {some(':p', some(':p', both(':A', ':B')))} .",
        ":a rdf:type :B",
    ),
    "a key by cases": (
        f":K owl:hasKey (:id) . :A rdfs:subClassOf :K . :a a {either(':A', ':K')} ; :id 1 . :b a :K ; :id 1.0 .",
        ":a owl:sameAs :b",
    ),
    "a key with a value that is only implied": (
        f":K owl:hasKey (:id) . :a a :K, {some(':id', between('integer', 1, 1))} . :b a :K ; :id 1 .",
        ":a owl:sameAs :b",
    ),
}


@pytest.mark.parametrize(("data", "claim"), FOLLOWING.values(), ids=FOLLOWING)
def test_it_follows_with_a_proof_and_not_by_rules(data, claim):
    store = dl(data)
    assert ask(store.graph(), claim)
    assert not ask(store.graph(), claim, entailment="owl-rl")
    assert store.verify(store.why(triple(claim)))


NOON = "2020-01-01T12:00:00"


@pytest.mark.parametrize(
    ("values", "size"),
    [
        ("xsd:boolean", 2),
        (both("xsd:byte", "xsd:unsignedInt"), 128),
        (both("xsd:nonNegativeInteger", but("xsd:positiveInteger")), 1),
        (both(between("decimal", 0.5, 3.5), "xsd:int"), 3),
        (both(between("decimal", 1, 1), but("xsd:integer")), 0),
        (both("xsd:integer", "xsd:double"), 0),
        (both("xsd:decimal", but("owl:rational")), 0),
        (between("float", "0", "1.4e-45"), 3),
        (between("double", "1", "1.0000000000000004", "Ex"), 1),
        (both("xsd:double", but(between("double", "-INF", "INF"))), 1),
        (between("dateTime", NOON, NOON), 1),
        (facets("string", "length", 0), 1),
        (both(facets("Name", "maxLength", 1), but("xsd:NCName")), 1),
        (both("xsd:language", but("xsd:token")), 0),
        (facets("hexBinary", "maxLength", 0), 1),
        ('[ owl:oneOf (1 1.0 "01"^^xsd:int "2/2"^^owl:rational 1e0) ]', 2),
        (both("xsd:dayTimeDuration", "xsd:yearMonthDuration"), 1),
        (matching("[a-c]{1,2}|ab"), 12),
        (matching("(a?){3}|(b|)"), 5),
        (matching("[a-f-[aeiou]]"), 4),
        (both(matching("(ab)*"), facets("string", "maxLength", 5)), 3),
        (both(matching("(aa)*"), matching("a(aa)*")), 0),
        (both(matching("[0-9]{5}"), but(matching(r"\d+"))), 0),
        (both(matching(r"[_+a]"), matching(r"\w")), 2),
        (both(matching(r"[_+ -]"), matching(r"[a-z-\w]")), 2),
        (both(matching(r"\p{Lu}"), matching("[X-c]")), 3),
        (both(matching("[ a]{2}"), "xsd:token"), 1),
        (both(matching("a+", "anyURI"), "xsd:string"), 0),
        (both(matching("a{3}"), but(facets("string", "maxLength", 4_000))), 0),
        (both(in_language("en-GB"), but(in_language("EN"))), 0),
        (both(in_language("en"), in_language("de")), 0),
        (both("rdf:PlainLiteral", but(in_language("*")), but("xsd:string")), 0),
        (between("date", "2020-02-28", "2020-02-29"), 2),
        (between("date", "2020-01-01Z", "2020-01-01-00:02"), 3),
        (between("date", "2020-01-01+12:00", "2020-01-01+12:00"), 2),
        (between("date", "2020-01-01", "2020-01-02", "Ex"), 0),
        (between("gYear", "2020Z", "2020-00:01"), 2),
        (facets("gMonth", "minExclusive", repr("--12")), 0),
        (facets("time", "maxInclusive", repr("00:00:00")), 1),
        (both("xsd:dateTimeStamp", between("dateTime", NOON, NOON)), 0),
    ],
)
def test_how_many_values_a_range_has(values, size):
    store = dl(":v a owl:DatatypeProperty .")
    for number, is_possible in ((size, True), (size + 1, False)):
        found = store.is_satisfiable(on(":v", minQualifiedCardinality=number, onDataRange=values))
        assert (found.holds, found.incomplete) == (is_possible, ())


@pytest.mark.parametrize(
    "values",
    [
        both(between("decimal", 0, "0.001"), but("xsd:integer")),
        both("owl:real", but("owl:rational")),
        between("dateTime", f"{NOON}Z", f"{NOON}Z"),
        but(either("owl:real", "xsd:string")),
        both("xsd:token", but("xsd:NMTOKEN")),
        both(matching("a*"), but(matching("(aa)*"))),
        both("xsd:string", *(but(matching(f".*{letter}.*")) for letter in "abcdefghijklmnopqrst")),
        both(in_language("en"), but(in_language("en-GB"))),
        both(in_language("*"), but(in_language("x"))),
        between("date", "2020-01-01Z", "2020-01-02Z", "Ex"),
        between("time", "10:00:00", "10:00:01"),
    ],
)
def test_a_range_with_many_values(values):
    assert dl("").is_satisfiable(on(":v", minQualifiedCardinality=30, onDataRange=values))


def test_a_literal_outside_its_range_is_a_contradiction():
    axiom = f":age rdfs:range {facets('integer', 'minInclusive', 0)} ."
    assert dl(f"{axiom} :a :age 0 .").is_consistent()
    assert len(dl(f"{axiom} :a :age -1 .").is_consistent().axioms) == 2


def test_a_value_is_no_individual():
    data = f"owl:Thing owl:oneOf (:a) . :a :v 1, 2 ; a {on(':v', minCardinality=3)} . :v a owl:DatatypeProperty ."
    assert dl(data).is_consistent()


def test_a_pattern_is_tested_on_literals():
    code = some(":v", facets("string", "pattern", repr("[A-Z]{2}$")))
    graph = dl(f':a :v "AB$" . :b :v "AB", "xAB$" . {code} rdfs:subClassOf :Coded .').graph()
    assert rows(graph, "SELECT * { ?x a :Coded }") == [":a"]


def test_a_key_is_only_for_what_has_a_name():
    holder = some(":p", both(":K", ":B", on(":id", hasValue=1)))
    assert not dl(f":K owl:hasKey (:id) . :a a :K ; :id 1 . :b a {holder} .").is_instance(
        ":a", ":B"
    )


def test_a_question_with_a_nominal_reads_the_data():
    store = dl(":rome a :City ; :in :italy .")
    assert store.is_subclass(on(":in", hasValue=":rome"), some(":in", some(":in", "owl:Thing")))
    assert not store.is_subclass(on(":in", hasValue=":italy"), some(":in", ":City"))


def test_the_classes_follow_a_write_to_the_data():
    store = dl(":Light owl:oneOf (:red :green) . :red a :Colour .")
    assert not store.is_subclass(":Light", ":Colour")
    store.graph().add(triple(":green a :Colour"))
    assert store.is_subclass(":Light", ":Colour")


def test_a_chain_and_a_key_can_be_asked_for():
    graph = dl(
        f"{UNCLE} :father rdfs:subPropertyOf :parent . :K owl:hasKey (:id) . :L rdfs:subClassOf :K ."
    ).graph()
    assert rows(graph, "SELECT ?p { ?p owl:propertyChainAxiom (:father :brother) }") == [":uncle"]
    assert ask(graph, ":L owl:hasKey (:id :name)")
    assert not ask(graph, ":L owl:hasKey (:name)")


def test_each_kind_of_weakening_is_reported_once_with_a_count():
    store = dl(
        " ".join(f":p{n} a owl:TransitiveProperty, owl:FunctionalProperty ." for n in range(7))
    )
    (reason,) = store.is_consistent().incomplete
    assert reason.endswith("(the first of 7 like it)")
    assert str(store.check()).count("simple property") == 1


def test_shiq_is_the_older_name():
    store = store_of(f":a a {either(':A', ':B')} . :A rdfs:subClassOf :B .", entailment="shiq")
    assert ask(store.graph(), ":a a :B")
    assert store.is_instance(":a", ":B", entailment="shiq")
    assert not ask(ReasoningStore().graph(), ":a a :B", entailment="shiq")


APART = f":A owl:disjointWith :B . :C rdfs:subClassOf :A . :x a {either(':C', ':D')} . :C rdfs:subClassOf :D ."


@pytest.mark.parametrize(
    "patterns",
    [
        (":list :has ?p", "?x ?p :B"),
        (":list :has ?p", "?x ?p :B FILTER(?p = owl:disjointWith)"),
        (":list :has ?c", "?x a ?c"),
        (":list :has ?c", "?x a ?c FILTER(?c = owl:IrreflexiveProperty)"),
    ],
)
def test_a_free_predicate_or_class_has_the_same_rows_in_any_order(patterns):
    listed = ":list :has owl:disjointWith, owl:IrreflexiveProperty . :r a owl:AsymmetricProperty ."
    graph, (binding, free) = dl(APART + listed).graph(), patterns
    joined = rows(graph, f"SELECT ?x {{ {binding} . {free} }}")
    assert joined == rows(graph, f"SELECT ?x {{ {{ SELECT * {{ {free} }} LIMIT 999 }} {binding} }}")
    assert (":C" in joined or ":r" in joined) == ("FILTER" in free)


def test_a_contradiction_that_a_query_does_not_meet_is_a_warning():
    graph = dl(f"{APART} :y a :B, {either(':A', ':C')} .").graph()
    with pytest.warns(RdfrrWarning, match="have no model"):
        assert ask(graph, ":x a :D")
    graph.remove(triple(":y a :B"))
    assert ask(graph, ":x a :D")


def test_on_a_large_graph_the_first_query_says_that_it_has_not_looked():
    data = APART + " ".join(f":i{n} a :B ." for n in range(1_100))
    graph = dl(data).graph()
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        assert ask(graph, ":x a :D")
        assert not ask(graph, ":x a :A")
    assert ["is_consistent()" in str(each.message) for each in said] == [True]
    checked = dl(data)
    assert checked.is_consistent()
    assert ask(checked.graph(), ":x a :D")


def test_a_rule_works_by_cases_of_edges():
    data = f":x a {either(on(':p', hasValue=':a'), on(':p', hasValue=':b'))} ."
    assert ask(dl(data, "{ ?x :p ?y } => { ?x a :C } .").graph(), ":x a :C")
    with pytest.warns(RdfrrWarning, match="only to what is certain"):
        assert not ask(dl(data, "{ ?x :p ?y } => { ?x :q 1 } .").graph(), ":x :q 1")


def test_a_literal_is_in_its_own_datatype_though_that_is_not_known():
    data = (
        f':Code a rdfs:Datatype . :a :v "x"^^:Code . {some(":v", ":Code")} rdfs:subClassOf :Coded .'
    )
    assert dl(data).is_instance(":a", ":Coded")


def test_an_individual_in_the_range_rdfs_literal_is_still_an_individual():
    data = f":p rdfs:range rdfs:Literal . :a :p :b . owl:Thing rdfs:subClassOf {either(':A', ':B')} . :A rdfs:subClassOf :B ."
    assert ask(dl(data).graph(), ":b a :B")


def test_a_path_ends_though_each_choice_breaks_a_limit_of_the_parent():
    assert dl(f"""
        :r a owl:SymmetricProperty . :x a :C .
        :C rdfs:subClassOf {on(":r", maxQualifiedCardinality=1, onClass=":C")} .
        owl:Thing rdfs:subClassOf {on(":r", minQualifiedCardinality=3, onClass=either(":C", ":A"))} .
    """).is_consistent(timeout=20)


@pytest.mark.parametrize(
    "fault",
    [
        ':A rdfs:comment "x"^^xsd:integer',
        ":D owl:equivalentClass xsd:integer, xsd:string",
        "rdfs:label rdfs:domain owl:Nothing . :A rdfs:label 'a'",
        "owl:Class rdfs:subClassOf owl:Nothing . :A a owl:Class",
        ":p rdfs:domain owl:Nothing . :A :p :B",
    ],
)
def test_a_graph_without_memberships_can_contradict_itself(fault):
    assert not dl(f":A rdfs:subClassOf :B . {fault} .").is_consistent()
