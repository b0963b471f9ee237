"""What N3 rules can say beyond Horn clauses."""

import warnings
from io import BytesIO

import pytest
from rdflib import Graph

from rdfrr_store import LimitExceeded, Limits, ParseError, RdfrrError, RdfrrWarning
from rdfrr_store.rules.writing import write_rules
from rdfrr_store.store import languages
from rdfrr_store.store.library import Library
from tests.examples import NAMESPACES, PREFIXES, ask, graph_of, rows, show, store_of, triples

DATA = """:a :n 2 ; :name "Ann" ; :list ( 3 1 2 ) ; :at "2020-02-29T10:00:00Z"^^xsd:dateTime .
          :b :n "03"^^xsd:int ; :likes :a, :b ."""
DAY, MONTH = '"2020-01-31"^^xsd:date', '"P1M"^^xsd:yearMonthDuration'
SWAP, RIF = "<http://www.w3.org/2000/10/swap/", "<http://www.w3.org/2007/rif-builtin-"
EYE = "<http://eulersharp.sourceforge.net/2003/03swap/log-rules#"
THEN = " => { :out :is 1 } ."
AGE = """("%s"^^xsd:date "%s"^^xsd:date) math:difference ?r .
         ?r math:notLessThan "P18Y"^^xsd:duration"""
IGNORED = {
    f"{{ :a :n ?n }} {EYE}becomes> {{ :a :m ?n }} .": "becomes> is not supported",
    f"{{ :a :n ?n }} => {{ {{ :a :n ?n }} {EYE}becomes> {{ }} }} .": "becomes> is not supported",
    "(_:x) log:onNegativeSurface { :a :n _:x } .": "onNegativeSurface> is not supported",
    "{ :a :n ?n . (?n 1) math:greaterThan true }" + THEN: "greaterThan> cannot take a list",
    "{ :a :n ?n . ?n math:lessThan :limit }" + THEN: "which is not a number",
    "{ :a :n ?n . ?n list:in 5 }" + THEN: "needs a list",
    f"{{ :a :n ?n . ?n {RIF}predicate#is-literal-string> false }}" + THEN: "has to be true",
    f"{{ :a :n ?n . (?n 1) {RIF}predicate#numeric-equal> false }}" + THEN: "has to be true",
    "{ :a :n ?n . ?n <https://www.w3.org/2000/10/swap/math#lessThan> 3 }" + THEN: "unknown builtin",
    "{ ?x list:last ?y } <= { ?x :n ?y } .": "last> cannot be stated or concluded",
}


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        (":a :n ?n . (?n 0.5) math:product ?r", ['"1"^^xsd:decimal']),
        ("?r :n ?m . :a :n ?n . (?n 1) math:sum ?m", [":b"]),
        ("(1 2) math:sum 3.0 . ?r log:equalTo true", ["true"]),
        ("?r math:negation 3", ["-3"]),
        (":a :list ?l . ?l math:sum ?r", ["6"]),
        (f"({DAY} {MONTH} {MONTH}) math:sum ?r", ['"2020-03-29"^^xsd:date']),
        (f'({MONTH} {DAY}) math:sum "2020-02-29"^^xsd:date . ?r log:equalTo 1', ["1"]),
        (f"({MONTH}) math:sum ?r", [MONTH]),
        (f"({DAY} {DAY}) math:sum ?r", []),
        (f'("2020-03-01"^^xsd:date {DAY}) math:difference ?r', ["2592000"]),
        (f"({DAY} {MONTH}) math:difference ?r", ['"2019-12-31"^^xsd:date']),
        (f'({MONTH} "12") math:product ?r', ['"P1Y"^^xsd:yearMonthDuration']),
        (f'({MONTH} "P2M"^^xsd:yearMonthDuration) math:quotient ?r', ["0.5"]),
        (f"?r math:negation {MONTH}", ['"-P1M"^^xsd:yearMonthDuration']),
        (f'({DAY} "2019-12-31"^^xsd:date) math:max ?r', [DAY]),
        (f"({DAY} {MONTH}) math:min ?r", []),
        (f"({DAY} 60) math:sum ?r", ['"2020-01-31T00:01:00"^^xsd:dateTime']),
        (f"({DAY} 86400) math:difference ?r", ['"2020-01-30"^^xsd:date']),
        (f":a :at ?t . ((?t {DAY})!math:difference {DAY})!math:sum time:hour ?r", ["10"]),
        (AGE % ("2020-01-31", "2002-01-31"), ["567993600"]),
        (AGE % ("2020-03-01", "2002-03-02"), []),
        ("(?v { (5 2 5) list:member ?v } ?l) log:collectAllIn [] . ?l math:sum ?r", ["12"]),
        ("(?v { ?v list:in (5 2 5) } ?l) log:collectAllIn [] . ?l math:sum ?r", ["12"]),
        ("(?v { :a!:list list:iterate (?i ?v) } (?r 1 2)) log:collectAllIn []", ["3"]),
        (f'("2020-01-31T00:00:00.5Z"^^xsd:dateTime {DAY}) math:difference ?r', ["0.5"]),
        (f":a :at ?t . (?t {DAY}) math:max ?r", ['"2020-02-29T10:00:00Z"^^xsd:dateTime']),
        (f"?r :at ?t . (?t {DAY})!math:difference math:greaterThan {MONTH}", [":a"]),
        (f"?r :at ?t . ?t math:greaterThan {DAY}", [":a"]),
        ("(8 2) math:quotient ?r", ["4"]),
        ("(2 ?r) math:exponentiation 8", ["3"]),
        ("(3.14159 2) math:roundedTo ?r", ["3.14"]),
        ("(0 1) math:atan2 0 . (100 10) math:logarithm ?r", ["2"]),
        (":a :list ?l . (?l ?r) list:memberAt 2", ["2"]),
        (":a :list ?l . (?start (2)) list:append ?l . ?start math:memberCount ?r", ["2"]),
        (":a :list ?l . ?l list:firstRest (?r (1 2))", ["3"]),
        (":a :list ?l . (?l 0) list:removeAt (?r 2)", ["1"]),
        (":a :list ?l . ?l list:permutation (1 ?r ?last)", ["2", "3"]),
        (":a :list ?l . (?l (2 5)) list:intersection (?r)", ["2"]),
        ("?r :list ?l . ?l list:setEqualTo (1 2 3 3) ; list:multisetNotEqualTo (1 2 3 3)", [":a"]),
        (":a :list ?l . ?l list:isList ?r", ["true"]),
        (":a :list ?l . ?l log:rawType ?r", ["rdf:List"]),
        (":b :n ?n . (?text ?r) log:dtlit ?n", ["xsd:int"]),
        ('(?text ?r) log:langlit "chat"@fr', ['"fr"']),
        (":a log:localName ?r", ['"a"']),
        (":a log:namespace ?r", ['"http://example.org/"']),
        ("<http://example.org/a#b> log:racine ?r", [":a"]),
        ("2 log:repeat ?r", ["0", "1"]),
        (
            "(?x { (1 2 2) list:member ?x . (?y { (2 2) list:member ?y . ?y math:equalTo ?x } ?k) "
            "log:collectAllIn [] . ?k list:length 2 } ?m) log:collectAllIn [] . ?m math:sum ?r",
            ["4"],
        ),
        (':a :list ?l . (?l "-") string:join ?r', ['"3-1-2"']),
        ('(?parts ",") string:join "x,y" . ?parts list:last ?r', ['"y"']),
        ('("hello" 2 3)!string:substring string:capitalize ?r', ['"Ell"']),
        (f'"a" {SWAP}crypto#sha> ?r', ['"86f7e437faa5a7fce15d1ddcb9eaeaea377667b8"']),
        (f"[] {EYE}findall> (?y {{ :b :likes ?y }} ?l) . ?l {EYE}length> ?r", ["2"]),
        (f'("abc") {RIF}function#upper-case> ?r', ['"ABC"']),
        (f"?r :n ?n . (?n 3) {RIF}predicate#numeric-less-than> true", [":a"]),
        (":a :list ?l . ?r list:in ?l . ?r math:greaterThan 1", ["2", "3"]),
        (":a :list ?l . ?l list:sort (?r ?second ?third)", ["1"]),
        ("?r :list ?l . ?l log:equalTo (3 1 2)", [":a"]),
        ("?r :list ?l . ?l log:notEqualTo (3 1 2)", []),
        ("?r :list ?l . ?l log:notEqualTo (3 1)", [":a"]),
        (':a :name ?n . (?n "!" 1) string:concatenation ?r', ['"Ann!1"']),
        ('("2020-05" "([0-9]+)-([0-9]+)" "$2/$1") string:replace ?r', ['"05/2020"']),
        (":a :at ?t . ?t time:dayOfWeek ?r", ["6"]),
        ('?r :at ?t . ?t math:lessThan "2021-01-01T00:00:00Z"^^xsd:dateTime', [":a"]),
        (":b :likes ?r . ?r log:notEqualTo :b", [":a"]),
        ("?r :n [] . ?scope log:notIncludes { ?r :likes ?anyone }", [":a"]),
        ("?x :n [] . (?y { ?x :likes ?y } ?l) log:collectAllIn [] . ?l list:length ?r", ["0", "2"]),
    ],
)
def test_builtins_also_when_written_out(condition, expected):
    store = store_of(DATA, f"{{ {condition} }} => {{ :out :is ?r }} .")
    assert rows(store.graph(), "SELECT ?r { :out :is ?r }") == expected
    for value in expected:
        store.forget()
        assert ask(store.graph(), f":out :is {value}")
    again = store_of(DATA)
    again.add_rules(data=write_rules(store._knowledge.library.rules(), "n3", {}))
    assert rows(again.graph(), "SELECT ?r { :out :is ?r }") == expected


@pytest.mark.parametrize(("rule", "reason"), IGNORED.items())
def test_what_would_have_no_effect_is_refused(rule, reason):
    with pytest.raises(ParseError, match=f"line 1: .*{reason}"):
        store_of(DATA, rule, "n3")
    with pytest.raises(ParseError, match=f"line 1: .*{reason}"):
        store_of().load(BytesIO((PREFIXES + rule).encode()), format="n3")


@pytest.mark.parametrize(("rule", "reason"), IGNORED.items())
def test_a_stored_rule_set_with_such_a_rule_applies_with_a_warning(rule, reason):
    text = f"{PREFIXES} {rule} :old :is :here ."
    library = Library([languages.rule_set(None, text, "n3", "old", {}, {})])
    with pytest.warns(RdfrrWarning, match=f"{reason}.* no effect"):
        assert library.rules()[-1].head.triple[0] == "<http://example.org/old>"


@pytest.mark.parametrize(
    ("rules", "reason"),
    [
        (
            "{ :a :n ?n . (?n) math:negation ?m }" + THEN,
            "cannot take a list there, so the rule never",
        ),
        ('{ :a :n ?n . (?n "one") math:sum ?m }' + THEN, "not a number, so the rule never fires"),
        (":a :op math:lessThan . { :a :op ?op . 1 ?op 2 }" + THEN, "does not call the builtin"),
    ],
)
def test_what_is_false_but_hardly_meant_is_warned_of(rules, reason):
    with pytest.warns(RdfrrWarning, match=reason):
        assert not ask(graph_of(DATA, rules), ":out :is 1")


@pytest.mark.parametrize("named", [":a :op math:lessThan", "math:lessThan :opOf :a"])
def test_a_builtin_that_the_data_names_is_warned_of(named):
    rules = "{ :a :op ?op . 1 ?op 2 }" + THEN + "{ ?op :opOf :a } => { :a :op ?op } ."
    graph = graph_of(":a :op :less .", rules)
    with warnings.catch_warnings(action="error"):
        assert not ask(graph, ":out :is 1")
    graph.update(f"{PREFIXES} INSERT DATA {{ {named} }}")
    with pytest.warns(RdfrrWarning, match="rules:1: .* does not call the builtin .*lessThan"):
        assert not ask(graph, ":out :is 1")


def test_a_backward_rule_is_given_a_computed_input_and_compares_a_constant_by_value():
    graph = graph_of(
        ":a :n 4 . :b :n 5 .",
        """{ ?n a :Six } <= { (?n 0.5) math:product 3 } .
           { ?n :wrapped true } <= { ?n a :Six } .
           { ?x :n ?n . (?n 1) math:sum ?m . ?m :wrapped true } => { ?x a :Five } .""",
    )
    assert rows(graph, "SELECT * { ?x a :Five }") == [":b"]
    assert ask(graph, "6 :wrapped true")


def test_a_list_in_a_conclusion_can_be_walked():
    rule = "{ (?y { :b :likes ?y } ?l) log:collectAllIn [] } => { :b :all ?l ; :pair (:x ?l) } ."
    graph = graph_of(DATA, rule)
    assert rows(graph, "SELECT ?x ?y { :b :all (?x ?y) ; :pair (:x (?x ?y)) }") == [":a :b"]


def test_a_blank_node_in_a_head_is_one_stable_node_for_each_match():
    data, query = ":a :p :b, :c . :b a :B .", "SELECT ?n { ?x :link ?n . ?n a :Link }"
    nodes = rows(graph_of(data, "{ ?x :p ?y . [] a :B } => { ?x :link [ a :Link ] } ."), query)
    assert len(set(nodes)) == 2
    moved = ":other :fact [] . { [] a :B . ?x :p ?y } => { ?x :link [ a :Link ] } ."
    assert rows(graph_of(data, moved), query) == nodes


def test_a_rule_that_concludes_a_rule():
    rules = "{ ?p :mirrors ?q } => { ?p a :Mirror . { ?x ?p ?y } => { ?y ?q ?x } } ."
    store = store_of(":up :mirrors :down . :a :up :b .", rules)
    assert triples(store.inferred()) == [":b :down :a", ":up rdf:type :Mirror"]


def test_a_rule_that_concludes_false_is_a_conflict():
    store = store_of(
        ":a :age 200 . :b :age 20 .", "\n{ ?x :age ?n . ?n math:greaterThan 150 } => false ."
    )
    (conflict,) = store.check().conflicts
    assert (conflict.rule, list(map(show, conflict.triples))) == ("rules:2", [":a :age 200"])


def test_a_backward_rule_answers_what_it_is_asked_and_says_when_it_cannot_list():
    graph = graph_of(
        ":a :n 10 .",
        """{ ?n :fib ?n } <= { ?n math:lessThan 2 } .
           { ?n :fib ?f } <= { ?n math:greaterThan 1 . (?n 1) math:difference ?a . ?a :fib ?x .
                               (?n 2) math:difference ?b . ?b :fib ?y . (?x ?y) math:sum ?f } .
           { ?x :n ?n . ?n :fib ?f } => { ?x :f ?f } .""",
    )
    assert rows(graph, "SELECT ?f { 90 :fib ?f }") == ["2880067194370816120"]
    assert rows(graph, "SELECT * { ?x :f ?f }") == [":a 55"]
    with pytest.raises(RdfrrError, match=r"rules:1 cannot list .* binds \?n"):
        rows(graph, "SELECT * { ?n :fib ?f }")


def test_rules_with_builtins_in_a_parsed_graph():
    rule = "{ ?x :n ?n . (?n (1 2)!math:sum) math:product ?m } => { ?x :m [ :is ?m ] } ."
    header = (
        "@prefix : <http://example.org/> . @prefix math: <http://www.w3.org/2000/10/swap/math#> ."
    )
    graph = Graph(store="RDFRR").parse(data=f"{header} :a :n 2 . {rule}", format="n3")
    assert rows(graph, "SELECT ?m { :a :m/:is ?m }") == ["6"]


def test_builtins_see_every_name_of_an_individual():
    rule = '{ ?x :p [] . ?x string:endsWith "/z" } => { ?x a :Z } .'
    assert rows(graph_of(":a :p 1 ; owl:sameAs :z .", rule), "SELECT * { ?x a :Z }") == [":a", ":z"]


@pytest.mark.parametrize(
    ("rules", "reason"),
    [
        ("{ ?x :p [] . [] log:notIncludes { ?x a :A } } => { ?x a :A } .", "cycle through negation"),
        (
            "{ ?x :p [] . [] log:notIncludes { ?x a :B } } => { ?x a :A } . { ?x a :A ; :p [] } => { ?x a :B } .",
            r"rules:1 is in a cycle through negation.*:B",
        ),
        ("{ ?x :p [] . [] log:notIncludes { ?x a :Top } } => { ?x a :Sub } .", "cycle through negation"),
        ("{ (?x { ?x a :A } ?l) log:collectAllIn [] } => { ?l a :A } .", "cycle through aggregation"),
        ("{ ?x math:greaterThan 3 } => { ?x a :Big } .", r"line 1: unsafe rule: nothing binds \?x"),
        ("{ :a :p [] . [] log:notIncludes { ?x a :A } } => { ?x a :B } .", r"unsafe rule: \?x"),
        ("{ ?x :p ?y } <= { ?x :q [] } .", r"unsafe rule: \?y"),
        ("{ (?x []) :first ?x } <= true .", "matches nothing: write"),
        ("{ ?x math:nope ?y } => { ?x :q ?y } .", "unknown builtin .*nope"),
        ("{ :doc log:content ?y } => { :doc :q ?y } .", "reads the web"),
        ("{ 'HOME' <http://www.w3.org/2000/10/swap/os#environ> ?y } => { :a :q ?y } .", "environment"),
    ],
)  # fmt: skip
def test_a_bad_rule_set_leaves_the_store_unchanged(rules, reason):
    store = store_of(":a :p :b . :Sub rdfs:subClassOf :Top .", ":old :is :here .")
    with pytest.raises(RdfrrError, match=reason):
        store.add_rules(data=PREFIXES + rules, name="rules")
    assert triples(store.inferred()) == [":old :is :here"]


def test_constants_keep_a_negation_apart_from_its_conclusion():
    rule = '{ ?x a :Task . [] log:notIncludes { ?x :status "done" } } => { ?x :status "open" } .'
    graph = graph_of(':a a :Task . :b a :Task ; :status "done" .', rule)
    assert rows(graph, "SELECT * { ?x :status ?s }") == [':a "open"', ':b "done"']


def test_a_cycle_that_an_axiom_closes_later_is_an_error_of_the_query():
    graph = graph_of(":a :p :b .", "{ ?x :p [] . [] log:notIncludes { ?x a :B } } => { ?x a :A } .")
    graph.update(PREFIXES + "INSERT DATA { :A rdfs:subClassOf :B }")
    with pytest.raises(RdfrrError, match="cycle through negation"):
        ask(graph, ":a a :A")


def test_negation_waits_for_derived_axioms_and_equalities():
    graph = graph_of(
        ":a a :P ; :key 1 . :b :key 1 ; :spouse :c . :d a :P . :key a owl:InverseFunctionalProperty ."
        ":spouse :means :Married .",
        """{ ?p :means ?c } => { ?p rdfs:domain ?c } .
           { ?x a :P . [] log:notIncludes { ?x a :Married } } => { ?x a :Single } .""",
    )
    assert rows(graph, "SELECT * { ?x a :Single }") == [":d"]


def test_an_equality_that_rests_on_a_negation_is_refused():
    with pytest.raises(RdfrrError, match="equality follows from a negation"):
        store_of(":a :p :b .", "{ ?x :p ?y . [] log:notIncludes { ?y :p [] } } => { ?x = ?y } .")


@pytest.mark.parametrize(
    "rule",
    [
        "{ ?x :n ?n . (?n 1) math:sum ?m } => { ?x :n ?m } .",
        "{ ?x :n ?n . (?n ?n) math:product ?m } => { ?x :n ?m } .",
        "{ ?x :n ?n, ?k . (?n ?k) math:sum ?m } => { ?x :n ?m } .",
        "{ ?x :n ?n . (?n ?n) string:concatenation ?m } => { ?x :n ?m } .",
        "{ ?x :n ?n } => { [ :n ?n ] :child ?x } .",
        "{ ?x :n ?n } => { ?x :left [ :n ?n ] ; :right [ :n ?n ] } .",
        "CONSTRUCT { ?x :n ?m } { ?x :n ?n BIND(?n + 1 AS ?m) }",
        "{ ?c rdfs:subClassOf [] . :a a ?c } => { [] rdfs:subClassOf :C ; is rdf:type of :a } .",
    ],
)
def test_a_rule_that_never_ends_is_stopped_and_named(rule):
    limits = Limits(invention_rounds=500, invented_values=10_000, value_length=10_000)
    graph = graph_of(":a :n 2 ; a :B . :B rdfs:subClassOf :C .", "\n" + rule, limits=limits)
    with pytest.raises(LimitExceeded, match="the rule at rules:2"):
        rows(graph, "SELECT * { ?x :n ?n }")


def test_demand_does_not_run_away_where_the_facts_end():
    rule = "{ ?n :next [] . (?n 1) math:sum ?m . ?m :ok true } => { ?n :ok true } . 3 :ok true ."
    rules = (
        f"{rule} 1 :next :u, :v . 2 :next :u, :v . {{ ?x :n ?n . ?n :ok true }} => {{ ?x a :Ok }} ."
    )
    graph = graph_of(":a :n 1 . :b :n 7 .", rules, limits=Limits(invention_rounds=50))
    assert rows(graph, "SELECT * { ?x a :Ok }") == [":a"]


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        ("?x log:notEqualTo ?x . :a log:uri ?r", []),
        ("?x log:uri ?r . ?x log:notEqualTo :a", ["b"]),
        ("?x log:uri ?r . ?x log:notEqualTo :b", ["a"]),
        ("?x log:uri ?r", ["a", "b"]),
        (":b log:uri ?r", ["b"]),
        ('?y log:uri "http://example.org/b" . ?y :p [] . ?y log:uri ?r', ["b"]),
    ],
)
def test_the_builtins_of_a_rule_agree_on_the_name_of_an_individual(condition, expected):
    graph = graph_of(
        ":a owl:sameAs :b ; :p 1 .", f"{{ ?x :p [] . {condition} }} => {{ :it :is ?r }} ."
    )
    assert rows(graph, "SELECT ?r { :it :is ?r }") == [
        f'"http://example.org/{n}"' for n in expected
    ]


def parsed(text):
    prefixes = "".join(f"@prefix {name}: <{each}> ." for name, each in NAMESPACES.items())
    return Graph(store="RDFRR").parse(data=prefixes + text, format="n3")


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        ("?r :k ?v . (7 8) rdf:first ?v", []),
        ("?r :k ?v . (1 8) rdf:first ?v", [":b"]),
        (":b :k ?v . (?v 8) rdf:first ?r", ["1"]),
        ("?r :k ?v . (?v 8) rdf:rest (9)", []),
        (":b :k ?v . (7 ?v) rdf:rest (?r)", ["1"]),
        ("(7 8) rdf:rest ?l . ?l rdf:first ?r", ["8"]),
    ],
)
def test_a_parsed_rule_keeps_first_and_rest_of_a_written_list(condition, expected):
    graph = parsed(f":b :k 1 . {{ {condition} }} => {{ :out :is ?r }} .")
    assert rows(graph, "SELECT ?r { :out :is ?r }") == expected


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("?y :likes :c .", r"the fact with \?y"),
        ("{ :other log:includes { :a :n 2 } }" + THEN, "and not at <http://example.org/other>"),
        (f"{{ 2592000 math:lessThan {MONTH} }}" + THEN, "months differ in length"),
    ],
)
def test_what_may_not_mean_what_it_says_is_warned_of(text, reason):
    with pytest.warns(RdfrrWarning, match=reason):
        ask(parsed(text), ":out :is 1")
    store = store_of()
    with pytest.warns(RdfrrWarning, match=reason):
        store.load(BytesIO((PREFIXES + text).encode()), format="n3")
        ask(store.graph(), ":out :is 1")


def test_an_unusable_rule_in_a_graph_has_its_cause_first_and_a_way_out():
    with pytest.raises(ParseError, match=r"^a rule in the graph: unsafe rule.* remove the rule"):
        ask(parsed("{ :a :p :b } => { :a :q ?unbound } ."), ":a :q 1")
