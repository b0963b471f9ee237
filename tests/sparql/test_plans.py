"""Filters run early, and a query stops when it has enough. The limit on rows shows both."""

import pytest

from rdfrr_store import LimitExceeded, Limits
from rdfrr_store.limits import Meter
from tests.examples import PREFIXES, ask, ordered, rows, store_of

SIZE = 3_000
PEOPLE = " ".join(
    f':a{i} :name "n{i}" ; :age {i} ; :team :t{i % 2} ; :next :a{i + 1} . :b{i} :label "n{i}" .'
    for i in range(SIZE)
)


@pytest.fixture(scope="module")
def store():
    """Room for each predicate, but for no product or closure."""
    return store_of(PEOPLE, limits=Limits(rows=20 * SIZE))


@pytest.fixture
def work(store, monkeypatch):
    """The rows of a query, and how many rows all of its joins made."""
    made, check_rows = [], Meter.check_rows
    monkeypatch.setattr(
        Meter, "check_rows", lambda *args: (made.append(args[1]), check_rows(*args))
    )

    def run(query):
        made.clear()
        return ordered(store.graph(), query), sum(made)

    return run


@pytest.mark.parametrize(
    ("pattern", "count"),
    [
        ("?a :name ?n . ?b :label ?m FILTER(?n = ?m)", SIZE),
        ("?a :name ?n . ?b :label ?m FILTER(UCASE(?m) = UCASE(STR(?n)))", SIZE),
        ("?a :age ?x . ?b :age ?y FILTER(?x * 2.0 = ?y + 1e0)", SIZE // 2),
        ("?a :name ?n OPTIONAL { ?b :label ?m FILTER(?n = ?m) }", SIZE),
        ("?a :name ?n FILTER EXISTS { ?b :label ?m FILTER(?n = ?m) }", SIZE),
        (
            "?a :name ?n . ?c :age ?x . ?b :label ?m FILTER(?n = ?m && CONCAT('n', STR(?x)) = ?m)",
            SIZE,
        ),
        ("?a :name ?n . ?b :label ?m BIND(LCASE(?m) AS ?k) FILTER(?n = ?k)", SIZE),
        ("?a :name ?n BIND(LCASE(?n) AS ?k) ?b :label ?m FILTER(?k = ?m)", SIZE),
        (
            "?a :name ?n . ?b :team ?t OPTIONAL { ?b :name ?m FILTER(?t = :t1) } FILTER(?n = ?m)",
            SIZE // 2,
        ),
        ("?a :name ?n . ?b :age ?x OPTIONAL { ?b :no ?y } ?b :name ?m FILTER(?n = ?m)", SIZE),
        (
            "?a :age ?x { SELECT ?b (MAX(?z) AS ?y) { ?b :age ?z } GROUP BY ?b } FILTER(?x = ?y)",
            SIZE,
        ),
        ("?a :name ?n { ?b :label ?l BIND(STR(?l) AS ?m) } FILTER(?n = ?m)", SIZE),
        ("?a :name ?n ; :team ?t . ?b :name ?m ; :team ?t FILTER(?n = ?m)", SIZE),
        ("?a :age ?x ; :next/:team ?t . ?b :age ?y ; :team ?t FILTER(?x + 1 = ?y)", SIZE - 1),
        (
            "?a :name ?n ; :team ?t . ?b :name ?m ; :team ?t BIND(UCASE(?n) AS ?k) BIND(UCASE(?m) AS ?l) FILTER(?k = ?l && ?a != ?b)",
            0,
        ),
        (
            "?a :age ?x FILTER(?x < 300) FILTER EXISTS { ?a :next+ ?b . ?b :age ?y FILTER(?y - ?x > 60) }",
            300,
        ),
        ("?a :team ?t FILTER EXISTS { ?a :next+ ?b . ?b :team ?t }", SIZE - 2),
        ("?a :team :t0 FILTER EXISTS { ?a :next+/:team :t1 }", SIZE // 2),
        ("?a :name ?n . ?b :label ?m FILTER(?n = 'n5' && STRENDS(?m, '777'))", 3),
        ("?a :age ?x ; :team ?t . ?b :team ?t FILTER(?x < 2)", SIZE),
        ("{ ?a :age ?x } UNION { ?b :age ?x } ?c :age ?y FILTER(?x < 1 && ?y > 0)", 2 * SIZE - 2),
        (f"?a :name ?n ; :next+ ?b FILTER(?n = 'n{SIZE - 10}')", 10),
        ("?a :age ?x FILTER NOT EXISTS { ?b :age ?y FILTER(?y > ?x) }", 1),
        ("?a :age ?x FILTER NOT EXISTS { ?b :age ?y FILTER(?y < ?x) }", 1),
        ("?a :age ?x ; :team ?t FILTER NOT EXISTS { ?b :team ?t ; :age ?y FILTER(?y > ?x) }", 2),
        ("?a :age ?x FILTER EXISTS { ?a :next+ ?b }", SIZE),
        ("?a :age ?x FILTER EXISTS { ?a :next+ ?b FILTER(?b != :a7) }", SIZE),
        ("?a :age ?x FILTER EXISTS { ?a :team/^:team/:team/^:team ?b }", SIZE),
    ],
)
def test_no_product_is_gone_through(work, pattern, count):
    found, made = work(f"SELECT * {{ {pattern} }}")
    assert len(found) == count
    assert made < SIZE**2 / 20


@pytest.mark.parametrize(
    "pattern",
    [
        "?a :name ?n . ?b :label ?m",
        "?a :name ?n . ?b :label ?m . ?c :age ?x FILTER(?n != ?m)",
        "?a :team ?t . ?b :team ?t ; :age ?x FILTER(?x > 10)",
        "?a :next+ ?b",
        "?a :next* ?b . ?b :name ?n",
        "?a :team :t1 OPTIONAL { ?a :next+ ?b }",
        "?a :name ?n OPTIONAL { ?a :team/^:team ?b }",
        "?a :name ?n OPTIONAL { ?b :label ?m } MINUS { ?a :age 3 }",
        "{ ?a :name ?n . ?b :label ?m } UNION { ?a :next+ ?b }",
        "{ SELECT DISTINCT ?a ?b { ?a :name ?n . ?b :label ?m } }",
    ],
)
def test_limit_and_ask_stop_early(store, work, pattern):
    found, made = work(f"SELECT * {{ {pattern} }} LIMIT 5")
    assert len(set(found)) == 5
    assert made < SIZE**2 / 100
    assert ask(store.graph(), pattern)
    with pytest.raises(LimitExceeded):
        work(f"SELECT * {{ {pattern} }}")


@pytest.mark.parametrize(
    "pattern", ["?a :age ?x ; :name ?n FILTER(?x > 5)", "?a :team :t1 ; :name ?n"]
)
def test_a_limit_reads_few_facts(store, pattern):
    assert store.plan(f"{PREFIXES} SELECT * {{ {pattern} }} LIMIT 5").facts_read < SIZE / 2


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        (
            "SELECT (COUNT(*) AS ?c) { ?a :age ?x . ?b :age ?y FILTER(?x < ?y && ?y < 600) }",
            ["179700"],
        ),
        ("SELECT (COUNT(*) AS ?c) { ?a :team ?t . ?b :team ?t }", [str(SIZE**2 // 2)]),
        ("SELECT (COUNT(*) AS ?c) { ?a :age ?x ; :next+ ?b FILTER(?x >= 2500) }", ["125250"]),
        (
            """SELECT ?t (SUM(?y) AS ?s) (AVG(?y) AS ?m) (MAX(?y - ?x) AS ?d) (COUNT(DISTINCT ?y) AS ?c)
            { ?a :team ?t ; :age ?x . ?b :age ?y FILTER(?x < 40) } GROUP BY ?t ORDER BY ?t""",
            [":t0 89970000 1499.5 2999 3000", ":t1 89970000 1499.5 2998 3000"],
        ),
        (
            "SELECT ?x ?y { ?a :age ?x . ?b :age ?y FILTER(?x < 50) } ORDER BY DESC(?y - ?x) ?x LIMIT 3",
            ["0 2999", "0 2998", "1 2999"],
        ),
        (
            "SELECT DISTINCT ?y { ?a :age ?x . ?b :age ?y FILTER(?x < 50) } ORDER BY ?y LIMIT 2",
            ["0", "1"],
        ),
    ],
)
def test_what_does_not_fit_is_counted_and_ordered_in_chunks(work, query, expected):
    assert work(query)[0] == expected


@pytest.mark.parametrize(
    "pattern",
    ["?a :age 7.0", "?a ?p 7", "?a :age ?x FILTER(?x = 7e0)", "?a :age ?x FILTER(?x IN (7, -1.5))"],
)
def test_a_number_is_looked_up_among_the_cached_facts(store, monkeypatch, pattern):
    query = f"SELECT ?a {{ {pattern} }}"
    assert rows(store.graph(), query) == [":a7"]
    values, parsed = store._knowledge.caches.terms.values, []
    cells = values.cells
    monkeypatch.setattr(values, "cells", lambda terms: (parsed.append(len(terms)), cells(terms))[1])
    assert rows(store.graph(), query) == [":a7"]
    assert 0 < sum(parsed) < 50


@pytest.mark.parametrize(
    "condition", ["?n = 'n7'", "?n IN ('n7', 'none')", "?n = 'n7' || ?n = 'x'@en"]
)
def test_a_string_in_a_filter_is_looked_up_in_storage(store, condition):
    plan = store.plan(f"{PREFIXES} SELECT * {{ ?a :name ?n ; :age ?x FILTER({condition}) }}")
    assert (plan.rows, plan.facts_read) == (1, 2)
