"""RIF in both syntaxes, its imports, and rules written out as RIF."""

import random
import re
from contextlib import suppress
from itertools import permutations

import pytest
from rdflib.compare import isomorphic

from rdfrr_store import Limits, ParseError, RdfrrError, ReasoningStore, register_builtin
from tests.examples import PREFIXES, ask, load, rows, store_of, triples

SIMPLE = "<http://www.w3.org/ns/entailment/Simple>"


def document(group, directives=""):
    return f"Document(Prefix(e <http://example.org/>) {directives}\nGroup({group}))"


def store_with(group, data="", **options):
    store = store_of(data, **options)
    store.add_rules(data=document(group), name="rules")
    return store


def answers(group, query="SELECT ?x { ?x a :Hit }", data="", **options):
    """The same after the rules have been written as N3, and that again as RIF."""
    store = store_with(group, data, **options)
    found = rows(store.graph(), query)
    for format in ("n3", "rif"):
        written, store = store.show_rules("rules", format), store_of(data, **options)
        store.add_rules(data=written, name="rules")
        assert rows(store.graph(), query) == found
    return found


def test_frames_membership_and_short_predicates_are_triples():
    store = store_with('e:a[e:p->1 e:q->"x"^^xs:string] e:a # e:C e:D(e:a) e:r(e:a "y"@en)')
    assert triples(store.graph()) == [
        ":a :p 1",
        ':a :q "x"',
        ':a :r "y"@en',
        ":a rdf:type :C",
        ":a rdf:type :D",
    ]


def test_other_predicates_are_shown_by_their_arguments():
    group = """
        e:sold(e:a e:b 3) e:sold(e:a e:c 4) e:open()
        Forall ?x ?y (e:deal(to -> ?y by -> ?x) :- e:sold(?x ?y 3.0))
        Forall ?y (e:Hit(?y) :- And(e:open() e:deal(by -> e:a to -> ?y)))"""
    assert answers(group) == [":b"]
    graph = store_with(group).graph()
    assert rows(graph, "SELECT ?y ?n { [ arg:0 :sold; arg:2 ?y; arg:3 ?n ] }") == [":b 3", ":c 4"]
    assert rows(graph, "SELECT ?x ?y { [ arg:0 :deal; arg:by ?x; arg:to ?y ] }") == [":a :b"]
    assert ask(graph, "[ arg:0 :open ]")


def test_a_predicate_over_all_frames_does_not_feed_on_its_own_triples():
    group = "Forall ?s ?p ?o (e:t(?s ?p ?o) :- ?s[?p -> ?o])"
    query = "SELECT ?p { [ <urn:x-rdfrr:arg:2> ?p ] }"
    assert answers(group, query, ":a :p :b .", entailment="rules") == [":p"]


def test_subclass_is_transitive_and_passes_members_up_in_any_regime():
    group = "e:A ## e:B  e:B ## e:Hit  Forall ?c (?c # e:Hit :- ?c ## e:Hit)"
    assert answers(group, data=":a a :A .", entailment="rules") == [":A", ":B", ":a"]
    assert ask(store_with(group).graph(), ":A rdfs:subClassOf :Hit")


def test_local_constants_belong_to_their_document():
    store = store_with("_a[e:p -> 1] _a[e:q -> 2] _s(e:b) Forall ?x (e:Hit(?x) :- _s(?x))")
    store.add_rules(data=document("_a[e:r -> 3] _s(e:c)"))
    assert ask(store.graph(), "?x :p 1; :q 2")
    assert not ask(store.graph(), "?x :p 1; :r 3")
    assert rows(store.graph(), "SELECT ?x { ?x a :Hit }") == [":b"]


DATA = """:a :v 1; :w 1.0; :l (1 2 3) . :b :v 2; :w 3; :l (4) . :c :v "2"; :link :a .
    :d :t "PT24H"^^xsd:dayTimeDuration ."""


@pytest.mark.parametrize(
    ("condition", "hits"),
    {
        "Or(?x[e:v -> 1] ?x[e:link -> ?y])": ":a :c",
        "And(?x[e:v -> ?y] ?x[e:w -> ?z] ?y = ?z)": ":a",
        "And(?x[e:v -> ?y] ?y = 2.0)": ":b",
        "And(?x = ?y ?y = ?z ?z = e:q)": ":q",
        "And(?x[e:v -> ?y] Exists ?y (?x[e:link -> ?y]))": ":c",
        "And(?x[e:v -> ?y] Naf Exists ?z (Or(?x[e:link -> ?z] ?z[e:link -> ?x])))": ":b",
        "And(?x[e:w -> ?y] Naf 2 = External(func:numeric-add(?y 1)))": ":b",
        "?x[e:w -> External(func:numeric-subtract(External(func:numeric-multiply(2 2.0)) 1))]": ":b",
        "And(?x[e:v -> ?y] External(pred:is-literal-not-integer(?y)))": ":c",
        "And(?x[e:v -> ?y] External(xs:integer(?y)) = 2)": ":b :c",
        '?x[e:t -> External(xs:dayTimeDuration("P1D"))]': ":d",
        "?x[e:l -> List(1 ?y 3.0)]": ":a",
        "?x[e:l -> List(?y)]": ":b",
        "And(?x[e:l -> List(?y | ?z)] ?z = List(2 3))": ":a",
        "And(?x[e:l -> ?y] External(pred:list-contains(?y 4)))": ":b",
        'External(pred:iri-string(?x "http://example.org/n"))': ":n",
        'And(?x[e:v -> 1] External(pred:iri-string(?x ?y)) External(pred:ends-with(?y "/a")))': ":a",
    }.items(),
)
def test_condition(condition, hits):
    assert answers(f"Forall ?x ?y ?z (e:Hit(?x) :- {condition})", data=DATA) == hits.split()


def test_the_order_of_conditions_changes_nothing():
    conditions = [
        "?x[e:v -> ?v]",
        "?n = External(func:numeric-add(?v 1))",
        "?x[e:w -> ?w]",
        "?w = ?n",
    ]
    for order in permutations(conditions):
        group = f"Forall ?x ?v ?w ?n (e:Hit(?x) :- And({' '.join(order)}))"
        assert answers(group, data=DATA) == [":b"]


def test_a_head_may_have_several_parts_functions_lists_and_equality():
    group = """Forall ?x ?v (
        And(?x = e:z ?x[e:m -> List(?v List(e:k))] e:n(?x External(func:numeric-add(?v 1))))
        :- ?x[e:w -> 3 e:v -> ?v])"""
    assert answers(group, "SELECT ?x { ?x :m (2 (:k)); :n 3 }", DATA) == [":b", ":z"]


def test_recursion_through_arithmetic():
    group = """e:fact(0 1) Forall ?n ?f (
        e:fact(External(func:numeric-add(?n 1))
               External(func:numeric-multiply(?f External(func:numeric-add(?n 1)))))
        :- And(e:fact(?n ?f) External(pred:numeric-less-than(?n 30))))
        Forall ?f (e:it[e:is -> ?f] :- e:fact(22 ?f))"""
    assert answers(group, "SELECT ?f { :it :is ?f }") == ["1124000727777607680000"]


def test_a_registered_builtin_is_a_predicate_or_a_function():
    @register_builtin("urn:test:rif:doubled", "bf")
    def doubled(number, _):
        return [(number, 2 * number.value)]

    group = """Forall ?y (e:a[e:r -> ?y] :- External(<urn:test:rif:doubled>(2 ?y)))
        e:a[e:r -> External(<urn:test:rif:doubled>(3))]"""
    assert answers(group, "SELECT ?y { :a :r ?y }") == ["4", "6"]


def const(name):
    return f'<Const type="&rif;iri">http://example.org/{name}</Const>'


def xml(sentence, doctype=""):
    return (
        f'<!DOCTYPE Document [<!ENTITY rif "http://www.w3.org/2007/rif#">{doctype}]>\n'
        f'<Document xmlns="&rif;"><payload><Group>\n<sentence>{sentence}</sentence>'
        "</Group></payload></Document>"
    )


IN_XML = xml(
    f"""<Forall><id>{const("rule")}</id><declare><Var>x</Var></declare><formula><Implies>
    <if><And>
      <formula><Or><formula><Member><instance><Var>x</Var></instance><class>{const("A")}</class>
        </Member></formula></Or></formula>
      <formula><Naf><formula><Exists><declare><Var>y</Var></declare><formula><Frame>
        <object><Var>x</Var></object><slot>{const("p")}<Var>y</Var></slot>
      </Frame></formula></Exists></formula></Naf></formula></And></if>
    <then><And>
      <formula><Subclass><sub><Var>x</Var></sub><super>{const("B")}</super></Subclass></formula>
      <formula><Atom><op>{const("q")}</op><slot><Name>n</Name><List><items><Var>x</Var></items>
        </List></slot></Atom></formula></And></then>
    </Implies></formula></Forall>"""
)


def test_xml():
    store = store_of(":a a :A . :b a :A; :p 1 .", entailment="rules")
    store.add_rules(data=IN_XML)
    query = "SELECT ?x { ?x rdfs:subClassOf :B . [ arg:0 :q; arg:n (?x) ] }"
    assert rows(store.graph(), query) == [":a"]


def test_an_external_entity_is_not_read(tmp_path, store):
    (tmp_path / "other").write_text("other")
    fact = f"<Atom><op>{const('p')}</op><args>{const('&other;')}</args></Atom>"
    with pytest.raises(ParseError, match="external entity other is refused"):
        store.add_rules(data=xml(fact, f'<!ENTITY other SYSTEM "{(tmp_path / "other").as_uri()}">'))


def test_imports_are_stored_with_the_rule_set(tmp_path):
    files = {
        "main.rifps": document("", f"Import(<more.rifps>) Import(<urn:data> {SIMPLE})"),
        "more.rifps": document("Forall ?x (e:Hit(?x) :- e:A(?x))", "Import(<main.rifps>)"),
        "data.ttl": f"{PREFIXES} :a a :A .",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    with ReasoningStore(tmp_path / "kb") as store:
        store.add_rules(tmp_path / "main.rifps", imports={"urn:data": tmp_path / "data.ttl"})
    for name in files:
        (tmp_path / name).unlink()
    with ReasoningStore(tmp_path / "kb") as store:
        assert ask(store.graph(), ":a a :Hit")


def test_an_import_outside_the_folder_of_the_rules_has_to_be_mapped(tmp_path, store):
    (tmp_path / "data.ttl").write_text(f"{PREFIXES} :a a :A .")
    (rules := tmp_path / "rules" / "main.rifps").parent.mkdir()
    rules.write_text(document("", f"Import(<../data.ttl> {SIMPLE})"))
    with pytest.raises(ParseError, match="data.ttl> is never fetched"):
        store.add_rules(rules)
    store.add_rules(rules, imports={"../data.ttl": tmp_path / "data.ttl"})
    assert ask(store.graph(), ":a a :A")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (document("Forall ?x ?y (e:p(?x ?y) :- e:q(?x))"), r"line 2: unsafe rule: \?y"),
        (document("Forall ?x (e:p(?x) :- Or(e:q(?x) e:r()))"), r"unsafe rule: \?x"),
        (document("Forall ?x (e:p() :- Naf e:q(?x))"), r"nothing binds \?x"),
        (document("\ne:p(?x) :- e:q(?x)"), r"line 3: the variable \?x is not declared"),
        (document("e:p(e:f(1))"), "the logic function .*/f> is not supported"),
        (document("e:p() :- External(pred:nothing(1))"), "unknown builtin .*nothing"),
        (document("e:p() :- External(pred:numeric-equal(1))"), "cannot take 1 argument"),
        (document("e:p() :- External(pred:iri-string())"), "cannot take 0 argument"),
        (document("e:p() :- pred:numeric-equal(1 1)"), "inside External"),
        (document("e:p() :- External(func:count(List()))"), "is a function"),
        (document("Or(e:p() e:q())"), "Or cannot be in a conclusion"),
        (document("e:a = 1"), "only individuals"),
        (document('e:p("x"^^xs:integer)'), "line 2, column 11: 'x' is not a value"),
        (document("e:p(a -> 1 a -> 2)"), "the same name"),
        (document(f"e:p() :- And({'Or(e:q() e:r()) ' * 13})"), "more than 4,096 cases"),
        (document(f"e:p({'List(' * 500}"), "nested more than"),
        (document("(* open e:p() (* shut *)"), "annotation that is not closed"),
        (document("", f"Import(<urn:data> {SIMPLE})"), "line 1: the import <urn:data> is never"),
        (xml("<Do/>"), "line 3: expected a formula, found <Do>"),
        (xml("<And><extra/></And>"), "<extra> is not supported in <And>"),
        (xml("<And>"), "line 3, .*malformed"),
    ],
)
def test_a_bad_rule_set_is_refused(text, message, store):
    with pytest.raises(ParseError, match=message):
        store.add_rules(data=text)
    assert not store.rule_sets()


PEOPLE = ':a :age 30; :knows :b, :c; :l (3 4) . :b :age 12; :name "B" . :c :knows :a .'


@pytest.mark.parametrize(
    "rules",
    [
        "{ ?x :knows ?y . [] log:notIncludes { ?y :age ?a } } => { ?x :wonders [ :about ?y ] } .",
        "{ ?x :age ?a . (?a 2) math:product ?b . ?b math:greaterThan 30 } => { ?x :twice ?b } .",
        "{ ?x :l ?l . (?l (5)) list:append ?m . ?m list:length ?n } => { ?x :m ?m; :n ?n } .",
        "{ ?x :age ?a . (?y { ?x :knows ?y } ?l) log:collectAllIn [] } => { ?x :all ?l } .",
        r':a :says "s"^^xsd:string, "x"^^xsd:int, "\"(* *)\n"@en, 1e0, +1, true, (1 [ :p 2 ]) .',
        "CONSTRUCT { ?x :n ?n } { { SELECT ?x (COUNT(*) AS ?n) { ?x :knows ?y } GROUP BY ?x } }",
        "CONSTRUCT { ?x :m ?m } { ?x :age ?a OPTIONAL { ?x :name ?n } BIND(COALESCE(?n, ?a) AS ?m) }",
        "CONSTRUCT { ?x :far ?y } { ?x :knows+ ?y MINUS { ?x :knows ?y } VALUES ?x { :a :c } }",
    ],
)
def test_rules_written_as_rif_give_the_same_graph(rules):
    store, copy = store_of(PEOPLE, rules), store_of(PEOPLE)
    copy.add_rules(data=store.show_rules("rules", "rif"))
    assert len(store.inferred()) > 0
    assert isomorphic(copy.inferred(), store.inferred())


def test_a_backward_rule_and_a_constraint_written_as_rif():
    rules = "{ ?x :next ?y } <= { (?x 1) math:sum ?y } . { ?x :knows ?x } => false ."
    store = store_of(":a :age 3 .")
    store.add_rules(data=store_of(rules=rules).show_rules("rules", "rif"))
    store.add_rules(data=PREFIXES + "{ ?x :age ?a . ?a :next ?b } => { ?x :soon ?b } .")
    assert ask(store.graph(), ":a :soon 4")
    assert store.check().consistent
    load(store, ":a :knows :a .")
    assert not store.check().consistent


def test_the_ontology_written_as_rif_needs_no_regime():
    axioms = """:knows a owl:TransitiveProperty; rdfs:domain :P . :P rdfs:subClassOf :Q .
        :Kid owl:equivalentClass [ owl:onProperty :age; owl:hasValue 12 ] .
        :name a owl:InverseFunctionalProperty . :z :name "B" ."""
    store, copy = store_of(PEOPLE + axioms), store_of(PEOPLE + ':z :name "B" .', entailment="rules")
    copy.add_rules(data=store.show_rules(format="rif"))
    query = "SELECT * { { ?x :knows ?y } UNION { ?x a ?y VALUES ?y { :Q :Kid } } }"
    assert rows(copy.graph(), query) == rows(store.graph(), query)
    assert ask(copy.graph(), ":z a :Kid . :c :knows :z")


IN_TEXT = document(
    """(* e:r *) Forall ?x ?y (And(e:p(?x List(?y | List(1)) "a"@en) ?x ## _c) :- And(
    Or(?x[e:v -> ?y] e:q(n -> ?x m -> ?y)) Naf Exists ?z (?z # ?x)
    External(pred:numeric-less-than(External(func:numeric-add(?y 1.5)) "9"^^xs:int))))"""
)


@pytest.mark.parametrize("text", [IN_TEXT, IN_XML], ids=["presentation", "xml"])
@pytest.mark.slow
def test_a_mutated_document_gives_a_result_or_our_error(text):
    pieces = re.findall(r"<(?:Var|Const).*?</\w+>|[?\w:.]+|\s+|.", text)
    chance, answered = random.Random(1), 0
    for _ in range(600):
        mutated = list(pieces)
        mutated[chance.randrange(len(pieces))] = chance.choice([*pieces, "", "\ud800", "\0"])
        store = store_of(DATA, entailment="rules", limits=Limits(invention_rounds=50))
        with suppress(RdfrrError):
            store.add_rules(data="".join(mutated), format="rif")
            answered += bool(triples(store.graph()))
    assert answered
