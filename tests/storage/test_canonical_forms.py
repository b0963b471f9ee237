"""The shortcuts that say which literals Oxigraph rewrites, held to what it does."""

import random
import struct
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.storage import spelling
from rdfrr_store.storage.canonical_forms import PARSED_DATATYPES
from rdfrr_store.storage.spelling import is_rewritten, which_are_rewritten
from tests.storage.lexical_forms import FORMS, lexical_form, rewritten_by_oxigraph


def judged(texts, name):
    lines = "".join(f'"{text}"\n' for text in texts).encode()
    return [bool(each) for each in which_are_rewritten(lines, XSD[name])]


def check(texts, name):
    expected = dict(zip(texts, rewritten_by_oxigraph(texts, name), strict=True))
    assert {text: is_rewritten(text, XSD[name]) for text in texts[:200]}.items() <= expected.items()
    if XSD[name] in PARSED_DATATYPES:
        assert dict(zip(texts, judged(texts, name), strict=True)) == expected


@pytest.mark.parametrize("name", FORMS)
def test_forms_near_every_edge(name):
    chance = random.Random(name)
    check([lexical_form(name, chance) for _ in range(1000)], name)


@given(st.sampled_from(list(FORMS)), st.sampled_from(list(FORMS)), st.integers())
def test_the_forms_of_any_datatype(name, other, seed):
    chance = random.Random(seed)
    check([lexical_form(chance.choice([name, other]), chance) for _ in range(30)], name)


def printed_floats(kind, chance, count):
    """Shortest forms and their neighbours, also beside powers of two and where rounding ties."""
    for _ in range(count):
        number = chance.choice(
            [
                chance.random() * 10 ** chance.randint(-6, 17),
                2.0 ** chance.randint(-20, 55) * (1 + chance.randint(-3, 3) * np.finfo(kind).eps),
                chance.getrandbits(np.finfo(kind).nmant + 1) / 2 ** chance.randint(1, 6),
                struct.unpack("f", struct.pack("f", chance.random() * 180))[0],
            ]
        )
        shortest = Decimal(np.format_float_positional(kind(number), trim="-"))
        unit = Decimal(1).scaleb(shortest.as_tuple().exponent - chance.choice([0, 0, 1]))
        yield f"{shortest:f}"
        yield f"{-shortest + unit * chance.randint(-5, 5):f}"


@pytest.mark.parametrize(("name", "kind"), [("float", np.float32), ("double", np.float64)])
def test_floating_point_numbers_at_full_length(name, kind):
    check(list(printed_floats(kind, random.Random(0), 4000)), name)


@pytest.mark.parametrize(
    ("name", "form"),
    [
        ("dateTime", lambda n: f"{1900 + n}-03-01T12:00:00Z"),
        ("dateTime", lambda n: f"2020-03-01T12:00:00.{n:03}+00:00"),
        ("date", lambda n: f"{1900 + n}-12-31-05:00"),
        ("time", lambda n: f"12:{n // 60:02}:{n % 60:02}"),
        ("gYear", lambda n: f"{1500 + n}"),
        ("duration", lambda n: f"PT{n}M"),
        ("decimal", lambda n: f"{n / 4:.2f}"),
        ("long", lambda n: f"{n}"),
        ("double", lambda n: f"{n / 7 + 0.01}"),
        ("double", lambda n: f"{n / 7:E}"),
        ("float", lambda n: f"{n / 7 + 0.01:.6f}"),
    ],
)
def test_usual_forms_need_no_trial(name, form):
    spelling._kept_on_trial.cache_clear()
    spelling._is_string_rewritten.cache_clear()
    texts = [form(n) for n in range(500)]
    assert judged(texts, name) == rewritten_by_oxigraph(texts, name)
    assert spelling._kept_on_trial.cache_info().misses < 25
