import pytest

from rdfrr_store.logic.terms import literal
from rdfrr_store.logic.vocabulary import XSD
from rdfrr_store.ontology.literals import SAME_VALUE

UNKNOWN = literal("5", "<urn:unknown>")


@pytest.mark.parametrize(
    ("one", "other", "holds"),
    [
        (literal("07", XSD.integer), literal("7.0", XSD.decimal), True),
        (UNKNOWN, UNKNOWN, True),
        (UNKNOWN, literal("6", "<urn:unknown>"), False),
        (UNKNOWN, "<urn:anything>", False),
    ],
)
def test_a_literal_without_a_known_value_is_only_itself(one, other, holds):
    assert bool(list(SAME_VALUE.solve([(one, other)]))) == holds
