"""Proofs that release 0.1.0 wrote, in which it spelled numbers and keys in its own way."""

from pathlib import Path

import pytest

from tests.examples import load, store_of, triple

FOLDER = Path(__file__).with_name("released_proofs")
DATA = """
:a :n 1.5 ; :m 3 ; :d 1e3 ; :at "2020-01-01T01:00:00+01:00"^^xsd:dateTime ; :t "10:00:00"^^xsd:time ;
   :for "P1D"^^xsd:dayTimeDuration ; :in "2020"^^xsd:gYear ; :s "x" ; :l ("P1D"^^xsd:duration "y") .
:a :part :p1, :p2 ; :costs (1 2 3) . :p1 :cost 5 . :p2 :cost 6 .
:b :m 3.0 ; :at "2020-01-01T00:00:00Z"^^xsd:dateTime ; :for "PT24H"^^xsd:duration ; :s "X" ; :t "10:00:00"^^xsd:time .
"""
RIF = "Document(Prefix(e <http://example.org/>) Group(Forall ?x ?y ?u ?v (?x[e:hit -> ?y] :- And(%s))))"
SWRLB = "@prefix swrlb: <http://www.w3.org/2003/11/swrlb#> . "
COLLECT = """{ (?v { %s } ?l) log:collectAllIn [] . ?l math:sum ?sum . [] log:notIncludes { :a :no ?sum } }
    => { :a :hit :b } ."""
CASES = {
    "number_key": ("n3", "{ ?x :n ?n . (?n 2) math:product ?m . ?y :m ?m } => { ?x :hit ?y } ."),
    "string_key": ("n3", "{ ?x :s ?s . ?s string:upperCase ?u . ?y :s ?u } => { ?x :hit ?y } ."),
    "term_as_key": ("n3", '{ ?x :l ?l . ?l list:first "P1D"^^xsd:duration } => { ?x :hit :b } .'),
    "list_pattern": ("n3", '{ ?x :l (?first "y") } => { ?x :hit :b } .'),
    "quotient": ("n3", "{ ?x :m ?m . (?m 3) math:quotient ?q } => { ?x :hit :b ; :third ?q } ."),
    "moment_key": ("rif", RIF % "?x[e:at -> ?u] ?y[e:at -> ?v] ?u = ?v"),
    "duration_key": ("rif", RIF % "?x[e:for -> ?u] ?y[e:for -> ?v] ?u = ?v"),
    "decimal": ("sparql", "CONSTRUCT { ?x :hit :b ; :twice ?m } { ?x :n ?n BIND(?n * 2 AS ?m) }"),
    "double": ("sparql", "CONSTRUCT { ?x :hit :b ; :twice ?m } { ?x :d ?n BIND(?n * 2 AS ?m) }"),
    "aggregate": (
        "sparql",
        "CONSTRUCT { ?x :hit :b ; :all ?s } { { SELECT ?x (SUM(?n) * 2 AS ?s) { ?x :n ?n } GROUP BY ?x } }",
    ),
    "rounded": ("n3", SWRLB + "{ ?x :n ?n . ?n swrlb:round ?r } => { ?x :hit :b ; :about ?r } ."),
    "n3_numbers": (
        "n3",
        "{ ?x :n ?n ; :d ?d . (?n 2) math:product ?p . (?d ?p) math:sum ?s . ?t math:negation ?s . "
        "?n math:rounded ?r } => { ?x :hit :b ; :values ?p, ?s, ?t, ?r } .",
    ),
    "rif_numbers": (
        "rif",
        RIF
        % "?x[e:n -> ?u] ?y[e:m -> ?v] ?v = External(<http://www.w3.org/2007/rif-builtin-function#numeric-add>(?u ?u))",
    ),
    "mean": (
        "sparql",
        "CONSTRUCT { ?x :hit :b ; :mean ?s, ?t } { { SELECT ?x (AVG(?m) AS ?s) (SUM(?d) AS ?t) { ?x :m ?m ; :d ?d } GROUP BY ?x } }",
    ),
    "tied_rows": (
        "sparql",
        "CONSTRUCT { :a :hit :b ; :first ?x, ?p } { { SELECT ?x ?p { { ?x :m ?p } UNION { ?x :s ?p } UNION { ?x :t ?p } } ORDER BY ?x LIMIT 1 OFFSET 1 } }",
    ),
    "tied_groups": (
        "sparql",
        "CONSTRUCT { :a :hit :b ; :first ?p } { { SELECT ?p { { ?x :m ?p } UNION { ?x :s ?p } UNION { ?x :at ?p } } GROUP BY ?p ORDER BY DESC(COUNT(*)) LIMIT 1 } }",
    ),
    "collected_nodes": ("n3", COLLECT % ":a :part [ :cost ?v ]"),
    "collected_members": (
        "n3",
        COLLECT % ":a :costs ?c . ?v list:in ?c . [] log:notIncludes { :b :m ?v }",
    ),
    "collected_places": ("n3", COLLECT % ":a :costs ?c . ?c list:iterate (?i ?v)"),
    "cast": ("rif", RIF % '?x[e:n -> ?u] ?y[e:m -> 3.0] ?v = External(xs:hexBinary("aabb"))'),
    "quotient_of_strings": ("n3", '{ ("6" "3") math:quotient ?q } => { :a :hit :b ; :half ?q } .'),
    "builtins_in_order": (
        "rif",
        RIF % "?x[e:costs -> List(1 ?u 3)] ?y[e:m -> ?v]",
    ),
    "constant_list": (
        "rif",
        "Document(Prefix(e <http://example.org/>) Group("
        "Forall ?v (e:a[e:made -> List(?v List(e:k))] :- e:a[e:n -> ?v]) "
        "Forall ?l ?r (e:a[e:hit -> e:b] :- And(e:a[e:made -> ?l] ?l[rdf:rest -> ?r]))))",
    ),
    "constants": (
        "n3",
        '{ ?x :for "P1D"^^xsd:dayTimeDuration ; :in "2020"^^xsd:gYear ; :m 3.0 . ?y :t "10:00:00"^^xsd:time } => { ?x :hit ?y } .',
    ),
}


def store_for(name):
    format, rules = CASES[name]
    entailment = "rules" if name.startswith("collected") else "rdfs"
    store = store_of(DATA, rules if format != "rif" else None, format, entailment=entailment)
    if format == "rif":
        store.add_rules(data=rules, format=format, name="rules")
    return store


@pytest.mark.parametrize("name", CASES)
def test_it_verifies_as_does_the_proof_of_today(name):
    store = store_for(name)
    verdict = store.verify(FOLDER / f"{name}.ttl")
    assert verdict, verdict.reason
    assert store.verify(store.why(triple(":a :hit :b")))


@pytest.mark.parametrize(
    ("name", "more"),
    [("collected_nodes", ":a :part [ :cost 5 ] ."), ("collected_members", ":a :costs (7) .")],
)
def test_a_collection_that_lacks_a_match_is_rejected(name, more):
    load(store := store_for(name), more)
    verdict = store.verify(FOLDER / f"{name}.ttl")
    assert (verdict.valid, "does not follow" in verdict.reason) == (False, True)


def test_a_collected_row_that_does_not_follow_is_rejected():
    store, proof = store_for("collected_nodes"), (FOLDER / "collected_nodes.ttl").read_text()
    assert proof.count("rr:object :p1") == 1
    verdict = store.verify(data=proof.replace("rr:object :p1", "rr:object :p2"))
    assert (verdict.valid, "does not follow" in verdict.reason) == (False, True)


def test_one_key_for_two_values_is_rejected():
    store, proof = store_for("number_key"), (FOLDER / "number_key.ttl").read_text()
    load(store, ":b :m 4.0 .")
    steps = proof.split("\n\n")
    forged = [s if s.startswith(("step:5", "step:6")) else s.replace("3.0", "4.0") for s in steps]
    verdict = store.verify(data="\n\n".join(forged))
    assert (verdict.valid, "does not follow" in verdict.reason) == (False, True)


@pytest.mark.parametrize("spelling", ["4", "03", "3.00"])
def test_a_result_that_no_release_gives_is_rejected(spelling):
    proof = (FOLDER / "decimal.ttl").read_text().replace('"3"^^', f'"{spelling}"^^')
    verdict = store_for("decimal").verify(data=proof)
    assert (verdict.valid, "does not follow" in verdict.reason) == (False, True)
