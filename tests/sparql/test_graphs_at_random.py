"""With the graph as a column, random queries give what a reasoner for each graph gives."""

import re
import warnings
from collections import Counter
from contextlib import contextmanager, suppress
from io import BytesIO
from random import Random

import pytest
from hypothesis import settings
from rdflib import RDF, Dataset

from rdfrr_store.engine import quad_facts
from rdfrr_store.entailment import caches
from rdfrr_store.errors import RuleError
from rdfrr_store.rewrite import graph_column, routing
from rdfrr_store.sparql.graphs import column, named, walks
from rdfrr_store.storage import quad_source
from rdfrr_store.storage.index import keeper
from rdfrr_store.store import matches_by_graph
from tests.examples import EX, PREFIXES, store_of

# A word in capitals stands for one of its choices.
GRAMMAR = {
    "THING": [":a", ":b", ":c", ":d"],
    "CLASS": [":A", ":B", ":C"],
    "VERB": [":p", ":q", ":r"],
    "VALUE": ["THING"] * 6 + ["1", "01", "2", '"s"', ":g1"],
    "FACT": ["THING VERB VALUE ."] * 3 + ["THING a CLASS ."] * 2,
    "OWN": ["FACT"] * 12 + ["AXIOM", "THING owl:sameAs THING .", "THING rdf:first THING ."],
    "FACTS": ["", "OWN", "FACT FACT FACT OWN", *["FACT FACT FACT FACT FACT FACT FACT OWN"] * 3],
    "SET": [
        *["CLASS"] * 4,
        "[ owl:intersectionOf ( CLASS CLASS CLASS ) ]",
        "[ owl:unionOf ( CLASS CLASS ) ]",
        "[ owl:oneOf ( THING THING ) ]",
        "[ owl:onProperty VERB ; owl:someValuesFrom CLASS ]",
        "[ owl:onProperty VERB ; owl:someValuesFrom xsd:integer ]",
        "[ owl:onProperty VERB ; owl:allValuesFrom CLASS ]",
        "[ owl:onProperty VERB ; owl:hasValue VALUE ]",
        "[ owl:onProperty VERB ; owl:maxCardinality 1 ]",
    ],
    "AXIOM": [
        *["SET rdfs:subClassOf SET .", "CLASS owl:equivalentClass SET ."] * 2,
        *["VERB rdfs:domain SET .", "VERB rdfs:range SET .", "VERB rdfs:subPropertyOf VERB ."] * 2,
        *["VERB a owl:TransitiveProperty .", "VERB owl:propertyChainAxiom ( VERB VERB ) ."] * 2,
        *("VERB owl:inverseOf VERB .", "VERB a owl:SymmetricProperty .", "CLASS a owl:Class ."),
        *("VERB a owl:FunctionalProperty .", "VERB a owl:InverseFunctionalProperty ."),
        *("CLASS owl:hasKey ( VERB ) .", "THING owl:sameAs VALUE .", "VERB owl:sameAs VERB ."),
        *("VERB rdfs:subPropertyOf rdf:type .", "VERB rdfs:subPropertyOf rdfs:subClassOf ."),
        "CLASS owl:unionOf :d . :d rdf:rest () .",
    ],
    "ONTOLOGY": ["", "AXIOM AXIOM", *["AXIOM AXIOM AXIOM AXIOM FACT FACT FACT"] * 3],
    "RULES": [
        *[""] * 6,
        "{ ?x VERB ?y . ?z VERB ?y } => { ?x VERB ?z } .",
        "{ ?x VERB ?y . ?y VERB ?z . ?z a CLASS } => { ?x a CLASS ; VERB :e } .",
        "{ ?x VERB ?n . ( ?n 1 ) math:sum ?m . ?m math:lessThan 4 } => { ?x VERB ?m } .",
        "{ ?x a CLASS . [] log:notIncludes { ?x :p ?y } } => { ?x :s :e } .",
        "{ ?x :s ?y } <= { ?x :p ?n . ?y math:greaterThan 0 } .",
    ],
    "VAR": ["?x", "?y", "?z"] * 4 + ["?g"],
    "END": ["VAR", "VAR", "VAR", "VALUE"],
    "STEP": ["VERB", "VERB", "^ VERB", "( VERB | ^ VERB )", "( VERB / VERB )", "! VERB", "( VERB * / VERB )"],
    "TRIPLE": [
        *["?x VERB ?y .", "?y VERB ?z .", "VAR a CLASS ."] * 4,
        *["VAR VERB VAR .", "VAR VERB VALUE .", "THING VERB VAR ."] * 2,
        *("VAR a VAR .", "THING VAR VAR .", "VAR ?v END .", "THING VERB THING .", "VAR :s :e ."),
        *("VAR rdfs:subClassOf VAR .", "VAR owl:sameAs VAR .", "VAR VERB :e .", "END STEP END ."),
        *("END STEP + END .", "END STEP * END .", "END STEP ? END ."),
    ],
    "TEST": ["VAR != VAR", "VAR = VALUE", "BOUND( VAR )", "isIRI( VAR )", "VAR > 1"],
    "GROUP": [
        *["TRIPLE", "TRIPLE TRIPLE"] * 7,
        *("", "TRIPLE TRIPLE TRIPLE", "{ GROUP } { GROUP }", "{ GROUP } UNION { GROUP }"),
        *["GROUP OPTIONAL { GROUP }", "GROUP MINUS { GROUP }", "GROUP FILTER( TEST )"] * 2,
        *("GROUP FILTER EXISTS { GROUP }", "GROUP FILTER NOT EXISTS { GROUP }"),
        *("VALUES VAR { VALUE VALUE UNDEF } GROUP", "TRIPLE GRAPH NAME { GROUP }"),
        *("{ BIND( 0 + 1 AS ?y ) TRIPLE }", "{ SELECT ?x ?e { TRIPLE BIND( EXISTS { GROUP } AS ?e ) } }"),
        *("{ SELECT DISTINCT ?x { GROUP } }", "{ SELECT ?x ( COUNT(*) AS ?n ) { GROUP } group by ?x }"),
        *("{ SELECT ( COUNT(*) AS ?n ) { GROUP } }", "{ SELECT ?x ( EXISTS { TRIPLE } AS ?e ) { TRIPLE } }"),
        "{ SELECT ?x { GROUP FILTER( isIRI(?x) ) } ORDER BY DESC(?x) LIMIT 2 OFFSET 1 }",
    ],
    "NAME": ["?g", "?h", ":g1"],
    "AROUND": [
        *["GRAPH ?g { GROUP }"] * 6,
        *("TRIPLE GRAPH ?g { GROUP }", "TRIPLE OPTIONAL { GRAPH ?g { GROUP } }"),
        *("VALUES ?g { :g1 :g2 :onto :none 1 } GRAPH ?g { GROUP }", "BIND( 1 + 0 AS ?y ) GRAPH ?g { GROUP }"),
        *("GRAPH ?g { GROUP } GRAPH NAME { GROUP }", "GRAPH ?g { TRIPLE } FILTER NOT EXISTS { GRAPH NAME { GROUP } }"),
    ],
    "DATASET": [*[""] * 6, "FROM NAMED :g1 FROM NAMED :g3 FROM NAMED :none FROM NAMED :onto"],
    "TARGET": [":g1", ":g2", ":g3", ":g4", ":g5", ":onto"],
    "WRITE": [
        *["INSERT DATA { GRAPH TARGET { OWN OWN } }"] * 3,
        *("DELETE WHERE { GRAPH TARGET { THING ?p ?o } }", "DROP SILENT GRAPH TARGET"),
    ],
    "STORE": ["FACTS :onto { ONTOLOGY } :g1 { FACTS } :g2 { FACTS } :g3 { FACTS } :g4 { FACTS }"],
}  # fmt: skip

# Each makes a few facts take the way that many would.
AS_IF_MANY = [
    (named, {"_MEASURED": 0}),
    (named, {"_QUADS_FOR_A_LOOK": 0}),
    (named, {"_FIRST_BATCHES": (1, 2), "_QUADS_A_GRAPH": 1, "_LARGE": 5}),
    (walks, {"_DEEP": 0}),
    (walks, {"_FEW_GRAPHS": 0}),
    (column, {"_ALWAYS_WORTH_PASSING": 0}),
    (quad_facts, {"_SMALLEST_SCAN": 0}),
    (quad_source, {"_BY_HAND": 2}),
    (graph_column, {"_MOST_FORMS": 3, "_CLASSES_APART": 1}),
    (routing, {"_RICH": 0, "_MOST_REACHED": 1, "_MOST_FOR_A_LOOK_UP": 0, "_ADVANTAGE": 0}),
]


def spelled(word, random, depth=0):
    if word not in GRAMMAR:
        return word
    choice = random.choice(GRAMMAR[word][: 2 if word == "GROUP" and depth > 3 else None])
    return " ".join(spelled(each, random, depth + 1) for each in choice.split())


@contextmanager
def patched(changes):
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for module, values in changes:
            for name, value in values.items():
                patch.setattr(module, name, value)
        yield


def answer(dataset, query, options):
    """Either spelling of a string may stand for both."""
    rows = dataset.query(PREFIXES + query, **options).bindings
    texts = (str(sorted((name, node.n3()) for name, node in row.items())) for row in rows)
    return Counter(re.sub(r"\^\^<[^>]*#string>", "", each) for each in texts)


def expected_answer(dataset, query, options):
    with patched([(caches, {"_FEW_GRAPHS": 100})]):
        return answer(dataset, query, options)


def random_store(random):
    """And the changes under which its graphs count as many."""
    data = spelled("STORE", random)
    if random.random() < 0.3:
        data = re.sub('"s"', lambda _: random.choice(['"s"', '"s"^^xsd:string']), data)
    rules = spelled("RULES", random)
    regime = {
        "entailment": random.choice(["owl-rl"] * 6 + ["rdfs", "rules", "none"]),
        "axiomatic": random.random() < 0.1,
    }
    changes = [(caches, {"_FEW_GRAPHS": 0}), (matches_by_graph, {"_MANY_GRAPHS": 0})]
    changes += (each for each in AS_IF_MANY if random.random() < 0.4)
    print(data, rules, regime, [values for _, values in changes], sep="\n")
    try:
        with patched([(keeper, {"_SMALLEST_INDEX": random.choice([3, 10**6])})]):
            store = store_of(data, rules, "n3", ontology_graphs=[EX.onto], **regime)
    except RuleError:  # a negation in a cycle
        return random_store(random)
    store.set_trust(random.choice([EX.g2, EX.onto]), 0.1)
    return store, changes


@pytest.mark.random
@pytest.mark.parametrize("seed", range(settings().max_examples // 15))
def test_random_patterns_of_a_dataset(seed):
    random = Random(-seed)
    store, changes = random_store(random)
    patterns = [(EX.a, None, None), (None, EX.p, None), (None, RDF.type, EX.A), (None, EX.q, EX.b)]
    options = random.choice([{}, {"min_trust": 0.5}])

    def found():
        dataset, exported = Dataset(store), BytesIO()
        store.export(exported, "nquads", asserted=False, **options)
        quads = [Counter(dataset.quads((*each, None))) for each in patterns]
        return len(dataset), quads, sorted(exported.getvalue().splitlines())

    try:
        expected = found()
    except RuleError:  # a backward rule cannot be listed
        with patched(changes), pytest.raises(RuleError):
            found()
    else:
        with patched(changes):
            assert found() == expected


@pytest.mark.random
@pytest.mark.parametrize("seed", range(settings().max_examples // 8))
def test_random_queries(seed):
    random = Random(seed)
    store, changes = random_store(random)
    for _ in range(6):
        if random.random() < 0.3:
            print(update := spelled("WRITE", random))
            with suppress(RuleError):
                Dataset(store).update(PREFIXES + update)
        options = random.choice([{}] * 6 + [{"min_trust": 0.5}, {"within_source": True}])
        options = options | random.choice([{}] * 9 + [{"initBindings": {"g": EX.g1, "x": EX.a}}])
        is_union = "within_source" in options
        dataset = Dataset(store, default_union=is_union)
        body = spelled("GROUP" if is_union else "AROUND", random)
        chosen = random.choice(["*", "*", "*", "DISTINCT ?x", "DISTINCT ?g"])
        query = f"SELECT {chosen} {spelled('DATASET', random)} {{ {body} }}"
        print(query, options)
        try:
            expected = expected_answer(dataset, query, options)
        except RuleError:
            continue
        with patched(changes):
            assert answer(dataset, query, options) == expected
            asked = query.replace(f"SELECT {chosen}", "ASK", 1)
            assert bool(dataset.query(PREFIXES + asked, **options)) == bool(expected)
            size = expected.total() // 2 + 1
            pages = (f"{query} LIMIT {size} OFFSET {size * page}" for page in range(2))
            assert sum((answer(dataset, each, options) for each in pages), Counter()) == expected
