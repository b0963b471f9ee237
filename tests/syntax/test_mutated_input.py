"""Whatever is done to a valid text, the public API gives a result or an RdfrrError.

MUTANTS=5000 tries that many of each kind.
"""

import os
import tomllib
from functools import cache, partial
from io import BytesIO
from pathlib import Path
from time import process_time

import pytest
from hypothesis import settings
from rdflib import Literal, Namespace

from rdfrr_store import Limits, ParseError, RdfrrError, ReasoningStore
from rdfrr_store.limits import interruptible
from tests.syntax.mutation import mutant

pytestmark = pytest.mark.filterwarnings("ignore::rdfrr_store.RdfrrWarning")

EX = Namespace("http://example.org/")
MUTANTS = int(os.environ.get("MUTANTS", settings().max_examples * 4 // 15))
ENOUGH_FOR_BOTH_OUTCOMES = 80
SECONDS_FOR_A_MUTANT = 2
SEEDS = tomllib.loads(Path(__file__).with_name("seeds.toml").read_text(encoding="utf-8"))
CASES, LISTS = SEEDS["cfl"][0], SEEDS["n3"][2]


def small_store():
    store = ReasoningStore(limits=Limits(rows=100_000, ground_terms=100_000))
    store.load(BytesIO(SEEDS["data"].encode()), format="trig")
    return store


@cache
def store_with(*texts):
    store = small_store()
    for text in texts:
        store.add_rules(data=text)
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
    str(store_with(CASES).prove(text, entailment="rdfs"))


def verify(text):
    if not (verdict := store_with(CASES, LISTS).verify(data=text)):
        raise RdfrrError(verdict.reason)


def is_satisfiable(text):
    str(small_store().is_satisfiable(text))


def load(format, data, lenient=False):
    store, faults = ReasoningStore(entailment="rules"), []
    store.load(BytesIO(data), format=format, base=EX, lenient=lenient and faults.append)
    everything(store)
    if faults:
        raise faults[0]


FEEDERS = {
    "query": query,
    "update": update,
    **{
        each: partial(add_rules, each)
        for each in ("n3", "sparql", "shacl", "swrl", "rif", "cfl", "tptp")
    },
    "rif-xml": partial(add_rules, "rif"),
    "swrl-text": partial(add_rules, "swrl"),
    "markup": partial(add_rules, "cfl"),
    "guessed": partial(add_rules, None),
    "written n3": partial(add_rules, "n3"),
    "written rif": partial(add_rules, "rif"),
    "goal": prove,
    "proof": verify,
    "class": is_satisfiable,
    **{
        f"load {each}": partial(load, each)
        for each in ("n3", "xml", "json-ld", "ofn", "omn", "owx")
    },
    **{f"load {each}": partial(load, each, lenient=True) for each in ("turtle", "ntriples")},
}


@cache
def seeds_of(kind):
    if kind == "proof":
        store = store_with(CASES, LISTS)
        by_rules = [(EX.a, EX.p, EX.c), (EX.a, EX.r, Literal(2))]
        proofs = [*map(store.why, by_rules), store.prove("a isa cat, a isa dog").proof]
        return [each.serialize("turtle") for each in proofs]
    if kind == "guessed":
        formats = ("n3", "sparql", "swrl", "rif", "rif-xml", "cfl", "markup", "tptp")
        return [SEEDS[each][0].encode() for each in formats]
    if kind.startswith("written "):  # with the private IRIs of helpers, folds and expressions
        stores = map(store_with, [*SEEDS["sparql"], LISTS])
        return [each.show_rules(*each.rule_sets(), kind.split()[1]) for each in stores]
    if kind.startswith("load "):
        return [each.encode() for each in SEEDS[kind.removeprefix("load ")]]
    return SEEDS[kind]


def is_accepted(kind, text):
    """Only mutants are cut short: one run of the garbage collector can use up a seed's time."""
    deadline = process_time() + SECONDS_FOR_A_MUTANT

    def check():
        if process_time() > deadline:
            raise RdfrrError("the mutant takes too long")

    try:
        with interruptible(check):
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


@pytest.mark.random
@pytest.mark.parametrize("kind", FEEDERS)
def test_mutants_are_accepted_or_refused(kind):
    seeds, outcomes = seeds_of(kind), set()
    for number in range(max(MUTANTS, ENOUGH_FOR_BOTH_OUTCOMES)):
        if number >= MUTANTS and len(outcomes) == 2:
            break
        if (text := mutant(seeds, number)) not in seeds:
            outcomes.add(is_accepted(kind, text))
    assert outcomes == {True, False}


N3_PREFIXES = (
    f"PREFIX : <{EX}> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> PREFIX own: <urn:x-rdfrr:>"
    + "".join(
        f"PREFIX {each}: <http://www.w3.org/2000/10/swap/{each}#>"
        for each in ("log", "math", "string", "time")
    )
)
COLLECT = "<urn:x-rdfrr:fold:h/%3Curn%3Ax-rdfrr%3Abuiltin%3Acollect%3A{}%3E>"


def values_of_x(condition):
    store = ReasoningStore()
    store.add_rules(
        data=f"{N3_PREFIXES} (1 2) own:relation:h true . {{ {condition} }} => {{ :a :x ?x }} ."
    )
    return [str(each) for each in store.graph().objects(EX.a, EX.x)]


@pytest.mark.parametrize(
    ("condition", "values"),
    [
        ('("a" "{en") log:langlit ?x', []),
        ('"\ud800" string:encodeForURI ?x', []),
        ('"\ud800" string:encodeForFragID ?x', []),
        ('"9999-12-31T24:00:00" time:dayOfWeek ?x', ["6"]),
        ('("3e38"^^xsd:float 2) <http://www.w3.org/2003/11/swrlb#multiply> ?x', ["INF"]),
        ('("%d%% %*d" 4294967296 3 1) string:format ?x', ["4294967296%   1"]),
        (f"(1 ?y) {COLLECT.format('1-2')} true . (?z) log:equalTo ?y . ?z log:equalTo ?x", ["2"]),
    ],
    ids=ascii,
)
def test_builtins_at_the_edge_of_their_domain(condition, values):
    assert values_of_x(condition) == values


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ('("a" "a{99999999999}") string:scrape ?x', "not a regular expression"),
        ('("a" "(?a)(?u)a") string:scrape ?x', "not a regular expression"),
        (f'("a" "{"(" * 2000}") string:scrape ?x', "nested too deeply"),
        ('("%4294967296d" 1) string:format ?x', "long_text"),
        ('("%s %.*f" 1 2000000000 1) string:format ?x', "long_text"),
        ("(?x) own:relation:h true", r"has 2 argument\(s\) at .*, but 1 at"),
        (f"(1 ?x) {COLLECT.format('1-3')} true", r"has 2 argument\(s\) at .*, but 3 at"),
        (f"(?x) {COLLECT.format('1-2')} true", r"has 2 argument\(s\), not 1"),
        (f"(1 2 ?x) {COLLECT.format('2-2')} true", "unknown builtin"),
        (f"(1 ?x) {COLLECT.format('9' * 5000 + '-2')} true", "unknown builtin"),
        (":a :n ?x . (1 2) own:builtin:somePairBound ?x", "cannot take 3"),
    ],
    ids=lambda each: ascii(each[:40]),
)
def test_conditions_that_are_refused(condition, message):
    with pytest.raises(RdfrrError, match=message):
        values_of_x(condition)


def test_a_plain_literal_with_a_bad_tag_is_ill_typed():
    with pytest.raises(RdfrrError, match="is not a value of"):
        add_rules("rif", f'Document(Group(<{EX.p}>(<{EX.a}> "a@{{"^^rdf:PlainLiteral)))')


@pytest.mark.parametrize("format", ["sparql", "n3", "rif"])
def test_a_lone_surrogate_in_a_sparql_rule_reads_back(format):
    rule = f'CONSTRUCT {{ <{EX.a}> <{EX.x}> ?x }} {{ SELECT (MAX(STR("\ud800")) AS ?x) {{ FILTER (isLiteral("\ud800")) }} }}'
    first, second = store_with(rule), ReasoningStore()
    second.add_rules(data=first.show_rules(*first.rule_sets(), format))
    assert second.graph().value(EX.a, EX.x) == Literal("\ud800")


def test_a_graph_that_is_named_like_a_rule_set_in_no_encoding():
    store = ReasoningStore()
    store.graph().update(f"INSERT DATA {{ GRAPH <urn:x-rdfrr:rules:%FF> {{ <{EX}> a <{EX}> }} }}")
    assert "%FF" in store.sources()


def test_a_proof_in_json_is_refused():
    proof = store_with(CASES).why((EX.a, EX.p, EX.c))
    with pytest.raises(ParseError):
        verify(proof.serialize("json"))


def test_a_lone_surrogate_is_no_part_of_a_name():
    with pytest.raises(ParseError, match="unexpected character"):
        query("SELECT * { ?s ?p ?o\udfff }")
