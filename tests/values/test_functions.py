"""What XPath does not settle, what only RDF has, and input that is extreme."""

import random
import re
from contextlib import suppress
from itertools import product

import pytest
from hypothesis import settings
from rdflib import XSD as RDFLIB_XSD

from rdfrr_store import LimitExceeded, Limits, RdfrrError
from rdfrr_store.limits import metered
from rdfrr_store.logic.terms import is_iri, is_literal
from rdfrr_store.rules.builtins.internal import value_key
from rdfrr_store.rules.n3.builtins import crypto, lists, log, math, strings, times
from rdfrr_store.rules.rif.builtins import catalog
from rdfrr_store.rules.swrl import builtins as swrlb
from rdfrr_store.syntax.sparql.query import parse_term
from rdfrr_store.values.datatypes import is_ill_typed, spellings, value_of
from rdfrr_store.values.functions import CASTS, FUNCTIONS
from rdfrr_store.values.numbers import is_nan, number_of, to_term
from rdfrr_store.values.order import compare, equality_key, sort_key
from tests.examples import ask, graph_of, rows, store_of
from tests.values.samples import EXTREME, ILL_TYPED, ONLY_IN_RDF, VALID

EVERY = VALID + ILL_TYPED + ONLY_IN_RDF + EXTREME
WITH_TWO = (
    *("+", "-", "*", "/", "=", "!=", "<", "<=", ">", ">=", "LANGMATCHES", "CONTAINS", "STRSTARTS"),
    *(
        "STRENDS",
        "STRBEFORE",
        "STRAFTER",
        "STRLANG",
        "STRDT",
        "SAMETERM",
        "SUBSTR",
        "REGEX",
        "CONCAT",
    ),
)
ARITIES = {name: [2] if name in WITH_TWO else [1] for name in FUNCTIONS} | {
    "+": [1, 2], "-": [1, 2], "SUBSTR": [2, 3], "REGEX": [2, 3], "REPLACE": [3, 4],
}  # fmt: skip

# `text~type` is a typed literal, and `-` an error.
EXAMPLES = """
2021-01-15~date + P30D~dayTimeDuration                  => 2021-02-14~date
2020-01-31~date + P1M1D~duration                        => 2020-03-01~date
2020-03-31T00:00:00Z~dateTime - P1MT1S~duration         => 2020-02-28T23:59:59Z~dateTime
2020-01-01~date - PT1S~dayTimeDuration                  => 2019-12-31~date
0001-01-01~date - P1Y1M~yearMonthDuration               => -0001-12-01~date
123456789012345678901-01-01~date + P1D~dayTimeDuration  => 123456789012345678901-01-02~date
23:00:00~time + P1MT2H~duration                         => 01:00:00~time
2020-01-02~date - 2020-01-01Z~date                      => P1D~dayTimeDuration
2020-01-01T00:00:00.25~dateTime - 2020-01-01T00:00:02~dateTime => -PT1.75S~dayTimeDuration
2020-01-02~date - 2020-01-01T00:00:00~dateTime          => -
2020~gYear + P1Y~yearMonthDuration                      => -
P1M~yearMonthDuration + P30D~dayTimeDuration            => P1M30D~duration
P1M~yearMonthDuration - P3D~dayTimeDuration             => -
P1M1D~duration * 2                                      => P2M2D~duration
P1M1D~duration / 2                                      => -
P1D~duration / PT8H~duration                            => 3~decimal
P1M~duration / P1D~duration                             => -
PT1S~dayTimeDuration / 3                                => PT0.333333333333333333S~dayTimeDuration
PT1S~dayTimeDuration * 100000000000000000000            => P1157407407407407DT9H46M40S~dayTimeDuration
- P1M1D~duration                                        => -P1M1D~duration
P1M~duration < P32D~duration                            => true
P1M~duration < P30D~duration                            => -
P1M~duration = P30D~duration                            => false
-0500~gYear < -0044~gYear                               => true
2020-01-01T00:00:00~dateTime = 2020-01-01T00:00:00Z~dateTime => true
2020-01-01~date <= 2020-01-01Z~date                     => true
2020-01-01~date != 2020-01-03Z~date                     => true
YEAR(-0044~gYear)                                       => -44
MONTH(2020~gYear)                                       => -
xsd:gMonth(--02-29Z~gMonthDay)                          => --02Z~gMonth
TZ(10:00:00-00:00~time)                                 => "Z"
2 / 3                                                   => 0.666666666666666666
1.5 * 2                                                 => 3~decimal
0.1~float + 0.2                                         => 0.3~float
16777216~float + 1                                      => 16777216~float
NaN~double / 0                                          => NaN~double
1~float / -0~float                                      => -INF~float
0.1 = 0.1~float                                         => true
ROUND(-0.4e0)                                           => -0~double
ROUND(0.49999999999999994e0)                            => 0~double
0.75e0 * 2                                              => 1.5~double
1e22 * 1                                                => 10000000000000000000000~double
1e-7 * 1                                                => 0.0000001~double
STR(ROUND(1.5))                                         => "2"
ABS(-1234567890123456789012345678901234.5)              => 1234567890123456789012345678901234.5
xsd:decimal(0.1e0)                                      => 0.1
xsd:integer(4611686018427387904e0)                      => 4611686018427387904
xsd:string(1e6)                                         => "1.0E6"
xsd:string(999999e0)                                    => "999999"
xsd:string(0.1~float)                                   => "0.1"
xsd:string(x~integer)                                   => "x"
xsd:integer("1"@en)                                     => -
300~byte + 1                                            => -
x~integer = x~integer                                   => true
x~integer <= x~integer                                  => -
x~integer != 1                                          => -
"a"^^:type != "b"^^:type                                => -
"a"@en < "b"@en                                         => true
"a"@en < "b"@fr                                         => -
:a < :b                                                 => -
IF("a"@en, 1, 0)                                        => 1
IF(x~integer, 1, 0)                                     => 0
SUBSTR("abcde", 2.5, 1.5)                               => "cd"
SUBSTR("abc", -INF~double)                              => "abc"
UCASE(a~token)                                          => "A"
STRAFTER("ab"@en, "x")                                  => ""
STRAFTER("ab"@en, "b")                                  => ""@en
CONTAINS("ab", "a"@en)                                  => -
LANGMATCHES("en-GB", "EN")                              => true
LANGMATCHES("eng", "en")                                => false
"""


def spelled_out(text):
    return re.sub(r"([\w:.+-]+)~(\w+)", r'"\1"^^xsd:\2', text.strip())


@pytest.fixture(scope="module")
def graph():
    return graph_of(entailment="none")


@pytest.mark.parametrize(
    "line", EXAMPLES.strip().split("\n"), ids=lambda line: " ".join(line.split())
)
def test_example(graph, line):
    expression, expected = map(spelled_out, line.split("=>"))
    wanted = ["-"] if expected == "-" else rows(graph, f"SELECT ({expected} AS ?v) {{}}")
    assert rows(graph, f"SELECT ({expression} AS ?v) {{}}") == wanted


def arguments(chance, count):
    """Half of them are extreme."""
    for _ in range(10 * settings().max_examples):
        yield [chance.choice(chance.choice((EVERY, EXTREME))) for _ in range(count)]


@pytest.mark.random
@pytest.mark.filterwarnings("ignore:.* has no value for any text")
def test_a_function_gives_a_valid_term_or_an_error_whatever_it_is_given():
    chance, answered = random.Random(1), set()
    for name, function in FUNCTIONS.items():
        for count in ARITIES[name]:
            for args in zip(EVERY) if count == 1 else arguments(chance, count):
                if result := function(*args):
                    answered.add(name)
                    assert is_literal(result) or is_iri(result)
                    assert name == "STRDT" or not is_ill_typed(result) or "\x00" in result
    assert answered >= FUNCTIONS.keys() - {"STRDT", "STRLANG"}


@pytest.mark.random
def test_a_builtin_raises_only_our_errors_whatever_it_is_given():
    chance, answered = random.Random(1), set()
    for module in (crypto, lists, log, math, strings, times, catalog, swrlb):
        for operation in module.OPERATIONS:
            for _ in range(settings().max_examples):
                pool = chance.choice((EVERY, EXTREME, [each for each in EVERY if number_of(each)]))
                args = chance.choices(pool, k=chance.choice(operation.inputs[:3]))
                with suppress(RdfrrError), metered(Limits(rows=100_000)):
                    if list(operation.solve([(*args, *[None] * operation.is_function)])):
                        answered.add(operation)
    assert len(answered) > 150


def test_a_computed_number_has_one_spelling():
    numbers = [each for each in VALID if number_of(each)]
    results = [FUNCTIONS[name](*pair) for name in "+-*/" for pair in product(numbers, repeat=2)]
    names = ("+", "-", "ABS", "CEIL", "FLOOR", "ROUND", "SECONDS", *CASTS)
    results += (FUNCTIONS[name](each) for name in names for each in VALID)
    computed = [each for each in results if each and number_of(each)]
    assert len(computed) > 4_000
    assert [t for t in computed if t.split("^^")[0] != to_term(number_of(t)).split("^^")[0]] == []


def test_the_keys_agree_with_the_operators():
    keys = {term: sort_key(term) for term in EVERY}
    assert len(sorted(keys.values())) == len(keys)
    for one, other in product(keys, repeat=2):
        if compare("<", one, other):
            assert keys[one] < keys[other], (one, other)
        numbers = number_of(one), number_of(other)
        if all(numbers) and (numbers[0].level != numbers[1].level or is_nan(numbers[0])):
            continue
        is_keyed_alike = equality_key(one) == equality_key(other)
        assert (value_key(one) == value_key(other)) == is_keyed_alike
        assert compare("=", one, other) in (is_keyed_alike, None), (one, other)
        assert not is_keyed_alike or keys[one] == keys[other]


@pytest.mark.parametrize(
    ("text", "count"),
    [("2020~gYear", 1), ("2020-00:00~gYear", 3), ("-0000Z~gYear", 6), ("---01+01:00~gDay", 1)],
)
def test_the_spellings_of_a_period(text, count):
    term = parse_term(spelled_out(text), {"xsd": str(RDFLIB_XSD)})
    assert term in spellings(term)
    assert list(map(value_of, set(spellings(term)))) == [value_of(term)] * count


def test_squaring_again_and_again_meets_a_limit():
    binds = "".join(f"BIND(?n{i} * ?n{i} AS ?n{i + 1})" for i in range(60))
    graph = graph_of(limits=Limits(long_text=100_000))
    for start in ("12", "0.5"):
        with pytest.raises(LimitExceeded, match="long_text"):
            rows(graph, f"SELECT ?n60 {{ BIND({start} AS ?n0) {binds} }}")


def test_durations_and_times_have_values_under_entailment():
    data = spelled_out(":a :for PT24H~duration ; :at 24:00:00~time ; :in 2020-01~gYear .")
    store = store_of(data)
    assert ask(store.graph(), spelled_out(":a :for P1D~dayTimeDuration ; :at 00:00:00~time"))
    assert not ask(store.graph(), spelled_out(":a :for P2D~dayTimeDuration"))
    assert store.check().consistent


def test_n3_compares_a_result_as_swrl_and_rif_do():
    data = spelled_out(
        ":a :l (P1D~duration) . :b :for PT24H~dayTimeDuration . :c :for P2D~duration ."
    )
    graph = graph_of(
        data, "{ ?x :l ?l . ?l list:first ?d . ?y :for ?d } => { ?x :like ?y } .", "n3"
    )
    assert rows(graph, "SELECT * { ?x :like ?y }") == [":a :b"]


@pytest.mark.parametrize(
    ("datatype", "facet", "inside", "others"),
    [
        ("double", "minExclusive 1e0", "2e0", "1e0, NaN~double, 2"),
        ("string", "maxLength 2", '"ab"', '"abc"'),
        (
            "dateTime",
            "maxInclusive 2020-01-01T00:00:00Z~dateTime",
            "2020-01-01T01:00:00+01:00~dateTime",
            "2020-01-01T00:00:01Z~dateTime, 2020-01-01T00:00:00~dateTime",
        ),
    ],
)
@pytest.mark.filterwarnings("ignore::rdfrr_store.RdfrrWarning")
def test_the_tableau_decides_facets(datatype, facet, inside, others):
    data = f""":v a owl:DatatypeProperty . :a :v {inside} . :b :v {others} .
        [ owl:onProperty :v ; owl:someValuesFrom [ a rdfs:Datatype ; owl:onDatatype xsd:{datatype} ;
          owl:withRestrictions ([ xsd:{facet} ]) ] ] rdfs:subClassOf :Hit ."""
    graph = graph_of(spelled_out(data), entailment="owl-dl")
    assert rows(graph, "SELECT ?x { ?x a :Hit FILTER(?x IN (:a, :b)) }") == [":a"]
