"""Random shapes and rules, on random data, conclude what pySHACL concludes."""

import pyshacl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rdflib import Graph

from tests.examples import EX, PREFIXES, show, store_of, triples
from tests.sparql.test_against_oxigraph import text

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:Got an empty set")]
shortened = settings(max_examples=settings().max_examples // 3)

SH = "PREFIX sh: <http://www.w3.org/ns/shacl#> "
DECLARED = f':o sh:declare [ sh:prefix "ex" ; sh:namespace "{EX}"^^xsd:anyURI ] .'
FUNCTIONS = """
:plus a sh:SPARQLFunction ; sh:parameter [ sh:path :one ], [ sh:path :two ] ;
    sh:select "SELECT ?r { BIND(CONCAT(STR($one), '+', STR($two)) AS ?r) }" .
:linked a sh:SPARQLFunction ; sh:prefixes :o ; sh:parameter [ sh:path :node ] ;
    sh:ask "ASK { $node ex:p ?any }" ."""


def of(*choices):
    return st.sampled_from(choices)


def several(strategy, separator=" ", least=1, most=3):
    return st.lists(strategy, min_size=least, max_size=most).map(separator.join)


nodes, classes, links = of(":a", ":b", ":c", ":d"), of(":A", ":B", ":C"), of(":p", ":q")
literals = of("1", "2", "2.5", '"x"', '"xy"', '"x"@en', '"y"@en', '"x"@de')
counts = of("0", "1", "2", "3")
data = several(
    st.one_of(
        text("{} {} {} .", nodes, links, nodes),
        text("{} {} {} .", nodes, links, nodes),
        text("{} {} {} .", nodes, of(":v", ":w"), literals),
        text("{} :n {} ; :m {} .", nodes, counts, counts),
        text("{} a {} .", nodes, classes),
        text("{} rdfs:subClassOf {} .", classes, classes),
    ),
    least=6,
    most=16,
)
properties = of(":p", ":q", ":v", ":w")
steps = st.one_of(links, text("[ sh:inversePath {} ]", links))
paths = st.one_of(
    properties,
    properties,
    steps,
    text("({} {})", steps, properties),
    text("[ sh:alternativePath ({} {}) ]", steps, properties),
    text("[ sh:{}Path {} ]", of("zeroOrMore", "oneOrMore", "zeroOrOne"), steps),
)
on_each = st.one_of(
    text("sh:class {}", classes),
    text("sh:datatype {}", of("xsd:integer", "xsd:string", "rdf:langString")),
    text("sh:nodeKind sh:{}", of("IRI", "Literal", "BlankNodeOrIRI")),
    text("sh:in ({})", several(nodes | literals)),
    text("sh:hasValue {}", nodes | literals),
    text("sh:{}Length {}", of("min", "max"), counts),
    of('sh:pattern "^x"', 'sh:pattern "Y|B$" ; sh:flags "i"', 'sh:languageIn ("en")'),
)
on_all = st.one_of(
    text("sh:{}Count {}", of("min", "max"), counts),
    text("sh:{} {}", of("equals", "disjoint"), properties),
    of("sh:uniqueLang true"),
)
on_numbers = st.one_of(
    text("sh:{}{}clusive {}", of("min", "max"), of("In", "Ex"), counts),
    of("sh:lessThan :m", "sh:lessThanOrEquals :m"),
)


def compound(shapes):
    return st.one_of(
        text("[ sh:not {} ]", shapes),
        text("[ sh:{} ({}) ]", of("and", "or", "xone"), several(shapes)),
        text("[ sh:property [ sh:path {} ; sh:node [ sh:and ({}) ] ] ]", paths, shapes),
        text(
            "[ sh:property [ sh:path {} ; sh:qualifiedValueShape {} ; sh:qualified{}Count {} ] ]",
            *(paths, shapes, of("Min", "Max"), counts),
        ),
    )


shapes = st.recursive(
    st.one_of(
        text("[ {} ]", on_each),
        text("[ sh:property [ sh:path {} ; {} ] ]", paths, on_each),
        text("[ sh:property [ sh:path {} ; {} ] ]", paths, on_all),
        text("[ sh:property [ sh:path :n ; {} ] ]", on_numbers),
        text("[ sh:closed true ; sh:ignoredProperties (rdf:type :n :m {}) ]", several(properties)),
    ),
    compound,
    max_leaves=3,
)
targets = several(
    st.one_of(
        of("sh:targetNode :a, :b, :c, :d"),
        text("sh:targetClass {}", classes),
        text("sh:target{}Of {}", of("Subjects", "Objects"), properties),
        of('sh:target [ a sh:SPARQLTarget ; sh:prefixes :o ; sh:select "SELECT ?this { ?this ex:p/ex:q [] }" ]'),
    ),
    " ; ",
    most=2,
)  # fmt: skip
expressions = st.recursive(
    st.one_of(of("sh:this"), nodes, text("[ sh:path {} ]", paths)),
    lambda inner: st.one_of(
        text("[ sh:{} ({}) ]", of("union", "intersection"), several(inner, least=2)),
        text("[ :plus ({} {}) ]", inner, inner),
        text("[ :linked ({}) ]", inner),
    ),
    max_leaves=3,
)
patterns = of(
    "$this ex:p ?v",
    "?v ex:q* $this",
    "{ $this ex:p ?v } UNION { ?v ex:q $this }",
    "$this ex:p ?x OPTIONAL { ?x ex:v ?y } BIND(COALESCE(?y, ?x) AS ?v)",
    "?v ex:p [] FILTER NOT EXISTS { ?v ex:q $this }",
    "?v ex:p [] FILTER(?v != $this && ex:linked($this))",
    "{ SELECT $this (COUNT(*) AS ?v) { $this ex:p|ex:q ?x } GROUP BY $this }",
    "{ SELECT $this ?v { $this ex:n ?v } ORDER BY DESC(?v) LIMIT 1 }",
)


def construct(template, where):
    return f'a sh:SPARQLRule ; sh:prefixes :o ; sh:construct "CONSTRUCT {{ {template} }} WHERE {{ {where} }}"'


def applied(graph, shapes):
    """One pass of pySHACL. Says whether it added anything."""
    before, parsed = len(graph), Graph().parse(data=PREFIXES + SH + DECLARED + FUNCTIONS + shapes)
    pyshacl.shacl_rules(graph, shacl_graph=parsed, inplace=True)
    return len(graph) > before


def check(data, shapes, graph):
    store = store_of(data, SH + DECLARED + FUNCTIONS + shapes, entailment="rules")
    expected = sorted(map(show, graph))
    for subject in (EX.a, EX.b):
        found = sorted(map(show, store.graph().triples((subject, None, None))))
        assert found == [each for each in expected if each.startswith(show([subject]) + " ")]
    store.forget()
    assert triples(store.graph()) == [each for each in expected if each.startswith(":")]
    for each in sorted(store.inferred())[:3]:
        assert store.verify(store.why(each))


def check_one_rule(data, target, rule):
    graph, shapes = (
        Graph().parse(data=PREFIXES + data),
        f":S a sh:NodeShape ; {target} ; sh:rule [ {rule} ] .",
    )
    while applied(graph, shapes):
        pass
    check(data, shapes, graph)


@shortened
@given(data, targets, shapes)
def test_conditions(data, target, shape):
    rule = "a sh:TripleRule ; sh:subject :all ; sh:predicate :conforms ; sh:object sh:this"
    check_one_rule(data, target, f"{rule} ; sh:condition [ a sh:NodeShape ; sh:and ({shape}) ]")


@shortened
@given(data, targets, expressions)
def test_node_expressions(data, target, expression):
    rule = f"a sh:TripleRule ; sh:subject sh:this ; sh:predicate :out ; sh:object {expression}"
    check_one_rule(data, target, rule)


@shortened
@given(data, targets, patterns)
def test_queries(data, target, where):
    check_one_rule(data, target, construct("$this ex:out ?v", where))


heads = of("$this ex:p ?v", "$this ex:q ?v", "?v ex:q $this", "$this a ex:A", "?v a ex:B")
bodies = of("$this ex:p ?v", "$this ex:q/ex:p ?v", "?v ex:q $this", "BIND(ex:d AS ?v)")
negated = of("$this ex:p []", "$this ex:q []", "?v ex:p []", "$this a ex:B", "?v a ex:A")
looping = st.lists(st.tuples(targets, heads, bodies, st.none() | negated), min_size=1, max_size=4)


@shortened
@given(data, looping)
def test_rules_that_negate_each_other(data, rules):
    """pySHACL applies each rule when the manual says that it is applied."""
    written, taking_turns = [], []
    for order, (target, head, body, absent) in enumerate(rules):
        guard = f"FILTER NOT EXISTS {{ {absent} }}" if absent else ""
        rule = construct(head, f"{body} {guard}")
        written.append(
            f":S{order} a sh:NodeShape ; sh:order {order} ; {target} ; sh:rule [ {rule} ] ."
        )
        taking_turns.append(absent not in (None, head))
    graph, started, size = Graph().parse(data=PREFIXES + data), "", -1
    while size < len(graph):
        size = len(graph)
        for shape, takes_turns in zip(written, taking_turns, strict=True):
            if takes_turns:
                applied(graph, shape)
            elif shape not in started:
                started += shape
            while started and applied(graph, started):
                pass
    check(data, " ".join(written), graph)
