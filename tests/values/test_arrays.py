"""The functions on columns give what the library gives for each row."""

import random
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rdfrr_store.logic.terms import NULL, literal
from rdfrr_store.logic.vocabulary import FALSE, TRUE, XSD
from rdfrr_store.values import numbers
from rdfrr_store.values.arrays import reading
from rdfrr_store.values.arrays.comparison import among, join_keys, may_be_equal, truth
from rdfrr_store.values.arrays.functions import BY_ROW, ON_ARRAYS, apply
from rdfrr_store.values.arrays.order import leading, ranks
from rdfrr_store.values.arrays.reading import parsed
from rdfrr_store.values.arrays.sums import sums
from rdfrr_store.values.datatypes import value_of
from rdfrr_store.values.functions import FUNCTIONS
from rdfrr_store.values.order import sort_key
from rdfrr_store.values.term_functions import truth_of

SPELLINGS = {
    "integer": f"0 -0 1 +01 2 -3 7 99999999999999 9007199254740993 9007199254740992 {10**400} x",
    "int": "1 3000000000",
    "decimal": "0.0 -0.0 1.0 0.1 0.2 0.3 -2.5 2.5 .5 0.10000000000000001 1234567.1234567 "
    f"0.00000000000001 0.{'0' * 400}1 1e0",
    "float": "0.1 1 16777217 NaN -INF",
    "double": "0.1 1e0 -0 0.49999999999999994 -0.5 2.5 1e308 9007199254740992 NaN INF inf",
    "boolean": "true 0 1 yes",
    "date": "2020-02-29 2020-03-01 2020-03-01Z 2020-03-01+14:00 2021-02-29 0000-01-01 -0044-03-15",
    "dateTime": "2020-03-01T00:00:00 2020-03-01T00:00:00Z 2020-02-29T19:00:00-05:00 "
    "2020-02-29T24:00:00Z 2020-03-01T14:00:01Z 1969-12-31T23:59:59.5+01:30 "
    "2020-03-01T00:00:00.0000000001Z 123456789012-01-01T00:00:00Z 2020-03-01T00:00:60",
    "dateTimeStamp": "2020-03-01T00:00:00Z",
    "dayTimeDuration": "PT0S P1D PT24H -PT0.5S P30D",
    "yearMonthDuration": "P0M P1Y",
    "duration": "P1D P12M",
    "time": "10:00:00Z 11:00:00+01:00",
    "gYear": "2020",
    "string": "a 1",
    "token": "a",
    "anyURI": "a",
    "hexBinary": "0a 0A",
}
STRINGS = [
    "",
    "a",
    "b",
    "aab",
    "A",
    "ß",
    "1",
    "1.50",
    " 1 ",
    "1e3",
    'a"\n',
    "(",
    "^a+",
    "i",
    "$0$0",
]
TERMS = [
    *(literal(text, XSD[name]) for name, texts in SPELLINGS.items() for text in texts.split()),
    *map(literal, STRINGS),
    *(literal(text, None, tag) for text in ("", "a", "aab") for tag in ("en", "de")),
    *(literal("a", "<urn:unknown>"), literal("b", "<urn:unknown>"), "<a>", "<urn:b>", "_:a", "_:b"),
    NULL,
]
PAIRS = list(product(TERMS, TERMS))
BINARY = "= != < <= > >= + - * / CONTAINS STRSTARTS STRENDS STRBEFORE STRAFTER SUBSTR CONCAT REGEX LANGMATCHES"
WIDTHS = {**dict.fromkeys(BINARY.split(), (2,)), "+": (1, 2), "-": (1, 2), "REPLACE": (3, 4)}
WIDTHS |= {"SUBSTR": (2, 3), "CONCAT": (1, 2, 3), "REGEX": (2, 3)}


def columns(rows):
    return [parsed(column) for column in zip(*rows, strict=True)]


def expected(name, *terms):
    return NULL if NULL in terms else FUNCTIONS[name](*terms) or NULL


def agree(cells, rows, right):
    found = zip(rows, cells.term, right, strict=True)
    assert [each for each in found if each[1] != each[2]][:5] == []
    again = parsed(right)
    assert (cells.kind == again.kind).all()
    measured = (again.kind > 0) & np.isfinite(again.real)
    assert (
        abs(cells.real[measured] - again.real[measured]) <= (cells.error + again.error)[measured]
    ).all()


@pytest.mark.parametrize("name", [*ON_ARRAYS, *BY_ROW])
@pytest.mark.filterwarnings("ignore:.* has no value for any text")
def test_each_function_on_every_kind_of_term(name):
    texts = [term for term in TERMS if term[-1] == '"' or term.endswith(("en", "#integer>"))]
    for width in WIDTHS.get(name, (1,)):
        rows = [[(term,) for term in TERMS], PAIRS][width - 1] if width < 3 else []
        rows = rows or [tuple(random.Random(n).choices(texts, k=width)) for n in range(3_000)]
        agree(apply(name, columns(rows), len(rows)), rows, [expected(name, *row) for row in rows])


@pytest.mark.parametrize("datatype", ["integer", "decimal", "double"])
def test_casts_of_a_column_of_strings(datatype):
    rows = [
        (literal(text),)
        for texts in (STRINGS, *map(str.split, SPELLINGS.values()))
        for text in texts
    ]
    found = apply(XSD[datatype], columns(rows), len(rows)).term
    assert list(found) == [expected(XSD[datatype], *row) for row in rows]


def test_the_usual_spellings_are_read_as_the_library_reads_them():
    for term in TERMS:
        if term.endswith(("#integer>", "#decimal>", "#double>", "#date>", "#dateTime>")):
            quick, slow = reading._fields(term), reading._by_library(term)
            assert str((quick[0], float(quick[1]), quick[4])) == str(
                (slow[0], slow[1] * 1.0, slow[4])
            )


@pytest.mark.parametrize("symbol", "+-")
def test_months_and_moments(symbol):
    days = ("2020-01-31", "2019-12-31", "1999-02-28", "9999-11-30", "1000-01-01")
    moments = [literal(f"{day}{zone}", XSD.date) for day in days for zone in ("", "Z", "-05:30")]
    moments += (
        literal(f"{day}T23:30:00{end}", XSD.dateTime)
        for day in days
        for end in ("", ".5", "+14:00")
    )
    lengths = [
        literal(text, XSD.duration) for text in ("P1M", "P13M", "-P2Y", "P1M1D", f"P{10**20}Y")
    ]
    rows = list(product([*moments, *TERMS], [*lengths, literal("2020", XSD.gYear)]))
    agree(apply(symbol, columns(rows), len(rows)), rows, [expected(symbol, *row) for row in rows])


def test_truth():
    assert list(truth(parsed(TERMS)).term) == [(t != NULL and truth_of(t)) or NULL for t in TERMS]


@pytest.mark.parametrize("without", ["", "#float>", "usual"])
def test_equal_values_have_one_key(without):
    usual = [t for t, kind in zip(TERMS, parsed(TERMS).kind, strict=True) if kind != reading.OTHER]
    terms = usual if without == "usual" else [t for t in TERMS if not (without and without in t)]
    pairs = list(product(terms, terms))
    one, other = join_keys(*columns(pairs))
    equal = [TRUE in (expected("=", *pair), expected("SAMETERM", *pair)) for pair in pairs]
    assert [
        pair for pair, is_short in zip(pairs, equal & (one != other), strict=True) if is_short
    ] == []
    assert (one == other).sum() < 3 * sum(equal)


def test_no_pair_of_one_value_is_ruled_out():
    same = [bool(value_of(one)) and value_of(one) == value_of(other) for one, other in PAIRS]
    assert may_be_equal(*columns(PAIRS))[same].all()


def test_in_is_a_disjunction_of_equalities():
    for seed in range(40):
        choices = random.Random(seed).sample(TERMS[: -1 if seed % 2 else 25], 6)
        verdicts = [{expected("=", term, each) for each in choices} for term in TERMS]
        right = [TRUE if TRUE in each else NULL if NULL in each else FALSE for each in verdicts]
        assert list(among(parsed(TERMS), parsed(choices)).term) == right


decimals = st.builds(
    lambda digits, places: literal(
        f"{digits / 10**places:.{places}f}", XSD.decimal if places else XSD.integer
    ),
    st.integers(-20, 20) | st.integers(-(10**15), 10**15),
    st.integers(0, 3) | st.integers(0, 15),
) | st.sampled_from(TERMS[:36])
formulas = st.recursive(
    st.integers(0, 2),
    lambda inner: (
        st.tuples(st.sampled_from("+-*/"), inner, inner)
        | st.tuples(st.sampled_from(["-", "ABS", "ROUND", "FLOOR", "CEIL"]), inner)
    ),
    max_leaves=6,
)
tables = st.lists(st.tuples(decimals, decimals, decimals), min_size=1, max_size=12)


def both_ways(formula, rows):
    if isinstance(formula, int):
        return columns(rows)[formula], [row[formula] for row in rows]
    name, *parts = formula
    cells, terms = zip(*(both_ways(part, rows) for part in parts), strict=True)
    return apply(name, cells, len(rows)), [expected(name, *row) for row in zip(*terms, strict=True)]


@given(formulas, formulas, st.sampled_from(["=", "<", ">="]), tables)
def test_floats_never_change_the_result_of_arithmetic(one, other, symbol, rows):
    for formula in (one, (symbol, one, other), (symbol, ("*", ("/", one, 1), 1), one)):
        cells, right = both_ways(formula, rows)
        agree(cells, rows, right)


@given(formulas, tables, st.data())
def test_sums(formula, rows, data):
    cells, terms = both_ways(formula, rows)
    kept = np.flatnonzero(cells.are_numbers)
    groups = np.array([data.draw(st.integers(0, 1)) for _ in kept], np.int64)
    for group, found in enumerate(sums(cells.take(kept), groups, 2)):
        members = [numbers.number_of(terms[row]) for row in kept[groups == group]]
        one, other = (numbers.to_term(each) for each in (found, numbers.total(members)))
        assert expected("+", one, TERMS[0]) == expected("+", other, TERMS[0])


@given(
    st.tuples(formulas, tables).map(lambda drawn: both_ways(*drawn))
    | st.builds(
        lambda start, size: TERMS[start : start + size],
        st.integers(0, len(TERMS) - 1),
        st.integers(1, 30),
    ).map(lambda terms: (parsed(terms), terms)),
    st.integers(1, 4),
    st.booleans(),
)
def test_order(column, count, descending):
    cells, terms = column
    rank = ranks(cells)
    for (i, one), (j, other) in product(enumerate(terms), repeat=2):
        if expected("=", one, other) != TRUE or sort_key(one) == sort_key(other):
            assert (rank[i] < rank[j]) == (sort_key(one) < sort_key(other))
    first = np.argsort(-rank if descending else rank, kind="stable")[:count]
    assert leading(cells, count, descending)[first].all()
