"""Proofs that release 0.1.0 wrote, in which it spelled numbers and keys in its own way."""

from pathlib import Path

import pytest

from tests.examples import load, store_of, triple

FOLDER = Path(__file__).with_name("released_proofs")
DATA = """
:a :n 1.5 ; :m 3 ; :d 1e3 ; :at "2020-01-01T01:00:00+01:00"^^xsd:dateTime ; :t "10:00:00"^^xsd:time ;
   :for "P1D"^^xsd:dayTimeDuration ; :in "2020"^^xsd:gYear ; :s "x" ; :l ("P1D"^^xsd:duration "y") .
:b :m 3.0 ; :at "2020-01-01T00:00:00Z"^^xsd:dateTime ; :for "PT24H"^^xsd:duration ; :s "X" ; :t "10:00:00"^^xsd:time .
"""
RIF = "Document(Prefix(e <http://example.org/>) Group(Forall ?x ?y ?u ?v (?x[e:hit -> ?y] :- And(%s))))"
SWRLB = "@prefix swrlb: <http://www.w3.org/2003/11/swrlb#> . "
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
    "constants": (
        "n3",
        '{ ?x :for "P1D"^^xsd:dayTimeDuration ; :in "2020"^^xsd:gYear ; :m 3.0 . ?y :t "10:00:00"^^xsd:time } => { ?x :hit ?y } .',
    ),
}


def store_for(name):
    format, rules = CASES[name]
    store = store_of(DATA, rules if format != "rif" else None, format, entailment="rdfs")
    if format == "rif":
        store.add_rules(data=rules, format=format, name="rules")
    return store


@pytest.mark.parametrize("name", CASES)
def test_it_verifies_as_does_the_proof_of_today(name):
    store = store_for(name)
    verdict = store.verify(FOLDER / f"{name}.ttl")
    assert verdict, verdict.reason
    assert store.verify(store.why(triple(":a :hit :b")))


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
