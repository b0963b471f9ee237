"""Random queries give what Oxigraph gives on a store that holds the entailed triples."""

from contextlib import nullcontext
from io import BytesIO

import pyoxigraph as ox
from hypothesis import given
from hypothesis import strategies as st
from rdflib import XSD, Dataset, Literal

from tests.conformance.manifests import actual_rows, canonical_rows
from tests.examples import EX, PREFIXES, store_of
from tests.sparql.tiny_chunks import tiny_chunks

one_of = st.sampled_from


def text(template, *parts):
    return st.tuples(*parts).map(lambda chosen: template.format(*chosen))


variables = one_of(["?x", "?y", "?z"])
nodes = one_of([":a", ":b", ":c"])
values = st.one_of(nodes, nodes, one_of(["1", "2", '"s"']))
predicates = one_of([":p", ":q"])
triples = st.lists(text("{} {} {} .", nodes, predicates, values), min_size=3, max_size=12).map(
    " ".join
)
datasets = text("{} :g {{ :a :p :b . {} }} :h {{ :b :q :c . {} }}", triples, triples, triples)

# Oxigraph drops the repeats of `|` and `!`, which SPARQL keeps, so they stay inside closures.
paths = text(
    "({}){}",
    st.recursive(
        st.one_of(predicates, text("^{}", predicates), text("!{}", predicates)),
        lambda inner: text("({}{}{})", inner, one_of("/|"), inner),
        max_leaves=3,
    ),
    one_of("+"),
)
patterns = st.one_of(
    text("{} {} {} .", variables, predicates, variables),
    text("{} {} {} .", variables | nodes, predicates | variables, variables | values),
    text("{} {} {} .", variables | nodes, paths | one_of([":p/:q", "^:p"]), variables),
    text("{} {} {} .", variables, one_of([":p*", ":q?"]), variables),
)
conditions = st.recursive(
    st.one_of(
        text("{} {} {}", variables, one_of(["=", "!="]), variables | values),
        text("{} + 1 > 2", variables),
        text("{} + 1 = {}", variables, variables),
        text("{} * 2 < {} + 1", variables, variables),
        text("STR({}) = STR({})", variables, variables),
        text("sameTerm({}, {})", variables, variables | values),
        text("{}({})", one_of(["BOUND", "isIRI", "isLiteral"]), variables),
        text("{} IN ({}, {})", variables, values, values),
    ),
    lambda inner: text("({}) {} ({})", inner, one_of(["&&", "||"]), inner) | text("!({})", inner),
    max_leaves=3,
)
bgps = st.lists(patterns, min_size=1, max_size=2).map(" ".join)
apart = text("?t {} ?u .", predicates | paths)


def compound(inner, graphs=True):
    return st.one_of(
        text("{{ {} }} {{ {} }}", inner, inner),
        text("{{ {} }} {} {{ {} }}", inner, one_of(["UNION", "OPTIONAL", "MINUS"]), inner),
        text("{{ {} }} OPTIONAL {{ {} FILTER({}) }}", inner, bgps, conditions),
        text("{{ {} FILTER({}) }}", inner, conditions),
        text("{{ {} FILTER {} {{ {} }} }}", inner, one_of(["EXISTS", "NOT EXISTS"]), bgps),
        text(
            "{{ {} FILTER {} {{ {} FILTER({}) }} }}",
            inner,
            one_of(["EXISTS", "NOT EXISTS"]),
            bgps,
            conditions,
        ),
        text(
            "{{ {} {} FILTER({} = {}) FILTER({}) }}",
            inner,
            apart,
            variables,
            one_of(["?u", "?t"]),
            conditions,
        ),
        text("{{ {} }} OPTIONAL {{ {} FILTER({} = ?u) }}", inner, apart, variables),
        text("{} VALUES (?x ?y) {{ ({} UNDEF) ({} {}) }}", inner, nodes, nodes, nodes),
        text("GRAPH {} {{ {} }}", one_of(["?g", ":g"]), bgps) if graphs else bgps,
        text("{{ SELECT {} ?x ?y {{ {} }} }}", one_of(["", "DISTINCT"]), inner),
        text(
            "{{ SELECT ?x (COUNT(DISTINCT ?y) AS ?d) (SUM(IF(BOUND(?z), 1, 2)) AS ?k) (MAX(STRLEN(STR(COALESCE(?y, 1)))) AS ?f) {{ {} }} GROUP BY ?x }}",
            inner,
        ),
        text("{{ SELECT ?x (COUNT(?y) AS ?n) {{ {} }} GROUP BY ?x }}", inner),
        text(
            "{{ SELECT ?x ?w {{ {} BIND(COALESCE(?y + 1, {}) AS ?v) BIND(?v AS ?w) }} }}",
            bgps,
            variables,
        ),
    )


groups = st.recursive(bgps, compound, max_leaves=5)
ontologies = one_of(
    ["", "", ":p rdfs:subPropertyOf :q .", ":p a owl:TransitiveProperty .", ":a owl:sameAs :c ."]
)


def with_typed_strings(dataset):
    """To SPARQL, and so to Oxigraph, it is the same data."""
    for subject, predicate, value, graph in list(dataset.quads((None, None, Literal("s"), None))):
        if subject != EX.b:
            dataset.graph(graph).remove((subject, predicate, value))
            dataset.graph(graph).add((subject, predicate, Literal("s", datatype=XSD.string)))
    return dataset


def our_rows(dataset, query):
    return canonical_rows(actual_rows(dataset.query(PREFIXES + query)))


def their_rows(oxigraph, query):
    solutions = oxigraph.query(PREFIXES + query)
    names = [variable.value for variable in solutions.variables]
    return canonical_rows([{n: row[n] for n in names if row[n] is not None} for row in solutions])


names = one_of(["?x", "?y", "?z", "?t", "?u"])
edges = text("{} {} {} .", names, predicates, names)
steps = st.one_of(
    edges,
    edges,
    text("OPTIONAL {{ {} }}", edges),
    text("OPTIONAL {{ {} FILTER({} != {}) }}", edges, names, names),
    text("MINUS {{ {} }}", edges),
    text("{{ {} OPTIONAL {{ {} }} }}", edges, edges),
)
sides = names | one_of(["?v", "STR(?v)", "COALESCE(?u, :a)"])
equalities = text(
    "{} {} BIND({} AS ?v) {} FILTER({} = {})",
    st.lists(edges, min_size=1, max_size=4).map(" ".join),
    st.lists(steps, max_size=2).map(" ".join),
    names | text("STR({})", names),
    st.lists(steps | text("{} :p ?v .", names), max_size=2).map(" ".join),
    sides,
    sides,
)


@given(triples, equalities)
def test_random_joins_by_value(data, group):
    oxigraph, query = ox.Store(), f"SELECT * {{ {group} }}"
    oxigraph.load(PREFIXES + data, ox.RdfFormat.TURTLE)
    assert our_rows(store_of(data, entailment="none").graph(), query) == their_rows(oxigraph, query)


@given(datasets, ontologies, groups, st.booleans())
def test_random_queries(data, ontology, group, is_tiny):
    store, closure, oxigraph = store_of(ontology + data), BytesIO(), ox.Store()
    store.export(closure, "nquads")
    oxigraph.load(closure.getvalue(), ox.RdfFormat.N_QUADS)
    dataset = Dataset(store) if ontology else with_typed_strings(Dataset(store))
    whole, distinct = f"SELECT * {{ {group} }}", f"SELECT DISTINCT ?x {{ {group} }}"
    expected = their_rows(oxigraph, whole)
    with tiny_chunks() if is_tiny else nullcontext():
        assert our_rows(dataset, whole) == expected
        assert our_rows(dataset, distinct) == their_rows(oxigraph, distinct)
        assert dataset.query(f"{PREFIXES} ASK {{ {group} }}").askAnswer == bool(expected)
        size = len(expected) // 3 + 1
        for order in ("", "ORDER BY DESC(?y)"):
            pages = (f"{whole} {order} LIMIT {size} OFFSET {size * page}" for page in range(3))
            found = []
            for page in pages:
                found += our_rows(dataset, page)
                store.forget(facts=True)
                our_rows(dataset, f"SELECT * {{ VALUES ?x {{ {len(found) % 3} 's' :c :h :b }} }}")
            assert sorted(found) == expected
