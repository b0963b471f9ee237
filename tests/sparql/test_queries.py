"""What the W3C suite leaves out: rdflib's options, literals, and the flow of bindings."""

import pytest
from rdflib import XSD, Dataset, Graph, Literal, URIRef, Variable
from rdflib.plugins.sparql import prepareQuery
from rdflib.plugins.sparql.operators import register_custom_function, unregister_custom_function
from rdflib.plugins.sparql.sparql import SPARQLError

from rdfrr_store import ParseError, RdfrrError
from tests.examples import EX, PREFIXES, graph_of, ordered, rows, show, store_of, triples

FAMILY = ":mother rdfs:subPropertyOf :parent . :a :mother :m . :b :mother :n . :m :age 50 ."
MANY = ":p rdfs:subPropertyOf :q . :few :likes :s7 ." + " ".join(
    f":s{i} :p :o{i} ." for i in range(6_000)
)


@pytest.fixture(scope="module")
def many():
    return store_of(MANY)


@pytest.mark.parametrize(
    "pattern",
    [
        ":few :likes ?s OPTIONAL { ?s :q ?o }",
        ":few :likes ?s { ?s :q ?o } UNION { ?o :q ?s }",
        ":few :likes ?s MINUS { ?o :q ?s }",
        ":few :likes ?s FILTER EXISTS { ?s :q ?o }",
        ":few :likes ?s FILTER NOT EXISTS { ?o :q ?s }",
        ":few :likes ?s . ?s :q+ ?o",
        ":few :likes ?s { SELECT ?s (COUNT(*) AS ?n) { ?s :q ?o } GROUP BY ?s }",
        "?s :q ?o VALUES ?s { :s7 }",
        "BIND(:s7 AS ?s) ?s :q ?o",
        "?s :q ?o FILTER(?s = :s7)",
        "?s :q ?o FILTER(isIRI(?o) && (?s = :none || ?s IN (:s7)))",
    ],
)
def test_bindings_flow_into_inner_patterns(many, pattern):
    plan = many.plan(f"{PREFIXES} SELECT * {{ {pattern} }}")
    assert plan.rows == 1
    assert plan.facts_read < 10


def test_pages_without_an_order_neither_overlap_nor_skip(many):
    query = "SELECT ?s { ?s :q ?o } LIMIT 1100"
    pages = [ordered(many.graph(), query)]
    for offset in range(1_100, 7_000, 1_100):
        many.forget()
        pages.append(ordered(many.graph(), f"{query} OFFSET {offset}"))
    assert sorted(row for page in pages for row in page) == sorted(f":s{i}" for i in range(6_000))


def test_a_limit_finds_rows_that_the_first_facts_do_not_give(many):
    query = "SELECT ?s { ?s :q ?o FILTER(STRENDS(STR(?o), '/o0') || STRENDS(STR(?o), 'o5999')) }"
    assert rows(many.graph(), f"{query} LIMIT 5") == [":s0", ":s5999"]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT ?p { ?x :parent ?p }", [":m"]),
        ("SELECT ?x { FILTER(?x = :a) }", [":a"]),
        ("SELECT ?p { { SELECT ?p { ?x :parent ?p } } }", [":m"]),
        ("SELECT ?y { { BIND(?x AS ?y) } }", [":a"]),
        ("SELECT ?p { ?x :parent ?p MINUS { ?x :mother ?any } }", []),
        ("SELECT (COUNT(*) AS ?n) { ?x :parent ?p }", ["1"]),
    ],
)
@pytest.mark.parametrize("key", ["x", "?x", Variable("x")])
def test_init_bindings_are_in_scope_everywhere(query, expected, key):
    assert rows(graph_of(FAMILY), query, initBindings={key: EX.a}) == expected


def test_prepared_queries_prefixes_and_base():
    graph = graph_of(FAMILY)
    prepared = prepareQuery("SELECT ?p { ?x e:parent ?p }", initNs={"e": EX})
    assert [row.p for row in graph.query(prepared, initBindings={"x": EX.b})] == [EX.n]
    assert graph.query("ASK { e:a e:parent e:m }", initNs={"e": EX})
    assert graph.query("ASK { <a> <parent> <m> }", base=str(EX))
    assert graph.query("ASK { :mother rdfs:subPropertyOf :parent }")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"entailmnt": "none"}, "did you mean 'entailment'"),
        ({"entailment": "owlrl"}, "did you mean 'owl-rl'"),
        ({"rules": ["nope"]}, "unknown rule set 'nope'"),
        ({"timeout": "3"}, "timeout must be a positive number"),
    ],
)
def test_a_misspelt_option_is_an_error(options, message):
    with pytest.raises(RdfrrError, match=message):
        rows(graph_of(FAMILY), "SELECT * { ?s ?p ?o }", **options)


def test_entailment_can_be_chosen_per_query():
    assert rows(graph_of(FAMILY), "SELECT * { ?s :parent ?o }", entailment="none") == []


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("SELECT *\n{ ?s ?p }", "line 2, column 9: expected a term"),
        ("SELECT * { ?s no:p ?o }", "column 15: the prefix 'no:' is not declared"),
        ("SELECT ?s (COUNT(*) AS ?n) { ?s ?p ?o }", r"\?s is neither in GROUP BY"),
        ("INSERT DATA { <a:a> <a:a> <a:a> }", "this is an update"),
        ("ASK " + "{" * 100_000, "nested more than"),
        ("ASK { FILTER" + "(" * 100_000, "nested more than"),
    ],
    ids=range(6),
)
def test_a_bad_query_says_where_and_why(query, message):
    with pytest.raises(ParseError, match=message):
        graph_of().query(query)


def test_long_queries_need_no_deep_stack():
    graph = graph_of(":a :p :a .")
    assert (
        len(
            rows(graph, f"SELECT ?v0 {{ {' '.join(f'?v{i} :p ?v{i + 1} .' for i in range(500))} }}")
        )
        == 1
    )
    assert len(rows(graph, f"SELECT * {{ {' UNION '.join(['{ ?s :p ?o }'] * 2_000)} }}")) == 2_000
    assert rows(graph, f"SELECT ?s {{ {'OPTIONAL { ?s :p ?o }' * 1_200} }}") == [":a"]
    assert rows(graph, f"SELECT ({' + '.join(['2 - 1'] * 1_200)} AS ?n) {{}}") == ["1200"]


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("?v", '"007"^^xsd:int'),
        ("STR(?v)", '"007"'),
        ("DATATYPE(?v)", "xsd:int"),
        ("?v = 7", "true"),
        ("?v < 7.5", "true"),
        ("sameTerm(?v, 7)", "false"),
        ("IF(?v, ?v, 0)", '"007"^^xsd:int'),
        ("COALESCE(?none, ?v)", '"007"^^xsd:int'),
        ("?v + 99999999999999999999", "100000000000000000006"),
        ("?v < 99999999999999999999", "true"),
        ("xsd:byte(?v)", '"7"^^xsd:byte'),
        ("xsd:byte(300)", "-"),
        (r'CONCAT("\") } #", "\\u0022")', r'"\") } #\\u0022"'),
        (r'REPLACE("abcd", "(b)", "$1x\\$")', '"abx$cd"'),
        (f'xsd:int("{"1" * 5_000}")', "-"),
        ("-1.5 * 2", '"-3"^^xsd:decimal'),
    ],
)
def test_literals_keep_their_spelling_and_compare_by_value(expression, expected):
    graph = graph_of(':a :n "007"^^xsd:int .')
    assert rows(graph, f"SELECT ({expression} AS ?e) {{ :a :n ?v }}") == [expected]


def test_a_literal_in_a_pattern_matches_by_value_under_entailment_only():
    graph = graph_of(':a :n "007"^^xsd:int . :b :n 7, 7.0 . :c :n "7" .')
    assert rows(graph, "SELECT ?s { ?s :n 7 }") == [":a", ":b"]
    assert rows(graph, "SELECT ?s { ?s :n 7 }", entailment="none") == [":b"]


@pytest.mark.parametrize("entailment", ["none", "owl-rl"])
def test_a_string_is_the_same_with_and_without_its_datatype(entailment):
    graph = graph_of(':a :name "x" .', entailment=entailment)
    graph.add((EX.b, EX.name, Literal("x", datatype=XSD.string)))
    for pattern in ('?s :name "x"', '?s :name "x"^^xsd:string', 'VALUES ?n { "x" } ?s :name ?n'):
        assert rows(graph, f"SELECT ?s {{ {pattern} }}") == [":a", ":b"]
    assert len(rows(graph, "SELECT DISTINCT ?n { ?s :name ?n }")) == 1


@pytest.fixture
def register():
    def add(function, raw=False):
        register_custom_function(EX.f, function, raw=raw)

    yield add
    unregister_custom_function(EX.f)


def test_a_custom_function(register):
    def halve(number):
        if number.value % 2:
            raise SPARQLError("odd")
        return Literal(number.value // 2)

    register(halve)
    assert rows(graph_of(), "SELECT (:f(?v) AS ?h) { VALUES ?v { 3 4 } }") == ["-", "2"]


def test_a_raw_custom_function(register):
    register(lambda call, bindings: call.expr[0] + bindings[Variable("v")], raw=True)
    assert rows(graph_of(), "SELECT (:f(1) AS ?h) { VALUES ?v { 3 } }") == ["4"]


def test_an_exception_in_a_custom_function_reaches_the_caller(register):
    register(lambda: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        rows(graph_of(), "SELECT (:f() AS ?h) {}")


def test_an_unknown_function_is_an_error_and_not_an_empty_answer():
    with pytest.raises(RdfrrError, match="unknown function <http://example.org/f>"):
        rows(graph_of(FAMILY), "SELECT * { ?s ?p ?o FILTER(:f(?s)) }")


def test_construct_and_describe_see_inferences():
    graph = graph_of(FAMILY + ":a :home [ :town :ely ] .")
    constructed = graph.query(PREFIXES + "CONSTRUCT { ?p :child ?x } { ?x :parent ?p }")
    assert triples(constructed.graph) == [":m :child :a", ":n :child :b"]
    described = graph.query(PREFIXES + "DESCRIBE :a").graph
    assert sorted(show([p]) for p in described.predicates()) == [
        ":home",
        ":mother",
        ":parent",
        ":town",
    ]


def test_a_result_behaves_as_rdflibs_does():
    query = PREFIXES + "SELECT ?x ?age { ?x :mother ?m OPTIONAL { ?m :age ?age } } ORDER BY ?x"
    graph = graph_of(FAMILY)
    ours, theirs = graph.query(query), (Graph() + graph).query(query)
    first, second = ours
    assert (first.x, first["age"], first[0], second.age) == (EX.a, Literal(50), EX.a, None)
    assert second.asdict() == {"x": EX.b}
    assert list(ours) == list(theirs)
    assert ours.serialize(format="json") == theirs.serialize(format="json")
    assert (len(ours), list(ours)) == (2, list(theirs))


def test_the_axioms_of_an_ontology_graph_apply_to_every_graph():
    data = ":o { :Oak rdfs:subClassOf :Tree } :g { :t1 a :Oak } :t2 a :Oak ."
    dataset = Dataset(store_of(data, ontology_graphs=[EX.o]))
    assert rows(dataset, "SELECT ?g ?x { GRAPH ?g { ?x a :Tree } }") == [":g :t1"]
    assert rows(dataset, "SELECT ?x { ?x a :Tree }") == [":t2"]
    dataset.remove_graph(URIRef(EX.o))
    assert rows(dataset, "SELECT ?x { ?x a :Tree }") == []


def test_a_literal_matches_by_value_wherever_it_is_given():
    graph = graph_of(':a :n 7 . :b :n "07"^^xsd:int . :c :n :b .', "{ ?x :n 7 } => { ?x a :S } .")
    assert rows(graph, "SELECT ?x { ?x :n+ 7 }") == [":a", ":b", ":c"]
    assert rows(graph, "SELECT ?x { ?x :n ?v }", initBindings={"v": Literal(7)}) == [":a", ":b"]
    assert rows(graph, "SELECT ?x { ?x a :S }") == [":a", ":b"]


@pytest.mark.parametrize(
    ("expression", "expected"), [('SUBSTR("hello", 0, 3)', "he"), ("ROUND(-2.5e0)", -2.0)]
)
def test_functions_follow_xpath_at_their_edges(expression, expected):
    (row,) = graph_of().query(f"SELECT ({expression} AS ?x) {{}}")
    assert row.x.value == expected


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("ROUND(?v)", '"-3"^^xsd:decimal'),
        ("FLOOR(?v)", '"-4"^^xsd:decimal'),
        ("CEIL(?v)", '"-3"^^xsd:decimal'),
        ("ABS(?v) > 3", "true"),
        ("xsd:integer(?v)", "-3"),
        ("xsd:double(?v) < -3.33", "true"),
        (f'xsd:integer("{"9" * 30}") + 1', "1" + "0" * 30),
        ('xsd:integer("1.5")', "-"),
    ],
)
def test_numbers_with_more_digits_than_oxigraph_has(expression, expected):
    query = f"SELECT ({expression} AS ?e) {{ VALUES ?v {{ -3.{'3' * 27} }} }}"
    assert rows(graph_of(), query) == [expected]


def test_an_error_spoils_a_sum_but_a_missing_value_does_not():
    query = "SELECT (SUM(?v + 1) AS ?a) (SUM(?w) AS ?b) { VALUES (?v ?w) { (1 2) ('z' UNDEF) } }"
    assert rows(graph_of(), query) == ["- 2"]


def test_closures_of_closures():
    path = "(" * 40 + ":p" + ")*" * 20 + ")+" * 20
    assert rows(graph_of(":a :p :b . :b :p :c ."), f"SELECT ?x {{ :b {path} ?x }}") == [":b", ":c"]


@pytest.mark.parametrize("string", ['"s"', '"s"^^xsd:string'])
@pytest.mark.parametrize("path", [":q?", ":q*", "(^:p/:p)*"])
def test_the_empty_path_from_a_string_is_one_path(string, path):
    graph = graph_of(f":a :p {string} ; :q {string} .")
    query = f"SELECT ?y {{ :a :p ?z . ?z {path} ?y }}"
    assert rows(graph, query) == rows(graph, "SELECT ?z { :a :p ?z }")
