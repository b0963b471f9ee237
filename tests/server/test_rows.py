"""Which rows the page marks as inferred, and the proofs that it gets for them."""

import pytest

from tests.server.serving import M


def rows(server, query, **parameters):
    return server.post(path="/page/rows", query=query, **parameters).data["rows"]


def proof(server, query, row, **parameters):
    lines = server.post(path="/page/proof", query=query, row=row["key"], **parameters).data["lines"]
    return [line["claim"] + line["remark"] for line in lines]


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
        lines = proof(museum, query, row)
        assert any("# asserted" in line for line in lines)
        assert any("# asserted" not in line for line in lines) == row["isInferred"]


def test_blank_nodes_and_spellings_survive(museum):
    query = "SELECT ?thing ?mark { ?thing :mark ?mark }"
    found = rows(museum, query)
    marks = ['" a\\r\\n  b "^^xsd:token', '"+007"^^xsd:int', '"Öl"@de-at', "1.50"]
    assert sorted(row["cells"][1] for row in found) == marks
    for row in found:
        assert proof(museum, query, row)[0].startswith("{} :mark {}  # ".format(*row["cells"]))
    assert not any(row["isInferred"] for row in rows(museum, query.replace(":mark", ":code")))


def test_a_template_with_a_blank_node_and_a_repeated_variable(museum):
    query = "CONSTRUCT { [] :about ?x . ?x :is ?x . ?x :is ?r } { ?x :risk ?r }"
    found = rows(museum, query)
    marks = {" ".join(row["cells"][1:]) for row in found if row["isInferred"]}
    assert (len(found), marks) == (6, {":about :harbour", ":is :harbour", ":is :fading"})
    assert all(" :risk " in proof(museum, query, row)[0] for row in found)


def test_a_proof_is_in_the_dataset_of_the_query(museum):
    query, dataset = "SELECT * { ?x a :Print }", {"default_graph_uri": f"{M}loans"}
    (row,) = rows(museum, query, **dataset)
    assert proof(museum, query, row, **dataset)[-1].endswith("asserted in :loans")
    assert "does not give this row" in proof(museum, query, row)[0]


def test_rows_that_cannot_be_compared_are_not_marked(museum):
    result = museum.post(path="/page/rows", query="SELECT (RAND() AS ?r) {}").data
    assert not result["isMarked"]
    assert "RAND() is never the same" in result["notes"][0]


@pytest.mark.parametrize("key", ["", "7", "[7]", "[]", '[""]', r'["\"a"]', r'["\"a\"@1"]'])
def test_a_bad_row(museum, key):
    assert museum.post(path="/page/proof", query="SELECT ?x {}", row=key).status == 400
