"""Random rules on lists, against a naive fixpoint in which a list is a tuple."""

from random import Random

import pytest
from hypothesis import settings

from tests.examples import EX, store_of
from tests.rules.test_n3_lists import spelled

TERMS = [":a", ":b", (":a",), (":b",), (":a", ":b"), (":b", ":a"), ((":a",), ":b"), (":a", (":b",))]
VARIABLES = ["?x", "?y", "?z"]
STATED, DERIVED = [":p", ":q"], [":r", ":s"]
BUILTINS = {
    "list:member": lambda term: term,
    "list:reverse": lambda term: [term[::-1]],
    "list:rest": lambda term: [term[1:]] if term else [],
    "rdf:first": lambda term: term[:1],
    "rdf:rest": lambda term: [term[1:]] if term else [],
}


def text(term):
    return term if isinstance(term, str) else f"({' '.join(map(text, term))})"


def statements(triples):
    return "".join(f"{' '.join(map(text, each))} . " for each in triples)


def filled(pattern, binding):
    if isinstance(pattern, str):
        return binding.get(pattern, pattern)
    return tuple(filled(each, binding) for each in pattern)


def matched(pattern, term, binding):
    if pattern in VARIABLES:
        return {**binding, pattern: term} if binding.get(pattern, term) == term else None
    if isinstance(pattern, str) or isinstance(term, str) or len(pattern) != len(term):
        return binding if pattern == term else None
    for part, member in zip(pattern, term, strict=True):
        binding = None if binding is None else matched(part, member, binding)
    return binding


def solutions(body, facts):
    found = [{}]
    for pattern in body:
        found = [
            extended
            for binding in found
            for triple in candidates(filled(pattern, binding), facts)
            if (extended := matched(pattern, triple, binding)) is not None
        ]
    return found


def candidates(pattern, facts):
    subject, predicate, object_ = pattern
    if predicate == "log:notEqualTo":
        return [pattern] * (subject != object_)
    if predicate not in BUILTINS:
        return facts
    results = BUILTINS[predicate](subject) if isinstance(subject, tuple) else ()
    return [(subject, predicate, each) for each in results]


def random_rule(rng, predicates, concluded):
    def pattern(terms):
        if rng.random() < 0.7:
            return rng.choice(terms)
        return tuple(
            rng.choice([*terms, ":a", (rng.choice(terms),)]) for _ in range(rng.randint(1, 2))
        )

    def bound():
        return [each for each in VARIABLES if each in statements(body)]

    body = [("?x", rng.choice(predicates), pattern(VARIABLES))[:: rng.choice([1, -1])]]
    for _ in range(rng.randint(0, 2)):
        predicate = rng.choice([*predicates * 3, *BUILTINS, "log:notEqualTo"])
        subject = pattern(VARIABLES) if predicate in predicates else rng.choice(bound())
        body.append((subject, predicate, pattern(bound() if "not" in predicate else VARIABLES)))
    return (pattern(bound()), concluded, pattern(bound())), body


@pytest.mark.random
@pytest.mark.parametrize("part", range(2))
def test_the_answers_are_those_of_the_fixpoint_and_have_proofs(part):
    conclusions = 0
    for seed in range(part, settings().max_examples, 2):
        rng = Random(seed)
        facts = {(rng.choice(TERMS), rng.choice(STATED), rng.choice(TERMS)) for _ in range(10)}
        stated, rules = sorted(facts, key=text), ""
        for number, predicate in enumerate(DERIVED):
            head, body = random_rule(rng, STATED + DERIVED[:number], predicate)
            facts |= {filled(head, each) for each in solutions(body, facts)}
            sides = [f"{{ {statements(each)} }}" for each in (body, [head])]
            rules += rng.choice([" => ".join(sides), " <= ".join(sides[::-1])]) + " .\n"
        split = rng.choice([0, 5, 10])
        store = store_of(statements(stated[:split]), rules + statements(stated[split:]))
        graph = store.graph()
        for predicate in DERIVED:
            found = list(graph.triples((None, EX[predicate[1:]], None)))
            ours = {(spelled(graph, s), spelled(graph, o)) for s, _, o in found}
            assert ours == {(text(s), text(o)) for s, p, o in facts if p == predicate}, (
                seed,
                rules,
            )
            for triple in found[:1]:
                assert store.verify(data=store.why(triple).serialize("turtle")), (seed, rules)
            conclusions += len(found)
    assert conclusions
