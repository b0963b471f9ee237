from pathlib import Path

import pytest

from tests.examples import PREFIXES

PETS = ("-d", "pets.ttl", "-r", "love.n3")


def test_why_and_verify(rdfrr):
    assert rdfrr("why", ":rex", ":is", ":loved", *PETS).startswith(
        ":rex :is :loved  # by the rule at love.n3:1\n  :rex a :Pet  # :Dog is a subclass of :Pet (cax-sco)\n"
    )
    proof = rdfrr("why", "http://example.org/rex", ":is", ":loved", *PETS, "--format", "turtle")
    Path("proof.ttl").write_text(proof)
    assert rdfrr("verify", "proof.ttl", *PETS).startswith("Verified")
    assert rdfrr("verify", "proof.ttl", *PETS[:2], status=1).startswith("Rejected")
    assert "absent.ttl" in rdfrr("verify", "absent.ttl", *PETS, status=2)


def test_what_does_not_follow(rdfrr):
    assert rdfrr("why", ":tom", ":age", "-1", *PETS, status=1) == ""
    assert ":tom a :Pet  # missing" in rdfrr("why-not", ":tom", ":is", ":loved", *PETS)
    assert "# holds" in rdfrr("why-not", ":rex", ":name", '"Rex"', *PETS)


def test_a_row(rdfrr):
    query = ("--query", "SELECT ?class { :rex a ?class } ORDER BY ?class")
    assert rdfrr("why", *query, "--row", "2", *PETS).startswith(
        ":rex a :Pet  # :Dog is a subclass of :Pet (cax-sco)"
    )
    assert rdfrr("why", *query, "--row", "3", *PETS, status=1) == ""


@pytest.mark.parametrize(
    ("args", "message"),
    [
        ((":rex", "a"), "S P O"),
        ((":rex", "a", "no:Pet"), "no:"),
        ((":rex", "a", "?x"), "?x"),
        ((":rex", "a", ":Pet", "--fromat", "dot"), "--fromat"),
        (("--query", "ASK {}"), "only a SELECT"),
    ],
)
def test_bad_questions(rdfrr, args, message):
    assert message in rdfrr("why", *args, *PETS, status=2)


def test_trust(rdfrr):
    kb, question = ("--store", "kb"), ("query", "SELECT ?x { ?x :is :loved }", "--union")
    assert "no store" in rdfrr("trust", "default", "0.5", *kb, status=2)
    rdfrr("load", "pets.ttl", "--graph", "http://example.org/vet", *kb)
    rdfrr("rules", "add", "love.n3", *kb)
    Path("policy.n3").write_text(PREFIXES + ":vet <urn:x-rdfrr:proof#trust> 0.7 .")
    rdfrr("rules", "add", "policy.n3", "--policy", *kb)
    rdfrr("trust", "love", "0.4", *kb)
    assert [line.split() for line in rdfrr("trust", *kb).splitlines() if line[0].isdigit()] == [
        ["0.4", "rule", "set", "love"],
        ["0.7", "graph", ":vet"],
        ["1", "graph", "default"],
    ]
    assert "rex" not in rdfrr(*question, "--min-trust", "0.5", *kb)
    rdfrr("trust", "love", "--unset", *kb)
    assert "rex" in rdfrr(*question, "--min-trust", "0.5", "--within-source", *kb)
    assert rdfrr("trust", ":vet", *kb) == "0.7\n"
    assert "from 0 to 1" in rdfrr("trust", ":vet", "7", *kb, status=2)
