"""Random stratified programs, with negation, aggregates and builtins, in any order and language."""

from collections import Counter

from hypothesis import given, settings
from hypothesis import strategies as st

from rdfrr_store import ReasoningStore
from tests import oracle
from tests.engine.test_against_oracle import forced, strategies
from tests.examples import PREFIXES, load, rows

one_of = st.sampled_from
NODES, VARIABLES = [":a", ":b", ":c"], ["?x", "?y", "?z"]
# A stratum concludes its own relations, and may negate or count only those of earlier ones.
RELATIONS = [[":p0", ":q0", ":C0"], [":p1", ":C1"], [":p2", ":C2"]]
NUMBERS = [":n0", ":n1", ":n2"]


def up_to(stratum):
    return [name for names in RELATIONS[: stratum + 1] for name in names]


def patterns(relations, terms):
    def pattern(name, subject, object_):
        return (subject, "rdf:type", name) if name[1] == "C" else (subject, name, object_)

    return st.builds(pattern, one_of(relations), one_of(terms), one_of(terms))


def text(triples):
    return " . ".join(map(" ".join, triples))


def used(triples):
    return sorted({term for triple in triples for term in triple if term[0] == "?"})


@st.composite
def rules(draw, stratum):
    """A rule for the oracle, in N3 and in SPARQL."""
    terms = VARIABLES * 3 + NODES[:1]
    kind = draw(one_of(["plain", "differ", "add"] + ["not", "not", "count"] * bool(stratum)))
    body = draw(
        st.lists(patterns(up_to(stratum - (kind == "count")), terms), min_size=1, max_size=2)
    )
    bound = used(body) or NODES[:1]
    heads = [draw(patterns(RELATIONS[stratum], bound))]
    one, other, number = draw(one_of(bound)), draw(one_of(bound)), NUMBERS[stratum]
    n3, sparql, further = [], "", []
    if kind == "differ":
        n3, sparql = [f"{one} log:notEqualTo {other}"], f"FILTER({one} != {other})"
        further = [lambda found, _: [b for b in found if b.get(one, one) != b.get(other, other)]]
    elif kind == "add":
        body, heads = (
            [*body, (one, draw(one_of(NUMBERS[: stratum + 1])), "?n")],
            [(other, number, "?m")],
        )
        n3, sparql = (
            ["(?n 1) math:sum ?m", "?m math:lessThan 4"],
            "BIND(?n + 1 AS ?m) FILTER(?m < 4)",
        )
        further = [
            lambda found, _: [b | {"?m": str(int(b["?n"]) + 1)} for b in found if int(b["?n"]) < 3]
        ]
    elif kind == "not":
        absent = draw(st.lists(patterns(up_to(stratum - 1), terms), min_size=1, max_size=2))
        n3, sparql = (
            [f"[] log:notIncludes {{ {text(absent)} }}"],
            f"FILTER NOT EXISTS {{ {text(absent)} }}",
        )
        further = [
            lambda found, known: [b for b in found if not list(oracle.solutions(absent, known, b))]
        ]
    conditions = draw(st.permutations([*map(" ".join, body), *n3]))
    where = f"{text(body)} {sparql}"
    if kind == "count":
        body = [*body, ("?k", ":p0", one)]
        heads = [("?k", number, "?n")]
        where = f"{{ SELECT ?k (COUNT(*) AS ?n) {{ {text(body)} }} GROUP BY ?k }}"
        conditions = [
            "?k :p0 []",
            f"(1 {{ {text(body)} }} ?l) log:collectAllIn []",
            "?l list:length ?n",
            "?n math:greaterThan 0",
        ]
        further = [
            lambda found, _: [
                {"?k": k, "?n": str(n)} for k, n in Counter(b["?k"] for b in found).items()
            ]
        ]
    written = {
        "n3": f"{{ {' . '.join(conditions)} }} => {{ {text(heads)} }} .",
        "sparql": f"CONSTRUCT {{ {text(heads)} }} WHERE {{ {where} }}",
    }
    return (body, heads, *further), draw(one_of(sorted(written.items())))


programs = st.tuples(*(st.lists(rules(stratum), min_size=1, max_size=3) for stratum in range(3)))
facts = st.one_of(
    patterns(up_to(0), NODES),
    patterns(up_to(0), NODES),
    patterns(up_to(2), NODES),
    st.tuples(one_of(NODES), st.just(":n0"), one_of(["0", "1"])),
)
questions = st.lists(
    st.tuples(patterns(up_to(2) + NUMBERS, ["?x", "?y", *NODES]), st.none() | facts),
    min_size=2,
    max_size=5,
)


@given(programs, st.lists(facts, min_size=4, max_size=10), questions, strategies, st.randoms())
def test_the_store_agrees_with_the_oracle(strata, data, questions, strategy, random):
    store, written = ReasoningStore(entailment="rules"), [w for each in strata for _, w in each]
    random.shuffle(written)
    for number, (format, rule) in enumerate(written):
        store.add_rules(data=PREFIXES + rule, format=format, name=f"rule{number}")
    load(store, text(data) + " .")
    with forced(strategy):
        for pattern, added in [*questions, (("?x", "?p", "?y"), None)]:
            entailed = oracle.stratified_closure(
                data, [[rule for rule, _ in each] for each in strata]
            )
            shown = used([pattern]) or ["?none"]
            expected = [
                " ".join(b.get(v, "-") for v in shown)
                for b in oracle.solutions([pattern], entailed)
            ]
            assert rows(
                store.graph(), f"SELECT {' '.join(shown)} {{ {text([pattern])} }}"
            ) == sorted(expected)
            if added:
                data = [*data, added]
                store.graph().update(f"{PREFIXES} INSERT DATA {{ {text([added])} }}")


# One property, whose objects are in strata: a rule negates only those below the one it concludes.
ROLES = [[":u0", ":v0"], [":u1", ":v1"], [":u2"]]
LINEAR = [
    ([("?x", ":role", "?r"), ("?r", ":implies", "?s")], [("?x", ":role", "?s")]),
    ([("?x", ":boss", "?y"), ("?y", ":role", "?r")], [("?x", ":role", "?r")]),
    ([("?y", ":role", "?r"), ("?y", ":deputy", "?x")], [("?x", ":role", "?r")]),
]


def roles_up_to(stratum):
    return [role for each in ROLES[: stratum + 1] for role in each]


@st.composite
def rule_about_roles(draw, stratum):
    held, lacking = draw(one_of(roles_up_to(stratum))), draw(one_of(roles_up_to(stratum - 1)))
    body = [draw(one_of([("?x", ":role", held), ("?x", ":boss", "?y")]))]
    absent = [(draw(one_of(used(body))), ":role", lacking)]
    heads = [("?x", ":role", draw(one_of(ROLES[stratum])))]

    def unblocked(found, known):
        return [each for each in found if not list(oracle.solutions(absent, known, each))]

    n3 = f"{{ {text(body)} . [] log:notIncludes {{ {text(absent)} }} }} => {{ {text(heads)} }} ."
    return (body, heads, unblocked), n3


role_facts = st.one_of(
    st.tuples(one_of(NODES), st.just(":role"), one_of(roles_up_to(2))),
    st.tuples(one_of(NODES), one_of([":boss", ":deputy"]), one_of(NODES)),
    one_of([(a, ":implies", b) for a in roles_up_to(2) for b in roles_up_to(2) if a[2] <= b[2]]),
)


@settings(max_examples=settings().max_examples // 2)
@given(
    st.lists(one_of(LINEAR), min_size=1, max_size=2),
    st.tuples(*(st.lists(rule_about_roles(n), min_size=2 - n, max_size=2) for n in (1, 2))),
    st.lists(role_facts, min_size=4, max_size=10),
    st.lists(patterns([":role"], ["?x", "?y", "?y", ":a", ":u0", ":u1", ":u2"]), max_size=4),
    strategies,
)
def test_negation_within_a_linear_recursion(linear, strata, data, questions, strategy):
    written = [f"{{ {text(body)} }} => {{ {text(heads)} }} ." for body, heads in linear]
    store = ReasoningStore(entailment="rules")
    store.add_rules(data=PREFIXES + "\n".join(written + [n3 for s in strata for _, n3 in s]))
    load(store, text(data) + " .")
    layers = [linear, *(linear + [rule for rule, _ in each] for each in strata)]
    entailed = oracle.stratified_closure(data, layers)
    with forced(strategy):
        for pattern in [*questions, ("?x", ":role", ":u1"), ("?x", ":role", "?y")]:
            shown = used([pattern]) or ["?none"]
            found = oracle.solutions([pattern], entailed)
            expected = sorted(" ".join(b.get(v, "-") for v in shown) for b in found)
            assert (
                rows(store.graph(), f"SELECT {' '.join(shown)} {{ {text([pattern])} }}") == expected
            )
