"""A language tag keeps its case, and compares without it."""

import json
import pickle
import warnings
from io import BytesIO

import pyoxigraph as ox
import pytest
from rdflib import Graph, Literal

from rdfrr_store import RdfrrWarning, ReasoningStore
from rdfrr_store.logic.terms import literal
from rdfrr_store.storage.tag_cases import TagCases
from tests.examples import EX, PREFIXES, ask, graph_of, load, rows

pytestmark = pytest.mark.filterwarnings("ignore:the language tag")

LABELS = {("colour", "en-GB"), ('a "b"\n', "en-GB"), ("顏色", "zh-Hant"), ("tea", "en-gb")}
LABELS |= {("Farbe", "de"), ("@DE x", None), ('"@DE ', None)}
SYNTAXES = ["nt", "turtle", "n3", "xml", "json-ld"]


def labelled(graph):
    for text, tag in sorted(LABELS, key=str):
        graph.add((EX.a, EX.label, Literal(text, tag)))
    return graph


def labels(graph):
    return {(str(each), each.language) for each in graph.objects(None, EX.label)}


def check(graph):
    assert labels(graph) == LABELS
    found = graph.query(PREFIXES + "SELECT ?l (LANG(?l) AS ?tag) { :a :label ?l }")
    assert {(str(row.l), row.l.language) for row in found} == LABELS
    assert {(str(row.l), str(row.tag) or None) for row in found} == LABELS


@pytest.mark.parametrize("lenient", [False, True])
@pytest.mark.parametrize("syntax", SYNTAXES)
def test_loading_and_exporting(syntax, lenient):
    store, output = ReasoningStore(), BytesIO()
    text = labelled(Graph()).serialize(format=syntax, encoding="utf-8")
    store.load(BytesIO(text), format=syntax, lenient=lenient)
    check(store.graph())
    store.export(output, syntax)
    assert labels(Graph().parse(data=output.getvalue(), format=syntax)) == LABELS


def test_a_long_string_may_span_chunks_and_hide_a_tag(tmp_path):
    filler = '\n"no"@FR .' * 300_000
    file = tmp_path / "long.ttl"
    file.write_text(f"{PREFIXES} :a :label '''{filler}'''@en-GB ; # \"@FR '''\n :label 'oui'@fr .")
    store = ReasoningStore()
    store.load(file)
    assert labels(store.graph()) == {(filler, "en-GB"), ("oui", "fr")}


def test_json_ld_contexts_and_language_maps():
    context = {"@language": "en-GB", "lang": "@language", "label": EX.label, "ID": "@id"}
    context["names"] = {"@id": EX.label, "@container": "@language"}
    node = {"ID": EX.a, "label": ["tea", {"@value": "chá", "lang": "pt-BR"}]}
    document = {"@context": context, **node, "names": {"zh-Hant": "茶", "id": ["teh"]}}
    store = ReasoningStore()
    store.load(BytesIO(json.dumps(document).encode()), format="json-ld")
    wanted = {("tea", "en-GB"), ("chá", "pt-BR"), ("茶", "zh-Hant"), ("teh", "id")}
    assert labels(store.graph()) == wanted


def test_the_case_lasts_and_others_see_plain_tagged_strings(tmp_path):
    check(pickle.loads(pickle.dumps(labelled(ReasoningStore().graph()))))
    with ReasoningStore(tmp_path / "kb") as store:
        check(labelled(store.graph()))
        store.backup(tmp_path / "copy")
    for name in ("kb", "copy"):
        with ReasoningStore(tmp_path / name) as store:
            check(store.graph())
    theirs = {(quad.object.value, quad.object.language) for quad in ox.Store(tmp_path / "kb")}
    assert theirs == {(text, tag and tag.lower()) for text, tag in LABELS}


@pytest.mark.parametrize("syntax", ["nt", "turtle"])
def test_what_was_stored_in_lower_case_stays_so(tmp_path, syntax):
    nodes = ox.NamedNode(EX.a), ox.NamedNode(EX.label), ox.Literal("old", language="en-gb")
    ox.Store(tmp_path).add(ox.Quad(*nodes))
    with ReasoningStore(tmp_path) as store:
        store.load(BytesIO(f'<{EX.a}> <{EX.label}> "new"@en-GB .'.encode()), format=syntax)
        assert labels(store.graph()) == {("old", "en-gb"), ("new", "en-GB")}


@pytest.mark.parametrize("entailment", ["none", "owl-rl"])
@pytest.mark.parametrize(
    "pattern",
    [
        ':a :label "colour"@EN-gb',
        'VALUES ?l { "colour"@en-gb } :a :label ?l',
        'VALUES ?l { "colour"@EN-GB } FILTER EXISTS { :a :label+ ?l }',
        'BIND(STRLANG("colour", "EN-GB") AS ?l) :a :label ?l',
        ":a :label ?l . :b :label ?l",
        ':a :label ?l FILTER(?l = "colour"@en-gb && sameTerm(?l, "colour"@EN-GB))',
        ':a :label ?l FILTER(?l IN ("colour"@En-Gb) && ?l < "d"@en-gb)',
        ':a :label ?l FILTER(STRSTARTS(?l, "c"@en-gb) && LANG(CONCAT(?l, "s"@en-gb)) = "en-GB")',
        '{ SELECT (COUNT(DISTINCT ?l) AS ?n) { VALUES ?l { "a"@en "a"@EN } } } FILTER(?n = 1)',
        'FILTER(LANG("x"@en-gb) = "en-gb" && LANG(UCASE("x"@fr-CA)) = "fr-CA")',
    ],
)
def test_tags_compare_without_case(pattern, entailment):
    graph = graph_of(':a :label "colour"@en-GB .')
    graph.add((EX.b, EX.label, Literal("colour", "en-gb")))
    assert ask(graph, pattern, entailment=entailment)
    assert labels(graph) == {("colour", "en-GB")}


def test_a_query_keeps_its_own_tags_and_leaves_the_store_s_alone():
    graph = graph_of(':a :label "x"@en .')
    query = 'SELECT * { VALUES ?a { "x"@EN } BIND(STRLANG("y", "pt-BR") AS ?b) }'
    assert rows(graph, query) == ['"x"@EN "y"@pt-BR']
    made = graph.query(PREFIXES + 'CONSTRUCT { :a :label "z"@fr-CA } {}').graph
    assert labels(made) == {("z", "fr-CA")}
    assert labels(graph) == {("x", "en")}


def test_updates_and_rollback():
    graph = graph_of(':a :label "colour"@en-GB, "color"@en-US .')
    graph.update(PREFIXES + 'DELETE { ?s ?p ?l } WHERE { ?s ?p ?l FILTER(LANG(?l) != "en-GB") }')
    assert labels(graph.commit()) == {("colour", "en-GB")}
    lowered = "?s ?p ?l BIND(STRLANG(STR(?l), LCASE(LANG(?l))) AS ?new)"
    graph.update(f"DELETE {{ ?s ?p ?l }} INSERT {{ ?s ?p ?new }} WHERE {{ {lowered} }}")
    graph.update(PREFIXES + 'INSERT DATA { :a :label "cor"@pt-BR }')
    assert labels(graph) == {("colour", "en-gb"), ("cor", "pt-BR")}
    assert labels(graph.rollback()) == {("colour", "en-GB")}


def test_rules_see_and_give_the_case():
    rule = (
        'CONSTRUCT { ?x :is "British"@en-Latn } WHERE { ?x :label ?l FILTER(LANG(?l) = "en-GB") }'
    )
    graph = graph_of(rules=rule, format="sparql")
    assert rows(graph, "SELECT * { ?x :is ?what }") == []
    load(graph.store, ':a :label "colour"@en-GB . :b :label "color"@en-US .')
    assert rows(graph, "SELECT * { ?x :is ?what }") == [':a "British"@en-Latn']


def nt(*tags):
    return "".join(f'<{EX[tag]}> <{EX.label}> "tea"@{tag} .\n' for tag in tags)


@pytest.mark.parametrize("tags", [("en-GB", "en-gb"), ("en-gb", "en-GB")])
@pytest.mark.parametrize(
    "write",
    [
        lambda graph, tags: graph.parse(data=nt(*tags), format="nt"),
        lambda graph, tags: graph.store.load(BytesIO(nt(*tags).encode()), format="nt"),
        lambda graph, tags: graph.store.load(BytesIO(nt(*tags).encode()), format="turtle"),
        lambda graph, tags: graph.update(f"INSERT DATA {{ {nt(*tags)} }}"),
        lambda graph, tags: [graph.add((EX.a, EX.label, Literal("tea", t))) for t in tags * 2],
        lambda graph, tags: graph.addN((EX.a, EX.label, Literal("tea", t), graph) for t in tags),
    ],
)
def test_a_second_spelling_is_warned_of_once(write, tags):
    graph = ReasoningStore().graph()
    with pytest.warns(RdfrrWarning, match=f"@{tags[0]} is also written @{tags[1]}") as caught:
        write(graph, tags)
    assert len(caught) == len(labels(graph)) == 1


def test_one_spelling_is_not_warned_of(tmp_path):
    warnings.simplefilter("error", RdfrrWarning)
    for tags in (["en-GB", "de"], ["de", "en-GB", "fr-CA"]):
        with ReasoningStore(tmp_path) as store:
            store.graph().parse(data=nt(*tags), format="nt")
            assert labels(store.graph()) == {("tea", tag) for tag in tags}
    with ReasoningStore(tmp_path) as store, pytest.raises(RdfrrWarning):
        store.graph().parse(data=nt("en-gb"), format="nt")


def test_an_endpoint_s_second_spelling_is_warned_of():
    cases = TagCases()
    cases.meet(literal("tea", language="en-gb"))
    with pytest.warns(RdfrrWarning, match="@en-gb is also written @en-GB"):
        cases.meet(literal("tea", language="en-GB"))
