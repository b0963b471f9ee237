"""A CONSTRUCT rule concludes what the same CONSTRUCT query builds, also once written out as N3."""

import re
from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rdfrr_store import ParseError
from tests.examples import PREFIXES, graph_of, rows, store_of, triples
from tests.sparql.test_against_oxigraph import bgps, compound, text
from tests.sparql.test_against_oxigraph import triples as data


def fixed(group):
    """A rule that reads any predicate, or all nodes, would read its own conclusions."""
    group = re.sub(r"(?<!\S)([?:]\w) \?\w (\S+ \.)", r"\1 :q \2", group).replace("!:", ":")
    return re.sub(r"(\S+) (:p\*|:q\?)", r"\1 :p [] . \1 \2", group)


groups = st.recursive(bgps, partial(compound, graphs=False), max_leaves=4)
summaries = st.one_of(
    groups,
    groups,
    text("{{ SELECT ?x (COUNT(*) AS ?y) {{ {} }} GROUP BY ?x }}", groups),
    text(
        "{{ SELECT (MAX(?z) AS ?y) (COUNT(DISTINCT ?z) AS ?n) {{ {} }} HAVING (COUNT(*) > 1) }}",
        groups,
    ),
    text("{{ SELECT ?x ?y {{ {} }} ORDER BY ?x DESC(?y) LIMIT 2 }}", groups),
    text("{} BIND(EXISTS {{ {} }} AS ?e)", groups, bgps),
    text("{} FILTER NOT EXISTS {{ {} OPTIONAL {{ {} }} }}", groups, bgps, bgps),
)


def check(data, template, where):
    query = f"{PREFIXES} CONSTRUCT {{ {template} }} WHERE {{ {where} }}"
    store, again = store_of(data, entailment="rules"), store_of(data, entailment="rules")
    expected = triples(store.graph().query(query).graph - store.graph())
    store.add_rules(data=query, name="rule")
    assert triples(store.inferred()) == expected
    again.add_rules(data=store.show_rules("rule", "n3"))
    assert triples(again.inferred()) == expected
    for subject in (":a", ":b"):
        store.forget()
        found = rows(store.graph(), f"SELECT ?y {{ {subject} :out ?y }}")
        assert [f"{subject} :out {y}" for y in found] == [
            t for t in expected if t.startswith(f"{subject} :out ")
        ]


@given(data, summaries)
def test_random_patterns(data, where):
    in_scope = f"VALUES (?x ?y ?z ?n ?e) {{ ({'UNDEF ' * 5}) }}"
    check(data, "?x :out ?y . :all :y ?y ; :z ?z ; :n ?n ; :e ?e", f"{fixed(where)} {in_scope}")


@pytest.mark.parametrize(
    "where",
    [
        "?x :p ?v OPTIONAL { ?v :q ?w } OPTIONAL { ?x :q ?w } BIND(COALESCE(?w, 'none') AS ?y)",
        "{ SELECT ?x (STRLEN(GROUP_CONCAT(?v; SEPARATOR='||')) AS ?y) { ?x :n ?v } GROUP BY ?x }",
        "{ SELECT ?x (SUM(?v) / COUNT(*) - 1 AS ?y) { ?x :p|:q [] ; :n ?v } GROUP BY ?x }",
        "?x :n ?v BIND((?v + 1) * 2 - -?v AS ?y) FILTER(?v NOT IN (3, 4))",
        "?x :n [] BIND(IRI(CONCAT(STR(?x), 'x')) AS ?y)",
        "BIND(:a AS ?x) ?x (:p|^:q)* ?y",
        "?x :n ?y FILTER EXISTS { ?x :p ?v OPTIONAL { ?v :q ?w } }",
        "?x :n ?y FILTER NOT EXISTS { ?x :p ?v OPTIONAL { ?v :q ?w } }",
        "?x :n ?y OPTIONAL { ?x :p ?v } FILTER EXISTS { { ?v :q :c } UNION { ?v :z [] } }",
        "?x :n ?y OPTIONAL { ?x :p ?v } FILTER EXISTS { ?x :n [] OPTIONAL { ?v :q ?w } FILTER(!BOUND(?w)) }",
    ],
)
def test_patterns(where):
    check(":a :p :b, :c ; :n 1, 2 . :b :q :c ; :n 3 .", "?x :out ?y", where)


def test_rules_feed_each_other_and_negate_owl_inferences():
    graph = graph_of(
        ":wife owl:inverseOf :husband ; rdfs:domain :Married . :Single rdfs:subClassOf :Person ."
        ":al a :Person . :bo a :Person . :cy :husband :bo .",
        """CONSTRUCT { ?x a :Single } WHERE { ?x a :Person MINUS { ?x a :Married } }
           CONSTRUCT { :town :singles ?n } WHERE { SELECT (COUNT(*) AS ?n) { ?x a :Single } }""",
    )
    assert rows(graph, "SELECT ?x ?n { ?x a :Single . :town :singles ?n }") == [":al 1"]
    graph.update(PREFIXES + "INSERT DATA { :di :husband :al }")
    assert rows(graph, "SELECT ?n { :town :singles ?n }") == ["0"]


def test_a_blank_node_in_the_template_is_one_for_each_solution():
    graph = graph_of(":a :p :b, :c .", "CONSTRUCT { [] :from ?x ; :to ?y } WHERE { ?x :p ?y }")
    assert rows(graph, "SELECT ?x ?y { ?n :from ?x ; :to ?y }") == [":a :b", ":a :c"]


@pytest.mark.parametrize(
    ("where", "reason"),
    [
        ("?x :p ?z", r"unsafe rule: \?y"),
        ("?x :p ?z FILTER NOT EXISTS { ?x :p ?y }", r"unsafe rule: \?y"),
        ("?x :p ?z BIND(RAND() AS ?y)", "RAND"),
        ("GRAPH ?x { ?y :p [] }", "GRAPH"),
        ("SERVICE <urn:nowhere> { ?x :p ?y }", "SERVICE"),
        ("?x :p ?y FILTER(:nope(?y))", "unknown function"),
    ],
)
def test_a_bad_rule_is_refused_with_its_line(where, reason):
    with pytest.raises(ParseError, match=f"rules, line 2: .*{reason}"):
        store_of(
            "", f"CONSTRUCT {{ ?x :a ?y }} {{ ?x :b ?y }}\nCONSTRUCT {{ ?x :out ?y }} {{ {where} }}"
        )


A, B = (f'FILTER(STRENDS(STR(?x), "/{name}"))' for name in "ab")


@pytest.mark.parametrize(
    "where",
    [
        f"?x :p [] {A} {B}",
        f"?x :p [] {A} FILTER NOT EXISTS {{ ?x :p [] {B} }}",
        f"?x :p [] {A} FILTER NOT EXISTS {{ ?x :p [] {A} }}",
        f"?x :p [] MINUS {{ ?x :p [] {A} }}",
        f"{{ ?x :p [] {A} }} UNION {{ ?x :z 1 }} {B}",
        f"{{ ?x :p [] {A} }} UNION {{ ?x :p 1 }} {B}",
        f"?x :p [] OPTIONAL {{ ?x :p ?v {A} }} FILTER(!BOUND(?v))",
        f"?x :p [] OPTIONAL {{ ?x :p ?v {A} }} {B} FILTER(BOUND(?v))",
        "?x :p [] OPTIONAL { ?x :z ?v } FILTER(!BOUND(?v) || ?v = 1) FILTER(!BOUND(?v) || ?v = 2)",
        "?x :p [] . ?y :p [] FILTER(?x != ?y) FILTER NOT EXISTS { ?x :p [] FILTER(?x != :a) }",
        f"{{ SELECT ?x (COUNT(*) AS ?n) {{ ?x :p [] {A} }} GROUP BY ?x }} {B}",
        "{ SELECT (COUNT(*) AS ?x) { ?y :p [] . ?z :p [] FILTER(?y != ?z) } }",
        "?y :p [] { SELECT ?y (COUNT(*) AS ?x) { ?y :p [] . ?z :p [] FILTER(?y != ?z) } GROUP BY ?y }",
        "{ SELECT (MAX(?y) AS ?x) { ?y :p [] } }",
    ],
)
def test_a_rule_sees_the_names_of_a_merged_individual_as_a_query_does(where):
    rule = f"CONSTRUCT {{ :it :is ?s }} {{ {where} BIND(STR(?x) AS ?s) }}"
    graph = graph_of(":a owl:sameAs :b ; :p 1 .", rule)
    expected = rows(graph, f"SELECT DISTINCT (STR(?x) AS ?s) {{ {where} }}")
    assert rows(graph, "SELECT ?s { :it :is ?s }") == expected
    assert all(graph.store.verify(graph.store.why(each)) for each in graph)
