"""Whatever is done to a valid text, the public API gives a result or an RdfrrError.

MUTANTS=5000 tries that many of each kind.
"""

import os
import tomllib
from functools import cache, partial
from io import BytesIO
from pathlib import Path

import pytest
from rdflib import Namespace

from rdfrr_store import Limits, RdfrrError, ReasoningStore
from tests.syntax.mutation import mutant

pytestmark = pytest.mark.filterwarnings("ignore::rdfrr_store.RdfrrWarning")

EX = Namespace("http://example.org/")
MUTANTS = int(os.environ.get("MUTANTS", 100))
SEEDS = tomllib.loads(Path(__file__).with_name("seeds.toml").read_text(encoding="utf-8"))


def small_store():
    store = ReasoningStore(limits=Limits(timeout=2, rows=100_000, ground_terms=100_000))
    store.load(BytesIO(SEEDS["data"].encode()), format="trig")
    return store


@cache
def store_with_rules():
    store = small_store()
    store.add_rules(data=SEEDS["n3"][2], format="n3", name="lists")
    store.add_rules(data=SEEDS["cfl"][0], format="cfl", name="cases")
    return store


def query(text):
    list(small_store().graph().query(text))


def everything(store):
    return list(store.graph().query("SELECT * { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }"))


def update(text):
    store = small_store()
    store.graph().update(text)
    everything(store)


def add_rules(format, text):
    store = small_store()
    store.add_rules(data=text, format=format)
    list(store.graph().query("SELECT * { ?s ?p ?o }"))


def prove(text):
    str(store_with_rules().prove(text))


def verify(text):
    if not (verdict := store_with_rules().verify(data=text)):
        raise RdfrrError(verdict.reason)


def is_satisfiable(text):
    str(small_store().is_satisfiable(text))


def load(format, data, lenient=False):
    store, faults = ReasoningStore(entailment="rules", limits=Limits(timeout=2)), []
    store.load(BytesIO(data), format=format, base=EX, lenient=lenient and faults.append)
    everything(store)
    if faults:
        raise faults[0]


FEEDERS = {
    "query": query,
    "update": update,
    **{each: partial(add_rules, each) for each in ("n3", "sparql", "swrl", "rif", "cfl", "tptp")},
    "rif-xml": partial(add_rules, "rif"),
    "markup": partial(add_rules, "cfl"),
    "guessed": partial(add_rules, None),
    "goal": prove,
    "proof": verify,
    "class": is_satisfiable,
    **{f"load {each}": partial(load, each) for each in ("n3", "xml", "json-ld")},
    **{f"load {each}": partial(load, each, lenient=True) for each in ("turtle", "ntriples")},
}


@cache
def seeds_of(kind):
    if kind == "proof":
        store = store_with_rules()
        by_rules = [(EX.a, EX.p, EX.c), *store.graph().triples((EX.a, EX.r, None))][:2]
        proofs = [*map(store.why, by_rules), store.prove("a isa cat, a isa dog").proof]
        return [each.serialize("turtle") for each in proofs]
    if kind == "guessed":
        formats = ("n3", "sparql", "swrl", "rif", "rif-xml", "cfl", "markup", "tptp")
        return [SEEDS[each][0].encode() for each in formats]
    if kind.startswith("load "):
        return [each.encode() for each in SEEDS[kind.removeprefix("load ")]]
    return SEEDS[kind]


def is_accepted(kind, text):
    try:
        FEEDERS[kind](text)
    except RdfrrError:
        return False
    except BaseException as error:
        error.add_note(f"The input was {text!r}")
        raise
    return True


@pytest.mark.parametrize("kind", FEEDERS)
def test_seeds_are_accepted(kind):
    for seed in seeds_of(kind):
        FEEDERS[kind](seed)


@pytest.mark.parametrize("kind", FEEDERS)
def test_mutants_are_accepted_or_refused(kind):
    seeds = seeds_of(kind)
    mutants = (mutant(seeds, number) for number in range(MUTANTS))
    assert {is_accepted(kind, each) for each in mutants if each not in seeds} == {True, False}
