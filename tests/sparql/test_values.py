"""Values in queries: where they match, join and are ordered."""

import pytest
from rdflib import XSD, Literal

from rdfrr_store import RdfrrWarning
from tests.examples import EX, PREFIXES, graph_of, ordered, rows, store_of

NUMBERS = (
    ':a :n 1.0 . :b :n 2.00 . :c :n "+2"^^xsd:int ; :m 2 . :d :n 2e0 . :e :n "2" . :f :to :c .'
)
TWO = '"2"^^xsd:decimal'
USES = [
    "{0} ?s :n {1}",
    "{0} ?s :n {1} ; :m {1}",
    "{0} ?s ?p {1}",
    "{0} { ?s :n {1} } UNION { ?s :m {1} }",
    "{0} OPTIONAL { ?s :n {1} }",
    "{0} ?s :to/:n {1}",
    "{0} ?s (:to|:n)+ {1}",
    "{0} ?s :n [] FILTER EXISTS { ?s :n {1} }",
    "{0} ?s :n [] MINUS { ?s :n {1} }",
    "{0} { SELECT ?s {2} { ?s :n {1} } }",
    "{0} { SELECT ?s {2} { ?s :n {1} } LIMIT 100 }",
    "{ {0} } { SELECT ?s {2} { ?s :n {1} } ORDER BY ?s LIMIT 100 }",
    "{0} OPTIONAL { SELECT ?s {2} { ?s :n {1} } LIMIT 100 }",
]


@pytest.mark.parametrize("entailment", ["none", "owl-rl"])
@pytest.mark.parametrize(
    "computing",
    [
        ":a :n ?v BIND(?v + 1 AS ?w)",
        "{ SELECT (SUM(?v * 2) AS ?w) { :a :n ?v } }",
        "BIND(4 / 2 AS ?u) BIND(?u AS ?w)",
    ],
)
@pytest.mark.parametrize("use", USES)
def test_a_computed_value_matches_where_the_same_constant_would(entailment, computing, use):
    graph = graph_of(NUMBERS + f":g :n {TWO} .", entailment=entailment)
    computed, constant = (
        f"SELECT ?s {{ {use.replace('{0}', start).replace('{1}', value).replace('{2}', shown)} }}"
        for start, value, shown in ((computing, "?w", "?w"), ("", TWO, ""))
    )
    assert rows(graph, computed) == rows(graph, constant) == rows(graph, computed)


@pytest.mark.parametrize(
    "expression", ["?v * 2", "SUM(?v * 2)", "AVG(?v + ?v)", "xsd:double('15e-1')"]
)
def test_a_computed_double_equals_rdflibs_literal(expression):
    query = f"{PREFIXES} SELECT ({expression} AS ?r) {{ ?s :n ?v }} GROUP BY ?v"
    assert [row.r for row in graph_of(":a :n 0.75e0 .").query(query)] == [Literal(1.5)]


def test_a_computed_value_meets_only_the_rows_that_a_subquery_keeps():
    inner = "SELECT * { ?s ?p [] OPTIONAL { ?s :n ?w } FILTER(?p != :m) } ORDER BY DESC(?s) LIMIT 4"
    query = f"SELECT ?s ?w {{ BIND(1 + 1 AS ?w) {{ {inner} }} }}"
    assert rows(graph_of(NUMBERS), query) == [":c 2", ":f 2"]


def test_a_computed_value_keeps_its_spelling_and_may_be_missing():
    query = "SELECT ?x ?w ?s { VALUES ?x { 1 'a' } BIND(?x + 1 AS ?w) ?s :m ?w }"
    assert rows(graph_of(":c :m 2.0 . :d :m 3 ."), query) == ['"a" 2.0 :c', '"a" 3 :d', "1 2 :c"]


@pytest.mark.parametrize("entailment", ["none", "owl-rl"])
@pytest.mark.parametrize(
    "pattern",
    [
        "?x :n ?v . ?y :m ?v",
        "?y :m ?v . ?x :n ?v",
        "?x :n ?v ; :knows ?y . ?y :m ?v",
        "?x :n/^:m ?y",
        "?x (:n/^:m)+ ?y",
        "?x :n ?v OPTIONAL { ?y :m ?v }",
        "?x :n ?v . ?y :m ?u FILTER(?u = ?v)",
        "?x :n ?v . ?y :m ?u FILTER(sameTerm(?u, ?v))",
        "?x :n ?v . ?y :m [] FILTER EXISTS { ?y :m ?v }",
    ],
)
def test_a_plain_and_a_typed_string_join_once(entailment, pattern):
    graph = graph_of(':a :n "k" ; :knows :b .', entailment=entailment)
    graph.add((EX.b, EX.m, Literal("k", datatype=XSD.string)))
    assert rows(graph, f"SELECT ?x ?y {{ {pattern} }}") == [":a :b"]


@pytest.mark.parametrize("typed", ["n", "m"])
@pytest.mark.parametrize("limit", ["", "LIMIT 100"])
@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        (":a (:n|^:m)+ ?x FILTER(isIRI(?x))", [":b"]),
        ("?x (:n|^:m)* :b FILTER(isIRI(?x))", [":a", ":b"]),
        ("?y (:n|^:m)+ ?x FILTER(isIRI(?x) && isIRI(?y))", [":b"]),
        (":a (:n|^:m)+ ?x FILTER(isLiteral(?x))", ['"k"']),
        ("?x (^:m|:to|:n)+ ?x", ['"k"', ":a", ":b"]),
        ("?x (^:m/:to/:n)+ ?x", ['"k"']),
        ("'k' (^:m/:to/:n)+ 'k' BIND(1 AS ?x)", ["1"]),
    ],
)
def test_a_path_goes_on_from_a_string_of_either_type(typed, limit, pattern, expected):
    graph = graph_of(":b :to :a .")
    for subject, name in ((EX.a, "n"), (EX.b, "m")):
        graph.add((subject, EX[name], Literal("k", datatype=XSD.string if name == typed else None)))
    found = rows(graph, f"SELECT ?x {{ {pattern} }} {limit}")
    assert [row.partition("^^")[0] for row in found] == expected


def test_a_join_by_value_does_not_make_a_new_node_for_more_rows():
    graph = graph_of(':a :n "k" . :b :m "k" . :c :m "k" .')
    query = "SELECT (COUNT(DISTINCT ?id) AS ?c) { ?s :n ?x BIND(UUID() AS ?id) ?t :m ?y FILTER(?x = ?y) }"
    assert rows(graph, query) == ["1"]


def test_a_look_up_finds_what_was_written_since_and_what_rules_make():
    store = store_of(NUMBERS)
    graph, query = store.graph(), "SELECT ?s { ?s :n ?v FILTER(?v = 2) }"
    assert rows(graph, query) == rows(graph, query) == [":b", ":c", ":d"]
    graph.update(PREFIXES + 'INSERT DATA { :g :n "2"^^xsd:float } ; DELETE DATA { :b :n 2.00 }')
    assert rows(graph, query) == [":c", ":d", ":g"]
    assert len(graph) and rows(graph, "SELECT ?s { ?s ?p 2 }") == [":c", ":c"]
    store.add_rules(data=PREFIXES + "{ ?s :m ?v . (?v 0.50) math:sum ?w } => { :h :n ?w } .")
    assert (
        rows(graph, "SELECT ?s { ?s ?p 2.5 }") == rows(graph, "SELECT ?s { ?s :n 2.5 }") == [":h"]
    )


@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?s { @ } LIMIT 2",
        "SELECT ?s { ?s :name ?n @ } LIMIT 2",
        "SELECT DISTINCT ?s { @ OPTIONAL { ?s :name ?n } FILTER(?s != :x) } LIMIT 2",
        "SELECT ?s { @ { ?s :name 'a' } UNION { ?s :name 'c' } UNION { ?s :name 'b' } } LIMIT 2",
        "SELECT ?s { { SELECT * { @ } } } ORDER BY STRLEN(STR(?s)) LIMIT 2",
    ],
)
def test_an_outer_limit_keeps_the_order_of_a_subquery(query):
    graph = graph_of(
        ":a :score 1 ; :name 'a' . :b :score 3 ; :name 'b' . :c :score 2 ; :name 'c' ."
    )
    inner = "{ SELECT ?s { ?s :score ?k } ORDER BY DESC(?k) }"
    assert ordered(graph, query.replace("@", inner)) == [":b", ":c"]


def test_an_update_moves_dates_and_loses_none():
    graph = graph_of(
        ':a :due "2021-01-15"^^xsd:date . :b :due "2021-12-31T10:00:00Z"^^xsd:dateTime .'
    )
    graph.update(
        PREFIXES
        + """DELETE { ?x :due ?d } INSERT { ?x :due ?e }
        WHERE { ?x :due ?d BIND(?d + "P30D"^^xsd:dayTimeDuration AS ?e) }"""
    )
    assert rows(graph, "SELECT (STR(?d) AS ?t) { ?x :due ?d }") == [
        '"2021-02-14"',
        '"2022-01-30T10:00:00Z"',
    ]


@pytest.mark.parametrize(
    "call", ["REGEX(?o, '(')", "REGEX(?o, 'a', 'z')", "REPLACE(?o, '[', '')", "REGEX(?o, 'a'@en)"]
)
def test_an_invalid_constant_pattern_gives_a_warning(call):
    store, where = store_of(), f"WHERE {{ ?s :p ?o FILTER({call}) }}"
    with pytest.warns(RdfrrWarning, match="has no value for any text"):
        assert rows(store.graph(), f"SELECT * {where}") == []
    with pytest.warns(RdfrrWarning, match="has no value for any text"):
        store.graph().update(f"{PREFIXES} DELETE {{ ?s :p ?o }} {where}")
    with pytest.warns(RdfrrWarning, match="has no value for any text"):
        store.add_rules(data=f"{PREFIXES} CONSTRUCT {{ ?s :q ?o }} {where}")


@pytest.mark.parametrize("call", ["REGEX(?o, ?p)", "REPLACE(?o, ?p, '')", "REGEX(?o, 'a', ?p)"])
@pytest.mark.parametrize(
    ("source", "bindings"),
    [
        ("VALUES ?p { '(' }", {}),
        ("BIND(CONCAT('(', 'a') AS ?p)", {}),
        (":c :q ?p", {}),
        ("", {"p": Literal("(")}),
        ("", {"p": Literal("i", lang="en")}),
    ],
)
def test_an_invalid_pattern_from_elsewhere_gives_one_warning(call, source, bindings):
    graph = graph_of(":a :p 'a' . :b :p 'b' . :c :q '(' .")
    query = f"SELECT * {{ ?s :p ?o . {source} FILTER({call}) }}"
    with pytest.warns(RdfrrWarning, match="has no value for any text") as given:
        assert rows(graph, query, initBindings=bindings) == []
    assert len(given) == 1


def test_patterns_from_the_data_may_be_invalid_in_some_rows():
    graph = graph_of(":b :p 'b+' . :c :p 'c' ." + "".join(f":a :p '({i}' ." for i in range(50)))
    with pytest.warns(RdfrrWarning, match="is not closed") as given:
        found = rows(graph, "SELECT DISTINCT ?s (REGEX('abb', ?o) AS ?m) { ?s :p ?o }")
    assert (found, len(given)) == ([":a -", ":b true", ":c false"], 5)


def test_only_what_a_solution_keeps_becomes_a_term():
    store = store_of(" ".join(f":s{i} :n {i}.5 ; :l 'l{i}' ." for i in range(500)))
    rows(store.graph(), "SELECT * { ?s :n ?n ; :l ?l }")
    terms = store._knowledge.caches.terms
    before = len(terms)
    query = """SELECT (SUM(?n * 3 + 1) AS ?t) { ?s :n ?n ; :l ?l
        FILTER(?n / 7 > 0.01 && STRLEN(MD5(CONCAT(UCASE(?l), STR(?s)))) = 32) }"""
    assert rows(store.graph(), query) == ['"375500"^^xsd:decimal']
    assert len(terms) < before + 20
