"""Every operator, function and cast that XPath 2.0 has too, on every datatype, against elementpath.

Values and datatypes are compared, and an error has to be an error in both. `DIFFERENCES` lists
where they may differ, and why.
"""

import random
import re
from decimal import Decimal, localcontext
from functools import cache
from itertools import product
from math import isclose
from typing import NamedTuple

import numpy
import pytest
from elementpath import ElementPathError, XPath2Parser, XPathContext, datatypes
from hypothesis import settings

from rdfrr_store.logic.terms import literal, literal_parts
from rdfrr_store.logic.vocabulary import FALSE, TRUE, XSD
from rdfrr_store.values.datatypes import value_of
from rdfrr_store.values.functions import CASTS, FUNCTIONS
from rdfrr_store.values.numbers import number_of
from rdfrr_store.values.times import duration_of
from tests.values.samples import VALID

PARSER = XPath2Parser(xsd_version="1.1")
OPERATORS = {"+": "+", "-": "-", "*": "*", "/": "div"}
COMPARISONS = {"=": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}
PARTS = ("year", "month", "day", "hours", "minutes", "seconds", "timezone")
DURATIONS = {"duration", "yearMonthDuration", "dayTimeDuration"}
PERIODS = {"gYear", "gYearMonth", "gMonthDay", "gMonth", "gDay"}
MOMENTS = {"dateTime", "dateTimeStamp", "date", "time", *PERIODS}


def name_of(datatype):
    return (datatype or XSD.string).partition("#")[2][:-1]


def part_of_any_moment(part):
    of_date = "()" if part in PARTS[3:6] else f"{part}-from-date($a)"
    of_time = "()" if part in PARTS[:3] else f"{part}-from-time($a)"
    return (
        f"if ($a instance of xs:date) then {of_date} "
        f"else if ($a instance of xs:time) then {of_time} else {part}-from-dateTime($a)"
    )


UNARY = {
    "+": "+$a",
    "-": "-$a",
    **{name: f"{name.lower()}($a)" for name in ("ABS", "FLOOR", "ROUND")},
    "CEIL": "ceiling($a)",
    "STRLEN": "string-length($a)",
    "UCASE": "upper-case($a)",
    "LCASE": "lower-case($a)",
    "ENCODE_FOR_URI": "encode-for-uri($a)",
    **{part.upper(): part_of_any_moment(part) for part in PARTS},
    **{datatype: f"$a cast as xs:{name_of(datatype)}" for datatype in sorted(CASTS)},
}
BINARY = {
    **{symbol: f"$a {word} $b" for symbol, word in (OPERATORS | COMPARISONS).items()},
    "CONTAINS": "contains($a, $b)",
    "STRSTARTS": "starts-with($a, $b)",
    "STRENDS": "ends-with($a, $b)",
    "STRBEFORE": "substring-before($a, $b)",
    "STRAFTER": "substring-after($a, $b)",
    "SUBSTR": "substring($a, $b)",
}


class Case(NamedTuple):
    name: str
    args: tuple
    ours: str | None
    theirs: str | None

    @property
    def types(self):
        return {name_of(literal_parts(each).datatype) for each in self.args}

    @property
    def texts(self):
        return {literal_parts(each).text for each in self.args}

    @property
    def is_extension(self):
        return self.theirs is None

    @property
    def is_refused(self):
        return self.ours is None

    def is_close(self, relative=0.0, absolute=0.0):
        """In value, whatever the datatypes."""
        one, other = amount(self.ours), amount(self.theirs)
        if one is None or other is None:
            return False
        return str(one) == str(other) == "nan" or isclose(
            one, other, rel_tol=relative, abs_tol=absolute
        )


def amount(term):
    if term and (number := number_of(term)):
        return float(number.value)
    duration = term and duration_of(term)
    return float(duration.seconds) if duration and not duration.months else None


def is_plain_xpath(case):
    """Whether the durations, and a time beside them, are of types that XPath has an operator for."""
    return not (
        "duration" in case.types
        or {"yearMonthDuration", "time"} <= case.types
        or DURATIONS - {"duration"} <= case.types
    )


DIFFERENCES = {
    # Where this library gives a value and XPath an error. test_functions.py has those values.
    "= is false, not an error, for values of different kinds, as SPARQL allows": lambda c: (
        c.is_extension and c.ours == {"=": FALSE, "!=": TRUE}.get(c.name)
    ),
    "every kind of duration has arithmetic, a sign and XML Schema's order": lambda c: (
        c.is_extension
        and c.types & DURATIONS
        and (not is_plain_xpath(c) or (c.name in "+-" and not c.args[1:]))
    ),
    "gYear and its kin have their fields, and cast to fewer of them": lambda c: (
        c.is_extension and c.types <= PERIODS and not c.args[1:]
    ),
    "a value without an order is neither less nor greater than itself": lambda c: (
        c.is_extension and c.name in COMPARISONS and value_of(c.args[0]) == value_of(c.args[1])
    ),
    # Where SPARQL is not XPath, or XPath leaves the choice.
    "SPARQL does not promote xsd:anyURI to a string": lambda c: (
        "anyURI" in c.types
        and c.name not in CASTS
        and (c.is_refused or c.types & {"string", "token"})
    ),
    "the W3C's SPARQL tests assume no zone for the equality of dates": lambda c: (
        c.is_refused and c.name in ("=", "!=") and c.texts == {"2020-01-31", "2020-01-31Z"}
    ),
    "a quotient is cut off at 18 places": lambda c: (
        c.name == "/" and c.ours and c.ours.endswith(XSD.decimal) and c.is_close(1e-15, 1e-18)
    ),
    "a float or double is cast to its shortest decimal": lambda c: (
        c.name in CASTS
        and c.name not in (XSD.float, XSD.double)
        and c.texts & {"0.1", "1e-7", "3e38", "1e300"}
        and c.is_close(1e-7)
    ),
    # Where elementpath is not XPath.
    "elementpath gives another numeric type, or loses the sign of zero": lambda c: (
        c.is_close()
        and (
            c.name in ("SECONDS", "ROUND", "CEIL", "FLOOR")
            or ("float" in c.types and not c.args[1:])
        )
    ),
    "elementpath divides a float by zero as a double, and NaN by zero to INF": lambda c: (
        c.name == "/"
        and amount(c.args[1]) == 0
        and c.types & {"float", "double"}
        and (c.is_close() or "NaN" in c.texts)
    ),
    "elementpath computes floats in 64 bits": lambda c: (
        c.name in OPERATORS
        and "float" in c.types
        and "double" not in c.types
        and c.is_close(2e-7, 1e-8)
    ),
    "elementpath does not promote a decimal to a float to compare them": lambda c: (
        c.name in COMPARISONS and c.types == {"decimal", "float"} and c.texts == {"0.1"}
    ),
    "elementpath cannot add months to reach the year 0": lambda c: (
        c.is_extension and c.ours.startswith('"0000-')
    ),
    "elementpath cannot add a date or a time to a day-time duration, only the reverse": lambda c: (
        c.is_extension
        and c.name == "+"
        and c.args[0].endswith(XSD.dayTimeDuration)
        and c.ours == FUNCTIONS["+"](*c.args[::-1])
        and c.types & MOMENTS
    ),
    "elementpath keeps a subtype": lambda c: (
        (c.name == XSD.duration or "dateTimeStamp" in c.types)
        and c.ours
        and c.theirs
        and value_of(c.ours) == value_of(c.theirs)
    ),
    "elementpath writes floats and exponents in its own way": lambda c: (
        c.name == XSD.string
        and ("E" in c.ours or "float" in c.types)
        and isclose(*(float(each.strip('"')) for each in c[2:]), rel_tol=1e-7)
    ),
    "elementpath keeps microseconds only": lambda c: (
        c.name in "*/"
        and "dayTimeDuration" in c.types
        and c.is_close(1e-7 * ("float" in c.types), 1e-6)
    ),
    "elementpath cannot scale a duration to more than 64 bits": lambda c: (
        c.is_extension and c.name in "*/" and c.types & DURATIONS and len(c.ours.split('"')[1]) > 15
    ),
    "elementpath rounds a negative difference with a fraction of a second wrongly": lambda c: (
        c.name == "-"
        and c.types <= MOMENTS
        and re.match(r'"-P.*\.', c.ours or "")
        and c.is_close(absolute=2)
    ),
    "elementpath takes a boolean for a number": lambda c: (
        c.is_refused and "boolean" in c.types and c.name in ("ROUND", "CEIL", "FLOOR", "SUBSTR")
    ),
    "elementpath subtracts moments of different kinds, and computes with gYear and its kin": lambda c: (
        c.is_refused
        and c.name in "+-"
        and (
            c.types & PERIODS
            or (c.types <= MOMENTS and len({each.removesuffix("Stamp") for each in c.types}) == 2)
        )
    ),
    "elementpath's substring rounds 2.5 down, and is empty from -INF": lambda c: (
        c.name == "SUBSTR" and c.texts & {"2.5", "-INF"}
    ),
}


@cache
def parsed(expression):
    return PARSER.parse(expression)


def evaluated(expression, **variables):
    context = XPathContext(item=1, variables=variables)
    with localcontext(prec=200):
        result = parsed(expression).evaluate(context)
    return (result[0] if result else None) if isinstance(result, list) else result


@cache
def to_xpath(term):
    text, datatype, _ = literal_parts(term)
    if datatype == XSD.float:  # elementpath would keep 64 bits
        return datatypes.Float(float(numpy.float32(text)))
    return evaluated(f"xs:{name_of(datatype)}($a)", a=text)


def from_xpath(value):
    if value is None:
        return None
    if isinstance(value, bool):
        return literal(str(value).lower(), XSD.boolean)
    if isinstance(value, str):
        return literal(value)
    if isinstance(value, Decimal):
        return literal(f"{value:f}", XSD.decimal)
    if isinstance(value, float):
        text = repr(float(value)).replace("inf", "INF").replace("nan", "NaN")
        return literal(text, XSD.float if isinstance(value, datatypes.Float) else XSD.double)
    return literal(str(value), XSD[getattr(value, "name", "integer")])


def meaning(term):
    return term and (literal_parts(term).datatype, value_of(term) or term)


def disagreements(name, expression, rows):
    for args in rows:
        variables = dict(zip("ab", map(to_xpath, args), strict=False))
        try:
            theirs = from_xpath(evaluated(expression, **variables))
        except (ElementPathError, ArithmeticError, AssertionError, TypeError, ValueError):
            theirs = None
        ours = FUNCTIONS[name](*args)
        if meaning(ours) != meaning(theirs):
            yield Case(name, args, ours, theirs)


def unexplained(cases):
    return [case for case in cases if not any(test(case) for test in DIFFERENCES.values())]


@pytest.mark.parametrize("name", UNARY)
def test_one_argument(name):
    assert unexplained(disagreements(name, UNARY[name], zip(VALID))) == []


@pytest.mark.random
@pytest.mark.parametrize("name", BINARY)
def test_two_arguments(name):
    """In full, every pair. Else some of those that have a value, and fewer of the others."""
    pairs, chance, size = list(product(VALID, VALID)), random.Random(name), settings().max_examples
    if size < 300:
        useful = [pair for pair in pairs if FUNCTIONS["<" if "=" in name else name](*pair)]
        pairs = chance.sample(useful, min(len(useful), 20 * size)) + chance.sample(pairs, 5 * size)
    assert unexplained(disagreements(name, BINARY[name], pairs)) == []


@pytest.mark.slow
def test_each_listed_difference_occurs():
    found = [case for name in UNARY for case in disagreements(name, UNARY[name], zip(VALID))]
    for name, expression in BINARY.items():
        found += disagreements(name, expression, product(VALID, VALID))
    assert [reason for reason, test in DIFFERENCES.items() if not any(map(test, found))] == []


def test_a_wrong_result_is_noticed(monkeypatch):
    monkeypatch.setitem(FUNCTIONS, "ROUND", FUNCTIONS["FLOOR"])
    assert unexplained(disagreements("ROUND", UNARY["ROUND"], zip(VALID)))
