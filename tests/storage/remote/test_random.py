"""Random data, ontologies and rules on an endpoint give what they give in a local store."""

import random
import re

import httpx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rdflib import BNode, Dataset

from rdfrr_store import ReasoningStore, RuleError
from tests import oracle
from tests.engine import test_against_oracle as generated
from tests.examples import EX, PREFIXES, load, rows, store_of
from tests.storage.remote import servers

pytestmark = pytest.mark.xdist_group("remote random")

NAMES = [":a", ":b", ":c", ":d", ":e", ":f"]
NODES = [*NAMES, *NAMES, "_:x", "_:y", "_:z"]
PROPERTIES = [":p", ":q", ":r"]
CLASSES = [":A", ":B"]
FACTS = [
    *["{n} {p} {m}"] * 6,
    *["{n} a {C}", "{n} owl:sameAs {m}"] * 2,
    '{n} {p} "key"',
    "{n} {p} 7",
]
AXIOMS = [
    *["{p} a owl:FunctionalProperty", "{p} a owl:InverseFunctionalProperty"] * 3,
    "{p} rdfs:subPropertyOf {q}",
    "{p} rdfs:subPropertyOf owl:sameAs",
    "{p} owl:inverseOf {q}",
    "{p} owl:sameAs {q}",
    "{p} a owl:TransitiveProperty",
    "{p} rdfs:range {C}",
    "{C} owl:sameAs {D}",
    "{C} rdfs:subClassOf {D}",
    "{C} owl:hasKey ({p})",
    "{C} rdfs:subClassOf [ owl:onProperty {p} ; owl:maxCardinality 1 ]",
    "{C} rdfs:subClassOf [ owl:onProperty {p} ; owl:hasValue {i} ]",
    ":r owl:propertyChainAxiom (:p :q)",
]
RULES = [
    "{{ ?x {p} ?y . ?y {q} ?z }} => {{ ?x owl:sameAs ?z }} .",
    "{{ ?x {p} ?y . ?z {q} ?y }} => {{ ?x :r ?z }} .",
    "{{ ?x a {C} }} => {{ ?x {p} {i} }} .",
    "{{ ?x {p} {i} }} => {{ ?x a {C} }} .",
    "{{ ?x owl:sameAs ?y }} => {{ ?x {p} ?y }} .",
    "{{ ?x {p} ?y . [] log:notIncludes {{ ?y {q} [] }} }} => {{ ?x :s ?y }} .",
    "{{ ?x {p} ?y . [] log:notIncludes {{ ?y a {C} }} }} => {{ ?x :s ?y }} .",
    "{{ ?x {p} ?y . ?y log:notEqualTo {i} }} => {{ ?x :s ?y }} .",
    '{{ ?x {p} ?y . ?z log:uri "http://example.org/a" }} => {{ ?z :s ?y }} .',
    "{{ ?x {p} 7 . (7 1) math:sum ?y }} => {{ ?x {q} ?y }} .",
]
QUESTIONS = [
    *["{i} {p} ?x", "?x {p} {i}", "{i} owl:sameAs ?x", "{i} {p} ?y . ?y {q} ?x"] * 2,
    "{i} {p} ?y . ?y {q} ?z . ?x {p} ?z",
    "{i} a ?x",
    "{i} ?y ?x",
    "{i} {p} ?y . ?y ?z ?x",
    "{i} {p}+ ?x",
    "{i} {p} ?x FILTER NOT EXISTS {{ ?x a {C} }}",
    "?x a {C}",
    '?x {p} "key"',
    "?x owl:sameAs ?y",
    *["{i} :s ?x", "?x :s {i}"] * 2,
    "?x {p} ?y",
    "?y {p} ?x . ?x {q} ?z",
    "?x {p} 7.0",
    "?x {p} ?y FILTER(?y > 3)",
    '?x {p} ?y ; {q} ?z FILTER STRENDS(STR(?y), "/b")',
]


@pytest.fixture(scope="module")
def data():
    return ""


@pytest.fixture(scope="module")
def holding(server):
    """Gives the URL of an endpoint that has just these triples and graphs."""
    with httpx.Client(trust_env=False) as client, servers.Between(server.url) as between:

        def replace(trig):
            url, kind = server.url.replace("query", "store"), "application/trig"
            client.delete(url).raise_for_status()
            response = client.post(url, content=PREFIXES + trig, headers={"Content-Type": kind})
            response.raise_for_status()
            return between.url

        yield replace


def some(pick, templates, count):
    choices = {"n": NODES, "m": NODES, "i": NAMES, "p": PROPERTIES, "q": PROPERTIES}
    choices |= {"C": CLASSES, "D": CLASSES}
    return [
        template.format(**{name: pick.choice(terms) for name, terms in choices.items()})
        for template in pick.choices(templates, k=count)
    ]


def unlabelled(graph, pattern):
    try:
        found = rows(graph, f"SELECT ?x (COUNT(*) AS ?n) {{ {pattern} }} GROUP BY ?x")
    except RuleError:
        return None
    return sorted(re.sub(r"_:\S+", "[]", row) for row in found)


def named(nodes):
    return sorted("[]" if isinstance(each, BNode) else each.n3() for each in nodes)


@pytest.mark.random
@pytest.mark.parametrize("seed", range(settings().max_examples // 10))
def test_equality_and_blank_nodes(holding, monkeypatch, seed):
    monkeypatch.setattr("rdfrr_store.entailment.outwards.FEW_AHEAD", 0)  # however few there are
    pick = random.Random(seed)
    triples = [*some(pick, AXIOMS, pick.randint(1, 4)), *some(pick, FACTS, pick.randint(4, 11))]
    turtle = "".join(f"{each} .\n" for each in triples)
    options = {"axiomatic": pick.random() < 0.2}
    remote, local = ReasoningStore(remote=holding(turtle), **options), store_of(turtle, **options)
    rules = "\n".join(some(pick, RULES, pick.choice([0, 0, 1, 2])))
    for store in (remote, local) if rules else ():
        store.add_rules(data=PREFIXES + rules, format="n3")
    for pattern in some(pick, QUESTIONS, 5):
        if pick.random() < 0.5:
            remote.forget(facts=True)
        if pick.random() < 0.2:
            (written,) = some(pick, ["{i} {p} :new .", "{i} owl:sameAs :a ."], 1)
            turtle += f"{written} # local\n"
            load(remote, written), load(local, written)
        expected = unlabelled(local.graph(), pattern)
        if expected is None:  # an equality rests on a negation, which the question may not meet
            return
        assert unlabelled(remote.graph(), pattern) == expected, f"{pattern}\n{turtle}{rules}"
    remote.forget(facts=True)
    subject, predicate = EX[pick.choice("abcdef")], EX[pick.choice("pqrs")]
    objects = set(local.graph().objects(subject, predicate))
    assert named(remote.graph().objects(subject, predicate)) == named(objects), turtle + rules
    remote.forget(facts=True)
    triple = subject, predicate, min(objects & set(map(EX.term, "abcdef")), default=EX.a)
    assert remote.why_not(triple).holds == (triple[2] in objects), turtle + rules
    assert triple[2] not in objects or remote.verify(remote.why(triple)), turtle + rules


@pytest.mark.random
@pytest.mark.parametrize("seed", range(settings().max_examples // 10))
def test_no_graph_that_matches_is_missed(holding, seed):
    pick = random.Random(seed)
    axioms = [*AXIOMS, "{p} rdfs:subPropertyOf rdfs:label", "{p} rdfs:subPropertyOf rdf:type"]
    graphs = (some(pick, axioms, pick.randint(0, 1)) + some(pick, FACTS, 2) for _ in range(4))
    trig = "\n".join(f":g{n} {{ {' . '.join(each)} }}" for n, each in enumerate(graphs))
    rules = "\n".join(some(pick, RULES, pick.choice([0, 1, 2])))
    remote = store_of(rules=rules, format="n3", remote=holding(trig))
    local = store_of(trig, rules, "n3")
    questions = [*QUESTIONS, "?x rdfs:label ?y", "?x a ?y", "{{ {i} ?y ?x }} UNION {{ ?x a {C} }}"]
    for pattern in some(pick, questions, 4):
        asked = f"GRAPH ?x {{ {pattern.replace('?x', '?w')} }}"
        if (expected := unlabelled(Dataset(local), asked)) is not None:
            assert unlabelled(Dataset(remote), asked) == expected, f"{asked}\n{trig}\n{rules}"


@settings(max_examples=max(settings().max_examples // 10, 2))
@given(generated.programs, st.lists(generated.facts, min_size=3, max_size=14), generated.queries)
def test_rules_agree_with_the_oracle(holding, program, facts, query):
    text = generated.text
    store = ReasoningStore(remote=holding(f"{text(facts)} ."), entailment="rules")
    rules = "\n".join(f"{{ {text(body)} }} => {{ {text(heads)} }} ." for body, heads in program)
    store.add_rules(data=PREFIXES + rules)
    entailed = set(filter(oracle.is_rdf, oracle.closure(set(facts), program)))
    generated.check_query(store.graph(), query, entailed)
    generated.check_every_binding_pattern(store.graph(), facts[0], entailed)
