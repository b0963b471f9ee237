"""An endpoint's lists are blank nodes, whose labels last only for one answer."""

import pytest

from rdfrr_store import ReasoningStore
from tests.examples import PREFIXES, rows


@pytest.fixture(scope="module")
def data():
    return PREFIXES + ":a :l (1 (2)) ; :n (3 4) . :b :m (1 (2)) . :c :m (1 (3)) ."


@pytest.mark.parametrize(
    ("condition", "expected"), [(":a :l ?l . ?r :m ?l", ":b"), (":a :n ?l . ?l math:sum ?r", "7")]
)
def test_they_are_values_in_a_rule(between, condition, expected):
    store = ReasoningStore(remote=between.url)
    store.add_rules(data=f"{PREFIXES} {{ {condition} }} => {{ :out :is ?r }} .")
    assert rows(store.graph(), "SELECT ?r { :out :is ?r }") == [expected]
