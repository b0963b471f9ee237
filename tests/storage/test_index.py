"""Whatever is loaded and written, the index has what Oxigraph has."""

from io import BytesIO
from itertools import product
from random import Random

import pyoxigraph as ox
import pytest
from hypothesis import settings
from rdflib import BNode, Dataset, Graph, Literal, URIRef

from rdfrr_store import ParseError, RdfrrError, ReasoningStore
from rdfrr_store.files.pipe import Pipe, has_pipes
from rdfrr_store.logic.vocabulary import DEFAULT_GRAPH
from rdfrr_store.storage.index.builder import Builder
from rdfrr_store.storage.index.tokens import Tokens
from rdfrr_store.syntax.nodes import from_node, to_node
from tests.examples import EX, load, rows
from tests.storage.indexes import has_index, in_oxigraph, low_thresholds, rows_read_as_text

XSD = "http://www.w3.org/2001/XMLSchema#"
NODES = [f"<{EX}{name}>" for name in "abcdef"] + ["_:x", "_:y"]
PREDICATES = [f"<{EX}{name}>" for name in "pqr"]
GRAPHS = [f"<{EX}g>", f"<{EX}h>", "_:x"]
LITERALS = [
    *('""', '"a b ."', '"a <urn:g>"', r'"\t\n\"\\"', '"\t"', r'"\u00e9"', '"é"', r'"\U0001F600\u0001"'),
    *('"x"@en', '"x"@EN-gb', '"# _:x"', f'"s"^^<{XSD}string>', '"s"', f'"+07"^^<{XSD}int>'),
    *(f'"7"^^<{XSD}integer>', f'"1.50"^^<{XSD}decimal>', f'"true"^^<{XSD}boolean>', '"a"^^<urn:t>'),
]  # fmt: skip
ODD_NODES = [URIRef("not an\nIRI"), Literal("s", datatype=URIRef(XSD + "string")), BNode("k")]


def lines(random, has_graphs, is_tidy):
    for _ in range(random.choice([1, 2, 8, 30])):
        terms = [random.choice(each) for each in (NODES, PREDICATES, NODES + LITERALS)]
        terms += [random.choice(GRAPHS)] * (random.random() < has_graphs)
        if is_tidy:
            yield " ".join([*terms, ".\n"])
        else:
            terms[2] = terms[2].replace('"^^', random.choice(['"^^', '" ^^ ']))
            ending = random.choice([".\n", " . # a b .\n", " .\r\n", " .\n\n# c d e .\n"])
            yield random.choice([" ", "\t", "  "]).join(terms).replace("/a>", r"/\u0061>") + ending


def random_load(random, store):
    syntax = random.choice(["nt", "nq", "nq", "ttl"])
    has_graphs = random.choice([0.5, 1]) * (syntax == "nq")
    text = "".join(lines(random, has_graphs, is_tidy=random.random() < 0.6))
    graph = random.choice([None, None, EX.g, BNode("k")])
    if random.random() < 0.15:
        with pytest.raises(ParseError):
            store.load(BytesIO(f"{text}<a:a> <b b> <c:c> .\n".encode()), graph, syntax)
    else:
        store.load(BytesIO(text.encode()), graph, syntax)


def random_write(random, store):
    nodes = [*(to_node(term, store) for term in NODES), *ODD_NODES]
    graph = store.graph(random.choice([None, EX.g, EX.h]))
    for _ in range(random.choice([1, 3, 15])):
        subject, predicate = random.choice(nodes), EX[random.choice("pqs")]
        if random.random() < 0.6:
            graph.add((subject, predicate, random.choice(nodes)))
        else:
            graph.remove((random.choice([subject, None]), predicate, None))
    random.choice([store.commit, store.rollback, list, list, store.build_index])()


def check(random, store):
    quads = in_oxigraph(store)
    union = Dataset(store, default_union=True)
    for name, graph in [
        (DEFAULT_GRAPH, store.graph()),
        (GRAPHS[0], store.graph(EX.g)),
        (None, union),
    ]:
        held = {quad[:3] for quad in quads if name in (None, quad[3])}
        example = random.choice(sorted(quads) or [NODES])[:3]
        for shape in product([True, False], repeat=3):
            pattern = [
                term if is_given else None for term, is_given in zip(example, shape, strict=True)
            ]
            asked = tuple(term and to_node(term, store) for term in pattern)
            found = [tuple(map(from_node, triple)) for triple in graph.triples(asked)]
            assert sorted(found) == sorted(
                triple
                for triple in held
                if all(t in (None, u) for t, u in zip(pattern, triple, strict=True))
            )
        pairs = [(s, o) for s, p, o in held if p == PREDICATES[0]]
        assert len(graph.query(f"SELECT * {{ ?s {PREDICATES[0]} ?o }} LIMIT 3")) == min(
            3, len(pairs)
        )
        joined = graph.query(
            f"SELECT * {{ ?s {PREDICATES[0]} ?o . ?z ?p ?s FILTER(!isLiteral(?s)) }}"
        )
        assert len(joined) == sum(s == t[2] and s[0] != '"' for s, _ in pairs for t in held)


@pytest.mark.random
@pytest.mark.parametrize("seed", range(max(settings().max_examples // 20, 4)))
def test_random_loads_and_writes(seed, tmp_path):
    random, path = Random(seed), tmp_path if seed % 3 == 0 else None
    blank_nodes = {"files.bulk._LINES_TO_ONE_READ_BACK": 3 if seed % 4 == 3 else 0}
    store, indexed = ReasoningStore(path, entailment="none"), 0
    with low_thresholds(**blank_nodes):
        for step in range(10):
            if step == 4:
                store.build_index()
            random.choice([random_load, random_write])(random, store)
            if path and random.random() < 0.3:
                store.close()
                store = ReasoningStore(path, entailment="none")
            if random.random() < 0.7:
                check(random, store)
            indexed += has_index(store)
        store.close()
    assert indexed


def test_terms_that_share_a_hash_stay_apart():
    with low_thresholds(**{"storage.index.terms.crc32": lambda text: len(text) % 2}):
        store = ReasoningStore()
        load(store, ":A rdfs:subClassOf :B . :a a :A . :b a :B . :c a :C . :dd a :A . :e :p 1, 2 .")
        load(store, ":e a :A . :f a :C . :a a :C . :g a :B .")
        assert has_index(store)
        assert rows(store.graph(), "SELECT ?x { ?x a :B }") == [":a", ":b", ":dd", ":e", ":g"]
        assert rows(store.graph(), "SELECT ?c { :z a ?c }") == []


def many(count, start=0):
    text = "".join(f"<urn:s{n}> <urn:p> <urn:o{n % 9}> .\n" for n in range(start, start + count))
    return BytesIO(text.encode())


@pytest.mark.parametrize(
    ("every", "line", "is_read_back"),
    [
        (10, "_:b{} <urn:p> <urn:o> .", False),
        (10, "<urn:s{}> <urn:p> <urn:o> _:graph .", False),
        (200, "_:b{} <urn:p> _:c .", False),
        (200, "_:b{} <urn:rare> _:c .", True),
    ],
)
def test_statements_with_blank_nodes_are_read_back_only_if_that_reads_little(
    monkeypatch, every, line, is_read_back
):
    patterns, left_out = [], Builder.left_out
    monkeypatch.setattr(Builder, "left_out", lambda b: patterns.extend(left_out(b)) or patterns)
    lines = ((line if n % every == 0 else "<urn:t{}> <urn:p> 'o' .").format(n) for n in range(400))
    with low_thresholds(
        **{"storage.index.builder._QUADS_IN_A_RUN": 999, "files.bulk._QUADS_AT_ONCE": 99}
    ):
        store = ReasoningStore()
        store.load(BytesIO("\n".join([*lines, ""]).replace("'", '"').encode()), format="nq")
        assert has_index(store)
        assert store.build_index() == len(in_oxigraph(store)) == 400
    assert bool(patterns) == (is_read_back and has_pipes())


def test_lines_with_and_without_a_graph_are_cut_without_a_pattern(monkeypatch):
    monkeypatch.delattr("rdfrr_store.storage.index.tokens._matched")
    objects = [b"<a:o>", b'"a <a:g>"', b'"a _:g"@en', b'" \\" "^^<a:t>', b"_:o"]
    quads = [(b"_:s", b"<a:p>", o, g) for o in objects for g in (b"<a:g>", b"_:g", b"", None)]
    text = b"".join(b" ".join([*(t for t in quad if t is not None), b".\n"]) for quad in quads)
    tokens = Tokens()
    numbers, names = tokens.numbered(text, b"<a:default>").tolist(), tokens.taken()
    found = [tuple(names[n] for n in row) for row in numbers]
    assert found == [(s, p, o, g or b"<a:default>") for s, p, o, g in quads]


@pytest.mark.parametrize("syntax", ["nt", "ttl"])
def test_a_new_process_reads_no_fact_as_text(tmp_path, monkeypatch, syntax):
    monkeypatch.setattr("rdfrr_store.storage.index.keeper._SMALLEST_INDEX", 5_000)
    with ReasoningStore(tmp_path) as store:
        load(store, "<urn:p> rdfs:domain :A .")
        store.load(many(6_000), format=syntax)
        store.graph().add((EX.late, URIRef("urn:p"), EX.o))
    with ReasoningStore(tmp_path, read_only=True) as store:
        assert len(store.graph().query(f"SELECT * {{ ?x a <{EX.A}> }}")) == 6_001
        assert rows_read_as_text(store) == 0


def test_a_store_gets_its_index_when_reading_has_cost_enough(tmp_path, monkeypatch):
    monkeypatch.setattr("rdfrr_store.storage.index.keeper._SMALLEST_INDEX", 5_000)
    ox.Store(tmp_path).bulk_load(many(6_000), ox.RdfFormat.N_TRIPLES)
    with ReasoningStore(tmp_path, read_only=True) as store:
        assert (URIRef("urn:s1"), None, None) in store.graph()
    assert not list(tmp_path.glob("rdfrr.index*"))
    with ReasoningStore(tmp_path, read_only=True) as store:
        assert len(store.graph().query("SELECT * { ?s <urn:p> ?o }")) == 6_000
    with ReasoningStore(tmp_path) as store:
        assert has_index(store)
        assert len(store.graph()) == 6_000


def test_loads_that_are_small_beside_the_index_are_merged_once(tmp_path):
    with low_thresholds(**{"storage.index.pairs.AT_ONCE": 999}), ReasoningStore(tmp_path) as store:
        store.load(many(200), format="nt")
        first = set(tmp_path.glob("rdfrr.index.*"))
        for start in (200, 210, 220):
            store.load(many(10, start), format="nt")
        assert set(tmp_path.glob("rdfrr.index.*")) == first
        assert len(store.graph()) == 230
        assert has_index(store)


@pytest.mark.parametrize("on_disk", [pytest.param(True, marks=pytest.mark.slow), False])
def test_a_fault_far_behind_the_reader_is_placed_and_nothing_is_loaded(tmp_path, on_disk):
    line = f'<urn:s> <urn:p> "+07"^^<{XSD}int> ?\n'.encode()
    text = many(70_000).read() + line + many(80_000, 70_000).read()
    with ReasoningStore(tmp_path if on_disk else None) as store:
        with pytest.raises(ParseError) as raised:
            store.load(BytesIO(text), format="nt")
        assert (raised.value.line, raised.value.column) == (70_001, len(line) - 1)
        assert in_oxigraph(store) == set()


@pytest.mark.parametrize("on_disk", [True, False])
def test_an_interrupted_load_leaves_nothing(tmp_path, on_disk, monkeypatch):
    def interrupt(count):
        if count > 40_000:
            raise KeyboardInterrupt

    monkeypatch.setattr("rdfrr_store.storage.index.keeper._SMALLEST_INDEX", 5_000)
    with ReasoningStore(tmp_path if on_disk else None) as store:
        with pytest.raises(KeyboardInterrupt):
            store.load(many(70_000), format="nt", progress=interrupt)
        assert (in_oxigraph(store), len(store.graph())) == (set(), 0)


def test_a_loader_that_cannot_read_a_pipe_by_its_path_is_given_a_stream(tmp_path, monkeypatch):
    """As it is wherever there are four cores."""
    monkeypatch.setattr("rdfrr_store.files.bulk.reads_pipes", lambda _: False)
    with ReasoningStore(tmp_path) as store:
        store.load(many(6_000), format="nt")
        assert len(in_oxigraph(store)) == len(store.graph()) == 6_000


def test_a_loader_that_stops_early_is_an_error():
    pipe = Pipe(lambda path: None, by_path=True)
    pipe.send(many(1).read())
    pipe.end()
    with pytest.raises(RdfrrError, match="stopped before the end"):
        pipe.wait(60)


def test_typed_strings_in_the_index_join_with_plain_ones_in_rules(tmp_path):
    with ReasoningStore(tmp_path) as store:
        store.graph().add((EX.a, EX.n, Literal("k"))).add(
            (EX.b, EX.m, Literal("k", datatype=XSD + "string"))
        )
        store.add_rules(data=f"{{ ?x <{EX.n}> ?v . ?y <{EX.m}> ?v }} => {{ ?x <{EX.same}> ?y }} .")
        assert store.build_index() == 2
    with ReasoningStore(tmp_path) as store:
        assert has_index(store)
        assert rows(store.graph(), "SELECT * { ?x :same ?y }") == [":a :b"]


def test_a_store_with_a_triple_term_has_no_index(tmp_path):
    ox.Store(tmp_path).load(
        "<a:a> <a:p> <<( <a:a> <a:b> <a:c> )>> ; <a:q> 1 .", ox.RdfFormat.TURTLE
    )
    with ReasoningStore(tmp_path, entailment="none") as store:
        with pytest.raises(RdfrrError, match="cannot index.*triple term"):
            store.build_index()
        assert store.graph().value(URIRef("a:a"), URIRef("a:q")) == Literal(1)


def test_a_live_store_has_no_index():
    live = ox.Store()
    with low_thresholds():
        store = ReasoningStore(store=live)
        store.load(many(20), format="nt")
        live.clear()
        store.forget(facts=True)
        assert len(store.graph()) == 0
    with pytest.raises(RdfrrError, match="live store has no index"):
        store.build_index()


@pytest.mark.filterwarnings("ignore:a term that RDF cannot express")
def test_lines_are_exported_as_the_other_syntaxes_are(store):
    objects = [*LITERALS, "<http://a.b/c%20d?e#f>", "<http://é.org/>", r'"\u007F\u0085\uFFFF"']
    store.load(BytesIO("".join(f"<urn:s> <urn:p> {o} .\n" for o in objects).encode()), EX.g, "nt")
    for node in [*ODD_NODES, URIRef("http://a.b/c#d#e"), URIRef("http://a.b/%")]:
        Graph(store, BNode("g")).add((node, node, node))
    store.export(quads := BytesIO(), "nq", inferred=False)
    store.export(trig := BytesIO(), "trig", inferred=False)
    expected = ox.serialize(
        ox.parse(trig.getvalue(), ox.RdfFormat.TRIG), format=ox.RdfFormat.N_QUADS
    )
    written = quads.getvalue().replace(b"@EN-gb", b"@en-gb", 1)
    assert written != quads.getvalue()
    assert sorted(written.splitlines()) == sorted(expected.splitlines())
