"""The rows that the page gets: their pages, which are marked as inferred, and their proofs."""

import pytest

from rdfrr_store.server.page.outlines import as_outline
from tests.server.serving import M

NUMBERS = " ".join(map(str, range(250)))


def rows(server, query, **parameters):
    found = server.page("rows", query=query, **parameters)["rows"]
    return [row | {"cells": [cell["text"] for cell in row["cells"]]} for row in found]


def proof(server, query, row, **parameters):
    return server.page("proof", query=query, row=row["key"], **parameters)["steps"]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT ?x { ?x a :WorkOnPaper }", {":harbour": True, ":map": False, ":orchard": True}),
        ("SELECT ?x { ?x a :WorkOnPaper } ORDER BY ?x OFFSET 1 LIMIT 1", {":map": False}),
        ("SELECT ?x ?r { ?x a :Watercolour OPTIONAL { ?x :risk ?r } }", {":harbour :fading": True}),
        ("SELECT ?x ?r { ?x a :Etching OPTIONAL { ?x :risk ?r } }", {":orchard ": False}),
        ("SELECT (COUNT(*) AS ?n) { ?x a :WorkOnPaper }", {"3": True}),
        ("SELECT (COUNT(*) AS ?n) { ?x a :Etching }", {"1": False}),
        ("SELECT * { :map a :WorkOnPaper }", {"": False}),
        ("ASK { :orchard a :WorkOnPaper }", {"true": True}),
        ("ASK { :map a :WorkOnPaper }", {"true": False}),
        (
            "CONSTRUCT { ?x :is :frail } { ?x :risk [] }",
            {":harbour :is :frail": True, ":map :is :frail": False},
        ),
        (
            "DESCRIBE :room2",
            {
                ":room2 :holds :drawer7": True,
                ":room2 :holds :orchard": True,
                ":room2 :in :eastWing": True,
            },
        ),
    ],
)
def test_marks_and_proofs(museum, query, expected):
    found = rows(museum, query)
    assert {" ".join(row["cells"]): row["isInferred"] for row in found} == expected
    for row in found:
        tones = {step["tone"] for step in proof(museum, query, row)}
        assert tones == ({"given", "derived"} if row["isInferred"] else {"given"})


def test_blank_nodes_and_spellings_survive(museum):
    query = "SELECT ?thing ?mark { ?thing :mark ?mark }"
    found = rows(museum, query)
    marks = ['" a\\r\\n  b "^^xsd:token', '"+007"^^xsd:int', '"Öl"@de-at', "1.50"]
    assert sorted(row["cells"][1] for row in found) == marks
    for row in found:
        first = proof(museum, query, row)[0]
        assert first["claim"].endswith(f" :mark {row['cells'][1]}")
        assert "prp-spo1" in first["reason"]
    assert not any(row["isInferred"] for row in rows(museum, query.replace(":mark", ":code")))


def test_a_template_with_a_blank_node_and_a_repeated_variable(museum):
    query = "CONSTRUCT { [] :about ?x . ?x :is ?x . ?x :is ?r } { ?x :risk ?r }"
    found = rows(museum, query)
    marks = {" ".join(row["cells"][1:]) for row in found if row["isInferred"]}
    assert (len(found), marks) == (6, {":about :harbour", ":is :harbour", ":is :fading"})
    assert all(" :risk " in proof(museum, query, row)[0]["claim"] for row in found)


def test_a_deep_proof_keeps_its_depths():
    steps = as_outline("a  # one\n  b  # two\n    [25] c  # three")["steps"]
    found = [(step["depth"], step["claim"], step["reason"]) for step in steps]
    assert found == [(0, "a", "one"), (1, "b", "two"), (25, "c", "three")]


def test_a_proof_is_in_the_dataset_of_the_query(museum):
    query, dataset = "SELECT * { ?x a :Print }", {"default_graph_uri": f"{M}loans"}
    (row,) = rows(museum, query, **dataset)
    assert proof(museum, query, row, **dataset)[-1]["reason"].endswith(":loans")
    assert "does not give this row" in museum.page("proof", query=query, row=row["key"])["notes"][0]


def test_rows_that_cannot_be_compared_are_not_marked(museum):
    result = museum.page("rows", query="SELECT (RAND() AS ?r) {}")
    assert not result["isMarked"]
    assert "RAND() is never the same" in result["notes"][0]


@pytest.mark.parametrize("key", ["", "7", "[7]", "[]", '[""]', r'["\"a"]', r'["\"a\"@1"]'])
def test_a_bad_row(museum, key):
    assert museum.post(path="/page/proof", query="SELECT ?x {}", row=key).status == 400


def texts(result):
    return [" ".join(cell["text"] for cell in row["cells"]) for row in result["rows"]]


@pytest.mark.parametrize(
    "query",
    [
        f"SELECT ?n {{ VALUES ?n {{ {NUMBERS} }} }} ORDER BY RAND()",
        f"CONSTRUCT {{ :a :b ?n }} {{ VALUES ?n {{ {NUMBERS} }} }}",
    ],
    ids=["in a random order", "a graph"],
)
def test_pages_neither_overlap_nor_skip(museum, query):
    first = museum.page("rows", query=query)
    later = [museum.page("rows", query=query, run=first["run"], page=n) for n in (2, 3)]
    numbers = [text.split()[-1] for page in (first, *later) for text in texts(page)]
    assert (sorted(numbers), first["pages"]) == (sorted(NUMBERS.split()), 3)
    assert museum.page("rows", query=query, run=first["run"], page=9)["page"] == 3


def test_pages_outlast_an_update_and_say_so(writable):
    writable.update(f"INSERT {{ :paged :at ?n }} WHERE {{ VALUES ?n {{ {NUMBERS} }} }}")
    query = "SELECT ?n { :paged :at ?n } ORDER BY ?n"
    run = writable.page("rows", query=query)["run"]
    assert writable.update("DELETE DATA { :paged :at 0, 100 }").status == 204
    second = writable.page("rows", query=query, run=run, page=2)
    assert (texts(second)[0], second["isMarked"]) == ("100", False)
    assert "before an update" in second["notes"][0]
    forgotten = writable.page("rows", query=query, run="one that is gone", page=2)
    assert texts(forgotten)[0] == "102"
    assert "ran again" in forgotten["notes"][0]


@pytest.mark.parametrize(
    ("term", "role", "expected"),
    [
        ("drawer7", "subject", {":holds :orchard": 1, ":in :eastWing": 1, ":in :room2": 0}),
        ("drawer7", "object", {":eastWing :holds": 1, ":room2 :holds": 1, ":orchard :in": 0}),
        ("risk", "predicate", {":harbour :fading": 1, ":map :damp": 0}),
    ],
)
def test_what_is_known_about_a_resource(museum, term, role, expected):
    about = {"about": f"<{M}{term}>", "role": role}
    result = museum.page("rows", **about)
    marks = [row["isInferred"] for row in result["rows"]]
    assert dict(zip(texts(result), marks, strict=True)) == expected
    for row in result["rows"]:
        steps = museum.page("proof", row=row["key"], **about)["steps"]
        assert (len(steps) > 1) == row["isInferred"]


def test_a_blank_node_can_be_followed_too(museum):
    (row,) = museum.page("rows", query="SELECT ?thing { ?thing :code 1.50 }")["rows"]
    result = museum.page("rows", about=row["cells"][0]["term"], role="subject")
    assert (result["total"], sum(row["isInferred"] for row in result["rows"])) == (8, 4)


def test_a_class_expression_is_written_out(catalogue):
    query = "SELECT ?class { bio:C_03 rdfs:subClassOf ?class }"
    (row,) = catalogue.page("rows", query=query, graph="all")["rows"]
    assert row["cells"][0]["label"] == "(bio:near some 'cell nucleus')"


@pytest.mark.parametrize("form", ["SELECT *", "ASK", "SELECT (COUNT(*) AS ?n)"])
def test_an_empty_result_names_what_occurs_nowhere(museum, form):
    (note,) = museum.page("rows", query=f"{form} {{ ?x a :Etchng }}")["notes"]
    assert ":Etchng" in note
    assert ":Etching" in note


@pytest.mark.parametrize(
    "query",
    [
        "SELECT * { VALUES ?pattern { '(' } FILTER REGEX('a', ?pattern) }",
        "SELECT * { ?x a :Etching OPTIONAL { ?x rdfs:lable ?name } }",
    ],
)
def test_a_warning_reaches_each_request_that_causes_it(museum, query):
    for _ in range(2):
        (note,) = museum.page("rows", query=query)["notes"]
        assert note.startswith("Warning: ")
    assert museum.page("rows", query="ASK {}")["notes"] == []


@pytest.mark.parametrize(
    "parameters",
    [
        {"query": "ASK {}", "page": "0"},
        {"query": "ASK {}", "graph": "nameless"},
        {"query": "ASK {}", "graph": "<urn:absent>"},
        {"about": "?x", "role": "subject"},
        {"about": "<urn:a>", "role": "graph"},
    ],
)
def test_a_bad_parameter(museum, parameters):
    assert museum.post(path="/page/rows", **parameters).status == 400
