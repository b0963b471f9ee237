"""Random programs, data, binding patterns and writes give what the naive fixpoint gives."""

import re
from contextlib import contextmanager
from functools import partial
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rdflib import RDF, Literal

from rdfrr_store import ReasoningStore
from tests import oracle
from tests.examples import EX, PREFIXES, rows, show

NODES = [":a", ":b", ":c", ":d"]
CLASSES = [":A", ":B", ":C"]
PROPERTIES = [":p", ":q", ":r"]
VARIABLES = ["?x", "?y", "?z"]
TYPE = "rdf:type"

one_of = st.sampled_from
facts = st.one_of(
    st.tuples(one_of(NODES), one_of(PROPERTIES), one_of(NODES)),
    st.tuples(one_of(NODES), one_of(PROPERTIES), one_of(NODES)),
    st.tuples(one_of(NODES), st.just(TYPE), one_of(CLASSES)),
    st.tuples(
        one_of(NODES + CLASSES + PROPERTIES),
        one_of([*PROPERTIES, TYPE]),
        one_of([*CLASSES, *PROPERTIES, TYPE, "1"]),
    ),
)


def patterns(variables):
    node = one_of(variables * 4 + NODES[:2])
    return st.one_of(
        st.tuples(node, one_of(PROPERTIES), node),
        st.tuples(node, one_of(PROPERTIES), node),
        st.tuples(node, st.just(TYPE), one_of(CLASSES)),
        st.tuples(
            node, one_of([v for v in variables if v != "?_"] + [TYPE]), one_of(variables + CLASSES)
        ),
    )


@st.composite
def any_rule(draw):
    body = draw(st.lists(patterns(VARIABLES), min_size=1, max_size=3))
    used = sorted({term for pattern in body for term in pattern if term in VARIABLES})
    return body, draw(st.lists(patterns(used), min_size=1, max_size=2))


@st.composite
def common_rule(draw):
    """The shapes that the rewriter treats specially, which chance alone would seldom make."""
    p, q, r = (draw(one_of(PROPERTIES)) for _ in range(3))
    c, d = (draw(one_of(CLASSES)) for _ in range(2))
    shapes = [
        ([("?x", p, "?y")], [("?x", q, "?y")]),
        ([("?x", p, "?y")], [("?y", q, "?x")]),
        ([("?x", p, "?y"), ("?y", p, "?z")], [("?x", p, "?z")]),
        ([("?x", p, "?y"), ("?y", q, "?z")], [("?x", p, "?z")]),
        ([("?x", q, "?y"), ("?y", p, "?z")], [("?x", p, "?z")]),
        ([("?x", q, "?y"), ("?y", r, "?z")], [("?x", p, "?z")]),
        ([("?x", TYPE, c)], [("?x", TYPE, d)]),
        ([("?x", p, "?y")], [("?y", TYPE, c)]),
        ([("?x", p, "?y"), ("?x", TYPE, c)], [("?y", TYPE, d)]),
        ([("?x", p, "?y"), ("?y", TYPE, c)], [("?x", TYPE, d)]),
    ]
    return draw(one_of(shapes))


programs = st.lists(st.one_of(any_rule(), common_rule()), min_size=1, max_size=6)
queries = st.lists(patterns([*VARIABLES, "?_"]), min_size=1, max_size=3)
steps = st.lists(
    st.one_of(
        st.tuples(st.just("add"), facts),
        st.tuples(st.just("remove"), st.integers(0, 20)),
        st.tuples(st.just("query"), queries),
        st.tuples(st.just("triples"), facts),
    ),
    min_size=2,
    max_size=10,
)

# Small inputs never reach the paths that are meant for large ones, unless the thresholds drop.
LOW_THRESHOLDS = {
    "rewrite.unfold._MANY_SUBPROPERTIES": 2,
    "ontology.axioms._ALWAYS_READ_WHOLE": 0,
    "ontology.axioms._PROBE": 0,
    "ontology.schema._READING_A_LIST": 0,
    "engine.inheritance._WORTH_KEEPING": 0,
    "entailment.merged_facts._PICKING": 0,
    "engine.facts._SMALLEST_SCAN": 0,
    "engine.facts._CLASSES_WORTH_PROBING": 1,
    "engine.reach._LEVELS": 1,
    "rewrite.simplify._MANY_FACTS": 1,
    "engine.fixpoint._LONG_CHAIN": 1,
    "engine.rows._MANY": 2,
    "engine.rows._FEW_RUNS": 1,
    "engine.rowset._SMALL": 0,
    "engine.rows._DENSE": 1_000,
    "engine.rows._MIXER": 1,
    "engine.rows._KEY_BITS": 12,
    "storage.source._PULLED_BY_HAND": 2,
    "storage.dictionary._WORTH_A_BATCH": 1,
    "engine.reach._FEW_STARTS": 1,
    "entailment.congruence._ROUNDS": 1,
    "storage.source._COUNTED_BY_HAND": 1,
}


GENERIC = {
    "rewrite.routing._RICH": 0,
    "rewrite.routing._MOST_REACHED": 0,
    "rewrite.routing._MOST_FOR_A_LOOK_UP": 0,
    "rewrite.routing._ADVANTAGE": 0,
    "rewrite.routing._AXIOMS_PER_RULE": 10**6,
    "rewrite.columns._MEMBERSHIPS": 0.5,
}
SOME_GENERIC = GENERIC | {
    "rewrite.routing._MOST_REACHED": 2,
}
# An attempt at a whole relation starts at once. With little credit it pauses, and goes on later.
WHOLE = {
    "engine.ledger._FIRST_LOOK": 1,
    "engine.ledger._STORED_FACT": 1e-3,
    "engine.ledger._CREDIT": 1e6,
}
SWITCHING = WHOLE | {"engine.ledger._CREDIT": 1}
# The specific rules join a question to the generic ones at once, and finish first.
RACING = {
    "engine.race._FEWEST_STEPS": 1,
    "engine.race._STEPS_FOR_A_RULE": 0,
    "engine.race._CREDIT": 1e6,
}
STRATEGIES = {
    "as shipped": {},
    "low thresholds": LOW_THRESHOLDS | SWITCHING,
    "whole": WHOLE,
    "generic": GENERIC,
    "racing": SOME_GENERIC | RACING,
    "generic, whole": GENERIC | WHOLE,
    "switching": LOW_THRESHOLDS | SOME_GENERIC | SWITCHING | RACING | {"engine.race._CREDIT": 1},
}
strategies = one_of(list(STRATEGIES))


@contextmanager
def forced(strategy):
    with pytest.MonkeyPatch.context() as patch:
        for name, value in STRATEGIES[strategy].items():
            patch.setattr(f"rdfrr_store.{name}", value)
        yield


def text(patterns):
    return " . ".join(" ".join(pattern) for pattern in patterns).replace("?_", "_:b")


def node(term):
    return RDF.type if term == TYPE else Literal(1) if term == "1" else EX[term[1:]]


def check_query(graph, query, entailed):
    shown = [v for v in VARIABLES if any(v in pattern for pattern in query)] or ["?none"]
    expected = [
        " ".join(binding.get(variable, "-") for variable in shown)
        for binding in oracle.solutions(query, entailed)
    ]
    assert rows(graph, f"SELECT {' '.join(shown)} {{ {text(query)} }}") == sorted(expected)


def check_every_binding_pattern(graph, triple, entailed):
    for bound in product([True, False], repeat=3):
        pattern = [term if keep else None for term, keep in zip(triple, bound, strict=True)]
        expected = [
            " ".join(found)
            for found in entailed
            if all(term in (None, other) for term, other in zip(pattern, found, strict=True))
        ]
        found = graph.triples(tuple(term and node(term) for term in pattern))
        assert sorted(map(show, found)) == sorted(expected)


@pytest.mark.parametrize("strategy", STRATEGIES)
@settings(max_examples=settings().max_examples // 2)
@given(programs, st.lists(facts, min_size=3, max_size=14), steps, one_of(["rules", "owl-rl"]))
def test_the_store_agrees_with_the_oracle(strategy, program, data, steps, entailment):
    # Under owl-rl a rule that matches any triple would also see the axioms, which the oracle lacks.
    is_open = any(
        p in VARIABLES or (p == TYPE and o in VARIABLES) for b, _ in program for _, p, o in b
    )
    store = ReasoningStore(entailment="rules" if is_open else entailment)
    rules = "\n".join(f"{{ {text(body)} }} => {{ {text(heads)} }} ." for body, heads in program)
    store.add_rules(data=PREFIXES + rules)
    graph, asserted = store.graph(), set(data)
    graph += (tuple(map(node, fact)) for fact in data)
    with forced(strategy):
        for action, argument in [*steps, ("triples", data[0])]:
            if action == "add":
                asserted.add(argument)
                graph.add(tuple(map(node, argument)))
            elif action == "remove":
                fact = sorted(asserted)[argument % len(asserted)] if asserted else data[0]
                asserted.discard(fact)
                graph.remove(tuple(map(node, fact)))
            else:
                entailed = set(filter(oracle.is_rdf, oracle.closure(asserted, program)))
                check = check_query if action == "query" else check_every_binding_pattern
                check(graph, argument, entailed)
    assert sorted(map(show, store.asserted())) == sorted(map(" ".join, asserted))


STRINGS = ['"j"', '"k"', '"j"^^xsd:string', '"k"^^xsd:string']
string_facts = st.tuples(one_of(NODES[:3]), one_of(PROPERTIES), one_of(STRINGS))


@st.composite
def rule_on_strings(draw, concluded):
    """Its conditions share their objects. One that concludes :s may negate another."""
    values = one_of(["?v"] * 5 + ["?w", STRINGS[0], STRINGS[3]])
    pattern = st.tuples(one_of(VARIABLES), one_of(PROPERTIES), values)
    body = [("?x", draw(one_of(PROPERTIES)), "?v"), *draw(st.lists(pattern, max_size=2))]
    objects = ["?v", STRINGS[2], *[body[-1][0]] * (concluded == [":s"])]
    head = (body[-1][0], draw(one_of(concluded)), draw(one_of(objects)))
    return body, [head], draw(st.lists(pattern, max_size=2 * (concluded == [":s"])))


def untyped(triples):
    return [tuple(term.removesuffix("^^xsd:string") for term in each) for each in triples]


def for_the_oracle(body, heads, negated):
    def unblocked(found, known):
        blockers = partial(oracle.solutions, untyped(negated), known)
        return [each for each in found if not (negated and list(blockers(each)))]

    return untyped(body), untyped(heads), unblocked


def written(body, heads, negated, format):
    if format == "n3":
        absence = f". [] log:notIncludes {{ {text(negated)} }}" * bool(negated)
        return f"{{ {text(body)} {absence} }} => {{ {text(heads)} }} ."
    absence = f"FILTER NOT EXISTS {{ {text(negated)} }}" * bool(negated)
    return f"CONSTRUCT {{ {text(heads)} }} WHERE {{ {text(body)} {absence} }}"


@given(
    st.lists(rule_on_strings(PROPERTIES), max_size=2),
    st.lists(rule_on_strings([":s"]), min_size=1, max_size=2),
    st.lists(st.lists(string_facts, min_size=1, max_size=4), min_size=2, max_size=2),
    one_of(["n3", "sparql"]),
    one_of(["rules", "owl-rl"]),
)
def test_the_two_spellings_of_a_string_join(lower, upper, writes, format, entailment):
    """The oracle is given the rules and the data without xsd:string."""
    store, asserted = ReasoningStore(entailment=entailment), set()
    for number, rule in enumerate(lower + upper):
        store.add_rules(data=PREFIXES + written(*rule, format), format=format, name=f"r{number}")
    strata = [[for_the_oracle(*rule) for rule in rules] for rules in (lower, upper)]
    for added in writes:
        store.graph().update(f"{PREFIXES} INSERT DATA {{ {text(added)} }}")
        asserted.update(untyped(added))
        found = [each for each in store.graph() if each[1] in map(node, [*PROPERTIES, ":s"])]
        plain = {tuple(re.sub(r"\^\^\S+", "", show(each)).split()) for each in found}
        assert plain == oracle.stratified_closure(asserted, strata)
    for each in sorted(found)[-3:]:
        assert store.verify(store.why(each))
