"""Writes a store of format version 1 with every stored feature, and checks one.

    python tests/format_version_1.py write DIR     # with one release installed
    python tests/format_version_1.py check DIR     # with another

It uses only the public names of the first release, and no other file of the tests. What it writes
and what it expects never change: a later format gets a script of its own.
"""

import sqlite3
import sys
from contextlib import closing
from io import BytesIO
from pathlib import Path
from shutil import copytree
from tempfile import TemporaryDirectory

from rdflib import XSD, BNode, Graph, Literal, Namespace, URIRef, Variable
from rdflib.graph import QuotedGraph

from rdfrr_store import ReasoningStore, register_builtin

EX = Namespace("http://example.org/")
IMPLIES = URIRef("http://www.w3.org/2000/10/swap/log#implies")
PREFIX = f"PREFIX : <{EX}>\n"

DATA = """
    :rex a :Dog ; :name "Rex" ; :owner [ :name "Ann" ] .
    :Dog <http://www.w3.org/2000/01/rdf-schema#subClassOf> :Pet .
    :blog a :Rumour .
    :vet { :rex :weighs 30 }
    :blog { :rex :weighs 90 }
"""
FORMULAS = "{ ?x a :Dog } => { ?x :has :formula } . :ann :says { :moon :is :cheese } ."
VALUES = [
    *(
        Literal(text, datatype=XSD[datatype], normalize=False)
        for text, datatype in [
            ("7", "integer"),
            ("+07", "int"),
            ("1.50", "decimal"),
            ("1E3", "double"),
            ("1", "boolean"),
            ("2020-01-01T00:00:00+00:00", "dateTime"),
            ("PT60S", "duration"),
            ("typed", "string"),
        ]
    ),
    Literal("typed"),
    Literal('é "\\\n\t\U0001f415', lang="fr-ca"),
    Literal("07", datatype=EX.own),
]
TERMS = {
    *((EX.all, EX.value, value) for value in VALUES),
    (Literal("a subject"), EX.value, URIRef("relative")),
    (BNode("kept"), EX.value, BNode("not a label")),
}

SWRL = """PREFIX swrl: <http://www.w3.org/2003/11/swrl#>
    :x a swrl:Variable .
    [] a swrl:Imp ;
       swrl:body ([ a swrl:ClassAtom ; swrl:classPredicate :Pet ; swrl:argument1 :x ]) ;
       swrl:head ([ a swrl:IndividualPropertyAtom ; swrl:propertyPredicate :has ;
                    swrl:argument1 :x ; swrl:argument2 :swrl ]) ."""
RIF = f"""Document(Prefix(e <{EX}>)
    Import(<{EX}rules>)
    Import(<{EX}graph> <http://www.w3.org/ns/entailment/Simple>)
    Group(Forall ?x (?x[e:has -> e:rif] :- ?x[e:name -> "Rex"])))"""
IMPORTS = {
    "rules": f"Document(Prefix(e <{EX}>) Group(e:rex[e:has -> e:importedRules]))",
    "graph": f"{PREFIX} :rex :has :importedGraph .",
}
RIF_XML = f"""<Document xmlns="http://www.w3.org/2007/rif#"><payload><Group><sentence><Frame>
    <object><Const type="http://www.w3.org/2007/rif#iri">{EX}rex</Const></object>
    <slot ordered="yes"><Const type="http://www.w3.org/2007/rif#iri">{EX}has</Const>
    <Const type="http://www.w3.org/2007/rif#iri">{EX}rifXml</Const></slot>
    </Frame></sentence></Group></payload></Document>"""
FILES = {
    "n3.n3": PREFIX + "PREFIX own: <urn:own:> { ?x a :Pet } => { ?x :has :n3 ; :near <here> } .",
    "builtin.n3": PREFIX + "{ ?x :name ?n . ?n :shouted ?s } => { ?x :loud ?s } .",
    "sparql.rq": PREFIX + "CONSTRUCT { ?x :has :sparql } WHERE { ?x a :Pet }",
    "swrl.ttl": PREFIX + SWRL,
    "rif.rifps": RIF,
    "rifXml.rif": RIF_XML,
    "cfl.cfl": f"@prefix : <{EX}> .\n"
    "isa(X, :Dog) -> isa(X, :Big), isa(X, :Small) .\n"
    "isa(X, :Big) -> has(X, cfl) .\nisa(X, :Small) -> has(X, cfl) .\n",
    "tptp.p": "cnf(either, axiom, up(coin) | down(coin)).\ncnf(not, axiom, ~down(coin)).\n",
}
POLICY = PREFIX + "{ ?s a :Rumour } => { ?s <urn:x-rdfrr:proof#trust> 0.25 } ."
HAS = "formula n3 sparql swrl rif importedRules importedGraph rifXml cfl"


def shouted(text, _):
    yield text, Literal(text.upper())


def write(directory):
    register_builtin(str(EX.shouted), modes=["bf"])(shouted)
    with ReasoningStore(directory) as store, TemporaryDirectory() as folder:
        store.load(BytesIO((PREFIX + DATA).encode()), format="trig")
        store.load(BytesIO((PREFIX + FORMULAS).encode()), format="n3")
        store.addN((*triple, store.graph(EX.terms)) for triple in TERMS)
        store.add_graph(store.graph(EX.empty))
        Graph(store, BNode("nameless"), bind_namespaces="none").add((EX.a, EX.b, EX.c))
        store.bind("bound", URIRef("urn:bound:"))
        for name, text in (FILES | IMPORTS).items():
            Path(folder, name).write_text(text, "utf-8")
        imports = {EX[name]: Path(folder, name) for name in IMPORTS}
        for name in FILES:
            store.add_rules(Path(folder, name), imports=imports if name == "rif.rifps" else None)
        store.add_rules(data=POLICY, name="policy", policy=True)
        store.set_trust(EX.vet, 0.75)
        store.set_trust("sparql", 0.5)


def observations(store):
    """Each feature, what the store has of it, and what it should have."""
    graph, stated = store.graph(), store.asserted(store.graph())
    yield "default graph", len(stated), 8
    yield "blank node", stated.value(stated.value(EX.rex, EX.owner), EX.name), Literal("Ann")
    yield "named graph", set(store.graph(EX.vet).objects(EX.rex, EX.weighs)), {Literal(30)}
    yield "graph with a blank name", set(store.asserted(BNode("nameless"))), {(EX.a, EX.b, EX.c)}
    names = {each.identifier for each in store.contexts()} - {graph.identifier}
    yield "graphs", names, {EX.vet, EX.blog, EX.terms, EX.empty, BNode("nameless")}
    yield "spellings and private terms", set(store.asserted(EX.terms)), TERMS
    found = {triple for triple in TERMS if triple in store.graph(EX.terms)}
    yield "finding those terms", found, TERMS
    said = stated.value(EX.ann, EX.says)
    yield "formula", (type(said), set(said or ())), (QuotedGraph, {(EX.moon, EX["is"], EX.cheese)})
    subjects = [s for body in stated.subjects(IMPLIES) for s, _, _ in body]
    yield "variable", subjects, [Variable("x")]

    texts = {name: store.show_rules(name) for name in store.rule_sets()}
    yield (
        "texts",
        texts,
        {Path(name).stem: text for name, text in FILES.items()} | {"policy": POLICY},
    )
    has = {row[0] for row in graph.query("SELECT ?what { :rex :has ?what }")}
    yield "rules of each format, and imports", has, {EX[name] for name in HAS.split()}
    yield "base of a rule set", str(graph.value(EX.rex, EX.near)).startswith("file:///"), True
    yield "builtin", graph.value(EX.rex, EX.loud), Literal("REX")
    yield "tptp", store.prove("up(coin)", rules=["tptp"]).verdict, "proved"

    bound = store.namespace(""), store.namespace("bound")
    yield "prefixes", bound, (URIRef(EX), URIRef("urn:bound:"))
    own = [row[0] for row in graph.query("SELECT ?x { BIND(own:a AS ?x) }")]
    yield "prefix of a rule set", own, [URIRef("urn:own:a")]
    yield "trust", [store.trust(each) for each in (EX.vet, "sparql", None)], [0.75, 0.5, 1]
    yield "policy", store.trust(EX.blog), 0.25


def faults(directory):
    """Of a copy, since a later release may migrate what it opens."""
    register_builtin(str(EX.shouted), modes=["bf"])(shouted)
    with TemporaryDirectory() as folder:
        copy = copytree(directory, Path(folder, "copy"))
        with closing(sqlite3.connect(copy / "rdfrr.sqlite")) as catalog:
            version = dict(catalog.execute("SELECT name, value FROM settings"))["format_version"]
        with ReasoningStore(copy) as store:
            return [
                f"{feature}: found {found!r}, expected {expected!r}"
                for feature, found, expected in [("version", version, "1"), *observations(store)]
                if found != expected
            ]


if __name__ == "__main__":
    match sys.argv[1:]:
        case "write", directory if not Path(directory).exists():
            write(directory)
        case "check", directory if Path(directory, "rdfrr.sqlite").exists():
            sys.exit("\n".join(faults(directory)) or 0)
        case _:
            sys.exit("usage: format_version_1.py write NEW_DIRECTORY | check STORE")
