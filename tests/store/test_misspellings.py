import warnings
from contextlib import contextmanager

import pytest
from rdflib import RDF, Graph, Literal, URIRef
from rdflib.plugins.sparql import prepareQuery
from rdflib.plugins.sparql.algebra import translateQuery
from rdflib.plugins.sparql.parser import parseQuery

from rdfrr_store import RdfrrError, RdfrrWarning, ReasoningStore
from rdfrr_store.files.sightings import Sightings
from rdfrr_store.rules.builtins import registry
from rdfrr_store.storage.index import keeper
from rdfrr_store.syntax.near_misses import near_miss
from rdfrr_store.syntax.standard_terms import VOCABULARIES

NAMES = {each.prefix: each.namespace for each in VOCABULARIES} | {"": "http://example.org/"}
PREFIXES = "".join(f"PREFIX {prefix}: <{name}>\n" for prefix, name in NAMES.items())
HTTPS = "https://www.w3.org/2000/01/rdf-schema#"
DATA = f"""{PREFIXES} PREFIX s: <{HTTPS}>
:Dog rdfs:subclassOf :Pet ; s:label "dog" ; s:comment "not owl:sameas" . # nor rdfs:Domain
:Cat rdfs:subclassOf :Pet ; a owl:class . :rex :age "7"^^xsd:Integer ."""
MISTAKES = {
    "unknown term rdfs:subclassOf in {}; did you mean rdfs:subClassOf?",
    "unknown term owl:class in {}; did you mean owl:Class?",
    "unknown term xsd:Integer in {}; did you mean xsd:integer?",
    f"unknown namespace <{HTTPS}> in {{}}; did you mean <{NAMES['rdfs']}>?",
}


def term(name):
    prefix, _, local = name.partition(":")
    return f"<{NAMES[prefix]}{local}>" if prefix in NAMES else f"<{name}>"


@contextmanager
def told(*expected, where=""):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield
    ours = [each for each in caught if each.category is RdfrrWarning]
    assert sorted(str(each.message) for each in ours) == sorted(e.format(where) for e in expected)
    assert {each.filename for each in ours} <= {__file__}


PAIRS = """rdfs:subclassOf rdfs:subClassOf, rdfs:subClass rdfs:subClassOf, rdfs:lable rdfs:label,
    rdf:tpye rdf:type, rdf:subClassOf rdfs:subClassOf, rdfs:type rdf:type, rdf:Resource rdfs:Resource,
    owl:subclassOf rdfs:subClassOf, rdfs:Property rdf:Property, rdfs:class rdfs:Class,
    owl:TransativeProperty owl:TransitiveProperty, xsd:datetime xsd:dateTime, xsd:bool xsd:boolean,
    sh:targetclass sh:targetClass, swrl:imp swrl:Imp, swrl:add swrlb:add, log:imples log:implies,
    math:concatenation string:concatenation, skos:preflabel skos:prefLabel, owl:#sameAs owl:sameAs,
    https://www.w3.org/2002/07/owl#sameAs owl:sameAs, http://w3.org/ns/shacl#rule sh:rule,
    http://www.w3.org/2001/XMLSchemaint xsd:int, http://www.w3.org/2000/10/swap/math/sum math:sum,
    http://www.w3.org/2001/01/rdf-schema#range rdfs:range, http://www.w3.org/2003/11/swrlbadd swrlb:add,
    http://www.w3.org/2000/01/rdf-shema#range rdfs:range, http://www.w3c.org/2002/07/owl#Thing owl:Thing,
    http://www.w3.org/1999/02/rdf-syntax-ns#type rdf:type, http://www.w3.org/2008/05/skos#broader skos:broader,
    http://www.w3.org/TR/1999/PR-rdf-schema-19990303#subClassOf rdfs:subClassOf"""


@pytest.mark.parametrize("pair", PAIRS.split(","), ids=str.strip)
def test_what_was_meant(pair):
    written, meant = map(term, pair.split())
    assert near_miss(written).term == meant


def test_no_false_alarms():
    names = """rdf:_1 rdf:JSON rdf:reifies rdf:dirLangString rdf:li owl:DataRange owl: rdf: sh:values
    sh:minListLength sh:class xsd:anyType log:Truth rdfs:nothingLikeIt http://www.w3.org/2002/07/owl
    http://www.w3.org/2004/02/skos/core http://www.w3.org/2006/time#year http://www.w3.org/ns/shex#Shape
    http://www.w3.org/2008/05/skos-xl#prefLabel https://www.w3.org/TR/shacl/#property
    http://www.w3.org/2001/XMLSchema-instance#type http://www.w3.org/2000/10/swap/set#in
    http://www.w3.org/ns/prov#value http://example.org/rdf-schema#label https://w3id.org/owl#Class"""
    assert [name for name in names.split() if near_miss(term(name))] == []


def test_every_builtin_is_listed():
    for vocabulary in VOCABULARIES:
        start = f"<{vocabulary.namespace}"
        known = registry._operations(registry._MODULES[start]) if start in registry._MODULES else ()
        assert {t[len(start) : -1] for t in known if t.startswith(start)} <= vocabulary.names


@pytest.mark.parametrize("format", ["turtle", "trig", "nt", "xml", "json-ld", "n3"])
def test_a_load_and_a_parse_warn_once(format):
    plain = Graph().parse(data=DATA)
    text = DATA if format in ("turtle", "trig") else plain.serialize(format=format)
    store, graph = ReasoningStore(), Graph(store="RDFRR")
    with told(*MISTAKES, where="the data"):
        store.load(data=text, format=format)
        store.load(data=text, format=format)
        store.graph().addN((*triple, store.graph()) for triple in plain)
    with told(*MISTAKES, where="the data"):
        graph.parse(data=text, format="turtle" if format == "trig" else format)


@pytest.mark.parametrize("name", ["large.nt", "large.ttl"])
def test_a_load_that_is_indexed_on_disk(tmp_path, monkeypatch, name):
    monkeypatch.setattr(keeper, "_SMALLEST_INDEX", 10)
    lines = "".join(f"<a:s{n}> <a:p> <a:o> .\n" for n in range(100))
    ending = DATA if name.endswith("ttl") else Graph().parse(data=DATA).serialize(format="nt")
    (tmp_path / name).write_text(lines + ending)
    with ReasoningStore(tmp_path / "kb") as store, told(*MISTAKES, where=tmp_path / name):
        store.load(tmp_path / name)
        assert store._knowledge.quads.index.current


def test_a_term_may_lie_across_chunks():
    for size in (7, 64):
        text, sightings = DATA.encode(), Sightings()
        chunks = (text[start : start + size] for start in range(0, len(text), size))
        assert b"".join(sightings.in_text(chunks, has_prefixes=True)) == text
        assert {term("rdfs:subclassOf"), f"<{HTTPS}label>"} <= sightings.terms()


def test_updates_and_queries():
    with told(*MISTAKES, where="an update"):
        ReasoningStore().update(DATA.replace(":Dog", "INSERT DATA { :Dog") + "}")
    text = DATA.replace(":Dog", "ASK { :Dog") + "}"
    for query in (text, prepareQuery(text)):
        graph = Graph(store="RDFRR")
        with told(*MISTAKES, where="a query"):
            graph.query(query)
            graph.query(query)
    with told("unknown term rdfs:type in a query; did you mean rdf:type?"):
        graph.query(translateQuery(parseQuery(PREFIXES + "ASK { ?x rdfs:type ?c }")))


SHAPE = ":S a sh:NodeShape ; {} :Dog ; sh:rule [ a sh:TripleRule ; {} sh:this ; sh:predicate :p ; sh:object 1 ] ."


@pytest.mark.parametrize(
    ("format", "text", "written", "meant"),
    [
        ("n3", "{ ?x rdfs:type :Dog } => { ?x a :Pet } .", "rdfs:type", "rdf:type"),
        ("n3", '{ ?x :age "7"^^xsd:Int } => { ?x a :Old } .', "xsd:Int", "xsd:int"),
        ("cfl", "isa(X, :A) -> isa(X, :B), isa(X, owl:nothing) .", "owl:nothing", "owl:Nothing"),
        ("swrl", ":A(?x) ^ :p(?x, ?y) -> owl:sameas(?x, ?y)", "owl:sameas", "owl:sameAs"),
        ("swrl", ":r a swrl:imp ; swrl:body () ; swrl:head () .", "swrl:imp", "swrl:Imp"),
        ("shacl", SHAPE.format("sh:targetClass", "sh:subject") + ":T a sh:Nodeshape .", "sh:Nodeshape", "sh:NodeShape"),
        (
            "sparql",
            "CONSTRUCT { ?x a :Old } WHERE { ?x :age ?n FILTER(DATATYPE(?n) = xsd:Int) }",
            "xsd:Int",
            "xsd:int",
        ),
        (
            "rif",
            f"Document(Prefix(rdfs <{NAMES['rdfs']}>) Group(<a:b>[rdfs:lable -> 1]))",
            "rdfs:lable",
            "rdfs:label",
        ),
    ],
)  # fmt: skip
def test_rule_sets(format, text, written, meant):
    store = ReasoningStore()
    store.load(data=PREFIXES + ":x a :A ; :p :y ; :age 1 .")
    with told(f"unknown term {written} in r; did you mean {meant}?"):
        store.add_rules(data=PREFIXES * (format != "rif") + text, format=format, name="r")


@pytest.mark.parametrize(
    ("format", "text", "meant"),
    [
        ("n3", "{ ?x :n ?n . ?n math:greaterthan 1 } => { ?x a :B } .", "math#greaterThan>"),
        ("n3", f"{{ ?x :n ?n . ?n <{NAMES['math'][:-1]}/lessThan> 1 }} => {{ ?x a :B }} .", "math#lessThan>"),
        ("swrl", ":n(?x, ?n) ^ swrlb:lessthan(?n, 1) -> :B(?x)", "swrlb#lessThan>"),
        ("shacl", SHAPE.format("sh:targetClass", "sh:Subject"), "sh:subject"),
        ("sparql", "CONSTRUCT { ?x :m ?m } WHERE { ?x :n ?n BIND(xsd:Integer(?n) AS ?m) }", "#integer>"),
        (
            "rif",
            "Document(Prefix(p <http://www.w3.org/2007/rif-builtin-predicate#>)"
            " Group(<a:b>() :- External(p:numeric-lessthan(1 2))))",
            "#numeric-less-than>",
        ),
    ],
)  # fmt: skip
def test_an_error_has_the_likely_fix(format, text, meant):
    with pytest.raises(RdfrrError, match=rf"did you mean \S*{meant}\?$"):
        ReasoningStore().add_rules(data=PREFIXES * (format != "rif") + text, format=format)


@pytest.mark.filterwarnings("error::rdfrr_store.RdfrrWarning")
def test_a_warning_that_is_raised_leaves_the_write_whole():
    plain = Graph().parse(data=DATA)
    writes = [
        lambda graph: graph.store.load(data=DATA),
        lambda graph: graph.addN((*triple, graph) for triple in plain),
        lambda graph: graph.update(DATA.replace(":Dog", "INSERT DATA { :Dog") + "}"),
        lambda graph: graph.parse(data=DATA).query("ASK {}"),
    ]
    for write in writes:
        graph = ReasoningStore(entailment="none").graph()
        with pytest.raises(RdfrrWarning, match="did you mean"):
            write(graph)
        assert set(graph) == set(plain)
    graph, triple = Graph(store="RDFRR"), (URIRef("a:b"), URIRef(f"{RDF}Type"), Literal(1))
    with pytest.raises(RdfrrWarning, match="rdf:Type"):
        graph.add(triple)
    assert triple in graph


@pytest.mark.parametrize("format", ["json-ld", "turtle", "nt", "xml"])
def test_a_prefix_that_was_never_expanded(format):
    plain = Graph().parse(
        data="""<a:s> <a:p> <owl:Class>, <rdf:unheardOf>, "1"^^<xsd:int>, "see <sh:rule> there" .
        <rdfs:label> <a:p> <a:o> ."""
    )
    names = "owl:Class", "xsd:int", "rdfs:label"
    expected = [f"unknown IRI <{name}> in the data; did you mean {term(name)}?" for name in names]
    with told(*expected):
        ReasoningStore().load(data=plain.serialize(format=format), format=format)
    with told(*expected):
        Graph(store="RDFRR").parse(data=plain.serialize(format=format), format=format)


def test_a_prefixed_name_in_brackets_in_a_query():
    with told(f"unknown IRI <rdfs:label> in a query; did you mean {term('rdfs:label')}?"):
        ReasoningStore().query("ASK { ?s <rdfs:label> ?o }")


@pytest.mark.parametrize("name", ["subclassOf", "subClassOf"])
def test_a_quoted_name_of_tptp_is_no_iri(name):
    quoted, meant = f"'{NAMES['rdfs']}{name}'", term("rdfs:subClassOf")
    with told(f"{quoted} in r is a quoted name and not an IRI, so it does not mean {meant}"):
        problem = f"cnf(one, axiom, {quoted}(a, 'http://www.w3.org/People'))."
        ReasoningStore().add_rules(data=problem, name="r", format="tptp")


@pytest.mark.parametrize("method", ["why", "why_not"])
def test_a_triple_that_is_asked_about(method):
    with told("unknown term rdfs:subclassOf in a query; did you mean rdfs:subClassOf?"):
        getattr(ReasoningStore(), method)("<a:dog> rdfs:subclassOf <a:pet>")


def test_a_mistake_after_a_term_that_is_passed_over_for_being_common():
    right, wrong = term("rdfs:subClassOf"), term("rdfs:subClassOff")
    lines = [f"<a:{'c' * 100}{n}> {right} <a:d> ." for n in range(8_000)] + [
        f"<a:c> {wrong} <a:d> ."
    ]
    with told("unknown term rdfs:subClassOff in the data; did you mean rdfs:subClassOf?"):
        ReasoningStore().load(data="\n".join(lines), format="nt")
