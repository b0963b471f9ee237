"""The texts that the automata list, against trying every short text on the matcher."""

import random
from itertools import product

import pytest

from rdfrr_store.logic.terms import literal
from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.values.datatypes import Value
from rdfrr_store.values.facets import restricted
from rdfrr_store.values.members import few_members

SHORT = [Value(XSD.string, "".join(each)) for n in range(4) for each in product("ab ", repeat=n)]


def pattern(pick, depth):
    if not depth:
        return pick.choice(["a", "b", "[ab]", " ", "[^b]", ""])
    one, other = pattern(pick, depth - 1), pattern(pick, depth - 1)
    count = pick.choice(["*", "+", "?", "{2}", "{0,2}", "{2,}", "{0}"])
    return pick.choice([one + other, f"({one}|{other})", f"({one}){count}"])


@pytest.mark.parametrize("seed", range(25))
def test_the_texts_in_some_patterns_and_outside_others(seed):
    pick = random.Random(seed)
    inside = [
        restricted(XSD.string, XSD.pattern, literal(each))
        for each in ("[ab ]{0,3}", pattern(pick, 3))
    ]
    outside = [
        restricted(pick.choice([XSD.string, XSD.token]), XSD.pattern, literal(pattern(pick, 3))),
        restricted(XSD.string, XSD.length, literal(str(pick.randint(0, 4)), XSD.integer)),
    ]
    expected = [
        text
        for text in SHORT
        if all(each.has(text) for each in inside) and not any(each.has(text) for each in outside)
    ]
    assert sorted(few_members(inside, outside, len(SHORT) + 1)) == sorted(expected)
