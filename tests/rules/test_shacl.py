"""SHACL rules: what the manual promises, and what is refused."""

import re

import pytest
from rdflib import SH, Dataset, Graph

from rdfrr_store import LimitExceeded, Limits, ParseError, ReasoningStore
from rdfrr_store.errors import OptionError, RdfrrWarning, RuleError
from tests.engine.test_no_cliffs import work  # noqa: F401
from tests.examples import EX, PREFIXES, load, rows, show, store_of, triple, triples

HEAD = "PREFIX sh: <http://www.w3.org/ns/shacl#> PREFIX sparql: <http://datashapes.org/sparql#> "


def shacl(data, shapes, entailment="rules", **options):
    return store_of(data, HEAD + shapes, entailment=entailment, **options)


def construct(template, where="", more=""):
    return (
        f'[ a sh:SPARQLRule ; {more} sh:construct """CONSTRUCT {{ {template} }} {{ {where} }}""" ]'
    )


def concluding(expression, more=""):
    return f"[ a sh:TripleRule ; {more} sh:subject sh:this ; sh:predicate :out ; sh:object {expression} ]"


def on_things(*rules):
    return f":S sh:targetClass :Thing ; sh:rule {', '.join(rules)} ."


def default(value, more="", predicate=":colour"):
    absent = f"FILTER NOT EXISTS {{ $this {predicate} [] }}"
    return construct(f"$this {predicate} {value}", absent, more)


def proved(store, predicate):
    """The pairs that it links. Each has a proof that the checker accepts."""
    found = list(store.graph().triples((None, EX[predicate], None)))
    for each in found:
        assert store.verify(data=store.why(each).serialize(format="turtle"))
    return sorted(show(each[::2]) for each in found)


THINGS = ":a a :Thing ; :p :b, :c ; :n 1, 2 . :b a :Thing ; :q :c ; :n 3 . :c a :Other ."
FUNCTIONS = """
:first a sh:SPARQLFunction ; sh:parameter [ sh:path :of ] ; sh:select "SELECT ?v { $of :n ?v }" .
:last a sh:SPARQLFunction ; sh:parameter [ sh:path :of ] ;
    sh:select "SELECT ?v { $of :n ?v } ORDER BY DESC(?v)" .
:size a sh:SPARQLFunction ; sh:parameter [ sh:path :of ] ;
    sh:select "SELECT (COUNT(*) AS ?n) { $of :p ?v }" .
:less a sh:SPARQLFunction ; sh:parameter [ sh:path :z ; sh:order 1 ], [ sh:path :y ; sh:order 2 ; sh:optional true ] ;
    sh:select "SELECT ($z - COALESCE($y, 100) AS ?r) {}" .
:link a sh:SPARQLFunction ; sh:parameter [ sh:path :from ], [ sh:path :to ; sh:optional true ] ;
    sh:ask "ASK { $from :p $to }" .
:same a sh:SPARQLFunction ; sh:parameter [ sh:path :it ] ; sh:select "SELECT $it {}" .
:twice a sh:SPARQLFunction ; sh:parameter [ sh:path :of ] ; sh:select "SELECT (2 * :last($of) AS ?r) {}" .
"""


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        (concluding("[ sh:path :q ; sh:nodes [ sh:path :p ] ]"), ":a :c"),
        (concluding("[ sh:path [ sh:inversePath (:p :q) ] ; sh:nodes :c ]"), ":a :a, :b :a"),
        (concluding("[ sh:filterShape [ sh:class :Other ] ; sh:nodes [ sh:path :p ] ]"), ":a :c"),
        (concluding("[ sh:minus :b ; sh:nodes [ sh:distinct [ sh:path :p ] ] ]"), ":a :c"),
        (concluding("[ sh:count [ sh:path :p ] ]"), ":a 2, :b 0"),
        (concluding("[ sh:max [ sh:path (:p :n) ] ]"), ":a 3"),
        (concluding("[ sh:if [ sh:exists [ sh:path :p ] ] ; sh:then 1 ; sh:else 0 ]"), ":a 1, :b 0"),
        (concluding('[ sh:select "SELECT ?v { $this :q ?v }" ]'), ":b :c"),
        (concluding('[ sh:ask "ASK { $this :q [] }" ]'), ":a false, :b true"),
        (concluding("[ sh:union () ]"), ""),
        (concluding("[ sparql:multiply ([ sh:path :n ] 2) ]"), ":a 2, :a 4, :b 6"),
        (concluding("[ sparql:strlen ([ xsd:string ([ sh:path :q ]) ]) ]"), ":b 20"),
        (concluding("[ :first (sh:this) ]"), ":a 1, :b 3"),
        (concluding("[ :twice ([ sh:path :p ]) ]"), ":a 6"),
        (concluding("[ :size (sh:this) ]"), ":a 2, :b 0"),
        (concluding("[ :less (5 [ sh:path (:p :n) ]) ]"), ":a 2, :b -95"),
        (concluding("[ :link (:a [ sh:path (:q :none) ]) ]"), ":a true, :b true"),
        (concluding("[ :same ([ :less (1) ]) ]"), ":a -99, :b -99"),
        (concluding("1", "sh:deactivated true ;"), ""),
        (concluding("1", "sh:deactivated false ;"), ":a 1, :b 1"),
        (concluding("1", "sh:condition [ sh:deactivated true ; sh:class :Other ] ;"), ":a 1, :b 1"),
        (concluding("1", "sh:condition ([ sh:path :n ; sh:minCount 1 ] [ sh:path :q ; sh:minCount 1 ]) ;"), ":b 1"),
        (concluding("1", 'sh:condition [ sh:sparql [ sh:select "SELECT $this { $this :q [] }" ] ] ;'), ":a 1"),
        (concluding("1", "sh:condition [ sh:path :p ; sh:minInclusive 0 ] ;"), ":b 1"),
        (construct("$this :out ?v", "BIND(COALESCE(:last(:c), :last($this)) AS ?v)"), ":a 2, :b 3"),
        (construct("$this :out ?v", "{ SELECT (COUNT(*) AS ?v) { $this :p [] } }"), ":a 2, :b 0"),
        (construct("$this :out ?v", "{ SELECT (COUNT(*) AS ?v) { [] :n [] } }"), ":a 3, :b 3"),
        (construct("$this :out ?v", "{ BIND($this AS ?v) } UNION { FILTER($this = :a) ?v :q [] }"), ":a :a, :a :b, :b :b"),
        (construct("$this :out ?v, ?w", "{ $this :q ?v } UNION { $this :n ?w } MINUS { ?v a [] }"), ":a 1, :a 2, :b 3"),
        (construct("$this :out 1", "MINUS { $this :q [] }"), ":a 1"),
        (construct(":x :out ?v", "?v :q []"), ":x :b"),
    ],
)  # fmt: skip
def test_a_rule(rule, expected):
    assert ", ".join(proved(shacl(THINGS, on_things(rule) + FUNCTIONS), "out")) == expected


@pytest.mark.parametrize("entailment", ["rules", "rdfs", "owl-rl"])
@pytest.mark.parametrize(
    ("target", "expected"),
    [
        (":Top a owl:Class ; sh:rule {} .", ":a :b"),
        (":S sh:targetClass :Top, :Other ; sh:rule {} .", ":a :b :c"),
        (":S sh:targetNode :absent ; sh:targetObjectsOf :q ; sh:rule {} .", ":absent :c"),
        (":S sh:targetClass :Thing ; sh:deactivated true ; sh:rule {} .", ""),
        (
            """:S sh:target [ a :LinkedTo ; :node :c ] ; sh:rule {} .
            :LinkedTo a sh:SPARQLTargetType ; sh:parameter [ sh:path :node ] ;
                sh:select "SELECT ?this {{ ?this :p|:q $node }}" .""",
            ":a :b",
        ),
    ],
)
def test_targets(target, expected, entailment):
    store = shacl(
        THINGS + ":Thing rdfs:subClassOf :Top .", target.format(concluding(1)), entailment
    )
    assert proved(store, "out") == [f"{each} 1" for each in expected.split()]


def test_the_values_of_a_property_shape():
    shapes = ":S sh:targetClass :Thing ; sh:property [ sh:path :out ; sh:values [ sh:path :q ] ] ."
    assert proved(shacl(THINGS, shapes), "out") == [":b :c"]


@pytest.mark.parametrize(
    ("data", "condition", "expected"),
    [
        (':a :v "x"^^xsd:integer . :b :v 1 .', "sh:path :v ; sh:datatype xsd:integer", [":b 1"]),
        (":a :v 1.0 . :b :v 1 .", "sh:path :v ; sh:hasValue 1", [":b 1"]),
        (":a :v [] . :b :v :x .", "sh:path :v ; sh:minLength 0", [":b 1"]),
        (":a :v 1 .", "sh:closed true ; sh:ignoredProperties (rdf:type :out)", [":b 1"]),
        (
            ":a :v :x . :b :v :x, :y . :x a :A, :B . :y a :A .",
            """sh:property [ sh:path :v ; sh:qualifiedValueShape [ sh:class :A ] ; sh:qualifiedMinCount 1 ;
                sh:qualifiedValueShapesDisjoint true ], [ sh:path :v ; sh:qualifiedValueShape [ sh:class :B ] ]""",
            [":b 1"],
        ),
    ],
)
def test_conditions(data, condition, expected):
    rule = concluding(1, f"sh:condition [ {condition} ] ;")
    store = shacl(f":a a :Thing . :b a :Thing . {data}", on_things(rule), "owl-rl")
    assert proved(store, "out") == expected


def test_a_guard_is_no_negation():
    where = "$this a/:replacedBy ?new FILTER NOT EXISTS { $this a ?new }"
    data = ":a a :Thing . :Thing :replacedBy :Item . :Item :replacedBy :Part ."
    store = shacl(data, on_things(construct("$this a ?new", where)))
    assert triples(store.inferred()) == [":a rdf:type :Item", ":a rdf:type :Part"]
    assert "notIncludes" not in store.show_rules("rules", "n3")


@pytest.mark.parametrize("entailment", ["rdfs", "owl-rl", "shiq"])
def test_a_default_gives_way_to_whatever_else_follows(entailment):
    data = """:a a :Thing . :b a :Thing ; :colour :red . :c a :Thing ; :paint :blue . :d a :Thing, :Frog .
        :paint rdfs:subPropertyOf :colour . :colour rdfs:domain :Thing ."""
    store = shacl(data, on_things(default(":grey")), entailment)
    store.add_rules(data=PREFIXES + "{ ?x a :Frog } => { ?x :colour :green } .")
    assert rows(store.graph(), "SELECT * { ?x :colour ?c }") == [
        *(":a :grey", ":b :red", ":c :blue", ":d :green")
    ]


@pytest.mark.slow
def test_a_default_follows_writes_and_names():
    store = shacl(
        ":a a :Thing . :b a :Thing ; :colour :red .", on_things(default(":grey")), "owl-rl"
    )
    assert proved(store, "colour") == [":a :grey", ":b :red"]
    proof = store.why(triple(":a :colour :grey"))
    assert "nothing matches { :a :colour [] }" in str(proof)
    assert store.why_not(triple(":b :colour :grey")).blocking == [triple(":b :colour :red")]
    store.graph().add(triple(":a owl:sameAs :b"))
    assert proved(store, "colour") == [":a :red", ":b :red"]
    assert not store.verify(proof)
    store.graph().remove(triple(":b :colour :red"))
    assert proved(store, "colour") == [":a :grey", ":b :grey"]


def test_each_graph_has_its_own_defaults():
    data = ":g { :a a :Thing } :h { :a a :Thing ; :colour :red } :i { :a :colour :blue }"
    dataset = Dataset(shacl(data, on_things(default(":grey")), "owl-rl"))
    assert rows(dataset, "SELECT ?g ?c { GRAPH ?g { :a :colour ?c } }") == [
        *(":g :grey", ":h :red", ":i :blue")
    ]


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ([default(":grey", "sh:order 2 ;"), default(":white", "sh:order 1.5 ;")], [":white"]),
        ([default(":grey"), default(":white")], [":grey"]),
        ([default(":grey"), construct("$this :colour :red")], [":red"]),
        ([default(":grey"), construct("$this :colour :red", "", "sh:order 1 ;")], [":grey", ":red"]),
        ([construct("$this :colour :none", "MINUS { $this :size [] }"), default(1, "", ":size")], []),
    ],
)  # fmt: skip
def test_the_order_of_rules(rules, expected):
    store = shacl(":a a :Thing .", on_things(*rules))
    assert proved(store, "colour") == [f":a {each}" for each in expected]


def test_a_later_rule_can_still_feed_an_earlier_one():
    shapes = on_things(default(":grey")) + (
        ":T sh:order 1 ; sh:targetSubjectsOf :p ; sh:rule "
        + construct("$this a :Thing ; :colour ?c", "OPTIONAL { $this :paint ?c }")
        + "."
    )
    store = shacl(":a :p 1 . :b :p 1 ; :paint :red .", shapes)
    assert proved(store, "colour") == [":a :grey", ":b :red"]


INHERITING = on_things(
    construct("$this :colour ?c", "$this :in/:colour ?c FILTER NOT EXISTS { $this :colour [] }")
)


def test_a_value_is_inherited_from_the_nearest():
    chain = "".join(f":x{n + 1} a :Thing ; :in :x{n} ." for n in range(30))
    store = shacl(f"{chain} :x0 :colour :red . :x9 :in :y . :y :colour :blue .", INHERITING)
    assert rows(store.graph(), "SELECT ?c { :x8 :colour ?c }") == [":red"]
    assert rows(store.graph(), "SELECT ?c { :x30 :colour ?c }") == [":blue"]
    assert store.verify(store.why(triple(":x12 :colour :blue")))


@pytest.mark.slow
def test_a_proof_through_too_many_turns_is_an_error():
    chain = "".join(f":x{n + 1} a :Thing ; :in :x{n} ." for n in range(400))
    store = shacl(f"{chain} :x0 :colour :red .", INHERITING)
    with pytest.raises(RuleError, match="too many turns"):
        store.why(triple(":x400 :colour :red"))


def test_a_proof_cannot_move_a_turn():
    data = ":a a :Thing ; :in :b . :b a :Thing ; :in :c . :c :colour :red ."
    store = shacl(data, INHERITING)
    text = store.why(triple(":a :colour :red")).serialize(format="turtle")
    assert store.verify(data=text)
    for moment in ("0", "2"):
        forged, changes = re.subn(r'("_turn" ; rr:value) 1', rf"\1 {moment}", text)
        assert changes == 1 and not store.verify(data=forged)


def test_a_turn_is_checked_beside_rules_that_conclude_any_predicate():
    inverse = construct("$this ?p ?x", "?x ?q $this . ?q :inverse ?p")
    store = shacl(
        ":a a :Thing . :b a :Thing ; :holds :a . :c :colour :red ; :holds :b . :holds :inverse :in .",
        INHERITING + on_things(inverse).replace(":S ", ":T "),
    )
    text = store.why(triple(":a :colour :red")).serialize(format="turtle")
    assert store.verify(data=text)
    load(store, ":blue :colourOf :a . :colourOf :inverse :colour .")
    assert "does not follow" in store.verify(data=text).reason


@pytest.mark.parametrize("newer", ['"a"@en--ltr', ":b {| :c 1 |}", "<<( :a :b :c )>>"])
def test_rdf_1_2_is_refused(newer):
    with pytest.raises(ParseError, match="is RDF 1.2"):
        shacl("", f"{on_things(default(':grey'))} :a :p {newer} .")


def test_the_facts_of_a_shapes_file_keep_their_spelling():
    facts = r""":a :p 07, 1.50, "+1"^^xsd:int, "x .\n\"y\""@en ."""
    store = ReasoningStore(entailment="rules")
    store.add_rules(data=PREFIXES + HEAD + on_things(default(":grey")) + facts)
    assert triples(store.graph()) == triples(store_of(facts).asserted())


def test_a_default_is_found_without_reading_the_graph(work):  # noqa: F811
    store = shacl("".join(f":x{n} a :Thing ." for n in range(3_000)), on_things(default(":grey")))
    assert work("facts_read", store.graph(), "SELECT ?c { :x7 :colour ?c }") < 50


def test_turns_that_never_end_are_stopped():
    rule = construct("$this :n ?m", "{ SELECT (MAX(?n) + 1 AS ?m) { $this :n ?n } }")
    store = shacl(":a a :Thing ; :n 1 .", on_things(rule), limits=Limits(invention_rounds=200))
    with pytest.raises(LimitExceeded, match="rules, :S, rule 1"):
        rows(store.graph(), "SELECT * { :a :n ?n }")


def test_new_nodes_are_one_for_each_solution_and_stay_the_same():
    where = "$this :p ?v BIND(UUID() AS ?u) BIND(STRUUID() AS ?s) BIND(BNODE() AS ?b)"
    store = shacl(THINGS, on_things(construct("?u :out ?s, ?b, []", where)))
    found = proved(store, "out")
    assert len(found) == 6 and len({term for row in found for term in row.split()}) == 8
    store.forget()
    assert proved(store, "out") == found


def test_rules_that_conclude_any_predicate():
    rules = [
        construct("?o ?q $this", "$this ?p ?o . ?p :inverse ?q"),
        construct("$this ?q ?o", "$this ?p ?o { ?p :like ?q } UNION { ?q :like ?p }"),
        construct("$this ?q ?z", "$this ?p [ ?p ?z ] . ?p :twice ?q"),
        default(":grey", "", ":hue"),
    ]
    data = """:a a :Thing ; :p :b ; :colour :red . :b a :Thing ; :p :c . :c a :Thing .
        :p :twice :far . :far :inverse :back . :out :like :back . :colour :like :hue ."""
    store = shacl(data, on_things(*rules))
    assert proved(store, "out") == [":c :a"]
    assert proved(store, "colour") == [":a :red", ":b :grey", ":c :grey"]


def test_a_copy_is_not_merged_with_its_original():
    rule = construct("?copy ?p ?o", "$this ?p ?o FILTER($this = :a) BIND(:copy AS ?copy)")
    store = shacl(":a a :Thing ; :n 1 . :copy :n 2 .", on_things(rule), "owl-rl")
    assert proved(store, "n") == [":a 1", ":copy 1", ":copy 2"]


@pytest.mark.parametrize(("entailment", "expected"), [("rules", [":B :B"]), ("owl-rl", [])])
def test_a_class_is_its_own_subclass_only_where_that_says_something(entailment, expected):
    rule = construct("?c :out ?c", "?c rdfs:subClassOf ?c")
    data = ":a a :Thing . :A a owl:Class . :B rdfs:subClassOf :B ."
    assert proved(shacl(data, on_things(rule), entailment), "out") == expected


def test_a_rule_set_that_takes_turns_has_no_other_form_and_no_cases():
    store = shacl(":a a :Thing .", on_things(default(":grey")))
    with pytest.raises(OptionError, match="only SHACL"):
        store.show_rules("rules", "n3")
    store.add_rules(data="-> p(a), q(a) .", format="cfl")
    with pytest.raises(RuleError, match="reasoning by cases"):
        rows(store.graph(), "SELECT * { ?x :colour ?c }")


def test_other_rules_are_written_out():
    rule = concluding(
        "[ :last (sh:this) ]", "sh:condition [ sh:path :n ; sh:datatype xsd:integer ] ;"
    )
    written = shacl(THINGS, on_things(rule) + FUNCTIONS).show_rules("rules", "n3")
    assert proved(store_of(THINGS, written), "out") == [":a 2", ":b 3"]


@pytest.mark.slow
def test_many_rules_and_facts():
    tagging = "a sh:TripleRule ; sh:subject sh:this ; sh:predicate :tag ; sh:object"
    classes = (
        f":C{n} a rdfs:Class ; rdfs:subClassOf :C{n // 2} ; sh:rule [ {tagging} :t{n} ] ."
        for n in range(1, 1_100)
    )
    store = shacl(":a a :C5 . :t2 owl:sameAs :other .", "".join(classes), "owl-rl")
    assert proved(store, "tag") == [":a :other", ":a :t1", ":a :t2", ":a :t5"]
    assert "stated at rules" in str(store.why(triple(":C5 rdfs:subClassOf :C2")))


def test_the_shapes_are_facts_only_for_a_rule_that_reads_them():
    plain = on_things(concluding(1)) + ":S a sh:NodeShape . :a a :Thing ."
    assert triples(shacl("", plain).graph()) == [":a :out 1", ":a rdf:type :Thing"]
    for where in ("?s a sh:NodeShape", "?s sh:targetClass []"):
        reading = f"{plain} :S sh:rule {construct('$this :shape ?s', where)} ."
        assert proved(shacl("", reading), "shape") == [":a :S"]


def test_declared_prefixes_come_before_those_of_the_file():
    rule = construct("$this my:out :x", "", "sh:prefixes :one ;")
    declared = f""":one owl:imports :two ; sh:declare [ sh:prefix "" ; sh:namespace "urn:" ] .
        :two sh:declare [ sh:prefix "my" ; sh:namespace "{EX}"^^xsd:anyURI ] ."""
    assert proved(shacl(":a a :Thing .", on_things(rule) + declared), "out") == [":a <urn:x>"]


@pytest.mark.parametrize(
    ("syntax", "ending"), [("turtle", "ttl"), ("xml", "rdf"), ("nt", "nt"), ("json-ld", "jsonld")]
)
def test_a_file_is_recognised(tmp_path, syntax, ending):
    file = tmp_path / f"shapes.{ending}"
    shapes = on_things(default(f"<{EX.grey}>", "", f"<{EX.colour}>"))
    Graph().parse(data=PREFIXES + HEAD + shapes).serialize(file, syntax, encoding="utf-8")
    store = store_of(":a a :Thing .", entailment="rules")
    store.add_rules(file)
    assert proved(store, "colour") == [":a :grey"]


def test_the_rules_stay_in_the_store(tmp_path):
    with ReasoningStore(tmp_path) as store:
        load(store, ":a a :Thing .")
        store.add_rules(data=PREFIXES + HEAD + on_things(default(":grey")))
    with ReasoningStore(tmp_path, entailment="rules") as store:
        assert proved(store, "colour") == [":a :grey"]


@pytest.mark.parametrize("entailment", ["owl-rl", "shiq"])
def test_check_tells_of_rules_in_the_data(entailment):
    shapes = HEAD + on_things(concluding(1))
    store = store_of(shapes + THINGS, entailment=entailment)
    assert not rows(store.graph(), "SELECT * { ?x :out ?y }")
    (notice,) = store.check().unused_axioms
    assert notice.triple[:2] == (EX.S, SH.rule) and "add_rules" in notice.reason
    store.add_rules(data=PREFIXES + HEAD + on_things(concluding(2)))
    assert len(store.check().unused_axioms) == 1
    store.add_rules(data=PREFIXES + shapes)
    assert not store.check().unused_axioms
    assert store.check(rules=[]).unused_axioms


@pytest.mark.parametrize(
    ("shapes", "format", "warning"),
    [
        (f":S a sh:NodeShape ; sh:rule {concluding(1)} .", None, "no target"),
        (f"{on_things(concluding(1))} :x :y {concluding(2)} .", None, "on no shape"),
        (":S sh:targetClass :Thing .", "shacl", "no sh:rule"),
        (on_things(concluding(1)) + "{ ?x :p ?y } => { ?y :q ?x } .", None, "not applied"),
    ],
)
def test_a_rule_that_can_do_nothing_is_warned_of(shapes, format, warning):
    with pytest.warns(RdfrrWarning, match=warning):
        store_of("", HEAD + shapes, format)


def conditioned(condition):
    return on_things(concluding(1, f"sh:condition {condition} ;"))


@pytest.mark.parametrize(
    ("shapes", "reason"),
    [
        (on_things("[ a sh:JSRule ]"), "sh:JSRule is not supported"),
        (on_things("[ sh:subject sh:this ]"), "needs the type"),
        (on_things("[ a sh:TripleRule ; sh:subject sh:this ]"), "sh:predicate is missing"),
        (on_things(concluding("1, 2")), "sh:object has 2 values"),
        (on_things(concluding(1, "sh:conditon [] ;")), "sh:conditon is not supported"),
        (on_things(concluding(1, 'sh:order "first" ;')), "sh:order needs a number"),
        (on_things(concluding(1, 'sh:deactivated "yes" ;')), "true or false"),
        (on_things(concluding("[]")), "no node expression"),
        (on_things(concluding("[ sh:sum [ sh:path :n ] ]")), "sh:sum is not supported"),
        (on_things(concluding("[ sh:path 1 ]")), "needs a property path"),
        (on_things(concluding("_:x")) + "_:x sh:union (_:x) .", "refers to itself"),
        (on_things(concluding("[ :nope (1) ]")), "unknown function :nope"),
        (on_things(concluding("[ sparql:strlen (1 2) ]")), "unknown function sparql:strlen"),
        (on_things(concluding("[ :js () ]")) + ":js a sh:JSFunction .", "JavaScript"),
        (on_things(concluding("[ :first (1 2) ]")) + FUNCTIONS, "cannot take 2"),
        (on_things(concluding("[ :f () ]")) + ':f a sh:SPARQLFunction ; sh:ask "ASK { FILTER(:f()) }" .', ":f refers to itself"),
        (on_things(construct("$this :p ?v", "$this :q")), "sh:construct, line 1"),
        (on_things(construct("$this :p ?v", "BIND(NOW() AS ?v)")), "NOW"),
        (on_things(construct("$this :p ?v", "GRAPH $shapesGraph { ?v :p [] }")), "shapesGraph"),
        (on_things(construct("$this :p ?v", "{ SELECT (MAX(:first(?x)) AS ?v) { ?x :p [] } }")) + FUNCTIONS, "BIND it first"),
        (conditioned(":Elsewhere"), ":Elsewhere is used as a shape"),
        (conditioned(":C") + ":C sh:path :p ; sh:node :C .", ":C refers to itself"),
        (conditioned("[ sh:minCount 1 ]"), "needs a sh:path"),
        (conditioned("[ sh:path :p ; sh:maxCount -1 ]"), "a whole number"),
        (conditioned("[ sh:or :list ]"), "sh:or needs a list"),
        (conditioned("[ sh:js [] ]"), "sh:js is not supported"),
        (conditioned("[ <http://datashapes.org/dash#stem> 1 ]"), "not SHACL Core"),
        (conditioned("[ :own 1 ]") + ":K a sh:ConstraintComponent ; sh:parameter [ sh:path :own ] .", ":own is not supported"),
        (f":S sh:target [ a sh:JSTarget ] ; sh:rule {concluding(1)} .", "sh:JSTarget is not supported"),
        (f":S sh:targetWhere [] ; sh:rule {concluding(1)} .", "sh:targetWhere is not supported"),
    ],
)  # fmt: skip
def test_what_is_refused(store, shapes, reason):
    with pytest.raises(ParseError, match=f"rules, :S, rule 1: .*{reason}"):
        store.add_rules(data=PREFIXES + HEAD + shapes, name="rules")
    assert not store.rule_sets()
